/* Every method's groups for a sample of the points, with the cost of each one's cut through the neighbour graph. */
#ifndef HOST_CLUSTER_CANDIDATES_H
#define HOST_CLUSTER_CANDIDATES_H

#include "host/cluster/cluster.h"
#include "host/cluster/graph.h"
#include "host/cluster/student.h"

enum { SPECTRAL_SCALES = 2 };

/* What does not depend on the number of groups. */
typedef struct judged_sample {
    point_set points;
    int32_t *rows; /* NULL when the sample is all the points */
    spanning_tree tree;
    neighbour_graph graphs[SPECTRAL_SCALES], judge;
} judged_sample;

mixkde_status take_judged_sample(job_state *job, memory_pool *pool, const point_set *points, int32_t groups,
                                 judged_sample *sample);

typedef struct method_candidate {
    mixkde_method method;
    const char *name;
    int32_t *labels;
    double score;
} method_candidate;

typedef struct candidate_field {
    int32_t groups, count;
    method_candidate candidates[MOST_CANDIDATES];
    double *centres;
    student_model model;
} candidate_field;

mixkde_status gather_candidates(job_state *job, memory_pool *pool, const judged_sample *sample, int32_t groups,
                                candidate_field *field);

#endif
