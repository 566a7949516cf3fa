#include "host/cluster/kmeans/lloyd.h"

#include "host/base/random.h"
#include "host/devices/passes.h"

#include <string.h>

enum { PARTS = 16 };

typedef struct kmeans_state {
    const job_state *job;
    const point_set *points;
    const int32_t *order;
    int32_t k, trials;
    double settled;
    double *centres, *candidates, *sums, *moved; /* sums are of gaps to the first point, so that offsets cancel */
    double *origin, *room;                       /* that point, and room for another */
    int64_t *sizes;
    int32_t *label, *rows, *nearest;
    double *upper, *lower; /* on the distances to the own centre and to any other */
    double *first, *second, *trial_squared;
} kmeans_state;

static size_t point_bytes(const point_set *points) {
    return (size_t)points->d * sizeof(double);
}

static int32_t part_start(const point_set *points, int64_t part) {
    return (int32_t)(points->n * part / PARTS);
}

/* Sums min(a, b) by fixed parts. */
static double sum_lesser(const kmeans_state *state, const double *a, const double *b, double *parts) {
    double total = 0;
#pragma omp parallel for num_threads(state->job->run.threads) if (state->points->n > THREADED_GATHERS)
    for (int part = 0; part < PARTS; part++) {
        double sum = 0;
        for (int32_t row = part_start(state->points, part), end = part_start(state->points, part + 1); row < end; row++)
            sum += LESSER(a[row], b[row]);
        parts[part] = sum;
    }
    for (int part = 0; part < PARTS; part++)
        total += parts[part];
    return total;
}

static int32_t row_in_order(const kmeans_state *state, int64_t position) {
    return state->order ? state->order[position] : (int32_t)position;
}

/* Draws a point with a probability in proportion to `squared`, whose sums by parts of the order are `parts`. */
static int32_t draw_row(const kmeans_state *state, const double *squared, const double *parts, double place) {
    int part = 0;
    for (; part < PARTS - 1 && place >= parts[part]; part++)
        place -= parts[part];
    int32_t position = part_start(state->points, part);
    for (; position < state->points->n - 1 && place >= squared[position]; position++)
        place -= squared[position];
    return row_in_order(state, position);
}

static const double *put_in_order(const kmeans_state *state, const double *values) {
    if (!state->order)
        return values;
#pragma omp parallel for num_threads(state->job->run.threads) if (state->points->n > THREADED_GATHERS)
    for (int32_t position = 0; position < state->points->n; position++)
        state->lower[position] = values[state->order[position]];
    return state->lower;
}

static mixkde_status seed_centres(const kmeans_state *state, random_stream *stream) {
    const point_set *points = state->points;
    const int64_t n = points->n, d = points->d;
    double *squared = state->upper, parts[PARTS];
    copy_point(points, row_in_order(state, random_below(stream, n)), state->centres);
    TRY(run_distance_rows(state->job, points, state->centres, 1, squared));
    for (int64_t c = 1; c < state->k; c++) {
        const double *ordered = put_in_order(state, squared), total = sum_lesser(state, ordered, ordered, parts);
        for (int64_t trial = 0; trial < state->trials; trial++)
            copy_point(points, draw_row(state, ordered, parts, random_uniform(stream) * total),
                       state->candidates + trial * d);
        TRY(run_distance_rows(state->job, points, state->candidates, state->trials, state->trial_squared));
        int64_t best = 0;
        double least = INFINITY;
        for (int64_t trial = 0; trial < state->trials; trial++) {
            const double left = sum_lesser(state, squared, state->trial_squared + trial * n, parts);
            best = left < least ? trial : best;
            least = LESSER(least, left);
        }
        memcpy(state->centres + c * d, state->candidates + best * d, point_bytes(points));
        for (int64_t row = 0; row < n; row++)
            squared[row] = LESSER(squared[row], state->trial_squared[best * n + row]);
    }
    return MIXKDE_OK;
}

static void tally(const kmeans_state *state, int32_t row, int32_t centre, int sign) {
    const int32_t d = state->points->d;
    const double *x = read_point(state->points, row, state->room), *origin = state->origin;
    double *sum = state->sums + (int64_t)centre * d;
    state->sizes[centre] += sign;
#pragma omp simd
    for (int32_t k = 0; k < d; k++)
        sum[k] += sign * (x[k] - origin[k]);
}

static void relabel(const kmeans_state *state, int32_t row, int32_t centre) {
    if (state->label[row] >= 0)
        tally(state, row, state->label[row], -1);
    tally(state, row, centre, 1);
    state->label[row] = centre;
}

/* Measures the listed rows afresh. */
static mixkde_status assign(const kmeans_state *state, int32_t count) {
    const centre_request request = {state->centres, state->k,     state->rows,  count,
                                    state->nearest, state->first, state->second};
    if (count)
        TRY(run_nearest_centres(state->job, state->points, &request));
#pragma omp parallel for num_threads(state->job->run.threads) if (count > THREADED_GATHERS)
    for (int32_t i = 0; i < count; i++) {
        state->upper[state->rows[i]] = sqrt(state->first[i]);
        state->lower[state->rows[i]] = sqrt(state->second[i]);
    }
    for (int32_t i = 0; i < count; i++)
        if (state->label[state->rows[i]] != state->nearest[i])
            relabel(state, state->rows[i], state->nearest[i]);
    return MIXKDE_OK;
}

static mixkde_status assign_all(const kmeans_state *state) {
    for (int32_t row = 0; row < state->points->n; row++)
        state->rows[row] = row;
    return assign(state, state->points->n);
}

