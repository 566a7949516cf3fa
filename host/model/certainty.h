/* How sure the memberships are. */
#ifndef HOST_MODEL_CERTAINTY_H
#define HOST_MODEL_CERTAINTY_H

#include "host/model/result.h"

/* Sets each group's `certainty` and `doubtful`: from the refined memberships, or else the method's own on a sample of
 * each group, or else those of a model of its overlap. */
mixkde_status measure_certainty(job_state *job, const covariate_set *set, const row_groups *grouping,
                                fit_result *result);

#endif
