#include "host/model/densities.h"

#include "host/base/machine.h"
#include "host/density/bandwidth.h"
#include "host/density/log_scale.h"
#include "host/inference/group_curve.h"
#include "host/model/describe.h"
#include "host/model/inputs.h"
#include "host/model/response_review.h"

#include <string.h>

/* No benchmark: so few gaps seldom move an estimate, whatever their cause. */
static const double MOST_MISSING = 0.05;

typedef struct response_fit {
    job_state *job;
    fit_result *result;
    memory_pool *pool;
    int32_t index;
    const char *name;
    group_response pooled;
    split_response split;
    mixkde_density *densities;
    double clock;
} response_fit;

static void book_time(response_fit *fit, double *stage) {
    const double now = wall_seconds();
    *stage += now - fit->clock;
    fit->clock = now;
}

static mixkde_status enter_stage(const response_fit *fit, const char *stage, int32_t group, bool measurable) {
    const mixkde_result *view = &fit->result->view;
    const double pieces = (double)view->responses * view->groups;
    fit->job->stage = stage;
    return job_progress(fit->job, ((double)fit->index * view->groups + group) / pieces, measurable ? 1 / pieces : 0);
}

static void warn_of_missing(const response_fit *fit, const row_groups *grouping) {
    int64_t counted = grouping->weights ? 0 : fit->result->view.n;
    for (int64_t row = 0; grouping->weights && row < grouping->rows; row++)
        counted += grouping->labels[row] >= 0 && grouping->weights[row] > 0;
    const int64_t missing = counted - fit->pooled.rows.count;
    if (missing > 0)
        job_notify(fit->job,
                   NOTICE((double)missing > MOST_MISSING * (double)counted, "missing-response", .subject = fit->name,
                          FIGURES((double)missing, (double)counted)),
                   "%.80s%s is missing in %lld of %lld rows, which are left out of its densities.", fit->name,
                   fit->result->censored ? " or its event" : "", (long long)missing, (long long)counted);
}

/* A named rule or bandwidth smooths every value, as it is defined to. */
static mixkde_status set_zeros_apart(response_fit *fit, const response_column *column) {
    job_state *job = fit->job;
    bool observed_zero = !column->observed;
    for (int64_t row = 0; !observed_zero && row < column->rows; row++)
        observed_zero = column->observed[row] && column->values[row * column->stride] == 0;
    if (job->options.log || (job->options.rule == MIXKDE_RULE_AUTO && observed_zero))
        TRY(has_pile_of_zeros(job, fit->pool, &fit->pooled.rows, &fit->pooled.zeros_apart));
    return require_positive(job, column->values, column->rows, column->stride, fit->name, fit->pooled.zeros_apart);
}

static mixkde_status split_rows(response_fit *fit, const mixkde_data *data, const row_groups *grouping) {
    job_state *job = fit->job;
    response_column column;
    TRY(enter_stage(fit, "estimating the densities", 0, false));
    TRY(read_response(job, fit->pool, data, grouping, fit->index, fit->name, &column, &fit->pooled.rows));
    imply_bounds(&fit->pooled.rows, &job->options);
    warn_of_missing(fit, grouping);
    TRY(set_zeros_apart(fit, &column));
    TRY(prepare_response(job, fit->pool, &fit->pooled));
    review_values(job, fit->name, &fit->pooled);
    TRY(split_among_groups(job, fit->pool, grouping, &column, &fit->pooled.rows, &fit->split));
    if (fit->split.uncorrected) {
        fit->result->view.includes_clustering_error = false;
        job_notify(job, WARNING("response-uncorrected", .subject = fit->name),
                   "%.80s has too few values for a model of the overlap, or contradicts it, so its densities are not "
                   "corrected. Any rows in the wrong group bias them, and the intervals leave that out.",
                   fit->name);
    }
    for (group_response *own = fit->split.responses; own < fit->split.responses + grouping->groups; own++) {
        /* Callers may count on a bandwidth and a grid wherever there are values. */
        const bool only_zeros = own->rows.low == 0 && own->rows.high == 0 && !job->options.log && !own->observed;
        own->zeros_apart = fit->pooled.zeros_apart && !only_zeros;
        own->zero_share = fit->pooled.zeros_apart && only_zeros;
        TRY(prepare_response(job, fit->pool, own));
    }
    return MIXKDE_OK;
}

