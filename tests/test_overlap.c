/* The corrected estimator, its intervals and refining, against the values that the samples were drawn with. */
#include "host/inference/misfit.h"
#include "tests/support.h"

SUITE(overlap);

typedef enum covariate_law { NORMAL, SKEWED, UNIFORM_WITH_GAP, RINGS } covariate_law;

typedef struct mixture_sample {
    int64_t n;
    double *x, *y;
    int32_t *truth;
} mixture_sample;

/* A quarter of the rows are in the second group. The responses have means 0 and 2, and variance 1. */
static mixture_sample draw_mixture(uint64_t seed, int64_t n, covariate_law law, double apart, double correlation) {
    const mixture_sample sample = {n, NEW(double, 2 * n), NEW(double, n), NEW(int32_t, n)};
    random_stream stream = random_start(seed, USE_CHECKS, 1);
    for (int64_t row = 0; row < n; row++) {
        const int group = sample.truth[row] = random_uniform(&stream) < 0.25;
        const double u = random_uniform(&stream), angle = 2 * M_PI * random_uniform(&stream),
                     e = law == SKEWED             ? (-log(-log(u)) - 0.5772) / 1.2825
                         : law == UNIFORM_WITH_GAP ? sqrt(12) * (u - 0.5)
                                                   : random_normal(&stream);
        sample.x[2 * row] = law == RINGS ? (2 * apart - apart * group + e) * cos(angle) : apart * group + e;
        sample.x[2 * row + 1] = law == RINGS ? (2 * apart - apart * group + e) * sin(angle) : random_normal(&stream);
        sample.y[row] = 2 * group + correlation * e + sqrt(1 - correlation * correlation) * random_normal(&stream);
    }
    return sample;
}

static const mixkde_result *fit_mixture(mixture_sample sample, const char *settings) {
    return fit_arrays(sample.x, 2, sample.y, sample.truth, sample.n, TEXT("groups=2 %s", settings));
}

static double normal_density(double t) {
    return exp(-0.5 * t * t) / sqrt(2 * M_PI);
}

static double second_l1(const mixkde_result *result) {
    const mixkde_density *density = mixkde_result_density(result, 0, 2);
    double total = 0;
    for (int64_t i = 1; i < density->grid; i++)
        total += fabs(density->density[i] - normal_density(density->t[i] - 2)) * (density->t[i] - density->t[i - 1]);
    return total;
}

Test(overlap, the_correction_removes_the_bias_of_two_steps) {
    for (covariate_law law = NORMAL; law <= SKEWED; law++) {
        const mixture_sample sample = draw_mixture(1, 20000, law, law == SKEWED ? 3 : 2.5, -0.6);
        const mixkde_result *plain = fit_mixture(sample, "estimator=two-step"), *corrected = fit_mixture(sample, "");
        cr_assert_str_eq(plain->estimator, "two-step");
        cr_assert_str_eq(corrected->estimator, "corrected");
        cr_assert(corrected->includes_clustering_error && !plain->includes_clustering_error);
        cr_assert_arr_eq(plain->labels, corrected->labels, (size_t)sample.n * sizeof *plain->labels);
        cr_assert_gt(second_l1(plain), 0.2);
        NEAR(second_l1(corrected), 0, 0.06);
        NEAR(mixkde_result_group(corrected, 2)->weight, 0.25, 0.012);
        NEAR(mixkde_result_density(corrected, 0, 2)->sd, 1, 0.04);
        NEAR(mixkde_result_comparison(corrected, 0)->difference.estimate, 2, 0.06);
        NEAR(mixkde_result_comparison(corrected, 0)->superiority.estimate, 0.92135, 0.01); /* Phi(sqrt 2) */
        NEAR(mixkde_result_comparison(corrected, 0)->distance.estimate, 0.68269, 0.025);   /* 2 Phi(1) - 1 */
    }
}

