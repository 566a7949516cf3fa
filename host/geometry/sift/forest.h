/* The minimum spanning forest of the edges seen so far, and the longest edge on any of its paths.
 *
 * Borůvka's algorithm (1926) finds it on all threads. Its rounds also leave a hierarchy of at most log n levels, with a
 * node for each component of each round. The longest edge between two rows is the longest that their components chose
 * before they met (King 1997). */
#ifndef HOST_GEOMETRY_SIFT_FOREST_H
#define HOST_GEOMETRY_SIFT_FOREST_H

#include "host/geometry/edges.h"

/* Its ends are rows. */
typedef struct row_forest {
    int32_t n, count, node_count;
    tree_edge *edges;   /* with room for n, in an order that follows from the forest alone */
    forest_node *nodes; /* the first n are the rows */
} row_forest;

/* Without edges. Its nodes hold nothing until edges are absorbed. */
mixkde_status start_forest(memory_pool *pool, int32_t n, row_forest *forest);

/* Makes it the minimum forest of its own edges and the given ones, which may hold loops. O((n + count) log n) at
 * worst, and nearly linear as a rule. */
mixkde_status absorb_edges(const job_state *job, row_forest *forest, const tree_edge *edges, int32_t count);

/* Prim's algorithm (1957) over all pairs, for a few points. `edges` gets n - 1. */
mixkde_status span_directly(const job_state *job, const point_set *points, tree_edge *edges);

static inline double shortest_squared(const row_forest *forest, int32_t row) {
    return forest->nodes[row].chosen.squared;
}

/* The last in the edge order on the path between two rows of one tree. From a row to itself its length is 0. */
static inline tree_edge longest_between(const row_forest *forest, int32_t a, int32_t b) {
    tree_edge longest = {a, a, 0};
    const forest_node *nodes = forest->nodes;
    for (bool is_first = true; a != b; a = nodes[a].parent, b = nodes[b].parent, is_first = false) {
        const tree_edge later =
            edge_precedes(NULL, nodes[a].chosen, nodes[b].chosen) ? nodes[b].chosen : nodes[a].chosen;
        longest = is_first || edge_precedes(NULL, longest, later) ? later : longest;
    }
    return longest;
}

#endif
