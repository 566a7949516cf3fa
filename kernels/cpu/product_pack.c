/* Cuts the tree's order into blocks and rounds the points into panels. */
#include "kernels/cpu/product_tile.h"

enum { COST_SAMPLE = 32 };

mixkde_status VARIANT(products_plan)(const kernel_run *run, cpu_search *search) {
    product_set *set = &search->products;
    const space_tree *tree = &search->tree;
    set->block =
        run->tile ? LESSER((run->tile + BLOCK_STEP - 1) / BLOCK_STEP * BLOCK_STEP, LARGEST_BLOCK) : LARGEST_BLOCK;
    set->blocks = (tree->n + set->block - 1) / set->block;
    ALLOC(&search->head.pool, set->boxes, (int64_t)set->blocks * 2 * tree->d);
    for (int32_t block = 0; block < set->blocks; block++)
        VARIANT(tree_box)
    (tree, block * set->block, LESSER((block + 1) * set->block, tree->n), set->boxes + (int64_t)block * 2 * tree->d);
    return MIXKDE_OK;
}

double VARIANT(products_cost)(const cpu_search *search, double radius) {
    const product_set *set = &search->products;
    double near_blocks = 0;
    for (int64_t i = 0; i < COST_SAMPLE; i++)
        for (int32_t block = 0; block < set->blocks; block++)
            near_blocks += box_gap(block_box(search, i * set->blocks / COST_SAMPLE), block_box(search, block),
                                   search->tree.d) <= radius;
    const double selection = 4000, box_tests = 0.5 * set->blocks / set->block * 100;
    return near_blocks / COST_SAMPLE * set->block * 0.5 * (search->points.d + 4) / FLOAT_LANES + selection + box_tests;
}

static void pack_point(const cpu_search *search, const double *centre, int64_t position) {
    const product_set *set = &search->products;
    const int32_t d = search->points.d;
    float *lane = panel_lane(set->panels, position, d);
    if (position >= search->points.n) {
        for (int64_t k = 0; k < d; k++)
            lane[k * FLOAT_LANES] = 0;
        set->half_norm[position] = INFINITY;
        return;
    }
    const double scale = set->scale;
    double norm = 0;
    for (int32_t first = 0; first < d; first += DEPTH_STEP) {
        float values[DEPTH_STEP];
        const int32_t count = LESSER(DEPTH_STEP, d - first);
        double room[DEPTH_STEP];
        const double *x = point_part(&search->points, search->tree.row[position], first, count, room);
#pragma omp simd reduction(+ : norm)
        for (int32_t k = 0; k < count; k++) {
            values[k] = filter_coordinate(x[k], centre[first + k], scale);
            norm += (double)values[k] * values[k];
        }
        for (int64_t k = 0; k < count; k++)
            lane[(first + k) * FLOAT_LANES] = values[k];
    }
    set->half_norm[position] = filter_half_norm(norm, d, product_additions(d));
}

mixkde_status VARIANT(products_pack)(const kernel_run *run, cpu_search *search) {
    product_set *set = &search->products;
    if (set->panels)
        return MIXKDE_OK;
    SCOPED_POOL(scratch);
    const int64_t padded = (int64_t)set->blocks * set->block;
    double *centre;
    ALLOC(&scratch, centre, search->points.d);
    ALLOC(&search->head.pool, set->half_norm, padded);
    ALLOC(&search->head.pool, set->panels, padded * search->points.d);
    filter_centre(&search->points, centre);
    set->scale = filter_scale(&search->points);
#pragma omp parallel for num_threads(run->threads) if (set->blocks > THREADED_BLOCKS)
    for (int64_t position = 0; position < padded; position++)
        pack_point(search, centre, position);
    return MIXKDE_OK;
}