Test(overlap, an_error_with_two_peaks_may_move_with_the_covariates) {
    const mixture_sample sample = draw_mixture(2, 20000, NORMAL, 3, 0.5);
    for (int64_t row = 0; row < sample.n; row++)
        sample.y[row] += row % 2 ? 2.5 : -2.5;
    const mixkde_result *result = fit_mixture(sample, "");
    const mixkde_interval difference = mixkde_result_comparison(result, 0)->difference;
    const mixkde_data known = {
        .size = sizeof known, .rows = sample.n, .y = sample.y, .y_columns = 1, .labels = sample.truth};
    cr_assert(result->includes_clustering_error);
    NEAR(difference.estimate, mixkde_result_comparison(fit_data(&known, ""), 0)->difference.estimate, 0.08);
    NEAR(difference.high - difference.low, 0.2, 0.04);
}

static bool holds(mixkde_interval interval, double value) {
    return interval.low <= value && value <= interval.high;
}

Test(overlap, intervals_cover_and_are_as_wide_as_the_errors) {
    enum { SAMPLES = 100 };
    double covered[5] = {0}, squared_scores = 0;
    for (uint64_t seed = 0; seed < SAMPLES; seed++) {
        const mixkde_result *result = fit_mixture(draw_mixture(seed, 1000, NORMAL, 3, -0.5),
                                                  "method=kmeans estimator=corrected bandwidth=0.3 grid=2");
        const mixkde_group *group = mixkde_result_group(result, 2);
        const mixkde_density *density = mixkde_result_density(result, 0, 2);
        const mixkde_comparison *pair = mixkde_result_comparison(result, 0);
        covered[0] += fabs(group->weight - 0.25) <= 1.96 * group->weight_se;
        covered[1] += fabs(density->mean - 2) <= 1.96 * density->mean_se;
        covered[2] += holds(pair->difference, 2);
        covered[3] += holds(pair->superiority, 0.92135);
        covered[4] += holds(pair->distance, 0.68269);
        squared_scores += pow((density->mean - 2) / density->mean_se, 2);
    }
    for (int i = 0; i < COUNT_OF(covered); i++)
        cr_assert_geq(covered[i], 0.9 * SAMPLES, "interval %d: %g", i, covered[i]);
    NEAR(sqrt(squared_scores / SAMPLES), 1, 0.2);
}

Test(overlap, groups_that_lie_apart_get_the_two_step_estimates) {
    static const struct {
        covariate_law law;
        double apart;
    } cases[] = {{NORMAL, 14}, {UNIFORM_WITH_GAP, 4}, {RINGS, 10}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const mixture_sample sample = draw_mixture(3, 1500, cases[i].law, cases[i].apart, 0.5);
        const mixkde_result *plain = fit_mixture(sample, "estimator=two-step"), *result = fit_mixture(sample, "");
        const mixkde_density *a = mixkde_result_density(plain, 0, 2), *b = mixkde_result_density(result, 0, 2);
        MENTIONS(result->estimator_reason, "lie apart");
        cr_assert_eq(mixkde_result_group(result, 2)->weight, (double)a->size / 1500);
        cr_assert_arr_eq(a->density, b->density, (size_t)a->grid * sizeof(double));
    }
}

Test(overlap, without_a_model_it_falls_back_and_says_so) {
    const mixture_sample sample = draw_mixture(4, 3000, RINGS, 5.5, 0);
    const mixkde_result *result = fit_mixture(sample, "");
    NEAR(result->misclassification, 0, 0.02);
    cr_assert_str_eq(result->estimator, "two-step");
    cr_assert(noticed(result, "overlap-uncorrected") && !result->includes_clustering_error);
    cr_assert_eq(result->warning_count, 0, "the rings hardly touch");
    const mixkde_result *closer = fit_mixture(draw_mixture(4, 20000, RINGS, 4.5, 0), "");
    cr_assert(closer->misclassification > 2 * mixkde_result_group(closer, 1)->weight_se &&
              warned(closer, "overlap-uncorrected"));
    const mixkde_data labelled = {.size = sizeof labelled, .rows = sample.n, .labels = sample.truth};
    REFUSED(mixkde_fit(&labelled, options_from("estimator=corrected"), &(mixkde_result *){NULL}, &test_error),
            "as known");
}

