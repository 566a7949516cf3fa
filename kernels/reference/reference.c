/* Plain loops that define the right answer for every slot. */
#include "kernels/backend.h"
#include "kernels/lists.h"

#include <stdlib.h>
#include <string.h>

typedef struct sort_item {
    double key;
    int64_t place;
    int32_t payload;
} sort_item;

static int compare_items(const void *left, const void *right) {
    const sort_item *a = left, *b = right;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : (a->place > b->place) - (a->place < b->place);
}

static mixkde_status sort(const kernel_run *run, double *keys, int32_t *payload, int64_t count) {
    SCOPED_POOL(pool);
    sort_item *items;
    ALLOC(&pool, items, count);
    for (int64_t i = 0; i < count; i++)
        items[i] = (sort_item){keys[i], i, payload ? payload[i] : 0};
    qsort(items, (size_t)count, sizeof *items, compare_items);
    for (int64_t i = 0; i < count; i++) {
        keys[i] = items[i].key;
        if (payload)
            payload[i] = items[i].payload;
    }
    return MIXKDE_OK;
}

typedef struct plain_search {
    point_search head;
    point_set points;
} plain_search;

static mixkde_status search_open(const kernel_run *run, const point_set *points, search_kind kind,
                                 point_search **opened) {
    plain_search *search;
    ALLOC_WITH(search, pool_new_owner(sizeof *search));
    *opened = &search->head;
    int32_t *row;
    ALLOC(&search->head.pool, row, points->n);
    for (int32_t i = 0; i < points->n; i++)
        row[i] = i;
    search->head.row = row;
    search->head.kind = SEARCH_PRODUCTS;
    search->points = *points;
    return MIXKDE_OK;
}

static void scan(const point_set *points, const int32_t *component, int32_t query, int32_t wanted, int32_t first,
                 int32_t step, neighbour_lists *lists) {
    const list_view list = list_of(lists, query, wanted, NULL);
    list_clear(lists, query);
    for (int32_t other = first; other < points->n; other += step)
        if (component[other] != component[query])
            list_offer(list, squared_distance(point_at(points, query), point_at(points, other), points->d), other);
    lists->floor[query] = list_close(list, INFINITY);
}

static mixkde_status search_all(const kernel_run *run, point_search *search, int32_t share, int32_t shares,
                                neighbour_lists *lists) {
    const point_set *points = &((plain_search *)search)->points;
    for (int32_t query = 0; query < points->n; query++)
        scan(points, search->row, query, lists->width, share, shares, lists);
    return MIXKDE_OK;
}

static mixkde_status search_foreign(const kernel_run *run, point_search *search, const foreign_request *request,
                                    neighbour_lists *lists) {
    for (int32_t i = 0; i < request->count; i++)
        scan(&((plain_search *)search)->points, request->component, request->queries[i], request->wanted, 0, 1, lists);
    return MIXKDE_OK;
}

static void search_close(point_search *search) {
    pool_release(&search->pool);
}

static mixkde_status distance_rows(const kernel_run *run, const point_set *points, void *resident,
                                   const double *centres, int32_t count, double *squared) {
    for (int64_t c = 0; c < count; c++)
        for (int64_t row = 0; row < points->n; row++)
            squared[c * points->n + row] = squared_distance(centres + c * points->d, point_at(points, row), points->d);
    return MIXKDE_OK;
}

static mixkde_status nearest_centres(const kernel_run *run, const point_set *points, void *resident,
                                     const centre_request *request) {
    for (int32_t i = 0; i < request->count; i++)
        find_nearest_centres(request, i, point_at(points, request->rows[i]), points->d);
    return MIXKDE_OK;
}

static mixkde_status kernel_sums(const kernel_run *run, const sum_request *request, double *sums) {
    for (int64_t t = 0; t < request->targets.count; t++) {
        sums[t] = 0;
        for (int64_t s = 0; s < request->sources.count; s++)
            sums[t] += sum_term(request, s, request->targets.at[t], node_offset(&request->targets, t));
    }
    return MIXKDE_OK;
}

static mixkde_status cell_moments(const kernel_run *run, const node_set *nodes, const node_cell *cells, int64_t count,
                                  double *moments) {
    memset(moments, 0, (size_t)count * CELL_MOMENTS * sizeof *moments);
    for (int64_t c = 0; c < count; c++)
        for (int64_t i = cells[c].begin; i < cells[c].end; i++)
            add_cell_moments(nodes, cells[c], i, moments + c * CELL_MOMENTS);
    return MIXKDE_OK;
}

const backend reference_backend = {
    .abi = BACKEND_ABI,
    .name = "reference",
    .variant = "plain loops",
    .sort = sort,
    .search_open = search_open,
    .search_all = search_all,
    .search_foreign = search_foreign,
    .search_close = search_close,
    .distance_rows = distance_rows,
    .nearest_centres = nearest_centres,
    .kernel_sums = kernel_sums,
    .cell_moments = cell_moments,
};
