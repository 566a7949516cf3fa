/* The first rounds, in patches of near points that stay in a core's cache. A component takes its best link if that is
 * below all its points' floors and stays in the patch. Of the other links within the patch, only their minimum
 * forest can be in the tree. */
#ifndef HOST_GEOMETRY_BORUVKA_PATCHES_H
#define HOST_GEOMETRY_BORUVKA_PATCHES_H

#include "host/geometry/boruvka/round.h"
#include "host/geometry/search.h"

typedef struct point_forest {
    job_state *job;
    open_search *search;
    link_graph graph; /* of all positions */
    edge_list links;  /* holds the graph's */
    double *floor;    /* per position */
    int32_t *size;    /* per component */
} point_forest;

/* Gives the forest its floors, its links that join components, the graph's components with their sizes, and its first
 * edges. */
mixkde_status merge_in_patches(point_forest *forest);

#endif
