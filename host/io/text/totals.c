/* Finds totals, means and the like among the last rows, by their labels and their arithmetic. */
#include "host/io/text/layout.h"

#include <string.h>

enum {
    LABEL_FIELDS = 3,
    CHECKED_COLUMNS = 8,
    GLANCED_ROWS = 32,
    MOST_SUMMARY_LINES = 12,
    LEAST_SUMMED_ROWS = 2,
    FEW_BLANKS = 3
};

/* The parts of a printed total were rounded too. */
static const double ROUNDED_PARTS = 0.01;

typedef enum statistic { SUM = 1, MEAN = 2, COUNT = 4, LEAST = 8, MOST = 16, OTHER = 32 } statistic;

typedef struct summary_label {
    unsigned statistics; /* that it may stand for; 0 if it is an ordinary label */
    bool sure;           /* a row is seldom called so */
} summary_label;

static summary_label look_up(text_span word) {
    static const struct {
        summary_label label;
        const char *words[28];
    } kinds[] = {
        {{SUM | MEAN, true}, {"total",     "totals", "grand total",    "subtotal", "sub-total",     "sum",    "gesamt",
                              "insgesamt", "summe",  "gesamtergebnis", "somme",    "total général", "totale", "totaal",
                              "totalt",    "razem",  "celkem",         "yhteensä", "toplam",        "Итого",  "итого",
                              "Всего",     "合計",   "合计",           "总计",     "総計",          "합계"}},
        {{MEAN, true},
         {"mean", "means", "average", "avg", "mittelwert", "durchschnitt", "moyenne", "promedio", "平均"}},
        {{OTHER, true}, {"median", "std", "stdev", "st.dev", "std dev", "std. dev", "standard deviation", "variance"}},
        {{SUM | MEAN, false}, {"all", "overall", "suma", "soma", "media"}},
        {{COUNT, false}, {"n", "count"}},
        {{LEAST, false}, {"min", "minimum"}},
        {{MOST, false}, {"max", "maximum"}},
        {{OTHER, false}, {"sd", "se", "sem", "cv", "cv%", "rsd", "range", "iqr"}}};
    for (int i = 0; i < COUNT_OF(kinds); i++)
        if (span_is_one_of(word, kinds[i].words))
            return kinds[i].label;
    return (summary_label){0};
}

static text_span last_word_of(text_span text) {
    const char *space = text.length ? memrchr(text.start, ' ', text.length) : NULL;
    return space ? span_after(text, (size_t)(space + 1 - text.start)) : text;
}

/* "Total (all sites):" is a total, and "Total Recall" may be one. */
static summary_label read_label(text_span text) {
    const char *bracket = span_find(text, " (");
    text.length = bracket ? (size_t)(bracket - text.start) : text.length;
    while (text.length && strchr(":.* ", text.start[text.length - 1]))
        text.length--;
    text_span rest = text, first_word = {0};
    if (!text.length || look_up(text).statistics)
        return look_up(text);
    span_next(&rest, ' ', &first_word);
    const summary_label first = look_up(first_word), last = look_up(last_word_of(text));
    const unsigned statistics = (first.sure || span_equals_folded(first_word, "all") ? first.statistics : 0) |
                                (last.sure ? last.statistics : 0);
    return (summary_label){statistics, false};
}

bool has_summary_label(const line_profile *profile) {
    return profile->values && read_label(profile->first.text).statistics;
}

typedef struct end_row {
    int64_t row;
    text_span text; /* of its label, the first word among its first cells; empty without one */
    int64_t label_column;
    summary_label label;
    bool unlabelled; /* its first cell is empty, as few rows' are */
    int count;       /* of the first few numbers after its label */
    int64_t columns[CHECKED_COLUMNS];
    double values[CHECKED_COLUMNS], last_digits[CHECKED_COLUMNS];
} end_row;

static field_cursor whole_row(const table_sample *sample, int64_t row) {
    return record_at(sample->table->row_start[row], sample->table->end, sample->table->separator);
}

static text_span cell_text(const table_sample *sample, int64_t row, int64_t column) {
    field_cursor cursor = whole_row(sample, row);
    for (; column > 0; column--)
        field_or_empty(&cursor);
    return span_trimmed(field_or_empty(&cursor).text);
}

/* A label that other rows near it have too, or rows at the top, names a category. */
static bool label_recurs(const table_sample *sample, const end_row *line) {
    const int64_t rows = sample->table->rows;
    for (int64_t row = 0; row < rows;
         row = row + 1 == SAMPLE_RECORDS ? GREATER(row + 1, rows - SAMPLE_RECORDS) : row + 1)
        if (row != line->row && spans_equal(cell_text(sample, row, line->label_column), line->text))
            return true;
    return false;
}

