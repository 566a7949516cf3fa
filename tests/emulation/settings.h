// The emulated cards, as the environment sets them.
//   MIXKDE_EMULATE_CARDS    how many there are
//   MIXKDE_EMULATE_MEMORY   the size of each, in bytes
//   MIXKDE_EMULATE_ORDER    forward, reverse or shuffle: the order of blocks, and of threads between barriers. Except
//                           under the first, a stream's work runs only once the host waits for it.
//   MIXKDE_EMULATE_THREADS  the host threads that a grid's blocks are dealt to
//   MIXKDE_EMULATE_FAULT    what is wrong with the last card, as NAME or NAME:N, from the Nth occasion on:
//                           image (no code for it), memory, launch, integers (cuBLAS refuses), products (it errs),
//                           eighth (it errs in one product of 8), pools (it has none)
//   MIXKDE_EMULATE_COUNTS   a file that gets counts of launches, products and copied bytes as JSON when the process
//   ends
#ifndef TESTS_EMULATION_SETTINGS_H
#define TESTS_EMULATION_SETTINGS_H

#include "cuda_runtime.h"

#include <mutex>
#include <string>

namespace emulation {

// Held in every call, so the cards run one thing at a time.
extern std::recursive_mutex lock;
using locked = std::lock_guard<std::recursive_mutex>;

int card_count();
size_t card_bytes();
size_t host_threads();
std::string order();
// Counts an occasion on the current card.
bool is_faulty(const std::string &fault);

void add_count(const char *name, unsigned long long more);
void raise_count(const char *name, unsigned long long value);

// Whether the current card holds all of it.
bool on_card(const void *start, size_t bytes);
// Fails if the stream is another card's.
cudaError_t queue(cudaStream_t stream, std::function<void()> work);
void finish_all_streams();

} // namespace emulation

#endif
