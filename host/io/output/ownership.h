/* Tells the files that mixkde wrote from all others. A run replaces or removes only the former.
 *
 * A folder of results holds a list of its files, with their sizes and checksums; release 1.0.0 wrote none, so its files
 * are known by their form. A file that stands alone gets a stamp of its size and time, in an extended attribute. */
#ifndef HOST_IO_OUTPUT_OWNERSHIP_H
#define HOST_IO_OUTPUT_OWNERSHIP_H

#include "host/base/job.h"

#define FIT_LIST "summary.json"
#define EXPERIMENT_LIST "files.json"
/* A first list's name while its files take theirs, so that a run killed among the renamings leaves none unlisted. */
#define PENDING_LIST ".mixkde-pending.json"

/* What else is in a folder, for a test of form. Each text is empty unless mixkde wrote it. */
typedef struct earlier_run {
    text_span summary, report;
} earlier_run;

/* `run` is NULL for a file that stands alone. */
typedef bool form_test(text_span content, const earlier_run *run);

form_test is_file_list, is_report, is_report_figure;

typedef struct output_kind {
    const char *pattern; /* as for a shell */
    form_test *has_form;
} output_kind;

/* Files that must survive even if they are ours, sorted. */
typedef struct input_files {
    struct file_identity *identities;
    int32_t count;
} input_files;

/* "-" is standard input. */
mixkde_status identify_inputs(memory_pool *pool, const char *const *paths, int32_t count, input_files *inputs);

typedef struct output_folder {
    const char *path;
    const char *list;         /* FIT_LIST or EXPERIMENT_LIST */
    const output_kind *kinds; /* all that such a run can write; a NULL pattern ends them */
    input_files inputs;
} output_folder;

/* Whether the run writes `name`, which is of folder->kinds[kind]. */
typedef bool name_test(const void *user, int kind, const char *name);

typedef struct stale_file {
    const struct stale_file *next;
    const char *path;
} stale_file;

/* Refuses unless every file that the run would replace is ours. `stale` gets those of ours that it would not, and may
 * be NULL. */
mixkde_status claim_folder(job_state *job, memory_pool *pool, const output_folder *folder, name_test *writes,
                           const void *user, const stale_file **stale);

typedef struct lone_kind {
    form_test *has_form;
    bool form_is_proof; /* no other program writes that form */
} lone_kind;

typedef struct new_file {
    bool stamped;
    uint64_t bytes;
    uint32_t crc;
} new_file;

/* After the last write. False where the file system keeps no extended attributes. */
bool stamp_file(int descriptor);

/* The same for a file that stands alone. An empty one, as mktemp makes, may be replaced. One that only looks like ours
 * passes while `successor` is NULL, and then only if that has the same bytes, or could not be stamped either. `inputs`
 * may be NULL. */
mixkde_status claim_file(job_state *job, const char *path, const lone_kind *kind, const new_file *successor,
                         const input_files *inputs);

/* A file's entry in a list. */
typedef struct checksum_text {
    char text[32];
} checksum_text;
checksum_text checksum_of(uint64_t bytes, uint32_t crc);

#endif
