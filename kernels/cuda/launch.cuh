// Launching kernels, and what their threads share.
#ifndef KERNELS_CUDA_LAUNCH_CUH
#define KERNELS_CUDA_LAUNCH_CUH

#include "kernels/cuda/device.cuh"

#include <cuda/atomic>

namespace mixkde {

constexpr int THREADS = 256;

// A display's watchdog ends a launch after a few seconds. These keep one to a tenth of that on a slow card: operations
// in double precision, in all and on one thread, and products on the ordinary cores.
constexpr int64_t LAUNCH_OPERATIONS = int64_t{1} << 33, THREAD_OPERATIONS = 1 << 21, LAUNCH_PRODUCTS = int64_t{1} << 37;

// How many items of this cost fit a budget.
inline int64_t fitting(int64_t budget, int64_t each) {
    return std::max<int64_t>(budget / std::max<int64_t>(each, 1), 1);
}

inline unsigned blocks_for(int64_t count, int64_t per_block = THREADS) {
    return static_cast<unsigned>((count + per_block - 1) / per_block);
}

// Every block has THREADS threads.
template <typename... Parameters, typename... Arguments>
void launch(const work_lane &lane, void (*kernel)(Parameters...), dim3 grid, Arguments... arguments) {
    if (grid.x == 0 || grid.y == 0)
        return;
    cudaLaunchConfig_t config = {};
    config.gridDim = grid;
    config.blockDim = dim3(THREADS);
    config.stream = lane.stream;
    check(cudaLaunchKernelEx(&config, kernel, arguments...));
}

__device__ inline int64_t thread_number() {
    return static_cast<int64_t>(blockIdx.x) * THREADS + threadIdx.x;
}

// Of a value that other threads change atomically.
__device__ inline unsigned long long load_relaxed(unsigned long long &value) {
    return cuda::atomic_ref<unsigned long long, cuda::thread_scope_device>(value).load(cuda::memory_order_relaxed);
}

// Combines the block's values along a fixed tree, and gives every thread the result. `room` is shared, of THREADS.
template <typename T, typename Combine> __device__ T block_reduce(T value, T *room, Combine combine) {
    room[threadIdx.x] = value;
    __syncthreads();
    for (unsigned half = THREADS / 16; half > 0; half /= 16) {
        if (threadIdx.x < half)
            for (unsigned other = 1; other < 16; other++)
                room[threadIdx.x] = combine(room[threadIdx.x], room[threadIdx.x + other * half]);
        __syncthreads();
    }
    value = room[0];
    __syncthreads();
    return value;
}

} // namespace mixkde

#endif
