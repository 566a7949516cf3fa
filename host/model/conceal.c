#include "host/model/conceal.h"

#include "host/cluster/prototypes.h"
#include "host/model/pooled_curve.h"

#include <float.h>
#include <string.h>

/* The five quantiles of up to five values would give each of them. */
enum { LEAST_SHOWN_VALUES = 6 };

static const double QUANTILE_TAILS[] = {0.05, 0.25, 0.5, 0.25, 0.05};

/* The notices that quote a cell, and what a model says in their place. */
static const struct {
    const char *code, *text;
} QUOTING_NOTICES[] = {
    {"far-value",
     "One value makes most of a group's variance. The model has no mean or sd there, as they would show it."},
    {"doubtful-decimal", "A dot that may part thousands was read as a decimal point."},
    {"total-among-rows", "A row of the fitted table is labelled as a total."},
    {"labels-merged", "Two spellings of a whole number were taken as one label."},
    {"labels-alike", "Two labels that are written nearly alike were kept apart."},
    {"unclassified", "The fitted data came with a warning, which may quote a cell and is left out of the model."}};

/* To a multiple of the largest power of ten that is at most `step`. */
static double rounded(double value, double step, double (*direction)(double)) {
    const double digits = floor(log10(step)), power = pow(10, fabs(digits));
    const double result = digits < 0 ? direction(value * power) / power : direction(value / power) * power;
    return isfinite(result) ? result : value;
}

/* The ends of a range are values of rows, and so is the origin of a standardized coordinate. */
static void conceal_extremes(model_columns *columns, covariate_scaling *scaling) {
    for (int32_t k = 0; k < scaling->columns; k++) {
        const double step = exp2(floor(log2(columns->high[k] / 6 - columns->low[k] / 6))); /* a 12th to a 6th of it */
        if (!(step > 0))
            continue;
        columns->low[k] = fmax(step * floor(columns->low[k] / step), -DBL_MAX);
        columns->high[k] = fmin(step * ceil(columns->high[k] / step), DBL_MAX);
    }
    for (int64_t k = 0, count = scaling->moments ? count_coordinates(scaling) : 0; k < count; k++) {
        column_moments *moments = &scaling->moments[k];
        const double centre = moments->least + moments->mean;
        moments->mean -= centre - moments->least;
        moments->least = centre;
    }
}

/* On a line, the gap of a cut places the row beyond it, and the tree's weight is the range. */
static void conceal_tree(mixkde_result *view) {
    double *const lengths[] = {&view->tree_weight, &view->radius, &view->gap};
    for (int i = 0; i < COUNT_OF(lengths); i++)
        *lengths[i] = rounded(*lengths[i], *lengths[i] / 10, round);
}

/* A Kaplan-Meier curve steps at the rows' own times. This keeps its exact levels at round times, a few events apart. */
static void coarsen_survival(double size, mixkde_density *density) {
    double *times = (double *)density->step_t, *levels = (double *)density->survival, level = 1;
    const int64_t steps = density->steps;
    const double step = times[steps - 1] / 20, least_drop = (LEAST_POOLED_ROWS - 0.5) / size;
    density->steps = 0;
    for (int64_t i = 0; i < steps; i++) {
        const double time = rounded(times[i], step, ceil);
        if (i + 1 < steps && (times[i + 1] <= time || level - levels[i] < least_drop))
            continue;
        times[density->steps] = time;
        levels[density->steps++] = level = levels[i];
    }
}

static mixkde_status conceal_density(fit_result *fit, double size, mixkde_density *density) {
    const double middle = density->quantiles[3] - density->quantiles[1];
    const double spread = middle > 0 ? fmin(middle, density->sd) : density->sd; /* a far value swells the sd */
    for (int i = 0; i < COUNT_OF(QUANTILE_TAILS); i++)
        density->quantiles[i] =
            QUANTILE_TAILS[i] * size < LEAST_POOLED_ROWS ? NAN : rounded(density->quantiles[i], spread / 100, round);
    if (density->steps)
        coarsen_survival(size, density);
    density->restricted_to = restriction_of(density);
    return density->rule ? pool_curve(&fit->pool, &fit->options, size, density) : MIXKDE_OK;
}

