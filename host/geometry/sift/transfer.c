#include "host/geometry/sift/transfer.h"

#include "host/devices/team.h"
#include "host/geometry/points.h"

enum { PIECE_BYTES = 1 << 20 };

point_form form_of(const point_set *points) {
    const viewed_rows view = view_of(points);
    return (point_form){points->n, points->d, is_scaled(&view) ? MIXKDE_FLOAT64 : view.matrix.type, points->magnitude};
}

static int64_t row_bytes(const point_set *points) {
    return points->d * value_bytes(form_of(points).type);
}

static int64_t piece_rows(const point_set *points) {
    return PIECE_BYTES / row_bytes(points) + 1;
}

mixkde_status make_sending_room(memory_pool *pool, const point_set *points, char **room) {
    ALLOC(pool, *room, piece_rows(points) * row_bytes(points));
    return MIXKDE_OK;
}

mixkde_status make_points_of(memory_pool *pool, point_form form, point_set *points) {
    char *values;
    ALLOC(pool, values, (int64_t)form.n * form.d * value_bytes(form.type));
    *points = points_in(&(mixkde_matrix){values, form.d, form.type}, form.n, form.d);
    points->magnitude = form.magnitude;
    return MIXKDE_OK;
}

mixkde_status send_points(job_state *job, int32_t rank, const point_set *points, char *room) {
    const int64_t bytes = row_bytes(points);
    for (int64_t first = 0, count; (count = LESSER(piece_rows(points), points->n - first)) > 0; first += count) {
        for (int64_t i = 0; i < count; i++)
            if (!points->x && is_scaled(&points->view))
                copy_point(points, first + i, (double *)(void *)(room + i * bytes));
            else
                memcpy(room + i * bytes, point_address(points, first + i), (size_t)bytes);
        TRY(team_send(job, rank, room, count * bytes));
    }
    return MIXKDE_OK;
}

mixkde_status receive_points(job_state *job, const point_set *points) {
    for (int64_t first = 0, count; (count = LESSER(piece_rows(points), points->n - first)) > 0; first += count)
        TRY(team_receive(job, 0, (void *)point_address(points, first), count * row_bytes(points)));
    return MIXKDE_OK;
}
