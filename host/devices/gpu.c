#include "host/devices/gpu.h"

#include "host/base/machine.h"
#include "host/base/module.h"

#include <dlfcn.h>
#include <mixkde/team.h>
#include <stdlib.h>
#include <string.h>

mixkde_status gpu_open(job_state *job, char text[DEVICE_TEXT_BYTES]) {
    job->gpu_tried = true;
    void *module = load_module("cuda", text, DEVICE_TEXT_BYTES);
    if (!module && !text[0])
        write_message(text, DEVICE_TEXT_BYTES, "this build has no CUDA module");
    if (!module)
        return MIXKDE_ERR_DEVICE;
    backend_entry *entry = NULL;
    *(void **)&entry = dlsym(module, BACKEND_ENTRY_NAME);
    const backend *table = entry ? entry() : NULL;
    dlclose(module);
    if (!table || table->abi != BACKEND_ABI) {
        write_message(text, DEVICE_TEXT_BYTES, "the CUDA module belongs to another version of mixkde");
        return MIXKDE_ERR_DEVICE;
    }
    TRY(table->device_open(job->options.team ? job->options.team->local_rank : 0, 1, &job->run.device, text));
    job->gpu = table;
    return MIXKDE_OK;
}

static bool timed(job_state *job, trial_work *work, const backend *engine, const point_set *points, double *answers,
                  double *seconds) {
    const double start = wall_seconds();
    const mixkde_status status = work(job, engine, points, answers);
    *seconds = wall_seconds() - start;
    return status == MIXKDE_OK;
}

/* Runs the first rows on both. The GPU's first run loads its kernels, so its second is the one timed. */
static bool wins_trial(job_state *job, const point_set *points, trial_work *work, double speed) {
    SCOPED_POOL(pool);
    point_set trial = *points;
    trial.n = (int32_t)fmin(points->n, sqrt(2 * TRIAL_WORK * speed * job->run.threads / points->d));
    double *on_cpu = pool_take(&pool, trial.n, sizeof *on_cpu), *on_gpu = pool_take(&pool, trial.n, sizeof *on_gpu);
    double cpu_seconds = 0, gpu_seconds = 0;
    if (!on_cpu || !on_gpu || !timed(job, work, job->cpu, &trial, on_cpu, &cpu_seconds))
        return false;
    for (int round = 0; round < 2; round++)
        if (!timed(job, work, job->gpu, &trial, on_gpu, &gpu_seconds))
            return false;
    int32_t agreed = 0, differed = 0;
    for (int32_t row = 0; row < trial.n; row++) {
        agreed += on_cpu[row] == on_gpu[row];
        differed += islessgreater(on_cpu[row], on_gpu[row]);
    }
    if (differed)
        job_warn(job,
                 "The GPU disagreed with the CPU on a sample, so the CPU did the work. Run `mixkde devices --test`.");
    return agreed && !differed && gpu_seconds < cpu_seconds;
}

bool gpu_wins(job_state *job, const point_set *points, trial_work *work, double speed) {
    if (job->options.backend != MIXKDE_BACKEND_AUTO ||
        0.5 * points->n * points->n * points->d < LEAST_GPU_WORK * speed * job->run.threads)
        return false;
    if (!job->gpu_tried) {
        job->gpu_tried = true;
        /* Loading cuBLAS takes longer than most jobs, so first look for a driver. */
        void *driver = dlopen("libcuda.so.1", RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE);
        char text[DEVICE_TEXT_BYTES];
        if (driver) {
            gpu_open(job, text);
            dlclose(driver);
        }
    }
    return job->gpu && wins_trial(job, points, work, speed);
}
