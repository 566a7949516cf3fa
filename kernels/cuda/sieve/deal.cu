// Deals the sieve's pairs of blocks to the cards in chunks, as they come free. Each card has a thread while it works,
// so the caller settles one chunk's hits while the cards find the next.
#include "kernels/cuda/sieve/card.cuh"
#include "kernels/cuda/slots.cuh"
#include "kernels/cuda/threaded.h"

#include <chrono>
#include <deque>
#include <future>
#include <stdexcept>
#include <string>
#include <utility>

namespace mixkde {
namespace {

// An estimate, which no card has tested: with fewer products, one card is done before another has started.
constexpr double LEAST_SHARED_PRODUCTS = 3e13;

struct resident_codes {
    std::vector<std::unique_ptr<sieve_card>> cards; // the first is the process's own
    int32_t chunk = 0;                              // it shrinks while the hits overflow
};

// In the ordered pairs, and all on the same two pages.
struct pair_chunk {
    int32_t first, count;
};

struct chunk_outcome {
    mixkde_status status = MIXKDE_OK;
    int64_t found = 0;
    bool is_wrong = false;
    const point_pair *hits = nullptr; // null if they overflowed
};

struct card_worker {
    sieve_card *card;
    bool has_started = false;
    pair_chunk chunk{};
    std::future<chunk_outcome> outcome;
};

// Several cards may each have one before the host asks.
void add_notice(device_state &device, const std::string &notice) {
    const std::string earlier = device.notice;
    if (earlier.find(notice) == std::string::npos)
        std::snprintf(device.notice, sizeof device.notice, "%s",
                      (earlier.empty() ? notice : earlier + "; " + notice).c_str());
}

void leave_out(device_state &device, device_state &other) {
    other.is_left_out = true;
    add_notice(device, "device " + std::to_string(other.ordinal) + " was left out (" + other.failure + ")");
}

void add_other_cards(const kernel_run *run, device_state &device, const coded_points &coded, resident_codes &held) {
    for (const int ordinal : std::exchange(device.unopened, {})) {
        auto other = std::make_unique<device_state>(ordinal);
        if (guarded(*other, [](device_state &card) { card.start(); }) == MIXKDE_OK)
            device.others.push_back(std::move(other));
        else
            leave_out(device, *other);
    }
    for (const std::unique_ptr<device_state> &other : device.others)
        if (!other->is_left_out &&
            guarded(*other, [&](device_state &card) {
                card.staging.configure(run->threads, run->tile != 0);
                held.cards.push_back(std::make_unique<sieve_card>(card, coded, held.cards[0]->plan));
            }) != MIXKDE_OK)
            leave_out(device, *other);
}

class pair_dealer {
  public:
    pair_dealer(const kernel_run *caller, device_state &own, const coded_points &points, resident_codes &codes,
                const sieve_request &wanted)
        : settings(*caller), device(own), coded(points), held(codes), request(wanted), plan(codes.cards[0]->plan),
          pairs(in_tile_order(settings.threads, plan, coded, request)),
          workers(request.offers ? 1 : codes.cards.size()) {
        for (size_t i = 0; i < workers.size(); i++)
            workers[i].card = held.cards[i].get();
        for (int32_t first = 0, end = 0; first < request.count; first = end) {
            while (end < request.count && pages_of(end) == pages_of(first))
                end++;
            waiting.push_back({first, end - first});
        }
    }

    // A failure of the first card is that of the sieve, and so is any card's wrong answer.
    mixkde_status run() {
        for (bool busy = true; busy || !waiting.empty();) {
            busy = false;
            for (card_worker &worker : workers) {
                chunk_outcome outcome;
                if (worker.outcome.valid() &&
                    worker.outcome.wait_for(std::chrono::microseconds(100)) != std::future_status::timeout)
                    outcome = collect(worker);
                if (outcome.status != MIXKDE_OK && &worker == &workers[0])
                    return outcome.status;
                if (worker.card && !worker.outcome.valid() && !waiting.empty())
                    start(worker);
                busy |= worker.outcome.valid();
                if (outcome.hits && outcome.found)
                    request.take(request.user, NO_THREAD, outcome.hits, static_cast<int32_t>(outcome.found));
            }
        }
        if (request.offers)
            merge_offers();
        return MIXKDE_OK;
    }

  private:
    // Only the first card has any, since one that failed would take its own with it.
    void merge_offers() const {
        const std::unique_ptr<unsigned long long[]> found(new unsigned long long[static_cast<size_t>(coded.n)]);
        device.staging.configure(settings.threads, settings.tile != 0);
        held.cards[0]->offers.download(found.get(), coded.n);
        share_among(settings.threads, coded.n, THREADED_VALUES, [&](int64_t first, int64_t end) {
            for (int64_t position = first; position < end; position++)
                request.offers[position] = std::min<uint64_t>(request.offers[position], found[position]);
        });
    }

