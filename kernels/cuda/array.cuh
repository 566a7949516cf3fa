// An array in a card's memory.
#ifndef KERNELS_CUDA_ARRAY_CUH
#define KERNELS_CUDA_ARRAY_CUH

#include "kernels/cuda/device.cuh"

#include <utility>

namespace mixkde {

// It waits for the device's stream.
template <typename T>
void copy_values(const device_state &device, T *to, const T *from, int64_t count, cudaMemcpyKind kind) {
    if (count)
        check(cudaMemcpyAsync(to, from, static_cast<size_t>(count) * sizeof(T), kind, device.stream));
    wait_for(device);
}

// On the card that is current when it is made.
template <typename T> class device_array {
  public:
    device_array() = default;
    explicit device_array(int64_t count) {
        check(cudaGetDevice(&ordinal));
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
        *this = std::move(other);
    }
    device_array &operator=(const device_array &) = delete;
    device_array &operator=(device_array &&other) noexcept {
        std::swap(items, other.items);
        std::swap(ordinal, other.ordinal);
        return *this;
    }
    ~device_array() {
        if (!items)
            return;
        const card_scope scope(ordinal);
        cudaFree(items);
    }

    T *get() const {
        return items;
    }
    void upload(const device_state &device, const T *from, int64_t count, int64_t first = 0) const {
        copy_values(device, items + first, from, count, cudaMemcpyHostToDevice);
    }
    void download(const device_state &device, T *to, int64_t count, int64_t first = 0) const {
        copy_values(device, to, items + first, count, cudaMemcpyDeviceToHost);
    }
    std::vector<T> fetched(const device_state &device, int64_t count, int64_t first = 0) const {
        std::vector<T> values(static_cast<size_t>(count));
        download(device, values.data(), count, first);
        return values;
    }

  private:
    T *items = nullptr;
    int ordinal = 0;
};

} // namespace mixkde

#endif
