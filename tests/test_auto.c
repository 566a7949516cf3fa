/* The default method, refining and the measures of trust. The rule was not fitted to these samples. */
#include "tests/support.h"

#include <pthread.h>

SUITE(automatic);

typedef struct labelled_sample {
    int64_t n;
    int32_t d, groups;
    double *x, *y;
    int32_t *truth; /* negative for noise */
} labelled_sample;

typedef enum shape { CIGARS, RARE, BULLSEYE, WAVES, NOISY, TEN_IN_SPACE, WIDE, FAR_OUTLIERS, SHAPES } shape;

static void place(shape kind, int32_t g, double u, double *x) {
    const double a = x[0], b = x[1];
    switch (kind) {
    case CIGARS:
        x[0] = 6 * a + 4.5 * g;
        x[1] = 6 * a + b - 4.5 * g;
        break;
    case RARE:
        x[2] += 6.5 * g;
        break;
    case BULLSEYE:
        x[0] = g ? (7 + 0.4 * a) * cos(7 * u) : a;
        x[1] = g ? (7 + 0.4 * a) * sin(7 * u) : b;
        break;
    case WAVES:
        x[0] = 12 * u;
        x[1] = 2 * sin(12 * u) + 0.25 * b + 3.5 * g;
        break;
    case TEN_IN_SPACE:
        for (int k = 0, place = g; k < 3; k++, place /= 3)
            x[k] += 7 * (place % 3);
        break;
    case WIDE:
        for (int k = g; k < 64; k += 3)
            x[k] += 1.2;
        break;
    default:
        x[0] += 8 * (g % 2);
        x[1] += g > 1 ? 8 : 0;
    }
}

static labelled_sample make_sample(shape kind, int64_t n, double shift, uint64_t seed) {
    const int32_t d = (const int32_t[]){2, 3, 2, 2, 2, 3, 64, 2}[kind],
                  groups = (const int32_t[]){2, 2, 2, 2, 4, 10, 3, 2}[kind];
    labelled_sample sample = {n, d, groups, normal_values(seed, n * d), normal_values(seed + 100, n), NEW(int32_t, n)};
    random_stream stream = random_start(seed, USE_CHECKS, 1);
    for (int64_t row = 0; row < n; row++) {
        const int32_t g = sample.truth[row] = kind == RARE ? row % 20 == 0 : (int32_t)(row % groups);
        place(kind, g, random_uniform(&stream), sample.x + row * d);
        sample.y[row] += shift * g;
        for (int k = 0; k < d && ((kind == NOISY && row % 7 == 0) || (kind == FAR_OUTLIERS && row % 101 == 0)); k++) {
            sample.x[row * d + k] = (random_uniform(&stream) - 0.4) * (kind == NOISY ? 30 : 1e4);
            sample.truth[row] = -1;
        }
    }
    return sample;
}

static mixkde_result *fit_sample(labelled_sample sample, const char *settings) {
    return fit_arrays(sample.x, sample.d, sample.y, sample.truth, sample.n,
                      TEXT("groups=%d %s", sample.groups, settings));
}

Test(automatic, finds_each_shape_at_small_and_large_sizes) {
    for (shape kind = 0; kind < SHAPES; kind++)
        for (int64_t n = 700; n <= 7000; n *= 10) {
            const mixkde_result *result = fit_sample(make_sample(kind, n, 0, 1), "");
            cr_assert_leq(result->misclassification, 0.05, "shape %d, n %lld: %g by %s", kind, (long long)n,
                          result->misclassification, result->method);
            cr_assert(result->reason && !warned(result, "unclear-groups"), "shape %d", kind);
        }
}

Test(automatic, keeps_single_linkage_where_it_is_sound) {
    int64_t n = 0;
    const double *x = penguin_column("bill_depth_mm,flipper_length_mm", NULL, &n);
    const mixkde_result *result = fit_arrays(x, 2, NULL, NULL, n, "groups=2 standardize");
    cr_assert_str_eq(result->method, "single");
    NEAR((double)mixkde_result_group(result, 1)->size, 219, 0);
}

