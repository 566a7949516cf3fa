/** @file A fitted model: it gives groups to new rows, and can be saved. It never changes, so threads may share it. */
#ifndef MIXKDE_MODEL_H
#define MIXKDE_MODEL_H

#include <mixkde/fit.h>
#include <mixkde/table.h>

typedef struct mixkde_model mixkde_model;

/** Owned by the model. Later versions add fields at the end. */
typedef struct mixkde_model_info {
    const mixkde_result *result; /**< the fit's groups and densities, without its labels; do not trim or free it */
    int32_t x_columns;
    int32_t x_by_position; /**< nonzero if the fit had no names for its covariates */
    const char *const *x_names, *const *y_names;
    int64_t rows_held;                      /**< how many rows of the covariates it contains */
    const char *const *const *x_categories; /**< as in mixkde_data */
} mixkde_model_info;

/** From a fit whose groups came from covariates, and the data that it was fitted to. It keeps neither. After
 * mixkde_result_keep, `data` needs only the covariates, and is NULL unless `model_needs_rows`. Of `options`, here and
 * below, only the back end, the threads and the progress callback count.
 *  @param[out] model  freed with mixkde_model_free; NULL on failure. */
MIXKDE_API mixkde_status mixkde_model_create(const mixkde_result *result, const mixkde_data *data,
                                             const mixkde_options *options, mixkde_model **model, mixkde_error *error);

MIXKDE_API const mixkde_model_info *mixkde_model_describe(const mixkde_model *model);

/** The file takes its name only when it is complete. It replaces only a saved model or an empty file. */
MIXKDE_API mixkde_status mixkde_model_save(const mixkde_model *model, const char *path, const mixkde_options *options,
                                           mixkde_error *error);

/** @return MIXKDE_ERR_INPUT for a file that is damaged, is no model, or needs a later version. */
MIXKDE_API mixkde_status mixkde_model_load(const char *path, const mixkde_options *options, mixkde_model **model,
                                           mixkde_error *error);

/** The same in memory. The bytes are those of the file, and are freed with mixkde_bytes_free. */
MIXKDE_API mixkde_status mixkde_model_pack(const mixkde_model *model, mixkde_bytes **bytes, mixkde_error *error);
MIXKDE_API mixkde_status mixkde_model_unpack(const void *bytes, size_t size, mixkde_model **model, mixkde_error *error);

/** As mixkde_table_covariates, for mixkde_predict. `list` has the covariates in the model's order. With NULL they are
 *  found by name, or by position where the fit had no names. */
MIXKDE_API mixkde_status mixkde_model_read(const mixkde_model *model, mixkde_table *table, const char *list,
                                           mixkde_data *data, mixkde_error *error);

/** Gives each row of `data->x` a group. Where the model and the data both have names, the covariates are found by name,
 *  and other columns are ignored; otherwise they are taken in order. `truth` and `options->memberships` work as in a
 * fit.
 *  @param[out] result  has labels and the groups' sizes and weights among these rows, and no densities. It is for
 *  mixkde_result_write, and is freed with mixkde_result_free. */
MIXKDE_API mixkde_status mixkde_predict(const mixkde_model *model, const mixkde_data *data,
                                        const mixkde_options *options, mixkde_result **result, mixkde_error *error);

MIXKDE_API void mixkde_model_free(mixkde_model *model);

#endif
