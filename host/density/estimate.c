#include "host/density/estimate.h"

#include "host/density/nodes.h"
#include "host/density/smoother.h"
#include "host/devices/passes.h"

#include <string.h>

const char *const KERNEL_NAMES[] = {"gaussian", "epanechnikov", "biweight", "triangular", "uniform"};

enum { MOST_BINS = 1 << 18 };

/* The shortcuts' errors follow the densest part of the sample, and the tolerance follows the largest value asked for.
 * They leave this much room for the ratio; places that use it up, far out in a tail, get the direct sum. */
static const double HEADROOM = 100;
static const double LEAST_TOLERANCE = 1e-11;
static const double UNDERFLOW_REACH = 38.7;

static const struct {
    kernel_shape shape;
    double variance, area; /* at scale 1 */
} KERNELS[] = {
    [MIXKDE_KERNEL_GAUSSIAN] = {SHAPE_GAUSSIAN, 1, 2.5066282746310002},
    [MIXKDE_KERNEL_EPANECHNIKOV] = {SHAPE_EPANECHNIKOV, 1.0 / 5, 4.0 / 3},
    [MIXKDE_KERNEL_BIWEIGHT] = {SHAPE_BIWEIGHT, 1.0 / 7, 16.0 / 15},
    [MIXKDE_KERNEL_TRIANGULAR] = {SHAPE_TRIANGULAR, 1.0 / 6, 1},
    [MIXKDE_KERNEL_UNIFORM] = {SHAPE_UNIFORM, 1.0 / 3, 2},
};

double kernel_scale(const job_state *job, double bandwidth) {
    return bandwidth * sqrt(1 / KERNELS[job->options.kernel].variance);
}

static double node_error(const job_state *job) {
    return job->options.tolerance / (4 * HEADROOM);
}

double crowd_width(const job_state *job, double bandwidth) {
    return bandwidth * fmin(widest_cell(CELL_MOMENTS, node_error(job)), 3);
}

static mixkde_status gaussian_nodes(job_state *job, memory_pool *pool, memory_pool *scratch, value_sample *sample,
                                    const node_set *targets, kernel_smoother *smoother) {
    const double error = node_error(job), h = smoother->scale, narrow = h * fmin(widest_cell(BIN_MOMENTS, error), 1);
    const double low = fmax(sample->low, targets->at[0] - 1.01 * smoother->reach * h),
                 high = fmin(sample->high, targets->at[targets->count - 1] + 1.01 * smoother->reach * h);
    const double bins = fmax((high - low) / narrow, 0) + 2;
    node_set nodes;
    /* A value's place in its bin is rounded in proportion to the number of bins. */
    if (!sample->sorted && !sample->weights && sample->count >= LEAST_BINNED &&
        bins <= fmin(MOST_BINS, (double)sample->count / 16) && bins * 1e-16 < 10 * error) {
        const bin_request request = {sample->values, sample->count, low, narrow, (int32_t)bins};
        TRY(bin_nodes(job, scratch, &request, &nodes));
    } else {
        TRY(sample_sort(job, pool, sample));
        nodes = sample_nodes(sample);
    }
    return compress_nodes(job, scratch, &nodes, crowd_width(job, h), &smoother->sources);
}

/* The most weight within one scale of a place that some target's sum can reach. */
static double heaviest_crowd(const kernel_smoother *smoother, const node_set *targets) {
    const node_set *nodes = &smoother->sources;
    const double reach = (smoother->reach + 3) * smoother->scale;
    const int64_t end = node_after(nodes, 0, nodes->count, targets->at[targets->count - 1], 0, reach);
    double heaviest = 0, crowd = 0;
    for (int64_t i = node_after(nodes, 0, end, targets->at[0], 0, -reach), first = i; i < end; i++) {
        if (node_gap(nodes, i, nodes->at[first], node_offset(nodes, first)) > smoother->scale) {
            first = i;
            crowd = 0;
        }
        crowd += node_weight(nodes, i);
        heaviest = GREATER(heaviest, crowd);
    }
    return heaviest;
}

