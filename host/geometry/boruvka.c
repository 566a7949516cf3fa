/* Borůvka's algorithm (1926): at most log n rounds of O(n), besides the searches. It is run from each point's list of
 * neighbours. A component takes its shortest way out once that is proved: each of its points either lists a neighbour
 * outside it, or has a floor above that edge. Only the points that do neither go back to the back end. The largest
 * component never has to search, since the others reach it. */
#include "host/geometry/boruvka.h"

#include "host/geometry/disjoint_sets.h"

#include <string.h>

enum { PARTS = 64, NO_POINT = -1 };

typedef struct point_forest {
    job_state *job;
    memory_pool *pool;
    open_search *search;
    const int32_t *row;
    int32_t n, components, largest, edge_count;
    tree_edge *edges;
    /* per position */
    int32_t *component;
    int32_t *target; /* its nearest point outside the component, if the list holds it */
    double *squared; /* to the target, or else the floor */
    uint8_t *cursor;
    int32_t *queries;
    /* per component */
    int32_t *best, *size, *parent, *renamed;
    double *bound;
} point_forest;

static inline tree_edge edge_from(const point_forest *forest, int32_t p) {
    return (tree_edge){p, forest->target[p], forest->squared[p]};
}

/* Moves to the first listed neighbour from `slot` on that lies outside the component. */
static inline void aim(const point_forest *forest, int32_t p, int32_t slot) {
    const neighbour_lists *lists = &forest->search->lists;
    const int32_t *listed = lists->position + (int64_t)p * lists->width;
    while (slot < lists->width && listed[slot] >= 0 && forest->component[listed[slot]] == forest->component[p])
        slot++;
    const bool found = slot < lists->width && listed[slot] >= 0;
    forest->cursor[p] = (uint8_t)slot;
    forest->target[p] = found ? listed[slot] : NO_POINT;
    forest->squared[p] = found ? lists->squared[(int64_t)p * lists->width + slot] : lists->floor[p];
}

static inline void offer(const point_forest *forest, int32_t p) {
    int32_t *best = &forest->best[forest->component[p]], seen = __atomic_load_n(best, __ATOMIC_ACQUIRE);
    while ((seen == NO_POINT || edge_precedes(forest->row, edge_from(forest, p), edge_from(forest, seen))) &&
           !__atomic_compare_exchange_n(best, &seen, p, true, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE)) {
    }
}

static inline int32_t part_start(const point_forest *forest, int64_t part) {
    return (int32_t)(forest->n * part / PARTS);
}

/* Finds each component's shortest listed way out. */
static void gather_offers(const point_forest *forest) {
    memset(forest->best, NO_POINT, (size_t)forest->components * sizeof *forest->best);
#pragma omp parallel for schedule(dynamic) num_threads(forest->job->run.threads) if (forest->n > THREADED_ROWS)
    for (int part = 0; part < PARTS; part++) {
        int32_t *live = forest->queries + part_start(forest, part), count = 0;
        for (int32_t p = part_start(forest, part), end = part_start(forest, part + 1); p < end; p++) {
            live[count] = p;
            count += forest->target[p] != NO_POINT;
        }
        for (int32_t i = 0; i < count; i++) {
            const int32_t p = live[i];
            if (forest->component[forest->target[p]] == forest->component[p])
                aim(forest, p, forest->cursor[p] + 1);
            if (forest->target[p] != NO_POINT)
                offer(forest, p);
        }
    }
}

/* Among equal lengths, all that a list leaves out come after its last entry. On a lattice that settles most points. */
static bool loses_tie(const point_forest *forest, int32_t p) {
    const neighbour_lists *lists = &forest->search->lists;
    const int64_t last = (int64_t)p * lists->width + forest->cursor[p] - 1;
    const int32_t best = forest->best[forest->component[p]];
    return best != NO_POINT && forest->cursor[p] > 0 && lists->squared[last] == forest->squared[p] &&
           edge_precedes(forest->row, edge_from(forest, best),
                         (tree_edge){p, lists->position[last], forest->squared[p]});
}

