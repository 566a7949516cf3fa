#include "host/io/events.h"

/* A number also matches the label that a data set gives it. */
static bool is_listed(const mixkde_table *table, int32_t column, const missing_marks *listed, const char *name) {
    bool found = marks_name(listed, name);
    for (int32_t i = 0; i < listed->text_count; i++)
        found |= span_equals_folded(listed->texts[i], name);
    for (int32_t i = 0; i < listed->value_count && table->input.label_count; i++)
        found |= label_of_value(&table->input, column, listed->values[i]) == name;
    return found;
}

static mixkde_status refuse_values(job_state *job, const char *title, const char *values, const char *const *names,
                                   int32_t count) {
    enum { LISTED = 8 };
    char seen[LISTED * 44] = "";
    for (int32_t code = 0; code < LESSER(count, LISTED); code++)
        append_message(seen, sizeof seen, ", ", "%.40s", names[code]);
    return REFUSE(job, "--event takes '%.80s' for an event, which column %.80s never is; its values are %s%s", values,
                  title, count ? seen : "all missing", count > LISTED ? ", ..." : "");
}

/* `events` has a place for each row, `stride` apart. */
static mixkde_status read_coded(job_state *job, mixkde_table *table, int32_t column, const char *title,
                                const char *values, double *events, int64_t stride) {
    SCOPED_POOL(pool);
    const char **names = NULL;
    int32_t *codes, count = 0;
    missing_marks listed;
    bool *is_event, any = false;
    ALLOC(&pool, codes, table->rows);
    TRY(read_marks(&pool, values, &listed));
    TRY(column_labels(job, table, column, codes, &names, &count));
    ALLOC(&pool, is_event, count);
    for (int32_t code = 0; code < count; code++)
        any |= is_event[code] = is_listed(table, column, &listed, names[code]);
    for (int64_t row = 0; row < table->rows; row++)
        events[row * stride] = codes[row] < 0 ? NAN : (double)is_event[codes[row]];
    return any ? MIXKDE_OK : refuse_values(job, title, values, names, count);
}

static mixkde_status read_plain(job_state *job, mixkde_table *table, int32_t column, double *events, int64_t stride) {
    mixkde_columns numbers;
    const mixkde_status status = table_numbers(job, table, &(column_choice){1, &column}, &numbers);
    if (status == MIXKDE_ERR_INPUT && job->error)
        append_message(job->error->message, sizeof job->error->message, ". ",
                       "For events in words, name the one that counts, as in --event COL=VALUE");
    TRY(status);
    for (int64_t row = 0; row < table->rows; row++)
        events[row * stride] = numbers.values[row];
    return MIXKDE_OK;
}

/* `values` gets, for each chosen column, the list of those that are events, or NULL. */
static mixkde_status choose_events(job_state *job, memory_pool *pool, const mixkde_table *table, const char *list,
                                   column_choice *all, const char ***values) {
    job_state silent = *job;
    silent.error = NULL;
    ALLOC_ZEROED(pool, *values, table->columns.count);
    const mixkde_status as_columns = choose_columns(&silent, pool, &table->columns, list, all); /* a name may hold = */
    if (as_columns != MIXKDE_ERR_INPUT)
        return as_columns;
    all->count = 0;
    ALLOC(pool, all->column, table->columns.count);
    for (text_span rest = span_of(list ? list : ""), line; span_next(&rest, '\n', &line);) {
        column_values given;
        column_choice choice;
        TRY(read_column_values(pool, line, &given));
        TRY(choose_columns(job, pool, &table->columns, given.columns ? given.columns : given.values, &choice));
        if (all->count + choice.count > table->columns.count)
            return REFUSE(job, "--event names more columns than the table has");
        for (int32_t i = 0; i < choice.count; i++) {
            (*values)[all->count] = given.columns ? given.values : NULL;
            all->column[all->count++] = choice.column[i];
        }
    }
    return MIXKDE_OK;
}

mixkde_status table_events(job_state *job, mixkde_table *table, const char *list, mixkde_columns *events) {
    SCOPED_POOL(pool);
    column_choice choice;
    const char **values;
    double *found;
    job->notices = &table->notices;
    TRY(choose_events(job, &pool, table, list, &choice, &values));
    ALLOC(&table->pool, found, table->rows * choice.count);
    *events = (mixkde_columns){.count = choice.count, .values = found};
    TRY(column_titles(table, &choice, &events->names));
    for (int32_t k = 0; k < choice.count; k++)
        TRY(values[k] ? read_coded(job, table, choice.column[k], events->names[k], values[k], found + k, choice.count)
                      : read_plain(job, table, choice.column[k], found + k, choice.count));
    return MIXKDE_OK;
}
