#include "host/geometry/sift/pass.h"

#include "host/devices/gpu.h"
#include "host/devices/team.h"

enum { ANCHOR_CANDIDATES = 16 };

void release_pass(sift_pass *pass) {
    for (int thread = 0; pass->settlers && thread < pass->job->run.threads; thread++)
        pool_release(&pass->settlers[thread].light.pool);
    release_layout(&pass->layout);
    pool_release(&pass->light.pool);
    pool_release(&pass->pool);
}

mixkde_status start_pass(job_state *job, const sift_input *input, sift_pass *pass) {
    const int32_t n = input->points.n;
    pass->job = job;
    pass->input = *input;
    pass->batch = job->run.threads;
    ALLOC_ZEROED(&pass->pool, pass->settlers, job->run.threads);
    ALLOC(&pass->pool, pass->reach, n);
    TRY(start_forest(&pass->pool, n, &pass->forest));
    return start_tour(&pass->pool, n, &pass->tour);
}

mixkde_status code_pass(sift_pass *pass) {
    TRY(lay_out(pass->job, &pass->input, &pass->tour, 0, false, &pass->layout));
    const coded_points *coded = &pass->layout.coded;
    pass->total = coded->block_count * (coded->block_count + INT64_C(1)) / 2;
    ALLOC(&pass->pool, pass->anchor, coded->block_count);
    if (!pass->layout.resident)
        return MIXKDE_OK;
    ALLOC(&pass->pool, pass->block_of, coded->n);
    ALLOC(&pass->pool, pass->edge_pair, coded->n);
#pragma omp parallel for num_threads(pass->job->run.threads) if (coded->n > THREADED_GATHERS)
    for (int32_t b = 0; b < coded->block_count; b++)
        for (int32_t i = 0; i < coded->blocks[b].count; i++)
            pass->block_of[pass->tour.row[coded->blocks[b].first + i]] = b;
    return MIXKDE_OK;
}

static double path_length(const sift_pass *pass, int32_t a, int32_t b) {
    return sqrt(longest_squared(pass->forest.nodes, a, b));
}

/* A row that is joined early to the others, since paths through it bound theirs. */
static int32_t choose_anchor(const sift_pass *pass, const code_block *block) {
    const int32_t count = LESSER(ANCHOR_CANDIDATES, block->count);
    int32_t rows[ANCHOR_CANDIDATES] = {0}, best = 0;
    double lateness[ANCHOR_CANDIDATES] = {0};
    for (int32_t i = 0; i < count; i++) {
        rows[i] = pass->tour.row[block->first + i * block->count / count];
        for (int32_t j = 0; j < i; j++) {
            const double merge = path_length(pass, rows[i], rows[j]);
            lateness[i] += merge;
            lateness[j] += merge;
        }
    }
    for (int32_t i = 1; i < count; i++)
        best = lateness[i] < lateness[best] ? i : best;
    return rows[best];
}

/* The inverse of numbered_pair. */
static int64_t pair_number(int64_t blocks, int64_t a, int64_t b) {
    return LESSER((b - a + blocks) % blocks * blocks + a, (a - b + blocks) % blocks * blocks + b);
}

void revise_reach(sift_pass *pass) {
    enum { AHEAD = 12 };
    const coded_points *coded = &pass->layout.coded;
    const row_forest *forest = &pass->forest;
    const int32_t *row = pass->tour.row, numbered = pass->layout.resident ? forest->count : 0;
#pragma omp parallel num_threads(pass->job->run.threads) if (coded->n > THREADED_ROWS)
    {
#pragma omp for nowait
        for (int32_t b = 0; b < coded->block_count; b++) {
            const code_block *block = &coded->blocks[b];
            pass->anchor[b] = choose_anchor(pass, block);
            for (int32_t position = block->first; position < block->first + block->count; position++) {
                __builtin_prefetch(&forest->nodes[row[LESSER(position + 2 * AHEAD, coded->n - 1)]]);
                __builtin_prefetch(&forest->nodes[forest->nodes[row[LESSER(position + AHEAD, coded->n - 1)]].parent]);
                pass->reach[position] = path_length(pass, row[position], pass->anchor[b]);
            }
        }
#pragma omp for
        for (int32_t e = 0; e < numbered; e++)
            pass->edge_pair[e] =
                pair_number(coded->block_count, pass->block_of[forest->edges[e].a], pass->block_of[forest->edges[e].b]);
    }
    pass->revision++;
}

/* Each block with itself, then with the next, and so on around a circle: near pairs come first. */
static block_pair numbered_pair(const sift_pass *pass, int64_t number) {
    const coded_points *coded = &pass->layout.coded;
    const int32_t rows = (int32_t)(number % coded->block_count),
                  columns = (int32_t)((rows + number / coded->block_count) % coded->block_count);
    const double errors = coded->blocks[rows].error + coded->blocks[columns].error;
    return (block_pair){rows, columns, path_length(pass, pass->anchor[rows], pass->anchor[columns]), errors};
}

