// A pass's inputs, from the card's copy of a kept_range where there is one.
#ifndef KERNELS_CUDA_KEPT_CUH
#define KERNELS_CUDA_KEPT_CUH

#include "kernels/cuda/array.cuh"

namespace mixkde {

// Sends what the copy lacks of these bytes. Null if they are not kept, or if the card has no room to keep them.
const void *kept_on_card(const kernel_run *run, const device_state &device, const void *start, int64_t bytes);
void forget_copy(void *copy);

// Null if `from` is.
template <typename T> class device_input {
  public:
    device_input(const kernel_run *run, const device_state &device, const T *from, int64_t count)
        : items(static_cast<const T *>(kept_on_card(run, device, from, count * static_cast<int64_t>(sizeof(T))))),
          sent(device, items ? nullptr : from, count) {}

    const T *get() const {
        return items ? items : sent.get();
    }

  private:
    const T *items;
    device_array<T> sent;
};

struct device_nodes {
    device_input<double> at, offset, weight;
    node_set view;

    device_nodes(const kernel_run *run, const device_state &device, const node_set &nodes)
        : at(run, device, nodes.at, nodes.count), offset(run, device, nodes.offset, nodes.count),
          weight(run, device, nodes.weight, nodes.count), view{nodes.count, at.get(), offset.get(), weight.get()} {}
};

} // namespace mixkde

#endif
