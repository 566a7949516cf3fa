/* Points as the kernels take them: plain doubles, or a view of the caller's rows that is read a part at a time. */
#ifndef KERNELS_POINTS_H
#define KERNELS_POINTS_H

#include "kernels/formulas.h"
#include "kernels/matrix.h"

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Covariates with no more coordinates than the first are always plain. The second suits a buffer on the stack. */
enum { PLAIN_COLUMNS = 24, PART_VALUES = 256 };

/* A row's length is `largest` / `inverse`. Dividing by the first overflows nothing, and makes multiples of a row equal.
 */
typedef struct row_length {
    double largest, inverse;
} row_length;

FORMULA double unit_coordinate(double value, row_length length) {
    return value / length.largest * length.inverse;
}

typedef struct column_moments {
    double unit, least, mean, sd; /* the last three in that unit, the mean relative to the least value */
} column_moments;

FORMULA double standard_coordinate(double value, const column_moments *column) {
    return (value * column->unit - column->least - column->mean) / column->sd;
}

typedef struct viewed_rows {
    mixkde_matrix matrix;
    const int32_t *rows;           /* the matrix's row of each point; NULL if they are all its rows */
    const row_length *lengths;     /* of the matrix's rows, which are scaled to length 1; may be NULL */
    const column_moments *moments; /* of its columns, which are standardized; NULL with `lengths` */
} viewed_rows;

static inline bool is_scaled(const viewed_rows *view) {
    return view->lengths || view->moments;
}

/* Finite, and scaled so that no squared distance overflows. It outlives whatever is opened on it. */
typedef struct point_set {
    const double *x; /* row-major; NULL for a view */
    int32_t n, d;
    double magnitude; /* no coordinate is larger in absolute value */
    viewed_rows view;
} point_set;

#define PLAIN_POINTS(values, count, columns, largest)                                                                  \
    ((point_set){.x = (values), .n = (count), .d = (columns), .magnitude = (largest)})

/* Of plain points. */
static inline const double *point_at(const point_set *points, int64_t row) {
    return points->x + row * points->d;
}

static inline viewed_rows view_of(const point_set *points) {
    const viewed_rows plain = {matrix_of_doubles(points->x, points->d), NULL, NULL, NULL};
    return points->x ? plain : points->view;
}

static inline int64_t viewed_row(const viewed_rows *view, int64_t point) {
    return view->rows ? view->rows[point] : point;
}

/* Where its values lie, in whatever type. */
static inline const void *point_address(const point_set *points, int64_t point) {
    return points->x ? (const void *)point_at(points, point)
                     : matrix_row(&points->view.matrix, viewed_row(&points->view, point));
}

static inline int64_t stored_point_bytes(const point_set *points) {
    return points->d * value_bytes(points->x ? MIXKDE_FLOAT64 : points->view.matrix.type);
}

/* Always inlined, since GCC takes a function that only prefetches for one that does nothing. */
static inline __attribute__((always_inline)) void prefetch_point(const point_set *points, int64_t point,
                                                                 int64_t most_bytes) {
    const char *start = (const char *)point_address(points, point);
    for (int64_t byte = 0, bytes = stored_point_bytes(points); byte < bytes && byte < most_bytes; byte += 64)
        __builtin_prefetch(start + byte);
}

/* Some coordinates of a point, in place or in `room`. */
static inline const double *point_part(const point_set *points, int64_t point, int32_t first, int32_t count,
                                       double *room) {
    if (points->x)
        return point_at(points, point) + first;
    const int64_t row = viewed_row(&points->view, point);
    const double *values = matrix_part(&points->view.matrix, row, first, count, room);
    if (points->view.moments) {
        for (int32_t k = 0; k < count; k++)
            room[k] = standard_coordinate(values[k], &points->view.moments[first + k]);
        return room;
    }
    if (!points->view.lengths)
        return values;
    const row_length length = points->view.lengths[row];
    for (int32_t k = 0; k < count; k++)
        room[k] = unit_coordinate(values[k], length);
    return room;
}

static inline const double *read_point(const point_set *points, int64_t point, double *room) {
    return point_part(points, point, 0, points->d, room);
}

static inline double coordinate_of(const point_set *points, int64_t point, int32_t k) {
    if (points->x)
        return point_at(points, point)[k];
    const int64_t row = viewed_row(&points->view, point);
    const double value = matrix_value(&points->view.matrix, row, k);
    if (points->view.moments)
        return standard_coordinate(value, &points->view.moments[k]);
    return points->view.lengths ? unit_coordinate(value, points->view.lengths[row]) : value;
}

/* From the start of their matrix to the end of the last of so many points: these, or with NULL the first. */
int64_t spanned_bytes(const point_set *points, const int32_t *rows, int64_t count);

void copy_point(const point_set *points, int64_t point, double *to);
point_set point_range(const point_set *points, int64_t first, int32_t count);

/* squared_distance, to a plain point and between two of the set. */
double distance_to(const point_set *points, int64_t point, const double *other);
double distance_between(const point_set *points, int64_t a, int64_t b);

#ifdef __cplusplus
}
#endif

#endif
