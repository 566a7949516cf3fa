/* Limited-memory BFGS (Nocedal 1980), which starts from the outer products of the scores (Berndt, Hall, Hall and
 * Hausman 1974). It takes about ten passes where EM takes hundreds. */
#include "host/inference/ascent.h"

#include "host/base/algebra.h"
#include "host/devices/kept.h"

#include <string.h>

enum { REMEMBERED = 12, MOST_SHORTENINGS = 8 };

/* A step changes no parameter by more than this. */
static const double LONGEST_STEP = 1;

typedef struct ascent {
    job_state job; /* a copy, which keeps the rows on a GPU */
    parametric_model *model;
    model_point point;
    const likelihood_rows *rows, *informing;
    double precision, value;
    bool trusting;  /* a first step that promises what sampling explains is also the last */
    double settled; /* it ends with a step that promises less than this */
    double *factor, *gradient, *trial_gradient, *step;
    double *moves, *turns; /* the remembered steps, and the falls of the gradient over them */
    int remembered;
} ascent;

static double dot(const double *a, const double *b, int32_t count) {
    double sum = 0;
    for (int32_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

static void add_multiple(double *to, double factor, const double *from, int32_t count) {
    for (int32_t i = 0; i < count; i++)
        to[i] += factor * from[i];
}

static mixkde_status evaluate(ascent *work, double *value, double *gradient) {
    const model_point *point = &work->point;
    TRY(run_advance(&work->job.run, 0));
    TRY(find_gradient(&work->job, point, work->rows, value, gradient));
    *value *= work->precision;
    for (int32_t column = 0; column < point->free; column++) {
        const double at = point->values[point->index[column]], pull = at * prior_precision(point, column);
        gradient[column] = gradient[column] * work->precision - pull;
        *value -= 0.5 * at * pull;
    }
    *value = isfinite(*value + dot(gradient, gradient, point->free)) ? *value : -INFINITY;
    return MIXKDE_OK;
}

/* Returns the gain that the step promises. */
static double find_step(const ascent *work) {
    const int32_t count = work->point.free;
    double along[REMEMBERED];
    memcpy(work->step, work->gradient, (size_t)count * sizeof *work->step);
    for (int64_t i = work->remembered - 1; i >= 0; i--) {
        const double *move = work->moves + i * count, *turn = work->turns + i * count;
        along[i] = dot(move, work->step, count) / dot(move, turn, count);
        add_multiple(work->step, -along[i], turn, count);
    }
    cholesky_solve(work->factor, count, work->step);
    for (int64_t i = 0; i < work->remembered; i++) {
        const double *move = work->moves + i * count, *turn = work->turns + i * count;
        add_multiple(work->step, along[i] - dot(turn, work->step, count) / dot(move, turn, count), move, count);
    }
    return 0.5 * dot(work->step, work->gradient, count);
}

static void keep_point(ascent *work) {
    memcpy(work->model->values, work->point.values, (size_t)work->model->count * sizeof *work->model->values);
}

static void accept_step(ascent *work, double length, double value) {
    const int32_t count = work->point.free;
    double *move = work->moves + (int64_t)work->remembered * count,
           *turn = work->turns + (int64_t)work->remembered * count;
    for (int32_t column = 0; column < count; column++) {
        move[column] = length * work->step[column];
        turn[column] = work->gradient[column] - work->trial_gradient[column];
        work->gradient[column] = work->trial_gradient[column];
    }
    work->remembered += dot(move, turn, count) > 0.02 * (value - work->value);
    work->value = value;
    keep_point(work);
}

static mixkde_status search_line(ascent *work, double gain, bool *moved) {
    double length = 1, value = 0;
    for (int32_t column = 0; column < work->point.free; column++)
        length = fmin(length, LONGEST_STEP / fabs(work->step[column]));
    *moved = false;
    for (int tries = 0; tries < MOST_SHORTENINGS && !*moved; tries++) {
        move_point(&work->point, work->model->values, work->step, length);
        find_jacobian(&work->point);
        TRY(evaluate(work, &value, work->trial_gradient));
        *moved = value > work->value + 0.01 * length * gain;
        if (*moved)
            accept_step(work, length, value);
        length *=
            fmin(fmax(gain * length / (2 * gain * length + work->value - value), 0.1), 0.5); /* a parabola's top */
    }
    return MIXKDE_OK;
}

static mixkde_status climb(ascent *work, double needed) {
    bool going = false;
    TRY(evaluate(work, &work->value, work->gradient));
    for (int step = 0; step < MOST_ASCENT_STEPS && work->value > -INFINITY; step++) {
        if (step % REMEMBERED == 0) {
            work->remembered = 0;
            TRY(factor_information(&work->job, &work->point, work->informing, work->precision, work->factor, &going));
            work->value = going ? work->value : -INFINITY;
        }
        const double gain = going ? find_step(work) : 0;
        if (work->value + HOPED_GAINS * gain + 1 < needed)
            work->value = -INFINITY;
        if (!going || work->value == -INFINITY || !(gain > SETTLED_GAIN))
            break;
        if (step > 0 ? gain < work->settled
                     : work->trusting && gain < CHANCE_GAINS * work->point.free * work->rows->n / work->informing->n) {
            move_point(&work->point, work->model->values, work->step, 1);
            keep_point(work);
            break;
        }
        TRY(search_line(work, gain, &going));
    }
    return MIXKDE_OK;
}

static mixkde_status ascend(ascent *work, double needed) {
    SCOPED_POOL(pool);
    TRY(start_point(&pool, work->model, work->rows, &work->point));
    const int64_t count = work->point.free;
    ALLOC(&pool, work->factor, count * (count + 3 + 2 * (int64_t)REMEMBERED));
    work->gradient = work->factor + count * count;
    work->trial_gradient = work->gradient + count;
    work->step = work->trial_gradient + count;
    work->moves = work->step + count;
    work->turns = work->moves + count * REMEMBERED;
    SCOPED_KEPT(kept, &work->job);
    keep_likelihood_rows(&kept, work->rows);
    return climb(work, needed);
}

mixkde_status draw_model_rows(memory_pool *pool, const int32_t *labels, model_rows *rows) {
    const double n = rows->all.n;
    TRY(sample_rows(pool, &rows->all, labels, (int32_t)fmax(MODEL_ROWS, GROWN_MODEL_ROWS * cbrt(n * n)),
                    &rows->fitted));
    return sample_further(pool, &rows->fitted, labels, INFORMING_ROWS, &rows->few);
}

mixkde_status fit_terms(const job_state *job, parametric_model *model, const model_rows *rows, double needed,
                        double *score) {
    ascent work = {.job = *job,
                   .model = model,
                   .rows = &rows->fitted.rows,
                   .informing = &rows->few.rows,
                   .precision = rows->fitted.precision};
    TRY(ascend(&work, needed));
    *score = !model->is_sane || model->is_sane(model) ? work.value : -INFINITY;
    return MIXKDE_OK;
}

/* With a term and what it needs, or else without it and what needs it. */
static unsigned toggle_term(const parametric_model *model, int term) {
    unsigned terms = model->terms;
    if (!(terms >> term & 1))
        return terms | 1U << term | model->table[term].needs;
    for (int other = 0; model->terms >> other; other++)
        terms &= other == term || model->table[other].needs >> term & 1 ? ~(1U << other) : ~0U;
    return terms;
}

double term_cost(const parametric_model *model, const model_rows *rows, unsigned terms, double penalty) {
    double toll = 0;
    for (int term = 0; terms >> term; term++)
        toll += terms >> term & 1 ? model->table[term].toll : 0;
    return penalty * count_free(model, terms) +
           toll * rows->fitted.precision * weight_total(rows->fitted.rows.weights, rows->fitted.rows.n);
}

mixkde_status choose_terms(const job_state *job, parametric_model *model, const model_rows *rows, unsigned optional,
                           double penalty, const round_judge *judge, double *score) {
    SCOPED_POOL(pool);
    parametric_model trial = *model;
    double *from;
    ALLOC(&pool, trial.values, model->count);
    ALLOC(&pool, from, model->count);
    for (int round = 0, changed = -1; round < MOST_SELECTION_ROUNDS; round++) {
        const parametric_model start = *model;
        const int last = changed;
        for (int32_t p = 0; p < model->count; p++)
            from[p] = *score > -INFINITY ? model->values[p] : 0;
        for (int term = 0; optional >> term; term++) {
            if (!(optional >> term & 1) || term == last)
                continue;
            trial.terms = toggle_term(&start, term);
            const int32_t count = count_free(model, trial.terms);
            const double needed =
                *score + term_cost(model, rows, trial.terms, penalty) - term_cost(model, rows, model->terms, penalty);
            double found = 0;
            if (count > MOST_PARAMETERS || __builtin_popcount(trial.terms & ~start.terms) > 2)
                continue;
            for (int32_t p = 0; p < model->count; p++)
                trial.values[p] = trial.terms >> model->parameters[p].term & 1 ? from[p] : 0;
            TRY(fit_terms(job, &trial, rows, needed, &found));
            if (!(found > needed))
                continue;
            memcpy(model->values, trial.values, (size_t)model->count * sizeof *model->values);
            model->terms = trial.terms;
            *score = found;
            changed = term;
        }
        bool gives_up = false;
        if (judge && model->terms != start.terms)
            TRY(judge->gives_up(judge->user, &gives_up));
        *score = gives_up ? -INFINITY : *score;
        if (gives_up || model->terms == start.terms)
            break;
    }
    return MIXKDE_OK;
}

mixkde_status finish_fit(const job_state *job, memory_pool *pool, parametric_model *model, const model_rows *rows,
                         bool trusting, finished_fit *fit) {
    ascent work = {.job = *job,
                   .model = model,
                   .rows = &rows->all,
                   .informing = &rows->fitted.rows,
                   .precision = 1,
                   .trusting = trusting,
                   .settled = LAST_STEP_GAIN};
    if (rows->fitted.rows.n < rows->all.n)
        TRY(ascend(&work, -INFINITY));
    TRY(start_point(pool, model, &rows->all, &fit->point));
    ALLOC(pool, fit->factor, (int64_t)fit->point.free * fit->point.free);
    TRY(factor_information(job, &fit->point, &rows->fitted.rows, 1, fit->factor, &fit->usable));
    fit->usable &= work.value > -INFINITY && (!model->is_sane || model->is_sane(model));
    return MIXKDE_OK;
}
