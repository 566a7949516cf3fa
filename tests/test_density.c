/* Densities against the direct sum, and bandwidths against R and against plain criteria. It runs on every back end. */
#include "host/density/criteria.h"
#include "tests/support.h"

SUITE(density);

static const char *const KERNELS[] = {"gaussian", "epanechnikov", "biweight", "triangular", "uniform"};

/* Each has variance 1. */
static double kernel_at(int kernel, double z) {
    const double half_width = sqrt((const double[]){1, 5, 7, 6, 3}[kernel]), u = fabs(z) / half_width;
    const double shapes[] = {0, 0.75 * (1 - u * u), 15.0 / 16 * (1 - u * u) * (1 - u * u), 1 - u, 0.5};
    return kernel == 0 ? exp(-0.5 * z * z) / sqrt(2 * M_PI) : u <= 1 ? shapes[kernel] / half_width : 0;
}

static double direct_sum(int kernel, const double *y, int64_t n, double h, double t) {
    long double sum = 0;
    for (int64_t i = 0; i < n; i++)
        sum += kernel_at(kernel, (t - y[i]) / h);
    return (double)(sum / n / h);
}

static void check_density(int kernel, const double *y, int64_t n, double h, double low, double high, double tolerance) {
    enum { POINTS = 1001, STEP = 25 };
    double t[POINTS], found[POINTS], largest = 0;
    for (int i = 0; i < POINTS; i++)
        t[i] = high - (high - low) * i / (POINTS - 1);
    OK(mixkde_kde(y, n, t, POINTS,
                  options_from(TEXT("kernel=%s bandwidth=%.17g tolerance=%g", KERNELS[kernel], h, tolerance)), found,
                  NULL, &test_error));
    for (int i = 0; i < POINTS; i++)
        largest = fmax(largest, found[i]);
    for (int i = 0; i < POINTS; i += STEP)
        NEAR(found[i], direct_sum(kernel, y, n, h, t[i]), fmax(tolerance, 1e-12) * largest);
}

Test(density, every_kernel_is_within_the_tolerance) {
    test_job("");
    for (int kernel = 0; kernel < COUNT_OF(KERNELS); kernel++) {
        check_density(kernel, normal_values(1, 40), 40, 0.3, -4, 4, 1e-9);
        check_density(kernel, normal_values(2, 30000), 30000, 0.11, -5, 5, 1e-9);
        check_density(kernel, normal_values(3, 3000), 3000, 0.2, -5, 5, 0);
    }
    check_density(0, normal_values(4, 30000), 30000, 0.2, -5, 5, 1e-3);
    check_density(0, normal_values(4, 30000), 30000, 0.2, -5, 5, 1e-11);
}

Test(density, holds_with_ties_offsets_and_heavy_tails) {
    enum { N = 25000 };
    const double *z = normal_values(5, N);
    double *tied = NEW(double, N), *late = NEW(double, N), *heavy = NEW(double, N), *tiny = NEW(double, N);
    test_job("");
    for (int i = 0; i < N; i++) {
        tied[i] = i % 3 ? 0 : round(3 * z[i]);
        late[i] = 1.7e9 + 1e-3 * z[i];
        heavy[i] = z[i] / z[(i + 1) % N] + (i == 7 ? 1e18 : 0);
        tiny[i] = 1e-250 * z[i];
    }
    for (int kernel = 0; kernel <= 2; kernel += 2) {
        check_density(kernel, tied, N, 0.37, -9, 9, 1e-9);
        check_density(kernel, late, N, 1e-4, 1.7e9 - 4e-3, 1.7e9 + 4e-3, 1e-9);
        check_density(kernel, heavy, N, 0.05, -20, 20, 1e-9);
        check_density(kernel, tiny, N, 1e-251, -4e-250, 4e-250, 1e-9);
    }
}

Test(density, tolerance_is_relative_even_far_in_a_tail) {
    enum { N = 25000 };
    double *y = normal_values(6, N);
    test_job("");
    for (int i = 0; i < N; i++)
        y[i] = -fabs(y[i]);
    for (int away = 1; away <= 25; away += 4)
        check_density(0, y, N, 0.1, 0.1 * away, 0.1 * away + 0.5, 1e-9);
}

