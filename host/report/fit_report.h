/* The report of a fit. */
#ifndef HOST_REPORT_FIT_REPORT_H
#define HOST_REPORT_FIT_REPORT_H

#include "host/model/result.h"
#include "host/report/page.h"

mixkde_status write_fit_report(job_state *job, const fit_result *result, const mixkde_data *data,
                               const mixkde_origin *origin, const char *folder, output_set *outputs);

/* One response's densities by group, and their mixture over a histogram. `legend` has room for one entry more. */
mixkde_status page_densities(report_page *page, const fit_result *result, const mixkde_data *data, int32_t response,
                             legend_entry *legend);

enum { LISTED_GROUPS = 50 };

void start_group_row(const report_page *page, const fit_result *result, int32_t g);
/* Each group's summary of a response, and the comparisons between them. */
void page_response_tables(const report_page *page, const fit_result *result, int32_t response);

#endif
