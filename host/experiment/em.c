#include "host/experiment/em.h"

#include "host/density/nodes.h"

#include <string.h>

enum { MOST_ROUNDS = 1000, LEAST_COMPRESSED = 2000 };

static const double SETTLED = 1e-5; /* relative change in the log likelihood */

typedef struct component_sums {
    double share, log_factor;    /* scratch for one node; of weight / sd */
    double count, first, second; /* about the current mean */
} component_sums;

/* Returns false if a component has collapsed. */
static bool maximise(const component_sums *sums, double n, double least_sd, normal_mixture *mixture) {
    double pooled = 0;
    for (int32_t c = 0; c < mixture->count; c++) {
        const double move = sums[c].first / sums[c].count, scatter = sums[c].second - sums[c].first * move;
        mixture->components[c] =
            (normal_component){sums[c].count / n, mixture->components[c].mean + move, sqrt(scatter / sums[c].count)};
        pooled += scatter;
    }
    bool sound = true;
    for (int32_t c = 0; c < mixture->count; c++) {
        if (mixture->equal_variances)
            mixture->components[c].sd = sqrt(pooled / n);
        sound = sound && mixture->components[c].sd > least_sd && mixture->components[c].weight > 0;
    }
    return sound;
}

static void add_value(component_sums *sums, double weight, double gap) {
    sums->count += weight;
    sums->first += weight * gap;
    sums->second += weight * gap * gap;
}

static double expect(const node_set *nodes, const normal_mixture *mixture, component_sums *sums) {
    const normal_component *components = mixture->components;
    double log_likelihood = 0;
    for (int32_t c = 0; c < mixture->count; c++)
        sums[c] = (component_sums){.log_factor = log(components[c].weight / components[c].sd / sqrt(2 * M_PI))};
    for (int64_t i = 0; i < nodes->count; i++) {
        const double y = nodes->at[i] + node_offset(nodes, i);
        double most = -INFINITY, total = 0;
        for (int32_t c = 0; c < mixture->count; c++) {
            const double z = (y - components[c].mean) / components[c].sd;
            sums[c].share = sums[c].log_factor - 0.5 * z * z;
            most = GREATER(most, sums[c].share);
        }
        for (int32_t c = 0; c < mixture->count; c++)
            total += sums[c].share = sums[c].share == most       ? 1
                                     : sums[c].share > most - 40 ? exp(sums[c].share - most)
                                                                 : 0;
        for (int32_t c = 0; c < mixture->count; c++)
            add_value(&sums[c], node_weight(nodes, i) * sums[c].share / total, y - components[c].mean);
        log_likelihood += node_weight(nodes, i) * (most + log(total));
    }
    return log_likelihood;
}

/* Starts from classes of equal size. A collapsed fit gets a likelihood of zero. */
static mixkde_status run_em(job_state *job, const value_sample *sample, const node_set *nodes, component_sums *sums,
                            normal_mixture *mixture) {
    for (int64_t c = 0; c < mixture->count; c++) {
        const int64_t begin = c * sample->count / mixture->count, end = (c + 1) * sample->count / mixture->count;
        sums[c] = (component_sums){0};
        mixture->components[c].mean = sample->values[begin];
        for (int64_t i = begin; i < end; i++)
            add_value(&sums[c], 1, sample->values[i] - sample->values[begin]);
    }
    mixture->log_likelihood = -INFINITY;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        const double earlier = mixture->log_likelihood;
        TRY(run_advance(&job->run, 0));
        const bool sound = maximise(sums, (double)sample->count, 1e-8 * (sample->high - sample->low), mixture);
        mixture->log_likelihood = sound ? expect(nodes, mixture, sums) : -INFINITY;
        if (!sound || fabs(mixture->log_likelihood - earlier) <= SETTLED * (1 + fabs(mixture->log_likelihood)))
            break;
    }
    return MIXKDE_OK;
}

mixkde_status fit_normal_mixture(job_state *job, memory_pool *pool, value_sample *sample, int32_t count,
                                 normal_mixture *mixture) {
    SCOPED_POOL(scratch);
    component_sums *sums;
    normal_mixture unequal = {.count = count};
    *mixture = (normal_mixture){.count = count, .equal_variances = true};
    ALLOC(&scratch, sums, count);
    ALLOC(&scratch, unequal.components, count);
    ALLOC(pool, mixture->components, count);
    TRY(sample_sort(job, pool, sample));
    const node_set values = sample_nodes(sample);
    node_set nodes = values;
    if (sample->count >=
        LEAST_COMPRESSED) { /* cells as wide as the narrowest starting class, so that rounds cost no more for large n */
        double narrowest = INFINITY;
        for (int32_t c = 0; c < count; c++)
            narrowest = fmin(narrowest,
                             sample_quantile(sample, (c + 0.75) / count) - sample_quantile(sample, (c + 0.25) / count));
        TRY(compress_nodes(job, &scratch, &values, narrowest, &nodes));
    }
    TRY(run_em(job, sample, &nodes, sums, mixture));
    TRY(run_em(job, sample, &nodes, sums, &unequal));
    if (2 * unequal.log_likelihood - (count - 1) * log((double)sample->count) > 2 * mixture->log_likelihood) {
        memcpy(mixture->components, unequal.components, (size_t)count * sizeof *unequal.components);
        mixture->equal_variances = false;
        mixture->log_likelihood = unequal.log_likelihood;
    }
    return MIXKDE_OK;
}

int32_t likeliest_component(const normal_mixture *mixture, double y) {
    int32_t likeliest = 0;
    double most = 0;
    for (int32_t c = 0; c < mixture->count; c++) {
        const normal_component component = mixture->components[c];
        const double z = (y - component.mean) / component.sd,
                     density = z * z < 1400 ? component.weight / component.sd * exp(-0.5 * z * z) : 0;
        likeliest = density > most ? c : likeliest;
        most = GREATER(most, density);
    }
    return likeliest;
}

static double normal_below(normal_component component, double y) {
    return 0.5 * erfc((component.mean - y) / component.sd * M_SQRT1_2);
}

/* The densities cross at the roots of a quadratic, and between those one of them is the larger. */
double normal_l1(normal_component a, normal_component b) {
    if (!(a.sd > 0 && b.sd > 0))
        return 2;
    const double gap = (b.mean - a.mean) / a.sd, ratio = b.sd / a.sd;
    const double square = ratio * ratio - 1, constant = -gap * gap - 2 * ratio * ratio * log(ratio);
    const double root = -(gap + copysign(sqrt(gap * gap - square * constant), gap));
    if (root == 0)
        return 0;
    const double first = a.mean + a.sd * (root / square), second = a.mean + a.sd * (constant / root);
    return 2 * fabs((normal_below(a, first) - normal_below(a, second)) -
                    (normal_below(b, first) - normal_below(b, second)));
}
