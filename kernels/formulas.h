/* The scalar formulas that define the right answer. Every back end compiles them without fused multiply-adds. */
#ifndef KERNELS_FORMULAS_H
#define KERNELS_FORMULAS_H

#include <math.h>
#include <stdint.h>

#ifdef __CUDACC__
#define FORMULA static inline __host__ __device__
#else
#define FORMULA static inline
#endif

enum { DISTANCE_STRANDS = 8 };

/* Coordinate k goes to partial sum k mod 8, and the partial sums are added in order. Vector code reproduces this
 * bit for bit, whether its lanes run over coordinates or over points. */
FORMULA double strided_distance(const double *a, int64_t a_step, const double *b, int64_t b_step, int32_t d) {
    double total = 0;
    for (int32_t strand = 0; strand < DISTANCE_STRANDS && strand < d; strand++) {
        double partial = 0;
        for (int32_t k = strand; k < d; k += DISTANCE_STRANDS) {
            const double gap = a[k * a_step] - b[k * b_step];
            partial = k == strand ? gap * gap : partial + gap * gap;
        }
        total = strand ? total + partial : partial;
    }
    return total;
}

FORMULA double squared_distance(const double *a, const double *b, int32_t d) {
    return strided_distance(a, 1, b, 1, d);
}

/* For a few dozen values at most. */
static inline double median_in_place(double *values, int count) {
    for (int i = 1; i < count; i++) {
        const double value = values[i];
        int slot = i;
        for (; slot > 0 && values[slot - 1] > value; slot--)
            values[slot] = values[slot - 1];
        values[slot] = value;
    }
    return values[count / 2];
}

/* Kernels without their normalising constants. The compact ones live on [-1, 1]. */
typedef enum kernel_shape {
    SHAPE_GAUSSIAN,
    SHAPE_EPANECHNIKOV,
    SHAPE_BIWEIGHT,
    SHAPE_TRIANGULAR,
    SHAPE_UNIFORM,
    SHAPE_GAUSSIAN_D4, /* fourth and sixth derivatives, for plug-in bandwidths */
    SHAPE_GAUSSIAN_D6
} kernel_shape;

FORMULA double shape_value(kernel_shape shape, double z) {
    const double s = z * z;
    switch (shape) {
    case SHAPE_GAUSSIAN:
        return exp(-0.5 * s);
    case SHAPE_GAUSSIAN_D4:
        return ((s - 6) * s + 3) * exp(-0.5 * s);
    case SHAPE_GAUSSIAN_D6:
        return (((s - 15) * s + 45) * s - 15) * exp(-0.5 * s);
    case SHAPE_EPANECHNIKOV:
        return s <= 1 ? 1 - s : 0;
    case SHAPE_BIWEIGHT:
        return s <= 1 ? (1 - s) * (1 - s) : 0;
    case SHAPE_TRIANGULAR:
        return s <= 1 ? 1 - fabs(z) : 0;
    default:
        return s <= 1 ? 1 : 0;
    }
}

/* Weighted places on the line, ascending. A place is at + offset, kept apart so that data far from zero lose no
 * digits. NULL offsets are 0 and NULL weights are 1. */
typedef struct node_set {
    int64_t count;
    const double *at, *offset, *weight;
} node_set;

FORMULA double node_offset(const node_set *nodes, int64_t i) {
    return nodes->offset ? nodes->offset[i] : 0;
}

FORMULA double node_weight(const node_set *nodes, int64_t i) {
    return nodes->weight ? nodes->weight[i] : 1;
}

/* Node i's place minus the place at + offset. */
FORMULA double node_gap(const node_set *nodes, int64_t i, double at, double offset) {
    return (nodes->at[i] - at) + (node_offset(nodes, i) - offset);
}

/* The first node in [low, high) whose gap exceeds `gap`, or high. */
FORMULA int64_t node_after(const node_set *nodes, int64_t low, int64_t high, double at, double offset, double gap) {
    while (low < high) {
        const int64_t middle = low + (high - low) / 2;
        if (node_gap(nodes, middle, at, offset) > gap)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

/* sum over sources of weight * shape(gap / scale), without the terms past |gap / scale| = reach. */
typedef struct sum_request {
    node_set sources, targets;
    kernel_shape shape;
    double scale, reach;
} sum_request;

/* A little wider than the reach, so that rounding cannot hide a term from a search. */
FORMULA double sum_window(const sum_request *request) {
    return request->reach * request->scale * (1 + 1e-9);
}

FORMULA double sum_term(const sum_request *request, int64_t source, double at, double offset) {
    const double z = node_gap(&request->sources, source, at, offset) / request->scale;
    return fabs(z) <= request->reach ? node_weight(&request->sources, source) * shape_value(request->shape, z) : 0;
}

enum { CELL_MOMENTS = 16 };

/* A run of at least two nodes that spans a positive width. */
typedef struct node_cell {
    int64_t begin, end;
} node_cell;

FORMULA double cell_width(const node_set *nodes, node_cell cell) {
    return node_gap(nodes, cell.end - 1, nodes->at[cell.begin], node_offset(nodes, cell.begin));
}

/* Adds a weight times the Chebyshev polynomials of node i's place, with the cell mapped to [-1, 1]. */
FORMULA void add_weighted_moments(const node_set *nodes, node_cell cell, int64_t i, double weight, double *moments) {
    const double gap = node_gap(nodes, i, nodes->at[cell.begin], node_offset(nodes, cell.begin));
    const double u = 2 * (gap / cell_width(nodes, cell)) - 1;
    double current = weight, next = current * u;
    for (int order = 0; order < CELL_MOMENTS; order++) {
        moments[order] += current;
        const double after = 2 * u * next - current;
        current = next;
        next = after;
    }
}

FORMULA void add_cell_moments(const node_set *nodes, node_cell cell, int64_t i, double *moments) {
    add_weighted_moments(nodes, cell, i, node_weight(nodes, i), moments);
}

#endif
