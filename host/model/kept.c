#include "host/model/kept.h"

#include "host/model/columns.h"

enum { MOST_DOTS = 3000 };

mixkde_status rows_to_draw(memory_pool *pool, const fit_result *result, const mixkde_data *data, drawn_rows *dots) {
    *dots = result->kept.dots;
    return dots->count
               ? MIXKDE_OK
               : choose_dots(pool, &data->x_matrix, data->rows, data->x_columns, result->view.labels, MOST_DOTS, dots);
}

static mixkde_status store_categories(binary_stream *stream, mixkde_data *data) {
    const char ***lists = (const char ***)data->x_categories;
    bool categorical = lists;
    TRY(store_flag(stream, &categorical));
    if (!categorical)
        return MIXKDE_OK;
    ROOM_TO_LOAD(stream, lists, data->x_columns);
    data->x_categories = (const char *const *const *)lists;
    for (int32_t k = 0; k < data->x_columns; k++) {
        int32_t entries = lists[k] != NULL; /* with the NULL that ends them */
        while (entries && lists[k][entries - 1])
            entries++;
        TRY(store_int32(stream, &entries, 0, INT32_MAX));
        if (entries)
            ROOM_TO_LOAD(stream, lists[k], entries);
        for (int32_t c = 0; c < entries; c++)
            TRY(store_text(stream, &lists[k][c]));
        TRY(expect(!lists[k] || !lists[k][entries - 1]));
    }
    return MIXKDE_OK;
}

mixkde_status store_kept(binary_stream *stream, const fit_result *result, kept_data *kept) {
    mixkde_data *data = &kept->data;
    bool named = data->x_names;
    if (is_loading(stream))
        *data = (mixkde_data){.size = sizeof *data, .rows = result->view.rows, .y_columns = result->view.responses};
    TRY(store_int32(stream, &data->x_columns, 0, MIXKDE_MAX_COLUMNS));
    TRY(store_flag(stream, &named));
    if (named)
        TRY(store_texts(stream, (const char ***)&data->x_names, data->x_columns));
    TRY(store_values(stream, &data->y, data->rows * data->y_columns));
    if (result->weighted || result->counted)
        TRY(store_values(stream, &data->weights, data->rows));
    if (!result->classifier.kind)
        return MIXKDE_OK;
    TRY(expect(data->x_columns == result->scaling.columns));
    TRY(store_categories(stream, data));
    TRY(store_columns(stream, data->x_columns, &kept->columns));
    TRY(store_int32(stream, &kept->dots.count, 1, INT32_MAX));
    TRY(store_int32s(stream, &kept->dots.rows, kept->dots.count, 0, (int32_t)data->rows - 1));
    return store_values(stream, (const double **)&kept->dots.x, (int64_t)kept->dots.count * data->x_columns);
}

mixkde_status keep_data(job_state *job, const mixkde_data *given, fit_result *result) {
    SCOPED_POOL(pool);
    kept_data borrowed = {0}, own = {0};
    text_sink sink = memory_sink(&pool);
    if (result->source != FROM_FIT)
        return REFUSE(job, "only the result of a fit has data to keep");
    if (result->kept.data.rows)
        return MIXKDE_OK;
    TRY(adopt_data(job, given, &result->view, &borrowed.data));
    TRY(job_stage(job, "keeping the data"));
    if (result->weighted && !borrowed.data.weights)
        return REFUSE(job, "the data lack the weights that were fitted");
    if (result->classifier.kind) {
        TRY(require_fitted_covariates(job, result, &borrowed.data));
        TRY(describe_columns(&pool, &borrowed.data, result->view.labels, &borrowed.columns));
        TRY(rows_to_draw(&pool, result, &borrowed.data, &borrowed.dots));
    }
    TRY(store_kept(&(binary_stream){.sink = &sink}, result, &borrowed));
    if (sink.failure)
        return MIXKDE_ERR_MEMORY;
    TRY(store_kept(&(binary_stream){.rest = {sink.buffer, sink.used}, .pool = &result->arrays}, result, &own));
    result->kept = own;
    return MIXKDE_OK;
}
