/* The public functions on a table. */
#include "host/api/call.h"
#include "host/api/options.h"
#include "host/io/curves.h"
#include "host/io/events.h"
#include "host/io/table_covariates.h"

static mixkde_status with_notices(const mixkde_table *table, mixkde_status status) {
    return status == MIXKDE_OK ? require_whole(&table->notices) : status;
}

static mixkde_status open_table(job_state *job, const char *path, const mixkde_format *format, mixkde_table **opened) {
    mixkde_table *table;
    if (!path)
        return REFUSE(job, "a table needs a path");
    TRY(job_stage(job, "reading the table"));
    ALLOC_WITH(table, pool_new_owner(sizeof *table));
    table->options = job->options;
    mixkde_status status = source_open(job, &table->pool, path, &table->source);
    if (status == MIXKDE_OK)
        status = with_notices(table, table_parse(job, table, format));
    if (status == MIXKDE_OK)
        *opened = table;
    else
        mixkde_table_free(table);
    return status;
}

mixkde_status mixkde_table_open(const char *path, const mixkde_format *format, const mixkde_options *options,
                                mixkde_table **table, mixkde_error *error) {
    mixkde_options on_cpu;
    *table = NULL;
    TRY(adopt_for_cpu(&on_cpu, options, error));
    RETURN_JOB(job, &on_cpu, error, open_table(&job, path, format, table));
}

void mixkde_table_free(mixkde_table *table) {
    if (!table)
        return;
    source_close(&table->source);
    pool_release(&table->pool);
}

int64_t mixkde_table_rows(const mixkde_table *table) {
    return table->rows;
}

const char *mixkde_table_detected(mixkde_table *table) {
    return describe_table(table);
}

const mixkde_notice *mixkde_table_notices(const mixkde_table *table, int32_t *count) {
    *count = table->notices.count;
    return table->notices.items;
}

const char *const *mixkde_table_warnings(mixkde_table *table, int32_t *count) {
    *count = list_warnings(table->notices.items, table->notices.count, table->notices.texts);
    return table->notices.texts;
}

static mixkde_status listed_numbers(job_state *job, mixkde_table *table, const char *list, mixkde_columns *columns) {
    SCOPED_POOL(pool);
    column_choice choice;
    TRY(choose_columns(job, &pool, &table->columns, list, &choice));
    return table_numbers(job, table, &choice, columns);
}

mixkde_status mixkde_table_numbers(mixkde_table *table, const char *list, mixkde_columns *columns,
                                   mixkde_error *error) {
    RETURN_JOB(job, &table->options, error, with_notices(table, listed_numbers(&job, table, list, columns)));
}

mixkde_status mixkde_table_covariates(mixkde_table *table, const char *list, const char *categorical, mixkde_data *data,
                                      mixkde_error *error) {
    RETURN_JOB(job, &table->options, error,
               with_notices(table, listed_covariates(&job, table, list, categorical, data)));
}

mixkde_status mixkde_table_events(mixkde_table *table, const char *list, mixkde_columns *events, mixkde_error *error) {
    RETURN_JOB(job, &table->options, error, with_notices(table, table_events(&job, table, list, events)));
}

mixkde_status mixkde_table_labels(mixkde_table *table, const char *column, const int32_t **codes,
                                  const char *const **names, mixkde_error *error) {
    RETURN_JOB(job, &table->options, error, with_notices(table, table_labels(&job, table, column, codes, names)));
}

mixkde_status mixkde_curves(mixkde_table *table, const char *readings, int32_t window_first, int32_t window_last,
                            const char *path, int64_t *zero_cells, int64_t *missing_cells, mixkde_error *error) {
    RETURN_JOB(job, &table->options, error,
               with_notices(table, write_curves(&job, table, readings, window_first, window_last, path, zero_cells,
                                                missing_cells)));
}
