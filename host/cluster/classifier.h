/* What a clustering leaves behind to give groups to new points. */
#ifndef HOST_CLUSTER_CLASSIFIER_H
#define HOST_CLUSTER_CLASSIFIER_H

#include "host/io/binary.h"

typedef struct point_classifier point_classifier;

/* These count a method's own components, from 1; the functions below turn them into groups. */
typedef struct classifier_kind {
    const char *name; /* in saved models, so it never changes */
    /* 0 leaves a point unassigned. */
    mixkde_status (*predict)(job_state *job, const point_classifier *classifier, const point_set *points,
                             int32_t *labels);
    /* Points by components. NULL for a method without probabilities. */
    mixkde_status (*memberships)(job_state *job, const point_classifier *classifier, const point_set *points,
                                 double *shares);
    /* Saves or loads the state. It must refuse any state on which the two above would misbehave. */
    mixkde_status (*store)(binary_stream *stream, point_classifier *classifier);
    /* Rids the state of any row's own values, changing predictions only by rounding. NULL if it has none, or is rows.
     */
    void (*conceal)(point_classifier *classifier);
} classifier_kind;

struct point_classifier {
    const classifier_kind *kind;
    void *state;
    int32_t d, groups;
    int32_t *component; /* of each group; NULL if they are numbered alike */
    bool assigns_all;   /* even a doubtful or far point gets a group */
    int32_t rows_held;  /* rows of the data in the state */
    int32_t prototypes; /* in the state */
};

mixkde_status classify(job_state *job, const point_classifier *classifier, const point_set *points, int32_t *labels);

/* Points by groups: the classifier's probabilities, or else 1 for each point's label and 0 for the other groups. */
mixkde_status memberships_of(job_state *job, const point_classifier *classifier, const point_set *points,
                             const int32_t *labels, double *memberships);

/* All but the kind, the dimension and the number of groups, which loading needs beforehand. */
mixkde_status store_classifier(binary_stream *stream, point_classifier *classifier);
mixkde_status copy_classifier(memory_pool *pool, const point_classifier *classifier, point_classifier *copy);

#endif
