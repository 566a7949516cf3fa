/* Parts of mixkde that link other libraries are modules beside it, so that only a run that needs one loads it. */
#ifndef HOST_BASE_MODULE_H
#define HOST_BASE_MODULE_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

/* The folder that holds the library. */
bool find_own_folder(char folder[PATH_MAX]);

/* A handle for dlsym to libmixkde-`name`.so, which stays loaded. On failure it is NULL, and `reason` says why, or is
 * empty if this build has no such module. */
void *load_module(const char *name, char *reason, size_t size);

#endif
