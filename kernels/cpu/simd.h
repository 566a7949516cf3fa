/* The few vector operations that differ by instruction set. Each kernel is written once against these and compiled
 * once per set, with CPU_VARIANT naming the set. */
#ifndef KERNELS_CPU_SIMD_H
#define KERNELS_CPU_SIMD_H

#include "kernels/formulas.h"
#include "kernels/tuning.h"

#include <stdbool.h>
#include <string.h>

#define VARIANT_JOIN(name, variant) name##_##variant
#define VARIANT_EXPAND(name, variant) VARIANT_JOIN(name, variant)
#define VARIANT(name) VARIANT_EXPAND(name, CPU_VARIANT)
#define INLINE static inline __attribute__((always_inline))

#if defined(__AVX512F__) || defined(SIMULATE_AVX512)
#define VECTOR_BYTES 64
#elif defined(__AVX2__)
#define VECTOR_BYTES 32
#else
#define VECTOR_BYTES 16
#endif
#ifdef SIMULATE_AVX512 /* for the tests, on any processor */
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
#elif defined(__SSE2__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

enum { LANES = VECTOR_BYTES / 8, FLOAT_LANES = VECTOR_BYTES / 4 };
typedef double vdouble __attribute__((vector_size(VECTOR_BYTES)));
typedef float vfloat __attribute__((vector_size(VECTOR_BYTES)));
typedef int64_t vlong __attribute__((vector_size(VECTOR_BYTES)));
typedef int32_t vint __attribute__((vector_size(VECTOR_BYTES)));

#if VECTOR_BYTES == 64
#define X86(operation) _mm512_##operation
typedef uint8_t vmask;
INLINE vmask vmask_all(bool value) {
    return (vmask)-value;
}
INLINE vmask vd_less(vdouble a, vdouble b) {
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
}
INLINE vmask vd_at_most(vdouble a, vdouble b) {
    return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ);
}
INLINE vmask vd_differs(vdouble a, vdouble b) {
    return _mm512_cmp_pd_mask(a, b, _CMP_NEQ_OQ);
}
INLINE vdouble vd_select(vmask mask, vdouble yes, vdouble no) {
    return _mm512_mask_blend_pd(mask, no, yes);
}
INLINE unsigned vmask_bits(vmask mask) {
    return mask;
}
INLINE unsigned vf_at_least_bits(vfloat a, vfloat b) {
    return _mm512_cmp_ps_mask(a, b, _CMP_GE_OQ);
}
INLINE unsigned vi_true_bits(vint compared) {
    return _mm512_movepi32_mask((__m512i)compared);
}
#else
typedef vlong vmask;
INLINE vmask vmask_all(bool value) {
    return (vlong){0} - (int64_t)value;
}
INLINE vmask vd_less(vdouble a, vdouble b) {
    return a < b;
}
INLINE vmask vd_at_most(vdouble a, vdouble b) {
    return a <= b;
}
INLINE vmask vd_differs(vdouble a, vdouble b) {
    return a != b;
}
#if VECTOR_BYTES == 32
#define X86(operation) _mm256_##operation
INLINE vdouble vd_select(vmask mask, vdouble yes, vdouble no) {
    return _mm256_blendv_pd(no, yes, (vdouble)mask);
}
#else
#ifdef __SSE2__
#define X86(operation) _mm_##operation
#endif
INLINE vdouble vd_select(vmask mask, vdouble yes, vdouble no) {
    return (vdouble)((mask & (vlong)yes) | (~mask & (vlong)no));
}
#endif
#ifdef X86
INLINE unsigned vmask_bits(vmask mask) {
    return (unsigned)X86(movemask_pd)((vdouble)mask);
}
INLINE unsigned vi_true_bits(vint compared) {
    return (unsigned)X86(movemask_ps)((vfloat)compared);
}
#else
INLINE unsigned vmask_bits(vmask mask) {
    return (unsigned)((mask[0] & 1) | (mask[1] & 2));
}
INLINE unsigned vi_true_bits(vint compared) {
    const vint bits = compared & (vint){1, 2, 4, 8};
    return (unsigned)(bits[0] | bits[1] | bits[2] | bits[3]);
}
#endif
INLINE unsigned vf_at_least_bits(vfloat a, vfloat b) {
    return vi_true_bits(a >= b);
}
#endif

