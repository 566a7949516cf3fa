#include "host/cluster/auto/number.h"

#include "host/cluster/auto/compare.h"
#include "host/cluster/auto/number_rule.h"
#include "host/cluster/student/em.h"

#include <string.h>

typedef struct number_summary {
    double value[NUMBER_MEASURES], log_likelihood, criterion;
} number_summary;

/* A mode's prominence is in squared spacings; this puts it in densities. */
static double prominence(const sample_geometry *geometry, const sample_profile *profile, int scale, int32_t number) {
    return geometry->modes[scale].prominence[number - 1] * exp(profile->traits[OWN_DIMENSIONS]) / 2;
}

static mixkde_status summarise(job_state *job, sample_geometry *geometry, const sample_profile *profile, int32_t groups,
                               number_summary *summary, candidate_kind *best) {
    static const grouping_measure least[] = {WORST_FINE_LEAK, WORST_COARSE_LEAK, WORST_PASS, WORST_VALLEY};
    SCOPED_POOL(pool);
    double *value = summary->value;
    comparison *compared;
    ALLOC_ZEROED(&pool, compared, 1);
    compared->set = (candidate_set){.groups = groups, .quick = true};
    TRY(compare_candidates(job, &pool, geometry, profile, compared));
    *best = compared->best;
    memcpy(value, compared->measures[*best].value, sizeof compared->measures->value);
    value[EXPECTED] = log(1.01 - compared->expected[*best]) / 2;
    summary->log_likelihood = -INFINITY;
    for (int i = 0; i < COUNT_OF(least); i++)
        value[LEAST_FINE_LEAK + i] = INFINITY;
    for (candidate_kind kind = 0; kind < CANDIDATE_COUNT; kind++) {
        if (isnan(compared->expected[kind]))
            continue;
        for (int i = 0; i < COUNT_OF(least); i++)
            value[LEAST_FINE_LEAK + i] = fmin(value[LEAST_FINE_LEAK + i], compared->measures[kind].value[least[i]]);
        summary->log_likelihood =
            fmax(summary->log_likelihood, is_mixture(kind) ? compared->set.mixtures[kind].log_likelihood : -INFINITY);
        summary->log_likelihood = fmax(summary->log_likelihood, compared->measures[kind].log_likelihood);
    }
    for (int scale = 0; scale < SCALES; scale++)
        value[FINE_PROMINENCE + scale] = log(prominence(geometry, profile, scale, groups) + 0.2);
    return MIXKDE_OK;
}

static mixkde_status summarise_one_group(job_state *job, const point_set *points, const sample_profile *profile,
                                         number_summary *summary) {
    SCOPED_POOL(pool);
    t_mixture mixture;
    int32_t *ones;
    ALLOC(&pool, ones, points->n);
    for (int32_t point = 0; point < points->n; point++)
        ones[point] = 1;
    TRY(start_mixture(&pool, FULL_SCATTER, 1, points->d, &mixture));
    TRY(fit_mixture(job, points, &ones, 1, &mixture, NULL));
    summary->log_likelihood = fmax(mixture.log_likelihood, profile->log_likelihood);
    return MIXKDE_OK;
}

/* The Bayesian information criterion (Schwarz 1978), per point, with a full scatter's parameters counted by half. */
static void compare_likelihoods(const point_set *points, const sample_profile *profile, int32_t count,
                                number_summary *summaries) {
    const double n = points->n, d = LESSER(points->d, MIXTURE_DIMENSIONS),
                 price = 0.25 * (1 + d + d * (d + 1) / 2) * log(n) / n;
    double best = -INFINITY;
    for (int32_t number = 1; number <= count; number++)
        best = fmax(best, summaries[number].criterion = summaries[number].log_likelihood - number * price);
    for (int32_t number = 1; number <= count; number++) {
        number_summary *each = &summaries[number];
        each->value[LIKELIHOOD_GAIN] =
            number > 1 ? asinh((each->log_likelihood - each[-1].log_likelihood) / price) / 2 : 0;
        each->value[BIC_LOSS] = asinh((best - each->criterion) / price) / 2;
        each->value[MISFIT] = misfit_of(profile, each->log_likelihood);
    }
}

