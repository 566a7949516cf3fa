/* A result's notices: those that came with the data, their merging for a reader, and their stored form. */
#ifndef HOST_MODEL_RESULT_NOTICES_H
#define HOST_MODEL_RESULT_NOTICES_H

#include "host/base/job.h"
#include "host/io/binary.h"

#include <mixkde/fit.h>

mixkde_status check_given_notices(job_state *job, const mixkde_data *data);
void add_given_notices(notice_list *list, const mixkde_data *data);

/* Sets the view's `notices`, `merged`, `warnings` and `digest`, in the list's pool. */
mixkde_status publish_notices(const notice_list *list, mixkde_result *view);

/* Loading also publishes them. */
mixkde_status store_notices(binary_stream *stream, notice_list *list, mixkde_result *view);

#endif