#ifdef X86
INLINE vdouble vd_min(vdouble a, vdouble b) {
    return X86(min_pd)(a, b);
}
INLINE vdouble vd_max(vdouble a, vdouble b) {
    return X86(max_pd)(a, b);
}
INLINE vfloat vf_max(vfloat a, vfloat b) {
    return X86(max_ps)(a, b);
}
INLINE vfloat vf_min(vfloat a, vfloat b) {
    return X86(min_ps)(a, b);
}
INLINE vfloat vf_sqrt(vfloat a) {
    return X86(sqrt_ps)(a);
}
#else
INLINE vdouble vd_min(vdouble a, vdouble b) {
    return vd_select(a < b, a, b);
}
INLINE vdouble vd_max(vdouble a, vdouble b) {
    return vd_select(a > b, a, b);
}
INLINE vfloat vf_max(vfloat a, vfloat b) {
    return (vfloat)(((a > b) & (vint)a) | ((a <= b) & (vint)b));
}
INLINE vfloat vf_min(vfloat a, vfloat b) {
    return (vfloat)(((a < b) & (vint)a) | ((a >= b) & (vint)b));
}
INLINE vfloat vf_sqrt(vfloat a) {
    return (vfloat){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])};
}
#endif

#if defined(__FMA__) || VECTOR_BYTES == 64
INLINE vdouble vd_fma(vdouble a, vdouble b, vdouble c) {
    return X86(fmadd_pd)(a, b, c);
}
INLINE vfloat vf_fma(vfloat a, vfloat b, vfloat c) {
    return X86(fmadd_ps)(a, b, c);
}
#elif defined(__aarch64__)
INLINE vdouble vd_fma(vdouble a, vdouble b, vdouble c) {
    return vfmaq_f64(c, a, b);
}
INLINE vfloat vf_fma(vfloat a, vfloat b, vfloat c) {
    return vfmaq_f32(c, a, b);
}
#else
INLINE vdouble vd_fma(vdouble a, vdouble b, vdouble c) {
    return a * b + c;
}
INLINE vfloat vf_fma(vfloat a, vfloat b, vfloat c) {
    return a * b + c;
}
#endif

INLINE vdouble vd_all(double value) {
    return value - (vdouble){0};
}
INLINE vfloat vf_all(float value) {
    return value - (vfloat){0};
}

INLINE vdouble vd_load(const double *from) {
    vdouble loaded;
    memcpy(&loaded, from, sizeof loaded);
    return loaded;
}

INLINE vfloat vf_load(const float *from) {
    vfloat loaded;
    memcpy(&loaded, from, sizeof loaded);
    return loaded;
}

INLINE void vd_store(double *to, vdouble value) {
    memcpy(to, &value, sizeof value);
}

/* squared_distance from one point to the points in the lanes. The steps are those from one coordinate to the next. */
INLINE vdouble lane_distances(const double *lanes, int64_t lane_step, const double *point, int64_t point_step,
                              int32_t d) {
    vdouble total = {0};
    for (int32_t strand = 0; strand < DISTANCE_STRANDS && strand < d; strand++) {
        vdouble gap = vd_load(lanes + strand * lane_step) - point[strand * point_step];
        vdouble partial = gap * gap;
        for (int32_t k = strand + DISTANCE_STRANDS; k < d; k += DISTANCE_STRANDS) {
            gap = vd_load(lanes + k * lane_step) - point[k * point_step];
            partial += gap * gap;
        }
        total = strand ? total + partial : partial;
    }
    return total;
}

#endif
