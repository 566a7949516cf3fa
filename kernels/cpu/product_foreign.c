/* Scans all blocks for some queries, and settles in double precision each pair that the filter lets through. */
#include "kernels/cpu/product_tile.h"
#include "kernels/lists.h"

#include <omp.h>

typedef struct query_block {
    const cpu_search *search;
    const foreign_request *request;
    neighbour_lists *lists;
    const int32_t *queries;
    int32_t count, first_column;
    float half_norm[LARGEST_BLOCK], limit[LARGEST_BLOCK];
    double box[2 * TREE_COLUMNS];
} query_block;

static list_view list_at(const query_block *block, int32_t row) {
    return list_of(block->lists, block->queries[row], block->request->wanted, block->search->tree.row);
}

static void tighten(query_block *block, int32_t row) {
    const list_view list = list_at(block, row);
    block->limit[row] = filter_limit(list.squared[list.wanted - 1], block->search->products.scale);
}

INLINE void settle(void *context, int32_t row, int32_t column, float score) {
    query_block *block = context;
    const int32_t query = block->queries[row], other = block->first_column + column;
    if (score < block->limit[row] || block->request->component[query] == block->request->component[other])
        return;
    const double squared = position_distance(block->search, query, other);
    const list_view list = list_at(block, row);
    if (squared > list.squared[list.wanted - 1])
        return;
    list_offer(list, squared, other);
    tighten(block, row);
}

/* Copies the queries into `panels` and returns their common component, or -1. */
static int32_t gather(query_block *block, float *panels) {
    const cpu_search *search = block->search;
    const int32_t d = search->points.d, columns = search->tree.d;
    int32_t common = block->request->component[block->queries[0]];
    for (int32_t row = 0; row < (block->count + TILE_ROWS - 1) / TILE_ROWS * TILE_ROWS; row++) {
        const int32_t query = block->queries[LESSER(row, block->count - 1)];
        const float *from = panel_lane(search->products.panels, query, d);
        float *to = panel_lane(panels, row, d);
        for (int64_t k = 0; k < d; k++)
            to[k * FLOAT_LANES] = from[k * FLOAT_LANES];
        block->half_norm[row] = search->products.half_norm[query];
        block->limit[row] = INFINITY;
        if (row >= block->count)
            continue;
        list_clear(block->lists, query);
        tighten(block, row);
        common = block->request->component[query] == common ? common : -1;
        for (int32_t k = 0; k < columns; k++) {
            const double x = search->tree.columns[k * search->tree.stride + query];
            block->box[k] = row ? fmin(block->box[k], x) : x;
            block->box[columns + k] = row ? fmax(block->box[columns + k], x) : x;
        }
    }
    return common;
}

static void scan_all_blocks(query_block *block, float *panels, const int32_t *block_component) {
    const cpu_search *search = block->search;
    const product_set *set = &search->products;
    const int32_t common = gather(block, panels), home = block->queries[block->count / 2] / set->block;
    const tile_side rows = {panels, block->half_norm, block->limit, block->count};
    for (int32_t step = 0; step < 2 * set->blocks; step++) {
        const int32_t other = step % 2 ? home + (step + 1) / 2 : home - step / 2; /* near blocks first */
        if (other < 0 || other >= set->blocks || (common >= 0 && block_component[other] == common))
            continue;
        const double gap = box_gap(block->box, block_box(search, other), search->tree.d);
        if (gap > filter_floor(least_of(block->limit, block->count), set->scale))
            continue;
        const tile_side columns = block_side(search, other, NULL);
        block->first_column = other * set->block;
        block_scan(&rows, &columns, search->points.d, settle, block);
    }
    for (int32_t row = 0; row < block->count; row++)
        block->lists->floor[block->queries[row]] = list_close(list_at(block, row), INFINITY);
}

mixkde_status VARIANT(products_foreign)(const kernel_run *run, cpu_search *search, const foreign_request *request,
                                        neighbour_lists *lists) {
    SCOPED_POOL(pool);
    const product_set *set = &search->products;
    const int64_t panel_floats = (int64_t)set->block * search->points.d;
    int32_t *block_component;
    float *panels;
    ALLOC(&pool, block_component, set->blocks);
    ALLOC(&pool, panels, panel_floats * run->threads);
    for (int64_t b = 0; b < set->blocks; b++)
        block_component[b] =
            common_component(request->component, b * set->block, LESSER((b + 1) * set->block, search->points.n));
    const int32_t size = LESSER(set->block, (request->count / (4 * run->threads) / FLOAT_LANES + 1) * FLOAT_LANES);
    const int32_t blocks = (request->count + size - 1) / size, per_report = 32 * run->threads;
    for (int32_t done = 0; done < blocks; done += per_report) {
        TRY(run_advance(run, (double)done / blocks));
#pragma omp parallel for schedule(dynamic) num_threads(run->threads) if (set->blocks > THREADED_BLOCKS)
        for (int32_t b = done; b < LESSER(done + per_report, blocks); b++) {
            query_block block = {.search = search,
                                 .request = request,
                                 .lists = lists,
                                 .queries = request->queries + (int64_t)b * size,
                                 .count = LESSER(size, request->count - b * size)};
            scan_all_blocks(&block, panels + panel_floats * omp_get_thread_num(), block_component);
        }
    }
    return MIXKDE_OK;
}
