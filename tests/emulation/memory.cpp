// The emulated cards' memory.
#include "settings.h"

#include <cstdlib>
#include <map>
#include <sys/mman.h>
#include <unistd.h>

struct emulated_pool {
    int card;
};

using namespace emulation;

namespace {

struct allocation {
    size_t bytes;
    int card;
};

constexpr int PINNED = -1; // in place of a card

std::map<uintptr_t, allocation> allocations;
std::map<int, size_t> used_bytes;

bool lies_in(int card, const void *start, size_t bytes) {
    const auto address = reinterpret_cast<uintptr_t>(start);
    auto found = allocations.upper_bound(address);
    return found != allocations.begin() &&
           (--found, address + bytes <= found->first + found->second.bytes && found->second.card == card);
}

cudaError_t allocate(int card, void **memory, size_t bytes) {
    if (posix_memalign(memory, 256, bytes) != 0)
        return cudaErrorMemoryAllocation;
    allocations[reinterpret_cast<uintptr_t>(*memory)] = {bytes, card};
    used_bytes[card] += bytes;
    return cudaSuccess;
}

void disown(int card, const void *memory) {
    const auto found = allocations.find(reinterpret_cast<uintptr_t>(memory));
    if (found == allocations.end() || found->second.card != card) // another card's would start a context on this one
        std::abort();
    used_bytes[card] -= found->second.bytes;
    allocations.erase(found);
}

} // namespace

bool emulation::on_card(const void *start, size_t bytes) {
    return lies_in(here.card, start, bytes);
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

cudaError_t cudaMemPoolCreate(cudaMemPool_t *pool, const cudaMemPoolProps *wanted) {
    const locked held(lock);
    if (is_faulty("pools") || wanted->allocType != cudaMemAllocationTypePinned ||
        wanted->location.type != cudaMemLocationTypeDevice)
        return cudaErrorInvalidValue;
    *pool = new emulated_pool{wanted->location.id};
    return cudaSuccess;
}

cudaError_t cudaMemPoolSetAttribute(cudaMemPool_t pool, cudaMemPoolAttr attribute, void *value) {
    return cudaSuccess;
}

cudaError_t cudaMemPoolDestroy(cudaMemPool_t pool) {
    delete pool;
    return cudaSuccess;
}

cudaError_t cudaMalloc(void **memory, size_t bytes) {
    const locked held(lock);
    if (is_faulty("memory") || used_bytes[here.card] + bytes > card_bytes() ||
        allocate(here.card, memory, bytes) != cudaSuccess)
        return cudaErrorMemoryAllocation;
    std::memset(*memory, 0xFF, bytes);
    return cudaSuccess;
}

cudaError_t cudaFree(void *memory) {
    const locked held(lock);
    finish_all_streams();
    disown(here.card, memory);
    std::free(memory);
    return cudaSuccess;
}

// Nothing is reused, so that each array has its own bounds and its own NaNs.
cudaError_t cudaMallocFromPoolAsync(void **memory, size_t bytes, cudaMemPool_t pool, cudaStream_t stream) {
    return pool->card == here.card ? cudaMalloc(memory, bytes) : cudaErrorInvalidValue;
}

cudaError_t cudaFreeAsync(void *memory, cudaStream_t stream) {
    const locked held(lock);
    disown(here.card, memory);
    return queue(stream, [memory] { std::free(memory); });
}

cudaError_t cudaMallocHost(void **memory, size_t bytes) {
    const locked held(lock);
    return allocate(PINNED, memory, bytes);
}

cudaError_t cudaFreeHost(void *memory) {
    const locked held(lock);
    disown(PINNED, memory);
    std::free(memory);
    return cudaSuccess;
}

cudaError_t cudaMemsetAsync(void *memory, int byte, size_t bytes, cudaStream_t stream) {
    const locked held(lock);
    return on_card(memory, bytes) ? queue(stream, [=] { std::memset(memory, byte, bytes); }) : cudaErrorInvalidValue;
}

cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind, cudaStream_t stream) {
    const locked held(lock);
    const bool up = kind == cudaMemcpyHostToDevice;
    if (!bytes)
        return cudaSuccess;
    if (!on_card(up ? to : from, bytes) || !lies_in(PINNED, up ? from : to, bytes))
        return cudaErrorInvalidValue;
    add_count(up ? "bytes_uploaded" : "bytes_downloaded", bytes);
    return queue(stream, [=] { std::memcpy(to, from, bytes); });
}
