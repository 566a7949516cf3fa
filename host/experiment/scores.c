#include "host/experiment/scores.h"

#include <string.h>

/* The mean of a - factor * b. */
static estimated_mean mean_difference(const experiment_record *record, int32_t setting, outcome_field field, int32_t a,
                                      double factor, int32_t b) {
    const int32_t reps = record->plan->settings[setting].reps;
    double sum = 0, squares = 0;
    for (int32_t rep = 0; rep < reps; rep++)
        sum += outcome_at(record, setting, rep, a)[field] - factor * outcome_at(record, setting, rep, b)[field];
    for (int32_t rep = 0; rep < reps; rep++) {
        const double gap = outcome_at(record, setting, rep, a)[field] -
                           factor * outcome_at(record, setting, rep, b)[field] - sum / reps;
        squares += gap * gap;
    }
    return (estimated_mean){sum / reps, reps > 1 ? sqrt(squares / (reps - 1) / reps) : NAN};
}

estimated_mean mean_outcome(const experiment_record *record, int32_t setting, int32_t estimator, outcome_field field) {
    const estimated_mean mean = mean_difference(record, setting, field, estimator, 0, estimator);
    return field >= ALL_L1_ERROR && mean.mean == NOT_SCORED ? (estimated_mean){NAN, NAN} : mean;
}

estimated_mean l1_ratio(const experiment_record *record, int32_t setting, int32_t estimator, int32_t baseline) {
    const double below = mean_outcome(record, setting, baseline, L1_ERROR).mean,
                 ratio = mean_outcome(record, setting, estimator, L1_ERROR).mean / below;
    return (estimated_mean){ratio, mean_difference(record, setting, L1_ERROR, estimator, ratio, baseline).se / below};
}

int32_t series_end(const experiment_plan *plan, int32_t first) {
    int32_t end = first + 1;
    while (end < plan->count && strcmp(plan->settings[end].series, plan->settings[first].series) == 0)
        end++;
    return end;
}

/* A bound holds unless the mean is more than three standard errors above it. */
static void check_bound(theory_checks *list, const char *claim, const experiment_setting *setting, int32_t estimator,
                        estimated_mean measured, double bound) {
    list->checks[list->count++] = (theory_check){claim,
                                                 setting->series,
                                                 setting->estimators[estimator].name,
                                                 setting->model.n,
                                                 measured,
                                                 bound,
                                                 measured.mean - 3 * fmax(measured.se, 0) <= bound};
}

/* The constants are those of the paper's proofs. The rows are exchangeable, so the maximal misclassification error phi
 * is the mean misclassification rate. */
static void check_setting(const experiment_record *record, int32_t s, int32_t estimator, theory_checks *list) {
    const experiment_setting *setting = &record->plan->settings[s];
    const sample_model *model = &setting->model;
    const double n = model->n, alpha = true_weight(model, 0);
    const estimated_mean phi = mean_outcome(record, s, estimator, MISCLASSIFICATION);
    const double remainder = 2 * sqrt(6) / alpha * exp(-n * alpha * alpha / 4) + pow(1 - alpha, n);
    check_bound(list, "Theorem 2.1: L1 error above the oracle's", setting, estimator,
                mean_difference(record, s, L1_ERROR, estimator, 1, ORACLE), 4 / alpha * phi.mean + remainder);
    check_bound(list, "Theorem 2.1: weight error", setting, estimator, mean_outcome(record, s, estimator, WEIGHT_ERROR),
                phi.mean + sqrt(alpha * (1 - alpha) / n));
    if (model->scenario == OVERLAP)
        check_bound(list, "Proposition 3.1: phi", setting, estimator, phi,
                    model->separation + 1 / n + 2 / (1 - alpha) * log(n) / n);
    if (model->scenario == UNIFORM && model->separation > theorem_gap(n))
        check_bound(list, "Theorem 3.1: phi past the threshold", setting, estimator, phi, 0);
}

/* The least-squares slope of log error on log n, against the oracle's on the same samples. The standard error is that
 * of their difference. Neither is held to -2/5, a limit that even the oracle has not reached at these sizes. */
static void check_rate(const experiment_record *record, int32_t first, int32_t end, int32_t estimator,
                       theory_checks *list) {
    const experiment_setting *settings = record->plan->settings;
    double centre = 0, spread = 0, slope = 0, oracle_slope = 0, variance = 0;
    for (int32_t s = first; s < end; s++)
        centre += log(settings[s].model.n) / (end - first);
    for (int32_t s = first; s < end; s++) {
        const estimated_mean ratio = l1_ratio(record, s, estimator, ORACLE);
        const double x = log(settings[s].model.n) - centre;
        spread += x * x;
        slope += x * log(mean_outcome(record, s, estimator, L1_ERROR).mean);
        oracle_slope += x * log(mean_outcome(record, s, ORACLE, L1_ERROR).mean);
        variance += pow(x * ratio.se / ratio.mean, 2);
    }
    check_bound(list, "Rate: slope of log L1 error on log n, against the oracle's", &settings[end - 1], estimator,
                (estimated_mean){slope / spread, sqrt(variance) / spread}, oracle_slope / spread);
}

mixkde_status check_theory(memory_pool *pool, const experiment_record *record, theory_checks *list) {
    const experiment_plan *plan = record->plan;
    *list = (theory_checks){0};
    if (plan->preset != THEORY)
        return MIXKDE_OK;
    ALLOC(pool, list->checks, (int64_t)plan->count * MOST_ESTIMATORS * 4);
    for (int32_t first = 0, end = 0; first < plan->count; first = end) {
        const sample_model *model = &plan->settings[first].model;
        end = series_end(plan, first);
        for (int32_t s = first; s < end; s++)
            for (int32_t e = FIRST_CLUSTERED; e < plan->settings[s].estimator_count; e++)
                check_setting(record, s, e, list);
        if (model->scenario == OVERLAP ||
            (model->scenario == UNIFORM && model->separation > theorem_gap(model->n))) /* phi falls fast enough */
            check_rate(record, first, end, FIRST_CLUSTERED, list);
    }
    return MIXKDE_OK;
}
