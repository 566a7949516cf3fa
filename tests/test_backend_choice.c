/* When `--backend auto` takes the GPU. Stand-ins play both parts: the CPU's own probe, with a made-up pass. */
#include "host/geometry/search.h"
#include "tests/support.h"

#include <time.h>

SUITE(backend_choice);

static int32_t opened_rows;

static mixkde_status counting_open(const kernel_run *run, const point_set *points, search_kind kind,
                                   point_search **search) {
    opened_rows = points->n;
    return cpu_backend(0)->search_open(run, points, kind, search);
}

static mixkde_status fast_pass(const kernel_run *run, point_search *search, neighbour_lists *lists) {
    for (int64_t p = 0; p < opened_rows; p++) {
        lists->position[p * lists->width] = 0;
        lists->squared[p * lists->width] = search->row[p] + 1;
    }
    return MIXKDE_OK;
}

static mixkde_status slow_pass(const kernel_run *run, point_search *search, neighbour_lists *lists) {
    skip_seconds(3600);
    return fast_pass(run, search, lists);
}

static mixkde_status wrong_pass(const kernel_run *run, point_search *search, neighbour_lists *lists) {
    fast_pass(run, search, lists);
    lists->squared[0] *= 2;
    return MIXKDE_OK;
}

static bool goes_to_gpu(int32_t n, int32_t d, const backend *cpu, const backend *gpu, notice_list *warnings) {
    job_state job;
    SCOPED_SEARCH(search);
    OK(job_start(&job, options_from("backend=auto threads=1"), &test_error));
    job.cpu = job.backend = cpu;
    job.gpu = gpu;
    job.gpu_tried = true;
    job.notices = warnings;
    OK(search_start(&job, &PLAIN_POINTS(normal_values(1, (int64_t)n * d), n, d, 10), SEARCH_ANY, &search));
    return search.engine == gpu;
}

Test(backend_choice, only_large_quadratic_work_goes_to_a_gpu_that_is_faster_and_right) {
    backend fast = *cpu_backend(0);
    fast.search_open = counting_open;
    fast.search_all = fast_pass;
    backend slow = fast, wrong = fast;
    notice_list *warnings = new_notices();
    slow.search_all = slow_pass;
    wrong.search_all = wrong_pass;
    cr_assert(goes_to_gpu(25000, 100, &slow, &fast, warnings));
    cr_assert(!goes_to_gpu(25000, 100, &fast, &slow, warnings));
    cr_assert(!goes_to_gpu(2000, 100, &slow, &fast, warnings));
    cr_assert(!goes_to_gpu(200000, 5, &slow, &fast, warnings));
    cr_assert_eq(warnings->count, 0);
    cr_assert(!goes_to_gpu(25000, 100, &slow, &wrong, warnings));
    MENTIONS(warnings->items[0].text, "disagreed");
}
