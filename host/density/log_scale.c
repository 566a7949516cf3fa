#include "host/density/log_scale.h"

#include "host/density/estimate.h"

#include <float.h>

/* Stands for the logarithm of a place that has none: it is out of every kernel's reach. */
static const double NOWHERE = -1e305;

static double log_place(double t) {
    return t > 0 ? log(t) : isfinite(t) ? NOWHERE : t;
}

job_state smoothing_job(const job_state *job) {
    job_state copy = *job;
    mixkde_options *options = &copy.options;
    if (options->log) {
        options->bounds_low = options->bounds_low > 0 ? log(options->bounds_low) : -INFINITY;
        options->bounds_high = log(options->bounds_high);
        options->grid = options->grid || isnan(options->range_low) ? options->grid : LEAST_GRID_POINTS;
        options->range_low = options->range_high = NAN;
    }
    return copy;
}

static mixkde_status range_grid(job_state *job, memory_pool *pool, density_curve *grid) {
    return shared_grid(job, pool, NO_GRID_NEED, grid);
}

mixkde_status smoothing_grid(job_state *job, memory_pool *pool, grid_need need, density_curve *grid) {
    job_state smoothing = smoothing_job(job);
    if (!job->options.log || isnan(job->options.range_low))
        return shared_grid(&smoothing, pool, need, grid);
    TRY(range_grid(job, pool, grid));
    for (int64_t i = 0; i < grid->count; i++)
        ((double *)grid->t)[i] = log_place(grid->t[i]);
    return MIXKDE_OK;
}

mixkde_status restore_units(job_state *job, memory_pool *pool, density_curve *curve, double *ends) {
    const mixkde_options *options = &job->options;
    if (options->log && isnan(options->range_low)) {
        double *t;
        ALLOC(pool, t, curve->count);
        for (int64_t i = 0; i < curve->count; i++)
            t[i] =
                fmin(fmax(exp(curve->t[i]), fmax(options->bounds_low, DBL_MIN)), fmin(options->bounds_high, DBL_MAX));
        curve->t = t;
    } else if (options->log) {
        density_curve range;
        TRY(range_grid(job, pool, &range));
        curve->t = range.t;
    }
    for (int64_t i = 0; options->log && i < curve->count; i++) {
        const double factor = curve->t[i] > 0 ? 1 / curve->t[i] : 0;
        curve->density[i] *= factor;
        for (int end = 0; ends && end < 2; end++)
            ends[end * curve->count + i] *= factor;
    }
    return MIXKDE_OK;
}

mixkde_status estimate_in_units(job_state *job, memory_pool *pool, value_sample *sample, double bandwidth,
                                const double *t, int64_t count, double *density) {
    SCOPED_POOL(scratch);
    job_state smoothing = smoothing_job(job);
    double *logs;
    if (!job->options.log || !t || count < 1 || count > MIXKDE_MAX_ROWS)
        return estimate_anywhere(job, pool, sample, bandwidth, t, count, density);
    ALLOC(&scratch, logs, count);
    for (int64_t i = 0; i < count; i++)
        logs[i] = log_place(t[i]);
    TRY(estimate_anywhere(&smoothing, pool, sample, bandwidth, logs, count, density));
    for (int64_t i = 0; i < count; i++)
        density[i] = t[i] > 0 ? density[i] / t[i] : 0;
    return MIXKDE_OK;
}

mixkde_status require_positive(job_state *job, const double *column, int64_t rows, int64_t stride, const char *name,
                               bool zeros_apart) {
    for (int64_t row = 0; job->options.log && row < rows; row++)
        if (column[row * stride] < 0 || (column[row * stride] == 0 && !zeros_apart))
            return REFUSE(job,
                          "{log=on} needs positive values, and response %.80s is %s in row %lld; correct it, "
                          "{mark it with --missing|make it NaN|make it NA}, or leave {log=on} out",
                          name, in_full(column[row * stride]).text, (long long)row + 1);
    return MIXKDE_OK;
}
