#include "host/cluster/auto/adopt.h"

#include "host/cluster/auto/stability.h"
#include "host/cluster/kmeans/lloyd.h"
#include "host/cluster/matching.h"
#include "host/cluster/nearest_row.h"
#include "host/cluster/reach.h"
#include "host/cluster/student/method.h"
#include "host/geometry/centres.h"
#include "host/geometry/labels.h"

bool tree_is_cheap(const point_set *points) {
    const double n = points->n;
    return points->d <= FEW_DIMENSIONS ? n <= CHEAP_TREE_ROWS : n * n * points->d <= CHEAP_TREE_WORK;
}

static mixkde_status adopt_centres(job_state *job, memory_pool *pool, const ordered_points *all,
                                   const working_sample *sample, const int32_t *labels, point_clustering *clustering) {
    SCOPED_POOL(scratch);
    const int32_t groups = clustering->groups;
    working_sample grown;
    point_set points;
    double *centres;
    int32_t *start;
    ALLOC(pool, centres, (int64_t)groups * all->points.d);
    clustering->classifier.state = centres;
    TRY(gather_points(&scratch, &all->points, sample->rows, sample->points.n, &points));
    TRY(kmeans(job, &points, (kmeans_request){.groups = groups, .start = labels}, clustering->labels, centres, NULL));
    if (all->points.n > sample_size(groups)) {
        TRY(draw_rows(job, &scratch, all, grown_sample_size(all->points.n, groups), &grown));
        TRY(select_points(&scratch, &all->points, grown.rows, grown.points.n, &points));
        ALLOC(&scratch, start, points.n);
        TRY(label_by_centres(job, &points, centres, groups, start));
        TRY(kmeans(job, &points, (kmeans_request){.groups = groups, .start = start}, clustering->labels, centres,
                   NULL));
    }
    return label_by_centres(job, &all->points, centres, groups, clustering->labels);
}

/* Runs the method again on more points, and takes that if it finds the same groups, which keep their numbers. */
static mixkde_status grow_graph(job_state *job, memory_pool *pool, const ordered_points *all, candidate_kind kind,
                                int32_t groups, working_sample *sample, const int32_t **labels) {
    SCOPED_POOL(scratch);
    const int32_t n = sample->points.n;
    working_sample grown;
    candidate_set set = {.groups = groups};
    int32_t *found;
    bool alike = false;
    group_match match;
    TRY(take_sample_on(job, pool, all, grown_sample_size(all->points.n, groups), &sample->axes, &grown));
    TRY(propose(job, pool, &(sample_geometry){.pool = &scratch, .points = grown.points}, kind, &set));
    ALLOC(&scratch, found, n);
    TRY(find_nearest_held(job, &grown.points, &sample->points, found));
    for (int32_t point = 0; point < n; point++)
        found[point] = set.labels[kind][found[point] - 1];
    TRY(are_alike(*labels, found, n, groups, ALIKE_GROUPS, &alike));
    if (!alike)
        return MIXKDE_OK;
    for (int32_t point = 0; point < n; point++)
        found[point]--;
    TRY(match_groups(job, &scratch, *labels, found, n, groups, &match));
    for (int32_t point = 0; point < grown.points.n; point++)
        set.labels[kind][point] = match.group_of_truth[set.labels[kind][point] - 1];
    *sample = grown;
    *labels = set.labels[kind];
    return MIXKDE_OK;
}

static mixkde_status unassign_far_points(const job_state *job, const point_set *points, const working_sample *sample,
                                         const int32_t *sample_labels, int32_t groups, int32_t *labels) {
    SCOPED_POOL(pool);
    const int64_t d = points->d, n = sample->points.n;
    double *means, *squared, *reach;
    int64_t *sizes;
    ALLOC_ZEROED(&pool, means, (groups + 1) * d);
    ALLOC(&pool, sizes, groups + 1);
    ALLOC(&pool, squared, n);
    ALLOC(&pool, reach, groups);
    count_groups(sample_labels, n, groups, sizes);
    for (int64_t i = 0; i < n; i++)
        for (int64_t k = 0; k < d; k++)
            means[sample_labels[i] * d + k] +=
                coordinate_of(points, sample->rows[i], (int32_t)k) / (double)sizes[sample_labels[i]];
    for (int64_t i = 0; i < n; i++)
        squared[i] = distance_to(points, sample->rows[i], means + sample_labels[i] * d);
    TRY(find_reach(job, squared, sample_labels, sample->points.n, groups, reach));
#pragma omp parallel for num_threads(job->run.threads) if (points->n * d > THREADED_VALUES)
    for (int32_t row = 0; row < points->n; row++)
        if (distance_to(points, row, means + labels[row] * d) > reach[labels[row] - 1])
            labels[row] = 0;
    return MIXKDE_OK;
}

static mixkde_status adopt_graph(job_state *job, const ordered_points *all, working_sample sample,
                                 const int32_t *labels, candidate_kind kind, point_clustering *clustering) {
    SCOPED_POOL(pool);
    const int32_t groups = clustering->groups;
    if (all->points.n > sample_size(groups) && sample.points.d <= FEW_DIMENSIONS)
        TRY(grow_graph(job, &pool, all, kind, groups, &sample, &labels));
    TRY(job_stage(job, "labelling the rows"));
    TRY(extend_labels(job, all, &sample, labels, groups, clustering->labels));
    return unassign_far_points(job, &all->points, &sample, labels, groups, clustering->labels);
}

mixkde_status adopt_candidate(job_state *job, memory_pool *pool, const ordered_points *all,
                              const working_sample *sample, const candidate_set *set, candidate_kind kind,
                              point_clustering *clustering) {
    clustering->method = CANDIDATES[kind].method;
    clustering->is_cut = false;
    clustering->classifier.state = NULL;
    TRY(job_stage(job, "fitting the chosen method"));
    if (is_mixture(kind))
        return adopt_mixture(job, pool, all, sample, &set->mixtures[kind], clustering);
    return kind == BY_KMEANS ? adopt_centres(job, pool, all, sample, set->labels[kind], clustering)
                             : adopt_graph(job, all, *sample, set->labels[kind], kind, clustering);
}
