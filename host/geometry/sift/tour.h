/* An order of the rows that keeps clusters whole and neighbours near. It is Prim's walk of a tree, with lengths taken
 * to a power of 2, and depth first among equals. O(n). */
#ifndef HOST_GEOMETRY_SIFT_TOUR_H
#define HOST_GEOMETRY_SIFT_TOUR_H

#include "host/geometry/sift/forest.h"

typedef struct row_tour {
    int32_t n;
    int32_t *row;   /* of each position */
    int16_t *level; /* of the edge that led to it: its squared length's exponent, from 0 */
} row_tour;

mixkde_status start_tour(memory_pool *pool, int32_t n, row_tour *tour);
/* The forest is one tree. */
mixkde_status walk_tree(const job_state *job, const row_forest *forest, const row_tour *tour);

/* How many positions from `first` on, up to `most`, make a block. A block ends where the tour leaves or enters a dense
 * stretch of at least `stretch`, since its lattice is only as fine as its width allows. */
int32_t block_length(const row_tour *tour, int32_t first, int32_t most, int32_t stretch);

#endif
