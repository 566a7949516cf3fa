#include "kernels/cuda/kept.cuh"

namespace mixkde {

using kept_copy = device_array<char>; // empty where there was no room

const void *kept_on_card(const kernel_run *run, const device_state &device, const void *start, int64_t bytes) {
    kept_range *range = kept_range_of(run, start, bytes);
    if (!range)
        return nullptr;
    if (!range->copy) // half of the free memory is left for the passes
        range->copy = range->bytes <= device.free_bytes() / 2 ? new kept_copy(device, range->bytes) : new kept_copy;
    const kept_copy &copy = *static_cast<kept_copy *>(range->copy);
    const int64_t first = static_cast<const char *>(start) - range->start, each = piece_bytes(range);
    const uint64_t unsent = unsent_pieces(range, start, bytes);
    if (!copy.get())
        return nullptr;
    for (int piece = 0, end = 0; piece < 64; piece = ++end) { // neighbours go together
        while (end < 64 && unsent >> end & 1)
            end++;
        if (end > piece)
            copy.upload(range->start + piece * each, std::min(end * each, range->bytes) - piece * each, piece * each);
    }
    __atomic_fetch_or(&range->sent, unsent, __ATOMIC_RELAXED);
    return copy.get() + first;
}

void forget_copy(void *copy) {
    delete static_cast<kept_copy *>(copy);
}

} // namespace mixkde
