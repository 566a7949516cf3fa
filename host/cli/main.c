#include "host/cli/commands.h"
#include "host/cli/help.h"
#include "host/cli/input_watch.h"
#include "host/cli/ranks.h"
#include "host/cli/terminal.h"

#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

static int follow_work(void *user, const char *stage, double fraction) {
    return show_progress(user, stage, fraction) || input_has_changed();
}

/* `fit` and `cluster` watch each of their files in turn. Files that were written were made before any change. */
static mixkde_status run_watched(command_line *line, mixkde_error *error) {
    const command_kind command = line->command;
    if (line->input_count && (command == PREDICT || command == DISTANCES || command == CURVES))
        watch_input(line->inputs[line->input_count - 1]);
    mixkde_status status = run_command(line, error);
    if (status != MIXKDE_OK || !line->out)
        status = blame_changed_input(status, error);
    end_watch();
    return status;
}

static mixkde_status run_on_ranks(command_line *line, mixkde_error *error) {
    static mixkde_team team;
    const rank_module *module = NULL;
    int32_t share = 0;
    TRY(join_ranks(&team, &share, &module, error));
    if (!line->options.threads && !getenv("OMP_NUM_THREADS"))
        line->options.threads = share;
    if (!module)
        return run_watched(line, error);
    line->options.team = &team;
    set_quiet(line->quiet || team.rank > 0);
    if (team.rank > 0)
        TRY(mixkde_team_serve(&line->options, error)); /* leaving without finishing ends the other ranks */
    const mixkde_status status = team.rank == 0 ? run_watched(line, error) : MIXKDE_OK;
    if (team.rank > 0 || mixkde_team_dismiss(&line->options, NULL) == MIXKDE_OK)
        module->finish();
    return status;
}

static mixkde_status run(int count, char **words, const char *text, mixkde_error *error) {
    command_line line __attribute__((cleanup(release_arguments)));
    TRY(parse_arguments(count, words, &line, error));
    if (line.help) {
        print_command_help(line.command);
        return MIXKDE_OK;
    }
    line.text = text;
    line.options.progress = follow_work;
    set_quiet(line.quiet);
    catch_interrupts();
    return run_on_ranks(&line, error);
}

int main(int count, char **words) {
    if (count < 2 || strcmp(words[1], "--help") == 0 || strcmp(words[1], "-h") == 0 || strcmp(words[1], "help") == 0) {
        print_overview(count < 2 ? stderr : stdout);
        return count < 2 ? EXIT_INPUT : 0;
    }
    if (strcmp(words[1], "--version") == 0)
        return printf("mixkde %s\n", mixkde_version()) < 0;
#ifdef M_MMAP_THRESHOLD
    /* Replications take and free the same blocks again and again; fresh pages would cost more than their work. */
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 128 << 20);
#endif
    mixkde_error error = {""};
    char *text = quote_words(count, words);
    const mixkde_status status = run(count, words, text, &error);
    free(text);
    clear_progress();
    if (status != MIXKDE_OK)
        complain(error.message);
    if (fflush(stdout) != 0) {
        complain("cannot write to standard output");
        return EXIT_MACHINE;
    }
    if (status == MIXKDE_ERR_CANCELLED && interrupt_signal())
        raise(interrupt_signal()); /* so that a calling script stops too */
    return status == MIXKDE_OK ? 0 : status == MIXKDE_ERR_INPUT ? EXIT_INPUT : EXIT_MACHINE;
}
