#include "host/devices/passes.h"

/* Reading a coordinate takes about as long as measuring it to so many centres, or projecting it on so many axes. */
enum { READING_CENTRES = 4, READING_AXES = 8 };
/* A value's moments take about as long as so many terms of a kernel sum. */
enum { MOMENT_TERMS = 3 };

/* A slot's arguments besides the run. */
typedef struct slot_call {
    const point_set *points;
    const void *request;
    int64_t count;
    void *output;
} slot_call;

static double node_bytes(const job_state *job, const node_set *nodes) {
    const int64_t bytes = nodes->count * (int64_t)sizeof(double);
    return bytes_to_send(job, nodes->at, bytes) + bytes_to_send(job, nodes->offset, bytes) +
           bytes_to_send(job, nodes->weight, bytes);
}

/* Adds the outputs to what crosses the bus. */
static mixkde_status dispatch_slot(const job_state *job, backend_pass *pass) {
    for (int i = 0; i < MOST_OUTPUTS; i++)
        pass->load.bytes += pass->outputs[i].start ? (double)pass->outputs[i].bytes : 0;
    return dispatch(job, pass);
}

/* For the kinds that `auto` does not send, which need no trial and no second run. */
static const backend *counted_engine(const job_state *job, work_load load) {
    const backend *engine = choose_engine(job, load);
    count_work(job, load, engine);
    return engine;
}

mixkde_status run_sort(const job_state *job, double *keys, int32_t *payload, int64_t count) {
    const work_load load = {WORK_SORT, (double)count, .bytes = (payload ? 24 : 16) * (double)count};
    return counted_engine(job, load)->sort(&job->run, keys, payload, count);
}

static work_load distance_load(const job_state *job, const point_set *points, int64_t rows, int32_t centres) {
    return (work_load){WORK_DISTANCES, (double)rows * points->d * (centres + READING_CENTRES),
                       .bytes = point_bytes_to_send(job, points, rows) + 8.0 * centres * points->d};
}

static mixkde_status call_distance_rows(const job_state *job, const backend *engine, const void *user) {
    const slot_call *call = user;
    return engine->distance_rows(&job->run, call->points, call->request, (int32_t)call->count, call->output);
}

mixkde_status run_distance_rows(const job_state *job, const point_set *points, const double *centres, int32_t count,
                                double *squared) {
    return dispatch_slot(job, &(backend_pass){distance_load(job, points, points->n, count),
                                              call_distance_rows,
                                              &(slot_call){points, centres, count, squared},
                                              {OUTPUT(squared, (int64_t)count * points->n)}});
}

static mixkde_status call_nearest_centres(const job_state *job, const backend *engine, const void *user) {
    const slot_call *call = user;
    return engine->nearest_centres(&job->run, call->points, call->request);
}

mixkde_status run_nearest_centres(const job_state *job, const point_set *points, const centre_request *request) {
    const int32_t count = request->count;
    return dispatch_slot(job, &(backend_pass){distance_load(job, points, count, request->centre_count),
                                              call_nearest_centres,
                                              &(slot_call){.points = points, .request = request},
                                              {OUTPUT(request->nearest, count), OUTPUT(request->first, count),
                                               OUTPUT(request->second, count)}});
}

static mixkde_status call_projection(const job_state *job, const backend *engine, const void *user) {
    const slot_call *call = user;
    return engine->project(&job->run, call->points, call->request);
}

mixkde_status run_projection(const job_state *job, const point_set *points, const projection_request *request) {
    const double n = points->n, d = points->d, columns = padded_axes(request->count);
    const work_load load = {WORK_PROJECTION, n * d * (columns + READING_AXES),
                            .bytes = point_bytes_to_send(job, points, points->n) + 8 * d * columns};
    return dispatch_slot(job, &(backend_pass){load,
                                              call_projection,
                                              &(slot_call){.points = points, .request = request},
                                              {OUTPUT(request->projected, (int64_t)points->n * request->count)}});
}

static mixkde_status call_mixture_step(const job_state *job, const backend *engine, const void *user) {
    const slot_call *call = user;
    return engine->mixture_step(&job->run, call->request, call->output);
}

