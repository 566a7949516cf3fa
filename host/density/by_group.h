/* A column of responses, as a sample for each group. */
#ifndef HOST_DENSITY_BY_GROUP_H
#define HOST_DENSITY_BY_GROUP_H

#include "host/density/response.h"

/* The rows of a column with a group, as a sample; `samples` has an entry for each of groups 1..groups. */
mixkde_status split_by_group(job_state *job, memory_pool *pool, const double *column, int64_t stride,
                             const int32_t *labels, int64_t rows, int32_t groups, value_sample *samples);

/* A response, by row. */
typedef struct response_column {
    const double *values; /* NaN where missing */
    int64_t stride, rows;
    const bool *observed;  /* NULL if all are */
    const double *weights; /* NULL for all ones; above 0 where there is a value */
} response_column;

/* Lists the rows that have a value, by their values, with observed and then lighter ones first, and otherwise as they
 * are in `rows`, or in the column if that is NULL. `places` are positions in `rows`. */
typedef struct sorted_rows {
    int32_t count, *places;
    double *values;
} sorted_rows;
mixkde_status sort_by_value(const job_state *job, memory_pool *pool, const response_column *column, const int32_t *rows,
                            int32_t count, sorted_rows *sorted);

/* As split_by_group, with the weights and events. */
mixkde_status split_responses(job_state *job, memory_pool *pool, const response_column *column, const int32_t *labels,
                              int32_t groups, group_response *responses);

/* A group's share of sorted rows, with the membership `memberships[stride * i]` for the i-th, and none below
 * LEAST_MEMBERSHIP. `rows` is as for sort_by_value. `taken` gets the i of each. If the group's last sure row is
 * censored, so are the later ones, at its time: they would take all the mass beyond it. */
mixkde_status weigh_response(memory_pool *pool, const response_column *column, const int32_t *rows,
                             const sorted_rows *sorted, const double *memberships, int64_t stride,
                             group_response *response, int32_t **taken);

#endif