/* Lists the pairs with these numbers, in the order of their rows. */
static void list_pairs(const sift_pass *pass, int64_t first, int64_t end, block_pair *pairs) {
    const int64_t blocks = pass->layout.coded.block_count;
#pragma omp parallel for schedule(static, 16) num_threads(pass->job->run.threads) if (end - first > THREADED_PAIRS)
    for (int64_t rows = 0; rows < blocks; rows++) {
        block_pair *next =
            pairs + rows * (end / blocks - first / blocks) + LESSER(rows, end % blocks) - LESSER(rows, first % blocks);
        for (int64_t number = first + (rows + blocks - first % blocks) % blocks; number < end; number += blocks)
            *next++ = numbered_pair(pass, number);
    }
}

/* Two checks of the sieve cost nearly nothing. No pair is nearer than it said; and on a device, where batches are few,
 * it listed every edge of the forest that the batch holds, since each is the longest on its own path. */
static mixkde_status collect_findings(sift_pass *pass, int64_t first, int64_t count) {
    int64_t broken = 0, missed = 0;
    const int32_t numbered = pass->layout.resident ? pass->forest.count : 0;
#pragma omp parallel for reduction(+ : missed) num_threads(pass->job->run.threads) if (numbered > THREADED_VALUES)
    for (int32_t e = 0; e < numbered; e++)
        missed += (uint64_t)(pass->edge_pair[e] - first) < (uint64_t)count;
    for (settler *own = pass->settlers; own < pass->settlers + pass->job->run.threads; own++) {
        TRY(own->status);
        TRY(append_edges(&pass->light, own->light.edges, own->light.count));
        pass->false_alarms += (double)own->false_alarms;
        broken += own->broken_bounds;
        missed -= own->forest_edges;
    }
    if (!broken && !(pass->layout.resident && missed))
        return MIXKDE_OK;
    pass->disproved = true;
    return FAIL(pass->job, MIXKDE_ERR_DEVICE, "the %s back end's filter %s; run `mixkde devices --test`",
                pass->layout.engine->name, broken ? "broke its bound" : "missed pairs that are known to be near");
}

/* Fine codes double the cost of a pair and raise hardly a false alarm. */
static bool needs_fine_codes(const sift_pass *pass) {
    const double n = pass->input.points.n, ranks = team_ranks(pass->job),
                 done = ranks * (double)pass->scanned / (double)pass->total;
    return !pass->layout.coded.fine && done < 0.75 &&
           pass->false_alarms * FALSE_ALARM_COST > n * n / 2 / ranks * (done + FINE_PATIENCE) + n * RECODING_COST;
}

bool pass_hands_over(sift_pass *pass, mixkde_status status) {
    if (pass->disproved || !is_gpu(pass->input.engine) || !gpu_hands_over(pass->job, status))
        return false;
    pass->input.engine = pass->job->cpu;
    pass->batch = pass->job->run.threads;
    return true;
}

static mixkde_status scan_pairs(sift_pass *pass, int64_t first, int32_t count, bool fine) {
    SCOPED_POOL(pool);
    job_state *job = pass->job;
    coded_layout *layout = &pass->layout;
    hit_judge judge = {job, &pass->input, &layout->coded, pass->tour.row, &pass->forest, pass->settlers};
    const known_tree tree = {pass->revision, pass->forest.node_count, pass->forest.nodes, pass->tour.row};
    block_pair *pairs;
    ALLOC(&pool, pairs, count);
    if (fine != layout->coded.fine || layout->engine != pass->input.engine)
        TRY(lay_out(job, &pass->input, &pass->tour, 0, fine, layout));
    list_pairs(pass, first, first + count, pairs);
    for (settler *own = pass->settlers; own < pass->settlers + job->run.threads; own++)
        own->false_alarms = own->broken_bounds = own->forest_edges = own->light.count = 0;
    TRY(layout->engine->sieve(
        &job->run, &layout->coded, layout->resident,
        &(sieve_request){pass->reach, pairs, count, take_hits, &judge, &pass->disproved, .tree = tree}));
    return collect_findings(pass, first, count);
}

mixkde_status scan_batch(sift_pass *pass, int64_t *next, int64_t most) {
    const job_state *job = pass->job;
    const coded_layout *layout = &pass->layout;
    const int32_t count = (int32_t)LESSER(pass->batch, most), earlier = pass->light.count;
    const mixkde_status status = scan_pairs(pass, *next, count, layout->coded.fine || needs_fine_codes(pass));
    if (pass_hands_over(pass, status))
        return MIXKDE_OK; /* the next call starts at the same pair */
    TRY(status);
    *next += count;
    pass->scanned += count;
    /* Batches stay short while they find much, which bounds the memory and keeps the reach fresh. */
    const bool rich = pass->light.count - earlier > pass->forest.n / 2;
    const int32_t growth = layout->resident ? 4 : 2;
    pass->batch =
        rich ? GREATER(pass->batch / 2, job->run.threads) : LESSER(growth * pass->batch, batch_pairs(job, layout));
    return MIXKDE_OK;
}

bool revision_pays(const sift_pass *pass, int64_t done) {
    const int32_t n = pass->forest.n;
    return pass->light.count > n ||
           (pass->light.count > n / 16 && (double)done > REVISION_GROWTH * (double)pass->scanned_at_revision);
}

mixkde_status absorb_light(sift_pass *pass) {
    TRY(absorb_edges(pass->job, &pass->forest, pass->light.edges, pass->light.count));
    pass->light.count = 0;
    return MIXKDE_OK;
}
