#include "host/model/columns.h"

#include "host/model/suspects.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { SAMPLED_VALUES = 1 << 17, LEAST_SAMPLED_ROWS = 200 };

mixkde_status describe_columns(memory_pool *pool, const mixkde_data *data, const int32_t *labels,
                               model_columns *columns) {
    SCOPED_POOL(scratch);
    const int32_t count = data->x_columns;
    double *room;
    ALLOC(&scratch, room, count);
    columns->by_position = !data->x_names || data->x_by_position;
    columns->table_columns = data->table_columns > 0 ? data->table_columns : count;
    ALLOC(pool, columns->names, count);
    ALLOC(pool, columns->position, count);
    ALLOC(pool, columns->low, count);
    ALLOC(pool, columns->high, count);
    for (int32_t k = 0; k < count; k++) {
        ALLOC_WITH(columns->names[k], data->x_names ? span_copy(pool, span_trimmed(span_of(data->x_names[k])))
                                                    : pool_printf(pool, "%d", k + 1));
        const int64_t named = digits_value(span_of(columns->names[k]));
        columns->position[k] = columns->by_position && named >= 1 ? (int32_t)named : k + 1;
        columns->low[k] = INFINITY;
        columns->high[k] = -INFINITY;
    }
    for (int64_t row = 0; row < data->rows; row++) {
        if (labels[row] < 0)
            continue;
        const double *values = matrix_part(&data->x_matrix, row, 0, count, room);
        for (int32_t k = 0; k < count; k++) {
            columns->low[k] = LESSER(columns->low[k], values[k]);
            columns->high[k] = GREATER(columns->high[k], values[k]);
        }
    }
    return MIXKDE_OK;
}

mixkde_status store_columns(binary_stream *stream, int32_t count, model_columns *columns) {
    TRY(store_flag(stream, &columns->by_position));
    TRY(store_texts(stream, &columns->names, count));
    TRY(store_int32s(stream, &columns->position, count, 1, INT32_MAX));
    TRY(store_int32(stream, &columns->table_columns, 1, INT32_MAX));
    TRY(store_doubles(stream, &columns->low, count, DBL_MAX));
    return store_doubles(stream, &columns->high, count, DBL_MAX);
}

mixkde_status copy_columns(memory_pool *pool, int32_t count, const model_columns *columns, model_columns *copy) {
    SCOPED_POOL(scratch);
    text_sink sink = memory_sink(&scratch);
    model_columns original = *columns;
    TRY(store_columns(&(binary_stream){.sink = &sink}, count, &original));
    return sink.failure ? MIXKDE_ERR_MEMORY
                        : store_columns(&(binary_stream){.rest = {sink.buffer, sink.used}, .pool = pool}, count, copy);
}

static int compare_names(const void *left, const void *right, void *names) {
    const char *const *name = names;
    return strcasecmp(name[*(const int32_t *)left], name[*(const int32_t *)right]);
}

/* `order` sorts the names without regard to letter case. An exact match outranks one in another case. */
static int32_t count_matches(const char *wanted, const char *const *names, const int32_t *order, int32_t count,
                             int32_t *found) {
    int32_t low = 0, exact = 0, folded = 0;
    for (int32_t high = count; low < high;)
        if (strcasecmp(names[order[(low + high) / 2]], wanted) < 0)
            low = (low + high) / 2 + 1;
        else
            high = (low + high) / 2;
    for (; low < count && strcasecmp(names[order[low]], wanted) == 0; low++, folded++) {
        const bool same = strcmp(names[order[low]], wanted) == 0;
        *found = same || !exact ? order[low] : *found;
        exact += same;
    }
    return exact ? exact : folded;
}

/* As when `--x` lists a column twice. Two columns that only share a name have other ranges. */
static bool is_same_column(const model_columns *columns, int32_t a, int32_t b) {
    return strcmp(columns->names[a], columns->names[b]) == 0 && columns->low[a] == columns->low[b] &&
           columns->high[a] == columns->high[b];
}

