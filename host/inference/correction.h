/* Each row's memberships given its covariates and one response. A group's values, weighted by those, have its density.
 */
#ifndef HOST_INFERENCE_CORRECTION_H
#define HOST_INFERENCE_CORRECTION_H

#include "host/inference/overlap.h"
#include "host/inference/response_model.h"

typedef struct corrected_response {
    const overlap_set *set;
    response_model model;
    double *memberships;          /* the model's rows by the set's groups; NULL if the model is not fit for use */
    const double *given_presence; /* the set's priors, given whether each row has a value */
    bool has_losses;              /* the model's priors also follow which values are missing or censored */
} corrected_response;

mixkde_status correct_response(const job_state *job, memory_pool *pool, const overlap_set *set,
                               const response_column *column, corrected_response *corrected);

/* How the memberships would come out under other weights of the rows. Both models take one step of Newton's method,
 * which is as good as fitting them again (Andrews 2002). */
typedef struct refit_basis {
    const corrected_response *corrected;
    likelihood_rows rows; /* the model's own, or a sample of them */
    double *shape_gradient, *response_gradient;
    double *loss_factors; /* what those multiply the priors by, which a refit holds fixed; or NULL */
} refit_basis;

mixkde_status start_refits(const job_state *job, memory_pool *pool, const corrected_response *corrected,
                           const likelihood_rows *rows, refit_basis *basis);
/* `factors` multiply the weights. Four passes. Threads may call it at once. */
mixkde_status refit_memberships(const job_state *job, const refit_basis *basis, const double *factors,
                                double *memberships);

#endif
