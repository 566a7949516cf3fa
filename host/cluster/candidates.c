#include "host/cluster/candidates.h"

#include "host/cluster/eigen.h"
#include "host/cluster/kmeans.h"
#include "host/cluster/labels.h"
#include "host/cluster/spectral.h"
#include "host/core/options.h"
#include "host/core/random.h"

#include <string.h>

enum { SAMPLE_ROWS = 2000, ROWS_PER_GROUP = 50, SAMPLE_RESTARTS = 5 };

static const graph_shape SPECTRAL_SHAPES[SPECTRAL_SCALES] = {{8, 3, 0, 1e-6}, {24, 10, 0, 1e-6}};
static const char *const SPECTRAL_NAMES[SPECTRAL_SCALES] = {"spectral (fine)", "spectral (coarse)"};
static const graph_shape JUDGE_SHAPE = {12, 4, 0, 1e-6};

static mixkde_status graph_within(memory_pool *pool, const neighbour_table *table, graph_shape shape,
                                  neighbour_graph *graph) {
    shape.links = LESSER(shape.links, table->count);
    shape.local = LESSER(shape.local, table->count);
    return build_graph(pool, table, shape, graph);
}

mixkde_status take_judged_sample(job_state *job, memory_pool *pool, const point_set *points, int32_t groups,
                                 judged_sample *sample) {
    SCOPED_POOL(scratch);
    const int64_t count = GREATER(SAMPLE_ROWS, (int64_t)ROWS_PER_GROUP * groups);
    *sample = (judged_sample){.points = *points};
    if (count < points->n) {
        random_stream stream = random_start(job->options.seed, USE_SUBSAMPLE, 0);
        ALLOC(pool, sample->rows, count);
        random_rows(&stream, points->n, (int32_t)count, sample->rows);
        TRY(gather_points(pool, points, sample->rows, (int32_t)count, &sample->points));
    }
    neighbour_table table;
    TRY(build_tree(job, pool, &sample->points, SEARCH_ANY, &sample->tree));
    TRY(job_stage(job, "comparing methods"));
    TRY(find_neighbours(job, &scratch, &sample->points,
                        LESSER(SPECTRAL_SHAPES[SPECTRAL_SCALES - 1].links, sample->points.n - 1), &table));
    for (int scale = 0; scale < SPECTRAL_SCALES; scale++)
        TRY(graph_within(pool, &table, SPECTRAL_SHAPES[scale], &sample->graphs[scale]));
    return graph_within(pool, &table, JUDGE_SHAPE, &sample->judge);
}

static mixkde_status add_candidate(memory_pool *pool, const judged_sample *sample, mixkde_method method,
                                   candidate_field *field, int32_t **labels) {
    ALLOC(pool, *labels, sample->points.n);
    field->candidates[field->count++] = (method_candidate){method, METHOD_NAMES[method], *labels, 0};
    return MIXKDE_OK;
}

mixkde_status gather_candidates(job_state *job, memory_pool *pool, const judged_sample *sample, int32_t groups,
                                candidate_field *field) {
    const point_set *points = &sample->points;
    int32_t *labels;
    cut_lengths lengths;
    *field = (candidate_field){.groups = groups};
    TRY(add_candidate(pool, sample, MIXKDE_METHOD_SINGLE, field, &labels));
    TRY(cut_single(job, &sample->tree, groups, labels, &lengths));
    TRY(add_candidate(pool, sample, MIXKDE_METHOD_ROBUST, field, &labels));
    TRY(cut_robust(job, &sample->tree, groups, labels, &lengths));
    TRY(add_candidate(pool, sample, MIXKDE_METHOD_KMEANS, field, &labels));
    ALLOC(pool, field->centres, (int64_t)groups * points->d);
    TRY(kmeans(job, points, (kmeans_request){groups, SAMPLE_RESTARTS, 0}, labels, field->centres, NULL));
    for (int scale = 0; scale < SPECTRAL_SCALES; scale++) {
        TRY(add_candidate(pool, sample, MIXKDE_METHOD_SPECTRAL, field, &labels));
        field->candidates[field->count - 1].name = SPECTRAL_NAMES[scale];
        TRY(eigen_enter(job));
        const mixkde_status status = spectral_on_graph(job, &sample->graphs[scale], groups, labels);
        eigen_leave();
        TRY(status);
    }
    const int32_t *starts[MOST_CANDIDATES];
    for (int32_t i = 1; i < field->count; i++)
        starts[i - 1] = field->candidates[i].labels;
    TRY(fit_student(job, pool, points, groups, starts, field->count - 1, &field->model));
    TRY(add_candidate(pool, sample, MIXKDE_METHOD_STUDENT, field, &labels));
    label_by_student(job, &field->model, points, labels);
    return MIXKDE_OK;
}
