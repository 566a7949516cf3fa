/* Notices that the file being worked on has changed. A large file is mapped, so a change reaches the work at once, and
 * can mislead it, crash it or hang it. This takes signals and a thread, which only the command may do: the library
 * lives in other programs too. */
#ifndef HOST_CLI_INPUT_WATCH_H
#define HOST_CLI_INPUT_WATCH_H

#include <mixkde/status.h>
#include <stdbool.h>

/* One file at a time, from before it is opened. A pipe needs no watching, and gets none. */
void watch_input(const char *path);

/* The progress callback cancels the work on it, as it does just before any file takes its name. */
bool input_has_changed(void);

/* `status`, unless the input has changed, which may be the cause of any failure. */
mixkde_status blame_changed_input(mixkde_status status, mixkde_error *error);

void end_watch(void);

#endif
