#include "host/inference/shape_model.h"

#include "host/base/algebra.h"

#include <string.h>

enum { BASE, SIZES, POWER, HEAVY, SKEW, SPREADS, LINKS, OWN_POWER, OWN_HEAVY, OWN_SKEW, SHAPE_TERMS };

static const model_term TERMS[SHAPE_TERMS] = {[BASE] = {3},
                                              [SIZES] = {1.5},
                                              [POWER] = {2.5, 0, WITH_POWER},
                                              [HEAVY] = {2, 0, WITH_HEAVY},
                                              [SKEW] = {0.6, 0, WITH_SKEW},
                                              [SPREADS] = {1},
                                              [LINKS] = {1, 1 << SPREADS},
                                              [OWN_POWER] = {3, 1 << POWER, .toll = OWN_SHAPE_TOLL},
                                              [OWN_HEAVY] = {2, 1 << HEAVY, .toll = OWN_SHAPE_TOLL},
                                              [OWN_SKEW] = {0.8, 1 << SKEW}};

/* A power of 1/2 is Laplace's, and `heavy` is 2 over Student's degrees of freedom. */
static const double LEAST_POWER = 0.4, MOST_POWER = 12, USUAL_HEAVY = 0.2, MOST_HEAVY = 2;
/* The parameter for a power of about 6. */
static const double SHARP_POWER = 3;
/* The uniform has 1.8, and the normal 3. */
static const double FLAT_KURTOSIS = 2.35;

/* The parameters are a run that the groups share and one for each group, each laid out like a group's numbers, with
 * logarithms of the scales. They are added to `start`. The first of a group's own is its size; its share comes last. */
typedef struct shape_form {
    int32_t d, groups, run;
    double *start;      /* groups by run; the first is the logarithm of the share */
    double *log_size;   /* of each group at the start */
    double *least_core; /* groups by d: the narrowest that a group may get */
} shape_form;

static const double *share_values(const shape_form *form, const double *values) {
    return values + (int64_t)(form->groups + 1) * form->run;
}

static double share_of(const shape_form *form, const double *values, int64_t group) {
    const double *odds = share_values(form, values);
    double total = 0;
    for (int64_t g = 0; g < form->groups; g++)
        total += exp(form->start[g * form->run] + odds[g]);
    return exp(form->start[group * form->run] + odds[group]) / total;
}

/* From `least` to `most`, and `usual` at 0. */
static double bounded(double value, double least, double usual, double most) {
    return least + (most - least) / (1 + (most - usual) / (usual - least) * exp(-value));
}

static double log_gamma(double x) {
    return lgamma_r(x, &(int){0});
}

/* Of the radial density, but for a constant. */
static double log_integral(double half_d, double power, double heavy) {
    const double order = half_d / power;
    return order * M_LN2 - log(power) + log_gamma(order) +
           (heavy > 0 ? log_gamma(1 / heavy) - log_gamma(1 / heavy + order) - order * log(heavy) : 0);
}

/* The logarithm of the factor on the scales that keeps the variance as the power changes. */
static double log_stretch(double half_d, double power) {
    return 0.5 * (M_LN2 / power + log_gamma((half_d + 1) / power) - log_gamma(half_d / power) - log(2 * half_d));
}

static void expand(const parametric_model *model, const double *values, int32_t group, double *numbers) {
    const shape_form *form = model->form;
    const double *own = values + (int64_t)(group + 1) * form->run, *start = form->start + (int64_t)group * form->run,
                 half_d = 0.5 * form->d;
    for (int32_t k = 0; k < form->run; k++)
        numbers[k] = start[k] + values[k] + own[k];
    const bool powered = model->terms >> POWER & 1;
    numbers[SHAPE_POWER] = powered ? bounded(numbers[SHAPE_POWER], LEAST_POWER, 1, MOST_POWER) : 1;
    numbers[SHAPE_HEAVY] =
        model->terms >> HEAVY & 1 ? bounded(numbers[SHAPE_HEAVY], 0.002, USUAL_HEAVY, MOST_HEAVY) : 0;
    numbers[SHAPE_LEVEL] =
        log(share_of(form, values, group)) - log_integral(half_d, numbers[SHAPE_POWER], numbers[SHAPE_HEAVY]);
    const double stretch = own[0] + (powered ? log_stretch(half_d, numbers[SHAPE_POWER]) : 0);
    for (int32_t a = 0; a < form->d; a++) {
        double *scale = &numbers[shape_number(form->d, SHAPE_SCALE, a)];
        numbers[SHAPE_LEVEL] += *scale + stretch;
        *scale = exp(*scale + stretch);
    }
}

