// The E step of a mixture of t distributions, with the operations of kernels/cpu/mixture.c in their order, so that both
// give the same bits.
#include "kernels/cuda/points.cuh"
#include "kernels/cuda/slots.cuh"

namespace mixkde {
namespace {

struct step_view {
    mixture_request request; // its sizes; and on the device, its components and its outputs for rows
    const double *columns;
    double least_ratio;
    double *share, *pull;               // components by rows
    double *total, *closest, *greatest; // per row
    block_totals *blocks;
    double *sums;
};

// Leaves it in `pull`. A sample has few rows, so each component has threads of its own.
__global__ void find_closeness(step_view step, int64_t first, int64_t end) {
    const mixture_request &request = step.request;
    const t_component &component = request.components[blockIdx.y];
    const int64_t row = first + thread_number();
    if (row >= end)
        return;
    double solved[MIXTURE_DIMENSIONS], squared = 0;
    for (int32_t a = 0; a < request.d; a++) {
        double rest = step.columns[int64_t{a} * request.n + row] - component.mean[a];
        for (int32_t b = request.diagonal ? a : 0; b < a; b++)
            rest -= component.root[a][b] * solved[b];
        solved[a] = rest * component.root[a][a];
        squared += solved[a] * solved[a];
    }
    const double freedom = request.freedom;
    step.pull[int64_t{blockIdx.y} * request.n + row] = freedom / (freedom + LESSER(squared, LARGEST_MAHALANOBIS));
}

__device__ double times_power(double factor, double square, int power) {
    for (; power > 0; power /= 2) {
        factor = power % 2 ? factor * square : factor;
        square *= square;
    }
    return factor;
}

// Until the last loop, `pull` holds the closeness and `share` the density.
__global__ void weigh_rows(step_view step, int64_t first, int64_t end) {
    const mixture_request &request = step.request;
    const int64_t row = first + thread_number(), n = request.n;
    if (row >= end)
        return;
    double *share = step.share + row, *pull = step.pull + row, closest = 0, total = 0, greatest = 0;
    int64_t likeliest = 0;
    for (int64_t g = 0; g < request.count; g++)
        closest = GREATER(closest, pull[g * n]);
    const double inverse = 1 / closest;
    for (int64_t g = 0; g < request.count; g++) {
        const double density =
            times_power(request.components[g].factor, GREATER(pull[g * n] * inverse, step.least_ratio),
                        (request.freedom + request.d) / 2);
        likeliest = greatest < density ? g : likeliest;
        greatest = GREATER(greatest, density);
        total += share[g * n] = density;
    }
    const double scale = 1 / total, most_pull = 1 + static_cast<double>(request.d) / request.freedom;
    step.total[row] = total;
    step.closest[row] = closest;
    step.greatest[row] = greatest * scale;
    request.likeliest[row] = static_cast<int32_t>(likeliest + 1);
    request.squared[row] = request.freedom / pull[likeliest * n] - request.freedom;
    for (int64_t g = 0; g < request.count; g++) {
        if (request.memberships)
            request.memberships[row * request.count + g] = share[g * n] / total;
        const double membership = share[g * n] * scale;
        share[g * n] = NEGLIGIBLE_SHARE < membership ? membership : 0;
        pull[g * n] = share[g * n] * most_pull * pull[g * n];
    }
}

__global__ void total_blocks(step_view step) {
    const int64_t first = thread_number() * BLOCK_ROWS;
    if (first >= step.request.n)
        return;
    const int rows = static_cast<int>(LESSER(int64_t{BLOCK_ROWS}, step.request.n - first));
    double greatest = 0;
    for (int i = 0; i < rows; i++)
        greatest += step.greatest[first + i];
    step.blocks[thread_number()] = {product_of(step.total + first, rows), product_of(step.closest + first, rows),
                                    greatest};
}

// A thread takes one strand of one sum, and carries it on over these blocks of its part.
__global__ void add_moments(step_view step, int64_t first_block, int64_t count) {
    const mixture_request &request = step.request;
    const int64_t n = request.n, each = mixture_sums(&request), g = thread_number() / STRANDS / each;
    if (g >= request.count)
        return;
    const int64_t sum = thread_number() / STRANDS % each, begin = row_blocks(n) * blockIdx.y / gridDim.y + first_block,
                  end = LESSER(row_blocks(n) * (blockIdx.y + 1) / gridDim.y, begin + count);
    int64_t a = 0, place = sum - 2; // among coordinate a's sums
    for (; place >= (request.diagonal ? 2 : a + 2); a++)
        place -= request.diagonal ? 2 : a + 2;
    const int64_t b = request.diagonal || place < 1 ? a : place - 1;
    const double *weights = (sum ? step.pull : step.share) + g * n, *mean = request.components[g].mean;
    double *kept = step.sums + blockIdx.y * (request.count * each * STRANDS) + thread_number(),
           total = first_block ? *kept : 0;
#pragma unroll 8 // so that the loads overlap
    for (int64_t row = begin * BLOCK_ROWS + thread_number() % STRANDS; row < LESSER(end * BLOCK_ROWS, n);
         row += STRANDS) {
        double term = weights[row];
        term = place >= 0 ? term * (step.columns[a * n + row] - mean[a]) : term;
        total += place > 0 ? term * (step.columns[b * n + row] - mean[b]) : term;
    }
    *kept = total;
}

__global__ void add_parts(const double *sums, int parts, int64_t part_sums, double *totals) {
    if (thread_number() < part_sums)
        totals[thread_number()] = total_of(sums, thread_number(), parts, part_sums);
}

mixture_totals add_blocks(const mixture_request &request, const std::vector<block_totals> &blocks, int parts) {
    const auto count = static_cast<int64_t>(blocks.size());
    mixture_totals totals{};
    for (int part = 0; part < parts; part++) {
        mixture_totals own{};
        for (int64_t b = count * part / parts; b < count * (part + 1) / parts; b++)
            add_block_totals(&request, blocks[b], &own);
        totals.log_density += own.log_density;
        totals.greatest_membership += own.greatest_membership;
    }
    return totals;
}

// `totals` gets each component's mixture_sums with the next wait.
void find_moments(const kernel_run *run, const device_state &device, step_view step, int parts,
                  std::vector<double> &totals) {
    const auto part_sums = static_cast<int64_t>(totals.size());
    const int64_t threads = part_sums * STRANDS,
                  count = run->tile ? 2
                                    : fitting(std::min(LAUNCH_OPERATIONS / (threads * parts), THREAD_OPERATIONS),
                                              8 * BLOCK_ROWS / STRANDS);
    const device_array<double> sums(device, threads * parts), found(device, part_sums);
    step.sums = sums.get();
    for (int64_t first = 0; first <= row_blocks(step.request.n) / parts; first += count)
        launch(device, add_moments, dim3(blocks_for(threads), static_cast<unsigned>(parts)), step, first, count);
    launch(device, add_parts, blocks_for(part_sums), sums.get(), parts, part_sums, found.get());
    found.download_later(totals.data(), part_sums);
}

void weigh_all(const kernel_run *run, const device_state &device, const step_view &step) {
    const int64_t n = step.request.n, count = step.request.count,
                  band = run->tile ? run->tile
                                   : fitting(LAUNCH_OPERATIONS, count * (2 * mixture_sums(&step.request) + 64));
    for (int64_t first = 0; first < n; first += band) {
        const int64_t end = std::min(first + band, n);
        launch(device, find_closeness, dim3(blocks_for(end - first), static_cast<unsigned>(count)), step, first, end);
        launch(device, weigh_rows, blocks_for(end - first), step, first, end);
    }
    launch(device, total_blocks, blocks_for(row_blocks(n)), step);
}

} // namespace

mixkde_status mixture_step(const kernel_run *run, const mixture_request *request, mixture_totals *totals) {
    return guarded(run, [&](const device_state &device) {
        const int64_t n = request->n, count = request->count, each = mixture_sums(request);
        const int parts = mixture_parts(request);
        const point_set points = mixture_points(request);
        const point_columns columns(run, device, &points, nullptr, 0, n);
        const device_array<t_component> components(device, request->components, count);
        const device_array<double> by_component(device, 2 * n * count), by_row(device, 4 * n),
            memberships(device, request->memberships ? n * count : 0);
        const device_array<int32_t> likeliest(device, n);
        const device_array<block_totals> blocks(device, row_blocks(n));
        const step_view step{{nullptr, request->n, request->d, 0, request->count, request->freedom, request->diagonal,
                              components.get(), nullptr, request->memberships ? memberships.get() : nullptr,
                              likeliest.get(), by_row.get()},
                             columns.values.get(),
                             least_closeness_ratio(request),
                             by_component.get(),
                             by_component.get() + n * count,
                             by_row.get() + n,
                             by_row.get() + 2 * n,
                             by_row.get() + 3 * n,
                             blocks.get(),
                             nullptr};
        std::vector<double> sums(static_cast<size_t>(request->moments ? count * each : 0));
        weigh_all(run, device, step);
        if (request->moments)
            find_moments(run, device, step, parts, sums);
        likeliest.download_later(request->likeliest, n);
        by_row.download_later(request->squared, n);
        memberships.download_later(request->memberships, n * count);
        *totals = add_blocks(*request, blocks.fetched(row_blocks(n)), parts);
        for (int64_t g = 0; request->moments && g < count; g++)
            unpack_moments(request, &sums[g * each], &request->moments[g]);
    });
}

} // namespace mixkde
