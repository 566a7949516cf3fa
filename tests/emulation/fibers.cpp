// Runs a grid. Its blocks are dealt to host threads, and each CUDA thread runs on its own stack until it ends or
// reaches a barrier. To ThreadSanitizer each is a thread of its own, which only barriers order. This file is not
// instrumented.
#include "context.h"
#include "settings.h"

#include <cstdlib>
#include <link.h>
#include <memory>
#include <numeric>
#include <random>
#include <thread>
#include <utility>
#include <vector>

#ifdef WITH_THREAD_SANITIZER
#include <sanitizer/tsan_interface.h>
#define SANITIZER(call) __tsan_##call
#else
#define SANITIZER(call) nullptr
#endif

dim3 gridDim;

namespace {

constexpr size_t MOST_THREADS = 256, STACK_BYTES = 32768 + 192; // the odd size spreads the stacks over the cache

enum class fiber_state { ready, at_barrier, ended };

struct fiber {
    context place;
    void *sanitized;
    fiber_state state;
};

} // namespace

struct emulation::block_runner {
    alignas(64) char stacks[MOST_THREADS][STACK_BYTES];
    fiber fibers[MOST_THREADS], scheduler;
    const std::function<void()> *body;
    dim3 thread, block;
    int votes, outcome, barriers;
    char meetings[4]; // addresses to synchronise on: two barriers in turn, a block's start, and its end
    bool shuffling;
    std::minstd_rand shuffler; // NOLINT(cert-msc51-cpp): a run must be repeatable
};

using namespace emulation;

namespace {

enum { BLOCK_START = 2, BLOCK_END };

void switch_to(fiber &from, fiber &to) {
    (void)SANITIZER(switch_to_fiber(to.sanitized, __tsan_switch_to_fiber_no_sync));
    emulation_switch(&from.place, &to.place);
}

void leave(block_runner &runner, fiber_state state) {
    runner.fibers[runner.thread.x].state = state;
    switch_to(runner.fibers[runner.thread.x], runner.scheduler);
}

[[noreturn]] void thread_loop() {
    for (block_runner &runner = *here.runner;;) {
        (void)SANITIZER(acquire(&runner.meetings[BLOCK_START]));
        (*runner.body)();
        (void)SANITIZER(release(&runner.meetings[BLOCK_END]));
        leave(runner, fiber_state::ended);
    }
}

std::unique_ptr<block_runner> new_runner() {
    auto runner = std::make_unique<block_runner>();
    for (size_t i = 0; i < MOST_THREADS; i++) {
        prepare(&runner->fibers[i].place, runner->stacks[i], STACK_BYTES, thread_loop);
        runner->fibers[i].sanitized = SANITIZER(create_fiber(0));
    }
    return runner;
}

// This module's thread-local storage, which holds the shared memory.
struct local_storage {
    char *start;
    size_t bytes;
};

local_storage find_local_storage() {
    local_storage found{reinterpret_cast<char *>(&here), 0};
    dl_iterate_phdr(
        [](dl_phdr_info *module, size_t, void *user) {
            auto &storage = *static_cast<local_storage *>(user);
            char *start = static_cast<char *>(module->dlpi_tls_data);
            for (const ElfW(Phdr) *part = module->dlpi_phdr; part < module->dlpi_phdr + module->dlpi_phnum; part++)
                if (part->p_type == PT_TLS && start && start <= storage.start && storage.start < start + part->p_memsz)
                    storage = {start, part->p_memsz};
            return static_cast<int>(storage.bytes > 0);
        },
        &found);
    return found;
}

void poison_shared_memory(const local_storage &storage) {
    const host_thread kept = here;
    std::memset(storage.start, 0xFF, storage.bytes);
    here = kept;
}

void run_block(block_runner &runner, const std::vector<unsigned> &order) {
    (void)SANITIZER(release(&runner.meetings[BLOCK_START]));
    for (size_t waiting = order.size(), ready = 0; ready + waiting > 0;) {
        if (!ready) {
            if (waiting != order.size()) // on a device, a barrier that some threads never reach is undefined
                std::abort();
            for (const unsigned thread : order)
                runner.fibers[thread].state = fiber_state::ready;
            runner.outcome = std::exchange(runner.votes, 0);
            runner.barriers ^= 1;
        }
        ready = waiting = 0;
        for (const unsigned thread : order) {
            fiber &own = runner.fibers[runner.thread.x = thread];
            if (own.state == fiber_state::ready)
                switch_to(runner.scheduler, own);
            ready += own.state == fiber_state::ready;
            waiting += own.state == fiber_state::at_barrier;
        }
    }
    (void)SANITIZER(acquire(&runner.meetings[BLOCK_END]));
}

std::vector<unsigned> arranged(size_t count, std::minstd_rand &shuffler) {
    std::vector<unsigned> numbers(count);
    std::iota(numbers.begin(), numbers.end(), 0);
    if (order() == "reverse")
        std::reverse(numbers.begin(), numbers.end());
    if (order() == "shuffle")
        std::shuffle(numbers.begin(), numbers.end(), shuffler);
    return numbers;
}

void run_grid(const cudaLaunchConfig_t &config, const std::function<void()> &body) {
    static std::vector<std::unique_ptr<block_runner>> runners;
    const size_t count = static_cast<size_t>(config.gridDim.x) * config.gridDim.y,
                 hosts = std::min(host_threads(), count);
    while (runners.size() < hosts)
        runners.push_back(new_runner());
    const std::vector<unsigned> blocks = arranged(count, runners[0]->shuffler),
                                threads = arranged(config.blockDim.x, runners[0]->shuffler);
    std::vector<host_thread> done(hosts);
    gridDim = config.gridDim;
    const auto run_share = [&, shuffling = order() == "shuffle"](size_t host) {
        block_runner &runner = *runners[host];
        here = {&runner, here.card, 0, 0};
        runner.body = &body;
        runner.shuffling = shuffling;
        runner.scheduler.sanitized = SANITIZER(get_current_fiber());
        const local_storage storage = find_local_storage();
        for (size_t i = host; i < count; i += hosts) {
            runner.block = dim3(blocks[i] % gridDim.x, blocks[i] / gridDim.x);
            poison_shared_memory(storage);
            run_block(runner, threads);
        }
        done[host] = here;
    };
    std::vector<std::thread> others;
    for (size_t host = 1; host < hosts; host++)
        others.emplace_back(run_share, host);
    run_share(0);
    unsigned long long exponentials = 0;
    for (std::thread &other : others)
        other.join();
    for (const host_thread &share : done) {
        add_count("byte_products", share.byte_products);
        exponentials += share.exponentials;
    }
    raise_count("most_exponentials_in_a_launch", exponentials);
}

} // namespace

