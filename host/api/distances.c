/* Streams the distance matrix to a file, a band of rows at a time. */
#include "host/api/call.h"
#include "host/devices/passes.h"
#include "host/geometry/covariates.h"
#include "host/geometry/points.h"
#include "host/io/npy.h"
#include "host/io/output/outputs.h"

#include <mixkde/tree.h>

enum { BAND_VALUES = 1 << 21, LEAST_BAND_ROWS = 16 };

static bool is_distance_matrix(text_span content, const earlier_run *run) {
    enum { CHECKED = 64 };
    npy_array array;
    if (!npy_has_our_form(content, &array) || array.rows != array.columns)
        return false;
    for (int64_t i = 0; i < LESSER(array.rows, CHECKED); i++)
        if (npy_value(&array, i, i) != 0 || !(npy_value(&array, 0, i) >= 0) ||
            npy_value(&array, 0, i) != npy_value(&array, i, 0))
            return false;
    return true;
}

static mixkde_status write_distances(job_state *job, const covariate_request *request, const char *path,
                                     int64_t *dropped) {
    SCOPED_POOL(pool);
    SCOPED_OUTPUTS(outputs, job);
    covariate_set set;
    text_sink *sink;
    TRY(job_stage(job, "writing the distances"));
    TRY(prepare_covariates(job, &pool, request, &set));
    const int64_t n = set.points.n, band = LESSER(n, GREATER(BAND_VALUES / n, LEAST_BAND_ROWS));
    if (dropped)
        *dropped = request->given.rows - n;
    TRY(outputs_add_alone(&outputs, path, (lone_kind){is_distance_matrix, false}, &sink));
    TRY(require_space(job, sink, 8.0 * (double)n * (double)n, "the distance matrix"));
    SCOPED_KEPT(kept, job);
    keep_points(&kept, &set.points);
    double *values;
    ALLOC(&pool, values, band * n);
    npy_put_header(sink, n, n);
    for (int64_t first = 0; first < n; first += band) {
        const int64_t rows = LESSER(band, n - first);
        TRY(job_progress(job, (double)first / (double)n, 0));
        SCOPED_POOL(scratch);
        point_set centres = point_range(&set.points, first, (int32_t)rows);
        TRY(plain_points(&scratch, &centres, &centres));
        TRY(run_distance_rows(job, &set.points, centres.x, (int32_t)rows, values));
#pragma omp parallel for simd num_threads(job->run.threads) if (parallel : rows * n > THREADED_VALUES)
        for (int64_t i = 0; i < rows * n; i++)
            values[i] = sqrt(values[i]) * set.unit;
        put_bytes(sink, values, (size_t)(rows * n) * sizeof *values);
        TRY(outputs_check(&outputs));
    }
    return outputs_commit_alone(&outputs);
}

mixkde_status mixkde_distances(const double *x, int64_t n, int32_t d, const mixkde_options *options, const char *path,
                               int64_t *dropped, mixkde_error *error) {
    const covariate_request request = {.given = {.x = matrix_of_doubles(x, d), .rows = n, .columns = d},
                                       .drop_missing = true};
    RETURN_JOB(job, options, error, write_distances(&job, &request, path, dropped));
}
