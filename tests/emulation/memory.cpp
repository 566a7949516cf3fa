// The emulated cards' memory.
#include "settings.h"

#include <cstdlib>
#include <map>
#include <sys/mman.h>
#include <unistd.h>

using namespace emulation;

namespace {

struct allocation {
    size_t bytes;
    int card;
};

std::map<uintptr_t, allocation> allocations;
std::map<int, size_t> used_bytes;

} // namespace

bool emulation::on_card(const void *start, size_t bytes) {
    const auto address = reinterpret_cast<uintptr_t>(start);
    auto found = allocations.upper_bound(address);
    return found != allocations.begin() &&
           (--found, address + bytes <= found->first + found->second.bytes && found->second.card == here.card);
}

// Small counts and most doubles are no mapped address. A pair of 32-bit counts could be one only by a rare accident.
bool emulation::may_reach_kernel(uintptr_t word) {
    const locked held(lock);
    const auto page = static_cast<uintptr_t>(sysconf(_SC_PAGESIZE));
    unsigned char resident = 0;
    char *address = reinterpret_cast<char *>(word); // NOLINT(performance-no-int-to-ptr)
    return word < uintptr_t{0x5000} << 32 || word >> 56 || on_card(address, 0) ||
           mincore(address - word % page, 1, &resident) != 0;
}

cudaError_t cudaMemGetInfo(size_t *free_bytes, size_t *all_bytes) {
    const locked held(lock);
    *all_bytes = card_bytes();
    *free_bytes = *all_bytes - std::min(used_bytes[here.card], *all_bytes);
    return cudaSuccess;
}

cudaError_t cudaMalloc(void **memory, size_t bytes) {
    const locked held(lock);
    void *fresh = nullptr;
    if (is_faulty("memory") || used_bytes[here.card] + bytes > card_bytes() || posix_memalign(&fresh, 256, bytes) != 0)
        return cudaErrorMemoryAllocation;
    *memory = std::memset(fresh, 0xFF, bytes);
    allocations[reinterpret_cast<uintptr_t>(fresh)] = {bytes, here.card};
    add_count("allocations", 1);
    raise_count("most_bytes_held", used_bytes[here.card] += bytes);
    return cudaSuccess;
}

cudaError_t cudaFree(void *memory) {
    const locked held(lock);
    const auto found = allocations.find(reinterpret_cast<uintptr_t>(memory));
    if (found == allocations.end())
        return memory ? cudaErrorInvalidValue : cudaSuccess;
    if (found->second.card != here.card) // it would start a context on the current card
        std::abort();
    finish_all_streams();
    used_bytes[here.card] -= found->second.bytes;
    allocations.erase(found);
    std::free(memory);
    return cudaSuccess;
}

cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind, cudaStream_t stream) {
    const locked held(lock);
    const bool up = kind == cudaMemcpyHostToDevice;
    if (!bytes)
        return cudaSuccess;
    if (!on_card(up ? to : from, bytes) || on_card(up ? from : to, 1))
        return cudaErrorInvalidValue;
    add_count(up ? "bytes_uploaded" : "bytes_downloaded", bytes);
    return queue(stream, [=] { std::memcpy(to, from, bytes); });
}
