/* Censored, logarithmic, rounded and zero-heavy responses; their distributions, bands and comparisons. */
#include "tests/support.h"

SUITE(responses);

static double integral_of(const mixkde_density *density) {
    double total = 0;
    for (int64_t i = 1; i < density->grid; i++)
        total += (density->t[i] - density->t[i - 1]) * (density->density[i] + density->density[i - 1]) / 2;
    return total;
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
        int n = 0, peaks = 0;
        for (int value = 0; value < 5; value++)
            for (int copy = 0; copy < counts[kind][value]; copy++)
                y[n++] = value;
        const mixkde_density *density = mixkde_result_density(fit_arrays(NULL, 0, y, NULL, n, "groups=1"), 0, 1);
        for (int64_t i = 1; i + 1 < density->grid; i++)
            peaks += density->density[i] > density->density[i - 1] && density->density[i] >= density->density[i + 1];
        cr_assert(peaks == 1 && density->zero_share == 0 && density->bandwidth >= 0.6);
    }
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
