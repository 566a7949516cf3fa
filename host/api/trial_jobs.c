#include "host/api/trial_jobs.h"

#include "host/cluster/kmeans/lloyd.h"
#include "host/cluster/student/mixture.h"
#include "host/density/bands.h"
#include "host/density/bandwidth.h"
#include "host/density/estimate.h"
#include "host/devices/passes.h"
#include "host/geometry/axes.h"
#include "host/geometry/cuts.h"
#include "host/geometry/points.h"
#include "host/geometry/search.h"
#include "host/geometry/sift/layout.h"

enum { PLACES = 700 };

mixkde_status linkage_of(job_state *job, memory_pool *pool, const point_set *points, double *answers) {
    spanning_tree tree;
    TRY(build_tree(job, pool, points, SEARCH_ANY, &tree));
    return tree_linkage(job, &tree, 1, answers);
}

typedef struct pair_count {
    const point_set *points;
    double squared_reach, *partners;
} pair_count;

static void count_near(void *user, int thread, const point_pair *hits, int32_t count) {
    const pair_count *counted = user;
    for (const point_pair *hit = hits; hit < hits + count; hit++)
        if (distance_between(counted->points, hit->a, hit->b) <= counted->squared_reach) {
#pragma omp atomic
            counted->partners[hit->a]++;
#pragma omp atomic
            counted->partners[hit->b]++;
        }
}

/* Counts each point's partners within a reach. They lie in every tile, where a tree's edges lie in few. */
static mixkde_status count_near_pairs(job_state *job, memory_pool *pool, const point_set *points, bool fine,
                                      double *answers) {
    SCOPED_LAYOUT(layout);
    const int32_t n = points->n;
    pair_count counted = {points, INFINITY, NULL};
    row_tour tour;
    double *reach;
    block_pair *pairs;
    int32_t count = 0;
    counted.partners = answers;
    TRY(start_tour(pool, n, &tour));
    ALLOC_ZEROED(pool, reach, n);
    for (int32_t row = 0; row < n; row++) {
        tour.row[row] = row;
        tour.level[row] = 0;
        if (row > 0 && row < 200)
            counted.squared_reach = fmin(counted.squared_reach, distance_between(points, row - 1, row));
    }
    TRY(lay_out(job, &(sift_input){job->forced, *points, {*points, NULL}}, &tour, 0, fine, &layout));
    const code_block *blocks = layout.coded.blocks;
    ALLOC(pool, pairs, (int64_t)layout.coded.block_count * layout.coded.block_count);
    for (int32_t a = 0; a < layout.coded.block_count; a++)
        for (int32_t b = a; b < layout.coded.block_count; b++)
            pairs[count++] = (block_pair){a, b, sqrt(counted.squared_reach), blocks[a].error + blocks[b].error};
    return job->forced->sieve(&job->run, &layout.coded, layout.resident,
                              &(sieve_request){reach, pairs, count, count_near, &counted, .disproved = &(bool){false}});
}

mixkde_status near_pairs_of(job_state *job, memory_pool *pool, const point_set *points, double *answers) {
    return count_near_pairs(job, pool, points, false, answers);
}

mixkde_status fine_near_pairs_of(job_state *job, memory_pool *pool, const point_set *points, double *answers) {
    return count_near_pairs(job, pool, points, true, answers);
}

mixkde_status neighbours_of(job_state *job, memory_pool *pool, const point_set *points, double *answers) {
    neighbour_table table;
    TRY(find_neighbours(job, pool, points, ANSWERS_PER_POINT, &table));
    for (int64_t i = 0; i < (int64_t)points->n * ANSWERS_PER_POINT; i++)
        answers[i] = table.row[i];
    return MIXKDE_OK;
}

mixkde_status attachments_of(job_state *job, memory_pool *pool, const point_set *points, double *answers) {
    int32_t *labels;
    ALLOC(pool, labels, points->n);
    for (int32_t row = 0; row < points->n; row++)
        labels[row] = row % 4 ? row : 0;
    TRY(attach_to_nearest(job, points, labels));
    for (int32_t row = 0; row < points->n; row++)
        answers[row] = labels[row];
    return MIXKDE_OK;
}

