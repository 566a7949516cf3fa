#include "host/report/fit_report.h"

#include "host/cluster/cluster.h"
#include "host/model/kept.h"

#include <string.h>

enum { DRAWN_RESPONSES = 24 };

static void put_overview(const report_page *page, const fit_result *result, const mixkde_data *data,
                         const mixkde_origin *origin) {
    const mixkde_result *view = &result->view;
    char how[700] = "", covariates[500] = "";
    for (int32_t k = 0; data->x_names && data->x_columns <= 6 && k < data->x_columns; k++)
        write_message(covariates + strlen(covariates), sizeof covariates - strlen(covariates), "%s%.70s",
                      k == 0                    ? ""
                      : k + 1 < data->x_columns ? ", "
                                                : " and ",
                      data->x_names[k]);
    if (!covariates[0])
        write_message(covariates, sizeof covariates, "%d covariate%s", data->x_columns,
                      data->x_columns == 1 ? "" : "s");
    const cluster_method *method = method_named(view->method);
    if (method)
        write_message(how, sizeof how, ", by %s on %s%s%s%s",
                      describe_method(result->clustering.method, result->clustering.is_cut || result->options.refine),
                      covariates, result->scaling.cosine ? ", each row at length 1" : "",
                      result->options.standardize ? ", standardized" : "",
                      result->options.refine ? ", then refined using the responses" : "");
    page_element(page, "p", "%lld rows in %d group%s%s. %s", (long long)view->n, view->groups,
                 view->groups == 1 ? "" : "s", is_labelled(result) ? ", as labelled" : how,
                 view->reason ? view->reason : "");
    if (view->estimator_reason || result->weighted)
        page_element(page, "p", "%s%s", result->weighted ? "The rows count by their sampling weights. " : "",
                     view->estimator_reason ? view->estimator_reason : "");
    if (view->rows_dropped)
        page_element(page, "p", "%lld more row%s dropped for a missing %s.", (long long)view->rows_dropped,
                     view->rows_dropped == 1 ? " was" : "s were", is_labelled(result) ? "label" : "covariate");
    if (!isnan(view->misclassification))
        page_element(page, "p", "Against the true groups, %.2f%% of the rows are misclassified or unassigned.",
                     100 * view->misclassification);
    if (origin->detected)
        page_element(page, "small", "Read as: %s.", origin->detected);
    for (int32_t i = 0; i < view->warning_count; i++)
        page_element(page, "aside", "%s", view->warnings[i]);
}

void start_group_row(const report_page *page, const fit_result *result, int32_t g) {
    table_row(page);
    put_format(page->html, "<th><i style=\"background:%s\"></i>%d", series_colour(g), g + 1);
    if (result->groups[g].label)
        page_element(page, "span", ": %.40s", result->groups[g].label);
}

static void put_groups(const report_page *page, const fit_result *result) {
    const mixkde_result *view = &result->view;
    const bool resampled = !isnan(result->groups[0].stability);
    table_start(page, resampled ? "Group|Rows|Weight|S.e.|Stability" : "Group|Rows|Weight|S.e.");
    for (int32_t g = 0; g < LESSER(view->groups, LISTED_GROUPS); g++) {
        start_group_row(page, result, g);
        page_element(page, "td", "%lld", (long long)result->groups[g].size);
        table_number(page, result->groups[g].weight, 3);
        table_number(page, result->groups[g].weight_se, 2);
        if (resampled)
            table_number(page, result->groups[g].stability, 2);
    }
    if (view->unassigned) {
        put_format(page->html, "<tr><th><i style=\"background:%s\"></i>unassigned<td>%lld", series_colour(SERIES_MUTED),
                   (long long)view->unassigned);
        double left = 1;
        for (int32_t g = 0; g < view->groups; g++)
            left -= result->groups[g].weight;
        table_number(page, fmax(left, 0), 3);
        for (int column = 0; column <= resampled; column++)
            table_number(page, NAN, 0);
    }
    table_end(page);
    if (view->groups > LISTED_GROUPS)
        page_element(page, "p", "These are the %d largest groups; summary.json lists all.", LISTED_GROUPS);
}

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

static mixkde_status put_clustering(job_state *job, report_page *page, const fit_result *result,
                                    const mixkde_data *data, const legend_entry *legend) {
    SCOPED_POOL(pool);
    const mixkde_result *view = &result->view;
    const bool reshaped = result->scaling.categories || result->scaling.cosine;
    scatter_data scatter = {.y = data->y_columns ? data->y : NULL,
                            .n = view->n,
                            .y_stride = data->y_columns,
                            .d = data->x_columns,
                            .groups = view->groups,
                            .labels = view->labels,
                            .x_names = data->x_names,
                            .y_name = data->y_columns ? result->response_names[0] : NULL,
                            .standardize = result->options.standardize && !reshaped,
                            .fitted = reshaped ? &result->scaling : NULL,
                            .x_categories = data->x_categories};
    TRY(rows_to_draw(&pool, result, data, &scatter.dots));
    page_element(page, "h2", "Clustering");
    gallery_start(page);
    TRY(page_scatter(job, page, &scatter, legend, "covariates", "The covariates, coloured by group."));
    if (view->longest_count)
        TRY(draw_edges(page, view));
    if (view->evidence_count)
        TRY(draw_evidence(page, view));
    gallery_end(page);
    if (view->candidate_count == 0)
        return MIXKDE_OK;
    table_start(page, "Method weighed|Score (lower is better)");
    for (int32_t i = 0; i < view->candidate_count; i++) {
        table_row(page);
        page_element(page, "th", "%s", view->candidates[i].method);
        table_number(page, view->candidates[i].score, 2);
    }
    table_end(page);
    return MIXKDE_OK;
}

static void name_groups(const fit_result *result, legend_entry *legend) {
    for (int g = 0; g < LESSER(result->view.groups, SERIES_COLOURS); g++) {
        legend[g].series = g;
        if (result->groups[g].label)
            write_message(legend[g].text, sizeof legend[g].text, "%s", result->groups[g].label);
        else
            write_message(legend[g].text, sizeof legend[g].text, "%s%d", result->view.groups > 4 ? "" : "group ",
                          g + 1);
    }
}

mixkde_status write_fit_report(job_state *job, const fit_result *result, const mixkde_data *data,
                               const mixkde_origin *origin, const char *folder, output_set *outputs) {
    const mixkde_result *view = &result->view;
    const char *slash = origin->input ? strrchr(origin->input, '/') : NULL;
    legend_entry legend[SERIES_COLOURS + 1];
    report_page page;
    char title[300];
    write_message(title, sizeof title, "%s in %.200s",
                  !view->responses   ? "Groups"
                  : view->groups > 1 ? "Groups and their densities"
                                     : "Densities",
                  slash           ? slash + 1
                  : origin->input ? origin->input
                                  : "the data");
    name_groups(result, legend);
    TRY(page_start(&page, outputs, folder, title));
    put_overview(&page, result, data, origin);
    put_groups(&page, result);
    int32_t response = 0;
    for (; response < LESSER(view->responses, DRAWN_RESPONSES) && page_has_room(&page); response++) {
        page_element(&page, "h2", "%.200s", result->response_names[response]);
        gallery_start(&page);
        TRY(page_densities(&page, result, data, response, legend));
        gallery_end(&page);
        page_response_tables(&page, result, response);
    }
    if (response < view->responses)
        page_element(&page, "p", "%d more responses are in densities.csv and summary.json.",
                     view->responses - response);
    if (result->classifier.kind)
        TRY(put_clustering(job, &page, result, data, legend));
    page_end(&page, origin->command);
    return MIXKDE_OK;
}
