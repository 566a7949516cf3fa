/* One group's values of one response. */
#ifndef HOST_DENSITY_SAMPLE_H
#define HOST_DENSITY_SAMPLE_H

#include "host/base/job.h"

typedef struct value_sample {
    const double *values;
    const double *weights; /* NULL for all ones */
    int64_t count;
    double low, high;
    double total;   /* of the weights */
    double lent_sd; /* the spread that groups without one borrow; 0 until it is first needed */
    bool sorted;
    bool owned; /* the values may be reordered in place */
    /* For a resample whose weights stayed on a device: its nodes for a Gaussian, of crowd_width or narrower. An
     * estimate that needs the weights themselves sets this to NULL, and gives no answer. */
    const node_set *stand_in;
} value_sample;

/* Takes the values that are not NaN from a column whose entries lie `stride` apart, without a copy if it can.
 * Refuses infinities and values outside the options' bounds; `name` is for those messages. */
mixkde_status sample_from_column(job_state *job, memory_pool *pool, const double *column, int64_t rows, int64_t stride,
                                 const char *name, value_sample *sample);

static inline bool has_given_bounds(const mixkde_options *options) {
    return options->unbounded || isfinite(options->bounds_low) || isfinite(options->bounds_high);
}

/* Gives the options the bounds that all the values of a response imply, unless they have their own. A named rule or
 * bandwidth is left as it is defined. */
void imply_bounds(const value_sample *sample, mixkde_options *options);

/* Adopts values that are finite and within the bounds. */
value_sample sample_of(const job_state *job, double *values, const double *weights, int64_t count);

mixkde_status sample_sort(job_state *job, memory_pool *pool, value_sample *sample);

static inline node_set sample_nodes(const value_sample *sample) {
    return (node_set){sample->count, sample->values, NULL, sample->weights};
}

/* The standard deviation divides by n - 1, and is 0 for one value. */
void sample_moments(const value_sample *sample, double *mean, double *sd);
/* Of sorted values; R's default definition. */
double sorted_quantile(const double *sorted, int64_t count, double probability);
/* The sample is sorted, any weights add to their effective number, and the probabilities ascend. Equal weights give
 * sorted_quantile. */
void sample_quantiles(const value_sample *sample, const double *probabilities, int count, double *quantiles);
double sample_quantile(const value_sample *sample, double probability);

/* The factor that makes the weights add to their effective number. NULL weights are all 1. */
double weight_precision(const double *weights, int64_t count);
double weight_total(const double *weights, int64_t count);

#endif
