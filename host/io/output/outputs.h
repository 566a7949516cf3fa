/* Files that get their names together, and only once all are complete. Until then they are parts (parts.h).
 * They replace only what ownership.h allows. */
#ifndef HOST_IO_OUTPUT_OUTPUTS_H
#define HOST_IO_OUTPUT_OUTPUTS_H

#include "host/io/output/ownership.h"
#include "host/io/output/sink.h"

typedef struct output_set {
    memory_pool pool;
    job_state *job;
    struct output_file *first, **last;
} output_set;

void outputs_release(output_set *set);
#define SCOPED_OUTPUTS(name, job_) output_set name __attribute__((cleanup(outputs_release))) = {.job = (job_)}

/* Starts `folder`/`name`, making the folders on the way. */
mixkde_status outputs_add(output_set *set, const char *folder, const char *name, text_sink **sink);
/* Fails if a write has. */
mixkde_status outputs_check(output_set *set);
/* Waits until what has been written is on the disk. */
mixkde_status outputs_sync(output_set *set);
/* Writes the JSON members "files" and "checksums" into the list, which is the last file added. It follows a sync. */
void outputs_put_list(const output_set *set, text_sink *list);
/* Names the files, and removes those of an earlier run. The folder never holds files of both runs. */
mixkde_status outputs_commit_folder(output_set *set, const output_folder *folder);

/* Starts the set's only file, unless `path` holds one of another form. */
mixkde_status outputs_add_alone(output_set *set, const char *path, lone_kind kind, text_sink **sink);
mixkde_status outputs_commit_alone(output_set *set);

/* Fails as outputs_commit_folder would, before the work. */
mixkde_status check_folder(job_state *job, const output_folder *folder, name_test *writes, const void *user);
/* Fails unless the folder could be made and written in. It makes nothing. */
mixkde_status require_writable(job_state *job, const char *folder);
mixkde_status make_folders(job_state *job, const char *folder);
/* So that the names in it survive a power cut. */
void sync_folder(const char *folder);
/* Refuses, with the figures, a file that the disk under `sink` cannot hold. */
mixkde_status require_space(job_state *job, const text_sink *sink, double bytes, const char *what);
/* Words a failed write. A wrong path is the user's fault and a full disk the machine's. */
mixkde_status write_failure(job_state *job, const char *path, int cause);

#endif
