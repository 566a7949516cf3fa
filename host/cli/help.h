#ifndef HOST_CLI_HELP_H
#define HOST_CLI_HELP_H

#include "host/cli/arguments.h"

#include <stdio.h>

void print_overview(FILE *stream);
void print_command_help(command_kind command);

#endif
