// Puts the points on the device, and multiplies tiles.
#include "kernels/cuda/search.cuh"

#include "kernels/cuda/points.cuh"

namespace mixkde {
namespace {

constexpr int32_t SMALLEST_SIDE = 64, LARGEST_SIDE = 4096;

__global__ void round_coordinates(point_view points, const double *centre, float *rounded) {
    for (int64_t i = thread_number(); i < static_cast<int64_t>(points.n) * points.d;
         i += static_cast<int64_t>(gridDim.x) * THREADS)
        rounded[i] = filter_coordinate(points.exact[i], centre[i % points.d], points.scale);
}

__global__ void measure_norms(point_view points, float *half_norm) {
    const int64_t point = thread_number();
    if (point >= points.n)
        return;
    double norm = 0;
    for (int64_t k = point * points.d; k < (point + 1) * points.d; k++)
        norm += static_cast<double>(points.rounded[k]) * points.rounded[k];
    half_norm[point] = filter_half_norm(norm, points.d, points.d + 2); // cuBLAS may add in any order
}

// The tile takes at most a quarter of the free memory, which leaves the rest for the lists.
int32_t choose_side(const kernel_run *run, const device_state &device, int32_t n, int64_t d) {
    const int64_t most = std::min(device.free_bytes() / 4 / static_cast<int64_t>(sizeof(float)), LAUNCH_PRODUCTS / d);
    int32_t side = run->tile ? run->tile : LARGEST_SIDE;
    while (side > SMALLEST_SIDE && side % 2 == 0 && int64_t{side} * side > most)
        side /= 2;
    return std::min(side, n);
}

} // namespace

tile_view gpu_search::multiply(const device_state &device, const float *row_points, int32_t first_row, int32_t count,
                               int32_t first_column, int32_t columns) const {
    const float one = 1, zero = 0;
    check(cublasSetMathMode(device.blas(), CUBLAS_PEDANTIC_MATH)); // TF32 would break the filter's rounding bound
    check(cublasSgemm(device.blas(), CUBLAS_OP_T, CUBLAS_OP_N, columns, count, view.d, &one,
                      view.rounded + static_cast<int64_t>(first_column) * view.d, view.d, row_points, view.d, &zero,
                      tile.get(), columns));
    return {tile.get(), first_row, count, first_column, columns};
}

mixkde_status search_open(const kernel_run *run, const point_set *points, search_kind kind, point_search **opened) {
    return guarded(run, [&](const device_state &device) {
        auto *search = new gpu_search;
        *opened = search;
        const int64_t values = static_cast<int64_t>(points->n) * points->d;
        for (int32_t row = 0; row < points->n; row++)
            search->rows.push_back(row);
        search->row = search->rows.data();
        search->kind = SEARCH_PRODUCTS;
        std::vector<double> centre(static_cast<size_t>(points->d));
        filter_centre(points, centre.data());
        const device_array<double> on_centre(device, centre.data(), points->d);
        search->exact = upload_rows(run, device, points);
        search->rounded = device_array<float>(device, values);
        search->half_norm = device_array<float>(device, points->n);
        search->view = {search->exact.get(), search->rounded.get(), search->half_norm.get(), points->n,
                        points->d,           filter_scale(points)};
        search->side = choose_side(run, device, points->n, points->d);
        search->tile = device_array<float>(device, static_cast<int64_t>(search->side) * search->side);
        launch(device, round_coordinates, std::min(blocks_for(values, int64_t{8} * THREADS), 1U << 20), search->view,
               on_centre.get(), search->rounded.get());
        launch(device, measure_norms, blocks_for(points->n), search->view, search->half_norm.get());
    });
}

} // namespace mixkde
