/* Finds the header, and where the rows start. Each line at the top is a note, a line of names or a row, by how it sits
 * among the types of the columns. The header is the last block of names above the rows. A line that could be a row is
 * left out only with a warning; otherwise it stays, and fails if it is wrong. */
#include "host/io/text/layout.h"

#include <string.h>

/* More rows than this above a line of names are a table, and not its details. */
enum { MOST_DETAIL_ROWS = 2 };

typedef enum line_role { LINE_NOTE, LINE_NAMES, LINE_ROW } line_role;

typedef struct top_line {
    const record_shape *record;
    line_profile profile;
    line_role role;
    bool spans, shifted, after_gap;
} top_line;

typedef struct header_search {
    job_state *job;
    const table_sample *sample;
    text_table *table;
    top_line lines[SAMPLE_RECORDS];
    int count, looked_at;
} header_search;

/* Lines [first, end); with no header, `first` is the first row. */
typedef struct header_block {
    int first, end;
} header_block;

static sampled_cell first_cell(const table_sample *sample, int index, bool *quoted) {
    field_cursor cursor = record_at(sample->list.records[index].start, sample->table->end, sample->table->separator);
    const text_field field = field_or_empty(&cursor);
    *quoted = field.quoted;
    return look_at_cell(sample, field, 0);
}

/* A header that is one name short stands over R's row names, unless a decimal comma could explain the extra field. */
static bool lacks_first_name(const table_sample *sample, const record_shape *record) {
    bool quoted = false;
    if (record->fields != sample->fields - 1 || spans_row(sample, record) || record->filled_fields != record->fields)
        return false;
    const sampled_cell earlier = first_cell(sample, GREATER(sample->last_typed - 1, 0), &quoted),
                       last = first_cell(sample, sample->last_typed, &quoted);
    if (quoted || record->fields == 1)
        return quoted;
    return last.kind != CELL_NUMBER || (sample->table->separator != ',' && last.value == earlier.value + 1);
}

/* "Survey, second wave" has the fields of a row only by chance. */
static bool is_sentence(const table_sample *sample, const record_shape *record, const line_profile *profile) {
    const record_shape *row = &sample->list.records[sample->last_typed];
    return sample->table->separator == ',' && record->fields == 2 && profile->most_words > 1 &&
           span_find((text_span){record->start, (size_t)(record->next - record->start)}, ", ") &&
           !span_find((text_span){row->start, (size_t)(row->next - row->start)}, ", ");
}

static bool is_key_and_value(const line_profile *profile) {
    return profile->filled == 2 && profile->first.kind == CELL_WORD;
}

static line_role role_of(const table_sample *sample, const top_line *line) {
    const line_profile *profile = &line->profile;
    const bool lone = profile->filled == 1 && sample->usual_filled > 1 && !line->shifted &&
                      (profile->first_column == 0 || sample->columns[0].kind == CELL_EMPTY);
    const bool sparse = 2 * (double)profile->filled < sample->usual_filled ||
                        (is_key_and_value(profile) && profile->numbers && sample->usual_filled > 2);
    if (!line->spans || lone || sparse || (profile->values && is_sentence(sample, line->record, profile)))
        return LINE_NOTE;
    if (sample->value_columns == 0)
        return profile->familiar && profile->familiar == profile->words ? LINE_ROW : LINE_NAMES;
    if (line->shifted)
        return profile->names > profile->values || (profile->names && profile->first.kind == CELL_WORD) ? LINE_NAMES
                                                                                                        : LINE_NOTE;
    return profile->names && !profile->values && (profile->names_differ || !profile->familiar) ? LINE_NAMES : LINE_ROW;
}

static const top_line *line_at(header_search *search, int index) {
    const table_sample *sample = search->sample;
    for (; search->looked_at <= index; search->looked_at++) {
        top_line *line = &search->lines[search->looked_at];
        line->record = &sample->list.records[search->looked_at];
        line->shifted = lacks_first_name(sample, line->record);
        line->spans = line->shifted || spans_row(sample, line->record);
        line->after_gap = search->looked_at > 0 && has_gap(sample, line->record[-1].next, line->record->start);
        line->profile = profile_line(sample, line->record->start, line->shifted);
        line->role = role_of(sample, line);
    }
    return &search->lines[index];
}

static place_text place_at(header_search *search, int index) {
    return place_of(search->table, search->sample->list.records[index].start);
}

/* It fills a column of text as a row might. */
static bool is_labelled(const line_profile *profile) {
    return profile->words > 0 && !profile->unlike;
}

static bool holds_units(const line_profile *profile) {
    return profile->units > 0 && 2 * profile->units >= profile->names;
}

