#include "host/devices/choice.h"

#include "host/base/machine.h"
#include "host/base/random.h"

#include <string.h>

/* A lost trial is held again on work of this many times the size, where the GPU's fixed costs count for less. */
static const double RETRIAL_GROWTH = 8;
/* A pass over all pairs is tried on as many rows as take the CPU this long, which is less than a GPU takes to open. */
static const double TRIAL_SECONDS = 0.2;

typedef enum work_place { ON_CPU, ON_GPU, ON_TRIAL } work_place;

double cpu_seconds(const job_state *job, work_load load) {
    const int32_t threads = load.most_threads ? LESSER(load.most_threads, job->gpu->threads) : job->gpu->threads;
    return load.operations * WORK[load.kind].core_seconds / threads;
}

static double gpu_seconds(const job_state *job, work_load load) {
    const work_info *work = &WORK[load.kind];
    return work->calls * CALL_SECONDS + load.bytes / LESSER(BUS_BYTES, job->run.threads * THREAD_BYTES) +
           load.operations * work->core_seconds / work->speedup;
}

/* One thread at a time holds a kind's trial. */
static work_place place_by_trials(const job_state *job, work_load load) {
    work_record *record = &job->gpu->records[load.kind];
    pthread_mutex_lock(&job->gpu->lock);
    const work_place place = record->has_won                                                             ? ON_GPU
                             : record->is_on_trial || load.operations < RETRIAL_GROWTH * record->lost_at ? ON_CPU
                                                                                                         : ON_TRIAL;
    record->is_on_trial |= place == ON_TRIAL;
    pthread_mutex_unlock(&job->gpu->lock);
    return place;
}

static work_place place_work(const job_state *job, work_load load) {
    const bool is_auto = job->options.backend == MIXKDE_BACKEND_AUTO;
    if (job->forced || job->options.backend == MIXKDE_BACKEND_CPU || (is_auto && !WORK[load.kind].is_automatic))
        return ON_CPU;
    const double gain = job->gpu_always ? INFINITY : cpu_seconds(job, load) - gpu_seconds(job, load);
    if (gain <= 0)
        return ON_CPU;
    gpu_expect(job, gain);
    const gpu_state state = gpu_state_of(job, job->gpu_always);
    if (job->gpu_always || !is_auto)
        return state == GPU_OPEN ? ON_GPU : ON_CPU;
    return state == GPU_OPEN || (state == GPU_OPENING && gain > OPENING_SECONDS) ? place_by_trials(job, load) : ON_CPU;
}

/* Processors differ in the bits of a NaN. */
static uint64_t hash_outputs(const backend_pass *pass) {
    uint64_t hash = 0;
    for (const pass_output *output = pass->outputs; output < pass->outputs + MOST_OUTPUTS; output++)
        for (int64_t first = 0; output->start && first < output->bytes; first += 8) {
            uint64_t word = 0;
            memcpy(&word, (const char *)output->start + first, (size_t)LESSER(8, output->bytes - first));
            hash = mix_key(hash, word << 1 > 0xFFE0000000000000U ? UINT64_MAX : word);
        }
    return hash;
}

/* It clears the outputs first, or a back end that wrote nothing would pass with the other's answers. */
static mixkde_status timed(const job_state *job, const backend_pass *pass, const backend *engine, double *seconds) {
    for (const pass_output *output = pass->outputs; output < pass->outputs + MOST_OUTPUTS; output++)
        if (output->start)
            memset(output->start, 0, (size_t)output->bytes);
    const double start = wall_seconds();
    const mixkde_status status = pass->run(job, engine, pass->user);
    *seconds = wall_seconds() - start;
    return status;
}

/* The CPU goes first, while the GPU may still be opening. The GPU's first run loads its kernels and sends what is kept,
 * so its second is the one timed. Without a verdict the slowness is infinite. The outputs are right at the end. */
static mixkde_status compare_engines(const job_state *job, const backend_pass *pass, double spared_seconds,
                                     double *slowness) {
    double on_cpu = 0, on_gpu = 0;
    *slowness = INFINITY;
    TRY(timed(job, pass, job->cpu, &on_cpu));
    if (gpu_state_of(job, true) != GPU_OPEN)
        return MIXKDE_OK;
    const uint64_t wanted = hash_outputs(pass);
    mixkde_status status = MIXKDE_OK;
    for (int round = 0; round < 2 && status == MIXKDE_OK; round++)
        status = timed(job, pass, job->gpu->table, &on_gpu);
    if (status == MIXKDE_OK && hash_outputs(pass) == wanted) {
        *slowness = (on_gpu - spared_seconds) /
                    (on_cpu * job->run.threads / job->gpu->threads); /* a fork has a share of the threads */
        return MIXKDE_OK;
    }
    if (status == MIXKDE_OK)
        gpu_give_up(job, "it disagreed with the CPU in a trial");
    else if (!gpu_hands_over(job, status))
        return status;
    return pass->run(job, job->cpu, pass->user);
}

