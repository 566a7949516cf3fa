/* The bandwidth rules. */
#ifndef HOST_DENSITY_BANDWIDTH_H
#define HOST_DENSITY_BANDWIDTH_H

#include "host/density/sample.h"

#include <mixkde/density.h>

enum { RULE_COUNT = MIXKDE_RULE_FIXED + 1 };
extern const char *const RULE_NAMES[RULE_COUNT];
/* The rule of a sample without spread. */
extern const char BORROWED_RULE[];

/* Applies the options' rule and --adjust to a sample, which it may sort into `pool`. Any weights must add to their
 * effective number. A sample with no spread borrows from `pooled`, the same response over all groups, which may be
 * NULL. */
mixkde_status choose_bandwidth(job_state *job, memory_pool *pool, value_sample *sample, value_sample *pooled,
                               mixkde_choice *choice);

/* The default rule includes its guards, so the `warning` of one of those is only an explanation. */
bool is_doubtful(const job_state *job, const mixkde_choice *choice);

#endif
