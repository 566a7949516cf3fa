/* The parts of `auto`, each against a plain reference or a known value. */
#include "host/cluster/auto/compare.h"
#include "host/cluster/auto/method_rule.h"
#include "host/cluster/auto/number.h"
#include "host/cluster/auto/number_rule.h"
#include "host/cluster/graph/genie.h"
#include "host/cluster/graph/ncut.h"
#include "host/cluster/matching.h"
#include "host/geometry/axes.h"
#include "host/geometry/row_order.h"
#include "host/geometry/ties.h"
#include "tests/support.h"

#include <stdlib.h>

SUITE(graphs);

enum { N = 120 };

static bool same_groups(const int32_t *first, const int32_t *second) {
    bool same = true;
    for (int i = 0; i < N * N; i++)
        same &= (first[i / N] == first[i % N]) == (second[i / N] == second[i % N]);
    return same;
}

static void join_labels(int32_t *labels, int32_t kept, int32_t lost) {
    for (int i = 0; i < N; i++)
        labels[i] = labels[i] == lost ? kept : labels[i];
}

/* One step of the paper's algorithm, over all pairs. */
static void plain_genie_step(const point_set *points, int32_t clusters, int32_t *labels) {
    int sizes[N] = {0}, smallest = N, best = 0;
    double gaps = 0, least = INFINITY;
    for (int i = 0; i < N; i++)
        sizes[labels[i]]++;
    for (int i = 0; i < N * N; i++) {
        gaps += i / N < i % N && sizes[i / N] && sizes[i % N] ? abs(sizes[i / N] - sizes[i % N]) : 0;
        smallest = sizes[i % N] ? LESSER(smallest, sizes[i % N]) : smallest;
    }
    for (int i = 0; i < N * N; i++) {
        const double squared = squared_distance(point_at(points, i / N), point_at(points, i % N), points->d);
        if (labels[i / N] != labels[i % N] && squared < least &&
            (gaps <= 0.3 * (clusters - 1) * N || sizes[labels[i / N]] == smallest)) {
            least = squared;
            best = i;
        }
    }
    join_labels(labels, labels[best / N], labels[best % N]);
}

Test(graphs, genie_is_the_plain_algorithm) {
    for (uint64_t seed = 1; seed <= 3; seed++) {
        const point_set points = PLAIN_POINTS(normal_values(seed, 2 * (int64_t)N), N, 2, 10);
        job_state *job = test_job("");
        int32_t plain[N], labels[N];
        spanning_tree tree;
        merge_list merges;
        OK(build_tree(job, &test_pool, &points, SEARCH_ANY, &tree));
        OK(genie_merges(job, &test_pool, &tree, 0.3, &merges));
        for (int i = 0; i < N; i++)
            plain[i] = i;
        for (int32_t clusters = N; clusters > 2; clusters--) {
            plain_genie_step(&points, clusters, plain);
            OK(cut_merges(&merges, clusters - 1, labels));
            cr_assert(same_groups(plain, labels), "%d clusters", clusters - 1);
        }
    }
}

/* Joins the two linked clusters that raise the normalised association most. */
static void plain_ncut_step(const neighbour_graph *graph, int32_t *labels) {
    double(*between)[N] = (double(*)[N])NEW(double, N *N), volume[N] = {0}, most = -INFINITY;
    int best = 0;
    for (int point = 0; point < N; point++)
        for (int64_t link = graph->start[point]; link < graph->start[point + 1]; link++) {
            between[labels[point]][labels[graph->other[link]]] += graph->weight[link];
            volume[labels[point]] += graph->weight[link];
        }
    for (int i = 0; i < N * N; i++) {
        const int a = i / N, b = i % N;
        if (a == b || between[a][b] == 0)
            continue;
        const double gain = (between[a][a] + between[b][b] + 2 * between[a][b]) / (volume[a] + volume[b]) -
                            between[a][a] / volume[a] - between[b][b] / volume[b];
        best = gain > most ? i : best;
        most = fmax(most, gain);
    }
    join_labels(labels, best / N, best % N);
}

Test(graphs, ncut_merges_greedily) {
    const point_set points = PLAIN_POINTS(normal_values(4, 2 * (int64_t)N), N, 2, 10);
    job_state *job = test_job("");
    int32_t plain[N], labels[N];
    spanning_tree tree;
    neighbour_table table;
    neighbour_graph graph;
    merge_list merges;
    OK(build_tree(job, &test_pool, &points, SEARCH_ANY, &tree));
    OK(find_neighbours(job, &test_pool, &points, 10, &table));
    OK(build_graph(&test_pool, &table, (graph_shape){10, 5, 0, 1e-6}, &graph));
    OK(ncut_merges(job, &test_pool, &graph, &tree, &merges));
    for (int i = 0; i < N; i++)
        plain[i] = i;
    for (int32_t clusters = N - 1; clusters >= 2; clusters--) {
        plain_ncut_step(&graph, plain);
        OK(cut_merges(&merges, clusters, labels));
        cr_assert(clusters > 20 || same_groups(plain, labels), "%d clusters", clusters);
    }
}

