#include "host/geometry/cuts.h"

#include "host/geometry/covariates.h"
#include "host/geometry/disjoint_sets.h"
#include "host/geometry/labels.h"

#include <stdlib.h>

/* A heap with the first edge of the order on top. */
static void sift_down(const int32_t *row, tree_edge *heap, int64_t count, int64_t slot) {
    const tree_edge edge = heap[slot];
    for (int64_t child; (child = 2 * slot + 1) < count; slot = child) {
        child += child + 1 < count && edge_precedes(row, heap[child + 1], heap[child]);
        if (!edge_precedes(row, heap[child], edge))
            break;
        heap[slot] = heap[child];
    }
    heap[slot] = edge;
}

void longest_edges(const spanning_tree *tree, int32_t count, tree_edge *longest) {
    for (int32_t e = 0; e < count; e++)
        longest[e] = tree->edges[tree->n - 2 - e]; /* the last merges are mostly the longest */
    for (int32_t slot = count / 2 - 1; slot >= 0; slot--)
        sift_down(tree->row, longest, count, slot);
    for (int32_t e = tree->n - 2 - count; e >= 0 && count > 0; e--)
        if (edge_precedes(tree->row, longest[0], tree->edges[e])) {
            longest[0] = tree->edges[e];
            sift_down(tree->row, longest, count, 0);
        }
    for (int32_t last = count - 1; last > 0; last--) {
        const tree_edge top = longest[0];
        longest[0] = longest[last];
        longest[last] = top;
        sift_down(tree->row, longest, last, 0);
    }
}

/* Labels the components that the edges before `first_cut` form; with NULL, all edges count. */
static mixkde_status label_components(const job_state *job, const spanning_tree *tree, const tree_edge *first_cut,
                                      int32_t groups, int32_t *labels) {
    SCOPED_POOL(pool);
    int32_t *parent;
    ALLOC(&pool, parent, tree->n);
    start_sets(parent, tree->n);
#pragma omp parallel for num_threads(job->run.threads) if (tree->n > THREADED_GATHERS)
    for (int32_t e = 0; e < tree->n - 1; e++)
        if (!first_cut || edge_precedes(tree->row, tree->edges[e], *first_cut))
            join_sets_at_once(parent, tree->edges[e].a, tree->edges[e].b);
    const int32_t count = number_sets(parent, tree->n);
#pragma omp parallel for num_threads(job->run.threads) if (tree->n > THREADED_GATHERS)
    for (int32_t p = 0; p < tree->n; p++)
        labels[tree->row[p]] = set_number(parent, p);
    return rank_groups(labels, tree->n, count, groups, NULL);
}

static int32_t count_zero_edges(const spanning_tree *tree) {
    int32_t count = 0;
    for (int32_t e = 0; e < tree->n - 1; e++)
        count += tree->edges[e].squared == 0;
    return count;
}

mixkde_status cut_single(job_state *job, const spanning_tree *tree, int32_t groups, int32_t *labels,
                         cut_lengths *lengths) {
    SCOPED_POOL(pool);
    const int32_t count = LESSER(groups, tree->n - 1);
    tree_edge *longest;
    ALLOC(&pool, longest, count);
    longest_edges(tree, count, longest);
    if (groups > tree->n || (groups > 1 && longest[groups - 2].squared == 0))
        return refuse_groups(job, groups, tree->n - count_zero_edges(tree));
    lengths->longest_kept = count == groups ? sqrt(longest[groups - 1].squared) : 0;
    lengths->shortest_cut = groups > 1 ? sqrt(longest[groups - 2].squared) : NAN;
    return label_components(job, tree, groups > 1 ? &longest[groups - 2] : NULL, groups, labels);
}

mixkde_status cut_robust(job_state *job, const spanning_tree *tree, int32_t groups, int32_t *labels,
                         cut_lengths *lengths) {
    SCOPED_POOL(pool);
    enum { LOOK_AHEAD = 16 };
    const int32_t zero_edges = count_zero_edges(tree);
    int32_t *parent, *of_size;
    tree_edge *edges;
    if (groups > tree->n - zero_edges)
        return refuse_groups(job, groups, tree->n - zero_edges);
    TRY(sort_edges(job, &pool, tree, &edges));
    ALLOC(&pool, parent, tree->n);
    start_sets(parent, tree->n);
    ALLOC_ZEROED(&pool, of_size, (int64_t)tree->n + 1);
    of_size[1] = tree->n;
    int32_t record = 1, at_least_record = tree->n, kept = 0;
    for (int32_t e = 0; e < tree->n; e++) {
        if (e >= zero_edges) { /* equal points are never parted */
            while (at_least_record - of_size[record] >= groups)
                at_least_record -= of_size[record++];
            kept = at_least_record >= groups ? e : kept;
        }
        if (e == tree->n - 1)
            break;
        if (e + LOOK_AHEAD < tree->n - 1)
            __builtin_prefetch(&parent[edges[e + LOOK_AHEAD].a]);
        const int32_t a = find_root(parent, edges[e].a), b = find_root(parent, edges[e].b);
        const int32_t size_a = set_size(parent, a), size_b = set_size(parent, b);
        of_size[size_a]--;
        of_size[size_b]--;
        of_size[size_a + size_b]++;
        at_least_record += (size_a + size_b >= record) - (size_a >= record) - (size_b >= record);
        join_roots(parent, a, b);
    }
    const tree_edge *first_cut = kept < tree->n - 1 ? &edges[kept] : NULL;
    *lengths = (cut_lengths){kept ? sqrt(edges[kept - 1].squared) : 0, first_cut ? sqrt(first_cut->squared) : NAN};
    return label_components(job, tree, first_cut, groups, labels);
}

mixkde_status tree_linkage(job_state *job, const spanning_tree *tree, double unit, double *linkage) {
    SCOPED_POOL(pool);
    int32_t *parent;
    double *name;
    tree_edge *edges;
    TRY(sort_edges(job, &pool, tree, &edges));
    ALLOC(&pool, parent, tree->n);
    start_sets(parent, tree->n);
    ALLOC(&pool, name, tree->n);
    for (int32_t p = 0; p < tree->n; p++)
        name[p] = tree->row[p];
    for (int64_t e = 0; e < tree->n - 1; e++) {
        const int32_t a = find_root(parent, edges[e].a), b = find_root(parent, edges[e].b),
                      root = join_roots(parent, a, b);
        linkage[4 * e] = LESSER(name[a], name[b]);
        linkage[4 * e + 1] = GREATER(name[a], name[b]);
        linkage[4 * e + 2] = sqrt(edges[e].squared) * unit;
        linkage[4 * e + 3] = set_size(parent, root);
        name[root] = (double)(tree->n + e);
    }
    return MIXKDE_OK;
}
