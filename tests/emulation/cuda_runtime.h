// Stands in for CUDA's header, so that the .cu files run on the host, one fiber for each CUDA thread. settings.h has
// the variables that shape the cards. Copies, products and kernel arguments are checked against the current card's
// allocations. Fresh device memory, and shared memory at each block's start, hold NaNs.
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
    constexpr dim3(unsigned across = 1, unsigned down = 1, unsigned deep = 1) : x(across), y(down), z(deep) {}
};
#endif

enum cudaError_t {
    cudaSuccess,
    cudaErrorInvalidValue,
    cudaErrorMemoryAllocation,
    cudaErrorInvalidConfiguration,
    cudaErrorNoDevice,
    cudaErrorNoKernelImageForDevice,
    cudaErrorLaunchTimeout,
    cudaErrorUnsupportedPtxVersion,
    cudaErrorInsufficientDriver
};
enum cudaMemcpyKind { cudaMemcpyHostToDevice, cudaMemcpyDeviceToHost };
enum cudaDeviceAttr { cudaDevAttrMultiProcessorCount };
enum cudaMemAllocationType { cudaMemAllocationTypePinned = 1 };
enum cudaMemLocationType { cudaMemLocationTypeDevice = 1 };
enum cudaMemPoolAttr { cudaMemPoolAttrReleaseThreshold };
enum { cudaEventDisableTiming = 2 };
using cudaStream_t = struct emulated_stream *;
using cudaEvent_t = struct emulated_event *;
using cudaMemPool_t = struct emulated_pool *;

struct cudaMemPoolProps {
    cudaMemAllocationType allocType;
    struct {
        cudaMemLocationType type;
        int id;
    } location;
};

struct cudaDeviceProp {
    char name[256];
    int major, minor;
    size_t totalGlobalMem;
};

struct cudaLaunchConfig_t {
    dim3 gridDim, blockDim;
    cudaStream_t stream;
};

namespace emulation {

// The module's only thread-local variable but for shared memory, so that all the rest can be poisoned.
struct host_thread {
    struct block_runner *runner;
    int card;
    unsigned long long byte_products, exponentials;
};
extern __thread host_thread here;

__attribute__((const)) dim3 thread_index();
__attribute__((const)) dim3 block_index();
// Under `shuffle`, other threads get a turn before an atomic operation, as they may on a device.
void let_others_in();

// False if the word is an address of host memory, or of another card's.
bool may_reach_kernel(uintptr_t word);
cudaError_t queue_grid(const cudaLaunchConfig_t &config, std::function<void()> thread);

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

#define CUDART_VERSION 13000
#define threadIdx emulation::thread_index()
#define blockIdx emulation::block_index()
extern dim3 gridDim;

// NOLINTBEGIN(bugprone-reserved-identifier): the names are CUDA's
#undef __global__
#undef __host__
#undef __device__
#undef __shared__
#define __global__
#define __host__
#define __device__
#define __shared__ static __thread

int __syncthreads_or(int vote);
inline void __syncthreads() {
    __syncthreads_or(0);
}

template <typename To, typename From> To same_bits(From from) {
    To to{};
    std::memcpy(&to, &from, sizeof to);
    return to;
}
inline unsigned __float_as_uint(float value) {
    return same_bits<unsigned>(value);
}
inline float __uint_as_float(unsigned bits) {
    return same_bits<float>(bits);
}
inline long long __double_as_longlong(double value) {
    return same_bits<long long>(value);
}
inline double __longlong_as_double(long long bits) {
    return same_bits<double>(bits);
}

inline int __dp4a(int a, int b, int sum) {
#ifndef __SANITIZE_THREAD__
    emulation::here.byte_products += 4;
#endif
#pragma GCC unroll 4
    for (int shift = 0; shift < 32; shift += 8)
        sum += static_cast<signed char>(a >> shift) * static_cast<signed char>(b >> shift);
    return sum;
}
// NOLINTEND(bugprone-reserved-identifier)

inline unsigned long long atomicAdd(unsigned long long *address, unsigned long long value) {
    emulation::let_others_in();
    return __atomic_fetch_add(address, value, __ATOMIC_RELAXED);
}

inline unsigned long long atomicMin(unsigned long long *address, unsigned long long value) {
    emulation::let_others_in();
    unsigned long long held = __atomic_load_n(address, __ATOMIC_RELAXED);
    while (!__atomic_compare_exchange_n(address, &held, value < held ? value : held, true, __ATOMIC_RELAXED,
                                        __ATOMIC_RELAXED)) {
    }
    return held;
}

const char *cudaGetErrorString(cudaError_t error);
cudaError_t cudaGetLastError();
cudaError_t cudaDriverGetVersion(int *version);
cudaError_t cudaGetDeviceCount(int *count);
extern "C" cudaError_t cudaGetDevice(int *ordinal);
extern "C" cudaError_t cudaSetDevice(int ordinal);
cudaError_t cudaGetDeviceProperties(cudaDeviceProp *facts, int ordinal);
cudaError_t cudaDeviceGetAttribute(int *value, cudaDeviceAttr attribute, int ordinal);

cudaError_t cudaMalloc(void **memory, size_t bytes);
cudaError_t cudaFree(void *memory);
cudaError_t cudaMemPoolCreate(cudaMemPool_t *pool, const cudaMemPoolProps *wanted);
cudaError_t cudaMemPoolSetAttribute(cudaMemPool_t pool, cudaMemPoolAttr attribute, void *value);
cudaError_t cudaMemPoolDestroy(cudaMemPool_t pool);
cudaError_t cudaMallocFromPoolAsync(void **memory, size_t bytes, cudaMemPool_t pool, cudaStream_t stream);
cudaError_t cudaFreeAsync(void *memory, cudaStream_t stream);
cudaError_t cudaMallocHost(void **memory, size_t bytes);
cudaError_t cudaFreeHost(void *memory);
cudaError_t cudaMemsetAsync(void *memory, int byte, size_t bytes, cudaStream_t stream);
cudaError_t cudaMemGetInfo(size_t *free_bytes, size_t *all_bytes);
// The host's side must be pinned, since a card would wait for any other.
cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind, cudaStream_t stream);

cudaError_t cudaStreamCreate(cudaStream_t *stream);
cudaError_t cudaStreamDestroy(cudaStream_t stream);
cudaError_t cudaStreamSynchronize(cudaStream_t stream);
cudaError_t cudaEventCreateWithFlags(cudaEvent_t *event, unsigned flags);
cudaError_t cudaEventDestroy(cudaEvent_t event);
cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream);
cudaError_t cudaEventSynchronize(cudaEvent_t event);

template <typename... Parameters, typename... Arguments>
cudaError_t cudaLaunchKernelEx(const cudaLaunchConfig_t *config, void (*kernel)(Parameters...),
                               Arguments... arguments) {
    if (!(emulation::holds_no_host_pointer(arguments) && ...))
        return cudaErrorInvalidValue;
    return emulation::queue_grid(*config, [=] { kernel(arguments...); });
}

#endif