static mixkde_status choose_bandwidths(response_fit *fit, grid_need *need) {
    for (int32_t g = 0; g < fit->split.groups; g++) {
        group_response *response = &fit->split.responses[g];
        mixkde_density *density = &fit->densities[g];
        *density = empty_density(fit->job->options.bounds_low, fit->job->options.bounds_high);
        density->size = fit->split.parts[g].size;
        density->zero_share = response->zero_share;
        density->beyond = response->beyond;
        if (smoothed_sample(response)->count) {
            TRY(enter_stage(fit, "estimating the densities", g, false));
            job_state smoothing = smoothing_job(fit->job);
            mixkde_choice choice;
            TRY(choose_bandwidth(&smoothing, fit->pool, smoothed_sample(response), smoothed_sample(&fit->pooled),
                                 &choice));
            if (choice.warning[0] && response->zero_share < 1)
                review_bandwidth(fit->job, fit->name, g + 1, &choice);
            density->bandwidth = choice.bandwidth;
            density->rule = choice.rule;
            add_grid_need(&smoothing, smoothed_sample(response), choice.bandwidth, need);
        }
    }
    return MIXKDE_OK;
}

static mixkde_status copy_values(memory_pool *pool, int64_t count, const double **values) {
    double *copy;
    ALLOC(pool, copy, count);
    *values = memcpy(copy, *values, (size_t)count * sizeof *copy);
    return MIXKDE_OK;
}

/* Labels alone would not give these values and weights again. */
static mixkde_status keep_smoothed(const response_fit *fit, int32_t g) {
    group_response *response = &fit->split.responses[g];
    value_sample *kept = &fit->result->smoothed[(int64_t)fit->index * fit->split.groups + g];
    if (response->is_plain && !response->rows.weights && !fit->result->counted)
        return MIXKDE_OK;
    *kept = *smoothed_sample(response);
    TRY(copy_values(&fit->result->arrays, kept->count, &kept->values));
    return kept->weights ? copy_values(&fit->result->arrays, kept->count, &kept->weights) : MIXKDE_OK;
}

static mixkde_status fit_group(response_fit *fit, int32_t g, const density_curve *shared) {
    mixkde_density *density = &fit->densities[g];
    group_curve found;
    TRY(enter_stage(fit, "estimating the densities", g, true));
    TRY(estimate_group(fit->job, &fit->result->arrays, fit->pool, &fit->split, g, density->bandwidth, shared, &found));
    density->grid = found.curve.count;
    density->t = found.curve.t;
    density->density = found.curve.density;
    density->lower = found.ends;
    density->upper = found.ends ? found.ends + found.curve.count : NULL;
    return keep_smoothed(fit, g);
}

static mixkde_status fit_response(response_fit *fit, const mixkde_data *data, const row_groups *grouping) {
    stage_seconds *seconds = &fit->result->seconds;
    grid_need need = NO_GRID_NEED;
    density_curve shared = {0};
    TRY(split_rows(fit, data, grouping));
    TRY(choose_bandwidths(fit, &need));
    book_time(fit, &seconds->bandwidth);
    if (need.low <= need.high)
        TRY(smoothing_grid(fit->job, &fit->result->arrays, need, &shared));
    for (int32_t g = 0; g < grouping->groups; g++)
        if (fit->densities[g].rule)
            TRY(fit_group(fit, g, &shared));
    book_time(fit, &seconds->density);
    TRY(describe_response(fit->job, fit->pool, &fit->split, fit->index, fit->result));
    for (int32_t g = 0; g < grouping->groups; g++)
        review_group(fit->job, fit->name, g + 1, &fit->split.responses[g], &fit->densities[g]);
    book_time(fit, &seconds->describe);
    return MIXKDE_OK;
}

mixkde_status fit_densities(job_state *job, const mixkde_data *data, const row_groups *grouping, fit_result *result) {
    const int64_t groups = result->view.groups;
    TRY(require_memory(job,
                       (double)groups * data->y_columns * (double)GREATER(job->options.grid, 512) *
                           (job->options.bands > 0 ? 24 : 8),
                       "a grid for each group and response"));
    ALLOC(&result->pool, result->densities, groups * data->y_columns);
    ALLOC_ZEROED(&result->arrays, result->smoothed, groups * data->y_columns);
    TRY(start_comparisons(result));
    if (data->y_columns && job->options.bands > 0)
        review_resamples(job);
    const mixkde_options given = job->options;
    double clock = wall_seconds();
    for (int32_t r = 0; r < data->y_columns; r++) {
        SCOPED_POOL(pool);
        response_fit fit = {.job = job,
                            .result = result,
                            .pool = &pool,
                            .index = r,
                            .name = result->response_names[r],
                            .densities = result->densities + r * groups,
                            .clock = clock};
        TRY(fit_response(&fit, data, grouping));
        job->options = given; /* each response implies bounds of its own */
        clock = fit.clock;
    }
    return MIXKDE_OK;
}
