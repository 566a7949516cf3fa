/* One group's values of a response as people have them: weighted, censored, on a log scale, or with a pile of zeros. */
#ifndef HOST_DENSITY_RESPONSE_H
#define HOST_DENSITY_RESPONSE_H

#include "host/density/sample.h"

typedef struct group_response {
    value_sample rows;    /* sorted if it has weights or `observed`; the weights add to their effective number */
    const bool *observed; /* NULL if all are */
    bool zeros_apart;
    /* The rest is from prepare_response. */
    bool is_plain; /* the next two are as `rows` */
    value_sample
        described; /* what the mean and the quantiles are of: under censoring, with Kaplan and Meier's weights */
    value_sample smoothed; /* what the kernel smooths: of that, no censored value or pile, and on the smoothing scale */
    double zero_share, beyond;
} group_response;

mixkde_status prepare_response(job_state *job, memory_pool *pool, group_response *response);

/* Whatever sorts it must go through this, since a plain response's is its rows. */
static inline value_sample *smoothed_sample(group_response *response) {
    return response->is_plain ? &response->rows : &response->smoothed;
}

static inline double smoothed_mass(double zero_share, double beyond) {
    return fmax(1 - zero_share - beyond, 0);
}

/* A density is that of the values outside any pile of zeros. */
static inline double density_mass(double zero_share, double beyond) {
    return zero_share < 1 ? smoothed_mass(zero_share, beyond) / (1 - zero_share) : 0;
}

static inline void scale_values(double *values, int64_t count, double factor) {
    for (int64_t i = 0; i < count; i++)
        values[i] *= factor;
}

/* The weights of the smoothed values if the rows had the given ones, which are used up. Returns the weight of all but
 * a pile of zeros. */
double smoothed_weights(const group_response *response, double *weights);

/* Passes each censored row's weight on to the later rows (Efron 1967), which gives the jumps of Kaplan and Meier's
 * (1958) curve. What no later row can take stays with the last, and is returned. The values ascend. */
double redistribute(const double *values, const bool *observed, int64_t count, double *weights);

void censor_after(double end, int64_t count, double *values, bool *observed);

/* The most that one row's share of the mass gains from the censored rows before it. */
double greatest_jump(const group_response *response);

/* The first time at which the curve has fallen by `probability`, or the middle of the stretch where it rests at just
 * that level, as R's survfit has it. NaN if it never falls so far. */
double survival_quantile(const group_response *response, double probability);

/* The curve just after each observed time, and at the first and the last of all. */
mixkde_status survival_steps(memory_pool *pool, const group_response *response, int64_t *steps, const double **t,
                             const double **survival);

/* Whether the zeros of a response are a class of their own, and not one value among its neighbours. It may sort. */
mixkde_status has_pile_of_zeros(job_state *job, memory_pool *pool, value_sample *pooled, bool *pile);

#endif
