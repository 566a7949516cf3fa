#include "host/density/sample.h"
#include "host/report/experiment_report.h"

enum { MOST_DOTS = 500, MOST_SIZES = 64 };

static int series_of(int32_t estimator) {
    return estimator == ORACLE ? SERIES_INK : estimator == EM ? SERIES_MUTED : estimator - FIRST_CLUSTERED;
}

static void name_estimators(const experiment_setting *setting, legend_entry *legend) {
    for (int32_t e = 0; e < setting->estimator_count; e++) {
        legend[e].series = series_of(e);
        write_message(legend[e].text, sizeof legend[e].text, "%s", setting->estimators[e].name);
    }
}

static mixkde_status finish(report_page *page, svg_figure *figure, const char *kind, int32_t index,
                            const experiment_setting *setting, bool one_size) {
    char name[40];
    write_message(name, sizeof name, "%s-%d", kind, index + 1);
    return one_size ? page_figure(page, figure, name, "%s, n = %d", setting->series, setting->model.n)
                    : page_figure(page, figure, name, "%s", setting->series);
}

/* Tukey's: the whiskers reach the last values within one and a half boxes. */
static void draw_box_plot(svg_figure *figure, int32_t estimator, const double *sorted, int32_t count) {
    const double low = sorted_quantile(sorted, count, 0.25), middle = sorted_quantile(sorted, count, 0.5),
                 high = sorted_quantile(sorted, count, 0.75);
    const int series = series_of(estimator);
    int32_t first = 0, last = count - 1;
    while (sorted[first] < low - 1.5 * (high - low))
        first++;
    while (sorted[last] > high + 1.5 * (high - low))
        last--;
    draw_box(figure, estimator - 0.3, low, estimator + 0.3, high, series, 0.35);
    draw_segment(figure, estimator, sorted[first], estimator, low, series, false);
    draw_segment(figure, estimator, high, estimator, sorted[last], series, false);
    draw_segment(figure, estimator - 0.3, middle, estimator + 0.3, middle, SERIES_INK, false);
    start_marks(figure, series, 3, 0.6);
    for (int32_t i = count - 1; i >= 0; i -= count / MOST_DOTS + 1)
        if (i < first || i > last)
            mark_dot(figure, estimator, sorted[i]);
    end_marks(figure);
}

static figure_axis error_axis(const experiment_record *record, int32_t s, const char *title, int32_t first,
                              int32_t end) {
    figure_axis axis = {.title = title};
    for (int32_t rep = 0; rep < record->plan->settings[s].reps; rep++)
        for (int32_t e = first; e < end; e++)
            axis_include(&axis, 1.05 * outcome_at(record, s, rep, e)[L1_ERROR] + 1e-9);
    return axis;
}

mixkde_status page_boxes(job_state *job, report_page *page, const experiment_record *record, int32_t s) {
    SCOPED_POOL(pool);
    const experiment_setting *setting = &record->plan->settings[s];
    const char *names[MOST_ESTIMATORS];
    double *errors;
    ALLOC(&pool, errors, setting->reps);
    for (int32_t e = 0; e < setting->estimator_count; e++)
        names[e] = setting->estimators[e].name;
    const figure_layout layout = {
        .title = setting->series,
        .x = {.title = "", .low = -0.6, .high = setting->estimator_count - 0.4, .categories = names},
        .y = error_axis(record, s, "L1 error", 0, setting->estimator_count)};
    svg_figure figure;
    figure_start(&figure, &pool, &layout);
    for (int32_t e = 0; e < setting->estimator_count; e++) {
        for (int32_t rep = 0; rep < setting->reps; rep++)
            errors[rep] = outcome_at(record, s, rep, e)[L1_ERROR];
        TRY(job->cpu->sort(&job->run, errors, NULL, setting->reps));
        draw_box_plot(&figure, e, errors, setting->reps);
    }
    return finish(page, &figure, "errors", s, setting, true);
}

