#include "host/inference/comparison.h"

#include <stdlib.h>

enum { LEAST_PLACES = 128, PLACES_PER_GROUP = 24 };

mixkde_status comparison_places(const job_state *job, memory_pool *pool, const group_response *responses,
                                int32_t groups, error_places *places) {
    const int32_t each = GREATER(LEAST_PLACES / groups, PLACES_PER_GROUP);
    double *t;
    *places = (error_places){0};
    ALLOC(pool, t, (int64_t)groups * each);
    for (const group_response *response = responses; response < responses + groups; response++) {
        const node_set nodes = sample_nodes(&response->rows);
        double below = 0;
        for (int64_t place = 0, i = 0; nodes.count && place < each; place++) {
            const double wanted = response->rows.total * (double)place / (each - 1);
            for (; i + 1 < nodes.count && below + node_weight(&nodes, i) < wanted; i++)
                below += node_weight(&nodes, i);
            t[places->count++] = nodes.at[i];
        }
    }
    places->t = t;
    return job->cpu->sort(&job->run, t, NULL, places->count);
}

/* Student's 97.5% point, by the expansion of Fisher and Cornish (1960), and exactly at one degree of freedom. */
static double student_975(double freedom) {
    const double r = 1 / fmax(freedom, 1),
                 series = NORMAL_975 + r * (2.37227 + r * (2.82250 + r * (2.55585 + r * (1.58953 + r * 0.7329))));
    return series + 0.6732 * pow(r, 8);
}

/* Walks up one group's distribution, with all its mass from the horizon on at the horizon. */
typedef struct group_cursor {
    node_set nodes;
    double per_weight, horizon, below;
    int64_t next;
} group_cursor;

static group_cursor start_cursor(const group_response *response, double horizon) {
    return (group_cursor){sample_nodes(&response->described), 1 / response->described.total, horizon, 0, 0};
}

static double next_value(const group_cursor *cursor) {
    return cursor->next < cursor->nodes.count ? LESSER(cursor->nodes.at[cursor->next], cursor->horizon) : INFINITY;
}

/* Returns the mass that it passes. */
static double pass_through(group_cursor *cursor, double t) {
    double mass = 0;
    while (next_value(cursor) <= t)
        mass += node_weight(&cursor->nodes, cursor->next++) * cursor->per_weight;
    cursor->below += mass;
    return mass;
}

static void estimate(compared_group first, compared_group second, mixkde_comparison *comparison) {
    group_cursor a = start_cursor(first.response, comparison->horizon),
                 b = start_cursor(second.response, comparison->horizon);
    double distance = 0, superiority = 0, area = 0;
    double next = fmin(next_value(&a), next_value(&b));
    while (next < INFINITY) {
        const double t = next;
        const double tied = pass_through(&a, t);
        superiority += pass_through(&b, t) * (a.below - 0.5 * tied);
        distance = GREATER(distance, fabs(a.below - b.below));
        next = LESSER(next_value(&a), next_value(&b));
        area += next < INFINITY ? (a.below - b.below) * (next - t) : 0;
    }
    comparison->difference.estimate = isinf(comparison->horizon) ? second.density->mean - first.density->mean : area;
    comparison->distance.estimate = fmin(distance, 1);
    comparison->superiority.estimate = fmin(superiority, 1);
}

/* Each replicate's error in the three, from those of the distribution functions. */
typedef struct pair_errors {
    double area[REPLICATES], distance[REPLICATES], superiority[REPLICATES];
} pair_errors;

