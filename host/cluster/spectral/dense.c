#include "host/cluster/spectral/dense.h"

#include "host/base/algebra.h"
#include "host/devices/passes.h"
#include "host/geometry/labels.h"

#include <string.h>

static const double SHIFT = 1e-10;
static const double LEAST_AFFINITY = 1e-40; /* keeps the factor clear of slow subnormal numbers */

typedef struct dense_problem {
    int32_t n, groups;
    double *affinity; /* squared distances at first; then only its upper triangle is kept */
    double *factor, *degree, *scale, *values, *vectors;
    double loosened; /* of the last eigenvectors */
} dense_problem;

static void solve(void *user, const double *in, double *out) {
    const dense_problem *problem = user;
    memcpy(out, in, (size_t)problem->n * sizeof *out);
    cholesky_solve(problem->factor, problem->n, out);
}

static mixkde_status cluster_affinity(job_state *job, dense_problem *problem, int32_t *labels, double *distortion) {
    const int64_t n = problem->n;
    memset(problem->degree, 0, (size_t)n * sizeof *problem->degree);
    for (int64_t a = 0; a < n; a++)
        for (int64_t b = a + 1; b < n; b++) {
            problem->degree[a] += problem->affinity[a * n + b];
            problem->degree[b] += problem->affinity[a * n + b];
        }
    for (int64_t a = 0; a < n; a++)
        problem->scale[a] = 1 / sqrt(problem->degree[a]);
    for (int64_t a = 0; a < n; a++) {
        problem->factor[a * n + a] = 1 + SHIFT;
        for (int64_t b = a + 1; b < n; b++)
            problem->factor[a * n + b] = -problem->affinity[a * n + b] * problem->scale[a] * problem->scale[b];
    }
    const bool wide = strcmp(job->cpu->variant, "portable") != 0;
    const mixkde_status factored = (wide ? cholesky_factor_wide : cholesky_factor)(problem->factor, problem->n, n);
    if (factored == MIXKDE_ERR_INPUT)
        return REFUSE(job, "the affinities for spectral clustering are too uneven to factor; try another {width}");
    TRY(factored);
    TRY(largest_eigenpairs(job, (eigen_problem){problem->n, problem->groups, 1e-4, solve, problem, NULL},
                           problem->values, problem->vectors, &problem->loosened));
    return cluster_embedding(job, problem->vectors, problem->degree, problem->n, problem->groups, labels, distortion);
}

/* Sets each row's scale to the distance to its rank-th nearest distinct point. */
static void neighbour_distances(const dense_problem *problem, int32_t rank) {
    for (int64_t a = 0, n = problem->n; a < n; a++) {
        double nearest[MOST_NEIGHBOURS + 1] = {0};
        int32_t count = 0;
        for (int64_t b = 0; b < n; b++) {
            const double squared = problem->affinity[a * n + b];
            if (squared == 0 || (count == rank && squared >= nearest[rank - 1]))
                continue;
            nearest[count] = squared;
            median_in_place(nearest, count + 1);
            count = LESSER(count + 1, rank);
        }
        problem->scale[a] = count ? sqrt(nearest[count - 1]) : 1;
    }
}

static void to_affinities(const dense_problem *problem) {
    for (int64_t a = 0, n = problem->n; a < n; a++)
        for (int64_t b = a + 1; b < n; b++)
            problem->affinity[a * n + b] =
                fmax(exp(-problem->affinity[a * n + b] / problem->scale[a] / problem->scale[b]), LEAST_AFFINITY);
}

static void use_width(const dense_problem *problem, double width) {
    for (int32_t a = 0; a < problem->n; a++)
        problem->scale[a] = M_SQRT2 * width;
    to_affinities(problem);
}

/* Takes the width whose embedding k-means fits best. Narrow widths cut off a few outliers with no distortion at all,
 * so it is weighed against the size of the smallest group. */
static mixkde_status try_widths(job_state *job, memory_pool *pool, dense_problem *problem, int32_t *labels,
                                double *loosened) {
    const int64_t n = problem->n;
    int32_t *found;
    int64_t *sizes;
    ALLOC(pool, found, n);
    ALLOC(pool, sizes, problem->groups + 1);
    neighbour_distances(problem, 1);
    TRY(job->cpu->sort(&job->run, problem->scale, NULL, n));
    use_width(problem, 2 * problem->scale[9 * n / 10]);
    double least = INFINITY;
    for (int attempt = 0; attempt < TRIED_WIDTHS; attempt++) {
        double distortion = 0;
        TRY(cluster_affinity(job, problem, found, &distortion));
        count_groups(found, n, problem->groups, sizes);
        int64_t smallest = n;
        for (int32_t g = 1; g <= problem->groups; g++)
            smallest = LESSER(smallest, sizes[g]);
        distortion = (distortion + CLEAN_DISTORTION * (double)(n + sizes[0])) / (double)smallest;
        if (attempt == 0 || distortion < least) {
            least = distortion;
            *loosened = problem->loosened;
            memcpy(labels, found, (size_t)n * sizeof *labels);
        }
        if (problem->values[0] * SHIFT > 1e-3) /* the graph has fallen apart, and narrower widths only shatter it */
            break;
        for (int64_t a = 0; a < n; a++) /* divides the width by the root of 2 */
            for (int64_t b = a + 1; b < n; b++) {
                const double squared = problem->affinity[a * n + b] * problem->affinity[a * n + b];
                problem->affinity[a * n + b] = GREATER(squared, LEAST_AFFINITY);
            }
    }
    return MIXKDE_OK;
}

mixkde_status spectral_dense(job_state *job, const point_set *points, double width, int32_t groups, int32_t *labels,
                             double *loosened) {
    SCOPED_POOL(pool);
    const int64_t n = points->n;
    dense_problem problem = {.n = points->n, .groups = groups};
    ALLOC(&pool, problem.affinity, n * n);
    ALLOC(&pool, problem.factor, n * n);
    ALLOC(&pool, problem.degree, n);
    ALLOC(&pool, problem.scale, n);
    ALLOC(&pool, problem.values, groups);
    ALLOC(&pool, problem.vectors, n * groups);
    TRY(run_distance_rows(job, points, points->x, points->n, problem.affinity));
    if (job->options.neighbours) {
        neighbour_distances(&problem, job->options.neighbours);
        to_affinities(&problem);
    } else if (width > 0) {
        use_width(&problem, width);
    } else {
        return try_widths(job, &pool, &problem, labels, loosened);
    }
    TRY(cluster_affinity(job, &problem, labels, NULL));
    *loosened = problem.loosened;
    return MIXKDE_OK;
}
