/* Sampling weights, against repeated rows and against the population that a biased sample came from. */
#include "tests/support.h"

SUITE(weights);

Test(weights, whole_weights_are_repeated_rows) {
    enum { N = 200 };
    static const char *const methods[] = {"single", "kmeans", "student"};
    double *x = normal_values(1, 2 * N), *y = normal_values(2, N), *weights = NEW(double, N),
           *more_x = NEW(double, 8 * N), *more_y = NEW(double, 4 * N);
    int64_t count = 0;
    for (int64_t row = 0; row < N; row++) {
        x[2 * row] += row % 3 ? 0 : 15;
        weights[row] = row % 3 ? (double)(row % 2) : 4; /* the group with fewer rows has more weight */
        for (int copy = 0; copy < weights[row]; copy++, count++) {
            memcpy(more_x + 2 * count, x + 2 * row, 2 * sizeof *x);
            more_y[count] = y[row];
        }
    }
    const mixkde_data data = {
        .size = sizeof data, .rows = N, .x = x, .y = y, .x_columns = 2, .y_columns = 1, .weights = weights};
    for (int m = 0; m < COUNT_OF(methods); m++) {
        const char *settings = TEXT("groups=2 method=%s bandwidth=0.4 grid=20 range=-3:3", methods[m]);
        const mixkde_result *weighted = fit_data(&data, settings),
                            *repeated = fit_arrays(more_x, 2, more_y, NULL, count, settings);
        const mixkde_density *a = mixkde_result_density(weighted, 0, 1), *b = mixkde_result_density(repeated, 0, 1);
        cr_assert(mixkde_result_group(weighted, 1)->size == 67 && mixkde_result_group(weighted, 2)->size == 133);
        NEAR(mixkde_result_group(weighted, 1)->weight, mixkde_result_group(repeated, 1)->weight, 1e-12);
        NEAR(a->mean, b->mean, 1e-12);
        for (int i = 0; i < 20; i++)
            NEAR(a->density[i], b->density[i], 1e-9);
        cr_assert_arr_eq(predict_data(reloaded(model_of(weighted, &data)), &data, "")->labels, weighted->labels,
                         N * sizeof(int32_t));
    }
}

/* Rows with a low response are kept a quarter as often. */
Test(weights, they_undo_a_biased_sample_of_overlapping_groups) {
    enum { N = 12000 };
    double *x = NEW(double, N), *y = NEW(double, N), *weights = NEW(double, N);
    random_stream stream = random_start(1, USE_CHECKS, 0);
    for (int row = 0; row < N;) {
        const int group = random_uniform(&stream) < 0.3;
        const double e = random_normal(&stream);
        x[row] = 3 * group + e;
        y[row] = 2 * group + 0.5 * e + sqrt(0.75) * random_normal(&stream);
        weights[row] = y[row] < 0.5 ? 4321 : 1080.25;
        row += y[row] >= 0.5 || random_uniform(&stream) < 0.25;
    }
    const mixkde_data data = {
        .size = sizeof data, .rows = N, .x = x, .y = y, .x_columns = 1, .y_columns = 1, .weights = weights};
    const mixkde_result *result = fit_data(&data, "groups=2 standardize");
    cr_assert_str_eq(result->estimator, "corrected");
    NEAR(mixkde_result_group(result, 2)->weight, 0.3, 0.015);
    NEAR(mixkde_result_density(result, 0, 1)->mean, 0, 0.05);
    NEAR(mixkde_result_density(result, 0, 2)->mean, 2, 0.05);
}

/* A quarter of the rows lie 3 further along the first of two covariates. */
static mixkde_data weighted_mixture(uint64_t seed, int64_t n, const double *weights) {
    double *x = normal_values(seed, 2 * n), *y = normal_values(seed + 100, n);
    for (int64_t row = 0; row < n; row += 4) {
        x[2 * row] += 3;
        y[row] += 2;
    }
    return (mixkde_data){
        .size = sizeof(mixkde_data), .rows = n, .x = x, .y = y, .x_columns = 2, .y_columns = 1, .weights = weights};
}

static double *lognormal_weights(uint64_t seed, int64_t n, double sd) {
    double *weights = normal_values(seed + 200, n);
    for (int64_t row = 0; row < n; row++)
        weights[row] = exp(sd * weights[row]);
    return weights;
}

Test(weights, heavy_rows_are_no_groups) {
    for (uint64_t seed = 0; seed < 12; seed++) {
        const mixkde_data data = weighted_mixture(seed, 2000, lognormal_weights(seed, 2000, 1));
        for (int64_t i = 0; seed % 2 && i < 2 * data.rows; i++)
            ((double *)data.x)[i] = round(10 * data.x[i]);
        NEAR(mixkde_result_group(fit_data(&data, "groups=2"), 2)->weight, 0.25, 0.07);
    }
}

