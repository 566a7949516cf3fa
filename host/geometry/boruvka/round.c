#include "host/geometry/boruvka/round.h"

mixkde_status start_graph(memory_pool *pool, int32_t components, link_graph *graph) {
    const int64_t room = (int64_t)components + 1;
    ALLOC(pool, graph->best, room);
    ALLOC(pool, graph->best_rows, room);
    ALLOC(pool, graph->bound, room);
    ALLOC(pool, graph->parent, room);
    ALLOC(pool, graph->name, room);
    return MIXKDE_OK;
}

static inline int32_t near_component(const link_graph *graph, const tree_edge *link) {
    return graph->component[link->a - graph->range.first];
}

static inline int32_t far_component(const link_graph *graph, const tree_edge *link) {
    return in_range(graph->range, link->b) ? graph->component[link->b - graph->range.first] : graph->components;
}

/* The choice is made by a mask, since no predictor can guess it. */
static inline void offer(const link_graph *graph, int32_t c, int32_t index, double squared, uint64_t rows) {
    const double bound = graph->bound[c];
    const int64_t first = -(int64_t)((squared < bound) | ((squared <= bound) & (rows < graph->best_rows[c])));
    graph->best[c] ^= (graph->best[c] ^ index) & (int32_t)first;
    graph->best_rows[c] ^= (graph->best_rows[c] ^ rows) & (uint64_t)first;
    graph->bound[c] = LESSER(squared, bound);
}

void offer_links(link_graph *graph, int32_t first) {
    enum { RUN = 64 };
    const link_graph own = *graph;
    int32_t kept = first;
    for (int32_t c = 0; !first && c <= own.components; c++) {
        own.best[c] = NO_LINK;
        own.bound[c] = INFINITY;
        own.best_rows[c] = UINT64_MAX;
    }
    for (int64_t start = first; start < own.link_count; start += RUN) {
        int32_t ends[RUN][2];
        uint64_t joining = 0;
        for (int64_t i = LESSER(own.link_count - start, RUN) - 1; i >= 0; i--) {
            ends[i][0] = near_component(&own, &own.links[start + i]);
            ends[i][1] = far_component(&own, &own.links[start + i]);
            joining = 2 * joining + (ends[i][0] != ends[i][1]);
        }
        for (; joining; joining &= joining - 1, kept++) {
            const int i = __builtin_ctzll(joining);
            const tree_edge link = own.links[kept] = own.links[start + i];
            const uint64_t rows = row_pair(own.row, link.a, link.b);
            offer(&own, ends[i][0], kept, link.squared, rows);
            offer(&own, ends[i][1], kept, link.squared, rows);
        }
    }
    graph->link_count = kept;
}

int32_t take_best_links(link_graph *graph) {
    const link_graph own = *graph;
    int32_t *chosen = own.name, *parent = own.parent, roots = 0, joiners = 0;
    for (int32_t c = 0; c < own.components; c++) {
        const int32_t best = own.best[c];
        const tree_edge *link = &own.links[GREATER(best, 0)];
        const int32_t other = own.link_count ? near_component(&own, link) ^ far_component(&own, link) ^ c : c;
        chosen[c] = ((best == NO_LINK) | (other == own.components)) ? c : other;
    }
    for (int32_t c = 0; c < own.components; c++) { /* of two that chose each other, the lower stays a root */
        const bool root = (chosen[chosen[c]] == c) & (c <= chosen[c]);
        parent[c] = root ? c : chosen[c];
        own.best[joiners] = own.best[c];
        joiners += !root;
    }
    for (int32_t i = 0; i < joiners; i++)
        own.taken[own.taken_count + i] = own.links[own.best[i]];
    graph->taken_count += joiners;
    for (int32_t moved = 1, c; moved;)
        for (c = moved = 0; c < own.components; c++) {
            const int32_t near = parent[parent[c]], far = parent[near];
            moved |= near ^ far;
            parent[c] = far;
        }
    for (int32_t c = 0; c < own.components; c++) {
        own.best[c] = roots;
        roots += parent[c] == c;
    }
    for (int32_t c = 0; c < own.components; c++)
        own.name[c] = own.best[parent[c]];
    return roots;
}
