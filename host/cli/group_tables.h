/* The groups on the terminal: their sizes, what they are, and how they meet the true ones. */
#ifndef HOST_CLI_GROUP_TABLES_H
#define HOST_CLI_GROUP_TABLES_H

#include <mixkde/fit.h>

/* The first `listed` groups. */
void print_groups(const mixkde_result *result, int32_t listed);

#endif
