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

/* An edge, as seen from one of its ends. A row's arcs lie together, with the longest first. */
typedef struct tree_arc {
    int32_t from, to;
    int32_t onward; /* the first arc of `to`; NO_ARC at a leaf, which spares the walk a visit to its arcs */
    int32_t below;  /* on the stack of its length */
    int16_t level;
} tree_arc;

/* Sorts the arcs by their rows, and fills in each row's first. The leading bits of a length break the ties. */
static mixkde_status sort_arcs(const job_state *job, const row_forest *forest, tree_arc *arcs, int32_t *first_arc) {
    enum { LENGTH_BITS = 20 };
    SCOPED_POOL(pool);
    const int32_t count = 2 * forest->count;
    double *keys;
    int32_t *order;
    ALLOC(&pool, keys, count);
    ALLOC(&pool, order, count);
#pragma omp parallel for num_threads(job->run.threads) if (count > THREADED_GATHERS)
    for (int32_t i = 0; i < count; i++) {
        const tree_edge edge = forest->edges[i / 2];
        const int64_t shortness = (int64_t)((INT64_MAX - offer_of(edge.squared, 0)) >> (63 - LENGTH_BITS));
        keys[i] = (double)((int64_t)(i % 2 ? edge.a : edge.b) << LENGTH_BITS | shortness);
        order[i] = i;
    }
    TRY(job->cpu->sort(&job->run, keys, order, count));
#pragma omp parallel for num_threads(job->run.threads) if (count > THREADED_GATHERS)
    for (int32_t i = 0; i < count; i++) {
        const tree_edge edge = forest->edges[order[i] / 2];
        const int32_t from = (int32_t)((int64_t)keys[i] >> LENGTH_BITS);
        arcs[i] = (tree_arc){.from = from, .to = edge.a ^ edge.b ^ from, .level = level_of(edge.squared)};
        if (i == 0 || (int64_t)keys[i - 1] >> LENGTH_BITS != from)
            first_arc[from] = i;
    }
    first_arc[forest->n] = count;
#pragma omp parallel for num_threads(job->run.threads) if (count > THREADED_GATHERS)
    for (int32_t i = 0; i < count; i++)
        arcs[i].onward = first_arc[arcs[i].to + 1] - first_arc[arcs[i].to] > 1 ? first_arc[arcs[i].to] : NO_ARC;
    return MIXKDE_OK;
}

/* The lowest row at the shortest edge. */
static int32_t densest_row(const job_state *job, const row_forest *forest) {
    uint64_t least = UINT64_MAX;
#pragma omp parallel for reduction(min : least) num_threads(job->run.threads) if (forest->n > THREADED_VALUES)
    for (int32_t row = 0; row < forest->n; row++)
        least = LESSER(least, offer_of(shortest_squared(forest, row), (uint32_t)row));
    return (int32_t)(uint32_t)least;
}

mixkde_status walk_tree(const job_state *job, const row_forest *forest, const row_tour *tour) {
    SCOPED_POOL(pool);
    const int32_t count = 2 * forest->count, start = densest_row(job, forest);
    tree_arc *arcs;
    int32_t *first_arc, top[LEVELS / 2], lowest = COUNT_OF(top) - 1;
    ALLOC(&pool, arcs, count);
    ALLOC_ZEROED(&pool, first_arc, (int64_t)forest->n + 1);
    TRY(sort_arcs(job, forest, arcs, first_arc));
    memset(top, NO_ARC, sizeof top);
    tree_arc taken = {start, start, first_arc[start], NO_ARC, level_of(INFINITY)};
    for (int32_t position = 0;; position++) {
        tour->row[position] = taken.to;
        tour->level[position] = taken.level;
        if (position == forest->count)
            return MIXKDE_OK;
        for (int32_t i = taken.onward; i != NO_ARC && i < count && arcs[i].from == taken.to; i++) {
            if (arcs[i].to == taken.from)
                continue;
            const int32_t stack = arcs[i].level / 2;
            arcs[i].below = top[stack];
            top[stack] = i;
            lowest = LESSER(lowest, stack);
        }
        while (top[lowest] == NO_ARC)
            lowest++;
        taken = arcs[top[lowest]];
        top[lowest] = taken.below;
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
