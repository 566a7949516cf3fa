#include "host/report/experiment_report.h"

enum { MOST_TABLED = 200, MOST_PER_SECTION = 12 };

static void put_mean(const report_page *page, estimated_mean value, int decimals) {
    page_element(page, "td", isnan(value.se) ? "%.*f" : "%.*f \xC2\xB1 %.*f", decimals, value.mean, decimals, value.se);
}

static void put_printed(const report_page *page, double value) {
    page_element(page, "td", isnan(value) ? "\xE2\x80\x93" : "%.3f", value);
}

static void put_further_scores(const report_page *page, const experiment_record *record, int32_t s, int32_t e) {
    put_mean(page, mean_outcome(record, s, e, WEIGHT_ERROR), 3);
    table_number(page, mean_outcome(record, s, e, ALL_L1_ERROR).mean, 3);
    for (outcome_field field = WEIGHT_COVERED; field <= BAND_COVERED; field++)
        table_number(page, mean_outcome(record, s, e, field).mean, 2);
}

static void put_results(const report_page *page, const experiment_record *record) {
    const experiment_plan *plan = record->plan;
    const bool beside_paper = plan->preset <= TABLE_3;
    page_element(page, "h2", "Results");
    page_element(page, "p",
                 "Means with their standard errors. The misclassification rate counts unassigned rows as wrong, and "
                 "estimates the paper's \xCF\x86.%s",
                 beside_paper ? " The printed values are the paper's." : "");
    table_start(page, plan->preset == TABLE_1 ? "Model|n|Runs|Method|L1 error|Over EM's|Printed|Misclassified|Printed"
                      : beside_paper ? "Model|n|Runs|Method|L1 error|Over the oracle's|Printed|Misclassified|Printed"
                                     : "Model|n|Runs|Method|L1 error|Over the oracle's|Misclassified|Weight error|L1, "
                                       "all groups|Weights covered|Means covered|Bands covered");
    for (int32_t s = 0; s < LESSER(plan->count, MOST_TABLED); s++)
        for (int32_t e = 0; e < plan->settings[s].estimator_count; e++) {
            const experiment_setting *setting = &plan->settings[s];
            const printed_cell printed = printed_value(&setting->model, setting->estimators[e].name);
            table_row(page);
            page_element(page, "th", "%s", e ? "" : setting->series);
            page_element(page, "td", "%.0d", e ? 0 : setting->model.n);
            page_element(page, "td", "%.0d", e ? 0 : setting->reps);
            page_element(page, "td", "%s", setting->estimators[e].name);
            put_mean(page, mean_outcome(record, s, e, L1_ERROR), 4);
            put_mean(page, l1_ratio(record, s, e, paper_baseline(plan)), 2);
            if (beside_paper)
                put_printed(page, printed.ratio);
            put_mean(page, mean_outcome(record, s, e, MISCLASSIFICATION), 3);
            if (beside_paper)
                put_printed(page, printed.err);
            else
                put_further_scores(page, record, s, e);
        }
    table_end(page);
    if (plan->count > MOST_TABLED)
        page_element(page, "p", "These are the first %d settings; results.csv has all.", MOST_TABLED);
}

static void put_checks(const report_page *page, const theory_checks *list) {
    page_element(page, "h2", "The paper's theory");
    page_element(page, "p",
                 "A bound holds unless the mean is over three standard errors above it. A slope must lie within 0.02 "
                 "and three standard errors of the rate.");
    table_start(page, "Claim|Model|Method|n|Measured|Bound|Holds");
    for (const theory_check *check = list->checks; check < list->checks + list->count; check++) {
        table_row(page);
        page_element(page, "th", "%s", check->claim);
        page_element(page, "td", "%s", check->series);
        page_element(page, "td", "%s", check->method);
        page_element(page, "td", "%d", check->n);
        put_mean(page, check->measured, 4);
        page_element(page, "td", "%.4f", check->bound);
        page_element(page, "td", check->holds ? "yes" : "NO");
    }
    table_end(page);
}

