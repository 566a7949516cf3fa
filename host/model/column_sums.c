#include "host/model/column_sums.h"

#include <float.h>

enum {
    MOST_SUMMED_PARTS = 32,
    LEAST_SUMMED_ROWS = 4096,
    MOST_PART_VALUES = 1 << 21,
    SCALED_ROWS = 64,
    LINE_VALUES = 16
};

typedef struct summing {
    const mixkde_matrix *x;
    const row_groups *grouping;
    int64_t d, groups;
    double *per_unit;
    double *pivot; /* groups by d: a row of each, so that an offset costs no digits */
} summing;

static double weight_of(const summing *work, int64_t row) {
    const int32_t label = work->grouping->labels[row];
    return label < 1 || label > work->groups ? 0 : work->grouping->weights ? work->grouping->weights[row] : 1;
}

static double finite_or_zero(double value) {
    return isfinite(value) ? value : 0;
}

static mixkde_status choose_pivots(const summing *work, double *unit) {
    SCOPED_POOL(pool);
    const int64_t d = work->d, rows = work->grouping->rows;
    bool *found;
    ALLOC_ZEROED(&pool, found, work->groups);
    for (int64_t row = 0, left = work->groups; row < rows && left; row++)
        if (weight_of(work, row) > 0 && !found[work->grouping->labels[row] - 1]) {
            read_values(work->x, row, 0, d, work->pivot + (work->grouping->labels[row] - 1) * d);
            found[work->grouping->labels[row] - 1] = true;
            left--;
        }
    for (int64_t k = 0; k < d; k++) {
        double largest = 0;
        for (int64_t row = 0; row < rows; row += rows / SCALED_ROWS + 1)
            if (weight_of(work, row) > 0)
                largest = fmax(largest, fabs(finite_or_zero(matrix_value(work->x, row, k))));
        for (int64_t g = 0; g < work->groups; g++)
            largest = fmax(largest, fabs(finite_or_zero(work->pivot[g * d + k])));
        unit[k] = largest > 0 ? ldexp(1, GREATER(ilogb(largest), DBL_MIN_EXP)) : 1;
        work->per_unit[k] = 1 / unit[k];
        for (int64_t g = 0; g < work->groups; g++)
            work->pivot[g * d + k] = finite_or_zero(work->pivot[g * d + k]) * work->per_unit[k];
    }
    return MIXKDE_OK;
}

/* `part` has each group's weights, sums and squares about its pivot, and then room for a row. */
static void add_rows(const summing *work, int64_t first, int64_t end, double *part) {
    const int64_t d = work->d;
    for (int64_t row = first; row < end; row++) {
        const double weight = weight_of(work, row);
        if (weight == 0)
            continue;
        const int64_t g = work->grouping->labels[row] - 1;
        const double *values = matrix_part(work->x, row, 0, d, part + 3 * work->groups * d),
                     *pivot = work->pivot + g * d, *per_unit = work->per_unit;
        double *own = part + 3 * g * d;
#pragma omp simd
        for (int64_t k = 0; k < d; k++) {
            const double step = values[k] * per_unit[k] - pivot[k], known = fabs(step) <= DBL_MAX ? step : 0;
            own[k] += fabs(step) <= DBL_MAX ? weight : 0;
            own[d + k] += weight * known;
            own[2 * d + k] += weight * known * known;
        }
    }
}

mixkde_status sum_columns(const job_state *job, memory_pool *pool, const mixkde_matrix *x, int32_t columns,
                          const row_groups *grouping, int32_t groups, column_sums *sums) {
    SCOPED_POOL(scratch);
    const int64_t d = columns, cells = groups * d, rows = grouping->rows, stride = 3 * cells + d + LINE_VALUES,
                  parts = GREATER(
                      LESSER(LESSER(rows / LEAST_SUMMED_ROWS, MOST_PART_VALUES / stride), MOST_SUMMED_PARTS), 2);
    summing work = {x, grouping, d, groups, NULL, NULL};
    double *partial;
    ALLOC(&scratch, work.per_unit, d);
    ALLOC_ZEROED(&scratch, work.pivot, cells);
    ALLOC_ZEROED(&scratch, partial, parts * stride);
    ALLOC(pool, sums->weight, 3 * cells + d);
    *sums = (column_sums){sums->weight, sums->weight + cells, sums->weight + 2 * cells, sums->weight + 3 * cells};
    TRY(choose_pivots(&work, sums->unit));
#pragma omp parallel for num_threads(job->run.threads) if (rows * d > THREADED_VALUES)
    for (int64_t part = 0; part < parts; part++)
        add_rows(&work, part * rows / parts, (part + 1) * rows / parts, partial + part * stride);
    for (int64_t part = 1; part < parts; part++)
        for (int64_t i = 0; i < 3 * cells; i++)
            partial[i] += partial[part * stride + i];
    for (int64_t cell = 0; cell < cells; cell++) {
        const double *own = partial + 3 * (cell / d) * d + cell % d, shift = own[d] / own[0];
        sums->weight[cell] = own[0];
        sums->mean[cell] = work.pivot[cell] + shift;
        sums->squares[cell] = fmax(own[2 * d] - shift * own[d], 0);
    }
    return MIXKDE_OK;
}
