/* A mixture of multivariate t distributions. It follows groups of unequal size and sheared shape, and its heavy tails
 * keep outliers from taking a group. It sees the first MIXTURE_DIMENSIONS coordinates of a sample. */
#ifndef HOST_CLUSTER_STUDENT_MIXTURE_H
#define HOST_CLUSTER_STUDENT_MIXTURE_H

#include "host/devices/passes.h"

enum { MOST_MIXTURE_GROUPS = 200 };

typedef enum scatter_kind { FULL_SCATTER, TIED_SCATTER, DIAGONAL_SCATTER } scatter_kind;

static inline scatter_kind scatter_of(mixkde_method method) {
    return method == MIXKDE_METHOD_TIED       ? TIED_SCATTER
           : method == MIXKDE_METHOD_DIAGONAL ? DIAGONAL_SCATTER
                                              : FULL_SCATTER;
}

typedef struct t_mixture {
    scatter_kind kind;
    int32_t groups, d, freedom;
    t_component *components;
    double log_scale;      /* of the factors, with the density's constant */
    double log_likelihood; /* per point, at the last E step */
} t_mixture;

mixkde_status start_mixture(memory_pool *pool, scatter_kind kind, int32_t groups, int32_t d, t_mixture *mixture);
void copy_mixture(const t_mixture *from, t_mixture *to);

/* The E step, without outputs. */
mixture_request request_for(const t_mixture *mixture, const point_set *points);

/* Takes the nearest that the E step can use. */
void set_freedom(t_mixture *mixture, int32_t even);

/* The M step. `moments` are about the present means, and are used up. */
void maximise(t_mixture *mixture, t_moments *moments);

/* The mixture whose components are the groups, where label 0 leaves a point out. Far points count less. */
mixkde_status mixture_of_groups(const point_set *points, const int32_t *labels, t_mixture *mixture);

/* Half the logarithm of the determinant of its scatter. */
double log_volume(const t_component *component, int32_t d);

#endif
