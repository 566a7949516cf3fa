/* A model as bytes. docs/models.md gives the format. */
#ifndef HOST_MODEL_STORED_H
#define HOST_MODEL_STORED_H

#include "host/io/output/ownership.h"
#include "host/model/model.h"

extern const lone_kind MODEL_KIND;

mixkde_status put_model(const mixkde_model *model, text_sink *sink);

/* `model` is zeroed. `name` is for messages. */
mixkde_status parse_model(job_state *job, text_span bytes, const char *name, mixkde_model *model);

/* The part of a result that a model keeps: its summary, its groups and its densities. A packed result starts with it
 * too, so a change here needs a new format of both. */
mixkde_status store_summary(binary_stream *stream, fit_result *result);
mixkde_status copy_summary(const fit_result *result, fit_result *copy);

/* Fills model->info from the rest. */
void publish_model(mixkde_model *model);

#endif
