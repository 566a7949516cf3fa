/* A whole result as bytes, as Python's pickles and R's saved objects hold it. docs/models.md gives the format. */
#ifndef HOST_MODEL_PACKED_H
#define HOST_MODEL_PACKED_H

#include "host/model/result.h"

mixkde_status put_result(job_state *job, const fit_result *result, text_sink *sink);
/* `result` is zeroed. */
mixkde_status parse_result(job_state *job, text_span bytes, fit_result *result);

#endif
