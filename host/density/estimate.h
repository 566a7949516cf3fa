/* A density at given places. */
#ifndef HOST_DENSITY_ESTIMATE_H
#define HOST_DENSITY_ESTIMATE_H

#include "host/density/sample.h"

enum { KERNEL_COUNT = MIXKDE_KERNEL_UNIFORM + 1 };
extern const char *const KERNEL_NAMES[KERNEL_COUNT];

/* The half-width of the options' kernel for a bandwidth; for the Gaussian, the bandwidth itself. */
double kernel_scale(const job_state *job, double bandwidth);

/* Values within this width are summed through their nodes, for a Gaussian at the options' tolerance. */
double crowd_width(const job_state *job, double bandwidth);

/* `t` is ascending. It may sort the sample, into `pool`. */
mixkde_status estimate_density(job_state *job, memory_pool *pool, value_sample *sample, double bandwidth,
                               const double *t, int64_t count, double *density);

/* The same for finite places in any order. */
mixkde_status estimate_anywhere(job_state *job, memory_pool *pool, value_sample *sample, double bandwidth,
                                const double *t, int64_t count, double *density);

#endif
