/* The bounds that the sieve rests on, and the work that it saves. It runs on every back end. */
#include "host/geometry/sift/sift.h"
#include "tests/shapes.h"
#include "tests/support.h"

SUITE(sieve);
SUITE(simulated_sieves);

static long double true_distance(const point_set *points, int32_t a, int32_t b) {
    long double sum = 0;
    for (int32_t k = 0; k < points->d; k++) {
        const long double gap = (long double)coordinate_of(points, a, k) - coordinate_of(points, b, k);
        sum += gap * gap;
    }
    return sqrtl(sum);
}

static void check_errors(const point_set *points, const coded_points *coded, const int32_t *row) {
    const int32_t each = codes_per_word(coded->fine);
    for (int64_t b = 0; b < coded->block_count; b++)
        for (int32_t i = 0; i < coded->blocks[b].count; i++) {
            const code_block *block = &coded->blocks[b];
            long double sum = 0;
            for (int32_t k = 0; k < coded->d; k++) {
                const uint32_t word = coded->codes[word_index(coded, block->slot + i, k / each)];
                const long double gap = (long double)point_at(points, row[block->first + i])[k] -
                                        coded->centres[b * coded->d + k] -
                                        (long double)block->step * code_in_word(word, k % each, coded->fine);
                sum += gap * gap;
            }
            NEAR(sqrtl(sum) <= block->error, 1, 0);
        }
}

typedef struct hit_table {
    int32_t n;
    double *squared; /* n by n, and below 0 where there was no hit */
    int64_t count;
} hit_table;

static void note_hits(void *user, int thread, const point_pair *hits, int32_t count) {
    hit_table *table = user;
    for (const point_pair *hit = hits; hit < hits + count; hit++)
        table->squared[LESSER(hit->a, hit->b) * table->n + GREATER(hit->a, hit->b)] = hit->squared;
    __atomic_add_fetch(&table->count, count, __ATOMIC_RELAXED);
}

static hit_table hits_of(const job_state *job, const backend *engine, const coded_layout *layout,
                         sieve_request request) {
    const int32_t n = layout->coded.n;
    hit_table table = {n, NEW(double, (int64_t)n *n), 0};
    for (int32_t i = 0; i < n * n; i++)
        table.squared[i] = -1;
    request.take = note_hits;
    request.user = &table;
    OK(engine->sieve(&job->run, &layout->coded, layout->resident, &request));
    return table;
}

/* The rows are taken as they come, or sorted so that each block is tight. */
static row_tour some_tour(int32_t n, int32_t classes) {
    row_tour tour = {0, NEW(int32_t, n), NEW(int16_t, n)};
    for (int32_t first = 0; first < classes; first++)
        for (int32_t row = first; row < n; row += classes)
            tour.row[tour.n++] = row;
    return tour;
}

/* Each reach is the distance of some pair, which so lies right at the limit. */
static void check_sieve(job_state *job, const backend *engine, shape kind, int32_t d, bool fine, uint64_t seed) {
    random_stream stream = random_start(seed, USE_CHECKS, 0);
    const int32_t n = 60 + (int32_t)random_below(&stream, 40);
    const point_set points = make_points(job, kind, n, d).points;
    const row_tour tour = some_tour(n, seed % 2                              ? 1
                                       : kind == BLOBS                       ? 5
                                       : kind == NESTED || kind == LAST_BITS ? 4
                                       : kind == UNDERFLOWING                ? 6
                                                                             : 3);
    SCOPED_LAYOUT(layout);
    job->run.tile = (int32_t[]){1, 5, 17, 33, 96}[d < 100 ? seed % 5 : 2 + seed % 3];
    job->run.tile += on_cuda() && job->run.tile < 10 ? 20 : 0;
    OK(lay_out(job, &(sift_input){engine, points, {points, NULL}}, &tour, 0, fine, &layout));
    check_errors(&points, &layout.coded, tour.row);
    const int32_t side = job->run.tile, blocks = layout.coded.block_count;
    double *reach = NEW(double, n);
    block_pair *pairs = NEW(block_pair, (int64_t)blocks * blocks);
    sieve_request request = {.reach = reach, .pairs = pairs, .disproved = &(bool){false}};
    for (int32_t a = 0; a < n; a++)
        reach[a] = a % 3 ? 0 : (double)true_distance(&points, tour.row[a], (int32_t)random_below(&stream, n));
    for (int32_t a = 0; a < blocks; a++)
        for (int32_t b = a; b < blocks; b++) /* without a margin, the coded points' own distances are on trial */
            pairs[request.count++] =
                (block_pair){(a + b) % 2 ? a : b, (a + b) % 2 ? b : a, a == 1 ? reach[0] : 0,
                             b % 2 ? 0 : layout.coded.blocks[a].error + layout.coded.blocks[b].error};
    const hit_table got = hits_of(job, engine, &layout, request),
                    plain = hits_of(job, &reference_backend, &layout, request);
    int64_t distinct = 0;
    for (int32_t a = 0; a < n; a++)
        for (int32_t b = a + 1; b < n; b++) {
            const double found = got.squared[a * n + b], wanted = plain.squared[a * n + b];
            const bool near =
                b / side % 2 == 0 && true_distance(&points, tour.row[a], tour.row[b]) <= fmax(reach[a], reach[b]);
            if ((found < 0 && (near || wanted >= 0)) || (wanted >= 0 && found > wanted * (1 + 1e-9) + 1e-300))
                cr_assert_fail("%s, shape %d, d %d, fine %d: %d-%d gave %g for %g", engine->variant, kind, d, fine, a,
                               b, found, wanted);
            distinct += found >= 0;
        }
    NEAR(got.count, distinct, 0);
    if (kind == NORMAL)
        NEAR(got.count, plain.count, 0.01 * plain.count + n);
}

