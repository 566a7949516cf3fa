/* What the bandwidth rules need to know of runs of equal values in a sorted sample. */
#ifndef HOST_DENSITY_RUNS_H
#define HOST_DENSITY_RUNS_H

#include "host/density/sample.h"

/* The usual gap between its common values, which a few stray ones do not change; 0 unless two or more such values make
 * three quarters of it. */
double rounding_step(const value_sample *sample);

/* An unweighted sample like the weighted one: a value is kept with the probability of its weight, which must add to
 * their effective number. If that leaves too few, it takes all. */
mixkde_status thin_by_weight(const job_state *job, memory_pool *pool, const value_sample *sample,
                             value_sample *thinned);

#endif
