#include "host/cluster/linkage.h"

#include "host/cluster/nearest_row.h"
#include "host/geometry/disjoint_sets.h"

mixkde_status cut_by_method(job_state *job, memory_pool *pool, const point_set *points, mixkde_method method,
                            point_clustering *clustering) {
    if (!clustering->tree.n)
        TRY(build_tree(job, pool, points, SEARCH_ANY, &clustering->tree));
    clustering->method = method;
    clustering->is_cut = true;
    return (method == MIXKDE_METHOD_SINGLE ? cut_single : cut_robust)(job, &clustering->tree, clustering->groups,
                                                                      clustering->labels, &clustering->lengths);
}

/* The size of the largest branch of unassigned points that lies apart: the edge to it is far longer than any in it, and
 * than the cut. */
static mixkde_status largest_far_branch(job_state *job, const point_clustering *clustering, int32_t *largest) {
    SCOPED_POOL(pool);
    const spanning_tree *tree = &clustering->tree;
    spanning_tree loose = {1, tree->row, NULL};
    tree_edge *edges;
    int32_t *sets;
    double *longest; /* squared, in each branch; infinite once it has an assigned point */
    ALLOC(&pool, loose.edges, tree->n);
    ALLOC(&pool, sets, tree->n);
    ALLOC(&pool, longest, tree->n);
    start_sets(sets, tree->n);
    for (int32_t p = 0; p < tree->n; p++)
        longest[p] = clustering->labels[tree->row[p]]
                         ? INFINITY
                         : clustering->lengths.shortest_cut * clustering->lengths.shortest_cut;
    for (int32_t e = 0; e < tree->n - 1; e++)
        if (isfinite(longest[tree->edges[e].a]) || isfinite(longest[tree->edges[e].b]))
            loose.edges[loose.n++ - 1] = tree->edges[e];
    TRY(sort_edges(job, &pool, &loose, &edges));
    for (int32_t e = 0; e < loose.n - 1; e++) {
        const int32_t a = find_root(sets, edges[e].a), b = find_root(sets, edges[e].b);
        for (int end = 0; end < 2; end++)
            if (edges[e].squared > CLEAR_CUT * CLEAR_CUT * longest[end ? a : b])
                *largest = GREATER(*largest, set_size(sets, end ? a : b));
        const double joined = fmax(fmax(longest[a], longest[b]), edges[e].squared);
        longest[join_roots(sets, a, b)] = joined;
    }
    return MIXKDE_OK;
}

static mixkde_status review_robust(job_state *job, const point_clustering *clustering) {
    const int32_t n = clustering->tree.n;
    int32_t unassigned = 0, largest = 0;
    for (int32_t row = 0; row < n; row++)
        unassigned += clustering->labels[row] == 0;
    if (unassigned >= LEAST_RARE_ROWS)
        TRY(largest_far_branch(job, clustering, &largest));
    if (largest >= LEAST_RARE_ROWS)
        job_notify(
            job, WARNING("branch-left-out", .option = "method", FIGURES(largest)),
            "The robust cut leaves out %d rows that lie together, further from the rest than its groups are from "
            "each other. "
            "If they are a group, use {method=auto}, or ask for more groups.",
            largest);
    else if (unassigned > MOST_UNASSIGNED * n)
        job_notify(
            job, WARNING("few-rows-reached", .option = "method", FIGURES((double)unassigned)),
            "The robust cut reaches only %.0f%% of the rows, so its groups may be chance clumps. Try {method=auto}.",
            100 - 100.0 * unassigned / n);
    return MIXKDE_OK;
}

static mixkde_status fit(job_state *job, memory_pool *pool, const covariate_set *set, point_clustering *clustering) {
    TRY(cut_by_method(job, pool, &set->points, clustering->method, clustering));
    return clustering->method == MIXKDE_METHOD_ROBUST && job->notices ? review_robust(job, clustering) : MIXKDE_OK;
}

static double single_memory(double n, double d, double groups) {
    return tree_memory(n, d);
}

static double robust_memory(double n, double d, double groups) {
    return tree_memory(n, d) + 30 * n;
}

const cluster_method SINGLE_METHOD = {.info = {"single", "exact single linkage"},
                                      .fit = fit,
                                      .classifier = &NEAREST_ROW,
                                      .memory = single_memory,
                                      .builds_tree = true,
                                      .searches = true};

const cluster_method ROBUST_METHOD = {.info = {"robust", "the robust cut of the single-linkage tree"},
                                      .fit = fit,
                                      .classifier = &NEAREST_ROW,
                                      .memory = robust_memory,
                                      .builds_tree = true,
                                      .searches = true};
