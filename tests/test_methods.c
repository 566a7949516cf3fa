/* Each clustering method against an independent answer. It runs on every back end. */
#include "host/cluster/matching.h"
#include "host/cluster/spectral/embedding.h"
#include "host/geometry/labels.h"
#include "tests/support.h"

SUITE(methods);

Test(methods, single_linkage_agrees_with_hclust) {
    int64_t n = 0;
    test_job("");
    const double *x = penguin_column("bill_depth_mm,flipper_length_mm", NULL, &n);
    const mixkde_result *two = fit_arrays(x, 2, NULL, NULL, n, "groups=2 method=single standardize");
    NEAR((double)mixkde_result_group(two, 1)->size, 219, 0);
    NEAR(two->tree_weight, 33.5381000289, 1e-9);
    NEAR(two->radius, 0.5113513813 / 2, 1e-9);
    MENTIONS(two->backend, on_cuda() ? "cuda" : "cpu");
    const mixkde_result *three =
        fit_arrays(penguin_column("3:5", NULL, &n), 3, NULL, NULL, n, "groups=3 method=single standardize");
    NEAR((double)mixkde_result_group(three, 1)->size, 218, 0);
    cr_assert(warned(three, "tiny-group") && noticed(three, "tiny-group")->figures[0] == 1);
}

Test(methods, ties_and_constant_columns_warn) {
    const double x[] = {0, 7, 1, 7, 2, 7, 3, 7};
    test_job("");
    const mixkde_result *result = fit_arrays(x, 2, NULL, NULL, 4, "groups=2 method=single standardize");
    cr_assert(warned(result, "tied-cut") && noticed(result, "constant-covariates"));
    NEAR(result->tree_weight, 3 / sqrt(5.0 / 3), 1e-15);
}

Test(methods, kmeans_agrees_with_r) {
    int64_t n = 0;
    test_job("");
    const double *x = penguin_column("3:5", NULL, &n);
    const mixkde_result *result = fit_arrays(x, 3, NULL, NULL, n, "groups=3 method=kmeans standardize restarts=30");
    for (int g = 0; g < 3; g++) /* the best of 100 starts of R's kmeans */
        NEAR((double)mixkde_result_group(result, g + 1)->size, ((const double[]){151, 123, 68})[g], 0);
}

Test(methods, robust_cut_is_the_best_level) {
    enum { N = 120, GROUPS = 3 };
    test_job("");
    for (uint64_t seed = 0; seed < 5; seed++) {
        const double *x = normal_values(seed, 2 * (int64_t)N);
        mixkde_tree *tree = NULL;
        int32_t labels[N], wanted[N];
        int64_t sizes[N + 1], record = 0;
        OK(mixkde_tree_build(x, N, 2, NULL, &tree, &test_error));
        for (int32_t clusters = N; clusters >= GROUPS; clusters--) {
            OK(mixkde_tree_cut(tree, clusters, labels, &test_error));
            count_groups(labels, N, clusters, sizes);
            for (int row = 0; row < N && sizes[GROUPS] >= record; row++)
                wanted[row] = labels[row] <= GROUPS ? labels[row] : 0;
            record = GREATER(record, sizes[GROUPS]);
        }
        mixkde_tree_free(tree);
        const mixkde_result *result = fit_arrays(x, 2, NULL, NULL, N, "groups=3 method=robust");
        cr_assert_arr_eq(result->labels, wanted, sizeof wanted);
        const mixkde_result *attached = fit_arrays(x, 2, NULL, NULL, N, "groups=3 method=robust attach");
        for (int64_t row = 0; row < N; row++) {
            int64_t nearest = -1;
            for (int64_t other = 0; other < N; other++)
                if (wanted[other] &&
                    (nearest < 0 || hypot(x[2 * row] - x[2 * other], x[2 * row + 1] - x[2 * other + 1]) <
                                        hypot(x[2 * row] - x[2 * nearest], x[2 * row + 1] - x[2 * nearest + 1])))
                    nearest = other;
            cr_assert(attached->labels[row] > 0 && attached->labels[row] == attached->labels[nearest]);
        }
    }
}

