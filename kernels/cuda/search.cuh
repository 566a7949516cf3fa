// A neighbour search on the device. The points stay there from the first pass to the last round, in their rows' order.
// cuBLAS fills one tile of single-precision products at a time; filter.h has the arithmetic that makes them safe.
#ifndef KERNELS_CUDA_SEARCH_CUH
#define KERNELS_CUDA_SEARCH_CUH

#include "kernels/cuda/lists.cuh"
#include "kernels/cuda/slots.cuh"
#include "kernels/filter.h"

#include <vector>

namespace mixkde {

// What kernels see of the points.
struct point_view {
    const double *exact;
    const float *rounded, *half_norm;
    int32_t n, d;
    double scale;
};

// The products of the points first_row + r and first_column + c are at r * columns + c.
struct tile_view {
    const float *products;
    int32_t first_row, rows, first_column, columns;
};

struct gpu_search : device_search {
    std::vector<int32_t> rows;
    device_array<double> exact;
    device_array<float> rounded, half_norm, tile;
    point_view view{};
    int32_t side = 0; // of a tile

    // `row_points` holds the tile's rounded rows.
    tile_view multiply(const device_state &device, const float *row_points, int32_t first_row, int32_t count,
                       int32_t first_column, int32_t columns) const;
};

__device__ inline double exact_distance(const point_view &points, int64_t a, int64_t b) {
    return squared_distance(points.exact + a * points.d, points.exact + b * points.d, points.d);
}

} // namespace mixkde

#endif