/* Lists the points that might have a shorter way out than their component's best, and returns how many. */
static int32_t gather_queries(const point_forest *forest) {
    int32_t counts[PARTS], total = 0;
#pragma omp parallel num_threads(forest->job->run.threads) if (forest->n > THREADED_ROWS)
    {
#pragma omp for
        for (int32_t c = 0; c < forest->components; c++)
            forest->bound[c] = c == forest->largest          ? -1
                               : forest->best[c] == NO_POINT ? INFINITY
                                                             : forest->squared[forest->best[c]];
#pragma omp for
        for (int part = 0; part < PARTS; part++) {
            int32_t *found = forest->queries + part_start(forest, part), count = 0;
            for (int32_t p = part_start(forest, part), end = part_start(forest, part + 1); p < end; p++) {
                found[count] = p;
                const double bound = forest->bound[forest->component[p]];
                const bool open = forest->target[p] == NO_POINT;
                count += open & (forest->squared[p] <= bound);
                if (open & (forest->squared[p] == bound))
                    count -= loses_tie(forest, p);
            }
            counts[part] = count;
        }
    }
    for (int part = 0; part < PARTS; total += counts[part++])
        memmove(forest->queries + total, forest->queries + part_start(forest, part),
                (size_t)counts[part] * sizeof(int32_t));
    return total;
}

/* A few scattered queries give a bound to the components that have none, so that the rest need not look far. */
static mixkde_status seed_bounds(point_forest *forest, const foreign_request *request) {
    SCOPED_POOL(pool);
    enum { SEED_STEP = 256 };
    int32_t *sample;
    ALLOC(&pool, sample, request->count / SEED_STEP + 1);
    foreign_request seeds = *request;
    seeds.queries = sample;
    seeds.count = 0;
    seeds.wanted = 1;
    for (int32_t i = SEED_STEP / 2; i < request->count; i += SEED_STEP) {
        const int32_t c = forest->component[request->queries[i]];
        if (forest->bound[c] == INFINITY && forest->size[c] > 8 * SEED_STEP)
            sample[seeds.count++] = request->queries[i];
    }
    open_search *search = forest->search;
    return seeds.count ? search->engine->search_foreign(&forest->job->run, search->state, &seeds, &search->lists)
                       : MIXKDE_OK;
}

static mixkde_status rescan(point_forest *forest, int32_t count) {
    open_search *search = forest->search;
    foreign_request request = {forest->component, forest->components, forest->queries, count,
                               RESCAN_WIDTH,      forest->bound};
    TRY(seed_bounds(forest, &request));
    TRY(search->engine->search_foreign(&forest->job->run, search->state, &request, &search->lists));
#pragma omp parallel for num_threads(forest->job->run.threads) if (request.count > THREADED_ROWS)
    for (int32_t i = 0; i < request.count; i++) {
        aim(forest, forest->queries[i], 0);
        if (forest->target[forest->queries[i]] != NO_POINT)
            offer(forest, forest->queries[i]);
    }
    return MIXKDE_OK;
}

static inline int32_t chosen_by(const point_forest *forest, int32_t c) {
    return c == forest->largest || forest->best[c] == NO_POINT ? c : forest->component[forest->target[forest->best[c]]];
}

static inline int32_t component_part_start(const point_forest *forest, int64_t part) {
    return (int32_t)(forest->components * part / PARTS);
}

/* Points each component at the one it joins, adds the edges, and numbers the roots in `renamed`. Of two components
 * that chose each other, the lower stays a root. Returns the number of roots. */
static int32_t hook(point_forest *forest) {
    int32_t *parent = forest->parent, *chosen = forest->renamed, roots_before[PARTS + 1] = {0};
#pragma omp parallel num_threads(forest->job->run.threads) if (forest->components > THREADED_ROWS)
    {
#pragma omp for
        for (int32_t c = 0; c < forest->components; c++)
            chosen[c] = chosen_by(forest, c);
#pragma omp for
        for (int part = 0; part < PARTS; part++) {
            int32_t roots = 0;
            for (int32_t c = component_part_start(forest, part), end = component_part_start(forest, part + 1); c < end;
                 c++) {
                const bool root = (chosen[chosen[c]] == c) & (c <= chosen[c]);
                parent[c] = root ? -1 : chosen[c];
                roots += root;
            }
            roots_before[part + 1] = roots;
        }
#pragma omp single
        for (int part = 0; part < PARTS; part++)
            roots_before[part + 1] += roots_before[part];
#pragma omp for
        for (int part = 0; part < PARTS; part++) {
            int32_t roots = roots_before[part];
            for (int32_t c = component_part_start(forest, part), end = component_part_start(forest, part + 1); c < end;
                 c++) {
                if (parent[c] >= 0)
                    forest->edges[forest->edge_count + c - roots] = edge_from(forest, forest->best[c]);
                forest->renamed[c] = roots;
                roots += parent[c] < 0;
            }
        }
    }
    forest->edge_count += forest->components - roots_before[PARTS];
    return roots_before[PARTS];
}

