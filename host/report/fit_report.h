/* The report of a fit. */
#ifndef HOST_REPORT_FIT_REPORT_H
#define HOST_REPORT_FIT_REPORT_H

#include "host/io/output/outputs.h"
#include "host/model/result.h"

mixkde_status write_fit_report(job_state *job, const fit_result *result, const mixkde_data *data,
                               const mixkde_origin *origin, const char *folder, output_set *outputs);

#endif
