/* Warnings about data that can be fitted, but are probably not what the user meant. */
#ifndef HOST_MODEL_SUSPECTS_H
#define HOST_MODEL_SUSPECTS_H

#include "host/base/job.h"

#include <mixkde/fit.h>

/* A response that is also a covariate, covariates whose units drown the others, and groups that only repeat one.
 * `result` has its labels. */
mixkde_status warn_of_covariates(job_state *job, const mixkde_data *data, const mixkde_result *result);

/* The first few of some columns, for a message. */
typedef struct column_list {
    int32_t count;
    char text[240];
} column_list;

/* `names` may be NULL. `detail` follows the name. */
void list_column(column_list *list, const char *const *names, int32_t column, const char *detail);

#endif
