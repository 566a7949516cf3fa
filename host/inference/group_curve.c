#include "host/inference/group_curve.h"

#include "host/density/bands.h"
#include "host/density/log_scale.h"
#include "host/devices/kept.h"

typedef struct resampled_group {
    const group_response *response;
    const group_part *part;
    refit_basis basis;
} resampled_group;

static mixkde_status reweigh_own(const job_state *job, const void *user, double *counts, double *total) {
    const group_response *response = ((const resampled_group *)user)->response;
    for (int64_t i = 0; response->rows.weights && i < response->rows.count; i++)
        counts[i] *= response->rows.weights[i];
    *total = smoothed_weights(response, counts);
    return MIXKDE_OK;
}

/* The counts are of all rows in the set, and the memberships follow from them. */
static mixkde_status reweigh_corrected(const job_state *job, const void *user, double *counts, double *total) {
    SCOPED_POOL(pool);
    const resampled_group *group = user;
    const likelihood_rows *rows = &group->basis.rows;
    double *memberships;
    ALLOC(&pool, memberships, (int64_t)rows->n * rows->groups);
    TRY(refit_memberships(job, &group->basis, counts, memberships));
    for (int64_t i = 0; i < group->response->rows.count; i++) {
        const int64_t row = group->part->taken[i];
        counts[i] = counts[row] * row_weight(rows, row) * fmax(memberships[row * rows->groups + group->part->place], 0);
    }
    *total = smoothed_weights(group->response, counts);
    return MIXKDE_OK;
}

static mixkde_status add_bands(job_state *job, memory_pool *split_pool, const split_response *split, int32_t g,
                               double bandwidth, const group_curve *found) {
    SCOPED_POOL(pool);
    group_response *response = &split->responses[g];
    const corrected_response *corrected = split->parts[g].corrected;
    resampled_group group = {.response = response, .part = &split->parts[g]};
    band_request request = {smoothed_sample(response), bandwidth, (uint64_t)g, .user = &group,
                            .rows = response->rows.count};
    SCOPED_KEPT(kept, job);
    if (corrected) {
        keep_likelihood_rows(&kept, &corrected->model.rows.all);
        TRY(start_refits(job, &pool, corrected, &corrected->model.rows.all, &group.basis));
        request.reweigh = reweigh_corrected;
        request.rows = group.basis.rows.n;
    } else if (!response->is_plain || response->rows.weights) {
        request.reweigh = reweigh_own;
    }
    return estimate_bands(job, split_pool, &request, &found->curve, found->ends);
}

mixkde_status estimate_group(job_state *job, memory_pool *pool, memory_pool *split_pool, const split_response *split,
                             int32_t group, double bandwidth, const density_curve *grid, group_curve *found) {
    group_response *response = &split->responses[group];
    job_state smoothing = smoothing_job(job);
    *found = (group_curve){0};
    TRY(estimate_curve(&smoothing, pool, split_pool, smoothed_sample(response), bandwidth, grid, &found->curve));
    scale_values(found->curve.density, found->curve.count, density_mass(response->zero_share, response->beyond));
    if (job->options.bands > 0) {
        ALLOC_ZEROED(pool, found->ends, 2 * found->curve.count);
        if (response->zero_share < 1)
            TRY(add_bands(&smoothing, split_pool, split, group, bandwidth, found));
    }
    return restore_units(job, pool, &found->curve, found->ends);
}
