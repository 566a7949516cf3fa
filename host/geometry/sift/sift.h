/* The exact tree in many dimensions, in one pass over the pairs. The tree of a sample gives a draft (draft.h), and the
 * pass (pass.h) sifts all pairs for the edges that improve on it. O(n^2 d) products of bytes, and O(n d) memory. */
#ifndef HOST_GEOMETRY_SIFT_SIFT_H
#define HOST_GEOMETRY_SIFT_SIFT_H

#include "host/devices/work.h"
#include "host/geometry/sift/draft.h"

/* The same on every rank. */
mixkde_status span_landmarks(job_state *job, memory_pool *pool, const sift_input *input, landmark_tree *landmarks);

/* `edges` gets n - 1 of them, between rows, in the same order on every back end. */
mixkde_status sift_edges(job_state *job, const sift_input *input, tree_edge *edges);

static inline work_load sieve_load(double n, double d) {
    return (work_load){WORK_SIEVE, 0.5 * n * n * (d + PAIR_OVERHEAD), .bytes = n * (2 * d + 500)};
}

/* As sift_edges, on the back end and the sketch that pay. */
mixkde_status sift_tree(job_state *job, const point_set *points, spanning_tree *tree);

#endif
