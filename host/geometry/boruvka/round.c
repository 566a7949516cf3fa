#include "host/geometry/boruvka/round.h"

mixkde_status start_graph(memory_pool *pool, int32_t components, link_graph *graph) {
    const int64_t room = (int64_t)components + 1;
    ALLOC(pool, graph->best, room);
    ALLOC(pool, graph->spare, room);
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

static inline bool nearly_ties(link_offer a, link_offer b) {
    return (a ^ b) >> 32 == 0;
}

/* The choice is made by a mask, since no predictor can guess it. */
static inline link_offer first_of(const link_graph *graph, link_offer held, link_offer fresh, double squared,
                                  uint64_t rows) {
    const tree_edge *rival = &graph->links[GREATER((int32_t)held, 0)];
    const bool precedes =
        (squared < rival->squared) | ((squared <= rival->squared) & (rows < row_pair(graph->row, rival->a, rival->b)));
    return held ^ ((held ^ fresh) & -(uint64_t)((held == NO_OFFER) | precedes));
}

static inline void offer(const link_graph *graph, const int32_t ends[2], tree_edge link, int32_t index) {
    const link_offer fresh = offer_of(link.squared, (uint32_t)index), near = graph->best[ends[0]],
                     far = graph->best[ends[1]];
    if (nearly_ties(fresh, near) | nearly_ties(fresh, far)) {
        const uint64_t rows = row_pair(graph->row, link.a, link.b);
        graph->best[ends[0]] = first_of(graph, near, fresh, link.squared, rows);
        graph->best[ends[1]] = first_of(graph, far, fresh, link.squared, rows);
    } else {
        graph->best[ends[0]] = LESSER(near, fresh);
        graph->best[ends[1]] = LESSER(far, fresh);
    }
}

void offer_links(link_graph *graph, int32_t first) {
    enum { RUN = 64 };
    const link_graph own = *graph;
    int32_t kept = first;
    for (int32_t c = 0; !first && c <= own.components; c++)
        own.best[c] = NO_OFFER;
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
            offer(&own, ends[i], own.links[kept] = own.links[start + i], kept);
        }
    }
    graph->link_count = kept;
}

int32_t take_best_links(link_graph *graph) {
    const link_graph own = *graph;
    int32_t *chosen = own.name, *parent = own.parent, roots = 0, joiners = 0;
    for (int32_t c = 0; c < own.components; c++) {
        const int32_t best = (int32_t)own.best[c];
        const tree_edge *link = &own.links[GREATER(best, 0)];
        const int32_t other = own.link_count ? near_component(&own, link) ^ far_component(&own, link) ^ c : c;
        chosen[c] = ((best < 0) | (other == own.components)) ? c : other;
    }
    for (int32_t c = 0; c < own.components; c++) { /* of two that chose each other, the lower stays a root */
        const bool root = (chosen[chosen[c]] == c) & (c <= chosen[c]);
        parent[c] = root ? c : chosen[c];
        own.spare[joiners] = (int32_t)own.best[c];
        joiners += !root;
    }
    for (int32_t i = 0; i < joiners; i++)
        own.taken[own.taken_count + i] = own.links[own.spare[i]];
    graph->taken_count += joiners;
    for (int32_t moved = 1, c; moved;)
        for (c = moved = 0; c < own.components; c++) {
            const int32_t near = parent[parent[c]], far = parent[near];
            moved |= near ^ far;
            parent[c] = far;
        }
    for (int32_t c = 0; c < own.components; c++) {
        own.spare[c] = roots;
        roots += parent[c] == c;
    }
    for (int32_t c = 0; c < own.components; c++)
        own.name[c] = own.spare[parent[c]];
    return roots;
}
