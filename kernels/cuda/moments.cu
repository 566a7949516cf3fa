// The passes that boil many values down to a few moments. A block of threads takes a piece of a cell, and the host adds
// the pieces in order, so every sum has a fixed order.
#include "kernels/cuda/kept.cuh"
#include "kernels/cuda/slots.cuh"
#include "kernels/cuda/thrust.cuh"

namespace mixkde {
namespace {

constexpr int64_t PIECE_VALUES = 1 << 14, VALUE_OPERATIONS = 96, MOST_BLOCKS = 1 << 15;

struct cell_piece {
    node_cell cell, own;
    int64_t number; // of the cell
};

struct chebyshev_terms {
    static constexpr int ORDERS = CELL_MOMENTS;
    node_set nodes;

    __device__ void add(const cell_piece &piece, int64_t i, double *sums) const {
        add_cell_moments(&nodes, piece.cell, i, sums);
    }
};

// Bin b has the places from b + 1 up to b + 2.
__device__ inline double bin_place(const bin_request &request, int64_t i) {
    return (request.values[i] - request.origin) * (1 / request.width) + 1;
}

struct power_terms {
    static constexpr int ORDERS = BIN_MOMENTS;
    bin_request request;

    __device__ void add(const cell_piece &piece, int64_t i, double *sums) const {
        const double u = bin_place(request, i) - static_cast<double>(piece.number + 1) - 0.5;
        double power = 1;
        for (int order = 0; order < ORDERS; order++, power *= u)
            sums[order] += power;
    }
};

// The values are sorted.
__global__ void find_bin_starts(bin_request request, int64_t *starts) {
    const int64_t bin = thread_number();
    int64_t low = 0, high = request.count;
    while (bin <= request.bins && low < high) {
        const int64_t middle = low + (high - low) / 2;
        if (bin_place(request, middle) >= static_cast<double>(bin + 1))
            high = middle;
        else
            low = middle + 1;
    }
    if (bin <= request.bins)
        starts[bin] = low;
}

template <typename Terms> __global__ void sum_pieces(Terms terms, const cell_piece *pieces, double *sums) {
    __shared__ double partial[Terms::ORDERS][THREADS + 1]; // each order in another bank
    const cell_piece piece = pieces[blockIdx.x];
    const int64_t busy = LESSER(piece.own.end - piece.own.begin, int64_t{THREADS});
    double own[Terms::ORDERS] = {};
    for (int64_t i = piece.own.begin + threadIdx.x; i < piece.own.end; i += THREADS)
        terms.add(piece, i, own);
    for (int order = 0; threadIdx.x < busy && order < Terms::ORDERS; order++)
        partial[order][threadIdx.x] = own[order];
    __syncthreads();
    if (threadIdx.x >= Terms::ORDERS)
        return;
    double total = 0;
    for (int64_t i = 0; i < busy; i++)
        total += partial[threadIdx.x][i];
    sums[int64_t{blockIdx.x} * Terms::ORDERS + threadIdx.x] = total;
}

// A warp's threads take one cell under different keys, and so read the same nodes.
__global__ void resample_cells(resample_request request, int64_t first, int64_t end, double *moments) {
    const int64_t cell = first + thread_number() / request.key_count;
    if (cell < end)
        resample_one_cell(&request, thread_number() % request.key_count, cell, moments);
}

// Gives cells by orders.
template <typename Terms>
void sum_cells(const kernel_run *run, const device_state &device, const Terms &terms, const node_cell *cells,
               int64_t count, double *moments) {
    const int64_t length = run->tile ? 3 * run->tile : PIECE_VALUES;
    std::vector<cell_piece> pieces;
    for (int64_t c = 0; c < count; c++)
        for (int64_t begin = cells[c].begin; begin < cells[c].end; begin += length)
            pieces.push_back({cells[c], {begin, std::min(begin + length, cells[c].end)}, c});
    const auto total = static_cast<int64_t>(pieces.size());
    const int64_t blocks = run->tile ? run->tile : std::min(MOST_BLOCKS, LAUNCH_OPERATIONS / VALUE_OPERATIONS / length);
    const device_array<cell_piece> on_pieces(device, pieces.data(), total);
    const device_array<double> found(device, total * Terms::ORDERS);
    for (int64_t first = 0; first < total; first += blocks)
        launch(device, sum_pieces<Terms>, static_cast<unsigned>(std::min(blocks, total - first)), terms,
               on_pieces.get() + first, found.get() + first * Terms::ORDERS);
    const std::vector<double> sums = found.fetched(total * Terms::ORDERS);
    std::fill_n(moments, count * Terms::ORDERS, 0);
    for (int64_t i = 0; i < total * Terms::ORDERS; i++)
        moments[pieces[i / Terms::ORDERS].number * Terms::ORDERS + i % Terms::ORDERS] += sums[i];
}

} // namespace

mixkde_status cell_moments(const kernel_run *run, const node_set *nodes, const node_cell *cells, int64_t count,
                           double *moments) {
    return guarded(run, [&](const device_state &device) {
        const device_nodes on_nodes(run, device, *nodes);
        sum_cells(run, device, chebyshev_terms{on_nodes.view}, cells, count, moments);
    });
}

mixkde_status resample_moments(const kernel_run *run, const resample_request *request, double *moments) {
    return guarded(run, [&](const device_state &device) {
        const int64_t count = request->cell_count, keys = request->key_count,
                      most_nodes = run->tile ? 20 * run->tile : fitting(LAUNCH_OPERATIONS, VALUE_OPERATIONS * keys);
        const device_nodes nodes(run, device, request->nodes);
        const device_array<uint64_t> on_keys(device, request->keys, keys);
        const device_array<node_cell> cells(device, request->cells, count);
        const device_array<double> found(device, keys * count * CELL_MOMENTS);
        const resample_request on_card{nodes.view, cells.get(), count, on_keys.get(), request->key_count};
        for (int64_t first = 0, end = 0; first < count; first = end) {
            for (int64_t taken = 0; end < count && taken < most_nodes; end++)
                taken += request->cells[end].end - request->cells[end].begin;
            launch(device, resample_cells, blocks_for((end - first) * keys), on_card, first, end, found.get());
        }
        found.download_later(moments, keys * count * CELL_MOMENTS);
    });
}

// Sorting makes each bin a run. Atomic sums would have no fixed order.
mixkde_status bin_moments(const kernel_run *run, const bin_request *request, double *moments) {
    return guarded(run, [&](const device_state &device) {
        const int64_t bins = request->bins;
        const device_array<double> values(device, request->values, request->count);
        const device_array<int64_t> on_starts(device, bins + 1);
        bin_request sorted = *request;
        sorted.values = values.get();
        sort_on_device(device, values.get(), request->count);
        launch(device, find_bin_starts, blocks_for(bins + 1), sorted, on_starts.get());
        const std::vector<int64_t> starts = on_starts.fetched(bins + 1);
        std::vector<node_cell> cells(static_cast<size_t>(bins));
        for (int64_t bin = 0; bin < bins; bin++)
            cells[bin] = {starts[bin], starts[bin + 1]};
        sum_cells(run, device, power_terms{sorted}, cells.data(), bins, moments);
    });
}

} // namespace mixkde