dim3 emulation::thread_index() {
    return here.runner->thread;
}

dim3 emulation::block_index() {
    return here.runner->block;
}

void emulation::let_others_in() {
    if (here.runner->shuffling && here.runner->shuffler() % 4 == 0)
        leave(*here.runner, fiber_state::ready);
}

// NOLINTBEGIN(bugprone-reserved-identifier): the names are CUDA's and the linker's
int __syncthreads_or(int vote) {
    block_runner &runner = *here.runner;
    [[maybe_unused]] char *meeting = &runner.meetings[runner.barriers];
    runner.votes |= vote;
    (void)SANITIZER(release(meeting));
    leave(runner, fiber_state::at_barrier);
    (void)SANITIZER(acquire(meeting));
    return runner.outcome;
}

extern "C" double __real_exp(double x);
extern "C" double __wrap_exp(double x) {
    here.exponentials++;
    return __real_exp(x);
}
// NOLINTEND(bugprone-reserved-identifier)

cudaError_t emulation::queue_grid(const cudaLaunchConfig_t &config, std::function<void()> thread) {
    const locked held(lock);
    const dim3 grid = config.gridDim, block = config.blockDim;
    if (grid.x == 0 || grid.x > INT32_MAX || grid.y == 0 || grid.y > 65535 || grid.z != 1 || block.x > MOST_THREADS ||
        block.y * block.z != 1)
        return cudaErrorInvalidConfiguration;
    if (is_faulty("image"))
        return cudaErrorNoKernelImageForDevice;
    if (is_faulty("launch"))
        return cudaErrorLaunchTimeout;
    add_count("launches", 1);
    add_count(here.card ? "blocks_on_other_cards" : "blocks", static_cast<size_t>(grid.x) * grid.y);
    return queue(config.stream, [config, body = std::move(thread)] { run_grid(config, body); });
}
