/* The k-d tree in single precision; search.h has the form. */
#include "kernels/cpu/search.h"

enum { CENTRE_SAMPLE = 31 };

INLINE float rounded_coordinate(double x, double centre, double scale) {
    const double scaled = (x - centre) * scale;
    return (float)(fabs(scaled) < LEAST_ROUNDED ? 0 : scaled);
}

/* From the leaves up, so that the many low fans are full. Sets the number of each node that heads a fan, else -1. */
static int32_t number_fans(const space_tree *tree, int32_t *number) {
    int32_t *children = number, count = 0; /* 0 once a node heads a fan, and so is one child of the next */
    for (int32_t node = tree->node_count - 1; node >= 0; node--) {
        children[node] = 1;
        if (!tree->nodes[node].right)
            continue;
        int32_t *left = &children[node + 1], *right = &children[tree->nodes[node].right];
        while ((children[node] = GREATER(*left, 1) + GREATER(*right, 1)) > FAN_WIDTH)
            *(*left > *right ? left : right) = 0;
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

mixkde_status VARIANT(tree_round)(const kernel_run *run, cpu_search *search) {
    SCOPED_POOL(scratch);
    const space_tree *tree = &search->tree;
    rounded_tree *rounded = &search->rounded;
    const int64_t d = tree->d;
    double centre[TREE_COLUMNS] = {0}, widest = 0;
    ALLOC(&search->head.pool, rounded->spacing, tree->n);
    for (int64_t k = 0; k < d; k++) {
        double sample[CENTRE_SAMPLE];
        for (int64_t i = 0; i < CENTRE_SAMPLE; i++)
            sample[i] = tree->columns[k * tree->stride + (2 * i + 1) * tree->n / (2 * (int64_t)CENTRE_SAMPLE)];
        centre[k] = median_in_place(sample, CENTRE_SAMPLE);
        widest = fmax(widest, tree->boxes[d + k] - tree->boxes[k]);
    }
    if (widest < 1e-100) /* what single precision tells apart might underflow in the formula */
        return MIXKDE_OK;
    const double scale = rounded->scale = ldexp(0.5 / LEAST_ROUNDED, -ilogb(widest));
    ALLOC(&search->head.pool, rounded->columns, d * tree->stride + LEAF_SIZE);
    for (int64_t k = 0; k < d; k++)
        memset(rounded->columns + k * tree->stride + tree->n, 0,
               (size_t)(tree->stride - tree->n + LEAF_SIZE) * sizeof *rounded->columns);
    int32_t *number;
    ALLOC(&scratch, number, tree->node_count);
    const int32_t fans = number_fans(tree, number);
    ALLOC(&search->head.pool, rounded->fans, fans);
    ALLOC(&search->head.pool, rounded->boxes, 2 * d * FAN_WIDTH * fans);
#pragma omp parallel num_threads(run->threads) if (tree->n > THREADED_ROWS)
    {
        for (int64_t k = 0; k < d; k++) {
#pragma omp for simd nowait
            for (int64_t i = k * tree->stride; i < k * tree->stride + tree->n; i++)
                rounded->columns[i] = rounded_coordinate(tree->columns[i], centre[k], scale);
        }
#pragma omp for
        for (int32_t node = 0; node < tree->node_count; node++)
            if (number[node] >= 0)
                fill_fan(search, number, node, centre);
    }
    return MIXKDE_OK;
}
