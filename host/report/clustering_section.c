/* How the groups were found. */
#include "host/model/kept.h"
#include "host/report/sections.h"

#include <string.h>

static mixkde_status draw_edges(report_page *page, const mixkde_result *result) {
    SCOPED_POOL(pool);
    const double *lengths = result->longest_edges, kept = 2 * result->radius;
    const legend_entry legend[] = {{"cut", 1}, {"kept", SERIES_MUTED}};
    const bool is_cut = !isnan(result->gap);
    const figure_layout layout = {"The tree's longest edges",
                                  {.title = "rank", .low = 0.3, .high = result->longest_count + 0.7, .whole = true},
                                  {.title = "edge length", .high = lengths[0] > 0 ? fmin(1.08 * lengths[0], 1e308) : 1},
                                  legend,
                                  is_cut ? 2 : 0,
                                  true};
    svg_figure figure;
    figure_start(&figure, &pool, &layout);
    const int cut = strcmp(result->method, "single") == 0 ? result->groups - 1 : 0;
    for (int32_t e = 0; e < result->longest_count; e++)
        draw_box(&figure, e + 0.6, 0, e + 1.4, lengths[e], is_cut && (e < cut || lengths[e] > kept) ? 1 : SERIES_MUTED,
                 0.9);
    if (!is_cut)
        return page_figure(page, &figure, "edges",
                           "The longest edges of the minimum spanning tree. These groups are not a cut of it.");
    draw_segment(&figure, layout.x.low, kept + result->gap / 2, layout.x.high, kept + result->gap / 2, SERIES_INK,
                 true);
    return page_figure(page, &figure, "edges",
                       "The longest edges of the minimum spanning tree, cut at the dashed line. The shortest edge cut "
                       "is %.3g long and the longest kept %.3g; the wider that gap, the clearer the groups.",
                       kept + result->gap, kept);
}

static mixkde_status draw_evidence(report_page *page, const mixkde_result *result) {
    SCOPED_POOL(pool);
    figure_layout layout = {.title = "Evidence for the number of groups",
                            .x = {.title = "groups",
                                  .low = 1.4,
                                  .high = result->evidence[result->evidence_count - 1].groups + 0.6,
                                  .whole = true},
                            .y = {.title = "support", .high = 1}};
    svg_figure figure;
    figure_start(&figure, &pool, &layout);
    for (int32_t i = 0; i < result->evidence_count; i++)
        draw_box(&figure, result->evidence[i].groups - 0.4, 0, result->evidence[i].groups + 0.4,
                 1 - result->evidence[i].score, result->evidence[i].groups == result->groups ? 1 : SERIES_MUTED, 0.9);
    return page_figure(page, &figure, "evidence",
                       "The support for each number of groups. What is left of 1 goes to a single group.");
}

static void put_candidate(const report_page *page, const fit_result *result, int32_t i) {
    const mixkde_candidate *candidate = &result->view.candidates[i];
    const bool chosen = i == result->view.chosen_candidate;
    put_text(page->html, "<tr><th>");
    page_element(page, chosen ? "b" : "span", "%s%s", candidate->method, chosen ? " (chosen)" : "");
    table_share(page, candidate->score);
    table_share(page, result->clustering.agreement[i]);
}

static void put_candidates(const report_page *page, const fit_result *result) {
    const mixkde_result *view = &result->view;
    int32_t order[MOST_CANDIDATES] = {0};
    for (int32_t i = 0; i < view->candidate_count; i++) {
        int32_t place = i;
        for (; place && view->candidates[order[place - 1]].score > view->candidates[i].score; place--)
            order[place] = order[place - 1];
        order[place] = i;
    }
    table_start(page, "Method weighed|Expected error|Agreement with the chosen");
    put_candidate(page, result, view->chosen_candidate);
    for (int32_t i = 0; i < view->candidate_count; i++)
        if (order[i] != view->chosen_candidate)
            put_candidate(page, result, order[i]);
    table_end(page);
    page_element(page, "small",
                 "Agreement is the adjusted Rand index, which is 1 for the same groups. The expected error is 1 less "
                 "the agreement with the true groups that simulations predict.%s",
                 view->candidates[order[0]].score < view->candidates[view->chosen_candidate].score
                     ? " A method that finds much the same groups as the best one is preferred if it is exact, or "
                       "models their overlap."
                     : "");
}

mixkde_status page_clustering(job_state *job, report_page *page, const fit_result *result, const mixkde_data *data) {
    SCOPED_POOL(pool);
    legend_entry legend[SERIES_COLOURS];
    const mixkde_result *view = &result->view;
    const bool reshaped = result->scaling.categories || result->scaling.cosine;
    scatter_data scatter = {.y = data->y_columns ? data->y : NULL,
                            .n = labelled_rows(view),
                            .y_stride = data->y_columns,
                            .d = data->x_columns,
                            .groups = view->groups,
                            .labels = view->labels,
                            .x_names = data->x_names,
                            .y_name = data->y_columns ? result->response_names[0] : NULL,
                            .standardize = result->options.standardize && !reshaped,
                            .fitted = reshaped ? &result->scaling : NULL,
                            .x_categories = data->x_categories};
    name_groups(result, legend);
    TRY(rows_to_draw(&pool, result, data, &scatter.dots));
    page_element(page, "h2", "How the groups were found");
    if (view->reason)
        page_element(page, "p", "%s", view->reason);
    gallery_start(page);
    TRY(page_scatter(job, page, &scatter, legend, "covariates", "The covariates, coloured by group."));
    if (view->longest_count)
        TRY(draw_edges(page, view));
    if (view->evidence_count)
        TRY(draw_evidence(page, view));
    gallery_end(page);
    if (view->candidate_count)
        put_candidates(page, result);
    return MIXKDE_OK;
}
