#include "host/devices/gpu.h"

#include "host/base/machine.h"
#include "host/base/module.h"

#include <dlfcn.h>
#include <mixkde/team.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* This loads far faster than cuBLAS. A toolkit's stub is no driver. */
bool gpu_is_present(void) {
    enum { STUB_LIBRARY = 34, NO_DEVICE = 100 };
    void *driver = dlopen("libcuda.so.1", RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE);
    int (*start)(unsigned flags) = NULL;
    if (!driver)
        return false;
    *(void **)&start = dlsym(driver, "cuInit");
    const int result = start ? start(0) : 0;
    dlclose(driver);
    return result != NO_DEVICE && result != STUB_LIBRARY;
}

static bool is_always_wanted(void) {
    const char *setting = getenv("MIXKDE_GPU");
    return setting && strcmp(setting, "always") == 0;
}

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
    const mixkde_team *team = job->options.team;
    TRY(table->device_open(team ? team->local_rank : 0, team ? team->local_ranks : 1, &job->run.device, text));
    job->gpu = table;
    job->run.all_cards = is_always_wanted();
    return MIXKDE_OK;
}

const char *gpu_failure(const job_state *job) {
    return job->gpu && !job->gpu_loss[0] ? job->gpu->device_failure(job->run.device) : "";
}

void gpu_give_up(job_state *job, const char *reason) {
    write_message(job->gpu_loss, sizeof job->gpu_loss, "%s", reason);
    job_notify(job, WARNING("gpu-lost", .option = "backend"), GPU_LOSS_FORMAT, job->gpu_loss);
    job->gpu_used = false;
}

bool gpu_hands_over(job_state *job, mixkde_status status) {
    if (job->options.backend != MIXKDE_BACKEND_AUTO || !job->gpu || status == MIXKDE_OK)
        return false;
    const char *failure = gpu_failure(job);
    if (status != MIXKDE_ERR_DEVICE && (status != MIXKDE_ERR_MEMORY || !*failure))
        return false;
    const bool worded = job->error && job->error->message[0];
    char reason[DEVICE_TEXT_BYTES];
    write_message(reason, sizeof reason, "%s",
                  worded     ? job->error->message
                  : *failure ? failure
                             : "its answers were wrong");
    reason[strcspn(reason, ";")] = '\0'; /* the advice follows */
    gpu_give_up(job, reason);
    if (worded)
        job->error->message[0] = '\0';
    return true;
}

void gpu_take_notice(const job_state *job, char notice[DEVICE_TEXT_BYTES]) {
    char none[1] = "", *held = job->gpu ? job->gpu->device_notice(job->run.device) : none;
    write_message(notice, DEVICE_TEXT_BYTES, "%s", held);
    *held = '\0';
}

void gpu_report_notice(const job_state *job) {
    char notice[DEVICE_TEXT_BYTES];
    gpu_take_notice(job, notice);
    if (*notice)
        job_notify(job, WARNING("gpu-slow"),
                   "The GPU's answer is exact, but was slower than it could be: %s. Run `mixkde devices --test`.",
                   notice);
}

static bool timed(job_state *job, trial_work *work, const backend *engine, const point_set *points, double *answers,
                  double *seconds) {
    const double start = wall_seconds();
    const mixkde_status status = work(job, engine, points, answers);
    *seconds = wall_seconds() - start;
    if (engine == job->gpu)
        gpu_hands_over(job, status);
    return status == MIXKDE_OK;
}

/* Runs the first rows on both. The GPU's first run loads its kernels, so its second is the one timed. */
static bool wins_trial(job_state *job, const point_set *points, trial_work *work, double speed) {
    SCOPED_POOL(pool);
    point_set trial = *points;
    const double least = sqrt(2 * TRIAL_WORK * speed * job->run.threads / points->d);
    /* A long job can afford a trial in which the GPU's fixed costs count for little. */
    trial.n = (int32_t)fmin(points->n, fmax(least, fmin(points->n / 16.0, 4 * least)));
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
        gpu_give_up(job, "it disagreed with the CPU on a sample");
    return agreed && !differed && gpu_seconds < cpu_seconds;
}

bool gpu_wins(job_state *job, const point_set *points, trial_work *work, double speed) {
    const bool always = is_always_wanted();
    char text[DEVICE_TEXT_BYTES];
    if (job->options.backend != MIXKDE_BACKEND_AUTO || job->gpu_loss[0] || omp_in_parallel() ||
        (!always && 0.5 * points->n * points->n * points->d < LEAST_GPU_WORK * speed * job->run.threads))
        return false;
    if (!job->gpu_tried && gpu_is_present() && gpu_open(job, text) != MIXKDE_OK)
        gpu_give_up(job, text);
    job->gpu_tried = true;
    return job->gpu && (always || wins_trial(job, points, work, speed));
}
