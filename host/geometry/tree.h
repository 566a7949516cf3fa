/* The exact minimum spanning tree. */
#ifndef HOST_GEOMETRY_TREE_H
#define HOST_GEOMETRY_TREE_H

#include "host/geometry/edges.h"

mixkde_status build_tree(job_state *job, memory_pool *pool, const point_set *points, search_kind kind,
                         spanning_tree *tree);
/* About the most memory that build_tree takes, in bytes. */
double tree_memory(double n, double d);
/* Adds the lengths in a long fixed-point accumulator (Kulisch), of 90 bits, so that their order does not matter. O(n).
 */
double tree_weight(const spanning_tree *tree, int threads);

#endif
