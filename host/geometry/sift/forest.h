/* The minimum spanning forest of the edges seen so far. */
#ifndef HOST_GEOMETRY_SIFT_FOREST_H
#define HOST_GEOMETRY_SIFT_FOREST_H

#include "host/geometry/edges.h"

/* Its ends are rows. */
typedef struct sorted_forest {
    int32_t n, count;
    tree_edge *edges; /* in the edge order, with room for n */
} sorted_forest;

mixkde_status start_forest(memory_pool *pool, int32_t n, sorted_forest *forest);

/* Kruskal's algorithm (1956) on the forest's edges and the given ones. O(n + count) besides sorting those. */
mixkde_status absorb_edges(job_state *job, sorted_forest *forest, const tree_edge *edges, int32_t count);

/* Prim's algorithm (1957) over all pairs, for a few points. */
mixkde_status span_directly(job_state *job, const point_set *points, sorted_forest *forest);

#endif
