// Lists of neighbours on the device.
#ifndef KERNELS_CUDA_LISTS_CUH
#define KERNELS_CUDA_LISTS_CUH

#include "kernels/cuda/array.cuh"
#include "kernels/lists.h"

namespace mixkde {

struct device_lists {
    device_array<int32_t> position;
    device_array<double> squared, floor;
    neighbour_lists view;

    device_lists(const device_state &device, int64_t count, int32_t width)
        : position(device, count * width), squared(device, count * width),
          floor(device, count), view{width, position.get(), squared.get(), floor.get()} {}

    // To the lists from `first` on, which are as wide.
    void download_later(const neighbour_lists &to, int64_t first, int64_t count) const {
        position.download_later(to.position + first * view.width, count * view.width);
        squared.download_later(to.squared + first * view.width, count * view.width);
        floor.download_later(to.floor + first, count);
    }

    // To the lists of these positions, which may be wider.
    void scatter(const neighbour_lists &to, const int32_t *positions, int64_t count) const {
        const int64_t width = view.width;
        const std::vector<int32_t> others = position.fetched(count * width);
        const std::vector<double> lengths = squared.fetched(count * width), floors = floor.fetched(count);
        for (int64_t query = 0; query < count; query++) {
            const list_view list = list_of(&to, positions[query], to.width, nullptr);
            list_clear(&to, positions[query]);
            std::copy_n(others.begin() + query * width, width, list.position);
            std::copy_n(lengths.begin() + query * width, width, list.squared);
            to.floor[positions[query]] = floors[query];
        }
    }
};

} // namespace mixkde

#endif
