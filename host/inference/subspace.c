#include "host/inference/subspace.h"

#include "host/base/algebra.h"
#include "host/density/sample.h"
#include "host/devices/choice.h"
#include "host/geometry/covariates.h"

#include <string.h>

mixkde_status measure_groups(memory_pool *pool, const labelled_points *sample, group_moments *moments) {
    const int64_t d = sample->points.d, groups = sample->groups;
    double gaps[MOST_AXES], total = 0;
    ALLOC_ZEROED(pool, moments->sizes, groups);
    ALLOC_ZEROED(pool, moments->means, groups * d);
    ALLOC_ZEROED(pool, moments->scatters, groups * d * d);
    ALLOC_ZEROED(pool, moments->pooled, d * d);
    for (int32_t row = 0; row < sample->points.n; row++) {
        const double weight = sample->weights ? sample->weights[row] : 1;
        double *mean = moments->means + sample->labels[row] * d,
               *scatter = moments->scatters + sample->labels[row] * d * d;
        const double share = weight / (moments->sizes[sample->labels[row]] += weight);
        total += weight;
        for (int64_t a = 0; a < d; a++) { /* West's (1979) update */
            gaps[a] = point_at(&sample->points, row)[a] - mean[a];
            mean[a] += share * gaps[a];
            for (int64_t b = 0; b <= a; b++)
                scatter[a * d + b] += weight * (1 - share) * gaps[a] * gaps[b];
        }
    }
    for (int64_t g = 0; g < groups; g++)
        for (int64_t a = 0; a < d; a++)
            for (int64_t b = 0; b <= a; b++) {
                double *scatter = moments->scatters + g * d * d;
                moments->pooled[b * d + a] = moments->pooled[a * d + b] += scatter[a * d + b] / total;
                scatter[b * d + a] = scatter[a * d + b] /= moments->sizes[g];
            }
    return MIXKDE_OK;
}

typedef double square_matrix[MOST_AXES * MOST_AXES];

/* All matrices are d by d. Directions are rows, in the whitened space, where the pooled scatter is the identity. */
typedef struct subspace_work {
    int32_t d, groups, count, most;
    double rows; /* their effective number */
    group_moments moments;
    square_matrix whiten, colour, directions, spread, left, right;
} subspace_work;

/* product = a b' */
static void times_transpose(const double *a, const double *b, int64_t d, double *product) {
    for (int64_t i = 0; i < d; i++)
        for (int64_t j = 0; j < d; j++) {
            product[i * d + j] = 0;
            for (int64_t k = 0; k < d; k++)
                product[i * d + j] += a[i * d + k] * b[j * d + k];
        }
}

/* Row a of `colour` becomes the direction of coordinate a. Few rows give chance correlations, so those are shrunk. */
static mixkde_status whiten(subspace_work *work) {
    const int64_t d = work->d;
    const double *pooled = work->moments.pooled, kept = 1 / (1 + pow((double)d / work->rows * CORRELATION_ROWS, 2));
    double units[MOST_AXES] = {0}, values[MOST_AXES];
    for (int64_t a = 0; a < d; a++)
        units[a] = pooled[a * d + a] > LEAST_VARIANCE ? 1 / sqrt(pooled[a * d + a]) : 0;
    for (int64_t i = 0; i < d * d; i++)
        work->left[i] = pooled[i] * units[i / d] * units[i % d] * (i / d == i % d ? 1 : kept);
    TRY(symmetric_eigen(work->left, work->d, values));
    for (int64_t i = 0; i < d * d; i++) {
        const double root = values[i / d] > RIDGE ? sqrt(values[i / d]) : 0;
        work->whiten[i] = root > 0 ? work->left[i] * units[i % d] / root : 0;
        work->colour[i % d * d + i / d] = work->left[i] * root;
    }
    return MIXKDE_OK;
}

