#include "host/inference/parametric.h"

#include "host/base/algebra.h"
#include "host/devices/passes.h"
#include "host/geometry/axes.h"

#include <string.h>

enum { SCORED_ROWS = 256 };

void add_parameters(parametric_model *model, int term, int32_t group, int32_t count) {
    for (int32_t i = 0; i < count; i++)
        model->parameters[model->count++] = (model_parameter){(int16_t)term, (int16_t)group};
}

int32_t count_free(const parametric_model *model, unsigned terms) {
    int32_t count = 0;
    for (int32_t p = 0; p < model->count; p++)
        count += (int32_t)(terms >> model->parameters[p].term & 1);
    return count;
}

mixkde_status start_point(memory_pool *pool, const parametric_model *model, const likelihood_rows *rows,
                          model_point *point) {
    int64_t most_entries = 0;
    *point = (model_point){.model = model, .groups = rows->groups, .per_group = numbers_per_group(rows)};
    ALLOC(pool, point->index, model->count);
    for (int32_t p = 0; p < model->count; p++)
        if (model->terms >> model->parameters[p].term & 1) {
            point->index[point->free++] = p;
            point->parts |= model->table[model->parameters[p].term].parts;
            most_entries += (int64_t)point->per_group * (model->parameters[p].group == EVERY_GROUP ? rows->groups : 1);
        }
    ALLOC(pool, point->values, model->count);
    ALLOC(pool, point->numbers, (int64_t)point->groups * point->per_group);
    ALLOC(pool, point->room, (int64_t)point->groups * point->per_group);
    ALLOC(pool, point->entries, most_entries);
    move_point(point, model->values, NULL, 0);
    find_jacobian(point);
    return MIXKDE_OK;
}

void move_point(model_point *point, const double *from, const double *step, double length) {
    memcpy(point->values, from, (size_t)point->model->count * sizeof *from);
    for (int32_t column = 0; step && column < point->free; column++)
        point->values[point->index[column]] += length * step[column];
    for (int32_t g = 0; g < point->groups; g++)
        point->model->expand(point->model, point->values, g, point->numbers + (int64_t)g * point->per_group);
}

void find_jacobian(model_point *point) {
    const double step = 1e-6;
    point->entry_count = 0;
    for (int32_t column = 0; column < point->free; column++) {
        const int32_t group = point->model->parameters[point->index[column]].group;
        double *value = &point->values[point->index[column]];
        const double kept = *value;
        *value += step;
        for (int32_t g = GREATER(group, 0); g < (group == EVERY_GROUP ? point->groups : group + 1); g++) {
            point->model->expand(point->model, point->values, g, point->room);
            for (int32_t k = 0, number = g * point->per_group; k < point->per_group; k++, number++)
                if (point->room[k] != point->numbers[number])
                    point->entries[point->entry_count++] =
                        (jacobian_entry){number, column, (point->room[k] - point->numbers[number]) / step};
        }
        *value = kept;
    }
}

mixkde_status find_gradient(const job_state *job, const model_point *point, const likelihood_rows *rows, double *total,
                            double *gradient) {
    TRY(run_likelihood(job, &(likelihood_request){*rows, point->numbers, point->parts, .gradient = point->room},
                       total));
    memset(gradient, 0, (size_t)point->free * sizeof *gradient);
    for (const jacobian_entry *entry = point->entries; entry < point->entries + point->entry_count; entry++)
        gradient[entry->column] += entry->slope * point->room[entry->number];
    return MIXKDE_OK;
}

mixkde_status find_memberships(const job_state *job, const model_point *point, const likelihood_rows *rows,
                               double *memberships) {
    return run_likelihood(job, &(likelihood_request){*rows, point->numbers, point->parts, .memberships = memberships},
                          &(double){0});
}

/* The entries of number k run from start[k] to start[k + 1]. */
typedef struct sorted_jacobian {
    int32_t *start;
    jacobian_entry *entries;
} sorted_jacobian;

