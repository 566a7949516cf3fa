/* The formulas as they are stated, with derivatives by central differences. */
#include "kernels/reference/likelihood.h"

#include <string.h>

static double log_shape(int32_t d, const double *numbers, const double *x) {
    const double *link = numbers + shape_number(d, SHAPE_LINKS, 0), power = numbers[SHAPE_POWER],
                 heavy = numbers[SHAPE_HEAVY];
    double t[LIKELIHOOD_DIMENSIONS], squared = 0, sum = numbers[SHAPE_LEVEL];
    for (int32_t a = 0; a < d; a++) {
        const double v = (x[a] - numbers[shape_number(d, SHAPE_CENTRE, a)]) * numbers[shape_number(d, SHAPE_SCALE, a)],
                     sign = v < 0 ? -1 : 1, exponent = exp(-sign * numbers[shape_number(d, SHAPE_SKEW, a)]),
                     base = 1 + fabs(v) / SKEW_KNEE;
        double u = t[a] = sign * SKEW_KNEE * (pow(base, exponent) - 1) / exponent;
        for (int32_t b = 0; b < a; b++)
            u += *link++ * t[b];
        squared += u * u;
        sum += (exponent - 1) * log(base);
    }
    const double w = pow(squared + CUSP_ROUNDING, power) / 2;
    return sum - (heavy == 0 ? w : (1 / heavy + d / (2 * power)) * log1p(heavy * w));
}

static double log_probit(int64_t d, const double *numbers, const double *x, const uint8_t *edges) {
    double mean = 0, log_rate = 0;
    for (int32_t a = 0; a < d; a++) {
        const double v = x[a] - numbers[PROBIT_ANCHOR * d + a], bent = v / sqrt(1 + v * v);
        mean += numbers[PROBIT_SLOPE * d + a] * v + numbers[PROBIT_CURVE * d + a] * v * v +
                numbers[PROBIT_BEND * d + a] * bent;
        log_rate += numbers[PROBIT_SPREAD * d + a] * bent;
    }
    const double *thresholds = numbers + PROBIT_THRESHOLDS * d, rate = exp(log_rate) * M_SQRT1_2,
                 low = (thresholds[edges[0]] - mean) * rate, high = (thresholds[edges[1]] - mean) * rate;
    return log(0.5 * (low > 0 ? erfc(low) - erfc(high) : erfc(-high) - erfc(-low)) + LEAST_PROBABILITY);
}

static double log_term(const likelihood_rows *rows, const double *numbers, int64_t row) {
    const double *x = rows->x + row * rows->d;
    return rows->bins ? log_probit(rows->d, numbers, x, rows->edges + 2 * row) : log_shape(rows->d, numbers, x);
}

static bool has_derivative(const likelihood_request *request, int32_t k) {
    const int32_t d = request->rows.d;
    if (request->rows.bins)
        return k / d != PROBIT_ANCHOR &&
               (request->parts & WITH_BENDS || (k / d != PROBIT_BEND && k / d != PROBIT_SPREAD));
    if (k < SHAPE_SCALARS)
        return k == SHAPE_LEVEL || request->parts & (k == SHAPE_POWER ? WITH_POWER : WITH_HEAVY);
    return (k - SHAPE_SCALARS) / d != SHAPE_SKEW || request->parts & WITH_SKEW;
}

static void differentiate(const likelihood_request *request, int64_t row, int64_t g, double membership, double *copy) {
    const likelihood_rows *rows = &request->rows;
    const int32_t leading = leading_numbers(rows), count = numbers_per_group(rows), scores = scores_per_group(rows);
    const double step = 1e-6, *numbers = request->numbers + g * count;
    memcpy(copy, numbers, (size_t)count * sizeof *copy);
    for (int32_t score = 0; score < scores; score++) {
        const int32_t k = score < leading ? score : leading + rows->edges[2 * row + score - leading];
        double slope = 0;
        for (int sign = -1; sign <= 1 && membership > 1e-12 && has_derivative(request, k); sign += 2) {
            copy[k] += sign * step;
            slope += membership * sign * log_term(rows, copy, row) / (2 * step);
            copy[k] = numbers[k];
        }
        if (request->scores)
            request->scores[(row * rows->groups + g) * scores + score] = slope;
        if (request->gradient)
            request->gradient[g * count + k] += (rows->weights ? rows->weights[row] : 1) * slope;
    }
}

mixkde_status reference_likelihood(const kernel_run *run, const likelihood_request *request, double *total) {
    SCOPED_POOL(pool);
    const likelihood_rows *rows = &request->rows;
    const int64_t groups = rows->groups, count = numbers_per_group(rows);
    double *logs, *copy;
    ALLOC(&pool, logs, groups);
    ALLOC(&pool, copy, count);
    if (request->gradient)
        memset(request->gradient, 0, (size_t)(groups * count) * sizeof *request->gradient);
    *total = 0;
    for (int64_t row = 0; row < rows->n; row++) {
        double greatest = -INFINITY, sum = 0;
        for (int64_t g = 0; g < groups; g++) {
            logs[g] = log_term(rows, request->numbers + g * count, row) +
                      (rows->bins ? log(rows->priors[row * groups + g]) : 0);
            greatest = fmax(greatest, logs[g]);
        }
        for (int64_t g = 0; g < groups; g++)
            sum += exp(logs[g] - greatest);
        *total += (rows->weights ? rows->weights[row] : 1) * (greatest + log(sum));
        for (int64_t g = 0; g < groups; g++) {
            if (request->memberships)
                request->memberships[row * groups + g] = exp(logs[g] - greatest) / sum;
            if (request->gradient || request->scores)
                differentiate(request, row, g, exp(logs[g] - greatest) / sum, copy);
        }
    }
    return MIXKDE_OK;
}
