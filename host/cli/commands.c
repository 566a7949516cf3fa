#include "host/cli/commands.h"

#include "host/cli/fit_command.h"
#include "host/cli/predict_command.h"
#include "host/cli/summary.h"
#include "host/cli/terminal.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static mixkde_status require(const command_line *line, const char *value, const char *what, mixkde_error *error) {
    return value ? MIXKDE_OK
                 : refuse(error, "`%s` needs %s, as in: %s", COMMANDS[line->command].name, what,
                          COMMANDS[line->command].example);
}

static mixkde_status spare_input(const char *input, const char *output, mixkde_error *error) {
    struct stat read, written;
    if ((strcmp(input, "-") == 0 ? fstat(STDIN_FILENO, &read) : stat(input, &read)) == 0 &&
        stat(output, &written) == 0 && S_ISREG(read.st_mode) && read.st_dev == written.st_dev &&
        read.st_ino == written.st_ino)
        return refuse(error, "%s is the input, and would be lost; give another --out", output);
    return MIXKDE_OK;
}

static mixkde_status write_distances(const command_line *line, mixkde_table *table, mixkde_error *error) {
    mixkde_columns x;
    int64_t dropped = 0;
    TRY(mixkde_table_numbers(table, line->x, &x, error));
    note("Read %s.", mixkde_table_detected(table));
    TRY(mixkde_distances(x.values, mixkde_table_rows(table), x.count, &line->options, line->out, &dropped, error));
    if (dropped)
        note("warning: %lld rows with a missing covariate were dropped, and are not in the matrix.",
             (long long)dropped);
    return MIXKDE_OK;
}

static mixkde_status write_curves(const command_line *line, mixkde_table *table, mixkde_error *error) {
    char *colon = NULL, *end = NULL;
    const long first = strtol(line->window, &colon, 10), last = *colon == ':' ? strtol(colon + 1, &end, 10) : 0;
    if (!end || *end || first < 1 || last < 1 || first > MIXKDE_MAX_COLUMNS || last > MIXKDE_MAX_COLUMNS)
        return refuse(error, "--window takes two positions among the readings, from 1, such as 4:6, not '%s'",
                      line->window);
    int64_t zero_cells = 0, missing_cells = 0;
    TRY(mixkde_curves(table, line->readings, (int32_t)first, (int32_t)last, line->out, &zero_cells, &missing_cells,
                      error));
    note("Read %s.", mixkde_table_detected(table));
    if (zero_cells)
        note("warning: %lld cells are empty because of a division by zero.", (long long)zero_cells);
    if (missing_cells)
        note("warning: %lld cells are empty because of a missing reading.", (long long)missing_cells);
    return MIXKDE_OK;
}

static mixkde_status convert_table(const command_line *line, mixkde_error *error) {
    const bool curves = line->command == CURVES;

    TRY(require(line, curves ? line->readings : line->x, curves ? "--readings" : "--x", error));
    TRY(require(line, curves ? line->window : "", "--window", error));
    TRY(spare_input(line->inputs[0], line->out, error));
    mixkde_table *table = NULL;
    TRY(mixkde_table_open(line->inputs[0], &line->format, &line->options, &table, error));
    const mixkde_status status = (curves ? write_curves : write_distances)(line, table, error);
    note_table_warnings(table);
    mixkde_table_free(table);
    return status;
}

static void print_line(void *user, const char *text) {
    clear_progress();
    puts(text);
}

static void print_device(void *user, const mixkde_device *device) {
    clear_progress();
    if (!device->check) {
        printf("%-14s %-9s %s%s\n", device->backend, device->variant,
               device->usable ? "" : "not usable: ", device->detail);
        return;
    }
    printf("    %-36s difference %-9.2g %s", device->check, device->difference, device->passed ? "ok" : "FAILED");
    if (device->failure)
        printf(": %s", device->failure);
    else if (device->seconds > 0)
        printf("   %7.3f s, CPU %7.3f s: %.2fx", device->seconds, device->cpu_seconds,
               device->cpu_seconds / device->seconds);
    putchar('\n');
    fflush(stdout); /* a card that hangs then shows where */
}

static mixkde_status check_words(const command_line *line, mixkde_error *error) {
    const command_kind command = line->command;
    const int32_t most = command <= CLUSTER ? INT32_MAX : command == PREDICT ? 2 : command <= SIMULATE;
    if (line->input_count > most)
        return refuse(error, "`%s` did not expect '%s'; its usage is: mixkde %s %s", COMMANDS[command].name,
                      line->inputs[most], COMMANDS[command].name, COMMANDS[command].usage);
    if (command == PREDICT)
        return require(line, line->input_count < 2 ? NULL : "", "a model and a file", error);
    TRY(require(line, most && !line->input_count ? NULL : "", command == SIMULATE ? "a scenario" : "a file", error));
    return require(line, command <= CLUSTER || command == DEVICES || line->plan.dry_run ? "" : line->out, "--out",
                   error);
}

mixkde_status run_command(command_line *line, mixkde_error *error) {
    TRY(check_words(line, error));
    if (line->overridden)
        note("warning: --%s was given more than once, and only the last counts.%s", line->overridden,
             line->command == EXPERIMENT ? " To run several values, part them with commas." : "");
    switch (line->command) {
    case FIT:
    case CLUSTER:
        return run_fit(line, error);
    case PREDICT:
        return run_predict(line, error);
    case DEVICES:
        printf("mixkde %s\n", mixkde_version());
        return mixkde_devices(line->test, print_device, NULL, &line->options, error);
    case SIMULATE:
        line->plan.scenario = line->inputs[0];
        TRY(mixkde_simulate(&line->plan, &line->options, line->out, error));
        break;
    case EXPERIMENT:
        line->plan.command = line->text;
        TRY(mixkde_experiment(&line->plan, &line->options, line->out,
                              line->quiet && !line->plan.dry_run ? NULL : print_line, NULL, error));
        break;
    default:
        TRY(convert_table(line, error));
    }
    if (!line->plan.dry_run)
        note("Wrote %s%s", line->out, line->command == EXPERIMENT ? "/results.csv and report.html" : "");
    return MIXKDE_OK;
}
