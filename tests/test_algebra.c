/* The thin product, the mixture's E step and the likelihoods, on every instruction set, against the plain reference. */
#include "tests/support.h"

SUITE(algebra);

Test(algebra, products_have_the_reference_bits) {
    enum { ROWS = 203, TERMS = 301, COLUMNS = 24 };
    const kernel_run run = {.threads = 3};
    for (int turned = 0; turned < 2; turned++) {
        double *wanted = NEW(double, ROWS *COLUMNS);
        product_request request = {normal_values(1, (int64_t)ROWS * TERMS),
                                   normal_values(2, (int64_t)TERMS * COLUMNS),
                                   turned ? 1 : TERMS,
                                   turned ? ROWS : 1,
                                   ROWS,
                                   TERMS,
                                   COLUMNS,
                                   wanted};
        OK(reference_backend.multiply(&run, &request));
        for (int variant = 0; cpu_backend(variant); variant++) {
            request.product = normal_values(3, (int64_t)ROWS * COLUMNS);
            OK(cpu_backend(variant)->multiply(&run, &request));
            cr_assert_arr_eq(request.product, wanted, sizeof(double) * ROWS * COLUMNS);
        }
    }
}

enum { N = 9001, D = 7, COUNT = 5 };

static mixture_request step_on(const backend *engine, kernel_run run, bool diagonal, mixture_totals *totals) {
    t_component *components = NEW(t_component, COUNT);
    const double *noise = normal_values(4, 1000);
    double *x = normal_values(5, (int64_t)N * (D + 1));
    x[0] = 1e9;
    for (int g = 0; g < COUNT; g++) {
        components[g].factor = 1.0 / (1 + g);
        for (int a = 0; a < D; a++) {
            components[g].mean[a] = *noise++;
            for (int b = 0; b <= a; b++)
                components[g].root[a][b] = (a == b) + 0.2 * *noise++;
        }
    }
    const mixture_request request = {x,
                                     N,
                                     D,
                                     D + 1,
                                     COUNT,
                                     5,
                                     diagonal,
                                     components,
                                     NEW(t_moments, COUNT),
                                     NEW(double, N *COUNT),
                                     NEW(int32_t, N),
                                     NEW(double, N)};
    OK(engine->mixture_step(&run, &request, totals));
    return request;
}

Test(algebra, the_e_step_is_the_reference_and_has_the_same_bits_everywhere) {
    for (int diagonal = 0; diagonal < 2; diagonal++) {
        mixture_totals plain_totals, totals, other_totals;
        const mixture_request plain = step_on(&reference_backend, (kernel_run){.threads = 1}, diagonal, &plain_totals),
                              got = step_on(cpu_backend(0), (kernel_run){.threads = 1}, diagonal, &totals);
        NEAR(totals.log_density, plain_totals.log_density, 1e-7);
        NEAR(totals.greatest_membership, plain_totals.greatest_membership, 1e-7);
        cr_assert_arr_eq(got.likeliest, plain.likeliest, sizeof(int32_t) * N);
        for (int i = 0; i < N * COUNT; i++) {
            NEAR(got.memberships[i], plain.memberships[i], 1e-13);
            NEAR(got.squared[i / COUNT] / plain.squared[i / COUNT], 1, 1e-12);
        }
        for (int g = 0; g < COUNT; g++) { /* it drops memberships under a millionth */
            const int other = diagonal ? 4 : 2;
            NEAR(got.moments[g].members, plain.moments[g].members, 1e-3);
            NEAR(got.moments[g].pull, plain.moments[g].pull, 1e-3);
            NEAR(got.moments[g].first[3], plain.moments[g].first[3], 1e-3);
            NEAR(got.moments[g].second[4][other], plain.moments[g].second[4][other], 1e-3);
        }
        for (int variant = 0; cpu_backend(variant); variant++) {
            const mixture_request other =
                step_on(cpu_backend(variant), (kernel_run){.threads = 3}, diagonal, &other_totals);
            cr_assert_arr_eq(other.moments, got.moments, sizeof(t_moments) * COUNT);
            cr_assert_eq(other_totals.log_density, totals.log_density);
        }
    }
}

enum { PASS_ROWS = 13001, PASS_D = 3, PASS_GROUPS = 3, PASS_BINS = 7 };

static double *model_numbers(const likelihood_rows *rows, unsigned parts) {
    const int64_t count = numbers_per_group(rows);
    double *all = normal_values(6, PASS_GROUPS * count);
    for (double *numbers = all; numbers < all + PASS_GROUPS * count; numbers += count) {
        for (int k = 0; k < count; k++)
            numbers[k] *= rows->bins && !parts && k / PASS_D >= PROBIT_BEND ? 0 : 0.2;
        for (int edge = 0; rows->bins && edge <= PASS_BINS; edge++)
            numbers[leading_numbers(rows) + edge] = edge == 0 ? -1e30 : edge == PASS_BINS ? 1e30 : 0.7 * edge - 2.4;
        if (rows->bins)
            continue;
        numbers[SHAPE_POWER] = parts & WITH_POWER ? 1.3 + numbers[SHAPE_POWER] : 1;
        numbers[SHAPE_HEAVY] = parts & WITH_HEAVY ? 0.3 : 0;
        for (int a = 0; a < PASS_D; a++) {
            numbers[shape_number(PASS_D, SHAPE_SCALE, a)] += 1;
            numbers[shape_number(PASS_D, SHAPE_SKEW, a)] *= (parts & WITH_SKEW) != 0;
        }
    }
    return all;
}

