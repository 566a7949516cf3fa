#include "host/cluster/auto/measures.h"

#include "host/geometry/disjoint_sets.h"

/* Shares below this count as none, and no border's log spacing counts as further than this from its group's. */
static const double LEAST_SHARE = 1e-3, DEEPEST_VALLEY = 3;

static double log_share(double share) {
    return log(fmax(share, 0) + LEAST_SHARE) / 2;
}

typedef struct group_tally {
    double size, spacing, largest_piece;
    double leaving[SCALES], linked[SCALES];
    double least_border, border, border_links;
} group_tally;

static void note_border(const double *spacing, const int32_t *labels, int32_t a, int32_t b, double squared,
                        group_tally *tallies) {
    if (labels[a] == labels[b])
        return;
    const double level = fmax(fmax(spacing[a], spacing[b]), 0.5 * log(squared));
    for (int end = 0; end < 2; end++) {
        group_tally *tally = &tallies[labels[end ? a : b]];
        tally->least_border = fmin(tally->least_border, level);
        tally->border += level;
        tally->border_links++;
    }
}

static void tally_borders(const sample_geometry *geometry, const double *spacing, const int32_t *labels,
                          group_tally *tallies) {
    const neighbour_table *table = &geometry->table;
    const spanning_tree *tree = &geometry->tree;
    for (int32_t point = 0; point < table->n; point++) {
        group_tally *tally = &tallies[labels[point]];
        for (int64_t slot = 0, first = (int64_t)point * table->count; slot < LESSER(FINE_LINKS, table->count); slot++)
            note_border(spacing, labels, point, table->row[first + slot], table->squared[first + slot], tallies);
        for (int scale = 0; scale < SCALES; scale++) {
            const neighbour_graph *graph = &geometry->graphs[scale];
            tally->linked[scale] += graph->degree[point];
            for (int64_t link = graph->start[point]; link < graph->start[point + 1]; link++)
                if (labels[graph->other[link]] != labels[point])
                    tally->leaving[scale] += graph->weight[link];
        }
        tally->size++;
        tally->spacing += spacing[point];
    }
    for (int32_t e = 0; e < tree->n - 1; e++) /* groups far apart have no other link */
        note_border(spacing, labels, tree->row[tree->edges[e].a], tree->row[tree->edges[e].b], tree->edges[e].squared,
                    tallies);
}

static mixkde_status tally_pieces(const neighbour_table *table, const int32_t *labels, group_tally *tallies) {
    SCOPED_POOL(pool);
    int32_t *sets;
    ALLOC(&pool, sets, table->n);
    start_sets(sets, table->n);
    for (int32_t point = 0; point < table->n; point++)
        for (int64_t slot = 0, first = (int64_t)point * table->count; slot < LESSER(FINE_LINKS, table->count); slot++)
            if (labels[table->row[first + slot]] == labels[point])
                join_sets(sets, point, table->row[first + slot]);
    for (int32_t point = 0; point < table->n; point++)
        tallies[labels[point]].largest_piece = GREATER(tallies[labels[point]].largest_piece, set_size(sets, point));
    return MIXKDE_OK;
}

static double squashed(double depth) {
    return asinh(2 * fmax(fmin(depth, DEEPEST_VALLEY), -DEEPEST_VALLEY));
}

static void measure_borders(const group_tally *tallies, int32_t groups, double *value) {
    double mean[4] = {0}, worst[4] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY}, leaving = 0, linked = 0;
    for (const group_tally *tally = tallies + 1; tally <= tallies + groups; tally++) {
        const double spacing = tally->spacing / tally->size,
                     own[] = {tally->leaving[FINE] / tally->linked[FINE],
                              tally->leaving[COARSE] / tally->linked[COARSE], squashed(spacing - tally->least_border),
                              squashed(spacing - tally->border / tally->border_links)};
        for (int i = 0; i < COUNT_OF(own); i++) {
            mean[i] += own[i] / groups;
            worst[i] = fmax(worst[i], own[i]);
        }
        leaving += tally->leaving[COARSE];
        linked += tally->linked[COARSE];
    }
    value[MEAN_FINE_LEAK] = log_share(mean[0]);
    value[WORST_FINE_LEAK] = log_share(worst[0]);
    value[MEAN_COARSE_LEAK] = log_share(mean[1]);
    value[WORST_COARSE_LEAK] = log_share(worst[1]);
    value[TOTAL_LEAK] = log_share(leaving / linked);
    value[MEAN_PASS] = mean[2];
    value[WORST_PASS] = worst[2];
    value[MEAN_VALLEY] = mean[3];
    value[WORST_VALLEY] = worst[3];
}

