/* Censored, logarithmic, rounded and zero-heavy responses; their distributions, bands and comparisons. */
#include "tests/support.h"

SUITE(responses);

static double integral_of(const mixkde_density *density) {
    double total = 0;
    for (int64_t i = 1; i < density->grid; i++)
        total += (density->t[i] - density->t[i - 1]) * (density->density[i] + density->density[i - 1]) / 2;
    return total;
}

/* One at a bound counts, and those in the far tails do not. */
static int count_peaks(const mixkde_density *density) {
    const double *f = density->density;
    double top = 0;
    int peaks = 0;
    for (int64_t i = 0; i < density->grid; i++)
        top = fmax(top, f[i]);
    for (int64_t i = 0; i < density->grid; i++)
        peaks += (i == 0 || f[i] > f[i - 1]) && (i + 1 == density->grid || f[i] >= f[i + 1]) && f[i] > 0.05 * top;
    return peaks;
}

static mixkde_data one_response(const double *y, int64_t n) {
    return (mixkde_data){.size = sizeof(mixkde_data), .rows = n, .y = y, .y_columns = 1};
}

/* Weeks of remission under 6-MP (Freireich and others 1963). The curve is the one that textbooks print. */
Test(responses, the_survival_curve_is_kaplan_and_meiers) {
    static const double weeks[] = {6, 6, 6, 6, 7, 9, 10, 10, 11, 13, 16, 17, 19, 20, 22, 23, 25, 32, 32, 34, 35},
                        relapsed[] = {0, 1, 1, 1, 1, 0, 1, 0, 0, 1, 1, 0, 0, 0, 1, 1, 0, 0, 0, 0, 0},
                        times[] = {6, 7, 10, 13, 16, 22, 23, 35},
                        printed[] = {0.857, 0.807, 0.753, 0.690, 0.627, 0.538, 0.448, 0.448};
    mixkde_data data = one_response(weeks, COUNT_OF(weeks));
    data.events = relapsed;
    data.event_columns = 1;
    const mixkde_result *result = fit_data(&data, "groups=1 bandwidth=2");
    const mixkde_density *density = mixkde_result_density(result, 0, 1);
    cr_assert_eq(density->steps, COUNT_OF(times));
    for (int i = 0; i < COUNT_OF(times); i++) {
        cr_assert_eq(density->step_t[i], times[i]);
        NEAR(density->survival[i], printed[i], 5e-4);
    }
    NEAR(density->beyond, 0.448, 5e-4);
    NEAR(integral_of(density), 0.552, 1e-3);
    NEAR(density->mean, 23.287, 1e-3); /* the area under the curve */
    cr_assert(density->quantiles[2] == 23 && isnan(density->quantiles[3]) && noticed(result, "mass-beyond"));
    double found[2];
    OK(mixkde_result_quantile(result, &data, 0, 1, (const double[]){0.5, 0.6}, 2, found, &test_error));
    cr_assert(found[0] > 20 && found[0] < 25 && isnan(found[1]));
}

Test(responses, the_command_writes_survival_curves_and_refuses_other_codes) {
    write_text("t.csv", "time,dead,arm\n1,0,a\n2,1,a\n3,1,a\n5,0,b\n6,0,b\n7,,b\n");
    SHELL(0, "mixkde fit t.csv --y time --event dead --labels arm --bands 0.9 --out r");
    cr_assert_str_eq(read_file("r/survival.csv"),
                     "y,group,t,survival\ntime,1,1,1\ntime,1,2,0.5\ntime,1,3,0\ntime,2,5,1\ntime,2,6,1\n");
    MENTIONS(read_file("stderr"), "or its event is missing in 1 of 6");
    MENTIONS(read_file("stderr"), "no observed times");
    SHELL(0, "xmllint --noout r/*.svg && mixkde fit t.csv --y time --labels arm --out r && ! test -e r/survival.csv");
    SHELL(2, "mixkde fit t.csv --y dead --event time --labels arm");
    MENTIONS(read_file("stderr"), "row 2 has the event 2");
    SHELL(2, "echo mine >r/survival.csv; mixkde fit t.csv --y time --event dead --labels arm --out r");
}

