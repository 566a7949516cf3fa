#include "host/inference/misfit.h"

#include "host/geometry/covariates.h"

#include <string.h>

/* Between two groups, zones of the log odds that are 2 wide, from -5 to 5. Their edges are soft, for covariates on a
 * lattice. */
enum { ZONES = 5 };

/* And narrow bins of the log odds, from -6 to 6. */
enum { BINS = 48, BINS_PER_UNIT = 4 };

/* For each pair of groups, shares of all weight. A row counts for its two likeliest groups. */
typedef struct border_counts {
    double zones[ZONES], bins[BINS];
} border_counts;

static mixkde_status count_borders(const job_state *job, memory_pool *pool, const model_point *point,
                                   const likelihood_rows *rows, border_counts **counts) {
    SCOPED_POOL(scratch);
    const int64_t groups = rows->groups;
    const double total = weight_total(rows->weights, rows->n);
    double *memberships, edges[ZONES + 1];
    ALLOC(&scratch, memberships, rows->n * groups);
    ALLOC_ZEROED(pool, *counts, groups * groups);
    TRY(find_memberships(job, point, rows, memberships));
    for (int edge = 0; edge <= ZONES; edge++)
        edges[edge] = exp(2 * (2 * edge - ZONES));
    for (int64_t row = 0; row < rows->n; row++) {
        const double *p = memberships + row * groups, share = row_weight(rows, row) / total;
        int64_t first = p[1] > p[0], second = !first;
        for (int64_t g = 2; g < groups; g++) {
            second = p[g] > p[first] ? first : p[g] > p[second] ? g : second;
            first = p[g] > p[first] ? g : first;
        }
        const int64_t a = LESSER(first, second), b = GREATER(first, second);
        const double left = p[a] * p[a], right = p[b] * p[b], bin = BINS_PER_UNIT * log(p[a] / p[b]) + 0.5 * BINS;
        border_counts *pair = *counts + a * groups + b;
        for (int zone = 0; zone < ZONES; zone++)
            pair->zones[zone] +=
                share * (left / (left + edges[zone] * right) - left / (left + edges[zone + 1] * right));
        if (bin >= 0 && bin < BINS)
            pair->bins[(int)bin] += share;
    }
    return MIXKDE_OK;
}

/* The share of the rows in the zones that are too many or too few, beyond chance. */
static double border_misfit(const border_counts *seen, const border_counts *expected, int32_t pairs, double per_row) {
    double excess = 0, mass = 1e-300;
    for (int32_t pair = 0; pair < pairs; pair++)
        for (int zone = 0; zone < ZONES; zone++) {
            const double a = seen[pair].zones[zone], b = expected[pair].zones[zone], mean = 0.5 * (a + b);
            excess += fmax(fabs(a - b) - 1.5 * sqrt(mean * per_row), 0);
            mass += mean;
        }
    return excess / mass;
}

/* Kulldorff's (1997) scan statistic, for a run of bins with far fewer rows than expected. */
static double deepest_valley(const border_counts *seen, const border_counts *expected, int32_t pairs, double rows) {
    double deepest = 0;
    for (int32_t pair = 0; pair < pairs; pair++)
        for (int first = 0; first < BINS; first++) {
            double found = 1e-9, due = 0;
            for (int bin = first; bin < BINS; bin++) {
                found += rows * seen[pair].bins[bin];
                due += rows * expected[pair].bins[bin];
                if (found < VALLEY_SHARE * due)
                    deepest = fmax(deepest, due - found - found * log(due / found));
            }
        }
    return deepest;
}

static double effective_rows(const likelihood_rows *rows) {
    return weight_precision(rows->weights, rows->n) * weight_total(rows->weights, rows->n);
}

/* Schilling's (1986) two-sample statistic, beyond chance: 0 if real and simulated points mingle, and 1 if each kind
 * keeps to itself. */
static mixkde_status neighbour_misfit(job_state *job, const labelled_points *sample, const likelihood_rows *simulated,
                                      double *misfit) {
    SCOPED_POOL(pool);
    const int64_t rows = sample->points.n, d = simulated->d;
    const double total = weight_total(sample->weights, rows),
                 rate = fmin(weight_precision(sample->weights, rows), MINGLED_ROWS / total);
    neighbour_table table;
    double *x, alike = 0, due = 0.5;
    int64_t n = 0;
    ALLOC(&pool, x, 2 * rows * d);
    for (int64_t i = 0; i < rows; i++) { /* thinned by the weights, without copies */
        due += fmin(rate * (sample->weights ? sample->weights[i] : 1), 1);
        if (due >= 1)
            memcpy(x + n++ * d, point_at(&sample->points, i), (size_t)d * sizeof *x);
        due -= due >= 1;
    }
    if (n <= MINGLED_LINKS)
        return MIXKDE_OK;
    for (int64_t i = 0; i < n; i++)
        memcpy(x + (n + i) * d, simulated->x + i * simulated->n / n * d, (size_t)d * sizeof *x);
    TRY(find_neighbours(job, &pool, &PLAIN_POINTS(x, 2 * (int32_t)n, simulated->d, magnitude_of(job, x, 2 * n * d)),
                        MINGLED_LINKS, &table));
    for (int64_t link = 0; link < 2 * n * MINGLED_LINKS; link++)
        alike += (link / MINGLED_LINKS < n) == (table.row[link] < n);
    *misfit = alike / (double)(n * MINGLED_LINKS) - 1 - 2 / sqrt((double)(n * MINGLED_LINKS));
    return MIXKDE_OK;
}

