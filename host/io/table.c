/* Opens a table, says what it found, and hands out its numbers. */
#include "host/io/table.h"

#include "host/core/machine.h"
#include "host/core/options.h"

#include <string.h>

static const char *const SEPARATOR_NAMES[] = {"comma", "semicolon", "tab", "pipe", "space"};
static const char SEPARATORS[] = ",;\t| ";

static mixkde_status read_wishes(job_state *job, memory_pool *pool, const mixkde_format *format, text_wishes *wishes) {
    static const char *const marks[] = {"point", "comma", ".", ","}, *const answers[] = {"no", "yes"};
    int32_t index = 0;
    const char *separator = format->separator && strcmp(format->separator, "\\t") == 0 ? "tab" : format->separator;
    if (separator && strlen(separator) == 1 && !strchr("\"\r\n", *separator) && !(*separator & 0x80)) {
        wishes->separator = *separator;
    } else if (separator) {
        TRY(choose_name(span_of(separator), SEPARATOR_NAMES, COUNT_OF(SEPARATOR_NAMES), "separator", &index,
                        job->error));
        wishes->separator = SEPARATORS[index];
    }
    if (format->decimal) {
        TRY(choose_name(span_of(format->decimal), marks, COUNT_OF(marks), "decimal", &index, job->error));
        wishes->decimal = ".,"[index % 2];
    }
    if (format->header) {
        TRY(choose_name(span_of(format->header), answers, COUNT_OF(answers), "header", &index, job->error));
        wishes->header = index ? 1 : -1;
    }
    wishes->skip_given = format->skip != NULL;
    if (format->skip)
        TRY(option_whole(span_of(format->skip), "skip", 0, MIXKDE_MAX_ROWS, &wishes->skip, job->error));
    if (format->missing)
        ALLOC_WITH(wishes->missing, span_copy(pool, span_of(format->missing)));
    wishes->fill = format->fill;
    return MIXKDE_OK;
}

static mixkde_status read_names(memory_pool *pool, const text_table *text, const char *line, const char ***names) {
    char *storage;
    if (!line)
        return MIXKDE_OK;
    ALLOC(pool, *names, text->columns);
    ALLOC(pool, storage, measure_record(line, text->end, text->separator).next - line + text->columns);
    field_cursor cursor = record_at(line, text->end, text->separator);
    for (int32_t column = 0; column < text->columns; column++) {
        (*names)[column] = storage;
        storage += unquote(field_or_empty(&cursor), storage) + 1;
    }
    return MIXKDE_OK;
}

mixkde_status table_parse(job_state *job, mixkde_table *table, const mixkde_format *given) {
    mixkde_format format = {.size = sizeof format};
    text_table *text = &table->text;
    TRY(adopt_struct(&format, sizeof format, given, job->error));
    TRY(read_wishes(job, &table->pool, &format, &text->wishes));
    TRY(source_unpack(job, &table->pool, &table->source));
    table->is_array = is_npy(table->source.bytes);
    if (table->is_array) {
        TRY(npy_open(job, &table->source, &table->array));
        table->rows = table->array.rows;
        table->columns.count = (int32_t)table->array.columns;
        return MIXKDE_OK;
    }
    text->source = &table->source;
    TRY(source_decode(job, &table->pool, format.encoding, &table->source));
    find_separator(text);
    TRY(find_header(job, text));
    TRY(index_rows(job, &table->pool, text));
    table->rows = text->rows;
    table->columns.count = text->columns;
    TRY(read_names(&table->pool, text, text->upper_header, &table->columns.upper_names));
    return read_names(&table->pool, text, text->header, &table->columns.names);
}

static mixkde_status open_table(job_state *job, const char *path, const mixkde_format *format, mixkde_table **opened) {
    mixkde_table *table;
    if (!path)
        return REFUSE(job, "a table needs a path");
    TRY(job_stage(job, "reading the table"));
    ALLOC_WITH(table, pool_new_owner(sizeof *table));
    table->options = job->options;
    mixkde_status status = source_open(job, &table->pool, path, &table->source);
    if (status == MIXKDE_OK)
        status = table_parse(job, table, format);
    if (status == MIXKDE_OK)
        *opened = table;
    else
        mixkde_table_free(table);
    return status;
}

mixkde_status mixkde_table_open(const char *path, const mixkde_format *format, const mixkde_options *options,
                                mixkde_table **table, mixkde_error *error) {
    mixkde_options on_cpu;
    *table = NULL;
    TRY(adopt_for_cpu(&on_cpu, options, error));
    RETURN_JOB(job, &on_cpu, error, open_table(&job, path, format, table));
}

