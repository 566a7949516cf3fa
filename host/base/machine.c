#include "host/base/machine.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/utsname.h>
#include <unistd.h>

/* The least limit from the group `path` up to the root. */
static double limit_along(const char *root, char *path, const char *name) {
    double least = INFINITY;
    for (char *cut = path + strlen(path); cut; cut = strrchr(path, '/')) {
        char file_name[1200], line[64];
        *cut = '\0';
        snprintf(file_name, sizeof file_name, "%s%s/%s", root, path, name);
        FILE *file = fopen(file_name, "re");
        if (!file)
            continue;
        if (fgets(line, sizeof line, file) && strtoull(line, NULL, 10) > 0)
            least = fmin(least, (double)strtoull(line, NULL, 10));
        fclose(file);
    }
    return least;
}

static double cgroup_memory(void) {
    double least = INFINITY;
    FILE *groups = fopen("/proc/self/cgroup", "re");
    if (!groups)
        return least;
    for (char line[1024]; fgets(line, sizeof line, groups);) {
        line[strcspn(line, "\n")] = '\0';
        char *older = strstr(line, ":memory:");
        if (strncmp(line, "0::", 3) == 0)
            least = fmin(least, limit_along("/sys/fs/cgroup", line + 3, "memory.max"));
        else if (older)
            least = fmin(least, limit_along("/sys/fs/cgroup/memory", older + 8, "memory.limit_in_bytes"));
    }
    fclose(groups);
    return least;
}

double machine_memory(void) {
    double bytes = fmin((double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE), cgroup_memory());
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        bytes = fmin(bytes, (double)limit.rlim_cur);
    return bytes;
}

mixkde_status require_memory(job_state *job, double bytes, const char *what) {
    const double most = bytes < ALWAYS_AFFORDABLE_BYTES ? INFINITY : machine_memory();
    if (bytes <= most)
        return MIXKDE_OK;
    return FAIL(job, MIXKDE_ERR_MEMORY, "%s needs about %s of memory, and this process can have %s", what,
                in_bytes_beside(bytes, most).text, in_bytes_beside(most, bytes).text);
}

void describe_machine(char *text, size_t size) {
    char line[256], model[100] = "";
    struct utsname system = {0};
    FILE *file = fopen("/proc/cpuinfo", "re");
    while (file && !model[0] && fgets(line, sizeof line, file))
        sscanf(line, "model name : %99[^\n]", model);
    if (file)
        fclose(file);
    uname(&system);
    write_message(text, size, "%s, %s, %s %s", model[0] ? model : system.machine, in_bytes(machine_memory()).text,
                  system.sysname, system.release);
}
