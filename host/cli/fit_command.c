#include "host/cli/fit_command.h"

#include "host/cli/fit_data.h"
#include "host/cli/folder_names.h"
#include "host/cli/input_watch.h"
#include "host/cli/summary.h"
#include "host/cli/terminal.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static mixkde_status save_model(const command_line *line, const mixkde_result *result, const mixkde_data *data,
                                mixkde_error *error) {
    mixkde_model *model = NULL;
    TRY(mixkde_model_create(result, data, &line->options, &model, error));
    const mixkde_model_info *info = mixkde_model_describe(model);
    const mixkde_status status = mixkde_model_save(model, line->save, &line->options, error);
    for (int32_t i = result->notice_count; status == MIXKDE_OK && i < info->result->notice_count; i++)
        note("warning: %s", info->result->notices[i].text);
    if (status == MIXKDE_OK)
        note(info->rows_held ? "Saved the model as %s. It contains the covariates of %lld rows."
                             : "Saved the model as %s.",
             line->save, (long long)info->rows_held);
    mixkde_model_free(model);
    return status;
}

static mixkde_status fit_table(const command_line *line, mixkde_table *table, mixkde_origin *origin, const char *folder,
                               mixkde_result **result, mixkde_error *error) {
    mixkde_data data;
    mixkde_options options = line->options;
    char checkpoint[2 * PATH_MAX + 32];
    snprintf(checkpoint, sizeof checkpoint, "%s/.mixkde-tree", folder ? folder : "");
    options.checkpoint = folder ? checkpoint : NULL;
    const double start = wall_seconds();
    mixkde_status status = read_fit_data(line, table, &data, error);
    origin->detected = mixkde_table_detected(table);
    origin->read_seconds += wall_seconds() - start;
    note("Read %s: %s.", origin->input, origin->detected);
    if (folder && access(checkpoint, F_OK) == 0)
        note("%s holds a tree that was stopped. If it is of these covariates, the run carries on from there.",
             checkpoint);
    if (status == MIXKDE_OK)
        status = blame_changed_input(mixkde_fit(&data, &options, result, error), error);
    if (status != MIXKDE_OK) { /* a wrong guess about the table may be the cause */
        note_table_warnings(table);
        return status;
    }
    TRY(deliver_result(line, *result, &data, origin, folder, error));
    if (line->save)
        TRY(save_model(line, *result, &data, error));
    if ((*result)->checkpointed)
        unlink(checkpoint);
    else if (folder && access(checkpoint, F_OK) == 0)
        note("%s was of no use to this run, and is left as it is. Remove it unless its own run is to carry on.",
             checkpoint);
    return MIXKDE_OK;
}

/* On success the result is trimmed to its summary. */
static mixkde_status fit_file(const command_line *line, const char *path, const char *folder, mixkde_result **result,
                              mixkde_error *error) {
    mixkde_table *table = NULL;
    const double start = wall_seconds();
    watch_input(path);
    mixkde_status status = mixkde_table_open(path, &line->format, &line->options, &table, error);
    mixkde_origin origin = {sizeof origin, line->text, strcmp(path, "-") == 0 ? "standard input" : path, NULL,
                            wall_seconds() - start};
    if (status == MIXKDE_OK)
        status = fit_table(line, table, &origin, folder, result, error);
    mixkde_table_free(table);
    if (status == MIXKDE_OK) {
        mixkde_result_trim(*result);
    } else {
        status = blame_changed_input(status, error);
        mixkde_result_free(*result);
        *result = NULL;
    }
    end_watch();
    return status;
}

typedef struct file_batch {
    char **folders, **failures;
    mixkde_result **results;
} file_batch;

static mixkde_status write_summary(const command_line *line, const file_batch *batch, mixkde_error *error) {
    return mixkde_batch_write((const char *const *)line->inputs, (const char *const *)batch->folders,
                              (const mixkde_result *const *)batch->results, (const char *const *)batch->failures,
                              line->input_count, line->out, error);
}

/* A pipe would get each version of the summary after the other, so it gets only the last. */
static bool can_update_summary(const command_line *line) {
    char path[PATH_MAX + 16];
    struct stat facts;
    snprintf(path, sizeof path, "%s/summary.csv", line->out ? line->out : "");
    return line->out && (stat(path, &facts) != 0 || S_ISREG(facts.st_mode));
}

/* As often as takes a small part of the time. A failure is left for the last write to report. */
static void update_summary(const command_line *line, const file_batch *batch, double *due) {
    enum { WORK_PER_WRITE = 20 };
    const double start = wall_seconds();
    if (start < *due)
        return;
    write_summary(line, batch, NULL);
    *due = wall_seconds() + WORK_PER_WRITE * (wall_seconds() - start);
}

