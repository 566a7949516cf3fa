// The emulated device's memory.
#include "cuda_runtime.h"

#include <cstdlib>
#include <map>
#include <mutex>
#include <sys/mman.h>
#include <unistd.h>

namespace {

std::mutex lock;
std::map<uintptr_t, size_t> allocations;
size_t used_bytes = 0;

size_t device_bytes() {
    const char *text = std::getenv("MIXKDE_EMULATE_MEMORY");
    return text ? std::strtoull(text, nullptr, 10) : size_t{4} << 30;
}

} // namespace

bool emulation::on_device(const void *start, size_t bytes) {
    const std::lock_guard<std::mutex> held(lock);
    const auto address = reinterpret_cast<uintptr_t>(start);
    auto found = allocations.upper_bound(address);
    return found != allocations.begin() && (--found, address + bytes <= found->first + found->second);
}

// Small counts and most doubles are no mapped address. A pair of 32-bit counts could be one only by a rare accident.
bool emulation::may_reach_kernel(uintptr_t word) {
    const auto page = static_cast<uintptr_t>(sysconf(_SC_PAGESIZE));
    unsigned char resident = 0;
    char *address = reinterpret_cast<char *>(word); // NOLINT(performance-no-int-to-ptr)
    return word < uintptr_t{0x5000} << 32 || on_device(address, 0) || mincore(address - word % page, 1, &resident) != 0;
}

const char *cudaGetErrorString(cudaError_t error) {
    static const char *const texts[] = {"no error", "host and device memory were mixed up", "out of memory",
                                        "the launch is too large"};
    return texts[error];
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp *facts, int ordinal) {
    *facts = {"emulated on the host", 0, 0, device_bytes()};
    return cudaSuccess;
}

cudaError_t cudaMemGetInfo(size_t *free_bytes, size_t *all_bytes) {
    const std::lock_guard<std::mutex> held(lock);
    *all_bytes = device_bytes();
    *free_bytes = *all_bytes - used_bytes;
    return cudaSuccess;
}

cudaError_t cudaMalloc(void **memory, size_t bytes) {
    const std::lock_guard<std::mutex> held(lock);
    void *fresh = used_bytes + bytes <= device_bytes() ? std::malloc(bytes) : nullptr;
    if (!fresh)
        return cudaErrorMemoryAllocation;
    *memory = std::memset(fresh, 0xFF, bytes);
    allocations[reinterpret_cast<uintptr_t>(fresh)] = bytes;
    used_bytes += bytes;
    return cudaSuccess;
}

cudaError_t cudaFree(void *memory) {
    const std::lock_guard<std::mutex> held(lock);
    const auto found = allocations.find(reinterpret_cast<uintptr_t>(memory));
    if (found == allocations.end())
        return memory ? cudaErrorInvalidValue : cudaSuccess;
    used_bytes -= found->second;
    allocations.erase(found);
    std::free(memory);
    return cudaSuccess;
}

cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind, cudaStream_t stream) {
    const bool up = kind == cudaMemcpyHostToDevice;
    if (bytes && (!emulation::on_device(up ? to : from, bytes) || emulation::on_device(up ? from : to, 1)))
        return cudaErrorInvalidValue;
    if (bytes)
        std::memcpy(to, from, bytes);
    return cudaSuccess;
}