mixkde_status page_against_oracle(report_page *page, const experiment_record *record, int32_t s) {
    SCOPED_POOL(pool);
    const experiment_setting *setting = &record->plan->settings[s];
    legend_entry legend[MOST_ESTIMATORS];
    name_estimators(setting, legend);
    const figure_layout layout = {
        setting->series,
        error_axis(record, s, "the oracle's L1 error", ORACLE, EM),
        error_axis(record, s, "the method's L1 error", FIRST_CLUSTERED, setting->estimator_count),
        legend + FIRST_CLUSTERED,
        setting->estimator_count - FIRST_CLUSTERED,
        true};
    svg_figure figure;
    figure_start(&figure, &pool, &layout);
    for (int32_t e = FIRST_CLUSTERED; e < setting->estimator_count; e++) {
        start_marks(&figure, series_of(e), 3.5, 0.55);
        for (int32_t rep = 0; rep < LESSER(setting->reps, MOST_DOTS); rep++)
            mark_dot(&figure, outcome_at(record, s, rep, ORACLE)[L1_ERROR], outcome_at(record, s, rep, e)[L1_ERROR]);
        end_marks(&figure);
    }
    const double corner = fmin(layout.x.high, layout.y.high);
    draw_segment(&figure, 0, 0, corner, corner, SERIES_INK, true);
    return finish(page, &figure, "against-oracle", s, setting, true);
}

static double mean_seconds(const experiment_record *record, int32_t s, int32_t e) {
    return mean_outcome(record, s, e, CLUSTER_SECONDS).mean + mean_outcome(record, s, e, BANDWIDTH_SECONDS).mean +
           mean_outcome(record, s, e, DENSITY_SECONDS).mean;
}

mixkde_status page_against_n(report_page *page, const experiment_record *record, int32_t first, int32_t end,
                             bool seconds) {
    SCOPED_POOL(pool);
    const experiment_setting *settings = record->plan->settings + first;
    const int32_t count = LESSER(end - first, MOST_SIZES);
    double sizes[MOST_SIZES] = {0}, means[MOST_ESTIMATORS][MOST_SIZES] = {{0}};
    legend_entry legend[MOST_ESTIMATORS];
    name_estimators(settings, legend);
    figure_layout layout = {
        settings->series, EMPTY_AXIS("n"),           EMPTY_AXIS(seconds ? "seconds for one fit" : "mean L1 error"),
        legend,           settings->estimator_count, false};
    layout.x.logarithmic = layout.y.logarithmic = true;
    for (int32_t i = 0; i < count; i++) {
        int32_t rank = 0;
        for (int32_t j = 0; j < count; j++)
            rank += settings[j].model.n < settings[i].model.n || (settings[j].model.n == settings[i].model.n && j < i);
        sizes[rank] = settings[i].model.n;
        axis_include(&layout.x, sizes[rank]);
        for (int32_t e = 0; e < settings->estimator_count; e++) {
            means[e][rank] =
                seconds ? mean_seconds(record, first + i, e) : mean_outcome(record, first + i, e, L1_ERROR).mean;
            axis_include(&layout.y, means[e][rank]);
        }
    }
    axis_pad(&layout.x, 0.04);
    axis_pad(&layout.y, 0.05);
    svg_figure figure;
    figure_start(&figure, &pool, &layout);
    for (int32_t e = 0; e < settings->estimator_count; e++) {
        draw_line(&figure, sizes, means[e], count, series_of(e), e == ORACLE ? 3.2 : 1.8);
        start_marks(&figure, series_of(e), 6, 1);
        for (int32_t i = 0; i < count; i++)
            mark_dot(&figure, sizes[i], means[e][i]);
        end_marks(&figure);
    }
    return finish(page, &figure, seconds ? "time-against-n" : "error-against-n", first, settings, false);
}

mixkde_status page_sample(job_state *job, report_page *page, const experiment_plan *plan, int32_t s) {
    SCOPED_POOL(pool);
    const experiment_setting *setting = &plan->settings[s];
    const sample_model *model = &setting->model;
    const int32_t rows = LESSER(model->n, MOST_DOTS);
    drawn_sample sample;
    legend_entry legend[SERIES_COLOURS];
    char name[40];
    TRY(draw_sample(job, &pool, model, replication_key(model, 0), 0, rows, &sample));
    for (int32_t row = 0; row < rows; row++)
        sample.truth[row]++;
    for (int g = 0; g < SERIES_COLOURS; g++) {
        legend[g].series = g;
        write_message(legend[g].text, sizeof legend[g].text, "group %d", g + 1);
    }
    write_message(name, sizeof name, "sample-%d", s + 1);
    const mixkde_matrix x = matrix_of_doubles(sample.x, model->dim);
    scatter_data scatter = {.y = sample.y,
                            .n = rows,
                            .y_stride = 1,
                            .d = model->dim,
                            .groups = model->groups,
                            .labels = sample.truth,
                            .y_name = "y"};
    TRY(choose_dots(&pool, &x, rows, model->dim, sample.truth, MOST_DOTS, &scatter.dots));
    return page_scatter(job, page, &scatter, legend, name, setting->series);
}
