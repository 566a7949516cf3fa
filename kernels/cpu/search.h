/* The state shared by the CPU's two neighbour searches: a k-d tree, and blocked products in the tree's order. */
#ifndef KERNELS_CPU_SEARCH_H
#define KERNELS_CPU_SEARCH_H

#include "kernels/cpu/slots.h"

/* Several levels of the tree as one node, whose children's boxes lie in the lanes. */
enum { FAN_WIDTH = 16 };
typedef struct tree_fan {
    uint32_t leaves, fans;         /* the children of each kind, as bits */
    int32_t bounds[FAN_WIDTH + 1]; /* child c has the positions from bounds[c] to bounds[c + 1] */
    int32_t child[FAN_WIDTH];      /* the number of one that is a fan */
} tree_fan;

/* The tree's columns and boxes again, centred, scaled by a power of 2 and rounded. Rounding is monotone, so a rounded
 * box holds its rounded points. */
typedef struct rounded_tree {
    double scale;   /* 0 where the points span too little */
    float *columns; /* a leaf's worth of values may be read past any position */
    tree_fan *fans; /* the root is the first */
    float *boxes;   /* per fan, d lows then d highs, each for every child */
    float *cells;   /* per fan, d low walls then d high ones; every point outside it is on or past one of them */
    float *spacing; /* per position, the square root of its first floor, over the magnitude */
} rounded_tree;

/* Smaller rounded coordinates are 0, so that no square is subnormal. No larger one is past the inverse. */
#define LEAST_ROUNDED 0x1p-40F

/* Positions in panels of FLOAT_LANES, coordinate by coordinate; see filter.h for the arithmetic. */
typedef struct product_set {
    int32_t block, blocks; /* positions in a block, a multiple of a tile's width */
    double scale;
    float *panels;
    float *half_norm; /* infinite in the padding, so that it never scores */
    double *boxes;    /* per block, on the tree's columns */
} product_set;

typedef struct cpu_search {
    point_search head;
    point_set points;
    space_tree tree;
    rounded_tree rounded;
    product_set products;
} cpu_search;

mixkde_status VARIANT(tree_build)(const kernel_run *run, cpu_search *search);
void VARIANT(tree_box)(const space_tree *tree, int32_t begin, int32_t end, double *box);
/* Searches from a few places. Returns the vector operations per point, and a typical squared search radius. */
double VARIANT(tree_probe)(const cpu_search *search, double *radius);
mixkde_status VARIANT(tree_round)(const kernel_run *run, cpu_search *search);
/* Exact lists for up to LANES positions, as the first of `lists`. */
void VARIANT(tree_lists)(const space_tree *tree, position_range range, neighbour_lists *lists);
mixkde_status VARIANT(tree_all)(const kernel_run *run, cpu_search *search, neighbour_lists *lists);
mixkde_status VARIANT(tree_foreign)(const kernel_run *run, cpu_search *search, const foreign_request *request,
                                    neighbour_lists *lists);

mixkde_status VARIANT(products_plan)(const kernel_run *run, cpu_search *search);
/* The vector operations per point, for comparison with tree_probe. */
double VARIANT(products_cost)(const cpu_search *search, double radius);
mixkde_status VARIANT(products_pack)(const kernel_run *run, cpu_search *search);
mixkde_status VARIANT(products_all)(const kernel_run *run, cpu_search *search, neighbour_lists *lists);
mixkde_status VARIANT(products_foreign)(const kernel_run *run, cpu_search *search, const foreign_request *request,
                                        neighbour_lists *lists);

/* The component of all of the positions [begin, end), or -1. */
static inline int32_t common_component(const int32_t *component, int64_t begin, int64_t end) {
    int32_t differences = 0;
    for (int64_t p = begin; p < end; p++)
        differences |= component[p] ^ component[begin];
    return differences ? -1 : component[begin];
}

#endif
