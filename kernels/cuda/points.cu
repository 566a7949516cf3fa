#include "kernels/cuda/points.cuh"

#include "kernels/cuda/kept.cuh"
#include "kernels/cuda/launch.cuh"
#include "kernels/cuda/threaded.h"

namespace mixkde {
namespace {

constexpr int64_t PIECE_VALUES = 1 << 25;
constexpr int32_t RUN_VALUES = 8; // of a point, for a thread: a whole sector of floats

// Unlike a viewed_rows, it has a length for each point, and not for each of the matrix's rows.
struct stored_points {
    mixkde_matrix matrix;
    const int32_t *rows;
    const row_length *lengths;
    const column_moments *moments;
    int64_t count;
    int32_t d;
};

struct value_places {
    double *values;
    int64_t point_step, coordinate_step;
};

__global__ void widen(stored_points points, value_places to) {
    const int64_t point = thread_number() % points.count, first = thread_number() / points.count * RUN_VALUES;
    for (int64_t k = first; k < LESSER(first + RUN_VALUES, int64_t{points.d}); k++) {
        const double value = matrix_value(&points.matrix, points.rows ? points.rows[point] : point, k);
        to.values[point * to.point_step + k * to.coordinate_step] =
            points.moments   ? standard_coordinate(value, &points.moments[k])
            : points.lengths ? unit_coordinate(value, points.lengths[point])
                             : value;
    }
}

void launch_widening(const device_state &device, const stored_points &points, value_places to) {
    launch(device, widen, blocks_for(points.count * blocks_for(points.d, RUN_VALUES)), points, to);
}

// For points that lie scattered in memory of which the card has no copy.
void gather_on_host(const kernel_run *run, const device_state &device, const point_set &points, const int32_t *rows,
                    int64_t count, value_places to) {
    const int64_t d = points.d;
    const std::unique_ptr<double[]> values(new double[static_cast<size_t>(count * d)]);
    share_among(run->threads, count, fitting(THREADED_VALUES, d), [&](int64_t first, int64_t end) {
        for (int64_t i = first; i < end; i++)
            copy_point(&points, rows ? rows[i] : i, &values[i * d]);
    });
    const device_array<double> sent(device, values.get(), count * d);
    launch_widening(device, {matrix_of_doubles(sent.get(), d), nullptr, nullptr, nullptr, count, points.d}, to);
}

void send_points(const kernel_run *run, const device_state &device, const point_set *all, const int32_t *listed,
                 int64_t first, int64_t count, value_places to) {
    const point_set points = listed ? *all : point_range(all, first, static_cast<int32_t>(count));
    const viewed_rows view = view_of(&points);
    const int32_t *rows = listed ? listed + first : nullptr;
    const int64_t bytes = spanned_bytes(&points, rows, count);
    if (!kept_on_card(run, device, view.matrix.values, bytes) && bytes > count * points.d * int64_t{sizeof(double)})
        return gather_on_host(run, device, points, rows, count, to);
    std::vector<int32_t> places(rows || view.rows ? count : 0);
    std::vector<row_length> lengths(view.lengths ? count : 0);
    for (size_t i = 0; i < places.size(); i++)
        places[i] = static_cast<int32_t>(viewed_row(&view, rows ? rows[i] : static_cast<int64_t>(i)));
    for (size_t i = 0; i < lengths.size(); i++)
        lengths[i] = view.lengths[places.empty() ? i : places[i]];
    const device_input<char> values(run, device, static_cast<const char *>(view.matrix.values), bytes);
    const device_array<int32_t> on_places(device, places.empty() ? nullptr : places.data(), count);
    const device_array<row_length> on_lengths(device, lengths.empty() ? nullptr : lengths.data(), count);
    const device_array<column_moments> moments(device, view.moments, points.d);
    launch_widening(device,
                    {{values.get(), view.matrix.stride, view.matrix.type},
                     on_places.get(),
                     on_lengths.get(),
                     moments.get(),
                     count,
                     points.d},
                    to);
}

} // namespace

point_columns::point_columns(const kernel_run *run, const device_state &device, const point_set *points,
                             const int32_t *rows, int64_t first, int64_t count)
    : values(device, count * points->d), view{values.get(), count, points->d} {
    send_points(run, device, points, rows, first, count, {values.get(), 1, count});
}

// A piece takes at most an eighth of the free memory, as much may be on its way, and the answers need room.
int64_t piece_points(const kernel_run *run, const device_state &device, int64_t d, int64_t operations) {
    const int64_t values = std::min({PIECE_VALUES, device.free_bytes() / 64, LAUNCH_OPERATIONS / operations});
    return std::min<int64_t>(fitting(values, d + 3), run->tile ? 2 * run->tile : INT32_MAX);
}

device_array<double> upload_rows(const kernel_run *run, const device_state &device, const point_set *points) {
    const int64_t n = points->n, d = points->d;
    device_array<double> values(device, n * d);
    for (int64_t first = 0, piece = piece_points(run, device, d, 1); first < n; first += piece)
        send_points(run, device, points, nullptr, first, std::min(piece, n - first), {values.get() + first * d, d, 1});
    return values;
}

} // namespace mixkde