mixkde_status check_fit(job_state *job, const shape_model *shape, const labelled_points *sample, bool strict,
                        fit_verdict *verdict) {
    SCOPED_POOL(pool);
    const likelihood_rows *fitted = &shape->rows.fitted.rows, spread = {.n = sample->points.n,
                                                                        .d = fitted->d,
                                                                        .groups = fitted->groups,
                                                                        .x = sample->points.x,
                                                                        .weights = sample->weights};
    const int32_t pairs = fitted->groups * fitted->groups;
    likelihood_rows simulated = {
        .n = fitted->n < MODEL_ROWS / 4 ? MODEL_ROWS : 2 * MODEL_ROWS, .d = fitted->d, .groups = fitted->groups};
    random_stream stream = random_start(job->options.seed, USE_MODEL_CHECK, 0);
    border_counts *in_fitted, *in_spread, *expected;
    double *x, neighbours = 0;
    ALLOC(&pool, x, (int64_t)simulated.n * simulated.d);
    simulate_shapes(shape, &stream, simulated.n, x);
    simulated.x = x;
    TRY(count_borders(job, &pool, &shape->fit.point, fitted, &in_fitted));
    TRY(count_borders(job, &pool, &shape->fit.point, &spread, &in_spread));
    TRY(count_borders(job, &pool, &shape->fit.point, &simulated, &expected));
    TRY(neighbour_misfit(job, sample, &simulated, &neighbours));
    const double border = border_misfit(in_fitted, expected, pairs, 1 / effective_rows(fitted) + 1.0 / simulated.n),
                 valley =
                     deepest_valley(in_spread, expected, pairs, 1 / (1 / effective_rows(&spread) + 1.0 / simulated.n));
    *verdict = valley > VALLEY_EVIDENCE + log(fitted->groups - 1)                                 ? TOO_FEW_BETWEEN
               : border > MOST_BORDER_MISFIT || neighbours > (strict ? 0 : MOST_NEIGHBOUR_MISFIT) ? UNLIKE_THE_DATA
                                                                                                  : MODEL_FITS;
    return MIXKDE_OK;
}

mixkde_status check_hope(job_state *job, const shape_model *shape, const labelled_points *sample, bool *hopeless) {
    SCOPED_POOL(pool);
    shape_model so_far = *shape;
    likelihood_rows simulated = {.n = 2 * MINGLED_ROWS, .d = sample->points.d, .groups = sample->groups};
    random_stream stream = random_start(job->options.seed, USE_MODEL_CHECK, 1);
    double *x, misfit = 0;
    TRY(start_point(&pool, &shape->model, &shape->rows.all, &so_far.fit.point));
    ALLOC(&pool, x, (int64_t)simulated.n * simulated.d);
    simulate_shapes(&so_far, &stream, simulated.n, x);
    simulated.x = x;
    TRY(neighbour_misfit(job, sample, &simulated, &misfit));
    *hopeless = misfit > HOPELESS_MISFIT;
    return MIXKDE_OK;
}

mixkde_status compare_borders(const job_state *job, const shape_model *shape, const labelled_points *sample,
                              const neighbour_table *links, const int32_t *member, border_change *change) {
    SCOPED_POOL(pool);
    const likelihood_rows rows = {
        .n = sample->points.n, .d = sample->points.d, .groups = sample->groups, .x = sample->points.x};
    double *memberships, moved = 0, cut_by_labels = 0, cut_by_model = 0;
    int32_t *modelled;
    ALLOC(&pool, memberships, (int64_t)rows.n * rows.groups);
    ALLOC(&pool, modelled, rows.n);
    TRY(find_memberships(job, &shape->fit.point, &rows, memberships));
    for (int64_t i = 0; i < rows.n; i++) {
        modelled[i] = likeliest(memberships + i * rows.groups, rows.groups);
        moved += modelled[i] != sample->labels[i];
    }
    for (int64_t i = 0; i < links->n; i++)
        for (int32_t slot = 0, a = member[i]; a >= 0 && slot < LESSER(links->count, BORDER_LINKS); slot++) {
            const int32_t b = member[links->row[i * links->count + slot]];
            cut_by_labels += b >= 0 && sample->labels[a] != sample->labels[b];
            cut_by_model += b >= 0 && modelled[a] != modelled[b];
        }
    *change = (border_change){moved / rows.n, cut_by_model > DENSER_BORDER * cut_by_labels};
    return MIXKDE_OK;
}

mixkde_status mingled_labels(job_state *job, const labelled_points *sample, double *share) {
    SCOPED_POOL(pool);
    point_set points = sample->points;
    neighbour_table table;
    points.magnitude = magnitude_of(job, points.x, (int64_t)points.n * points.d);
    TRY(find_neighbours(job, &pool, &points, MINGLED_LINKS, &table));
    *share = 0;
    for (int64_t link = 0, links = (int64_t)points.n * MINGLED_LINKS; link < links; link++)
        *share += (sample->labels[link / MINGLED_LINKS] != sample->labels[table.row[link]]) / (double)links;
    return MIXKDE_OK;
}
