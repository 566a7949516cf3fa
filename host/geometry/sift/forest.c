#include "host/geometry/sift/forest.h"

#include "host/geometry/disjoint_sets.h"

#include <string.h>

mixkde_status start_forest(memory_pool *pool, int32_t n, sorted_forest *forest) {
    *forest = (sorted_forest){.n = n};
    ALLOC(pool, forest->edges, n);
    return MIXKDE_OK;
}

mixkde_status absorb_edges(job_state *job, sorted_forest *forest, const tree_edge *edges, int32_t count) {
    SCOPED_POOL(pool);
    const int32_t held = forest->count;
    tree_edge *fresh, *old;
    int32_t *link;
    TRY(sort_edge_list(job, &pool, NULL, edges, count, &fresh));
    ALLOC(&pool, old, held);
    ALLOC(&pool, link, forest->n);
    memcpy(old, forest->edges, (size_t)held * sizeof *old);
    start_sets(link, forest->n);
    forest->count = 0;
    for (int32_t i = 0, j = 0; (i < held || j < count) && forest->count < forest->n - 1;) {
        const tree_edge edge =
            j == count || (i < held && edge_precedes(NULL, old[i], fresh[j])) ? old[i++] : fresh[j++];
        const int32_t a = find_root(link, edge.a), b = find_root(link, edge.b);
        if (a != b) {
            join_roots(link, a, b);
            forest->edges[forest->count++] = edge;
        }
    }
    return MIXKDE_OK;
}

mixkde_status span_directly(job_state *job, const point_set *points, sorted_forest *forest) {
    SCOPED_POOL(pool);
    tree_edge *best, *trial; /* the second end of each is outside the tree, for the first `outside` */
    ALLOC(&pool, best, points->n);
    ALLOC(&pool, trial, points->n);
    for (int32_t i = 0; i < points->n - 1; i++)
        best[i] = (tree_edge){0, i + 1, INFINITY};
    for (int32_t outside = points->n - 1, newest = 0; outside > 0; newest = best[--outside].b) {
        int32_t next = 0;
        for (int32_t i = 0; i < outside; i++)
            trial[i] = (tree_edge){newest, best[i].b, 0};
        job->cpu->measure_pairs(points, trial, outside);
        for (int32_t i = 0; i < outside; i++) {
            if (edge_precedes(NULL, trial[i], best[i]))
                best[i] = trial[i];
            if (edge_precedes(NULL, best[i], best[next]))
                next = i;
        }
        const tree_edge taken = best[next];
        best[next] = best[outside - 1];
        best[outside - 1] = taken;
    }
    return absorb_edges(job, forest, best, points->n - 1);
}
