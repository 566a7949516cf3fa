#include "host/report/fit_report.h"

#include "host/cluster/cluster.h"
#include "host/report/sections.h"

#include <string.h>

enum { RESPONSES_FOR_OVERVIEW = 4, RESPONSES_IN_ORDER = 8, LEADING_RESPONSES = 6, DRAWN_RESPONSES = 24 };

static void put_overview(const report_page *page, const fit_result *result, const mixkde_data *data,
                         const mixkde_origin *origin) {
    const mixkde_result *view = &result->view;
    char how[1300] = "", covariates[1000] = "";
    for (int32_t k = 0; data->x_names && data->x_columns <= 6 && k < data->x_columns; k++)
        write_message(covariates + strlen(covariates), sizeof covariates - strlen(covariates), "%s%s",
                      k == 0                    ? ""
                      : k + 1 < data->x_columns ? ", "
                                                : " and ",
                      shortened(data->x_names[k], 40).text);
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
    page_element(page, "p", "%lld rows in %d group%s%s.", (long long)view->n, view->groups,
                 view->groups == 1 ? "" : "s", is_labelled(result) ? ", as labelled" : how);
    if (view->reason && !result->classifier.kind)
        page_element(page, "p", "%s", view->reason);
    if (view->estimator_reason || result->weighted)
        page_element(page, "p", "%s%s", result->weighted ? "The rows count by their sampling weights. " : "",
                     view->estimator_reason ? view->estimator_reason : "");
    if (result->counted)
        page_element(page, "p", "Each line of the table stands for as many rows as its count.");
    if (view->rows_dropped)
        page_element(page, "p", "%lld more row%s dropped for a missing %s.", (long long)view->rows_dropped,
                     view->rows_dropped == 1 ? " was" : "s were", is_labelled(result) ? "label" : "covariate");
    if (view->digest_count)
        put_format(page->html, "<p><a href=\"#warnings\"><b>%d warning%s</b></a> on these results.</p>\n",
                   view->digest_count, view->digest_count == 1 ? "" : "s");
    if (origin->detected)
        page_element(page, "small", "Read as: %s.", origin->detected);
}

static void put_notices(const report_page *page, const mixkde_result *view) {
    put_text(page->html, "<div id=\"warnings\">");
    for (int32_t i = 0; i < view->digest_count; i++)
        page_element(page, "aside", "%s", view->digest[i]);
    for (int32_t i = 0; i < view->merged_count; i++)
        if (view->merged[i].severity == MIXKDE_SEVERITY_NOTE)
            page_element(page, "small", "Note: %s", view->merged[i].text);
    put_text(page->html, "</div>\n");
}

static mixkde_status put_response(report_page *page, const fit_result *result, const mixkde_data *data,
                                  int32_t response) {
    put_format(page->html, "<section id=\"y%d\">", response + 1);
    page_element(page, "h2", "%.200s", result->response_names[response]);
    gallery_start(page);
    TRY(page_densities(page, result, data, response));
    gallery_end(page);
    page_response_tables(page, result, response);
    put_text(page->html, "</section>\n");
    return MIXKDE_OK;
}

/* Where some may find no room, those that part the groups most come before the first ones. */
static mixkde_status put_responses(report_page *page, const fit_result *result, const mixkde_data *data) {
    SCOPED_POOL(pool);
    const int32_t count = result->view.responses, leading = count > RESPONSES_IN_ORDER ? LEADING_RESPONSES : 0;
    int32_t left = count;
    ranked_response *ranked;
    bool *drawn;
    ALLOC(&pool, ranked, count);
    ALLOC_ZEROED(&pool, drawn, count);
    rank_responses(result, ranked);
    if (count >= RESPONSES_FOR_OVERVIEW)
        TRY(page_response_overview(page, result, data, ranked));
    for (int32_t i = 0; i < leading + LESSER(count, DRAWN_RESPONSES) && page_has_room(page); i++) {
        const int32_t response = i < leading ? ranked[i].response : i - leading;
        if (drawn[response])
            continue;
        TRY(put_response(page, result, data, response));
        drawn[response] = true;
        left--;
    }
    for (int32_t i = 0; i < LESSER(count, LISTED_RESPONSES); i++)
        if (!drawn[ranked[i].response])
            put_format(page->html, "<span id=\"y%d\"></span>", ranked[i].response + 1);
    if (left)
        page_element(page, "p", "%d more responses are in densities.csv and summary.json.", left);
    return MIXKDE_OK;
}

mixkde_status write_fit_report(job_state *job, const fit_result *result, const mixkde_data *data,
                               const mixkde_origin *origin, const char *folder, output_set *outputs) {
    const mixkde_result *view = &result->view;
    const char *slash = origin->input ? strrchr(origin->input, '/') : NULL;
    report_page page;
    char title[300];
    write_message(title, sizeof title, "%s in %.200s",
                  !view->responses   ? "Groups"
                  : view->groups > 1 ? "Groups and their densities"
                                     : "Densities",
                  slash           ? slash + 1
                  : origin->input ? origin->input
                                  : "the data");
    TRY(page_start(&page, outputs, folder, title));
    put_overview(&page, result, data, origin);
    page_groups(&page, result);
    put_notices(&page, view);
    if (view->profile_count)
        page_profile(&page, result);
    if (!isnan(view->misclassification))
        page_truth(&page, result);
    if (view->responses)
        TRY(put_responses(&page, result, data));
    if (result->classifier.kind)
        TRY(page_clustering(job, &page, result, data));
    page_end(&page, origin->command);
    return MIXKDE_OK;
}
