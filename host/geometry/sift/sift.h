/* The exact tree in many dimensions, in one pass over the pairs. The tree of a sample gives a draft (draft.h), and the
 * pass (pass.h) sifts all pairs for the edges that improve on it. O(n^2 d) products of bytes, and O(n d) memory. */
#ifndef HOST_GEOMETRY_SIFT_SIFT_H
#define HOST_GEOMETRY_SIFT_SIFT_H

#include "host/geometry/sift/layout.h"

/* A copy for work that is too small to share among ranks, or to save. */
static inline job_state side_job(const job_state *job) {
    job_state side = *job;
    side.options.team = NULL;
    side.options.checkpoint = NULL;
    return side;
}

/* `edges` gets n - 1 of them, in order, between rows. */
mixkde_status sift_edges(job_state *job, const sift_input *input, tree_edge *edges);

/* The same, on the back end and the sketch that pay. */
mixkde_status sift_tree(job_state *job, const point_set *points, spanning_tree *tree);

#endif
