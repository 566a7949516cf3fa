/* The paper's section 3.1: groups uniform on [0, 1] and [1 - lambda, 2 - lambda], with lambda estimated from the
 * largest value. Rows that could belong to either stay unassigned. O(n). */
#include "host/cluster/method.h"

typedef struct overlap_rule {
    double unit, most, border; /* the last two in the rows' units */
} overlap_rule;

static mixkde_status predict(job_state *job, const point_classifier *classifier, const point_set *points,
                             int32_t *labels) {
    const overlap_rule *rule = classifier->state;
    for (int32_t row = 0; row < points->n; row++) {
        const double x = points->x[row] * rule->unit;
        if (classifier->assigns_all)
            labels[row] = x > rule->border ? 2 : 1;
        else
            labels[row] = x < 0 || x > 2 ? 0 : x >= 1 ? 2 : x <= rule->most - 1 ? 1 : 0;
    }
    return MIXKDE_OK;
}

static mixkde_status store(binary_stream *stream, point_classifier *classifier) {
    if (is_loading(stream))
        ALLOC_WITH(classifier->state, pool_take_zeroed(stream->pool, 1, sizeof(overlap_rule)));
    overlap_rule *rule = classifier->state;
    TRY(store_double(stream, &rule->unit));
    TRY(store_double(stream, &rule->most));
    TRY(store_double(stream, &rule->border));
    return expect(classifier->groups == 2 && classifier->d == 1);
}

static const classifier_kind INTERVALS = {.name = "intervals", .predict = predict, .store = store};

/* Halfway between the two groups' nearest rows. */
static double find_border(const point_set *points, const int32_t *labels, double unit) {
    double last = -INFINITY, first = INFINITY;
    for (int32_t row = 0; row < points->n; row++) {
        last = labels[row] == 1 ? fmax(last, points->x[row]) : last;
        first = labels[row] == 2 ? fmin(first, points->x[row]) : first;
    }
    return isinf(last) && isinf(first) ? 1 : 0.5 * (last + first) * unit;
}

static mixkde_status fit(job_state *job, memory_pool *pool, const covariate_set *set, point_clustering *clustering) {
    const point_set *points = &set->points;
    overlap_rule *rule;
    if (clustering->groups != 2 || points->d != 1 || job->options.standardize)
        return REFUSE(job,
                      "{method=overlap} needs {groups=2} and one covariate, without {standardize=on}; it has %d groups "
                      "and %d covariates",
                      clustering->groups, points->d);
    double least = INFINITY, most = -INFINITY;
    for (int32_t row = 0; row < points->n; row++) {
        least = fmin(least, points->x[row] * set->unit);
        most = fmax(most, points->x[row] * set->unit);
    }
    if (least < 0 || most > 2)
        return REFUSE(job,
                      "{method=overlap} assumes groups uniform on [0, 1] and [1 - lambda, 2 - lambda], but the "
                      "covariate runs from %s to %s; rescale it, or use another method",
                      in_full(least).text, in_full(most).text);
    ALLOC(pool, rule, 1);
    *rule = (overlap_rule){set->unit, most, 0};
    clustering->classifier.state = rule;
    TRY(predict(job, &clustering->classifier, points, clustering->labels));
    rule->border = find_border(points, clustering->labels, set->unit);
    return MIXKDE_OK;
}

static double memory(double n, double d, double groups) {
    return 75 * n;
}

const cluster_method OVERLAP_METHOD = {.info = {"overlap", "the overlap rule"},
                                       .fit = fit,
                                       .classifier = &INTERVALS,
                                       .memory = memory,
                                       .may_leave_empty = true};