/* The place value of the last digit that was printed. */
static double last_digit_of(text_span number) {
    size_t end = number.length, decimals = 0;
    while (end && digits_value((text_span){number.start + end - 1, 1}) < 0)
        end--;
    while (decimals < end && digits_value((text_span){number.start + end - 1 - decimals, 1}) >= 0)
        decimals++;
    return decimals < end && strchr(".,", number.start[end - 1 - decimals]) ? pow(10, -(double)decimals) : 1;
}

static end_row look_at_row(const table_sample *sample, int64_t row) {
    end_row line = {.row = row};
    field_cursor cursor = whole_row(sample, row);
    for (int64_t k = 0; k < sample->fields && line.count < CHECKED_COLUMNS; k++) {
        const sampled_cell cell = look_at_cell(sample, field_or_empty(&cursor), k);
        const column_type *column = &sample->columns[k];
        line.unlabelled |=
            k == 0 && cell.kind == CELL_EMPTY && column->kind != CELL_EMPTY && column->blanks <= FEW_BLANKS;
        if (k < LABEL_FIELDS && cell.kind == CELL_WORD && !line.label.statistics &&
            (!line.text.length || read_label(cell.text).statistics)) {
            line = (end_row){.row = row, .text = cell.text, .label_column = k, .label = read_label(cell.text)};
        } else if (cell.kind == CELL_NUMBER && cell.value != 0) {
            line.columns[line.count] = k;
            line.last_digits[line.count] = last_digit_of(cell.text);
            line.values[line.count++] = cell.value;
        }
    }
    if (line.label.statistics && (line.count == 0 || label_recurs(sample, &line)))
        line.label = (summary_label){0};
    return line;
}

typedef struct column_summary {
    double sum, count, terms, least, most; /* `terms` leaves out zeros */
} column_summary;

/* Over `taken` evenly spaced rows of the first `rows`. */
static void summarise(const table_sample *sample, const end_row *line, int64_t rows, int64_t taken,
                      column_summary *summaries) {
    for (int slot = 0; slot < line->count; slot++)
        summaries[slot] = (column_summary){.least = INFINITY, .most = -INFINITY};
    for (int64_t i = 0; i < taken; i++) {
        field_cursor cursor = whole_row(sample, i * rows / taken);
        for (int64_t k = 0, slot = 0; slot < line->count; k++) {
            const text_field field = field_or_empty(&cursor);
            if (k != line->columns[slot])
                continue;
            const sampled_cell cell = look_at_cell(sample, field, k);
            column_summary *each = &summaries[slot++];
            if (cell.kind == CELL_NUMBER)
                *each = (column_summary){each->sum + cell.value, each->count + 1, each->terms + (cell.value != 0),
                                         fmin(each->least, cell.value), fmax(each->most, cell.value)};
        }
    }
}

/* Which of `wanted` most of a line's numbers are, over the first `rows`. One pass. */
static unsigned statistics_matched(const table_sample *sample, const end_row *line, int64_t rows, unsigned wanted) {
    column_summary summaries[CHECKED_COLUMNS];
    unsigned matched = 0;
    if (wanted & ~OTHER)
        summarise(sample, line, rows, rows, summaries);
    for (unsigned which = SUM; which < OTHER; which *= 2) {
        int agreeing = 0;
        for (int slot = 0; slot < line->count && which & wanted; slot++) {
            const column_summary *each = &summaries[slot];
            const double value = line->values[slot], exact = 1e-9 * fabs(value);
            const double truth = which == SUM     ? each->sum
                                 : which == MEAN  ? each->sum / each->count
                                 : which == COUNT ? each->count
                                 : which == LEAST ? each->least
                                                  : each->most;
            const double slack = line->label.sure ? ROUNDED_PARTS * fabs(value) : exact;
            agreeing += each->count >= LEAST_SUMMED_ROWS &&
                        fabs(truth - value) <= slack + (which == MEAN ? 0.5 * line->last_digits[slot] : 0);
        }
        matched |= 2 * agreeing > line->count ? which : 0;
    }
    return matched;
}

/* Whether a row's numbers are large enough to be sums, by a look at a few rows. Those of mixed signs add up to little,
 * so before a long pass the numbers must also lie far outside their columns. */
static bool may_be_sums(const table_sample *sample, const end_row *line) {
    column_summary summaries[CHECKED_COLUMNS];
    int large = 0;
    summarise(sample, line, line->row, LESSER(line->row, GLANCED_ROWS), summaries);
    for (int slot = 0; slot < line->count; slot++) {
        const column_type *column = &sample->columns[line->columns[slot]];
        const double size = fabs(line->values[slot]);
        large += size >= 0.999 * fabs(summaries[slot].sum) &&
                 (line->row < SAMPLE_RECORDS ? summaries[slot].terms > 2
                                             : size > 2 * fmax(fabs(column->low), fabs(column->high)));
    }
    return 2 * large > line->count;
}

