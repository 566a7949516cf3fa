/* A k-d tree that splits the widest side at its middle, which keeps cells round and separate clumps apart.
 * It follows the midpoint rules of Maneewongvatana and Mount (1999). O(n d) for each level. */
#include "kernels/cpu/search.h"

enum { SWAP_BATCH = 256, MEDIAN_SAMPLE = 15, SPREAD_SAMPLE = 256 };

INLINE void column_range(const double *column, int32_t begin, int32_t end, double *low, double *high) {
    double least = column[begin], most = least;
    if (end - begin >= LANES) {
        vdouble lows = vd_load(column + end - LANES), highs = lows;
        for (int32_t p = begin; p < end - LANES; p += LANES) {
            lows = vd_min(lows, vd_load(column + p));
            highs = vd_max(highs, vd_load(column + p));
        }
        for (int lane = 0; lane < LANES; lane++) {
            least = LESSER(least, lows[lane]);
            most = GREATER(most, highs[lane]);
        }
    } else {
        for (int32_t p = begin + 1; p < end; p++) {
            least = LESSER(least, column[p]);
            most = GREATER(most, column[p]);
        }
    }
    *low = least;
    *high = most;
}

void VARIANT(tree_box)(const space_tree *tree, int32_t begin, int32_t end, double *box) {
    for (int32_t k = 0; k < tree->d; k++)
        column_range(tree->columns + k * tree->stride, begin, end, &box[k], &box[tree->d + k]);
}

static void swap_positions(const space_tree *tree, const int32_t *left, const int32_t *right, int count) {
    for (int32_t k = 0; k < tree->d; k++) {
        double *column = tree->columns + k * tree->stride;
        for (int i = 0; i < count; i++) {
            const double held = column[left[i]];
            column[left[i]] = column[right[i]];
            column[right[i]] = held;
        }
    }
    for (int i = 0; i < count; i++) {
        const int32_t held = tree->row[left[i]];
        tree->row[left[i]] = tree->row[right[i]];
        tree->row[right[i]] = held;
    }
}

/* Lists the positions from *next on that are on the wrong side of the cut, until it has at least half a batch. */
INLINE int list_misplaced(const double *column, double cut, bool belongs_below, int32_t *next, int32_t end,
                          int32_t *found, int count) {
    int32_t p = *next;
    for (; p < end && count < SWAP_BATCH / 2; p += LESSER(end - p, 64)) {
        const int32_t length = LESSER(end - p, 64);
        uint64_t below = 0;
        for (int32_t i = 0; i < length; i += LANES)
            below |= (uint64_t)vmask_bits(vd_less(vd_load(column + p + i), vd_all(cut))) << i;
        for (uint64_t wrong = (belongs_below ? ~below : below) & ~0ULL >> (64 - length); wrong; wrong &= wrong - 1)
            found[count++] = p + __builtin_ctzll(wrong);
    }
    *next = p;
    return count;
}

/* Moves the points below the cut to the front, without a branch on the data, and returns where the others start. */
static int32_t partition(const space_tree *tree, const double *column, double cut, int32_t begin, int32_t end) {
    int32_t middle = begin, p = begin;
    for (; p + LANES <= end; p += LANES)
        middle += __builtin_popcount(vmask_bits(vd_less(vd_load(column + p), vd_all(cut))));
    for (; p < end; p++)
        middle += column[p] < cut;
    int32_t left[SWAP_BATCH], right[SWAP_BATCH], next_left = begin, next_right = middle;
    for (int lefts = 0, rights = 0;;) { /* both sides hold equally many */
        lefts = list_misplaced(column, cut, true, &next_left, middle, left, lefts);
        rights = list_misplaced(column, cut, false, &next_right, end, right, rights);
        const int count = LESSER(lefts, rights);
        if (!count)
            break;
        swap_positions(tree, left + (lefts -= count), right + (rights -= count), count);
    }
    return middle;
}

static double sample_median(const double *column, int32_t begin, int32_t end) {
    double sample[MEDIAN_SAMPLE];
    for (int i = 0; i < MEDIAN_SAMPLE; i++)
        sample[i] = column[begin + (int64_t)(end - begin) * i / MEDIAN_SAMPLE];
    return median_in_place(sample, MEDIAN_SAMPLE);
}

static int32_t split(const space_tree *tree, int32_t begin, int32_t end, int depth) {
    double box[2 * TREE_COLUMNS] = {0};
    VARIANT(tree_box)(tree, begin, end, box);
    const double *low = box, *high = box + tree->d;
    int32_t widest = 0;
    for (int32_t k = 1; k < tree->d; k++)
        widest = high[k] - low[k] > high[widest] - low[widest] ? k : widest;
    if (high[widest] == low[widest] || depth > TREE_DEPTH - 34)
        return begin + (end - begin) / 2;
    const double *column = tree->columns + widest * tree->stride;
    double cut = 0.5 * (low[widest] + high[widest]);
    const int halvings = __builtin_clz((unsigned)(end - begin)) - __builtin_clz((unsigned)tree->n);
    if (depth > 2 * halvings + 12) /* heavy tails: the middle peels off only a few points at a time */
        cut = sample_median(column, begin, end);
    return partition(tree, column, cut > low[widest] ? cut : nextafter(low[widest], INFINITY), begin, end);
}

/* Records each split in `middles`: a left child's at its last position, a right child's at its first. No two nodes
 * share a slot, so tasks need no lock. Returns the number of nodes. */
