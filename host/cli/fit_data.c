#include "host/cli/fit_data.h"

#include "host/cli/terminal.h"

#include <string.h>

/* `column` may be NULL. */
static mixkde_status read_one_column(mixkde_table *table, const char *option, const char *column, const double **values,
                                     mixkde_error *error) {
    mixkde_columns found = {0};
    if (column)
        TRY(mixkde_table_numbers(table, column, &found, error));
    *values = found.values;
    return found.count > 1 ? refuse(error, "--%s takes one column, not %d", option, found.count) : MIXKDE_OK;
}

const char *unread_codes(const command_line *line) {
    static const char none[] = "none";
    for (const char *rest = line->format.missing; rest; rest = strchr(rest, '\n') ? strchr(rest, '\n') + 1 : NULL)
        if (strcspn(rest, "\n") == strlen(none) && strncmp(rest, none, strlen(none)) == 0)
            return none;
    return NULL;
}

/* Beside --labels they only describe the groups, and commands that give a faulty --x there must keep working. */
static mixkde_status read_covariates(const command_line *line, mixkde_table *table, mixkde_data *data,
                                     mixkde_error *error) {
    mixkde_data with_covariates = *data;
    const mixkde_status status = mixkde_table_covariates(table, line->x, line->categorical, &with_covariates, error);
    if (status == MIXKDE_OK)
        *data = with_covariates;
    if (status != MIXKDE_ERR_INPUT || !line->labels)
        return status;
    note("The groups get no profile over --x: %s.", error->message);
    return MIXKDE_OK;
}

mixkde_status read_fit_data(const command_line *line, mixkde_table *table, mixkde_data *data, mixkde_error *error) {
    mixkde_columns y = {0}, events = {0};
    *data = (mixkde_data){.size = sizeof *data, .rows = mixkde_table_rows(table), .missing = unread_codes(line)};
    if (line->categorical && !line->x)
        return refuse(error, "--categorical marks some of the covariates; list them in --x too");
    if (line->x)
        TRY(read_covariates(line, table, data, error));
    if (line->y)
        TRY(mixkde_table_numbers(table, line->y, &y, error));
    data->y = y.values;
    data->y_columns = y.count;
    data->y_names = y.names;
    TRY(read_one_column(table, "weights", line->weights, &data->weights, error));
    TRY(read_one_column(table, "counts", line->counts, &data->counts, error));
    if (line->event)
        TRY(mixkde_table_events(table, line->event, &events, error));
    data->events = events.values;
    data->event_columns = events.count;
    if (line->labels)
        TRY(mixkde_table_labels(table, line->labels, &data->labels, &data->label_names, error));
    if (line->truth)
        TRY(mixkde_table_labels(table, line->truth, &data->truth, &data->truth_names, error));
    data->notices = mixkde_table_notices(table, &data->notice_count);
    return MIXKDE_OK;
}
