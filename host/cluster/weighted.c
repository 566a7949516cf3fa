#include "host/cluster/weighted.h"

#include "host/base/machine.h"
#include "host/cluster/methods.h"
#include "host/cluster/nearest_row.h"
#include "host/geometry/labels.h"
#include "host/geometry/row_order.h"

static bool are_multiples(const double *values, int32_t n, double unit) {
    for (int32_t point = 0; point < n; point++)
        if (fabs(values[point] / unit - round(values[point] / unit)) > 1e-6)
            return false;
    return true;
}

/* The weight that one copy stands for: the lightest, if that gives whole and few copies, and otherwise about the mean.
 */
static double copy_weight(const double *weights, int32_t n) {
    double lightest = INFINITY, total = 0, positive = 0;
    for (int32_t point = 0; point < n; point++) {
        lightest = weights[point] > 0 ? LESSER(lightest, weights[point]) : lightest;
        positive += weights[point] > 0;
        total += weights[point];
    }
    for (int parts = 1; total * parts / lightest <= fmin(MOST_MEAN_COPIES * positive, MIXKDE_MAX_ROWS); parts++)
        if (are_multiples(weights, n, lightest / parts))
            return lightest / parts;
    return total / fmax(positive, LEAST_COPIED_ROWS);
}

/* Whether the points are all different and fill a lattice, as the cells of a table of counts do. */
static mixkde_status is_table(const job_state *job, const point_set *points, bool *table) {
    SCOPED_POOL(pool);
    double *values, cells = 1;
    int32_t distinct = 0;
    ALLOC(&pool, values, points->n);
    for (int64_t a = 0; a < points->d && cells <= CELLS_PER_ROW * points->n; a++) {
        for (int32_t point = 0; point < points->n; point++)
            values[point] = coordinate_of(points, point, (int32_t)a);
        TRY(job->cpu->sort(&job->run, values, NULL, points->n));
        double step = INFINITY;
        for (int32_t i = 1; i < points->n; i++)
            step = values[i] > values[i - 1] ? fmin(step, values[i] - values[i - 1]) : step;
        for (int32_t i = points->n - 1; i >= 0; i--)
            values[i] -= values[0];
        cells *= are_multiples(values, points->n, step) ? 1 + values[points->n - 1] / step : INFINITY;
    }
    if (cells <= CELLS_PER_ROW * points->n)
        TRY(count_distinct(points, points->n, &distinct));
    *table = distinct == points->n;
    return MIXKDE_OK;
}

static double kept_by_thinning(const double *weights, int32_t n, double unit) {
    double kept = 0;
    for (int32_t point = 0; point < n; point++)
        kept += fmin(weights[point] / unit, 1);
    return kept;
}

/* The weight from which a point is sure to be kept. It is a high one, so that few are cut short, if that keeps enough.
 * The weights ascend. */
static double thinning_weight(const double *weights, int32_t n) {
    double total = 0;
    for (int32_t point = 0; point < n; point++)
        total += weights[point];
    double unit = fmax(total / n, weights[(int32_t)(UNCUT_WEIGHTS * n)]);
    while (unit > LEAST_THINNING_WEIGHT * total / n &&
           kept_by_thinning(weights, n, unit) < LESSER(n, LEAST_COPIED_ROWS))
        unit *= 0.8;
    return unit;
}

/* A search for neighbours takes a point's copies for a dense group, unless spreading them fills the space. */
static mixkde_status plan_copies(const job_state *job, const covariate_set *set, double *unit, bool *repeats) {
    SCOPED_POOL(pool);
    covariate_set counted = {0};
    *repeats = job->options.method != MIXKDE_METHOD_AUTO && !METHODS[job->options.method]->searches;
    if (!*repeats) {
        TRY(take_counted(job, &pool, set, NULL, &counted, NULL));
        TRY(is_table(job, &counted.points, repeats));
        /* Thinning would keep each of so few rows once, and so ignore weights that a few copies give exactly. */
        *repeats |= job->options.method == MIXKDE_METHOD_AUTO &&
                    counted.points.n < (int64_t)LEAST_ROWS_PER_GROUP * job->options.groups &&
                    are_multiples(set->weights, set->points.n, copy_weight(set->weights, set->points.n));
    }
    *unit = *repeats ? copy_weight(set->weights, set->points.n) : thinning_weight(counted.weights, counted.points.n);
    return MIXKDE_OK;
}

/* Systematic sampling (Madow 1949) along the sorted points, so that their order does not matter. */
static mixkde_status count_copies(const job_state *job, const covariate_set *set, int32_t *copies) {
    SCOPED_POOL(pool);
    const int32_t n = set->points.n, *order;
    const bool by_extremes = job->options.method == MIXKDE_METHOD_SINGLE; /* which copies do not move */
    for (int32_t point = 0; point < n; point++)
        copies[point] = set->weights[point] > 0;
    if (by_extremes)
        return MIXKDE_OK;
    bool repeats = true;
    double unit = 1, due = 0.5;
    TRY(plan_copies(job, set, &unit, &repeats));
    TRY(sort_rows(job, &pool, &set->points, &order));
    for (int32_t i = 0; i < n; i++) {
        due += fmin(set->weights[order[i]] / unit, repeats ? INFINITY : 1);
        due -= copies[order[i]] = (int32_t)due;
    }
    return MIXKDE_OK;
}

