/* Running under mpirun. MPI lives in a module that only such a run loads. */
#ifndef HOST_CLI_RANKS_H
#define HOST_CLI_RANKS_H

#include <mixkde/team.h>

typedef struct rank_module {
    int (*start)(mixkde_team *team, int32_t *threads); /* nonzero on failure */
    void (*finish)(void);
} rank_module;

#define RANK_MODULE_NAME "mixkde_rank_module"

/* Sets *module to NULL if this process was not started as one of several. `threads` gets its share of the machine's
 * processors, or 0 to leave their number to OpenMP. */
mixkde_status join_ranks(mixkde_team *team, int32_t *threads, const rank_module **module, mixkde_error *error);

#endif
