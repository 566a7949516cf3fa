#include "host/cli/ranks.h"

#include "host/cli/arguments.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Under Slurm, only a step started with a process manager is one job; otherwise each task runs by itself. */
static bool is_one_of_several(void) {
    const char *wish = getenv("MIXKDE_MPI"), *size = getenv("OMPI_COMM_WORLD_SIZE");
    if (!size && getenv("PMIX_RANK"))
        size = getenv("SLURM_STEP_NUM_TASKS");
    return !(wish && strcmp(wish, "0") == 0) && size && strtol(size, NULL, 10) > 1;
}

mixkde_status join_ranks(mixkde_team *team, const rank_module **module, mixkde_error *error) {
    *module = NULL;
    if (!is_one_of_several())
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
               "this is one of several MPI ranks, but they cannot work together: %s. Install Open MPI and build mixkde "
               "again, or run it without mpirun",
               reason ? reason : "no MPI module");
        return MIXKDE_ERR_DEVICE;
    }
    *module = found;
    return MIXKDE_OK;
}
