#include "host/geometry/sift/settling.h"

#include <omp.h>

enum { SETTLED_AT_ONCE = 256 };

static double error_at(const coded_points *coded, int32_t position, const code_block **block) {
    if (position < (*block)->first || position - (*block)->first >= (*block)->count)
        *block = block_at(coded, position);
    return (*block)->error;
}

static void settle(const hit_judge *judge, settler *own, const point_pair *hits, int32_t count) {
    const coded_points *coded = judge->coded;
    const point_sketch *sketch = &judge->input->sketch;
    const code_block *first_block = coded->blocks, *second_block = coded->blocks;
    tree_edge pairs[SETTLED_AT_ONCE];
    double rivals[SETTLED_AT_ONCE] = {0}, coded_squared[SETTLED_AT_ONCE] = {0}, errors[SETTLED_AT_ONCE] = {0};
    int32_t kept = 0;
    for (const point_pair *hit = hits; hit < hits + count; hit++) {
        pairs[kept] = (tree_edge){judge->row[hit->a], judge->row[hit->b], 0};
        rivals[kept] = longest_squared(judge->forest->nodes, pairs[kept].a, pairs[kept].b);
        coded_squared[kept] = hit->squared;
        errors[kept] = error_at(coded, hit->a, &first_block) + error_at(coded, hit->b, &second_block);
        kept += !is_beyond(hit->squared, errors[kept], rivals[kept]);
    }
    if (sketch->slack) {
        judge->job->cpu->measure_pairs(&sketch->points, pairs, count = kept);
        for (int32_t i = kept = 0; i < count; i++) {
            pairs[kept] = pairs[i];
            rivals[kept] = rivals[i];
            coded_squared[kept] = coded_squared[i];
            errors[kept] = errors[i];
            kept += !is_beyond(pairs[i].squared, sketch->slack[pairs[i].a] + sketch->slack[pairs[i].b], rivals[i]);
        }
        own->false_alarms += count - kept;
    }
    judge->job->cpu->measure_pairs(&judge->input->points, pairs, kept);
    if (own->status == MIXKDE_OK)
        own->status = reserve_edges(&own->light, kept);
    for (int32_t i = 0; i < kept && own->status == MIXKDE_OK; i++) {
        const tree_edge pair = pairs[i], rival = pair.squared == rivals[i]
                                                     ? longest_between(judge->forest, pair.a, pair.b)
                                                     : (tree_edge){.squared = rivals[i]};
        own->light.edges[own->light.count] = pair;
        own->light.count += edge_precedes(NULL, pair, rival);
        own->broken_bounds += is_beyond(coded_squared[i], errors[i], pair.squared);
        own->forest_edges += row_pair(NULL, pair.a, pair.b) == row_pair(NULL, rival.a, rival.b);
        own->false_alarms += !sketch->slack && pair.squared > rival.squared;
    }
}

void take_hits(void *user, int thread, const point_pair *hits, int32_t count) {
    const hit_judge *judge = user;
    if (thread != NO_THREAD || count <= THREADED_HITS) {
        for (int32_t first = 0; first < count; first += SETTLED_AT_ONCE)
            settle(judge, &judge->settlers[GREATER(thread, 0)], hits + first, LESSER(SETTLED_AT_ONCE, count - first));
        return;
    }
#pragma omp parallel for schedule(dynamic) num_threads(judge->job->run.threads)
    for (int32_t first = 0; first < count; first += SETTLED_AT_ONCE)
        settle(judge, &judge->settlers[omp_get_thread_num()], hits + first, LESSER(SETTLED_AT_ONCE, count - first));
}
