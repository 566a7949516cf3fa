/* Vectors of 32-bit words of codes. The tests also compile this through SIMDe, with WORD_BYTES and WITH_VNNI given, so
 * that a processor without an instruction set still runs its code. */
#ifndef KERNELS_CPU_WORD_VECTORS_H
#define KERNELS_CPU_WORD_VECTORS_H

#include "kernels/cpu/simd.h"

#ifdef WORD_BYTES
#include <simde/x86/avx512.h>
#define INTRINSIC(name) simde##name
#else
#define WORD_BYTES VECTOR_BYTES
#define INTRINSIC(name) name
#if defined(__AVX512VNNI__) || defined(__AVXVNNI__)
#define WITH_VNNI
#endif
#endif

enum { WORD_LANES = WORD_BYTES / 4 };
typedef uint32_t vword __attribute__((vector_size(WORD_BYTES)));
typedef int32_t vsigned __attribute__((vector_size(WORD_BYTES)));
typedef uint16_t vhalves __attribute__((vector_size(WORD_BYTES)));
typedef int16_t vsigned_halves __attribute__((vector_size(WORD_BYTES)));
typedef uint8_t vbytes __attribute__((vector_size(WORD_BYTES)));
typedef float vsingle __attribute__((vector_size(WORD_BYTES)));

#if WORD_BYTES == 64
#define WORDS(operation) INTRINSIC(_mm512_##operation)
typedef INTRINSIC(__m512i) vnative;
#elif WORD_BYTES == 32
#define WORDS(operation) INTRINSIC(_mm256_##operation)
typedef INTRINSIC(__m256i) vnative;
#endif

/* The processor multiplies unsigned bytes by signed ones, so the rows' codes are raised by ROW_OFFSET. Without VNNI it
 * adds two such products with saturation, which 2 * 180 * 90 just avoids. */
#ifdef WITH_VNNI
enum { LARGEST_CODE = 127, ROW_OFFSET = 128, NARROW_SUMS = false };
#elif defined(WORDS)
enum { LARGEST_CODE = 90, ROW_OFFSET = 90, NARROW_SUMS = true };
#else
enum { LARGEST_CODE = 127, ROW_OFFSET = 0, NARROW_SUMS = true };
#endif

INLINE vword vw_load(const uint32_t *from) {
    vword loaded;
    memcpy(&loaded, from, sizeof loaded);
    return loaded;
}

INLINE vsingle vs_load(const float *from) {
    vsingle loaded;
    memcpy(&loaded, from, sizeof loaded);
    return loaded;
}

INLINE unsigned sign_bits(vword words) {
#if WORD_BYTES == 64
    return WORDS(movepi32_mask)((vnative)words);
#elif WORD_BYTES == 32
    return (unsigned)WORDS(movemask_ps)(WORDS(castsi256_ps)((vnative)words));
#else
    const vword bits = words >> 31;
    return bits[0] | bits[1] << 1 | bits[2] << 2 | bits[3] << 3;
#endif
}

INLINE vsingle vs_max(vsingle a, vsingle b) {
#ifdef WORDS
    return WORDS(max_ps)(a, b);
#else
    return vf_max(a, b);
#endif
}

/* The code at a place in each word. */
INLINE vsigned codes_at(vword words, int place, bool fine) {
    const int bits = fine ? 16 : 8;
    return (vsigned)(words << (32 - bits * (place + 1))) >> (32 - bits);
}

INLINE vword add_fine_products(vword sums, vword a, vword b) {
#ifdef WITH_VNNI
    return (vword)WORDS(dpwssd_epi32)((vnative)sums, (vnative)a, (vnative)b);
#elif defined(WORDS)
    return sums + (vword)WORDS(madd_epi16)((vnative)a, (vnative)b);
#elif defined(__SSE2__)
    return sums + (vword)_mm_madd_epi16((__m128i)a, (__m128i)b);
#else
    return sums + (vword)(codes_at(a, 0, true) * codes_at(b, 0, true) + codes_at(a, 1, true) * codes_at(b, 1, true));
#endif
}

/* Narrow sums wrap around, which is harmless since the final ones fit. */
INLINE vword add_byte_products(vword sums, vword raised, vword b) {
#ifdef WITH_VNNI
    return (vword)WORDS(dpbusd_epi32)((vnative)sums, (vnative)raised, (vnative)b);
#elif defined(WORDS)
    return (vword)((vhalves)sums + (vhalves)WORDS(maddubs_epi16)((vnative)raised, (vnative)b));
#else
    const vsigned_halves low = ((vsigned_halves)((vhalves)raised << 8) >> 8) * ((vsigned_halves)((vhalves)b << 8) >> 8),
                         high = ((vsigned_halves)raised >> 8) * ((vsigned_halves)b >> 8);
    return (vword)((vhalves)sums + (vhalves)low + (vhalves)high);
#endif
}

INLINE vword negate_byte_sums(vword sums) {
    return NARROW_SUMS ? (vword)(-(vhalves)sums) : -sums;
}

INLINE vword widen_byte_sums(vword sums) {
    return NARROW_SUMS ? add_fine_products((vword){0}, sums, (vword){0} + 0x10001) : sums;
}

#endif
