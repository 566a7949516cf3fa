#include "host/api/call.h"

#include "host/api/options.h"
#include "host/devices/gpu.h"

#include <mixkde/team.h>
#include <omp.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* libgomp keeps a thread's team between parallel regions. A forked child inherits the record of that team but not its
 * threads, and would wait for them for ever. Once it is released, parent and child each start a new one. */
static void release_team(void) {
    omp_pause_resource_all(omp_pause_soft);
}

__attribute__((constructor)) static void prepare_for_forks(void) {
    pthread_atfork(release_team, NULL, NULL);
}

static mixkde_status choose_cpu(job_state *job) {
    const char *wanted = getenv("MIXKDE_CPU");
    for (int index = 0; (job->cpu = cpu_backend(index)); index++)
        if (!wanted || !*wanted || strcmp(wanted, job->cpu->variant) == 0)
            return MIXKDE_OK;
    return REFUSE(
        job,
        "MIXKDE_CPU is '%s', which this processor cannot run; `mixkde devices` lists those it can once it is unset",
        wanted);
}

mixkde_status job_start(job_state *job, const mixkde_options *options, mixkde_error *error) {
    *job = (job_state){.error = error, .stage = "starting"};
    if (error)
        error->message[0] = '\0';
    TRY(adopt_options(&job->options, options, error));
    job->output_option = job->options.wording == MIXKDE_WORDING_COMMAND ? "--out" : "folder";
    job->run = (kernel_run){.threads = job->options.threads ? job->options.threads : omp_get_max_threads(),
                            .advance = job_advance,
                            .user = job};
    TRY(choose_cpu(job));
    TRY(gpu_start(job));
    if (job->options.backend != MIXKDE_BACKEND_CUDA || gpu_open(job))
        return MIXKDE_OK;
    char rank[32] = "";
    if (job->options.team)
        write_message(rank, sizeof rank, " on rank %d", job->options.team->rank);
    return FAIL(job, MIXKDE_ERR_DEVICE, "the CUDA back end cannot be used%s: %s. Use {backend=cpu} or {backend=auto}",
                rank, job->gpu->text);
}

mixkde_status job_finish(job_state *job, mixkde_status status) {
    if (status != MIXKDE_OK && job->error && !job->error->message[0]) {
        const char *fault = gpu_failure(job);
        if (status == MIXKDE_ERR_CANCELLED)
            set_message(job->error, "interrupted while %s", job->stage);
        else if (status == MIXKDE_ERR_INPUT)
            set_message(job->error, "a check failed while %s and gave no reason, which is a fault in mixkde",
                        job->stage);
        else if (*fault)
            job_explain(job, "the GPU failed while %s: %s. Try {backend=cpu}", job->stage, fault);
        else
            set_message(job->error, "out of memory while %s; free some memory, or use fewer rows or columns",
                        job->stage);
    }
    gpu_finish(job);
    return status;
}
