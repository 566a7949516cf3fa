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
    const int64_t first = static_cast<const char *>(start) - range->start, sent = range->sent;
    if (!copy.get())
        return nullptr;
    if (first + bytes > sent) {
        copy.upload(range->start + sent, first + bytes - sent, sent);
        __atomic_store_n(&range->sent, first + bytes, __ATOMIC_RELAXED);
    }
    return copy.get() + first;
}

void forget_copy(void *copy) {
    delete static_cast<kept_copy *>(copy);
}

} // namespace mixkde
