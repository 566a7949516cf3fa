#include "host/geometry/ties.h"

#include "host/base/random.h"
#include "host/geometry/indicators.h"
#include "host/geometry/row_order.h"

static mixkde_status sort_coordinate(const job_state *job, const point_set *points, const int32_t *rows, int32_t count,
                                     int32_t k, double *values, int32_t *order) {
    for (int32_t i = 0; i < count; i++) {
        values[i] = coordinate_of(points, rows ? rows[i] : i, k);
        if (order)
            order[i] = i;
    }
    return job->cpu->sort(&job->run, values, order, count);
}

/* Whether the points fill so much of the lattice of their coordinates' values that many must share a place. */
static mixkde_status fills_lattice(const job_state *job, const point_set *points, const int32_t *rows, int32_t count,
                                   int32_t distinct, double *values, bool *fills) {
    double places = 1;
    *fills = points->d > 1 || distinct < MOST_LEVELS_ON_A_LINE;
    for (int32_t k = 0; k < points->d && *fills; k++) {
        int32_t levels = 1;
        TRY(sort_coordinate(job, points, rows, count, k, values, NULL));
        for (int32_t i = 1; i < count; i++)
            levels += values[i] != values[i - 1];
        places *= levels;
        *fills = places <= (double)PLACES_PER_POINT * distinct;
    }
    return MIXKDE_OK;
}

mixkde_status thin_repeats(const job_state *job, const point_set *points, int32_t *rows, int32_t *count) {
    SCOPED_POOL(pool);
    int32_t distinct = 0, kept = 0;
    double *values;
    bool by_chance = false;
    ALLOC(&pool, values, *count);
    for (int32_t first = 0, end; first < *count; first = end) {
        end = end_of_copies(points, rows, *count, first);
        values[distinct++] = end - first;
    }
    if (distinct == *count)
        return MIXKDE_OK;
    TRY(job->cpu->sort(&job->run, values, NULL, distinct));
    const int32_t usual = (int32_t)values[distinct / 2];
    if (usual > 1)
        TRY(fills_lattice(job, points, rows, *count, distinct, values, &by_chance));
    if (usual == 1 || by_chance)
        return MIXKDE_OK;
    for (int32_t first = 0, end; first < *count; first = end) {
        end = end_of_copies(points, rows, *count, first);
        for (int32_t copy = 0; copy < GREATER((end - first + usual / 2) / usual, 1); copy++)
            rows[kept++] = rows[first + copy];
    }
    *count = kept;
    return MIXKDE_OK;
}

/* The values first .. end of a sorted coordinate are equal. On a lattice this gives the step. A spike among continuous
 * values, as of zeros, gets about the density of its surroundings. */
static double width_of(const double *sorted, int32_t n, int32_t first, int32_t end) {
    const int32_t beyond = (end - first) / 3;
    const double below = first > 0 ? sorted[first] - sorted[GREATER(first - 1 - beyond, 0)] : INFINITY,
                 above = end < n ? sorted[LESSER((int64_t)end + beyond, n - 1)] - sorted[first] : INFINITY;
    return first == 0 && end == n ? 0 : fmin(below, above);
}

static void measure_spreads(const double *x, int32_t n, int32_t d, double *means, double *spreads) {
    for (int64_t row = 0; row < n; row++)
        for (int32_t k = 0; k < d; k++)
            means[k] += (x[row * d + k] - x[k]) / n;
    for (int64_t row = 0; row < n; row++)
        for (int32_t k = 0; k < d; k++)
            spreads[k] += (x[row * d + k] - x[k] - means[k]) * (x[row * d + k] - x[k] - means[k]) / n;
    for (int32_t k = 0; k < d; k++)
        spreads[k] = sqrt(spreads[k]);
}

/* A gap that dwarfs the other coordinates is a real one, so no value is spread across it. After standardizing, its
 * size shows only how rare a value is. */
static double widest_interval(const job_state *job, const double *spreads, int32_t d, int32_t k) {
    double other = 0;
    for (int32_t each = 0; each < d; each++)
        other = each == k ? other : fmax(other, spreads[each]);
    return other > 0 && !job->options.standardize ? WIDEST_TIE * other : INFINITY;
}

mixkde_status spread_ties(const job_state *job, double *x, int32_t n, int32_t d, double *added) {
    SCOPED_POOL(pool);
    double *values, *spreads;
    int32_t *order;
    ALLOC(&pool, values, n);
    ALLOC(&pool, order, n);
    ALLOC_ZEROED(&pool, spreads, 2 * (int64_t)d);
    measure_spreads(x, n, d, spreads + d, spreads);
    const bool measured = has_measurements(&PLAIN_POINTS(x, n, d, 0));
    *added = 0;
    for (int32_t k = 0; k < d; k++) {
        random_stream stream = random_start(job->options.seed, USE_TIES, (uint64_t)k);
        const double widest = widest_interval(job, spreads, d, k);
        int32_t indicators = 0;
        double variance = 0;
        if (measured)
            TRY(spread_indicators(job, PLAIN_POINTS(x, n, d, 0), k, spreads, widest, &indicators));
        if (indicators) {
            *added += 0.25 * indicators / d; /* as for 0/1 columns */
            k += indicators - 1;
            continue;
        }
        TRY(sort_coordinate(job, &PLAIN_POINTS(x, n, d, 0), NULL, n, k, values, order));
        for (int32_t first = 0, end = 0; first < n; first = end) {
            while (end < n && values[end] == values[first])
                end++;
            const double width = end - first > 1 ? fmin(width_of(values, n, first, end), widest) : 0;
            for (int32_t i = first; i < end && width > 0; i++)
                x[(int64_t)order[i] * d + k] += width * (random_uniform(&stream) - 0.5);
            variance += width * width / 12 * (end - first) / n;
        }
        *added += variance > 0 ? variance / (variance + spreads[k] * spreads[k]) / d : 0;
    }
    return MIXKDE_OK;
}
