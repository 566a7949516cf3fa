// The device's state, its memory, and checked launches. Failures are thrown here, and become a status at each slot.
#ifndef KERNELS_CUDA_DEVICE_CUH
#define KERNELS_CUDA_DEVICE_CUH

#include "kernels/backend.h"

#include <cublas_v2.h>
#include <cuda/atomic>
#include <cuda_runtime.h>

#include <algorithm>
#include <cstdio>
#include <exception>
#include <new>
#include <utility>
#include <vector>

namespace mixkde {

constexpr int THREADS = 256;

struct device_state {
    int ordinal = 0;
    cudaStream_t stream = nullptr;
    cublasHandle_t blas = nullptr;
    char failure[DEVICE_TEXT_BYTES] = "";
};

struct device_error {
    mixkde_status status;
    const char *cause;
};

inline void check(cudaError_t result) {
    if (result != cudaSuccess)
        throw device_error{result == cudaErrorMemoryAllocation ? MIXKDE_ERR_MEMORY : MIXKDE_ERR_DEVICE,
                           cudaGetErrorString(result)};
}

inline void check(cublasStatus_t result) {
    if (result != CUBLAS_STATUS_SUCCESS)
        throw device_error{result == CUBLAS_STATUS_ALLOC_FAILED ? MIXKDE_ERR_MEMORY : MIXKDE_ERR_DEVICE,
                           cublasGetStatusString(result)};
}

inline void advance(const kernel_run *run, double fraction) {
    if (run_advance(run, fraction) != MIXKDE_OK)
        throw device_error{MIXKDE_ERR_CANCELLED, ""};
}

template <typename Work> mixkde_status guarded(device_state &device, Work work) {
    device_error error{MIXKDE_ERR_DEVICE, ""};
    try {
        check(cudaSetDevice(device.ordinal));
        work(device);
        return MIXKDE_OK;
    } catch (const device_error &thrown) {
        error = thrown;
    } catch (const std::bad_alloc &) {
        error = {MIXKDE_ERR_MEMORY, "out of memory"};
    } catch (const std::exception &thrown) { // from Thrust
        std::snprintf(device.failure, sizeof device.failure, "%s", thrown.what());
        return MIXKDE_ERR_DEVICE;
    }
    std::snprintf(device.failure, sizeof device.failure, "%s", error.cause);
    cudaGetLastError(); // a failed allocation must not fail the next call
    return error.status;
}

template <typename Work> mixkde_status guarded(const kernel_run *run, Work work) {
    return guarded(*static_cast<device_state *>(run->device), work);
}

// Copies wait for the device's stream, so they are the only points at which the host does.
template <typename T> class device_array {
  public:
    device_array() = default;
    explicit device_array(int64_t count) {
        check(cudaMalloc(reinterpret_cast<void **>(&items),
                         static_cast<size_t>(std::max<int64_t>(count, 1)) * sizeof(T)));
    }
    // Empty if `from` is null.
    device_array(const device_state &device, const T *from, int64_t count) : device_array() {
        if (from) {
            *this = device_array(count);
            upload(device, from, count);
        }
    }
    device_array(const device_array &) = delete;
    device_array(device_array &&other) noexcept {
        std::swap(items, other.items);
    }
    device_array &operator=(const device_array &) = delete;
    device_array &operator=(device_array &&other) noexcept {
        std::swap(items, other.items);
        return *this;
    }
    ~device_array() {
        cudaFree(items);
    }

    T *get() const {
        return items;
    }
    void upload(const device_state &device, const T *from, int64_t count, int64_t first = 0) const {
        copy(device, items + first, from, count, cudaMemcpyHostToDevice);
    }
    void download(const device_state &device, T *to, int64_t count) const {
        copy(device, to, items, count, cudaMemcpyDeviceToHost);
    }

  private:
    static void copy(const device_state &device, T *to, const T *from, int64_t count, cudaMemcpyKind kind) {
        check(cudaMemcpyAsync(to, from, static_cast<size_t>(count) * sizeof(T), kind, device.stream));
        check(cudaStreamSynchronize(device.stream));
    }
    T *items = nullptr;
};

// The device holds doubles, so a view is widened on its way there.
inline device_array<double> upload_points(const device_state &device, const point_set *points) {
    const int64_t n = points->n, d = points->d, step = std::min(n, (1 << 20) / d + 1);
    if (points->x)
        return {device, points->x, n * d};
    device_array<double> values(n * d);
    std::vector<double> room(static_cast<size_t>(step * d));
    for (int64_t first = 0; first < n; first += step) {
        const int64_t count = std::min(step, n - first);
        for (int64_t i = 0; i < count; i++)
            copy_point(points, first + i, room.data() + i * d);
        values.upload(device, room.data(), count * d, first * d);
    }
    return values;
}

inline unsigned blocks_for(int64_t count, int64_t per_block = THREADS) {
    return static_cast<unsigned>((count + per_block - 1) / per_block);
}

// Every block has THREADS threads.
template <typename... Parameters, typename... Arguments>
void launch(const device_state &device, void (*kernel)(Parameters...), dim3 grid, Arguments... arguments) {
    if (grid.x == 0 || grid.y == 0)
        return;
    cudaLaunchConfig_t config = {};
    config.gridDim = grid;
    config.blockDim = dim3(THREADS);
    config.stream = device.stream;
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
