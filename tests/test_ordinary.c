/* The default on covariates as people have them: ties, many dimensions, a small group, and rows in any order. */
#include "host/cluster/methods.h"
#include "tests/support.h"

SUITE(ordinary);

/* Normal, with two rows in five `apart` along the first covariate. */
static mixkde_data two_groups(int64_t n, int32_t d, double apart, uint64_t seed) {
    double *x = normal_values(seed, n * d);
    int32_t *truth = NEW(int32_t, n);
    for (int64_t row = 0; row < n; row++)
        x[row * d] += apart * (truth[row] = row % 5 < 2);
    return (mixkde_data){.size = sizeof(mixkde_data), .rows = n, .x = x, .x_columns = d, .truth = truth};
}

Test(ordinary, ties_mislead_no_method_that_spreads_them) {
    static const char *const methods[] = {"auto", "student", "tied", "diagonal", "ncut", "spectral"};
    for (int form = 0; form < 3; form++) {
        const mixkde_data data = two_groups(600, 2, 5, 1);
        double *x = (double *)data.x;
        for (int64_t row = 0; row < data.rows; row++) {
            double *other = &x[2 * row + 1];
            *other = form == 0 ? round(*other) : form == 1 ? *other > 0 : fmax(*other, 0);
            x[2 * row] = form == 0 ? round(x[2 * row]) : x[2 * row];
        }
        for (int m = 0; m < COUNT_OF(methods); m++) /* Bayes' rule misses under 0.01 */
            cr_assert_leq(fit_data(&data, TEXT("groups=2 method=%s", methods[m]))->misclassification, 0.03,
                          "%s, form %d", methods[m], form);
        cr_assert_eq(fit_data(&data, "groups=auto")->groups, 2, "form %d", form);
    }
}

Test(ordinary, a_gap_that_dwarfs_the_other_covariates_is_real) {
    const mixkde_data data = two_groups(400, 2, 0, 2);
    for (int64_t row = 0; row < data.rows; row++)
        ((double *)data.x)[2 * row] = 20 * data.truth[row];
    const mixkde_result *result = fit_data(&data, "groups=auto");
    cr_assert(result->groups == 2 && result->misclassification == 0 && warned(result, "groups-follow-levels"));
}

Test(ordinary, repeated_rows_add_no_groups) {
    const mixkde_data few = two_groups(120, 2, 8, 3);
    ((double *)few.x)[1] = 5; /* its copies are no small group */
    for (int64_t copies = 10; copies <= 100; copies *= 10) {
        double *x = NEW(double, 240 * copies);
        for (int64_t i = 0; i < 240 * copies; i++)
            x[i] = few.x[i % 240];
        const mixkde_result *result = fit_arrays(x, 2, NULL, NULL, 120 * copies, "groups=auto");
        cr_assert(result->groups == 2 && mixkde_result_group(result, 2)->size == 48 * copies);
    }
}

Test(ordinary, no_method_depends_on_the_order_of_the_rows) {
    for (int method = 0; method < METHOD_COUNT; method++)
        for (int64_t n = 300; n <= 6000 && method != MIXKDE_METHOD_OVERLAP; n *= 20) {
            const bool cuts_ties = method == MIXKDE_METHOD_SINGLE || method == MIXKDE_METHOD_ROBUST;
            mixkde_data data = two_groups(n, 3, 2, 4), turned = data;
            double *x = (double *)data.x, *other = NEW(double, 3 * n);
            int32_t *labels = NEW(int32_t, n);
            const char *settings = TEXT("groups=3 restarts=1 method=%s", METHODS[method]->info.name);
            for (int64_t i = 0; i < 3 * n && !cuts_ties; i++)
                x[i] = i % 3 == 2 ? x[i] : round(2 * x[i]);
            const mixkde_result *first = fit_data(&data, settings);
            for (int64_t row = 0; row < n; row++) {
                memcpy(other + 3 * row, x + 3 * (row * 7 % n), 3 * sizeof *x);
                labels[row] = first->labels[row * 7 % n] - 1;
            }
            turned.x = other;
            turned.truth = labels;
            const mixkde_result *second = fit_data(&turned, settings);
            cr_assert(second->misclassification == 0 && second->unassigned == first->unassigned, "%s", settings);
        }
}

