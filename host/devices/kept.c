#include "host/devices/kept.h"

#include "host/devices/gpu.h"

#include <assert.h>

/* What is kept serves at least this many passes, which share the cost of sending it. */
static const double KEPT_PASSES = 2;

void end_keeping(kept_scope *scope) {
    for (kept_range *range = scope->ranges + scope->count; range-- > scope->ranges;) {
        assert(scope->job->run.kept == range);
        if (range->copy)
            scope->job->gpu->table->device_forget(range->copy);
        scope->job->run.kept = range->outer;
    }
}

void keep_bytes(kept_scope *scope, const void *start, int64_t bytes) {
    kernel_run *run = &scope->job->run;
    if (!start)
        return;
    assert(scope->count < MOST_KEPT_RANGES);
    scope->ranges[scope->count] = (kept_range){start, bytes, .outer = run->kept};
    run->kept = &scope->ranges[scope->count++];
}

void keep_points(kept_scope *scope, const point_set *points) {
    keep_bytes(scope, view_of(points).matrix.values, spanned_bytes(points, NULL, points->n));
}

void keep_likelihood_rows(kept_scope *scope, const likelihood_rows *rows) {
    const int64_t column = rows->n * (int64_t)sizeof(double);
    keep_bytes(scope, rows->x, column * rows->d);
    keep_bytes(scope, rows->weights, column);
    keep_bytes(scope, rows->priors, column * rows->groups);
    keep_bytes(scope, rows->edges, 2 * (int64_t)rows->n);
}

double bytes_to_send(const job_state *job, const void *start, int64_t bytes) {
    const kept_range *range = start ? kept_range_of(&job->run, start, bytes) : NULL;
    if (!range)
        return start ? (double)bytes : 0;
    return __builtin_popcountll(unsent_pieces(range, start, bytes)) * (double)piece_bytes(range) / KEPT_PASSES;
}

double point_bytes_to_send(const job_state *job, const point_set *points, int64_t count) {
    const void *start = view_of(points).matrix.values;
    const int64_t span = spanned_bytes(points, NULL, points->n);
    const double bytes = bytes_to_send(job, start, span);
    return kept_range_of(&job->run, start, span) ? bytes : LESSER(bytes, 8.0 * (double)count * points->d);
}