Test(graphs, density_parts_modes_that_a_bridge_and_outliers_hide_from_single_linkage) {
    enum { ROWS = 700 };
    double *x = normal_values(5, 2 * (int64_t)ROWS);
    int32_t *truth = NEW(int32_t, ROWS);
    for (int64_t row = 0; row < ROWS; row++) {
        truth[row] = row < 50 ? -1 : row < 150;
        x[2 * row] = row < 40 ? 0.3 * (double)row : row < 50 ? 50 * x[2 * row] : x[2 * row] + 12 * truth[row];
        x[2 * row + 1] *= row < 40 ? 0.01 : 1;
    }
    NEAR(fit_arrays(x, 2, NULL, truth, ROWS, "groups=2 method=density")->misclassification, 0, 0);
    cr_assert_gt(fit_arrays(x, 2, NULL, truth, ROWS, "groups=2 method=single")->misclassification, 0.1);
}

Test(graphs, the_adjusted_rand_index_is_scikit_learns) {
    double index = 0;
    OK(adjusted_rand_index((const int32_t[]){1, 1, 2, 3}, (const int32_t[]){1, 1, 2, 2}, 4, 3, &index));
    NEAR(index, 4.0 / 7, 1e-15);
    OK(adjusted_rand_index((const int32_t[]){1, 1, 2, 2}, (const int32_t[]){1, 2, 1, 2}, 4, 2, &index));
    NEAR(index, -0.5, 1e-15);
}

Test(graphs, rows_sort_lexicographically) {
    enum { ROWS = 40000, D = 4 };
    double *x = normal_values(6, (int64_t)ROWS * D);
    const int32_t *order;
    bool *seen = NEW(bool, ROWS);
    for (int i = 0; i < ROWS * D; i++)
        x[i] = i % D == 1 ? 7 : round(x[i] * (1 + i % D));
    OK(sort_rows(test_job(""), &test_pool, &PLAIN_POINTS(x, ROWS, D, 99), &order));
    for (int i = 0; i < ROWS; i++) {
        const double *earlier = x + (int64_t)order[GREATER(i - 1, 0)] * D, *own = x + (int64_t)order[i] * D;
        int k = 0;
        while (k < D - 1 && earlier[k] == own[k])
            k++;
        cr_assert(earlier[k] <= own[k] && !seen[order[i]]);
        seen[order[i]] = true;
    }
}

Test(graphs, whole_numbers_spread_over_their_own_intervals) {
    enum { ROWS = 3000 };
    double *x = normal_values(7, 2 * (int64_t)ROWS), *given = NEW(double, 2 * ROWS), added = 0, squares = 0;
    for (int i = 0; i < 2 * ROWS; i++)
        given[i] = x[i] = i % 2 ? x[i] : round(2 * x[i]);
    OK(spread_ties(test_job(""), x, ROWS, 2, &added));
    for (int i = 0; i < 2 * ROWS; i++) {
        NEAR(x[i], given[i], i % 2 ? 0 : 0.5);
        squares += pow(x[i] - given[i], 2) / ROWS;
    }
    NEAR(squares, 1.0 / 12, 0.005);
}

Test(graphs, the_axes_are_the_planted_ones_and_noise_gets_one) {
    enum { ROWS = 2000, D = 150 };
    double *x = normal_values(8, (int64_t)ROWS * D);
    principal_axes axes;
    for (int i = 0; i < ROWS * D; i++)
        x[i] = 1e6 + x[i] * (i % D == 40 ? 6 : i % D == 7 ? 3 : 1);
    x[3] = 1e12;
    OK(find_axes(test_job(""), &test_pool, &PLAIN_POINTS(x, ROWS, D, 1e12), 1, 64, &axes));
    NEAR(fabs(axes.axes[40 * (int64_t)padded_axes(axes.count)]), 1, 0.01);
    NEAR(fabs(axes.axes[7 * (int64_t)padded_axes(axes.count) + 1]), 1, 0.02);
    NEAR(axes.count, 3.5, 0.5); /* the outlier, pulled in, may still count */
}

Test(graphs, the_rules_were_fitted_to_todays_inputs) {
    cr_assert(METHOD_RULE.inputs == METHOD_INPUTS && NUMBER_RULE.inputs == NUMBER_INPUTS, "run bench/rule.py");
    const fitted_rule rule = {2, 2, (const double[]){1, 2, 3, 0, 1, 0, 10, 0, 0, 1, 100}};
    NEAR(apply_rule(&rule, (const double[]){2, -1}, 2), 1 + 4 - 3 + 10 * 2, 0);
}
