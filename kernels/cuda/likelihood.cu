// The likelihood of the models in likelihood.h. The terms are the CPU's own code, and the sums have its order, so both
// give the same bits. The rows go through in bands of whole parts.
#include "kernels/cuda/kept.cuh"
#include "kernels/cuda/slots.cuh"
#include "kernels/likelihood_terms.h"

namespace mixkde {
namespace {

constexpr int64_t BAND_VALUES = 1 << 26;

struct pass_view {
    likelihood_request request;
    const double *exponents, *inverses;
    int64_t parts, part_sums, part_edges; // the last two count the log likelihood's sum, and all groups' edges
    double *sums, *by_threshold;          // of each part
    int64_t first_part, first_row, rows;  // of the band
    double *share, *slopes, *log_total;   // groups by rows; groups by scores by rows; and per row
};

FORMULA int64_t part_start(const pass_view &pass, int64_t part) {
    return LESSER(row_blocks(pass.request.rows.n) * part / pass.parts * BLOCK_ROWS, int64_t{pass.request.rows.n});
}

__device__ double weight_of(const pass_view &pass, int64_t row) {
    return pass.request.rows.weights ? pass.request.rows.weights[row] : 1;
}

__device__ double &slope_of(const pass_view &pass, int64_t g, int64_t number, int64_t row) {
    return pass.slopes[(g * scores_per_group(&pass.request.rows) + number) * pass.rows + row - pass.first_row];
}

__device__ double pulled_slope(const pass_view &pass, int64_t g, int64_t number, int64_t row) {
    return pass.share[g * pass.rows + row - pass.first_row] * weight_of(pass, row) * slope_of(pass, g, number, row);
}

__global__ void find_terms(pass_view pass) {
    const likelihood_rows &rows = pass.request.rows;
    const int64_t row = pass.first_row + thread_number(), g = blockIdx.y;
    if (thread_number() >= pass.rows)
        return;
    const double *numbers = pass.request.numbers + g * numbers_per_group(&rows),
                 *thresholds = numbers + leading_numbers(&rows);
    const term_lanes lanes{rows.x + row * rows.d, pass.slopes ? &slope_of(pass, g, 0, row) : nullptr, 1, pass.rows};
    pass.share[g * pass.rows + thread_number()] =
        rows.bins ? probit_term(&pass.request, numbers, thresholds[rows.edges[2 * row]],
                                thresholds[rows.edges[2 * row + 1]], lanes) *
                        rows.priors[row * rows.groups + g]
                  : shape_term(&pass.request, numbers, pass.exponents + g * rows.d, pass.inverses + g * rows.d, lanes);
}

__global__ void find_memberships(pass_view pass) {
    const likelihood_request &request = pass.request;
    const int64_t row = pass.first_row + thread_number(), groups = request.rows.groups,
                  scores = scores_per_group(&request.rows);
    if (thread_number() >= pass.rows)
        return;
    double *share = pass.share + thread_number();
    share_out(&request.rows, share, pass.rows, 1, pass.log_total + thread_number());
    for (int64_t g = 0; g < groups; g++) {
        if (request.memberships)
            request.memberships[row * groups + g] = share[g * pass.rows];
        for (int64_t k = 0; request.scores && k < scores; k++)
            request.scores[(row * groups + g) * scores + k] = share[g * pass.rows] * slope_of(pass, g, k, row);
    }
}

// A thread takes one strand of one sum of one part.
__global__ void add_strands(pass_view pass) {
    const int64_t part = pass.first_part + blockIdx.y, sum = thread_number() / STRANDS,
                  leading = leading_numbers(&pass.request.rows), g = (sum - 1) / leading, number = (sum - 1) % leading,
                  end = part_start(pass, part + 1);
    double total = 0;
    if (sum >= pass.part_sums)
        return;
#pragma unroll 4 // so that the loads overlap
    for (int64_t row = part_start(pass, part) + thread_number() % STRANDS; row < end; row += STRANDS)
        total += sum ? pulled_slope(pass, g, number, row) : weight_of(pass, row) * pass.log_total[row - pass.first_row];
    pass.sums[part * pass.part_sums * STRANDS + thread_number()] = total;
}

// A block takes one group in one part. All its threads bring rows into shared memory, and then each threshold has one
// that adds its own in their order.
__global__ void add_thresholds(pass_view pass) {
    __shared__ double pulls[2 * THREADS];
    __shared__ uint8_t edges[2 * THREADS];
    const likelihood_rows &rows = pass.request.rows;
    const int64_t part = pass.first_part + blockIdx.y, g = blockIdx.x, own = threadIdx.x,
                  end = part_start(pass, part + 1);
    double total = 0;
    for (int64_t first = part_start(pass, part); first < end; first += THREADS) {
        const int64_t count = LESSER(int64_t{THREADS}, end - first);
        for (int side = 0; side < 2 && own < count; side++) {
            edges[2 * own + side] = rows.edges[2 * (first + own) + side];
            pulls[2 * own + side] = pulled_slope(pass, g, leading_numbers(&rows) + side, first + own);
        }
        __syncthreads();
        for (int64_t i = 0; own <= rows.bins && i < 2 * count; i++)
            total = edges[i] == own ? total + pulls[i] : total;
        __syncthreads();
    }
    if (own <= rows.bins)
        pass.by_threshold[part * pass.part_edges + g * (rows.bins + 1) + own] = total;
}
static_assert(MOST_LIKELIHOOD_BINS < THREADS);

// `totals` gets the log likelihood, and then the gradient.
__global__ void add_parts(pass_view pass, double *totals, int64_t count) {
    const likelihood_rows &rows = pass.request.rows;
    const int64_t place = thread_number(), leading = leading_numbers(&rows), g = (place - 1) / numbers_per_group(&rows),
                  number = (place - 1) % numbers_per_group(&rows);
    if (place >= count)
        return;
    if (number < leading) {
        totals[place] = total_of(pass.sums, 1 + g * leading + number, static_cast<int>(pass.parts), pass.part_sums);
        return;
    }
    double total = 0;
    for (int64_t part = 0; part < pass.parts; part++)
        total += pass.by_threshold[part * pass.part_edges + g * (rows.bins + 1) + number - leading];
    totals[place] = total;
}

void pass_bands(const kernel_run *run, const device_state &device, pass_view pass, bool with_slopes) {
    const likelihood_rows &rows = pass.request.rows;
    const int64_t groups = rows.groups, scores = scores_per_group(&rows),
                  part_rows = (row_blocks(rows.n) / pass.parts + 1) * BLOCK_ROWS,
                  band = run->tile ? 2
                                   : fitting(std::min(BAND_VALUES, device.free_bytes() / 32),
                                             part_rows * groups * (scores + 2));
    for (; pass.first_part < pass.parts; pass.first_part += band) {
        const auto parts = static_cast<unsigned>(std::min(band, pass.parts - pass.first_part));
        pass.first_row = part_start(pass, pass.first_part);
        pass.rows = part_start(pass, pass.first_part + parts) - pass.first_row;
        const device_array<double> share(device, groups * pass.rows), log_total(device, pass.rows),
            slopes(device, with_slopes ? groups * scores * pass.rows : 0);
        slopes.fill_with_byte(0);
        pass.share = share.get();
        pass.slopes = with_slopes ? slopes.get() : nullptr;
        pass.log_total = log_total.get();
        launch(device, find_terms, dim3(blocks_for(pass.rows), static_cast<unsigned>(groups)), pass);
        launch(device, find_memberships, blocks_for(pass.rows), pass);
        launch(device, add_strands, dim3(blocks_for(pass.part_sums * STRANDS), parts), pass);
        launch(device, add_thresholds, dim3(pass.part_edges ? static_cast<unsigned>(groups) : 0, parts), pass);
    }
}

// The skews' exponents, and then their inverses.
device_array<double> upload_exponents(const device_state &device, const likelihood_request *request) {
    const int64_t count = int64_t{request->rows.groups} * request->rows.d;
    std::vector<double> values(static_cast<size_t>(2 * count + 1));
    find_skew_exponents(request, values.data());
    for (int64_t i = 0; i < count; i++)
        values[count + i] = 1 / values[i];
    return {device, values.data(), 2 * count};
}

} // namespace

mixkde_status likelihood_pass(const kernel_run *run, const likelihood_request *request, double *total) {
    return guarded(run, [&](const device_state &device) {
        const likelihood_rows &rows = request->rows;
        const int64_t n = rows.n, groups = rows.groups, number_count = groups * numbers_per_group(&rows),
                      score_count = n * groups * scores_per_group(&rows), parts = likelihood_parts(&rows),
                      part_sums = 1 + (request->gradient ? groups * leading_numbers(&rows) : 0),
                      part_edges = request->gradient && rows.bins ? groups * (rows.bins + 1) : 0,
                      total_count = part_sums + part_edges;
        const device_input<double> x(run, device, rows.x, n * rows.d), weights(run, device, rows.weights, n),
            priors(run, device, rows.priors, n * groups);
        const device_input<uint8_t> edges(run, device, rows.edges, 2 * n);
        const device_array<double> numbers(device, request->numbers, number_count),
            exponents = upload_exponents(device, request), sums(device, parts * part_sums * STRANDS),
            by_threshold(device, parts * part_edges), totals(device, total_count),
            scores(device, request->scores ? score_count : 0),
            memberships(device, request->memberships ? n * groups : 0);
        pass_view pass{};
        pass.request = {{rows.n, rows.d, rows.groups, x.get(), weights.get(), rows.bins, edges.get(), priors.get()},
                        numbers.get(),
                        request->parts,
                        nullptr,
                        request->scores ? scores.get() : nullptr,
                        request->memberships ? memberships.get() : nullptr};
        pass.exponents = exponents.get();
        pass.inverses = exponents.get() + groups * rows.d;
        pass.parts = parts;
        pass.part_sums = part_sums;
        pass.part_edges = part_edges;
        pass.sums = sums.get();
        pass.by_threshold = by_threshold.get();
        pass_bands(run, device, pass, request->gradient || request->scores);
        launch(device, add_parts, blocks_for(total_count), pass, totals.get(), total_count);
        totals.download_later(total, 1);
        totals.download_later(request->gradient, number_count, 1);
        scores.download_later(request->scores, score_count);
        memberships.download_later(request->memberships, n * groups);
    });
}

} // namespace mixkde