/* Whether a line below a line of names holds more of them, such as units or a survey's questions. One word where a
 * value should be, beside a row's own label, is only a row with a bad cell. */
static bool could_be_names(const table_sample *sample, const top_line *line) {
    const line_profile *profile = &line->profile;
    const bool labelled = is_labelled(profile);
    if (!line->spans || profile->names <= profile->values || profile->familiar || profile->serial ||
        profile->alike > profile->unlike || profile->placeholders > profile->dashes ||
        (sample->fields == 1 && !holds_units(profile)))
        return false;
    return profile->names_differ || (!labelled && (holds_units(profile) || !profile->values));
}

/* Whether a line of names that is not the first replaces the lines above it, as under an export's details. */
static bool starts_table(header_search *search, int index, header_block above, int rows_above) {
    const top_line *line = line_at(search, index), *before = line_at(search, index - 1);
    const table_sample *sample = search->sample;
    const bool has_header = above.end > above.first;
    if (index >= sample->last_typed || sample->value_columns == 0 || line->profile.placeholders ||
        line->profile.familiar)
        return false;
    if (has_header && line->profile.names < line_at(search, above.first)->profile.names)
        return false;
    if (sample->fields == 1) /* a title has spaces, and a name seldom does */
        return rows_above == 0 && (line->after_gap || before->profile.most_words > 1);
    if (line->after_gap || !before->spans)
        return true;
    if (has_header)
        return above.end == index && is_sentence(sample, before->record, &before->profile);
    return is_key_and_value(&before->profile) &&
           before->profile.names + before->profile.unlike + line->profile.unlike > 0;
}

/* A long run of names is key and value lines above a header, or else rows of text. */
static header_block extend_header(header_search *search, int first) {
    header_block block = {first, first + 1};
    while (block.end < search->count - 1 && !line_at(search, block.end)->after_gap &&
           could_be_names(search->sample, line_at(search, block.end)) &&
           !(line_at(search, block.end)->role == LINE_NAMES && starts_table(search, block.end, block, 0)))
        block.end++;
    if (block.end - first <= MOST_HEADER_LINES)
        return block;
    return search->sample->fields == 2 ? (header_block){block.end - 1, block.end} : (header_block){first, first + 1};
}

/* Empty if no line of names is found. */
static header_block find_names(header_search *search) {
    header_block block = {0, 0};
    const bool fixed_start = search->table->wishes.skip_given;
    bool broken = false; /* a line that does not fit follows the block, so that was a title */
    for (int i = 0, rows = 0, full_rows = 0; i < search->count && full_rows <= MOST_DETAIL_ROWS; i++) {
        const top_line *line = line_at(search, i);
        const bool is_first = (block.end == 0 || broken) && rows == 0;
        if (2 * rows > search->count)
            break;
        if (line->role == LINE_NAMES && (is_first || starts_table(search, i, block, rows))) {
            block = extend_header(search, i);
            i = block.end - 1;
            broken = false;
        } else if (!line->spans) {
            broken = !line->profile.values;
        } else if (line->role == LINE_ROW) {
            rows++;
            full_rows += !is_key_and_value(&line->profile);
        }
        if (fixed_start)
            break;
    }
    return block;
}

static int first_full_row(header_search *search, int from) {
    while (from < search->count && line_at(search, from)->role != LINE_ROW)
        from++;
    return from;
}

static int evidence_at(header_search *search, int index) {
    const top_line *line = line_at(search, index);
    return evidence_of_names(search->sample, line->record, &line->profile);
}

/* Without a line of names, the first full line may be a header of numbers, or a sparse line above it one of names. */
static header_block find_other_header(header_search *search) {
    const text_wishes *wishes = &search->table->wishes;
    const int row = wishes->skip_given ? 0 : first_full_row(search, 0);
    if (row == search->count || !spans_row(search->sample, line_at(search, row)->record))
        return (header_block){0, 0};
    const int evidence = evidence_at(search, row);
    if (evidence >= LIKELY_NAMES) {
        search->table->header_of_numbers = wishes->header == WISH_NONE && line_at(search, row)->profile.numbers;
        if (evidence < SURELY_NAMES && wishes->header == WISH_NONE)
            job_notify(search->job, WARNING("doubtful-header", .option = "header"),
                       "What is on %s was read as the names of the columns. If it is a row, give "
                       "--header no; --header yes ends this warning.",
                       place_at(search, row).text);
        return (header_block){row, row + 1};
    }
    const top_line *above = line_at(search, GREATER(row - 1, 0));
    if (row > 0 && above->spans && above->profile.names && !above->profile.values && above->profile.first_column > 0 &&
        search->sample->columns[0].kind != CELL_EMPTY)
        return (header_block){row - 1, row};
    if (evidence >= MAYBE_NAMES && wishes->header == WISH_NONE)
        job_notify(search->job, WARNING("odd-first-row", .option = "header"),
                   "The first row, on %s, is unlike the others. If it names the columns, give --header yes; "
                   "--header no ends this warning.",
                   place_at(search, row).text);
    return (header_block){0, 0};
}