Test(ordinary, groups_in_a_few_directions_of_many) {
    const mixkde_data data = two_groups(900, 700, 6, 5);
    cr_assert_leq(fit_data(&data, "groups=2")->misclassification, 0.01);
}

Test(ordinary, a_small_far_group_is_found_and_robust_warns_of_it) {
    for (int32_t d = 2; d <= 32; d *= 16) {
        const mixkde_data data = two_groups(d == 2 ? 150000 : 20000, d, 0, 6);
        for (int64_t row = 0; row < data.rows; row++)
            ((double *)data.x)[row * d + 1] += 25 * (((int32_t *)data.truth)[row] = row < 15);
        const mixkde_result *result = fit_data(&data, "groups=2");
        cr_assert(result->misclassification == 0 && isnan(result->tree_weight), "d %d", d);
        if (d == 2)
            cr_assert(noticed(fit_data(&data, "groups=2 method=robust"), "branch-left-out")->figures[0] == 15);
    }
}

Test(ordinary, only_a_row_far_from_all_is_unassigned) {
    const mixkde_data data = two_groups(2000, 2, 3, 7);
    ((double *)data.x)[1] = 200;
    const mixkde_result *result = fit_data(&data, "groups=2");
    cr_assert(result->unassigned == 1 && result->labels[0] == 0);
    NEAR(result->misclassification, 0.065, 0.015); /* Bayes' rule */
}

Test(ordinary, a_graph_method_reaches_the_rows_outside_its_sample) {
    const mixkde_data data = two_groups(120000, 2, 0, 8);
    double *x = (double *)data.x;
    for (int64_t row = 0; row < data.rows; row++) {
        const double radius = 3 + 2 * data.truth[row] + 0.25 * x[2 * row], angle = 1000 * x[2 * row + 1];
        x[2 * row] = radius * cos(angle);
        x[2 * row + 1] = radius * sin(angle);
    }
    x[0] = 1e3;
    const mixkde_result *result = fit_data(&data, "groups=2");
    cr_assert(result->misclassification < 1e-3 && result->unassigned == 1 && isnan(result->tree_weight));
    LACKS(result->reason, "exact");
}

Test(ordinary, stability_tells_a_real_group_from_an_arbitrary_one) {
    const mixkde_data data = two_groups(900, 3, 12, 9);
    const mixkde_result *right = fit_data(&data, "groups=2"), *split = fit_data(&data, "groups=5");
    cr_assert(mixkde_result_group(right, 2)->stability == 1 && right->warning_count == 0);
    cr_assert(warned(split, "unstable-groups"));
    cr_assert(isnan(mixkde_result_group(fit_data(&data, "groups=2 method=kmeans"), 1)->stability));
}

Test(ordinary, spectral_warns_of_a_graph_in_pieces) {
    const mixkde_data data = two_groups(300, 2, 0, 10);
    for (int64_t row = 0; row < data.rows; row++)
        ((double *)data.x)[2 * row] += 30.0 * (double)(row % 3);
    cr_assert(noticed(fit_data(&data, "groups=2 method=spectral"), "graph-in-pieces")->figures[0] == 3);
    cr_assert_eq(fit_data(&data, "groups=3 method=spectral")->warning_count, 0);
}

Test(ordinary, rounding_noise_is_a_constant_column) {
    const mixkde_data data = two_groups(200, 2, 12, 11);
    for (int64_t row = 0; row < data.rows; row++)
        ((double *)data.x)[2 * row + 1] = row % 2 ? 0.3 : nextafter(0.3, 1);
    const mixkde_result *result = fit_data(&data, "groups=2 standardize method=single");
    cr_assert(result->misclassification == 0 && noticed(result, "constant-covariates"));
}

