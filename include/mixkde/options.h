/** @file The options that every computing function takes. Any function may be called from several threads at once. */
#ifndef MIXKDE_OPTIONS_H
#define MIXKDE_OPTIONS_H

#include <mixkde/status.h>
#include <stddef.h>
#include <stdint.h>

/* Past these limits a call fails at once with MIXKDE_ERR_INPUT. */
#define MIXKDE_MAX_ROWS 2000000000
#define MIXKDE_MAX_COLUMNS 1000000
#define MIXKDE_MAX_CATEGORIES 1000
#define MIXKDE_MAX_GRID 16777216

/** As `groups`: choose their number from the covariates. */
#define MIXKDE_GROUPS_AUTO (-1)

typedef enum mixkde_backend { MIXKDE_BACKEND_AUTO, MIXKDE_BACKEND_CPU, MIXKDE_BACKEND_CUDA } mixkde_backend;

typedef enum mixkde_method {
    MIXKDE_METHOD_AUTO,   /**< the best of the others for these covariates */
    MIXKDE_METHOD_SINGLE, /**< exact single linkage */
    MIXKDE_METHOD_ROBUST, /**< the cut of the same tree that ignores outliers */
    MIXKDE_METHOD_KMEANS,
    MIXKDE_METHOD_SPECTRAL,
    MIXKDE_METHOD_OVERLAP,  /**< two uniform groups of unit width on one covariate */
    MIXKDE_METHOD_STUDENT,  /**< a mixture of multivariate t distributions on the covariates */
    MIXKDE_METHOD_TIED,     /**< the same with one shape for all groups */
    MIXKDE_METHOD_DIAGONAL, /**< the same without correlations */
    MIXKDE_METHOD_GENIE,    /**< single linkage that keeps the groups' sizes from growing too unequal */
    MIXKDE_METHOD_DENSITY,  /**< the most prominent modes on the tree of mutual reachability */
    MIXKDE_METHOD_NCUT      /**< a greedy normalised cut of the graph of neighbours */
} mixkde_method;

/** Owned by the library. Later versions add fields at the end. */
typedef struct mixkde_method_info {
    const char *name;        /**< as mixkde_options_set takes it */
    const char *description; /**< completes "groups found by" */
} mixkde_method_info;

/** The methods that this library has, by their mixkde_method from 0; NULL past the last. */
MIXKDE_API const mixkde_method_info *mixkde_method_at(int32_t method);

typedef enum mixkde_metric {
    MIXKDE_METRIC_EUCLIDEAN,
    MIXKDE_METRIC_COSINE /**< each row is first scaled to length 1, and a row of zeros counts as missing */
} mixkde_metric;

typedef enum mixkde_estimator {
    MIXKDE_ESTIMATOR_AUTO,     /**< CORRECTED under MIXKDE_METHOD_AUTO or `refine`, and otherwise TWO_STEP */
    MIXKDE_ESTIMATOR_TWO_STEP, /**< the paper's: each group from its own rows */
    MIXKDE_ESTIMATOR_CORRECTED /**< allows for the overlap of groups, where a model fits them */
} mixkde_estimator;

typedef enum mixkde_rule {
    MIXKDE_RULE_AUTO,  /**< CV_ML, or a plug-in rule where ties or outliers drive that */
    MIXKDE_RULE_CV_ML, /**< leave-one-out likelihood */
    MIXKDE_RULE_CV_LS, /**< least-squares cross-validation */
    MIXKDE_RULE_SJ,    /**< Sheather and Jones */
    MIXKDE_RULE_SILVERMAN,
    MIXKDE_RULE_FIXED /**< the value of `bandwidth` */
} mixkde_rule;

typedef enum mixkde_kernel {
    MIXKDE_KERNEL_GAUSSIAN,
    MIXKDE_KERNEL_EPANECHNIKOV,
    MIXKDE_KERNEL_BIWEIGHT,
    MIXKDE_KERNEL_TRIANGULAR,
    MIXKDE_KERNEL_UNIFORM
} mixkde_kernel;