static mixkde_status fast_sums(job_state *job, memory_pool *pool, value_sample *sample, kernel_smoother smoother,
                               const node_set *targets, double *sums, bool *trusted) {
    SCOPED_POOL(scratch);
    double headroom = HEADROOM, left_out = 0;
    if (smoother.shape == SHAPE_GAUSSIAN) {
        smoother.reach = sqrt(2 * log(4 * HEADROOM * (double)sample->count / job->options.tolerance));
        left_out = sample->total * exp(-0.5 * smoother.reach * smoother.reach);
        if (sample->stand_in)
            TRY(compress_nodes(job, &scratch, sample->stand_in, crowd_width(job, smoother.scale), &smoother.sources));
        else
            TRY(gaussian_nodes(job, pool, &scratch, sample, targets, &smoother));
    } else {
        TRY(sample_sort(job, pool, sample));
        smoother.sources = sample_nodes(sample);
        smoother.sweep = true;
        headroom = job->options.tolerance / 1e-13;
    }
    TRY(smooth(job, &smoother, targets, sums));
    double largest = 0;
    for (int64_t i = 0; i < targets->count; i++)
        largest = GREATER(largest, sums[i]);
    *trusted =
        largest * headroom >= heaviest_crowd(&smoother, targets) && largest * job->options.tolerance >= 2 * left_out;
    return MIXKDE_OK;
}

mixkde_status estimate_density(job_state *job, memory_pool *pool, value_sample *sample, double bandwidth,
                               const double *t, int64_t count, double *density) {
    const mixkde_options *options = &job->options;
    if (bandwidth > 100 * (options->bounds_high - options->bounds_low))
        return REFUSE(job, "a bandwidth of %s is over 100 times as wide as {bounds}; use a smaller {bandwidth}",
                      in_full(bandwidth).text);
    memset(density, 0, (size_t)count * sizeof *density);
    for (; count > 0 && t[0] < options->bounds_low; count--, density++)
        t++;
    while (count > 0 && t[count - 1] > options->bounds_high)
        count--;
    if (count == 0)
        return MIXKDE_OK;
    const node_set targets = {count, t, NULL, NULL};
    const bool gaussian = options->kernel == MIXKDE_KERNEL_GAUSSIAN;
    kernel_smoother smoother = {.shape = KERNELS[options->kernel].shape,
                                .scale = kernel_scale(job, bandwidth),
                                .reach = gaussian ? UNDERFLOW_REACH : 1};
    bool trusted = false;
    if (options->tolerance >= LEAST_TOLERANCE &&
        (gaussian || (double)sample->count * (double)count > LEAST_SWEPT_TERMS))
        TRY(fast_sums(job, pool, sample, smoother, &targets, density, &trusted));
    if (!trusted && sample->stand_in) {
        sample->stand_in = NULL;
        return MIXKDE_OK;
    }
    if (!trusted) {
        TRY(sample_sort(job, pool, sample));
        smoother.sources = sample_nodes(sample);
        TRY(smooth(job, &smoother, &targets, density));
    }
    const double mass = sample->total * KERNELS[options->kernel].area;
    for (int64_t i = 0; i < count; i++)
        density[i] = density[i] > 0 ? density[i] / mass / smoother.scale : 0;
    return MIXKDE_OK;
}

mixkde_status estimate_anywhere(job_state *job, memory_pool *pool, value_sample *sample, double bandwidth,
                                const double *t, int64_t count, double *density) {
    SCOPED_POOL(scratch);
    if (count < 0 || count > MIXKDE_MAX_ROWS || (count && (!t || !density)))
        return REFUSE(job, "a density needs from 0 to %d places, and arrays for them", MIXKDE_MAX_ROWS);
    double *sorted, *found;
    int32_t *order;
    ALLOC(&scratch, sorted, count);
    ALLOC(&scratch, found, count);
    ALLOC(&scratch, order, count);
    for (int32_t i = 0; i < count; i++) {
        if (!isfinite(t[i]))
            return REFUSE(job, "place %d is %g; a density is estimated at finite places", i + 1, t[i]);
        sorted[i] = t[i];
        order[i] = i;
    }
    TRY(run_sort(job, sorted, order, count));
    TRY(estimate_density(job, pool, sample, bandwidth, sorted, count, found));
    for (int64_t i = 0; i < count; i++)
        density[order[i]] = found[i];
    return MIXKDE_OK;
}
