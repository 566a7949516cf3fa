/* No result depends on the number of threads, at sizes past every threshold for threading. */
#include "host/cluster/methods.h"
#include "tests/support.h"

#include <unistd.h>

SUITE(threads);

/* Either of two groups is past the largest threshold. */
enum { LARGE = 2 * THREADED_VALUES + 9000, MIDDLING = THREADED_GATHERS + 999 };

static void check_alike(const mixkde_result *one, const mixkde_result *many) {
    cr_assert_arr_eq(one->labels, many->labels, (size_t)one->rows * sizeof(int32_t));
    cr_assert_arr_eq(one->memberships, many->memberships, (size_t)one->rows * 2 * sizeof(double));
    cr_assert_arr_eq(&one->tree_weight, &many->tree_weight, sizeof(double));
    if (one->linkage)
        cr_assert_arr_eq(one->linkage, many->linkage, (size_t)(one->n - 1) * 4 * sizeof(double));
    for (int group = 1; group <= 2; group++) {
        const mixkde_density *a = mixkde_result_density(one, 0, group), *b = mixkde_result_density(many, 0, group);
        cr_assert(a->size > 0 && a->grid == b->grid && a->bandwidth == b->bandwidth && a->mean == b->mean &&
                  a->sd == b->sd);
        cr_assert_arr_eq(a->density, b->density, (size_t)a->grid * sizeof(double));
        if (a->lower)
            cr_assert_arr_eq(a->lower, b->lower, (size_t)a->grid * sizeof(double));
    }
}

static void compare_threads(int64_t n, int32_t d, double apart, const char *settings) {
    double *x = normal_values(1, n * d), *y = normal_values(2, n);
    for (int64_t row = 0; row < n; row += 2) {
        x[row * d] += apart;
        y[row] += 2;
    }
    check_alike(fit_arrays(x, d, y, NULL, n, TEXT("groups=2 memberships standardize threads=1 %s", settings)),
                fit_arrays(x, d, y, NULL, n, TEXT("groups=2 memberships standardize threads=3 %s", settings)));
}

Test(threads, the_tree_and_the_densities) {
    compare_threads(LARGE, 2, 30, "method=single tree bands=0.9 resamples=20");
    compare_threads(LARGE, 1, 30, "method=robust kernel=epanechnikov bandwidth=sj");
    compare_threads(THREADED_ROWS + 999, 30, 30, "method=single tree tolerance=0");
}

Test(threads, every_method) {
    for (int method = 0; method < METHOD_COUNT; method++)
        if (method != MIXKDE_METHOD_OVERLAP) /* it takes other data, and has no threads */
            compare_threads(MIDDLING, 2, 5, TEXT("method=%s restarts=2 attach", METHODS[method]->info.name));
    compare_threads(THREADED_ROWS + 999, 70, 8, "method=auto");
}

Test(threads, refining) {
    compare_threads(THREADED_ROWS + 999, 2, 3.5, "refine");
}

static int fit_within(void *calls, const char *stage, double fraction) {
    if (strcmp(stage, "clustering") == 0 && ++*(int *)calls < 12)
        cr_assert_eq(fit_arrays(normal_values(3, 80), 2, NULL, NULL, 40, "groups=2 method=spectral")->n, 40);
    return 0;
}

Test(threads, a_progress_callback_may_start_a_fit, .timeout = 120) {
    const mixkde_data data = {.size = sizeof data, .rows = 90, .x = normal_values(4, 180), .x_columns = 2};
    mixkde_options *options = options_from("groups=2 method=spectral");
    mixkde_result *result = NULL;
    int calls = 0;
    options->progress = fit_within;
    options->progress_user = &calls;
    OK(mixkde_fit(&data, options, &result, &test_error));
    cr_assert_geq(calls, 12);
    cr_assert_arr_eq(result->labels, fit_arrays(data.x, 2, NULL, NULL, 90, "groups=2 method=spectral")->labels,
                     90 * sizeof(int32_t));
    mixkde_result_free(result);
}

static double threaded_tree_weight(const double *x) {
    return fit_arrays(x, 2, NULL, NULL, LARGE, "groups=2 method=single threads=3")->tree_weight;
}

Test(threads, a_forked_child_and_its_parent_both_go_on) {
    const double *x = normal_values(5, 2 * (int64_t)LARGE), weight = threaded_tree_weight(x);
    const pid_t child = fork();
    if (child == 0) {
        alarm(100);
        _exit(threaded_tree_weight(x) != weight);
    }
    cr_assert_eq(wait_for(child), 0);
    cr_assert_eq(threaded_tree_weight(x), weight);
}