static void combine_errors(compared_group first, compared_group second, error_places places, double horizon,
                           pair_errors *errors) {
    group_cursor a = start_cursor(first.response, horizon), b = start_cursor(second.response, horizon);
    double earlier_a = 0, earlier_b = 0;
    pass_through(&a, places.t[0]);
    pass_through(&b, places.t[0]);
    for (int64_t place = 0; place + 1 < places.count && places.t[place] < horizon; place++) {
        const double next = fmin(places.t[place + 1], horizon), here_a = a.below, here_b = b.below;
        pass_through(&a, next);
        pass_through(&b, next);
        for (int64_t index = 0; index < REPLICATES; index++) {
            const double error_a = first.errors->below[index * places.count + place],
                         error_b = second.errors->below[index * places.count + place];
            errors->area[index] += (error_a - error_b) * (next - places.t[place]);
            errors->distance[index] = GREATER(errors->distance[index], fabs(error_a - error_b));
            errors->superiority[index] += 0.5 * (error_a * (b.below - earlier_b) - error_b * (a.below - earlier_a));
        }
        earlier_a = here_a;
        earlier_b = here_b;
    }
}

/* Welch's (1947), with the correlation of the two means where one model gave both. */
static double difference_margin(compared_group first, compared_group second, bool jointly, const double *area_errors) {
    const double a = first.density->mean_se, b = second.density->mean_se, length = hypot(a, b),
                 spread_a = standard_error(first.errors->mean), spread_b = standard_error(second.errors->mean);
    double correlation = 0;
    if (length == 0)
        return 0;
    for (int index = 0; jointly && spread_a > 0 && spread_b > 0 && index < REPLICATES; index++)
        correlation += first.errors->mean[index] / spread_a * second.errors->mean[index] / spread_b / REPLICATES;
    const double freedom = 1 / (pow(a / length, 4) / (first.response->rows.total - 1) +
                                pow(b / length, 4) / (second.response->rows.total - 1));
    return student_975(freedom) * (area_errors
                                       ? standard_error(area_errors)
                                       : length * sqrt(fmax(1 - 2 * correlation * (a / length) * (b / length), 0)));
}

/* Wilson's (1927) for the number of trials that would give this error, or for the smaller group's rows if the groups do
 * not meet. */
static void set_share_interval(mixkde_interval *share, double error, double fewer_rows) {
    const double p = share->estimate,
                 trials = error > 0 && p > 1e-12 && p < 1 - 1e-12 ? p * (1 - p) / (error * error) : fewer_rows;
    const double z2 = pow(student_975(2 * fewer_rows - 2), 2), centre = (p + z2 / (2 * trials)) / (1 + z2 / trials),
                 margin = sqrt(z2 * (p * (1 - p) / trials + z2 / (4 * trials * trials))) / (1 + z2 / trials);
    share->low = fmax(fmin(centre - margin, p), 0);
    share->high = fmin(fmax(centre + margin, p), 1);
}

static int compare_numbers(const void *left, const void *right) {
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

void compare_groups(compared_group first, compared_group second, error_places places, mixkde_comparison *comparison) {
    const group_response *a = first.response, *b = second.response;
    const mixkde_interval unknown = {NAN, NAN, NAN};
    pair_errors errors = {{0}, {0}, {0}};
    comparison->difference = comparison->distance = comparison->superiority = unknown;
    comparison->horizon = fmin(a->beyond > 0 ? a->rows.high : INFINITY, b->beyond > 0 ? b->rows.high : INFINITY);
    estimate(first, second, comparison);
    if (isnan(first.density->mean_se + second.density->mean_se))
        return;
    combine_errors(first, second, places, comparison->horizon, &errors);
    const bool jointly = first.errors->source && first.errors->source == second.errors->source;
    const double margin = difference_margin(first, second, jointly, isinf(comparison->horizon) ? NULL : errors.area);
    comparison->difference.low = comparison->difference.estimate - margin;
    comparison->difference.high = comparison->difference.estimate + margin;
    qsort(errors.distance, REPLICATES, sizeof *errors.distance, compare_numbers);
    const double band =
        sorted_quantile(errors.distance, REPLICATES, 0.96); /* the places miss a little of the largest gap */
    comparison->distance.low = fmax(comparison->distance.estimate - band, 0);
    comparison->distance.high = fmin(comparison->distance.estimate + band, 1);
    set_share_interval(&comparison->superiority, standard_error(errors.superiority),
                       fmin(a->rows.total, b->rows.total));
}
