/* The summary of a batch, as CSV. */
#ifndef HOST_REPORT_BATCH_SUMMARY_H
#define HOST_REPORT_BATCH_SUMMARY_H

#include "host/model/result.h"

/* As mixkde_batch_write. */
mixkde_status write_batch(job_state *job, const char *const *inputs, const char *const *folders,
                          const mixkde_result *const *results, const char *const *failures, int32_t count,
                          const char *folder);

#endif
