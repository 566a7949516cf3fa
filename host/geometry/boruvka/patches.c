#include "host/geometry/boruvka/patches.h"

#include <omp.h>
#include <string.h>

typedef struct patch_plan {
    point_forest *forest;
    int32_t size;
    bool *linked; /* whether a patch's floors are final */
} patch_plan;

typedef struct patch_worker {
    _Alignas(64) link_graph graph;
    double *least, *merged_least; /* of each component's floors */
} patch_worker;

static mixkde_status start_worker(memory_pool *pool, const patch_plan *plan, patch_worker *worker) {
    worker->graph = (link_graph){.row = plan->forest->graph.row};
    ALLOC(pool, worker->graph.component, plan->size);
    ALLOC(pool, worker->graph.links, (int64_t)plan->size * MOST_LINKS);
    ALLOC(pool, worker->graph.taken, plan->size);
    ALLOC(pool, worker->least, plan->size);
    ALLOC(pool, worker->merged_least, plan->size);
    return start_graph(pool, plan->size, &worker->graph);
}

static void rename_positions(const link_graph *graph) {
    for (int32_t i = 0, count = graph->range.count; i < count; i++)
        graph->component[i] = graph->name[graph->component[i]];
}

/* Returns how many components joined others. */
static int32_t merge_once(patch_worker *worker) {
    link_graph *graph = &worker->graph;
    const int32_t before = graph->components, *name = graph->name;
    double *least = worker->least, *merged = worker->merged_least;
    link_offer *best = graph->best;
    for (int32_t c = 0; c < before; c++)
        best[c] ^= (best[c] ^ NO_OFFER) & -(uint64_t)(offer_bound(best[c]) >= least[c]);
    graph->components = take_best_links(graph);
    for (int32_t c = 0; c < graph->components; c++)
        merged[c] = INFINITY;
    for (int32_t c = 0; c < before; c++)
        merged[name[c]] = LESSER(merged[name[c]], least[c]);
    rename_positions(graph);
    worker->least = merged;
    worker->merged_least = least;
    return before - graph->components;
}

static void merge_patch(const point_forest *forest, patch_worker *worker, position_range range) {
    link_graph *graph = &worker->graph;
    const open_search *search = forest->search;
    graph->range = range;
    graph->components = range.count;
    graph->taken_count = 0;
    graph->link_count =
        search->engine->search_links(search->state, &(link_request){range, forest->floor, graph->links});
    memcpy(worker->least, forest->floor + range.first, (size_t)range.count * sizeof *worker->least);
    for (int32_t i = 0; i < range.count; i++)
        graph->component[i] = i;
    offer_links(graph, 0);
    for (int32_t joined = INT32_MAX; joined > range.count / LEAST_PATCH_GAIN; offer_links(graph, 0))
        joined = merge_once(worker);
}

/* The order in which patches come in sets only the numbers of the components and the order of the edges. */
static void hand_in_components(point_forest *forest, const link_graph *patch) {
    link_graph *whole = &forest->graph;
    const int32_t first_component = __atomic_fetch_add(&whole->components, patch->components, __ATOMIC_RELAXED),
                  first_edge = __atomic_fetch_add(&whole->taken_count, patch->taken_count, __ATOMIC_RELAXED);
    int32_t *size = forest->size + first_component, *component = whole->component + patch->range.first;
    memcpy(whole->taken + first_edge, patch->taken, (size_t)patch->taken_count * sizeof *patch->taken);
    memset(size, 0, (size_t)patch->components * sizeof *size);
    for (int32_t i = 0, count = patch->range.count; i < count; i++) {
        component[i] = first_component + patch->component[i];
        size[patch->component[i]]++;
    }
}

static mixkde_status hand_in_links(point_forest *forest, const tree_edge *links, int32_t count) {
    mixkde_status status;
#pragma omp critical(mixkde_links)
    status = append_edges(&forest->links, links, count);
    return status;
}

/* Whether an earlier patch is known to have dealt with it. */
static bool is_repeated(const patch_plan *plan, tree_edge link) {
    return link.b < link.a && __atomic_load_n(&plan->linked[link.b / plan->size], __ATOMIC_ACQUIRE) &&
           link.squared < plan->forest->floor[link.b];
}

static mixkde_status hand_in_leaving_links(const patch_plan *plan, link_graph *graph) {
    int32_t kept = 0, leaving = 0;
    for (int32_t i = 0; i < graph->link_count; i++) {
        const tree_edge link = graph->links[i];
        if (in_range(graph->range, link.b))
            graph->links[kept++] = link;
        else if (!is_repeated(plan, link))
            graph->taken[leaving++] = link;
        if (leaving == plan->size) {
            TRY(hand_in_links(plan->forest, graph->taken, leaving));
            leaving = 0;
        }
    }
    graph->link_count = kept;
    return hand_in_links(plan->forest, graph->taken, leaving);
}

static mixkde_status finish_patch(const patch_plan *plan, link_graph *graph) {
    __atomic_store_n(&plan->linked[graph->range.first / plan->size], true, __ATOMIC_RELEASE);
    hand_in_components(plan->forest, graph);
    TRY(hand_in_leaving_links(plan, graph));
    graph->taken_count = 0;
    for (offer_links(graph, 0); graph->link_count; offer_links(graph, 0)) {
        graph->components = take_best_links(graph);
        rename_positions(graph);
    }
    return hand_in_links(plan->forest, graph->taken, graph->taken_count);
}

mixkde_status merge_in_patches(point_forest *forest) {
    SCOPED_POOL(pool);
    const kernel_run *run = &forest->job->run;
    const int64_t n = forest->graph.range.count,
                  wanted = run->tile ? run->tile : GREATER(n / (PATCHES_PER_THREAD * run->threads), LEAST_PATCH),
                  size = LESSER(LESSER(wanted, LARGEST_PATCH), n), patches = (n - 1) / size + 1;
    const int threads = (int)LESSER(run->threads, patches), batch = PATCHES_PER_REPORT * threads;
    patch_plan plan = {.forest = forest, .size = (int32_t)size};
    patch_worker *workers;
    bool failed = false;
    ALLOC_ZEROED(&pool, plan.linked, patches);
    ALLOC(&pool, workers, threads);
    for (int thread = 0; thread < threads; thread++)
        TRY(start_worker(&pool, &plan, &workers[thread]));
    TRY(reserve_edges(&forest->links, (int32_t)(n / 4)));
    for (int64_t done = 0; done < patches && !failed; done += batch) {
        TRY(run_advance(run, (double)done / (double)patches));
#pragma omp parallel for schedule(dynamic) num_threads(threads) reduction(| : failed)
        for (int64_t patch = done; patch < LESSER(done + batch, patches); patch++) {
            patch_worker *worker = &workers[omp_get_thread_num()];
            merge_patch(forest, worker,
                        (position_range){(int32_t)(patch * size), (int32_t)LESSER(size, n - patch * size)});
            failed |= finish_patch(&plan, &worker->graph) != MIXKDE_OK;
        }
    }
    return failed ? MIXKDE_ERR_MEMORY : MIXKDE_OK;
}
