#include "host/density/by_group.h"

#include "host/devices/passes.h"

mixkde_status split_by_group(job_state *job, memory_pool *pool, const double *column, int64_t stride,
                             const int32_t *labels, int64_t rows, int32_t groups, value_sample *samples) {
    SCOPED_POOL(scratch);
    int64_t *next;
    double *values;
    ALLOC_ZEROED(&scratch, next, (int64_t)groups + 2);
    for (int64_t row = 0; row < rows; row++)
        if (labels[row] > 0 && !isnan(column[row * stride]))
            next[labels[row] + 1]++;
    for (int32_t g = 1; g <= groups; g++)
        next[g + 1] += next[g];
    ALLOC(pool, values, next[groups + 1]);
    for (int64_t row = 0; row < rows; row++)
        if (labels[row] > 0 && !isnan(column[row * stride]))
            values[next[labels[row]]++] = column[row * stride];
    for (int32_t g = 0; g < groups; g++)
        samples[g] = sample_of(job, values + next[g], NULL, next[g + 1] - next[g]);
    return MIXKDE_OK;
}

/* Each sort is stable, so the last decides first. */
static mixkde_status order_ties(const job_state *job, const response_column *column, const int32_t *rows,
                                sorted_rows *sorted) {
    for (int key = column->weights ? 0 : 1; key < 3; key++) {
        for (int32_t i = 0; i < sorted->count; i++) {
            const int64_t row = rows ? rows[sorted->places[i]] : sorted->places[i];
            sorted->values[i] = key == 0   ? column->weights[row]
                                : key == 1 ? column->observed && !column->observed[row]
                                           : column->values[row * column->stride] + 0.0;
        }
        TRY(run_sort(job, sorted->values, sorted->places, sorted->count));
    }
    return MIXKDE_OK;
}

mixkde_status sort_by_value(const job_state *job, memory_pool *pool, const response_column *column, const int32_t *rows,
                            int32_t count, sorted_rows *sorted) {
    ALLOC(pool, sorted->values, count);
    ALLOC(pool, sorted->places, count);
#pragma omp parallel for num_threads(job->run.threads) if (count > THREADED_GATHERS)
    for (int32_t i = 0; i < count; i++)
        sorted->values[i] = column->values[(rows ? rows[i] : i) * column->stride] + 0.0;
    int32_t kept = 0;
    for (int32_t i = 0; i < count; i++) {
        const double value = sorted->values[i];
        sorted->values[kept] = value;
        sorted->places[kept] = i;
        kept += !isnan(value);
    }
    sorted->count = kept;
    return column->weights || column->observed ? order_ties(job, column, rows, sorted)
                                               : run_sort(job, sorted->values, sorted->places, sorted->count);
}

/* Room for a group's rows, which `count` counts as they are added. */
typedef struct response_writer {
    int64_t count;
    double *values, *weights;
    double total, squares; /* of the weights */
    bool *observed;
} response_writer;

static mixkde_status start_writer(memory_pool *pool, int64_t room, bool weighted, bool censored,
                                  response_writer *writer) {
    *writer = (response_writer){0};
    ALLOC(pool, writer->values, room);
    if (weighted)
        ALLOC(pool, writer->weights, room);
    if (censored)
        ALLOC(pool, writer->observed, room);
    return MIXKDE_OK;
}

static inline void add_row(response_writer *writer, const response_column *column, int64_t row, double value,
                           double membership) {
    const double weight = membership * (column->weights ? column->weights[row] : 1);
    writer->total += weight;
    writer->squares += weight * weight;
    if (writer->weights)
        writer->weights[writer->count] = weight;
    if (writer->observed)
        writer->observed[writer->count] = column->observed[row];
    writer->values[writer->count++] = value;
}

static void finish_writer(const response_writer *writer, group_response *response) {
    const int64_t count = writer->count;
    const double precision = count ? writer->total / writer->squares : 1;
    scale_values(writer->weights, writer->weights ? count : 0, precision);
    response->rows = (value_sample){writer->values,
                                    writer->weights,
                                    count,
                                    count ? writer->values[0] : INFINITY,
                                    count ? writer->values[count - 1] : -INFINITY,
                                    precision * writer->total,
                                    .sorted = true,
                                    .owned = true};
    response->observed = writer->observed;
}

mixkde_status split_responses(job_state *job, memory_pool *pool, const response_column *column, const int32_t *labels,
                              int32_t groups, group_response *responses) {
    SCOPED_POOL(scratch);
    response_writer *writers;
    sorted_rows sorted;
    ALLOC_ZEROED(&scratch, writers, (int64_t)groups + 1);
    TRY(sort_by_value(job, &scratch, column, NULL, (int32_t)column->rows, &sorted));
    for (int32_t i = 0; i < sorted.count; i++)
        writers[GREATER(labels[sorted.places[i]], 0)].count++;
    for (int32_t g = 1; g <= groups; g++)
        TRY(start_writer(pool, writers[g].count, column->weights, column->observed, &writers[g]));
    for (int32_t i = 0; i < sorted.count; i++)
        if (labels[sorted.places[i]] > 0)
            add_row(&writers[labels[sorted.places[i]]], column, sorted.places[i], sorted.values[i], 1);
    for (int32_t g = 0; g < groups; g++)
        finish_writer(&writers[g + 1], &responses[g]);
    return MIXKDE_OK;
}

mixkde_status weigh_response(memory_pool *pool, const response_column *column, const int32_t *rows,
                             const sorted_rows *sorted, const double *memberships, int64_t stride,
                             group_response *response, int32_t **taken) {
    response_writer writer;
    int64_t count = 0;
    ALLOC(pool, *taken, sorted->count);
    for (int32_t i = 0; i < sorted->count; i++) {
        (*taken)[count] = i;
        count += memberships[i * stride] >= LEAST_MEMBERSHIP;
    }
    TRY(start_writer(pool, count, true, column->observed, &writer));
    const bool by_row = column->weights || column->observed;
    for (int64_t k = 0; k < count; k++) {
        const int32_t i = (*taken)[k], row = !by_row ? 0 : rows ? rows[sorted->places[i]] : sorted->places[i];
        add_row(&writer, column, row, sorted->values[i], memberships[i * stride]);
    }
    int64_t last = count - 1;
    while (column->observed && last >= 0 && memberships[(*taken)[last] * stride] < FOLLOWED_MEMBERSHIP)
        last--;
    if (column->observed && last >= 0 && !writer.observed[last])
        censor_after(writer.values[last], count, writer.values, writer.observed);
    finish_writer(&writer, response);
    return MIXKDE_OK;
}