/* Years or wavelengths may stand below a line of words. */
static header_block add_number_names(header_search *search, header_block block) {
    const int row = block.end;
    if (row >= search->count - 1 || line_at(search, row)->role != LINE_ROW || line_at(search, row)->profile.values < 2)
        return block;
    const bool parted = line_at(search, row)->after_gap && !search->table->wishes.skip_given;
    const bool unnamed = line_at(search, row - 1)->profile.names < search->sample->value_columns - 1;
    const int evidence = evidence_at(search, row), lines = block.end - block.first;
    if (evidence >= (parted || unnamed ? LIKELY_NAMES : SURELY_NAMES) && lines < MOST_HEADER_LINES)
        return (header_block){parted ? row : block.first, row + 1};
    if (evidence > LIKELY_NAMES)
        job_notify(search->job, WARNING("odd-first-row", .option = "header"),
                   "The first row, on %s, is unlike the others. If it is part of the header, give --header %d.",
                   place_at(search, row).text, lines + 1);
    return block;
}

/* Titles go. A line that does not fit, just above the rows, may be a faulty header, and stays to be refused. */
static int first_line_without_header(header_search *search) {
    const int row = first_full_row(search, 0);
    const bool parted = row < search->count && line_at(search, row)->after_gap;
    int top = 0;
    for (; !search->table->wishes.skip_given && top < row && top < search->count - 1; top++) {
        const top_line *line = line_at(search, top);
        const bool may_be_row =
            line->spans && (line->profile.values || line->profile.missing || line->profile.familiar ||
                            line->profile.serial || line->profile.placeholders);
        if (line->profile.first.kind != CELL_WORD ||
            (!parted && (may_be_row || (line->profile.filled > 1 && top == row - 1))))
            break;
    }
    return top;
}

static void warn_of_lines_left_out(header_search *search, header_block block) {
    bool below_names = false;
    for (int i = 0; i < block.first; i++) {
        const top_line *line = line_at(search, i);
        below_names = (below_names && !line->after_gap) || line->role == LINE_NAMES;
        const bool labels_row = block.first == block.end && line->profile.words && line->profile.most_words == 1 &&
                                !line_at(search, i + 1)->after_gap && !opens_note(line->profile.first.text);
        const bool fits = spans_row(search->sample, line->record),
                   headless = block.first == block.end || line_at(search, block.first)->role == LINE_ROW;
        if ((fits && (labels_row || line->role == LINE_ROW)) ||
            (line->profile.values && (below_names || (fits && headless)))) {
            job_notify(search->job, WARNING("lines-skipped", .option = "skip"),
                       "What is on %s could be a row, but was left out with all above %s. --skip says how many "
                       "lines stand above the table.",
                       place_at(search, i).text, place_at(search, block.first).text);
            return;
        }
    }
}

static void warn_of_header_lines(header_search *search, header_block block) {
    const text_wishes *wishes = &search->table->wishes;
    const line_profile *first = &line_at(search, block.first)->profile;
    if (wishes->header == WISH_NONE && line_at(search, block.first)->role == LINE_NAMES &&
        ((first->familiar + first->serial > 0 && first->names < 3) || first->placeholders > first->names))
        job_notify(search->job, WARNING("doubtful-header", .option = "header"),
                   "The header, on %s, is in part like a row. If it is one, give --header no; --header yes "
                   "ends this warning.",
                   place_at(search, block.first).text);
    for (int i = block.first + 1; i < block.end && !wishes->header_lines; i++) {
        const line_profile *profile = &line_at(search, i)->profile;
        const bool fills_in = profile->distinct > line_at(search, i - 1)->profile.distinct;
        if (profile->values || !((holds_units(profile) && !is_labelled(profile)) || fills_in)) {
            job_notify(search->job, WARNING("long-header", .option = "header", FIGURES(block.end - block.first)),
                       "The header was taken to have %d lines. If %s is a row, give --header %d; --header %d "
                       "ends this warning.",
                       block.end - block.first, place_at(search, i).text, i - block.first, block.end - block.first);
            return;
        }
    }
}

static bool is_rule(text_span line) {
    size_t strokes = 0;
    for (size_t i = 0; i < line.length; i++) {
        if (!strchr("-=+|:,; \t\r\n", line.start[i]))
            return false;
        strokes += i >= 2 && strchr("-=", line.start[i]) && line.start[i] == line.start[i - 1] &&
                   line.start[i] == line.start[i - 2];
    }
    return strokes > 0;
}

