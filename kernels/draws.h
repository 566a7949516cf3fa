/* Random counts that follow from a key and a row alone, so that a device can draw them all at once. */
#ifndef KERNELS_DRAWS_H
#define KERNELS_DRAWS_H

#include "kernels/formulas.h"

/* SplitMix64 (Steele, Lea and Flood 2014) is this function of a counter that steps by MIX_STEP. */
#define MIX_STEP 0x9E3779B97F4A7C15ULL
FORMULA uint64_t mix_bits(uint64_t bits) {
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9ULL;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBULL;
    return bits ^ bits >> 31;
}

/* Strictly between 0 and 1. */
FORMULA double uniform_of(uint64_t bits) {
    return ((double)(int64_t)(bits >> 12) + 0.5) * 0x1p-52;
}

/* Of mean 1. */
FORMULA int poisson_count(uint64_t key, int64_t row) {
    const double scaled = uniform_of(mix_bits(key + (uint64_t)row * MIX_STEP)) * 2.718281828459045;
    int count = (scaled > 1) + (scaled > 2) + (scaled > 2.5);
    for (double term = 1.0 / 6, below = 2.5 + term; scaled > below && count < 20; below += term)
        term /= ++count;
    return count;
}

#endif
