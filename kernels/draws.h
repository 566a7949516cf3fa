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

/* Uniform up to e, which the terms 1 / k! of Poisson's law of mean 1 add up to. */
FORMULA double poisson_draw(uint64_t key, int64_t row) {
    return uniform_of(mix_bits(key + (uint64_t)row * MIX_STEP)) * 2.718281828459045;
}

/* Right for the draws up to LAST_SMALL_DRAW. */
#define LAST_SMALL_DRAW (2.5 + 1.0 / 6)
FORMULA int small_poisson_count(double draw) {
    return (draw > 1) + (draw > 2) + (draw > 2.5);
}

FORMULA int poisson_count_of(double draw) {
    int count = small_poisson_count(draw);
    for (double term = 1.0 / 6, below = LAST_SMALL_DRAW; draw > below && count < 20; below += term)
        term /= ++count;
    return count;
}

FORMULA int poisson_count(uint64_t key, int64_t row) {
    return poisson_count_of(poisson_draw(key, row));
}

#endif
