#include "host/cli/ranks.h"

#include "host/cli/arguments.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* As Open MPI's launcher says, or MPICH's and `srun --mpi=pmi2`, or `srun --mpi=pmix`. Under Slurm, only a step started
 * with a process manager is one job; otherwise each task runs by itself. */
static long launched_ranks(void) {
    const char *wish = getenv("MIXKDE_MPI"), *size = getenv("OMPI_COMM_WORLD_SIZE");
    if (!size)
        size = getenv("PMI_SIZE");
    if (!size && getenv("PMIX_RANK"))
        size = getenv("SLURM_STEP_NUM_TASKS");
    return size && !(wish && strcmp(wish, "0") == 0) ? strtol(size, NULL, 10) : 1;
}

mixkde_status join_ranks(mixkde_team *team, const rank_module **module, mixkde_error *error) {
    *module = NULL;
    const long launched = launched_ranks();
    if (launched <= 1)
        return MIXKDE_OK;
    Dl_info library;
    char real[PATH_MAX], path[PATH_MAX + 32];
    void *handle = NULL;
    if (dladdr(mixkde_version(), &library) && realpath(library.dli_fname, real)) {
        snprintf(path, sizeof path, "%.*s/libmixkde-mpi.so", (int)(strrchr(real, '/') - real), real);
        handle = dlopen(path, RTLD_NOW | RTLD_GLOBAL); /* Open MPI's own plug-ins need its symbols */
    }
    const rank_module *found = handle ? dlsym(handle, RANK_MODULE_NAME) : NULL;
    const char *reason = found ? "MPI did not start" : dlerror();
    if (!found || found->start(team) != 0) {
        refuse(error,
               "this is one of several MPI ranks, but they cannot work together: %s. Install MPI and build mixkde "
               "again, or run it without mpirun",
               reason ? reason : "no MPI module");
        return MIXKDE_ERR_DEVICE;
    }
    if (team->ranks < launched) { /* another MPI's launcher leaves each process alone in its world */
        found->finish();
        refuse(error,
               "the launcher started %ld ranks, but the MPI that mixkde was built with sees %d, so each would do the "
               "whole "
               "job. Use that MPI's own mpirun, or build mixkde with the launcher's MPI",
               launched, team->ranks);
        return MIXKDE_ERR_DEVICE;
    }
    *module = found;
    return MIXKDE_OK;
}
