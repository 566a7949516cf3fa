#include "host/geometry/axes.h"

#include "host/base/algebra.h"
#include "host/base/random.h"
#include "host/devices/passes.h"
#include "host/geometry/points.h"
#include "kernels/filter.h"

#include <string.h>

mixkde_status project_points(const job_state *job, const principal_axes *axes, const point_set *points,
                             double *projected) {
    const int64_t d = axes->d;
    if (axes->axes)
        return run_projection(
            job, points,
            &(projection_request){axes->centre, axes->axes, axes->scale, FARTHEST_PROJECTION, axes->count, projected});
#pragma omp parallel for num_threads(job->run.threads) if (points->n * d > THREADED_VALUES)
    for (int64_t point = 0; point < points->n; point++) {
        const double *x = read_point(points, point, projected + point * d);
        for (int64_t k = 0; k < d; k++)
            projected[point * d + k] = clipped((x[k] - axes->centre[k]) * axes->scale);
    }
    return MIXKDE_OK;
}

static double unit_scale(const point_set *points, const double *centre) {
    double radii[63] = {0}, farthest = 0;
    const int32_t judged = LESSER(points->n, COUNT_OF(radii));
    for (int64_t i = 0; i < judged; i++)
        radii[i] = sqrt(squared_distance(point_at(points, i * points->n / judged), centre, points->d));
    const double median = median_in_place(radii, judged);
    for (int32_t row = 0; median == 0 && row < points->n; row++)
        farthest = fmax(farthest, sqrt(squared_distance(point_at(points, row), centre, points->d)));
    return median > 0 ? 1 / median : farthest > 0 ? 1 / farthest : 1;
}

typedef struct subspace {
    const job_state *job;
    const point_set *points;
    principal_axes trial; /* its count is padded */
    int32_t used;
    double *weights, weight; /* far points count less, so that an outlier gets no axis of its own */
    double *scores, *weighted, *rows, *means;
    double variance; /* of all coordinates together */
} subspace;

static mixkde_status weigh_points(memory_pool *pool, subspace *space) {
    const point_set *points = space->points;
    const principal_axes *axes = &space->trial;
    double *mean;
    ALLOC_ZEROED(pool, mean, points->d);
    for (int32_t row = 0; row < points->n; row++) {
        const double *x = point_at(points, row),
                     radius = sqrt(squared_distance(x, axes->centre, points->d)) * axes->scale,
                     pulled = fmin(radius, FARTHEST_AXIS_POINT),
                     weight = radius > pulled ? pulled / radius * pulled / radius : 1;
        space->weight += space->weights[row] = weight;
        space->variance += pulled * pulled;
        for (int32_t k = 0; k < points->d; k++)
            mean[k] += weight * (x[k] - axes->centre[k]) * axes->scale;
    }
    for (int32_t k = 0; k < points->d; k++)
        space->variance -= mean[k] * mean[k] / space->weight;
    return MIXKDE_OK;
}

/* Makes the trial axes orthonormal, and scores the points on them. The weighted scores add to 0. */
static mixkde_status score_points(const subspace *space) {
    const int64_t d = space->trial.d, columns = space->trial.count;
    for (int64_t i = 0; i < space->used * d; i++)
        space->rows[i] = space->trial.axes[i % d * columns + i / d];
    TRY(orthonormalise(space->rows, space->used, space->trial.d));
    for (int64_t i = 0; i < columns * d; i++)
        space->trial.axes[i] = i % columns < space->used ? space->rows[i % columns * d + i / columns] : 0;
    TRY(project_points(space->job, &space->trial, space->points, space->scores));
    memset(space->means, 0, (size_t)columns * sizeof *space->means);
    for (int64_t row = 0; row < space->points->n; row++)
        for (int64_t a = 0; a < columns; a++)
            space->means[a] += space->weights[row] / space->weight * space->scores[row * columns + a];
    for (int64_t row = 0; row < space->points->n; row++)
        for (int64_t a = 0; a < columns; a++)
            space->weighted[row * columns + a] =
                space->weights[row] * (space->scores[row * columns + a] - space->means[a]);
    return run_advance(&space->job->run, 0);
}