/* An empty group takes the row that is farthest from its centre. */
static void fill_empty_groups(const kmeans_state *state) {
    for (int32_t c = 0; c < state->k; c++) {
        int32_t farthest = -1;
        for (int32_t row = 0; state->sizes[c] == 0 && row < state->points->n; row++)
            if (state->sizes[state->label[row]] > 1 && state->upper[row] > (farthest < 0 ? 0 : state->upper[farthest]))
                farthest = row;
        if (farthest >= 0) {
            relabel(state, farthest, c);
            state->lower[farthest] = 0;
        }
    }
}

static double move_centres(const kmeans_state *state) {
    const int64_t d = state->points->d;
    double total = 0;
    for (int64_t c = 0; c < state->k; c++) {
        double squared = 0;
        for (int64_t k = 0; state->sizes[c] && k < d; k++) {
            const double mean = state->origin[k] + state->sums[c * d + k] / (double)state->sizes[c],
                         move = mean - state->centres[c * d + k];
            squared += move * move;
            state->centres[c * d + k] = mean;
        }
        state->moved[c] = sqrt(squared);
        total += squared;
    }
    return total;
}

static int32_t list_doubtful_rows(const kmeans_state *state) {
    double most = 0;
    int32_t count = 0;
    for (int32_t c = 0; c < state->k; c++)
        most = GREATER(most, state->moved[c]);
    for (int32_t row = 0; row < state->points->n; row++) {
        state->upper[row] += state->moved[state->label[row]];
        state->lower[row] -= most;
        state->rows[count] = row;
        count += state->upper[row] >= state->lower[row];
    }
    return count;
}

/* From the means of `start`, where its 0 leaves a point out, or else from drawn centres. */
static mixkde_status one_start(const kmeans_state *state, random_stream *stream, const int32_t *start, double done,
                               double *distortion) {
    memset(state->label, -1, (size_t)state->points->n * sizeof *state->label);
    memset(state->sizes, 0, (size_t)state->k * sizeof *state->sizes);
    memset(state->sums, 0, (size_t)state->k * point_bytes(state->points));
    for (int32_t row = 0; start && row < state->points->n; row++)
        if (start[row])
            relabel(state, row, start[row] - 1);
    if (start)
        move_centres(state);
    else
        TRY(seed_centres(state, stream));
    TRY(assign_all(state));
    for (int round = 0; round < KMEANS_ROUNDS; round++) {
        TRY(run_advance(&state->job->run, done));
        fill_empty_groups(state);
        if (move_centres(state) <= state->settled)
            break;
        TRY(assign(state, list_doubtful_rows(state)));
    }
    TRY(assign_all(state));
    fill_empty_groups(state);
    double parts[PARTS];
    *distortion = sum_lesser(state, state->first, state->first, parts);
    return MIXKDE_OK;
}

/* The mean variance of a covariate, from the median squared distance of sampled pairs, which outliers cannot swell. */
static double typical_variance(const kmeans_state *state) {
    const point_set *points = state->points;
    double squared[63];
    for (int64_t i = 0; i < COUNT_OF(squared); i++)
        squared[i] = distance_between(points, row_in_order(state, i * points->n / 64),
                                      row_in_order(state, (i * 27 + 13) % 64 * points->n / 64));
    return median_in_place(squared, COUNT_OF(squared)) / (2 * points->d);
}

static mixkde_status allocate(memory_pool *pool, kmeans_state *state) {
    const int64_t n = state->points->n, d = state->points->d;
    double **by_row[] = {&state->upper, &state->lower, &state->first, &state->second};
    for (int i = 0; i < COUNT_OF(by_row); i++)
        ALLOC(pool, *by_row[i], n);
    ALLOC(pool, state->label, n);
    ALLOC(pool, state->rows, n);
    ALLOC(pool, state->nearest, n);
    ALLOC(pool, state->trial_squared, n * state->trials);
    ALLOC_ZEROED(pool, state->centres, state->k * d);
    ALLOC(pool, state->sums, state->k * d);
    ALLOC(pool, state->candidates, state->trials * d);
    ALLOC(pool, state->moved, state->k);
    ALLOC(pool, state->sizes, state->k);
    ALLOC(pool, state->origin, d);
    ALLOC(pool, state->room, d);
    copy_point(state->points, 0, state->origin);
    return MIXKDE_OK;
}

mixkde_status kmeans(job_state *job, const point_set *points, kmeans_request request, int32_t *labels, double *centres,
                     double *distortion) {
    SCOPED_POOL(pool);
    SCOPED_KEPT(kept, job);
    keep_points(&kept, points);
    kmeans_state state = {.job = job,
                          .points = points,
                          .k = request.groups,
                          .trials = 2 + (int32_t)log(request.groups),
                          .order = request.order};
    state.settled = KMEANS_SETTLED * typical_variance(&state);
    TRY(allocate(&pool, &state));
    double least = INFINITY;
    for (int32_t restart = 0; restart < request.restarts + (request.start != NULL); restart++) {
        random_stream stream = random_start(job->options.seed, USE_KMEANS, mix_key(request.stream, (uint64_t)restart));
        double found = 0;
        TRY(one_start(&state, &stream, restart == request.restarts ? request.start : NULL,
                      (double)restart / GREATER(request.restarts, 1), &found));
        if (restart > 0 && found >= least)
            continue;
        least = found;
        for (int32_t row = 0; row < points->n; row++)
            labels[row] = state.label[row] + 1;
        if (centres)
            memcpy(centres, state.centres, (size_t)state.k * point_bytes(points));
    }
    if (distortion)
        *distortion = least;
    return MIXKDE_OK;
}
