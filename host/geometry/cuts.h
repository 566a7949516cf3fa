/* Groups from the spanning tree. Labels are by row; lengths are between points. */
#ifndef HOST_GEOMETRY_CUTS_H
#define HOST_GEOMETRY_CUTS_H

#include "host/geometry/tree.h"

typedef struct cut_lengths {
    double longest_kept; /* 0 if none is */
    double shortest_cut; /* NaN if none is */
} cut_lengths;

/* The `count` last edges in the edge order, longest first. count <= n - 1. */
void longest_edges(const spanning_tree *tree, int32_t count, tree_edge *longest);

/* Single linkage (Gower and Ross 1969): removes the groups - 1 longest edges. O(n log groups). */
mixkde_status cut_single(job_state *job, const spanning_tree *tree, int32_t groups, int32_t *labels,
                         cut_lengths *lengths);

/* Takes the highest level at which the groups-th largest cluster is largest. Smaller clusters get label 0. It
 * replays Kruskal's merges, in O(n) after the sort. */
mixkde_status cut_robust(job_state *job, const spanning_tree *tree, int32_t groups, int32_t *labels,
                         cut_lengths *lengths);

mixkde_status tree_linkage(job_state *job, const spanning_tree *tree, double unit, double *linkage);

#endif