Test(weights, one_heavy_row_leaves_the_others_their_groups) {
    const mixkde_data data = {.size = sizeof data,
                              .rows = 5,
                              .x = (const double[]){0, 1.3, 10, 11.1, 25},
                              .x_columns = 1,
                              .weights = (const double[]){500, 30, 20, 10, 5}};
    const int32_t wanted[] = {1, 1, 2, 2, 3};
    cr_assert_arr_eq(fit_data(&data, "groups=3")->labels, wanted, sizeof wanted);
}

Test(weights, a_table_of_counts_is_clustered_by_them) {
    enum { SIDE = 25, N = SIDE * SIDE };
    double x[2 * N], weights[N];
    for (int64_t row = 0; row < N; row++) {
        const double a = x[2 * row] = (double)(row % SIDE), b = x[2 * row + 1] = floor((double)row / SIDE);
        weights[row] = round(300 * exp(-(pow(a - 6, 2) + pow(b - 8, 2)) / 12) +
                             100 * exp(-(pow(a - 16, 2) + pow(b - 15, 2)) / 12));
    }
    const mixkde_data data = {.size = sizeof data, .rows = N, .x = x, .x_columns = 2, .weights = weights};
    NEAR(mixkde_result_group(fit_data(&data, "groups=2"), 2)->weight, 0.25, 0.02);
}

Test(weights, rows_of_weight_zero_hide_no_overlap) {
    enum { N = 20000, COUNTED = 1500 };
    double *weights = NEW(double, N);
    for (int64_t row = 0; row < N; row++)
        weights[row] = row < COUNTED;
    mixkde_data data = weighted_mixture(1, N, weights);
    const mixkde_result *weighted = fit_data(&data, "groups=2"),
                        *alone = fit_arrays(data.x, 2, data.y, NULL, COUNTED, "groups=2");
    cr_assert_str_eq(weighted->estimator, "corrected");
    NEAR(mixkde_result_density(weighted, 0, 2)->mean, mixkde_result_density(alone, 0, 2)->mean, 1e-6);
}

Test(weights, comparisons_cover_under_very_uneven_weights) {
    enum { N = 20000, SAMPLES = 40 };
    int32_t *labels = NEW(int32_t, N), covered = 0;
    for (int64_t row = 0; row < N; row++)
        labels[row] = row % 8 < 4;
    for (uint64_t seed = 0; seed < SAMPLES; seed++) {
        const mixkde_data data = {.size = sizeof data,
                                  .rows = N,
                                  .y = normal_values(seed, N),
                                  .y_columns = 1,
                                  .labels = labels,
                                  .weights = lognormal_weights(seed, N, 2)};
        covered += mixkde_result_comparison(fit_data(&data, "bandwidth=1 grid=2"), 0)->distance.low == 0;
    }
    cr_assert_geq(covered, 0.85 * SAMPLES);
}

Test(weights, the_order_of_tied_rows_does_not_matter) {
    enum { N = 3000 };
    double *weights = lognormal_weights(1, N, 0.5), *events = normal_values(3, N), *x = NEW(double, 2 * N),
           *rest = NEW(double, 3 * N);
    mixkde_data data = weighted_mixture(2, N, weights), turned = data;
    for (int64_t row = 0, other = N - 1; row < N; row++, other--) {
        for (int a = 0; a < 2; a++)
            x[2 * other + a] = ((double *)data.x)[2 * row + a] = round(data.x[2 * row + a]);
        rest[other] = ((double *)data.y)[row] = round(data.y[row]);
        rest[N + other] = weights[row];
        rest[2 * (int64_t)N + other] = events[row] = events[row] < 0.5;
    }
    data.events = events;
    data.event_columns = turned.event_columns = 1;
    turned.x = x;
    turned.y = rest;
    turned.weights = rest + N;
    turned.events = turned.weights + N;
    const mixkde_density *a = mixkde_result_density(fit_data(&data, "groups=2 bounds=:"), 0, 2),
                         *b = mixkde_result_density(fit_data(&turned, "groups=2 bounds=:"), 0, 2);
    NEAR(a->mean, b->mean, 1e-9);
    NEAR(a->mean_se, b->mean_se, 1e-9);
}

