/* The tree and the searches under it, against plain loops written here. It runs on every back end. */
#include "host/geometry/cuts.h"
#include "host/geometry/search.h"
#include "tests/shapes.h"
#include "tests/support.h"

#include <stdlib.h>

SUITE(tree);

static void check_against_prim(job_state *job, shape kind, int32_t n, int32_t d) {
    const point_set points = make_points(job, kind, n, d).points;
    const plain_edge *wanted = prim(&points);
    for (search_kind search = SEARCH_TREE; search <= (d == 1 || d > 24 ? SEARCH_TREE : SEARCH_PRODUCTS); search++) {
        spanning_tree tree;
        tree_edge *edges = NULL;
        OK(build_tree(job, &test_pool, &points, search, &tree));
        OK(sort_edges(job, &test_pool, &tree, &edges));
        for (int32_t e = 0; e < n - 1; e++) {
            const int32_t a = tree.row[edges[e].a], b = tree.row[edges[e].b];
            const plain_edge got = {edges[e].squared, LESSER(a, b), GREATER(a, b)};
            /* On a line the sort knows the true order of two lengths that round to the same. */
            if (d == 1 && (kind == HEAVY_TAILS || kind >= UNDERFLOWING) ? got.squared != wanted[e].squared
                                                                        : compare_edges(&got, &wanted[e]) != 0)
                cr_assert_fail("shape %d, %d x %d, search %d: edge %d is %d-%d, not %d-%d", kind, n, d, search, e,
                               got.low, got.high, wanted[e].low, wanted[e].high);
        }
    }
}

Test(tree, equals_prim_edge_for_edge) {
    static const int32_t dimensions[] = {1, 2, 3, 5, 9, 17, 40, 250};
    job_state *job = test_job("");
    for (shape kind = 0; kind < SHAPES; kind++)
        for (int i = 0; i < COUNT_OF(dimensions); i += on_cuda() ? 3 : 1)
            check_against_prim(job, kind, (on_cuda() ? 150 : 400) + 13 * (int32_t)kind + i, dimensions[i]);
}

Test(tree, equals_prim_at_every_small_size) {
    job_state *job = test_job("");
    for (int32_t n = 1; n <= 50; n++)
        check_against_prim(job, n % 2 ? NORMAL : LATTICE, n, 2 + n % 3 * 15);
}

Test(tree, equals_prim_with_threads_and_full_tiles) {
    job_state *job = test_job("threads=3");
    job->run.tile = on_cuda() ? 600 : 0;
    check_against_prim(job, BLOBS, on_cuda() ? 1300 : 9000, 4);
    check_against_prim(job, LATTICE, on_cuda() ? 700 : 5000, 2);
    if (!on_cuda())
        check_against_prim(job, LATTICE, 6000, 4);
    check_against_prim(job, MANY_CLUMPS, on_cuda() ? 700 : 2000, 30);
}

Test(tree, equals_prim_in_ten_thousand_dimensions) {
    check_against_prim(test_job(""), BLOBS, 60, 10000);
}

Test(tree, distance_formula_is_the_euclidean_one) {
    const double *z = normal_values(1, 200);
    for (int32_t d = 1; d <= 100; d++) {
        long double sum = 0;
        for (int32_t k = 0; k < d; k++)
            sum += ((long double)z[k] - z[100 + k]) * ((long double)z[k] - z[100 + k]);
        NEAR(squared_distance(z, z + 100, d), (double)sum, 2e-15 * (double)sum);
    }
}

Test(tree, follows_units_and_ignores_row_order) {
    enum { N = 300, D = 12 };
    test_job("");
    const double *x = normal_values(2, (int64_t)N * D), factors[] = {1, 1e-250, 3, 1e250};
    const mixkde_result *plain = fit_arrays(x, D, NULL, NULL, N, "groups=6 method=single");
    for (int f = 0; f < COUNT_OF(factors); f++) {
        double *moved = NEW(double, (int64_t)N *D);
        int32_t truth[N];
        for (int i = 0; i < N * D; i++) {
            moved[i] = x[i / D * 7 % N * D + i % D] * factors[f];
            truth[i / D] = plain->labels[i / D * 7 % N];
        }
        const mixkde_result *other = fit_arrays(moved, D, NULL, truth, N, "groups=6 method=single");
        NEAR(other->misclassification, 0, 0);
        NEAR(other->tree_weight / factors[f], plain->tree_weight, 1e-13 * plain->tree_weight);
        NEAR(other->radius / factors[f], plain->radius, 1e-13);
    }
}