static mixkde_status put_against_n(report_page *page, const experiment_record *record, bool seconds) {
    int drawn = 0;
    for (int32_t first = 0, end = 0; first < record->plan->count && drawn < MOST_PER_SECTION; first = end) {
        end = series_end(record->plan, first);
        if (end - first < 2)
            continue;
        if (drawn++ == 0) {
            page_element(page, "h2", seconds ? "Time against n" : "Error against n");
            if (seconds)
                page_element(page, "p", "Small replications run on one thread each, and large ones on all threads.");
            gallery_start(page);
        }
        TRY(page_against_n(page, record, first, end, seconds));
    }
    if (drawn)
        gallery_end(page);
    return MIXKDE_OK;
}

static mixkde_status put_samples(job_state *job, report_page *page, const experiment_plan *plan) {
    page_element(page, "h2", "A sample of each model");
    gallery_start(page);
    for (int32_t s = 0, drawn = 0; s < plan->count && drawn < MOST_PER_SECTION; s = series_end(plan, s)) {
        const sample_model *model = &plan->settings[s].model, *before = &plan->settings[GREATER(s - 1, 0)].model;
        if (s > 0 && model->scenario == before->scenario && model->separation == before->separation &&
            model->dim == before->dim && model->groups == before->groups)
            continue;
        TRY(page_sample(job, page, plan, s));
        drawn++;
    }
    gallery_end(page);
    return MIXKDE_OK;
}

static mixkde_status put_by_setting(job_state *job, report_page *page, const experiment_record *record, bool boxes) {
    const int32_t count = record->plan->count, drawn = LESSER(count, boxes ? 2 * MOST_PER_SECTION : MOST_PER_SECTION);
    page_element(page, "h2", boxes ? "L1 error by method" : "Each method against the oracle");
    page_element(page, "p", "%s%s",
                 boxes ? "The error of the first group's density over the replications."
                       : "Each dot is one sample. On the dashed line, clustering costs nothing.",
                 drawn < count ? " A selection of the settings is drawn." : "");
    gallery_start(page);
    for (int32_t i = 0; i < drawn && page_has_room(page); i++)
        TRY(boxes ? page_boxes(job, page, record, i * count / drawn)
                  : page_against_oracle(page, record, i * count / drawn));
    gallery_end(page);
    return MIXKDE_OK;
}

mixkde_status write_experiment_report(job_state *job, const experiment_record *record, const theory_checks *checks,
                                      const char *command, const char *folder, output_set *outputs) {
    const experiment_plan *plan = record->plan;
    report_page page;
    char title[80];
    write_message(title, sizeof title, "Experiment: %s",
                  plan->preset == NO_PRESET ? SCENARIO_NAMES[plan->settings[0].model.scenario]
                                            : PRESET_NAMES[plan->preset]);
    TRY(page_start(&page, outputs, folder,
                   plan->preset == NO_PRESET &&
                           plan->settings[0].model.scenario != plan->settings[plan->count - 1].model.scenario
                       ? "Experiment"
                       : title));
    page_element(&page, "p",
                 "Every method sees the same samples, drawn with seed %llu. The oracle knows the true groups; EM fits "
                 "a Gaussian mixture to the response alone.",
                 (unsigned long long)job->options.seed);
    const estimator_names outdated = record_outdated(record);
    if (outdated.text[0])
        page_element(&page, "aside", "These scores were recorded with another version of: %s.", outdated.text);
    TRY(put_against_n(&page, record, false));
    TRY(put_against_n(&page, record, true));
    TRY(put_by_setting(job, &page, record, true));
    if (plan->settings[0].estimator_count > FIRST_CLUSTERED)
        TRY(put_by_setting(job, &page, record, false));
    TRY(put_samples(job, &page, plan));
    put_results(&page, record);
    if (checks->count)
        put_checks(&page, checks);
    page_end(&page, command);
    return MIXKDE_OK;
}
