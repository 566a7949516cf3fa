/* Takes out of a model the numbers that are some row's own. docs/models.md says what stays. */
#ifndef HOST_MODEL_CONCEAL_H
#define HOST_MODEL_CONCEAL_H

#include "host/model/model.h"

/* Whether the model of a fit with these options must hold no row. */
static inline bool conceals_rows(const mixkde_options *options) {
    return options->method == MIXKDE_METHOD_AUTO && !options->keep_rows;
}

/* Before any prototypes are made. It adds a notice for whatever it leaves out whole. */
mixkde_status conceal_rows(const job_state *job, const fit_result *result, mixkde_model *model);

#endif
