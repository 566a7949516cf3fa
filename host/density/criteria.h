/* The sums over pairs that bandwidth rules optimise, with the Gaussian kernel and within the options' bounds. The
 * sample is compressed once, so that trying another bandwidth costs little more for ten million values than for a
 * thousand. */
#ifndef HOST_DENSITY_CRITERIA_H
#define HOST_DENSITY_CRITERIA_H

#include "host/density/sample.h"

typedef struct pair_sums {
    memory_pool pool; /* of `base` */
    job_state *job;
    const value_sample *sample; /* sorted, without weights, with two distinct values at least */
    node_set base;
    double base_width; /* 0 until there is a base */
} pair_sums;

/* Both are better when larger: the leave-one-out log likelihood, and minus the least-squares score. */
typedef mixkde_status bandwidth_score(pair_sums *sums, double bandwidth, double *score);
bandwidth_score likelihood_score, least_squares_score;

/* The sum of shape((a - b) / bandwidth) over all ordered pairs, equal ones included. */
mixkde_status sum_over_pairs(pair_sums *sums, kernel_shape shape, double bandwidth, double *total);

/* The share of values whose leave-one-out density comes mostly from copies of themselves. */
mixkde_status tied_share(pair_sums *sums, double bandwidth, double *share);

#endif
