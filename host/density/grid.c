#include "host/density/grid.h"

#include "host/density/estimate.h"

enum { MOST_SHARED_POINTS = 4096, MOST_RANGE_POINTS = 65536, MOST_HALVINGS = 8 };

static const double INTEGRAL_SLACK = 4e-4;
/* In the response's own units, the trapezoid rule then gains a sixth of its square. */
static const double LONGEST_LOG_STEP = 0.04;

static bool is_gaussian(const job_state *job) {
    return job->options.kernel == MIXKDE_KERNEL_GAUSSIAN;
}

/* Around a lone value the span is a whole number of steps, and the bandwidth's last bits must not add one. */
static double steps_across(double span, double step) {
    return ceil(span / step - 1e-6);
}

/* A compact kernel's step divides its width, which makes the trapezoid rule exact even for the uniform. */
static double grid_step(const job_state *job, double bandwidth) {
    const double scale = kernel_scale(job, bandwidth), parts = is_gaussian(job) ? 4 : 32;
    return scale / (job->options.log ? fmax(parts, ceil(scale / LONGEST_LOG_STEP)) : parts);
}

void add_grid_need(const job_state *job, const value_sample *sample, double bandwidth, grid_need *need) {
    const double margin = kernel_scale(job, bandwidth) * (is_gaussian(job) ? 4 : 1.05);
    need->low = fmin(need->low, fmax(sample->low - margin, job->options.bounds_low));
    need->high = fmax(need->high, fmin(sample->high + margin, job->options.bounds_high));
    need->step = fmin(need->step, grid_step(job, bandwidth));
}

static bool grid_is_open(const job_state *job) {
    return !job->options.grid && isnan(job->options.range_low);
}

mixkde_status shared_grid(job_state *job, memory_pool *pool, grid_need need, density_curve *grid) {
    const bool ranged = !isnan(job->options.range_low);
    const double low = ranged ? job->options.range_low : need.low, high = ranged ? job->options.range_high : need.high;
    const double wanted = fmax(LEAST_GRID_POINTS, steps_across(high - low, need.step) + 1);
    const int64_t count = job->options.grid ? job->options.grid : (int64_t)fmin(wanted, MOST_RANGE_POINTS);
    const double step = (high - low) / (double)(count - 1);
    const bool resolved = step > 0x1p-51 * fmax(fabs(low), fabs(high));
    *grid = (density_curve){0};
    if (grid_is_open(job) && (wanted > MOST_SHARED_POINTS || !resolved))
        return MIXKDE_OK;
    if (!resolved)
        return REFUSE(job,
                      "%lld points from %.17g to %.17g are closer than numbers of that size can be; use a smaller "
                      "{grid} or a wider {range}",
                      (long long)count, low, high);
    double *t;
    ALLOC(pool, t, count);
    for (int64_t i = 0; i < count - 1; i++)
        t[i] = low + (double)i * step;
    t[count - 1] = high;
    *grid = (density_curve){count, t, NULL};
    return MIXKDE_OK;
}

double curve_integral(const density_curve *curve) {
    double total = 0;
    for (int64_t i = 1; i < curve->count; i++)
        total += 0.5 * (curve->t[i] - curve->t[i - 1]) * (curve->density[i] + curve->density[i - 1]);
    return total;
}

typedef struct grid_writer {
    double *t; /* NULL only counts */
    int64_t count;
    double last, low, high;
} grid_writer;

static void add_point(grid_writer *writer, double t) {
    t = fmin(fmax(t, writer->low), writer->high);
    if (t <= writer->last)
        return;
    if (writer->t)
        writer->t[writer->count] = t;
    writer->count++;
    writer->last = t;
}

/* Covers each run of near values. A gap gets a point at each end where even the Gaussian has underflowed, or the
 * trapezoid across it would hold false mass. */
