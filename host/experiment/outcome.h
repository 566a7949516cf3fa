/* What is recorded of one estimator on one sample. */
#ifndef HOST_EXPERIMENT_OUTCOME_H
#define HOST_EXPERIMENT_OUTCOME_H

typedef enum outcome_field {
    L1_ERROR,          /* of the first true group's density */
    MISCLASSIFICATION, /* under the best permutation; unassigned rows count as wrong */
    WEIGHT_ERROR,      /* absolute, of the first true group */
    BANDWIDTH,         /* 0 where there is none */
    SAMPLE_SECONDS,
    CLUSTER_SECONDS,
    BANDWIDTH_SECONDS,
    DENSITY_SECONDS,
    /* Means over all true groups. Release 1.0.0 recorded none of these. */
    ALL_L1_ERROR,
    MEAN_ERROR,     /* absolute, of a group's mean response */
    WEIGHT_COVERED, /* by its 95% interval */
    MEAN_COVERED,
    BAND_COVERED, /* at places within two standard deviations of the mean */
    OUTCOME_FIELDS
} outcome_field;

/* In a field that was not measured. */
static const double NOT_SCORED = -1;

typedef double estimator_outcome[OUTCOME_FIELDS];

#endif