Test(responses, log_is_the_density_of_the_logarithms_in_the_own_units) {
    enum { N = 300 };
    double *logs = normal_values(1, N), *y = NEW(double, N), found[3];
    for (int i = 0; i < N; i++)
        y[i] = exp(logs[i]);
    const mixkde_data data = one_response(y, N);
    const mixkde_result *result = fit_data(&data, "groups=1 log adjust=2");
    const double h = mixkde_result_density(result, 0, 1)->bandwidth, t[] = {-1, 0.3, 4};
    NEAR(h, 2 * mixkde_result_density(fit_arrays(NULL, 0, logs, NULL, N, "groups=1"), 0, 1)->bandwidth, 1e-6);
    NEAR(integral_of(mixkde_result_density(result, 0, 1)), 1, 1e-3);
    OK(mixkde_result_evaluate(result, &data, 0, 1, t, 3, found, &test_error));
    for (int k = 0; k < 3; k++) {
        double sum = 0;
        for (int i = 0; i < N && t[k] > 0; i++)
            sum += exp(-0.5 * pow((log(t[k]) - logs[i]) / h, 2)) / (N * h * sqrt(2 * M_PI) * t[k]);
        NEAR(found[k], sum, 1e-9);
    }
    y[7] = 0;
    REFUSED(mixkde_fit(&data, options_from("groups=1 log"), &(mixkde_result *){NULL}, &test_error), "is 0 in row 8");
}

Test(responses, beside_a_pile_of_zeros_the_density_and_its_bands_are_those_of_the_rest) {
    enum { N = 2000 };
    double *y = normal_values(3, 2 * (int64_t)N), t = 0.3, at_t[2];
    const mixkde_density *densities[2];
    memset(y + N, 0, N * sizeof *y);
    for (int piled = 0; piled < 2; piled++) {
        const mixkde_data data = one_response(y, (int64_t)N << piled);
        const mixkde_result *result = fit_data(&data, "groups=1 bands=0.95 grid=3 range=-1:1");
        densities[piled] = mixkde_result_density(result, 0, 1);
        OK(mixkde_result_evaluate(result, &data, 0, 1, &t, 1, &at_t[piled], &test_error));
    }
    NEAR(at_t[1], at_t[0], 1e-6);
    NEAR(densities[1]->density[1], densities[0]->density[1], 1e-6);
    NEAR(densities[1]->lower[1], densities[0]->lower[1], 0.015);
    NEAR(densities[1]->upper[1], densities[0]->upper[1], 0.015);
}

Test(responses, the_distribution_is_that_of_the_density_and_its_zeros) {
    enum { N = 500, DRAWS = 20000 };
    double *y = normal_values(2, N), *draws = NEW(double, DRAWS), zeros = 0;
    for (int i = 0; i < N; i++)
        y[i] = i % 5 ? y[i] + 1 : 0;
    const mixkde_data data = one_response(y, N);
    for (int ranged = 0; ranged < 2; ranged++) {
        const mixkde_result *result = fit_data(&data, ranged ? "groups=1 grid=3 range=1:2" : "groups=1");
        const mixkde_density *density = mixkde_result_density(result, 0, 1);
        const double t[] = {-1, 0, 0.5, 3};
        double found[4], back[4];
        NEAR(density->zero_share, 0.2, 1e-15);
        OK(mixkde_result_cdf(result, &data, 0, 1, t, 4, found, &test_error));
        OK(mixkde_result_quantile(result, &data, 0, 1, found, 4, back, &test_error));
        for (int k = 0; k < 4; k++) {
            double sum = 0;
            for (int i = 0; i < N; i++)
                sum += (y[i] == 0 ? t[k] >= 0 : 0.5 * erfc((y[i] - t[k]) / density->bandwidth * M_SQRT1_2)) / (double)N;
            NEAR(found[k], sum, 1e-4);
            NEAR(back[k], t[k], 1e-9);
        }
        OK(mixkde_result_sample(result, &data, 0, 1, (uint64_t)ranged, DRAWS, draws, &test_error));
        for (int i = 0; i < DRAWS; i++)
            zeros += draws[i] == 0;
        REFUSED(mixkde_result_quantile(result, &data, 0, 1, t, 1, back, &test_error), "from 0 to 1");
    }
    NEAR(zeros / (2 * DRAWS), 0.2, 0.008);
}

