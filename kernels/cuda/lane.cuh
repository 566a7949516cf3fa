// The vector operations of kernels/cpu/simd.h, on a thread's one value. They give the same bits.
#ifndef KERNELS_CUDA_LANE_CUH
#define KERNELS_CUDA_LANE_CUH

#include <cuda_runtime.h>

#include <cmath>

#define LANEWISE static inline __device__
#define UNROLLED _Pragma("unroll")

using vdouble = double;
using vlong = unsigned long long; // so that it may wrap
using vmask = bool;

LANEWISE vdouble vd_all(double value) {
    return value;
}
LANEWISE vmask vd_less(vdouble a, vdouble b) {
    return a < b;
}
LANEWISE vdouble vd_select(vmask mask, vdouble yes, vdouble no) {
    return mask ? yes : no;
}
LANEWISE vdouble vd_min(vdouble a, vdouble b) {
    return a < b ? a : b;
}
LANEWISE vdouble vd_max(vdouble a, vdouble b) {
    return a > b ? a : b;
}
LANEWISE vdouble vd_sqrt(vdouble x) {
    return sqrt(x);
}
LANEWISE vlong vd_bits(vdouble x) {
    return static_cast<vlong>(__double_as_longlong(x));
}
LANEWISE vdouble vd_of_bits(vlong bits) {
    return __longlong_as_double(static_cast<long long>(bits));
}

#endif
