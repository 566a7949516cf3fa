#include "host/experiment/tables.h"

#include "host/experiment/folder.h"

void say(const line_writer *writer, const char *format, ...) {
    char line[300];
    va_list arguments;
    va_start(arguments, format);
    format_message(line, sizeof line, format, arguments);
    va_end(arguments);
    if (writer->visit)
        writer->visit(writer->user, line);
}

static void put_line(text_sink *sink, const experiment_setting *setting, int32_t estimator, const double *values,
                     int count) {
    put_format(sink, "%s,", SCENARIO_NAMES[setting->model.scenario]);
    put_number(sink, setting->model.separation, ',');
    put_number(sink, setting->model.shift, ',');
    put_format(sink, "%d,%d,%d,%s,", setting->model.n, setting->model.dim, setting->model.groups,
               setting->estimators[estimator].name);
    for (int i = 0; i < count; i++)
        put_number(sink, values[i], ',');
    put_number(sink, setting->model.dependence, '\n');
}

static void put_result(const experiment_record *record, int32_t s, int32_t e, text_sink *sink) {
    const experiment_setting *setting = &record->plan->settings[s];
    const estimated_mean l1 = mean_outcome(record, s, e, L1_ERROR), err = mean_outcome(record, s, e, MISCLASSIFICATION),
                         weight = mean_outcome(record, s, e, WEIGHT_ERROR);
    const estimated_mean to_oracle = l1_ratio(record, s, e, ORACLE), to_em = l1_ratio(record, s, e, EM);
    const estimated_mean all = mean_outcome(record, s, e, ALL_L1_ERROR), mean = mean_outcome(record, s, e, MEAN_ERROR);
    /* The rows are exchangeable, so each has the same chance of a wrong label, and phi is the mean rate. */
    const double values[] = {setting->reps,
                             l1.mean,
                             l1.se,
                             to_oracle.mean,
                             to_em.mean,
                             err.mean,
                             err.se,
                             weight.mean,
                             weight.se,
                             to_oracle.se,
                             to_em.se,
                             err.mean,
                             all.mean,
                             all.se,
                             mean.mean,
                             mean.se,
                             mean_outcome(record, s, e, WEIGHT_COVERED).mean,
                             mean_outcome(record, s, e, MEAN_COVERED).mean,
                             mean_outcome(record, s, e, BAND_COVERED).mean};
    put_line(sink, setting, e, values, COUNT_OF(values));
}

static void put_timing(const experiment_record *record, int32_t s, int32_t e, text_sink *sink) {
    double values[1 + 2 * (DENSITY_SECONDS + 1 - SAMPLE_SECONDS)] = {record->plan->settings[s].reps};
    for (int field = SAMPLE_SECONDS, i = 1; field <= DENSITY_SECONDS; field++) {
        const estimated_mean seconds = mean_outcome(record, s, e, (outcome_field)field);
        values[i++] = round(seconds.mean * 1e6) / 1e6;
        values[i++] = round(seconds.se * 1e6) / 1e6;
    }
    put_line(sink, &record->plan->settings[s], e, values, COUNT_OF(values));
}

static void put_replications(const experiment_record *record, int32_t s, int32_t e, text_sink *sink) {
    for (int32_t rep = 0; rep < record->plan->settings[s].reps; rep++) {
        const double *outcome = outcome_at(record, s, rep, e);
        const double values[] = {rep + 1,
                                 outcome[L1_ERROR],
                                 outcome[MISCLASSIFICATION],
                                 outcome[WEIGHT_ERROR],
                                 outcome[BANDWIDTH] > 0 ? outcome[BANDWIDTH] : NAN,
                                 outcome[ALL_L1_ERROR] != NOT_SCORED ? outcome[ALL_L1_ERROR] : NAN};
        put_line(sink, &record->plan->settings[s], e, values, COUNT_OF(values));
    }
}

static void put_checks(const theory_checks *list, text_sink *sink) {
    put_text(sink, CHECK_COLUMNS);
    for (const theory_check *check = list->checks; check < list->checks + list->count; check++) {
        put_format(sink, "\"%s\",\"%s\",%s,%d,", check->claim, check->series, check->method, check->n);
        put_number(sink, check->measured.mean, ',');
        put_number(sink, check->measured.se, ',');
        put_number(sink, check->bound, ',');
        put_text(sink, check->holds ? "yes\n" : "no\n");
    }
}