Test(automatic, does_not_look_at_the_response) {
    const mixkde_result *first = fit_sample(make_sample(RARE, 400, 0, 2), ""),
                        *second = fit_sample(make_sample(RARE, 400, 5, 2), "");
    cr_assert_arr_eq(first->labels, second->labels, 400 * sizeof(int32_t));
}

Test(automatic, warns_when_there_is_no_structure) {
    for (int32_t d = 1; d <= 64; d *= 4) {
        const double *x = normal_values(3, 600 * (int64_t)d);
        cr_assert(warned(fit_arrays(x, d, NULL, NULL, 600, "groups=2"), "unclear-groups"), "d %d", d);
    }
    cr_assert_eq(fit_arrays(normal_values(3, 600), 2, NULL, NULL, 300, "groups=auto")->groups, 1);
}

Test(automatic, suggests_the_number_of_groups) {
    static const shape kinds[] = {NOISY, TEN_IN_SPACE, WIDE};
    for (int i = 0; i < COUNT_OF(kinds); i++) {
        const labelled_sample sample = make_sample(kinds[i], 500, 0, 4);
        const mixkde_result *result = fit_sample(sample, "groups=auto");
        cr_assert_eq(result->groups, sample.groups, "shape %d: %d", kinds[i], result->groups);
        cr_assert_gt(result->evidence_count, sample.groups - 1);
    }
}

static labelled_sample touching_groups(double shift) {
    labelled_sample sample = {1000, 2, 2, normal_values(5, 2000), normal_values(6, 1000), NEW(int32_t, 1000)};
    for (int64_t row = 0; row < sample.n; row += 2) {
        sample.truth[row] = 1;
        sample.x[2 * row] += 2.5;
        sample.y[row] += shift;
    }
    return sample;
}

Test(automatic, refining_corrects_the_groups) {
    const labelled_sample sample = touching_groups(4);
    const mixkde_result *plain = fit_sample(sample, "method=kmeans"),
                        *refined = fit_sample(sample, "method=kmeans refine");
    NEAR(plain->misclassification, 0.106, 0.03); /* the normal tail past 1.25 */
    NEAR(refined->misclassification, 0, 0.03);
    NEAR(fabs(mixkde_result_density(refined, 0, 1)->mean - mixkde_result_density(refined, 0, 2)->mean), 4, 0.2);
    for (int64_t row = 0; row < sample.n; row++) {
        NEAR(refined->memberships[2 * row] + refined->memberships[2 * row + 1], 1, 1e-12);
        NEAR(refined->memberships[2 * row + refined->labels[row] - 1], 1, 0.5);
    }
}

Test(automatic, refining_invents_no_difference_and_allows_for_dependence) {
    labelled_sample sample = touching_groups(0);
    const mixkde_result *same = fit_sample(sample, "refine");
    cr_assert(warned(same, "refine-uninformed"));
    NEAR(mixkde_result_density(same, 0, 1)->mean, mixkde_result_density(same, 0, 2)->mean, 0.2);
    sample = touching_groups(4);
    for (int64_t row = 0; row < sample.n; row++)
        sample.y[row] += sample.truth[row] * 2.5 - sample.x[2 * row];
    const mixkde_result *dependent = fit_sample(sample, "refine");
    NEAR(dependent->misclassification, 0, 0.01);
    NEAR(fabs(mixkde_result_density(dependent, 0, 1)->mean - mixkde_result_density(dependent, 0, 2)->mean), 4, 0.2);
}

Test(automatic, bands_cover_the_true_density) {
    enum { SAMPLES = 60, POINTS = 9 };
    double covered = 0, width = 0;
    for (uint64_t seed = 0; seed < SAMPLES; seed++) {
        const mixkde_density *density =
            mixkde_result_density(fit_arrays(NULL, 0, normal_values(seed, 400), NULL, 400,
                                             "groups=1 bands=0.95 resamples=200 grid=9 range=-2:2"),
                                  0, 1);
        for (int i = 0; i < POINTS; i++) {
            const double truth = exp(-0.5 * density->t[i] * density->t[i]) / sqrt(2 * M_PI);
            covered += density->lower[i] <= truth && truth <= density->upper[i];
            width += density->upper[i] - density->lower[i];
        }
    }
    NEAR(covered / (SAMPLES * POINTS), 0.95, 0.04);
    NEAR(width / (SAMPLES * POINTS), 0.1, 0.03);
}