/* `way_out` ends the message. */
static mixkde_status find_by_name(job_state *job, const mixkde_model *model, const char *const *names, int32_t count,
                                  const char *way_out, int32_t *column) {
    SCOPED_POOL(pool);
    const char *const *wanted = model->columns.names;
    const int32_t needed = model->fit.scaling.columns;
    column_list lacking = {0};
    int32_t *order, *taken_by;
    ALLOC(&pool, order, count);
    ALLOC_ZEROED(&pool, taken_by, count);
    for (int32_t i = 0; i < count; i++)
        order[i] = i;
    qsort_r(order, (size_t)count, sizeof *order, compare_names, (void *)names);
    for (int32_t k = 0; k < needed; k++) {
        const int32_t matches = count_matches(wanted[k], names, order, count, &column[k]);
        if (matches > 1)
            return REFUSE(job, "the model needs the column '%.80s', and %d columns have that name; %s", wanted[k],
                          matches, way_out);
        if (matches == 0)
            list_column(&lacking, wanted, k, "");
        else if (taken_by[column[k]] && !is_same_column(&model->columns, taken_by[column[k]] - 1, k))
            return REFUSE(job, "the model needs both '%.80s' and '%.80s', and there is only one such column; %s",
                          wanted[taken_by[column[k]] - 1], wanted[k], way_out);
        else
            taken_by[column[k]] = k + 1;
    }
    return lacking.count
               ? REFUSE(job, "the new rows lack %d of the model's %d covariates: %s. Rename the columns, or %s",
                        lacking.count, needed, lacking.text, way_out)
               : MIXKDE_OK;
}

/* Where names or positions suggest another order than the model's. A table's reader has settled that already. */
static void warn_of_order(const job_state *job, const mixkde_model *model, const mixkde_data *data) {
    const model_columns *columns = &model->columns;
    const bool named = data->x_names && !data->x_by_position;
    bool ascending = true;
    column_list taken = {0};
    if (!columns->by_position || data->table_columns)
        return;
    for (int32_t k = 0; k < data->x_columns; k++) {
        ascending &= k == 0 || columns->position[k - 1] < columns->position[k];
        list_column(&taken, named ? data->x_names : columns->names, k, "");
    }
    if (!ascending && !named)
        job_notify(job, WARNING("columns-by-position"),
                   "The new rows' columns were taken in the fit's order, as its %s.", taken.text);
    else if (named && data->x_columns > 1)
        job_notify(job, WARNING("columns-by-position"),
                   "The fit had no names for its covariates, so they were taken in order: %s.", taken.text);
}

mixkde_status find_in_data(job_state *job, memory_pool *pool, const mixkde_model *model, const mixkde_data *data,
                           const int32_t **column) {
    const int32_t needed = model->fit.scaling.columns;
    const bool by_name = data->x_names && !data->x_by_position && !model->columns.by_position;
    bool in_order = data->x_columns == needed;
    int32_t *found;
    const char **names;
    ALLOC(pool, names, data->x_columns);
    for (int32_t k = 0; by_name && k < data->x_columns; k++) {
        ALLOC_WITH(names[k], span_copy(pool, span_trimmed(span_of(data->x_names[k]))));
        in_order = in_order && strcmp(names[k], model->columns.names[k]) == 0;
    }
    *column = NULL;
    if (in_order) {
        warn_of_order(job, model, data);
        return MIXKDE_OK;
    }
    if (!by_name)
        return REFUSE(job, "the model has %d covariate%s, and the new rows have %d", needed, needed == 1 ? "" : "s",
                      data->x_columns);
    ALLOC(pool, found, needed);
    *column = found;
    return find_by_name(job, model, names, data->x_columns,
                        "give just the covariates, in the model's order and without names", found);
}