/* No group has taken over another, or lain flat on a tied value. */
static bool is_sane(const parametric_model *model) {
    const shape_form *form = model->form;
    for (int64_t g = 0; g < form->groups; g++) {
        const double *own = model->values + (g + 1) * form->run, *start = form->start + g * form->run;
        if (!(fabs(log(share_of(form, model->values, g)) - start[0]) < log(MOST_SHARE_FACTOR)))
            return false;
        for (int32_t a = 0, k = shape_number(form->d, SHAPE_SCALE, 0); a < form->d; a++, k++)
            if (exp(-(model->values[k] + own[k] + own[0])) < form->least_core[g * form->d + a])
                return false;
    }
    return true;
}

/* The first group has no shape of its own, since it is the one that the others differ from. */
static void add_run(parametric_model *model, int32_t d, int32_t group) {
    enum { HELD = SHAPE_TERMS };
    static const int shared[] = {HELD, POWER, HEAVY, HELD, BASE, SKEW, BASE},
                     first[] = {HELD, HELD, HELD, BASE, HELD, HELD, HELD},
                     later[] = {SIZES, OWN_POWER, OWN_HEAVY, BASE, SPREADS, OWN_SKEW, LINKS};
    const int32_t counts[] = {1, 1, 1, d, d, d, d * (d - 1) / 2};
    for (int i = 0; i < COUNT_OF(counts); i++)
        add_parameters(model, (group == EVERY_GROUP ? shared : group ? later : first)[i], group, counts[i]);
}

/* The scales and links that whiten the pooled scatter: the inverse of its Cholesky factor, column by column. */
static mixkde_status start_scatter(double *pooled, int32_t d, double *numbers) {
    for (int32_t a = 0; a < d; a++)
        pooled[a * d + a] += 1e-3;
    const mixkde_status status = cholesky_factor(pooled, d, d);
    for (int32_t b = 0; b < d && status == MIXKDE_OK; b++) {
        double column[LIKELIHOOD_DIMENSIONS] = {0};
        column[b] = 1 / pooled[b * d + b];
        numbers[shape_number(d, SHAPE_SCALE, b)] = log(column[b]);
        for (int32_t a = b + 1; a < d; a++) {
            for (int32_t k = b; k < a; k++)
                column[a] -= pooled[k * d + a] * column[k] / pooled[a * d + a];
            numbers[shape_number(d, SHAPE_LINKS, a * (a - 1) / 2 + b)] = column[a] / column[b];
        }
    }
    return status == MIXKDE_ERR_INPUT ? MIXKDE_OK : status;
}

static mixkde_status start_model(memory_pool *pool, const labelled_points *start, shape_model *shape) {
    SCOPED_POOL(scratch);
    const int32_t d = start->points.d, groups = start->groups, run = numbers_per_group(&shape->rows.all);
    parametric_model *model = &shape->model;
    shape_form *form;
    group_moments moments;
    ALLOC(pool, form, 1);
    *form = (shape_form){.d = d, .groups = groups, .run = run};
    *model = (parametric_model){.table = TERMS, .terms = 1 << BASE, .form = form, .expand = expand, .is_sane = is_sane};
    ALLOC_ZEROED(pool, form->start, (int64_t)groups * run);
    ALLOC_ZEROED(pool, form->log_size, groups);
    ALLOC(pool, form->least_core, (int64_t)groups * d);
    ALLOC(pool, model->parameters, (int64_t)(groups + 1) * run + groups);
    for (int32_t g = EVERY_GROUP; g < groups; g++)
        add_run(model, d, g);
    add_parameters(model, SHAPE_TERMS, EVERY_GROUP, 1);
    add_parameters(model, BASE, EVERY_GROUP, groups - 1);
    ALLOC_ZEROED(pool, model->values, model->count);
    TRY(measure_groups(&scratch, start, &moments));
    TRY(start_scatter(moments.pooled, d, form->start));
    for (int64_t g = groups - 1; g >= 0; g--) {
        double *numbers = memmove(form->start + g * run, form->start, (size_t)run * sizeof *form->start);
        numbers[0] = log(moments.sizes[g] / weight_total(moments.sizes, groups));
        for (int32_t a = 0; a < d; a++) {
            numbers[shape_number(d, SHAPE_CENTRE, a)] = moments.means[g * d + a];
            form->log_size[g] += log(moments.scatters[(g * d + a) * d + a] + 1e-4) / (2.0 * d);
            form->least_core[g * d + a] = NARROWEST_CORE * fmin(sqrt(moments.scatters[(g * d + a) * d + a]) + 0.01, 1);
        }
    }
    return MIXKDE_OK;
}

