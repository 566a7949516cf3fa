#include "host/cluster/auto/stability.h"

#include "host/base/random.h"
#include "host/geometry/covariates.h"
#include "host/geometry/labels.h"

#include <string.h>

mixkde_status best_overlaps(const int32_t *first, const int32_t *second, int32_t n, int32_t groups, double *overlaps) {
    SCOPED_POOL(pool);
    const int64_t side = groups + 1;
    int64_t *both, *sizes;
    ALLOC_ZEROED(&pool, both, side * side);
    ALLOC(&pool, sizes, 2 * side);
    count_groups(first, n, groups, sizes);
    count_groups(second, n, groups, sizes + side);
    for (int32_t i = 0; i < n; i++)
        both[first[i] * side + second[i]]++;
    for (int64_t g = 1; g < side; g++) {
        overlaps[g - 1] = NAN;
        for (int64_t other = 1; sizes[g] && other < side; other++)
            overlaps[g - 1] =
                fmax(overlaps[g - 1], (double)both[g * side + other] /
                                          (double)(sizes[g] + sizes[side + other] - both[g * side + other]));
    }
    return MIXKDE_OK;
}

mixkde_status are_alike(const int32_t *first, const int32_t *second, int32_t n, int32_t groups, double least,
                        bool *alike) {
    double overlaps[MOST_MIXTURE_GROUPS];
    TRY(best_overlaps(first, second, n, groups, overlaps));
    *alike = true;
    for (int32_t g = 0; g < groups; g++)
        *alike &= overlaps[g] >= least;
    return MIXKDE_OK;
}

/* Each group keeps its share of the points, so that a small one is not lost by the draw alone. */
static mixkde_status draw_part(const job_state *job, const int32_t *labels, int32_t n, int32_t groups, int resample,
                               int32_t *rows, int32_t *count) {
    SCOPED_POOL(pool);
    random_stream stream = random_start(job->options.seed, USE_RESAMPLE, (uint64_t)resample);
    int64_t *left, *wanted;
    ALLOC(&pool, left, groups + 1);
    ALLOC(&pool, wanted, groups + 1);
    count_groups(labels, n, groups, left);
    for (int32_t g = 1; g <= groups; g++)
        wanted[g] = (int64_t)ceil(RESAMPLED_SHARE * (double)left[g]);
    for (int32_t point = 0; point < n; point++)
        if (random_below(&stream, left[labels[point]]--) < wanted[labels[point]]) {
            wanted[labels[point]]--;
            rows[(*count)++] = point;
        }
    return MIXKDE_OK;
}

static mixkde_status rerun(job_state *job, const point_set *points, const candidate_set *set, candidate_kind kind,
                           int resample, double *overlaps) {
    SCOPED_POOL(pool);
    sample_geometry geometry = {.pool = &pool};
    candidate_set again = {.groups = set->groups};
    int32_t *rows, count = 0;
    ALLOC(&pool, rows, points->n);
    ALLOC(&pool, again.start, points->n);
    TRY(draw_part(job, set->labels[kind], points->n, set->groups, resample, rows, &count));
    TRY(gather_points(&pool, points, rows, count, &geometry.points));
    for (int32_t i = 0; i < count; i++)
        again.start[i] = set->labels[kind][rows[i]];
    TRY(propose(job, &pool, &geometry, kind, &again));
    return best_overlaps(again.start, again.labels[kind], count, set->groups, overlaps);
}

mixkde_status measure_stability(job_state *job, const point_set *points, const candidate_set *set, candidate_kind kind,
                                double *stability) {
    SCOPED_POOL(pool);
    const int64_t groups = set->groups;
    const bool shared = points->n >= LEAST_THREADED_SAMPLE;
    mixkde_status statuses[RESAMPLES];
    mixkde_error errors[RESAMPLES] = {0};
    double *overlaps;
    ALLOC(&pool, overlaps, RESAMPLES * groups);
    TRY(job_stage(job, "resampling"));
#pragma omp parallel for num_threads(LESSER(job->run.threads, RESAMPLES)) if (shared)
    for (int resample = 0; resample < RESAMPLES; resample++) {
        job_state own;
        job_fork(job, &own, &errors[resample]);
        statuses[resample] = rerun(&own, points, set, kind, resample, overlaps + resample * groups);
    }
    memset(stability, 0, (size_t)groups * sizeof *stability);
    for (int resample = 0; resample < RESAMPLES; resample++) {
        if (statuses[resample] != MIXKDE_OK && job->error)
            *job->error = errors[resample];
        TRY(statuses[resample]);
        for (int64_t g = 0; g < groups; g++)
            stability[g] += overlaps[resample * groups + g] / RESAMPLES;
    }
    return MIXKDE_OK;
}
