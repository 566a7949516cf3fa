/* The models, the benchmark estimators, the scores and the presets. */
#include "host/experiment/em.h"
#include "host/experiment/scores.h"
#include "tests/support.h"

SUITE(experiment);

Test(experiment, generator_matches_its_published_sequence) {
    random_stream stream = {.state = {1, 2, 3, 4}};
    const uint64_t wanted[] = {41943041, 58720359, 3588806011781223, 3591011842654386};
    for (int i = 0; i < COUNT_OF(wanted); i++)
        cr_assert_eq(random_bits(&stream), wanted[i]);
}

Test(experiment, samples_have_the_stated_moments) {
    enum { N = 60000 };
    static const struct {
        sample_model model;
        double weight, mean[2], variance[2]; /* of the first covariate */
    } cases[] = {
        {{UNIFORM, 0.1, 2, N, 1, 2, 0}, 0.75, {0.5, 2.1}, {1.0 / 12, 1.0 / 3}},
        {{LAPLACE, 4.5, 2, N, 1, 2, 0}, 0.75, {1, 5.5}, {2, 2}},
        {{CIRCLE_SQUARE, 3, 1, N, 2, 2, 0}, 0.5, {3, 0}, {1, 1.0 / 3}},
        {{RINGS, 0.8, 1, N, 2, 2, 0}, 0.5, {0, 0}, {(0.15 * 0.15 + 0.45 * 0.45) / 4, (0.65 * 0.65 + 0.95 * 0.95) / 4}},
        {{OVERLAP, 0.2, 1, N, 1, 2, 0}, 0.5, {0.5, 1.3}, {1.0 / 12, 1.0 / 12}},
        {{BLOBS, 9, 1, N, 5, 2, 0}, 0.5, {0, 9}, {1, 1}}};
    for (int c = 0; c < COUNT_OF(cases); c++) {
        drawn_sample sample;
        double count[2] = {0}, sum[2] = {0}, squares[2] = {0}, y[2] = {0};
        OK(draw_sample(test_job(""), &test_pool, &cases[c].model, 1, 0, N, &sample));
        for (int64_t row = 0; row < N; row++) {
            const int g = sample.truth[row];
            const double gap = sample.x[row * cases[c].model.dim] - cases[c].mean[g];
            count[g]++;
            sum[g] += gap;
            squares[g] += gap * gap;
            y[g] += sample.y[row];
        }
        NEAR(count[0] / N, cases[c].weight, 0.01);
        for (int g = 0; g < 2; g++) {
            NEAR(sum[g] / count[g], 0, 0.03 * sqrt(cases[c].variance[g]));
            NEAR(squares[g] / count[g] / cases[c].variance[g], 1, 0.06);
            NEAR(y[g] / count[g], (2 * g - 1) * cases[c].model.shift, 0.03);
        }
    }
}

Test(experiment, em_agrees_with_mclust) {
    static const struct {
        const char *column;
        bool equal;
        double log_likelihood;
        normal_component first;
    } cases[] = {/* Mclust(y, G = 2) in mclust 6.0.0 */
                 {"flipper_length_mm", true, -1343.619, {0.61199, 191.1367, 6.8072}},
                 {"bill_depth_mm", false, -694.331, {0.24803, 14.5493, 0.71759}},
                 {"body_mass_g", false, -2743.347, {0.49540, 3581.49, 353.80}},
                 {"bill_length_mm", true, -1045.823, {0.47853, 39.2148, 3.0640}}};
    job_state *job = test_job("");
    for (int c = 0; c < COUNT_OF(cases); c++) {
        int64_t n = 0;
        double *y = penguin_column(cases[c].column, NULL, &n);
        value_sample sample = sample_of(job, y, NULL, n);
        normal_mixture mixture;
        OK(fit_normal_mixture(job, &test_pool, &sample, 2, &mixture));
        cr_assert_eq(mixture.equal_variances, cases[c].equal);
        NEAR(mixture.log_likelihood, cases[c].log_likelihood, 0.05);
        NEAR(mixture.components[0].weight, cases[c].first.weight, 0.01);
        NEAR(mixture.components[0].mean, cases[c].first.mean, 0.03 * cases[c].first.sd);
        NEAR(mixture.components[0].sd, cases[c].first.sd, 0.03 * cases[c].first.sd);
    }
}

