#include "host/geometry/search.h"

#include "host/devices/passes.h"
#include "host/geometry/centres.h"
#include "host/geometry/covariates.h"

void search_release(open_search *search) {
    if (search->state)
        search->engine->search_close(search->state);
    if (search->built)
        search->builder->search_close(search->built);
    search->state = search->built = NULL;
}

mixkde_status search_by_tree(job_state *job, const point_set *points, search_kind kind, open_search *search) {
    search->engine = search->builder = tree_builder(job);
    TRY(search->builder->search_open(&job->run, points, kind, &search->state));
    if (search->state->kind != SEARCH_TREE)
        return MIXKDE_OK;
    const work_load load = {WORK_WALK, points->n * pow(1.8, LESSER(points->d, 12)),
                            .bytes = points->n * (15.0 * points->d + 190)};
    search->engine = choose_engine(job, search->load = load);
    if (search->engine == search->builder)
        return MIXKDE_OK;
    search->built = search->state;
    search->state = NULL;
    return search->engine->search_adopt(&job->run, search->built->tree, kind != SEARCH_ANY, &search->state);
}

static mixkde_status trial_search(const job_state *job, const backend *engine, const point_set *points,
                                  double *nearest);

mixkde_status search_start(job_state *job, const point_set *points, search_kind kind, open_search *search) {
    const double values = (double)points->n * points->d;
    const work_load load = {WORK_NEIGHBOURS, 0.5 * points->n * values,
                            .bytes = point_bytes_to_send(job, points, points->n)};
    const backend *engine = NULL;
    if (kind != SEARCH_PRODUCTS && points->d <= tree_builder(job)->tree_columns)
        TRY(search_by_tree(job, points, kind, search));
    if (search->state && search->state->kind == SEARCH_TREE)
        return MIXKDE_OK;
    TRY(choose_for_pairs(job, load, points, trial_search, &engine));
    search->load = load;
    if (search->state && search->engine == engine)
        return MIXKDE_OK;
    search_release(search);
    search->engine = engine;
    return engine->search_open(&job->run, points, SEARCH_PRODUCTS, &search->state);
}

mixkde_status search_make_lists(open_search *search, int32_t n, int32_t width) {
    search->lists.width = width;
    ALLOC(&search->state->pool, search->lists.position, (int64_t)n * width);
    ALLOC(&search->state->pool, search->lists.squared, (int64_t)n * width);
    ALLOC(&search->state->pool, search->lists.floor, n);
    return MIXKDE_OK;
}

/* Asks again, exactly, for the lists that rounding or ties left short. */
static mixkde_status complete_lists(job_state *job, open_search *search, int32_t n, int32_t count) {
    SCOPED_POOL(pool);
    int32_t *own, *queries, short_lists = 0;
    ALLOC(&pool, own, n);
    ALLOC(&pool, queries, n);
    for (int32_t p = 0; p < n; p++) {
        own[p] = p;
        if (search->lists.position[(int64_t)p * search->lists.width + count - 1] < 0)
            queries[short_lists++] = p;
    }
    const foreign_request request = {own, queries, short_lists, count};
    return short_lists ? search->engine->search_foreign(&job->run, search->state, &request, &search->lists) : MIXKDE_OK;
}

static mixkde_status fill_table(job_state *job, const point_set *points, search_kind kind,
                                const neighbour_table *table) {
    SCOPED_SEARCH(search);
    const int32_t count = table->count;
    TRY(search_start(job, points, kind, &search));
    const int32_t spare = search.state->kind == SEARCH_PRODUCTS ? 2 : 0, width = LESSER(count + spare, MOST_NEIGHBOURS);
    TRY(search_make_lists(&search, points->n, width));
    TRY(search.engine->search_all(&job->run, search.state, &search.lists));
    TRY(complete_lists(job, &search, points->n, count));
    count_work(job, search.load, search.engine);
    const int32_t *row = search.state->row;
#pragma omp parallel for num_threads(job->run.threads) if (points->n > THREADED_ROWS)
    for (int64_t p = 0; p < points->n; p++)
        for (int64_t slot = 0, first = (int64_t)row[p] * count; slot < count; slot++) {
            table->row[first + slot] = row[search.lists.position[p * width + slot]];
            table->squared[first + slot] = search.lists.squared[p * width + slot];
        }
    return MIXKDE_OK;
}

