/** @file The main job: cluster on the covariates, then estimate each group's weight and densities. */
#ifndef MIXKDE_FIT_H
#define MIXKDE_FIT_H

#include <mixkde/matrix.h>
#include <mixkde/notice.h>
#include <mixkde/options.h>

/** The label of a row that was dropped. */
#define MIXKDE_DROPPED (-1)

/** Borrowed, never changed. Zero the struct, set `size` to its size, then fill in what you have. */
typedef struct mixkde_data {
    size_t size;
    int64_t rows;
    const double *x; /**< rows by x_columns, row-major; a row with a NaN is dropped */
    const double *y; /**< rows by y_columns, row-major; a NaN leaves the row out of that density */
    int32_t x_columns, y_columns;
    const char *const *x_names, *const *y_names; /**< UTF-8; NULL numbers the columns */
    const int32_t *labels;          /**< codes 0, 1, ... that replace clustering; a negative one drops the row */
    const char *const *label_names; /**< the text of each code, or NULL */
    const int32_t *truth;           /**< codes 0, 1, ... to score the groups against; negative where unknown */
    const char *const *warnings;    /**< about the data, as texts alone; `notices` can say more */
    int32_t warning_count;
    int32_t x_by_position; /**< nonzero: `x_names` only label the columns, so a model does not look for them */
    int32_t table_columns; /**< with `x_by_position`: the width of the table that `x` was read from, or 0 */
    /** NULL, or for each covariate: NULL if it is a number, and otherwise the names of its categories, ended by NULL.
     * `x` then holds their codes 0, 1, ... */
    const char *const *const *x_categories;
    const double *weights; /**< NULL, or each row's sampling weight, at least 0; a NaN counts as 0 */
    /** NULL, or rows by event_columns: 1 where the response was observed, 0 where it is a lower bound, NaN if unknown
     */
    const double *events;
    int32_t event_columns;          /**< 1 for all responses, or one for each */
    mixkde_matrix x_matrix;         /**< the covariates, if `x` is NULL */
    const char *const *truth_names; /**< the text of each code in `truth`, or NULL */
    const mixkde_notice *notices;   /**< about the data, as from mixkde_table_notices; the result's start with them */
    int32_t notice_count;
    const double *counts; /**< NULL, or how many rows each stands for: a whole number. 0 or NaN drops the row */
    /** NULL, or the codes for a missing value in `x` and `y`, a list on each line: "-9,-8" is for every column, and
     *  "income=77,99" for those of that name. The line "none" keeps even an unmistakable code, such as -999, as a
     * number. */
    const char *missing;
} mixkde_data;

typedef struct mixkde_group {
    int64_t size;
    double weight;      /**< size / n or the weighted share; if corrected or refined, the mean membership */
    double weight_se;   /**< if corrected, with the error of finding the groups */
    const char *label;  /**< the text of the code in `labels`, or NULL */
    double stability;   /**< under resampling, from 0 to 1; NaN unless MIXKDE_METHOD_AUTO compared methods */
    const char *traits; /**< how its covariates differ from the other groups', in words; NULL if it has no profile */
    /** The mean probability that its rows belong to it, and the share of them with one below 0.8. NaN where neither the
     *  method nor a model of the overlap gives probabilities. */
    double certainty, doubtful;
} mixkde_group;

/** One covariate in each group, among the rows that have a group, by their weights. The arrays have an entry for all
 *  those groups together, and then one for each. Later versions add fields at the end. */
typedef struct mixkde_profile {
    const char *name;
    int32_t column;          /**< from 0 */
    int32_t groups;          /**< the largest, up to 50 */
    double separation;       /**< the share of its variance that lies between the groups, from 0 to 1 */
    const double *mean, *sd; /**< NULL if it holds categories */
    int32_t category_count;
    const char *const *categories;
    const double *shares;     /**< (groups + 1) by category_count */
    const int32_t *commonest; /**< the category with the largest share */
} mixkde_profile;

typedef struct mixkde_density {
    int64_t size; /**< rows with a value, by their `counts`; when 0, there is no grid and the numbers are NaN */
    double bandwidth;
    const char *rule;
    double mean, sd;
    double quantiles[5]; /**< at 5%, 25%, 50%, 75% and 95% */
    int64_t grid;
    const double *t, *density; /**< of the values outside a pile of zeros. Its integral is 1, less their share that lies
                                  beyond; no grid if that is 0 */
    const double *lower, *upper; /**< NULL without bands */
    double mean_se;
    double zero_share; /**< of a pile of zeros that is kept out of the density; otherwise 0 */
    double beyond;     /**< the mass past the last time, if that was censored. The mean and sd put it at that time */
    int64_t steps;     /**< of the Kaplan-Meier curve; 0 without `events` */
    const double *step_t, *survival;
    double bounds_low, bounds_high; /**< the support that it was kept within; infinite where there is no bound */
    double restricted_to; /**< the time at which the mean and sd put the mass `beyond`; NaN without such mass */
} mixkde_density;