static double normal_at(normal_component component, double t) {
    return exp(-0.5 * pow((t - component.mean) / component.sd, 2)) / component.sd / sqrt(2 * M_PI);
}

Test(experiment, normal_l1_is_the_integral) {
    const normal_component first = {1, -1, 1},
                           others[] = {{1, -1, 1}, {1, 0.5, 1}, {1, -1, 0.4}, {1, 2, 3}, {1, -3, 0.8}};
    for (int c = 0; c < COUNT_OF(others); c++) {
        double integral = 0;
        for (int i = -30000; i < 30000; i++)
            integral += 1e-3 * fabs(normal_at(first, i * 1e-3) - normal_at(others[c], i * 1e-3));
        NEAR(normal_l1(first, others[c]), integral, 1e-5);
    }
}

Test(experiment, scores_are_those_of_the_sample) {
    enum { N = 5000 };
    job_state *job = test_job("");
    const experiment_setting setting = {.model = {LAPLACE, 5, 1, N, 1, 2, 0}, .estimator_count = FIRST_CLUSTERED};
    estimator_outcome outcomes[FIRST_CLUSTERED];
    drawn_sample sample;
    OK(run_replication(job, &setting, 3, outcomes));
    OK(draw_sample(job, &test_pool, &setting.model, replication_key(&setting.model, 3), 0, N, &sample));
    double size = 0, integral = 0;
    for (int row = 0; row < N; row++)
        size += sample.truth[row] == 0;
    for (int i = -350; i < 250; i++) {
        double estimate = 0;
        for (int row = 0; row < N; row++)
            estimate +=
                sample.truth[row]
                    ? 0
                    : normal_at((normal_component){1, sample.y[row], outcomes[ORACLE][BANDWIDTH]}, i * 0.02) / size;
        integral += 0.02 * fabs(estimate - normal_at((normal_component){1, -1, 1}, i * 0.02));
    }
    NEAR(outcomes[ORACLE][L1_ERROR], integral, 1e-4);
    NEAR(outcomes[ORACLE][WEIGHT_ERROR], fabs(size / N - 0.75), 1e-15);
    NEAR(outcomes[EM][MISCLASSIFICATION], 0.127, 0.02); /* the Bayes error from Y alone */
}

static mixkde_columns columns_of(const char *path, const char *list) {
    mixkde_table *table = NULL;
    mixkde_columns columns;
    OK(mixkde_table_open(path, NULL, NULL, &table, &test_error));
    OK(mixkde_table_numbers(table, list, &columns, &test_error));
    const int64_t count = mixkde_table_rows(table) * columns.count;
    columns.values = memcpy(NEW(double, count), columns.values, (size_t)count * sizeof(double));
    mixkde_table_free(table);
    return columns;
}

Test(experiment, means_and_errors_follow_from_the_replications) {
    SHELL(0, "mixkde experiment --scenario circle-square --separation 3 --n 250 --method kmeans --reps 100 --out r && "
             "xmllint --noout r/*.svg");
    const double *results = columns_of("r/results.csv", "l1,l1_se,ratio_oracle,err").values,
                 *each = columns_of("r/replications.csv", "l1").values;
    double sum = 0, squares = 0;
    for (int rep = 200; rep < 300; rep++) {
        sum += each[rep];
        squares += each[rep] * each[rep];
    }
    NEAR(results[8], sum / 100, 1e-12);
    NEAR(results[9], sqrt((squares - sum * sum / 100) / 99 / 100), 1e-12);
    NEAR(results[10], results[8] / results[0], 1e-12);
    NEAR(results[11], 0.043, 0.006); /* the paper's Table 2 */
}

Test(experiment, a_method_sees_the_same_samples_in_any_plan) {
    SHELL(0, "mixkde experiment --scenario rings --n 200 --method single --reps 3 --out a && mixkde experiment "
             "--scenario uniform,rings --n 100,200 --method kmeans,single --reps 3 --out b");
    SHELL(0, "grep -c -x -F -f a/results.csv b/results.csv");
    cr_assert_str_eq(read_file("stdout"), "4\n");
    SHELL(0, "mixkde simulate blobs --n 5000 --groups 50 --out s.csv && mixkde simulate blobs --n 5000 --groups 50 "
             "--out s.npy");
    cr_assert_arr_eq(columns_of("s.csv", "x1,x2,y,group").values, columns_of("s.npy", "1:4").values,
                     20000 * sizeof(double));
    SHELL(0,
          "mixkde experiment --scenario blobs --n 2000 --groups 50 --separation 20 --method single --reps 1 --out c");
    NEAR(columns_of("c/results.csv", "err").values[2], 0, 0);
}

