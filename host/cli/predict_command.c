#include "host/cli/predict_command.h"

#include "host/cli/fit_data.h"
#include "host/cli/summary.h"
#include "host/cli/terminal.h"

#include <string.h>

static mixkde_status read_data(const command_line *line, const mixkde_model *model, mixkde_table *table,
                               mixkde_data *data, mixkde_error *error) {
    *data = (mixkde_data){.size = sizeof *data, .missing = unread_codes(line)};
    TRY(mixkde_model_read(model, table, line->x, data, error));
    if (line->truth)
        TRY(mixkde_table_labels(table, line->truth, &data->truth, &data->truth_names, error));
    data->notices = mixkde_table_notices(table, &data->notice_count);
    return MIXKDE_OK;
}

static mixkde_status predict_table(const command_line *line, const mixkde_model *model, mixkde_table *table,
                                   double start, mixkde_error *error) {
    mixkde_data data;
    mixkde_result *result = NULL;
    mixkde_status status = read_data(line, model, table, &data, error);
    const mixkde_origin origin = {sizeof origin, line->text,
                                  strcmp(line->inputs[1], "-") == 0 ? "standard input" : line->inputs[1],
                                  mixkde_table_detected(table), wall_seconds() - start};
    note("Read %s: %s.", origin.input, origin.detected);
    if (status == MIXKDE_OK)
        status = mixkde_predict(model, &data, &line->options, &result, error);
    if (status == MIXKDE_OK)
        status = deliver_result(line, result, &data, &origin, line->out, error);
    else
        note_table_warnings(table);
    mixkde_result_free(result);
    return status;
}

mixkde_status run_predict(const command_line *line, mixkde_error *error) {
    const mixkde_destination destination = {.size = sizeof destination,
                                            .folder = line->out,
                                            .inputs = (const char *const *)line->inputs,
                                            .input_count = line->input_count,
                                            .predicts = 1};
    mixkde_model *model = NULL;
    mixkde_table *table = NULL;
    if (line->out)
        TRY(mixkde_destination_check(&destination, &line->options, error));
    TRY(mixkde_model_load(line->inputs[0], &line->options, &model, error));
    const double start = wall_seconds();
    mixkde_status status = mixkde_table_open(line->inputs[1], &line->format, &line->options, &table, error);
    if (status == MIXKDE_OK)
        status = predict_table(line, model, table, start, error);
    mixkde_table_free(table);
    mixkde_model_free(model);
    return status;
}