/* The sign of the second eigenvector of the normalised affinities, by power iteration. */
static void plain_spectral(const double *x, int64_t n, double width, int32_t *signs) {
    double *affinity = NEW(double, n *n), *root = NEW(double, n), *vector = normal_values(1, n), *next = NEW(double, n),
           volume = 0;
    for (int64_t i = 0; i < n * n; i++) {
        affinity[i] =
            i / n == i % n
                ? 0
                : exp(-pow(hypot(x[i / n * 2] - x[i % n * 2], x[i / n * 2 + 1] - x[i % n * 2 + 1]) / width, 2) / 2);
        root[i / n] += affinity[i];
        volume += affinity[i];
    }
    for (int64_t i = 0; i < n; i++)
        root[i] = sqrt(root[i]);
    for (int step = 0; step < 600; step++) {
        double along = 0, norm = 0;
        for (int64_t i = 0; i < n; i++)
            along += root[i] * vector[i] / volume;
        for (int64_t i = 0; i < n; i++) {
            next[i] = vector[i] - 2 * along * root[i];
            for (int64_t j = 0; j < n; j++)
                next[i] += affinity[i * n + j] / root[i] / root[j] * vector[j];
            norm += next[i] * next[i];
        }
        for (int64_t i = 0; i < n; i++)
            vector[i] = next[i] / sqrt(norm);
    }
    for (int64_t i = 0; i < n; i++)
        signs[i] = vector[i] > 0;
}

Test(methods, spectral_agrees_with_a_plain_eigenvector) {
    enum { N = 120 };
    double *x = normal_values(3, 2 * (int64_t)N);
    int32_t signs[N];
    test_job("");
    for (int64_t row = 0; row < N; row += 2)
        x[2 * row] += 3;
    plain_spectral(x, N, 0.8, signs);
    NEAR(fit_arrays(x, 2, NULL, signs, N, "groups=2 method=spectral width=0.8")->misclassification, 0, 0.02);
}

Test(methods, spectral_parts_rings_dense_and_sparse) {
    static const char *const widths[] = {"auto", "local", "0.15"};
    test_job("");
    for (int64_t n = 300; n <= (on_cuda() ? 300 : 2400); n *= 8) {
        double *x = normal_values(4, 2 * n);
        int32_t *truth = NEW(int32_t, n);
        for (int64_t row = 0; row < n; row++) {
            const bool bridge =
                n > 300 && row % 100 == 99; /* joins the rings, so that the graph alone does not part them */
            const double radius = bridge ? 1 + (double)row / (double)n : 1 + (double)(row % 2) + 0.04 * x[2 * row],
                         angle = bridge ? 0 : (double)row;
            truth[row] = bridge ? -1 : (int32_t)(row % 2);
            x[2 * row] = radius * cos(angle);
            x[2 * row + 1] = radius * sin(angle);
        }
        for (int w = 0; w < COUNT_OF(widths); w++)
            NEAR(fit_arrays(x, 2, NULL, truth, n, TEXT("groups=2 method=spectral width=%s", widths[w]))
                     ->misclassification,
                 0, 0.03);
    }
}

Test(methods, overlap_leaves_the_doubtful_interval) {
    const double x[] = {0.1, 0.5, 0.79, 0.81, 0.99, 1.0, 1.8}, outside[] = {0.5, 3};
    const int32_t wanted[] = {1, 1, 1, 0, 0, 2, 2};
    test_job("");
    cr_assert_arr_eq(fit_arrays(x, 1, NULL, NULL, 7, "groups=2 method=overlap")->labels, wanted, sizeof wanted);
    mixkde_result *result = NULL;
    REFUSED(mixkde_fit(&(mixkde_data){.size = sizeof(mixkde_data), .rows = 2, .x = outside, .x_columns = 1},
                       options_from("groups=2 method=overlap"), &result, &test_error),
            "rescale");
}

static int best_agreement(const int *table, int size, int row, unsigned used) {
    int best = 0;
    for (int column = 0; row < size && column < size; column++)
        if (!(used >> column & 1)) {
            const int agreement =
                table[row * size + column] + best_agreement(table, size, row + 1, used | 1U << column);
            best = GREATER(best, agreement);
        }
    return best;
}

Test(methods, matching_is_the_best_permutation) {
    enum { N = 200, SIZE = 6, MANY = 50 };
    job_state *job = test_job("");
    random_stream stream = random_start(1, USE_CHECKS, 0);
    int32_t labels[N], truth[N];
    group_match match;
    for (int trial = 0; trial < 40; trial++) {
        int table[SIZE * SIZE] = {0};
        const int groups = 1 + trial % SIZE, codes = 1 + trial / 7;
        for (int row = 0; row < N; row++) {
            labels[row] = (int32_t)random_below(&stream, groups + 1);
            truth[row] = (int32_t)random_below(&stream, codes);
            if (labels[row])
                table[(labels[row] - 1) * SIZE + truth[row]]++;
        }
        OK(match_groups(job, &test_pool, labels, truth, N, groups, &match));
        NEAR(match.misclassification, 1 - (double)best_agreement(table, SIZE, 0, 0) / N, 1e-15);
    }
    for (int row = 0; row < N; row++) {
        truth[row] = row % MANY;
        labels[row] = 1 + (row * 7 + (row < 10)) % MANY;
    }
    OK(match_groups(job, &test_pool, labels, truth, N, MANY, &match));
    NEAR(match.misclassification, 10.0 / N, 1e-15);
}