enum { MANY_ROWS = 1500, MANY_GROUPS = 6, MANY_COLUMNS = 12 };

static mixkde_status count_round(const void *user, bool *verdict) {
    ++*(int *)user;
    *verdict = true;
    return MIXKDE_OK;
}

/* Heavy-tailed groups of unequal sizes need several terms. Groups that lie on curves are helped by none. */
Test(overlap, the_choice_of_terms_is_given_up_only_without_hope) {
    job_state *job = test_job("");
    for (int curved = 0; curved < 2; curved++) {
        double *x = normal_values(1, (int64_t)MANY_ROWS * MANY_COLUMNS);
        const double *z = normal_values(2, MANY_ROWS);
        int32_t *labels = NEW(int32_t, MANY_ROWS);
        for (int32_t row = 0; row < MANY_ROWS; row++)
            for (int32_t k = 0, g = labels[row] = row % MANY_GROUPS; k < MANY_COLUMNS; k++) {
                double *value = &x[row * MANY_COLUMNS + k];
                *value = 4 * (k == g) +
                         (curved ? 0.3 * *value + sin((k + 1) * z[row]) : *value * (0.5 + 0.2 * g) * exp(0.4 * z[row]));
            }
        const labelled_points sample = {PLAIN_POINTS(x, MANY_ROWS, MANY_COLUMNS, 0), MANY_GROUPS, labels, NULL};
        shape_model shape = {.rows.all = {.n = MANY_ROWS, .d = MANY_COLUMNS, .groups = MANY_GROUPS, .x = x}};
        int rounds = 0;
        bool hopeless = false;
        OK(draw_model_rows(&test_pool, labels, &shape.rows));
        OK(fit_shapes(job, &test_pool, &sample, true, &(round_judge){count_round, &rounds}, &shape));
        OK(check_hope(job, &shape, &sample, &hopeless));
        cr_assert_eq(hopeless, curved);
        cr_assert(curved || (rounds == 1 && !shape.fit.usable));
    }
}

/* Along the line between their centres, two crescents look like two clouds that overlap. */
Test(overlap, a_projection_does_not_hide_the_valley_between_crescents) {
    const mixture_sample sample = draw_mixture(7, 1000, NORMAL, 0, 0);
    for (int64_t row = 0; row < sample.n; row++) {
        const double angle = M_PI * (double)row / (double)sample.n, side = row % 2 ? -1 : 1;
        sample.y[row] += 2.0 * (double)(row % 2 - sample.truth[row]);
        sample.truth[row] = (int32_t)(row % 2);
        sample.x[2 * row] = 0.15 * sample.x[2 * row] + side * (cos(angle) - 0.5);
        sample.x[2 * row + 1] = 0.15 * sample.x[2 * row + 1] + side * (sin(angle) - 0.25);
    }
    const mixkde_result *result = fit_mixture(sample, "");
    cr_assert_str_eq(result->estimator, "two-step");
    NEAR(fabs(mixkde_result_comparison(result, 0)->difference.estimate), 2, 0.2);
    cr_assert_leq(fit_mixture(sample, "refine")->misclassification, result->misclassification);
}

Test(overlap, a_pile_of_zeros_is_corrected_too) {
    const mixture_sample sample = draw_mixture(8, 10000, NORMAL, 3, 0);
    for (int64_t row = 0; row < sample.n; row++)
        sample.y[row] = row % 10 < (sample.truth[row] ? 1 : 6) ? 0 : exp(0.5 * sample.y[row] - sample.truth[row]);
    const mixkde_result *result = fit_mixture(sample, "");
    cr_assert(result->includes_clustering_error);
    NEAR(mixkde_result_density(result, 0, 1)->zero_share, 0.6, 0.02);
    NEAR(mixkde_result_density(result, 0, 2)->zero_share, 0.1, 0.02);
}

