#include "host/cluster/cluster.h"

#include "host/cluster/auto/choose.h"
#include "host/cluster/sample.h"
#include "host/cluster/student/mixture.h"
#include "host/geometry/labels.h"
#include "host/geometry/row_order.h"
#include "host/geometry/search.h"
#include "host/geometry/sift/sift.h"

static mixkde_status review(job_state *job, const point_set *points, const point_clustering *clustering) {
    SCOPED_POOL(pool);
    int64_t *sizes;
    const int32_t groups = clustering->groups;
    ALLOC(&pool, sizes, (int64_t)groups + 1);
    count_groups(clustering->labels, points->n, groups, sizes);
    if (sizes[groups] == 0 && !METHODS[clustering->method]->may_leave_empty)
        return REFUSE(job, "{method=%s} found fewer than %d groups; ask for fewer, or try another method%s",
                      METHODS[clustering->method]->info.name, groups,
                      job_spelt(job, job->options.width > 0 ? " or a larger {width}" : "").text);
    if (clustering->is_cut &&
        clustering->lengths.shortest_cut - clustering->lengths.longest_kept <= 1e-12 * clustering->lengths.longest_kept)
        job_notify(job, WARNING("tied-cut", .option = "groups"),
                   "The cut falls among edges of equal length, so other groupings are as good; the order of the "
                   "rows settled it. Try another number of groups or another {method}.");
    if ((double)sizes[groups] < tiny_group(points->n, groups))
        job_notify(
            job, WARNING("tiny-group", .group = groups, .option = "method", FIGURES((double)sizes[groups])),
            "Group %d has only %lld row%s. %s", groups, (long long)sizes[groups], sizes[groups] == 1 ? "" : "s",
            job_spelt(job, job->options.method == MIXKDE_METHOD_SINGLE
                               ? "Single linkage often splits off outliers; try {method=auto} or {method=robust}."
                           : job->options.standardize
                               ? "It may be outliers; try fewer groups or another {method}."
                               : "It may be outliers; try fewer groups, another {method} or {standardize=on}.")
                .text);
    if (!clustering->is_cut && !METHODS[clustering->method]->may_leave_empty &&
        (double)sizes[0] > FEW_FAR_ROWS * points->n && sizes[0] > 2)
        job_notify(job,
                   NOTICE((double)sizes[0] > MOST_FAR_ROWS * points->n, "far-rows", .option = "attach",
                          FIGURES((double)sizes[0])),
                   "%lld rows lie far from every group, and count in no weight or density. If they are only the long "
                   "tail of a covariate, take its logarithm or give {attach=on}.",
                   (long long)sizes[0]);
    return MIXKDE_OK;
}

/* Puts it in the groups' final order. */
static mixkde_status review_stability(job_state *job, memory_pool *pool, int32_t n, point_clustering *clustering) {
    int64_t *sizes;
    const double *by_component = clustering->stability;
    const int32_t *component = clustering->classifier.component;
    char unstable[160] = "";
    double least = 1, moved = 0;
    int32_t count = 0;
    if (!by_component)
        return MIXKDE_OK;
    ALLOC(pool, clustering->stability, clustering->groups);
    ALLOC(pool, sizes, (int64_t)clustering->groups + 1);
    count_groups(clustering->labels, n, clustering->groups, sizes);
    for (int32_t g = 0; g < clustering->groups; g++) {
        clustering->stability[g] = by_component[component ? component[g] - 1 : g];
        least = fmin(least, clustering->stability[g]);
        moved += (1 - clustering->stability[g]) * (double)sizes[g + 1] / n;
        if (clustering->stability[g] < LEAST_STABILITY && ++count <= 8)
            append_message(unstable, sizeof unstable, ", ", "%d (%.2f)", g + 1, clustering->stability[g]);
    }
    const bool is_grave = least < DISSOLVED || moved > MOST_INSTABILITY;
    if (count)
        job_notify(job, NOTICE(is_grave, "unstable-groups", .option = "groups", FIGURES(count, least)),
                   "Some groups change when a third of the rows are left out. Their stability, "
                   "where 1 is no change: group %s%s.%s",
                   unstable, count > 8 ? ", and others" : "",
                   is_grave ? " They may be arbitrary; try another number of groups." : "");
    return MIXKDE_OK;
}

/* By the rule that new rows will meet. */
static mixkde_status attach(job_state *job, const point_set *points, point_clustering *clustering) {
    return clustering->classifier.state ? classify(job, &clustering->classifier, points, clustering->labels)
                                        : attach_to_nearest(job, points, clustering->labels);
}

/* The default's long passes measure all points to some centres, project them, and take some 60 steps of mixtures on a
 * sample. */
void expect_clustering(const job_state *job, int64_t n, int32_t d) {
    const int32_t groups = LESSER(GREATER(job->options.groups, 2), MOST_MIXTURE_GROUPS),
                  axes = LESSER(d, MIXTURE_DIMENSIONS);
    const double values = (double)n * d, sampled = (double)LESSER(n, sample_size(groups));
    const work_load loads[] = {{WORK_DISTANCES, .operations = values * LESSER(groups + SPARE_CENTRES, MOST_AXES)},
                               {WORK_PROJECTION, .operations = values * axes},
                               {WORK_MIXTURE, 60 * sampled * groups * (6 * axes + 8), .most_threads = MOST_PARTS}};
    for (int i = 0; job->options.method == MIXKDE_METHOD_AUTO && i < COUNT_OF(loads); i++)
        gpu_expect(job, cpu_seconds(job, loads[i]));
    if (d > job->cpu->tree_columns &&
        (job->options.tree || (job->options.method != MIXKDE_METHOD_AUTO && METHODS[job->options.method]->builds_tree)))
        gpu_expect(job, cpu_seconds(job, sieve_load((double)n, d)));
}

mixkde_status cluster_points(job_state *job, memory_pool *pool, const covariate_set *set,
                             point_clustering *clustering) {
    const point_set *points = &set->points;
    *clustering = (point_clustering){.groups = job->options.groups, .method = job->options.method};
    ALLOC(pool, clustering->labels, points->n);
    if (clustering->groups == MIXKDE_GROUPS_AUTO)
        TRY(choose_groups(job, pool, points, clustering));
    const cluster_method *method = METHODS[clustering->method];
    point_classifier *classifier = &clustering->classifier;
    TRY(require_distinct(job, points, clustering->groups));
    TRY(job_stage(job, "clustering"));
    TRY(method->fit(job, pool, set, clustering));
    *classifier = (point_classifier){.kind = METHODS[clustering->method]->classifier,
                                     .state = classifier->state,
                                     .d = points->d,
                                     .groups = clustering->groups,
                                     .assigns_all = job->options.attach};
    if (job->options.attach)
        TRY(attach(job, points, clustering));
    if (!clustering->is_cut || job->options.attach) { /* a cut comes ranked */
        ALLOC(pool, classifier->component, clustering->groups);
        TRY(rank_groups(clustering->labels, points->n, clustering->groups, clustering->groups, classifier->component));
    }
    TRY(review_stability(job, pool, points->n, clustering));
    return review(job, points, clustering);
}

mixkde_status need_sample(job_state *job, memory_pool *pool, const point_set *points, point_clustering *clustering) {
    working_sample *sample;
    if (clustering->sample)
        return MIXKDE_OK;
    ALLOC(pool, sample, 1);
    TRY(sort_rows(job, pool, points, &clustering->order));
    clustering->sample = sample;
    return take_sample(job, pool, &(ordered_points){.points = *points, .order = clustering->order},
                       sample_size(clustering->groups), clustering->groups, sample);
}