Test(automatic, large_sample_bands_have_the_asymptotic_width) {
    const mixkde_density *density =
        mixkde_result_density(fit_arrays(NULL, 0, normal_values(1, 12000), NULL, 12000,
                                         "groups=1 bandwidth=0.1 bands=0.95 grid=3 range=-1:1"),
                              0, 1);
    const double peak = 1 / sqrt(2 * M_PI), sd = sqrt((peak / (2 * sqrt(M_PI) * 0.06) - peak * peak) / 12000);
    NEAR((density->upper[1] - density->lower[1]) / (2 * 1.96 * sd), 1, 0.15);
}

Test(automatic, summaries_agree_with_r) {
    const double quantiles[] = {35.09, 37.75, 40.6, 45.95, 51.72};
    int64_t n = 0;
    const double *y = penguin_column("bill_length_mm", "!Gentoo", &n);
    const mixkde_density *density = mixkde_result_density(fit_arrays(NULL, 0, y, NULL, n, "groups=1"), 0, 1);
    NEAR(density->mean, 41.9095890411, 1e-9);
    NEAR(density->sd, 5.47706220348, 1e-9);
    for (int i = 0; i < 5; i++)
        NEAR(density->quantiles[i], quantiles[i], 1e-9);
}

typedef struct threaded_fit {
    mixkde_data data;
    const mixkde_options *options;
    mixkde_result *result;
} threaded_fit;

static void *fit_on_thread(void *user) {
    threaded_fit *fit = user;
    mixkde_fit(&fit->data, fit->options, &fit->result, NULL);
    return NULL;
}

Test(automatic, calls_from_several_threads_do_not_interfere) {
    enum { THREADS = 6 };
    threaded_fit fits[THREADS];
    pthread_t threads[THREADS];
    const labelled_sample sample = touching_groups(2);
    const mixkde_result *alone = fit_sample(sample, "refine");
    for (int i = 0; i < THREADS; i++) {
        fits[i] = (threaded_fit){{.size = sizeof(mixkde_data),
                                  .rows = sample.n,
                                  .x = sample.x,
                                  .y = sample.y,
                                  .x_columns = 2,
                                  .y_columns = 1},
                                 options_from("groups=2 refine threads=1"),
                                 NULL};
        cr_assert_eq(pthread_create(&threads[i], NULL, fit_on_thread, &fits[i]), 0);
    }
    for (int i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
        cr_assert_not_null(fits[i].result);
        cr_assert_arr_eq(fits[i].result->memberships, alone->memberships, 2 * (size_t)sample.n * sizeof(double));
        mixkde_result_free(fits[i].result);
    }
}

/* The memberships are held to the groups' own normal densities. The true labels would miss those by 0.088. */
Test(automatic, takes_the_mixture_for_normal_groups_that_overlap) {
    enum { N = 16000 };
    for (uint64_t seed = 1; seed <= 6; seed++) {
        double *x = normal_values(seed, 2 * (int64_t)N), gap = 0;
        for (int64_t row = 0; row < N; row++)
            x[2 * row] += row % 10 < 3 ? 3 : 0;
        const mixkde_result *result = fit_arrays(x, 2, NULL, NULL, N, "groups=2 memberships");
        for (int64_t row = 0; row < N; row++)
            gap += fabs(result->memberships[2 * row + 1] - 1 / (1 + 0.7 / 0.3 * exp(4.5 - 3 * x[2 * row]))) / N;
        MENTIONS(result->reason, "mixture of t distributions");
        NEAR(gap, 0, 0.02);
    }
}
