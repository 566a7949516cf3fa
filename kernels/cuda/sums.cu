// Kernel sums for densities and cross-validation, and the moments that compress a sample. Every sum has a fixed order.
#include "kernels/cuda/slots.cuh"

namespace mixkde {
namespace {

constexpr int64_t RUN_LENGTH = 1024, TERMS_PER_LAUNCH = int64_t{1} << 32, LEAST_TARGETS = 1 << 14;

struct device_nodes {
    device_array<double> at, offset, weight;
    node_set view;

    device_nodes(const device_state &device, const node_set &nodes)
        : at(device, nodes.at, nodes.count), offset(device, nodes.offset, nodes.count),
          weight(device, nodes.weight, nodes.count), view{nodes.count, at.get(), offset.get(), weight.get()} {}
};

// A thread takes a target. Neighbouring targets read nearly the same sources, so the cache serves the warp.
__global__ void sum_at_targets(sum_request request, int64_t first, int64_t end, double *sums) {
    const int64_t target = first + thread_number();
    if (target >= end)
        return;
    const double at = request.targets.at[target], offset = node_offset(&request.targets, target);
    int64_t source = node_after(&request.sources, 0, request.sources.count, at, offset, -sum_window(&request));
    const int64_t last = node_after(&request.sources, source, request.sources.count, at, offset, sum_window(&request));
    double total = 0;
    while (source < last) {
        double run_total = 0;
        for (const int64_t stop = LESSER(last, source + RUN_LENGTH); source < stop; source++)
            run_total += sum_term(&request, source, at, offset);
        total += run_total;
    }
    sums[target] = total;
}

// A block takes a cell.
__global__ void sum_moments(node_set nodes, const node_cell *cells, double *moments) {
    __shared__ double partial[CELL_MOMENTS][THREADS];
    const node_cell cell = cells[blockIdx.x];
    double own[CELL_MOMENTS] = {};
    for (int64_t i = cell.begin + threadIdx.x; i < cell.end; i += THREADS)
        add_cell_moments(&nodes, cell, i, own);
    for (int order = 0; order < CELL_MOMENTS; order++)
        partial[order][threadIdx.x] = own[order];
    __syncthreads();
    if (threadIdx.x >= CELL_MOMENTS)
        return;
    double total = 0;
    for (unsigned i = 0; i < THREADS; i++) // each order starts elsewhere, in another bank
        total += partial[threadIdx.x][(i + threadIdx.x) % THREADS];
    moments[static_cast<int64_t>(blockIdx.x) * CELL_MOMENTS + threadIdx.x] = total;
}

} // namespace

mixkde_status kernel_sums(const kernel_run *run, const sum_request *request, double *sums) {
    return guarded(run, [&](const device_state &device) {
        const int64_t count = request->targets.count,
                      stretch = run->tile ? run->tile
                                          : std::max(TERMS_PER_LAUNCH / (request->sources.count + 1), LEAST_TARGETS);
        const device_nodes sources(device, request->sources), targets(device, request->targets);
        const device_array<double> found(count);
        const sum_request on_device = {sources.view, targets.view, request->shape, request->scale, request->reach};
        for (int64_t first = 0; first < count; first += stretch) {
            const int64_t end = std::min(first + stretch, count);
            launch(device, sum_at_targets, blocks_for(end - first), on_device, first, end, found.get());
            if (end < count) {
                check(cudaStreamSynchronize(device.stream));
                advance(run, static_cast<double>(end) / static_cast<double>(count));
            }
        }
        found.download(device, sums, count);
    });
}

mixkde_status cell_moments(const kernel_run *run, const node_set *nodes, const node_cell *cells, int64_t count,
                           double *moments) {
    return guarded(run, [&](const device_state &device) {
        const device_nodes on_nodes(device, *nodes);
        const device_array<node_cell> on_cells(device, cells, count);
        const device_array<double> found(count * CELL_MOMENTS);
        launch(device, sum_moments, dim3(static_cast<unsigned>(count)), on_nodes.view, on_cells.get(), found.get());
        found.download(device, moments, count * CELL_MOMENTS);
    });
}

} // namespace mixkde
