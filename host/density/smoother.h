/* Kernel sums that reflect at the response's bounds. */
#ifndef HOST_DENSITY_SMOOTHER_H
#define HOST_DENSITY_SMOOTHER_H

#include "host/density/sample.h"

typedef struct kernel_smoother {
    node_set sources;
    kernel_shape shape;
    double scale, reach;
    bool sweep; /* a compact kernel by running sums, in linear time; the sources have no offsets */
} kernel_smoother;

/* The targets lie within the options' bounds. */
mixkde_status smooth(job_state *job, const kernel_smoother *smoother, const node_set *targets, double *sums);

/* What a unit source at a target adds to that target's own sum: the kernel at 0, and its reflections. */
double own_term(const job_state *job, const kernel_smoother *smoother, const node_set *targets, int64_t target);

/* The sweep. Rounding moves its sums by about 1e-15 of the weight within two kernel widths. */
mixkde_status sweep_sums(const sum_request *request, double *sums);

#endif
