/* Replaces crowds of values by a few weighted Chebyshev nodes. A sum of any function over the nodes equals the sum,
 * over the values, of the polynomial that interpolates it there; for a Gaussian the two agree to many digits.
 * This is the interpolation of the black-box fast multipole method (Fong and Darve 2009), on one level. O(n). */
#ifndef HOST_DENSITY_NODES_H
#define HOST_DENSITY_NODES_H

#include "host/density/sample.h"

/* The widest cell, in bandwidths, whose `nodes` nodes reproduce a Gaussian to within `error` of its peak. */
double widest_cell(int nodes, double error);

/* Values with few neighbours within `width` stay as they are. */
mixkde_status compress_nodes(job_state *job, memory_pool *pool, const node_set *nodes, double width,
                             node_set *compressed);

/* The same in steps, for many weightings of the nodes. Every node is in one run, which is a crowd or has no width. */
mixkde_status find_runs(memory_pool *pool, const node_set *nodes, double width, node_cell **runs, int64_t *count);
mixkde_status nodes_of_runs(memory_pool *pool, const node_set *nodes, const node_cell *runs, int64_t count,
                            const double *moments, node_set *compressed);

/* The same from unsorted values without weights, in one pass; the back end must have bin_moments. */
mixkde_status bin_nodes(job_state *job, memory_pool *pool, const bin_request *request, node_set *compressed);

#endif
