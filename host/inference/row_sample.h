/* A few of the rows, weighted to stand for all. */
#ifndef HOST_INFERENCE_ROW_SAMPLE_H
#define HOST_INFERENCE_ROW_SAMPLE_H

#include "host/density/sample.h"

typedef struct row_sample {
    likelihood_rows rows; /* a row's weight is its own times the number that it stands for */
    int32_t *index;       /* among all rows */
    double *stands_for;
    double precision; /* times the weights, they add to the effective number of rows (Kish 1965) */
} row_sample;

/* Takes about `count` rows at steps within each group, half by number and half by weight, and more of a small group.
 * `labels` count from 0, and may be NULL for one group. */
mixkde_status sample_rows(memory_pool *pool, const likelihood_rows *all, const int32_t *labels, int32_t count,
                          row_sample *sample);

/* The same from a larger sample of those rows, without a pass over all. */
mixkde_status sample_further(memory_pool *pool, const row_sample *larger, const int32_t *labels, int32_t count,
                             row_sample *sample);

static inline double row_weight(const likelihood_rows *rows, int64_t row) {
    return rows->weights ? rows->weights[row] : 1;
}

static inline int32_t likeliest(const double *memberships, int32_t groups) {
    int32_t best = 0;
    for (int32_t g = 1; g < groups; g++)
        best = memberships[g] > memberships[best] ? g : best;
    return best;
}

#endif
