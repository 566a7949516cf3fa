#include "host/io/output/parts.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* On a file system without locks, a part counts as abandoned once it has not been written to for this long. */
enum { ABANDONED_SECONDS = 24 * 3600 };

const char *part_path(memory_pool *pool, const char *folder, const void *owner) {
    return pool_printf(pool, "%s/.mixkde-%d-%p.part", folder, getpid(), owner);
}

static bool is_part_name(const char *name) {
    int length = 0;
    return sscanf(name, ".mixkde-%*[0-9]-0x%*[0-9a-f].part%n", &length) == 0 && length && !name[length];
}

static void lock_part(int descriptor) {
    while (flock(descriptor, LOCK_EX) != 0 && errno == EINTR)
        continue;
}

int open_part(const char *folder, const char *path, bool *named) {
    int descriptor = access("/proc/self/fd", X_OK) == 0 ? open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666) : -1;
    *named = false;
    if (descriptor >= 0) {
        lock_part(descriptor);
        return descriptor;
    }
    while ((descriptor = open(path, O_CREAT | O_TRUNC | O_NOFOLLOW | O_WRONLY | O_CLOEXEC, 0666)) >= 0) {
        lock_part(descriptor);
        *named = access(path, F_OK) == 0 || errno != ENOENT;
        if (*named)
            break;
        close(descriptor); /* another run removed it before it was locked */
    }
    return descriptor;
}

bool name_part(int descriptor, const char *path) {
    char own_name[64];
    snprintf(own_name, sizeof own_name, "/proc/self/fd/%d", descriptor);
    return linkat(AT_FDCWD, own_name, AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0;
}

static bool is_abandoned(int descriptor) {
    struct stat facts;
    if (fstat(descriptor, &facts) != 0 || !S_ISREG(facts.st_mode))
        return false;
    return flock(descriptor, LOCK_SH | LOCK_NB) == 0 ||
           (errno != EWOULDBLOCK && time(NULL) - facts.st_mtime > ABANDONED_SECONDS);
}

void remove_abandoned_parts(const char *folder) {
    DIR *listing = opendir(folder);
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        const int part = is_part_name(entry->d_name)
                             ? openat(dirfd(listing), entry->d_name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC)
                             : -1;
        if (part < 0)
            continue;
        if (is_abandoned(part))
            unlinkat(dirfd(listing), entry->d_name, 0);
        close(part);
    }
    closedir(listing);
}