static mixkde_status trial_search(const job_state *job, const backend *engine, const point_set *points,
                                  double *nearest) {
    SCOPED_POOL(pool);
    job_state own = *job;
    neighbour_table table = {points->n, 1, NULL, NULL};
    own.forced = engine;
    table.squared = nearest;
    ALLOC(&pool, table.row, points->n);
    return fill_table(&own, points, SEARCH_PRODUCTS, &table);
}

mixkde_status find_neighbours(job_state *job, memory_pool *pool, const point_set *points, int32_t count,
                              neighbour_table *table) {
    *table = (neighbour_table){.n = points->n, .count = count};
    ALLOC(pool, table->row, (int64_t)points->n * count);
    ALLOC(pool, table->squared, (int64_t)points->n * count);
    const mixkde_status status = fill_table(job, points, SEARCH_ANY, table);
    return gpu_hands_over(job, status) ? fill_table(job, points, SEARCH_ANY, table) : status;
}

/* In many dimensions, with few rows assigned, measuring to just those beats a search among all. */
static mixkde_status attach_by_centres(job_state *job, const point_set *points, int32_t assigned, int32_t *labels) {
    SCOPED_POOL(pool);
    int32_t *rows, *nearest;
    point_set centres;
    ALLOC(&pool, rows, assigned);
    ALLOC(&pool, nearest, points->n);
    for (int32_t row = 0, listed = 0; row < points->n; row++)
        if (labels[row])
            rows[listed++] = row;
    TRY(gather_points(&pool, points, rows, assigned, &centres));
    TRY(label_by_centres(job, points, centres.x, assigned, nearest));
    for (int32_t row = 0; row < points->n; row++)
        labels[row] = labels[row] ? labels[row] : labels[rows[nearest[row] - 1]];
    return MIXKDE_OK;
}

static mixkde_status attach_by_search(job_state *job, const point_set *points, int32_t count, int32_t *labels) {
    SCOPED_POOL(pool);
    SCOPED_SEARCH(search);
    int32_t *assigned, *queries;
    ALLOC(&pool, assigned, points->n);
    ALLOC(&pool, queries, count);
    TRY(search_start(job, points, SEARCH_ANY, &search));
    TRY(search_make_lists(&search, points->n, 1));
    const int32_t *row = search.state->row;
    for (int32_t p = 0, listed = 0; p < points->n; p++) {
        assigned[p] = labels[row[p]] != 0;
        if (!assigned[p])
            queries[listed++] = p;
    }
    const foreign_request request = {assigned, queries, count, 1};
    TRY(search.engine->search_foreign(&job->run, search.state, &request, &search.lists));
    count_work(job, search.load, search.engine);
    for (int32_t i = 0; i < count; i++)
        labels[row[queries[i]]] = labels[row[search.lists.position[queries[i]]]];
    return MIXKDE_OK;
}

mixkde_status attach_to_nearest(job_state *job, const point_set *points, int32_t *labels) {
    int32_t count = 0;
    for (int32_t row = 0; row < points->n; row++)
        count += labels[row] == 0;
    if (count == 0 || count == points->n)
        return MIXKDE_OK;
    if (points->d > 8 && points->n - count < points->n / 8)
        return attach_by_centres(job, points, points->n - count, labels);
    const mixkde_status status = attach_by_search(job, points, count, labels);
    return gpu_hands_over(job, status) ? attach_by_search(job, points, count, labels) : status;
}
