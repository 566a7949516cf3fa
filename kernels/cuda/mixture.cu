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

__device__ double closeness_to(const step_view &step, const t_component &component, int64_t row) {
    const mixture_request &request = step.request;
    double solved[MIXTURE_DIMENSIONS], squared = 0;
    for (int32_t a = 0; a < request.d; a++) {
        double rest = step.columns[int64_t{a} * request.n + row] - component.mean[a];
        for (int32_t b = request.diagonal ? a : 0; b < a; b++)
            rest -= component.root[a][b] * solved[b];
        solved[a] = rest * component.root[a][a];
        squared += solved[a] * solved[a];
    }
    const double freedom = request.freedom;
    return freedom / (freedom + LESSER(squared, LARGEST_MAHALANOBIS));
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
    for (int64_t g = 0; g < request.count; g++) {
        pull[g * n] = closeness_to(step, request.components[g], row);
        closest = GREATER(closest, pull[g * n]);
    }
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

// Cuts the points' spare room into the step's arrays, which first only measures them.
class room_cutter {
  public:
    explicit room_cutter(double *room) : start(room) {}
    template <typename T> T *take(int64_t count) {
        T *taken = start ? reinterpret_cast<T *>(start + used) : nullptr;
        used += (count * static_cast<int64_t>(sizeof(T)) + 7) / 8;
        return taken;
    }
    int64_t used = 0;

  private:
    double *start;
};

step_view cut_room(const mixture_request &request, room_cutter &room) {
    const int64_t n = request.n, count = request.count;
    step_view step{};
    step.request = request;
    step.request.x = nullptr;
    step.request.resident = step.request.moments = nullptr;
    step.request.components = room.take<t_component>(count);
    step.request.memberships = request.memberships ? room.take<double>(n * count) : nullptr;
    step.request.likeliest = room.take<int32_t>(n);
    step.request.squared = room.take<double>(n);
    step.share = room.take<double>(n * count);
    step.pull = room.take<double>(n * count);
    for (double **per_row : {&step.total, &step.closest, &step.greatest})
        *per_row = room.take<double>(n);
    step.blocks = room.take<block_totals>(row_blocks(n));
    step.sums = room.take<double>(MOST_PARTS * count * mixture_sums(&request) * STRANDS);
    return step;
}

step_view start_step(const device_state &device, const mixture_request &request, held_points &held) {
    const point_set points{request.x, request.n, request.stride, 0, {}};
    room_cutter needed(nullptr);
    cut_room(request, needed);
    if (!held.columns.get())
        held.columns = upload_columns(device, &points, nullptr, request.n);
    if (needed.used > held.room_size) {
        held.room = device_array<double>(needed.used);
        held.room_size = needed.used;
    }
    room_cutter room(held.room.get());
    step_view step = cut_room(request, room);
    step.columns = held.columns.get();
    step.least_ratio = least_closeness_ratio(&request);
    copy_values(device, const_cast<t_component *>(step.request.components), request.components, request.count,
                cudaMemcpyHostToDevice);
    return step;
}

template <typename T> void download(const device_state &device, T *to, const T *from, int64_t count) {
    if (to)
        copy_values(device, to, from, count, cudaMemcpyDeviceToHost);
}

mixture_totals find_totals(const device_state &device, const step_view &step, int parts) {
    const int64_t count = row_blocks(step.request.n);
    std::vector<block_totals> blocks(static_cast<size_t>(count));
    mixture_totals totals{};
    launch(device, total_blocks, blocks_for(count), step);
    download(device, blocks.data(), step.blocks, count);
    for (int part = 0; part < parts; part++) {
        mixture_totals own{};
        for (int64_t b = count * part / parts; b < count * (part + 1) / parts; b++)
            add_block_totals(&step.request, blocks[b], &own);
        totals.log_density += own.log_density;
        totals.greatest_membership += own.greatest_membership;
    }
    return totals;
}

void find_moments(const kernel_run *run, const device_state &device, const mixture_request &request,
                  const step_view &step, int parts) {
    const int64_t threads = request.count * mixture_sums(&request) * STRANDS,
                  count = run->tile ? 2
                                    : fitting(std::min(LAUNCH_OPERATIONS / (threads * parts), THREAD_OPERATIONS),
                                              8 * BLOCK_ROWS / STRANDS);
    std::vector<double> sums(static_cast<size_t>(threads * parts));
    for (int64_t first = 0; first <= row_blocks(request.n) / parts; first += count)
        launch(device, add_moments, dim3(blocks_for(threads), static_cast<unsigned>(parts)), step, first, count);
    download(device, sums.data(), step.sums, threads * parts);
    collect_moments(&request, sums.data(), parts);
}

} // namespace

mixkde_status mixture_step(const kernel_run *run, const mixture_request *request, mixture_totals *totals) {
    return guarded(run, [&](const device_state &device) {
        held_points own;
        const step_view step =
            start_step(device, *request, request->resident ? *static_cast<held_points *>(request->resident) : own);
        const int64_t n = request->n,
                      band = run->tile ? run->tile
                                       : fitting(LAUNCH_OPERATIONS, request->count * (2 * mixture_sums(request) + 64));
        const int parts = mixture_parts(request);
        for (int64_t first = 0; first < n; first += band)
            launch(device, weigh_rows, blocks_for(std::min(band, n - first)), step, first, std::min(first + band, n));
        if (request->moments)
            find_moments(run, device, *request, step, parts);
        *totals = find_totals(device, step, parts);
        download(device, request->likeliest, step.request.likeliest, n);
        download(device, request->squared, step.request.squared, n);
        download(device, request->memberships, step.request.memberships, n * request->count);
    });
}

} // namespace mixkde
