#include "host/inference/losses.h"

#include <string.h>

/* For each group, its losses less those expected of it, and the variance of that. */
typedef struct loss_excess {
    double sum[MOST_TOUCHING_GROUPS], variance[MOST_TOUCHING_GROUPS];
} loss_excess;

/* One table of Mantel and Haenszel's (1959) test, from the rows at risk and those lost, by group. */
static void add_table(const double *at_risk, const double *lost, int32_t groups, loss_excess *excess) {
    const double rows = weight_total(at_risk, groups), losses = weight_total(lost, groups);
    for (int32_t g = 0; rows > 1 && g < groups; g++) {
        const double share = at_risk[g] / rows;
        excess->sum[g] += lost[g] - losses * share;
        excess->variance[g] += losses * share * (1 - share) * (rows - losses) / (rows - 1);
    }
}

static bool is_uneven(const loss_excess *excess, int32_t groups) {
    bool uneven = false;
    for (int32_t g = 0; g < groups; g++)
        uneven |= fabs(excess->sum[g]) > 0.5 + UNEVEN_LOSS * sqrt(excess->variance[g]);
    return uneven;
}

/* A loss depends on the covariates only if that clearly gains. A group that loses nothing leaves its slopes free, and
 * they would claim the other groups' losses at its border. */
static mixkde_status prefer_level(const job_state *job, memory_pool *pool, response_request request,
                                  response_model *model) {
    response_model level;
    double *zeros;
    ALLOC_ZEROED(pool, zeros, request.rows.n);
    request.rows.d = 1;
    request.rows.x = zeros;
    TRY(fit_response_model(job, pool, &request, &level));
    if (level.score + SLOPED_LOSS_GAIN + SLOPED_LOSS_TOLL * level.rows.fitted.rows.n > model->score) {
        *model = level;
        model->fit.point.model = &model->model;
    }
    return MIXKDE_OK;
}

/* Fits a model of `column` under the priors `given`. `updated` gets the request's priors times its likelihoods, and may
 * be `given`. */
static mixkde_status update_priors(const job_state *job, const response_request *request, const response_column *column,
                                   const double *given, double *updated) {
    SCOPED_POOL(pool);
    const int64_t groups = request->rows.groups;
    const size_t bytes = (size_t)groups * sizeof(double);
    response_request own = *request;
    response_model model;
    double *priors, *memberships;
    own.column = column;
    own.rows.priors = given;
    TRY(fit_response_model(job, &pool, &own, &model));
    if (column != request->column)
        TRY(prefer_level(job, &pool, own, &model));
    memcpy(updated, request->rows.priors, (size_t)request->rows.n * bytes);
    if (!model.fit.usable)
        return MIXKDE_OK;
    likelihood_rows rows = model.rows.all;
    ALLOC(&pool, priors, rows.n * groups);
    ALLOC(&pool, memberships, rows.n * groups);
    for (int64_t i = 0; i < rows.n; i++)
        memcpy(priors + i * groups, updated + model.sorted.places[i] * groups, bytes);
    rows.priors = priors;
    TRY(find_memberships(job, &model.fit.point, &rows, memberships));
    for (int64_t i = 0; i < rows.n; i++)
        memcpy(updated + model.sorted.places[i] * groups, memberships + i * groups, bytes);
    return MIXKDE_OK;
}

mixkde_status allow_for_missing(const job_state *job, memory_pool *pool, response_request *request) {
    SCOPED_POOL(scratch);
    const response_column *column = request->column;
    double at_risk[MOST_TOUCHING_GROUPS] = {0}, lost[MOST_TOUCHING_GROUPS] = {0}, *missing, *priors;
    loss_excess excess = {{0}, {0}};
    bool any = false;
    for (int64_t row = 0; row < column->rows; row++)
        any |= isnan(column->values[row * column->stride]) != 0;
    if (!any)
        return MIXKDE_OK;
    ALLOC(&scratch, missing, column->rows);
    for (int64_t row = 0; row < column->rows; row++)
        missing[row] = isnan(column->values[row * column->stride]) != 0;
    for (int32_t i = 0; i < request->rows.n; i++) {
        at_risk[request->labels[i]]++;
        lost[request->labels[i]] += missing[request->row[i]];
    }
    add_table(at_risk, lost, request->rows.groups, &excess);
    if (!is_uneven(&excess, request->rows.groups))
        return MIXKDE_OK;
    ALLOC(pool, priors, (int64_t)request->rows.n * request->rows.groups);
    TRY(update_priors(job, request, &(response_column){missing, 1, column->rows, NULL, column->weights},
                      request->rows.priors, priors));
    request->rows.priors = priors;
    return MIXKDE_OK;
}

/* The log-rank test, of the censoring times. */
static mixkde_status is_unevenly_censored(const job_state *job, const response_request *request, bool *uneven) {
    SCOPED_POOL(pool);
    double at_risk[MOST_TOUCHING_GROUPS] = {0};
    loss_excess excess = {{0}, {0}};
    sorted_rows sorted;
    TRY(sort_by_value(job, &pool, request->column, request->row, request->rows.n, &sorted));
    for (int32_t last = sorted.count - 1, i = last; last >= 0; last = i) {
        double lost[MOST_TOUCHING_GROUPS] = {0};
        const bool censored = !request->column->observed[request->row[sorted.places[last]]];
        for (; i >= 0 && sorted.values[i] == sorted.values[last] &&
               request->column->observed[request->row[sorted.places[i]]] != censored;
             i--) {
            at_risk[request->labels[sorted.places[i]]]++;
            lost[request->labels[sorted.places[i]]]++;
        }
        if (censored)
            add_table(at_risk, lost, request->rows.groups, &excess);
    }
    *uneven = is_uneven(&excess, request->rows.groups);
    return MIXKDE_OK;
}

/* The time of censoring is a response too, which the event censors. Each model is fitted given the other. */
mixkde_status allow_for_censoring(const job_state *job, memory_pool *pool, response_request *request) {
    SCOPED_POOL(scratch);
    const response_column *column = request->column;
    double *times, *priors;
    bool *left, uneven = false;
    if (column->observed)
        TRY(is_unevenly_censored(job, request, &uneven));
    if (!uneven)
        return MIXKDE_OK;
    ALLOC(&scratch, times, column->rows);
    ALLOC(&scratch, left, column->rows);
    ALLOC(pool, priors, (int64_t)request->rows.n * request->rows.groups);
    for (int64_t row = 0; row < column->rows; row++) {
        const double time = column->values[row * column->stride];
        left[row] = !column->observed[row];
        times[row] = left[row] ? time : nextafter(time, -INFINITY); /* at a tie, the event came first */
    }
    const response_column leaving = {times, 1, column->rows, left, column->weights};
    TRY(update_priors(job, request, &leaving, request->rows.priors, priors));
    TRY(update_priors(job, request, column, priors, priors));
    TRY(update_priors(job, request, &leaving, priors, priors));
    request->rows.priors = priors;
    return MIXKDE_OK;
}
