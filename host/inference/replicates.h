/* The sampling error of a group's mean and distribution function, by a multiplier bootstrap on a sample of the rows.
 * With a correction, each replicate fits the models again, so it has the error of finding the groups. */
#ifndef HOST_INFERENCE_REPLICATES_H
#define HOST_INFERENCE_REPLICATES_H

#include "host/inference/correction.h"

typedef struct group_errors {
    double *mean;                     /* for each of REPLICATES */
    double *below;                    /* REPLICATES by places */
    double inflation;                 /* the mean's standard error over that with the memberships held fixed */
    const corrected_response *source; /* NULL if its rows are its own */
} group_errors;

typedef struct error_places {
    int32_t count;
    const double *t; /* ascending */
} error_places;

/* For a group whose rows are its own. They must be sorted. `key` picks the random stream. */
mixkde_status replicate_group(const job_state *job, memory_pool *pool, const group_response *response,
                              error_places places, uint64_t key, group_errors *errors);

/* For each group of the set, at its number from 0 in `responses` and `errors`. */
mixkde_status replicate_set(const job_state *job, memory_pool *pool, const corrected_response *corrected,
                            const group_response *responses, error_places places, group_errors *errors);

/* The root mean square of REPLICATES errors. */
double standard_error(const double *errors);

/* `errors` is needed only for a group that is corrected or censored. NaN for a single value. */
double mean_error(const group_response *response, double mean, double sd, const group_errors *errors);

#endif
