#include "host/cli/ranks.h"

#include "host/cli/arguments.h"

#include <dlfcn.h>
#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* As Open MPI's launcher says, or MPICH's and `srun --mpi=pmi2`, or `srun --mpi=pmix`. Under Slurm, only a step started
 * with a process manager is one job; otherwise each task runs by itself. */
static long launched_ranks(void) {
    const char *size = getenv("OMPI_COMM_WORLD_SIZE");
    if (!size)
        size = getenv("PMI_SIZE");
    if (!size && getenv("PMIX_RANK"))
        size = getenv("SLURM_STEP_NUM_TASKS");
    return size ? strtol(size, NULL, 10) : 1;
}

/* Whether Open MPI has bound this process without being asked to. Its launcher passes on each such option. */
static bool is_bound_by_default(void) {
    static const char *const wishes[] = {"OMPI_MCA_hwloc_base_binding_policy",
                                         "OMPI_MCA_hwloc_base_bind_to_core",
                                         "OMPI_MCA_hwloc_base_bind_to_socket",
                                         "OMPI_MCA_hwloc_base_cpu_set",
                                         "OMPI_MCA_hwloc_base_cpu_list",
                                         "OMPI_MCA_rmaps_base_cpus_per_proc",
                                         "OMPI_MCA_rmaps_base_cpus_per_rank",
                                         "OMPI_MCA_rmaps_rank_file_path",
                                         "OMPI_MCA_orte_rankfile",
                                         "OMP_PLACES",
                                         "OMP_PROC_BIND",
                                         "OMPI_MCA_hwloc_base_slot_list"};
    const char *mapping = getenv("OMPI_MCA_rmaps_base_mapping_policy");
    bool asked = mapping && strcasestr(mapping, "pe=");
    for (size_t i = 0; i < sizeof wishes / sizeof *wishes; i++)
        asked = asked || getenv(wishes[i]);
    return getenv("OMPI_MCA_orte_bound_at_launch") && !asked;
}

/* Open MPI makes each rank a process group, so the launcher is its leader's parent, even behind a script. 0 if unknown.
 */
static pid_t find_launcher(void) {
    char path[64], facts[512] = "";
    snprintf(path, sizeof path, "/proc/%d/stat", (int)getpgrp());
    FILE *file = fopen(path, "re");
    const char *name_end = file && fgets(facts, sizeof facts, file) ? strrchr(facts, ')') : NULL;
    if (file)
        fclose(file);
    return name_end && strlen(name_end) > 4 ? (pid_t)strtol(name_end + 4, NULL, 10) : 0;
}

/* By default Open MPI binds each of up to two ranks to one core, as suits a program without threads. This takes the
 * launcher's processors instead, and returns how many they are; 0 if nothing changed. */
static int32_t lift_default_binding(void) {
    cpu_set_t allowed;
    return is_bound_by_default() && sched_getaffinity(find_launcher(), sizeof allowed, &allowed) == 0 &&
                   sched_setaffinity(0, sizeof allowed, &allowed) == 0
               ? CPU_COUNT(&allowed)
               : 0;
}

mixkde_status join_ranks(mixkde_team *team, int32_t *threads, const rank_module **module, mixkde_error *error) {
    const char *wish = getenv("MIXKDE_MPI");
    *module = NULL;
    *threads = 0;
    if (wish && strcmp(wish, "0") == 0)
        return MIXKDE_OK;
    *threads = lift_default_binding();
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
    if (!found || found->start(team, threads) != 0) {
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
