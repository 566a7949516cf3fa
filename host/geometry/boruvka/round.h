/* A round of Borůvka's algorithm (1926) on a list of links, in O(links + components). */
#ifndef HOST_GEOMETRY_BORUVKA_ROUND_H
#define HOST_GEOMETRY_BORUVKA_ROUND_H

#include "host/geometry/edges.h"

#include <string.h>

/* The offer_of a link and its index. */
typedef uint64_t link_offer;
static const link_offer NO_OFFER = 0x7FEFFFFFFFFFFFFFU;

/* At least the link's squared length, and DBL_MAX without one. */
static inline double offer_bound(link_offer offer) {
    const uint64_t bits = offer | UINT32_MAX;
    double bound;
    memcpy(&bound, &bits, sizeof bound);
    return bound;
}

/* The positions outside the range count as one more component, which none may join. */
typedef struct link_graph {
    const int32_t *row;
    position_range range;
    int32_t *component; /* of each position in the range */
    int32_t components;
    tree_edge *links;
    int32_t link_count;
    tree_edge *taken;
    int32_t taken_count;
    /* per component */
    link_offer *best; /* its first link in the edge order */
    int32_t *parent, *name, *spare;
} link_graph;

mixkde_status start_graph(memory_pool *pool, int32_t components, link_graph *graph);

/* Drops the links from `first` on that stay in a component, and offers the others to their ends' components. With a
 * `first` of 0, those forget their earlier offers. */
void offer_links(link_graph *graph, int32_t first);

/* Each component that has a best link takes it. `name` gets each one's new number, and their count is returned; the
 * positions and `components` are left as they were. */
int32_t take_best_links(link_graph *graph);

#endif