Test(density, bounds_reflect_the_mass) {
    enum { N = 300, POINTS = 13 };
    double *y = normal_values(7, N), t[POINTS], found[POINTS];
    test_job("");
    for (int i = 0; i < N; i++)
        y[i] = 2 + fmod(fabs(y[i]), 1);
    for (int i = 0; i < POINTS; i++)
        t[i] = 1.9 + 0.1 * i;
    for (int kernel = 0; kernel < COUNT_OF(KERNELS); kernel++) {
        OK(mixkde_kde(y, N, t, POINTS, options_from(TEXT("kernel=%s bandwidth=0.7 bounds=2:3", KERNELS[kernel])), found,
                      NULL, &test_error));
        for (int i = 0; i < POINTS; i++) {
            double wanted = 0;
            for (int k = -6; k <= 6 && t[i] >= 2 && t[i] <= 3; k++)
                wanted += direct_sum(kernel, y, N, 0.7, t[i] + 2 * k) + direct_sum(kernel, y, N, 0.7, 4 - t[i] + 2 * k);
            NEAR(found[i], wanted, 1e-9);
        }
    }
    OK(mixkde_kde(y, N, t + 3, 1, options_from("bandwidth=0.7 bounds=:3"), found, NULL, &test_error));
    NEAR(found[0], direct_sum(0, y, N, 0.7, t[3]) + direct_sum(0, y, N, 0.7, 6 - t[3]), 1e-9);
    REFUSED(mixkde_kde(y, N, t, 1, options_from("bounds=2.5:"), found, NULL, &test_error), "outside --bounds");
}

static mixkde_choice bandwidth_of(const double *y, int64_t n, const char *settings) {
    mixkde_choice choice;
    OK(mixkde_bandwidth(y, n, options_from(settings), &choice, &test_error));
    return choice;
}

Test(density, rules_agree_with_r) {
    static const struct {
        const char *rule, *column, *species;
        double wanted, slack;
    } cases[] = {/* np 0.60-18; R 4.2's bw.nrd0, and its bw.SJ with 100,000 bins */
                 {"auto", "body_mass_g", "!Gentoo", 150.33, 2e-3},
                 {"auto", "body_mass_g", "Gentoo", 198.50, 2e-3},
                 {"cv-ml", "bill_length_mm", "Gentoo", 1.55483, 2e-3},
                 {"cv-ml", "flipper_length_mm", "!Gentoo", 2.77829, 2e-3},
                 {"cv-ls", "bill_length_mm", "!Gentoo", 0.98792, 1e-2},
                 {"sj", "bill_length_mm", "!Gentoo", 1.124976, 2e-4},
                 {"silverman", "bill_length_mm", "!Gentoo", 1.67764999445, 1e-10}};
    test_job("");
    for (int i = 0; i < COUNT_OF(cases); i++) {
        int64_t n = 0;
        double *y = penguin_column(cases[i].column, cases[i].species, &n);
        for (int units = 0; units < 3; units++) {
            const double scale = (const double[]){1, 1e-200, 1e9}[units];
            double *moved = NEW(double, n);
            for (int64_t row = 0; row < n; row++)
                moved[row] = (y[n - 1 - row] + 1e6 * units) * scale;
            const mixkde_choice choice = bandwidth_of(moved, n, TEXT("bandwidth=%s", cases[i].rule));
            NEAR(choice.bandwidth / scale / cases[i].wanted, 1, cases[i].slack);
            cr_assert_str_empty(choice.warning);
        }
    }
}

static double plain_likelihood(const double *y, int n, double h, double bound) {
    double total = 0;
    for (int i = 0; i < n; i++) {
        double nearest = INFINITY, sum = 0;
        for (int j = 0; j < n; j++)
            nearest = j == i ? nearest : fmin(nearest, pow((y[i] - y[j]) / h, 2));
        for (int j = 0; j < n; j++)
            sum += j == i ? 0
                          : exp(0.5 * (nearest - pow((y[i] - y[j]) / h, 2))) +
                                (isinf(bound) ? 0 : exp(0.5 * (nearest - pow((y[i] + y[j] - 2 * bound) / h, 2))));
        total += log(sum / h) - 0.5 * nearest;
    }
    return total;
}

