/* What lies behind a public result. */
#ifndef HOST_FIT_RESULT_H
#define HOST_FIT_RESULT_H

#include "host/cluster/cluster.h"
#include "host/density/sample.h"

enum { SHOWN_EDGES = 30 };

typedef struct stage_seconds {
    double cluster, bandwidth, density, describe;
} stage_seconds;

typedef struct fit_result {
    memory_pool pool;
    memory_pool arrays; /* those that grow with the rows or the grid */
    mixkde_result shown;
    mixkde_options options;
    mixkde_group *groups;
    mixkde_density *densities; /* responses by groups */
    const char **response_names;
    point_clustering clustering; /* without its arrays */
    stage_seconds seconds;
    warning_list warnings;
    const char *warning_texts[MOST_WARNINGS];
} fit_result;

static inline fit_result *result_behind(const mixkde_result *shown) {
    return (fit_result *)(void *)((char *)shown - offsetof(fit_result, shown));
}

/* Copies the caller's data description, and checks that it is what `result` was fitted to, if that is given. */
mixkde_status adopt_data(job_state *job, const mixkde_data *given, const mixkde_result *result, mixkde_data *data);

mixkde_status fit_groups(job_state *job, const mixkde_data *data, fit_result *result);
mixkde_status fit_densities(job_state *job, const mixkde_data *data, fit_result *result);

/* The rows of a column with a group, as a sample; `samples` has an entry for each of groups 1..groups. */
mixkde_status split_by_group(job_state *job, memory_pool *pool, const double *column, int64_t stride,
                             const int32_t *labels, int64_t rows, int32_t groups, value_sample *samples);

/* A column weighted by one group's memberships. */
mixkde_status weigh_by_group(job_state *job, memory_pool *pool, const double *column, int64_t stride,
                             const double *memberships, int64_t rows, int32_t groups, value_sample *sample);

#endif
