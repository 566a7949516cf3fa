/* The two models that the correction for overlap fits, and a pass over the rows under either. Each group has a run of
 * numbers, which the host derives from fewer parameters. */
#ifndef KERNELS_LIKELIHOOD_H
#define KERNELS_LIKELIHOOD_H

#include "kernels/row_parts.h"

#include <stdbool.h>

enum { LIKELIHOOD_DIMENSIONS = 12, MOST_LIKELIHOOD_BINS = 128 };

/* The covariates. With v = (x - centre) * scale, each coordinate is unskewed to t by Yeo and Johnson's (2000) transform
 * of v / SKEW_KNEE, with the exponent exp(-skew) above 0 and exp(skew) below. Then u = t + links * t, for a strictly
 * lower triangle of links, and w = (|u|^2 + CUSP_ROUNDING)^power / 2. The density is exp(level) times the transform's
 * slopes times (1 + heavy w)^-(1 / heavy + d / (2 power)), or exp(-w) where `heavy` is 0. This generalised t
 * (McDonald and Newey 1988) spans the normal, Laplace's, Student's and nearly the uniform. */
enum { SHAPE_LEVEL, SHAPE_POWER, SHAPE_HEAVY, SHAPE_SCALARS };
enum { SHAPE_CENTRE, SHAPE_SCALE, SHAPE_SKEW, SHAPE_LINKS };
#define SKEW_KNEE 1.5
#define CUSP_ROUNDING 1e-5

FORMULA int32_t shape_number(int32_t d, int32_t vector, int32_t a) {
    return SHAPE_SCALARS + vector * d + a;
}

/* A response, in bins: an ordered probit (McKelvey and Zavoina 1975). With v = x - anchor and b = v / sqrt(1 + v^2), it
 * lies below edge k with probability Phi((threshold[k] - slope.v - curve.v^2 - bend.b) * exp(spread.b)). */
enum { PROBIT_ANCHOR, PROBIT_SLOPE, PROBIT_CURVE, PROBIT_BEND, PROBIT_SPREAD, PROBIT_THRESHOLDS };
/* Added to the probability of a row's bins, so that an outlier costs no more than this. */
#define LEAST_PROBABILITY 1e-9

/* Parts of the models that a pass may skip. Without its flag, a part's numbers are neutral and get no derivative. */
enum { WITH_POWER = 1, WITH_HEAVY = 2, WITH_SKEW = 4, WITH_BENDS = 8 };

typedef struct likelihood_rows {
    int32_t n, d, groups;
    const double *x;       /* n by d */
    const double *weights; /* NULL for all ones */
    /* For a response; 0 and NULL for the covariates. */
    int32_t bins;
    const uint8_t *edges; /* for each row, the edge below its value and the one above, from 0 to `bins` */
    const double *priors; /* n by groups */
} likelihood_rows;

/* A group's numbers but for its thresholds, which come last. */
FORMULA int32_t leading_numbers(const likelihood_rows *rows) {
    return rows->bins ? PROBIT_THRESHOLDS * rows->d : shape_number(rows->d, SHAPE_LINKS, rows->d * (rows->d - 1) / 2);
}

FORMULA int32_t numbers_per_group(const likelihood_rows *rows) {
    return leading_numbers(rows) + (rows->bins ? rows->bins + 1 : 0);
}

/* A row depends on only two thresholds: those of its edges. */
FORMULA int32_t scores_per_group(const likelihood_rows *rows) {
    return leading_numbers(rows) + (rows->bins ? 2 : 0);
}

typedef struct likelihood_request {
    likelihood_rows rows;
    const double *numbers; /* groups by numbers_per_group */
    unsigned parts;
    /* Each of these may be NULL. An anchor gets no derivative. */
    double *gradient;    /* of the weighted sum, by the numbers */
    double *scores;      /* n by groups by scores_per_group: the derivatives of each row's log likelihood */
    double *memberships; /* n by groups */
} likelihood_request;

/* A smaller membership counts as 0. */
#define NEGLIGIBLE_MEMBERSHIP 1e-12

/* In rough nanoseconds. */
static inline int64_t likelihood_work(const likelihood_rows *rows) {
    return (int64_t)rows->n * rows->groups * (leading_numbers(rows) + 24) / 4;
}

/* The sums have the order of row_parts.h, but those of the thresholds follow a part's rows one by one. Many rows make
 * many parts, since a card needs short sums. */
static inline int likelihood_parts(const likelihood_rows *rows) {
    enum { PART_BLOCKS = 128, MOST_LIKELIHOOD_PARTS = 2048 };
    const int64_t blocks = row_blocks(rows->n);
    return (int)GREATER(count_parts(blocks, likelihood_work(rows)),
                        LESSER(blocks / PART_BLOCKS, (int64_t)MOST_LIKELIHOOD_PARTS));
}

/* Each group's exp(skew) for each coordinate. The host finds them, since a card's exp has other last bits. */
static inline void find_skew_exponents(const likelihood_request *request, double *exponents) {
    const likelihood_rows *rows = &request->rows;
    const bool skewed = !rows->bins && request->parts & WITH_SKEW;
    for (int64_t g = 0; g < rows->groups; g++)
        for (int32_t a = 0; a < rows->d; a++)
            exponents[g * rows->d + a] =
                skewed ? exp(request->numbers[g * numbers_per_group(rows) + shape_number(rows->d, SHAPE_SKEW, a)]) : 1;
}

#endif