/* Nearly uniform groups have a maximum of their own, which no climb from normal ones reaches. It starts with sharp
 * edges for all groups, or for those that look `flat`. */
static mixkde_status try_sharp_edges(const job_state *job, shape_model *shape, const bool *flat, double penalty,
                                     double *score) {
    SCOPED_POOL(pool);
    parametric_model *model = &shape->model, trial = *model;
    const shape_form *form = model->form;
    double found = 0;
    trial.terms = 1 << BASE | 1 << SIZES | 1 << POWER | (flat ? 1 << OWN_POWER : 0);
    ALLOC_ZEROED(&pool, trial.values, model->count);
    trial.values[SHAPE_POWER] = !flat || flat[0] ? SHARP_POWER : 0;
    for (int32_t a = 0; a < form->d; a++)
        trial.values[shape_number(form->d, SHAPE_SCALE, a)] = -form->log_size[0];
    for (int64_t g = 1; g < form->groups; g++) {
        trial.values[(g + 1) * form->run] = form->log_size[0] - form->log_size[g];
        trial.values[(g + 1) * form->run + SHAPE_POWER] = flat ? SHARP_POWER * (flat[g] - flat[0]) : 0;
    }
    const double needed = *score + term_cost(model, &shape->rows, trial.terms, penalty) -
                          term_cost(model, &shape->rows, model->terms, penalty);
    TRY(fit_terms(job, &trial, &shape->rows, needed, &found));
    if (found > needed && (flat || trial.values[SHAPE_POWER] > 0.5 * SHARP_POWER)) {
        memcpy(model->values, trial.values, (size_t)model->count * sizeof *model->values);
        model->terms = trial.terms;
        *score = found;
    }
    return MIXKDE_OK;
}

/* By their kurtosis. Returns how many are. */
static int32_t find_flat_groups(const labelled_points *start, const shape_form *form, bool *flat) {
    double rows[MOST_TOUCHING_GROUPS] = {0}, squares[MOST_TOUCHING_GROUPS] = {0}, fourths[MOST_TOUCHING_GROUPS] = {0};
    int32_t count = 0;
    for (int32_t row = 0; row < start->points.n; row++) {
        const int64_t g = start->labels[row];
        for (int32_t a = 0; a < form->d; a++) {
            const double gap =
                point_at(&start->points, row)[a] - form->start[g * form->run + shape_number(form->d, SHAPE_CENTRE, a)];
            rows[g]++;
            squares[g] += gap * gap;
            fourths[g] += gap * gap * gap * gap;
        }
    }
    for (int32_t g = 0; g < form->groups; g++)
        count += flat[g] = fourths[g] * rows[g] < FLAT_KURTOSIS * squares[g] * squares[g];
    return count;
}

