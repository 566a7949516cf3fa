/* What the groups are: their weights, their covariates, and how they meet the true groups. */
#include "host/report/sections.h"

enum { LISTED_COVARIATES = 15, PROFILE_COLUMNS = 24, LISTED_TRUTHS = 30 };

static void put_swatch(const report_page *page, int series) {
    put_format(page->html, "<i style=\"background:%s\"></i>", series_colour(series));
}

void put_group_name(const report_page *page, const fit_result *result, int32_t g) {
    put_format(page->html, "%d", g + 1);
    if (result->groups[g].label)
        page_element(page, "span", ": %s", shortened(result->groups[g].label, 32).text);
}

void put_group_heading(const report_page *page, const fit_result *result, int32_t g) {
    put_text(page->html, "<th>");
    put_swatch(page, g);
    put_group_name(page, result, g);
}

void start_group_row(const report_page *page, const fit_result *result, int32_t g) {
    table_row(page);
    put_group_heading(page, result, g);
}

static void start_unassigned_row(const report_page *page) {
    put_text(page->html, "<tr><th>");
    put_swatch(page, SERIES_MUTED);
    put_text(page->html, "unassigned");
}

void name_groups(const fit_result *result, legend_entry *legend) {
    for (int g = 0; g < LESSER(result->view.groups, SERIES_COLOURS); g++) {
        legend[g].series = g;
        if (result->groups[g].label)
            write_message(legend[g].text, sizeof legend[g].text, "%d: %s", g + 1,
                          shortened(result->groups[g].label, 24).text);
        else
            write_message(legend[g].text, sizeof legend[g].text, "%s%d", result->view.groups > 4 ? "" : "group ",
                          g + 1);
    }
}

static void explain_groups(const report_page *page, const fit_result *result, bool resampled, bool has_certainty) {
    if (result->view.groups < 2 || is_labelled(result))
        return;
    page_element(page, "small", "%s%s",
                 resampled ? "Stability is how well a group comes back when the rows are resampled, from 0 to 1. " : "",
                 has_certainty ? "Certainty is the mean probability that a group's rows belong to it, and the share "
                                 "below 0.8 is in doubt. Both are too sure where the model fits badly."
                               : "The method gives no probabilities, so each row counts as sure of its group.");
}

void page_groups(const report_page *page, const fit_result *result) {
    const mixkde_result *view = &result->view;
    const int32_t listed = LESSER(view->groups, LISTED_GROUPS);
    const bool resampled = !isnan(result->groups[0].stability);
    bool has_certainty = false;
    char headings[80];
    for (int32_t g = 0; g < listed; g++)
        has_certainty |= !isnan(result->groups[g].certainty);
    write_message(headings, sizeof headings, "Group|Rows|Weight|S.e.%s%s", resampled ? "|Stability" : "",
                  has_certainty ? "|Certainty|In doubt" : "");
    table_start(page, headings);
    for (int32_t g = 0; g < listed; g++) {
        const mixkde_group *group = &result->groups[g];
        start_group_row(page, result, g);
        page_element(page, "td", "%lld", (long long)group->size);
        table_number(page, group->weight, 3);
        table_number(page, group->weight_se, 2);
        if (resampled)
            table_share(page, group->stability);
        if (has_certainty) {
            table_share(page, group->certainty);
            table_share(page, group->doubtful);
        }
    }
    if (view->unassigned) {
        double left = 1;
        for (int32_t g = 0; g < view->groups; g++)
            left -= result->groups[g].weight;
        start_unassigned_row(page);
        page_element(page, "td", "%lld", (long long)view->unassigned);
        table_number(page, fmax(left, 0), 3);
        for (int column = 0; column <= resampled + 2 * has_certainty; column++)
            table_share(page, NAN);
    }
    table_end(page);
    explain_groups(page, result, resampled, has_certainty);
    if (view->groups > listed)
        page_element(page, "p", "These are the %d largest groups; summary.json lists all.", listed);
}

