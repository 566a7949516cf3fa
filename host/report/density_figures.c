#include "host/report/fit_report.h"

#include <string.h>

enum { RUG_MARKS = 150, MOST_BINS = 60, MIXTURE_POINTS = 800, HISTOGRAM_ROWS = 200000 };

typedef struct response_view {
    const mixkde_result *result;
    const char *name;
    const mixkde_density *densities;
    const double *column;
    int64_t stride;
    int drawn; /* groups */
    figure_axis x;
    bool clipped, logarithmic, zeros_apart;
    const double *weights; /* as given; may be NULL */
} response_view;

/* Shows the grid, less any long thin tails that would squeeze the rest into a line. */
static void choose_span(response_view *view) {
    figure_axis bulk = EMPTY_AXIS(view->name), grid = bulk;
    for (int g = 0; g < view->drawn; g++) {
        const mixkde_density *density = &view->densities[g];
        const double *q = density->quantiles;
        if (!density->grid)
            continue;
        axis_include(&grid, density->t[0]);
        axis_include(&grid, density->t[density->grid - 1]);
        const double margin = view->logarithmic ? 0 : 4 * density->bandwidth;
        axis_include(&bulk, fmax(q[0] - 1.5 * (q[2] - q[0]) - margin, density->t[0]));
        axis_include(&bulk, fmin(q[4] + 1.5 * (q[4] - q[2]) + margin, density->t[density->grid - 1]));
    }
    view->x = grid.low <= grid.high ? grid : (figure_axis){.title = view->name, .high = 1};
    if (bulk.low < grid.high && bulk.high > grid.low) {
        view->x.low = fmax(grid.low, bulk.low);
        view->x.high = fmin(grid.high, bulk.high);
    }
    view->clipped = view->x.high - view->x.low < 0.8 * (grid.high - grid.low);
    axis_pad(&view->x, 0.005);
}

static void draw_rug(svg_figure *figure, const response_view *view, int g) {
    const int64_t rows = view->result->rows, step = view->densities[g].size / RUG_MARKS + 1, skip = step / 64 + 1;
    start_marks(figure, g, 1, 0.7);
    for (int64_t row = 0, seen = 0; row < rows; row += skip)
        if (view->result->labels[row] == g + 1 && !isnan(view->column[row * view->stride]) &&
            seen++ % (step / skip) == 0 && seen < 2 * RUG_MARKS * (step / skip))
            mark_rug(figure, view->column[row * view->stride], g, view->drawn);
    end_marks(figure);
}

static mixkde_status draw_groups(report_page *page, const response_view *view, const legend_entry *legend, double level,
                                 const char *name) {
    SCOPED_POOL(pool);
    figure_layout layout = {.title = view->name,
                            .x = view->x,
                            .y = {.title = "density", .hides_negative = true},
                            .legend = legend,
                            .legend_count = view->result->groups > 1 ? view->drawn : 0};
    for (int g = 0; g < view->drawn; g++)
        for (int64_t i = 0; i < view->densities[g].grid; i++)
            axis_include(&layout.y,
                         1.05 * (view->densities[g].upper ? view->densities[g].upper : view->densities[g].density)[i]);
    layout.y.high = layout.y.high > 0 ? layout.y.high : 1;
    layout.y.low = -layout.y.high * rug_share(view->drawn) / (1 - rug_share(view->drawn));
    svg_figure figure;
    figure_start(&figure, &pool, &layout);
    for (int g = 0; g < view->drawn; g++)
        if (view->densities[g].upper)
            draw_band(&figure, view->densities[g].t, view->densities[g].lower, view->densities[g].upper,
                      view->densities[g].grid, g);
    for (int g = view->drawn - 1; g >= 0; g--) {
        draw_line(&figure, view->densities[g].t, view->densities[g].density, view->densities[g].grid, g,
                  view->drawn > 6 ? 1.6 : 2);
        draw_rug(&figure, view, g);
    }
    char bands[160] = "";
    if (level > 0)
        write_message(bands, sizeof bands, " Shading gives pointwise %g%% bootstrap bands, which %s.", 100 * level,
                      view->result->includes_clustering_error ? "include the error of finding the groups"
                                                              : "take the groups as known");
    return page_figure(page, &figure, name, "The density in each group, over a rug of its values.%s%s%s", bands,
                       view->clipped ? " Long tails run past the axis." : "",
                       view->drawn < view->result->groups ? " Only the largest groups are drawn." : "");
}

/* Adds `weight` times a density, interpolated at the ascending places `t`. */
static void add_interpolated(const mixkde_density *density, double weight, const double *t, double *values) {
    for (int64_t i = 0, above = 1; i < MIXTURE_POINTS && density->grid > 1; i++) {
        while (above < density->grid - 1 && density->t[above] < t[i])
            above++;
        const double share = (t[i] - density->t[above - 1]) / (density->t[above] - density->t[above - 1]);
        if (share >= 0 && share <= 1)
            values[i] += weight * (1 - density->zero_share) *
                         ((1 - share) * density->density[above - 1] + share * density->density[above]);
    }
}

typedef struct value_histogram {
    int bins;
    double start, width, height[2 * MOST_BINS + 2];
} value_histogram;

