/* Opens a table, says what it found, and hands out its numbers. */
#include "host/io/table.h"

#include "host/base/machine.h"
#include "host/base/option_values.h"

#include <string.h>

static mixkde_status read_separator(job_state *job, const char *given, char *separator) {
    int32_t index = 0;
    given = strcmp(given, "\\t") == 0 ? "tab" : given;
    *separator = *given;
    if (strlen(given) == 1 && !strchr("\"\r\n", *given) && !(*given & 0x80))
        return MIXKDE_OK;
    TRY(choose_name(span_of(given), SEPARATOR_NAMES, COUNT_OF(SEPARATOR_NAMES), "separator", &index, job));
    *separator = SEPARATORS[index];
    return MIXKDE_OK;
}

static mixkde_status read_answer(job_state *job, const char *given, const char *option, wish *answer) {
    static const char *const answers[] = {"no", "yes"};
    int32_t index = 0;
    TRY(choose_name(span_of(given), answers, COUNT_OF(answers), option, &index, job));
    *answer = index ? WISH_YES : WISH_NO;
    return MIXKDE_OK;
}

static mixkde_status read_header_wish(job_state *job, const char *given, text_wishes *wishes) {
    const int64_t lines = digits_value(span_of(given));
    if (lines > MOST_HEADER_LINES || (lines < 0 && read_answer(job, given, "header", &wishes->header) != MIXKDE_OK))
        return REFUSE(job, "--header takes yes, no, or its number of lines, up to %d, not '%.80s'", MOST_HEADER_LINES,
                      given);
    if (lines >= 0)
        wishes->header = lines ? WISH_YES : WISH_NO;
    wishes->header_lines = lines >= 0 ? (int)lines : wishes->header == WISH_YES && wishes->skip_given;
    return MIXKDE_OK;
}

static mixkde_status read_wishes(job_state *job, const mixkde_format *format, text_wishes *wishes) {
    static const char *const marks[] = {"point", "comma", ".", ","};
    int32_t index = 0;
    *wishes = (text_wishes){.skip_given = format->skip, .footer_given = format->footer, .fill = format->fill};
    if (format->separator)
        TRY(read_separator(job, format->separator, &wishes->separator));
    if (format->decimal) {
        TRY(choose_name(span_of(format->decimal), marks, COUNT_OF(marks), "decimal", &index, job));
        wishes->decimal = ".,"[index % 2];
    }
    if (format->header)
        TRY(read_header_wish(job, format->header, wishes));
    if (format->comments)
        TRY(read_answer(job, format->comments, "comments", &wishes->comments));
    if (format->skip)
        TRY(option_whole(span_of(format->skip), "skip", 0, MIXKDE_MAX_ROWS, &wishes->skip, job));
    if (format->footer)
        TRY(option_whole(span_of(format->footer), "footer", 0, MIXKDE_MAX_ROWS, &wishes->footer, job));
    return MIXKDE_OK;
}

/* `list` may be NULL. */
static mixkde_status extend_list(memory_pool *pool, const char **list, const char *values) {
    ALLOC_WITH(*list, pool_printf(pool, "%s%s%s", *list ? *list : "", *list ? "," : "", values));
    return MIXKDE_OK;
}

/* The marks of the lines that name no columns, and of the others too if `all`. */
static mixkde_status join_marks(memory_pool *pool, const char *lines, bool all, const char **list) {
    *list = NULL;
    for (text_span rest = span_of(lines), line; span_next(&rest, '\n', &line);) {
        column_values given;
        TRY(read_column_values(pool, line, &given));
        if (!span_equals(line, NO_CODES) && (all || !given.columns))
            TRY(extend_list(pool, list, given.values));
    }
    return MIXKDE_OK;
}

static mixkde_status read_table_marks(mixkde_table *table, const char *lines) {
    SCOPED_POOL(pool);
    const char *list;
    TRY(join_marks(&pool, lines, false, &list));
    TRY(read_marks(&table->pool, list, &table->common_marks));
    TRY(join_marks(&pool, lines, true, &list));
    return read_marks(&table->pool, list, &table->text.wishes.missing);
}