Test(density, likelihood_is_the_plain_one_with_lone_values_and_bounds) {
    enum { N = 700 };
    double *y = normal_values(8, N);
    for (int i = 0; i < N; i++)
        y[i] = i == 0 ? 300 : y[i] * y[i];
    for (int bounded = 0; bounded < 2; bounded++) {
        job_state *job = test_job(bounded ? "bounds=0:" : "");
        value_sample sample = sample_of(job, y, NULL, N);
        OK(sample_sort(job, &test_pool, &sample));
        pair_sums sums = {.job = job, .sample = &sample};
        double offset = 0;
        for (int step = 0; step < 4; step++) {
            const double h = 3 * pow(0.2, step), wanted = plain_likelihood(y, N, h, job->options.bounds_low);
            double score = 0;
            OK(likelihood_score(&sums, h, &score));
            offset = step ? offset : score - wanted;
            NEAR(score - offset, wanted, 2e-3 + 1e-12 * fabs(wanted));
        }
        pool_release(&sums.pool);
    }
}

Test(density, bounds_change_the_bandwidth) {
    enum { N = 600 };
    double *y = normal_values(9, N);
    test_job("");
    for (int i = 0; i < N; i++)
        y[i] = fabs(y[i]);
    const double h = bandwidth_of(y, N, "bandwidth=cv-ml bounds=0:").bandwidth, top = plain_likelihood(y, N, h, 0);
    cr_assert(top > plain_likelihood(y, N, 1.02 * h, 0) && top > plain_likelihood(y, N, 0.98 * h, 0));
    cr_assert_gt(bandwidth_of(y, N, "bandwidth=sj bounds=0:").bandwidth,
                 1.5 * bandwidth_of(y, N, "bandwidth=sj").bandwidth);
    cr_assert_gt(bandwidth_of(y, N, "bandwidth=cv-ls bounds=0:").bandwidth,
                 1.5 * bandwidth_of(y, N, "bandwidth=cv-ls").bandwidth);
}

static double *awkward_values(int kind, int64_t n) {
    double *y = normal_values(10, n);
    for (int64_t i = 0; i < n; i++)
        y[i] =
            (const double[]){0.1, (double)(i % 5), i % 5 ? 0 : y[i], i ? y[i] : 1e7, round(y[i]), pow(y[i], 9)}[kind];
    return y;
}

Test(density, awkward_values_warn_and_still_give_a_density) {
    test_job("");
    for (int kind = 0; kind < 6; kind++)
        for (int kernel = 0; kernel < COUNT_OF(KERNELS); kernel += on_cuda() ? 4 : 1) {
            const mixkde_result *result =
                fit_arrays(NULL, 0, awkward_values(kind, 400), NULL, 400,
                           TEXT("groups=1 kernel=%s%s", KERNELS[kernel], kind == 1 ? " bounds=0:4" : ""));
            const mixkde_density *density = mixkde_result_density(result, 0, 1);
            double integral = 0;
            for (int64_t i = 1; i < density->grid; i++) {
                NEAR(density->t[i] > density->t[i - 1] && density->density[i] >= 0, 1, 0);
                integral += (density->t[i] - density->t[i - 1]) * (density->density[i] + density->density[i - 1]) / 2;
            }
            NEAR(density->zero_share, kind == 2 ? 0.8 : 0, 1e-15);
            NEAR(integral, 1, 1e-3);
            cr_assert((kind == 2 ? noticed(result, "pile-of-zeros") : noticed(result, "bandwidth-guarded")) ||
                          warned(result, "bandwidth-borrowed") || warned(result, "bandwidth-rule-failed") ||
                          (kind == 1 && density->bandwidth > 0.5),
                      "kind %d", kind);
            if (kind == 3 || kind == 4)
                NEAR(density->bandwidth, 0.45, 0.25);
        }
}
