#include "host/geometry/sift/pass.h"

#include "host/devices/team.h"

#include <omp.h>
#include <string.h>

enum { SETTLED_AT_ONCE = 256, ANCHOR_CANDIDATES = 16 };

/* One thread's findings, on cache lines of their own. */
typedef struct settler {
    _Alignas(64) edge_list light;
    int64_t false_alarms;
    mixkde_status status;
} settler;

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
    TRY(start_tour(&pass->pool, n, &pass->tour));
    return start_bottlenecks(&pass->pool, n, &pass->bottlenecks);
}

mixkde_status code_pass(sift_pass *pass) {
    TRY(lay_out(pass->job, &pass->input, &pass->tour, 0, false, &pass->layout));
    const int64_t blocks = pass->layout.coded.block_count;
    pass->total = blocks * (blocks + 1) / 2;
    ALLOC(&pass->pool, pass->anchor, blocks);
    return MIXKDE_OK;
}

static double path_length(const sift_pass *pass, int32_t a, int32_t b) {
    return a == b ? 0 : sqrt(pass->forest.edges[bottleneck(&pass->bottlenecks, a, b)].squared);
}

/* A row that is joined early to the others, since paths through it bound theirs. */
static int32_t choose_anchor(const sift_pass *pass, const code_block *block) {
    const int32_t count = LESSER(ANCHOR_CANDIDATES, block->count);
    int32_t rows[ANCHOR_CANDIDATES] = {0}, best = 0;
    int64_t lateness[ANCHOR_CANDIDATES] = {0};
    for (int32_t i = 0; i < count; i++) {
        rows[i] = pass->tour.row[block->first + i * block->count / count];
        for (int32_t j = 0; j < i; j++) {
            const int32_t merge = bottleneck(&pass->bottlenecks, rows[i], rows[j]);
            lateness[i] += merge;
            lateness[j] += merge;
        }
    }
    for (int32_t i = 1; i < count; i++)
        best = lateness[i] < lateness[best] ? i : best;
    return rows[best];
}

mixkde_status revise_reach(sift_pass *pass) {
    const coded_points *coded = &pass->layout.coded;
    TRY(find_bottlenecks(&pass->forest, &pass->bottlenecks));
#pragma omp parallel for num_threads(pass->job->run.threads) if (coded->n > THREADED_ROWS)
    for (int32_t b = 0; b < coded->block_count; b++) {
        const code_block *block = &coded->blocks[b];
        pass->anchor[b] = choose_anchor(pass, block);
        for (int32_t position = block->first; position < block->first + block->count; position++)
            pass->reach[position] = path_length(pass, pass->tour.row[position], pass->anchor[b]);
    }
    pass->revision++;
    return MIXKDE_OK;
}

/* Each block with itself, then with the next, and so on around a circle: near pairs come first. */
static block_pair numbered_pair(const sift_pass *pass, int64_t number) {
    const coded_points *coded = &pass->layout.coded;
    const int32_t rows = (int32_t)(number % coded->block_count),
                  columns = (int32_t)((rows + number / coded->block_count) % coded->block_count);
    const double errors = coded->blocks[rows].error + coded->blocks[columns].error;
    return (block_pair){rows, columns, path_length(pass, pass->anchor[rows], pass->anchor[columns]), errors};
}

static double error_at(const coded_points *coded, int32_t position, const code_block **block) {
    if (position < (*block)->first || position - (*block)->first >= (*block)->count) {
        *block = coded->blocks;
        for (int32_t count = coded->block_count; count > 1; count -= count / 2)
            *block += (*block)[count / 2].first <= position ? count / 2 : 0;
    }
    return (*block)->error;
}

/* Whether two points that are `slack` from ones at the first squared distance are surely beyond the second. The factor
 * covers the rounding of the formula, for any d that fits in memory. */
static bool is_beyond(double squared, double slack, double limit) {
    const double length = (sqrt(limit) + slack) * (1 + 1e-6);
    return squared > length * length;
}

