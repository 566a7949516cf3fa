#include "host/geometry/sift/sketch.h"

#include "host/base/algebra.h"
#include "host/base/random.h"
#include "host/devices/passes.h"
#include "host/geometry/axes.h"
#include "host/geometry/covariates.h"
#include "host/geometry/points.h"

#include <float.h>

enum { LEAST_COUNT = 16, MOST_COUNT = 256 };

typedef struct sketch_basis {
    int32_t d, count;
    const double *centre;
    double *axes; /* d by count; the last column is 0, and its place in a sketch takes the length of the rest */
    double drift; /* the most that a projection differs from one on exactly orthonormal axes, for a unit vector */
} sketch_basis;

static mixkde_status sample_points(memory_pool *pool, const point_set *points, int32_t count, uint64_t key,
                                   point_set *sample) {
    int32_t *rows;
    random_stream stream = random_start(0, USE_SUBSAMPLE, key);
    count = LESSER(count, points->n);
    ALLOC(pool, rows, count);
    random_rows(&stream, points->n, count, rows);
    return gather_points(pool, points, rows, count, sample);
}

/* By Gershgorin's theorem each singular value is within `defect` of 1, and so the axes are within that of orthonormal
 * ones. The rest is the rounding of this product and of a projection. */
static mixkde_status bound_drift(job_state *job, sketch_basis *basis) {
    SCOPED_POOL(pool);
    const int32_t count = basis->count;
    double *square, defect = 0;
    ALLOC(&pool, square, (int64_t)count * count);
    TRY(job->cpu->multiply(&job->run,
                           &(product_request){basis->axes, basis->axes, 1, count, count, basis->d, count, square}));
    for (int32_t a = 0; a < count - 1; a++) {
        double sum = 0;
        for (int32_t b = 0; b < count; b++)
            sum += fabs(square[a * count + b] - (a == b));
        defect = sum <= 1 ? fmax(defect, sum) : INFINITY;
    }
    basis->drift = defect + (basis->d + 4.0) * count * 0x1p-51;
    return MIXKDE_OK;
}

/* The leading axes are mixed at random. That gives the coordinates one spread, which suits a lattice of one step. */
static mixkde_status make_basis(job_state *job, memory_pool *pool, const principal_axes *principal, int32_t count,
                                sketch_basis *basis) {
    SCOPED_POOL(scratch);
    const int64_t d = principal->d, used = count - 1;
    double *mix, *rows, *turned;
    *basis = (sketch_basis){.d = principal->d, .count = count, .centre = principal->centre};
    ALLOC(pool, basis->axes, d * count);
    ALLOC(&scratch, mix, used * count);
    ALLOC(&scratch, rows, used * d);
    ALLOC(&scratch, turned, d * count);
    random_stream stream = random_start(0, USE_SUBSAMPLE, 2);
    for (int64_t i = 0; i < used * count; i++)
        mix[i] = random_uniform(&stream) - 0.5;
    TRY(job->cpu->multiply(&job->run, &(product_request){principal->axes, mix, padded_axes(principal->count), 1,
                                                         principal->d, count - 1, count, turned}));
    for (int64_t i = 0; i < used * d; i++) /* the nudge completes the axes of points that span fewer */
        rows[i] = turned[i % d * count + i / d] + 1e-7 * (random_uniform(&stream) - 0.5);
    TRY(orthonormalise(rows, count - 1, principal->d));
    for (int64_t i = 0; i < d * count; i++)
        basis->axes[i] = i % count < used ? rows[i % count * d + i / count] : 0;
    return bound_drift(job, basis);
}

static double squared_norm(const double *x, int32_t count) {
    double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(8)
    for (int32_t k = 0; k < count; k++)
        sum += x[k] * x[k];
    return sum;
}

/* `whole` is the row's squared distance from the centre. The length of the rest is the root of a difference, so its
 * error is at most the root of that difference's. */
static double finish_row(const sketch_basis *basis, double whole, double *sketched) {
    const double rest = sqrt(fmax(whole - squared_norm(sketched, basis->count), 0)),
                 doubt = 4 * basis->drift * (1 + basis->drift) * whole;
    sketched[basis->count - 1] = rest;
    return 2 * basis->drift * sqrt(whole) + (doubt < rest * rest ? doubt / rest : sqrt(doubt)) + LEAST_CODE_STEP;
}

