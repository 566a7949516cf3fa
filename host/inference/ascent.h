/* Fits a parametric model by penalised likelihood, and chooses its terms. */
#ifndef HOST_INFERENCE_ASCENT_H
#define HOST_INFERENCE_ASCENT_H

#include "host/inference/parametric.h"

/* The terms are chosen on `fitted`, with the information of `few`, and the fit is finished on all rows. */
typedef struct model_rows {
    likelihood_rows all; /* its weights add to their effective number */
    row_sample fitted, few;
} model_rows;

/* From `all`, and labels as sample_rows takes them. */
mixkde_status draw_model_rows(memory_pool *pool, const int32_t *labels, model_rows *rows);

/* Maximises over the free terms, on the sample. `score` gets the log likelihood with the prior, or -INFINITY if the fit
 * is not sane or clearly cannot reach `needed`. */
mixkde_status fit_terms(const job_state *job, parametric_model *model, const model_rows *rows, double needed,
                        double *score);

/* The score that these terms must earn. */
double term_cost(const parametric_model *model, const model_rows *rows, unsigned terms, double penalty);

/* Looks at the model after each round of a selection, and may end that with no score. */
typedef struct round_judge {
    mixkde_status (*gives_up)(const void *user, bool *verdict);
    const void *user;
} round_judge;

/* Stepwise selection among the `optional` terms, from a fit with this score. A parameter costs `penalty`. `judge` may
 * be NULL. */
mixkde_status choose_terms(const job_state *job, parametric_model *model, const model_rows *rows, unsigned optional,
                           double penalty, const round_judge *judge, double *score);

typedef struct finished_fit {
    model_point point;
    double *factor; /* of the information in all rows */
    bool usable;
} finished_fit;

/* Takes the fit on to all rows, in about two passes, or with `trusting` in one. */
mixkde_status finish_fit(const job_state *job, memory_pool *pool, parametric_model *model, const model_rows *rows,
                         bool trusting, finished_fit *fit);

#endif
