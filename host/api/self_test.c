#include "host/api/self_test.h"

#include "host/api/trial_jobs.h"
#include "host/base/random.h"

enum { SMALL = 700, SMALL_TILE = 96, TOPICS = 40, MOST_TIMED_VALUES = 1 << 27 };
/* A timed check doubles its rows until one side takes this long. */
static const double TIMED_SECONDS = 0.7;

typedef enum test_shape { NORMAL, LATTICE, FAR_CLUMPS, CLUSTERED } test_shape;

/* Those of more than SMALL points come last, and are for a device. */
static const struct test_case {
    const char *name;
    trial_job *work;
    test_shape shape;
    int32_t n, d;
    double allowed;
    bool timed;
} TESTS[] = {
    {"tree, 1 dimension", linkage_of, NORMAL, SMALL, 1, 0, false},
    {"tree, 3 dimensions", linkage_of, NORMAL, SMALL, 3, 0, false},
    {"tree, 130 dimensions", linkage_of, NORMAL, SMALL, 130, 0, false},
    {"tree, ties and duplicates", linkage_of, LATTICE, SMALL, 6, 0, false},
    {"tree, tight clumps far apart", linkage_of, FAR_CLUMPS, SMALL, 40, 0, false},
    {"near pairs, 40 bytes", near_pairs_of, NORMAL, SMALL, 40, 0, false},
    {"near pairs, 130 bytes", near_pairs_of, NORMAL, SMALL, 130, 0, false},
    {"near pairs, 16 bits", fine_near_pairs_of, NORMAL, SMALL, 70, 0, false},
    {"neighbours, 3 dimensions", neighbours_of, LATTICE, SMALL, 3, 0, false},
    {"neighbours, 40 dimensions", neighbours_of, FAR_CLUMPS, SMALL, 40, 0, false},
    {"nearest group, 3 dimensions", attachments_of, NORMAL, SMALL, 3, 0, false},
    {"nearest group, 40 dimensions", attachments_of, NORMAL, SMALL, 40, 0, false},
    {"distances", distances_of, FAR_CLUMPS, SMALL, 19, 0, false},
    {"k-means", centres_of, NORMAL, SMALL, 11, 0, false},
    {"mixture", mixture_of, NORMAL, SMALL, 5, 1e-6, false}, /* the others skip memberships below that */
    {"projection", projection_of, FAR_CLUMPS, SMALL, 43, 0, false},
    {"floats that are kept and scaled", kept_floats_of, NORMAL, SMALL, 43, 0, false},
    {"likelihood", likelihood_of, NORMAL, SMALL, 3, 1e-6, false}, /* the reference's derivatives are differences */
    {"density", density_of, NORMAL, SMALL, 30, 1e-9, false},
    {"density, direct sums", direct_density_of, NORMAL, SMALL, 5, 1e-12, false},
    {"resamples", resamples_of, NORMAL, SMALL, 1, 0, false},
    {"bands", bands_of, NORMAL, SMALL, 20, 1e-9, false},
    {"cross-validation", bandwidth_of, NORMAL, SMALL, 3, 1e-3, false},
    {"near pairs", near_pairs_of, NORMAL, 7000, 100, 0, false},
    {"near pairs", near_pairs_of, NORMAL, 2000, 30, 0, false},
    {"near pairs, 16 bits", fine_near_pairs_of, NORMAL, 1000, 1100, 0, false},
    {"neighbours", neighbours_of, NORMAL, 8500, 26, 0, false},
    {"nearest group", attachments_of, NORMAL, 4500, 26, 0, false},
    {"mixture", mixture_of, NORMAL, 20000, 7, 0, true},
    {"likelihood", likelihood_of, NORMAL, 50000, 3, 0, true},
    {"floats that are kept and scaled", kept_floats_of, NORMAL, 20000, 200, 0, true},
    {"distances", distances_of, FAR_CLUMPS, 20000, 19, 0, false},
    {"bands", bands_of, NORMAL, 20000, 5, 1e-9, true},
    {"tree", linkage_of, NORMAL, 40000, 3, 0, true},
    {"tree", linkage_of, NORMAL, 5000, 128, 0, true},
    {"tree, clustered", linkage_of, CLUSTERED, 3000, 768, 0, true},
    {"k-means", centres_of, CLUSTERED, 5000, 32, 0, true},
    {"density, direct sums", direct_density_of, NORMAL, 50000, 1, 1e-12, true},
    {"density", density_of, NORMAL, 1000000, 1, 1e-9, true},
};

