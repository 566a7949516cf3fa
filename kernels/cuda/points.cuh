// Points on the device, as doubles. They cross the bus in the type that they are stored in, and only once if they are
// kept. The card widens and scales them.
#ifndef KERNELS_CUDA_POINTS_CUH
#define KERNELS_CUDA_POINTS_CUH

#include "kernels/cuda/array.cuh"

namespace mixkde {

// Coordinate k of point i is at k * count + i, so that a warp with a point on each thread reads whole lines.
struct column_view {
    const double *columns;
    int64_t count;
    int32_t d;
};

struct point_columns {
    device_array<double> values;
    column_view view;

    // Of a range of `rows`, or with null of the points themselves.
    point_columns(const kernel_run *run, const device_state &device, const point_set *points, const int32_t *rows,
                  int64_t first, int64_t count);
};

// How many points to take at a time, for a launch that spends so many operations on each of their coordinates.
int64_t piece_points(const kernel_run *run, const device_state &device, int64_t d, int64_t operations);

device_array<double> upload_rows(const kernel_run *run, const device_state &device, const point_set *points);

} // namespace mixkde

#endif
