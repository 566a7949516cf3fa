#include "host/inference/response_shift.h"

#include "host/base/algebra.h"
#include "host/devices/passes.h"
#include "host/inference/subspace.h"

/* Least squares within the groups, on the rows that are surest of theirs. */
static mixkde_status find_slopes(const model_rows *model, const double *values, double *slopes, bool *found) {
    SCOPED_POOL(pool);
    const row_sample *sample = &model->fitted;
    const int64_t n = sample->rows.n, d = sample->rows.d, groups = sample->rows.groups;
    double *points, *weights;
    int32_t *labels;
    group_moments moments;
    ALLOC(&pool, points, n * (d + 1));
    ALLOC(&pool, weights, n);
    ALLOC(&pool, labels, n);
    for (int64_t i = 0; i < n; i++) {
        const double *priors = sample->rows.priors + i * groups;
        labels[i] = likeliest(priors, (int32_t)groups);
        weights[i] = sample->rows.weights[i] * pow(priors[labels[i]], 16);
        for (int64_t a = 0; a <= d; a++)
            points[i * (d + 1) + a] = a < d ? sample->rows.x[i * d + a] : values[sample->index[i]];
    }
    TRY(measure_groups(
        &pool,
        &(labelled_points){PLAIN_POINTS(points, (int32_t)n, (int32_t)d + 1, 0), (int32_t)groups, labels, weights},
        &moments));
    for (int64_t a = 0; a < d; a++)
        slopes[a] = moments.pooled[d * (d + 1) + a];
    const mixkde_status status = cholesky_factor(moments.pooled, (int32_t)d, d + 1);
    for (int64_t i = 0; i < d * d; i++)
        moments.pooled[i] = moments.pooled[i / d * (d + 1) + i % d];
    cholesky_solve(moments.pooled, (int32_t)d, slopes);
    *found = status == MIXKDE_OK && fabs(weight_total(slopes, d)) < 1e100;
    return status == MIXKDE_ERR_INPUT ? MIXKDE_OK : status;
}

/* The least shift would sort its copies by their covariates, which a model would then take for a law. */
static bool has_common_value(const double *sorted, int64_t count) {
    const int64_t span = GREATER((int64_t)(COMMON_VALUE * (double)count), 4);
    for (int64_t i = 0; i + span < count; i++)
        if (sorted[i] == sorted[i + span])
            return true;
    return false;
}

mixkde_status shift_response(const job_state *job, memory_pool *pool, const model_rows *model, const double *values,
                             sorted_rows *shifted) {
    const likelihood_rows *rows = &model->all;
    double slopes[LIKELIHOOD_DIMENSIONS];
    bool found = false;
    *shifted = (sorted_rows){0};
    if (rows->bins >= 2 * RESPONSE_BINS && !has_common_value(values, rows->n))
        TRY(find_slopes(model, values, slopes, &found));
    if (!found)
        return MIXKDE_OK;
    shifted->count = rows->n;
    ALLOC(pool, shifted->values, rows->n);
    ALLOC(pool, shifted->places, rows->n);
    for (int32_t i = 0; i < rows->n; i++) {
        shifted->places[i] = i;
        shifted->values[i] = values[i];
        for (int64_t a = 0; a < rows->d; a++)
            shifted->values[i] -= slopes[a] * rows->x[(int64_t)i * rows->d + a];
    }
    return run_sort(job, shifted->values, shifted->places, rows->n);
}
