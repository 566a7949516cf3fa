/* Finds the separator: the one that cuts the first records into equally many fields, the most of them numbers. */
#include "host/io/text/layout.h"

#include <string.h>

enum { JUDGED_FIELDS = 64, JUDGED_RECORDS = 64 };

const char SEPARATORS[] = {'\t', ';', '|', ',', RUNS_OF_SPACES, RUNS_OF_TABS, 0};
const char *const SEPARATOR_NAMES[] = {"tab", "semicolon", "pipe", "comma", "space", "tabs"};

typedef struct separator_trial {
    char separator;
    double score; /* 0 if it does not split the records */
    double fit;   /* the share of the records that it splits alike */
    bool clean;   /* most of those have a number, and no field that ends in a comma, as in "1,\t2" */
} separator_trial;

static separator_trial try_separator(const text_table *table, char separator) {
    separator_trial trial = {.separator = separator};
    record_list list;
    sample_records(table, separator, &list);
    int fitting = 0, judged_records = 0, clean = 0;
    for (int i = list.count - 1; list.fields > 1 && i >= 0; i--) {
        fitting += list.records[i].fields == list.fields;
        if (list.records[i].fields != list.fields || judged_records == JUDGED_RECORDS)
            continue;
        field_cursor cursor = record_at(list.records[i].start, table->end, separator);
        int numbers = 0, judged = 0;
        bool padded = false;
        for (text_field field; judged < JUDGED_FIELDS && next_field(&cursor, &field); judged++) {
            const cell_reading reading = read_cell(field.text, NULL);
            numbers += is_number(reading) || (reading.missing && field.text.length);
            padded |= !field.quoted && span_ends_with(field.text, ",");
        }
        trial.score += (0.5 + (numbers > 0) * 0.5 + (double)numbers / judged) / (padded ? 2 : 1);
        clean += numbers > 0 && !padded;
        judged_records++;
    }
    if (fitting == 0)
        return trial;
    trial.fit = (double)fitting / list.count;
    trial.score *= trial.fit / judged_records * (separator == RUNS_OF_SPACES ? 0.7 : 1);
    trial.clean = 2 * clean >= judged_records;
    return trial;
}

/* Under a header without the separator, "1,5" and "1 234" are numbers and not pairs. */
static bool is_one_column(const text_table *table, char separator) {
    record_list list;
    sample_records(table, NO_SEPARATOR, &list);
    const record_shape *records = list.records;
    bool some_unsplit = false;
    const bool *last_number = memrchr(list.has_number, true, (size_t)list.count); /* notes may follow it */
    const int last = last_number ? (int)(last_number - list.has_number) : list.count - 1;
    for (int i = last + 1; i < list.count && separator == ','; i++) { /* "?,?" is a row, and no note */
        const text_span line = {records[i].start, (size_t)(records[i].next - records[i].start)};
        if (span_find(line, ",") && !span_find(line, " "))
            return false;
    }
    for (int i = last; i >= 0; i--) {
        field_cursor cursor = record_at(records[i].start, table->end, NO_SEPARATOR);
        const cell_reading reading = read_cell(field_or_empty(&cursor).text, &table->wishes.missing);
        const bool split = measure_record(records[i].start, table->end, separator).fields > 1;
        if (!is_number(reading) && !reading.missing)
            return i < last && (some_unsplit || (!split && records[i].next == records[i + 1].start));
        some_unsplit = some_unsplit || !split;
    }
    return false;
}

/* A bit for each of the first fields that is empty. */
static uint64_t empty_fields(const text_table *table, const char *start) {
    uint64_t empty = 0;
    field_cursor cursor = record_at(start, table->end, '\t');
    text_field field;
    for (int k = 0; k < JUDGED_FIELDS && next_field(&cursor, &field); k++)
        empty |= (uint64_t)(span_trimmed(field.text).length == 0) << k;
    return empty;
}

/* Tabs that line columns up come in runs of any length, and every line then fills as many cells. Missing values would
 * leave the rows with fewer than the header. */
static bool tabs_come_in_runs(const text_table *table) {
    record_list single, runs;
    sample_records(table, '\t', &single);
    sample_records(table, RUNS_OF_TABS, &runs);
    if (runs.fields < 2 || runs.count != single.count)
        return false;
    int first = 0, last = runs.count - 1;
    while (runs.records[first].fields == 1) /* titles */
        first++;
    while (runs.records[last].fields != runs.fields && !runs.has_number[last]) /* notes */
        last--;
    bool same_fields = true, same_places = true;
    for (int i = first; i <= last; i++) {
        if (runs.records[i].fields != runs.fields)
            return false;
        same_fields &= single.records[i].fields == single.fields;
        same_places &= empty_fields(table, single.records[i].start) == empty_fields(table, single.records[first].start);
    }
    return !same_places && (!same_fields || !runs.has_number[first]);
}

/* A rarer separator that splits as many records is the real one, and the commoner lies inside its cells. */
static bool outranks(const separator_trial *rarer, const separator_trial *best) {
    return rarer->clean && rarer->fit >= best->fit && best->separator != RUNS_OF_SPACES;
}

void find_separator(job_state *job, text_table *table) {
    enum { TRIED = 5 };
    separator_trial trials[TRIED];
    const text_span start = {table->body, LESSER((size_t)(table->end - table->body), 1 << 22)};
    int best = 0, chosen = 0;
    for (int i = 0; i < TRIED; i++) {
        const bool occurs = memchr(start.start, SEPARATORS[i], start.length) ||
                            (SEPARATORS[i] == RUNS_OF_SPACES && memchr(start.start, '\t', start.length));
        trials[i] = occurs ? try_separator(table, SEPARATORS[i]) : (separator_trial){0};
        best = trials[i].score > trials[best].score + 1e-9 ? i : best;
    }
    while (chosen < best && !outranks(&trials[chosen], &trials[best]))
        chosen++;
    table->separator = (char)(trials[chosen].score > 0 ? SEPARATORS[chosen] : NO_SEPARATOR);
    if (chosen != best && trials[chosen].fit == trials[best].fit)
        job_notify(job, WARNING("doubtful-separator", .option = "separator"),
                   "The lines split as evenly at each %s as at each %s, which was taken to part the fields. If that "
                   "is wrong, give --separator %s.",
                   SEPARATOR_NAMES[best], SEPARATOR_NAMES[chosen], SEPARATOR_NAMES[best]);
    if (strchr(", ", table->separator) && trials[chosen].fit < 1 && is_one_column(table, table->separator))
        table->separator = NO_SEPARATOR;
    if (strchr("\t ", table->separator) && span_find(start, "\t\t") && tabs_come_in_runs(table))
        table->separator = RUNS_OF_TABS;
}
