/* A build tool: writes the man page and the bash completion from the table of options. */
#include "host/cli/arguments.h"

#include <stdio.h>
#include <string.h>

static void put_roff(FILE *file, const char *before, const char *text, const char *after) {
    fputs(before, file);
    for (; *text; text++)
        fprintf(file, *text == '-' ? "\\%c" : "%c", *text);
    fputs(after, file);
}

static void write_man_page(FILE *file) {
    fputs(".TH MIXKDE 1 \"\" \"mixkde " MIXKDE_VERSION
          "\"\n.SH NAME\nmixkde \\- find hidden groups, and estimate their weights and densities\n.SH SYNOPSIS\n",
          file);
    for (int c = 0; c < COMMAND_COUNT; c++) {
        put_roff(file, ".B mixkde ", COMMANDS[c].name, "\n");
        put_roff(file, "", COMMANDS[c].usage, "\n.br\n");
    }
    fputs(".SH DESCRIPTION\nmixkde clusters the rows of a table on their covariates, then runs a kernel density "
          "estimate in each group.\nFILE is delimited text, .npy, .xlsx, Parquet, or a Stata, SPSS or SAS file, "
          "plain or packed; \\- is standard input.\n",
          file);
    for (int c = 0; c < COMMAND_COUNT; c++) {
        put_roff(file, ".SS ", COMMANDS[c].name, "\n");
        put_roff(file, "", COMMANDS[c].purpose, ".\n");
        for (const option_info *option = OPTIONS; option->name; option++) {
            if (!takes(option, (command_kind)c))
                continue;
            put_roff(file, ".TP\n\\fB\\-\\-", option->name, "\\fR ");
            put_roff(file, "", value_of(option), "\n");
            put_roff(file, "", option->help, "\n");
        }
        put_roff(file, ".PP\nExample: \\fB", COMMANDS[c].example, "\\fR\n");
    }
    fputs(".SH EXIT STATUS\n0 when done; 2 if the input or the options are wrong; 1 if the machine failed (memory, "
          "disk, device).\nAfter an interrupt it ends by that signal.\n"
          ".SH ENVIRONMENT\n.TP\n.B MIXKDE_GPU\nalways, to give the GPUs work of any size, without a trial.\n"
          ".TP\n.B MIXKDE_CPU\navx512vnni, avx512, avx2vnni, avx2 or portable, in place of the best "
          "that the processor "
          "has.\n.TP\n.B NO_COLOR\nturns colour off.\n",
          file);
}

/* Choices in capitals stand for a value of the user's own. */
static void put_choices(FILE *file, const char *value) {
    while (*value) {
        const int length = (int)strcspn(value, "|");
        if (*value >= 'a' && *value <= 'z')
            fprintf(file, "%.*s ", length, value);
        value += length + (value[length] == '|');
    }
}

static void write_completion(FILE *file) {
    fputs("# shellcheck shell=bash\n_mixkde() {\n    local words=\n    case \"$COMP_CWORD ${COMP_WORDS[1]} $3 $2\" "
          "in\n    1\\ *) words='",
          file);
    for (int c = 0; c < COMMAND_COUNT; c++)
        fprintf(file, "%s ", COMMANDS[c].name);
    fputs("--help --version' ;;\n    '2 simulate '*) words='uniform laplace circle-square rings overlap blobs outage' "
          ";;\n",
          file);
    for (int c = 0; c < COMMAND_COUNT; c++) {
        for (const option_info *option = OPTIONS; option->name; option++)
            if (takes(option, (command_kind)c) && strchr(value_of(option), '|')) {
                fprintf(file, "    *' %s --%s '*) words='", COMMANDS[c].name, option->name);
                put_choices(file, value_of(option));
                fputs("' ;;\n", file);
            }
        fprintf(file, "    *' %s '*' -'*) words='", COMMANDS[c].name);
        for (const option_info *option = OPTIONS; option->name; option++)
            if (takes(option, (command_kind)c))
                fprintf(file, "--%s ", option->name);
        fputs("' ;;\n", file);
    }
    fputs("    esac\n    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$2\")\n}\ncomplete -o default -F _mixkde "
          "mixkde\n",
          file);
}

int main(int count, char **words) {
    for (int i = 1; i < count; i++) {
        FILE *file = fopen(words[i], "we");
        if (!file)
            return 1;
        (i == 1 ? write_man_page : write_completion)(file);
        if (fclose(file) != 0)
            return 1;
    }
    return count == 3 ? 0 : 1;
}
