#include "host/cluster/student/em.h"

#include "host/cluster/kmeans/lloyd.h"
#include "host/geometry/labels.h"

static const int FREEDOMS[] = {2, 4, 10, 40};

typedef struct em_work {
    job_state *job;
    const point_set *points;
    t_mixture trial, *best;
    t_moments *moments;
    int32_t *labels;
    int64_t *sizes;
} em_work;

static mixkde_status start_work(job_state *job, memory_pool *pool, const point_set *points, t_mixture *best,
                                em_work *work) {
    *work = (em_work){.job = job, .points = points, .best = best};
    TRY(start_mixture(pool, best->kind, best->groups, best->d, &work->trial));
    ALLOC(pool, work->moments, best->groups);
    ALLOC(pool, work->labels, points->n);
    ALLOC(pool, work->sizes, best->groups + 1);
    return MIXKDE_OK;
}

/* The gain in log likelihood per point that fitting these parameters would give by chance. */
static double chance_gain(const t_mixture *mixture, const point_set *points) {
    const double d = mixture->d, scatter = mixture->kind == DIAGONAL_SCATTER ? d : d * (d + 1) / 2;
    return (mixture->groups * (1 + d) + (mixture->kind == TIED_SCATTER ? 1 : mixture->groups) * scatter) /
           (2.0 * points->n);
}

/* Runs the trial on, and keeps it if it is the likeliest yet. One that leaves a group empty is the last resort. */
static mixkde_status try_fit(em_work *work, int rounds, double settled) {
    job_state *job = work->job;
    t_mixture *trial = &work->trial;
    mixture_request request = request_for(trial, work->points);
    request.moments = work->moments;
    request.likeliest = work->labels;
    trial->log_likelihood = -INFINITY;
    for (int round = 0;; round++) {
        const double earlier = trial->log_likelihood;
        mixture_totals totals;
        TRY(run_advance(&job->run, 0));
        TRY(run_mixture_step(job, &request, &totals));
        trial->log_likelihood = trial->log_scale + totals.log_density / request.n;
        if (round == rounds || fabs(trial->log_likelihood - earlier) < settled)
            break;
        maximise(trial, work->moments);
    }
    count_groups(work->labels, request.n, trial->groups, work->sizes);
    for (int32_t g = 1; g <= trial->groups; g++)
        trial->log_likelihood -= work->sizes[g] ? 0 : 1e6;
    if (trial->log_likelihood > work->best->log_likelihood)
        copy_mixture(trial, work->best);
    return MIXKDE_OK;
}

/* Steps to lighter tails while that pays, or else to heavier ones. */
static mixkde_status try_tails(em_work *work, int rounds, double settled) {
    int place = 0;
    while (FREEDOMS[place] < work->best->freedom - 1)
        place++;
    for (int step = 1, first = place; step >= -1 && place == first; step -= 2)
        for (; place + step >= 0 && place + step < COUNT_OF(FREEDOMS); place += step) {
            copy_mixture(work->best, &work->trial);
            set_freedom(&work->trial, FREEDOMS[place + step]);
            TRY(try_fit(work, rounds, settled));
            if (work->best->freedom != work->trial.freedom)
                break;
        }
    return MIXKDE_OK;
}

/* Where a round is costly, the starts are tried on every few points. */
static mixkde_status try_starts(em_work *work, int32_t *const *starts, int32_t start_count) {
    const point_set *points = work->points;
    const t_mixture *trial = &work->trial;
    const int32_t step = trial->d > FEW_DIMENSIONS
                             ? GREATER(points->n / GREATER(TRIAL_ROWS, TRIAL_ROWS_PER_GROUP * trial->groups), 1)
                             : 1;
    em_work some = *work;
    some.points = &PLAIN_POINTS(points->x, points->n / step, points->d * step, points->magnitude);
    for (int32_t start = 0; start < start_count; start++) {
        for (int64_t point = 0; point < some.points->n; point++)
            work->labels[point] = starts[start][point * step];
        TRY(mixture_of_groups(some.points, work->labels, &some.trial));
        TRY(try_fit(&some, TRIAL_ROUNDS, MIXTURE_SETTLED));
    }
    return MIXKDE_OK;
}

mixkde_status fit_mixture(job_state *job, const point_set *points, int32_t *const *starts, int32_t start_count,
                          t_mixture *mixture, int32_t *labels) {
    SCOPED_POOL(pool);
    const double settled = fmax(MIXTURE_SETTLED, SETTLED_CHANCE * chance_gain(mixture, points));
    em_work work;
    SCOPED_KEPT(kept, job);
    keep_points(&kept, points);
    TRY(start_work(job, &pool, points, mixture, &work));
    TRY(try_starts(&work, starts, start_count));
    copy_mixture(mixture, &work.trial);
    mixture->log_likelihood = -INFINITY;
    TRY(try_fit(&work, SETTLING_ROUNDS, settled));
    TRY(try_tails(&work, TRIAL_ROUNDS, settled));
    mixture_request request = request_for(mixture, points);
    request.likeliest = labels;
    return run_mixture_step(job, &request, NULL);
}

mixkde_status finish_mixture(job_state *job, const point_set *points, t_mixture *mixture) {
    SCOPED_POOL(pool);
    const double converged = CONVERGED_CHANCE * chance_gain(mixture, points);
    em_work work;
    SCOPED_KEPT(kept, job);
    keep_points(&kept, points);
    TRY(start_work(job, &pool, points, mixture, &work));
    copy_mixture(mixture, &work.trial);
    mixture->log_likelihood = -INFINITY;
    TRY(try_fit(&work, 0, 0)); /* on these points, for the next to beat */
    TRY(try_fit(&work, FINAL_ROUNDS, converged));
    return try_tails(&work, SETTLING_ROUNDS, converged);
}

mixkde_status start_from_ranks(job_state *job, memory_pool *pool, const point_set *points, int32_t groups,
                               int32_t count, int32_t **starts) {
    SCOPED_POOL(scratch);
    const int32_t n = points->n, d = LESSER(points->d, MIXTURE_DIMENSIONS);
    double *ranks, *column;
    int32_t *order;
    ALLOC(&scratch, ranks, (int64_t)n * d);
    ALLOC(&scratch, column, n);
    ALLOC(&scratch, order, n);
    for (int32_t a = 0; a < d; a++) {
        for (int32_t row = 0; row < n; row++) {
            column[row] = point_at(points, row)[a];
            order[row] = row;
        }
        TRY(job->cpu->sort(&job->run, column, order, n));
        for (int32_t i = 0, first = 0; i < n; i++) {
            first = column[i] == column[first] ? first : i;
            ranks[(int64_t)order[i] * d + a] = first;
        }
    }
    for (int32_t start = 0; start < count; start++) {
        ALLOC(pool, starts[start], n);
        TRY(kmeans(job, &PLAIN_POINTS(ranks, n, d, n),
                   (kmeans_request){.groups = groups, .restarts = 1, .stream = 1 + (uint64_t)start}, starts[start],
                   NULL, NULL));
    }
    return MIXKDE_OK;
}