void mixkde_table_free(mixkde_table *table) {
    if (!table)
        return;
    source_close(&table->source);
    pool_release(&table->pool);
}

int64_t mixkde_table_rows(const mixkde_table *table) {
    return table->rows;
}

#define DETECT(table, ...)                                                                                             \
    write_message((table)->detected + strlen((table)->detected), sizeof(table)->detected - strlen((table)->detected),  \
                  __VA_ARGS__)

static void describe_text(mixkde_table *table) {
    const text_table *text = &table->text;
    const char *known = strchr(SEPARATORS, text->separator);
    DETECT(table, "%s", table->source.encoding);
    if (known)
        DETECT(table, ", %s-separated", SEPARATOR_NAMES[known - SEPARATORS]);
    else if (text->separator != NO_SEPARATOR)
        DETECT(table, ", separated by '%c'", text->separator);
    if (text->used_comma)
        DETECT(table, ", decimal comma%s", text->used_point ? " in some columns" : "");
    if (text->upper_header)
        DETECT(table, ", header on lines %lld and %lld", line_number(table->source.bytes, text->upper_header),
               line_number(table->source.bytes, text->header));
    else if (text->header)
        DETECT(table, ", header on line %lld", line_number(table->source.bytes, text->header));
    else
        DETECT(table, ", no header, rows from line %lld", line_number(table->source.bytes, text->row_start[0]));
    if (text->row_names)
        DETECT(table, ", row names before column 1");
    if (text->empty_rows)
        DETECT(table, ", %lld empty row%s skipped", (long long)text->empty_rows, text->empty_rows > 1 ? "s" : "");
    if (text->notes)
        DETECT(table, ", comments or closing notes skipped");
}

const char *mixkde_table_detected(mixkde_table *table) {
    table->detected[0] = '\0';
    DETECT(table, "%lld row%s, %d column%s; %s", (long long)table->rows, table->rows > 1 ? "s" : "",
           table->columns.count, table->columns.count > 1 ? "s" : "", table->source.gzip ? "gzip, " : "");
    if (table->is_array)
        DETECT(table, ".npy of %c%d", table->array.kind, table->array.item_bytes);
    else
        describe_text(table);
    return table->detected;
}

const char *column_title(mixkde_table *table, int32_t column) {
    const column_names *columns = &table->columns;
    if (columns->upper_names && *columns->upper_names[column])
        return columns->upper_names[column];
    return columns->names && *columns->names[column] ? columns->names[column]
                                                     : pool_printf(&table->pool, "%d", column + 1);
}

mixkde_status table_numbers(job_state *job, mixkde_table *table, const column_choice *choice, mixkde_columns *columns) {
    const char **names;
    const int32_t count = choice->count;
    bool whole_array = table->is_array && count == table->columns.count;
    TRY(job_stage(job, "reading the numbers"));
    ALLOC(&table->pool, names, count);
    for (int32_t slot = 0; slot < count; slot++) {
        ALLOC_WITH(names[slot], column_title(table, choice->column[slot]));
        whole_array = whole_array && choice->column[slot] == slot;
    }
    *columns = (mixkde_columns){count, names, whole_array ? npy_in_place(&table->array) : NULL};
    if (columns->values)
        return MIXKDE_OK;
    double *values;
    TRY(require_memory(job, 8.0 * (double)table->rows * count, "holding the chosen columns"));
    ALLOC(&table->pool, values, table->rows * count);
    columns->values = values;
    if (!table->is_array)
        return text_numbers(job, &table->pool, &table->text, choice->column, count, names, values);
    const double *direct = npy_in_place(&table->array);
#pragma omp parallel for num_threads(job->run.threads) if (table->rows * count > 100000)
    for (int64_t row = 0; row < table->rows; row++)
        for (int32_t slot = 0; slot < count; slot++)
            values[row * count + slot] = direct ? direct[row * table->array.columns + choice->column[slot]]
                                                : npy_value(&table->array, row, choice->column[slot]);
    return MIXKDE_OK;
}

static mixkde_status listed_numbers(job_state *job, mixkde_table *table, const char *list, mixkde_columns *columns) {
    SCOPED_POOL(pool);
    column_choice choice;
    TRY(choose_columns(job, &pool, &table->columns, list, &choice));
    return table_numbers(job, table, &choice, columns);
}

mixkde_status mixkde_table_numbers(mixkde_table *table, const char *list, mixkde_columns *columns,
                                   mixkde_error *error) {
    RETURN_JOB(job, &table->options, error, listed_numbers(&job, table, list, columns));
}