/* The linearised variances of a ratio, as survey statistics has them, and what the heavier row hides of them. */
Test(weights, standard_errors_are_those_of_a_ratio) {
    write_text("t.csv", "y,g,w\n1,a,1\n2,a,1\n6,a,2\n0,b,1\n9,b,0\n9,b,\n");
    const mixkde_data data = {.size = sizeof data,
                              .rows = 4,
                              .y = (const double[]){1, 2, 6, 0},
                              .y_columns = 1,
                              .labels = (const int32_t[]){0, 0, 0, 1},
                              .weights = (const double[]){1, 1, 2, 1}};
    const mixkde_result *result = fit_data(&data, "");
    NEAR(mixkde_result_group(result, 1)->weight_se,
         sqrt((6 * 0.04 + 0.64) / 25 + (2 * 11 / 125.0 - 0.28 * 0.28 - 0.28 / 4) * 0.75 * 0.25), 1e-12);
    NEAR(mixkde_result_density(result, 0, 1)->mean_se,
         sqrt((2.75 * 2.75 + 1.75 * 1.75 + 4 * 2.25 * 2.25) / 16 + (2 * 10 / 64.0 - 0.375 * 0.375) * 8.3), 1e-12);
    SHELL(0, "mixkde fit t.csv --y y --labels g --weights w --out r");
    MENTIONS(read_file("r/summary.json"), "\"size\": 3, \"weight\": 0.8,");
    MENTIONS(read_file("stderr"), "weight is missing in 1 of 6");
    SHELL(2, "sed -i s/,2$/,-2/ t.csv; mixkde fit t.csv --y y --labels g --weights w");
    MENTIONS(read_file("stderr"), "row 3 has the weight -2");
    SHELL(2, "mixkde fit t.csv --y y --labels g --weights y,w");
}

static mixkde_data weighted_values(const double *y, const double *weights, int64_t n) {
    return (mixkde_data){.size = sizeof(mixkde_data), .rows = n, .y = y, .y_columns = 1, .weights = weights};
}

Test(weights, equal_ones_change_nothing) {
    static const double y[] = {10, 20, 30, 45, 80, 100}, weights[] = {2.5, 2.5, 2.5, 2.5, 2.5, 2.5},
                        in_r[] = {12.5, 22.5, 37.5, 71.25, 95};
    const mixkde_data data = weighted_values(y, weights, COUNT_OF(y));
    const mixkde_density *weighted = mixkde_result_density(fit_data(&data, "groups=1"), 0, 1),
                         *plain = mixkde_result_density(fit_arrays(NULL, 0, y, NULL, COUNT_OF(y), "groups=1"), 0, 1);
    for (int q = 0; q < COUNT_OF(in_r); q++)
        NEAR(weighted->quantiles[q], in_r[q], 1e-12);
    NEAR(weighted->mean_se, plain->mean_se, 1e-12);
    NEAR(weighted->bandwidth, plain->bandwidth, 1e-9);
}

/* Values uniform on [0, 1] and weighted by themselves have the distribution function t^2. */
Test(weights, quantiles_are_those_of_the_weighted_population) {
    enum { N = 2000 };
    static const double levels[] = {0.05, 0.25, 0.5, 0.75, 0.95};
    double *y = NEW(double, N);
    for (int i = 0; i < N; i++)
        y[i] = (i + 0.5) / N;
    const mixkde_data data = weighted_values(y, y, N);
    const mixkde_density *density = mixkde_result_density(fit_data(&data, "groups=1"), 0, 1);
    for (int q = 0; q < COUNT_OF(levels); q++)
        NEAR(density->quantiles[q], sqrt(levels[q]), 2.0 / N);
}

/* Of values with variance 1, the weighted mean has the variance sum(w^2) / sum(w)^2. */
Test(weights, heavy_rows_give_no_narrow_interval) {
    enum { N = 50, SAMPLES = 40 };
    static const double cases[][2] = {{1, 400}, {1, 1e9}, {2, 400}, {5, 30}};
    for (int k = 0; k < COUNT_OF(cases); k++) {
        const double heavy = cases[k][0], weight = cases[k][1],
                     truth = (heavy * weight * weight + N - heavy) / pow(heavy * weight + N - heavy, 2);
        double *weights = NEW(double, N), mean = 0;
        for (int i = 0; i < N; i++)
            weights[i] = i < heavy ? weight : 1;
        for (uint64_t seed = 0; seed < SAMPLES; seed++) {
            const mixkde_data data = weighted_values(normal_values(seed, N), weights, N);
            const mixkde_result *result = fit_data(&data, "groups=1 bandwidth=1 grid=2");
            mean += pow(mixkde_result_density(result, 0, 1)->mean_se, 2) / SAMPLES;
            cr_assert_eq(warned(result, "dominant-weight"), heavy < 5);
        }
        NEAR(mean / truth, 1, 0.25);
    }
}

