// Switching between stacks.
#ifndef TESTS_EMULATION_CONTEXT_H
#define TESTS_EMULATION_CONTEXT_H

#include <algorithm>
#include <cstddef>

#ifdef __x86_64__
// swapcontext makes a system call, which is fifty times slower than this.
using context = void *;
extern "C" void emulation_switch(context *save, context *resume);
asm(".text\n.hidden emulation_switch\n.globl emulation_switch\nemulation_switch:\n"
    "push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15\n"
    "mov %rsp, (%rdi); mov (%rsi), %rsp\n"
    "pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp; pop %rax; jmp *%rax\n");

inline void prepare(context *fresh, char *stack, size_t bytes, void (*entry)()) {
    auto **top = reinterpret_cast<void **>(stack + bytes);
    std::fill(top - 8, top, nullptr);
    top[-2] = reinterpret_cast<void *>(entry);
    *fresh = top - 8;
}
#else
#include <ucontext.h>

using context = ucontext_t;

inline void emulation_switch(context *save, context *resume) {
    swapcontext(save, resume);
}

inline void prepare(context *fresh, char *stack, size_t bytes, void (*entry)()) {
    getcontext(fresh);
    fresh->uc_stack = {stack, 0, bytes};
    makecontext(fresh, entry, 0);
}
#endif

#endif
