#include "host/geometry/sift/draft.h"

#include "host/geometry/points.h"

#include <string.h>

/* For each position, the leading bits of a squared length and then its partner, so that one atomic minimum keeps both.
 */
typedef struct partner_search {
    job_state *job;
    const row_tour *tour;
    const coded_layout *layout;
    uint64_t *best;
    double *reach;
    int32_t first_seeker; /* earlier positions seek none */
} partner_search;

static const uint32_t NO_PARTNER = UINT32_MAX;

static double length_in(uint64_t offer) {
    const uint64_t bits = offer >> 32 << 32;
    double squared;
    memcpy(&squared, &bits, sizeof squared);
    return sqrt(squared);
}

static void keep_least(uint64_t *best, uint64_t offer) {
    uint64_t seen = __atomic_load_n(best, __ATOMIC_RELAXED);
    while (offer < seen && !__atomic_compare_exchange_n(best, &seen, offer, true, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
    }
}

static void take_offers(void *user, int thread, const point_pair *hits, int32_t count) {
    const partner_search *search = user;
    for (const point_pair *hit = hits; hit < hits + count; hit++) {
        keep_least(&search->best[hit->a], offer_of(hit->squared, (uint32_t)hit->b));
        keep_least(&search->best[hit->b], offer_of(hit->squared, (uint32_t)hit->a));
    }
}

/* A row looks no farther than its shortest edge in the forest. */
static mixkde_status start_search(memory_pool *pool, const row_forest *forest, partner_search *search) {
    const int32_t n = forest->n;
    ALLOC(pool, search->best, n);
    ALLOC(pool, search->reach, n);
#pragma omp parallel for num_threads(search->job->run.threads) if (n > THREADED_GATHERS)
    for (int32_t position = 0; position < n; position++)
        search->best[position] = offer_of(
            position < search->first_seeker ? 0 : shortest_squared(forest, search->tour->row[position]), NO_PARTNER);
    return MIXKDE_OK;
}

/* The pairs of each block that seeks with some leading blocks, or with the blocks so many places later. */
static mixkde_status scan_round(const partner_search *search, position_range others) {
    SCOPED_POOL(pool);
    const coded_layout *layout = search->layout;
    block_pair *pairs;
    int32_t count = 0;
    ALLOC(&pool, pairs, (int64_t)layout->coded.block_count * others.count);
#pragma omp parallel for num_threads(search->job->run.threads) if (layout->coded.n > THREADED_GATHERS)
    for (int32_t position = 0; position < layout->coded.n; position++)
        search->reach[position] = length_in(search->best[position]);
    for (int32_t block = layout->leading_blocks; block < layout->coded.block_count; block++)
        for (int32_t other = others.first; other < others.first + others.count; other++) {
            pairs[count] = (block_pair){.rows = block, .columns = layout->leading_blocks ? other : block + other};
            count += pairs[count].columns < layout->coded.block_count;
        }
    TRY(run_advance(&search->job->run, 0));
    if (!count)
        return MIXKDE_OK;
    return layout->engine->sieve(&search->job->run, &layout->coded, layout->resident,
                                 &(sieve_request){search->reach, pairs, count, take_offers, (void *)search,
                                                  &(bool){false}, .offers = search->best});
}

/* Each round narrows the reach for the next. A device pays for rounds, and hardly for hits, so it takes few. */
static mixkde_status scan_rounds(const partner_search *search, int32_t count) {
    const int32_t most = search->layout->resident ? MOST_DEVICE_PAIRS / search->layout->coded.block_count + 1 : 1;
    for (position_range others = {0, 1}; others.first < count; others.first += others.count) {
        others.count = LESSER(LESSER(1 + 3 * others.first, most), count - others.first);
        TRY(scan_round(search, others));
    }
    return MIXKDE_OK;
}

static mixkde_status link_partners(const partner_search *search, const point_set *points, row_forest *forest) {
    SCOPED_POOL(pool);
    enum { PART = 1024 };
    job_state *job = search->job;
    const int32_t *row = search->tour->row;
    tree_edge *links;
    ALLOC(&pool, links, forest->n);
#pragma omp parallel for schedule(dynamic)                                                                             \
    num_threads(job->run.threads) if ((int64_t)forest->n * points->d > THREADED_VALUES)
    for (int64_t first = 0; first < forest->n; first += PART) {
        const int64_t count = LESSER(PART, forest->n - first);
        for (int64_t position = first; position < first + count; position++) { /* a forest takes no loop */
            const uint32_t partner = (uint32_t)search->best[position];
            const bool has_one = position >= search->first_seeker && partner != NO_PARTNER;
            links[position] = has_one ? (tree_edge){row[position], row[partner], 0} : (tree_edge){0};
        }
        job->cpu->measure_pairs(points, links + first, count);
    }
    return absorb_edges(job, forest, links, forest->n);
}

mixkde_status link_within_blocks(job_state *job, const sift_input *input, const row_tour *tour,
                                 const coded_layout *layout, row_forest *forest) {
    SCOPED_POOL(pool);
    partner_search search = {.job = job, .tour = tour, .layout = layout};
    TRY(start_search(&pool, forest, &search));
    TRY(scan_rounds(&search, DRAFT_OFFSETS));
    return link_partners(&search, &input->points, forest);
}

/* Follows the landmarks, which lead `tour`, with the other rows: in the forest's tour once it is one tree. */
static mixkde_status order_others(const job_state *job, const row_forest *forest, int32_t landmarks,
                                  const row_tour *tour) {
    SCOPED_POOL(pool);
    const bool spans = forest->count == forest->n - 1;
    row_tour all;
    bool *leads;
    ALLOC_ZEROED(&pool, leads, forest->n);
    TRY(start_tour(&pool, forest->n, &all));
    if (spans)
        TRY(walk_tree(job, forest, &all));
    for (int32_t position = 0; position < landmarks; position++)
        leads[tour->row[position]] = true;
    int16_t level = 0;
    for (int32_t i = 0, position = landmarks; i < forest->n; i++) {
        const int32_t row = spans ? all.row[i] : i;
        if (spans && all.level[i] > level)
            level = all.level[i];
        if (leads[row])
            continue;
        tour->row[position] = row;
        tour->level[position++] = level;
        level = 0;
    }
    return MIXKDE_OK;
}

/* The share of the rows whose own rounding hid which landmark is nearest, and the mean logarithm of that rounding. */
static double blurred_share(const partner_search *search, const row_forest *forest, double *log_error) {
    const coded_points *coded = &search->layout->coded;
    int64_t blurred = 0;
#pragma omp parallel for reduction(+ : blurred) num_threads(search->job->run.threads) if (coded->n > THREADED_GATHERS)
    for (int32_t b = search->layout->leading_blocks; b < coded->block_count; b++) {
        const code_block *block = &coded->blocks[b];
        for (int32_t position = block->first; position < block->first + block->count; position++)
            blurred += shortest_squared(forest, search->tour->row[position]) < pow(CLEAR_LINK * block->error, 2);
    }
    *log_error = 0;
    for (int32_t b = search->layout->leading_blocks; b < coded->block_count; b++)
        *log_error += log(coded->blocks[b].error) * coded->blocks[b].count / coded->n;
    return (double)blurred / coded->n;
}

static mixkde_status link_to_landmarks(job_state *job, const sift_input *input, const int32_t *landmarks,
                                       const row_forest *among, row_forest *forest) {
    SCOPED_POOL(pool);
    row_tour tour;
    TRY(start_tour(&pool, forest->n, &tour));
    TRY(walk_tree(job, among, &tour));
    for (int32_t position = 0; position < among->n; position++)
        tour.row[position] = landmarks[tour.row[position]];
    for (forest->count = 0; forest->count < among->count; forest->count++) {
        const tree_edge edge = among->edges[forest->count];
        forest->edges[forest->count] = (tree_edge){landmarks[edge.a], landmarks[edge.b], edge.squared};
    }
    TRY(absorb_edges(job, forest, NULL, 0));
    /* A round sorts the rows into narrower blocks, whose finer lattices let the next see more. */
    double log_error = INFINITY;
    for (int round = 0; round < MOST_DRAFT_ROUNDS; round++) {
        SCOPED_POOL(scratch);
        SCOPED_LAYOUT(layout);
        partner_search search = {.job = job, .tour = &tour, .layout = &layout, .first_seeker = among->n};
        const double earlier = log_error;
        TRY(order_others(job, forest, among->n, &tour));
        TRY(lay_out(job, input, &tour, among->n, false, &layout));
        TRY(start_search(&scratch, forest, &search));
        TRY(scan_rounds(&search, layout.leading_blocks));
        TRY(link_partners(&search, &input->points, forest));
        if (forest->count < forest->n - 1)
            return FAIL(job, MIXKDE_ERR_DEVICE,
                        "the %s back end left %d rows without a neighbour; run `mixkde devices --test`",
                        input->engine->name, forest->n - 1 - forest->count);
        if (blurred_share(&search, forest, &log_error) < MOST_BLURRED || log_error > earlier - M_LN2)
            break;
    }
    return MIXKDE_OK;
}

static mixkde_status select_input(memory_pool *pool, const sift_input *whole, const int32_t *rows, int32_t count,
                                  sift_input *part) {
    *part = (sift_input){.engine = whole->engine};
    TRY(select_points(pool, &whole->points, rows, count, &part->points));
    part->sketch.points = part->points;
    if (!whole->sketch.slack)
        return MIXKDE_OK;
    ALLOC(pool, part->sketch.slack, count);
    for (int32_t i = 0; i < count; i++)
        part->sketch.slack[i] = whole->sketch.slack[rows[i]];
    return select_points(pool, &whole->sketch.points, rows, count, &part->sketch.points);
}

mixkde_status draft_part(job_state *job, const sift_input *input, const landmark_tree *landmarks, int32_t part,
                         int32_t parts, row_forest *forest) {
    const row_forest *among = &landmarks->among;
    if (parts == 1)
        return link_to_landmarks(job, input, landmarks->rows, among, forest);
    SCOPED_POOL(pool);
    const int64_t n = forest->n, first = n * part / parts, end = n * (part + 1) / parts;
    sift_input own;
    row_forest linked = {.edges = forest->edges, .nodes = forest->nodes};
    int32_t *rows, *places;
    ALLOC(&pool, rows, end - first + among->n);
    ALLOC(&pool, places, among->n);
    for (int32_t row = 0, next = 0; row < n; row++) {
        const bool is_landmark = next < among->n && landmarks->rows[next] == row;
        if (is_landmark)
            places[next++] = linked.n;
        if (is_landmark || (row >= first && row < end))
            rows[linked.n++] = row;
    }
    TRY(select_input(&pool, input, rows, linked.n, &own));
    TRY(link_to_landmarks(job, &own, places, among, &linked));
    for (tree_edge *edge = linked.edges; edge < linked.edges + linked.count; edge++)
        *edge = (tree_edge){rows[edge->a], rows[edge->b], edge->squared};
    forest->count = linked.count;
    return MIXKDE_OK;
}
