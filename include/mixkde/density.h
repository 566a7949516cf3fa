/** @file Kernel density estimates of one sample. NaN values of `y` are skipped; an infinity is an error. */
#ifndef MIXKDE_DENSITY_H
#define MIXKDE_DENSITY_H

#include <mixkde/options.h>

/** Frozen: it never gains a field. */
typedef struct mixkde_choice {
    double bandwidth;  /**< the kernel's standard deviation */
    const char *rule;  /**< the rule that gave it; static */
    char warning[512]; /**< why that is not the rule asked for; otherwise empty */
} mixkde_choice;

/** Applies `options->rule` within the bounds that `options` give or imply, in about linear time. */
MIXKDE_API mixkde_status mixkde_bandwidth(const double *y, int64_t n, const mixkde_options *options,
                                          mixkde_choice *choice, mixkde_error *error);

/** Estimates the density at the finite places `t`, in any order, within `options->tolerance` of the direct sum.
 *  @param[out] density  `count` entries, owned by the caller.
 *  @param[out] choice   the bandwidth used; may be NULL. */
MIXKDE_API mixkde_status mixkde_kde(const double *y, int64_t n, const double *t, int64_t count,
                                    const mixkde_options *options, double *density, mixkde_choice *choice,
                                    mixkde_error *error);

#endif
