// The sieve, with one block of threads for each pair of blocks of points. Only the codes are on the device.
#include "kernels/cuda/slots.cuh"

#include <memory>
#include <vector>

namespace mixkde {
namespace {

constexpr int SIDE = 8; // of a thread's tile of products
constexpr int64_t HITS_PER_POINT = 8, MOST_HITS = 1 << 24;
static_assert(BLOCK_SLOTS % SIDE == 0 && PANEL_SLOTS % SIDE == 0);

struct resident_codes {
    device_array<code_block> blocks;
    device_array<double> centres, reach;
    device_array<uint32_t> codes;
    device_array<float> norms;
    device_array<point_pair> hits;
    device_array<unsigned long long> found;
    int64_t room = 0; // at least one pair of blocks' hits
};

struct sieve_view {
    coded_points coded;
    const double *reach;
    const block_pair *pairs;
    point_pair *hits;
    unsigned long long *found, room;
};

struct pair_sides {
    float term[2 * LARGEST_CODE_BLOCK], limit[2 * LARGEST_CODE_BLOCK]; // the rows', and then the columns'
    float direction[THREADS];
    double partial[THREADS];
};

__device__ float project_words(const coded_points &coded, int64_t slot, int32_t first, const float *direction) {
    const int32_t each = codes_per_word(coded.fine);
    float sum = 0;
    for (int32_t k = 0; k < THREADS && first + k < coded.d; k++)
        sum += direction[k] * static_cast<float>(code_in_word(coded.codes[word_index(&coded, slot, (first + k) / each)],
                                                              k % each, coded.fine));
    return sum;
}

__device__ pair_frame prepare_sides(const sieve_view &view, const block_pair &pair, pair_sides &sides) {
    const coded_points &coded = view.coded;
    const int own = static_cast<int>(threadIdx.x);
    const double *to = coded.centres + int64_t{pair.rows} * coded.d,
                 *from = coded.centres + int64_t{pair.columns} * coded.d;
    double squared_gap = 0;
    for (int32_t k = own; k < coded.d; k += THREADS)
        squared_gap += (to[k] - from[k]) * (to[k] - from[k]);
    squared_gap = block_reduce(squared_gap, sides.partial, [](double a, double b) { return a + b; });
    const pair_frame frame =
        frame_of(&coded.blocks[pair.rows], &coded.blocks[pair.columns], squared_gap, pair.margin, coded.d);
    for (int place = own; place < 2 * LARGEST_CODE_BLOCK; place += THREADS)
        sides.term[place] = 0;
    for (int32_t first = 0; first < coded.d; first += THREADS) {
        sides.direction[own] =
            first + own < coded.d ? static_cast<float>((to[first + own] - from[first + own]) * frame.per_gap) : 0;
        __syncthreads();
        for (int place = own; place < 2 * LARGEST_CODE_BLOCK; place += THREADS) {
            const code_block &block = coded.blocks[place < LARGEST_CODE_BLOCK ? pair.rows : pair.columns];
            if (place % LARGEST_CODE_BLOCK < block.count)
                sides.term[place] +=
                    project_words(coded, block.slot + place % LARGEST_CODE_BLOCK, first, sides.direction);
        }
        __syncthreads();
    }
    for (int place = own; place < 2 * LARGEST_CODE_BLOCK; place += THREADS) {
        const bool is_row = place < LARGEST_CODE_BLOCK;
        const code_block &block = coded.blocks[is_row ? pair.rows : pair.columns];
        const int point = place % LARGEST_CODE_BLOCK;
        const float along = is_row ? sides.term[place] : -sides.term[place];
        sides.term[place] =
            point < block.count ? side_term(&frame, block.step, coded.norms[block.slot + point], along) : PADDING_TERM;
        sides.limit[place] =
            point < block.count ? side_limit(&frame, fmax(view.reach[block.first + point], pair.reach)) : 0;
    }
    __syncthreads();
    return frame;
}

template <bool FINE> __device__ int add_products(int sum, uint32_t a, uint32_t b) {
    if constexpr (FINE)
        return sum + code_in_word(a, 0, true) * code_in_word(b, 0, true) +
               code_in_word(a, 1, true) * code_in_word(b, 1, true);
    else
        return __dp4a(static_cast<int>(a), static_cast<int>(b), sum);
}

template <bool FINE> __global__ void sift_pair(sieve_view view) {
    __shared__ pair_sides sides;
    const block_pair pair = view.pairs[blockIdx.x];
    const pair_frame frame = prepare_sides(view, pair, sides);
    const code_block rows = view.coded.blocks[pair.rows], columns = view.coded.blocks[pair.columns];
    const int across = (columns.count + SIDE - 1) / SIDE, tiles = (rows.count + SIDE - 1) / SIDE * across;
    for (int tile = static_cast<int>(threadIdx.x); tile < tiles; tile += THREADS) {
        const int row = tile / across * SIDE, column = tile % across * SIDE;
        const uint32_t *left = view.coded.codes + word_index(&view.coded, rows.slot + row, 0),
                       *right = view.coded.codes + word_index(&view.coded, columns.slot + column, 0);
        int sums[SIDE * SIDE] = {};
        for (int32_t word = 0; word < view.coded.words; word++, left += PANEL_SLOTS, right += PANEL_SLOTS) {
#pragma unroll
            for (int i = 0; i < SIDE * SIDE; i++)
                sums[i] = add_products<FINE>(sums[i], left[i / SIDE], right[i % SIDE]);
        }
#pragma unroll
        for (int i = 0; i < SIDE * SIDE; i++) {
            const int r = row + i / SIDE, c = column + i % SIDE;
            const float bracket = sides.term[LARGEST_CODE_BLOCK + c] - static_cast<float>(sums[i]) + sides.term[r];
            if (bracket >= fmaxf(sides.limit[r], sides.limit[LARGEST_CODE_BLOCK + c]) ||
                (pair.rows == pair.columns && r >= c))
                continue;
            const unsigned long long place = atomicAdd(view.found, 1ULL);
            if (place < view.room)
                view.hits[place] = {rows.first + r, columns.first + c, squared_from_bracket(&frame, bracket)};
        }
    }
}

} // namespace

code_range sieve_range() {
    return {INT8_MAX, false};
}

mixkde_status codes_upload(const kernel_run *run, const coded_points *coded, void **resident) {
    return guarded(run, [&](const device_state &device) {
        auto held = std::make_unique<resident_codes>();
        const int64_t side = std::min<int64_t>(run->tile ? run->tile : INT32_MAX, LARGEST_CODE_BLOCK);
        held->room = std::max(side * side, std::min(HITS_PER_POINT * coded->n, MOST_HITS));
        held->blocks = device_array<code_block>(device, coded->blocks, coded->block_count);
        held->centres = device_array<double>(device, coded->centres, int64_t{coded->block_count} * coded->d);
        held->codes = device_array<uint32_t>(device, coded->codes, coded->slots * coded->words);
        held->norms = device_array<float>(device, coded->norms, coded->slots);
        held->reach = device_array<double>(coded->n);
        held->hits = device_array<point_pair>(held->room);
        held->found = device_array<unsigned long long>(1);
        *resident = held.release();
    });
}

void codes_free(void *resident) {
    delete static_cast<resident_codes *>(resident);
}

// Pairs whose hits overflow the room are run again, by halves.
mixkde_status sieve(const kernel_run *run, const coded_points *coded, void *resident, const sieve_request *request) {
    return guarded(run, [&](const device_state &device) {
        const resident_codes &held = *static_cast<const resident_codes *>(resident);
        const device_array<block_pair> pairs(device, request->pairs, request->count);
        sieve_view view{*coded,          held.reach.get(), nullptr,
                        held.hits.get(), held.found.get(), static_cast<unsigned long long>(held.room)};
        view.coded.blocks = held.blocks.get();
        view.coded.centres = held.centres.get();
        view.coded.codes = held.codes.get();
        view.coded.norms = held.norms.get();
        held.reach.upload(device, request->reach, coded->n);
        std::vector<point_pair> hits;
        for (int32_t done = 0, most = request->count; done < request->count;) {
            const int32_t count = std::min(most, request->count - done);
            unsigned long long found = 0;
            view.pairs = pairs.get() + done;
            held.found.upload(device, &found, 1);
            launch(device, coded->fine ? sift_pair<true> : sift_pair<false>, dim3(static_cast<unsigned>(count)), view);
            held.found.download(device, &found, 1);
            if (found > view.room && count == 1)
                throw device_error{MIXKDE_ERR_DEVICE, "the sieve found more pairs than there are"};
            if (found > view.room) {
                most = count / 2;
                continue;
            }
            hits.resize(found);
            if (found) {
                held.hits.download(device, hits.data(), static_cast<int64_t>(found));
                request->take(request->user, NO_THREAD, hits.data(), static_cast<int32_t>(found));
            }
            done += count;
            if (found < view.room / 4)
                most = 2 * count;
        }
    });
}

} // namespace mixkde
