#include "host/experiment/workers.h"

#include "host/base/machine.h"

#include <omp.h>
#include <pthread.h>
#include <unistd.h>

static const double ATTEND_SECONDS = 5e-4;

typedef struct workers_state {
    job_state *job;
    const experiment_setting *setting;
    const task_source *source;
    pthread_mutex_t lock;
    mixkde_status status; /* the first failure, which stops all */
    int32_t working;
    double attended_at;
} workers_state;

typedef struct workers_member {
    workers_state *workers;
    bool leads;
} workers_member;

int32_t worker_count(const job_state *job, const experiment_setting *setting, int32_t pending, double memory) {
    const bool alone = replication_cost(setting) > LARGE_COST;
    return (int32_t)fmin(alone ? 1 : LESSER(job->run.threads, GREATER(pending, 1)),
                         memory / replication_memory(setting));
}

mixkde_status require_budget(job_state *job, const experiment_setting *setting, double memory) {
    if (worker_count(job, setting, 1, memory) > 0)
        return MIXKDE_OK;
    const double needed = replication_memory(setting);
    return FAIL(job, MIXKDE_ERR_MEMORY,
                "one replication with --n %d and --dim %d needs about %s of memory, and the budget is %s; lower those, "
                "or raise --memory",
                setting->model.n, setting->model.dim, in_bytes_beside(needed, memory).text,
                in_bytes_beside(memory, needed).text);
}

static void note(workers_state *workers, mixkde_status status) {
    if (workers->status == MIXKDE_OK)
        __atomic_store_n(&workers->status, status, __ATOMIC_RELAXED);
}

static int check_in(void *user, const char *stage, double fraction) {
    const workers_member *member = user;
    workers_state *workers = member->workers;
    if (member->leads && wall_seconds() > workers->attended_at + ATTEND_SECONDS) {
        pthread_mutex_lock(&workers->lock);
        if (workers->status == MIXKDE_OK)
            note(workers, workers->source->attend(workers->source->user));
        pthread_mutex_unlock(&workers->lock);
        workers->attended_at = wall_seconds();
    }
    return __atomic_load_n(&workers->status, __ATOMIC_RELAXED) != MIXKDE_OK;
}

static void work(workers_member *member, job_state *own) {
    workers_state *workers = member->workers;
    estimator_outcome outcomes[MOST_ESTIMATORS];
    own->options.progress = check_in;
    own->options.progress_user = member;
    pthread_mutex_lock(&workers->lock);
    for (int32_t replication = 0;
         workers->status == MIXKDE_OK && workers->source->take(workers->source->user, &replication);) {
        __atomic_add_fetch(&workers->working, 1, __ATOMIC_RELAXED);
        pthread_mutex_unlock(&workers->lock);
        const mixkde_status status = run_replication(own, workers->setting, replication, outcomes);
        pthread_mutex_lock(&workers->lock);
        __atomic_sub_fetch(&workers->working, 1, __ATOMIC_RELAXED);
        if (status != MIXKDE_OK && workers->status == MIXKDE_OK && own->error->message[0])
            set_message(workers->job->error, "%s, n = %d, replication %d: %s", workers->setting->series,
                        workers->setting->model.n, replication + 1, own->error->message);
        note(workers,
             status == MIXKDE_OK ? workers->source->finish(workers->source->user, replication, outcomes) : status);
    }
    pthread_mutex_unlock(&workers->lock);
    while (member->leads && __atomic_load_n(&workers->working, __ATOMIC_RELAXED) > 0 && !check_in(member, NULL, 0))
        usleep(100);
}

mixkde_status run_workers(job_state *job, const experiment_setting *setting, int32_t size, const task_source *source) {
    workers_state workers = {.job = job, .setting = setting, .source = source, .lock = PTHREAD_MUTEX_INITIALIZER};
    if (size == 1) {
        job_state own;
        mixkde_error error;
        job_fork(job, &own, &error);
        own.run.threads = job->run.threads;
        own.gpu_always = job->gpu_always;
        work(&(workers_member){&workers, true}, &own);
        return workers.status;
    }
#pragma omp parallel num_threads(size)
    {
        job_state own;
        mixkde_error error;
        job_fork(job, &own, &error);
        own.options.backend = MIXKDE_BACKEND_CPU;
        work(&(workers_member){&workers, omp_get_thread_num() == 0}, &own);
    }
    return workers.status;
}