static void measure_sizes(const sample_profile *profile, const group_tally *tallies, int32_t groups, double n,
                          double *value) {
    double entropy = 0, smallest = n, whole = 0, spacing = 0, between = 0;
    for (int32_t g = 1; g <= groups; g++)
        spacing += tallies[g].spacing / n;
    for (const group_tally *tally = tallies + 1; tally <= tallies + groups; tally++) {
        entropy -= tally->size / n * log(tally->size / n);
        smallest = fmin(smallest, tally->size);
        whole += tally->largest_piece / n;
        between += tally->size / n * pow(tally->spacing / tally->size - spacing, 2);
    }
    value[EVEN_SPACING] = 1 - sqrt(between) / (profile->traits[UNEVEN_SPACING] + 1e-9);
    value[IN_PIECES] = log_share(1 - whole);
    value[UNEVEN_SIZES] = 2 - 2 * entropy / log(groups);
    value[SMALLEST_SHARE] = -log(smallest * groups / n) / 2;
    value[SMALLEST_SIZE] = 4 / sqrt(smallest);
}

typedef struct model_fit {
    double log_likelihood, log_volume, spread, moved, doubt;
} model_fit;

static mixkde_status fit_groups_as_mixture(const job_state *job, const point_set *points, const int32_t *labels,
                                           int32_t groups, model_fit *fit) {
    SCOPED_POOL(pool);
    const double n = points->n;
    t_mixture mixture;
    mixture_totals totals;
    double *sizes;
    TRY(start_mixture(&pool, FULL_SCATTER, groups, points->d, &mixture));
    set_freedom(&mixture, MEASURING_FREEDOM);
    TRY(mixture_of_groups(points, labels, &mixture));
    mixture_request request = request_for(&mixture, points);
    ALLOC(&pool, request.likeliest, points->n);
    ALLOC_ZEROED(&pool, sizes, groups);
    TRY(run_mixture_step(job, &request, &totals));
    *fit = (model_fit){.log_likelihood = mixture.log_scale + totals.log_density / n,
                       .doubt = 1 - totals.greatest_membership / n};
    for (int32_t point = 0; point < points->n; point++) {
        const double squared =
            squared_distance(point_at(points, point), mixture.components[labels[point] - 1].mean, mixture.d);
        fit->spread += sqrt(fmin(squared, FARTHEST_AXIS_POINT * FARTHEST_AXIS_POINT)) / n;
        fit->moved += request.likeliest[point] != labels[point] ? 1 / n : 0;
        sizes[labels[point] - 1]++;
    }
    for (int32_t g = 0; g < groups; g++)
        fit->log_volume += sizes[g] / n * (log_volume(&mixture.components[g], mixture.d) - log(sizes[g] / n));
    return MIXKDE_OK;
}

