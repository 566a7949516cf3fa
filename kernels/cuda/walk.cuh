// The walk of a k-d tree, with a thread for each query, in double precision and by the one formula.
#ifndef KERNELS_CUDA_WALK_CUH
#define KERNELS_CUDA_WALK_CUH

#include "kernels/cuda/lists.cuh"

namespace mixkde {

// All on the device. With null components, each point is one.
struct walk_view {
    space_tree tree;
    const int32_t *component;
    unsigned long long *bound; // per component, the bits of the squared length of a way out; may be null
};

class tree_walker {
  public:
    // `depth` is the tree's, and `width` that of the lists.
    tree_walker(const kernel_run *run, const device_state &device, const walk_view &walked, int32_t depth,
                int32_t width, int64_t queries);

    // Fills the first lists, for at most `batch` queries: from the host's array, or with null for a range.
    void walk(const device_state &device, const int32_t *queries, position_range range) const;

    const int64_t batch;
    const device_lists found;

  private:
    const walk_view view;
    const int32_t steps;
    const device_array<int32_t> positions, stacks, heights;
    const device_array<unsigned long long> unfinished;
};

} // namespace mixkde

#endif