mixkde_status write_tables(const experiment_record *record, const theory_checks *checks, const char *folder,
                           output_set *outputs) {
    static const struct {
        const char *name, *header;
        void (*put)(const experiment_record *, int32_t, int32_t, text_sink *);
    } files[] = {
        {"replications.csv", SETTING_COLUMNS "rep,l1,err,weight_error,bandwidth,l1_all,dependence\n", put_replications},
        {"timings.csv",
         SETTING_COLUMNS
         "reps,sample,sample_se,cluster,cluster_se,bandwidth,bandwidth_se,density,density_se,dependence\n",
         put_timing},
        {"results.csv",
         SETTING_COLUMNS "reps,l1,l1_se,ratio_oracle,ratio_em,err,err_se,weight_error,weight_error_se,ratio_"
                         "oracle_se,ratio_em_se,phi,l1_all,l1_all_se,mean_error,mean_error_se,weight_coverage,mean_"
                         "coverage,band_coverage,dependence\n",
         put_result}};
    text_sink *sink;
    if (checks->count) {
        TRY(outputs_add(outputs, folder, "checks.csv", &sink));
        put_checks(checks, sink);
    }
    for (int f = 0; f < COUNT_OF(files); f++) {
        TRY(outputs_add(outputs, folder, files[f].name, &sink));
        put_text(sink, files[f].header);
        for (int32_t s = 0; s < record->plan->count; s++)
            for (int32_t e = 0; e < record->plan->settings[s].estimator_count; e++)
                files[f].put(record, s, e, sink);
    }
    return MIXKDE_OK;
}

typedef struct short_cell {
    char text[24];
} short_cell;

static short_cell printed_text(double value) {
    short_cell cell = {""};
    if (!isnan(value))
        write_message(cell.text, sizeof cell.text, "%.3f", value);
    return cell;
}

static short_cell mean_text(estimated_mean value, int decimals) {
    short_cell cell;
    write_message(cell.text, sizeof cell.text, isnan(value.se) ? "%.*f" : "%.*f (%.*f)", decimals, value.mean, decimals,
                  value.se);
    return cell;
}

static short_cell coverage_text(const experiment_record *record, int32_t s, int32_t e) {
    short_cell cell = {""};
    for (outcome_field field = WEIGHT_COVERED; field <= BAND_COVERED; field++)
        if (!isnan(mean_outcome(record, s, e, field).mean))
            append_message(cell.text, sizeof cell.text, ", ", "%s%.0f%%", field == BAND_COVERED ? "bands " : "",
                           100 * mean_outcome(record, s, e, field).mean);
    return cell;
}

void say_results(const experiment_record *record, const theory_checks *checks, const line_writer *writer) {
    const experiment_plan *plan = record->plan;
    const bool beside_paper = plan->preset <= TABLE_3;
    const char *const layout = beside_paper ? "  %-15s %-16s %-16s %-8s %-16s %s" : "  %-15s %-16s %-16s %s%-16s %s";
    say(writer, layout, "mean (s.e.)", "L1 error", paper_baseline(plan) == EM ? "over EM's" : "over oracle's",
        beside_paper ? "printed" : "", "misclassified", beside_paper ? "printed" : "covered: weights, means");
    for (int32_t s = 0; s < plan->count; s++) {
        const experiment_setting *setting = &plan->settings[s];
        say(writer, "%s, n = %d, %d replication%s", setting->series, setting->model.n, setting->reps,
            setting->reps > 1 ? "s" : "");
        for (int32_t e = 0; e < setting->estimator_count; e++) {
            const printed_cell printed =
                beside_paper ? printed_value(&setting->model, setting->estimators[e].name) : (printed_cell){NAN, NAN};
            say(writer, layout, setting->estimators[e].name, mean_text(mean_outcome(record, s, e, L1_ERROR), 4).text,
                mean_text(l1_ratio(record, s, e, paper_baseline(plan)), 3).text, printed_text(printed.ratio).text,
                mean_text(mean_outcome(record, s, e, MISCLASSIFICATION), 3).text,
                (beside_paper ? printed_text(printed.err) : coverage_text(record, s, e)).text);
        }
    }
    int32_t held = 0;
    for (const theory_check *check = checks->checks; check && check < checks->checks + checks->count; check++) {
        held += check->holds;
        if (!check->holds || check->bound <= 0)
            say(writer, "%s; %s, %s, n = %d: %s against %.3g, %s", check->claim, check->series, check->method, check->n,
                mean_text(check->measured, 4).text, check->bound, check->holds ? "holds" : "FAILS");
    }
    if (checks->count)
        say(writer, "%d of %d checks of the theory hold; checks.csv lists them.", held, checks->count);
}