mixkde_status run_mixture_step(const job_state *job, const mixture_request *request, mixture_totals *totals) {
    const int64_t n = request->n, count = request->count;
    const point_set points = mixture_points(request);
    const work_load load = {WORK_MIXTURE, (double)(n * count * (mixture_sums(request) + 8)),
                            point_bytes_to_send(job, &points, n) + (double)count * sizeof(t_component),
                            mixture_parts(request)};
    mixture_totals unwanted;
    totals = totals ? totals : &unwanted;
    return dispatch_slot(job, &(backend_pass){load,
                                              call_mixture_step,
                                              &(slot_call){.request = request, .output = totals},
                                              {OUTPUT(totals, 1), OUTPUT(request->moments, count),
                                               OUTPUT(request->memberships, n * count), OUTPUT(request->likeliest, n),
                                               OUTPUT(request->squared, n)}});
}

static mixkde_status call_likelihood(const job_state *job, const backend *engine, const void *user) {
    const slot_call *call = user;
    return engine->likelihood_pass(&job->run, call->request, call->output);
}

mixkde_status run_likelihood(const job_state *job, const likelihood_request *request, double *total) {
    const likelihood_rows *rows = &request->rows;
    const int64_t n = rows->n, groups = rows->groups, column = n * (int64_t)sizeof(double);
    const work_load load = {WORK_LIKELIHOOD, (double)likelihood_work(rows),
                            bytes_to_send(job, rows->x, column * rows->d) + bytes_to_send(job, rows->weights, column) +
                                bytes_to_send(job, rows->priors, column * groups) +
                                bytes_to_send(job, rows->edges, 2 * n),
                            likelihood_parts(rows)};
    return dispatch_slot(job,
                         &(backend_pass){load,
                                         call_likelihood,
                                         &(slot_call){.request = request, .output = total},
                                         {OUTPUT(total, 1), OUTPUT(request->gradient, groups * numbers_per_group(rows)),
                                          OUTPUT(request->scores, n * groups * scores_per_group(rows)),
                                          OUTPUT(request->memberships, n * groups)}});
}

/* A target's window is taken to hold its share of the sources' range. */
mixkde_status run_kernel_sums(const job_state *job, const sum_request *request, double *sums) {
    const node_set *sources = &request->sources;
    const double targets = (double)request->targets.count,
                 share = fmin(2 * sum_window(request) / cell_width(sources, (node_cell){0, sources->count}), 1);
    const work_load load = {WORK_DENSITY, targets * (double)sources->count * share,
                            .bytes = node_bytes(job, sources) + node_bytes(job, &request->targets) + 8 * targets};
    return counted_engine(job, load)->kernel_sums(&job->run, request, sums);
}

mixkde_status run_cell_moments(const job_state *job, const node_set *nodes, const node_cell *cells, int64_t count,
                               double *moments) {
    const work_load load = {WORK_DENSITY, MOMENT_TERMS * (double)nodes->count, .bytes = node_bytes(job, nodes)};
    return counted_engine(job, load)->cell_moments(&job->run, nodes, cells, count, moments);
}

mixkde_status run_bin_moments(const job_state *job, const bin_request *request, double *moments) {
    const work_load load = {WORK_DENSITY, MOMENT_TERMS * (double)request->count, .bytes = 8 * (double)request->count};
    return counted_engine(job, load)->bin_moments(&job->run, request, moments);
}

static mixkde_status call_resample_moments(const job_state *job, const backend *engine, const void *user) {
    const slot_call *call = user;
    return engine->resample_moments(&job->run, call->request, call->output);
}

mixkde_status run_resample_moments(const job_state *job, const resample_request *request, double *moments) {
    const work_load load = {WORK_RESAMPLES, (double)request->nodes.count * request->key_count,
                            .bytes = node_bytes(job, &request->nodes)};
    return dispatch_slot(job,
                         &(backend_pass){load,
                                         call_resample_moments,
                                         &(slot_call){.request = request, .output = moments},
                                         {OUTPUT(moments, request->key_count * request->cell_count * CELL_MOMENTS)}});
}