/* Removes a vector's parts along some orthonormal rows, and returns the squared length of the rest. */
static double remove_parts(double *vector, const double *rows, int32_t count, int32_t d) {
    static const double origin[MOST_AXES];
    for (const double *row = rows; row < rows + (int64_t)count * d; row += d) {
        double along = 0;
        for (int32_t a = 0; a < d; a++)
            along += vector[a] * row[a];
        for (int32_t a = 0; a < d; a++)
            vector[a] -= along * row[a];
    }
    return squared_distance(vector, origin, d);
}

/* Adds the eigenvectors of `spread` whose values pass `least`. */
static mixkde_status add_directions(subspace_work *work, double least) {
    double values[MOST_AXES];
    TRY(symmetric_eigen(work->spread, work->d, values));
    for (int64_t a = 0; a < work->d && work->count < work->most && values[a] > least; a++)
        memcpy(work->directions + (int64_t)work->count++ * work->d, work->spread + a * work->d,
               (size_t)work->d * sizeof(double));
    return MIXKDE_OK;
}

static mixkde_status add_discriminants(subspace_work *work) {
    const int64_t d = work->d;
    const double *means = work->moments.means;
    memset(work->spread, 0, sizeof work->spread);
    for (int64_t g = 0; g < work->groups; g++) {
        double gap[MOST_AXES] = {0};
        for (int64_t k = 0; k < d; k++) {
            double centred = 0;
            for (int64_t other = 0; other < work->groups; other++)
                centred += (means[g * d + k] - means[other * d + k]) / work->groups;
            for (int64_t a = 0; a < d; a++)
                gap[a] += work->whiten[a * d + k] * centred;
        }
        for (int64_t i = 0; i < d * d; i++)
            work->spread[i] += gap[i / d] * gap[i % d] / work->groups;
    }
    return add_directions(work, LEAST_BETWEEN_VARIANCE);
}

static mixkde_status add_scatter_directions(subspace_work *work) {
    const int64_t d = work->d;
    const double total = weight_total(work->moments.sizes, work->groups);
    double chance = 0;
    memset(work->spread, 0, sizeof work->spread);
    for (int64_t g = 0; g < work->groups; g++) {
        const double share = work->moments.sizes[g] / total, ratio = (double)d / (share * work->rows);
        for (int64_t i = 0; i < d * d; i++)
            work->right[i] = work->moments.scatters[g * d * d + i] - work->moments.pooled[i];
        times_transpose(work->whiten, work->right, d, work->left);
        times_transpose(work->left, work->whiten, d, work->right);
        for (int64_t a = 0; a < d; a++)
            remove_parts(work->right + a * d, work->directions, work->count, work->d);
        for (int64_t i = 0; i < d * d; i++)
            work->left[i] = work->right[i % d * d + i / d];
        times_transpose(work->left, work->left, d, work->right);
        for (int64_t i = 0; i < d * d; i++)
            work->spread[i] += share * work->right[i];
        chance += share * pow(2 * sqrt(ratio) + ratio, 2); /* the edge of Marchenko and Pastur's law */
    }
    return add_directions(work, 2 * chance + LEAST_SCATTER_CHANGE);
}

/* Skew belongs to the covariates, so the basis that it leaves in `left` is of their shadows, where those differ enough.
 */
static void align_with_covariates(subspace_work *work) {
    const int32_t d = work->d;
    const size_t bytes = (size_t)d * sizeof(double);
    double *shadows = work->colour, *orthogonal = work->right, rest[MOST_AXES];
    for (double *shadow = shadows; shadow < shadows + (int64_t)d * d; shadow += d) {
        remove_parts(memcpy(rest, shadow, bytes), work->directions, work->count, d);
        for (int32_t a = 0; a < d; a++)
            shadow[a] -= rest[a];
    }
    for (int32_t j = 0; j < work->count; j++) {
        double most = -1, *best = shadows;
        for (double *shadow = shadows; shadow < shadows + (int64_t)d * d; shadow += d) {
            const double left = remove_parts(memcpy(rest, shadow, bytes), orthogonal, j, d);
            best = left > most + 1e-9 ? shadow : best;
            most = best == shadow ? left : most;
        }
        const double whole = remove_parts(best, NULL, 0, d);
        remove_parts(memcpy(rest, best, bytes), orthogonal, j, d);
        for (int32_t a = 0; a < d; a++) {
            orthogonal[j * d + a] = rest[a] / sqrt(most);
            work->left[j * d + a] = most > 0.2 * whole ? best[a] / sqrt(whole) : orthogonal[j * d + a];
        }
    }
}