static void settle(const sift_pass *pass, settler *own, const point_pair *hits, int32_t count) {
    const coded_points *coded = &pass->layout.coded;
    const point_sketch *sketch = &pass->input.sketch;
    const code_block *first_block = coded->blocks, *second_block = coded->blocks;
    tree_edge pairs[SETTLED_AT_ONCE], rivals[SETTLED_AT_ONCE];
    int32_t kept = 0;
    for (const point_pair *hit = hits; hit < hits + count; hit++) {
        pairs[kept] = (tree_edge){pass->tour.row[hit->a], pass->tour.row[hit->b], 0};
        rivals[kept] = pass->forest.edges[bottleneck(&pass->bottlenecks, pairs[kept].a, pairs[kept].b)];
        kept += !is_beyond(hit->squared, error_at(coded, hit->a, &first_block) + error_at(coded, hit->b, &second_block),
                           rivals[kept].squared);
    }
    if (sketch->slack) {
        pass->job->cpu->measure_pairs(&sketch->points, pairs, count = kept);
        for (int32_t i = kept = 0; i < count; i++) {
            pairs[kept] = pairs[i];
            rivals[kept] = rivals[i];
            kept +=
                !is_beyond(pairs[i].squared, sketch->slack[pairs[i].a] + sketch->slack[pairs[i].b], rivals[i].squared);
        }
        own->false_alarms += count - kept;
    }
    pass->job->cpu->measure_pairs(&pass->input.points, pairs, kept);
    if (own->status == MIXKDE_OK)
        own->status = reserve_edges(&own->light, kept);
    for (int32_t i = 0; i < kept && own->status == MIXKDE_OK; i++) {
        own->light.edges[own->light.count] = pairs[i];
        own->light.count += edge_precedes(NULL, pairs[i], rivals[i]);
        own->false_alarms += !sketch->slack && pairs[i].squared > rivals[i].squared;
    }
}

static void take_hits(void *user, int thread, const point_pair *hits, int32_t count) {
    const sift_pass *pass = user;
    if (thread != NO_THREAD || count <= THREADED_HITS) {
        for (int32_t first = 0; first < count; first += SETTLED_AT_ONCE)
            settle(pass, &pass->settlers[GREATER(thread, 0)], hits + first, LESSER(SETTLED_AT_ONCE, count - first));
        return;
    }
#pragma omp parallel for schedule(dynamic) num_threads(pass->job->run.threads)
    for (int32_t first = 0; first < count; first += SETTLED_AT_ONCE)
        settle(pass, &pass->settlers[omp_get_thread_num()], hits + first, LESSER(SETTLED_AT_ONCE, count - first));
}

static mixkde_status collect_findings(sift_pass *pass) {
    for (settler *own = pass->settlers; own < pass->settlers + pass->job->run.threads; own++) {
        TRY(own->status);
        TRY(append_edges(&pass->light, own->light.edges, own->light.count));
        pass->false_alarms += (double)own->false_alarms;
        own->false_alarms = own->light.count = 0;
    }
    return MIXKDE_OK;
}

/* Fine codes double the cost of a pair and raise hardly a false alarm. */
static bool needs_fine_codes(const sift_pass *pass) {
    const double n = pass->input.points.n, ranks = team_ranks(pass->job),
                 done = ranks * (double)pass->scanned / (double)pass->total;
    return !pass->layout.coded.fine && done < 0.75 &&
           pass->false_alarms * FALSE_ALARM_COST > n * n / 2 / ranks * (done + FINE_PATIENCE) + n * RECODING_COST;
}

mixkde_status scan_batch(sift_pass *pass, int64_t *next, int64_t most) {
    SCOPED_POOL(pool);
    job_state *job = pass->job;
    coded_layout *layout = &pass->layout;
    const int32_t count = (int32_t)LESSER(pass->batch, most), earlier = pass->light.count;
    block_pair *pairs;
    ALLOC(&pool, pairs, count);
    if (needs_fine_codes(pass))
        TRY(lay_out(job, &pass->input, &pass->tour, 0, true, layout));
    for (int32_t i = 0; i < count; i++)
        pairs[i] = numbered_pair(pass, *next + i);
    TRY(layout->engine->sieve(&job->run, &layout->coded, layout->resident,
                              &(sieve_request){pass->reach, pairs, count, take_hits, pass}));
    TRY(collect_findings(pass));
    *next += count;
    pass->scanned += count;
    /* Batches stay short while they find much, which bounds the memory and keeps the reach fresh. */
    const bool rich = pass->light.count - earlier > pass->forest.n / 2;
    pass->batch = rich ? GREATER(pass->batch / 2, job->run.threads) : LESSER(2 * pass->batch, batch_pairs(job, layout));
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
