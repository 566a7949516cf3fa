/* Holds a fitted model of the covariates against the data, by simulating from it. */
#ifndef HOST_INFERENCE_MISFIT_H
#define HOST_INFERENCE_MISFIT_H

#include "host/geometry/search.h"
#include "host/inference/shape_model.h"

typedef enum fit_verdict { MODEL_FITS, TOO_FEW_BETWEEN, UNLIKE_THE_DATA } fit_verdict;

/* `sample` has its ties spread. The model fits if it puts as many rows between the groups as there are, and its rows
 * mingle with the sample's; if `strict`, as well as chance allows. */
mixkde_status check_fit(job_state *job, const shape_model *shape, const labelled_points *sample, bool strict,
                        fit_verdict *verdict);

/* Whether a model that is still being chosen is so far from mingling with `sample` that further terms will not do. */
mixkde_status check_hope(job_state *job, const shape_model *shape, const labelled_points *sample, bool *hopeless);

/* From the labels to the model's likeliest groups. */
typedef struct border_change {
    double moved; /* a share of the rows */
    bool denser;  /* the new borders part clearly more near neighbours */
} border_change;

/* `member` gives each linked point's place in `sample`, or -1. */
mixkde_status compare_borders(const job_state *job, const shape_model *shape, const labelled_points *sample,
                              const neighbour_table *links, const int32_t *member, border_change *change);

/* The share of near neighbours whose labels differ. */
mixkde_status mingled_labels(job_state *job, const labelled_points *sample, double *share);

#endif
