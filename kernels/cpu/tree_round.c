/* The k-d tree in single precision; search.h has the form. */
#include "kernels/cpu/search.h"

enum { CENTRE_SAMPLE = 31, FEW_CHILDREN = 3 };

INLINE float rounded_coordinate(double x, double centre, double scale) {
    const double scaled = (x - centre) * scale;
    return (float)(fabs(scaled) < LEAST_ROUNDED ? 0 : scaled);
}

/* A node with more than a few children so far heads a fan, and so is one child of the next. That is marked by 0. */
static void close_fan(int32_t *children) {
    *children = *children > FEW_CHILDREN ? 0 : *children;
}

/* From the leaves up, so that the many low fans are full. A low subtree is closed before it joins a taller one, or the
 * fans would form chains. Sets the number of each node that heads a fan, else -1. */
static int32_t number_fans(const space_tree *tree, uint8_t *height, int32_t *number) {
    int32_t *children = number, count = 0;
    for (int32_t node = tree->node_count - 1; node >= 0; node--) {
        const int32_t left = node + 1, right = tree->nodes[node].right;
        children[node] = 1;
        height[node] = right ? GREATER(height[left], height[right]) : 0;
        if (!right)
            continue;
        if (height[left] != height[right])
            close_fan(&children[height[left] < height[right] ? left : right]);
        if (GREATER(children[left], 1) + GREATER(children[right], 1) > FAN_WIDTH) {
            close_fan(&children[left]);
            close_fan(&children[right]);
            height[node]++;
        }
        children[node] = GREATER(children[left], 1) + GREATER(children[right], 1);
    }
    for (int32_t node = 0; node < tree->node_count; node++)
        number[node] = !node || !children[node] ? count++ : -1;
    return count;
}

static void fill_fan(const cpu_search *search, const int32_t *number, int32_t head, const double *centre) {
    const space_tree *tree = &search->tree;
    const int64_t d = tree->d;
    tree_fan *fan = &search->rounded.fans[number[head]];
    float *boxes = search->rounded.boxes + 2 * d * FAN_WIDTH * number[head];
    int32_t waiting[FAN_WIDTH] = {head}, count = 0;
    *fan = (tree_fan){.bounds = {tree->nodes[head].begin}};
    memset(boxes, 0, (size_t)(2 * d * FAN_WIDTH) * sizeof *boxes);
    for (int32_t top = 1; top;) {
        const int32_t node = waiting[--top], right = tree->nodes[node].right;
        if (right && (node == head || number[node] < 0)) {
            waiting[top++] = right;
            waiting[top++] = node + 1;
            continue;
        }
        for (int64_t k = 0; k < 2 * d; k++)
            boxes[k * FAN_WIDTH + count] =
                rounded_coordinate(tree->boxes[2 * d * node + k], centre[k < d ? k : k - d], search->rounded.scale);
        *(right ? &fan->fans : &fan->leaves) |= 1U << count;
        fan->child[count] = number[node];
        fan->bounds[++count] = tree->nodes[node].end;
    }
}

/* Each side of a split gets a wall at the other's box, on the axis where they are farthest apart. Any axis would be
 * right, also where the boxes overlap. `cell` is the node's own, and is left as it was. */
static void fill_cells(const cpu_search *search, const int32_t *number, int32_t node, double *cell,
                       const double *centre) {
    const space_tree *tree = &search->tree;
    const int64_t d = tree->d;
    const int32_t right = tree->nodes[node].right;
    for (int64_t k = 0; number[node] >= 0 && k < 2 * d; k++)
        search->rounded.cells[2 * d * number[node] + k] =
            rounded_coordinate(cell[k], centre[k < d ? k : k - d], search->rounded.scale);
    if (!right)
        return;
    const double *left_high = tree->boxes + 2 * d * (node + 1) + d, *right_low = tree->boxes + 2 * d * right;
    int64_t axis = 0;
    for (int64_t k = 1; k < d; k++)
        axis = right_low[k] - left_high[k] > right_low[axis] - left_high[axis] ? k : axis;
    const double low = cell[axis], high = cell[d + axis];
    cell[d + axis] = LESSER(high, right_low[axis]);
    fill_cells(search, number, node + 1, cell, centre);
    cell[d + axis] = high;
    cell[axis] = GREATER(low, left_high[axis]);
    fill_cells(search, number, right, cell, centre);
    cell[axis] = low;
}

mixkde_status VARIANT(tree_round)(const kernel_run *run, cpu_search *search) {
    SCOPED_POOL(scratch);
    const space_tree *tree = &search->tree;
    rounded_tree *rounded = &search->rounded;
    const int64_t d = tree->d;
    double centre[TREE_COLUMNS] = {0}, everywhere[2 * TREE_COLUMNS] = {0}, widest = 0;
    ALLOC(&search->head.pool, rounded->spacing, tree->n);
    for (int64_t k = 0; k < d; k++) {
        double sample[CENTRE_SAMPLE];
        for (int64_t i = 0; i < CENTRE_SAMPLE; i++)
            sample[i] = tree->columns[k * tree->stride + (2 * i + 1) * tree->n / (2 * (int64_t)CENTRE_SAMPLE)];
        centre[k] = median_in_place(sample, CENTRE_SAMPLE);
        widest = fmax(widest, tree->boxes[d + k] - tree->boxes[k]);
        everywhere[k] = -INFINITY;
        everywhere[d + k] = INFINITY;
    }
    if (widest < 1e-100) /* what single precision tells apart might underflow in the formula */
        return MIXKDE_OK;
    const double scale = rounded->scale = ldexp(0.5 / LEAST_ROUNDED, -ilogb(widest));
    ALLOC(&search->head.pool, rounded->columns, d * tree->stride + LEAF_SIZE);
    for (int64_t k = 0; k < d; k++)
        memset(rounded->columns + k * tree->stride + tree->n, 0,
               (size_t)(tree->stride - tree->n + LEAF_SIZE) * sizeof *rounded->columns);
    int32_t *number;
    uint8_t *height;
    ALLOC(&scratch, number, tree->node_count);
    ALLOC(&scratch, height, tree->node_count);
    const int32_t fans = number_fans(tree, height, number);
    ALLOC(&search->head.pool, rounded->cells, 2 * d * fans);
    ALLOC(&search->head.pool, rounded->fans, fans);
    ALLOC(&search->head.pool, rounded->boxes, 2 * d * FAN_WIDTH * fans);
#pragma omp parallel num_threads(run->threads) if (tree->n > THREADED_ROWS)
    {
        for (int64_t k = 0; k < d; k++) {
#pragma omp for simd nowait
            for (int64_t i = k * tree->stride; i < k * tree->stride + tree->n; i++)
                rounded->columns[i] = rounded_coordinate(tree->columns[i], centre[k], scale);
        }
#pragma omp single nowait
        fill_cells(search, number, 0, everywhere, centre);
#pragma omp for schedule(dynamic, TASK_SIZE)
        for (int32_t node = 0; node < tree->node_count; node++)
            if (number[node] >= 0)
                fill_fan(search, number, node, centre);
    }
    return MIXKDE_OK;
}