static likelihood_request pass_on(const backend *engine, kernel_run run, bool response, unsigned parts, double *total) {
    likelihood_rows rows = {.n = PASS_ROWS,
                            .d = PASS_D,
                            .groups = PASS_GROUPS,
                            .x = normal_values(7, PASS_ROWS * PASS_D),
                            .bins = response ? PASS_BINS : 0};
    double *weights = NEW(double, PASS_ROWS), *priors = NEW(double, PASS_ROWS *PASS_GROUPS);
    uint8_t *edges = NEW(uint8_t, 2 * PASS_ROWS);
    for (int64_t row = 0; row < PASS_ROWS; row++) {
        weights[row] = 0.5 * (double)(row % 4);
        edges[2 * row] = row % PASS_BINS;
        edges[2 * row + 1] = row % 5 ? row % PASS_BINS + 1 : PASS_BINS;
        for (int g = 0; g < PASS_GROUPS; g++)
            priors[row * PASS_GROUPS + g] = (double)((row + g) % PASS_GROUPS) / 3;
    }
    rows.weights = weights;
    rows.edges = response ? edges : NULL;
    rows.priors = response ? priors : NULL;
    const likelihood_request request = {rows,
                                        model_numbers(&rows, parts),
                                        parts,
                                        NEW(double, PASS_GROUPS *numbers_per_group(&rows)),
                                        NEW(double, PASS_ROWS *PASS_GROUPS *scores_per_group(&rows)),
                                        NEW(double, PASS_ROWS *PASS_GROUPS)};
    OK(engine->likelihood_pass(&run, &request, total));
    return request;
}

/* The reference differentiates numerically. */
Test(algebra, likelihoods_are_the_reference_and_have_the_same_bits_everywhere) {
    for (unsigned kind = 0; kind < 10; kind++) {
        const bool response = kind >= 8;
        const unsigned parts = response ? (kind - 8) * WITH_BENDS : kind;
        double plain_total = 0, total = 0, other_total = 0;
        const likelihood_request plain = pass_on(&reference_backend, (kernel_run){.threads = 1}, response, parts,
                                                 &plain_total),
                                 got = pass_on(cpu_backend(0), (kernel_run){.threads = 1}, response, parts, &total);
        const size_t numbers = (size_t)PASS_GROUPS * numbers_per_group(&got.rows);
        NEAR(total / plain_total, 1, 1e-7);
        for (int i = 0; i < PASS_ROWS * PASS_GROUPS; i++)
            NEAR(got.memberships[i], plain.memberships[i], 1e-7);
        for (int i = 0; i < PASS_ROWS * PASS_GROUPS * scores_per_group(&got.rows); i++)
            NEAR(got.scores[i], plain.scores[i], 1e-5 * (1 + fabs(plain.scores[i])));
        for (size_t k = 0; k < numbers; k++)
            NEAR(got.gradient[k], plain.gradient[k], 1e-6 * PASS_ROWS);
        for (int variant = 0; cpu_backend(variant); variant++) {
            cr_assert_arr_eq(
                pass_on(cpu_backend(variant), (kernel_run){.threads = 3}, response, parts, &other_total).gradient,
                got.gradient, numbers * sizeof(double));
            cr_assert_eq(other_total, total);
        }
    }
}

Test(device_passes, a_mixture_has_the_bits_of_the_cpu) {
    job_state *job = test_job("");
    cr_assert_neq(engine_of(job), job->cpu);
    for (int trial = 0; trial < 4; trial++) {
        mixture_totals wanted_totals, totals;
        job->run.tile = trial / 2 ? 0 : 700;
        const mixture_request wanted = step_on(job->cpu, job->run, trial % 2, &wanted_totals),
                              got = step_on(engine_of(job), job->run, trial % 2, &totals);
        cr_assert_arr_eq(got.moments, wanted.moments, sizeof(t_moments) * COUNT);
        cr_assert_arr_eq(got.memberships, wanted.memberships, sizeof(double) * N * COUNT);
        cr_assert_arr_eq(got.likeliest, wanted.likeliest, sizeof(int32_t) * N);
        cr_assert_arr_eq(got.squared, wanted.squared, sizeof(double) * N);
        cr_assert_arr_eq(&totals, &wanted_totals, sizeof totals);
    }
}

Test(device_passes, a_likelihood_has_the_bits_of_the_cpu) {
    job_state *job = test_job("");
    for (unsigned kind = 0; kind < 10; kind++) {
        const bool response = kind >= 8;
        const unsigned parts = response ? (kind - 8) * WITH_BENDS : kind;
        double wanted_total = 0, total = 0;
        job->run.tile = kind % 3 ? 0 : 700;
        const likelihood_request wanted = pass_on(job->cpu, job->run, response, parts, &wanted_total),
                                 got = pass_on(engine_of(job), job->run, response, parts, &total);
        const size_t each = sizeof(double) * PASS_GROUPS;
        cr_assert_eq(total, wanted_total);
        cr_assert_arr_eq(got.gradient, wanted.gradient, each * numbers_per_group(&got.rows));
        cr_assert_arr_eq(got.memberships, wanted.memberships, each * PASS_ROWS);
        cr_assert_arr_eq(got.scores, wanted.scores, each * PASS_ROWS * scores_per_group(&got.rows));
    }
}