/* Once the columns have their names. */
static mixkde_status give_columns_marks(job_state *job, mixkde_table *table, const char *lines) {
    SCOPED_POOL(pool);
    const char *common, **lists;
    missing_marks *marks;
    if (table->common_marks.text_count == table->text.wishes.missing.text_count)
        return MIXKDE_OK;
    TRY(join_marks(&pool, lines, false, &common));
    ALLOC_ZEROED(&pool, lists, table->columns.count);
    ALLOC(&table->pool, marks, table->columns.count);
    for (text_span rest = span_of(lines), line; span_next(&rest, '\n', &line);) {
        column_values given;
        column_choice choice = {0};
        TRY(read_column_values(&pool, line, &given));
        const mixkde_status status =
            given.columns ? choose_columns(job, &pool, &table->columns, given.columns, &choice) : MIXKDE_OK;
        if (status == MIXKDE_ERR_INPUT && job->error)
            append_message(job->error->message, sizeof job->error->message, ". ",
                           "That is in --missing %.*s; repeat the option for other codes in other columns",
                           QUOTED_SPAN(line));
        TRY(status);
        for (int32_t i = 0; i < choice.count; i++) {
            const char **list = &lists[choice.column[i]];
            *list = *list ? *list : common;
            TRY(extend_list(&pool, list, given.values));
        }
    }
    for (int32_t column = 0; column < table->columns.count; column++) {
        marks[column] = table->common_marks;
        if (lists[column])
            TRY(read_marks(&table->pool, lists[column], &marks[column]));
    }
    table->text.column_marks = marks;
    return MIXKDE_OK;
}

/* What a conversion settles is not the user's to say. A data set has no lines but its names and its rows. */
static void settle_wishes(text_table *text) {
    const text_wishes given = text->wishes;
    if (text->origin == FROM_DATA_SET)
        text->wishes = (text_wishes){.decimal = given.decimal,
                                     .header = WISH_YES,
                                     .header_lines = 1,
                                     .skip_given = true,
                                     .footer_given = true,
                                     .missing = given.missing};
    if (text->origin != FROM_TEXT)
        text->wishes.separator = '\t';
}

static mixkde_status read_names(memory_pool *pool, const text_table *text, const char *line, const char ***names) {
    char *storage;
    ALLOC(pool, *names, text->columns);
    ALLOC(pool, storage, measure_record(line, text->end, text->separator).next - line + text->columns);
    field_cursor cursor = record_at(line, text->end, text->separator);
    for (int32_t column = 0; column < text->columns; column++) {
        (*names)[column] = storage;
        storage += unquote(field_or_empty(&cursor), storage) + 1;
    }
    return MIXKDE_OK;
}

static mixkde_status parse_text(job_state *job, mixkde_table *table, const char *encoding) {
    text_table *text = &table->text;
    column_names *columns = &table->columns;
    text->source = &table->source;
    text->origin = table->input.origin;
    settle_wishes(text);
    TRY(source_decode(job, &table->pool, text->origin == FROM_TEXT ? encoding : NULL, &table->source));
    if (!text->wishes.skip_given)
        TRY(refuse_markup(job, &table->source));
    TRY(lay_out_text(job, &table->pool, text));
    table->rows = text->rows;
    *columns = (column_names){.count = text->columns, .line_count = text->header_count, .advice = table->input.advice};
    for (int line = 0; line < text->header_count; line++)
        TRY(read_names(&table->pool, text, text->headers[line],
                       &columns->lines[line == text->title_line ? 0 : line + (line < text->title_line)]));
    return MIXKDE_OK;
}

mixkde_status table_parse(job_state *job, mixkde_table *table, const mixkde_format *given) {
    mixkde_format format = {.size = sizeof format};
    table->notices.pool = &table->pool;
    job->notices = &table->notices;
    TRY(adopt_struct(&format, sizeof format, given, job->error));
    TRY(read_wishes(job, &format, &table->text.wishes));
    TRY(read_table_marks(table, format.missing));
    table->input = (table_input){.job = job,
                                 .pool = &table->pool,
                                 .source = &table->source,
                                 .member = format.member,
                                 .sheet = format.sheet,
                                 .encoding = format.encoding,
                                 .missing = &table->common_marks};
    TRY(open_formats(&table->input));
    table->is_array = is_npy(table->source.bytes);
    if (!table->is_array) {
        const mixkde_status status = parse_text(job, table, format.encoding);
        if (status == MIXKDE_ERR_INPUT && job->error && table->input.advice[0])
            append_message(job->error->message, sizeof job->error->message, ". ", "%s", table->input.advice);
        TRY(status);
        return give_columns_marks(job, table, format.missing);
    }
    TRY(npy_open(job, &table->source, &table->array));
    table->rows = table->array.rows;
    table->columns.count = (int32_t)table->array.columns;
    return give_columns_marks(job, table, format.missing);
}