static void apply_number_rule(const sample_profile *profile, const number_summary *summaries,
                              number_evidence *evidence) {
    double greatest = -INFINITY, total = 0;
    for (int32_t number = 1; number <= evidence->most; number++) {
        double *input = evidence->inputs[number];
        for (int32_t near = number - 1; near <= number + 1; near++, input += NUMBER_MEASURES)
            memcpy(input, summaries[near].value, sizeof summaries->value);
        memcpy(input, profile->traits, sizeof profile->traits);
        input[TRAIT_COUNT] = log(number);
        input[TRAIT_COUNT + 1] = number == 1;
        input[TRAIT_COUNT + 2] = number == 2;
        greatest = fmax(greatest, evidence->probability[number] =
                                      apply_rule(&NUMBER_RULE, evidence->inputs[number], NUMBER_INPUTS));
    }
    for (int32_t number = 1; number <= evidence->most; number++)
        total += evidence->probability[number] = exp(evidence->probability[number] - greatest);
    for (int32_t number = 1; number <= evidence->most; number++)
        evidence->probability[number] /= total;
}

mixkde_status weigh_numbers(job_state *job, sample_geometry *geometry, const sample_profile *profile,
                            number_evidence *evidence) {
    SCOPED_POOL(pool);
    const int32_t n = geometry->points.n;
    int32_t distinct = 0, modes = 2;
    number_summary *summaries;
    ALLOC_ZEROED(&pool, summaries, MOST_SUGGESTED_GROUPS + 2);
    TRY(find_duplicates(&geometry->points, NULL, &distinct));
    TRY(summarise_one_group(job, &geometry->points, profile, &summaries[1]));
    evidence->most = LESSER(GREATER(n / ROWS_PER_SUGGESTED_GROUP, 2), LESSER(evidence->most, distinct - 1));
    for (int32_t number = 2; number <= evidence->most + 1; number++) {
        TRY(job_progress(job, (number - 2.0) / LESSER(evidence->most, MOST_SUGGESTED_GROUPS), 0));
        TRY(summarise(job, geometry, profile, number, &summaries[number], &evidence->best[number]));
        while (modes < n && fmax(prominence(geometry, profile, FINE, modes + 1) / 2,
                                 prominence(geometry, profile, COARSE, modes + 1)) > LEAST_PROMINENCE)
            modes++;
        evidence->most =
            LESSER(evidence->most, LESSER(GREATER(modes + modes / 4 + 2, NUMBERS_TRIED), MOST_SUGGESTED_GROUPS));
    }
    evidence->cut_short = modes > evidence->most;
    compare_likelihoods(&geometry->points, profile, evidence->most + 1, summaries);
    apply_number_rule(profile, summaries, evidence);
    return MIXKDE_OK;
}

mixkde_status choose_number(job_state *job, sample_geometry *geometry, const sample_profile *profile, int32_t most,
                            point_clustering *clustering) {
    SCOPED_POOL(pool);
    number_evidence *evidence;
    int32_t first = 1, second = 0;
    ALLOC_ZEROED(&pool, evidence, 1);
    evidence->most = most;
    TRY(weigh_numbers(job, geometry, profile, evidence));
    const double *probability = evidence->probability;
    for (int32_t number = 2; number <= evidence->most; number++) {
        clustering->evidence[clustering->evidence_count++] =
            (mixkde_candidate){CANDIDATES[evidence->best[number]].name, number, 1 - probability[number]};
        second = probability[number] > probability[first]    ? first
                 : probability[number] > probability[second] ? number
                                                             : second;
        first = probability[number] > probability[first] ? number : first;
    }
    clustering->groups = first;
    if (first == 1)
        job_notify(job, NOTICE(probability[first] < SURE_NUMBER, "one-group", .option = "groups"),
                   "{groups=auto} found no clear groups in the covariates, so all rows form one.");
    else if (evidence->cut_short || first == evidence->most)
        job_notify(job, WARNING("more-groups-possible", .option = "groups", FIGURES(first, evidence->most)),
                   "{groups=auto} chose %d, but it tried no more than %d here, and there may be more groups.", first,
                   evidence->most);
    else if (probability[first] < SURE_NUMBER)
        job_notify(
            job, WARNING("weak-evidence", .option = "groups", FIGURES(first, second)),
            "{groups=auto} chose %d, but the evidence is weak; %d is the next likeliest number. Give {groups} if "
            "you know it.",
            first, second);
    return MIXKDE_OK;
}
