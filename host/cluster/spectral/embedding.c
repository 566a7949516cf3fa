#include "host/cluster/spectral/embedding.h"

#include "host/base/random.h"
#include "host/cluster/kmeans/lloyd.h"

enum { MOST_RESTARTS = 300, MOST_LOOSENINGS = 3 };

mixkde_status largest_eigenpairs(job_state *job, eigen_problem problem, double *values, double *vectors,
                                 double *loosened) {
    SCOPED_POOL(pool);
    double *start;
    bool converged = false;
    random_stream stream = random_start(job->options.seed, USE_SPECTRAL, 0);
    ALLOC(&pool, start, problem.n);
    for (int32_t i = 0; i < problem.n; i++)
        start[i] = random_uniform(&stream) - 0.5;
    problem.start = start;
    for (int attempt = 0; attempt <= MOST_LOOSENINGS; attempt++) {
        *loosened = attempt ? problem.tolerance : 0;
        TRY(lanczos(&job->run, &problem, MOST_RESTARTS, values, vectors, &converged));
        if (converged)
            return MIXKDE_OK;
        problem.tolerance *= 100;
    }
    return REFUSE(job, "the eigenvectors for spectral clustering did not converge; try another {width} or {method}");
}

mixkde_status cluster_embedding(job_state *job, const double *vectors, const double *degree, int32_t n, int32_t groups,
                                int32_t *labels, double *distortion) {
    SCOPED_POOL(pool);
    const double no_link = 1e-14; /* below it, a row's entries in the eigenvectors are rounding noise */
    double *x;
    int32_t *rows, *found, count = 0;
    ALLOC(&pool, x, (int64_t)n * groups);
    ALLOC(&pool, rows, n);
    ALLOC(&pool, found, n);
    for (int32_t row = 0; row < n; row++) {
        double squared = 0;
        for (int64_t g = 0; g < groups; g++)
            squared += vectors[g * n + row] * vectors[g * n + row];
        labels[row] = 0;
        if (!(degree[row] > no_link && squared > 0))
            continue;
        for (int64_t g = 0; g < groups; g++)
            x[(int64_t)count * groups + g] = vectors[g * n + row] / sqrt(squared);
        rows[count++] = row;
    }
    if (distortion)
        *distortion = INFINITY;
    if (count < groups)
        return MIXKDE_OK;
    const point_set embedded = PLAIN_POINTS(x, count, groups, 1);
    TRY(kmeans(job, &embedded,
               (kmeans_request){
                   .groups = groups, .restarts = EMBEDDING_RESTARTS + LESSER(groups, 10) / 2, .stream = USE_SPECTRAL},
               found, NULL, distortion));
    for (int32_t i = 0; i < count; i++)
        labels[rows[i]] = found[i];
    return MIXKDE_OK;
}
