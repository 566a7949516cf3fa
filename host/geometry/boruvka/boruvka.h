/* The exact tree in few dimensions, from a search by a k-d tree. */
#ifndef HOST_GEOMETRY_BORUVKA_BORUVKA_H
#define HOST_GEOMETRY_BORUVKA_BORUVKA_H

#include "host/geometry/edges.h"
#include "host/geometry/search.h"

/* Fills the first points->n positions and points->n - 1 edges. */
mixkde_status merge_components(job_state *job, const point_set *points, open_search *search, spanning_tree *tree);

#endif
