#include "host/cli/help.h"

#include <string.h>

enum { HELP_COLUMN = 22, LINE_WIDTH = 100 };

/* Continues a line that has reached `column`, wrapping under HELP_COLUMN. */
static void print_wrapped(FILE *stream, int column, const char *text) {
    if (column >= HELP_COLUMN - 1) {
        fputc('\n', stream);
        column = 0;
    }
    while (*text) {
        int length = (int)strlen(text);
        if (length > LINE_WIDTH - HELP_COLUMN)
            for (length = LINE_WIDTH - HELP_COLUMN; length > 1 && text[length] != ' ';)
                length--;
        fprintf(stream, "%*s%.*s\n", HELP_COLUMN - column, "", length, text);
        text += length + (text[length] == ' ');
        column = 0;
    }
}

void print_overview(FILE *stream) {
    fputs("mixkde finds hidden groups from covariates, and estimates each group's weight and densities.\n\nUsage: "
          "mixkde COMMAND [OPTION...]\n\n",
          stream);
    for (int c = 0; c < COMMAND_COUNT; c++)
        print_wrapped(stream, fprintf(stream, "  %s", COMMANDS[c].name), COMMANDS[c].purpose);
    fprintf(stream,
            "\n`mixkde COMMAND --help` lists a command's options, and `mixkde --version` gives the "
            "version.\n\nExample:\n  %s\n",
            COMMANDS[FIT].example);
}

void print_command_help(command_kind command) {
    printf("Usage: mixkde %s %s\n\n%s.\n", COMMANDS[command].name, COMMANDS[command].usage, COMMANDS[command].purpose);
    if (command <= CURVES)
        puts("FILE is delimited text, .npy, .xlsx, Parquet, or a Stata, SPSS or SAS file, plain or packed; - is "
             "standard input.");
    puts("");
    for (const option_info *option = OPTIONS; option->name; option++)
        if (takes(option, command))
            print_wrapped(stdout, printf("  --%s%s%s", option->name, option->value ? " " : "", value_of(option)),
                          option->help);
    printf("\nExample:\n  %s\n", COMMANDS[command].example);
}
