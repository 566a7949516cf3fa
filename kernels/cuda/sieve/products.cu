// The products of codes, and the pairs that they leave within reach. A block of threads takes one square of a pair of
// blocks. cuBLAS multiplies tiles on the tensor cores, in two lanes, so that one is read while the next is multiplied.
// Loose pairs and fine codes are multiplied on the ordinary cores. Both ways are exact.
#include "kernels/cuda/sieve/card.cuh"
#include "kernels/draws.h"

namespace mixkde {
namespace {

constexpr int CHECKED_PRODUCTS = 32; // of each pair of blocks: one warp takes about as long as one thread
constexpr int SQUARE = 128, SIDE = 8, STEP_WORDS = 4 * SECTOR_QUADS;
static_assert(LARGEST_CODE_BLOCK % SQUARE == 0 && THREADS == 2 * SQUARE && THREADS * SIDE * SIDE == SQUARE * SQUARE);

struct alignas(16) product_quad {
    int32_t products[4];
};

__device__ void offer(unsigned long long &best, double squared, int32_t other) {
    const unsigned long long own = offer_of(squared, static_cast<uint32_t>(other));
    if (own < load_relaxed(best))
        atomicMin(&best, own);
}

// Few pairs come this far, so it stays out of the unrolled loops.
__device__ __attribute__((noinline)) void keep_hit(hit_sink sink, const pair_frame *frame, int32_t a, int32_t b,
                                                   float bracket) {
    const double squared = squared_from_bracket(frame, bracket);
    if (sink.offers) {
        offer(sink.offers[a], squared, b);
        offer(sink.offers[b], squared, a);
        return;
    }
    if (sink.nodes && is_beyond(squared, frame->margin, longest_squared(sink.nodes, sink.row[a], sink.row[b])))
        return;
    const unsigned long long place = atomicAdd(&sink.tally->hits, 1ULL);
    if (place < sink.room)
        sink.hits[place] = {a, b, squared};
}

struct pair_square {
    int32_t pair, row, column, rows, columns; // the first points, counted within their blocks, and those blocks' counts
    int32_t first_row, first_column;          // positions of the blocks
    int64_t row_slot, column_slot;
    const side_values *row_sides, *column_sides;

    __device__ pair_square(const sieve_view &view, int32_t first, int32_t across)
        : pair(view.listed[first + blockIdx.x]), row(static_cast<int32_t>(blockIdx.y) / across * SQUARE),
          column(static_cast<int32_t>(blockIdx.y) % across * SQUARE) {
        const code_block &down = view.blocks[view.pairs[pair].rows], &along = view.blocks[view.pairs[pair].columns];
        rows = down.count;
        columns = along.count;
        first_row = down.first;
        first_column = along.first;
        row_slot = down.slot;
        column_slot = along.slot;
        row_sides = view.sides + int64_t{pair} * PAIR_PLACES;
        column_sides = row_sides + LARGEST_CODE_BLOCK;
    }

    __device__ bool is_empty() const {
        return row >= rows || column >= columns || (first_row == first_column && row > column);
    }

