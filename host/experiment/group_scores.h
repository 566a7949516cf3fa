/* Holds the estimates from some groups against a model's true ones. */
#ifndef HOST_EXPERIMENT_GROUP_SCORES_H
#define HOST_EXPERIMENT_GROUP_SCORES_H

#include "host/experiment/outcome.h"
#include "host/experiment/scenario.h"
#include "host/inference/grouping.h"

/* `pooled` has all the sample's responses, sorted. It fills every field but the seconds of the sample and the
 * clustering. */
mixkde_status score_groups(job_state *job, const sample_model *model, const drawn_sample *sample, value_sample *pooled,
                           const row_groups *grouping, double *outcome);

#endif
