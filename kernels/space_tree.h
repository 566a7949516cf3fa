/* A k-d tree, as the host builds it. The nodes are in preorder. */
#ifndef KERNELS_SPACE_TREE_H
#define KERNELS_SPACE_TREE_H

#include "kernels/formulas.h"

enum { TREE_COLUMNS = 24, TREE_DEPTH = 160 };

typedef struct tree_node {
    int32_t begin, end;
    int32_t right;     /* 0 in a leaf; the left child is the next node */
    int32_t component; /* that of all its points, or -1 */
} tree_node;

/* Built on all columns, or on the TREE_COLUMNS widest. */
typedef struct space_tree {
    int32_t n, d;
    int64_t stride;
    double *columns; /* coordinate k of position p is at k * stride + p */
    int32_t *row;
    int32_t node_count;
    tree_node *nodes;
    double *boxes; /* per node, d lows then d highs */
} space_tree;

FORMULA double column_distance(const space_tree *tree, int64_t a, int64_t b, int32_t d) {
    return strided_distance(tree->columns + a, tree->stride, tree->columns + b, tree->stride, d);
}

#endif
