/* The groups' covariates, as a mixture of the densities in kernels/likelihood.h. The groups start as normals of one
 * scatter, and get tails, skew or shapes of their own where Schwarz's (1978) criterion calls for them. */
#ifndef HOST_INFERENCE_SHAPE_MODEL_H
#define HOST_INFERENCE_SHAPE_MODEL_H

#include "host/base/random.h"
#include "host/inference/ascent.h"
#include "host/inference/subspace.h"

typedef struct shape_model {
    parametric_model model;
    model_rows rows;
    finished_fit fit;
} shape_model;

/* `shape->rows` must be drawn. It starts from the groups of `start`, and is not usable if it strays far from them.
 * On a lattice a cusp would sit on a tied value, so `tied` rules that out. */
mixkde_status fit_shapes(const job_state *job, memory_pool *pool, const labelled_points *start, bool tied,
                         const round_judge *judge, shape_model *shape);

/* The variance of each group's share. */
mixkde_status share_variances(const job_state *job, const shape_model *shape, double *variances);

/* `x` is count by d. */
void simulate_shapes(const shape_model *shape, random_stream *stream, int32_t count, double *x);

#endif
