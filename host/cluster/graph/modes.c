#include "host/cluster/graph/modes.h"

#include "host/geometry/disjoint_sets.h"

#include <string.h>

typedef struct link_list {
    int64_t count;
    int32_t (*ends)[2], *order;
    double *reach; /* squared, and ascending once sorted */
} link_list;

static void add_link(link_list *links, const double *core, int32_t a, int32_t b, double squared) {
    links->ends[links->count][0] = a;
    links->ends[links->count][1] = b;
    links->order[links->count] = (int32_t)links->count;
    /* Of links that reach alike the shortest comes first, so that a sparse point joins its nearest. */
    links->reach[links->count++] = fmax(fmax(core[a], core[b]), squared) + 1e-9 * squared;
}

static mixkde_status list_links(job_state *job, memory_pool *pool, const neighbour_table *table,
                                const spanning_tree *tree, const double *core, link_list *links) {
    const int64_t most = (int64_t)table->n * (table->count + 1);
    if (most > INT32_MAX)
        return REFUSE(job, "%d rows are too many for {method=density}; use {method=auto}", table->n);
    ALLOC(pool, links->ends, most);
    ALLOC(pool, links->order, most);
    ALLOC(pool, links->reach, most);
    for (int64_t i = 0; i < (int64_t)table->n * table->count; i++) {
        const int32_t a = (int32_t)(i / table->count), b = table->row[i];
        if (a < b || table->squared[i] >= table->squared[((int64_t)b + 1) * table->count - 1]) /* else b lists it */
            add_link(links, core, a, b, table->squared[i]);
    }
    for (int32_t e = 0; e < tree->n - 1; e++)
        add_link(links, core, tree->row[tree->edges[e].a], tree->row[tree->edges[e].b], tree->edges[e].squared);
    return job->cpu->sort(&job->run, links->reach, links->order, links->count);
}

typedef struct branch {
    int32_t seed;
    double log_cores, inner; /* the sum over its points, and the greatest prominence within it */
} branch;

/* How far its points' spacing lies below the level at which it joins another, allowing for chance in a small branch. */
static double prominence_of(const branch *each, int32_t size, double log_level) {
    return fmax((log_level - each->log_cores / size) * sqrt(size), each->inner);
}

static void grow_branches(const link_list *links, int32_t *sets, branch *branches, mode_tree *modes) {
    for (int64_t i = 0, m = 0; m < modes->merges.n - 1; i++) {
        const int32_t *ends = links->ends[links->order[i]], a = find_root(sets, ends[0]), b = find_root(sets, ends[1]);
        if (a == b)
            continue;
        const double log_level = log(links->reach[i]),
                     first = prominence_of(&branches[a], set_size(sets, a), log_level),
                     second = prominence_of(&branches[b], set_size(sets, b), log_level);
        const branch stays = branches[first >= second ? a : b], ends_here = branches[first >= second ? b : a];
        modes->prominence[ends_here.seed] = fmin(first, second);
        branches[join_roots(sets, a, b)] =
            (branch){stays.seed, stays.log_cores + ends_here.log_cores, fmax(stays.inner, fmin(first, second))};
        memcpy(modes->merges.pair[m++], ends, sizeof *modes->merges.pair);
    }
}

mixkde_status find_modes(job_state *job, memory_pool *pool, const neighbour_table *table, const spanning_tree *tree,
                         int32_t core, mode_tree *modes) {
    SCOPED_POOL(scratch);
    const int32_t n = modes->merges.n = table->n;
    link_list links = {0};
    double *cores, least = INFINITY;
    int32_t *sets;
    branch *branches;
    ALLOC(&scratch, cores, n);
    ALLOC(&scratch, sets, n);
    ALLOC(&scratch, branches, n);
    ALLOC(pool, modes->merges.pair, n);
    ALLOC(pool, modes->seeds, n);
    ALLOC(pool, modes->prominence, n);
    for (int32_t e = 0; e < n - 1; e++)
        least = tree->edges[e].squared > 0 ? fmin(least, tree->edges[e].squared) : least;
    for (int32_t point = 0; point < n; point++) {
        cores[point] = fmax(table->squared[(int64_t)point * table->count + LESSER(core, table->count) - 1],
                            isinf(least) ? 1 : least);
        branches[point] = (branch){point, log(cores[point]), 0};
        modes->seeds[point] = point;
        modes->prominence[point] = INFINITY;
    }
    start_sets(sets, n);
    TRY(list_links(job, &scratch, table, tree, cores, &links));
    grow_branches(&links, sets, branches, modes);
    for (int32_t point = 0; point < n; point++)
        modes->prominence[point] *= -1;
    TRY(job->cpu->sort(&job->run, modes->prominence, modes->seeds, n));
    for (int32_t point = 0; point < n; point++)
        modes->prominence[point] *= -1;
    return MIXKDE_OK;
}

mixkde_status cut_modes(const mode_tree *modes, int32_t groups, int32_t *labels) {
    SCOPED_POOL(pool);
    const int32_t n = modes->merges.n;
    int32_t *sets;
    ALLOC(&pool, sets, n);
    start_sets(sets, n);
    memset(labels, 0, (size_t)n * sizeof *labels);
    for (int32_t g = 0; g < groups; g++)
        labels[modes->seeds[g]] = g + 1;
    for (int32_t m = 0; m < n - 1; m++) {
        const int32_t a = find_root(sets, modes->merges.pair[m][0]), b = find_root(sets, modes->merges.pair[m][1]),
                      label = GREATER(labels[a], labels[b]);
        if (!labels[a] || !labels[b])
            labels[join_roots(sets, a, b)] = label;
    }
    for (int32_t point = 0; point < n; point++)
        labels[point] = labels[find_root(sets, point)];
    return MIXKDE_OK;
}
