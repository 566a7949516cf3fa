#include "host/devices/gpu.h"

#include "host/base/module.h"
#include "host/devices/cublas.h"

#include <dlfcn.h>
#include <mixkde/team.h>
#include <stdlib.h>
#include <string.h>

mixkde_status gpu_start(job_state *job) {
    const mixkde_team *team = job->options.team;
    const char *setting = getenv("MIXKDE_GPU");
    gpu_link *gpu;
    ALLOC_WITH(gpu, pool_new_owner(sizeof *gpu));
    pthread_mutex_init(&gpu->lock, NULL);
    gpu->threads = job->run.threads;
    gpu->rank = team ? team->local_rank : 0;
    gpu->ranks = team ? team->local_ranks : 1;
    job->gpu = gpu;
    job->run.device = &gpu->device;
    job->run.all_cards = job->gpu_always = setting && strcmp(setting, "always") == 0;
    return MIXKDE_OK;
}

void gpu_finish(job_state *job) {
    gpu_link *gpu = job->gpu;
    if (!gpu)
        return;
    gpu_state_of(job, true);
    if (gpu->device)
        gpu->table->device_close(gpu->device);
    pthread_mutex_destroy(&gpu->lock);
    pool_release(&gpu->pool);
    job->gpu = NULL;
}

static void *load_driver(void) {
    return dlopen("libcuda.so.1", RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE);
}

/* A toolkit's stub is no driver. */
bool gpu_is_present(void) {
    enum { STUB_LIBRARY = 34, NO_DEVICE = 100 };
    void *driver = load_driver();
    int (*start)(unsigned flags) = NULL;
    if (!driver)
        return false;
    *(void **)&start = dlsym(driver, "cuInit");
    const int result = start ? start(0) : 0;
    dlclose(driver);
    return result != NO_DEVICE && result != STUB_LIBRARY;
}

static const backend *load_table(char text[DEVICE_TEXT_BYTES]) {
    if (!load_cublas(text, DEVICE_TEXT_BYTES))
        return NULL;
    void *module = load_module("cuda", text, DEVICE_TEXT_BYTES);
    if (!module && !text[0])
        write_message(text, DEVICE_TEXT_BYTES, "this build has no CUDA module");
    if (!module)
        return NULL;
    backend_entry *entry = NULL;
    *(void **)&entry = dlsym(module, BACKEND_ENTRY_NAME);
    const backend *table = entry ? entry() : NULL;
    dlclose(module);
    if (table && table->abi == BACKEND_ABI)
        return table;
    write_message(text, DEVICE_TEXT_BYTES, "the CUDA module belongs to another version of mixkde");
    return NULL;
}

static void open_device(gpu_link *gpu) {
    const backend *table = load_table(gpu->text);
    if (table && table->device_open(gpu->rank, gpu->ranks, &gpu->device, gpu->text) == MIXKDE_OK)
        gpu->table = table;
}

/* It leaves the text empty where there is no card, which is no loss. */
static void *open_if_present(void *gpu) {
    if (gpu_is_present())
        open_device(gpu);
    return NULL;
}

static void end_opening(gpu_link *gpu) {
    gpu->state = gpu->table ? GPU_OPEN : gpu->text[0] ? GPU_LOST : GPU_ABSENT;
    if (gpu->state == GPU_LOST)
        memcpy(gpu->loss, gpu->text, sizeof gpu->loss);
}

const backend *gpu_open(const job_state *job) {
    gpu_link *gpu = job->gpu;
    gpu_state_of(job, true);
    pthread_mutex_lock(&gpu->lock);
    if (gpu->state == GPU_UNTRIED || gpu->state == GPU_ABSENT) {
        open_device(gpu);
        end_opening(gpu);
    }
    const backend *table = gpu->state == GPU_OPEN ? gpu->table : NULL;
    pthread_mutex_unlock(&gpu->lock);
    return table;
}

void gpu_expect(const job_state *job, double seconds) {
    gpu_link *gpu = job->gpu;
    if (job->options.backend != MIXKDE_BACKEND_AUTO)
        return;
    pthread_mutex_lock(&gpu->lock);
    gpu->expected_seconds += seconds;
    if (gpu->state == GPU_UNTRIED && gpu->expected_seconds >= OPENING_SECONDS) {
        void *driver = load_driver();
        gpu->state = driver && pthread_create(&gpu->opener, NULL, open_if_present, gpu) == 0 ? GPU_OPENING : GPU_ABSENT;
        if (driver)
            dlclose(driver);
    }
    pthread_mutex_unlock(&gpu->lock);
}

gpu_state gpu_state_of(const job_state *job, bool waits) {
    gpu_link *gpu = job->gpu;
    pthread_mutex_lock(&gpu->lock);
    if (gpu->state == GPU_OPENING && (waits ? pthread_join : pthread_tryjoin_np)(gpu->opener, NULL) == 0)
        end_opening(gpu);
    const gpu_state state = gpu->state;
    pthread_mutex_unlock(&gpu->lock);
    return state;
}

const char *gpu_failure(const job_state *job) {
    return job->gpu && gpu_state_of(job, false) == GPU_OPEN ? job->gpu->table->device_failure(job->gpu->device) : "";
}

void gpu_give_up(const job_state *job, const char *reason) {
    gpu_link *gpu = job->gpu;
    pthread_mutex_lock(&gpu->lock);
    if (gpu->state == GPU_OPEN) {
        write_message(gpu->loss, sizeof gpu->loss, "%s", reason);
        gpu->state = GPU_LOST;
    }
    pthread_mutex_unlock(&gpu->lock);
}

bool gpu_hands_over(const job_state *job, mixkde_status status) {
    if (job->options.backend != MIXKDE_BACKEND_AUTO || status == MIXKDE_OK || gpu_state_of(job, false) == GPU_OPENING ||
        !job->gpu->table)
        return false;
    const char *failure = job->gpu->table->device_failure(job->gpu->device);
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
    const gpu_link *gpu = job->gpu;
    char none[1] = "", *held = gpu_state_of(job, false) == GPU_OPEN ? gpu->table->device_notice(gpu->device) : none;
    write_message(notice, DEVICE_TEXT_BYTES, "%s", held);
    *held = '\0';
}

void gpu_report(const job_state *job) {
    char notice[DEVICE_TEXT_BYTES];
    if (gpu_state_of(job, true) == GPU_LOST) {
        job_notify(job, WARNING("gpu-lost", .option = "backend"), GPU_LOSS_FORMAT, job->gpu->loss);
        return;
    }
    gpu_take_notice(job, notice);
    if (*notice)
        job_notify(job, WARNING("gpu-slow"),
                   "The GPU's answer is exact, but was slower than it could be: %s. Run `mixkde devices --test`.",
                   notice);
    for (work_kind kind = 0; kind < WORK_KINDS; kind++) {
        const work_record *record = &job->gpu->records[kind];
        if (record->lost_at > 0 && !record->has_won)
            job_notify(
                job, NOTE("gpu-trial-lost", .subject = WORK[kind].name, .option = "backend", FIGURES(record->slowness)),
                "The stage '%s' stayed on the CPU, since the GPU took %.1f times as long in a trial.", WORK[kind].name,
                record->slowness);
    }
}