Test(overlap, one_group_may_miss_more_values) {
    enum { SAMPLES = 10 };
    double squared_scores = 0, refined_weight = 0;
    for (uint64_t seed = 0; seed < SAMPLES; seed++) {
        const mixture_sample sample = draw_mixture(seed, 4000, NORMAL, 3, 0);
        for (int64_t row = 0; row < sample.n; row++)
            sample.y[row] = sample.truth[row] && row % 4 ? NAN : sample.y[row];
        const mixkde_result *result = fit_mixture(sample, "refine");
        const mixkde_density *density = mixkde_result_density(result, 0, 2);
        cr_assert_lt(density->mean_se, 0.12); /* 0.063 if the groups were known */
        squared_scores += pow((density->mean - 2) / density->mean_se, 2);
        refined_weight += mixkde_result_group(result, 2)->weight / SAMPLES;
    }
    cr_assert_lt(squared_scores, 23.2); /* the 99% point of chi-squared */
    NEAR(refined_weight, 0.25, 0.01);
}

Test(overlap, one_group_may_be_followed_for_less_time) {
    for (int apart = 3; apart <= 6; apart += 3) {
        const mixture_sample sample = draw_mixture(10, 8000, NORMAL, apart, 0);
        double *events = NEW(double, sample.n);
        for (int64_t row = 0; row < sample.n; row++) {
            const double life = 10 + sample.y[row] - 2 * sample.truth[row], end = sample.truth[row] ? 10 : 20;
            events[row] = life <= end;
            sample.y[row] = fmin(life, end);
        }
        const mixkde_data data = {.size = sizeof data,
                                  .rows = sample.n,
                                  .x = sample.x,
                                  .x_columns = 2,
                                  .y = sample.y,
                                  .y_columns = 1,
                                  .events = events,
                                  .event_columns = 1};
        const mixkde_result *result = fit_data(&data, "groups=2");
        NEAR(mixkde_result_density(result, 0, 2)->beyond, 0.5, 0.04);
        NEAR(mixkde_result_comparison(result, 0)->horizon, 10, 0);
        NEAR(mixkde_result_comparison(result, 0)->difference.estimate, 0, 0.05);
    }
}

Test(overlap, refining_moves_a_sure_row_whose_response_rules_its_group_out) {
    const mixture_sample sample = draw_mixture(11, 8000, NORMAL, 2.5, 0);
    for (int64_t row = 0; row < sample.n; row++)
        sample.y[row] += 100 * sample.truth[row];
    const mixkde_result *result = fit_mixture(sample, "refine");
    NEAR(mixkde_result_density(result, 0, 1)->sd, 1, 0.05);
    NEAR(mixkde_result_density(result, 0, 2)->sd, 1, 0.05);
}

Test(overlap, too_many_groups_to_refine_are_still_corrected) {
    const mixture_sample sample = draw_mixture(12, 3600, NORMAL, 3, 0);
    for (int64_t row = 0; row < 1600; row++)
        sample.x[2 * row + 1] += 40.0 * (double)(1 + row % 32);
    const mixkde_result *plain = fit_arrays(sample.x, 2, sample.y, NULL, sample.n, "groups=34"),
                        *refined = fit_arrays(sample.x, 2, sample.y, NULL, sample.n, "groups=34 refine");
    cr_assert(warned(refined, "refine-too-many-groups"));
    cr_assert_str_eq(refined->estimator, "corrected");
    for (int32_t group = 1; group <= 34; group++)
        NEAR(mixkde_result_density(refined, 0, group)->mean, mixkde_result_density(plain, 0, group)->mean, 0);
}