static void cover_runs(const job_state *job, const value_sample *sample, double bandwidth, double step,
                       grid_writer *writer) {
    const double scale = kernel_scale(job, bandwidth), margin = is_gaussian(job) ? 6 * scale : scale + 0.381966 * step;
    const double *y = sample->values, nothing = 39 * scale;
    for (int64_t first = 0, last = 0; first < sample->count && writer->count <= MIXKDE_MAX_GRID; first = ++last) {
        while (last + 1 < sample->count && y[last + 1] - y[last] <= 2 * (margin + step))
            last++;
        if (bandwidth < 0x1p-52 * fmin(fabs(y[first]), fabs(y[last]))) /* no two numbers here are close enough */
            continue;
        if (is_gaussian(job) && first > 0 && y[first] - y[first - 1] > 2 * nothing)
            add_point(writer, y[first] - nothing);
        const double start = fmax(y[first] - margin, writer->low), steps = steps_across(y[last] + margin - start, step);
        for (int64_t i = 0; (double)i <= fmin(steps, 2.0 * MIXKDE_MAX_GRID); i++)
            add_point(writer, start + (double)i * step);
        if (is_gaussian(job) && last + 1 < sample->count && y[last + 1] - y[last] > 2 * nothing)
            add_point(writer, y[last] + nothing);
    }
    if (writer->count == 0)
        add_point(writer, y[0]);
}

static mixkde_status own_curve(job_state *job, memory_pool *pool, memory_pool *sample_pool, value_sample *sample,
                               double bandwidth, density_curve *curve) {
    TRY(sample_sort(job, sample_pool, sample));
    const grid_writer empty = {NULL, 0, -INFINITY, job->options.bounds_low, job->options.bounds_high};
    double step = fmin(grid_step(job, bandwidth), (empty.high - empty.low) / LEAST_GRID_POINTS), miss = INFINITY;
    for (int halvings = 0; halvings <= MOST_HALVINGS && miss > INTEGRAL_SLACK; halvings++, step /= 2) {
        grid_writer writer = empty;
        cover_runs(job, sample, bandwidth, step, &writer);
        if (writer.count > MIXKDE_MAX_GRID && halvings == 0)
            return REFUSE(job,
                          "a bandwidth of %g needs a grid of more than %d points; use a wider {bandwidth}, or give "
                          "{grid} and {range}",
                          bandwidth, MIXKDE_MAX_GRID);
        if (writer.count > MIXKDE_MAX_GRID / 8 && halvings > 0)
            break;
        const int64_t count = writer.count;
        pool_drop(pool, curve->t);
        pool_drop(pool, curve->density);
        writer = empty;
        ALLOC(pool, writer.t, count);
        ALLOC(pool, curve->density, count);
        cover_runs(job, sample, bandwidth, step, &writer);
        curve->t = writer.t;
        curve->count = count;
        TRY(estimate_density(job, sample_pool, sample, bandwidth, curve->t, count, curve->density));
        const double earlier = miss;
        miss = fabs(curve_integral(curve) - 1);
        if (halvings > 0 && fabs(miss - earlier) < 1e-9) /* the mass is where no grid can go */
            break;
    }
    return MIXKDE_OK;
}

mixkde_status estimate_curve(job_state *job, memory_pool *pool, memory_pool *sample_pool, value_sample *sample,
                             double bandwidth, const density_curve *shared, density_curve *curve) {
    *curve = *shared;
    if (shared->count) {
        ALLOC(pool, curve->density, shared->count);
        TRY(estimate_density(job, sample_pool, sample, bandwidth, curve->t, curve->count, curve->density));
        if (!grid_is_open(job) || fabs(curve_integral(curve) - 1) <= INTEGRAL_SLACK)
            return MIXKDE_OK;
        curve->t = NULL; /* others use it */
    }
    TRY(own_curve(job, pool, sample_pool, sample, bandwidth, curve));
    if (fabs(curve_integral(curve) - 1) > 1e-3)
        job_notify(
            job, WARNING("coarse-grid", FIGURES(curve_integral(curve), bandwidth)),
            "A density integrates to %.4g on its grid, because its bandwidth of %.3g is too fine for the size of "
            "some values. Subtract an offset, or remove far outliers.",
            curve_integral(curve), bandwidth);
    return MIXKDE_OK;
}
