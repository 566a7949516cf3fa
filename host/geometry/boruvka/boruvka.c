/* The later rounds, at most log n of them. A component's best link is proved its shortest way out once all its points'
 * floors lie above it, so only the other points go back to the back end. The largest component never has to search,
 * since the others reach it. */
#include "host/geometry/boruvka/boruvka.h"

#include "host/geometry/boruvka/patches.h"

#include <string.h>

enum { PARTS = 64 };

static int32_t largest_component(const point_forest *forest) {
    int32_t largest = 0;
    for (int32_t c = 1; c < forest->graph.components; c++)
        largest = forest->size[c] > forest->size[largest] ? c : largest;
    return largest;
}

static int32_t part_start(const link_graph *graph, int64_t part) {
    return (int32_t)(graph->range.count * part / PARTS);
}

/* Lists the points that might have a shorter way out than their component's best, and returns how many. */
static int32_t gather_queries(const point_forest *forest, const double *bounds, int32_t *queries) {
    const link_graph *graph = &forest->graph;
    int32_t counts[PARTS], total = 0;
#pragma omp parallel for num_threads(forest->job->run.threads) if (graph->range.count > THREADED_GATHERS)
    for (int part = 0; part < PARTS; part++) {
        int32_t *found = queries + part_start(graph, part), count = 0;
        for (int32_t p = part_start(graph, part), end = part_start(graph, part + 1); p < end; p++)
            if (__builtin_expect(forest->floor[p] <= bounds[graph->component[p]], 0))
                found[count++] = p;
        counts[part] = count;
    }
    for (int part = 0; part < PARTS; total += counts[part++])
        memmove(queries + total, queries + part_start(graph, part), (size_t)counts[part] * sizeof *queries);
    return total;
}

static mixkde_status search_from(point_forest *forest, double *bounds, const int32_t *queries, int32_t count) {
    link_graph *graph = &forest->graph;
    const int32_t first = forest->links.count = graph->link_count;
    if (!count)
        return MIXKDE_OK;
    TRY(reserve_edges(&forest->links, count * EXIT_WIDTH));
    graph->links = forest->links.edges;
    TRY(forest->search->engine->search_exits(
        &forest->job->run, forest->search->state,
        &(exit_request){graph->component, queries, count, bounds, forest->floor, graph->links + first}));
    graph->link_count += count * EXIT_WIDTH;
    offer_links(graph, first);
    return MIXKDE_OK;
}

/* A few scattered queries first give a bound to the components that have none, so that the rest need not look far. */
static mixkde_status rescan(point_forest *forest, int32_t largest, int32_t *queries) {
    SCOPED_POOL(pool);
    enum { SEED_STEP = 256 };
    const link_graph *graph = &forest->graph;
    const int64_t step = GREATER(graph->range.count / 4, THREADED_GATHERS); /* it bounds the room for the answers */
    int32_t *seeds, seed_count = 0;
    double *bounds;
    ALLOC(&pool, bounds, graph->components);
    for (int32_t c = 0; c < graph->components; c++)
        bounds[c] = c == largest ? -1 : graph->best[c] == NO_OFFER ? INFINITY : offer_bound(graph->best[c]);
    const int32_t count = gather_queries(forest, bounds, queries);
    ALLOC(&pool, seeds, count / SEED_STEP + 1);
    for (int32_t i = SEED_STEP / 2; i < count; i += SEED_STEP) {
        const int32_t c = graph->component[queries[i]];
        if (bounds[c] == INFINITY && forest->size[c] > 8 * SEED_STEP)
            seeds[seed_count++] = queries[i];
    }
    TRY(search_from(forest, bounds, seeds, seed_count));
    for (int64_t first = 0; first < count; first += step)
        TRY(search_from(forest, bounds, queries + first, (int32_t)LESSER(step, count - first)));
    return MIXKDE_OK;
}

static void rename_components(point_forest *forest, int32_t count) {
    link_graph *graph = &forest->graph;
    int32_t *merged_size = graph->parent;
    memset(merged_size, 0, (size_t)count * sizeof *merged_size);
    for (int32_t c = 0; c < graph->components; c++)
        merged_size[graph->name[c]] += forest->size[c];
    memcpy(forest->size, merged_size, (size_t)count * sizeof *merged_size);
    graph->components = count;
#pragma omp parallel for num_threads(forest->job->run.threads) if (graph->range.count > THREADED_GATHERS)
    for (int32_t p = 0; p < graph->range.count; p++)
        graph->component[p] = graph->name[graph->component[p]];
}

static mixkde_status merge_all(memory_pool *pool, point_forest *forest) {
    const double first_pass = 0.7;
    link_graph *graph = &forest->graph;
    job_state *job = forest->job;
    int32_t *queries;
    TRY(job_progress(job, 0, first_pass));
    TRY(merge_in_patches(forest));
    TRY(start_graph(pool, graph->components, graph));
    ALLOC(pool, queries, graph->range.count);
    graph->links = forest->links.edges;
    graph->link_count = forest->links.count;
    for (const double start = log(graph->components); graph->components > 1;) {
        const int32_t before = graph->components, largest = largest_component(forest);
        TRY(job_progress(job, 1 - (1 - first_pass) * log(before) / start, 0));
        offer_links(graph, 0);
        TRY(rescan(forest, largest, queries));
        graph->best[largest] = NO_OFFER;
        rename_components(forest, take_best_links(graph));
        if (graph->components == before)
            return FAIL(job, MIXKDE_ERR_DEVICE,
                        "the %s back end found no edge between %d components; run `mixkde devices --test`",
                        forest->search->engine->name, before);
    }
    return MIXKDE_OK;
}

mixkde_status merge_components(job_state *job, const point_set *points, open_search *search, spanning_tree *tree) {
    SCOPED_POOL(pool);
    point_forest forest = {.job = job,
                           .search = search,
                           .graph = {.row = search->state->row, .range = {0, points->n}, .taken = tree->edges}};
    ALLOC(&pool, forest.graph.component, points->n);
    ALLOC(&pool, forest.floor, points->n);
    ALLOC(&pool, forest.size, points->n);
    const mixkde_status status = merge_all(&pool, &forest);
    pool_release(&forest.links.pool);
    memcpy(tree->row, search->state->row, (size_t)points->n * sizeof *tree->row);
    return status;
}
