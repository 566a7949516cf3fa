#include "host/density/response.h"

#include <string.h>

double redistribute(const double *values, const bool *observed, int64_t count, double *weights) {
    double at_risk = weight_total(weights, count), left = at_risk;
    int64_t last = count - 1;
    while (last > 0 && weights[last] == 0)
        last--;
    for (int64_t first = 0, end = 0; first <= last; first = end) {
        double events = 0, all = 0;
        for (; end <= last && values[end] == values[first]; end++) {
            events += observed[end] ? weights[end] : 0;
            all += weights[end];
        }
        at_risk = end > last ? all : fmax(at_risk, all); /* rounding must not leave mass past a last event */
        const double rate = at_risk > 0 ? left / at_risk : 0;
        for (int64_t i = first; i < end; i++)
            weights[i] *= observed[i] ? rate : 0;
        left = rate * (at_risk - events);
        at_risk -= all;
    }
    while (left > 0 && last > 0 && observed[last])
        last--;
    weights[last] += left;
    return left;
}

void censor_after(double end, int64_t count, double *values, bool *observed) {
    for (int64_t i = count - 1; i >= 0 && values[i] > end; i--) {
        values[i] = end;
        observed[i] = false;
    }
}

static bool is_smoothed(const group_response *response, int64_t i) {
    return (!response->observed || response->observed[i]) && !(response->zeros_apart && response->rows.values[i] == 0);
}

static bool is_in_pile(const group_response *response, int64_t i) {
    return !is_smoothed(response, i) && (!response->observed || response->observed[i]);
}

static void keep_smoothed(const group_response *response, const double *from, double *to) {
    for (int64_t i = 0; i < response->rows.count; i++)
        if (is_smoothed(response, i))
            *to++ = from[i];
}

double smoothed_weights(const group_response *response, double *weights) {
    double total = weight_total(weights, response->rows.count);
    if (response->observed)
        redistribute(response->rows.values, response->observed, response->rows.count, weights);
    bool any_smoothed = !response->zeros_apart;
    for (int64_t i = 0; response->zeros_apart && i < response->rows.count; i++) {
        total -= is_in_pile(response, i) ? weights[i] : 0;
        any_smoothed |= is_smoothed(response, i) && weights[i] > 0;
    }
    keep_smoothed(response, weights, weights);
    return any_smoothed ? total : 0;
}

static mixkde_status take_smoothed(job_state *job, memory_pool *pool, group_response *response) {
    const value_sample *described = &response->described;
    const node_set nodes = sample_nodes(described);
    double *values, *weights = NULL;
    int64_t count = 0;
    for (int64_t i = 0; i < nodes.count; i++) {
        count += is_smoothed(response, i);
        if (is_in_pile(response, i))
            response->zero_share += node_weight(&nodes, i);
    }
    response->zero_share /= described->total;
    ALLOC(pool, values, count);
    keep_smoothed(response, described->values, values);
    for (int64_t i = 0; job->options.log && i < count; i++)
        values[i] = log(values[i]);
    if (described->weights) {
        ALLOC(pool, weights, count);
        keep_smoothed(response, described->weights, weights);
        const double precision = weight_precision(weights, count);
        for (int64_t i = 0; i < count; i++)
            weights[i] *= precision;
    }
    response->smoothed = sample_of(job, values, weights, count);
    response->smoothed.sorted = true;
    return MIXKDE_OK;
}

mixkde_status prepare_response(job_state *job, memory_pool *pool, group_response *response) {
    value_sample *rows = &response->rows;
    response->is_plain = rows->count == 0 || !(response->observed || response->zeros_apart || job->options.log);
    if (!response->is_plain)
        TRY(sample_sort(job, pool, rows));
    response->described = response->smoothed = *rows;
    if (response->is_plain)
        return MIXKDE_OK;
    if (response->observed) {
        double *weights;
        ALLOC(pool, weights, rows->count);
        for (int64_t i = 0; i < rows->count; i++)
            weights[i] = rows->weights ? rows->weights[i] : 1;
        response->beyond = redistribute(rows->values, response->observed, rows->count, weights) / rows->total;
        response->described.weights = weights;
    }
    return take_smoothed(job, pool, response);
}

double greatest_jump(const group_response *response) {
    const node_set own = sample_nodes(&response->rows);
    double greatest = 0;
    for (int64_t i = 0; response->observed && i < own.count; i++)
        if (response->observed[i])
            greatest = fmax(greatest, (response->described.weights[i] - node_weight(&own, i)) / response->rows.total);
    return greatest;
}

double survival_quantile(const group_response *response, double probability) {
    const value_sample *described = &response->described;
    const double slack = 0x1p-26;
    double below = 0, reached = NAN;
    for (int64_t i = 0; i < described->count && probability <= 1 - response->beyond + slack; i++) {
        below += described->weights[i] / described->total;
        if (isnan(reached) && below >= probability - slack)
            reached = described->values[i];
        if (below > probability + slack)
            return reached + (described->values[i] - reached) / 2;
    }
    return reached;
}

mixkde_status survival_steps(memory_pool *pool, const group_response *response, int64_t *steps, const double **t,
                             const double **survival) {
    const value_sample *described = &response->described;
    double *times, *levels, left = response->beyond;
    int64_t first = described->count;
    ALLOC(pool, times, described->count);
    ALLOC(pool, levels, described->count);
    for (int64_t i = described->count - 1; i >= 0; i--) { /* from the end, where the levels are small */
        if (!response->observed[i] && i > 0 && i + 1 < described->count)
            continue;
        if (first == described->count || described->values[i] < times[first]) {
            times[--first] = described->values[i];
            levels[first] = i == 0 && !response->observed[i] ? 1 : left;
        }
        left += response->observed[i] ? described->weights[i] / described->total : 0;
    }
    *steps = described->count - first;
    *t = times + first;
    *survival = levels + first;
    return MIXKDE_OK;
}

mixkde_status has_pile_of_zeros(job_state *job, memory_pool *pool, value_sample *pooled, bool *pile) {
    int64_t zeros = 0, commonest = 0, distinct = 0, beside = 0, last_run = 0;
    for (int64_t i = 0; pooled->low <= 0 && i < pooled->count; i++)
        zeros += pooled->values[i] == 0;
    *pile = zeros >= LEAST_PILE_ROWS && (double)zeros >= LEAST_PILE_SHARE * (double)pooled->count;
    if (!*pile || job->options.log)
        return MIXKDE_OK;
    TRY(sample_sort(job, pool, pooled));
    const double *y = pooled->values;
    for (int64_t first = 0, end = 0; first < pooled->count; last_run = end - first, first = end) {
        while (end < pooled->count && y[end] == y[first])
            end++;
        distinct++;
        commonest = y[first] == 0 ? commonest : GREATER(commonest, end - first);
        beside = y[first] == 0 ? last_run : first > 0 && y[first - 1] == 0 ? GREATER(beside, end - first) : beside;
    }
    *pile = distinct > LEAST_PILE_VALUES && zeros >= PILE_OVER_NEIGHBOURS * beside && zeros >= 2 * commonest;
    return MIXKDE_OK;
}
