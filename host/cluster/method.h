/* What a clustering method is, and what it fills in. */
#ifndef HOST_CLUSTER_METHOD_H
#define HOST_CLUSTER_METHOD_H

#include "host/cluster/classifier.h"
#include "host/geometry/covariates.h"
#include "host/geometry/cuts.h"
#include <mixkde/fit.h>

enum { MOST_CANDIDATES = 16, MOST_SUGGESTED_GROUPS = 64 };

typedef struct point_clustering {
    int32_t groups;
    int32_t *labels;             /* per point: 1..groups by falling size, or 0 */
    mixkde_method method;        /* what was really used */
    point_classifier classifier; /* a method sets only its state */
    spanning_tree tree;          /* n is 0 if none was built */
    bool is_cut;
    cut_lengths lengths;
    char reason[400];
    int32_t candidate_count, evidence_count;
    mixkde_candidate candidates[MOST_CANDIDATES], evidence[MOST_SUGGESTED_GROUPS];
    int32_t chosen_candidate;
    double agreement[MOST_CANDIDATES];          /* of each candidate with that one: the adjusted Rand index */
    int32_t *candidate_labels[MOST_CANDIDATES]; /* for the points of `sample`; the first is NULL if there are none */
    double *stability;                          /* of each group; NULL unless `auto` measured it */
    /* What `auto` has to hand, or NULL: the sorted points, its sample of them, and that sample's neighbours. */
    const int32_t *order;
    const struct working_sample *sample;
    const struct neighbour_table *neighbours;
    struct compared_sample *prepared; /* what choosing the number of groups leaves for choosing the method */
} point_clustering;

typedef struct cluster_method {
    mixkde_method_info info;
    /* Labels the points 1..clustering->groups, in any order, or 0. What it keeps comes from `pool`. */
    mixkde_status (*fit)(job_state *job, memory_pool *pool, const covariate_set *set, point_clustering *clustering);
    const classifier_kind *classifier;                   /* predicts, gives memberships, saves and loads */
    double (*memory)(double n, double d, double groups); /* about the most that it takes, in bytes */
    int32_t changes; /* how often its results have changed since release 1.0.0; see experiment/versions.h */
    bool builds_tree;
    bool searches;        /* for neighbours, which is quadratic in many dimensions */
    bool may_leave_empty; /* a group without rows is an answer, not a failure */
} cluster_method;

/* Groups smaller than this look like outliers. */
static inline double tiny_group(double n, double groups) {
    return fmin(fmax(4, fmin(0.02 * n / groups, sqrt(n))), 0.25 * n / groups);
}

#endif
