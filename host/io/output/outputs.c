#include "host/io/output/outputs.h"

#include "host/base/option_values.h"
#include "host/io/output/parts.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/xattr.h>
#include <unistd.h>

struct output_file {
    struct output_file *next;
    text_sink sink;
    const char *name, *path, *temporary;
    const char *folder; /* the target's */
    lone_kind kind;     /* of a file that stands alone */
    const char *target; /* the path, or where it leads if it is a link */
    bool has_temporary; /* that name exists */
    bool streamed;      /* a pipe or a device, which is written directly */
    bool synced;
    int lock;     /* holds the temporary's lock once the sink is closed */
    int replaced; /* holds the earlier file open, so that removing it takes no time */
};

mixkde_status write_failure(job_state *job, const char *path, int cause) {
    if (cause == ENOMEM)
        return MIXKDE_ERR_MEMORY;
    const bool wrong_path = cause == ENOTDIR || cause == EISDIR || cause == ENOENT || cause == EACCES ||
                            cause == ENAMETOOLONG || cause == EEXIST || cause == EROFS;
    return FAIL(job, wrong_path ? MIXKDE_ERR_INPUT : MIXKDE_ERR_IO,
                "cannot write %s: %s. %s another %s; earlier results are unchanged", path, strerror(cause),
                wrong_path ? "Give" : "Free some space or give", job->output_option);
}

mixkde_status require_writable(job_state *job, const char *folder) {
    SCOPED_POOL(pool);
    char *path;
    if (!folder || !*folder)
        return REFUSE(job, "%s needs a name", job->output_option);
    ALLOC_WITH(path, pool_printf(&pool, "%s%s/.", *folder == '/' ? "" : "./", folder));
    for (char *slash; access(path, W_OK) != 0; *slash = '\0') /* up to the first folder that exists */
        if (errno != ENOENT || !(slash = strrchr(path, '/')) || slash == path)
            return errno == ENOENT ? MIXKDE_OK
                                   : REFUSE(job, "cannot write in %s: %s. Give another %s", folder, strerror(errno),
                                            job->output_option);
    return MIXKDE_OK;
}

void sync_folder(const char *folder) {
    const int listing = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (listing >= 0) {
        fsync(listing);
        close(listing);
    }
}

mixkde_status make_folders(job_state *job, const char *folder) {
    SCOPED_POOL(pool);
    char *path;
    if (!folder || !*folder)
        return REFUSE(job, "%s needs a name", job->output_option);
    ALLOC_WITH(path, pool_printf(&pool, "%s/", folder));
    for (char *slash = path + 1; (slash = strchr(slash, '/')); *slash++ = '/') {
        struct stat facts;
        *slash = '\0';
        const int cause = mkdir(path, 0777) == 0 ? 0 : errno;
        if (cause && (stat(path, &facts) != 0 || !S_ISDIR(facts.st_mode)))
            return write_failure(job, path, cause == EEXIST ? ENOTDIR : cause);
    }
    return MIXKDE_OK;
}

/* Before anything is written, so that a private file's successor is never open to others. Only root may give a file
 * away, so the owner may change. */
static void inherit_permissions(const struct output_file *file, const struct stat *earlier) {
    static const char access_list[] = "system.posix_acl_access";
    const int descriptor = file->sink.descriptor;
    char entries[4096];
    const ssize_t bytes = getxattr(file->path, access_list, entries, sizeof entries);
    const bool same_group = fchown(descriptor, earlier->st_uid, earlier->st_gid) == 0 ||
                            fchown(descriptor, (uid_t)-1, earlier->st_gid) == 0;
    if (bytes > 0)
        fsetxattr(descriptor, access_list, entries, (size_t)bytes, 0);
    else
        fremovexattr(descriptor, access_list);
    const mode_t others = earlier->st_mode & S_IRWXO; /* another group gets no more than anyone does */
    fchmod(descriptor, earlier->st_mode & (S_IRWXU | S_IRWXO | (same_group ? S_IRWXG : others << 3)));
}

/* Such a name leads to whatever the shell opened, which may be a log with more in it. -1 for any other name. */
static int descriptor_named(const char *path) {
    static const char numbered[] = "/dev/fd/";
    int64_t number = strcmp(path, "/dev/stdout") == 0   ? STDOUT_FILENO
                     : strcmp(path, "/dev/stderr") == 0 ? STDERR_FILENO
                                                        : -1;
    if (span_starts_with(span_of(path), numbered))
        option_whole(span_of(path + sizeof numbered - 1), "", 0, INT_MAX, &number, NULL);
    return (int)number;
}