mixkde_status distances_of(job_state *job, memory_pool *pool, const point_set *points, double *answers) {
    return run_distance_rows(job, points, points->x, ANSWERS_PER_POINT, answers);
}

/* The points' own values serve as the axes. */
static principal_axes some_axes(const point_set *points) {
    return (principal_axes){points->d, ANSWERS_PER_POINT - 1, (double *)points->x, (double *)point_at(points, 1), 0.3};
}

mixkde_status projection_of(job_state *job, memory_pool *pool, const point_set *points, double *answers) {
    const principal_axes axes = some_axes(points);
    return project_points(job, &axes, points, answers);
}

/* One table serves three passes: a third of it standardized, all of it at length 1, and every third row backwards. */
mixkde_status kept_floats_of(job_state *job, memory_pool *pool, const point_set *points, double *answers) {
    const int32_t n = points->n, d = points->d, third = n / 3;
    const principal_axes axes = some_axes(points);
    float *values;
    row_length *lengths;
    column_moments *moments;
    int32_t *rows;
    ALLOC(pool, values, (int64_t)n * (d + 1));
    ALLOC(pool, lengths, n);
    ALLOC(pool, moments, d);
    ALLOC(pool, rows, third);
    for (int64_t i = 0; i < (int64_t)n * d; i++)
        values[i + i / d] = (float)points->x[i];
    for (int32_t row = 0; row < n; row++) {
        values[(int64_t)row * (d + 1) + d] = NAN;
        lengths[row] = (row_length){3 + row % 5, 0.7};
    }
    for (int32_t k = 0; k < d; k++)
        moments[k] = (column_moments){2, -9, 8 + k % 3, 1.5};
    for (int32_t i = 0; i < third; i++)
        rows[i] = n - 1 - 3 * i;
    point_set table = points_in(&(mixkde_matrix){values, d + 1, MIXKDE_FLOAT32}, n, d),
              some = point_range(&table, third, third);
    SCOPED_KEPT(kept, job);
    keep_points(&kept, &table);
    some.view.moments = moments;
    TRY(project_points(job, &axes, &some, answers));
    table.view.lengths = lengths;
    TRY(run_distance_rows(job, &table, points->x, 2, answers + n));
    TRY(select_points(pool, &table, rows, third, &some));
    return project_points(job, &axes, &some, answers + 3 * (int64_t)n);
}

/* Both models, with every part switched on. Each gives its mean log likelihood and gradient, and the memberships. */
mixkde_status likelihood_of(job_state *job, memory_pool *pool, const point_set *points, double *answers) {
    enum { GROUPS = 2, BINS = 5 };
    const int64_t n = points->n;
    double *weights, *priors, *numbers;
    uint8_t *edges;
    ALLOC(pool, weights, n);
    ALLOC(pool, priors, n * GROUPS);
    ALLOC(pool, edges, 2 * n);
    for (int64_t row = 0; row < n; row++) {
        weights[row] = (double)(1 + row % 3) / (double)n;
        priors[2 * row + 1] = 1 - (priors[2 * row] = 0.1 + 0.1 * (double)(row % 7));
        edges[2 * row + 1] = 1 + (edges[2 * row] = (uint8_t)(row % BINS));
    }
    for (int32_t bins = 0; bins <= BINS; bins += BINS, answers += 2 * n) {
        const likelihood_rows rows = {points->n,           points->d,           GROUPS, points->x, weights, bins,
                                      bins ? edges : NULL, bins ? priors : NULL};
        const int32_t each = numbers_per_group(&rows), leading = leading_numbers(&rows);
        ALLOC(pool, numbers, (int64_t)GROUPS * each);
        for (int32_t i = 0; i < GROUPS * each; i++)
            numbers[i] = i % each < leading ? (bins ? 0.03 : 0.2) * (1 + i * 5 % 7) : i % each - leading - 2.5;
        likelihood_request request = {rows, numbers, WITH_POWER | WITH_HEAVY | WITH_SKEW | WITH_BENDS,
                                      .memberships = answers};
        TRY(run_likelihood(job, &request, &(double){0}));
        request.memberships = NULL;
        request.gradient = answers + 1;
        TRY(run_likelihood(job, &request, answers));
    }
    return MIXKDE_OK;
}