static void withhold_density(const job_state *job, const char *response, int32_t group, mixkde_density *density) {
    job_notify(job, WARNING("density-withheld", .subject = response, .group = group, .option = "keep-rows"),
               "%.80s, group %d: the model has no density or mean, since it would show the group's few values. Give "
               "{keep-rows=on} to store them.",
               response, group);
    *density = empty_density(density->bounds_low, density->bounds_high);
}

/* The mean and sd would give a value that makes most of the variance to several digits. */
static void withhold_moments(fit_result *fit, const mixkde_notice *far_value) {
    for (int32_t r = 0; r < fit->view.responses; r++) {
        mixkde_density *density = (mixkde_density *)result_density(&fit->view, r, far_value->group);
        char name[sizeof(mixkde_error)];
        write_message(name, sizeof name, "%s", fit->response_names[r]); /* as a notice spells it */
        if (density && far_value->subject && strncmp(far_value->subject, name, sizeof name - 1) == 0)
            density->mean = density->sd = density->mean_se = NAN;
    }
}

static void conceal_notices(fit_result *fit) {
    for (int32_t i = 0; i < fit->notices.count; i++) {
        mixkde_notice *notice = &fit->notices.items[i];
        if (strcmp(notice->code, "far-value") == 0)
            withhold_moments(fit, notice);
        for (int k = 0; k < COUNT_OF(QUOTING_NOTICES); k++)
            if (strcmp(notice->code, QUOTING_NOTICES[k].code) == 0) {
                notice->text = QUOTING_NOTICES[k].text;
                notice->figure_count = 0;
                memset(notice->figures, 0, sizeof notice->figures);
            }
    }
}

static void conceal_comparisons(fit_result *fit) {
    const int32_t count = fit->view.comparison_count;
    fit->view.comparison_count = 0;
    for (int32_t i = 0; i < count; i++) {
        mixkde_comparison pair = fit->comparisons[i];
        const mixkde_density *first = result_density(&fit->view, pair.response, pair.first),
                             *second = result_density(&fit->view, pair.response, pair.second);
        pair.horizon = rounded(pair.horizon, pair.horizon / 20, round);
        if (isnan(first->mean) || isnan(second->mean))
            pair.difference = (mixkde_interval){NAN, NAN, NAN};
        if (first->size && second->size)
            fit->comparisons[fit->view.comparison_count++] = pair;
    }
}

mixkde_status conceal_rows(const job_state *job, const fit_result *result, mixkde_model *model) {
    SCOPED_POOL(pool);
    fit_result *fit = &model->fit;
    mixkde_density *density = fit->densities;
    int64_t *lines; /* of each group. Under `counts` a line is one value, or one for each COMMON_ROWS of its copies */
    ALLOC_ZEROED(&pool, lines, (int64_t)fit->view.groups + 1);
    for (int64_t row = 0; result->counted && row < result->view.rows; row++)
        lines[GREATER(result->view.labels[row], 0)]++;
    conceal_extremes(&model->columns, &fit->scaling);
    conceal_tree(&fit->view);
    if (fit->classifier.kind->conceal)
        fit->classifier.kind->conceal(&fit->classifier);
    for (int32_t r = 0; r < fit->view.responses; r++)
        for (int32_t group = 1; group <= fit->view.groups; group++, density++) {
            const double rows = (double)density->size,
                         size = result->counted ? fmin(rows, fmax((double)lines[group], rows / COMMON_ROWS)) : rows;
            if (size >= LEAST_SHOWN_VALUES)
                TRY(conceal_density(fit, size, density));
            else if (density->size)
                withhold_density(job, fit->response_names[r], group, density);
        }
    conceal_notices(fit);
    conceal_comparisons(fit);
    return MIXKDE_OK;
}
