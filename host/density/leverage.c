#include "host/density/leverage.h"

/* A spread needs this many effective rows, or half of all. */
enum { ENOUGH_ROWS = 20 };

static double capped_rows(const value_sample *sample, double cap) {
    double total = 0, squares = 0;
    for (int64_t i = 0; i < sample->count; i++) {
        const double weight = fmin(sample->weights[i] / cap, 1);
        total += weight;
        squares += weight * weight;
    }
    return total * total / squares;
}

/* With the heaviest weights cut down until enough rows count. */
static double capped_sd(const value_sample *sample, double heaviest, double wanted_rows) {
    const double range = fmax(sample->high - sample->low, 1e-300);
    double cap = heaviest, total = 0, mean = 0, squares = 0;
    while (capped_rows(sample, cap) < wanted_rows && cap > 1e-100 * heaviest)
        cap /= 2;
    for (int64_t i = 0; i < sample->count; i++) { /* West's (1979) update */
        const double weight = fmin(sample->weights[i] / cap, 1), gap = (sample->values[i] - sample->low) / range - mean;
        total += weight;
        mean += total > 0 ? gap * weight / total : 0;
        squares += total > 0 ? weight * gap * gap * (1 - weight / total) : 0;
    }
    const double rows = capped_rows(sample, cap);
    return rows > 1 ? range * sqrt(squares / total * rows / (rows - 1)) : 0;
}

double hidden_error(const value_sample *sample, double sd) {
    const node_set nodes = sample_nodes(sample);
    const double wanted_rows = fmin(ENOUGH_ROWS, 0.5 * (double)(sample->count + 1));
    double squares = 0, cubes = 0, heaviest = 0;
    for (int64_t i = 0; i < sample->count; i++) {
        const double weight = node_weight(&nodes, i);
        squares += weight * weight;
        cubes += weight * weight * weight;
        heaviest = GREATER(heaviest, weight);
    }
    if (sample->weights && sample->total < wanted_rows)
        sd = capped_sd(sample, heaviest, wanted_rows);
    return sd * sqrt(fmax(hidden_part(sample->total, squares, cubes), 0));
}
