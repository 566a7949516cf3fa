#include "host/geometry/sift/layout.h"

void release_layout(coded_layout *layout) {
    if (layout->resident)
        layout->engine->codes_free(layout->resident);
    pool_release(&layout->pool);
    *layout = (coded_layout){0};
}

/* Counts the blocks and their slots, and fills them in if they have room. */
static void cut_blocks(const job_state *job, const row_tour *tour, int32_t leading, coded_layout *layout) {
    coded_points *coded = &layout->coded;
    const int32_t most = job->run.tile ? LESSER(job->run.tile, LARGEST_CODE_BLOCK) : LARGEST_CODE_BLOCK;
    coded->slots = coded->block_count = layout->leading_blocks = 0;
    for (int32_t first = 0, count; first < tour->n; first += count) {
        const int32_t stretch = first < leading ? LANDMARK_STRETCH : GREATER(tour->n / ROWS_PER_STRETCH, LEAST_STRETCH);
        count = block_length(tour, first, most, LESSER(stretch, most));
        if (first < leading) { /* every row has yet to meet the first, so all its pairs pass */
            count = LESSER(count, LESSER(leading - first, first ? most : BLOCK_SLOTS));
            layout->leading_blocks++;
        }
        if (coded->blocks)
            coded->blocks[coded->block_count] = (code_block){.first = first, .count = count, .slot = coded->slots};
        coded->block_count++;
        coded->slots += slots_for(count);
    }
}

mixkde_status lay_out(job_state *job, const sift_input *input, const row_tour *tour, int32_t leading, bool fine,
                      coded_layout *layout) {
    const point_sketch *sketch = &input->sketch;
    coded_points *coded = &layout->coded;
    release_layout(layout);
    layout->engine = input->engine;
    *coded = (coded_points){.n = tour->n,
                            .d = sketch->points.d,
                            .words = (sketch->points.d - 1) / codes_per_word(fine) + 1,
                            .fine = fine,
                            .range = input->engine->sieve_range()};
    cut_blocks(job, tour, leading, layout);
    ALLOC(&layout->pool, coded->blocks, coded->block_count);
    ALLOC(&layout->pool, coded->centres, (int64_t)coded->block_count * coded->d);
    ALLOC(&layout->pool, coded->codes, coded->slots * coded->words);
    ALLOC(&layout->pool, coded->norms, coded->slots);
    cut_blocks(job, tour, leading, layout);
    TRY(job->cpu->code_points(&job->run, &sketch->points, tour->row, coded));
    for (code_block *block = coded->blocks; sketch->slack && block < coded->blocks + coded->block_count; block++) {
        double slack = 0;
        for (int32_t position = block->first; position < block->first + block->count; position++)
            slack = fmax(slack, sketch->slack[tour->row[position]]);
        block->error += slack;
    }
    return input->engine->codes_upload ? input->engine->codes_upload(&job->run, coded, &layout->resident) : MIXKDE_OK;
}

int32_t batch_pairs(const job_state *job, const coded_layout *layout) {
    const double each = (double)LARGEST_CODE_BLOCK * LARGEST_CODE_BLOCK * (layout->coded.d + PAIR_OVERHEAD);
    return (int32_t)(layout->resident ? fmin((double)DEVICE_DIAGONALS * layout->coded.block_count, MOST_DEVICE_PAIRS)
                                      : job->run.threads * fmax(BATCH_WORK / each, LEAST_BATCH_PAIRS));
}
