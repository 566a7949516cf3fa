// Kernel sums for densities and cross-validation. A thread takes one target and one run of its sources, so a few
// targets fill the card too. The runs are added in order.
#include "kernels/cuda/kept.cuh"
#include "kernels/cuda/slots.cuh"

namespace mixkde {
namespace {

constexpr int64_t RUN_LENGTH = 1024, TERM_OPERATIONS = 64, MOST_TARGETS = 1 << 15, MOST_RUNS = 4096,
                  LAUNCHES_PER_REPORT = 8;

FORMULA int64_t window_end(const sum_request &request, int64_t target, double side) {
    return node_after(&request.sources, 0, request.sources.count, request.targets.at[target],
                      node_offset(&request.targets, target), side * sum_window(&request));
}

struct target_range {
    int64_t first, count;
    node_cell *windows;
    double *sums, *run_sums; // per target, and runs by targets
};

__global__ void find_windows(sum_request request, target_range range) {
    const int64_t i = thread_number();
    if (i >= range.count)
        return;
    range.windows[i] = {window_end(request, range.first + i, -1), window_end(request, range.first + i, 1)};
    range.sums[i] = 0;
}

// Neighbouring targets read nearly the same sources, so the cache serves the warp.
__global__ void sum_runs(sum_request request, target_range range, int64_t first_run) {
    const int64_t i = thread_number();
    if (i >= range.count)
        return;
    const double at = request.targets.at[range.first + i], offset = node_offset(&request.targets, range.first + i);
    const int64_t begin = range.windows[i].begin + (first_run + blockIdx.y) * RUN_LENGTH;
    double total = 0;
    for (int64_t source = begin, end = LESSER(range.windows[i].end, begin + RUN_LENGTH); source < end; source++)
        total += sum_term(&request, source, at, offset);
    range.run_sums[blockIdx.y * range.count + i] = total;
}

__global__ void add_runs(target_range range, int64_t runs) {
    const int64_t i = thread_number();
    for (int64_t run = 0; i < range.count && run < runs; run++)
        range.sums[i] += range.run_sums[run * range.count + i];
}

// No window of these targets has more. The targets ascend, so a few of them bound the rest.
int64_t count_runs(const sum_request &request, int64_t first, int64_t count) {
    int64_t widest = 0;
    for (int64_t start = first; start < first + count; start += THREADS)
        widest = std::max(widest, window_end(request, std::min(start + THREADS, first + count) - 1, 1) -
                                      window_end(request, start, -1));
    return widest / RUN_LENGTH + 1;
}

} // namespace

mixkde_status kernel_sums(const kernel_run *run, const sum_request *request, double *sums) {
    return guarded(run, [&](const device_state &device) {
        const int64_t count = request->targets.count, stretch = std::min(count, run->tile ? run->tile : MOST_TARGETS),
                      most_runs = std::min({fitting(LAUNCH_OPERATIONS, TERM_OPERATIONS * RUN_LENGTH * stretch),
                                            request->sources.count / RUN_LENGTH + 1, run->tile ? 2 : MOST_RUNS});
        const device_nodes sources(run, device, request->sources), targets(run, device, request->targets);
        const device_array<node_cell> windows(device, stretch);
        const device_array<double> found(device, stretch * (1 + most_runs));
        const sum_request on_device = {sources.view, targets.view, request->shape, request->scale, request->reach};
        for (int64_t first = 0, launches = 0; first < count; first += stretch) {
            const target_range range{first, std::min(stretch, count - first), windows.get(), found.get(),
                                     found.get() + stretch};
            launch(device, find_windows, blocks_for(range.count), on_device, range);
            for (int64_t done = 0, runs = count_runs(*request, first, range.count); done < runs; done += most_runs) {
                const int64_t some = std::min(most_runs, runs - done);
                launch(device, sum_runs, dim3(blocks_for(range.count), static_cast<unsigned>(some)), on_device, range,
                       done);
                launch(device, add_runs, blocks_for(range.count), range, some);
                if (++launches % LAUNCHES_PER_REPORT == 0) {
                    device.staging.finish();
                    const int64_t finished = first + range.count * done / runs;
                    advance(run, static_cast<double>(finished) / static_cast<double>(count));
                }
            }
            found.download_later(sums + first, range.count);
        }
    });
}

} // namespace mixkde
