/* Censored times, as a survival curve needs them. */
#ifndef HOST_MODEL_TIMES_H
#define HOST_MODEL_TIMES_H

#include "host/base/job.h"

/* Ties the times that differ only by round-off, as differences of dates or ages do, and refuses a negative one unless
 * the options' bounds allow for it. NaN is no time. */
mixkde_status settle_times(job_state *job, const char *name, int64_t rows, double *times);

#endif
