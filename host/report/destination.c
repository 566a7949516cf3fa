#include "host/report/destination.h"

#include "host/io/output/outputs.h"
#include "host/model/stored.h"
#include "host/report/result_folder.h"

#include <fnmatch.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct planned_run {
    const mixkde_options *options;
    const mixkde_destination *destination;
} planned_run;

static bool may_write(const void *user, int kind, const char *name) {
    const mixkde_options *options = ((const planned_run *)user)->options;
    const mixkde_destination *destination = ((const planned_run *)user)->destination;
    const bool builds_tree = options->tree || METHODS[options->method]->builds_tree;
    switch (kind) {
    case DENSITIES:
        return destination->responses > 0;
    case SURVIVAL:
        return destination->event;
    case MEMBERSHIPS:
        return options->refine || options->memberships;
    case LINKAGE:
        return options->tree;
    case REPORT:
        return !destination->predicts;
    case COVARIATES:
        return destination->clusters;
    case EDGES:
        return destination->clusters && builds_tree;
    case EVIDENCE:
        return destination->clusters && options->groups == MIXKDE_GROUPS_AUTO;
    default:
        return kind < RESPONSE_FIGURES || strtol(strchr(name, '-') + 1, NULL, 10) <= destination->responses;
    }
}

/* The steps of a path from the root, without "." and doubled slashes. It follows no link, since it need not exist. */
static mixkde_status plain_path(memory_pool *pool, const char *path, const char **plain) {
    char here[PATH_MAX] = "";
    ALLOC_WITH(*plain, pool_printf(pool, "%s", *path == '/' || !getcwd(here, sizeof here) ? "" : here));
    for (const char *step = path; *step; step += *step == '/') {
        const int length = (int)strcspn(step, "/");
        if (length > 1 || (length == 1 && *step != '.'))
            ALLOC_WITH(*plain, pool_printf(pool, "%s/%.*s", *plain, length, step));
        step += length;
    }
    return MIXKDE_OK;
}

static mixkde_status is_same_place(const char *first, const char *second, bool *same) {
    SCOPED_POOL(pool);
    TRY(plain_path(&pool, first, &first));
    TRY(plain_path(&pool, second, &second));
    *same = strcmp(first, second) == 0;
    return MIXKDE_OK;
}

static mixkde_status check_model_file(job_state *job, const mixkde_destination *destination,
                                      const input_files *inputs) {
    SCOPED_POOL(pool);
    const char *path = destination->model, *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path, *folder;
    bool is_out = false, in_out = false;
    job->output_option = "--save";
    if (!*name)
        return REFUSE(job, "--save needs the name of a file, not '%s'", path);
    ALLOC_WITH(folder, slash ? span_copy(&pool, (text_span){path, (size_t)(name - path)}) : ".");
    if (destination->folder) {
        TRY(is_same_place(path, destination->folder, &is_out));
        TRY(is_same_place(folder, destination->folder, &in_out));
    }
    for (const output_kind *kind = result_folder(folder).kinds; in_out && kind->pattern; kind++)
        is_out = is_out || fnmatch(kind->pattern, name, 0) == 0;
    if (is_out)
        return REFUSE(job, "--out needs the name %s; give another --save", path);
    if (access(path, F_OK) != 0)
        TRY(require_writable(job, folder));
    TRY(claim_file(job, path, &MODEL_KIND, NULL, inputs));
    job->output_option = "--out";
    return MIXKDE_OK;
}

static mixkde_status check_result_folder(job_state *job, const mixkde_destination *destination, input_files inputs,
                                         const char *name) {
    SCOPED_POOL(pool);
    const planned_run run = {&job->options, destination};
    output_folder folder = result_folder(destination->folder);
    folder.inputs = inputs;
    if (name)
        ALLOC_WITH(folder.path, pool_printf(&pool, "%s/%s", destination->folder, name));
    return check_folder(job, &folder, may_write, &run);
}

mixkde_status check_destination(job_state *job, const mixkde_destination *given) {
    SCOPED_POOL(pool);
    mixkde_destination destination = {.size = sizeof destination};
    input_files inputs;
    const char *summary;
    TRY(adopt_struct(&destination, sizeof destination, given, job->error));
    TRY(job_stage(job, "looking at the output folder"));
    TRY(identify_inputs(&pool, destination.inputs, destination.inputs ? destination.input_count : 0, &inputs));
    if (destination.model)
        TRY(check_model_file(job, &destination, &inputs));
    if (destination.model && !destination.folder)
        return MIXKDE_OK;
    TRY(require_writable(job, destination.folder));
    if (destination.predicts)
        TRY(spare_fit(job, destination.folder));
    if (!destination.folders)
        return check_result_folder(job, &destination, inputs, NULL);
    for (int32_t i = 0; i < destination.folder_count; i++)
        TRY(check_result_folder(job, &destination, inputs, destination.folders[i]));
    ALLOC_WITH(summary, pool_printf(&pool, "%s/" BATCH_SUMMARY, destination.folder));
    return claim_file(job, summary, &BATCH_KIND, NULL, &inputs);
}
