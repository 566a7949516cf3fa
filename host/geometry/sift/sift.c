#include "host/geometry/sift/sift.h"

#include "host/base/random.h"
#include "host/devices/passes.h"
#include "host/geometry/points.h"
#include "host/geometry/sift/sharing.h"

#include <string.h>

/* A copy for work that is too small to share among ranks, to save, or to count as progress. Its caller deals with a
 * failure of the GPU. */
static job_state side_job(const job_state *job) {
    job_state side = *job;
    side.options.backend = MIXKDE_BACKEND_CUDA;
    side.options.team = NULL;
    side.options.checkpoint = NULL;
    side.span_width = 0;
    return side;
}

mixkde_status span_landmarks(job_state *job, memory_pool *pool, const sift_input *input, landmark_tree *landmarks) {
    SCOPED_POOL(scratch);
    const int32_t n = input->points.n,
                  count = (int32_t)fmax(fmin((double)n / ROWS_PER_LANDMARK, LANDMARKS_PER_ROOT * sqrt(n)), BLOCK_SLOTS);
    sift_input sample = {.engine = input->engine};
    job_state side = side_job(job);
    random_stream stream = random_start(0, USE_SUBSAMPLE, 6);
    side.run.user = &side;
    ALLOC(pool, landmarks->rows, count);
    random_rows(&stream, n, count, landmarks->rows);
    TRY(select_points(&scratch, &input->points, landmarks->rows, count, &sample.points));
    sample.sketch.points = sample.points;
    TRY(start_forest(pool, count, &landmarks->among));
    landmarks->among.count = count - 1;
    TRY(sift_edges(&side, &sample, landmarks->among.edges));
    return absorb_edges(job, &landmarks->among, NULL, 0);
}

mixkde_status sift_edges(job_state *job, const sift_input *input, tree_edge *edges) {
    const int32_t n = input->points.n;
    if (n <= (job->run.tile ? BLOCK_SLOTS : MOST_DIRECT_ROWS))
        return span_directly(job, &input->points, edges);
    SCOPED_PASS(pass);
    pass_checkpoint checkpoint;
    landmark_tree landmarks = {0};
    TRY(start_pass(job, input, &pass));
    TRY(load_checkpoint(&pass, &checkpoint));
    if (!pass.forest.count)
        TRY(span_landmarks(job, &pass.pool, input, &landmarks));
    const mixkde_status status = run_pass(&pass, &landmarks, &checkpoint);
    if (pass.disproved)
        discard_checkpoint(&pass, &checkpoint);
    TRY(status);
    memcpy(edges, pass.forest.edges, (size_t)(n - 1) * sizeof *edges);
    return MIXKDE_OK;
}

static mixkde_status trial_tree(const job_state *job, const backend *engine, const point_set *points, double *answers) {
    SCOPED_POOL(pool);
    job_state side = side_job(job);
    tree_edge *edges;
    ALLOC_ZEROED(&pool, edges, points->n);
    TRY(sift_edges(&side, &(sift_input){engine, *points, {*points, NULL}}, edges));
    for (int32_t e = 0; e < points->n; e++)
        answers[e] = edges[e].squared;
    return MIXKDE_OK;
}

mixkde_status sift_tree(job_state *job, const point_set *points, spanning_tree *tree) {
    SCOPED_POOL(pool);
    sift_input input = {.points = *points};
    TRY(job_progress(job, 0, 0));
    TRY(narrow_to_bytes(job, &pool, &input.points));
    TRY(choose_sketch(job, &pool, &input.points, &input.sketch));
    for (int32_t row = 0; row < points->n; row++)
        tree->row[row] = row;
    const work_load load = sieve_load(points->n, input.sketch.points.d);
    TRY(choose_for_pairs(job, load, &input.sketch.points, trial_tree, &input.engine));
    TRY(job_progress(job, 0, 1));
    mixkde_status status = sift_edges(job, &input, tree->edges);
    if (is_gpu(input.engine) && gpu_hands_over(job, status)) {
        input.engine = job->cpu;
        TRY(job_progress(job, 0, 1));
        status = sift_edges(job, &input, tree->edges);
    }
    count_work(job, load, gpu_state_of(job, false) == GPU_LOST ? job->cpu : input.engine);
    return status;
}
