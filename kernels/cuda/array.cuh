// An array in a card's memory.
#ifndef KERNELS_CUDA_ARRAY_CUH
#define KERNELS_CUDA_ARRAY_CUH

#include "kernels/cuda/device.cuh"

#include <utility>

namespace mixkde {

// It is made, filled and freed in the order of the card's first stream, so none of that waits.
template <typename T> class device_array {
  public:
    device_array() = default;
    device_array(const device_state &card, int64_t count)
        : device(&card), size(bytes_of(std::max<int64_t>(count, 1))), items(static_cast<T *>(card.take(size))) {}
    // Empty if `from` is null.
    device_array(const device_state &card, const T *from, int64_t count) : device_array() {
        if (from) {
            *this = device_array(card, count);
            upload(from, count);
        }
    }
    device_array(const device_array &) = delete;
    device_array(device_array &&other) noexcept {
        *this = std::move(other);
    }
    device_array &operator=(const device_array &) = delete;
    device_array &operator=(device_array &&other) noexcept {
        std::swap(device, other.device);
        std::swap(size, other.size);
        std::swap(items, other.items);
        return *this;
    }
    ~device_array() {
        if (items)
            device->give_back(items, size);
    }

    T *get() const {
        return items;
    }
    void fill_with_byte(int byte) const {
        check(cudaMemsetAsync(items, byte, static_cast<size_t>(size), device->stream));
    }
    void upload(const T *from, int64_t count, int64_t first = 0) const {
        device->staging.send(items + first, from, bytes_of(count));
    }
    // They arrive with the next wait for the card, and at the latest when the slot ends. Null `to` takes none.
    void download_later(T *to, int64_t count, int64_t first = 0) const {
        if (to)
            device->staging.fetch(to, items + first, bytes_of(count));
    }
    void download(T *to, int64_t count, int64_t first = 0) const {
        download_later(to, count, first);
        device->staging.finish();
    }
    std::vector<T> fetched(int64_t count, int64_t first = 0) const {
        std::vector<T> values(static_cast<size_t>(count));
        download(values.data(), count, first);
        return values;
    }

  private:
    static int64_t bytes_of(int64_t count) {
        return count * static_cast<int64_t>(sizeof(T));
    }

    const device_state *device = nullptr;
    int64_t size = 0;
    T *items = nullptr;
};

} // namespace mixkde

#endif