Test(methods, auto_and_refine_match_the_cpu) {
    enum { N = 150 };
    double *x = normal_values(5, 2 * (int64_t)N), *y = normal_values(6, N);
    test_job("");
    for (int64_t row = 0; row < N; row += 2) {
        x[2 * row] += 3.5;
        y[row] += 3;
    }
    const mixkde_result *here = fit_arrays(x, 2, y, NULL, N, "groups=2 refine"),
                        *plain = fit_arrays(x, 2, y, NULL, N, "groups=2 refine backend=cpu");
    cr_assert_arr_eq(here->labels, plain->labels, N * sizeof(int32_t));
    for (int i = 0; i < 2 * N; i++)
        NEAR(here->memberships[i], plain->memberships[i], on_cuda() ? 1e-9 : 0);
}

/* A bivariate t density with 6 degrees of freedom, up to a constant, whose scale has the root {{a, 0}, {b, c}}. */
static double t_density(const double *x, const double *mean, const double *root) {
    const double u = (x[0] - mean[0]) / root[0], v = (x[1] - mean[1] - root[1] * u) / root[2];
    return pow(1 + (u * u + v * v) / 6, -4) / (root[0] * root[2]);
}

Test(methods, student_gives_bayes_rule_for_a_mixture_of_t) {
    enum { N = 2000 };
    static const double means[2][2] = {{0, 0}, {1, 3.5}}, roots[2][3] = {{3, 2.5, 0.7}, {1, -0.5, 0.6}};
    double *x = normal_values(7, 2 * (int64_t)N), *chi = normal_values(8, 6 * (int64_t)N), gap = 0, doubt = 0,
           differing = 0;
    test_job("");
    for (int64_t row = 0; row < N; row++) {
        const int g = row % 4 == 0;
        double squares = 0;
        for (int k = 0; k < 6; k++)
            squares += chi[6 * row + k] * chi[6 * row + k];
        const double u = x[2 * row] / sqrt(squares / 6), v = x[2 * row + 1] / sqrt(squares / 6);
        x[2 * row] = means[g][0] + roots[g][0] * u;
        x[2 * row + 1] = means[g][1] + roots[g][1] * u + roots[g][2] * v;
    }
    const mixkde_result *result = fit_arrays(x, 2, NULL, NULL, N, "groups=2 method=student memberships");
    for (int64_t row = 0; row < N; row++) {
        const double first = 0.75 * t_density(x + 2 * row, means[0], roots[0]),
                     second = 0.25 * t_density(x + 2 * row, means[1], roots[1]), bayes = second / (first + second);
        gap += fabs(result->memberships[2 * row + 1] - bayes) / N;
        doubt += fmin(bayes, 1 - bayes) / N;
        differing += fabs(bayes - 0.5) > 0.35 && result->labels[row] != 1 + (bayes > 0.5);
    }
    cr_assert_gt(doubt, 0.03); /* so labels alone would miss by this much */
    NEAR(gap, 0, 0.01);
    NEAR(differing, 0, 0);
    cr_assert(result->candidate_count == 0 && isnan(result->tree_weight));
}

/* The second differences of a path, whose eigenvalues are 2 - 2 cos(pi k / (n + 1)). */
static void apply_path(void *user, const double *in, double *out) {
    const int n = *(const int *)user;
    for (int i = 0; i < n; i++)
        out[i] = 2 * in[i] - (i ? in[i - 1] : 0) - (i + 1 < n ? in[i + 1] : 0);
}

Test(methods, eigenpairs_are_those_of_a_path_and_a_stall_shows) {
    int n = 60;
    double values[3], *vectors = NEW(double, 9000), loosened = -1;
    OK(largest_eigenpairs(test_job(""), (eigen_problem){n, 3, 1e-10, apply_path, &n, NULL}, values, vectors,
                          &loosened));
    NEAR(loosened, 0, 0);
    for (int i = 0; i < 3; i++) {
        NEAR(values[i], 2 - 2 * cos(M_PI * (n - 2 + i) / (n + 1)), 1e-12);
        NEAR(fabs(vectors[(int64_t)i * n]), sqrt(2.0 / (n + 1)) * sin(M_PI * (n - 2 + i) / (n + 1)), 1e-7);
    }
    n = 3000;
    OK(largest_eigenpairs(test_job(""), (eigen_problem){n, 1, 1e-9, apply_path, &n, NULL}, values, vectors, &loosened));
    cr_assert_gt(loosened, 1e-9);
}
