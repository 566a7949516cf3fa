/* Tells a GPU which of the host's arrays it may keep between passes. It costs nothing without one. */
#ifndef HOST_DEVICES_KEPT_H
#define HOST_DEVICES_KEPT_H

#include "host/base/job.h"

enum { MOST_KEPT_RANGES = 4 };

typedef struct kept_scope {
    job_state *job;
    int count;
    kept_range ranges[MOST_KEPT_RANGES];
} kept_scope;

void end_keeping(kept_scope *scope);
#define SCOPED_KEPT(name, owner) kept_scope name __attribute__((cleanup(end_keeping))) = {.job = (owner)}

/* These must neither change nor be freed before the scope ends. A NULL start is ignored. */
void keep_bytes(kept_scope *scope, const void *start, int64_t bytes);
void keep_points(kept_scope *scope, const point_set *points);
void keep_likelihood_rows(kept_scope *scope, const likelihood_rows *rows);

/* What a pass that reads these should count as crossing the bus. */
double bytes_to_send(const job_state *job, const void *start, int64_t bytes);
/* For `count` of the points. */
double point_bytes_to_send(const job_state *job, const point_set *points, int64_t count);

#endif
