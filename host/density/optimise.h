/* Searches over the bandwidth, in its logarithm. Each gives NaN when there is no answer between its limits. */
#ifndef HOST_DENSITY_OPTIMISE_H
#define HOST_DENSITY_OPTIMISE_H

#include "host/density/criteria.h"

typedef struct bandwidth_search {
    pair_sums *sums;
    bandwidth_score *score;
    double least, most; /* a score still rising at `most` stops there */
} bandwidth_search;

typedef struct scored_bandwidth {
    double bandwidth, score;
} scored_bandwidth;

/* The local maximum reached by walking uphill from `start`. */
mixkde_status climb(const bandwidth_search *search, double start, scored_bandwidth *top);

/* The local maximum with the largest bandwidth. */
mixkde_status largest_maximum(const bandwidth_search *search, scored_bandwidth *top);

#endif
