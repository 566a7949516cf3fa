// Weighted places on the device.
#ifndef KERNELS_CUDA_NODES_CUH
#define KERNELS_CUDA_NODES_CUH

#include "kernels/cuda/array.cuh"

namespace mixkde {

struct device_nodes {
    device_array<double> at, offset, weight;
    node_set view;

    device_nodes(const device_state &device, const node_set &nodes)
        : at(device, nodes.at, nodes.count), offset(device, nodes.offset, nodes.count),
          weight(device, nodes.weight, nodes.count), view{nodes.count, at.get(), offset.get(), weight.get()} {}
};

} // namespace mixkde

#endif