/* Returns how far that moves it. */
static double store_row(const point_set *sketched, int64_t row, const double *values) {
    void *to = (void *)point_address(sketched, row);
    if (sketched->x) {
        memcpy(to, values, (size_t)sketched->d * sizeof *values);
        return 0;
    }
    for (int32_t k = 0; k < sketched->d; k++)
        ((float *)to)[k] = (float)values[k];
    return 0x1p-23 * sqrt(squared_norm(values, sketched->d)) + (double)sketched->d * FLT_MIN;
}

static mixkde_status project(job_state *job, memory_pool *pool, const sketch_basis *basis, const point_set *points,
                             point_sketch *sketch) {
    SCOPED_POOL(scratch);
    const int64_t d = basis->d, count = basis->count;
    const double magnitude = 4 * sqrt((double)d) * points->magnitude;
    const mixkde_type type = magnitude > 1e-20 && magnitude < 1e30 ? MIXKDE_FLOAT32 : MIXKDE_FLOAT64;
    char *x;
    const int64_t step = LESSER(batch_rows(job, count, d + count), points->n);
    double *turned, *whole;
    ALLOC(pool, x, points->n * count * value_bytes(type));
    ALLOC(pool, sketch->slack, points->n);
    ALLOC(&scratch, turned, step * count);
    ALLOC(&scratch, whole, step);
    sketch->points = points_in(&(mixkde_matrix){x, count, type}, points->n, basis->count);
    sketch->points.magnitude = magnitude;
    for (int64_t first = 0; first < points->n; first += step) {
        const point_set some = point_range(points, first, (int32_t)LESSER(step, points->n - first));
        TRY(run_projection(job, &some,
                           &(projection_request){basis->centre, basis->axes, 1, INFINITY, basis->count, turned}));
        TRY(run_distance_rows(job, &some, basis->centre, 1, whole));
#pragma omp parallel for num_threads(job->run.threads) if (some.n * count > THREADED_GATHERS)
        for (int64_t row = 0; row < some.n; row++) {
            sketch->slack[first + row] = finish_row(basis, whole[row], turned + row * count);
            sketch->slack[first + row] += store_row(&sketch->points, first + row, turned + row * count);
        }
    }
    return MIXKDE_OK;
}

static mixkde_status principal_of(job_state *job, memory_pool *pool, const point_set *points, int32_t count,
                                  principal_axes *principal) {
    SCOPED_POOL(scratch);
    point_set sample;
    TRY(sample_points(&scratch, points, SKETCH_SAMPLE, 3, &sample));
    return find_axes(job, pool, &sample, count, count, principal);
}

static mixkde_status sketch_on(job_state *job, memory_pool *pool, const point_set *points,
                               const principal_axes *principal, int32_t count, point_sketch *sketch) {
    SCOPED_POOL(scratch);
    sketch_basis basis;
    *sketch = (point_sketch){*points, NULL};
    TRY(make_basis(job, &scratch, principal, count, &basis));
    return basis.drift < 1e-3 ? project(job, pool, &basis, points, sketch) : MIXKDE_OK;
}

mixkde_status make_sketch(job_state *job, memory_pool *pool, const point_set *points, int32_t count,
                          point_sketch *sketch) {
    SCOPED_POOL(scratch);
    principal_axes principal;
    TRY(principal_of(job, &scratch, points, count, &principal));
    return sketch_on(job, pool, points, &principal, count, sketch);
}

/* The participation ratio of the principal variances is one over the mean squared cosine between two differences. */
static double effective_dimension(const point_set *points) {
    enum { TRIALS = 512 };
    random_stream stream = random_start(0, USE_SUBSAMPLE, 4);
    double total = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        int64_t row[4];
        double product = 0, first = 0, second = 0;
        for (int i = 0; i < COUNT_OF(row); i++)
            row[i] = random_below(&stream, points->n);
        for (int32_t k = 0; k < points->d; k++) {
            const double a = coordinate_of(points, row[0], k) - coordinate_of(points, row[1], k),
                         b = coordinate_of(points, row[2], k) - coordinate_of(points, row[3], k);
            product += a * b;
            first += a * a;
            second += b * b;
        }
        total += first > 0 && second > 0 ? product / first * (product / second) : 0;
    }
    return TRIALS / total;
}