/* Points without a copy are labelled as new ones would be. */
static mixkde_status label_the_rest(job_state *job, const point_set *points, const point_set *copied,
                                    const int32_t *copies, const point_clustering *clustering, int32_t *labels) {
    SCOPED_POOL(pool);
    const bool by_rule = clustering->classifier.state;
    int32_t *rest, *found, count = 0;
    point_set queries;
    ALLOC(&pool, rest, points->n);
    for (int32_t point = 0; point < points->n; point++)
        if (!copies[point])
            rest[count++] = point;
    if (!count)
        return MIXKDE_OK;
    ALLOC(&pool, found, count);
    TRY(select_points(&pool, points, rest, count, &queries));
    TRY(by_rule ? classify(job, &clustering->classifier, &queries, found)
                : find_nearest_held(job, copied, &queries, found));
    for (int32_t i = 0; i < count; i++)
        labels[rest[i]] = by_rule ? found[i] : clustering->labels[found[i] - 1];
    return MIXKDE_OK;
}

static mixkde_status rank_again(memory_pool *pool, const covariate_set *set, point_clustering *clustering) {
    const int32_t *component = clustering->classifier.component;
    const double *stability = clustering->stability;
    int32_t *former;
    ALLOC(pool, former, clustering->groups);
    TRY(rank_by_weight(clustering->labels, set->points.n, clustering->groups, set->weights, former));
    if (stability)
        ALLOC(pool, clustering->stability, clustering->groups);
    for (int32_t g = 0; g < clustering->groups; g++) {
        if (stability)
            clustering->stability[g] = stability[former[g] - 1];
        former[g] = component ? component[former[g] - 1] : former[g];
    }
    clustering->classifier.component = former;
    return MIXKDE_OK;
}

mixkde_status cluster_weighted(job_state *job, memory_pool *pool, const covariate_set *set,
                               point_clustering *clustering) {
    SCOPED_POOL(scratch);
    const int32_t n = set->points.n;
    covariate_set copied = {.unit = set->unit, .scaling = set->scaling};
    int32_t *copies, *source, *labels, count = 0, single = 0;
    if (!set->weights)
        return cluster_points(job, pool, set, clustering);
    ALLOC(&scratch, copies, n);
    TRY(count_copies(job, set, copies));
    for (int32_t point = 0; point < n; point++) {
        count += copies[point];
        single += copies[point] == 1;
    }
    if (single == n) {
        TRY(cluster_points(job, pool, set, clustering));
        return rank_again(pool, set, clustering);
    }
    TRY(require_memory(job, 8.0 * count * LESSER(set->points.d, PLAIN_COLUMNS), "the rows, repeated by their weights"));
    ALLOC(&scratch, source, count);
    ALLOC(pool, labels, n);
    for (int32_t point = 0, i = 0; point < n; point++)
        for (int32_t copy = 0; copy < copies[point]; copy++)
            source[i++] = point;
    TRY(select_points(pool, &set->points, source, count, &copied.points));
    TRY(cluster_points(job, pool, &copied, clustering));
    for (int32_t i = 0; i < count; i++)
        labels[source[i]] = clustering->labels[i];
    TRY(label_the_rest(job, &set->points, &copied.points, copies, clustering, labels));
    clustering->labels = labels;
    clustering->sample = NULL; /* these describe the copies */
    clustering->neighbours = NULL;
    clustering->candidate_labels[0] = NULL;
    clustering->tree.n = job->options.tree ? 0 : clustering->tree.n;
    return rank_again(pool, set, clustering);
}

mixkde_status take_counted(const job_state *job, memory_pool *pool, const covariate_set *set, const int32_t *labels,
                           covariate_set *counted, int32_t **counted_labels) {
    double *weights;
    int32_t *rows, count = 0;
    ALLOC(pool, weights, set->points.n);
    ALLOC(pool, rows, set->points.n);
    if (labels)
        ALLOC(pool, *counted_labels, set->points.n);
    for (int32_t point = 0; point < set->points.n; point++) {
        weights[count] = set->weights[point];
        rows[count] = point;
        count += set->weights[point] > 0;
    }
    TRY(job->cpu->sort(&job->run, weights, rows, count));
    *counted = (covariate_set){.rows = rows, .unit = set->unit, .scaling = set->scaling, .weights = weights};
    TRY(select_points(pool, &set->points, rows, count, &counted->points));
    for (int32_t i = 0; i < count; i++) {
        if (labels)
            (*counted_labels)[i] = labels[rows[i]];
        rows[i] = row_of(set, rows[i]);
    }
    return MIXKDE_OK;
}
