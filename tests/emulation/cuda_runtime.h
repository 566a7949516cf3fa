// Stands in for CUDA's header, so that the .cu files run on the host, one fiber for each CUDA thread.
//   MIXKDE_EMULATE_ORDER   forward, reverse or shuffle: the order of blocks, and of threads between barriers
//   MIXKDE_EMULATE_MEMORY  the device's size in bytes
// Device allocations are tracked, and copies, products and kernel arguments
// are checked against them. Fresh device memory, and shared memory at each block's start, hold NaNs.
#ifndef TESTS_EMULATION_CUDA_RUNTIME_H
#define TESTS_EMULATION_CUDA_RUNTIME_H

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <type_traits>

#if __has_include(<vector_types.h>) // a toolkit's Thrust needs its vector types
#include <vector_types.h>
#else
struct dim3 {
    unsigned x, y, z;
    dim3(unsigned across = 1, unsigned down = 1, unsigned deep = 1) : x(across), y(down), z(deep) {}
};
#endif

// NOLINTBEGIN(bugprone-reserved-identifier): the names are CUDA's
#undef __global__
#undef __host__
#undef __device__
#undef __shared__
#define __global__
#define __host__
#define __device__
#define __shared__ static __attribute__((section("emulated_shared")))

#define CUDART_VERSION 13000

extern dim3 threadIdx, blockIdx, gridDim;

int __syncthreads_or(int vote);
inline void __syncthreads() {
    __syncthreads_or(0);
}

inline unsigned __float_as_uint(float value) {
    unsigned bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    return bits;
}

inline float __uint_as_float(unsigned bits) {
    float value = 0;
    std::memcpy(&value, &bits, sizeof value);
    return value;
}

inline int __dp4a(int a, int b, int sum) {
    for (int shift = 0; shift < 32; shift += 8)
        sum += static_cast<signed char>(a >> shift) * static_cast<signed char>(b >> shift);
    return sum;
}
// NOLINTEND(bugprone-reserved-identifier)

// Under `shuffle`, other threads get a turn first, as they may on a device.
unsigned long long atomicMin(unsigned long long *address, unsigned long long value);
unsigned long long atomicAdd(unsigned long long *address, unsigned long long value);

enum cudaError_t { cudaSuccess, cudaErrorInvalidValue, cudaErrorMemoryAllocation, cudaErrorInvalidConfiguration };
enum cudaMemcpyKind { cudaMemcpyHostToDevice, cudaMemcpyDeviceToHost };
using cudaStream_t = void *;

struct cudaDeviceProp {
    char name[256];
    int major, minor;
    size_t totalGlobalMem;
};

struct cudaLaunchConfig_t {
    dim3 gridDim, blockDim;
    cudaStream_t stream;
};

const char *cudaGetErrorString(cudaError_t error);
cudaError_t cudaGetDeviceProperties(cudaDeviceProp *facts, int ordinal);
cudaError_t cudaMalloc(void **memory, size_t bytes);
cudaError_t cudaFree(void *memory);
cudaError_t cudaMemGetInfo(size_t *free_bytes, size_t *all_bytes);
cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind, cudaStream_t stream);

inline cudaError_t cudaGetDeviceCount(int *count) {
    *count = 1;
    return cudaSuccess;
}
inline cudaError_t cudaSetDevice(int ordinal) {
    return ordinal == 0 ? cudaSuccess : cudaErrorInvalidValue;
}
inline cudaError_t cudaGetLastError() {
    return cudaSuccess;
}
inline cudaError_t cudaStreamCreate(cudaStream_t *stream) {
    return cudaSuccess;
}
inline cudaError_t cudaStreamDestroy(cudaStream_t stream) {
    return cudaSuccess;
}
inline cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
    return cudaSuccess;
}

namespace emulation {

bool on_device(const void *start, size_t bytes);
// False if the word is an address of host memory.
bool may_reach_kernel(uintptr_t word);
cudaError_t run_grid(const cudaLaunchConfig_t &config, const std::function<void()> &thread);

// Looks at every word, so that pointers inside structs are checked too.
template <typename T> bool holds_no_host_pointer(T argument) {
    uintptr_t words[sizeof(T) / sizeof(uintptr_t) + 1] = {};
#if __has_builtin(__builtin_clear_padding)
    __builtin_clear_padding(&argument);
#endif
    std::memcpy(words, &argument, sizeof argument); // NOLINT(bugprone-sizeof-expression): T may be a pointer
    bool clean = true;
    for (const uintptr_t word : words)
        clean = clean && may_reach_kernel(word);
    return clean;
}

} // namespace emulation

template <typename... Parameters, typename... Arguments>
cudaError_t cudaLaunchKernelEx(const cudaLaunchConfig_t *config, void (*kernel)(Parameters...),
                               Arguments... arguments) {
    if (!(emulation::holds_no_host_pointer(arguments) && ...))
        return cudaErrorInvalidValue;
    return emulation::run_grid(*config, [&] { kernel(arguments...); });
}

#endif
