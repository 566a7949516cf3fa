// Gives each point of a pair of blocks its term and its limit, with a block of threads for each pair.
#include "kernels/cuda/sieve/card.cuh"

namespace mixkde {
namespace {

constexpr int PLACES_PER_THREAD = PAIR_PLACES / THREADS, DIRECTION_LENGTH = 1024;
static_assert(PAIR_PLACES % THREADS == 0);

struct pair_measures {
    double squared_gap, farthest;
};

struct foremost_points {
    float row, column;
};

// The same as a conversion, which a card does at a quarter of the rate.
template <bool FINE> __device__ float code_value(uint32_t word, int place) {
    constexpr int BITS = FINE ? 16 : 8;
    constexpr uint32_t HALF = 1U << (BITS - 1);
    return __uint_as_float((word >> (BITS * place) & (2 * HALF - 1)) ^ (0x4B000000U | HALF)) - (0x1p23F + HALF);
}

template <bool FINE>
__device__ float add_projection(float sum, const code_quad *codes, int quads, const float *direction) {
    constexpr int EACH = FINE ? 2 : 4;
    for (int q = 0; q < quads; q++, direction += 4 * EACH) {
        const code_quad quad = codes[q];
#pragma unroll
        for (int k = 0; k < 4 * EACH; k++)
            sum += direction[k] * code_value<FINE>(quad.words[k / EACH], k % EACH);
    }
    return sum;
}

// One of a thread's points. Its position is -1 past its block's last.
struct side_point {
    bool is_row;
    int32_t position;
    int64_t slot;
};

__device__ side_point own_point(const sieve_view &view, const block_pair &pair, int turn) {
    const int place = turn * THREADS + static_cast<int>(threadIdx.x), point = place % LARGEST_CODE_BLOCK;
    const code_block &block = view.blocks[place < LARGEST_CODE_BLOCK ? pair.rows : pair.columns];
    return {place < LARGEST_CODE_BLOCK, point < block.count ? block.first + point : -1, block.slot + point};
}

__device__ double centre_gap(const sieve_view &view, const block_pair &pair, int32_t k) {
    return view.centres[int64_t{pair.rows} * view.d + k] - view.centres[int64_t{pair.columns} * view.d + k];
}

__device__ pair_measures measure_pair(const sieve_view &view, const block_pair &pair) {
    __shared__ pair_measures room[THREADS];
    pair_measures own{0, pair.reach};
    for (auto k = static_cast<int32_t>(threadIdx.x); k < view.d; k += THREADS)
        own.squared_gap += centre_gap(view, pair, k) * centre_gap(view, pair, k);
    for (int turn = 0; turn < PLACES_PER_THREAD; turn++) {
        const int32_t position = own_point(view, pair, turn).position;
        own.farthest = position < 0 ? own.farthest : fmax(own.farthest, view.reach[position]);
    }
    return block_reduce(own, room, [](pair_measures a, pair_measures b) {
        return pair_measures{a.squared_gap + b.squared_gap, fmax(a.farthest, b.farthest)};
    });
}

// Sets what side_term calls `along`, and returns the least on either side.
template <bool FINE>
__device__ foremost_points project(const sieve_view &view, const block_pair &pair, double per_gap,
                                   float (&along)[PLACES_PER_THREAD]) {
    constexpr int QUAD_CODES = FINE ? 8 : 16;
    __shared__ float direction[DIRECTION_LENGTH];
    __shared__ foremost_points room[THREADS];
    for (int32_t first = 0; first < view.d; first += DIRECTION_LENGTH) {
        const int quads = LESSER(DIRECTION_LENGTH / QUAD_CODES, view.quads - first / QUAD_CODES);
        for (auto k = static_cast<int32_t>(threadIdx.x); k < quads * QUAD_CODES; k += THREADS)
            direction[k] = first + k < view.d ? static_cast<float>(centre_gap(view, pair, first + k) * per_gap) : 0;
        __syncthreads();
#pragma unroll
        for (int turn = 0; turn < PLACES_PER_THREAD; turn++) {
            const side_point point = own_point(view, pair, turn);
            const int64_t slot = point.slot - (point.is_row ? view.row_origin : view.column_origin);
            if (point.position >= 0)
                along[turn] = add_projection<FINE>(along[turn],
                                                   (point.is_row ? view.row_codes : view.column_codes) +
                                                       slot * view.quads + first / QUAD_CODES,
                                                   quads, direction);
        }
        __syncthreads();
    }
    foremost_points own{INFINITY, INFINITY};
#pragma unroll
    for (int turn = 0; turn < PLACES_PER_THREAD; turn++) {
        const side_point point = own_point(view, pair, turn);
        along[turn] = point.is_row ? along[turn] : -along[turn];
        if (point.position >= 0)
            own = {point.is_row ? fminf(own.row, along[turn]) : own.row,
                   point.is_row ? own.column : fminf(own.column, along[turn])};
    }
    return block_reduce(own, room, [](foremost_points a, foremost_points b) {
        return foremost_points{fminf(a.row, b.row), fminf(a.column, b.column)};
    });
}

template <bool FINE> __global__ void prepare_pairs(sieve_view view) {
    __shared__ pair_frame frame;
    const block_pair pair = view.pairs[blockIdx.x];
    const code_block &rows = view.blocks[pair.rows], &columns = view.blocks[pair.columns];
    const pair_measures measures = measure_pair(view, pair);
    if (threadIdx.x == 0) {
        view.frames[blockIdx.x] = frame = frame_of(&rows, &columns, measures.squared_gap, pair.margin, view.d);
        view.live[blockIdx.x] = 0;
    }
    __syncthreads();
    const double farthest = widened(&frame, measures.farthest);
    if (least_block_length(&frame) > farthest)
        return;
    float along[PLACES_PER_THREAD] = {};
    const foremost_points foremost = project<FINE>(view, pair, frame.per_gap, along);
    if (least_length(&frame, columns.step, foremost.column) + rows.step * foremost.row > farthest)
        return;
#pragma unroll
    for (int turn = 0; turn < PLACES_PER_THREAD; turn++) {
        const side_point point = own_point(view, pair, turn);
        side_values values{PADDING_TERM, 0};
        if (point.position >= 0)
            values = {side_term(&frame, (point.is_row ? rows : columns).step, view.norms[point.slot], along[turn]),
                      side_limit(&frame, fmax(view.reach[point.position], pair.reach))};
        view.sides[int64_t{blockIdx.x} * PAIR_PLACES + turn * THREADS + threadIdx.x] = values;
    }
    if (threadIdx.x == 0)
        view.live[blockIdx.x] = 1;
}

} // namespace

std::vector<uint8_t> prepare_sides(const sieve_card &card, const sieve_view &view, bool fine, int32_t count) {
    launch(card.device, fine ? prepare_pairs<true> : prepare_pairs<false>, dim3(static_cast<unsigned>(count)), view);
    return card.live.fetched(count);
}

} // namespace mixkde
