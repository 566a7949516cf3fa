/* The public functions on one sample. */
#include "host/api/call.h"
#include "host/density/bandwidth.h"
#include "host/density/log_scale.h"
#include "host/density/response.h"

static mixkde_status choose(job_state *job, memory_pool *pool, const double *y, int64_t n, value_sample *sample,
                            mixkde_choice *choice) {
    TRY(job_stage(job, "choosing the bandwidth"));
    TRY(sample_from_column(job, pool, y, n, 1, "y", sample));
    if (sample->count == 0)
        return REFUSE(job, "every value of y is missing");
    imply_bounds(sample, &job->options);
    group_response response = {.rows = *sample};
    job_state smoothing = smoothing_job(job);
    TRY(require_positive(job, y, n, 1, "y", false));
    TRY(prepare_response(job, pool, &response));
    *sample = response.smoothed;
    TRY(choose_bandwidth(&smoothing, pool, sample, NULL, choice));
    if (!is_doubtful(job, choice))
        choice->warning[0] = 0;
    return MIXKDE_OK;
}

static mixkde_status choose_and_estimate(job_state *job, const double *y, int64_t n, const double *t, int64_t count,
                                         double *density, mixkde_choice *choice) {
    SCOPED_POOL(pool);
    value_sample sample;
    TRY(choose(job, &pool, y, n, &sample, choice));
    TRY(job_stage(job, "estimating the density"));
    TRY(job_progress(job, 0, 1));
    return estimate_in_units(job, &pool, &sample, choice->bandwidth, t, count, density);
}

mixkde_status mixkde_bandwidth(const double *y, int64_t n, const mixkde_options *options, mixkde_choice *choice,
                               mixkde_error *error) {
    SCOPED_POOL(pool);
    value_sample sample;
    RETURN_JOB(job, options, error, choose(&job, &pool, y, n, &sample, choice));
}

mixkde_status mixkde_kde(const double *y, int64_t n, const double *t, int64_t count, const mixkde_options *options,
                         double *density, mixkde_choice *choice, mixkde_error *error) {
    mixkde_choice unwanted;
    RETURN_JOB(job, options, error, choose_and_estimate(&job, y, n, t, count, density, choice ? choice : &unwanted));
}