static mixkde_status find_by_position(job_state *job, const mixkde_model *model, const char *const *titles,
                                      const column_names *table, int32_t *column) {
    column_list taken = {0};
    bool whole_table = table->count == model->fit.scaling.columns;
    for (int32_t k = 0; k < model->fit.scaling.columns; k++) {
        whole_table &= model->columns.position[k] == k + 1;
        if (model->columns.position[k] > table->count)
            return REFUSE(job,
                          "the model takes its covariates by position and needs column %d, but the table has %d; "
                          "choose its %d with {x}",
                          model->columns.position[k], table->count, model->fit.scaling.columns);
        column[k] = model->columns.position[k] - 1;
        list_column(&taken, titles, column[k], "");
    }
    if (table->line_count)
        job_notify(
            job, WARNING("columns-by-position", .option = "x"),
            "The fit had no names for its covariates, so they were taken by position: %s. If that is wrong, give {x}.",
            taken.text);
    else if (table->count != model->columns.table_columns && !whole_table)
        job_notify(job, WARNING("columns-by-position", .option = "x"),
                   "This table has %d columns, and the fitted one had %d. The covariates were taken from the same "
                   "positions: %s. If that is wrong, give {x}.",
                   table->count, model->columns.table_columns, taken.text);
    return MIXKDE_OK;
}

mixkde_status find_in_table(job_state *job, memory_pool *pool, const mixkde_model *model, mixkde_table *table,
                            column_choice *choice) {
    const int32_t count = table->columns.count;
    const char **titles;
    job->notices = &table->notices;
    choice->count = model->fit.scaling.columns;
    ALLOC(pool, choice->column, choice->count);
    ALLOC(pool, titles, count);
    for (int32_t i = 0; i < count; i++)
        ALLOC_WITH(titles[i], column_title(table, i));
    if (model->columns.by_position)
        return find_by_position(job, model, titles, &table->columns, choice->column);
    if (table->columns.line_count)
        return find_by_name(job, model, titles, count, job_spelt(job, "list them in the model's order with {x}").text,
                            choice->column);
    column_list wanted = {0};
    for (int32_t k = 0; k < choice->count; k++)
        list_column(&wanted, model->columns.names, k, "");
    return REFUSE(
        job, "the model finds its covariates by name, and the table has no names. With {x}, give the positions of %s",
        wanted.text);
}

void warn_of_ranges(const job_state *job, const mixkde_model *model, const mixkde_data *data, const int32_t *column) {
    const model_columns *columns = &model->columns;
    const covariate_scaling *scaling = &model->fit.scaling;
    const int64_t step = (data->rows / GREATER(SAMPLED_VALUES / scaling->columns, LEAST_SAMPLED_ROWS)) | 1;
    /* A few rows cover little of their population's range. */
    const double share = fmax(SUSPECT_SHARE, 4 / (double)model->fit.view.n);
    column_list suspects = {0};
    for (int32_t k = 0; k < scaling->columns; k++) {
        const double low = columns->low[k], high = columns->high[k], margin = RANGE_MARGIN * high - RANGE_MARGIN * low;
        double seen = 0, outside = 0;
        char detail[100];
        for (int64_t row = 0; row < data->rows; row += step) {
            const double value = covariate_at(data, row, column ? column[k] : k);
            seen += !isnan(value);
            outside += value < low - margin || value > high + margin;
        }
        if (outside <= fmin(share, 0.9) * seen || is_categorical(scaling, k) || scaling->cosine)
            continue;
        write_message(detail, sizeof detail, " (%.0f%% of rows; fitted on %.4g to %.4g)", 100 * outside / seen, low,
                      high);
        list_column(&suspects, columns->names, k, detail);
    }
    if (suspects.count)
        job_notify(
            job, WARNING("outside-fitted-range", FIGURES(suspects.count)),
            "New values lie well outside the fitted range: %s. Check the units, the order of the columns and any "
            "codes for missing values; the groups of such rows are a guess.",
            suspects.text);
}