Test(weights, a_heavy_row_widens_the_errors_of_shares_and_of_censored_means) {
    enum { N = 60 };
    double *weights = NEW(double, N), *events = NEW(double, N), *y = NEW(double, N);
    int32_t *labels = NEW(int32_t, N);
    for (int i = 0; i < N; i++) {
        weights[i] = i == N / 2 ? 5000 : 1;
        events[i] = i % 7 != 3;
        labels[i] = i % 2;
        y[i] = i + 1;
    }
    mixkde_data data = weighted_values(y, weights, N);
    data.labels = labels;
    data.events = events;
    data.event_columns = 1;
    const mixkde_result *result = fit_data(&data, "");
    NEAR(mixkde_result_group(result, 1)->weight_se, 0.5, 0.03); /* one toss of a coin */
    NEAR(mixkde_result_density(result, 0, 1)->mean_se, N / sqrt(12), 2);
}

Test(weights, counts_give_the_result_of_repeated_rows) {
    enum { N = 120 };
    double *x = normal_values(1, 2 * N), *y = normal_values(2, N), *counts = NEW(double, N),
           *more_x = NEW(double, 10 * N), *more_y = NEW(double, 5 * N), t = 0.3, heights[2];
    int64_t count = 0;
    for (int64_t row = 0; row < N; row++) {
        x[2 * row] += row % 3 ? 0 : 9;
        counts[row] = (double)(row % 5);
        for (int copy = 0; copy < counts[row]; copy++, count++) {
            memcpy(more_x + 2 * count, x + 2 * row, 2 * sizeof *x);
            more_y[count] = y[row];
        }
    }
    const mixkde_data
        data = {.size = sizeof data, .rows = N, .x = x, .y = y, .x_columns = 2, .y_columns = 1, .counts = counts},
        longer = {.size = sizeof data, .rows = count, .x = more_x, .y = more_y, .x_columns = 2, .y_columns = 1};
    for (int named = 0; named < 2; named++) {
        const char *settings = named ? "groups=2 method=single bands=0.9" : "groups=2 memberships bands=0.9";
        const mixkde_result *counted = fit_data(&data, settings), *repeated = fit_data(&longer, settings);
        const mixkde_density *a = mixkde_result_density(counted, 0, 2), *b = mixkde_result_density(repeated, 0, 2);
        cr_assert(a->size == b->size && a->mean_se == b->mean_se && a->bandwidth == b->bandwidth &&
                  a->upper[200] == b->upper[200]);
        cr_assert(counted->n == count && counted->rows_dropped == 0 &&
                  mixkde_result_group(counted, 2)->size == mixkde_result_group(repeated, 2)->size);
        cr_assert_eq(mixkde_result_group(counted, 1)->weight_se, mixkde_result_group(repeated, 1)->weight_se);
        OK(mixkde_result_evaluate(counted, &data, 0, 2, &t, 1, &heights[0], &test_error));
        OK(mixkde_result_evaluate(repeated, &longer, 0, 2, &t, 1, &heights[1], &test_error));
        NEAR(heights[0], heights[1], 1e-9);
        const mixkde_result *predicted = predict_data(reloaded(model_of(counted, &data)), &data, "");
        cr_assert_eq(counted->rows, N);
        for (int row = 0; row < N; row++)
            cr_assert_eq(counted->labels[row], counts[row] > 0 ? predicted->labels[row] : MIXKDE_DROPPED);
    }
}

Test(weights, the_command_takes_whole_counts) {
    write_text("t.csv", "y,n\n1,3\n2,1\n3,4\n4,0\n5,2\n");
    SHELL(0, "mixkde fit t.csv --y y --counts n --groups 1 --out r");
    MENTIONS(read_file("r/summary.json"),
             "{\"0.05\": 1, \"0.25\": 1.25, \"0.5\": 3, \"0.75\": 3, \"0.95\": 5}"); /* as R has them */
    MENTIONS(read_file("stdout"), "10 rows (0 dropped)");
    cr_assert_eq(count_lines(read_file("r/labels.csv")), 6);
    SHELL(0, "echo 6,NA >>t.csv; mixkde fit t.csv --y y --counts n --groups 1");
    MENTIONS(read_file("stdout"), "10 rows (1 dropped)");
    SHELL(2, "sed -i s/,4$/,0.4/ t.csv; mixkde fit t.csv --y y --counts n --groups 1");
    MENTIONS(read_file("stderr"), "row 3 has the count 0.4");
}
