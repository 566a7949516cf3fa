/* Messages are written for the command. This puts one into the words of another front. */
#ifndef HOST_BASE_WORDING_H
#define HOST_BASE_WORDING_H

#include <mixkde/options.h>

/* In place, in a buffer of `size` bytes. */
void reword(char *message, size_t size, mixkde_wording wording);

#endif
