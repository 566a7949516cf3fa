#include "kernels/cuda/thrust.cuh"

#include "kernels/cuda/slots.cuh"

#include <thrust/execution_policy.h>
#include <thrust/scan.h>
#include <thrust/sort.h>

namespace mixkde {
namespace {

// Thrust's scratch comes from the card's pool too.
struct pooled_allocator {
    using value_type = char;
    const device_state *device;

    char *allocate(std::ptrdiff_t bytes) const {
        return static_cast<char *>(device->take(bytes));
    }
    void deallocate(char *memory, size_t bytes) const {
        device->give_back(memory, static_cast<int64_t>(bytes));
    }
};

auto on_stream(const device_state &device) {
#if THRUST_DEVICE_SYSTEM == THRUST_DEVICE_SYSTEM_CUDA
    return thrust::cuda::par(pooled_allocator{&device}).on(device.stream);
#else
    device.staging.finish();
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
            on_payload.download_later(payload, count);
        } else {
            sort_on_device(device, on_keys.get(), count);
        }
        on_keys.download_later(keys, count);
    });
}

} // namespace mixkde