mixkde_status find_subspace(const job_state *job, memory_pool *pool, const labelled_points *sample,
                            const principal_axes *given, int32_t most, group_subspace *found) {
    SCOPED_POOL(scratch);
    principal_axes *turn = &found->turn, *axes = &found->axes;
    const int32_t n = sample->points.n, d = sample->points.d;
    subspace_work *work;
    ALLOC_ZEROED(&scratch, work, 1);
    work->d = d;
    work->groups = sample->groups;
    work->most = most;
    work->rows = weight_total(sample->weights, n) * weight_precision(sample->weights, n);
    TRY(measure_groups(&scratch, sample, &work->moments));
    TRY(whiten(work));
    TRY(add_discriminants(work));
    found->discriminants = work->count;
    TRY(add_scatter_directions(work));
    align_with_covariates(work);
    const int32_t columns = padded_axes(work->count);
    *turn = (principal_axes){.d = d, .count = work->count, .scale = 1};
    ALLOC_ZEROED(pool, turn->centre, d);
    ALLOC_ZEROED(pool, turn->axes, (int64_t)d * columns);
    for (int32_t k = 0; k < d; k++)
        for (int32_t j = 0; j < work->count; j++)
            for (int32_t a = 0; a < d; a++)
                turn->axes[k * columns + j] += work->left[j * d + a] * work->whiten[a * d + k];
    *axes = (principal_axes){given->d, work->count, given->centre, turn->axes, given->scale};
    if (!given->axes || !work->count)
        return MIXKDE_OK;
    ALLOC(pool, axes->axes, (int64_t)given->d * columns);
    return job->cpu->multiply(
        &job->run, &(product_request){given->axes, turn->axes, padded_axes(d), 1, given->d, d, columns, axes->axes});
}

/* A matrix product does not pay for a few coordinates. */
static void project_each(const job_state *job, const point_set *points, const principal_axes *axes, const int32_t *rows,
                         int32_t n, double *x) {
    const int64_t columns = padded_axes(axes->count);
#pragma omp parallel for num_threads(job->run.threads) if (n > THREADED_GATHERS)
    for (int64_t i = 0; i < n; i++) {
        const double *point = point_at(points, rows[i]);
        __builtin_prefetch(point_at(points, rows[LESSER(i + 16, n - 1)]));
        for (int64_t a = 0; a < axes->count; a++) {
            double sum = 0;
            for (int64_t k = 0; k < axes->d; k++)
                sum += clipped((point[k] - axes->centre[k]) * axes->scale) * axes->axes[k * columns + a];
            x[i * axes->count + a] = clipped(sum);
        }
    }
}

mixkde_status project_rows(job_state *job, const point_set *points, const principal_axes *axes, const int32_t *rows,
                           int32_t n, double *x) {
    if (axes->d <= FEW_DIMENSIONS) {
        project_each(job, points, axes, rows, n, x);
        return MIXKDE_OK;
    }
    for (int64_t first = 0, step = batch_rows(job, axes->d, axes->d); first < n; first += step) {
        SCOPED_POOL(pool);
        point_set batch;
        TRY(select_points(&pool, points, rows + first, (int32_t)LESSER(step, n - first), &batch));
        TRY(project_points(job, axes, &batch, x + first * axes->count));
    }
    return MIXKDE_OK;
}
