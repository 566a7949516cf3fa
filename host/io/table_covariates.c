#include "host/io/table_covariates.h"

#include "host/base/machine.h"
#include "host/io/text/cell_kinds.h"

#include <ctype.h>
#include <string.h>

enum { SAMPLED_CELLS = 1 << 16, LEAST_SAMPLED_ROWS = 20, MOST_SAMPLED_ROWS = 1000 };

/* Not 12 kg or <5, which are measurements written badly. */
static bool is_plain_word(text_span cell, cell_kind kind) {
    size_t start = 0;
    while (start < cell.length && strchr("<>=~+-. ", cell.start[start]))
        start++;
    return kind == CELL_WORD && !(start < cell.length && isdigit((unsigned char)cell.start[start]));
}

/* For each column, its words less its other values, in rows from all over the table. */
static void weigh_words(const mixkde_table *table, int32_t *balance) {
    const int64_t sampled = LESSER(
        table->rows, LESSER(GREATER(SAMPLED_CELLS / table->columns.count, LEAST_SAMPLED_ROWS), MOST_SAMPLED_ROWS));
    for (int64_t i = 0; i < sampled; i++) {
        field_cursor cursor = row_cursor(&table->text, i * table->rows / sampled);
        for (int32_t column = 0; column < table->columns.count; column++) {
            const text_span cell = span_trimmed(field_or_empty(&cursor).text);
            const cell_kind kind = kind_of_cell(cell, read_cell(cell, marks_in(&table->text, column)));
            balance[column] += is_plain_word(cell, kind)                                       ? 1
                               : kind == CELL_NUMBER || kind == CELL_DATE || kind == CELL_WORD ? -1
                                                                                               : 0;
        }
    }
}

static void note_categories(job_state *job, mixkde_table *table, const char *title, const char *const *names,
                            int32_t count) {
    if (strlen(table->categories) + 60 < sizeof table->categories)
        append_message(table->categories, sizeof table->categories, ", ", "%.40s (%d)", title, count);
    else if (!strstr(table->categories, "..."))
        append_message(table->categories, sizeof table->categories, ", ", "...");
    for (int32_t code = 0; code < count; code++)
        if (kind_of_cell(span_of(names[code]), read_cell(span_of(names[code]), NULL)) == CELL_PLACEHOLDER) {
            job_notify(
                job, WARNING("placeholder-category", .subject = title, .option = "missing"),
                "In column %.80s, '%.40s' was read as a category. If it marks a missing value, name it with --missing.",
                title, names[code]);
            return;
        }
}

/* `values` has a place for each row, `stride` apart. */
static mixkde_status read_categories(job_state *job, mixkde_table *table, int32_t column, double *values,
                                     int64_t stride, const char *const **categories) {
    SCOPED_POOL(pool);
    const char **names = NULL, **ended, *title;
    int32_t *codes, count = 0;
    ALLOC(&pool, codes, table->rows);
    ALLOC_WITH(title, column_title(table, column));
    TRY(column_labels(job, table, column, codes, &names, &count));
    ALLOC_ZEROED(&table->pool, ended, (int64_t)count + 1);
    for (int32_t code = 0; code < count; code++)
        ended[code] = names[code];
    for (int64_t row = 0; row < table->rows; row++)
        values[row * stride] = codes[row] < 0 ? NAN : (double)codes[row];
    note_categories(job, table, title, ended, count);
    *categories = ended;
    return MIXKDE_OK;
}

static mixkde_status add_categories(job_state *job, mixkde_table *table, const column_choice *choice,
                                    const bool *categorical, const mixkde_columns *numbers, mixkde_data *data) {
    const int64_t count = choice->count;
    const char *const **categories;
    double *x;
    TRY(require_memory(job, 8.0 * (double)table->rows * (double)count, "holding the chosen columns"));
    ALLOC(&table->pool, x, table->rows * count);
    TRY(column_titles(table, choice, &data->x_names));
    ALLOC_ZEROED(&table->pool, categories, count);
    table->categories[0] = 0;
    for (int64_t slot = 0, number = 0; slot < count; number += !categorical[slot++]) {
        if (categorical[slot])
            TRY(read_categories(job, table, choice->column[slot], x + slot, count, &categories[slot]));
        for (int64_t row = 0; !categorical[slot] && row < table->rows; row++)
            x[row * count + slot] = numbers->values[row * numbers->count + number];
    }
    pool_drop(&table->pool, numbers->values);
    data->x = x;
    data->x_categories = categories;
    return MIXKDE_OK;
}

mixkde_status table_covariates(job_state *job, mixkde_table *table, const column_choice *choice,
                               const bool *categorical, mixkde_data *data) {
    SCOPED_POOL(pool);
    column_choice numeric = {0};
    mixkde_columns numbers = {0};
    job->notices = &table->notices;
    if (data->size < offsetof(mixkde_data, x_categories) + sizeof data->x_categories)
        return REFUSE(job, "the data's `size` leaves no room for categories; set it to its sizeof");
    ALLOC(&pool, numeric.column, choice->count);
    for (int32_t slot = 0; slot < choice->count; slot++)
        if (!categorical[slot])
            numeric.column[numeric.count++] = choice->column[slot];
    const bool takes_matrix = data->size >= offsetof(mixkde_data, x_matrix) + sizeof data->x_matrix;
    mixkde_matrix in_place = {0};
    if (takes_matrix && numeric.count == choice->count && choice->count > PLAIN_COLUMNS)
        data->x_matrix = in_place = columns_in_place(table, choice);
    if (in_place.values)
        TRY(column_titles(table, choice, &numbers.names));
    else if (numeric.count)
        TRY(table_numbers(job, table, &numeric, &numbers));
    data->rows = table->rows;
    data->x = numbers.values;
    data->x_columns = choice->count;
    data->x_names = numbers.names;
    data->x_categories = NULL;
    data->x_by_position = !table->columns.line_count;
    data->table_columns = table->columns.count;
    return numeric.count == choice->count ? MIXKDE_OK : add_categories(job, table, choice, categorical, &numbers, data);
}

mixkde_status listed_covariates(job_state *job, mixkde_table *table, const char *list, const char *categorical,
                                mixkde_data *data) {
    SCOPED_POOL(pool);
    column_choice choice, marked = {0};
    int32_t *words;
    bool *flags, *chosen;
    TRY(choose_columns(job, &pool, &table->columns, list, &choice));
    if (categorical)
        TRY(choose_columns(job, &pool, &table->columns, categorical, &marked));
    ALLOC_ZEROED(&pool, words, table->columns.count);
    ALLOC_ZEROED(&pool, chosen, table->columns.count);
    ALLOC(&pool, flags, choice.count);
    if (!table->is_array)
        weigh_words(table, words);
    for (int32_t slot = 0; slot < choice.count; slot++)
        chosen[choice.column[slot]] = true;
    for (int32_t slot = 0; slot < marked.count; slot++) {
        const char *title;
        ALLOC_WITH(title, column_title(table, marked.column[slot]));
        if (!chosen[marked.column[slot]])
            return REFUSE(job, "--categorical has column %.80s, which is no covariate; list it in --x too", title);
        words[marked.column[slot]] = 1;
    }
    for (int32_t slot = 0; slot < choice.count; slot++)
        flags[slot] = words[choice.column[slot]] > 0;
    return table_covariates(job, table, &choice, flags, data);
}
