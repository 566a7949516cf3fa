#include "host/geometry/sift/tour.h"

#include <string.h>

enum { LEVELS = 2048, NO_ARC = -1 };

static int16_t level_of(double squared) {
    uint64_t bits;
    memcpy(&bits, &squared, sizeof bits);
    return (int16_t)(bits >> 52);
}

mixkde_status start_tour(memory_pool *pool, int32_t n, row_tour *tour) {
    tour->n = n;
    ALLOC(pool, tour->row, n);
    ALLOC(pool, tour->level, n);
    return MIXKDE_OK;
}

/* Each edge is in the lists of its two ends, and later on the stack of its length. */
typedef struct edge_links {
    int32_t next_at_a, next_at_b, below;
    int32_t leads_to;
} edge_links;

mixkde_status walk_tree(const sorted_forest *forest, const row_tour *tour) {
    SCOPED_POOL(pool);
    edge_links *links;
    int32_t *first_edge, top[LEVELS / 2];
    ALLOC(&pool, links, forest->count);
    ALLOC(&pool, first_edge, forest->n);
    memset(first_edge, NO_ARC, (size_t)forest->n * sizeof *first_edge);
    memset(top, NO_ARC, sizeof top);
    for (int32_t e = 0; e < forest->count; e++) {
        const tree_edge edge = forest->edges[e];
        links[e] = (edge_links){.next_at_a = first_edge[edge.a], .next_at_b = first_edge[edge.b]};
        first_edge[edge.a] = first_edge[edge.b] = e;
    }
    int32_t row = forest->count ? forest->edges[0].a : 0, came_by = NO_ARC, lowest = COUNT_OF(top) - 1;
    for (int32_t position = 0;; position++) {
        tour->row[position] = row;
        tour->level[position] = level_of(came_by == NO_ARC ? INFINITY : forest->edges[came_by].squared);
        if (position == forest->count)
            return MIXKDE_OK;
        for (int32_t e = first_edge[row]; e != NO_ARC;
             e = forest->edges[e].a == row ? links[e].next_at_a : links[e].next_at_b) {
            if (e == came_by)
                continue;
            const int32_t stack = level_of(forest->edges[e].squared) / 2;
            links[e].leads_to = forest->edges[e].a ^ forest->edges[e].b ^ row;
            links[e].below = top[stack];
            top[stack] = e;
            lowest = LESSER(lowest, stack);
        }
        while (top[lowest] == NO_ARC)
            lowest++;
        came_by = top[lowest];
        top[lowest] = links[came_by].below;
        row = links[came_by].leads_to;
    }
}

static bool stays_below(const row_tour *tour, int32_t first, int32_t count, int32_t level) {
    if (count > tour->n - first)
        return false;
    for (int32_t position = first; position < first + count; position++)
        if (tour->level[position] > level)
            return false;
    return true;
}

int32_t block_length(const row_tour *tour, int32_t first, int32_t most, int32_t stretch) {
    int32_t length = 1;
    for (int32_t widest = 0; length < LESSER(most, tour->n - first); length++) {
        const int32_t level = tour->level[first + length];
        const bool leaves = length >= stretch && level >= widest + STRETCH_LEVELS;
        widest = GREATER(widest, level);
        if (leaves || stays_below(tour, first + length + 1, stretch - 1, widest - STRETCH_LEVELS))
            break;
    }
    return length;
}
