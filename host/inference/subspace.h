/* The few directions in which some groups differ: Fisher's discriminants, and then those in which their scatters
 * differ, as in SIR-II (Li 1991). A model of the covariates in these directions alone is valid whatever the others
 * hold. */
#ifndef HOST_INFERENCE_SUBSPACE_H
#define HOST_INFERENCE_SUBSPACE_H

#include "host/cluster/sample.h"

typedef struct labelled_points {
    point_set points;
    int32_t groups;
    const int32_t *labels; /* from 0 */
    const double *weights; /* NULL for all ones */
} labelled_points;

typedef struct group_moments {
    double *sizes, *means, *scatters; /* by group; a size is a sum of weights */
    double *pooled;                   /* d by d */
} group_moments;

mixkde_status measure_groups(memory_pool *pool, const labelled_points *sample, group_moments *moments);

typedef struct group_subspace {
    principal_axes turn, axes;
    int32_t discriminants; /* how many of the directions part the groups' means; `most` may ask for just those */
} group_subspace;

/* `sample` lies on the axes `given`. `turn` takes its points to at most `most` coordinates, each with a variance of 1
 * within the groups, and `axes` takes the covariates there. It finds none if the groups have no spread. */
mixkde_status find_subspace(const job_state *job, memory_pool *pool, const labelled_points *sample,
                            const principal_axes *given, int32_t most, group_subspace *found);

/* `x` gets the coordinates of these n of the points. */
mixkde_status project_rows(job_state *job, const point_set *points, const principal_axes *axes, const int32_t *rows,
                           int32_t n, double *x);

#endif
