#include "host/model/certainty.h"

#include "host/geometry/labels.h"

enum { LEAST_GROUP_ROWS = 100, MOST_GROUP_ROWS = 1000, SAMPLED_VALUES = 1 << 21 };

static const double DOUBTFUL_BELOW = 0.8;

typedef struct certainty_sums {
    double weight, probability, doubtful;
} certainty_sums;

static void add_row(const row_groups *grouping, int64_t row, double probability, certainty_sums *sums) {
    const double weight = grouping->weights ? grouping->weights[row] : 1;
    if (grouping->labels[row] < 1)
        return;
    certainty_sums *own = &sums[grouping->labels[row] - 1];
    own->weight += weight;
    own->probability += weight * probability;
    own->doubtful += probability < DOUBTFUL_BELOW ? weight : 0;
}

/* Takes each group's points at even steps, in the order that sorts them if the method had one. */
static mixkde_status add_sample(job_state *job, const covariate_set *set, const row_groups *grouping,
                                const point_clustering *clustering, certainty_sums *sums) {
    SCOPED_POOL(pool);
    const int64_t groups = grouping->groups, fitting = SAMPLED_VALUES / groups / GREATER(groups, set->points.d),
                  each = LESSER(GREATER(fitting, LEAST_GROUP_ROWS), MOST_GROUP_ROWS);
    int32_t *points, count = 0;
    int64_t *sizes, *due;
    double *memberships;
    point_set sample;
    ALLOC(&pool, points, groups * each);
    ALLOC(&pool, sizes, groups + 1);
    ALLOC_ZEROED(&pool, due, groups);
    count_groups(clustering->labels, set->points.n, grouping->groups, sizes);
    for (int32_t i = 0; i < set->points.n; i++) {
        const int32_t point = clustering->order && !set->weights ? clustering->order[i] : i,
                      g = clustering->labels[point] - 1;
        if (g >= 0 && (due[g] += each) >= sizes[g + 1]) {
            due[g] -= sizes[g + 1];
            points[count++] = point;
        }
    }
    ALLOC(&pool, memberships, count * groups);
    TRY(gather_points(&pool, &set->points, points, count, &sample));
    TRY(memberships_of(job, &clustering->classifier, &sample, NULL, memberships));
    for (int32_t i = 0; i < count; i++)
        add_row(grouping, row_of(set, points[i]), memberships[i * groups + clustering->labels[points[i]] - 1], sums);
    return MIXKDE_OK;
}

static void add_overlaps(const row_groups *grouping, certainty_sums *sums) {
    const overlap_fit *overlap = &grouping->overlap;
    for (const overlap_set *set = overlap->sets; set < overlap->sets + overlap->count; set++)
        for (int64_t i = 0, groups = set->shape.rows.all.groups; i < set->shape.rows.all.n; i++)
            add_row(grouping, set->row[i], set->priors[i * groups + set->labels[i]], sums);
}

mixkde_status measure_certainty(job_state *job, const covariate_set *set, const row_groups *grouping,
                                fit_result *result) {
    SCOPED_POOL(pool);
    const int64_t groups = grouping->groups;
    certainty_sums *sums;
    if (groups < 2)
        return MIXKDE_OK;
    ALLOC_ZEROED(&pool, sums, groups);
    if (job->options.refine)
        for (int64_t row = 0; row < grouping->rows; row++)
            add_row(grouping, row, result->view.memberships[row * groups + GREATER(grouping->labels[row], 1) - 1],
                    sums);
    else if (result->clustering.classifier.kind->memberships)
        TRY(add_sample(job, set, grouping, &result->clustering, sums));
    else if (grouping->overlap.count)
        add_overlaps(grouping, sums);
    for (int32_t g = 0; g < groups; g++) {
        if (job->options.refine && sums[g].probability == sums[g].weight) /* refining had no probabilities for it */
            continue;
        result->groups[g].certainty = sums[g].probability / sums[g].weight;
        result->groups[g].doubtful = sums[g].doubtful / sums[g].weight;
    }
    return MIXKDE_OK;
}