mixkde_status centres_of(job_state *job, memory_pool *pool, const point_set *points, double *answers) {
    int32_t *labels;
    ALLOC(pool, labels, points->n);
    return kmeans(job, points, (kmeans_request){.groups = 5, .restarts = 2}, labels, answers, NULL);
}

/* One round of EM from arbitrary groups, and then the memberships. */
mixkde_status mixture_of(job_state *job, memory_pool *pool, const point_set *points, double *answers) {
    t_mixture mixture;
    int32_t *labels;
    ALLOC(pool, labels, points->n);
    for (int32_t row = 0; row < points->n; row++)
        labels[row] = 1 + (point_at(points, row)[0] > 0) + 2 * (point_at(points, row)[1] > 0);
    TRY(start_mixture(pool, FULL_SCATTER, ANSWERS_PER_POINT, points->d, &mixture));
    set_freedom(&mixture, 4);
    TRY(mixture_of_groups(points, labels, &mixture));
    mixture_request request = request_for(&mixture, points);
    ALLOC(pool, request.moments, mixture.groups);
    TRY(run_mixture_step(job, &request, NULL));
    maximise(&mixture, request.moments);
    request.memberships = answers;
    return run_mixture_step(job, &request, NULL);
}

static void fill_places(double *t) {
    for (int i = 0; i < PLACES; i++)
        t[i] = 7.0 * i / PLACES - 3.5;
}

static mixkde_status estimate_to(job_state *job, memory_pool *pool, const point_set *points, double tolerance,
                                 double *answers) {
    value_sample sample;
    double t[PLACES];
    fill_places(t);
    TRY(sample_from_column(job, pool, points->x, (int64_t)points->n * points->d, 1, "y", &sample));
    job->options.tolerance = tolerance;
    return estimate_density(job, pool, &sample, 0.1, t, PLACES, answers);
}

mixkde_status density_of(job_state *job, memory_pool *pool, const point_set *points, double *answers) {
    return estimate_to(job, pool, points, job->forced == &reference_backend ? 0 : 1e-9, answers);
}

mixkde_status direct_density_of(job_state *job, memory_pool *pool, const point_set *points, double *answers) {
    return estimate_to(job, pool, points, 0, answers);
}

/* Bands would not show moments that are missing, since they fall back on the counts. */
mixkde_status resamples_of(job_state *job, memory_pool *pool, const point_set *points, double *answers) {
    enum { CELL_NODES = 20 };
    static const uint64_t keys[] = {11, 22, 33, 44, 55};
    _Static_assert(COUNT_OF(keys) * CELL_MOMENTS <= ANSWERS_PER_POINT * CELL_NODES, "the answers have room");
    const int64_t count = points->n / CELL_NODES;
    double *at;
    node_cell *cells;
    ALLOC(pool, at, points->n);
    ALLOC(pool, cells, count);
    for (int32_t i = 0; i < points->n; i++)
        at[i] = sqrt(i);
    for (int64_t c = 0; c < count; c++)
        cells[c] = (node_cell){c * CELL_NODES, c * CELL_NODES + 1 + c % CELL_NODES};
    return run_resample_moments(
        job, &(resample_request){{points->n, at, NULL, NULL}, cells, count, keys, COUNT_OF(keys)}, answers);
}

mixkde_status bands_of(job_state *job, memory_pool *pool, const point_set *points, double *answers) {
    value_sample sample;
    double t[PLACES], density[PLACES];
    fill_places(t);
    job->options.bands = 0.8;
    job->options.resamples = 20;
    TRY(sample_from_column(job, pool, points->x, (int64_t)points->n * points->d, 1, "y", &sample));
    TRY(estimate_density(job, pool, &sample, 0.3, t, PLACES, density));
    return estimate_bands(job, pool, &(band_request){.sample = &sample, .bandwidth = 0.3},
                          &(density_curve){.count = PLACES, .t = t, .density = density}, answers);
}

mixkde_status bandwidth_of(job_state *job, memory_pool *pool, const point_set *points, double *answers) {
    value_sample sample;
    mixkde_choice choice;
    TRY(sample_from_column(job, pool, points->x, (int64_t)points->n * points->d, 1, "y", &sample));
    TRY(choose_bandwidth(job, pool, &sample, NULL, &choice));
    answers[0] = choice.bandwidth;
    return MIXKDE_OK;
}
