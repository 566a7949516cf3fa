// Exact distances to centres, and projections on axes. These are results, not candidates, so they keep to the formulas
// and use no cuBLAS. A thread takes one point and several centres or axes, so that it loads a coordinate once for all.
#include "kernels/cuda/points.cuh"
#include "kernels/cuda/slots.cuh"

namespace mixkde {
namespace {

constexpr int64_t BAND_VALUES = 1 << 24, MOST_GRID_ROWS = 65535;
constexpr int AT_ONCE = 8;

// strided_distance to the first AT_ONCE of `count` centres. Past the last it repeats that.
__device__ void measure_some(const column_view &points, int64_t point, const double *centres, int64_t count,
                             double (&squared)[AT_ONCE]) {
    for (double &total : squared)
        total = 0;
    for (int32_t strand = 0; strand < DISTANCE_STRANDS && strand < points.d; strand++) {
        double partial[AT_ONCE] = {};
        for (int64_t k = strand; k < points.d; k += DISTANCE_STRANDS) {
            const double x = points.columns[k * points.count + point];
#pragma unroll
            for (int c = 0; c < AT_ONCE; c++) {
                const double gap = x - centres[LESSER(c, count - 1) * points.d + k];
                partial[c] += gap * gap;
            }
        }
#pragma unroll
        for (int c = 0; c < AT_ONCE; c++)
            squared[c] += partial[c];
    }
}

__global__ void measure(column_view points, const double *centres, int64_t count, double *squared) {
    const int64_t point = thread_number(), first = int64_t{blockIdx.y} * AT_ONCE;
    double some[AT_ONCE];
    if (point >= points.count)
        return;
    measure_some(points, point, centres + first * points.d, count - first, some);
#pragma unroll
    for (int c = 0; c < AT_ONCE; c++)
        if (first + c < count)
            squared[(first + c) * points.count + point] = some[c];
}

// It carries on from the centres before `start`.
__global__ void find_nearest(column_view points, centre_request request, int32_t start, int32_t end) {
    const int64_t point = thread_number();
    if (point >= points.count)
        return;
    int32_t nearest = start ? request.nearest[point] : 0;
    double first = start ? request.first[point] : INFINITY, second = start ? request.second[point] : INFINITY;
    for (int32_t centre = start; centre < end; centre += AT_ONCE) {
        double some[AT_ONCE];
        measure_some(points, point, request.centres + int64_t{centre} * points.d, end - centre, some);
#pragma unroll
        for (int c = 0; c < AT_ONCE; c++)
            if (centre + c < end)
                offer_centre(centre + c, some[c], &nearest, &first, &second);
    }
    request.nearest[point] = nearest;
    request.first[point] = first;
    request.second[point] = second;
}

__global__ void project_on_axes(column_view points, projection_request request) {
    const int64_t point = thread_number(), first = int64_t{blockIdx.y} * PRODUCT_COLUMNS,
                  columns = padded_axes(request.count);
    double sums[PRODUCT_COLUMNS] = {};
    if (point >= points.count)
        return;
    for (int64_t k = 0; k < points.d; k++) {
        const double centred = (points.columns[k * points.count + point] - request.centre[k]) * request.scale;
#pragma unroll
        for (int a = 0; a < PRODUCT_COLUMNS; a++)
            sums[a] += centred * request.axes[k * columns + first + a];
    }
#pragma unroll
    for (int a = 0; a < PRODUCT_COLUMNS; a++)
        if (first + a < request.count)
            request.projected[point * request.count + first + a] = kept_within(sums[a], request.farthest);
}

} // namespace

mixkde_status distance_rows(const kernel_run *run, const point_set *points, const double *centres, int32_t count,
                            double *squared) {
    return guarded(run, [&](const device_state &device) {
        const int64_t n = points->n, d = points->d, piece = std::min(n, piece_points(run, device, d, 3 * AT_ONCE)),
                      values = std::min({BAND_VALUES, LAUNCH_OPERATIONS / (3 * d), device.free_bytes() / 64}),
                      band = std::min({run->tile ? AT_ONCE + 3 : fitting(values, piece),
                                       fitting(device.free_bytes() / 64, d), MOST_GRID_ROWS, int64_t{count}});
        const device_array<double> on_centres(device, band * d), found(device, band * piece);
        for (int64_t start = 0; start < n; start += piece) {
            const int64_t some = std::min(piece, n - start);
            const point_columns columns(run, device, points, nullptr, start, some);
            for (int64_t first = 0; first < count; first += band) {
                const int64_t rows = std::min(band, count - first), together = some == n ? rows : 1;
                on_centres.upload(centres + first * d, rows * d);
                launch(device, measure, dim3(blocks_for(some), blocks_for(rows, AT_ONCE)), columns.view,
                       on_centres.get(), rows, found.get());
                for (int64_t row = 0; row < rows; row += together)
                    found.download_later(squared + (first + row) * n + start, together * some, row * some);
            }
        }
    });
}

mixkde_status nearest_centres(const kernel_run *run, const point_set *points, const centre_request *request) {
    return guarded(run, [&](const device_state &device) {
        const int64_t d = points->d, centre_count = request->centre_count,
                      piece = std::min<int64_t>(request->count, piece_points(run, device, d, 3 * AT_ONCE)),
                      band = run->tile ? AT_ONCE + 3
                                       : AT_ONCE * fitting(std::min(LAUNCH_OPERATIONS / (piece + 1), THREAD_OPERATIONS),
                                                           3 * d * AT_ONCE);
        const device_array<double> centres(device, request->centres, centre_count * d), lengths(device, 2 * piece);
        const device_array<int32_t> nearest(device, piece);
        const centre_request on_card{centres.get(), 0, nullptr, 0, nearest.get(), lengths.get(), lengths.get() + piece};
        for (int64_t start = 0; start < request->count; start += piece) {
            const int64_t some = std::min(piece, request->count - start);
            const point_columns columns(run, device, points, request->rows, start, some);
            for (int64_t first = 0; first < centre_count; first += band)
                launch(device, find_nearest, blocks_for(some), columns.view, on_card, static_cast<int32_t>(first),
                       static_cast<int32_t>(std::min(first + band, centre_count)));
            nearest.download_later(request->nearest + start, some);
            lengths.download_later(request->first + start, some);
            lengths.download_later(request->second + start, some, piece);
        }
    });
}

mixkde_status project(const kernel_run *run, const point_set *points, const projection_request *request) {
    return guarded(run, [&](const device_state &device) {
        const int64_t n = points->n, d = points->d, count = request->count, columns = padded_axes(request->count),
                      piece = std::min(n, piece_points(run, device, d + count, 3 * columns));
        const device_array<double> centre(device, request->centre, d), axes(device, request->axes, d * columns),
            found(device, piece * count);
        const projection_request on_card{centre.get(),      axes.get(),     request->scale,
                                         request->farthest, request->count, found.get()};
        for (int64_t start = 0; start < n; start += piece) {
            const int64_t some = std::min(piece, n - start);
            const point_columns sent(run, device, points, nullptr, start, some);
            launch(device, project_on_axes, dim3(blocks_for(some), blocks_for(columns, PRODUCT_COLUMNS)), sent.view,
                   on_card);
            found.download_later(request->projected + start * count, some * count);
        }
    });
}

} // namespace mixkde