const char *describe_table(mixkde_table *table) {
    char how[sizeof table->detected] = "";
    append_message(how, sizeof how, "", "%s", table->input.path);
    if (table->is_array)
        append_message(how, sizeof how, ", ", ".npy of %c%d", table->array.kind, table->array.item_bytes);
    else if (table->text.origin == FROM_TEXT)
        append_message(how, sizeof how, ", ", "%s%s", table->source.encoding,
                       table->source.encoding_guessed ? " (a guess; --encoding names another)" : "");
    if (!table->is_array)
        describe_text(&table->text, how, sizeof how);
    if (table->categories[0])
        append_message(how, sizeof how, "; ", "as categories: %s", table->categories);
    write_message(table->detected, sizeof table->detected, "%lld row%s, %d column%s; %s", (long long)table->rows,
                  table->rows > 1 ? "s" : "", table->columns.count, table->columns.count > 1 ? "s" : "", how);
    return table->detected;
}

const char *column_title(mixkde_table *table, int32_t column) {
    for (int line = 0; line < table->columns.line_count; line++)
        if (*table->columns.lines[line][column])
            return table->columns.lines[line][column];
    return pool_printf(&table->pool, "%d", column + 1);
}

double array_value(const mixkde_table *table, int64_t row, int64_t column) {
    const npy_array *array = &table->array;
    const missing_marks *marks = marks_in(&table->text, column);
    const double value = npy_value(array, row, column);
    const int bits = array->kind != 'f' || array->item_bytes > 4 ? 53 : array->item_bytes == 4 ? 24 : 11;
    return marks->value_count && marks_rounded_value(marks, value, bits) ? NAN : value;
}

static mixkde_matrix array_in_place(const mixkde_table *table) {
    return table->is_array && !table->text.wishes.missing.value_count ? npy_in_place(&table->array)
                                                                      : (mixkde_matrix){0};
}

mixkde_matrix columns_in_place(const mixkde_table *table, const column_choice *choice) {
    mixkde_matrix matrix = array_in_place(table);
    for (int32_t slot = 0; slot < choice->count; slot++)
        if (choice->column[slot] != choice->column[0] + slot)
            matrix.values = NULL;
    if (matrix.values)
        matrix.values = (const char *)matrix.values + choice->column[0] * value_bytes(matrix.type);
    return matrix;
}

mixkde_status column_titles(mixkde_table *table, const column_choice *choice, const char *const **titles) {
    const char **names;
    ALLOC(&table->pool, names, choice->count);
    for (int32_t slot = 0; slot < choice->count; slot++)
        ALLOC_WITH(names[slot], column_title(table, choice->column[slot]));
    *titles = names;
    return MIXKDE_OK;
}

mixkde_status table_numbers(job_state *job, mixkde_table *table, const column_choice *choice, mixkde_columns *columns) {
    const int32_t count = choice->count;
    const mixkde_matrix direct = array_in_place(table), chosen = columns_in_place(table, choice);
    job->notices = &table->notices;
    TRY(job_stage(job, "reading the numbers"));
    *columns = (mixkde_columns){.count = count};
    TRY(column_titles(table, choice, &columns->names));
    if (chosen.values && chosen.type == MIXKDE_FLOAT64 && chosen.stride == count) {
        columns->values = chosen.values;
        return MIXKDE_OK;
    }
    double *values;
    TRY(require_memory(job, 8.0 * (double)table->rows * count, "holding the chosen columns"));
    ALLOC(&table->pool, values, table->rows * count);
    columns->values = values;
    if (!table->is_array)
        return text_numbers(job, &table->pool, &table->text, choice->column, count, columns->names, values);
#pragma omp parallel for num_threads(job->run.threads) if (table->rows * count > THREADED_VALUES)
    for (int64_t row = 0; row < table->rows; row++)
        for (int32_t slot = 0; slot < count; slot++)
            values[row * count + slot] = direct.values ? matrix_value(&direct, row, choice->column[slot])
                                                       : array_value(table, row, choice->column[slot]);
    return MIXKDE_OK;
}
