// Joins pairs of blocks into rectangles, which cuBLAS multiplies at once.
#include "kernels/cuda/sieve/card.cuh"
#include "kernels/cuda/threaded.h"

#include <numeric>
#include <tuple>

namespace mixkde {
namespace {

// A rectangle may hold this many times the products that its pairs need.
constexpr int64_t MOST_WASTE = 3;

// A stable counting sort, for keys below `keys`.
template <typename Key> void order_by(std::vector<block_pair> &pairs, int64_t keys, Key key) {
    std::vector<size_t> starts(static_cast<size_t>(keys) + 1);
    std::vector<block_pair> ordered(pairs.size());
    for (const block_pair &pair : pairs)
        starts[key(pair) + 1]++;
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (const block_pair &pair : pairs)
        ordered[starts[key(pair)]++] = pair;
    pairs.swap(ordered);
}

struct slot_range {
    int64_t first, end;

    int64_t count() const {
        return end - first;
    }
    slot_range with(slot_range other) const {
        return {std::min(first, other.first), std::max(end, other.end)};
    }
};

slot_range slots_of(const code_block &block) {
    return {block.slot, block.slot + slots_for(block.count)};
}

} // namespace

std::vector<block_pair> in_tile_order(int threads, const sieve_plan &plan, const coded_points &coded,
                                      const sieve_request &request) {
    std::vector<block_pair> pairs(request.pairs, request.pairs + request.count);
    const code_block *blocks = coded.blocks;
    const auto by_rows = [](const block_pair &a, const block_pair &b) { return a.rows < b.rows; };
    if (!std::is_sorted(pairs.begin(), pairs.end(), by_rows))
        order_by(pairs, coded.block_count, [](const block_pair &pair) { return pair.rows; });
    const auto start_of = [&](int64_t strip) {
        return std::partition_point(pairs.begin(), pairs.end(), [&](const block_pair &pair) {
            return blocks[pair.rows].slot < strip * plan.strip;
        });
    };
    std::vector<std::vector<block_pair>::iterator> starts;
    for (int64_t strip = 0; strip <= coded.slots / plan.strip + 1; strip++)
        starts.push_back(start_of(strip));
    share_among(request.count > THREADED_ROWS ? threads : 1, static_cast<int64_t>(starts.size()) - 1, 1,
                [&](int64_t first, int64_t end) {
                    for (int64_t strip = first; strip < end; strip++)
                        std::sort(starts[strip], starts[strip + 1], [](const block_pair &a, const block_pair &b) {
                            return std::tie(a.columns, a.rows) < std::tie(b.columns, b.rows);
                        });
                });
    for (const auto side : {&block_pair::columns, &block_pair::rows})
        if (plan.page < coded.slots)
            order_by(pairs, coded.slots / plan.page + 1,
                     [&](const block_pair &pair) { return blocks[pair.*side].slot / plan.page; });
    return pairs;
}

tiled_pairs join_into_tiles(const sieve_plan &plan, const coded_points &coded, const block_pair *pairs,
                            const std::vector<uint8_t> &live) {
    tiled_pairs tiled;
    std::vector<int32_t> waiting, loose;
    for (size_t i = 0; i < live.size(); i++)
        if (live[i])
            waiting.push_back(static_cast<int32_t>(i));
    for (auto first = waiting.begin(), end = first; first < waiting.end(); first = end) {
        slot_range rows = slots_of(coded.blocks[pairs[*first].rows]),
                   columns = slots_of(coded.blocks[pairs[*first].columns]);
        int64_t needed = rows.count() * columns.count();
        for (end = first + 1; end < waiting.end(); end++) {
            const slot_range down = slots_of(coded.blocks[pairs[*end].rows]),
                             across = slots_of(coded.blocks[pairs[*end].columns]);
            if (down.first / plan.strip != rows.first / plan.strip || across.first > columns.end ||
                columns.with(across).count() > plan.width)
                break;
            rows = rows.with(down);
            columns = columns.with(across);
            needed += down.count() * across.count();
        }
        const bool pays = plan.width && needed * MOST_WASTE >= rows.count() * columns.count() &&
                          needed * coded.d >= plan.least_tile_products;
        if (pays)
            tiled.tiles.push_back({rows.first, rows.count(), columns.first, columns.count(),
                                   static_cast<int32_t>(tiled.listed.size()), static_cast<int32_t>(end - first)});
        std::vector<int32_t> &list = pays ? tiled.listed : loose;
        list.insert(list.end(), first, end);
    }
    tiled.first_loose = static_cast<int32_t>(tiled.listed.size());
    tiled.listed.insert(tiled.listed.end(), loose.begin(), loose.end());
    return tiled;
}

} // namespace mixkde