Test(responses, marks_give_no_comb_and_counts_no_pile) {
    static const int counts[][5] = {{0, 12, 83, 10, 2}, {600, 300, 80, 15, 5}};
    for (int kind = 0; kind < 2; kind++) {
        double *y = NEW(double, 1000);
        int n = 0;
        for (int value = 0; value < 5; value++)
            for (int copy = 0; copy < counts[kind][value]; copy++)
                y[n++] = value;
        const mixkde_density *density = mixkde_result_density(fit_arrays(NULL, 0, y, NULL, n, "groups=1"), 0, 1);
        cr_assert(count_peaks(density) == 1 && density->zero_share == 0 && density->bandwidth >= 0.6);
    }
}

Test(responses, bands_need_resamples_beyond_their_ends) {
    const double *y = normal_values(1, 100);
    cr_assert_eq(
        noticed(fit_arrays(NULL, 0, y, NULL, 100, "groups=1 bands=0.95 resamples=40"), "few-resamples")->figures[0],
        80);
    cr_assert_eq(fit_arrays(NULL, 0, y, NULL, 100, "groups=1 bands=0.99")->warning_count, 0);
}

Test(responses, bands_cover_at_a_bound) {
    enum { SAMPLES = 60, N = 1000 };
    double covered = 0, *y = NEW(double, N);
    random_stream stream = random_start(3, USE_CHECKS, 0);
    for (int sample = 0; sample < SAMPLES; sample++) {
        for (int i = 0; i < N; i++)
            y[i] = -log(random_uniform(&stream));
        const mixkde_density *density = mixkde_result_density(
            fit_arrays(NULL, 0, y, NULL, N, "groups=1 bounds=0: bands=0.95 resamples=200 grid=2 range=0:1"), 0, 1);
        covered += density->lower[0] <= 1 && 1 <= density->upper[0] && density->upper[0] - density->lower[0] < 1;
    }
    cr_assert_geq(covered, 0.85 * SAMPLES);
}

