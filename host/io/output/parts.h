/* A part is a file that is still being written. It has no name until it is complete, where the file system allows that,
 * and otherwise a hidden one. Its writer holds a lock on it, which ends with the process. */
#ifndef HOST_IO_OUTPUT_PARTS_H
#define HOST_IO_OUTPUT_PARTS_H

#include "host/base/job.h"

/* The hidden name. `owner` tells the parts of one process apart. NULL without memory. */
const char *part_path(memory_pool *pool, const char *folder, const void *owner);
/* A descriptor, or -1 with errno set. `named` says whether the file is at `path` already. */
int open_part(const char *folder, const char *path, bool *named);
/* For a part without a name. False with errno set. */
bool name_part(int descriptor, const char *path);
/* Those that killed runs left. */
void remove_abandoned_parts(const char *folder);

#endif
