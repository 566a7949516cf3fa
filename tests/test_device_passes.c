/* The passes that `auto` may send give the bits of the CPU, and of the reference where that has the same order. */
#include "host/cluster/nearest_row.h"
#include "host/density/bands.h"
#include "host/density/estimate.h"
#include "host/geometry/points.h"
#include "tests/shapes.h"
#include "tests/support.h"

SUITE(device_passes);
SUITE(resamples);

static double *resampled_on(const job_state *job, const backend *engine) {
    enum { N = 3000, KEYS = 37 };
    static const node_cell cells[] = {{0, 1}, {1, 40}, {40, 700}, {700, 733}, {733, N}};
    double *at = NEW(double, N), *moments = NEW(double, (int64_t)KEYS *COUNT_OF(cells) * CELL_MOMENTS);
    uint64_t keys[KEYS];
    for (int i = 0; i < N; i++)
        at[i] = sqrt(i < 40 ? i > 0 : i); /* the second cell has no width */
    for (int key = 0; key < KEYS; key++)
        keys[key] = mix_bits((uint64_t)key);
    OK(engine->resample_moments(&job->run, &(resample_request){{N, at, NULL, NULL}, cells, COUNT_OF(cells), keys, KEYS},
                                moments));
    return moments;
}

static void check_resampled(const job_state *job, const backend *engine) {
    cr_assert_arr_eq(resampled_on(job, engine), resampled_on(job, &reference_backend),
                     sizeof(double) * 37 * 5 * CELL_MOMENTS);
}

Test(resamples, have_the_same_bits_on_every_processor) {
    for (int variant = 0; cpu_backend(variant); variant++)
        check_resampled(test_job("threads=2"), cpu_backend(variant));
}

Test(device_passes, resamples_have_the_bits_of_the_reference) {
    const job_state *job = test_job("");
    check_resampled(job, engine_of(job));
}

static mixkde_status leave_counts(const job_state *job, const void *user, double *counts, double *total) {
    return MIXKDE_OK;
}

/* With a function to reweigh them, each resample is a weighted sample with the same counts. */
Test(resamples, from_moments_give_the_bands_of_weighted_samples) {
    enum { N = 60000, PLACES = 50 };
    static const char *const settings[] = {"bands=0.9 resamples=40", "bands=0.9 resamples=40 bounds=-5:9"};
    for (int i = 0; i < COUNT_OF(settings); i++) {
        job_state *job = test_job(settings[i]);
        value_sample sample;
        double t[PLACES], density[PLACES], ends[2][2 * PLACES];
        for (int place = 0; place < PLACES; place++)
            t[place] = 0.2 * place - 5;
        OK(sample_from_column(job, &test_pool, normal_values(3, N), N, 1, "y", &sample));
        OK(estimate_density(job, &test_pool, &sample, 0.3, t, PLACES, density));
        for (int way = 0; way < 2; way++)
            OK(estimate_bands(job, &test_pool,
                              &(band_request){&sample, 0.3, .reweigh = way ? leave_counts : NULL, .rows = N},
                              &(density_curve){.count = PLACES, .t = t, .density = density}, ends[way]));
        for (int place = 0; place < 2 * PLACES; place++)
            NEAR(ends[0][place], ends[1][place], 1e-6 * density[PLACES / 2]);
    }
}

Test(device_passes, the_nearest_row_is_the_cpus_also_on_ties) {
    enum { HELD = 400, ASKED = 900 };
    job_state *job = test_job("");
    for (int32_t d = 3; d < 40; d += 27) {
        const point_set all = make_points(job, LATTICE, HELD + ASKED, d).points, held = point_range(&all, 0, HELD),
                        asked = point_range(&all, HELD, ASKED);
        int32_t wanted[ASKED], got[ASKED];
        OK(find_nearest_held(test_job("backend=cpu"), &held, &asked, wanted));
        OK(find_nearest_held(job, &held, &asked, got));
        cr_assert_arr_eq(got, wanted, sizeof got);
    }
    cr_assert_gt(job->gpu->records[WORK_NEAREST_ROW].nanoseconds[1], 0);
}

/* The second array lies where the first did. */
Test(device_passes, nothing_is_kept_past_its_scope) {
    enum { N = 300, D = 5 };
    job_state *job = test_job("");
    double *x = normal_values(1, (int64_t)N * D), squared[N];
    for (int round = 0; round < 2; round++) {
        const point_set points = PLAIN_POINTS(x, N, D, 10), later = point_range(&points, 100, N - 100);
        x[N * D - 1] = round;
        SCOPED_KEPT(kept, job);
        keep_points(&kept, &points);
        OK(run_distance_rows(job, &later, x, 1, squared));
        NEAR(squared[N - 101], distance_between(&points, 0, N - 1), 0);
        cr_assert(bytes_to_send(job, later.x, 1000) == 0 && bytes_to_send(job, x, 1000) > 0);
    }
}

Test(device_passes, threads_share_the_card) {
    enum { N = 500, D = 30, THREADS = 4, CENTRES = 9 };
    job_state *job = test_job("");
    const point_set points = make_points(job, OFFSET, N, D).points;
    double *squared = NEW(double, (int64_t)THREADS *CENTRES *N);
    int worst = MIXKDE_OK;
    SCOPED_KEPT(kept, job);
    keep_points(&kept, &points);
#pragma omp parallel for reduction(max : worst) num_threads(THREADS)
    for (int64_t thread = 0; thread < THREADS; thread++) {
        job_state own;
        job_fork(job, &own, NULL);
        own.gpu_always = true;
        const int status = run_distance_rows(&own, &points, point_at(&points, thread * CENTRES), CENTRES,
                                             squared + thread * CENTRES * N);
        worst = GREATER(worst, status);
    }
    OK((mixkde_status)worst);
    for (int32_t i = 0; i < THREADS * CENTRES * N; i++)
        NEAR(squared[i], distance_between(&points, i / N, i % N), 0);
    cr_assert_eq(job->gpu->records[WORK_DISTANCES].nanoseconds[0], 0);
}
