/* The notices about a response's values, and about each group's estimates of it. Groups count from 1. */
#ifndef HOST_MODEL_RESPONSE_REVIEW_H
#define HOST_MODEL_RESPONSE_REVIEW_H

#include "host/density/response.h"

#include <mixkde/density.h>
#include <mixkde/fit.h>

/* For a job that asks for bands. */
void review_resamples(const job_state *job);
/* `pooled` is prepared. */
void review_values(const job_state *job, const char *name, const group_response *pooled);
/* For a choice that has a warning. */
void review_bandwidth(const job_state *job, const char *name, int32_t group, const mixkde_choice *choice);
/* Once the group is described. */
void review_group(const job_state *job, const char *name, int32_t group, const group_response *response,
                  const mixkde_density *density);

#endif
