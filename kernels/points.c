#include "kernels/points.h"

#include "kernels/macros.h"

int64_t spanned_bytes(const point_set *points, const int32_t *rows, int64_t count) {
    const viewed_rows view = view_of(points);
    int64_t last = count - 1;
    if (rows || view.rows)
        for (int64_t i = last = 0; i < count; i++)
            last = GREATER(last, viewed_row(&view, rows ? rows[i] : i));
    return count ? (last * view.matrix.stride + points->d) * value_bytes(view.matrix.type) : 0;
}

void copy_point(const point_set *points, int64_t point, double *to) {
    const double *x = read_point(points, point, to);
    if (x != to)
        memcpy(to, x, (size_t)points->d * sizeof *to);
}

point_set point_range(const point_set *points, int64_t first, int32_t count) {
    point_set range = *points;
    range.n = count;
    if (points->x) {
        range.x = point_at(points, first);
    } else if (points->view.rows) {
        range.view.rows += first;
    } else {
        range.view.matrix.values = matrix_row(&points->view.matrix, first);
        range.view.lengths = points->view.lengths ? points->view.lengths + first : NULL;
    }
    return range;
}

static double distance_in_parts(const point_set *left, int64_t a, const point_set *right, int64_t b) {
    double partial[DISTANCE_STRANDS] = {0}, total = 0, room[2][PART_VALUES];
    for (int32_t first = 0; first < left->d; first += PART_VALUES) {
        const int32_t count = LESSER(PART_VALUES, left->d - first);
        const double *x = point_part(left, a, first, count, room[0]), *y = point_part(right, b, first, count, room[1]);
        for (int32_t k = 0; k < count; k++)
            partial[k % DISTANCE_STRANDS] += (x[k] - y[k]) * (x[k] - y[k]);
    }
    for (int strand = 0; strand < DISTANCE_STRANDS; strand++)
        total += partial[strand];
    return total;
}

double distance_to(const point_set *points, int64_t point, const double *other) {
    return points->x ? squared_distance(point_at(points, point), other, points->d)
                     : distance_in_parts(points, point, &PLAIN_POINTS(other, 1, points->d, 0), 0);
}

double distance_between(const point_set *points, int64_t a, int64_t b) {
    return points->x ? distance_to(points, a, point_at(points, b)) : distance_in_parts(points, a, points, b);
}