Test(ordinary, cosine_sees_only_directions) {
    const mixkde_data data = two_groups(300, 3, 20, 12);
    double *x = (double *)data.x;
    for (int64_t i = 0; i < 3 * data.rows; i++)
        x[i] = (x[i] + (i % 3 == 1 ? 20 : 0)) * (i < 3 ? 0 : pow(10, 100.0 * (double)(i / 3 % 7 - 3)));
    const mixkde_result *result = fit_data(&data, "groups=2 metric=cosine");
    cr_assert(result->misclassification == 0 && result->labels[0] == MIXKDE_DROPPED && warned(result, "no-direction"));
    cr_assert_arr_eq(predict_data(reloaded(model_of(result, &data)), &data, "")->labels, result->labels,
                     300 * sizeof(int32_t));
    const mixkde_result *chord =
        fit_arrays((const double[]){3, 0, 0, 5}, 2, NULL, NULL, 2, "groups=1 metric=cosine method=single");
    NEAR(chord->tree_weight, M_SQRT2, 1e-15);
}

Test(ordinary, few_distinct_points_get_an_answer) {
    enum { N = 40002 };
    double *x = NEW(double, N);
    for (int row = 0; row < N; row++)
        x[row] = row < 2 ? 30 + 0.1 * row : 10.0 * (row % 2);
    for (int seed = 7; seed <= 9; seed++) /* with seed 8 no candidate has a third group */
        cr_assert_eq(fit_arrays(x, 1, NULL, NULL, N, TEXT("groups=3 attach seed=%d", seed))->groups, 3);
    for (int row = 0; row < 400; row++)
        x[row] = row < 279 ? -0.0353 : row < 304 ? -0.0081 : row < 362 ? 0.088 : 1.266;
    cr_assert_leq(fit_arrays(x, 1, NULL, NULL, 400, "groups=auto")->groups, 4);
    for (int method = MIXKDE_METHOD_GENIE; method <= MIXKDE_METHOD_NCUT; method++)
        cr_assert_eq(mixkde_result_group(
                         fit_arrays(x, 1, NULL, NULL, 400, TEXT("groups=4 method=%s", METHODS[method]->info.name)), 4)
                         ->size,
                     25);
}

Test(ordinary, small_groups_in_a_small_table_are_counted) {
    double *x = normal_values(13, 100);
    for (int64_t row = 0; row < 50; row++)
        x[2 * row + row % 5 / 4] += 15.0 * (double)(row % 5 < 4 ? row % 5 : 1);
    cr_assert_eq(fit_arrays(x, 2, NULL, NULL, 50, "groups=auto")->groups, 5);
}

Test(ordinary, standardizing_has_the_same_bits_in_any_order) {
    enum { N = 1001 };
    double *x = normal_values(14, N), *turned = NEW(double, N), mean = 0, squares = 0;
    column_moments first, second;
    for (int row = 0; row < N; row++) {
        mean += (turned[N - 1 - row] = x[row]) / N;
        squares += x[row] * x[row];
    }
    measure_columns(&PLAIN_POINTS(x, N, 1, 9), NULL, 1, &first);
    measure_columns(&PLAIN_POINTS(turned, N, 1, 9), NULL, 1, &second);
    cr_assert(first.least == second.least && first.mean == second.mean && first.sd == second.sd);
    NEAR((first.least + first.mean) / first.unit, mean, 1e-14);
    NEAR(first.sd / first.unit, sqrt((squares - N * mean * mean) / (N - 1)), 1e-14);
}

Test(ordinary, unrelated_categories_and_a_rare_dummy_take_no_group) {
    const mixkde_data plain = two_groups(900, 3, 4, 15);
    mixkde_data coded = plain;
    double *x = (double *)plain.x;
    coded.x_categories = (const char *const *[]){NULL, NULL, (const char *[]){"a", "b", "c", NULL}};
    for (int64_t row = 0; row < plain.rows; row++)
        x[3 * row + 2] = (double)(row % 3);
    cr_assert_leq(fit_data(&coded, "groups=2 standardize")->misclassification, 0.04); /* Bayes' rule misses 0.022 */
    cr_assert_eq(fit_data(&coded, "groups=auto standardize")->groups, 2);
    for (int64_t row = 0; row < plain.rows; row++)
        x[3 * row + 2] = row < 12;
    const mixkde_result *result = fit_data(&plain, "groups=2 standardize");
    cr_assert(result->misclassification <= 0.04 && result->unassigned == 0);
}