static bool is_marked(const end_row *line) {
    return line->label.statistics || line->unlabelled;
}

typedef struct block_evidence {
    bool all_marked, any_sure;
    bool proved;    /* by a label and the arithmetic together */
    bool suggested; /* by the arithmetic of its first line alone */
} block_evidence;

/* `lines` start with a marked one, and run to the end. A first line that could be a row must match by itself. */
static block_evidence weigh_block(const table_sample *sample, const end_row *lines, int count) {
    block_evidence block = {.all_marked = true};
    const summary_label first = lines[0].label;
    const unsigned own =
        statistics_matched(sample, &lines[0], lines[0].row, first.statistics ? first.statistics : SUM | MEAN);
    bool may_prove = first.statistics && (own || first.sure || first.statistics == OTHER);
    block.suggested = own & SUM || (own & MEAN && lines[0].unlabelled && lines[0].count > 1);
    for (int i = 0; i < count; i++) {
        const summary_label label = lines[i].label;
        may_prove = may_prove && label.statistics && !block.proved;
        const unsigned matched = !may_prove ? 0
                                 : i        ? statistics_matched(sample, &lines[i], lines[0].row, label.statistics)
                                            : own;
        block.proved |= matched && (label.sure || matched & SUM || count > 1);
        block.all_marked &= is_marked(&lines[i]);
        block.any_sure |= label.sure;
    }
    return block;
}

/* The last row may be a total under any label, such as "World". */
static bool is_plain_total(job_state *job, const table_sample *sample, const end_row *last) {
    const text_table *table = sample->table;
    const char *start = table->row_start[last->row];
    if (!may_be_sums(sample, last) || !statistics_matched(sample, last, last->row, SUM))
        return false;
    const bool left_out = last->text.length && last->count > 1;
    if (left_out)
        warn_left_out(job, table, start, start, "the sums of the rows above");
    else
        warn_kept(job, table, start, "it is the sum of the rows above");
    return left_out;
}

/* Takes the highest block that the arithmetic bears out. Failing that, the labels alone decide, with a warning. */
int64_t count_totals(job_state *job, const table_sample *sample) {
    const text_table *table = sample->table;
    const int count = (int)LESSER(table->rows - LEAST_SUMMED_ROWS, MOST_SUMMARY_LINES);
    const char *last = table->row_start[table->rows - 1];
    end_row lines[MOST_SUMMARY_LINES];
    int by_label = -1, doubtful = -1;
    for (int i = 0; i < count; i++)
        lines[i] = look_at_row(sample, table->rows - count + i);
    for (int i = 0; i < count; i++) {
        if (!is_marked(&lines[i]))
            continue;
        const block_evidence block = weigh_block(sample, lines + i, count - i);
        const summary_label label = lines[i].label;
        if (block.all_marked && (block.proved || (label.sure && holds_values(&sample->columns[lines[i].label_column]))))
            return count - i;
        if (block.proved || (block.all_marked && block.suggested)) {
            warn_left_out(job, table, table->row_start[lines[i].row], last, "totals or means");
            return count - i;
        }
        by_label = by_label < 0 && label.statistics && block.all_marked && block.any_sure ? i : by_label;
        doubtful = doubtful < 0 && label.statistics && (block.all_marked || label.sure) ? i : doubtful;
    }
    if (by_label >= 0)
        warn_left_out(job, table, table->row_start[lines[by_label].row], last,
                      "totals or means, which do not match the rows");
    if (doubtful >= 0 && doubtful != by_label)
        warn_kept(job, table, table->row_start[lines[doubtful].row], "its label could be that of a total or a mean");
    if (by_label >= 0)
        return count - by_label;
    return count > 0 && !is_marked(&lines[count - 1]) && is_plain_total(job, sample, &lines[count - 1]);
}

void warn_of_inner_totals(job_state *job, const table_sample *sample) {
    static const char *const words[] = {"total", "totals", "subtotal", "sub-total", "sum", "insgesamt", "gesamt", NULL};
    const text_table *table = sample->table;
    for (int64_t row = 0; row < LESSER(table->rows, SAMPLE_RECORDS) && sample->value_columns; row++)
        for (int64_t k = 0; k < LESSER(sample->fields, LABEL_FIELDS); k++) {
            const text_span label = sample->columns[k].kind == CELL_WORD ? cell_text(sample, row, k) : span_of("");
            if (span_is_one_of(last_word_of(label), words)) {
                job_notify(job, WARNING("total-among-rows"),
                           "What is on %s is labelled '%.*s', and was read as a row. Totals among the rows count them "
                           "twice; remove any such lines.",
                           place_of(table, table->row_start[row]).text, QUOTED_SPAN(label));
                return;
            }
        }
}
