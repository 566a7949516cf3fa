/* Single-precision products as a filter. With x and y centred, scaled and rounded by filter_coordinate,
 *     score = x.y - half_norm(x) - half_norm(y),   summed in single precision,
 * is never below -squared_distance / 2 in the filter's units. So a low score proves that a pair is far apart. */
#ifndef KERNELS_FILTER_H
#define KERNELS_FILTER_H

#include "kernels/backend.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Column medians of a sample, which one far outlier cannot move. */
void filter_centre(const point_set *points, double *centre);

#ifdef __cplusplus
}
#endif

/* A power of two that takes coordinates to at most 2^50, so that a million squares still fit a float. */
static inline double filter_scale(const point_set *points) {
    return points->magnitude > 0 ? ldexp(1, 48 - ilogb(points->magnitude)) : 1;
}

/* Tiny values become zero, since subnormal products are slow. */
FORMULA float filter_coordinate(double x, double centre, double scale) {
    const float value = (float)((x - centre) * scale);
    return fabsf(value) < 0x1p-60F ? 0.0F : value;
}

/* The most that rounding moves a squared distance, as a share of the two squared norms: two units in the last place
 * for each of the `additions` that a product passes through, and the rest for the coordinates and the norms. */
FORMULA double filter_slack(int32_t additions) {
    const double first_order = (2.0 * additions + 24) * 0x1p-24;
    return first_order * (1 + first_order);
}

/* Half the squared norm, less this point's part of the rounding bound. */
FORMULA float filter_half_norm(double squared_norm, int32_t d, int32_t additions) {
    return (float)(0.5 * squared_norm * (1 - filter_slack(additions)) - d * 0x1p-90);
}

/* Pairs that score less than this are farther apart than `squared`. It never underflows to 0, whose floor is 0. */
FORMULA float filter_limit(double squared, double scale) {
    return (float)fmax(-0.5 * (1 + 0x1p-22) * squared * scale * scale - 0x1p-100, -0x1p127);
}

/* No pair that scores at most `score` is nearer than this. */
FORMULA double filter_floor(float score, double scale) {
    return fmax(-2.0 * score / scale / scale, 0.0);
}

#endif