Test(experiment, presets_print_measured_beside_printed) {
    static const char *const cases[][2] = {{"table1", "4.243"},
                                           {"table2", "6.370"},
                                           {"table3", "2.776"},
                                           {"beyond --method robust+refine", "robust+refine"},
                                           {"theory", "Theorem 3.1"}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        SHELL(0, "mixkde experiment --preset %s --reps 1 --out r%d", cases[i][0], i);
        MENTIONS(read_file("stdout"), cases[i][1]);
        MENTIONS(read_file(TEXT("r%d/report.html", i)), cases[i][1]);
    }
    MENTIONS(read_file("r4/report.html"), "Error against n");
    SHELL(0, "grep -c 'Theorem 3.1.*,0,,0,yes' r4/checks.csv");
    cr_assert_str_eq(read_file("stdout"), "5\n");
}

/* Within four standard errors of the difference, taking the paper's as that of its 500 replications. */
static void check_printed(const char *plan, double ratio, double rate) {
    enum { REPS = 150 };
    SHELL(0, "rm -rf r && mixkde experiment %s --reps %d --out r", plan, REPS);
    const double *last = columns_of("r/results.csv", "ratio_oracle,ratio_oracle_se,err,err_se").values + 8,
                 room = 4 * sqrt(1 + REPS / 500.0);
    NEAR(last[0], ratio, room * last[1] + 0.005);
    NEAR(last[2], rate, room * last[3] + 0.0005); /* half of the last digit that is printed */
    cr_assert(last[1] < 0.12 * ratio && last[3] < 0.025);
}

Test(experiment, measured_values_agree_with_tables_2_and_3) {
    check_printed("--scenario circle-square --separation 3 --n 250 --method single", 4.68, 0.475);
    check_printed("--scenario circle-square --separation 4 --n 250 --method single", 3.56, 0.382);
    check_printed("--scenario circle-square --separation 4 --n 500 --method kmeans", 1.00, 0.013);
    check_printed("--scenario rings --separation 0.75 --n 250 --method kmeans", 4.57, 0.468);
    check_printed("--scenario rings --separation 0.75 --n 250 --method spectral", 2.78, 0.195);
    check_printed("--scenario rings --separation 0.8 --n 250 --method single", 1.85, 0.105);
}

Test(experiment, the_rate_check_fails_an_error_that_falls_more_slowly) {
    experiment_setting settings[3];
    for (int s = 0; s < 3; s++)
        settings[s] = (experiment_setting){
            .model = {OVERLAP, 0.1, 1, 100 << 2 * s, 1, 2, 0}, .reps = 2, .estimator_count = FIRST_CLUSTERED + 1};
    const experiment_plan plan = {.preset = THEORY, .count = 3, .settings = settings};
    for (int slower = 0; slower < 2; slower++) {
        experiment_record record = {.plan = &plan, .settings = NEW(setting_progress, 3)};
        theory_checks list;
        for (int s = 0; s < 3; s++) {
            record.settings[s].outcomes = NEW(estimator_outcome, 2 * MOST_ESTIMATORS);
            for (int rep = 0; rep < 2; rep++) {
                outcome_at(&record, s, rep, ORACLE)[L1_ERROR] = (1 + rep) * pow(settings[s].model.n, -0.38);
                outcome_at(&record, s, rep, FIRST_CLUSTERED)[L1_ERROR] =
                    (1 + rep) * pow(settings[s].model.n, slower ? -0.375 : -0.385);
            }
        }
        OK(check_theory(&test_pool, &record, &list));
        const theory_check *rate = &list.checks[list.count - 1];
        MENTIONS(rate->claim, "Rate");
        NEAR(rate->bound, -0.38, 1e-12);
        cr_assert_eq(rate->holds, !slower);
    }
}
