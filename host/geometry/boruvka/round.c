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

static inline link_offer offer_of(const tree_edge *link, int32_t index) {
    uint64_t bits;
    memcpy(&bits, &link->squared, sizeof bits);
    return bits >> 32 << 32 | (uint32_t)index;
}

/* The choices are made without a branch, since no predictor can guess them. */
static inline void offer(const link_graph *graph, int32_t c, link_offer fresh) {
    const link_offer held = graph->best[c];
    bool first = fresh < held;
    if ((fresh ^ held) >> 32 == 0) {
        const tree_edge *a = &graph->links[(int32_t)fresh], *b = &graph->links[(int32_t)held];
        first = (a->squared < b->squared) |
                ((a->squared <= b->squared) & (row_pair(graph->row, a->a, a->b) < row_pair(graph->row, b->a, b->b)));
    }
    graph->best[c] = held ^ ((held ^ fresh) & -(uint64_t)first);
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
            const link_offer fresh = offer_of(&own.links[start + i], kept);
            own.links[kept] = own.links[start + i];
            offer(&own, ends[i][0], fresh);
            offer(&own, ends[i][1], fresh);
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