typedef struct mixkde_interval {
    double estimate, low, high; /**< at 95%; the ends are NaN for a group with one value. Frozen. */
} mixkde_interval;

/** Two groups' values of a response. Later versions add fields at the end. */
typedef struct mixkde_comparison {
    int32_t response, first, second;
    mixkde_interval difference;  /**< the second's mean less the first's */
    mixkde_interval distance;    /**< the largest gap between their distribution functions */
    mixkde_interval superiority; /**< the chance that a value of the second exceeds one of the first; ties count half */
    double horizon;              /**< later times count as this one; infinite unless censoring ends a curve */
} mixkde_comparison;

/** A clustering that MIXKDE_METHOD_AUTO or MIXKDE_GROUPS_AUTO weighed. Frozen: it never gains a field. */
typedef struct mixkde_candidate {
    const char *method;
    int32_t groups;
    double score; /**< lower is better; see docs/methods.md */
} mixkde_candidate;

/** Read-only, and owned by the library. Later versions add fields at the end. */
typedef struct mixkde_result {
    /** n = rows - rows_dropped. With `counts`, `rows` is the data's, and all other sizes are of the rows that those
     *  stand for. */
    int64_t rows, n, rows_dropped, unassigned;
    int32_t groups, responses;
    const char *method, *backend; /**< what was really used */
    const char *reason;           /**< why that method was chosen, or NULL */
    const int32_t *labels;        /**< per row: its group from 1, 0 if unassigned, or MIXKDE_DROPPED */
    const double *memberships;    /**< rows by groups with `memberships` or `refine`; NaN in dropped rows */
    const double *linkage;        /**< (n - 1) by 4 with `tree`; otherwise NULL */
    double tree_weight;           /**< NaN if no tree was built */
    double radius;                /**< half the longest edge kept; NaN unless the groups are a cut of the tree */
    double gap;                   /**< the shortest edge cut less the longest kept; NaN without one */
    double misclassification;     /**< against `truth`, under the best permutation; otherwise NaN */
    int32_t longest_count;
    const double *longest_edges; /**< the lengths of the tree's longest edges, falling */
    int32_t candidate_count, evidence_count;
    const mixkde_candidate *candidates; /**< the methods weighed */
    const mixkde_candidate *evidence;   /**< the best method for each number of groups weighed */
    int32_t warning_count;
    const char *const *warnings;  /**< the texts of those `notices` that are warnings */
    const char *estimator;        /**< "corrected" if some group was, and otherwise "two-step" */
    const char *estimator_reason; /**< NULL unless the corrected estimator was tried */
    int32_t
        includes_clustering_error; /**< whether every interval does; it has none to include if the groups lie apart */
    int32_t comparison_count;      /**< for each response, the pairs among the first 12 groups that have values */
    int32_t checkpointed;  /**< nonzero if the options' `checkpoint` holds this fit's tree, and is no longer needed */
    int32_t profile_count; /**< up to 100 covariates; 0 without covariates, or with one group */
    int32_t chosen_candidate; /**< its index among the `candidates`; -1 without any */
    int32_t truth_count;      /**< the codes in `truth`; 0 without it, or if the table would have over 100,000 cells */
    const char *const *truth_names;
    const int64_t *truth_table; /**< (groups + 1) by truth_count: the rows of each label, from 0, with each code */
    int32_t digest_count;
    const char *const *digest; /**< the texts of those `merged` notices that are warnings */
    int32_t model_needs_rows;  /**< nonzero if its model, of rows or of prototypes, is made from all of `x` */
    int32_t notice_count, merged_count;
    const mixkde_notice *notices; /**< in the order in which they arose */
    /** For a person to read, the warnings first. Those of one code about several subjects are here as their gravest,
     *  whose text then names the others. */
    const mixkde_notice *merged;
} mixkde_result;

/** Without responses it only clusters. With `labels`, or with one group, it needs no covariates.
 *  @param[out] result  freed with mixkde_result_free; NULL on failure. It does not keep `data`. */
MIXKDE_API mixkde_status mixkde_fit(const mixkde_data *data, const mixkde_options *options, mixkde_result **result,
                                    mixkde_error *error);

/** Groups count from 1 and responses from 0. NULL if out of range. */
MIXKDE_API const mixkde_group *mixkde_result_group(const mixkde_result *result, int32_t group);
MIXKDE_API const mixkde_density *mixkde_result_density(const mixkde_result *result, int32_t response, int32_t group);
/** From 0. */
MIXKDE_API const mixkde_comparison *mixkde_result_comparison(const mixkde_result *result, int32_t index);
/** From 0, by falling separation. */
MIXKDE_API const mixkde_profile *mixkde_result_profile(const mixkde_result *result, int32_t index);

/** Copies into the result what later calls read of the data that it was fitted to: the names, the responses, the
 *  weights, and of the covariates their ranges and the rows that the report draws. Those calls then take NULL for
 *  `data`, except for mixkde_model_create where `model_needs_rows`. */
