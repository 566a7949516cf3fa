#include "host/experiment/group_scores.h"

#include "host/base/machine.h"
#include "host/cluster/matching.h"
#include "host/density/bandwidth.h"
#include "host/inference/comparison.h"
#include "host/inference/group_curve.h"

enum { BAND_PLACES = 9 };

typedef struct scoring_work {
    job_state *job;
    memory_pool *pool;
    const sample_model *model;
    value_sample *pooled;
    split_response split;
    mixkde_group *groups;
    double *outcome;
} scoring_work;

static double true_density(double t, double mean) {
    return shape_value(SHAPE_GAUSSIAN, t - mean) / sqrt(2 * M_PI);
}

/* Both are densities, so their L1 distance is twice the excess of the estimate, which lies on its own grid. */
static mixkde_status l1_error(const scoring_work *work, int32_t g, double bandwidth, double mean, double *error) {
    SCOPED_POOL(pool);
    value_sample *sample = &work->split.responses[g].rows;
    grid_need need = NO_GRID_NEED;
    density_curve grid, curve;
    add_grid_need(work->job, sample, bandwidth, &need);
    TRY(shared_grid(work->job, &pool, need, &grid));
    TRY(estimate_curve(work->job, &pool, work->pool, sample, bandwidth, &grid, &curve));
    for (int64_t i = 0; i < curve.count; i++)
        curve.density[i] = fmax(curve.density[i] - true_density(curve.t[i], mean), 0);
    *error = 2 * curve_integral(&curve);
    return MIXKDE_OK;
}

static mixkde_status score_bands(const scoring_work *work, int32_t g, double bandwidth, double mean) {
    SCOPED_POOL(pool);
    job_state own = *work->job;
    double t[BAND_PLACES];
    group_curve found;
    own.options.grid = BAND_PLACES;
    for (int i = 0; i < BAND_PLACES; i++)
        t[i] = mean - 2 + 4.0 * i / (BAND_PLACES - 1);
    TRY(estimate_group(&own, &pool, work->pool, &work->split, g, bandwidth, &(density_curve){BAND_PLACES, t, NULL},
                       &found));
    for (int i = 0; i < BAND_PLACES; i++)
        if (found.ends[i] <= true_density(t[i], mean) && true_density(t[i], mean) <= found.ends[BAND_PLACES + i])
            work->outcome[BAND_COVERED] += 1.0 / BAND_PLACES;
    return MIXKDE_OK;
}

/* Adds to the sums over the groups. Without a group for a true one, the estimates are zero, as in the paper. */
static mixkde_status score_group(const scoring_work *work, int32_t truth, int32_t g) {
    const double mean = true_mean(work->model, truth), weight = true_weight(work->model, truth);
    double *outcome = work->outcome, l1 = 1, found = 0, sd = 0, weight_error = weight, clock = wall_seconds();
    if (g >= 0 && work->split.parts[g].size) {
        group_response *response = &work->split.responses[g];
        mixkde_choice choice;
        TRY(choose_bandwidth(work->job, work->pool, &response->rows, work->pooled, &choice));
        outcome[BANDWIDTH] = truth ? outcome[BANDWIDTH] : choice.bandwidth;
        outcome[BANDWIDTH_SECONDS] += wall_seconds() - clock;
        clock = wall_seconds();
        TRY(l1_error(work, g, choice.bandwidth, mean, &l1));
        outcome[DENSITY_SECONDS] += wall_seconds() - clock;
        if (work->job->options.bands > 0)
            TRY(score_bands(work, g, choice.bandwidth, mean));
        sample_moments(&response->rows, &found, &sd);
        weight_error = fabs(work->groups[g].weight - weight);
        outcome[WEIGHT_COVERED] += weight_error <= NORMAL_975 * work->groups[g].weight_se;
        outcome[MEAN_COVERED] +=
            fabs(found - mean) <= NORMAL_975 * mean_error(response, found, sd, &work->split.errors[g]);
    }
    outcome[ALL_L1_ERROR] += l1;
    outcome[MEAN_ERROR] += fabs(found - mean);
    if (truth == 0) {
        outcome[L1_ERROR] = l1;
        outcome[WEIGHT_ERROR] = weight_error;
    }
    return MIXKDE_OK;
}

mixkde_status score_groups(job_state *job, const sample_model *model, const drawn_sample *sample, value_sample *pooled,
                           const row_groups *grouping, double *outcome) {
    SCOPED_POOL(pool);
    scoring_work work = {.job = job, .pool = &pool, .model = model, .pooled = pooled, .outcome = outcome};
    group_match match;
    int32_t last_truth = 0;
    for (int32_t row = 0; row < model->n; row++)
        last_truth = GREATER(last_truth, sample->truth[row]);
    TRY(match_groups(job, &pool, grouping->labels, sample->truth, model->n, model->groups, &match));
    outcome[MISCLASSIFICATION] = match.misclassification;
    const double start = wall_seconds();
    ALLOC(&pool, work.groups, model->groups);
    TRY(estimate_weights(grouping, work.groups));
    TRY(split_among_groups(job, &pool, grouping, &(response_column){sample->y, 1, model->n, NULL, NULL}, pooled,
                           &work.split));
    for (int32_t g = 0; g < model->groups; g++)
        TRY(prepare_response(job, &pool, &work.split.responses[g]));
    TRY(find_errors(job, &pool, 0, &work.split));
    outcome[DENSITY_SECONDS] = wall_seconds() - start;
    for (int32_t truth = 0; truth < model->groups; truth++)
        TRY(score_group(&work, truth, truth <= last_truth ? match.group_of_truth[truth] - 1 : -1));
    for (int field = ALL_L1_ERROR; field < OUTCOME_FIELDS; field++)
        outcome[field] /= model->groups;
    outcome[BAND_COVERED] = job->options.bands > 0 ? outcome[BAND_COVERED] : NOT_SCORED;
    return MIXKDE_OK;
}
