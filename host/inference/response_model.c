#include "host/inference/response_model.h"

#include "host/inference/response_bins.h"
#include "host/inference/response_shift.h"

#include <string.h>

/* The logarithm of the rising function's slope is a constant plus details: a trend, and then ever finer hats (Faber and
 * Schauder's basis), along the group's own normal scores. */
enum { DETAILS = 6, DETAIL_PARAMETERS = 1 << (DETAILS - 1) };
enum { BASE, SLOPE, CURVE, BEND, SPREAD, DETAIL, RESPONSE_TERMS = DETAIL + DETAILS };
#define COARSER(level) (((1U << (level)) - 1) << DETAIL)

static const model_term TERMS[RESPONSE_TERMS] = {[BASE] = {3},
                                                 [SLOPE] = {2},
                                                 [CURVE] = {0.7},
                                                 [BEND] = {2, 0, WITH_BENDS},
                                                 [SPREAD] = {1, 0, WITH_BENDS},
                                                 [DETAIL] = {2},
                                                 {2, COARSER(1)},
                                                 {1.5, COARSER(2)},
                                                 {1, COARSER(3)},
                                                 {1, COARSER(4)},
                                                 {1, COARSER(5)}};

static const double FARTHEST_THRESHOLD = 1e6;

typedef struct group_form {
    double anchor[LIKELIHOOD_DIMENSIONS];
    int32_t middle; /* the edge whose threshold is a parameter */
    double at_middle;
    double width[MOST_LIKELIHOOD_BINS]; /* of each bin, in the group's standard deviations */
    double place[MOST_LIKELIHOOD_BINS]; /* from 0 to 1 */
} group_form;

/* A group's parameters are that threshold, the constant, the details, and then its numbers from the slopes on. */
typedef struct response_form {
    int32_t d, bins, run;
    group_form *groups;
} response_form;

static double bin_width(const parametric_model *model, const group_form *own, const double *values, int32_t bin) {
    const double place = own->place[bin];
    double logarithm = values[1] + values[2] * (2 * place - 1);
    for (int level = 1, hats = 1; level < DETAILS && model->terms >> (DETAIL + level) & 1; level++, hats *= 2) {
        const int hat = LESSER((int)(place * hats), hats - 1);
        logarithm += values[2 + hats + hat] * (1 - fabs(2 * (place * hats - hat) - 1));
    }
    return own->width[bin] * exp(logarithm);
}

static void expand(const parametric_model *model, const double *values, int32_t group, double *numbers) {
    const response_form *form = model->form;
    const group_form *own = &form->groups[group];
    const int64_t d = form->d;
    double *thresholds = numbers + PROBIT_THRESHOLDS * d;
    values += (int64_t)group * form->run;
    memcpy(numbers, own->anchor, (size_t)d * sizeof *numbers);
    memcpy(numbers + d, values + 2 + DETAIL_PARAMETERS, (size_t)((PROBIT_THRESHOLDS - 1) * d) * sizeof *numbers);
    thresholds[own->middle] = own->at_middle + values[0];
    for (int32_t edge = own->middle + 1; edge < form->bins; edge++)
        thresholds[edge] = fmin(thresholds[edge - 1] + bin_width(model, own, values, edge - 1), FARTHEST_THRESHOLD);
    for (int32_t edge = own->middle - 1; edge > 0; edge--)
        thresholds[edge] = fmax(thresholds[edge + 1] - bin_width(model, own, values, edge), -FARTHEST_THRESHOLD);
    thresholds[0] = -1e30;
    thresholds[form->bins] = 1e30;
}

/* From the rows that are surest of the group: each bin's share of them, and their mean covariates. */
static void tally_group(const likelihood_rows *rows, int32_t g, double *shares, group_form *own) {
    double total = 1e-300;
    *own = (group_form){0};
    memset(shares, 0, (size_t)rows->bins * sizeof *shares);
    for (int64_t row = 0; row < rows->n; row++) {
        const double prior = rows->priors[row * rows->groups + g],
                     weight = row_weight(rows, row) * prior * prior * prior * prior;
        total += weight;
        shares[rows->edges[2 * row]] += weight;
        for (int32_t a = 0; a < rows->d; a++)
            own->anchor[a] += weight * rows->x[row * rows->d + a];
    }
    for (int32_t a = 0; a < rows->d; a++)
        own->anchor[a] /= total;
    for (int32_t bin = 0; bin < rows->bins; bin++)
        shares[bin] /= total;
}