static void take_header(header_search *search, header_block block) {
    const table_sample *sample = search->sample;
    text_table *table = search->table;
    int64_t most = -1;
    for (int i = block.first; i < block.end; i++) {
        const top_line *line = line_at(search, i);
        const int64_t merit = i > block.first && holds_units(&line->profile) ? 0 : line->profile.distinct;
        table->title_line = merit > most ? table->header_count : table->title_line;
        most = GREATER(most, merit);
        table->headers[table->header_count++] = line->record->start;
    }
    const top_line *title = line_at(search, block.first + table->title_line);
    const record_shape *record = &sample->list.records[block.first + table->title_line];
    table->body = line_at(search, block.end - 1)->record->next;
    table->row_names = title->shifted;
    table->header_has_names = title->profile.names > 0;
    table->columns = (int32_t)(title->shifted || record->fields == sample->fields
                                   ? record->fields
                                   : LESSER(record->fields, GREATER(record->filled_fields, sample->data_fields)));
    const char *below = next_line(table->body, table->end);
    const text_span rule = {table->body, (size_t)(below - table->body)};
    if (!table->wishes.missing.text_count && is_rule(rule))
        table->body = below;
}

/* The start of the line before `line`, if that is a comment with a row's fields. */
static const char *fitting_comment_above(const table_sample *sample, const char *top, const char *line) {
    const text_table *table = sample->table;
    const char *above = NULL;
    for (const char *each = top; each < line; each = next_line(each, table->end))
        above = next_line(each, table->end) == line ? each : NULL;
    if (!above || !starts_comment(above, table->end))
        return NULL;
    const record_shape shape = measure_record(above + 1, line, table->separator);
    return !shape.unclosed && shape.fields == sample->fields && shape.filled_fields ? above : NULL;
}

/* NumPy's savetxt puts the names in a comment, and buoys' files the units in a second. */
static void find_commented_header(const table_sample *sample, const char *top) {
    text_table *table = sample->table;
    const char *last = fitting_comment_above(sample, top, table->body);
    if (!last)
        return;
    const line_profile profile = profile_line(sample, last + 1, 0);
    const record_shape record = measure_record(last + 1, table->body, table->separator);
    if (profile.numbers && (profile.names == 0 || evidence_of_names(sample, &record, &profile) <= LIKELY_NAMES))
        return;
    const char *upper = fitting_comment_above(sample, top, last);
    if (upper && !profile_line(sample, upper + 1, 0).numbers) {
        table->headers[table->header_count++] = upper + 1;
        table->title_line = !holds_units(&profile);
    }
    table->headers[table->header_count++] = last + 1;
}

/* Rows whose label starts with '#' may come first. */
static void include_hashed_rows(const table_sample *sample, const char *top) {
    text_table *table = sample->table;
    const char *first = NULL;
    for (const char *line = top; line < table->body && sample->columns[0].kind == CELL_WORD;
         line = next_line(line, table->end)) {
        record_shape shape;
        const bool is_row = starts_comment(line, table->end) && read_record(table, line, &shape) == RECORD_ROW;
        first = !is_row ? NULL : first ? first : line;
    }
    table->body = first ? first : table->body;
}

static header_block guess_block(header_search *search) {
    const text_wishes *wishes = &search->table->wishes;
    header_block block = find_names(search);
    if (block.end == 0)
        block = find_other_header(search);
    else if (!wishes->header_lines)
        block = add_number_names(search, block);
    if (block.end == 0)
        block.first = block.end = first_line_without_header(search);
    return block;
}

void find_header(job_state *job, const table_sample *sample) {
    text_table *table = sample->table;
    const text_wishes *wishes = &table->wishes;
    const char *top = table->body;
    header_search search = {.job = job, .sample = sample, .table = table, .count = sample->list.count};
    table->columns = (int32_t)sample->fields;
    if (wishes->header == WISH_NO)
        return;
    header_block block = wishes->header_lines && wishes->skip_given ? (header_block){0, 1} : guess_block(&search);
    if (block.first == block.end) {
        table->body = sample->list.records[block.first].start;
        find_commented_header(sample, top);
        if (!table->header_count)
            include_hashed_rows(sample, top);
        if (!table->header_count && wishes->header == WISH_YES)
            block.end++;
    }
    if (block.end > block.first && wishes->header_lines)
        block.end = LESSER(block.first + wishes->header_lines, search.count);
    warn_of_lines_left_out(&search, block);
    if (block.end > block.first) {
        take_header(&search, block);
        warn_of_header_lines(&search, block);
    }
}
