/* Finds a model's covariates among new columns, and checks that they look like the fitted ones. */
#ifndef HOST_MODEL_COLUMNS_H
#define HOST_MODEL_COLUMNS_H

#include "host/io/table.h"
#include "host/model/model.h"

/* From the data that were fitted, without their dropped rows. */
mixkde_status describe_columns(memory_pool *pool, const mixkde_data *data, const int32_t *labels,
                               model_columns *columns);

mixkde_status store_columns(binary_stream *stream, int32_t count, model_columns *columns);
mixkde_status copy_columns(memory_pool *pool, int32_t count, const model_columns *columns, model_columns *copy);

/* Where each covariate lies in a row of the data; NULL if they are in order and there are no others. */
mixkde_status find_in_data(job_state *job, memory_pool *pool, const mixkde_model *model, const mixkde_data *data,
                           const int32_t **column);
mixkde_status find_in_table(job_state *job, memory_pool *pool, const mixkde_model *model, mixkde_table *table,
                            column_choice *choice);

/* Other units, or columns in another order, show as values well outside the fitted range. */
void warn_of_ranges(const job_state *job, const mixkde_model *model, const mixkde_data *data, const int32_t *column);

#endif
