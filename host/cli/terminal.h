/* Progress, interrupts and messages. */
#ifndef HOST_CLI_TERMINAL_H
#define HOST_CLI_TERMINAL_H

#include "host/base/common.h"

#include <mixkde/mixkde.h>
#include <stdbool.h>
#include <stdio.h>

enum { EXIT_MACHINE = 1, EXIT_INPUT = 2 };

/* The first interrupt cancels the work through show_progress, and a second ends the process. */
void catch_interrupts(void);
/* The signal that was caught, or 0. */
int interrupt_signal(void);

void set_quiet(bool quiet);
mixkde_progress show_progress;
void clear_progress(void);

/* To standard error; a note is silent under --quiet. */
void note(const char *format, ...) __attribute__((format(printf, 1, 2)));
void complain(const char *message);

/* Without control characters, cut or padded to `width` characters; 0 leaves its length alone. */
void print_text(FILE *stream, const char *text, int width);
bool wants_colour(FILE *stream);

#endif
