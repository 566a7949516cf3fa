/* The report of an experiment. */
#ifndef HOST_REPORT_EXPERIMENT_REPORT_H
#define HOST_REPORT_EXPERIMENT_REPORT_H

#include "host/experiment/scores.h"
#include "host/report/page.h"

mixkde_status write_experiment_report(job_state *job, const experiment_record *record, const theory_checks *checks,
                                      const char *command, const char *folder, output_set *outputs);

/* One setting's L1 errors as box plots, and against the oracle's. */
mixkde_status page_boxes(job_state *job, report_page *page, const experiment_record *record, int32_t setting);
mixkde_status page_against_oracle(report_page *page, const experiment_record *record, int32_t setting);
/* The mean L1 error, or seconds, against n over the settings first .. end. */
mixkde_status page_against_n(report_page *page, const experiment_record *record, int32_t first, int32_t end,
                             bool seconds);
mixkde_status page_sample(job_state *job, report_page *page, const experiment_plan *plan, int32_t setting);

#endif