    __device__ void sift(const sieve_view &view, int r, side_values of_row, int c, side_values of_column,
                         int32_t product) const {
        const float bracket = of_column.term - static_cast<float>(product) + of_row.term;
        if (bracket >= fmaxf(of_row.limit, of_column.limit) || (first_row == first_column && r >= c))
            return;
        keep_hit(view.sink, &view.frames[pair], first_row + r, first_column + c, bracket);
    }
};

template <bool FINE> __device__ int add_products(int sum, uint32_t a, uint32_t b) {
    if constexpr (FINE)
        return sum + code_in_word(a, 0, true) * code_in_word(b, 0, true) +
               code_in_word(a, 1, true) * code_in_word(b, 1, true);
    else
        return __dp4a(static_cast<int>(a), static_cast<int>(b), sum);
}

// Multiplies one pair of points again. Wrong products that only hide pairs would fail no check on the host.
__device__ bool spot_check(const sieve_view &view, const pair_square &square, const code_tile &tile,
                           const product_quad *products) {
    const uint64_t key = mix_bits(static_cast<uint64_t>(square.first_row) << 32 | square.first_column);
    const auto bits = static_cast<uint32_t>(mix_bits(key + threadIdx.x));
    const int64_t row = square.row_slot + (bits >> 16) % square.rows,
                  column = square.column_slot + bits % square.columns,
                  entry = (row - tile.first_row) * tile.columns + column - tile.first_column;
    const code_quad *left = view.row_codes + (row - view.row_origin) * view.quads,
                    *right = view.column_codes + (column - view.column_origin) * view.quads;
    int sum = 0;
#pragma unroll 4
    for (int32_t q = 0; q < view.quads; q++) {
        const code_quad a = left[q], b = right[q];
        for (int i = 0; i < 4; i++)
            sum = add_products<false>(sum, a.words[i], b.words[i]);
    }
    return sum == products[entry / 4].products[entry % 4];
}

// A warp reads one row of the square at a time.
__global__ void sift_tile(sieve_view view, code_tile tile, const product_quad *products, int32_t across) {
    constexpr int ROW_THREADS = SQUARE / 4, ROWS_AT_ONCE = THREADS / ROW_THREADS, LOADS = 4;
    const pair_square square(view, tile.first, across);
    const int own = static_cast<int>(threadIdx.x), column = square.column + own % ROW_THREADS * 4,
              end = LESSER(square.row + SQUARE, square.rows);
    if (own < CHECKED_PRODUCTS && blockIdx.y == 0 && !spot_check(view, square, tile, products))
        atomicAdd(&view.sink.tally->wrong_products, 1ULL);
    if (square.is_empty() || column >= square.columns)
        return;
    side_values of_columns[4];
    for (int i = 0; i < 4; i++)
        of_columns[i] = square.column_sides[column + i];
    products +=
        ((square.row_slot - tile.first_row) * tile.columns + square.column_slot - tile.first_column + column) / 4;
    for (int first = square.row + own / ROW_THREADS; first < end; first += LOADS * ROWS_AT_ONCE) {
        product_quad quads[LOADS];
#pragma unroll
        for (int i = 0; i < LOADS; i++) // all the loads first, so that they overlap; the slots fill whole runs of them
            quads[i] = products[(first + i * ROWS_AT_ONCE) * (tile.columns / 4)];
#pragma unroll
        for (int i = 0; i < 4 * LOADS; i++) {
            const int row = first + i / 4 * ROWS_AT_ONCE;
            square.sift(view, row, square.row_sides[row], column + i % 4, of_columns[i % 4],
                        quads[i / 4].products[i % 4]);
        }
    }
    static_assert(LOADS * ROWS_AT_ONCE == BLOCK_SLOTS);
}

// Each thread brings one point's codes into shared memory, a sector at a time, and sums SIDE by SIDE products.
template <bool FINE> __global__ void sift_loose(sieve_view view, int32_t first, int32_t across) {
    __shared__ uint32_t words[STEP_WORDS][2 * SQUARE]; // the rows', and then the columns'
    const pair_square square(view, first, across);
    if (square.is_empty())
        return;
    const int own = static_cast<int>(threadIdx.x), down = own / (SQUARE / SIDE) * SIDE,
              along = own % (SQUARE / SIDE) * SIDE, row = square.row + down, column = square.column + along,
              brought = own < SQUARE ? square.row + own : square.column + own - SQUARE;
    const bool brings = brought < (own < SQUARE ? square.rows : square.columns),
               works = row < square.rows && column < square.columns;
    const code_quad *codes = own < SQUARE ? view.row_codes : view.column_codes;
    const int64_t slot =
        brought + (own < SQUARE ? square.row_slot - view.row_origin : square.column_slot - view.column_origin);
    int sums[SIDE * SIDE] = {};
    for (int32_t step = 0; step < view.quads; step += SECTOR_QUADS) {
#pragma unroll
        for (int q = 0; q < SECTOR_QUADS; q++) {
            const code_quad quad = brings ? codes[slot * view.quads + step + q] : code_quad{};
            for (int i = 0; i < 4; i++)
                words[4 * q + i][own] = quad.words[i];
        }
        __syncthreads();
        for (int word = 0; works && word < STEP_WORDS; word++) {
#pragma unroll
            for (int i = 0; i < SIDE * SIDE; i++)
                sums[i] =
                    add_products<FINE>(sums[i], words[word][down + i / SIDE], words[word][SQUARE + along + i % SIDE]);
        }
        __syncthreads();
    }
    if (!works)
        return;
#pragma unroll
    for (int i = 0; i < SIDE * SIDE; i++)
        square.sift(view, row + i / SIDE, square.row_sides[row + i / SIDE], column + i % SIDE,
                    square.column_sides[column + i % SIDE], sums[i]);
}

// The first factor transposed, and every size a multiple of 32, as the tensor cores' kernels ask.
cublasStatus_t multiply(const work_lane &lane, const sieve_view &view, const code_tile &tile, int32_t *products) {
    const int32_t one = 1, zero = 0, bytes = 16 * view.quads;
    const auto rows = static_cast<int>(tile.rows), columns = static_cast<int>(tile.columns);
    check(cublasSetMathMode(lane.blas(), CUBLAS_DEFAULT_MATH));
    return cublasGemmEx(lane.blas(), CUBLAS_OP_T, CUBLAS_OP_N, columns, rows, bytes, &one,
                        view.column_codes + (tile.first_column - view.column_origin) * view.quads, CUDA_R_8I, bytes,
                        view.row_codes + (tile.first_row - view.row_origin) * view.quads, CUDA_R_8I, bytes, &zero,
                        products, CUDA_R_32I, columns, CUBLAS_COMPUTE_32I, CUBLAS_GEMM_DEFAULT);
}

} // namespace

sieve_tally find_hits(const sieve_card &card, const sieve_view &view, bool fine, const tiled_pairs &tiled) {
    device_state &device = card.device;
    const auto across = static_cast<int32_t>(blocks_for(card.plan.longest, SQUARE));
    const auto grid_for = [across](int64_t pairs) { return dim3(static_cast<unsigned>(pairs), across * across); };
    const auto count = static_cast<int64_t>(tiled.listed.size());
    int64_t first_loose = tiled.first_loose;
    sieve_tally tally{};
    if (!count)
        return tally;
    card.tally.fill_with_byte(0);
    card.listed.upload(tiled.listed.data(), count);
    device.staging.finish(); // for the second lane
    for (size_t i = 0; i < tiled.tiles.size(); i++) {
        const code_tile &tile = tiled.tiles[i];
        const work_lane &lane = i % 2 ? device.second : device;
        int32_t *products = card.products[i % 2].get();
        const cublasStatus_t status =
            device.has_integer_products ? multiply(lane, view, tile, products) : CUBLAS_STATUS_NOT_SUPPORTED;
        if (status == CUBLAS_STATUS_NOT_SUPPORTED || status == CUBLAS_STATUS_ARCH_MISMATCH) {
            device.has_integer_products = false;
            first_loose = tile.first;
            break;
        }
        check(status);
        launch(lane, sift_tile, grid_for(tile.count), view, tile, reinterpret_cast<const product_quad *>(products),
               across);
    }
    const int64_t step =
        fitting(LAUNCH_PRODUCTS, card.plan.longest * card.plan.longest * (16 * view.quads + 32) * (fine ? 2 : 1));
    for (int64_t first = first_loose; first < count; first += step)
        launch(device, fine ? sift_loose<true> : sift_loose<false>, grid_for(std::min(step, count - first)), view,
               static_cast<int32_t>(first), across);
    check(cudaStreamSynchronize(device.second.stream));
    card.tally.download(&tally, 1);
    return tally;
}

} // namespace mixkde