/* Fails only if the whole batch must stop. `status` gets the file's own. */
static mixkde_status fit_member(const command_line *line, const file_batch *batch, int32_t i, mixkde_status *status,
                                mixkde_error *error) {
    char folder[2 * PATH_MAX], message[sizeof error->message + PATH_MAX];
    snprintf(folder, sizeof folder, "%s/%s", line->out ? line->out : "", batch->folders[i]);
    *status = fit_file(line, line->inputs[i], line->out ? folder : NULL, &batch->results[i], error);
    if (*status == MIXKDE_OK || *status == MIXKDE_ERR_CANCELLED)
        return *status;
    snprintf(message, sizeof message, "%s: %s", line->inputs[i], error->message);
    complain(strstr(error->message, line->inputs[i]) ? error->message : message);
    batch->failures[i] = strdup(error->message);
    return batch->failures[i] ? MIXKDE_OK : out_of_memory(error);
}

/* The summary first calls every file pending, so that it never describes results that have been replaced. */
static mixkde_status fit_batch(const command_line *line, const file_batch *batch, mixkde_error *error) {
    const bool updates = can_update_summary(line);
    mixkde_status worst = MIXKDE_OK;
    int32_t failed = 0;
    double due = 0;
    if (updates)
        TRY(write_summary(line, batch, error));
    for (int32_t i = 0; i < line->input_count; i++) {
        mixkde_status status;
        const mixkde_status stop = fit_member(line, batch, i, &status, error);
        if (updates && stop != MIXKDE_OK)
            write_summary(line, batch, NULL);
        TRY(stop);
        worst = status > worst ? status : worst;
        failed += status != MIXKDE_OK;
        if (updates && i + 1 < line->input_count)
            update_summary(line, batch, &due);
    }
    if (line->out) {
        TRY(write_summary(line, batch, error));
        note("Wrote %s/summary.csv.", line->out);
    }
    refuse(error, "%d of %d files failed", failed, line->input_count);
    return worst;
}

/* The most columns that a list can name in any table. */
static int32_t most_columns(const char *list) {
    long count = 0;
    for (const char *item = list; item && count < MIXKDE_MAX_COLUMNS;
         item = strpbrk(item, ",\n") ? strpbrk(item, ",\n") + 1 : NULL) {
        char *colon = NULL, *end = NULL;
        const long first = strtol(item, &colon, 10), last = *colon == ':' ? strtol(colon + 1, &end, 10) : 0;
        const bool is_range = item[strcspn(item, ":,\n")] == ':',
                   of_positions = end && strchr(",\n", *end) && first >= 1 && last >= first && last < 1000;
        count += of_positions ? last - first + 1 : is_range ? MIXKDE_MAX_COLUMNS : 1;
    }
    return count < MIXKDE_MAX_COLUMNS ? (int32_t)count : MIXKDE_MAX_COLUMNS;
}

/* A wrong --out should fail before the work, not after it. `folders` is NULL for one file. */
static mixkde_status check_folder(const command_line *line, char *const *folders, mixkde_error *error) {
    const mixkde_destination destination = {.size = sizeof destination,
                                            .folder = line->out,
                                            .folders = (const char *const *)folders,
                                            .inputs = (const char *const *)line->inputs,
                                            .folder_count = line->input_count,
                                            .input_count = line->input_count,
                                            .responses = most_columns(line->y),
                                            .clusters = line->x && !line->labels,
                                            .model = line->save,
                                            .event = line->event};
    return line->out || line->save ? mixkde_destination_check(&destination, &line->options, error) : MIXKDE_OK;
}

static mixkde_status fit_files(const command_line *line, const file_batch *batch, mixkde_error *error) {
    const bool many = line->input_count > 1;
    if (many && !name_folders(line->inputs, line->input_count, batch->folders))
        return out_of_memory(error);
    TRY(check_folder(line, many ? batch->folders : NULL, error));
    return many ? fit_batch(line, batch, error) : fit_file(line, line->inputs[0], line->out, batch->results, error);
}

static mixkde_status check_options(const command_line *line, mixkde_error *error) {
    if (line->command == FIT && !line->y)
        return refuse(error, "`fit` needs --y, the responses; for the groups alone, use `cluster`");
    if (!line->labels && line->options.groups == 0)
        return refuse(error, "the number of groups is missing; give --groups M, --groups auto or --labels");
    if (!line->labels && !line->x && line->options.groups != 1)
        return refuse(error, "there are no covariates to cluster on; give --x");
    if (line->save && (line->labels || !line->x))
        return refuse(error,
                      "--save keeps a way to find groups from covariates, so it needs --x and cannot go with --labels");
    if (line->save && line->input_count > 1)
        return refuse(error, "--save writes one model, so it takes one file, not %d", line->input_count);
    return MIXKDE_OK;
}

mixkde_status run_fit(const command_line *line, mixkde_error *error) {
    TRY(check_options(line, error));
    const size_t count = (size_t)line->input_count;
    const file_batch batch = {calloc(count, sizeof(char *)), calloc(count, sizeof(char *)),
                              calloc(count, sizeof(mixkde_result *))};
    const bool ready = batch.folders && batch.failures && batch.results;
    const mixkde_status status = ready ? fit_files(line, &batch, error) : out_of_memory(error);
    for (size_t i = 0; ready && i < count; i++) {
        free(batch.folders[i]);
        free(batch.failures[i]);
        mixkde_result_free(batch.results[i]);
    }
    free(batch.folders);
    free(batch.failures);
    free(batch.results);
    return status;
}