    std::pair<int64_t, int64_t> pages_of(int32_t pair) const {
        if (plan.page >= coded.slots)
            return {0, 0};
        return {coded.blocks[pairs[pair].rows].slot / plan.page, coded.blocks[pairs[pair].columns].slot / plan.page};
    }

    chunk_outcome sift(card_worker &worker) const {
        chunk_outcome outcome;
        sieve_card &card = *worker.card;
        outcome.status = guarded(card.device, [&](const device_state &own) {
            const block_pair *some = &pairs[worker.chunk.first];
            const std::pair<int64_t, int64_t> pages = pages_of(worker.chunk.first);
            own.staging.configure(1, settings.tile != 0); // the other threads are settling
            if (!std::exchange(worker.has_started, true))
                card.take_on(coded, request);
            const sieve_view view = card.view_for(coded, request, pages.first, pages.second);
            card.pairs.upload(some, worker.chunk.count);
            const std::vector<uint8_t> live = prepare_sides(card, view, coded.fine, worker.chunk.count);
            const sieve_tally tally = find_hits(card, view, coded.fine, join_into_tiles(plan, coded, some, live));
            outcome.found = static_cast<int64_t>(tally.hits);
            outcome.is_wrong = tally.wrong_products != 0;
            if (outcome.found > plan.room && worker.chunk.count == 1)
                throw device_error{MIXKDE_ERR_DEVICE, "the sieve found more pairs than there are"};
            if (outcome.found > plan.room)
                return;
            point_pair *hits = card.landed[card.landing ^= 1].get();
            card.hits.download(hits, outcome.found);
            outcome.hits = hits;
        });
        return outcome;
    }

    void start(card_worker &worker) {
        pair_chunk &next = waiting.front();
        const auto cards = static_cast<int32_t>(std::min(held.cards.size(), workers.size()));
        worker.chunk = {next.first, std::min({next.count, held.chunk, (request.count - 1) / (2 * cards - 1) + 1})};
        next = {next.first + worker.chunk.count, next.count - worker.chunk.count};
        if (!next.count)
            waiting.pop_front();
        worker.outcome = std::async(worker.chunk.count == request.count ? std::launch::deferred
                                                                        : std::launch::async | std::launch::deferred,
                                    [this, &worker] { return sift(worker); });
    }

    // A chunk whose hits overflow is run again in smaller ones, and one that another card fails at is run on the rest.
    chunk_outcome collect(card_worker &worker) {
        chunk_outcome outcome = worker.outcome.get();
        if (outcome.is_wrong) {
            *request.disproved = true;
            throw std::runtime_error("cuBLAS gave wrong products on device " +
                                     std::to_string(worker.card->device.ordinal));
        }
        if (!worker.card->device.has_integer_products)
            add_notice(device,
                       "cuBLAS does not multiply bytes on device " + std::to_string(worker.card->device.ordinal));
        if (outcome.status != MIXKDE_OK || outcome.found > plan.room)
            waiting.push_front(worker.chunk);
        if (outcome.status != MIXKDE_OK && &worker != &workers[0]) {
            leave_out(device, worker.card->device);
            held.cards.erase(std::find_if(held.cards.begin(), held.cards.end(),
                                          [&](const auto &card) { return card.get() == worker.card; }));
            worker.card = nullptr;
        } else if (outcome.found > plan.room) {
            held.chunk = std::max(worker.chunk.count / 2, 1);
        } else if (outcome.found < plan.room / 4) {
            held.chunk = std::min(std::max(held.chunk, 2 * worker.chunk.count), plan.chunk);
        }
        return outcome;
    }

    const kernel_run &settings;
    device_state &device;
    const coded_points &coded;
    resident_codes &held;
    const sieve_request &request;
    const sieve_plan plan;
    const std::vector<block_pair> pairs;
    std::deque<pair_chunk> waiting;
    std::vector<card_worker> workers; // the last, since its end waits for the threads that read the others
};

} // namespace

mixkde_status codes_upload(const kernel_run *run, const coded_points *coded, void **resident) {
    return guarded(run, [&](device_state &device) {
        auto held = std::make_unique<resident_codes>();
        held->cards.push_back(std::make_unique<sieve_card>(device, *coded, plan_sieve(run, device, *coded)));
        held->chunk = held->cards[0]->plan.chunk;
        if (run->tile || run->all_cards || 0.5 * coded->n * coded->n * coded->d >= LEAST_SHARED_PRODUCTS)
            add_other_cards(run, device, *coded, *held);
        *resident = held.release();
    });
}

void codes_free(void *resident) {
    delete static_cast<resident_codes *>(resident);
}

mixkde_status sieve(const kernel_run *run, const coded_points *coded, void *resident, const sieve_request *request) {
    mixkde_status status = MIXKDE_OK;
    TRY(guarded(run, [&](device_state &device) {
        status = pair_dealer(run, device, *coded, *static_cast<resident_codes *>(resident), *request).run();
    }));
    return status;
}

} // namespace mixkde