/* The pass is this share of its load. The whole has the GPU's fixed costs only once, so the trial bears its share. What
 * the host does for each row still weighs more in a part than in the whole, so there only a clear loss counts. */
static mixkde_status hold_trial(const job_state *job, const backend_pass *pass, double share, bool *is_won) {
    work_record *record = &job->gpu->records[pass->load.kind];
    double slowness = INFINITY;
    const mixkde_status status =
        compare_engines(job, pass, (1 - share) * WORK[pass->load.kind].calls * CALL_SECONDS, &slowness);
    pthread_mutex_lock(&job->gpu->lock);
    record->is_on_trial = false;
    record->has_won = *is_won = slowness < 2 - share;
    if (!*is_won && isfinite(slowness)) {
        record->lost_at = pass->load.operations;
        record->slowness = slowness;
    }
    pthread_mutex_unlock(&job->gpu->lock);
    return status;
}

void count_work(const job_state *job, work_load load, const backend *engine) {
    if (job->forced) /* it is part of other work, or of a trial */
        return;
    __atomic_add_fetch(&job->gpu->records[load.kind].nanoseconds[is_gpu(engine)],
                       (int64_t)(1 + 1e9 * load.operations * WORK[load.kind].core_seconds), __ATOMIC_RELAXED);
}

static const backend *engine_at(const job_state *job, work_place place) {
    return job->forced ? job->forced : place == ON_GPU ? job->gpu->table : job->cpu;
}

const backend *choose_engine(const job_state *job, work_load load) {
    return engine_at(job, place_work(job, load));
}

mixkde_status dispatch(const job_state *job, const backend_pass *pass) {
    const work_place place = place_work(job, pass->load);
    const backend *engine = engine_at(job, place);
    mixkde_status status =
        place == ON_TRIAL ? hold_trial(job, pass, 1, &(bool){false}) : pass->run(job, engine, pass->user);
    if (place == ON_GPU && gpu_hands_over(job, status))
        status = pass->run(job, engine = job->cpu, pass->user);
    count_work(job, pass->load, engine);
    return status;
}

typedef struct pairs_trial {
    pairs_work *work;
    point_set points;
    double *answers;
} pairs_trial;

static mixkde_status run_pairs(const job_state *job, const backend *engine, const void *user) {
    const pairs_trial *trial = user;
    return trial->work(job, engine, &trial->points, trial->answers);
}

mixkde_status choose_for_pairs(const job_state *job, work_load load, const point_set *points, pairs_work *work,
                               const backend **engine) {
    SCOPED_POOL(pool);
    const work_place place = place_work(job, load);
    bool is_won = place == ON_GPU;
    if (place == ON_TRIAL) {
        pairs_trial trial = {work, *points, NULL};
        const double share = fmin(TRIAL_SECONDS / cpu_seconds(job, load), 1);
        trial.points.n = (int32_t)ceil(points->n * sqrt(share));
        ALLOC_ZEROED(&pool, trial.answers, trial.points.n);
        TRY(hold_trial(job, &(backend_pass){load, run_pairs, &trial, {OUTPUT(trial.answers, trial.points.n)}}, share,
                       &is_won));
    }
    *engine = engine_at(job, is_won ? ON_GPU : ON_CPU);
    return MIXKDE_OK;
}

int64_t batch_rows(const job_state *job, int64_t host_values, int64_t card_values) {
    const int64_t rows = GREATER(BATCH_VALUES / host_values, LEAST_BATCH_ROWS);
    const bool has_gpu = job->options.backend != MIXKDE_BACKEND_CPU && gpu_state_of(job, false) == GPU_OPEN;
    return has_gpu ? GREATER(rows, LESSER(GPU_BATCH_VALUES / card_values, MOST_GPU_BATCH_ROWS)) : rows;
}

int32_t list_stages(const job_state *job, work_stage stages[WORK_KINDS]) {
    int32_t count = 0;
    for (work_kind kind = 0; kind < WORK_KINDS; kind++) {
        const int64_t *spent = job->gpu->records[kind].nanoseconds;
        if (spent[0] + spent[1])
            stages[count++] = (work_stage){WORK[kind].name, (double)spent[1] / (double)(spent[0] + spent[1])};
    }
    return count;
}

const char *backend_name(const job_state *job) {
    bool has_worked = job->options.backend == MIXKDE_BACKEND_CUDA;
    for (work_kind kind = 0; kind < WORK_KINDS; kind++)
        has_worked |= job->gpu->records[kind].nanoseconds[1] > 0;
    return has_worked && gpu_state_of(job, false) == GPU_OPEN ? job->gpu->table->name : job->cpu->name;
}