/* The group starts as a normal on the scale. */
static void start_group(const likelihood_rows *rows, int32_t g, const double *edges, const double *middles,
                        group_form *own) {
    const double unit = middles[rows->bins - 1] - middles[0] + 1e-300;
    double shares[MOST_LIKELIHOOD_BINS], mean = 0, variance = 0, below = 0, nearest = INFINITY;
    tally_group(rows, g, shares, own);
    for (int32_t bin = 0; bin < rows->bins; bin++)
        mean += shares[bin] * middles[bin];
    for (int32_t bin = 0; bin < rows->bins; bin++) {
        variance += shares[bin] * pow((middles[bin] - mean) / unit, 2);
        own->place[bin] = fmin(fmax(0.5 + normal_score(fmin(below + 0.5 * shares[bin], 1)) / 6, 0), 1);
        if (bin > 0 && fabs(below - 0.5) < nearest) {
            nearest = fabs(below - 0.5);
            own->middle = bin;
        }
        below += shares[bin];
    }
    const double sd = fmax(unit * sqrt(variance), fabs(edges[own->middle] - mean) / 3) + 1e-300;
    own->at_middle = (edges[own->middle] - mean) / sd;
    for (int32_t bin = 1; bin + 1 < rows->bins; bin++)
        own->width[bin] = (edges[bin + 1] - edges[bin]) / sd;
}

static mixkde_status start_model(memory_pool *pool, const likelihood_rows *rows, const double *edges,
                                 const double *middles, parametric_model *model) {
    response_form *form;
    ALLOC(pool, form, 1);
    *form = (response_form){
        .d = rows->d, .bins = rows->bins, .run = 2 + DETAIL_PARAMETERS + (PROBIT_THRESHOLDS - 1) * rows->d};
    *model = (parametric_model){.table = TERMS, .terms = 1 << BASE | 1 << SLOPE, .form = form, .expand = expand};
    ALLOC(pool, form->groups, rows->groups);
    ALLOC(pool, model->parameters, (int64_t)rows->groups * form->run);
    ALLOC_ZEROED(pool, model->values, (int64_t)rows->groups * form->run);
    for (int32_t g = 0; g < rows->groups; g++) {
        start_group(rows, g, edges, middles, &form->groups[g]);
        add_parameters(model, BASE, g, 2);
        for (int level = 0; level < DETAILS; level++)
            add_parameters(model, DETAIL + level, g, level ? 1 << (level - 1) : 1);
        for (int term = SLOPE; term <= SPREAD; term++)
            add_parameters(model, term, g, rows->d);
    }
    return MIXKDE_OK;
}

/* Normal scores follow the chance counts of the bins, so each bin costs them what it may gain by that. */
static mixkde_status choose_scale(const job_state *job, memory_pool *pool, const sorted_rows *values,
                                  const response_bins *bins, response_model *model, double *cost) {
    double edges[MOST_LIKELIHOOD_BINS], middles[MOST_LIKELIHOOD_BINS], found = 0;
    model->score = -INFINITY;
    for (response_scale scale = OWN_UNITS; scale < RESPONSE_SCALES; scale++) {
        const double own_cost = scale >= NORMAL_SCORES ? bins->count : 0, needed = model->score - *cost + own_cost;
        parametric_model trial;
        if (!place_bins(values, bins, scale, edges, middles))
            continue;
        TRY(start_model(pool, &model->rows.fitted.rows, edges, middles, &trial));
        TRY(fit_terms(job, &trial, &model->rows, needed, &found));
        if (found > needed) {
            model->model = trial;
            model->score = found;
            model->scale = scale;
            *cost = own_cost;
        }
    }
    return MIXKDE_OK;
}

