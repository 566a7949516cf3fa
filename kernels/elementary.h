/* Functions of each lane, for likelihoods. They use no fused multiply-add, so every back end gives the same
 * bits. */
#ifndef KERNELS_ELEMENTARY_H
#define KERNELS_ELEMENTARY_H

#include "kernels/lanes.h"
#include "kernels/macros.h"

LANEWISE vdouble vd_abs(vdouble x) {
    return vd_of_bits(vd_bits(x) & INT64_MAX);
}

/* An even number of coefficients, from the highest power down. They go in pairs, which halves the chain of sums. */
LANEWISE vdouble vd_polynomial(const double *coefficients, int count, vdouble x) {
    const vdouble square = x * x;
    vdouble value = coefficients[0] * x + coefficients[1];
    UNROLLED
    for (int i = 2; i < count; i += 2)
        value = value * square + (coefficients[i] * x + coefficients[i + 1]);
    return value;
}

/* To 1e-11, with x clipped to within 300 of zero. */
LANEWISE vdouble vd_exp(vdouble x) {
    const double taylor[] = {1.0 / 362880, 1.0 / 40320, 1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 0.5, 1, 1};
    x = vd_min(vd_max(x, vd_all(-300)), vd_all(300));
    const vdouble shifted = x * M_LOG2E + 0x1.8p52, rest = x - (shifted - 0x1.8p52) * M_LN2;
    return vd_polynomial(taylor, COUNT_OF(taylor), rest) * vd_of_bits(((vd_bits(shifted) + 1023) & 2047) << 52);
}

/* To 2e-11, of a positive, normal number. */
LANEWISE vdouble vd_log(vdouble x) {
    const double odd_powers[] = {2.0 / 11, 2.0 / 9, 2.0 / 7, 2.0 / 5, 2.0 / 3, 2};
    const vlong one = vd_bits(vd_all(1)), exponent = (vd_bits(x) + (one - vd_bits(vd_all(M_SQRT1_2)))) & (2047LL << 52);
    const vdouble fraction = vd_of_bits(vd_bits(x) - exponent + one), ratio = (fraction - 1) / (fraction + 1);
    const vdouble twos = vd_of_bits(exponent >> 52 | vd_bits(vd_all(0x1p52))) - (0x1p52 + 1023);
    return twos * M_LN2 + ratio * vd_polynomial(odd_powers, COUNT_OF(odd_powers), ratio * ratio);
}

#define FARTHEST_NORMAL 10

/* The standard normal's mass beyond |u| <= FARTHEST_NORMAL, to 1e-8 of itself, and its density. The polynomial
 * interpolates Mills' ratio over t at Chebyshev's points. */
LANEWISE vdouble vd_normal_tail(vdouble u, vdouble *density) {
    const double mills[] = {0.027605421127972183, -0.07751263982839884, -0.06976717088957549, 0.35508593398045707,
                            -0.2222867491534163,  0.365430847954378,    0.12424343917970712,  0.25279525614771264,
                            0.24758308013519773,  0.2501367214218071};
    const vdouble t = 4 / (4 + vd_abs(u));
    *density = vd_exp(-0.5 * u * u) * (0.5 * M_2_SQRTPI * M_SQRT1_2);
    return *density * t * vd_polynomial(mills, COUNT_OF(mills), t);
}

#endif