MIXKDE_API mixkde_status mixkde_result_keep(mixkde_result *result, const mixkde_data *data, mixkde_error *error);

/** Owned by the library. Frozen: it never gains a field. */
typedef struct mixkde_bytes {
    const void *start;
    size_t size;
} mixkde_bytes;

/** A result that has kept its data, whole, as bytes that every later version reads.
 *  @param[out] bytes  freed with mixkde_bytes_free; NULL on failure. */
MIXKDE_API mixkde_status mixkde_result_pack(const mixkde_result *result, mixkde_bytes **bytes, mixkde_error *error);
/** @param[out] result  freed with mixkde_result_free; NULL on failure. It does not keep `bytes`. */
MIXKDE_API mixkde_status mixkde_result_unpack(const void *bytes, size_t size, mixkde_result **result,
                                              mixkde_error *error);
MIXKDE_API void mixkde_bytes_free(mixkde_bytes *bytes);

/** A group's density at the finite places `t`, in any order. `data` is what was fitted. A model's result
 *  needs none, and interpolates linearly on its grid. */
MIXKDE_API mixkde_status mixkde_result_evaluate(const mixkde_result *result, const mixkde_data *data, int32_t response,
                                                int32_t group, const double *t, int64_t count, double *density,
                                                mixkde_error *error);

/** The distribution function of that density, with any pile of zeros, at places that are not NaN. */
MIXKDE_API mixkde_status mixkde_result_cdf(const mixkde_result *result, const mixkde_data *data, int32_t response,
                                           int32_t group, const double *t, int64_t count, double *probabilities,
                                           mixkde_error *error);

/** Its inverse, at probabilities from 0 to 1. NaN past the mass that censored times leave known. */
MIXKDE_API mixkde_status mixkde_result_quantile(const mixkde_result *result, const mixkde_data *data, int32_t response,
                                                int32_t group, const double *probabilities, int64_t count,
                                                double *quantiles, mixkde_error *error);

/** Draws from it. A draw from the mass `beyond` is NaN. */
MIXKDE_API mixkde_status mixkde_result_sample(const mixkde_result *result, const mixkde_data *data, int32_t response,
                                              int32_t group, uint64_t seed, int64_t count, double *draws,
                                              mixkde_error *error);

/** Where the data came from, for the summary and the report. Zero it and set `size`; texts may be NULL. */
typedef struct mixkde_origin {
    size_t size;
    const char *command, *input, *detected;
    double read_seconds;
} mixkde_origin;

/** What a run is about to write. Zero it and set `size`. */
typedef struct mixkde_destination {
    size_t size;
    const char *folder;
    const char *const *folders; /**< of a batch: the name in `folder` of each result; otherwise NULL */
    const char *const *inputs;  /**< files that must survive, even if mixkde wrote them; "-" is standard input */
    int32_t folder_count, input_count;
    int32_t responses; /**< how many; if that is not known yet, the most that there can be */
    int32_t clusters;  /**< nonzero if the groups will come from covariates */
    const char *model; /**< where mixkde_model_save will write, or NULL; `folder` may then be NULL */
    int32_t predicts;  /**< nonzero if the result will come from mixkde_predict */
    const char *event; /**< NULL unless the data will have `events`; any text, such as the column's name */
} mixkde_destination;

/** Fails, before any work is done, where mixkde_result_write or mixkde_batch_write would refuse to replace a file, or
 *  would replace or remove an input. It changes nothing. `options` are those of the fit. */
MIXKDE_API mixkde_status mixkde_destination_check(const mixkde_destination *destination, const mixkde_options *options,
                                                  mixkde_error *error);

/** Writes the result files and the report into `folder`, which is created if need be. No file takes its name
 *  until all are complete and synced. It replaces or removes only files that mixkde wrote and that have not changed
 *  since, and otherwise returns MIXKDE_ERR_INPUT.
 *  `data` is what was fitted; `origin` may be NULL; of `options` only the threads and the
 *  progress callback count. */
MIXKDE_API mixkde_status mixkde_result_write(const mixkde_result *result, const mixkde_data *data,
                                             const mixkde_origin *origin, const char *folder,
                                             const mixkde_options *options, mixkde_error *error);

/** Writes `folder`/summary.csv, a line for each group of each input. Where `results[i]` is NULL, `failures[i]` says
 * why; if that is NULL too, the input is pending. */
MIXKDE_API mixkde_status mixkde_batch_write(const char *const *inputs, const char *const *folders,
                                            const mixkde_result *const *results, const char *const *failures,
                                            int32_t count, const char *folder, mixkde_error *error);

/** Frees the arrays that grow with the rows or the grid, and sets their pointers to NULL; the summary stays. */
MIXKDE_API void mixkde_result_trim(mixkde_result *result);

MIXKDE_API void mixkde_result_free(mixkde_result *result);

#endif
