// Exact distances to centres. These are results, not candidates, so they use the exact formula and no products.
#include "kernels/cuda/points.cuh"
#include "kernels/cuda/slots.cuh"

namespace mixkde {
namespace {

constexpr int64_t BAND_VALUES = 1 << 22, MOST_GRID_ROWS = 65535;

struct column_view {
    const double *columns;
    int64_t stride;
    int32_t d;
};

__global__ void measure(column_view points, int64_t count, const double *centres, double *squared) {
    const int64_t point = thread_number(), centre = blockIdx.y;
    if (point < count)
        squared[centre * count + point] =
            strided_distance(points.columns + point, points.stride, centres + centre * points.d, 1, points.d);
}

// Without rows, entry i is point i.
__global__ void find_nearest(column_view points, centre_request request, position_range centres) {
    const int64_t entry = thread_number();
    if (entry < request.count)
        find_nearest_among(&request, entry, points.columns + (request.rows ? request.rows[entry] : entry),
                           points.stride, points.d, centres);
}

// The points that one launch takes, and that the device has room for.
int64_t piece_of(const kernel_run *run, const held_points &held, int64_t d) {
    return std::min({held.piece, fitting(LAUNCH_OPERATIONS, 3 * d), run->tile ? 2 * run->tile : BAND_VALUES});
}

} // namespace

mixkde_status distance_rows(const kernel_run *run, const point_set *points, void *resident, const double *centres,
                            int32_t count, double *squared) {
    return guarded(run, [&](const device_state &device) {
        const auto &held = *static_cast<const held_points *>(resident);
        const int64_t n = points->n, d = points->d, piece = std::min(n, piece_of(run, held, d)),
                      values = std::min({BAND_VALUES, LAUNCH_OPERATIONS / (3 * d), free_bytes() / 64}),
                      band = std::min({fitting(run->tile ? 6 * run->tile : values, piece),
                                       fitting(free_bytes() / 64, d), MOST_GRID_ROWS, int64_t{count}});
        const device_array<double> on_centres(band * d), found(band * piece);
        for (int64_t start = 0; start < n; start += piece) {
            const point_set some = point_range(points, start, static_cast<int32_t>(std::min(piece, n - start)));
            const device_array<double> sent =
                held.columns.get() ? device_array<double>() : upload_columns(device, &some, nullptr, some.n);
            const column_view view = sent.get() ? column_view{sent.get(), some.n, some.d}
                                                : column_view{held.columns.get() + start, n, some.d};
            for (int64_t first = 0; first < count; first += band) {
                const int64_t rows = std::min(band, count - first), together = some.n == n ? rows : 1;
                on_centres.upload(device, centres + first * d, rows * d);
                launch(device, measure, dim3(blocks_for(some.n), static_cast<unsigned>(rows)), view, int64_t{some.n},
                       on_centres.get(), found.get());
                for (int64_t row = 0; row < rows; row += together)
                    found.download(device, squared + (first + row) * n + start, together * some.n, row * some.n);
            }
        }
    });
}

mixkde_status nearest_centres(const kernel_run *run, const point_set *points, void *resident,
                              const centre_request *request) {
    return guarded(run, [&](const device_state &device) {
        const auto &held = *static_cast<const held_points *>(resident);
        const int64_t d = points->d, piece = std::min<int64_t>(request->count, piece_of(run, held, d)),
                      band =
                          run->tile ? 3 : fitting(std::min(LAUNCH_OPERATIONS / (piece + 1), THREAD_OPERATIONS), 3 * d);
        const device_array<double> centres(device, request->centres, request->centre_count * d), lengths(2 * piece);
        const device_array<int32_t> numbers(2 * piece);
        centre_request some{centres.get(), request->centre_count, nullptr, 0, numbers.get(),
                            lengths.get(), lengths.get() + piece};
        for (int64_t start = 0; start < request->count; start += piece) {
            some.count = static_cast<int32_t>(std::min(piece, request->count - start));
            column_view view{held.columns.get(), points->n, points->d};
            device_array<double> sent;
            if (view.columns) {
                numbers.upload(device, request->rows + start, some.count, piece);
                some.rows = numbers.get() + piece;
            } else {
                sent = upload_columns(device, points, request->rows + start, some.count);
                view = {sent.get(), some.count, points->d};
            }
            for (int64_t first = 0; first < some.centre_count; first += band)
                launch(device, find_nearest, blocks_for(some.count), view, some,
                       position_range{static_cast<int32_t>(first),
                                      static_cast<int32_t>(std::min(band, some.centre_count - first))});
            numbers.download(device, request->nearest + start, some.count);
            lengths.download(device, request->first + start, some.count);
            lengths.download(device, request->second + start, some.count, piece);
        }
    });
}

} // namespace mixkde
