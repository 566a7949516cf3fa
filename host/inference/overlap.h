/* Finds the groups that touch, and fits a model of their covariates, which says how far each reaches into the others.
 */
#ifndef HOST_INFERENCE_OVERLAP_H
#define HOST_INFERENCE_OVERLAP_H

#include "host/cluster/method.h"
#include "host/inference/shape_model.h"

typedef struct overlap_set {
    int32_t *group;  /* of each of its own, from 0 */
    int32_t *row;    /* of each of its rows, which are sorted by their covariates */
    int32_t *labels; /* of those, among its own groups, from 0 */
    double *priors;  /* rows by groups: the memberships, given the covariates */
    shape_model shape;
    double *shares, *share_variances;
    bool refined; /* some response had a model to refine it by */
} overlap_set;

/* PARTED groups touch, but have no model and hardly a row at their border. */
typedef enum overlap_outcome { APART, CORRECTED, PARTED, UNTRIED, TOO_MANY, TOO_FEW, MISFIT } overlap_outcome;

typedef struct group_overlap {
    overlap_outcome outcome;
    int32_t circle;     /* the same for groups that touch */
    int32_t set, place; /* if CORRECTED: its set, and its number there */
    double border;      /* of all rows, the share in this circle that have another group among their nearest few */
} group_overlap;

typedef struct overlap_fit {
    int32_t count;
    overlap_set *sets; /* those whose model is used */
    group_overlap *of; /* each group, from 0; NULL if no model was tried */
} overlap_fit;

/* O(n groups d^2), in d of at most LIKELIHOOD_DIMENSIONS. The clustering gets a sample from `pool` if it needs one. */
mixkde_status fit_overlap(job_state *job, memory_pool *pool, const covariate_set *covariates,
                          point_clustering *clustering, overlap_fit *fit);

/* `former` is as rank_groups gives it. */
mixkde_status renumber_overlap(memory_pool *pool, const int32_t *former, int32_t groups, overlap_fit *fit);

static inline bool lacks_model(const overlap_fit *fit, int32_t group) {
    return fit->of && fit->of[group].outcome > CORRECTED;
}

static inline const overlap_set *set_with(const overlap_fit *fit, int32_t group) {
    return fit->of && fit->of[group].outcome == CORRECTED ? &fit->sets[fit->of[group].set] : NULL;
}

#endif
