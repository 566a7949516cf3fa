// Points on the device, as doubles: a view is widened on its way there.
#ifndef KERNELS_CUDA_POINTS_CUH
#define KERNELS_CUDA_POINTS_CUH

#include "kernels/cuda/array.cuh"

namespace mixkde {

device_array<double> upload_rows(const device_state &device, const point_set *points);

// Coordinate k of point i is at k * count + i, so that a warp with a point on each thread reads whole lines. Null
// `rows` takes the first.
device_array<double> upload_columns(const device_state &device, const point_set *points, const int32_t *rows,
                                    int64_t count);

struct held_points {
    device_array<double> columns; // empty if they do not fit, and then every pass sends them in pieces
    int64_t piece = 0;            // points
    device_array<double> room;    // a pass's own, kept since allocating is slow
    int64_t room_size = 0;
};

} // namespace mixkde

#endif
