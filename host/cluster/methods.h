/* The table of clustering methods. The options, the help, the report, models and experiments follow from it. */
#ifndef HOST_CLUSTER_METHODS_H
#define HOST_CLUSTER_METHODS_H

#include "host/cluster/method.h"

/* In the order of mixkde_method. A new method goes at the end. */
#define EACH_METHOD(LINE)                                                                                              \
    LINE(AUTO_METHOD)                                                                                                  \
    LINE(SINGLE_METHOD)                                                                                                \
    LINE(ROBUST_METHOD)                                                                                                \
    LINE(KMEANS_METHOD)                                                                                                \
    LINE(SPECTRAL_METHOD)                                                                                              \
    LINE(OVERLAP_METHOD)                                                                                               \
    LINE(STUDENT_METHOD)                                                                                               \
    LINE(TIED_METHOD)                                                                                                  \
    LINE(DIAGONAL_METHOD)                                                                                              \
    LINE(GENIE_METHOD)                                                                                                 \
    LINE(DENSITY_METHOD)                                                                                               \
    LINE(NCUT_METHOD)

#define DECLARE_METHOD(entry) extern const cluster_method entry;
#define NUMBER_METHOD(entry) entry##_NUMBER,
EACH_METHOD(DECLARE_METHOD)
enum { EACH_METHOD(NUMBER_METHOD) METHOD_COUNT };

extern const cluster_method *const METHODS[METHOD_COUNT];

/* Fails with the list of names. */
mixkde_status choose_method_name(text_span word, mixkde_method *method, const job_state *job);
/* Completes "groups found by". `is_cut` says whether the tree of all rows was cut. */
const char *describe_method(mixkde_method method, bool is_cut);
/* NULL if there is none. */
const cluster_method *method_named(const char *name);
const classifier_kind *classifier_named(const char *name);

#endif