static void rename_components(point_forest *forest, int32_t count) {
    int32_t *name = forest->best, *merged_size = forest->renamed;
#pragma omp parallel num_threads(forest->job->run.threads) if (forest->n > THREADED_ROWS)
    {
#pragma omp for
        for (int32_t c = 0; c < forest->components; c++)
            name[c] = forest->renamed[find_root(forest->parent, c)];
#pragma omp single nowait
        {
            memset(merged_size, 0, (size_t)count * sizeof *merged_size);
            for (int32_t c = 0; c < forest->components; c++)
                merged_size[name[c]] += forest->size[c];
            forest->largest = 0;
            for (int32_t c = 0, most = 0; c < count; c++)
                if (merged_size[c] > most) {
                    most = merged_size[c];
                    forest->largest = c;
                }
        }
#pragma omp for schedule(dynamic, THREADED_ROWS)
        for (int32_t p = 0; p < forest->n; p++)
            forest->component[p] = name[forest->component[p]];
    }
    forest->renamed = forest->size;
    forest->size = merged_size;
    forest->components = count;
}

static mixkde_status plant(point_forest *forest) {
    int32_t **arrays[] = {&forest->component, &forest->target, &forest->queries, &forest->best,
                          &forest->size,      &forest->parent, &forest->renamed};
    for (int i = 0; i < COUNT_OF(arrays); i++)
        ALLOC(forest->pool, *arrays[i], forest->n);
    ALLOC(forest->pool, forest->squared, forest->n);
    ALLOC(forest->pool, forest->cursor, forest->n);
    ALLOC(forest->pool, forest->bound, forest->n);
    const neighbour_lists *lists = &forest->search->lists;
#pragma omp parallel for num_threads(forest->job->run.threads) if (forest->n > THREADED_ROWS)
    for (int32_t p = 0; p < forest->n; p++) {
        forest->component[p] = p;
        forest->size[p] = 1;
        forest->cursor[p] = 0;
        forest->target[p] = lists->position[(int64_t)p * lists->width];
        forest->squared[p] =
            forest->target[p] == NO_POINT ? lists->floor[p] : lists->squared[(int64_t)p * lists->width];
        forest->best[p] = forest->target[p] == NO_POINT ? NO_POINT : p;
    }
    return MIXKDE_OK;
}

mixkde_status merge_components(job_state *job, const point_set *points, open_search *search, spanning_tree *tree) {
    SCOPED_POOL(pool);
    const double first_pass = 0.6;
    TRY(search_make_lists(search, points->n, TREE_WIDTH));
    TRY(job_progress(job, 0, first_pass));
    TRY(search->engine->search_all(&job->run, search->state, &search->lists));
    point_forest forest = {.job = job,
                           .pool = &pool,
                           .search = search,
                           .row = search->state->row,
                           .n = points->n,
                           .components = points->n,
                           .edges = tree->edges};
    TRY(plant(&forest));
    while (forest.components > 1) {
        const int32_t before = forest.components;
        TRY(job_progress(job, 1 - (1 - first_pass) * log(before) / log(forest.n), 0));
        if (before < forest.n)
            gather_offers(&forest);
        const int32_t count = gather_queries(&forest);
        if (count)
            TRY(rescan(&forest, count));
        rename_components(&forest, hook(&forest));
        if (forest.components == before)
            return FAIL(job, MIXKDE_ERR_DEVICE,
                        "the %s back end found no edge between %d components; run `mixkde devices --test`",
                        search->engine->name, before);
    }
    memcpy(tree->row, forest.row, (size_t)forest.n * sizeof *tree->row);
    return MIXKDE_OK;
}
