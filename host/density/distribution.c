#include "host/density/distribution.h"

mixkde_status start_distribution(memory_pool *pool, const density_curve *curve, double mass, double zero_share,
                                 curve_distribution *distribution) {
    const double integral = curve_integral(curve);
    *distribution =
        (curve_distribution){.curve = *curve, .scale = integral > 0 ? mass / integral : 0, .zero_share = zero_share};
    ALLOC_ZEROED(pool, distribution->below, curve->count + 1);
    for (int64_t i = 1; i < curve->count; i++)
        distribution->below[i] =
            fmin(distribution->below[i - 1] + distribution->scale * 0.5 * (curve->t[i] - curve->t[i - 1]) *
                                                  (curve->density[i] + curve->density[i - 1]),
                 mass);
    distribution->below[GREATER(curve->count - 1, 0)] = mass;
    return MIXKDE_OK;
}

int64_t step_reaching(const double *ascending, int64_t count, double value) {
    int64_t low = 0, high = count - 1;
    while (high - low > 1)
        *(ascending[(low + high) / 2] < value ? &low : &high) = (low + high) / 2;
    return low;
}

double curve_height(const density_curve *curve, double t) {
    if (t < curve->t[0] || t > curve->t[curve->count - 1])
        return 0;
    const int64_t low = step_reaching(curve->t, curve->count, t), high = LESSER(low + 1, curve->count - 1);
    const double part = curve->t[high] > curve->t[low] ? (t - curve->t[low]) / (curve->t[high] - curve->t[low]) : 0;
    return (1 - part) * curve->density[low] + part * curve->density[high];
}

double curve_below(const curve_distribution *distribution, double t) {
    const density_curve *curve = &distribution->curve;
    if (curve->count == 0 || t < curve->t[0])
        return 0;
    if (t >= curve->t[curve->count - 1])
        return distribution->below[curve->count - 1];
    const int64_t i = step_reaching(curve->t, curve->count, t);
    const double past = t - curve->t[i],
                 rise = (curve->density[i + 1] - curve->density[i]) * (past / (curve->t[i + 1] - curve->t[i]));
    return fmin(distribution->below[i] + distribution->scale * past * (curve->density[i] + 0.5 * rise),
                distribution->below[i + 1]);
}

double probability_below(const curve_distribution *distribution, double t) {
    return fmin(curve_below(distribution, t) + (t >= 0 ? distribution->zero_share : 0), 1);
}

double quantile_at(const curve_distribution *distribution, double probability) {
    const density_curve *curve = &distribution->curve;
    const double negative = distribution->zero_share > 0 ? curve_below(distribution, 0) : INFINITY,
                 *below = distribution->below;
    if (probability >= negative && probability <= negative + distribution->zero_share)
        return 0;
    probability -= probability > negative ? distribution->zero_share : 0;
    if (curve->count < 2 || probability > below[curve->count - 1] + 1e-12)
        return curve->count == 1 ? curve->t[0] : NAN;
    const int64_t i = step_reaching(below, curve->count, probability);
    const double share = below[i + 1] > below[i] ? fmin((probability - below[i]) / (below[i + 1] - below[i]), 1) : 0;
    const double sum = curve->density[i] + curve->density[i + 1], start = sum > 0 ? curve->density[i] / sum : 0.5;
    const double root = start + sqrt(fmax(start * start + share * (1 - 2 * start), 0)); /* of the step's quadratic */
    return curve->t[i] + (root > 0 ? share / root : 0) * (curve->t[i + 1] - curve->t[i]);
}
