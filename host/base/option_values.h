/* Numbers and names from the text of an option. The messages name `option`; without a `job` there are none. */
#ifndef HOST_BASE_OPTION_VALUES_H
#define HOST_BASE_OPTION_VALUES_H

#include "host/base/job.h"

/* A finite number, and a whole one in [least, most]. */
mixkde_status option_number(text_span text, const char *option, double *value, const job_state *job);
mixkde_status option_whole(text_span text, const char *option, int64_t least, int64_t most, int64_t *value,
                           const job_state *job);
/* Finds `word` among `names`, or fails with the list of them. */
mixkde_status choose_name(text_span word, const char *const *names, int32_t count, const char *option, int32_t *index,
                          const job_state *job);

#endif
