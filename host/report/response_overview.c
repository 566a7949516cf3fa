/* Many responses at a glance. */
#include "host/inference/comparison.h"
#include "host/report/sections.h"

#include <stdlib.h>

enum { SHOWN_GROUPS = 6 };

static int compare_gaps(const void *left, const void *right) {
    const ranked_response *a = left, *b = right;
    return a->excess != b->excess ? (a->excess < b->excess ? 1 : -1) : a->response - b->response;
}

static mixkde_status put_sparkline(const report_page *page, const response_view *view, int groups) {
    SCOPED_POOL(pool);
    const figure_axis y = density_axis(view, 0, groups, 0.04);
    svg_figure figure;
    sparkline_start(&figure, &pool, &view->x, &y);
    for (int g = groups - 1; g >= 0; g--)
        draw_line(&figure, view->densities[g].t, view->densities[g].density, view->densities[g].grid, g, 1.3);
    figure_end(&figure);
    put_text(page->html, "<td>");
    put_bytes(page->html, figure.svg.buffer, figure.svg.used);
    return figure.svg.failure ? MIXKDE_ERR_MEMORY : MIXKDE_OK;
}

static mixkde_status put_line(const report_page *page, const response_view *view, const ranked_response *ranked,
                              int groups) {
    put_format(page->html, "<tr><th><a href=\"#y%d\">", ranked->response + 1);
    page_element(page, "span", "%.200s", view->name);
    put_text(page->html, "</a>");
    TRY(put_sparkline(page, view, groups));
    if (ranked->widest)
        page_element(page, "td", "%.2f (%d and %d)", ranked->widest->distance.estimate, ranked->widest->first,
                     ranked->widest->second);
    else if (groups > 1)
        table_share(page, NAN);
    double sd = 0;
    for (int g = 0; g < groups; g++)
        sd = fmax(sd, view->densities[g].sd);
    for (int g = 0; g < groups; g++)
        table_mean(page, view->densities[g].mean, sd, 0);
    return MIXKDE_OK;
}

void rank_responses(const fit_result *result, ranked_response *ranked) {
    const int32_t count = result->view.responses;
    for (int32_t r = 0; r < count; r++)
        ranked[r] = (ranked_response){r, NULL, -INFINITY};
    for (int32_t i = 0; i < result->view.comparison_count; i++) {
        const mixkde_comparison *pair = &result->comparisons[i];
        const double excess =
            gap_past_chance(pair->distance.estimate, result_density(&result->view, pair->response, pair->first)->size,
                            result_density(&result->view, pair->response, pair->second)->size);
        if (excess > ranked[pair->response].excess)
            ranked[pair->response] = (ranked_response){pair->response, pair, excess};
    }
    qsort(ranked, (size_t)count, sizeof *ranked, compare_gaps);
}

mixkde_status page_response_overview(const report_page *page, const fit_result *result, const mixkde_data *data,
                                     const ranked_response *ranked) {
    const int32_t count = result->view.responses, groups = LESSER(result->view.groups, SHOWN_GROUPS);
    page_element(page, "h2", "The responses at a glance");
    table_head(page, groups > 1 ? "Response|Densities|Gap (groups)" : "Response|Density");
    for (int32_t g = 0; g < groups; g++)
        put_group_heading(page, result, g);
    table_body(page);
    for (int32_t i = 0; i < LESSER(count, LISTED_RESPONSES); i++) {
        const response_view view = view_response(result, data, ranked[i].response);
        TRY(put_line(page, &view, &ranked[i], groups));
    }
    table_end(page);
    page_element(page, "small", "The density and mean of each %s.%s%s%s",
                 groups < result->view.groups ? "of the largest groups" : "group",
                 groups > 1 ? " The gap is between two groups' distribution functions, from 0 to 1. The pair and the "
                              "order are by how far it passes what chance gives groups of those sizes."
                            : "",
                 result->view.groups > COMPARED_GROUPS ? " Only the largest groups are compared." : "",
                 count > LISTED_RESPONSES || groups < result->view.groups ? " More is in summary.json." : "");
    return MIXKDE_OK;
}