static void check_sieves(job_state *job, const backend *engine) {
    static const int32_t dimensions[] = {2, 7, 128, 131, 390};
    uint64_t seed = 0;
    for (shape kind = 0; kind < SHAPES; kind++, seed++)
        for (int i = on_cuda() ? (int)kind % 3 : 0; i < COUNT_OF(dimensions); i += on_cuda() ? 3 : 1)
            for (int fine = 0; fine < 2; fine++)
                check_sieve(job, engine, kind, dimensions[i], fine, seed++);
}

Test(sieve, lets_through_every_near_pair_once) {
    job_state *job = test_job("threads=2");
    check_sieves(job, engine_of(job));
}

#ifdef WITH_SIMDE
#define SIMULATED(name)                                                                                                \
    code_range sieve_range_simulated_##name(void);                                                                     \
    mixkde_status sieve_simulated_##name(const kernel_run *, const coded_points *, void *, const sieve_request *);     \
    Test(simulated_sieves, name) {                                                                                     \
        check_sieves(test_job(""), &(backend){.variant = #name,                                                        \
                                              .sieve_range = sieve_range_simulated_##name,                             \
                                              .sieve = sieve_simulated_##name});                                       \
    }
SIMULATED(avx2)
SIMULATED(avx2vnni)
SIMULATED(avx512)
SIMULATED(avx512vnni)
#else
Test(simulated_sieves, need_simde) {
    cr_skip_test("back end unavailable: SIMDe is not installed");
}
#endif

static int32_t random_row(random_stream *stream, int32_t n) {
    return (int32_t)random_below(stream, n);
}

/* Kruskal's algorithm by relabelling, on random graphs with ties, loops and edges that come twice. Each edge that it
 * takes is the longest between the two sets that it joins. */
Test(sieve, a_forest_is_minimal_and_knows_the_longest_edge_of_each_path) {
    job_state *job = test_job("threads=2");
    for (int32_t n = 2; n < 6000; n += 1 + n / 2) {
        random_stream stream = random_start((uint64_t)n, USE_CHECKS, 0);
        const int32_t count = n % 3 ? 3 * n : n / 2;
        tree_edge *edges = NEW(tree_edge, count), *sorted, *found;
        int32_t *set = NEW(int32_t, n), taken = 0;
        row_forest forest;
        for (tree_edge *edge = edges; edge < edges + count; edge++) {
            *edge = (tree_edge){random_row(&stream, n), random_row(&stream, n), 0};
            edge->squared = 1 + (double)(mix_bits(row_pair(NULL, edge->a, edge->b)) % 50) * (n % 2 ? 1 : 1e-12);
        }
        OK(start_forest(&test_pool, n, &forest));
        OK(absorb_edges(job, &forest, edges, count / 2));
        OK(absorb_edges(job, &forest, edges + count / 4, count - count / 4));
        OK(sort_edge_list(job, &test_pool, NULL, edges, count, &sorted));
        OK(sort_edge_list(job, &test_pool, NULL, forest.edges, forest.count, &found));
        for (int32_t row = 0; row < n; row++)
            set[row] = row;
        for (const tree_edge *edge = sorted; edge < sorted + count; edge++) {
            const int32_t first = set[edge->a], second = set[edge->b];
            const uint64_t wanted = row_pair(NULL, edge->a, edge->b);
            if (first == second)
                continue;
            NEAR(row_pair(NULL, found[taken].a, found[taken].b) == wanted, 1, 0);
            taken++;
            for (int32_t row = 0; row < n; row++) {
                if (set[row] != first && set[row] != second)
                    continue;
                const int32_t other = set[row] == first ? edge->b : edge->a;
                const tree_edge longest = longest_between(&forest, row, other);
                NEAR(row_pair(NULL, longest.a, longest.b) == wanted, 1, 0);
                NEAR(longest_squared(forest.nodes, other, row), edge->squared, 0);
                set[row] = first;
            }
        }
        cr_assert_eq(forest.count, taken);
    }
}

static void check_tree(job_state *job, const sift_input *input) {
    const plain_edge *wanted = prim(&input->points);
    tree_edge *edges = NEW(tree_edge, input->points.n);
    OK(sift_edges(job, input, edges));
    OK(sort_edge_list(job, &test_pool, NULL, edges, input->points.n - 1, &edges));
    for (int32_t e = 0; e < input->points.n - 1; e++)
        NEAR(compare_edges(
                 &(plain_edge){edges[e].squared, LESSER(edges[e].a, edges[e].b), GREATER(edges[e].a, edges[e].b)},
                 &wanted[e]),
             0, 0);
}

Test(sieve, a_sketch_stretches_no_distance_and_gives_the_same_tree) {
    job_state *job = test_job("");
    for (shape kind = 0; kind < SHAPES; kind++) {
        sift_input input = {.engine = engine_of(job), .points = make_points(job, kind, 150, 40 + (int32_t)kind).points};
        const point_sketch *sketch = &input.sketch;
        OK(make_sketch(job, &test_pool, &input.points, 8 + 8 * ((int32_t)kind % 3), &input.sketch));
        cr_assert(sketch->slack, "shape %d", kind);
        for (int32_t a = 0; a < input.points.n; a++)
            for (int32_t b = 0; b < a; b++)
                NEAR(true_distance(&sketch->points, a, b) <=
                         true_distance(&input.points, a, b) + sketch->slack[a] + sketch->slack[b],
                     1, 0);
        check_tree(job, &input);
    }
}

Test(sieve, only_points_with_few_directions_get_a_sketch) {
    job_state *job = test_job("");
    for (shape kind = 0; kind <= FEW_DIRECTIONS; kind += FEW_DIRECTIONS) {
        const point_set points = make_points(job, kind, 9000, 200).points;
        point_sketch sketch;
        OK(choose_sketch(job, &test_pool, &points, &sketch));
        cr_assert(kind == NORMAL ? sketch.points.d == 200 : sketch.points.d <= 32);
    }
}

static const backend *counted;
static int64_t sieved_pairs, fine_pairs, measured_pairs;

static mixkde_status counting_sieve(const kernel_run *run, const coded_points *coded, void *resident,
                                    const sieve_request *request) {
    for (const block_pair *pair = request->pairs; pair < request->pairs + request->count; pair++)
        *(coded->fine ? &fine_pairs : &sieved_pairs) += (int64_t)coded->blocks[pair->rows].count *
                                                        coded->blocks[pair->columns].count /
                                                        (1 + (pair->rows == pair->columns));
    return counted->sieve(run, coded, resident, request);
}

static void counting_measure(const point_set *points, point_pair *pairs, int64_t count) {
    __atomic_add_fetch(&measured_pairs, count, __ATOMIC_RELAXED);
    counted->measure_pairs(points, pairs, count);
}

static void tally_work(shape kind, int32_t n, int32_t d) {
    job_state *job = test_job("threads=2");
    if (on_cuda())
        cr_skip_test("the host decides the work, and the emulation is slow");
    backend counting = *(counted = job->cpu);
    counting.sieve = counting_sieve;
    counting.measure_pairs = counting_measure;
    job->cpu = &counting;
    sieved_pairs = fine_pairs = measured_pairs = 0;
    const point_set points = make_points(job, kind, n, d).points;
    check_tree(job, &(sift_input){&counting, points, {points, NULL}});
}

Test(sieve, takes_one_pass_and_settles_few_pairs_however_the_points_cluster) {
    enum { N = 3000 };
    static const shape kinds[] = {NORMAL, BLOBS, FAR_CLUMPS, MANY_CLUMPS, LINE, SPARSE, NESTED};
    for (int i = 0; i < COUNT_OF(kinds); i++) {
        tally_work(kinds[i], N, kinds[i] == SPARSE ? 100 : 32); /* without duplicates, which are set aside earlier */
        cr_assert_leq(sieved_pairs + fine_pairs, 1.35 * N * N / 2, "shape %d", kinds[i]);
        cr_assert_leq(measured_pairs, (int64_t)60 * N, "shape %d: %ld", kinds[i], (long)measured_pairs);
    }
}

Test(sieve, turns_to_fine_codes_where_distances_are_all_alike) {
    tally_work(NORMAL, 700, 5000);
    cr_assert_gt(fine_pairs, 700 * 700 / 4);
    cr_assert_lt(measured_pairs, 700 * 700 / 6);
}
