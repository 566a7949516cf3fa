// Sizes the sieve to a card, and puts the codes there.
#include "kernels/cuda/sieve/card.cuh"

namespace mixkde {
namespace {

// Estimates, which no card has tested. Up to LEAST_TENSOR_BYTES a point, writing and reading a tile costs more than
// the ordinary cores take for its products. A tile gives each multiprocessor some 32 blocks of threads, and so takes
// far longer than its launches.
constexpr int64_t LEAST_TENSOR_BYTES = 64, MULTIPROCESSOR_ENTRIES = 1 << 19, LEAST_TILE_PRODUCTS = 1 << 27,
                  STRIP_SLOTS = 8 * LARGEST_CODE_BLOCK, MOST_CHUNK = 1 << 16, HITS_PER_POINT = 8, MOST_HITS = 1 << 22,
                  STAGED_WORDS = 1 << 22;

// `panels` starts at a whole panel.
__global__ void turn_to_rows(coded_points shape, const uint32_t *panels, int64_t slots, int32_t quads,
                             code_quad *codes) {
    const int64_t slot = thread_number() / quads, quad = thread_number() % quads;
    if (slot >= slots)
        return;
    code_quad own{};
    for (int i = 0; i < 4; i++)
        own.words[i] = 4 * quad + i < shape.words ? panels[word_index(&shape, slot, 4 * quad + i)] : 0;
    codes[thread_number()] = own;
}

int64_t rounded_up(int64_t count, int64_t step) {
    return (count + step - 1) / step * step;
}

int64_t tile_entries(const sieve_plan &plan) {
    return plan.width * (plan.strip + plan.longest);
}

void send_page(sieve_card &card, const coded_points &coded, code_page &page, int64_t number) {
    const sieve_plan &plan = card.plan;
    const int64_t first = number * plan.page, end = std::min(first + plan.page + plan.longest, coded.slots);
    coded_points shape{};
    shape.words = coded.words;
    page.number = -1;
    for (int64_t slot = first; slot < end; slot += plan.staged) {
        const int64_t slots = std::min(plan.staged, end - slot);
        card.staged.upload(coded.codes + word_index(&coded, slot, 0), slots * coded.words);
        launch(card.device, turn_to_rows, blocks_for(slots * plan.quads), shape, card.staged.get(), slots, plan.quads,
               page.codes.get() + (slot - first) * plan.quads);
    }
    page.number = number;
}

} // namespace

// Each kind of working room takes at most a sixteenth of the free memory, and the codes three quarters of the rest.
sieve_plan plan_sieve(const kernel_run *run, const device_state &device, const coded_points &coded) {
    sieve_plan plan{};
    plan.longest = BLOCK_SLOTS;
    for (const code_block *block = coded.blocks; block < coded.blocks + coded.block_count; block++)
        plan.longest = std::max(plan.longest, slots_for(block->count));
    plan.quads = static_cast<int32_t>(rounded_up((coded.words + 3) / 4, SECTOR_QUADS));
    const int64_t unused = device.free_bytes(), share = unused / 16, bytes = 16 * int64_t{plan.quads},
                  pair_bytes = PAIR_PLACES * sizeof(side_values) + sizeof(pair_frame) + sizeof(block_pair),
                  entries = std::min(device.multiprocessors * MULTIPROCESSOR_ENTRIES, share / 4);
    plan.chunk = static_cast<int32_t>(
        std::min({run->tile ? int64_t{run->tile} / 4 + 1 : MOST_CHUNK, int64_t{coded.block_count} * coded.block_count,
                  fitting(share, pair_bytes), fitting(LAUNCH_PRODUCTS / 8, PAIR_PLACES * bytes)}));
    plan.strip = run->tile || entries < 2 * STRIP_SLOTS * STRIP_SLOTS ? 2 * plan.longest : STRIP_SLOTS;
    plan.width =
        std::min({entries / (plan.strip + plan.longest), coded.slots, run->tile ? 3 * plan.longest : INT32_MAX});
    if (coded.fine || coded.d <= LEAST_TENSOR_BYTES || plan.width < plan.longest)
        plan.width = 0;
    plan.least_tile_products = run->tile ? 0 : LEAST_TILE_PRODUCTS;
    plan.room = std::max(plan.longest * plan.longest, std::min({HITS_PER_POINT * coded.n, MOST_HITS, share / 16}));
    plan.staged =
        std::min(rounded_up(fitting(std::min(STAGED_WORDS, share / 4), coded.words), PANEL_SLOTS), coded.slots);
    const int64_t others = plan.chunk * pair_bytes + 8 * tile_entries(plan) + 16 * plan.room +
                           4 * plan.staged * coded.words + (24 + 2 * int64_t{sizeof(forest_node)}) * coded.slots +
                           8 * (int64_t{coded.d} + 5) * coded.block_count,
                  slots = (unused - others) * 3 / 4 / bytes;
    plan.page = slots >= coded.slots ? rounded_up(coded.slots, plan.strip)
                                     : fitting(slots / 2 - plan.longest, plan.strip) * plan.strip;
    plan.page = run->tile ? std::min(plan.page, 2 * plan.strip) : plan.page;
    return plan;
}

sieve_card::sieve_card(device_state &card, const coded_points &coded, const sieve_plan &planned)
    : device(card), plan(planned), blocks(card, coded.blocks, coded.block_count),
      centres(card, coded.centres, int64_t{coded.block_count} * coded.d), reach(card, coded.n),
      norms(card, coded.norms, coded.slots), pairs(card, plan.chunk), frames(card, plan.chunk),
      sides(card, int64_t{plan.chunk} * PAIR_PLACES), live(card, plan.chunk), listed(card, plan.chunk),
      hits(card, plan.room), tally(card, 1), staged(card, plan.staged * coded.words), offers(card, coded.n),
      nodes(card, 2 * int64_t{coded.n}), row(card, coded.n) {
    for (std::unique_ptr<point_pair[]> &some : landed) // untouched, so that only the pages in use cost time
        some.reset(new point_pair[static_cast<size_t>(plan.room)]);
    for (int lane = 0; lane < 2 && plan.width; lane++)
        products[lane] = device_array<int32_t>(device, tile_entries(plan));
    for (int page = 0; page < (plan.page < coded.slots ? 2 : 1); page++)
        pages[page].codes =
            device_array<code_quad>(device, std::min(plan.page + plan.longest, coded.slots) * plan.quads);
    send_page(*this, coded, pages[0], 0);
}

// Its memory is freed in the order of the first stream.
sieve_card::~sieve_card() {
    const card_scope scope(device.ordinal);
    cudaStreamSynchronize(device.second.stream);
}

void sieve_card::take_on(const coded_points &coded, const sieve_request &request) {
    const known_tree &tree = request.tree;
    if (request.offers)
        offers.fill_with_byte(0xFF);
    if (tree.version && tree.version == version)
        return;
    reach.upload(request.reach, coded.n);
    nodes.upload(tree.nodes, tree.node_count);
    if (tree.version && !version)
        row.upload(tree.row, coded.n);
    version = tree.version;
}

sieve_view sieve_card::view_for(const coded_points &coded, const sieve_request &request, int64_t row_page,
                                int64_t column_page) {
    if (pages[1].number == row_page || (pages[0].number == column_page && row_page != column_page))
        std::swap(pages[0], pages[1]);
    code_page &rows = pages[0], &columns = pages[row_page != column_page];
    if (rows.number != row_page)
        send_page(*this, coded, rows, row_page);
    if (columns.number != column_page)
        send_page(*this, coded, columns, column_page);
    return {blocks.get(),
            centres.get(),
            reach.get(),
            norms.get(),
            coded.d,
            plan.quads,
            rows.codes.get(),
            columns.codes.get(),
            row_page * plan.page,
            column_page * plan.page,
            pairs.get(),
            frames.get(),
            sides.get(),
            live.get(),
            listed.get(),
            {hits.get(), tally.get(), static_cast<unsigned long long>(plan.room),
             request.offers ? offers.get() : nullptr, version ? nodes.get() : nullptr, row.get()}};
}

} // namespace mixkde