static mixkde_status open_file(output_set *set, struct output_file *file) {
    char resolved[PATH_MAX];
    ALLOC_WITH(file->target, span_copy(&set->pool, span_of(realpath(file->path, resolved) ? resolved : file->path)));
    const char *slash = strrchr(file->target, '/'), *folder;
    ALLOC_WITH(folder,
               slash ? span_copy(&set->pool, (text_span){file->target, GREATER((size_t)(slash - file->target), 1)})
                     : ".");
    ALLOC_WITH(file->temporary, part_path(&set->pool, folder, file));
    TRY(make_folders(set->job, folder));
    struct stat facts;
    const bool exists = stat(file->path, &facts) == 0;
    file->folder = folder;
    file->streamed = descriptor_named(file->path) >= 0 || (exists && !S_ISREG(facts.st_mode));
    if (!file->streamed && (file == set->first || strcmp(folder, set->first->folder) != 0))
        remove_abandoned_parts(folder);
    if (descriptor_named(file->path) >= 0)
        file->sink.descriptor = fcntl(descriptor_named(file->path), F_DUPFD_CLOEXEC, 0);
    else if (file->streamed)
        file->sink.descriptor = open(file->path, O_WRONLY | O_CLOEXEC);
    else
        file->sink.descriptor = open_part(folder, file->temporary, &file->has_temporary);
    if (file->sink.descriptor < 0)
        return write_failure(set->job, file->path, errno);
    if (exists && !file->streamed)
        inherit_permissions(file, &facts);
    return MIXKDE_OK;
}

static mixkde_status add_file(output_set *set, const char *folder, const char *name, text_sink **sink) {
    struct output_file *file;
    ALLOC(&set->pool, file, 1);
    *file = (struct output_file){.sink = memory_sink(&set->pool), .lock = -1, .replaced = -1};
    ALLOC_WITH(file->path, pool_printf(&set->pool, "%s%s%s", folder ? folder : "", folder ? "/" : "", name));
    file->name = file->path + strlen(file->path) - strlen(name);
    file->sink.checksummed = folder != NULL;
    *(set->last ? set->last : &set->first) = file;
    set->last = &file->next;
    *sink = &file->sink;
    return open_file(set, file);
}

mixkde_status outputs_add(output_set *set, const char *folder, const char *name, text_sink **sink) {
    return folder && *folder ? add_file(set, folder, name, sink)
                             : REFUSE(set->job, "%s needs a name", set->job->output_option);
}

mixkde_status outputs_add_alone(output_set *set, const char *path, lone_kind kind, text_sink **sink) {
    if (!path || !*path)
        return REFUSE(set->job, "%s needs a name", set->job->output_option);
    if (descriptor_named(path) < 0)
        TRY(claim_file(set->job, path, &kind, NULL, NULL));
    TRY(add_file(set, NULL, path, sink));
    set->first->kind = kind;
    set->first->sink.checksummed = access(path, F_OK) == 0;
    return MIXKDE_OK;
}

mixkde_status outputs_check(output_set *set) {
    for (struct output_file *file = set->first; file; file = file->next)
        if (file->sink.failure)
            return write_failure(set->job, file->path, file->sink.failure);
    return MIXKDE_OK;
}