static mixkde_status sort_jacobian(memory_pool *pool, const model_point *point, sorted_jacobian *sorted) {
    const int32_t numbers = point->groups * point->per_group;
    ALLOC_ZEROED(pool, sorted->start, numbers + 2);
    ALLOC(pool, sorted->entries, point->entry_count);
    for (int32_t e = 0; e < point->entry_count; e++)
        sorted->start[point->entries[e].number + 2]++;
    for (int32_t k = 1; k <= numbers; k++)
        sorted->start[k + 1] += sorted->start[k];
    for (int32_t e = 0; e < point->entry_count; e++)
        sorted->entries[sorted->start[point->entries[e].number + 1]++] = point->entries[e];
    return MIXKDE_OK;
}

/* From a row's scores by the numbers to those by the columns, times the root of its weight. */
static void chain_row(const sorted_jacobian *jacobian, const likelihood_rows *rows, int64_t row, const double *score,
                      double *chained) {
    const int32_t leading = leading_numbers(rows), scores = scores_per_group(rows), per_group = numbers_per_group(rows);
    const double root = sqrt(row_weight(rows, row));
    for (int32_t g = 0; g < rows->groups; g++)
        for (int32_t k = 0; k < scores; k++, score++) {
            const int32_t number =
                g * per_group + (k < leading || !rows->edges ? k : leading + rows->edges[2 * row + k - leading]);
            for (int32_t e = jacobian->start[number]; *score != 0 && e < jacobian->start[number + 1]; e++)
                chained[jacobian->entries[e].column] += root * *score * jacobian->entries[e].slope;
        }
}

static likelihood_rows rows_from(likelihood_rows rows, int64_t first, int32_t most) {
    rows.n = (int32_t)LESSER(rows.n - first, most);
    rows.x += first * rows.d;
    rows.weights = rows.weights ? rows.weights + first : NULL;
    rows.edges = rows.edges ? rows.edges + 2 * first : NULL;
    rows.priors = rows.priors ? rows.priors + first * rows.groups : NULL;
    return rows;
}

mixkde_status find_information(const job_state *job, const model_point *point, const likelihood_rows *rows,
                               double *information) {
    SCOPED_POOL(pool);
    const int32_t columns = padded_axes(point->free);
    const int64_t per_row = (int64_t)rows->groups * scores_per_group(rows), count = point->free;
    sorted_jacobian jacobian;
    double *scores, *chained, *product;
    TRY(sort_jacobian(&pool, point, &jacobian));
    ALLOC(&pool, scores, SCORED_ROWS * per_row);
    ALLOC(&pool, chained, (int64_t)SCORED_ROWS * columns);
    ALLOC(&pool, product, count * columns);
    memset(information, 0, (size_t)(count * count) * sizeof *information);
    for (int64_t first = 0; first < rows->n; first += SCORED_ROWS) {
        const likelihood_rows some = rows_from(*rows, first, SCORED_ROWS);
        TRY(job->cpu->likelihood_pass(
            &job->run, &(likelihood_request){some, point->numbers, point->parts, .scores = scores}, &(double){0}));
        memset(chained, 0, (size_t)some.n * columns * sizeof *chained);
        for (int64_t row = 0; row < some.n; row++)
            chain_row(&jacobian, &some, row, scores + row * per_row, chained + row * columns);
        TRY(job->cpu->multiply(
            &job->run, &(product_request){chained, chained, 1, columns, point->free, some.n, columns, product}));
        for (int64_t a = 0; a < count; a++)
            for (int64_t b = 0; b < count; b++)
                information[a * count + b] += product[a * columns + b];
    }
    return MIXKDE_OK;
}

mixkde_status factor_information(const job_state *job, const model_point *point, const likelihood_rows *rows,
                                 double precision, double *factor, bool *usable) {
    const int64_t count = point->free;
    double trace = 0;
    TRY(find_information(job, point, rows, factor));
    for (int64_t i = 0; i < count * count; i++)
        factor[i] *= precision;
    for (int32_t a = 0; a < count; a++)
        trace += factor[a * count + a] = factor[a * count + a] * (1 + 1e-10) + prior_precision(point, a);
    const mixkde_status status = isfinite(trace) ? cholesky_factor(factor, point->free, count) : MIXKDE_ERR_INPUT;
    *usable = status == MIXKDE_OK;
    return status == MIXKDE_ERR_INPUT ? MIXKDE_OK : status;
}
