// Runs a grid: one block at a time, each thread on its own stack until it ends or reaches a barrier.
#include "cuda_runtime.h"

#include <algorithm>
#include <cstdlib>
#include <mutex>
#include <numeric>
#include <random>
#include <string>
#include <utility>
#include <vector>

#ifndef __x86_64__
#include <ucontext.h>
#endif

dim3 threadIdx, blockIdx, gridDim;

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names for the ends of a section
extern "C" char __start_emulated_shared[], __stop_emulated_shared[];
// NOLINTEND(bugprone-reserved-identifier)

namespace {

constexpr size_t MOST_THREADS = 1024, STACK_BYTES = 32768 + 192; // the odd size spreads the stacks over the cache

#ifdef __x86_64__
// swapcontext makes a system call, which is fifty times slower than this.
using context = void *;
extern "C" void emulation_switch(context *save, context *resume);
asm(".text\n.hidden emulation_switch\n.globl emulation_switch\nemulation_switch:\n"
    "push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15\n"
    "mov %rsp, (%rdi); mov (%rsi), %rsp\n"
    "pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp; pop %rax; jmp *%rax\n");

void prepare(context *fresh, char *stack, void (*entry)()) {
    auto **top = reinterpret_cast<void **>(stack + STACK_BYTES);
    std::fill(top - 8, top, nullptr);
    top[-2] = reinterpret_cast<void *>(entry);
    *fresh = top - 8;
}
#else
using context = ucontext_t;

void emulation_switch(context *save, context *resume) {
    swapcontext(save, resume);
}

void prepare(context *fresh, char *stack, void (*entry)()) {
    getcontext(fresh);
    fresh->uc_stack = {stack, 0, STACK_BYTES};
    makecontext(fresh, entry, 0);
}
#endif

enum class fiber_state { ready, at_barrier, ended };

std::mutex lock; // the device runs one grid at a time
alignas(64) char stacks[MOST_THREADS][STACK_BYTES];
context fibers[MOST_THREADS], scheduler;
fiber_state states[MOST_THREADS];
const std::function<void()> *body = nullptr;
int votes = 0, outcome = 0;
bool shuffling = false;
std::minstd_rand shuffler; // NOLINT(cert-msc51-cpp): a run must be repeatable

void leave(fiber_state state) {
    states[threadIdx.x] = state;
    emulation_switch(&fibers[threadIdx.x], &scheduler);
}

[[noreturn]] void thread_loop() {
    for (;;) {
        (*body)();
        leave(fiber_state::ended);
    }
}

void arrange(std::vector<unsigned> &order, size_t count, const std::string &how) {
    order.resize(count);
    std::iota(order.begin(), order.end(), 0);
    if (how == "reverse")
        std::reverse(order.begin(), order.end());
    if (shuffling)
        std::shuffle(order.begin(), order.end(), shuffler);
}

void run_block(const std::vector<unsigned> &order) {
    std::fill(__start_emulated_shared, __stop_emulated_shared, '\xFF');
    std::fill_n(states, order.size(), fiber_state::ready);
    for (bool running = true; running;) {
        size_t ready = 0, waiting = 0;
        for (const unsigned thread : order) {
            threadIdx.x = thread;
            if (states[thread] == fiber_state::ready)
                emulation_switch(&scheduler, &fibers[thread]);
            ready += states[thread] == fiber_state::ready;
            waiting += states[thread] == fiber_state::at_barrier;
        }
        running = ready + waiting > 0;
        if (ready > 0 || waiting == 0)
            continue;
        if (waiting != order.size()) // on a device, a barrier that some threads never reach is undefined
            std::abort();
        std::fill_n(states, order.size(), fiber_state::ready);
        outcome = std::exchange(votes, 0);
    }
}

} // namespace

int __syncthreads_or(int vote) { // NOLINT(bugprone-reserved-identifier)
    votes |= vote;
    leave(fiber_state::at_barrier);
    return outcome;
}

static void let_others_in() {
    if (shuffling && shuffler() % 4 == 0)
        leave(fiber_state::ready);
}

unsigned long long atomicAdd(unsigned long long *address, unsigned long long value) {
    let_others_in();
    return std::exchange(*address, *address + value);
}

unsigned long long atomicMin(unsigned long long *address, unsigned long long value) {
    let_others_in();
    return std::exchange(*address, std::min(*address, value));
}

cudaError_t emulation::run_grid(const cudaLaunchConfig_t &config, const std::function<void()> &thread) {
    const dim3 grid = config.gridDim, block = config.blockDim;
    if (grid.x == 0 || grid.x > INT32_MAX || grid.y == 0 || grid.y > 65535 || grid.z != 1 || block.x > MOST_THREADS ||
        block.y * block.z != 1)
        return cudaErrorInvalidConfiguration;
    const std::lock_guard<std::mutex> held(lock);
    for (size_t i = 0; !body && i < MOST_THREADS; i++)
        prepare(&fibers[i], stacks[i], thread_loop);
    const char *setting = std::getenv("MIXKDE_EMULATE_ORDER");
    const std::string how = setting ? setting : "forward";
    std::vector<unsigned> blocks, threads;
    body = &thread;
    gridDim = grid;
    shuffling = how == "shuffle";
    arrange(blocks, static_cast<size_t>(grid.x) * grid.y, how);
    arrange(threads, block.x, how);
    for (const unsigned number : blocks) {
        blockIdx = dim3(number % grid.x, number / grid.x);
        run_block(threads);
    }
    return cudaSuccess;
}