/* The bins have a round width, which rounded values fill evenly. */
static value_histogram count_values(const response_view *view) {
    const double wanted = fmin(fmax(3 * cbrt((double)view->result->n), 8), MOST_BINS),
                 rough = (view->x.high - view->x.low) / wanted;
    value_histogram histogram = {.width = round_step(rough)};
    histogram.start = floor(view->x.low / histogram.width) * histogram.width;
    histogram.bins = (int)fmin(ceil((view->x.high - histogram.start) / histogram.width), COUNT_OF(histogram.height));
    double counted = 0;
    for (int64_t row = 0; row < view->result->rows; row += (view->result->rows / HISTOGRAM_ROWS) | 1) {
        const double place = (view->column[row * view->stride] - histogram.start) / histogram.width + 1e-9;
        const double weight = view->weights ? fmax(view->weights[row], 0) : 1;
        if (view->result->labels[row] < 0 || isnan(place))
            continue;
        counted += weight;
        if (place >= 0 && place < histogram.bins && !(view->zeros_apart && view->column[row * view->stride] == 0))
            histogram.height[(int)place] += weight;
    }
    for (int bin = 0; bin < histogram.bins; bin++)
        histogram.height[bin] /= (counted > 0 ? counted : 1) * histogram.width;
    return histogram;
}

static mixkde_status draw_mixture(report_page *page, const response_view *view, legend_entry *legend,
                                  const char *name) {
    SCOPED_POOL(pool);
    const value_histogram histogram = count_values(view);
    const int parts = view->result->groups > 1 ? view->drawn : 0;
    double t[MIXTURE_POINTS], mixture[MIXTURE_POINTS] = {0};
    legend[parts] = (legend_entry){"mixture", SERIES_INK};
    figure_layout layout = {.title = view->name,
                            .x = view->x,
                            .y = {.title = "density"},
                            .legend = legend,
                            .legend_count = parts ? parts + 1 : 0};
    for (int i = 0; i < MIXTURE_POINTS; i++)
        t[i] = view->x.low + (view->x.high - view->x.low) * i / (MIXTURE_POINTS - 1);
    for (int32_t g = 0; g < view->result->groups; g++)
        add_interpolated(&view->densities[g], mixkde_result_group(view->result, g + 1)->weight, t, mixture);
    for (int i = 0; i < MIXTURE_POINTS; i++)
        axis_include(&layout.y, 1.05 * fmax(mixture[i], i < histogram.bins ? histogram.height[i] : 0));
    layout.y.high = layout.y.high > 0 ? layout.y.high : 1;
    svg_figure figure;
    figure_start(&figure, &pool, &layout);
    for (int bin = 0; bin < histogram.bins; bin++)
        draw_box(&figure, histogram.start + bin * histogram.width, 0, histogram.start + (bin + 1) * histogram.width,
                 histogram.height[bin], SERIES_MUTED, 0.4);
    draw_line(&figure, t, mixture, MIXTURE_POINTS, SERIES_INK, 2.2);
    for (int g = 0; g < parts; g++) {
        memset(mixture, 0, sizeof mixture);
        add_interpolated(&view->densities[g], mixkde_result_group(view->result, g + 1)->weight, t, mixture);
        draw_line(&figure, t, mixture, MIXTURE_POINTS, g, 1.3);
    }
    return page_figure(page, &figure, name,
                       "Each group's density times its weight%s, and their sum, over a histogram of all rows%s.%s",
                       view->zeros_apart ? " without its zeros" : "", view->zeros_apart ? " but the pile of zeros" : "",
                       view->result->unassigned ? " The sum leaves out the unassigned rows." : "");
}

static mixkde_status draw_survival(report_page *page, const response_view *view, const legend_entry *legend,
                                   const char *name) {
    SCOPED_POOL(pool);
    const figure_layout layout = {.title = view->name,
                                  .x = view->x,
                                  .y = {.title = "survival", .high = 1.02},
                                  .legend = legend,
                                  .legend_count = view->result->groups > 1 ? view->drawn : 0};
    svg_figure figure;
    figure_start(&figure, &pool, &layout);
    for (int g = 0; g < view->drawn; g++) {
        const mixkde_density *density = &view->densities[g];
        const double last = density->steps ? density->step_t[density->steps - 1] : -INFINITY;
        double t[MIXTURE_POINTS], survival[MIXTURE_POINTS];
        for (int64_t i = 0, passed = 0; i < MIXTURE_POINTS && last > view->x.low; i++) {
            t[i] = view->x.low + (fmin(last, view->x.high) - view->x.low) * (double)i / (MIXTURE_POINTS - 1);
            while (passed < density->steps && density->step_t[passed] <= t[i])
                passed++;
            survival[i] = passed ? density->survival[passed - 1] : 1;
        }
        if (last > view->x.low)
            draw_line(&figure, t, survival, MIXTURE_POINTS, g, 2);
    }
    return page_figure(page, &figure, name, "Each group's Kaplan-Meier curve.");
}

mixkde_status page_densities(report_page *page, const fit_result *result, const mixkde_data *data, int32_t response,
                             legend_entry *legend) {
    response_view view = {.result = &result->view,
                          .name = result->response_names[response],
                          .densities = result->densities + (int64_t)response * result->view.groups,
                          .column = data->y + response,
                          .stride = data->y_columns,
                          .drawn = LESSER(result->view.groups, SERIES_COLOURS),
                          .logarithmic = result->options.log,
                          .weights = data->weights};
    char name[32];
    for (int32_t g = 0; g < result->view.groups; g++)
        view.zeros_apart |= view.densities[g].zero_share > 0;
    choose_span(&view);
    write_message(name, sizeof name, "density-%d", response + 1);
    TRY(draw_groups(page, &view, legend, result->options.bands, name));
    write_message(name, sizeof name, "mixture-%d", response + 1);
    /* A histogram of censored times would not match the densities. */
    return result->censored ? draw_survival(page, &view, legend, name) : draw_mixture(page, &view, legend, name);
}
