// The pass over the upper triangle. One kernel reads each product once and offers it to both of its points. A point's
// best scores are a sorted array of integer keys kept by atomic minima, whose end state does not depend on the order of
// the offers. The host only queues work; double precision is left for the few pairs that are kept.
#include "kernels/cuda/search.cuh"

namespace mixkde {
namespace {

using score_key = unsigned long long;

constexpr score_key NO_KEY = ~0ULL;
constexpr int BAND_ROWS = 64, SEED_SIDE = 256;

struct best_view {
    score_key *keys; // per point, `width` of them, best first
    float *limit;    // per point, its last score at the last refresh
    int32_t width;
};

// Scores above zero come only from rounding, and count as zero. The others' magnitudes order like their bits.
__device__ inline score_key key_of(float score, int32_t other) {
    return static_cast<score_key>(__float_as_uint(score < 0 ? -score : 0.0F)) << 32 | static_cast<uint32_t>(other);
}

__device__ inline int32_t other_in(score_key key) {
    return static_cast<int32_t>(key & 0xFFFFFFFF);
}

__device__ inline float score_of(score_key key) {
    return key == NO_KEY ? -0x1p127F : -__uint_as_float(static_cast<uint32_t>(key >> 32));
}

// Each slot keeps the lesser of what it held and what arrives, and passes the greater on.
__device__ inline void offer(const best_view &best, int64_t point, score_key key) {
    score_key *keys = best.keys + point * best.width;
    if (key >= load_relaxed(keys[best.width - 1])) // keys only fall, so a stale one is safe to compare with
        return;
    for (int32_t slot = 0; slot < best.width && key != NO_KEY; slot++)
        if (key < load_relaxed(keys[slot])) {
            const score_key held = atomicMin(&keys[slot], key);
            key = held > key ? held : key;
        }
}

__global__ void clear_keys(best_view best, int32_t n) {
    for (int32_t slot = 0; thread_number() < n && slot < best.width; slot++)
        best.keys[thread_number() * best.width + slot] = NO_KEY;
}

__global__ void refresh_limits(best_view best, int32_t first, int32_t count) {
    if (thread_number() < count)
        best.limit[first + thread_number()] = score_of(best.keys[(first + thread_number() + 1) * best.width - 1]);
}

// A thread takes one column and BAND_ROWS rows, so a warp reads whole lines. Pairs inside one seed square are left
// to the seeding round, or in that round are the only ones.
__global__ void select_near(tile_view tile, const float *half_norm, best_view best, bool seeding) {
    __shared__ float row_half[BAND_ROWS], row_limit[BAND_ROWS];
    const int32_t first = static_cast<int32_t>(blockIdx.y) * BAND_ROWS, rows = LESSER(BAND_ROWS, tile.rows - first);
    if (static_cast<int32_t>(threadIdx.x) < rows) {
        row_half[threadIdx.x] = half_norm[tile.first_row + first + threadIdx.x];
        row_limit[threadIdx.x] = best.limit[tile.first_row + first + threadIdx.x];
    }
    __syncthreads();
    if (thread_number() >= tile.columns)
        return;
    const int32_t column = tile.first_column + static_cast<int32_t>(thread_number()),
                  first_row = tile.first_row + first;
    const float half = half_norm[column], limit = best.limit[column];
    const float *products = tile.products + static_cast<int64_t>(first) * tile.columns + thread_number();
    const int32_t seed_start = column - (column - tile.first_column) % SEED_SIDE;
    const int32_t end = LESSER(rows, (seeding ? column : seed_start) - first_row);
    for (int32_t batch = 0; batch < end; batch += 8) {
        float scores[8];
        for (int32_t i = 0; i < 8; i++) // all the loads first, so that they overlap
            scores[i] = batch + i < end
                            ? products[static_cast<int64_t>(batch + i) * tile.columns] - half - row_half[batch + i]
                            : -INFINITY;
        for (int32_t i = 0; i < 8 && batch + i < end; i++) {
            if (scores[i] >= row_limit[batch + i])
                offer(best, first_row + batch + i, key_of(scores[i], column));
            if (scores[i] >= limit)
                offer(best, column, key_of(scores[i], first_row + batch + i));
        }
    }
}

// Eight threads take a kept pair, one for each of the formula's strands, so that together they read whole sectors.
__global__ void measure_kept(point_view points, best_view best, int64_t first, int64_t count, double *squared) {
    __shared__ double strands[THREADS];
    const int64_t pair = thread_number() / DISTANCE_STRANDS, d = points.d;
    const score_key key = pair < count ? best.keys[first + pair] : NO_KEY;
    const int strand = static_cast<int>(threadIdx.x % DISTANCE_STRANDS);
    double partial = 0;
    for (int64_t k = strand, a = (first + pair) / best.width * d, b = other_in(key) * d; key != NO_KEY && k < d;
         k += DISTANCE_STRANDS) {
        const double gap = points.exact[a + k] - points.exact[b + k];
        partial += gap * gap;
    }
    strands[threadIdx.x] = partial;
    __syncthreads();
    if (strand || pair >= count)
        return;
    for (unsigned other = 1; other < DISTANCE_STRANDS; other++)
        partial += strands[threadIdx.x + other];
    squared[first + pair] = partial;
}

// It counts the pairs that are nearer than their scores allow, which a sound card never gives.
__global__ void settle(point_view points, best_view best, const double *squared, neighbour_lists lists,
                       unsigned long long *disproved) {
    const int64_t point = thread_number();
    if (point >= points.n)
        return;
    const score_key *keys = best.keys + point * best.width;
    const list_view list = list_of(&lists, point, lists.width, nullptr);
    list_clear(&lists, point);
    for (int32_t slot = 0; slot < lists.width && keys[slot] != NO_KEY; slot++) {
        const double exact = squared[point * best.width + slot];
        if (exact + 1e-300 < filter_floor(score_of(keys[slot]), points.scale))
            atomicAdd(disproved, 1ULL);
        list_offer(list, exact, other_in(keys[slot]));
    }
    lists.floor[point] = list_keep_below(list, filter_floor(score_of(keys[lists.width]), points.scale));
}

void settle_lists(const device_state &device, const point_view &points, const best_view &best,
                  const neighbour_lists &lists) {
    const int64_t pairs = int64_t{points.n} * best.width, step = fitting(LAUNCH_OPERATIONS / 4, int64_t{3} * points.d);
    const unsigned long long none = 0;
    const device_array<unsigned long long> disproved(device, &none, 1);
    const device_array<double> squared(device, pairs);
    const device_lists found(device, points.n, lists.width);
    for (int64_t first = 0; first < pairs; first += step) {
        const int64_t count = std::min(step, pairs - first);
        launch(device, measure_kept, blocks_for(count * DISTANCE_STRANDS), points, best, first, count, squared.get());
    }
    launch(device, settle, blocks_for(points.n), points, best, squared.get(), found.view, disproved.get());
    if (disproved.fetched(1)[0])
        throw device_error{MIXKDE_ERR_DEVICE, "its products broke their rounding bound"};
    found.download_later(lists, 0, points.n);
}

void scan_tile(const device_state &device, const gpu_search &search, const best_view &best, int32_t first_row,
               int32_t first_column, int32_t side, bool seeding) {
    const point_view &points = search.view;
    const int32_t rows = std::min(side, points.n - first_row), columns = std::min(side, points.n - first_column);
    const tile_view tile = search.multiply(device, points.rounded + static_cast<int64_t>(first_row) * points.d,
                                           first_row, rows, first_column, columns);
    launch(device, select_near, dim3(blocks_for(columns), blocks_for(rows, BAND_ROWS)), tile, points.half_norm, best,
           seeding);
}

// Small squares on the diagonal give every point a limit first, so that the first large tiles are not all offers.
void scan_diagonal(const device_state &device, const gpu_search &search, const best_view &best, int32_t first) {
    const int32_t count = std::min(search.side, search.view.n - first);
    for (int32_t done = 0; done < count; done += SEED_SIDE)
        scan_tile(device, search, best, first + done, first + done, std::min(SEED_SIDE, count - done), true);
    launch(device, refresh_limits, blocks_for(count), best, first, count);
    if (count > SEED_SIDE)
        scan_tile(device, search, best, first, first, search.side, false);
}

} // namespace

mixkde_status products_all(const kernel_run *run, point_search *head, neighbour_lists *lists) {
    return guarded(run, [&](const device_state &device) {
        const auto &search = *static_cast<gpu_search *>(head);
        const int32_t n = search.view.n, side = search.side, strips = (n + side - 1) / side;
        const device_array<score_key> keys(device, static_cast<int64_t>(n) *
                                                       (lists->width + 1)); // the extra score is the floor
        const device_array<float> limit(device, n);
        const best_view best = {keys.get(), limit.get(), lists->width + 1};
        launch(device, clear_keys, blocks_for(n), best, n);
        for (int32_t offset = 0; offset < strips; offset++) {
            advance(run, 1 - std::pow(1 - static_cast<double>(offset) / strips, 2)); // a full queue holds the host back
            launch(device, refresh_limits, blocks_for(n), best, 0, n);
            for (int32_t strip = 0; strip + offset < strips; strip++) {
                if (offset == 0)
                    scan_diagonal(device, search, best, strip * side);
                else
                    scan_tile(device, search, best, strip * side, (strip + offset) * side, side, false);
            }
        }
        settle_lists(device, search.view, best, *lists);
    });
}

} // namespace mixkde
