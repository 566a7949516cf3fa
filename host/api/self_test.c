#include "host/api/self_test.h"

#include "host/base/random.h"
#include "host/cluster/kmeans/lloyd.h"
#include "host/density/bandwidth.h"
#include "host/density/estimate.h"
#include "host/geometry/cuts.h"
#include "host/geometry/resident.h"

enum { POINTS = 700, TILE = 96, ANSWERS = 4 * POINTS };

typedef enum test_shape { NORMAL, LATTICE, FAR_CLUMPS } test_shape;

/* Fills up to ANSWERS numbers. */
typedef mixkde_status test_work(job_state *job, memory_pool *pool, const point_set *points, double *answers);

static mixkde_status linkage_of(job_state *job, memory_pool *pool, const point_set *points, double *answers) {
    spanning_tree tree;
    TRY(build_tree(job, pool, points, SEARCH_ANY, &tree));
    return tree_linkage(job, &tree, 1, answers);
}

static mixkde_status distances_of(job_state *job, memory_pool *pool, const point_set *points, double *answers) {
    SCOPED_RESIDENT(resident, job, points);
    TRY(resident_open(&resident));
    return resident_distances(&resident, points->x, ANSWERS / POINTS, answers);
}

static mixkde_status centres_of(job_state *job, memory_pool *pool, const point_set *points, double *answers) {
    int32_t labels[POINTS];
    return kmeans(job, points, (kmeans_request){.groups = 5, .restarts = 2}, labels, answers, NULL);
}

static mixkde_status density_of(job_state *job, memory_pool *pool, const point_set *points, double *answers) {
    value_sample sample;
    double t[POINTS];
    for (int i = 0; i < POINTS; i++)
        t[i] = (i - 0.5 * POINTS) / 100;
    TRY(sample_from_column(job, pool, points->x, (int64_t)points->n * points->d, 1, "y", &sample));
    job->options.tolerance = job->backend == &reference_backend ? 0 : 1e-9;
    return estimate_density(job, pool, &sample, 0.1, t, POINTS, answers);
}

static mixkde_status bandwidth_of(job_state *job, memory_pool *pool, const point_set *points, double *answers) {
    value_sample sample;
    mixkde_choice choice;
    TRY(sample_from_column(job, pool, points->x, (int64_t)points->n * points->d, 1, "y", &sample));
    TRY(choose_bandwidth(job, pool, &sample, NULL, &choice));
    answers[0] = choice.bandwidth;
    return MIXKDE_OK;
}

static const struct {
    const char *name;
    test_work *work;
    test_shape shape;
    int32_t d;
    double allowed;
} TESTS[] = {
    {"tree, 1 dimension", linkage_of, NORMAL, 1, 0},
    {"tree, 3 dimensions", linkage_of, NORMAL, 3, 0},
    {"tree, 130 dimensions", linkage_of, NORMAL, 130, 0},
    {"tree, ties and duplicates", linkage_of, LATTICE, 6, 0},
    {"tree, tight clumps far apart", linkage_of, FAR_CLUMPS, 40, 0},
    {"distances", distances_of, FAR_CLUMPS, 19, 0},
    {"k-means", centres_of, NORMAL, 11, 0},
    {"density", density_of, NORMAL, 30, 1e-9},
    {"cross-validation", bandwidth_of, NORMAL, 3, 1e-3},
};

int self_test_count(void) {
    return COUNT_OF(TESTS);
}

static mixkde_status make_points(memory_pool *pool, test_shape shape, int32_t d, point_set *points) {
    double *x;
    ALLOC(pool, x, (int64_t)POINTS * d);
    *points = PLAIN_POINTS(x, POINTS, d, 0);
    random_stream stream = random_start(0, USE_CHECKS, shape);
    for (int32_t i = 0; i < POINTS * d; i++) {
        x[i] = shape == LATTICE ? (double)random_below(&stream, 3)
                                : random_normal(&stream) + (shape == FAR_CLUMPS ? 1e6 * (i / d % 5) : 0);
        points->magnitude = fmax(points->magnitude, fabs(x[i]));
    }
    return MIXKDE_OK;
}

mixkde_status self_test(job_state *job, const backend *engine, int index, self_test_outcome *outcome) {
    SCOPED_POOL(pool);
    *outcome = (self_test_outcome){TESTS[index].name, 0, TESTS[index].allowed};
    point_set points;
    double *answers[2], largest = 0;
    TRY(job_stage(job, "testing the back ends"));
    TRY(make_points(&pool, TESTS[index].shape, TESTS[index].d, &points));
    for (int side = 0; side < 2; side++) {
        job_state own;
        job_fork(job, &own, NULL);
        mixkde_options_init(&own.options, sizeof own.options);
        own.options.backend = MIXKDE_BACKEND_CPU;
        own.backend = side ? engine : &reference_backend;
        own.run.threads = job->run.threads;
        own.run.tile = TILE;
        ALLOC_ZEROED(&pool, answers[side], ANSWERS);
        TRY(TESTS[index].work(&own, &pool, &points, answers[side]));
    }
    for (int i = 0; i < ANSWERS; i++) {
        const double difference = fabs(answers[1][i] - answers[0][i]);
        outcome->difference = isnan(difference) || difference > outcome->difference ? difference : outcome->difference;
        largest = fmax(largest, fabs(answers[0][i]));
    }
    outcome->difference /= largest;
    return MIXKDE_OK;
}
