#include "host/model/evaluate.h"

#include "host/base/random.h"
#include "host/density/by_group.h"
#include "host/density/distribution.h"
#include "host/density/log_scale.h"

#include <string.h>

/* The job then has the density's bounds. */
static mixkde_status find_density(job_state *job, density_choice which, const mixkde_density **density) {
    *density = result_density(which.result, which.response, which.group);
    if (!*density || !(*density)->size)
        return REFUSE(job, "there is no density for group %d of %d and response %d of %d", which.group,
                      which.result->groups, which.response + 1, which.result->responses);
    job->options.bounds_low = (*density)->bounds_low;
    job->options.bounds_high = (*density)->bounds_high;
    return MIXKDE_OK;
}

static bool is_from_model(density_choice which) {
    return result_behind(which.result)->source == FROM_MODEL;
}

/* What the density smoothed. */
static mixkde_status find_sample(job_state *job, memory_pool *pool, density_choice which, value_sample *sample) {
    const mixkde_result *view = which.result;
    value_sample *samples;
    mixkde_data data;
    TRY(adopt_data(job, which.data, view, &data));
    *sample = result_behind(view)->smoothed[(int64_t)which.response * view->groups + which.group - 1];
    if (sample->values)
        return MIXKDE_OK;
    ALLOC(pool, samples, view->groups);
    TRY(split_by_group(job, pool, data.y + which.response, data.y_columns, view->labels, view->rows, view->groups,
                       samples));
    *sample = samples[which.group - 1];
    return sample->count && isfinite(sample->high - sample->low)
               ? MIXKDE_OK
               : REFUSE(job, "the data have changed since they were fitted");
}

static mixkde_status check_arrays(job_state *job, const double *given, int64_t count, const double *values) {
    return count < 0 || count > MIXKDE_MAX_ROWS || (count && (!given || !values))
               ? REFUSE(job, "a density needs from 0 to %d places, and arrays for them", MIXKDE_MAX_ROWS)
               : MIXKDE_OK;
}

/* A model has no responses, so it has only its grid to go by. */
static mixkde_status interpolate(job_state *job, const mixkde_density *density, const double *t, int64_t count,
                                 double *values) {
    const density_curve curve = {density->grid, density->t, (double *)density->density};
    const double low = curve.t[0], high = curve.t[curve.count - 1];
    for (int64_t i = 0; i < count; i++) {
        if (!isfinite(t[i]))
            return REFUSE(job, "place %lld is %g; a density is evaluated at finite places", (long long)i + 1, t[i]);
        if ((t[i] < low || t[i] > high) && !isnan(job->options.range_low))
            return REFUSE(
                job, "the model holds this density only on the range that was asked for, from %s to %s, and not at %s",
                in_full(low).text, in_full(high).text, in_full(t[i]).text);
        values[i] = curve_height(&curve, t[i]);
    }
    return MIXKDE_OK;
}

mixkde_status evaluate_density(job_state *job, density_choice which, const double *t, int64_t count, double *values) {
    SCOPED_POOL(pool);
    const mixkde_density *density;
    value_sample sample;
    TRY(find_density(job, which, &density));
    TRY(check_arrays(job, t, count, values));
    for (int64_t i = 0; !density->rule && i < count; i++)
        values[i] = 0;
    if (!density->rule)
        return MIXKDE_OK;
    if (is_from_model(which))
        return interpolate(job, density, t, count, values);
    TRY(find_sample(job, &pool, which, &sample));
    TRY(estimate_in_units(job, &pool, &sample, density->bandwidth, t, count, values));
    scale_values(values, count, density_mass(density->zero_share, density->beyond));
    return MIXKDE_OK;
}

/* A grid that the options set may be coarse, or leave mass out. */
static mixkde_status whole_curve(job_state *job, memory_pool *pool, density_choice which, double bandwidth,
                                 density_curve *curve) {
    grid_need need = NO_GRID_NEED;
    density_curve grid;
    value_sample sample;
    job->options.grid = 0;
    job->options.range_low = job->options.range_high = NAN;
    job_state smoothing = smoothing_job(job);
    TRY(find_sample(job, pool, which, &sample));
    add_grid_need(&smoothing, &sample, bandwidth, &need);
    TRY(smoothing_grid(job, pool, need, &grid));
    TRY(estimate_curve(&smoothing, pool, pool, &sample, bandwidth, &grid, curve));
    return restore_units(job, pool, curve, NULL);
}

static mixkde_status find_distribution(job_state *job, memory_pool *pool, density_choice which,
                                       curve_distribution *distribution) {
    const mixkde_density *density;
    TRY(find_density(job, which, &density));
    const double mass = density->rule ? smoothed_mass(density->zero_share, density->beyond) : 0,
                 integral = density->rule ? density_mass(density->zero_share, density->beyond) : 0;
    density_curve curve = {density->grid, density->t, (double *)density->density};
    if (density->rule && !is_from_model(which) && (!curve.count || job->options.grid || !isnan(job->options.range_low)))
        TRY(whole_curve(job, pool, which, density->bandwidth, &curve));
    else if (is_from_model(which) && fabs(curve_integral(&curve) - integral) > MOST_LOST_MASS)
        return REFUSE(job,
                      "the model's grid holds a mass of %.3g for this density, and not %.3g; fit it again without "
                      "{grid} and {range}",
                      curve_integral(&curve), integral);
    return start_distribution(pool, &curve, mass, density->zero_share, distribution);
}

mixkde_status evaluate_cdf(job_state *job, density_choice which, const double *t, int64_t count, double *values) {
    SCOPED_POOL(pool);
    curve_distribution distribution;
    TRY(check_arrays(job, t, count, values));
    TRY(find_distribution(job, &pool, which, &distribution));
    for (int64_t i = 0; i < count; i++) {
        if (isnan(t[i]))
            return REFUSE(job, "place %lld is not a number", (long long)i + 1);
        values[i] = probability_below(&distribution, t[i]);
    }
    return MIXKDE_OK;
}

mixkde_status evaluate_quantiles(job_state *job, density_choice which, const double *probabilities, int64_t count,
                                 double *values) {
    SCOPED_POOL(pool);
    curve_distribution distribution;
    TRY(check_arrays(job, probabilities, count, values));
    TRY(find_distribution(job, &pool, which, &distribution));
    for (int64_t i = 0; i < count; i++) {
        if (!(probabilities[i] >= 0 && probabilities[i] <= 1))
            return REFUSE(job, "a quantile needs a probability from 0 to 1, not %g", probabilities[i]);
        values[i] = quantile_at(&distribution, probabilities[i]);
    }
    return MIXKDE_OK;
}

mixkde_status draw_values(job_state *job, density_choice which, uint64_t seed, int64_t count, double *values) {
    random_stream stream = random_start(seed, USE_DRAWS, mix_key((uint64_t)which.response, (uint64_t)which.group));
    TRY(check_arrays(job, values, count, values));
    for (int64_t i = 0; i < count; i++)
        values[i] = random_uniform(&stream);
    return evaluate_quantiles(job, which, values, count, values);
}
