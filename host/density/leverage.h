/* What a weighted mean's residuals cannot show of its error.
 *
 * With shares h of the weight, the sandwich estimate of the mean's variance is the sum of h^2 e^2 over the residuals e.
 * A heavy row pulls the mean to itself: where the values have a common variance, the expectation of its e^2 falls short
 * of that by the part 2 h - H, with H the sum of h^2. This part is taken from the spread of all the rows, which makes
 * the estimate unbiased, and with equal weights gives the usual s^2 / n. */
#ifndef HOST_DENSITY_LEVERAGE_H
#define HOST_DENSITY_LEVERAGE_H

#include "host/density/sample.h"

/* The sum of h^2 (2 h - H), from the sums of the weights, their squares and their cubes. */
static inline double hidden_part(double total, double squares, double cubes) {
    const double concentration = squares / total / total;
    return 2 * (cubes / total / total / total) - concentration * concentration;
}

/* The square root of that part of the mean's variance. `sd` is the sample's own. */
double hidden_error(const value_sample *sample, double sd);

#endif
