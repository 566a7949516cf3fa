/* A response within each group, given the covariates: some rising function of it is a regression on them plus a
 * normal error (Hothorn, Möst and Bühlmann 2018). That function is a sieve, so the response may have any shape. */
#ifndef HOST_INFERENCE_RESPONSE_MODEL_H
#define HOST_INFERENCE_RESPONSE_MODEL_H

#include "host/inference/ascent.h"
#include "host/inference/response_bins.h"

typedef struct response_request {
    likelihood_rows rows;  /* with priors, for at most MOST_TOUCHING_GROUPS groups */
    const int32_t *labels; /* of those, from 0 */
    const int32_t *row;    /* of those, in the column; NULL for the same */
    const response_column *column;
    bool rough; /* it takes no optional terms, and is not finished on all rows; its score is Akaike's, on bins that do
                   not depend on the groups */
} response_request;

typedef struct response_model {
    sorted_rows sorted; /* the rows with a value, as places in the request */
    bool *observed;     /* of those; NULL if all are */
    int32_t *labels;
    model_rows rows;
    response_scale scale;
    parametric_model model;
    finished_fit fit; /* not usable if the values are all equal */
    double score;     /* the penalised log likelihood of the sample */
} response_model;

/* One of the model's values on the scale where a group's errors are standard normal, and within 3 of zero. */
double latent_score(const response_model *model, const model_point *point, int64_t row, int32_t group);

mixkde_status fit_response_model(const job_state *job, memory_pool *pool, const response_request *request,
                                 response_model *model);

#endif