int self_test_count(bool on_device) {
    int count = 0;
    while (count < COUNT_OF(TESTS) && (on_device || TESTS[count].n == SMALL))
        count++;
    return count;
}

static mixkde_status make_points(memory_pool *pool, test_shape shape, int32_t n, int32_t d, point_set *points) {
    double *x;
    ALLOC(pool, x, (int64_t)n * d);
    *points = PLAIN_POINTS(x, n, d, 0);
    random_stream stream = random_start(0, USE_CHECKS, shape);
    for (int64_t i = 0; i < (int64_t)n * d; i++) {
        const double shift = shape == FAR_CLUMPS  ? 1e6 * (double)(i / d % 5)
                             : shape == CLUSTERED ? 3 * uniform_of(mix_bits((uint64_t)(i % ((int64_t)TOPICS * d))))
                                                  : 0;
        x[i] = shape == LATTICE ? (double)random_below(&stream, 3) : random_normal(&stream) + shift;
        points->magnitude = fmax(points->magnitude, fabs(x[i]));
    }
    return MIXKDE_OK;
}

static mixkde_status run_side(job_state *job, const backend *engine, const struct test_case *test,
                              const point_set *points, double *answers, double *seconds) {
    SCOPED_POOL(pool);
    job_state own;
    job_fork(job, &own, job->error);
    mixkde_options_init(&own.options, sizeof own.options);
    own.options.backend = MIXKDE_BACKEND_CPU;
    own.forced = engine;
    own.run.threads = job->run.threads;
    own.run.all_cards |= !test->timed;
    own.run.tile = test->n == SMALL ? SMALL_TILE : 0;
    const double start = wall_seconds();
    const mixkde_status status = test->work(&own, &pool, points, answers);
    *seconds = test->timed ? wall_seconds() - start : NAN;
    return status;
}

static mixkde_status compare(job_state *job, const backend *engine, const struct test_case *test, int32_t n,
                             self_test_outcome *outcome) {
    SCOPED_POOL(pool);
    const int64_t count = (int64_t)ANSWERS_PER_POINT * n;
    point_set points;
    double *wanted, *got, largest = 0;
    *outcome = (self_test_outcome){.allowed = test->allowed, .seconds = NAN, .cpu_seconds = NAN};
    write_message(outcome->name, sizeof outcome->name, n == SMALL ? "%s" : "%s, %d x %d", test->name, n, test->d);
    TRY(job_stage(job, "testing the back ends"));
    TRY(make_points(&pool, test->shape, n, test->d, &points));
    ALLOC_ZEROED(&pool, wanted, count);
    ALLOC_ZEROED(&pool, got, count);
    TRY(run_side(job, n == SMALL ? &reference_backend : job->cpu, test, &points, wanted, &outcome->cpu_seconds));
    TRY(run_side(job, engine, test, &points, got, &outcome->seconds));
    for (int64_t i = 0; i < count; i++) {
        const double difference = fabs(got[i] - wanted[i]);
        outcome->difference = isnan(difference) || difference > outcome->difference ? difference : outcome->difference;
        largest = fmax(largest, fabs(wanted[i]));
    }
    outcome->difference /= largest;
    return MIXKDE_OK;
}

mixkde_status self_test(job_state *job, const backend *engine, int index, self_test_outcome *outcome) {
    const struct test_case *test = &TESTS[index];
    for (int32_t n = test->n;; n *= 2) {
        TRY(compare(job, engine, test, n, outcome));
        if (!test->timed || !(outcome->difference <= outcome->allowed) ||
            fmax(outcome->seconds, outcome->cpu_seconds) >= TIMED_SECONDS ||
            (int64_t)n * (test->d + 4 * ANSWERS_PER_POINT) > MOST_TIMED_VALUES / 2)
            return MIXKDE_OK;
    }
}
