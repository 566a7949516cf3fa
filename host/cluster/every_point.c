#include "host/cluster/every_point.h"

#include "host/base/machine.h"
#include "host/cluster/sample.h"
#include "host/geometry/row_order.h"
#include "host/geometry/search.h"

static void label_each_distinct_point(const ordered_points *all, int32_t *labels) {
    for (int32_t i = 0, label = 0; i < all->points.n; i++) {
        label += i == 0 || !same_point(&all->points, all->order[i - 1], all->order[i]);
        labels[all->order[i]] = label;
    }
}

mixkde_status label_every_point(job_state *job, const covariate_set *set, point_labeller *label,
                                point_clustering *clustering) {
    SCOPED_POOL(pool);
    const int32_t groups = clustering->groups;
    ordered_points all = {.points = set->points};
    covariate_set spread = *set;
    working_sample sample;
    int32_t *labels, distinct = 0;
    TRY(sort_rows(job, &pool, &set->points, &all.order));
    TRY(count_distinct(&all.points, groups + 1, &distinct));
    if (distinct == groups) {
        label_each_distinct_point(&all, clustering->labels);
        return MIXKDE_OK;
    }
    TRY(require_memory(job, 8.0 * all.points.n * all.points.d, "a sorted copy of the covariates"));
    TRY(take_sample_on(job, &pool, &all, all.points.n, NULL, &sample));
    spread.points = sample.points;
    ALLOC(&pool, labels, sample.points.n);
    for (int32_t point = 0; point < sample.points.n; point++)
        labels[point] = groups == 1 ? 1 : point + 1;
    if (groups > 1 && groups < sample.points.n)
        TRY(label(job, &spread, groups, labels));
    TRY(attach_to_nearest(job, &sample.points, labels));
    return extend_labels(job, &all, &sample, labels, groups, clustering->labels);
}
