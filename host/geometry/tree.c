/* Builds the tree: by sorting on a line, and otherwise, with duplicates set aside, by a k-d tree or by the sieve. */
#include "host/geometry/tree.h"

#include "host/base/machine.h"
#include "host/base/random.h"
#include "host/devices/passes.h"
#include "host/geometry/boruvka/boruvka.h"
#include "host/geometry/covariates.h"
#include "host/geometry/sift/sift.h"

#include <string.h>

static mixkde_status tree_on_line(job_state *job, const point_set *points, spanning_tree *tree) {
    SCOPED_POOL(pool);
    double *x;
    ALLOC(&pool, x, points->n);
    memcpy(x, points->x, (size_t)points->n * sizeof *x);
    for (int32_t p = 0; p < points->n; p++)
        tree->row[p] = p;
    TRY(run_sort(job, x, tree->row, points->n));
    for (int32_t p = 1, lowest = 0; p < points->n; p++) { /* the sort is stable, so a run starts with its lowest row */
        tree->edges[p - 1] = (tree_edge){lowest, p, squared_distance(&x[lowest], &x[p], 1)};
        lowest = x[p] == x[lowest] ? lowest : p;
    }
    return MIXKDE_OK;
}

/* Fills the first points->n positions and points->n - 1 edges. */
static mixkde_status tree_in_space(job_state *job, const point_set *points, search_kind kind, spanning_tree *tree) {
    SCOPED_SEARCH(search);
    if (kind != SEARCH_PRODUCTS && points->d <= tree_builder(job)->tree_columns)
        TRY(search_by_tree(job, points, kind == SEARCH_ANY ? SEARCH_SPANNING : kind, &search));
    if (search.state && search.state->kind == SEARCH_TREE) {
        count_work(job, search.load, search.engine);
        return merge_components(job, points, &search, tree);
    }
    search_release(&search);
    return sift_tree(job, points, tree);
}

/* The search is exact with duplicates, and slow only with many, which a sample then shows. */
static mixkde_status duplicates_matter(const point_set *points, bool *matter) {
    SCOPED_POOL(pool);
    *matter = true;
    if (points->n <= SMALL_TABLE)
        return MIXKDE_OK;
    const int32_t count = points->n / DUPLICATE_SAMPLE_STEP;
    int32_t *rows, distinct = 0;
    ALLOC(&pool, rows, count);
    random_stream stream = random_start(0, USE_SUBSAMPLE, 0);
    for (int32_t i = 0; i < count; i += 2) /* in adjacent pairs, for tables that are sorted */
        for (int32_t j = 0, row = i * DUPLICATE_SAMPLE_STEP + (int32_t)random_below(&stream, DUPLICATE_SAMPLE_STEP - 1);
             j < 2 && i + j < count; j++)
            rows[i + j] = row + j;
    point_set sample;
    TRY(select_points(&pool, points, rows, count, &sample));
    TRY(find_duplicates(&sample, NULL, &distinct));
    *matter = distinct < count;
    return MIXKDE_OK;
}

/* In the edge order, every copy of a point hangs on its lowest row, and so does every other edge to it. */
static mixkde_status tree_with_duplicates(job_state *job, const point_set *points, search_kind kind,
                                          spanning_tree *tree) {
    SCOPED_POOL(pool);
    int32_t *first, *lookup, distinct = 0;
    ALLOC(&pool, first, points->n);
    TRY(find_duplicates(points, first, &distinct));
    if (distinct == points->n)
        return tree_in_space(job, points, kind, tree);
    ALLOC(&pool, lookup, points->n);
    for (int32_t row = 0, kept = 0; row < points->n; row++)
        if (first[row] == row)
            lookup[kept++] = row;
    point_set originals;
    TRY(select_points(&pool, points, lookup, distinct, &originals));
    TRY(tree_in_space(job, &originals, kind, tree));
    for (int32_t p = 0; p < distinct; p++)
        tree->row[p] = lookup[tree->row[p]];
    for (int32_t p = 0; p < distinct; p++)
        lookup[tree->row[p]] = p;
    for (int32_t row = 0, p = distinct; row < points->n; row++)
        if (first[row] != row) {
            tree->row[p] = row;
            tree->edges[p - 1] = (tree_edge){lookup[first[row]], p, 0};
            p++;
        }
    return MIXKDE_OK;
}

double tree_memory(double n, double d) {
    return d == 1 ? 44 * n : n * (150 + 14 * fmin(d, 24) + (d > 4 ? 2 * d + 80 : 0));
}

mixkde_status build_tree(job_state *job, memory_pool *pool, const point_set *points, search_kind kind,
                         spanning_tree *tree) {
    TRY(job_stage(job, "building the tree"));
    TRY(require_memory(job, tree_memory(points->n, points->d), "the spanning tree"));
    tree->n = points->n;
    ALLOC(pool, tree->row, points->n);
    ALLOC(pool, tree->edges, points->n);
    if (points->d == 1)
        return tree_on_line(job, points, tree);
    bool matter = false;
    TRY(duplicates_matter(points, &matter));
    return matter ? tree_with_duplicates(job, points, kind, tree) : tree_in_space(job, points, kind, tree);
}

double tree_weight(const spanning_tree *tree, int threads) {
    double longest = 0;
#pragma omp parallel for simd reduction(max : longest) num_threads(threads) if (parallel : tree->n > THREADED_VALUES)
    for (int32_t e = 0; e < tree->n - 1; e++)
        longest = GREATER(longest, tree->edges[e].squared);
    if (longest == 0)
        return 0;
    const double scale = ldexp(1, 29 - ilogb(sqrt(longest)));
    int64_t words[3] = {0};
#pragma omp parallel for reduction(+ : words[:3]) num_threads(threads) if (tree->n > THREADED_GATHERS)
    for (int32_t e = 0; e < tree->n - 1; e++) {
        double rest = sqrt(tree->edges[e].squared) * scale;
        for (int w = 0; w < 3; w++) {
            const int64_t whole = (int64_t)rest;
            words[w] += whole;
            rest = (rest - (double)whole) * 0x1p30;
        }
    }
    return ((double)words[0] + ((double)words[1] + (double)words[2] * 0x1p-30) * 0x1p-30) / scale;
}