static int32_t divide(const space_tree *tree, int32_t *middles, int32_t slot, int32_t begin, int32_t end, int depth) {
    if (end - begin <= LEAF_SIZE)
        return 1;
    const int32_t middle = middles[slot] = split(tree, begin, end, depth);
    return 1 + divide(tree, middles, middle - 1, begin, middle, depth + 1) +
           divide(tree, middles, middle, middle, end, depth + 1);
}

/* No task waits for another, since a waiting thread would run only its own children. */
static void divide_in_tasks(space_tree *tree, int32_t *middles, int32_t slot, int32_t begin, int32_t end, int depth) {
    int32_t nodes = 0;
    for (; end - begin >= TASK_SIZE; nodes++) {
        const int32_t middle = middles[slot] = split(tree, begin, end, depth++);
#pragma omp task
        divide_in_tasks(tree, middles, middle, middle, end, depth);
        end = middle;
        slot = middle - 1;
    }
    __atomic_fetch_add(&tree->node_count, nodes + divide(tree, middles, slot, begin, end, depth), __ATOMIC_RELAXED);
}

/* Writes the nodes in preorder and returns the next free one. */
static int32_t lay_out(tree_node *nodes, int32_t node, const int32_t *middles, int32_t slot, int32_t begin,
                       int32_t end) {
    nodes[node] = (tree_node){begin, end, 0, -1};
    if (end - begin <= LEAF_SIZE)
        return node + 1;
    const int32_t middle = middles[slot];
    nodes[node].right = lay_out(nodes, node + 1, middles, middle - 1, begin, middle);
    return lay_out(nodes, nodes[node].right, middles, middle, middle, end);
}

static void fill_boxes(const kernel_run *run, const space_tree *tree) {
    const int64_t d = tree->d;
#pragma omp parallel for num_threads(run->threads) if (tree->n > TASK_SIZE)
    for (int32_t node = 0; node < tree->node_count; node++)
        if (!tree->nodes[node].right)
            VARIANT(tree_box)(tree, tree->nodes[node].begin, tree->nodes[node].end, tree->boxes + 2 * d * node);
    for (int32_t node = tree->node_count - 1; node >= 0; node--) {
        double *box = tree->boxes + 2 * d * node;
        const double *left = box + 2 * d, *right = tree->boxes + 2 * d * tree->nodes[node].right;
        for (int32_t k = 0; tree->nodes[node].right && k < d; k++) {
            box[k] = LESSER(left[k], right[k]);
            box[d + k] = GREATER(left[d + k], right[d + k]);
        }
    }
}

static mixkde_status choose_columns(const point_set *points, int32_t *chosen) {
    for (int32_t k = 0; k < TREE_COLUMNS; k++)
        chosen[k] = k;
    if (points->d <= TREE_COLUMNS)
        return MIXKDE_OK;
    SCOPED_POOL(pool);
    double *spread;
    ALLOC_ZEROED(&pool, spread, points->d);
    for (int64_t i = 0; i < SPREAD_SAMPLE; i++) {
        const int64_t a = i * points->n / SPREAD_SAMPLE, b = (i * 97 + 31) % SPREAD_SAMPLE * points->n / SPREAD_SAMPLE;
        for (int32_t k = 0; k < points->d; k++)
            spread[k] += fabs(coordinate_of(points, a, k) - coordinate_of(points, b, k));
    }
    for (int32_t c = 0; c < TREE_COLUMNS; c++) {
        for (int32_t k = 0; k < points->d; k++)
            chosen[c] = spread[k] > spread[chosen[c]] ? k : chosen[c];
        spread[chosen[c]] = -1;
    }
    return MIXKDE_OK;
}

mixkde_status VARIANT(tree_build)(const kernel_run *run, cpu_search *search) {
    SCOPED_POOL(scratch);
    const point_set *points = &search->points;
    space_tree *tree = &search->tree;
    int32_t chosen[TREE_COLUMNS], *middles;
    TRY(choose_columns(points, chosen));
    tree->n = points->n;
    tree->d = LESSER(points->d, TREE_COLUMNS);
    tree->stride = ((int64_t)points->n / 8 + 2) * 8 | 8; /* an odd count of cache lines, so columns share no set */
    ALLOC(&search->head.pool, tree->columns, tree->stride * tree->d);
    ALLOC(&search->head.pool, tree->row, tree->n);
    ALLOC(&scratch, middles, tree->n);
    for (int32_t k = 0; k < tree->d; k++) /* vector loads run past the last point */
        memset(tree->columns + k * tree->stride + tree->n, 0, (size_t)(tree->stride - tree->n) * sizeof *tree->columns);
#pragma omp parallel num_threads(run->threads) if (tree->n > TASK_SIZE)
    {
#pragma omp for
        for (int32_t row = 0; row < tree->n; row++) {
            tree->row[row] = row;
            for (int32_t k = 0; k < tree->d; k++)
                tree->columns[k * tree->stride + row] = coordinate_of(points, row, chosen[k]);
        }
#pragma omp single
        divide_in_tasks(tree, middles, 0, 0, tree->n, 0);
    }
    if (points->d > TREE_COLUMNS) /* only the order is needed */
        return MIXKDE_OK;
    ALLOC(&search->head.pool, tree->nodes, tree->node_count);
    ALLOC(&search->head.pool, tree->boxes, (int64_t)tree->node_count * 2 * tree->d);
    lay_out(tree->nodes, 0, middles, 0, 0, tree->n);
    fill_boxes(run, tree);
    return MIXKDE_OK;
}
