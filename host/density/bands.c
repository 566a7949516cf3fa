#include "host/density/bands.h"

#include "host/base/random.h"
#include "host/density/estimate.h"
#include "host/density/nodes.h"
#include "host/devices/passes.h"

#include <string.h>

enum { LEAST_POISSON = 10000, HELD_VALUES = 1 << 24, RESAMPLES_PER_REPORT = 32 };

typedef struct band_work {
    const band_request *request;
    double bandwidth;
    const double *t;
    int64_t count;
    double *estimates; /* count by resamples */
    /* Where a back end draws the resamples: the sample's runs, and their moments in the resamples from `first` on. */
    node_cell *runs;
    int64_t run_count, first;
    double *moments;
} band_work;

/* Independent Poisson counts stand in for the multinomial on large samples, where they cost no cache misses. */
static void draw_counts(random_stream *stream, int64_t n, double *counts) {
    if (n < LEAST_POISSON) {
        memset(counts, 0, (size_t)n * sizeof *counts);
        for (int64_t i = 0; i < n; i++)
            counts[random_below(stream, n)]++;
        return;
    }
    const uint64_t key = random_bits(stream);
    for (int64_t i = 0; i < n; i++)
        counts[i] = poisson_count(key, i);
}

static random_stream stream_of(const job_state *job, const band_work *work, int64_t index) {
    return random_start(job->options.seed, USE_BANDS, mix_key(work->request->key, (uint64_t)index));
}

static void fork_for_resample(const job_state *job, job_state *own) {
    job_fork(job, own, NULL);
    own->options.tolerance = fmax(own->options.tolerance, 1e-6); /* far below the bootstrap's own noise */
}

/* Reflection at a bound this far off adds twice this times the density's slope there, for a Gaussian kernel. */
static double reflection_bias(double distance, double bandwidth) {
    const double z = distance / bandwidth;
    return bandwidth * (exp(-0.5 * z * z) / sqrt(2 * M_PI) - 0.5 * z * erfc(z * M_SQRT1_2));
}

/* That bias shrinks only as fast as the bandwidth, so it is measured by a second estimate with twice the bandwidth, and
 * taken off: the generalised jackknife of Schucany and Sommers (1977). */
static mixkde_status remove_reflection_bias(job_state *job, memory_pool *pool, const band_work *work,
                                            value_sample *resample, double *density) {
    const double low = job->options.bounds_low, high = job->options.bounds_high, h = work->bandwidth, reach = 5 * h;
    double *wider;
    if ((work->t[0] - low > reach && high - work->t[work->count - 1] > reach) || 4 * h > high - low)
        return MIXKDE_OK;
    ALLOC(pool, wider, work->count);
    TRY(estimate_density(job, pool, resample, 2 * h, work->t, work->count, wider));
    for (int64_t i = 0; i < work->count; i++) {
        const double distance = fmin(work->t[i] - low, high - work->t[i]);
        if (distance < 0 || distance > reach)
            continue;
        const double bias = reflection_bias(distance, h);
        density[i] = fmax(density[i] - (wider[i] - density[i]) * bias / (reflection_bias(distance, 2 * h) - bias), 0);
    }
    return MIXKDE_OK;
}

/* `done` is false if the moments do not suffice. */
static mixkde_status estimate_from_moments(job_state *job, const band_work *work, int64_t index, double *density,
                                           bool *done) {
    SCOPED_POOL(pool);
    const double *moments = work->moments + (index - work->first) * work->run_count * CELL_MOMENTS;
    value_sample resample = *work->request->sample;
    const node_set values = sample_nodes(&resample);
    node_set nodes;
    TRY(nodes_of_runs(&pool, &values, work->runs, work->run_count, moments, &nodes));
    resample.stand_in = &nodes;
    resample.total = 0;
    for (int64_t run = 0; run < work->run_count; run++)
        resample.total += moments[run * CELL_MOMENTS];
    TRY(estimate_density(job, &pool, &resample, work->bandwidth, work->t, work->count, density));
    if (resample.stand_in)
        TRY(remove_reflection_bias(job, &pool, work, &resample, density));
    *done = resample.stand_in;
    return MIXKDE_OK;
}

static mixkde_status estimate_from_counts(job_state *job, const band_work *work, int64_t index, double *density) {
    SCOPED_POOL(pool);
    const band_request *request = work->request;
    value_sample resample = *request->sample;
    const int64_t rows = request->reweigh ? request->rows : resample.count;
    double *counts;
    ALLOC(&pool, counts, rows);
    random_stream stream = stream_of(job, work, index);
    draw_counts(&stream, rows, counts);
    resample.weights = counts;
    resample.total = weight_total(counts, rows);
    if (request->reweigh)
        TRY(request->reweigh(job, request->user, counts, &resample.total));
    if (resample.total > 0) {
        TRY(estimate_density(job, &pool, &resample, work->bandwidth, work->t, work->count, density));
        TRY(remove_reflection_bias(job, &pool, work, &resample, density));
    }
    return MIXKDE_OK;
}