/* The first rows of a sample, with the distance from each to its nearest among the others. */
typedef struct sketch_probe {
    point_set sample;
    double nearest[SKETCH_PROBES], *squared;
} sketch_probe;

static int32_t probed_row(const sketch_probe *probe, int64_t index) {
    return (int32_t)(index * probe->sample.n / SKETCH_PROBES);
}

static mixkde_status measure_probes(job_state *job, const sketch_probe *probe, const point_set *points) {
    SCOPED_POOL(pool);
    int32_t rows[SKETCH_PROBES];
    point_set probes;
    for (int32_t i = 0; i < SKETCH_PROBES; i++)
        rows[i] = probed_row(probe, i);
    TRY(gather_points(&pool, points, rows, SKETCH_PROBES, &probes));
    TRY(run_distance_rows(job, points, probes.x, SKETCH_PROBES, probe->squared));
    for (int64_t i = 0; i < SKETCH_PROBES; i++)
        probe->squared[i * points->n + rows[i]] = INFINITY;
    return MIXKDE_OK;
}

/* Of a row, in products of bytes. A sketch that lets f of the m sampled rows seem as near as the nearest lets about
 * f^(log n / log m) of all n do so. */
static mixkde_status estimate_cost(job_state *job, const sketch_probe *probe, const principal_axes *principal,
                                   int32_t count, double n, double *cost) {
    SCOPED_POOL(pool);
    const int32_t sampled = probe->sample.n;
    point_sketch sketch;
    double passed = 0;
    *cost = INFINITY;
    TRY(sketch_on(job, &pool, &probe->sample, principal, count, &sketch));
    if (!sketch.slack)
        return MIXKDE_OK;
    TRY(measure_probes(job, probe, &sketch.points));
    for (int64_t i = 0; i < SKETCH_PROBES; i++) {
        int32_t near = 0;
        for (int32_t row = 0; row < sampled; row++)
            near += sqrt(probe->squared[i * sampled + row]) <=
                    probe->nearest[i] + sketch.slack[probed_row(probe, i)] + sketch.slack[row];
        passed += pow(near, log(n) / log(sampled)) / SKETCH_PROBES;
    }
    *cost = n / 2 * (count + PAIR_OVERHEAD) + probe->sample.d * (passed * SETTLING_COST + count * PROJECTION_COST);
    return MIXKDE_OK;
}

mixkde_status choose_sketch(job_state *job, memory_pool *pool, const point_set *points, point_sketch *sketch) {
    SCOPED_POOL(scratch);
    int32_t most = MOST_COUNT, best = 0;
    *sketch = (point_sketch){*points, NULL};
    while (most > points->d / 3 || most > points->n / ROWS_PER_SKETCH_AXIS)
        most /= 2;
    if (most < 2 * LEAST_COUNT || effective_dimension(points) > most / 2.0)
        return MIXKDE_OK;
    principal_axes principal;
    sketch_probe probe;
    TRY(principal_of(job, &scratch, points, most, &principal));
    TRY(sample_points(&scratch, points, SKETCH_SAMPLE / 2, 5, &probe.sample));
    ALLOC(&scratch, probe.squared, (int64_t)SKETCH_PROBES * probe.sample.n);
    TRY(measure_probes(job, &probe, &probe.sample));
    for (int64_t i = 0; i < SKETCH_PROBES; i++) {
        probe.nearest[i] = INFINITY;
        for (int32_t row = 0; row < probe.sample.n; row++)
            probe.nearest[i] = fmin(probe.nearest[i], sqrt(probe.squared[i * probe.sample.n + row]));
    }
    double least = points->n / 2.0 * (points->d + PAIR_OVERHEAD) + points->d * SETTLING_COST;
    for (int32_t count = most; count >= LEAST_COUNT; count /= 2) {
        double cost = 0;
        TRY(estimate_cost(job, &probe, &principal, count, points->n, &cost));
        if (cost >= least)
            break;
        least = cost;
        best = count;
    }
    return best ? sketch_on(job, pool, points, &principal, best, sketch) : MIXKDE_OK;
}
