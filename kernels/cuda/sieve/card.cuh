// One card's part in the sieve. Only the codes are on the card, row by row, as cuBLAS wants them. A chunk of pairs of
// blocks goes through three steps: sides.cu prepares each pair and drops those that are far apart; tiles.cu joins the
// rest into rectangles; and products.cu multiplies, and lists the pairs of points within reach.
#ifndef KERNELS_CUDA_SIEVE_CARD_CUH
#define KERNELS_CUDA_SIEVE_CARD_CUH

#include "kernels/cuda/array.cuh"
#include "kernels/cuda/launch.cuh"

namespace mixkde {

// A point's codes fill whole sectors.
struct alignas(16) code_quad {
    uint32_t words[4];
};
constexpr int SECTOR_QUADS = 2;

struct alignas(8) side_values {
    float term, limit;
};
// A pair has those of its rows, and then those of its columns.
constexpr int PAIR_PLACES = 2 * LARGEST_CODE_BLOCK;

// The same on every card. Lengths are in slots. A block belongs to the strip and the page in which it starts.
struct sieve_plan {
    int32_t quads;               // per point
    int32_t chunk;               // pairs of blocks
    int64_t longest;             // of a block
    int64_t strip, width;        // of a tile; 0 width where cuBLAS is not used
    int64_t least_tile_products; // below which a call into cuBLAS costs more than it saves
    int64_t page;                // whole strips. A card holds two at a time, or one that has all the codes
    int64_t room;                // for hits; at least one pair of blocks'
    int64_t staged;
};

struct sieve_tally {
    unsigned long long hits, wrong_products;
};

// Where a pair within reach goes.
struct hit_sink {
    point_pair *hits;
    sieve_tally *tally;
    unsigned long long room;
    unsigned long long *offers; // null where hits are listed
    const forest_node *nodes;   // null without a known tree
    const int32_t *row;
};

// What kernels see. A slot's codes are at (slot - origin) * quads.
struct sieve_view {
    const code_block *blocks;
    const double *centres, *reach;
    const float *norms;
    int32_t d, quads;
    const code_quad *row_codes, *column_codes;
    int64_t row_origin, column_origin;
    const block_pair *pairs;
    pair_frame *frames;
    side_values *sides;
    uint8_t *live;
    const int32_t *listed; // numbers of pairs, in the order of the launches
    hit_sink sink;
};

// The product of slots r and c is at (r - first_row) * columns + c - first_column.
struct code_tile {
    int64_t first_row, rows, first_column, columns;
    int32_t first, count; // in the list of pairs
};

// The list has the pairs of each tile, and from `first_loose` on those that are in none.
struct tiled_pairs {
    std::vector<int32_t> listed;
    std::vector<code_tile> tiles;
    int32_t first_loose = 0;
};

struct code_page {
    device_array<code_quad> codes;
    int64_t number = -1;
};

// Its functions want its card to be the current one.
struct sieve_card {
    device_state &device;
    const sieve_plan plan;
    device_array<code_block> blocks;
    device_array<double> centres, reach;
    device_array<float> norms;
    device_array<block_pair> pairs;
    device_array<pair_frame> frames;
    device_array<side_values> sides;
    device_array<uint8_t> live;
    device_array<int32_t> listed, products[2];
    device_array<point_pair> hits;
    device_array<sieve_tally> tally;
    device_array<uint32_t> staged;
    code_page pages[2];
    device_array<unsigned long long> offers;
    device_array<forest_node> nodes;
    device_array<int32_t> row;
    int32_t version = 0;                     // of the known tree that `reach` and `nodes` hold
    std::unique_ptr<point_pair[]> landed[2]; // on the host, which settles one while the other fills
    int landing = 0;

    sieve_card(device_state &card, const coded_points &coded, const sieve_plan &planned);
    ~sieve_card();
    // Before a request's first chunk. It sends only what has changed.
    void take_on(const coded_points &coded, const sieve_request &request);
    // Sends the two pages if the card lacks them.
    sieve_view view_for(const coded_points &coded, const sieve_request &request, int64_t row_page, int64_t column_page);
};

sieve_plan plan_sieve(const kernel_run *run, const device_state &device, const coded_points &coded);

// Returns whether each pair may have hits.
std::vector<uint8_t> prepare_sides(const sieve_card &card, const sieve_view &view, bool fine, int32_t count);

// Orders pairs by their pages, by the strip of their rows, and by their columns.
std::vector<block_pair> in_tile_order(int threads, const sieve_plan &plan, const coded_points &coded,
                                      const sieve_request &request);
tiled_pairs join_into_tiles(const sieve_plan &plan, const coded_points &coded, const block_pair *pairs,
                            const std::vector<uint8_t> &live);

// It may count more hits than the card kept.
sieve_tally find_hits(const sieve_card &card, const sieve_view &view, bool fine, const tiled_pairs &tiled);

} // namespace mixkde

#endif