/** How messages name an option: `--method auto`, `method="auto"` or `method = "auto"`. */
typedef enum mixkde_wording { MIXKDE_WORDING_COMMAND, MIXKDE_WORDING_PYTHON, MIXKDE_WORDING_R } mixkde_wording;

/** Called now and then, on the calling thread, with the part of `stage` that is done. Nonzero cancels. */
typedef int mixkde_progress(void *user, const char *stage, double fraction);

/** Start from mixkde_options_init, then set what differs. NULL in place of options means the defaults. */
typedef struct mixkde_options {
    size_t size; /**< lets the struct grow */

    mixkde_backend backend;
    int32_t threads; /**< 0: as many as OpenMP offers. No result depends on it. */
    uint64_t seed;
    mixkde_progress *progress;
    void *progress_user;
    const struct mixkde_team *team; /**< other processes that share the work; see team.h */

    mixkde_method method;
    int32_t groups;      /**< at least 1, or MIXKDE_GROUPS_AUTO */
    int32_t standardize; /**< scale each covariate to standard deviation 1 */
    int32_t tree;        /**< keep the linkage matrix in the result */
    int32_t attach;      /**< give each unassigned row the nearest or likeliest group */
    int32_t refine;      /**< correct the groups using the responses */
    int32_t restarts;    /**< of k-means */
    int32_t neighbours;  /**< spectral: above 0, each row's width is the distance to this neighbour */
    double width;        /**< spectral: above 0, the affinity's standard deviation; otherwise it is chosen */

    mixkde_rule rule;
    mixkde_kernel kernel;
    double bandwidth;               /**< the kernel's standard deviation, with MIXKDE_RULE_FIXED */
    int64_t grid;                   /**< equally spaced points; 0 chooses them */
    double range_low, range_high;   /**< the grid's ends; NaN chooses them */
    double bounds_low, bounds_high; /**< the responses' support; infinite where there is no bound */
    double tolerance;               /**< on max |f - direct sum| / max f; 0 is the direct sum */
    double bands;                   /**< level of the pointwise bootstrap bands; 0 for none */
    int64_t resamples;              /**< for the bands */

    int32_t memberships; /**< keep each row's probability of each group in the result */
    mixkde_metric metric;

    mixkde_estimator estimator;
    int32_t log;   /**< smooth the logarithms; the bandwidth is then in their units, and all else in the response's */
    double adjust; /**< multiplies the bandwidth */

    /** NULL, or a file in which a long tree saves its progress each minute, and from which a later call on the same
     *  covariates carries on. The caller removes it. mixkde_options_set does not set it. */
    const char *checkpoint;

    mixkde_wording wording; /**< mixkde_options_set does not set it */

    int32_t keep_rows; /**< lets a model that MIXKDE_METHOD_AUTO chose hold fitted rows */

    /** Where both bounds are infinite and the rule is MIXKDE_RULE_AUTO, a response with no negative value is bounded at
     *  0, and one within [0, 1] at both ends. Nonzero turns that off, as setting "bounds" to ":" does. */
    int32_t unbounded;
} mixkde_options;

/** Sets the defaults. Pass `sizeof *options`. */
MIXKDE_API void mixkde_options_init(mixkde_options *options, size_t size);

/** Sets an option from text, by its name on the command line: ("method", "single"), ("range", "-3:3"),
 *  ("bandwidth", "sj"), ("bandwidth", "0.5"). A switch such as "standardize" takes NULL, "0" or "1". */
MIXKDE_API mixkde_status mixkde_options_set(mixkde_options *options, const char *name, const char *value,
                                            mixkde_error *error);

/** Fails as a computing function would on these options, before any data are read. */
MIXKDE_API mixkde_status mixkde_options_check(const mixkde_options *options, mixkde_error *error);

/** "major.minor.patch". */
MIXKDE_API const char *mixkde_version(void);

#endif