/* Student's sleep data. R's t.test gives the interval, and its wilcox.test and ks.test the other two. */
Test(responses, known_groups_compare_as_in_r) {
    static const double y[] = {0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0,   2,
                               1.9, 0.8,  1.1,  0.1,  -0.1, 4.4, 5.5, 1.6, 4.6, 3.4};
    static const int32_t drug[20] = {[10] = 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    mixkde_data data = one_response(y, 20);
    data.labels = drug;
    const mixkde_result *result = fit_data(&data, "");
    const mixkde_comparison *pair = mixkde_result_comparison(result, 0);
    NEAR(pair->difference.low, -0.2054832, 1e-4);
    NEAR(pair->difference.high, 3.3654832, 1e-4);
    NEAR(pair->superiority.estimate, 1 - 25.5 / 100, 1e-12);
    NEAR(pair->distance.estimate, 0.4, 1e-12);
    cr_assert(result->comparison_count == 1 && !mixkde_result_comparison(result, 1));
}

Test(responses, a_group_of_zeros_still_has_a_bandwidth_and_a_grid) {
    enum { N = 100 };
    double *y = normal_values(1, N);
    int32_t labels[N];
    for (int row = 0; row < N; row++) {
        labels[row] = row < 30;
        y[row] = labels[row] ? 0 : exp(y[row]);
    }
    const mixkde_data data = {.size = sizeof data, .rows = N, .y = y, .y_columns = 1, .labels = labels};
    const mixkde_result *result = fit_data(&data, "bands=0.9");
    const mixkde_density *density = mixkde_result_density(result, 0, 2);
    double below[2];
    cr_assert(density->zero_share == 1 && density->rule && density->bandwidth > 0 && density->grid > 0);
    for (int64_t i = 0; i < density->grid; i++)
        cr_assert(density->density[i] == 0 && density->upper[i] == 0);
    OK(mixkde_result_cdf(result, &data, 0, 2, (const double[]){-1e-9, 0}, 2, below, &test_error));
    cr_assert(below[0] == 0 && below[1] == 1);
}

Test(responses, little_evidence_on_late_times_is_shown) {
    SHELL(0, "(echo t,e,none,g; seq 40 | sed 's/.*/&,0,0,a/'; echo 50,1,0,a; echo 5,1,0,b; echo 6,0,0,b) >t.csv && "
             "mixkde fit t.csv --y t --event e --labels g");
    MENTIONS(read_file("stderr"), "one time takes 98% of the mass");
    SHELL(0, "mixkde fit t.csv --y t --event none --labels g --out r");
    MENTIONS(read_file("r/summary.json"), "\"difference\": {\"estimate\": 0, \"low\": null");
}

static const mixkde_density *censored(const double *times, const double *events, int64_t n) {
    mixkde_data data = one_response(times, n);
    data.events = events;
    data.event_columns = 1;
    return mixkde_result_density(fit_data(&data, "groups=1"), 0, 1);
}

/* The values are those of quantile(survfit(...)) in R's survival. */
Test(responses, where_the_curve_rests_at_a_level_its_quantile_is_survfits) {
    static const struct {
        int n;
        double times[10], events[10], quantiles[5];
    } cases[] = {{10, {3, 7, 12, 18, 26, 41, 55, 60, 72, 90}, {1, 1, 1, 1, 1, 1, 0, 1, 0, 1}, {3, 12, 33.5, 90, 90}},
                 {4, {2, 4, 9, 20}, {1, 1, 0, 0}, {2, 3, 12, NAN, NAN}},
                 {8, {1, 2, 3, 4, 5, 6, 7, 8}, {1, 1, 1, 1, 0, 0, 1, 1}, {1, 2.5, 5.5, 7.5, 8}}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const double *found = censored(cases[i].times, cases[i].events, cases[i].n)->quantiles,
                     *wanted = cases[i].quantiles;
        for (int q = 0; q < 5; q++)
            cr_expect(found[q] == wanted[q] || (isnan(found[q]) && isnan(wanted[q])), "case %d, %d: %g", i, q,
                      found[q]);
    }
}

Test(responses, times_that_differ_by_round_off_are_tied_as_in_survfit) {
    for (int small = 0; small < 2; small++) {
        double times[] = {0.3, 0.1 + 0.2, 60.7 - 60.4, 0.5, 0.9};
        for (int i = 0; i < COUNT_OF(times); i++)
            times[i] *= small ? 0x1p-40 : 1; /* no unit ties them all */
        const mixkde_density *density = censored(times, (const double[]){0, 1, 1, 1, 0}, COUNT_OF(times));
        cr_assert_eq(density->steps, 3);
        NEAR(density->survival[0], 0.6, 1e-12);
        NEAR(density->beyond, 0.3, 1e-12);
    }
    cr_assert_eq(censored((const double[]){0.3 - (0.1 + 0.2), 1, 2}, (const double[]){1, 1, 1}, 3)->step_t[0], 0);
}

Test(responses, a_negative_time_is_refused_unless_the_bounds_allow_it) {
    write_text("t.csv", "time,dead\n4,1\n-35,1\n9,0\n2,1\n");
    SHELL(2, "mixkde fit t.csv --y time --event dead --groups 1");
    MENTIONS(read_file("stderr"), "time is negative in row 2: -35");
    SHELL(0, "mixkde fit t.csv --y time --event dead --groups 1 --bounds :");
}

Test(responses, events_come_in_the_usual_codings) {
    static const char *const codings[] = {"two=2", "word=dead", "word=Dead", "cause=1,2", "3=2.0", "'a=b'"};
    write_text(
        "t.csv",
        "time,plain,two,word,cause,a=b\n1,0,1,alive,0,0\n2,1,2,dead,1,1\n3,1,2,dead,2,1\n4,,,,,\n5,0,1,lost,0,0\n");
    SHELL(0, "mixkde fit t.csv --y time --event plain --groups 1 --out plain");
    for (int i = 0; i < COUNT_OF(codings); i++)
        SHELL(0, "mixkde fit t.csv --y time --event %s --groups 1 --out r && cmp r/survival.csv plain/survival.csv",
              codings[i]);
    SHELL(0, "mixkde fit t.csv --y time,two --event word=dead --event plain --groups 1");
    SHELL(2, "mixkde fit t.csv --y time --event word=died --groups 1");
    MENTIONS(read_file("stderr"), "its values are alive, dead, lost");
    SHELL(2, "mixkde fit t.csv --y time --event word --groups 1");
    MENTIONS(read_file("stderr"), "--event COL=VALUE");
}

/* An amount, a share and a response of either sign, each against a direct sum with its reflections. */
Test(responses, each_keeps_within_the_bounds_that_its_values_imply) {
    enum { N = 400 };
    static const double bounds[][2] = {{0, INFINITY}, {0, 1}, {-INFINITY, INFINITY}}, t[] = {-0.01, 0.02, 0.99, 1.01};
    random_stream stream = random_start(1, USE_CHECKS, 0);
    double *y = normal_values(1, 3 * (int64_t)N), found[COUNT_OF(t)];
    for (int64_t row = 0; row < N; row++) {
        y[3 * row] = -log(1 - random_uniform(&stream));
        y[3 * row + 1] = sqrt(random_uniform(&stream));
    }
    const mixkde_data data = {.size = sizeof data, .rows = N, .y = y, .y_columns = 3};
    const mixkde_result *result = fit_data(&data, "groups=1");
    for (int r = 0; r < 3; r++) {
        const mixkde_density *density = mixkde_result_density(result, r, 1);
        const double h = density->bandwidth, low = bounds[r][0], high = bounds[r][1];
        cr_assert(density->bounds_low == low && density->bounds_high == high && density->t[0] >= low);
        NEAR(integral_of(density), 1, 1e-3);
        OK(mixkde_result_evaluate(result, &data, r, 1, t, COUNT_OF(t), found, &test_error));
        for (int k = 0; k < COUNT_OF(t); k++) {
            double sum = 0;
            for (int row = 0; row < N && t[k] >= low && t[k] <= high; row++) {
                const double value = y[3 * row + r], images[] = {value, 2 * low - value, 2 * high - value};
                for (int i = 0; i < COUNT_OF(images); i++)
                    sum += exp(-0.5 * pow((t[k] - images[i]) / h, 2)) / (N * h * sqrt(2 * M_PI));
            }
            NEAR(found[k], sum, 1e-6);
        }
    }
    cr_assert_lt(mixkde_result_density(fit_data(&data, "groups=1 bounds=:"), 0, 1)->t[0], 0);
    cr_assert_lt(mixkde_result_density(fit_data(&data, "groups=1 bandwidth=cv-ml"), 0, 1)->t[0], 0);
}

Test(responses, heaped_values_give_no_comb) {
    static const struct {
        int n;
        double unit, origin; /* of the values that are not heaped; 0 leaves them unrounded */
        double steps[2], shares[2];
    } cases[] = {{20000, 1, 0, {5}, {0.4}},   {1500, 1, 0, {5}, {0.3}},   {20000, 1, 0, {10, 5}, {0.25, 0.25}},
                 {20000, 0, 0, {5}, {0.4}},   {20000, 5, 0, {10}, {0.3}}, {50000, 0.1, 0, {6}, {0.1}},
                 {20000, 1, 1903, {5}, {0.4}}};
    for (int k = 0; k < COUNT_OF(cases); k++) {
        double *y = normal_values((uint64_t)k, cases[k].n);
        random_stream stream = random_start((uint64_t)k, USE_CHECKS, 1);
        for (int i = 0; i < cases[k].n; i++) {
            const double draw = random_uniform(&stream), age = 60 + 12 * y[i], *shares = cases[k].shares,
                         step = draw < shares[0]               ? cases[k].steps[0]
                                : draw < shares[0] + shares[1] ? cases[k].steps[1]
                                                               : cases[k].unit;
            y[i] = cases[k].origin + (step > 0 ? step * round(age / step) : age);
        }
        const mixkde_density *density =
            mixkde_result_density(fit_arrays(NULL, 0, y, NULL, cases[k].n, "groups=1"), 0, 1);
        cr_expect(count_peaks(density) == 1 && density->bandwidth <= 0.6 * cases[k].steps[0], "case %d: %d peaks at %g",
                  k, count_peaks(density), density->bandwidth);
        for (int i = 0; i < cases[k].n; i++)
            y[i] *= 0.45359237; /* pounds as kilograms */
        density = mixkde_result_density(fit_arrays(NULL, 0, y, NULL, cases[k].n, "groups=1"), 0, 1);
        cr_expect_eq(count_peaks(density), 1, "case %d, converted", k);
    }
}

Test(responses, nor_do_heaped_or_rounded_values_under_log) {
    enum { N = 20000 };
    static const double cases[][3] = {{40, 5, 1}, {36000, 5000, 100}, {12, 1, 1}}; /* the median, and two steps */
    for (int k = 0; k < COUNT_OF(cases); k++) {
        double *y = normal_values((uint64_t)k, N);
        for (int i = 0; i < N; i++) {
            const double step = cases[k][i % 5 < 2 ? 1 : 2];
            y[i] = step * round(cases[k][0] * exp(0.3 * y[i]) / step);
        }
        const mixkde_density *density = mixkde_result_density(fit_arrays(NULL, 0, y, NULL, N, "groups=1 log"), 0, 1);
        const double quartile = cases[k][0] * exp(0.3 * -0.6745);
        int peaks = 0;
        for (int64_t i = 1; i + 1 < density->grid; i++)
            peaks += density->t[i] > quartile && density->t[i] < 2 * cases[k][0] &&
                     density->density[i] > fmax(density->density[i - 1], density->density[i + 1]);
        cr_expect(peaks == 1 && density->bandwidth < 0.7 * cases[k][1] / quartile, "case %d: %d peaks at %g", k, peaks,
                  density->bandwidth);
    }
}

Test(responses, modes_at_round_numbers_are_no_heaps) {
    enum { N = 30000 };
    double *y = normal_values(1, N);
    for (int i = 0; i < N; i++)
        y[i] = round(20 * (1 + i % 4) + 3 * y[i]);
    const mixkde_density *density = mixkde_result_density(fit_arrays(NULL, 0, y, NULL, N, "groups=1"), 0, 1);
    cr_assert(count_peaks(density) == 4 && strcmp(density->rule, "heaping") != 0);
    for (int i = 0; i < N; i += 3) /* heaps within the modes are smoothed, and the modes stay */
        y[i] = 5 * round(y[i] / 5);
    density = mixkde_result_density(fit_arrays(NULL, 0, y, NULL, N, "groups=1"), 0, 1);
    cr_assert(count_peaks(density) == 4 && density->bandwidth > 2 && density->bandwidth <= 3);
}
