#include "kernels/cuda/points.cuh"

#include "kernels/cuda/slots.cuh"

namespace mixkde {
namespace {

constexpr int64_t STAGED_VALUES = 1 << 20;

__global__ void turn_to_columns(const double *rows, int64_t count, int64_t d, double *columns, int64_t stride) {
    if (thread_number() < count * d)
        columns[thread_number() / count * stride + thread_number() % count] =
            rows[thread_number() % count * d + thread_number() / count];
}

// Plain rows in place, or else in `room`.
const double *host_rows(const point_set *points, const int32_t *rows, int64_t first, int64_t count,
                        std::vector<double> &room) {
    if (points->x && !rows)
        return point_at(points, first);
    room.resize(static_cast<size_t>(count * points->d));
    for (int64_t i = 0; i < count; i++)
        copy_point(points, rows ? rows[first + i] : first + i, room.data() + i * points->d);
    return room.data();
}

} // namespace

device_array<double> upload_rows(const device_state &device, const point_set *points) {
    const int64_t n = points->n, d = points->d, step = fitting(STAGED_VALUES, d);
    device_array<double> values(n * d);
    std::vector<double> room;
    for (int64_t first = 0; first < n; first += step) {
        const int64_t count = std::min(step, n - first);
        values.upload(device, host_rows(points, nullptr, first, count, room), count * d, first * d);
    }
    return values;
}

device_array<double> upload_columns(const device_state &device, const point_set *points, const int32_t *rows,
                                    int64_t count) {
    const int64_t d = points->d, step = std::min(count, fitting(STAGED_VALUES, d));
    device_array<double> columns(count * d);
    const device_array<double> staged(step * d);
    std::vector<double> room;
    for (int64_t first = 0; first < count; first += step) {
        const int64_t some = std::min(step, count - first);
        staged.upload(device, host_rows(points, rows, first, some, room), some * d);
        launch(device, turn_to_columns, blocks_for(some * d), staged.get(), some, d, columns.get() + first, count);
    }
    wait_for(device);
    return columns;
}

// They take at most a third of the free memory: as much may be staged, and the answers need room.
mixkde_status points_upload(const kernel_run *run, const point_set *points, void **resident) {
    return guarded(run, [&](const device_state &device) {
        auto held = std::make_unique<held_points>();
        held->piece = fitting(free_bytes() / 3, static_cast<int64_t>(sizeof(double)) * (points->d + 3));
        held->piece = run->tile ? std::min<int64_t>(held->piece, 4 * run->tile) : held->piece;
        if (held->piece >= points->n)
            held->columns = upload_columns(device, points, nullptr, points->n);
        *resident = held.release();
    });
}

void points_free(void *resident) {
    delete static_cast<held_points *>(resident);
}

} // namespace mixkde
