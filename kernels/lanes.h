/* What code needs that is written once for a CPU's lanes and a card's threads. In CUDA a vector has one lane. */
#ifndef KERNELS_LANES_H
#define KERNELS_LANES_H

#ifdef __cplusplus
#include "kernels/cuda/lane.cuh"
#else
#include "kernels/cpu/simd.h"

#define LANEWISE INLINE
#define UNROLLED _Pragma("GCC unroll 6")

LANEWISE vlong vd_bits(vdouble x) {
    return (vlong)x;
}

LANEWISE vdouble vd_of_bits(vlong bits) {
    return (vdouble)bits;
}

LANEWISE vdouble vd_sqrt(vdouble x) {
#ifdef X86
    return X86(sqrt_pd)(x);
#else
    return (vdouble){sqrt(x[0]), sqrt(x[1])};
#endif
}
#endif

#endif
