/* A response's figures. */
#include "host/report/sections.h"

#include <string.h>

enum { MIXTURE_POINTS = 800, MOST_OVERLAID = 6 };

static void draw_rug(svg_figure *figure, const group_rug *rug, int g, int lane, int lanes) {
    start_marks(figure, g, 1, 0.7);
    for (int i = 0; i < rug->count; i++)
        mark_rug(figure, rug->values[i], lane, lanes);
    end_marks(figure);
}

static void draw_band_of(svg_figure *figure, const mixkde_density *density, int g) {
    if (density->upper)
        draw_band(figure, density->t, density->lower, density->upper, density->grid, g);
}

static void draw_overlaid(svg_figure *figure, memory_pool *pool, const response_view *view, const group_rug *rugs,
                          const legend_entry *legend) {
    const int groups = view->drawn;
    const figure_layout layout = {.title = view->name,
                                  .x = view->x,
                                  .y = density_axis(view, 0, groups, rug_share(groups)),
                                  .legend = legend,
                                  .legend_count = groups > 1 ? groups : 0};
    figure_start(figure, pool, &layout);
    for (int g = 0; g < groups; g++)
        draw_band_of(figure, &view->densities[g], g);
    for (int g = groups - 1; g >= 0; g--) {
        draw_line(figure, view->densities[g].t, view->densities[g].density, view->densities[g].grid, g, 2);
        draw_rug(figure, &rugs[g], g, g, groups);
    }
}

static void draw_apart(svg_figure *figure, memory_pool *pool, const response_view *view, const group_rug *rugs) {
    panels_start(figure, pool, &view->x, view->drawn);
    for (int g = 0; g < view->drawn; g++) {
        const char *label = mixkde_result_group(view->result, g + 1)->label;
        const figure_axis y = density_axis(view, g, 1, 0.17);
        char title[100];
        write_message(title, sizeof title, label ? "%d: %s" : "group %d", g + 1,
                      shortened(label ? label : "", 13).text);
        panel_start(figure, g, view->drawn, title, &y);
        draw_band_of(figure, &view->densities[g], g);
        draw_line(figure, view->densities[g].t, view->densities[g].density, view->densities[g].grid, g, 1.8);
        draw_rug(figure, &rugs[g], g, 0, 1);
    }
}

static mixkde_status draw_groups(report_page *page, const response_view *view, const mixkde_options *options,
                                 const legend_entry *legend, const char *name) {
    SCOPED_POOL(pool);
    const bool apart = view->drawn > MOST_OVERLAID;
    const double level = options->bands;
    svg_figure figure;
    group_rug rugs[DRAWN_GROUPS];
    char rug[100] = "its values", bands[160] = "";
    sample_rugs(view, options->seed, rugs);
    if (apart)
        draw_apart(&figure, &pool, view, rugs);
    else
        draw_overlaid(&figure, &pool, view, rugs, legend);
    for (int g = 0; g < view->drawn; g++)
        if (rugs[g].thinned)
            write_message(rug, sizeof rug, "a random sample of up to %d of its values%s", RUG_MARKS,
                          view->weights ? ", drawn by their weights" : "");
    if (level > 0)
        write_message(bands, sizeof bands, " Shading gives pointwise %g%% bootstrap bands, which %s.", 100 * level,
                      view->result->includes_clustering_error ? "include the error of finding the groups"
                                                              : "take the groups as known");
    return page_figure(page, &figure, name, "The density in each group%s, over a rug of %s.%s%s%s%s",
                       apart ? ", each to its own height" : "", rug, bands,
                       view->zeros_apart ? " The curves leave out the pile of zeros." : "",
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

static bool has_uneven_gaps(const response_view *view) {
    double least = 1, most = 0;
    for (int g = 0; g < view->drawn; g++) {
        const double known = (double)view->densities[g].size / (double)mixkde_result_group(view->result, g + 1)->size;
        least = fmin(least, known);
        most = fmax(most, known);
    }
    return least < 0.9 * most;
}

static mixkde_status draw_mixture(report_page *page, const response_view *view, legend_entry *legend,
                                  const char *name) {
    SCOPED_POOL(pool);
    const value_histogram histogram = count_values(view);
    const int parts = view->drawn > 1 && view->drawn <= MOST_OVERLAID ? view->drawn : 0;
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
    return page_figure(
        page, &figure, name,
        parts ? "Each group's density times its weight%s, and their sum, over a histogram of all rows%s.%s%s"
              : "The mixture's density%s, over a histogram of all rows%s.%s%s",
        view->zeros_apart ? " without its zeros" : "", view->zeros_apart ? " but the pile of zeros" : "",
        view->result->unassigned ? " The sum leaves out the unassigned rows." : "",
        has_uneven_gaps(view)
            ? " Some groups lack more values than others, so the histogram has less of them than their weights."
            : "");
}

static mixkde_status draw_survival(report_page *page, const response_view *view, const legend_entry *legend,
                                   const char *name) {
    SCOPED_POOL(pool);
    const int drawn = LESSER(view->drawn, SERIES_COLOURS);
    const figure_layout layout = {.title = view->name,
                                  .x = view->x,
                                  .y = {.title = "survival", .high = 1.02},
                                  .legend = legend,
                                  .legend_count = drawn > 1 ? drawn : 0};
    svg_figure figure;
    figure_start(&figure, &pool, &layout);
    for (int g = 0; g < drawn; g++) {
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

mixkde_status page_densities(report_page *page, const fit_result *result, const mixkde_data *data, int32_t response) {
    const response_view view = view_response(result, data, response);
    legend_entry legend[SERIES_COLOURS];
    char name[32];
    name_groups(result, legend);
    write_message(name, sizeof name, "density-%d", response + 1);
    TRY(draw_groups(page, &view, &result->options, legend, name));
    write_message(name, sizeof name, "mixture-%d", response + 1);
    /* A histogram of censored times would not match the densities. */
    return result->censored ? draw_survival(page, &view, legend, name) : draw_mixture(page, &view, legend, name);
}
