// Exact distances to centres. These are results, not candidates, so they use the exact formula and no products.
#include "kernels/cuda/slots.cuh"

namespace mixkde {
namespace {

constexpr int64_t BAND_VALUES = 1 << 22, MOST_GRID_ROWS = 65535;

__global__ void measure(const double *x, int32_t n, int32_t d, const double *centres, double *squared) {
    const int64_t row = thread_number(), centre = blockIdx.y;
    if (row < n)
        squared[centre * n + row] = squared_distance(centres + centre * d, x + row * d, d);
}

__global__ void find_nearest(const double *x, int32_t d, centre_request request) {
    if (thread_number() < request.count)
        find_nearest_centres(&request, thread_number(), x + static_cast<int64_t>(request.rows[thread_number()]) * d, d);
}

const double *resident_values(const void *resident) {
    return static_cast<const device_array<double> *>(resident)->get();
}

} // namespace

mixkde_status points_upload(const kernel_run *run, const point_set *points, void **resident) {
    return guarded(
        run, [&](const device_state &device) { *resident = new device_array<double>(upload_points(device, points)); });
}

void points_free(void *resident) {
    delete static_cast<device_array<double> *>(resident);
}

mixkde_status distance_rows(const kernel_run *run, const point_set *points, void *resident, const double *centres,
                            int32_t count, double *squared) {
    return guarded(run, [&](const device_state &device) {
        const int64_t n = points->n, d = points->d, wished = run->tile ? run->tile / 32 : BAND_VALUES / n;
        const int64_t band = std::min({std::max<int64_t>(wished, 1), MOST_GRID_ROWS, int64_t{count}});
        const device_array<double> on_centres(device, centres, count * d), found(band * n);
        for (int64_t first = 0; first < count; first += band) {
            const int64_t rows = std::min(band, count - first);
            launch(device, measure, dim3(blocks_for(n), static_cast<unsigned>(rows)), resident_values(resident),
                   points->n, points->d, on_centres.get() + first * d, found.get());
            found.download(device, squared + first * n, rows * n);
        }
    });
}

mixkde_status nearest_centres(const kernel_run *run, const point_set *points, void *resident,
                              const centre_request *request) {
    return guarded(run, [&](const device_state &device) {
        const int32_t count = request->count;
        const device_array<double> centres(device, request->centres,
                                           static_cast<int64_t>(request->centre_count) * points->d),
            first(count), second(count);
        const device_array<int32_t> rows(device, request->rows, count), nearest(count);
        launch(device, find_nearest, blocks_for(count), resident_values(resident), points->d,
               centre_request{centres.get(), request->centre_count, rows.get(), count, nearest.get(), first.get(),
                              second.get()});
        nearest.download(device, request->nearest, count);
        first.download(device, request->first, count);
        second.download(device, request->second, count);
    });
}

} // namespace mixkde
