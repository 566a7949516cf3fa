#include "host/model/counts.h"

#include "host/base/machine.h"

#include <string.h>

static int64_t copies_of(const mixkde_data *data, int64_t row) {
    return isnan(data->counts[row]) ? 0 : (int64_t)data->counts[row];
}

static mixkde_status count_copies(job_state *job, const mixkde_data *data, int64_t *rows) {
    double total = 0;
    int64_t missing = 0;
    for (int64_t row = 0; row < data->rows; row++) {
        const double count = data->counts[row];
        missing += isnan(count) != 0;
        if (!isnan(count) && (count < 0 || isinf(count) || count != floor(count)))
            return REFUSE(job, "row %lld has the count %s; {counts} are whole numbers from 0, unlike {weights}",
                          (long long)row + 1, in_full(count).text);
        total += isnan(count) ? 0 : count;
    }
    if (total < 1 || total > MIXKDE_MAX_ROWS)
        return REFUSE(job, "{counts} add up to %.0f; they must stand for from 1 to %d rows", total, MIXKDE_MAX_ROWS);
    if (missing)
        job_notify(job, WARNING("missing-counts", .option = "counts", FIGURES((double)missing, (double)data->rows)),
                   "The count is missing in %lld of %lld rows, which are dropped.", (long long)missing,
                   (long long)data->rows);
    *rows = (int64_t)total;
    return MIXKDE_OK;
}

/* Replaces `*array`, if there is one, whose rows have `bytes` and lie `stride` bytes apart. */
static mixkde_status repeat_array(memory_pool *pool, const mixkde_data *data, int64_t rows, size_t bytes, size_t stride,
                                  const void **array) {
    const char *from = *array;
    char *to;
    if (!from || !bytes)
        return MIXKDE_OK;
    ALLOC_WITH(to, pool_take(pool, rows, bytes));
    *array = to;
    for (int64_t row = 0; row < data->rows; row++)
        for (int64_t copy = copies_of(data, row); copy > 0; copy--, to += bytes)
            memcpy(to, from + (size_t)row * stride, bytes);
    return MIXKDE_OK;
}

mixkde_status repeat_rows(job_state *job, memory_pool *pool, const mixkde_data *data, mixkde_data *repeated) {
    enum { WORK_BYTES = 48 }; /* a row's label, and its place in the samples of one response */
    const size_t x_bytes = (size_t)value_bytes(data->x_matrix.type);
    const struct {
        const void **array;
        size_t bytes;
    } plain[] = {{(const void **)&repeated->y, sizeof(double) * (size_t)data->y_columns},
                 {(const void **)&repeated->events, data->events ? sizeof(double) * (size_t)data->event_columns : 0},
                 {(const void **)&repeated->weights, sizeof(double)},
                 {(const void **)&repeated->labels, sizeof(int32_t)},
                 {(const void **)&repeated->truth, sizeof(int32_t)}};
    if (job->options.tree)
        return REFUSE(job, "{tree=on} joins single rows, so it cannot go with {counts}");
    *repeated = *data;
    TRY(count_copies(job, data, &repeated->rows));
    TRY(require_memory(job, (double)repeated->rows * (8.0 * data->x_columns + 16.0 * data->y_columns + WORK_BYTES),
                       "the rows, repeated by their counts"));
    for (int i = 0; i < COUNT_OF(plain); i++)
        TRY(repeat_array(pool, data, repeated->rows, plain[i].bytes, plain[i].bytes, plain[i].array));
    repeated->x_matrix.stride = data->x_columns;
    return repeat_array(pool, data, repeated->rows, x_bytes * (size_t)data->x_columns,
                        x_bytes * (size_t)data->x_matrix.stride, &repeated->x_matrix.values);
}

static mixkde_status fold_labels(const mixkde_data *data, fit_result *result) {
    mixkde_result *view = &result->view;
    const int64_t groups = view->groups;
    int32_t *labels;
    double *memberships = NULL;
    ALLOC(&result->arrays, labels, data->rows);
    if (view->memberships)
        ALLOC(&result->arrays, memberships, data->rows * groups);
    for (int64_t row = 0, first = 0; row < data->rows; first += copies_of(data, row++)) {
        labels[row] = copies_of(data, row) ? view->labels[first] : MIXKDE_DROPPED;
        for (int64_t g = 0; memberships && g < groups; g++)
            memberships[row * groups + g] = labels[row] < 0 ? NAN : view->memberships[first * groups + g];
    }
    pool_drop(&result->arrays, view->labels);
    pool_drop(&result->arrays, view->memberships);
    view->labels = labels;
    view->memberships = memberships;
    view->rows = data->rows;
    return MIXKDE_OK;
}

mixkde_status fold_rows(const mixkde_data *data, fit_result *result) {
    double *weights;
    TRY(fold_labels(data, result));
    ALLOC(&result->arrays, weights, data->rows);
    for (int64_t row = 0; row < data->rows; row++) {
        weights[row] = (double)copies_of(data, row) * (data->weights ? data->weights[row] : 1);
        result->view.rows_dropped +=
            isnan(data->counts[row]) != 0; /* a line without a count is at least one lost row */
    }
    result->seen.weights = weights;
    return MIXKDE_OK;
}
