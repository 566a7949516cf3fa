/* With --log, the bandwidths, grids and estimates are made on the logarithms, and then taken to the response's units.
 */
#ifndef HOST_DENSITY_LOG_SCALE_H
#define HOST_DENSITY_LOG_SCALE_H

#include "host/density/grid.h"

/* A copy for that work, with the logarithms of the bounds and no range. Without --log it is the same. */
job_state smoothing_job(const job_state *job);

/* The grid that the groups share, on the smoothing scale. A range is divided equally in the response's own units. */
mixkde_status smoothing_grid(job_state *job, memory_pool *pool, grid_need need, density_curve *grid);

/* Takes a curve on such a grid to the response's units, with its bands if `ends` holds them. */
mixkde_status restore_units(job_state *job, memory_pool *pool, density_curve *curve, double *ends);

/* As estimate_anywhere, from a sample on the smoothing scale, at places in the response's units. */
mixkde_status estimate_in_units(job_state *job, memory_pool *pool, value_sample *sample, double bandwidth,
                                const double *t, int64_t count, double *density);

/* Refuses a column with a value that has no logarithm. */
mixkde_status require_positive(job_state *job, const double *column, int64_t rows, int64_t stride, const char *name,
                               bool zeros_apart);

#endif
