/* The k-d tree in single precision; search.h has the form. */
#include "kernels/cpu/search.h"

enum { CENTRE_SAMPLE = 31 };

INLINE float rounded_coordinate(double x, double centre, double scale) {
    const double scaled = (x - centre) * scale;
    return (float)(fabs(scaled) < LEAST_ROUNDED ? 0 : scaled);
}

mixkde_status VARIANT(tree_round)(const kernel_run *run, cpu_search *search) {
    const space_tree *tree = &search->tree;
    rounded_tree *rounded = &search->rounded;
    const int64_t d = tree->d;
    double centre[TREE_COLUMNS], widest = 0;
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
    ALLOC(&search->head.pool, rounded->boxes, 2 * d * tree->node_count);
#pragma omp parallel num_threads(run->threads) if (tree->n > THREADED_ROWS)
    {
        for (int64_t k = 0; k < d; k++)
#pragma omp for simd nowait
            for (int64_t i = k * tree->stride; i < k * tree->stride + tree->n; i++)
                rounded->columns[i] = rounded_coordinate(tree->columns[i], centre[k], scale);
#pragma omp for
        for (int64_t corner = 0; corner < 2 * (int64_t)tree->node_count; corner++)
            for (int64_t k = 0; k < d; k++)
                rounded->boxes[corner * d + k] = rounded_coordinate(tree->boxes[corner * d + k], centre[k], scale);
    }
    return MIXKDE_OK;
}