static mixkde_status one_resample(job_state *job, const band_work *work, int64_t index) {
    SCOPED_POOL(pool);
    double *density;
    bool done = false;
    ALLOC_ZEROED(&pool, density, work->count);
    if (work->moments)
        TRY(estimate_from_moments(job, work, index, density, &done));
    if (!done)
        TRY(estimate_from_counts(job, work, index, density));
    for (int64_t i = 0; i < work->count; i++)
        work->estimates[i * job->options.resamples + index] = density[i];
    return MIXKDE_OK;
}

/* A back end can draw the resamples where they need no refit on the host, and where the sample compresses well. */
static mixkde_status plan_draws(const job_state *job, memory_pool *pool, band_work *work) {
    const value_sample *sample = work->request->sample;
    const node_set values = sample_nodes(sample);
    job_state own;
    fork_for_resample(job, &own);
    if (work->request->reweigh || sample->count < LEAST_POISSON || job->options.kernel != MIXKDE_KERNEL_GAUSSIAN)
        return MIXKDE_OK;
    TRY(find_runs(pool, &values, crowd_width(&own, work->bandwidth), &work->runs, &work->run_count));
    if (work->run_count * CELL_MOMENTS * RESAMPLES_PER_REPORT <= HELD_VALUES)
        ALLOC(pool, work->moments, RESAMPLES_PER_REPORT * work->run_count * CELL_MOMENTS);
    return MIXKDE_OK;
}

static mixkde_status draw_moments(const job_state *job, band_work *work, int64_t first) {
    const value_sample *sample = work->request->sample;
    const int32_t count = (int32_t)LESSER(RESAMPLES_PER_REPORT, job->options.resamples - first);
    uint64_t keys[RESAMPLES_PER_REPORT];
    for (int32_t i = 0; i < count; i++) {
        random_stream stream = stream_of(job, work, first + i);
        keys[i] = random_bits(&stream);
    }
    work->first = first;
    return run_resample_moments(
        job, &(resample_request){{sample->count, sample->values, NULL, NULL}, work->runs, work->run_count, keys, count},
        work->moments);
}

static mixkde_status all_resamples(job_state *job, band_work *work) {
    const int64_t resamples = job->options.resamples;
    for (int64_t done = 0; done < resamples; done += RESAMPLES_PER_REPORT) {
        int worst = MIXKDE_OK;
        TRY(run_advance(&job->run, (double)done / (double)resamples));
        if (work->moments)
            TRY(draw_moments(job, work, done));
#pragma omp parallel for schedule(dynamic) reduction(max : worst) num_threads(job->run.threads)
        for (int64_t index = done; index < LESSER(done + RESAMPLES_PER_REPORT, resamples); index++) {
            job_state own;
            fork_for_resample(job, &own);
            const int status = one_resample(&own, work, index);
            worst = GREATER(worst, status);
        }
        TRY((mixkde_status)worst);
    }
    return MIXKDE_OK;
}

mixkde_status estimate_bands(job_state *job, memory_pool *pool, const band_request *request, const density_curve *curve,
                             double *ends) {
    SCOPED_POOL(scratch);
    const int64_t count = curve->count, resamples = job->options.resamples,
                  stretch = LESSER(count, HELD_VALUES / resamples);
    const double tail = 0.5 * (1 - job->options.bands);
    band_work work = {.request = request, .bandwidth = UNDERSMOOTHING * request->bandwidth};
    TRY(sample_sort(job, pool, request->sample));
    TRY(plan_draws(job, &scratch, &work));
    SCOPED_KEPT(kept, job);
    keep_bytes(&kept, request->sample->values, request->sample->count * (int64_t)sizeof(double));
    ALLOC(&scratch, work.estimates, stretch * resamples);
    for (int64_t first = 0; first < count; first += stretch) {
        work.t = curve->t + first;
        work.count = LESSER(stretch, count - first);
        TRY(all_resamples(job, &work));
        for (int64_t i = 0; i < work.count; i++) {
            double *values = work.estimates + i * resamples;
            TRY(job->cpu->sort(&job->run, values, NULL, resamples));
            ends[first + i] = fmin(sorted_quantile(values, resamples, tail), curve->density[first + i]);
            ends[count + first + i] = fmax(sorted_quantile(values, resamples, 1 - tail), curve->density[first + i]);
        }
    }
    return MIXKDE_OK;
}