mixkde_status measure_grouping(job_state *job, const sample_geometry *geometry, const sample_profile *profile,
                               const int32_t *labels, int32_t groups, grouping_measures *measures) {
    SCOPED_POOL(pool);
    double *value = measures->value;
    group_tally *tallies;
    model_fit fit;
    ALLOC(&pool, tallies, groups + 1);
    for (int32_t g = 0; g <= groups; g++)
        tallies[g] = (group_tally){.least_border = INFINITY};
    tally_borders(geometry, profile->spacing, labels, tallies);
    TRY(tally_pieces(&geometry->table, labels, tallies));
    measure_borders(tallies, groups, value);
    measure_sizes(profile, tallies, groups, geometry->points.n, value);
    TRY(fit_groups_as_mixture(job, &geometry->points, labels, groups, &fit));
    measures->log_likelihood = fit.log_likelihood;
    value[SPREAD_LEFT] = fmax(log((fit.spread + 1e-9) / (profile->spread + 1e-9)), -DEEPEST_VALLEY);
    value[MIXTURE_MISFIT] = squashed(profile->log_likelihood - fit.log_likelihood);
    value[GROUP_VOLUME] = squashed(fit.log_volume - profile->log_volume);
    value[NOT_CONVEX] = log_share(fit.moved);
    value[UNSURE] = log_share(fit.doubt);
    return MIXKDE_OK;
}

static void profile_spacing(const sample_geometry *geometry, sample_profile *profile) {
    const neighbour_table *table = &geometry->table;
    const int32_t links = LESSER(FINE_LINKS, table->count);
    const double n = table->n, d = geometry->points.d, least = 1e-24;
    double mean = 0, variance = 0, log_radius = 0, growth = 1e-9;
    for (int64_t point = 0; point < table->n; point++) {
        const double *squared = table->squared + point * table->count, last = squared[links - 1] + least;
        double sum = least, product = 1;
        for (int32_t slot = 0; slot < links; slot++) {
            sum += squared[slot] / links;
            product *= last / fmax(squared[slot] + least, 1e-4 * last);
        }
        mean += (profile->spacing[point] = 0.5 * log(sum)) / n;
        log_radius += 0.5 * log(last) / n;
        growth += 0.5 * log(product) / (links - 1) / n;
    }
    for (int32_t point = 0; point < table->n; point++)
        variance += (profile->spacing[point] - mean) * (profile->spacing[point] - mean) / n;
    profile->traits[UNEVEN_SPACING] = sqrt(variance);
    profile->traits[OWN_DIMENSIONS] = -log(fmax(growth, 1.0 / MOST_AXES));
    profile->entropy = d > MIXTURE_DIMENSIONS
                           ? NAN
                           : log(n / (links - 0.5)) + 0.5 * d * log(M_PI) - log(tgamma(0.5 * d + 1)) + d * log_radius;
}

/* The standard deviation of the logarithms of the coordinates' spreads. */
static double unlike_units(const point_set *points) {
    double sum = 0, squares = 0, count = 1e-9;
    for (int32_t k = 0; k < points->d; k++) {
        double spread = 0;
        for (int32_t point = 0; point < points->n; point++)
            spread += fmin(fabs(point_at(points, point)[k]), FARTHEST_AXIS_POINT) / points->n;
        if (spread < 1e-9)
            continue;
        sum += log(spread);
        squares += log(spread) * log(spread);
        count++;
    }
    return asinh(sqrt(fmax(squares / count - sum * sum / (count * count), 0)));
}

mixkde_status profile_sample(job_state *job, sample_geometry *geometry, double tie_share, sample_profile *profile) {
    SCOPED_POOL(scratch);
    const point_set *points = &geometry->points;
    int32_t *ones;
    model_fit fit;
    for (int scale = 0; scale < SCALES; scale++)
        TRY(need_graph(job, geometry, scale));
    ALLOC(geometry->pool, profile->spacing, points->n);
    ALLOC(&scratch, ones, points->n);
    for (int32_t point = 0; point < points->n; point++)
        ones[point] = 1;
    TRY(fit_groups_as_mixture(job, points, ones, 1, &fit));
    profile_spacing(geometry, profile);
    profile->spread = fit.spread;
    profile->log_likelihood = fit.log_likelihood;
    profile->log_volume = fit.log_volume;
    profile->traits[LOG_DIMENSIONS] = log(points->d);
    profile->traits[LOG_ROWS] = log(fmin(points->n, SAMPLE_ROWS) / 500);
    profile->traits[UNLIKE_UNITS] = unlike_units(points);
    profile->traits[TIES] = sqrt(tie_share);
    return MIXKDE_OK;
}
