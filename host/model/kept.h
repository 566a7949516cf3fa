/* Frees a result from the data that it was fitted to. */
#ifndef HOST_MODEL_KEPT_H
#define HOST_MODEL_KEPT_H

#include "host/model/result.h"

mixkde_status keep_data(job_state *job, const mixkde_data *given, fit_result *result);

/* Those that the result has kept, or else drawn from the data into `pool`. */
mixkde_status rows_to_draw(memory_pool *pool, const fit_result *result, const mixkde_data *data, drawn_rows *dots);

/* The result's kept data. Loading needs its summary and its labels. */
mixkde_status store_kept(binary_stream *stream, const fit_result *result, kept_data *kept);

#endif
