/* Percentile bootstrap bands (Efron 1979), undersmoothed as Hall (1992) advises. The bandwidth is held fixed. Each
 * resample costs one estimate, and two near a bound. */
#ifndef HOST_DENSITY_BANDS_H
#define HOST_DENSITY_BANDS_H

#include "host/density/grid.h"

typedef struct band_request {
    value_sample *sample; /* it may be sorted, into the pool */
    double bandwidth;
    uint64_t key; /* picks the random streams */
    /* With NULL, the sample's own values are drawn. Otherwise `rows` rows are, and this turns their counts, in place,
     * into weights for the sample's values, and gives the total that stands for a mass of 1. Threads call it at once.
     */
    mixkde_status (*reweigh)(const job_state *job, const void *user, double *counts, double *total);
    const void *user;
    int64_t rows;
} band_request;

/* Pointwise, at the options' level, and widened to hold the curve. `ends` gets the lower ends and then the upper. */
mixkde_status estimate_bands(job_state *job, memory_pool *pool, const band_request *request, const density_curve *curve,
                             double *ends);

#endif
