/* The parts of a fit's report. */
#ifndef HOST_REPORT_SECTIONS_H
#define HOST_REPORT_SECTIONS_H

#include "host/report/page.h"
#include "host/report/response_view.h"

enum { LISTED_GROUPS = 50, LISTED_RESPONSES = 60 };

/* Its number and label. */
void put_group_name(const report_page *page, const fit_result *result, int32_t g);
/* A heading cell with its colour too. */
void put_group_heading(const report_page *page, const fit_result *result, int32_t g);
void start_group_row(const report_page *page, const fit_result *result, int32_t g);
/* `legend` gets up to SERIES_COLOURS entries. */
void name_groups(const fit_result *result, legend_entry *legend);

void page_groups(const report_page *page, const fit_result *result);
void page_profile(const report_page *page, const fit_result *result);
void page_truth(const report_page *page, const fit_result *result);

typedef struct ranked_response {
    int32_t response;
    const mixkde_comparison *widest; /* NULL if no two groups have values */
    double excess;                   /* of its gap, over chance */
} ranked_response;

/* All the responses, those that part the groups most first. */
void rank_responses(const fit_result *result, ranked_response *ranked);
/* A line for each, which links to the anchor y1, y2, ... */
mixkde_status page_response_overview(const report_page *page, const fit_result *result, const mixkde_data *data,
                                     const ranked_response *ranked);
/* One response's densities by group, and their mixture over a histogram. */
mixkde_status page_densities(report_page *page, const fit_result *result, const mixkde_data *data, int32_t response);
/* Each group's summary of a response, and the comparisons between them. */
void page_response_tables(const report_page *page, const fit_result *result, int32_t response);

mixkde_status page_clustering(job_state *job, report_page *page, const fit_result *result, const mixkde_data *data);

#endif
