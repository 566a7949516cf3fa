/* A response in numbers. */
#include "host/report/sections.h"

enum { PAIRED_GROUPS = 6 };

static void put_summaries(const report_page *page, const fit_result *result, int32_t response) {
    const int32_t listed = LESSER(result->view.groups, LISTED_GROUPS);
    char headings[120];
    bool zeros = false;
    for (int32_t g = 0; g < listed; g++)
        zeros |= result_density(&result->view, response, g + 1)->zero_share > 0;
    write_message(headings, sizeof headings, "Group|Values|Mean|S.e.|SD|5%%|25%%|Median|75%%|95%%|%s%sBandwidth%s|Rule",
                  zeros ? "Share at 0|" : "", result->censored ? "Share beyond|" : "",
                  result->options.log ? " of the log" : "");
    table_start(page, headings);
    for (int32_t g = 0; g < listed; g++) {
        const mixkde_density *density = result_density(&result->view, response, g + 1);
        const double for_offset = density->sd > 0 ? fmin(log10(fmax(fabs(density->mean) / density->sd, 1)), 12) : 0;
        const int digits = GREATER(3 + (int)for_offset, 4);
        start_group_row(page, result, g);
        page_element(page, "td", "%lld", (long long)density->size);
        table_number(page, density->mean, digits);
        table_number(page, density->mean_se, 2);
        table_number(page, density->sd, 3);
        for (int q = 0; q < COUNT_OF(density->quantiles); q++)
            table_number(page, density->quantiles[q], digits);
        if (zeros)
            table_number(page, density->zero_share, 3);
        if (result->censored)
            table_number(page, density->beyond, 3);
        table_number(page, density->bandwidth, 4);
        page_element(page, "td", "%s", density->rule ? density->rule : "");
    }
    table_end(page);
}

static void put_interval(const report_page *page, mixkde_interval interval, int digits) {
    page_element(page, "td", isnan(interval.low) ? "%.*g" : "%.*g (%.*g to %.*g)", digits, interval.estimate, digits,
                 interval.low, digits, interval.high);
}

static void put_comparisons(const report_page *page, const fit_result *result, int32_t response) {
    int32_t listed = 0;
    for (int32_t i = 0; i < result->view.comparison_count; i++) {
        const mixkde_comparison *pair = &result->comparisons[i];
        if (pair->response != response || pair->second > PAIRED_GROUPS)
            continue;
        if (listed++ == 0) {
            page_element(page, "h3", "How the groups differ");
            table_start(page, "Groups|Difference of the means|Chance of the larger value|Largest gap between the "
                              "distribution functions");
        }
        table_row(page);
        put_text(page->html, "<th>");
        put_group_name(page, result, pair->second - 1);
        put_text(page->html, " against ");
        put_group_name(page, result, pair->first - 1);
        if (isfinite(pair->horizon))
            put_format(page->html, ", up to time %.5g", pair->horizon);
        put_interval(page, pair->difference, 4);
        put_interval(page, pair->superiority, 2);
        put_interval(page, pair->distance, 2);
    }
    if (!listed)
        return;
    table_end(page);
    page_element(page, "small", "With 95%% intervals, which %s.%s",
                 result->view.includes_clustering_error ? "include the error of finding the groups"
                                                        : "take the groups as known",
                 result->view.groups > PAIRED_GROUPS ? " More pairs are in summary.json." : "");
}

void page_response_tables(const report_page *page, const fit_result *result, int32_t response) {
    put_summaries(page, result, response);
    put_comparisons(page, result, response);
}
