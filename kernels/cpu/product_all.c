/* One pass over the upper triangle that keeps each point's best scores, then settles them in double precision. */
#include "kernels/cpu/product_tile.h"
#include "kernels/lists.h"

typedef struct scored {
    float score;
    int32_t position;
} scored;

typedef struct triangle_pass {
    const cpu_search *search;
    int32_t width;
    scored *best; /* per position, `width` falling scores */
    float *limit; /* per position, its last score */
} triangle_pass;

typedef struct scanned_pair {
    const triangle_pass *pass;
    int32_t first_row, first_column;
} scanned_pair;

INLINE void keep(const triangle_pass *pass, int32_t point, int32_t other, float score) {
    if (score <= pass->limit[point])
        return;
    scored *best = pass->best + (int64_t)point * pass->width;
    int32_t slot = pass->width - 1;
    for (; slot > 0 && best[slot - 1].score < score; slot--)
        best[slot] = best[slot - 1];
    best[slot] = (scored){score, other};
    pass->limit[point] = best[pass->width - 1].score;
}

INLINE void keep_both(void *context, int32_t row, int32_t column, float score) {
    const scanned_pair *pair = context;
    row += pair->first_row;
    column += pair->first_column;
    if (row >= column)
        return;
    keep(pair->pass, row, column, score);
    keep(pair->pass, column, row, score);
}

static void scan_pair(const triangle_pass *pass, int32_t row_block, int32_t column_block) {
    const cpu_search *search = pass->search;
    const tile_side rows = block_side(search, row_block, pass->limit),
                    columns = block_side(search, column_block, pass->limit);
    const double gap = box_gap(block_box(search, row_block), block_box(search, column_block), search->tree.d);
    if (gap > 0 && gap >= filter_floor(fminf(least_of(rows.limit, rows.count), least_of(columns.limit, columns.count)),
                                       search->products.scale))
        return;
    scanned_pair pair = {pass, row_block * search->products.block, column_block * search->products.block};
    block_scan(&rows, &columns, search->points.d, keep_both, &pair);
}

static void scan_strips(const triangle_pass *pass, int64_t strips, int64_t a, int64_t b) {
    const int64_t blocks = pass->search->products.blocks;
    const int32_t row_begin = (int32_t)(blocks * a / strips), row_end = (int32_t)(blocks * (a + 1) / strips);
    const int32_t column_begin = (int32_t)(blocks * b / strips), column_end = (int32_t)(blocks * (b + 1) / strips);
    for (int32_t block = row_begin; a == b && block < row_end; block++)
        scan_pair(pass, block, block);
    for (int32_t row = row_begin; row < row_end; row++)
        for (int32_t column = GREATER(column_begin, row + 1); column < column_end; column++)
            scan_pair(pass, row, column);
}

static void settle(const triangle_pass *pass, int32_t position, neighbour_lists *lists) {
    const cpu_search *search = pass->search;
    const scored *best = pass->best + (int64_t)position * pass->width;
    const list_view list = list_of(lists, position, lists->width, search->tree.row);
    list_clear(lists, position);
    for (int32_t slot = 0; slot < lists->width && best[slot].position >= 0; slot++)
        list_offer(list, position_distance(search, position, best[slot].position), best[slot].position);
    lists->floor[position] = list_keep_below(list, filter_floor(pass->limit[position], search->products.scale));
}

mixkde_status VARIANT(products_all)(const kernel_run *run, cpu_search *search, neighbour_lists *lists) {
    SCOPED_POOL(pool);
    const int32_t n = search->points.n, blocks = search->products.blocks;
    const int64_t padded = (int64_t)blocks * search->products.block;
    triangle_pass pass = {.search = search, .width = lists->width + 1}; /* the extra score is the floor */
    ALLOC(&pool, pass.best, (int64_t)n * pass.width);
    ALLOC(&pool, pass.limit, padded);
    for (int64_t i = 0; i < (int64_t)n * pass.width; i++)
        pass.best[i] = (scored){-0x1p127F, -1};
    for (int64_t position = 0; position < padded; position++)
        pass.limit[position] = position < n ? -0x1p127F : INFINITY;

    /* Round r pairs strip a with strip a xor r. No strip appears twice in a round, so threads need no locks, and
     * near strips come first, which raises the limits early. */
    int64_t strips = 1;
    while (strips * STRIP_BLOCKS < blocks || (strips < 32 * run->threads && strips * 2 <= blocks))
        strips *= 2;
    for (int64_t round = 0; round < strips; round++) {
        TRY(run_advance(run, (double)round / (double)strips));
#pragma omp parallel for schedule(dynamic) num_threads(run->threads) if (blocks > THREADED_BLOCKS)
        for (int64_t a = 0; a < strips; a++)
            if (a <= (a ^ round))
                scan_strips(&pass, strips, a, a ^ round);
    }
#pragma omp parallel for schedule(dynamic, 256) num_threads(run->threads) if (blocks > THREADED_BLOCKS)
    for (int32_t position = 0; position < n; position++)
        settle(&pass, position, lists);
    return MIXKDE_OK;
}
