/** @file The exact Euclidean minimum spanning tree, and distances. `x` is n by d, row-major and finite. */
#ifndef MIXKDE_TREE_H
#define MIXKDE_TREE_H

#include <mixkde/matrix.h>
#include <mixkde/options.h>

typedef struct mixkde_tree mixkde_tree;

/** Edges are ordered by (squared length, lower row, higher row), so the tree is the same on every back end.
 *  O(n d) memory; about O(n log n) time in few dimensions and O(n^2 d) in many. The tree does not keep `x`.
 *  @param[out] tree  freed with mixkde_tree_free; NULL on failure. */
MIXKDE_API mixkde_status mixkde_tree_build(const double *x, int64_t n, int32_t d, const mixkde_options *options,
                                           mixkde_tree **tree, mixkde_error *error);

/** The same for values of any type. */
MIXKDE_API mixkde_status mixkde_tree_build_matrix(const mixkde_matrix *x, int64_t n, int32_t d,
                                                  const mixkde_options *options, mixkde_tree **tree,
                                                  mixkde_error *error);

/** The sum of the n - 1 edge lengths. */
MIXKDE_API double mixkde_tree_weight(const mixkde_tree *tree);

/** Removes the groups - 1 longest edges and labels the components 1..groups by falling size, then by first row.
 *  @param[out] labels  n entries, owned by the caller.
 *  @return MIXKDE_ERR_INPUT if there are fewer distinct points than groups. */
MIXKDE_API mixkde_status mixkde_tree_cut(const mixkde_tree *tree, int32_t groups, int32_t *labels, mixkde_error *error);

/** @param[out] linkage  (n - 1) by 4, row-major, as SciPy defines it: the two clusters, their distance, the size. */
MIXKDE_API mixkde_status mixkde_tree_linkage(const mixkde_tree *tree, double *linkage, mixkde_error *error);

MIXKDE_API void mixkde_tree_free(mixkde_tree *tree);

/** Streams the n by n matrix of distances to `path` as a float64 .npy, in O(n d) memory. It is exactly symmetric.
 *  Honours `standardize`. Rows that hold a NaN are left out. Fails at once if the disk cannot hold the matrix.
 *  @param[out] dropped  how many rows were left out; may be NULL. */
MIXKDE_API mixkde_status mixkde_distances(const double *x, int64_t n, int32_t d, const mixkde_options *options,
                                          const char *path, int64_t *dropped, mixkde_error *error);

#endif
