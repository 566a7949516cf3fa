#include "host/density/sample.h"

#include "host/devices/passes.h"

#include <string.h>

/* So that every difference and every multiple of a bandwidth stays finite. */
static const double LARGEST_VALUE = 1e300;

/* False if some value is not finite. */
static bool find_range(const job_state *job, value_sample *sample) {
    const double *values = sample->values;
    double low = INFINITY, high = -INFINITY, zero = 0;
#pragma omp parallel for simd reduction(min : low) reduction(max : high) reduction(+ : zero) simdlen(8) num_threads(job->run.threads) if (parallel : sample->count > THREADED_VALUES)
    for (int64_t i = 0; i < sample->count; i++) {
        low = values[i] < low ? values[i] : low;
        high = values[i] > high ? values[i] : high;
        zero += values[i] * 0;
    }
    sample->low = low;
    sample->high = high;
    return zero == 0;
}

value_sample sample_of(const job_state *job, double *values, const double *weights, int64_t count) {
    value_sample sample = {
        .values = values, .weights = weights, .count = count, .total = weights ? 0 : (double)count, .owned = true};
    for (int64_t i = 0; weights && i < count; i++)
        sample.total += weights[i];
    find_range(job, &sample);
    return sample;
}

mixkde_status sample_from_column(job_state *job, memory_pool *pool, const double *column, int64_t rows, int64_t stride,
                                 const char *name, value_sample *sample) {
    if (!column || rows < 1 || rows > MIXKDE_MAX_ROWS)
        return REFUSE(job, "response %s has %lld rows; it needs from 1 to %d", name, (long long)(column ? rows : 0),
                      MIXKDE_MAX_ROWS);
    *sample = (value_sample){.values = column, .count = rows, .total = (double)rows};
    if (stride != 1 || !find_range(job, sample)) {
        double *values;
        int64_t count = 0;
        ALLOC(pool, values, rows);
        for (int64_t row = 0; row < rows; row++) {
            values[count] = column[row * stride];
            count += !isnan(values[count]);
        }
        *sample = sample_of(job, values, NULL, count);
    }
    const double low = fmax(job->options.bounds_low, -LARGEST_VALUE),
                 high = fmin(job->options.bounds_high, LARGEST_VALUE);
    for (int64_t row = 0; (sample->low < low || sample->high > high) && row < rows; row++) {
        const double value = column[row * stride];
        if (fabs(value) > LARGEST_VALUE)
            return REFUSE(job, "response %s is %s in row %lld; values must lie within 1e300 of zero", name,
                          in_full(value).text, (long long)row + 1);
        if (value < low || value > high)
            return REFUSE(
                job, "response %s is %s in row %lld, outside {bounds} %s:%s; widen the bounds or correct the value",
                name, in_full(value).text, (long long)row + 1, in_full(job->options.bounds_low).text,
                in_full(job->options.bounds_high).text);
    }
    return MIXKDE_OK;
}

void imply_bounds(const value_sample *sample, mixkde_options *options) {
    if (has_given_bounds(options) || options->rule != MIXKDE_RULE_AUTO || sample->low < 0)
        return;
    options->bounds_low = 0;
    options->bounds_high = sample->high <= 1 ? 1 : INFINITY;
}

mixkde_status sample_sort(job_state *job, memory_pool *pool, value_sample *sample) {
    if (sample->sorted)
        return MIXKDE_OK;
    SCOPED_POOL(scratch);
    double *values = (double *)sample->values, *weights = NULL;
    int32_t *order = NULL;
    if (!sample->owned) {
        ALLOC(pool, values, sample->count);
#pragma omp parallel for num_threads(job->run.threads) if (sample->count > THREADED_VALUES)
        for (int64_t first = 0; first < sample->count; first += THREADED_VALUES)
            memcpy(values + first, sample->values + first,
                   (size_t)LESSER(THREADED_VALUES, sample->count - first) * sizeof *values);
    }
    if (sample->weights) {
        ALLOC(&scratch, order, sample->count);
        ALLOC(pool, weights, sample->count);
        for (int32_t i = 0; i < sample->count; i++)
            order[i] = i;
    }
    TRY(run_sort(job, values, order, sample->count));
    for (int64_t i = 0; order && i < sample->count; i++)
        weights[i] = sample->weights[order[i]];
    sample->values = values;
    sample->weights = weights;
    sample->sorted = sample->owned = true;
    return MIXKDE_OK;
}

void sample_moments(const value_sample *sample, double *mean, double *sd) {
    const node_set nodes = sample_nodes(sample);
    const double range = fmax(sample->high - sample->low, 1e-300), unit = 1 / range,
                 centre = sample->values[sample->count / 2];
    double sums[2] = {0}, squares[2] = {0};
    for (int64_t i = 0; i < sample->count; i++) { /* about a middle value, so that little cancels */
        const double gap = (sample->values[i] - centre) * unit, weighted = node_weight(&nodes, i) * gap;
        sums[i & 1] += weighted;
        squares[i & 1] += weighted * gap;
    }
    const double shift = (sums[0] + sums[1]) / sample->total;
    *mean = centre + shift * range;
    *sd = sample->total > 1
              ? range * sqrt(fmax(squares[0] + squares[1] - sample->total * shift * shift, 0) / (sample->total - 1))
              : 0;
}

double sorted_quantile(const double *sorted, int64_t count, double probability) {
    const double place = probability * (double)(count - 1);
    const int64_t below = (int64_t)place, above = LESSER(below + 1, count - 1);
    return sorted[below] + (place - (double)below) * (sorted[above] - sorted[below]);
}

/* Lay the weights end to end. R's default quantile is the mean value over a stretch of length 1, which slides from the
 * first place to the last as the probability goes from 0 to 1. */
void sample_quantiles(const value_sample *sample, const double *probabilities, int count, double *quantiles) {
    const double *values = sample->values, *weights = sample->weights, length = fmin(sample->total, 1),
                 slack = 1e-13 * sample->total;
    double below = 0;
    for (int64_t q = 0, first = 0; q < count; q++) {
        if (!weights) {
            quantiles[q] = sorted_quantile(values, sample->count, probabilities[q]);
            continue;
        }
        const double start = probabilities[q] * (sample->total - length);
        while (first + 1 < sample->count && below + weights[first] <= start + slack)
            below += weights[first++];
        double passed = below + weights[first] - start;
        quantiles[q] = values[first];
        for (int64_t i = first + 1; i < sample->count && passed < length - slack; passed += weights[i++])
            quantiles[q] += (values[i] - values[i - 1]) * (1 - passed / length);
    }
}

double sample_quantile(const value_sample *sample, double probability) {
    double quantile = 0;
    sample_quantiles(sample, &probability, 1, &quantile);
    return quantile;
}

double weight_total(const double *weights, int64_t count) {
    double total = weights ? 0 : (double)count;
    for (int64_t i = 0; weights && i < count; i++)
        total += weights[i];
    return total;
}

double weight_precision(const double *weights, int64_t count) {
    double squares = 0;
    for (int64_t i = 0; weights && i < count; i++)
        squares += weights[i] * weights[i];
    return squares > 0 ? weight_total(weights, count) / squares : 1;
}
