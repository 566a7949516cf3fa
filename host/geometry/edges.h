/* Edges, and the order that makes the minimum tree unique. */
#ifndef HOST_GEOMETRY_EDGES_H
#define HOST_GEOMETRY_EDGES_H

#include "host/base/job.h"

#include <string.h>

/* Ends are positions, in an order that keeps near points near in memory. */
typedef point_pair tree_edge;

typedef struct spanning_tree {
    int32_t n;
    int32_t *row;     /* of each position */
    tree_edge *edges; /* n - 1, in no order */
} spanning_tree;

/* Here and below, a NULL `row` means that positions are rows. */
static inline uint64_t row_pair(const int32_t *row, int32_t a, int32_t b) {
    const int32_t first = row ? row[a] : a, second = row ? row[b] : b;
    return (uint64_t)LESSER(first, second) << 32 | (uint32_t)GREATER(first, second);
}

static inline bool edge_precedes(const int32_t *row, tree_edge first, tree_edge second) {
    if (first.squared != second.squared)
        return first.squared < second.squared;
    return row_pair(row, first.a, first.b) < row_pair(row, second.a, second.b);
}

/* A copy of the edges, in the edge order. */
mixkde_status sort_edge_list(job_state *job, memory_pool *pool, const int32_t *row, const tree_edge *edges,
                             int32_t count, tree_edge **sorted);

static inline mixkde_status sort_edges(job_state *job, memory_pool *pool, const spanning_tree *tree,
                                       tree_edge **sorted) {
    return sort_edge_list(job, pool, tree->row, tree->edges, tree->n - 1, sorted);
}

typedef struct edge_list {
    memory_pool pool;
    tree_edge *edges;
    int32_t count, room;
} edge_list;

/* Makes room for `more` edges past its count. */
mixkde_status reserve_edges(edge_list *list, int32_t more);

mixkde_status append_edges(edge_list *list, const tree_edge *edges, int32_t count);

#endif
