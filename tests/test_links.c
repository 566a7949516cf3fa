/* The k-d tree's links and floors, which single precision finds, against the tree by plain loops. */
#include "host/geometry/search.h"
#include "host/geometry/tree.h"
#include "tests/shapes.h"
#include "tests/support.h"

SUITE(links);

typedef struct link_counts {
    double links, proved; /* for each point, and the share of the tree's edges that lie below a floor */
} link_counts;

static bool has_link(const link_request *request, int32_t count, int32_t a, int32_t b) {
    for (const point_pair *link = request->links; link < request->links + count; link++)
        if ((link->a == a && link->b == b) || (link->a == b && link->b == a))
            return true;
    return false;
}

static link_counts check_links(job_state *job, const point_set *points, int32_t range_size) {
    SCOPED_SEARCH(search);
    const int32_t n = points->n;
    const plain_edge *edges = prim(points);
    int32_t *position = NEW(int32_t, n);
    bool *proved = NEW(bool, n);
    link_counts counts = {0};
    link_request request = {.floor = NEW(double, n), .links = NEW(point_pair, (int64_t)range_size * MOST_LINKS)};
    OK(search_by_tree(job, points, SEARCH_TREE, &search));
    const int32_t *row = search.state->row;
    for (int32_t p = 0; p < n; p++)
        position[row[p]] = p;
    for (int32_t first = 0; first < n; first += range_size) {
        request.range = (position_range){first, LESSER(range_size, n - first)};
        const int32_t count = search.engine->search_links(search.state, &request);
        for (const point_pair *link = request.links; link < request.links + count; link++)
            NEAR(link->squared, edge_between(points, row[link->a], row[link->b]).squared, 0);
        for (int32_t i = 0; i < 2 * (n - 1); i++) {
            const plain_edge edge = edges[i / 2];
            const int32_t p = position[i % 2 ? edge.low : edge.high], other = position[i % 2 ? edge.high : edge.low];
            if (p < first || p >= first + request.range.count || edge.squared >= request.floor[p])
                continue;
            if (!has_link(&request, count, p, other))
                cr_assert_fail("%d x %d: the edge %d-%d is below a floor", n, points->d, edge.low, edge.high);
            counts.proved += !proved[i / 2] / (n - 1.0);
            proved[i / 2] = true;
        }
        counts.links += (double)count / n;
    }
    return counts;
}

static void check_every_shape(job_state *job) {
    for (shape kind = 0; kind < SHAPES; kind++)
        for (int32_t d = 2; d <= 24; d += d < 7 ? 1 : 17) {
            const point_set points = make_points(job, kind, 500 + 7 * d, d).points;
            check_links(job, &points, kind % 2 ? 77 : 1000);
        }
}

Test(links, hold_every_edge_below_a_floor) {
    check_every_shape(test_job(""));
}

/* Several levels of fans, so that a walk must know when to stop climbing. */
Test(links, hold_them_in_a_deep_tree) {
    job_state *job = test_job("");
    const shape kinds[] = {NORMAL, HEAVY_TAILS, MANY_CLUMPS, EVERY_SCALE};
    for (int i = 0; i < COUNT_OF(kinds); i++) {
        const point_set points = make_points(job, kinds[i], 6000, 5 - i).points;
        check_links(job, &points, 500);
    }
}

#ifdef WITH_SIMDE
int32_t tree_links_simulated(point_search *search, const link_request *request);

Test(simulated_walk, holds_every_edge_with_sixteen_lanes) {
    job_state *job = test_job("");
    backend wide = *job->cpu;
    wide.search_links = tree_links_simulated;
    job->cpu = &wide;
    check_every_shape(job);
}
#else
Test(simulated_walk, needs_simde) {
    cr_skip_test("back end unavailable: SIMDe is not installed");
}
#endif

/* Jittered lattices in two groups, so far apart that rounding is from far below the jitter to far above the step. */
Test(links, hold_them_where_rounding_rivals_the_gaps) {
    enum { N = 700 };
    job_state *job = test_job("");
    for (int trial = 0; trial < 90; trial++) {
        const int32_t d = 2 + trial % 3, side = d == 2 ? 19 : d == 3 ? 8 : 5;
        double *x = normal_values((uint64_t)trial, (int64_t)N * d);
        const double apart = pow(1.13, trial) * 300, jitter = pow(10, -(trial / 3 % 6)) * (trial % 5 != 0);
        for (int32_t i = 0; i < N * d; i++)
            x[i] = jitter * x[i] + (i / d / 2 / (int32_t)pow(side, i % d) % side) + (i / d % 2) * apart;
        check_links(job, &PLAIN_POINTS(x, N, d, 2 * apart), 256);
    }
}

Test(links, are_few_and_prove_nearly_all_of_the_tree) {
    enum { N = 2000, SIDE = 5, CELLS = SIDE * SIDE * SIDE * SIDE * SIDE };
    job_state *job = test_job("");
    const link_counts normal = check_links(job, &PLAIN_POINTS(normal_values(1, 2 * (int64_t)N), N, 2, 9), N);
    cr_assert(normal.links < 1.5 && normal.proved > 0.98, "%g, %g", normal.links, normal.proved);
    double *x = NEW(double, 5 * (int64_t)CELLS);
    for (int32_t i = 0; i < 5 * CELLS; i++)
        x[i] = i / 5 * 7 % CELLS / (int32_t)pow(SIDE, i % 5) % SIDE;
    if (!on_cuda()) /* a device's lists do not grow to hold a whole tie; later rounds search again */
        cr_assert_gt(check_links(job, &PLAIN_POINTS(x, CELLS, 5, SIDE), CELLS).proved, 0.999);
}
