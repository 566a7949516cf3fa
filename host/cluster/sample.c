#include "host/cluster/sample.h"

#include "host/base/random.h"
#include "host/cluster/nearest_row.h"
#include "host/devices/choice.h"
#include "host/geometry/covariates.h"
#include "host/geometry/row_order.h"
#include "host/geometry/ties.h"

#include <string.h>

mixkde_status draw_rows(const job_state *job, memory_pool *pool, const ordered_points *all, int64_t count,
                        working_sample *sample) {
    random_stream stream = random_start(job->options.seed, USE_SUBSAMPLE, 0);
    const int32_t rare = count < all->points.n ? all->rare_count : 0;
    int32_t *rows, n = (int32_t)LESSER(count, all->points.n);
    ALLOC(pool, rows, (int64_t)n + rare);
    random_rows(&stream, all->points.n, n, rows);
    for (int32_t i = 0; i < n; i++)
        rows[i] = all->order[rows[i]];
    TRY(thin_repeats(job, &all->points, rows, &n));
    for (int32_t i = 0, drawn = n; i < rare; i++) {
        bool has = false;
        for (int32_t each = 0; each < drawn; each++)
            has |= rows[each] == all->rare[i];
        rows[n] = all->rare[i];
        n += !has;
    }
    *sample = (working_sample){.points.n = n, .rows = rows};
    return MIXKDE_OK;
}

static mixkde_status spread(const job_state *job, point_set *points, double *tie_share) {
    TRY(spread_ties(job, (double *)points->x, points->n, points->d, tie_share));
    points->magnitude = magnitude_of(job, points->x, (int64_t)points->n * points->d);
    return MIXKDE_OK;
}

/* Ties in very many coordinates blur on the axes, and only equal points stay tied there. */
static bool spreads_first(const point_set *points) {
    return points->d <= MOST_AXES;
}

static mixkde_status gather(const job_state *job, memory_pool *pool, const ordered_points *all,
                            working_sample *sample) {
    TRY(gather_points(pool, &all->points, sample->rows, sample->points.n, &sample->points));
    return spreads_first(&all->points) ? spread(job, &sample->points, &sample->tie_share) : MIXKDE_OK;
}

static mixkde_status project(const job_state *job, memory_pool *pool, const principal_axes *axes, point_set *points) {
    double *x;
    ALLOC(pool, x, (int64_t)points->n * axes->count);
    TRY(project_points(job, axes, points, x));
    *points = PLAIN_POINTS(x, points->n, axes->count, magnitude_of(job, x, (int64_t)points->n * axes->count));
    return MIXKDE_OK;
}

static mixkde_status move_to_axes(const job_state *job, memory_pool *pool, working_sample *sample) {
    const point_set gathered = sample->points;
    TRY(project(job, pool, &sample->axes, &sample->points));
    pool_drop(pool, gathered.x);
    return spreads_first(&gathered) ? MIXKDE_OK : spread(job, &sample->points, &sample->tie_share);
}

mixkde_status take_sample(const job_state *job, memory_pool *pool, const ordered_points *all, int64_t count,
                          int32_t least_axes, working_sample *sample) {
    const int32_t d = all->points.d;
    TRY(draw_rows(job, pool, all, count, sample));
    TRY(gather(job, pool, all, sample));
    TRY(find_axes(job, pool, &sample->points,
                  d <= MIXTURE_DIMENSIONS ? d : LESSER(least_axes, LESSER(d - 1, MOST_AXES)), MOST_AXES,
                  &sample->axes));
    return move_to_axes(job, pool, sample);
}

mixkde_status take_sample_on(const job_state *job, memory_pool *pool, const ordered_points *all, int64_t count,
                             const principal_axes *axes, working_sample *sample) {
    TRY(draw_rows(job, pool, all, count, sample));
    if (axes && !spreads_first(&all->points)) /* only their projection is needed */
        TRY(select_points(pool, &all->points, sample->rows, sample->points.n, &sample->points));
    else
        TRY(gather(job, pool, all, sample));
    if (!axes)
        return MIXKDE_OK;
    sample->axes = *axes;
    return move_to_axes(job, pool, sample);
}

/* Lists in `held` a row of each point that has a label, and returns how many rows have none. */
static int32_t share_among_copies(const ordered_points *all, int32_t *votes, int32_t *labels, int32_t *held,
                                  int32_t *held_count) {
    int32_t unlabelled = 0;
    for (int32_t first = 0, end, n = all->points.n; first < n; first = end) {
        int32_t commonest = 0;
        end = end_of_copies(&all->points, all->order, n, first);
        for (int32_t i = first; i < end; i++) {
            const int32_t label = labels[all->order[i]];
            votes[label] += label > 0;
            commonest = votes[label] > votes[commonest] ? label : commonest;
        }
        for (int32_t i = first; i < end; i++) {
            votes[labels[all->order[i]]] = 0;
            labels[all->order[i]] = commonest;
        }
        if (commonest)
            held[(*held_count)++] = all->order[first];
        else
            unlabelled += end - first;
    }
    return unlabelled;
}

static mixkde_status label_batch(job_state *job, const working_sample *sample, const point_set *held,
                                 const int32_t *held_rows, point_set batch, int64_t first, int32_t *labels) {
    SCOPED_POOL(pool);
    int32_t *nearest;
    ALLOC(&pool, nearest, batch.n);
    if (sample->axes.count)
        TRY(project(job, &pool, &sample->axes, &batch));
    TRY(find_nearest_held(job, held, &batch, nearest));
    for (int32_t i = 0; i < batch.n; i++)
        labels[first + i] = labels[first + i] ? labels[first + i] : labels[held_rows[nearest[i] - 1]];
    return MIXKDE_OK;
}

mixkde_status extend_labels(job_state *job, const ordered_points *all, const working_sample *sample,
                            const int32_t *sample_labels, int32_t groups, int32_t *labels) {
    SCOPED_POOL(pool);
    const point_set *points = &all->points;
    int32_t *votes, *held_rows, count = 0;
    point_set held;
    ALLOC_ZEROED(&pool, votes, (int64_t)groups + 1);
    ALLOC(&pool, held_rows, sample->points.n);
    memset(labels, 0, (size_t)points->n * sizeof *labels);
    for (int32_t i = 0; i < sample->points.n; i++)
        labels[sample->rows[i]] = sample_labels[i];
    if (share_among_copies(all, votes, labels, held_rows, &count) == 0 || count == 0)
        return MIXKDE_OK;
    TRY(gather_points(&pool, points, held_rows, count, &held));
    if (sample->axes.count)
        TRY(project(job, &pool, &sample->axes, &held));
    for (int64_t first = 0, step = GREATER(GREATER(count, SAMPLE_ROWS), batch_rows(job, held.d, held.d));
         first < points->n; first += step) {
        const point_set batch = point_range(points, first, (int32_t)LESSER(step, points->n - first));
        TRY(job_progress(job, (double)first / points->n, 0));
        TRY(label_batch(job, sample, &held, held_rows, batch, first, labels));
    }
    return MIXKDE_OK;
}
