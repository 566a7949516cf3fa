#include "kernels/cuda/thrust.cuh"

#include "kernels/cuda/slots.cuh"

#include <thrust/execution_policy.h>
#include <thrust/scan.h>
#include <thrust/sort.h>

namespace mixkde {
namespace {

auto on_stream(const device_state &device) {
#if THRUST_DEVICE_SYSTEM == THRUST_DEVICE_SYSTEM_CUDA
    return thrust::cuda::par.on(device.stream);
#else
    wait_for(device);
    return thrust::device;
#endif
}

// A radix sort would put -0 before 0, and so reorder equal values.
__global__ void unsign_zeros(double *keys, int64_t count) {
    if (thread_number() < count && keys[thread_number()] == 0)
        keys[thread_number()] = 0;
}

} // namespace

void sort_on_device(const device_state &device, double *keys, int64_t count) {
    thrust::stable_sort(on_stream(device), keys, keys + count);
}

void add_up_on_device(const device_state &device, int32_t *values, int64_t count) {
    thrust::inclusive_scan(on_stream(device), values, values + count, values);
}

mixkde_status sort(const kernel_run *run, double *keys, int32_t *payload, int64_t count) {
    return guarded(run, [&](const device_state &device) {
        const device_array<double> on_keys(device, keys, count);
        const device_array<int32_t> on_payload(device, payload, count);
        launch(device, unsign_zeros, blocks_for(count), on_keys.get(), count);
        if (payload) {
            thrust::stable_sort_by_key(on_stream(device), on_keys.get(), on_keys.get() + count, on_payload.get());
            on_payload.download(device, payload, count);
        } else {
            sort_on_device(device, on_keys.get(), count);
        }
        on_keys.download(device, keys, count);
    });
}

} // namespace mixkde
