/* Which back end gets the work. The CPU's own kernels stand in for a GPU, and the clock is moved to make either slow.
 */
#include "host/devices/cublas.h"
#include "host/devices/passes.h"
#include "host/geometry/search.h"
#include "tests/support.h"

#include <stdlib.h>

SUITE(backend_choice);

typedef enum card_manner { QUICK, SLOW, WRONG, BROKEN, IDLE } card_manner;

static card_manner manner;
static int card_calls, cpu_calls;
static char failure[DEVICE_TEXT_BYTES], notice[DEVICE_TEXT_BYTES];

static mixkde_status on_cpu(void) {
    cpu_calls++;
    skip_seconds(60);
    return MIXKDE_OK;
}

static mixkde_status on_card(double *answer) {
    card_calls++;
    skip_seconds(manner == SLOW ? 180 : 0);
    *answer += manner == WRONG;
    if (manner == BROKEN)
        strcpy(failure, "it fell off the bus");
    return manner == BROKEN ? MIXKDE_ERR_DEVICE : MIXKDE_OK;
}

static mixkde_status cpu_rows(const kernel_run *run, const point_set *points, const double *centres, int32_t count,
                              double *squared) {
    *squared = 7;
    return on_cpu();
}

static mixkde_status card_rows(const kernel_run *run, const point_set *points, const double *centres, int32_t count,
                               double *squared) {
    *squared = manner == IDLE ? *squared : 7;
    return on_card(squared);
}

static mixkde_status cpu_search(const kernel_run *run, point_search *search, neighbour_lists *lists) {
    OK(cpu_backend(0)->search_all(run, search, lists));
    return on_cpu();
}

static mixkde_status card_search(const kernel_run *run, point_search *search, neighbour_lists *lists) {
    OK(cpu_backend(0)->search_all(run, search, lists));
    return on_card(lists->squared);
}

static mixkde_status never_opened(int32_t rank, int32_t ranks, void **device, char text[DEVICE_TEXT_BYTES]) {
    return MIXKDE_ERR_DEVICE;
}

static char *failure_of(void *device) {
    return failure;
}

static char *notice_of(void *device) {
    return notice;
}

static job_state *job_with_card(mixkde_backend wanted, card_manner given) {
    job_state *job = test_job("threads=1");
    backend *cpu = NEW(backend, 2), *card = cpu + 1;
    *cpu = *card = *job->cpu;
    cpu->distance_rows = cpu_rows;
    cpu->search_all = cpu_search;
    card->name = "cuda";
    card->device_open = never_opened;
    card->device_failure = failure_of;
    card->device_notice = notice_of;
    card->distance_rows = card_rows;
    card->search_all = card_search;
    job->cpu = cpu;
    job->gpu->table = card;
    job->gpu->state = GPU_OPEN;
    job->options.backend = wanted;
    job->notices = new_notices();
    job->run.tile = card_calls = cpu_calls = 0;
    failure[0] = '\0';
    manner = given;
    return job;
}

/* Of 100 rows of 1,000 values. The stand-ins read none of them. */
static void measure(job_state *job, int32_t centres) {
    double *squared = NEW(double, 100 * (int64_t)centres);
    OK(run_distance_rows(job, &PLAIN_POINTS(squared, 100, 1000, 1), squared, centres, squared));
    NEAR(squared[0], 7, 0);
}

static const mixkde_notice *only_notice(job_state *job) {
    gpu_report(job);
    cr_assert_leq(job->notices->count, 1);
    return job->notices->count ? job->notices->items : NULL;
}

Test(backend_choice, small_work_stays_on_the_cpu_even_if_the_gpu_is_asked_for) {
    for (mixkde_backend wanted = 0; wanted <= MIXKDE_BACKEND_CUDA; wanted++) {
        job_state *job = job_with_card(wanted, QUICK);
        measure(job, 2);
        cr_assert(cpu_calls == 1 && card_calls == 0);
        cr_assert_str_eq(backend_name(job), wanted == MIXKDE_BACKEND_CUDA ? "cuda" : "cpu");
    }
}

Test(backend_choice, large_work_goes_to_the_gpu_after_one_trial) {
    for (mixkde_backend wanted = 0; wanted <= MIXKDE_BACKEND_CUDA; wanted++) {
        job_state *job = job_with_card(wanted, QUICK);
        work_stage stages[WORK_KINDS];
        for (int i = 0; i < 4; i++)
            measure(job, 1000);
        const int on_the_cpu = wanted == MIXKDE_BACKEND_CPU ? 4 : wanted == MIXKDE_BACKEND_AUTO;
        cr_assert_eq(cpu_calls, on_the_cpu);
        cr_assert_eq(list_stages(job, stages), 1);
        cr_assert_str_eq(stages[0].name, "distances");
        NEAR(stages[0].gpu_share, 1 - on_the_cpu / 4.0, 1e-9);
        cr_assert_str_eq(backend_name(job), wanted == MIXKDE_BACKEND_CPU ? "cpu" : "cuda");
        cr_assert_null(only_notice(job));
    }
}

