/* A response less its slope on the covariates. A rising function of the response itself cannot describe a skewed or
 * many-peaked error that moves with them. The groups share the slope, so the change leaves their memberships valid. */
#ifndef HOST_INFERENCE_RESPONSE_SHIFT_H
#define HOST_INFERENCE_RESPONSE_SHIFT_H

#include "host/density/by_group.h"
#include "host/inference/ascent.h"

/* `values` are those of the rows. The shifted ones are sorted, with the rows as places. There are none if the values
 * are too coarse to move. */
mixkde_status shift_response(const job_state *job, memory_pool *pool, const model_rows *model, const double *values,
                             sorted_rows *shifted);

#endif
