/* The parts of a fit's report. */
#ifndef HOST_REPORT_SECTIONS_H
#define HOST_REPORT_SECTIONS_H

#include "host/report/page.h"
#include "host/report/response_view.h"

enum { LISTED_GROUPS = 50, DRAWN_RESPONSES = 24 };

/* A heading cell with the group's colour, number and label. */
void put_group_heading(const report_page *page, const fit_result *result, int32_t g);
void start_group_row(const report_page *page, const fit_result *result, int32_t g);
/* `legend` gets up to SERIES_COLOURS entries. */
void name_groups(const fit_result *result, legend_entry *legend);

void page_groups(const report_page *page, const fit_result *result);
void page_profile(const report_page *page, const fit_result *result);
void page_truth(const report_page *page, const fit_result *result);

/* A line for each response, those that part the groups most first. */
mixkde_status page_response_overview(const report_page *page, const fit_result *result, const mixkde_data *data);
/* One response's densities by group, and their mixture over a histogram. */
mixkde_status page_densities(report_page *page, const fit_result *result, const mixkde_data *data, int32_t response);
/* Each group's summary of a response, and the comparisons between them. */
void page_response_tables(const report_page *page, const fit_result *result, int32_t response);

mixkde_status page_clustering(job_state *job, report_page *page, const fit_result *result, const mixkde_data *data);

#endif