mixkde_status outputs_sync(output_set *set) {
    for (struct output_file *file = set->first; file; file = file->next) { /* all are under way before the first wait */
        sink_flush(&file->sink);
        if (!file->synced && !file->streamed)
            sync_file_range(file->sink.descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
    }
    for (struct output_file *file = set->first; file; file = file->next) {
        if (!file->synced && !file->streamed && !file->sink.failure && fsync(file->sink.descriptor) != 0 &&
            errno != EINVAL && errno != ENOTSUP)
            file->sink.failure = errno;
        file->synced = true;
    }
    return outputs_check(set);
}

void outputs_put_list(const output_set *set, text_sink *list) {
    put_text(list, "\"files\": [");
    for (const struct output_file *file = set->first; file; file = file->next)
        put_format(list, "\"%s\"%s", file->name, file->next ? ", " : "],\n  \"checksums\": {");
    for (const struct output_file *file = set->first; file && file->next; file = file->next)
        put_format(list, "%s\n    \"%s\": \"%s\"", file == set->first ? "" : ",", file->name,
                   checksum_of(file->sink.written, file->sink.crc).text);
    put_text(list, "}");
}

static void finish_file(struct output_file *file) {
    if (!file->streamed && !file->has_temporary) {
        file->has_temporary = name_part(file->sink.descriptor, file->temporary);
        file->sink.failure = file->has_temporary ? 0 : errno;
    }
    file->lock = fcntl(file->sink.descriptor, F_DUPFD_CLOEXEC, 0);
    if (close(file->sink.descriptor) != 0 && !file->sink.failure)
        file->sink.failure = errno;
    file->sink.descriptor = -1;
    file->replaced = open(file->path, O_PATH | O_CLOEXEC);
}

/* The last chance to fail or cancel with nothing changed. */
static mixkde_status finish_files(output_set *set) {
    TRY(job_progress(set->job, 1, 0));
    for (struct output_file *file = set->first; file; file = file->next)
        finish_file(file);
    return outputs_check(set);
}

static bool move_part(struct output_file *file, const char *path) {
    file->has_temporary = file->has_temporary && rename(file->temporary, path) != 0;
    return !file->has_temporary;
}

mixkde_status outputs_commit_alone(output_set *set) {
    struct output_file *file = set->first;
    sink_flush(&file->sink);
    const new_file written = {!file->streamed && stamp_file(file->sink.descriptor), file->sink.written, file->sink.crc};
    TRY(outputs_sync(set));
    if (!file->streamed)
        TRY(claim_file(set->job, file->path, &file->kind, &written, NULL));
    TRY(finish_files(set));
    if (!move_part(file, file->target))
        return write_failure(set->job, file->path, errno);
    sync_folder(file->folder);
    return MIXKDE_OK;
}

/* Runs that share a folder take turns to look at it and change it. The wait is short, since the user's own `flock` may
 * be what holds it. */
static int lock_folder(const char *folder) {
    enum { TRIES = 400, PAUSE_MICROSECONDS = 5000 };
    const int listing = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    for (int tries = 0; listing >= 0 && tries < TRIES && flock(listing, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
         tries++)
        usleep(PAUSE_MICROSECONDS);
    return listing;
}

static void unlock_folder(const int *listing) {
    if (*listing >= 0)
        close(*listing);
}

#define SCOPED_LOCK(folder) const int lock_ __attribute__((cleanup(unlock_folder), unused)) = lock_folder(folder)

mixkde_status check_folder(job_state *job, const output_folder *folder, name_test *writes, const void *user) {
    SCOPED_POOL(pool);
    TRY(require_writable(job, folder->path));
    SCOPED_LOCK(folder->path);
    return claim_folder(job, &pool, folder, writes, user, NULL);
}

static bool includes(const void *user, int kind, const char *name) {
    const struct output_file *file = ((const output_set *)user)->first;
    while (file && strcmp(file->name, name) != 0)
        file = file->next;
    return file != NULL;
}

/* No two names can change at once, so the order keeps every file in agreement with the list, wherever a kill falls:
 * the earlier files go before the list is replaced, and the new ones come after. A first list comes last instead, as
 * the sign of a whole folder, and vouches for the files under a hidden name until then. */
static bool exchange_files(output_set *set, struct output_file *list, const stale_file *stale, const char *pending) {
    const bool is_first = list->has_temporary && list->replaced < 0;
    for (; stale; stale = stale->next)
        unlink(stale->path);
    for (struct output_file *file = set->first; file != list; file = file->next)
        if (file->has_temporary && unlink(file->target) != 0 && errno != ENOENT)
            return false;
    if (!move_part(list, is_first ? pending : list->target))
        return false;
    for (struct output_file *file = set->first; file != list; file = file->next)
        if (!move_part(file, file->target))
            return false;
    if (is_first)
        return rename(pending, list->target) == 0;
    unlink(pending);
    return true;
}

mixkde_status outputs_commit_folder(output_set *set, const output_folder *folder) {
    const stale_file *stale = NULL;
    const char *pending;
    struct output_file *list = set->first;
    while (list->next)
        list = list->next;
    ALLOC_WITH(pending, pool_printf(&set->pool, "%s/" PENDING_LIST, list->folder));
    TRY(outputs_sync(set));
    SCOPED_LOCK(folder->path);
    TRY(claim_folder(set->job, &set->pool, folder, includes, set, &stale));
    TRY(finish_files(set));
    if (!exchange_files(set, list, stale, pending))
        return FAIL(set->job, MIXKDE_ERR_IO,
                    "cannot put the files in place in %s: %s. Some are missing; repeat the run, or give another %s",
                    folder->path, strerror(errno), set->job->output_option);
    sync_folder(folder->path);
    return MIXKDE_OK;
}

void outputs_release(output_set *set) {
    for (struct output_file *file = set->first; file; file = file->next) {
        if (file->sink.descriptor >= 0)
            close(file->sink.descriptor);
        if (file->replaced >= 0)
            close(file->replaced);
        if (file->has_temporary)
            unlink(file->temporary);
        if (file->lock >= 0)
            close(file->lock);
    }
    pool_release(&set->pool);
}

mixkde_status require_space(job_state *job, const text_sink *sink, double bytes, const char *what) {
    struct statvfs disk;
    struct stat facts;
    if (fstat(sink->descriptor, &facts) != 0 || !S_ISREG(facts.st_mode) || fstatvfs(sink->descriptor, &disk) != 0 ||
        disk.f_blocks == 0)
        return MIXKDE_OK;
    const double free_bytes = (double)disk.f_bavail * (double)disk.f_frsize;
    return bytes <= free_bytes
               ? MIXKDE_OK
               : FAIL(job, MIXKDE_ERR_IO,
                      "%s needs %s of disk (%.0f bytes), and %s is free; use fewer rows or another disk", what,
                      in_bytes_beside(bytes, free_bytes).text, bytes, in_bytes_beside(free_bytes, bytes).text);
}
