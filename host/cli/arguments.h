/* The command line: one table of options drives the parser, the help, the man page and the completion. */
#ifndef HOST_CLI_ARGUMENTS_H
#define HOST_CLI_ARGUMENTS_H

#include "kernels/macros.h"

#include <mixkde/mixkde.h>
#include <stdbool.h>

typedef enum command_kind {
    FIT,
    CLUSTER,
    PREDICT,
    DISTANCES,
    CURVES,
    SIMULATE,
    EXPERIMENT,
    DEVICES,
    COMMAND_COUNT
} command_kind;

typedef struct command_info {
    const char *name, *usage, *purpose, *example;
} command_info;

extern const command_info COMMANDS[COMMAND_COUNT];

typedef struct command_line {
    command_kind command;
    char **inputs; /* the words that are not options */
    int32_t input_count;
    const char *x, *categorical, *y, *labels, *truth, *weights, *counts, *event, *out, *save, *readings, *window;
    int32_t quiet, test, help;
    mixkde_options options;
    mixkde_format format;
    mixkde_plan plan;
    const char *text;           /* the whole of it, quoted for a shell */
    const char *overridden;     /* an option that was given two values, of which the last counts */
    struct joined_list *joined; /* the values of repeated options */
} command_line;

typedef struct option_info {
    const char *name;
    const char *value; /* NULL for a switch; choices are parted by '|' */
    unsigned commands; /* a bit for each command_kind */
    size_t field;      /* in command_line; 0 hands it to mixkde_options_set */
    const char *help;
} option_info;

/* Ends with a NULL name. */
extern const option_info OPTIONS[];

/* Its `value` for display, with the library's methods filled in; empty for a switch. */
const char *value_of(const option_info *option);

static inline bool takes(const option_info *option, command_kind command) {
    return option->commands >> command & 1;
}

/* It reorders `words`. Whatever happens, release_arguments follows. */
mixkde_status parse_arguments(int count, char **words, command_line *line, mixkde_error *error);
void release_arguments(command_line *line);

mixkde_status refuse(mixkde_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

mixkde_status out_of_memory(mixkde_error *error);

/* The caller frees it. NULL if memory runs out. */
char *quote_words(int count, char *const *words);

#endif