/* Entry 0 is that of all groups together. */
static void put_typical(const report_page *page, const mixkde_profile *profile, int32_t entry) {
    if (profile->mean) {
        table_mean(page, profile->mean[entry], profile->sd[0],
                   (profile->mean[entry] - profile->mean[0]) / profile->sd[0] / 2);
        return;
    }
    const int32_t category = profile->commonest[entry];
    const double share = profile->shares[(int64_t)entry * profile->category_count + category];
    page_element(page, "td", isnan(share) ? "\xE2\x80\x93" : "%s %.0f%%",
                 shortened(profile->categories[category], 20).text, 100 * share);
}

void page_profile(const report_page *page, const fit_result *result) {
    const int32_t groups = LESSER(result->profiles[0].groups, PROFILE_COLUMNS),
                  listed = LESSER(result->view.profile_count, LISTED_COVARIATES);
    page_element(page, "h2", "What the groups are");
    put_text(page->html, "<ul>");
    for (int32_t g = 0; g < groups; g++) {
        put_text(page->html, "<li>");
        put_swatch(page, g);
        put_text(page->html, "<b>Group ");
        put_group_name(page, result, g);
        put_text(page->html, "</b> ");
        page_element(page, "span", "(%.3g%%): %s.", 100 * result->groups[g].weight, result->groups[g].traits);
    }
    put_text(page->html, "</ul>\n");
    table_head(page, "Covariate");
    for (int32_t g = 0; g < groups; g++)
        put_group_heading(page, result, g);
    put_text(page->html, "<th>All<th>Separation");
    table_body(page);
    for (const mixkde_profile *profile = result->profiles; profile < result->profiles + listed; profile++) {
        table_row(page);
        page_element(page, "th", "%.200s", profile->name);
        for (int32_t entry = 1; entry <= groups + 1; entry++)
            put_typical(page, profile, entry <= groups ? entry : 0);
        table_share(page, profile->separation);
    }
    table_end(page);
    page_element(
        page, "small",
        "Each group's mean, orange above that of all and blue below, or its commonest category. Separation "
        "is the share of a covariate's variance that lies between the groups.%s",
        listed < result->view.profile_count || groups < result->profiles[0].groups ? " More is in summary.json." : "");
}

static void put_truth_row(const report_page *page, const mixkde_result *view, int64_t label, int32_t columns) {
    const int64_t *counts = view->truth_table + label * view->truth_count;
    int64_t total = 0;
    for (int32_t code = 0; code < view->truth_count; code++)
        total += counts[code];
    for (int32_t code = 0; code < columns; code++)
        table_shaded_number(page, (double)counts[code], 1, -(double)counts[code] / (double)GREATER(total, 1));
}

void page_truth(const report_page *page, const fit_result *result) {
    const mixkde_result *view = &result->view;
    const int32_t columns = LESSER(view->truth_count, LISTED_TRUTHS);
    page_element(page, "h2", "Against the true groups");
    page_element(page, "p", "Of the rows that have a true group, %.2f%% are misclassified or unassigned.%s",
                 100 * view->misclassification,
                 result->weighted ? " Here each row counts once, whatever its weight." : "");
    if (!columns)
        return;
    table_head(page, "Group");
    for (int32_t code = 0; code < columns; code++)
        page_element(page, "th", "%s", shortened(view->truth_names[code], 40).text);
    table_body(page);
    for (int32_t g = 0; g < LESSER(view->groups, LISTED_GROUPS); g++) {
        start_group_row(page, result, g);
        put_truth_row(page, view, g + 1, columns);
    }
    if (view->unassigned) {
        start_unassigned_row(page);
        put_truth_row(page, view, 0, columns);
    }
    table_end(page);
    if (columns < view->truth_count || view->groups > LISTED_GROUPS)
        page_element(page, "small", "The whole table is in summary.json.");
}