mixkde_status fit_shapes(const job_state *job, memory_pool *pool, const labelled_points *start, bool tied,
                         const round_judge *judge, shape_model *shape) {
    const row_sample *fitted = &shape->rows.fitted;
    const double penalty = 0.5 * log(fmax(fitted->precision * weight_total(fitted->rows.weights, fitted->rows.n), 50));
    unsigned optional = (1U << SHAPE_TERMS) - 1 - (1U << BASE);
    double score = 0;
    optional &= start->points.d == 1 ? ~(1U << SPREADS | 1U << LINKS) : ~0U;
    optional &= tied ? ~(1U << POWER | 1U << OWN_POWER) : ~0U;
    TRY(start_model(pool, start, shape));
    TRY(fit_terms(job, &shape->model, &shape->rows, -INFINITY, &score));
    bool flat[MOST_TOUCHING_GROUPS] = {false};
    const int32_t flats = tied ? 0 : find_flat_groups(start, shape->model.form, flat);
    if (flats)
        TRY(try_sharp_edges(job, shape, NULL, penalty, &score));
    if (flats && flats < start->groups)
        TRY(try_sharp_edges(job, shape, flat, penalty, &score));
    TRY(choose_terms(job, &shape->model, &shape->rows, optional, penalty, judge, &score));
    shape->fit.usable = false;
    return score > -INFINITY
               ? finish_fit(job, pool, &shape->model, &shape->rows, shape->model.terms == 1 << BASE, &shape->fit)
               : MIXKDE_OK;
}

/* The delta method, on Huber's (1967) sandwich for the weights of the rows. */
mixkde_status share_variances(const job_state *job, const shape_model *shape, double *variances) {
    SCOPED_POOL(pool);
    const shape_form *form = shape->model.form;
    const model_point *point = &shape->fit.point;
    const row_sample *fitted = &shape->rows.fitted;
    const int64_t count = point->free, first_share = count - form->groups;
    likelihood_rows squared = fitted->rows;
    double *weights, *middle, *slopes;
    ALLOC(&pool, weights, squared.n);
    ALLOC(&pool, middle, count * count);
    ALLOC(&pool, slopes, count);
    for (int32_t i = 0; i < squared.n; i++)
        weights[i] = squared.weights[i] * squared.weights[i] / fitted->stands_for[i];
    squared.weights = weights;
    TRY(find_information(job, point, &squared, middle));
    for (int64_t g = 0; g < form->groups; g++) {
        for (int64_t column = 0; column < count; column++)
            slopes[column] =
                column <= first_share
                    ? 0
                    : share_of(form, point->values, g) *
                          ((column - first_share == g) - share_of(form, point->values, column - first_share));
        cholesky_solve(shape->fit.factor, point->free, slopes);
        variances[g] = 0;
        for (int64_t i = 0; i < count * count; i++)
            variances[g] += slopes[i / count] * middle[i] * slopes[i % count];
    }
    return MIXKDE_OK;
}

static void simulate_row(int32_t d, const double *numbers, random_stream *stream, double *x) {
    const double power = numbers[SHAPE_POWER], heavy = numbers[SHAPE_HEAVY],
                 *link = numbers + shape_number(d, SHAPE_LINKS, 0);
    double t[LIKELIHOOD_DIMENSIONS], squared = 0, w = random_gamma(stream, 0.5 * d / power);
    w /= heavy > 0 ? heavy * random_gamma(stream, 1 / heavy) : 1;
    for (int32_t a = 0; a < d; a++) {
        t[a] = random_normal(stream);
        squared += t[a] * t[a];
    }
    for (int32_t a = 0; a < d; a++) {
        t[a] *= sqrt(pow(2 * w, 1 / power) / squared);
        for (int32_t b = 0; b < a; b++)
            t[a] -= *link++ * t[b];
        const double sign = t[a] < 0 ? -1 : 1, exponent = exp(-sign * numbers[shape_number(d, SHAPE_SKEW, a)]),
                     size = SKEW_KNEE * (pow(1 + fabs(t[a]) * exponent / SKEW_KNEE, 1 / exponent) - 1);
        x[a] = numbers[shape_number(d, SHAPE_CENTRE, a)] +
               sign * fmin(size / numbers[shape_number(d, SHAPE_SCALE, a)], FARTHEST_PROJECTION);
    }
}

void simulate_shapes(const shape_model *shape, random_stream *stream, int32_t count, double *x) {
    const shape_form *form = shape->model.form;
    double reached = 0;
    for (int64_t g = 0, row = 0; g < form->groups; g++)
        for (reached += share_of(form, shape->fit.point.values, g);
             row < (g + 1 < form->groups ? llround(reached * count) : count); row++)
            simulate_row(form->d, shape->fit.point.numbers + g * form->run, stream, x + row * form->d);
}