/* Noise of one variance gives eigenvalues up to the edge of Marchenko and Pastur (1967). */
static int32_t count_signals(const subspace *space, const double *values) {
    const double d = space->trial.d, n = space->points->n;
    double rest = space->variance;
    int32_t count = 0;
    while (count < space->used && values[count] > rest / (d - count) * pow(1 + sqrt((d - count) / n), 2) &&
           values[count] > 1e-14 * values[0])
        rest -= values[count++];
    return count;
}

/* The Rayleigh-Ritz step. */
static mixkde_status turn_axes(memory_pool *pool, const subspace *space, int32_t least, principal_axes *axes) {
    SCOPED_POOL(scratch);
    const job_state *job = space->job;
    const int32_t columns = space->trial.count;
    double *square, *values, *turn;
    ALLOC(&scratch, square, (int64_t)columns * columns);
    ALLOC(&scratch, values, columns);
    TRY(job->cpu->multiply(&job->run, &(product_request){space->scores, space->weighted, 1, columns, columns,
                                                         space->points->n, columns, square}));
    TRY(symmetric_eigen(square, columns, values));
    const int32_t signals = count_signals(space, values);
    axes->count = LESSER(GREATER(signals + 1, least), axes->count);
    const int32_t kept = padded_axes(axes->count);
    ALLOC_ZEROED(&scratch, turn, (int64_t)columns * kept);
    ALLOC(pool, axes->axes, (int64_t)axes->d * kept);
    for (int64_t a = 0; a < axes->count; a++)
        for (int64_t b = 0; b < columns; b++)
            turn[b * kept + a] = square[a * columns + b];
    return job->cpu->multiply(
        &job->run, &(product_request){space->trial.axes, turn, columns, 1, axes->d, columns, kept, axes->axes});
}

mixkde_status find_axes(const job_state *job, memory_pool *pool, const point_set *points, int32_t least, int32_t most,
                        principal_axes *axes) {
    SCOPED_POOL(scratch);
    const int32_t d = points->d, columns = padded_axes(LESSER(most, d));
    *axes = (principal_axes){.d = d, .count = LESSER(most, d)};
    ALLOC(pool, axes->centre, d);
    filter_centre(points, axes->centre);
    axes->scale = unit_scale(points, axes->centre);
    if (d <= least)
        return MIXKDE_OK;
    subspace space = {.job = job, .points = points, .trial = *axes, .used = LESSER(columns, d)};
    random_stream stream = random_start(0, USE_SUBSAMPLE, 1);
    space.trial.count = columns;
    ALLOC(&scratch, space.trial.axes, (int64_t)d * columns);
    ALLOC(&scratch, space.rows, (int64_t)d * columns);
    ALLOC(&scratch, space.weights, points->n);
    ALLOC(&scratch, space.scores, (int64_t)points->n * columns);
    ALLOC(&scratch, space.weighted, (int64_t)points->n * columns);
    ALLOC(&scratch, space.means, columns);
    TRY(weigh_points(&scratch, &space));
    for (int64_t i = 0; i < (int64_t)d * columns; i++)
        space.trial.axes[i] = random_uniform(&stream) - 0.5;
    TRY(score_points(&space));
    for (int step = 0; space.used < d && step < POWER_STEPS; step++) {
        TRY(job->cpu->multiply(
            &job->run, &(product_request){points->x, space.weighted, 1, d, d, points->n, columns, space.trial.axes}));
        TRY(score_points(&space));
    }
    return turn_axes(pool, &space, least, axes);
}

mixkde_status leading_axes(memory_pool *pool, const principal_axes *axes, int32_t count, principal_axes *leading) {
    const int64_t columns = padded_axes(count);
    *leading = (principal_axes){.d = axes->d, .count = count, .scale = axes->scale};
    ALLOC(pool, leading->centre, axes->d);
    memcpy(leading->centre, axes->centre, (size_t)axes->d * sizeof *axes->centre);
    if (axes->axes)
        ALLOC_ZEROED(pool, leading->axes, axes->d * columns);
    for (int64_t k = 0; axes->axes && k < axes->d; k++)
        memcpy(leading->axes + k * columns, axes->axes + k * padded_axes(axes->count),
               (size_t)count * sizeof *axes->axes);
    return MIXKDE_OK;
}