static void check_neighbours(job_state *job, shape kind, int32_t n, int32_t d) {
    enum { K = 7 };
    const point_set points = make_points(job, kind, n, d).points;
    plain_edge *all = NEW(plain_edge, n);
    neighbour_table table;
    OK(find_neighbours(job, &test_pool, &points, K, &table));
    for (int32_t row = 0; row < n; row++) {
        for (int32_t other = 0; other < n; other++)
            all[other] = (plain_edge){other == row ? INFINITY : edge_between(&points, row, other).squared, other, 0};
        qsort(all, (size_t)n, sizeof *all, compare_edges);
        for (int slot = 0; slot < K; slot++)
            NEAR(table.row[row * K + slot], all[slot].low, 0);
    }
}

Test(tree, neighbours_are_exact) {
    job_state *job = test_job("");
    for (shape kind = 0; kind < SHAPES; kind++)
        check_neighbours(job, kind, 220, kind % 2 ? 3 : kind % 4 ? 30 : 250);
}

Test(tree, distance_rows_are_the_formula_bit_for_bit) {
    enum { N = 301, ROWS = 11 };
    job_state *job = test_job("");
    for (int32_t d = 1; d < 40; d += 6) {
        const point_set points = make_points(job, OFFSET, N, d).points;
        double *squared = NEW(double, N *ROWS + 1);
        OK(run_distance_rows(job, &points, points.x, ROWS, squared));
        for (int32_t i = 0; i < N * ROWS; i++)
            NEAR(squared[i], edge_between(&points, i / N, i % N).squared, 0);
        NEAR(squared[(int64_t)N * ROWS], 0, 0);
    }
}

Test(tree, sort_is_stable_on_any_spread) {
    job_state *job = test_job("threads=3");
    for (shape kind = 0; kind < SHAPES; kind++) {
        const int32_t n = kind % 3 ? 3000 : 140000;
        const double *x = make_points(job,
                                      kind == HEAVY_TAILS ? LATTICE
                                      : kind == SHELLS    ? HEAVY_TAILS
                                                          : kind,
                                      n, 1)
                              .points.x;
        double *keys = memcpy(NEW(double, n), x, (size_t)n * sizeof *x);
        int32_t *rows = NEW(int32_t, n);
        for (int32_t row = 0; row < n; row++)
            rows[row] = row;
        OK(run_sort(job, keys, rows, n));
        for (int32_t i = 1; i < n; i++)
            NEAR(keys[i] == x[rows[i]] && (keys[i - 1] < keys[i] || (keys[i - 1] == keys[i] && rows[i - 1] < rows[i])),
                 1, 0);
    }
}

Test(tree, public_functions_match_a_worked_example) {
    const double x[] = {0, 0, 9, 0, 3, 4, 9, 1, 30, 1},
                 linkage_wanted[] = {1, 3, 1, 2, 0, 2, 5, 2, 5, 6, 6.708203932499369, 4, 4, 7, 21, 5};
    const int32_t labels_wanted[] = {1, 2, 1, 2, 3};
    double linkage[16];
    int32_t labels[5];
    mixkde_tree *tree = NULL;
    test_job("");
    OK(mixkde_tree_build(x, 5, 2, options_from(""), &tree, &test_error));
    OK(mixkde_tree_linkage(tree, linkage, &test_error));
    OK(mixkde_tree_cut(tree, 3, labels, &test_error));
    for (int i = 0; i < 16; i++)
        NEAR(linkage[i], linkage_wanted[i], 1e-15);
    cr_assert_arr_eq(labels, labels_wanted, sizeof labels);
    NEAR(mixkde_tree_weight(tree), 27 + sqrt(45), 1e-14);
    REFUSED(mixkde_tree_cut(tree, 6, labels, &test_error), "5 distinct");
    mixkde_tree_free(tree);
    REFUSED(mixkde_tree_build((const double[]){1, NAN}, 2, 1, NULL, &tree, &test_error), "row 2");
}

Test(tree, tiles_shrink_to_a_small_device) {
    setenv("MIXKDE_EMULATE_MEMORY", "1500000", 1); /* less than the matrix */
    job_state *job = test_job("");
    if (strcmp(engine_of(job)->name, "cuda-emulated") != 0)
        cr_skip_test("only the emulated device can be made small");
    job->run.tile = 0;
    check_neighbours(job, BLOBS, 900, 8);
    setenv("MIXKDE_EMULATE_MEMORY", "20000", 1);
    mixkde_tree *tree = NULL;
    cr_assert_eq(mixkde_tree_build(normal_values(1, 8000), 1000, 8, options_from(""), &tree, &test_error),
                 MIXKDE_ERR_MEMORY);
    MENTIONS(test_error.message, "GPU failed");
}
