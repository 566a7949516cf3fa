#include "host/model/screening.h"

#include "host/model/columns.h"
#include "host/model/missing_codes.h"

mixkde_status screen_fitted_rows(job_state *job, memory_pool *pool, const fit_result *result,
                                 const mixkde_data **data) {
    mixkde_data *own;
    double *x;
    if (!*data || !result->screened || !result->classifier.kind || !result->view.labels)
        return MIXKDE_OK;
    ALLOC(pool, own, 1);
    TRY(adopt_data(job, *data, NULL, own));
    TRY(require_fitted_covariates(job, result, own));
    TRY(copy_as_doubles(job, pool, own->rows, own->x_columns, &own->x_matrix, &x));
    for (int64_t i = 0; i < own->rows * own->x_columns; i++)
        x[i] = result->view.labels[i / own->x_columns] < 0 ? NAN : x[i];
    *data = own;
    return MIXKDE_OK;
}

mixkde_status screen_new_rows(job_state *job, memory_pool *pool, const mixkde_model *model, const mixkde_data **data) {
    notice_list notices = {.pool = pool};
    job_state own_job = *job;
    mixkde_data *own;
    value_range *fitted;
    const int32_t *column;
    ALLOC(pool, own, 1);
    TRY(adopt_data(job, *data, NULL, own));
    TRY(find_in_data(job, pool, model, own, &column));
    ALLOC(pool, fitted, own->x_columns);
    for (int32_t k = 0; k < own->x_columns; k++) /* nothing is a code in a column that the model does not read */
        fitted[k] = (value_range){-INFINITY, INFINITY};
    for (int32_t k = 0; k < model->fit.scaling.columns; k++)
        fitted[column ? column[k] : k] = (value_range){model->columns.low[k], model->columns.high[k]};
    add_given_notices(&notices, own);
    own_job.notices = &notices;
    TRY(blank_codes(&own_job, pool, pool, fitted, own));
    own->warning_count = 0;
    own->notices = notices.items;
    own->notice_count = notices.count;
    *data = own;
    return require_whole(&notices);
}
