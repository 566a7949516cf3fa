// Thrust's algorithms on the device's stream. They are in one file, since Thrust is slow to compile.
#ifndef KERNELS_CUDA_THRUST_CUH
#define KERNELS_CUDA_THRUST_CUH

#include "kernels/cuda/device.cuh"

namespace mixkde {

void sort_on_device(const device_state &device, double *keys, int64_t count);
// Replaces each value by the sum up to and with it.
void add_up_on_device(const device_state &device, int32_t *values, int64_t count);

} // namespace mixkde

#endif