Test(overlap, refining_by_neighbours_stops_where_the_response_depends_on_the_covariates) {
    const mixture_sample sample = draw_mixture(4, 3000, RINGS, 5.5, 0);
    for (int64_t row = 0; row < sample.n; row++)
        sample.y[row] += 3 * sample.truth[row];
    const mixkde_result *plain = fit_mixture(sample, "");
    cr_assert_lt(fit_mixture(sample, "refine")->misclassification, 0.5 * plain->misclassification);
    for (int64_t row = 0; row < sample.n; row++)
        sample.y[row] += 2 * sin(0.5 * sample.x[2 * row]);
    const mixkde_result *refined = fit_mixture(sample, "refine");
    cr_assert(warned(refined, "refine-would-mislead"));
    cr_assert_arr_eq(refined->labels, plain->labels, (size_t)sample.n * sizeof *plain->labels);
}

Test(overlap, refining_leaves_sure_rows_and_far_groups_alone) {
    const mixture_sample sample = draw_mixture(5, 900, NORMAL, 3, 0);
    for (int64_t row = 0; row < 100; row++) {
        sample.x[2 * row + 1] += 60;
        sample.x[2 * row] -= 3 * sample.truth[row];
        sample.y[row] = 1e6 + 0.001 * (double)row;
    }
    sample.x[200] = -2.5;
    sample.y[100] = 6; /* deep in the first group, with a response that only the second could have */
    const mixkde_result *result = fit_arrays(sample.x, 2, sample.y, NULL, sample.n, "groups=3 refine");
    cr_assert_eq(result->labels[100], 1);
    NEAR(mixkde_result_density(result, 0, 3)->sd, 0.001 * sqrt(100 * 101 / 12.0), 1e-9);
    NEAR(mixkde_result_density(result, 0, 1)->sd, 1, 0.12);
}

Test(overlap, neither_threads_nor_the_order_of_tied_rows_matter) {
    const mixture_sample sample = draw_mixture(6, 3000, NORMAL, 3, 0.3), turned = draw_mixture(6, 3000, NORMAL, 3, 0.3);
    for (int64_t row = 0, other = sample.n - 1; row < sample.n; row++, other--) {
        turned.y[other] = sample.y[row] = round(4 * sample.y[row]);
        for (int a = 0; a < 2; a++)
            turned.x[2 * other + a] = sample.x[2 * row + a] = round(sample.x[2 * row + a]);
    }
    const mixkde_result *a = fit_mixture(sample, "refine threads=1"), *b = fit_mixture(turned, "refine threads=3");
    for (int64_t row = 0; row < sample.n; row++)
        NEAR(a->memberships[2 * row], b->memberships[2 * (sample.n - 1 - row)], 1e-12);
    NEAR(mixkde_result_density(a, 0, 2)->mean_se, mixkde_result_density(b, 0, 2)->mean_se, 1e-12);
    NEAR(mixkde_result_density(a, 0, 2)->bandwidth, mixkde_result_density(b, 0, 2)->bandwidth, 1e-12);
}

Test(overlap, experiments_score_coverage) {
    SHELL(0, "mixkde experiment --scenario normal --separation 2.5 --dependence -0.6 --n 3000 --reps 8 --bands 0.95 "
             "--method kmeans,kmeans+corrected --out e && "
             "awk -F, '$7 == \"kmeans\" && $25 < 0.3 && $26 < 0.6 && $20 > 0.2 { good++ } "
             "$7 == \"kmeans+corrected\" && $24 > 0.7 && $25 > 0.7 && $26 > 0.8 && $20 < 0.1 && $27 == -0.6 { good++ } "
             "END { exit good != 2 }' e/results.csv");
    MENTIONS(read_file("e/results.csv"),
             "phi,l1_all,l1_all_se,mean_error,mean_error_se,weight_coverage,mean_coverage,band_coverage,dependence\n");
    SHELL(2, "mixkde simulate rings --dependence 0.5 --out s.csv");
}