static mixkde_status gather_sorted(const job_state *job, memory_pool *pool, const response_request *request,
                                   response_model *model) {
    const likelihood_rows *given = &request->rows;
    const int64_t n = model->sorted.count, d = given->d, groups = given->groups;
    double *x, *priors, *weights = NULL;
    ALLOC(pool, x, n * d);
    ALLOC(pool, priors, n * groups);
    ALLOC(pool, model->labels, n);
    if (given->weights)
        ALLOC(pool, weights, n);
    const bool *observed = request->column->observed;
    if (observed)
        ALLOC(pool, model->observed, n);
#pragma omp parallel for num_threads(job->run.threads) if (n > THREADED_GATHERS)
    for (int64_t i = 0; i < n; i++) {
        const int64_t place = model->sorted.places[i], later = model->sorted.places[LESSER(i + 16, n - 1)];
        __builtin_prefetch(given->x + later * d);
        __builtin_prefetch(given->priors + later * groups);
        __builtin_prefetch(request->labels + later);
        for (int64_t a = 0; a < d; a++)
            x[i * d + a] = given->x[place * d + a];
        for (int64_t g = 0; g < groups; g++)
            priors[i * groups + g] = given->priors[place * groups + g];
        model->labels[i] = request->labels[place];
        if (weights)
            weights[i] = given->weights[place];
        if (observed)
            model->observed[i] = observed[request->row ? request->row[place] : place];
    }
    model->rows.all = (likelihood_rows){(int32_t)n, given->d, given->groups, x, weights, .priors = priors};
    return MIXKDE_OK;
}

/* `density` gets the score as a penalised log density of the values, which does not depend on their bins. */
static mixkde_status fit_in_bins(const job_state *job, memory_pool *pool, const sorted_rows *values, bool rough,
                                 response_model *model, double *density) {
    likelihood_rows *all = &model->rows.all;
    response_bins bins;
    uint8_t *edges;
    double cost = 0;
    unsigned optional = 1 << CURVE | 1 << BEND | 1 << SPREAD;
    *density = model->score = -INFINITY;
    cut_bins(values, rough ? &(likelihood_rows){.n = all->n, .groups = 1, .weights = all->weights} : all, &bins);
    if (bins.count < 2)
        return MIXKDE_OK;
    ALLOC(pool, edges, 2 * (int64_t)all->n);
    find_edges(values, &bins, model->observed, edges);
    all->bins = bins.count;
    all->edges = edges;
    TRY(draw_model_rows(pool, model->labels, &model->rows));
    TRY(choose_scale(job, pool, values, &bins, model, &cost));
    for (int level = 0; level < DETAILS && 1 << level <= bins.count - 3; level++)
        optional |= 1U << (DETAIL + level);
    if (!rough && model->score > -INFINITY)
        TRY(choose_terms(job, &model->model, &model->rows, optional, RESPONSE_PENALTY, NULL, &model->score));
    model->score -= cost + count_free(&model->model, model->model.terms);
    *density = model->score - model->rows.fitted.precision * log_widths(values, &bins, &model->rows.fitted.rows);
    return MIXKDE_OK;
}

static bool is_nearly_normal(const response_model *model) {
    return model->scale == OWN_UNITS && model->model.terms < 1U << DETAIL;
}

static mixkde_status try_shifted(const job_state *job, memory_pool *pool, double density, response_model *model) {
    SCOPED_POOL(scratch);
    const row_sample *fitted = &model->rows.fitted;
    response_model trial = *model;
    sorted_rows shifted;
    double found = -INFINITY;
    TRY(shift_response(job, &scratch, &model->rows, model->sorted.values, &shifted));
    if (shifted.count)
        TRY(fit_in_bins(job, pool, &shifted, false, &trial, &found));
    if (found >
        density + SHIFT_PENALTY + SHIFT_GAIN * fitted->precision * weight_total(fitted->rows.weights, fitted->rows.n))
        *model = trial;
    return MIXKDE_OK;
}

mixkde_status fit_response_model(const job_state *job, memory_pool *pool, const response_request *request,
                                 response_model *model) {
    double density = 0;
    *model = (response_model){0};
    TRY(sort_by_value(job, pool, request->column, request->row, request->rows.n, &model->sorted));
    TRY(gather_sorted(job, pool, request, model));
    TRY(fit_in_bins(job, pool, &(sorted_rows){.count = model->sorted.count, .values = model->sorted.values},
                    request->rough, model, &density));
    if (request->rough || model->score == -INFINITY)
        return MIXKDE_OK;
    if (!is_nearly_normal(model) && !model->observed)
        TRY(try_shifted(job, pool, density, model));
    return finish_fit(job, pool, &model->model, &model->rows, true, &model->fit);
}

double latent_score(const response_model *model, const model_point *point, int64_t row, int32_t group) {
    const likelihood_rows *rows = &model->rows.all;
    const double *thresholds = point->numbers + (int64_t)group * point->per_group + leading_numbers(rows);
    const int32_t bin = rows->edges[2 * row];
    return fmin(fmax(0.5 * (thresholds[GREATER(bin, 1)] + thresholds[LESSER(bin + 1, rows->bins - 1)]), -3), 3);
}