Test(backend_choice, a_lost_trial_is_a_note_and_is_held_again_only_on_far_more_work) {
    job_state *job = job_with_card(MIXKDE_BACKEND_AUTO, SLOW);
    measure(job, 1000);
    measure(job, 4000);
    cr_assert(cpu_calls == 2 && card_calls == 2);
    const mixkde_notice *lost = only_notice(job);
    cr_assert_str_eq(lost->code, "gpu-trial-lost");
    cr_assert_str_eq(lost->subject, "distances");
    cr_assert_eq(lost->severity, MIXKDE_SEVERITY_NOTE);
    NEAR(lost->figures[0], 3, 0.2);
    cr_assert_str_eq(backend_name(job), "cpu");
    manner = QUICK;
    job->notices = new_notices();
    measure(job, 10000);
    measure(job, 1000);
    cr_assert(cpu_calls == 3 && card_calls == 5);
    cr_assert_null(only_notice(job));
}

Test(backend_choice, a_gpu_that_errs_or_fails_is_given_up_and_the_answer_is_right) {
    static const card_manner in_trial[] = {WRONG, IDLE, BROKEN, QUICK};
    for (int trial = 0; trial < COUNT_OF(in_trial); trial++) {
        job_state *job = job_with_card(MIXKDE_BACKEND_AUTO, in_trial[trial]);
        measure(job, 1000);
        manner = BROKEN;
        measure(job, 1000);
        const int earlier = card_calls;
        measure(job, 100000);
        cr_assert_eq(card_calls, earlier);
        const mixkde_notice *lost = only_notice(job);
        cr_assert_str_eq(lost->code, "gpu-lost");
        MENTIONS(lost->text, trial >= 2 ? "fell off the bus" : "disagreed");
        cr_assert_str_eq(backend_name(job), "cpu");
    }
}

static bool search_goes_to_gpu(job_state *job, int32_t n, int32_t d) {
    SCOPED_SEARCH(search);
    OK(search_start(job, &PLAIN_POINTS(normal_values(1, (int64_t)n * d), n, d, 10), SEARCH_ANY, &search));
    return is_gpu(search.engine);
}

Test(backend_choice, a_pass_over_all_pairs_is_tried_on_some_rows) {
    cr_assert(search_goes_to_gpu(job_with_card(MIXKDE_BACKEND_AUTO, QUICK), 25000, 100));
    cr_assert(!search_goes_to_gpu(job_with_card(MIXKDE_BACKEND_AUTO, QUICK), 300, 100));
    cr_assert(!search_goes_to_gpu(job_with_card(MIXKDE_BACKEND_AUTO, QUICK), 200000, 3));
    for (card_manner each = SLOW; each <= BROKEN; each++) {
        job_state *job = job_with_card(MIXKDE_BACKEND_AUTO, each);
        cr_assert(!search_goes_to_gpu(job, 25000, 100));
        cr_assert_str_eq(only_notice(job)->code, each == SLOW ? "gpu-trial-lost" : "gpu-lost");
    }
}

Test(backend_choice, what_is_kept_counts_as_sent_once) {
    job_state *job = test_job("");
    const char *bytes = NEW(char, 2000);
    {
        SCOPED_KEPT(kept, job);
        keep_bytes(&kept, bytes, 1000);
        cr_assert_lt(bytes_to_send(job, bytes, 1000), 1000);
        cr_assert_lt(bytes_to_send(job, bytes + 900, 100), 100, "a late batch does not pay for the earlier ones");
        kept.ranges[0].sent = unsent_pieces(kept.ranges, bytes + 100, 500);
        NEAR(bytes_to_send(job, bytes + 100, 500), 0, 0);
        cr_assert_gt(bytes_to_send(job, bytes + 100, 600), 0);
        cr_assert_gt(bytes_to_send(job, bytes, 500), 0);
        NEAR(bytes_to_send(job, bytes + 100, 901), 901, 0);
    }
    NEAR(bytes_to_send(job, bytes + 100, 500), 500, 0);
}

/* Any library will do for cuBLAS. */
Test(backend_choice, a_cuda_library_is_found_where_installers_leave_it) {
    static const char *const places[][2] = {{"CUDA_HOME", "lib64"},
                                            {"CUDA_PATH", "lib"},
                                            {"CONDA_PREFIX", "lib"},
                                            {"VIRTUAL_ENV", "lib/python3.12/site-packages/nvidia/cu13/lib"},
                                            {NULL, "built"}};
    for (int i = 0; i < COUNT_OF(places); i++) {
        char reason[DEVICE_TEXT_BYTES] = "";
        const char *name = TEXT("libstandin.so.%d", i);
        cr_assert(!load_cuda_library(name, "root/built", reason, sizeof reason));
        MENTIONS(reason, name);
        MENTIONS(reason, places[i][0] ? places[i][0] : "root/built");
        MENTIONS(reason, "to LD_LIBRARY_PATH");
        SHELL(0, "mkdir -p root/%s && cc -shared -x c /dev/null -o root/%s/%s", places[i][1], places[i][1], name);
        if (places[i][0])
            setenv(places[i][0], "root", 1);
        cr_assert(load_cuda_library(name, "root/built", reason, sizeof reason), "%s", reason);
    }
}

Test(backend_choice, a_cuda_library_that_is_found_but_unusable_is_not_called_missing) {
    char reason[DEVICE_TEXT_BYTES];
    SHELL(0,
          "cc -shared -x c /dev/null -o libneeded.so && cc -shared -Wl,--no-as-needed -L. -lneeded -o libstandin.so");
    cr_assert(!load_cuda_library("libstandin.so", ".", reason, sizeof reason));
    MENTIONS(reason, "found but cannot be loaded: libneeded.so");
}
