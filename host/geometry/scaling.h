/* How a row of covariates becomes a point. A model keeps it, so that new rows are treated as the fitted ones were. */
#ifndef HOST_GEOMETRY_SCALING_H
#define HOST_GEOMETRY_SCALING_H

#include "host/io/binary.h"
#include "kernels/backend.h"

/* No point has a larger coordinate, so no squared distance overflows. */
#define LARGEST_COORDINATE 0x1p400

/* A row is first expanded to coordinates. A covariate with two categories gives one coordinate, 0 or 1, and one with
 * more gives one for each, so that any two categories lie 1 apart. */
typedef struct covariate_scaling {
    int32_t columns, d; /* of a row and of a point; standardizing leaves out a constant coordinate */
    bool cosine;
    const char *const *const *categories; /* as in mixkde_data, but each sorted */
    int32_t *category_counts;             /* of each column, with `categories` */
    column_moments *moments;              /* of each coordinate; NULL without standardizing */
    int32_t exponent;                     /* of the power of two that then multiplies it */
} covariate_scaling;

static inline bool is_categorical(const covariate_scaling *scaling, int32_t k) {
    return scaling->categories && scaling->categories[k];
}

static inline int32_t coordinates_of(const covariate_scaling *scaling, int32_t k) {
    return is_categorical(scaling, k) && scaling->category_counts[k] > 2 ? scaling->category_counts[k] : 1;
}

int64_t count_coordinates(const covariate_scaling *scaling);

/* How a caller's rows hold the covariates. Either may be NULL, where they are as in the scaling. */
typedef struct row_layout {
    const int32_t *column;       /* where each lies in a row */
    const int32_t *const *codes; /* for each with categories, the place of each code among the scaling's; -1 if none */
} row_layout;

/* A coordinate that varies only by rounding gets no spread. `weights` may be NULL. */
void measure_columns(const point_set *points, const double *weights, int threads, column_moments *columns);

/* Of the `count` values at the places `column`, or at the first. A row of zeros has a `largest` of 0. */
row_length measure_row(const mixkde_matrix *x, int64_t row, const int32_t *column, int32_t count);

/* False if a covariate is not finite, or the row has no direction for `cosine`. */
bool scale_row(const covariate_scaling *scaling, const mixkde_matrix *x, int64_t row, row_layout layout, double *point);

/* All but the number of columns, which loading needs beforehand. */
mixkde_status store_scaling(binary_stream *stream, covariate_scaling *scaling);

mixkde_status copy_scaling(memory_pool *pool, const covariate_scaling *scaling, covariate_scaling *copy);

#endif
