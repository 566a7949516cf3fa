/* Undoes what ties do to a density. Each tied value is a spike, on which a mixture's component can lie flat, and the
 * space between two such values is a valley that parts nothing. */
#ifndef HOST_GEOMETRY_TIES_H
#define HOST_GEOMETRY_TIES_H

#include "host/base/job.h"

/* Where rows were repeated, and do not just meet by chance on a coarse lattice, divides each point's copies by their
 * usual number. `rows` are in the order of sort_rows. */
mixkde_status thin_repeats(const job_state *job, const point_set *points, int32_t *rows, int32_t *count);

/* Spreads each tied value evenly over the interval that it stands for: dequantisation, as by Theis, van den Oord and
 * Bethge (2016). `x` is n by d. `added` gets the mean share of a coordinate's variance that this adds. One sort of each
 * coordinate. */
__attribute__((nonnull)) mixkde_status spread_ties(const job_state *job, double *x, int32_t n, int32_t d,
                                                   double *added);

#endif
