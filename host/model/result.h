/* What lies behind a public result. */
#ifndef HOST_MODEL_RESULT_H
#define HOST_MODEL_RESULT_H

#include "host/cluster/cluster.h"
#include "host/devices/choice.h"
#include "host/geometry/drawn_rows.h"
#include "host/inference/grouping.h"
#include "host/model/result_notices.h"

enum { SHOWN_EDGES = 30 };

typedef struct stage_seconds {
    double cluster, bandwidth, density, describe;
} stage_seconds;

typedef enum result_source { FROM_FIT, FROM_MODEL, FROM_PREDICTION } result_source;

/* The covariates, as a new table must offer them. */
typedef struct model_columns {
    const char **names;
    bool by_position;
    int32_t *position; /* from 1, in the table that was fitted */
    int32_t table_columns;
    double *low, *high; /* the fitted range of each */
} model_columns;

/* What later calls read of the fitted data. It has no rows until it is kept. */
typedef struct kept_data {
    mixkde_data data; /* without the covariates' values */
    model_columns columns;
    drawn_rows dots;
} kept_data;

typedef struct fit_result {
    memory_pool pool;
    memory_pool arrays; /* those that grow with the rows or the grid */
    mixkde_result view;
    mixkde_options options;
    mixkde_group *groups;
    double *stability;         /* of each; may be NULL */
    mixkde_density *densities; /* responses by groups */
    value_sample *smoothed;    /* likewise, in `arrays`: what was smoothed, unless that was a group's plain values */
    mixkde_comparison *comparisons;
    mixkde_profile *profiles;
    char estimator_reason[300];
    bool weighted, censored, counted;
    bool screened; /* codes or counts dropped rows that have all their covariates */
    struct {
        const double *y, *weights;
    } seen; /* in `arrays`; not NULL where codes or counts made them differ from the caller's */
    const char **response_names;
    point_clustering clustering; /* without its arrays */
    result_source source;
    covariate_scaling scaling;
    point_classifier classifier; /* without a kind unless the groups came from covariates */
    uint64_t fingerprint;        /* of the covariates */
    kept_data kept;              /* in `arrays` */
    stage_seconds seconds;
    work_stage stages[WORK_KINDS];
    int32_t stage_count;
    notice_list notices;
} fit_result;

static inline fit_result *result_behind(const mixkde_result *view) {
    return (fit_result *)(void *)((char *)view - offsetof(fit_result, view));
}

static inline bool is_labelled(const fit_result *result) {
    return span_equals(span_of(result->view.method), "labels");
}

/* Groups count from 1 and responses from 0. NULL if out of range. */
static inline const mixkde_density *result_density(const mixkde_result *result, int32_t response, int32_t group) {
    const bool known = group >= 1 && group <= result->groups && response >= 0 && response < result->responses;
    return known ? &result_behind(result)->densities[(int64_t)response * result->groups + group - 1] : NULL;
}

/* The rows of the data that were not dropped. That is `n`, unless they have counts. */
static inline int64_t labelled_rows(const mixkde_result *view) {
    int64_t count = 0;
    for (int64_t row = 0; row < view->rows; row++)
        count += view->labels[row] >= 0;
    return count;
}

/* Without rows, a curve or any estimate. */
static inline mixkde_density empty_density(double bounds_low, double bounds_high) {
    return (mixkde_density){.bandwidth = NAN,
                            .mean = NAN,
                            .sd = NAN,
                            .quantiles = {NAN, NAN, NAN, NAN, NAN},
                            .mean_se = NAN,
                            .restricted_to = NAN,
                            .bounds_low = bounds_low,
                            .bounds_high = bounds_high};
}

static inline double restriction_of(const mixkde_density *density) {
    return density->steps && density->beyond > 0 ? density->step_t[density->steps - 1] : NAN;
}

/* Copies the caller's data description, and checks that it is what `result` was fitted to, if that is given. The
 * copy's covariates are always in `x_matrix`. Without a description it gives the data that the result has kept, and in
 * any case the responses and weights are as the fit saw them. */
mixkde_status adopt_data(job_state *job, const mixkde_data *given, const mixkde_result *result, mixkde_data *data);

static inline double covariate_at(const mixkde_data *data, int64_t row, int32_t column) {
    return matrix_value(&data->x_matrix, row, column);
}

static inline coded_rows covariates_of(const mixkde_data *data) {
    return (coded_rows){data->x_matrix, data->rows, data->x_columns, data->x_names, data->x_categories};
}

/* Of a few hundred rows, which shows that the covariates were since rescaled or reordered, but not every edit. */
uint64_t fingerprint_of(const fit_result *result, const mixkde_data *data);
mixkde_status require_fitted_covariates(job_state *job, const fit_result *result, const mixkde_data *data);

/* Points the matrix at a copy of its values, which may be changed. */
mixkde_status copy_as_doubles(job_state *job, memory_pool *pool, int64_t rows, int32_t columns, mixkde_matrix *matrix,
                              double **copy);

/* On a zeroed result, which then gets the job's notices. Whatever follows, release_result frees it. */
void start_result(job_state *job, const mixkde_data *data, fit_result *result);
/* Room for the view's number of groups. */
mixkde_status start_groups(fit_result *result);
/* Room for the view's memberships. */
mixkde_status make_memberships(job_state *job, fit_result *result, double **memberships);
/* The sizes, the weights and the score against the truth. */
mixkde_status count_result(job_state *job, const mixkde_data *data, const row_groups *grouping, fit_result *result);
mixkde_status finish_result(const job_state *job, fit_result *result);
void release_result(fit_result *result);

#endif
