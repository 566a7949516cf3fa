#include "host/inference/correction.h"

#include "host/base/algebra.h"
#include "host/inference/losses.h"

/* On average a response tells nothing new, so it should move as many rows from one group to another as the covariates
 * expect. This is the share of those moves that differ, beyond chance. `priors` are by the set's rows, or NULL for the
 * model's own. */
static double conflict(const corrected_response *corrected, const double *priors) {
    const likelihood_rows *rows = &corrected->model.rows.all;
    struct {
        double change, squares;
    } flows[MOST_TOUCHING_GROUPS][MOST_TOUCHING_GROUPS] = {{{0}}};
    double expected = 1e-300, excess = 0;
    for (int64_t row = 0; row < rows->n; row += 1 + rows->n / CONFLICT_ROWS)
        for (int32_t g = 0, label = corrected->model.labels[row]; g < rows->groups; g++) {
            const double prior = priors ? priors[(int64_t)corrected->model.sorted.places[row] * rows->groups + g]
                                        : rows->priors[row * rows->groups + g],
                         weight = g == label ? 0 : row_weight(rows, row),
                         change = weight * (corrected->memberships[row * rows->groups + g] - prior);
            flows[label][g].change += change;
            flows[label][g].squares += change * change;
            expected += weight * prior;
        }
    for (int32_t label = 0; label < rows->groups; label++)
        for (int32_t g = 0; g < rows->groups; g++)
            excess += fmax(fabs(flows[label][g].change) - 2 * sqrt(flows[label][g].squares), 0);
    return excess / expected;
}

mixkde_status correct_response(const job_state *job, memory_pool *pool, const overlap_set *set,
                               const response_column *column, corrected_response *corrected) {
    response_request request = {set->shape.rows.all, set->labels, set->row, column, false};
    response_model *model = &corrected->model;
    request.rows.priors = set->priors;
    *corrected = (corrected_response){.set = set};
    TRY(allow_for_missing(job, pool, &request));
    const double *before = corrected->given_presence = request.rows.priors;
    TRY(allow_for_censoring(job, pool, &request));
    corrected->has_losses = request.rows.priors != set->priors;
    TRY(fit_response_model(job, pool, &request, model));
    if (!model->fit.usable)
        return MIXKDE_OK;
    ALLOC(pool, corrected->memberships, (int64_t)model->rows.all.n * model->rows.all.groups);
    TRY(find_memberships(job, &model->fit.point, &model->rows.all, corrected->memberships));
    if (!(conflict(corrected, before == request.rows.priors ? NULL : before) <= MOST_CONFLICT))
        corrected->memberships = NULL;
    return MIXKDE_OK;
}

static likelihood_rows covariates_alone(const likelihood_rows *rows) {
    return (likelihood_rows){
        .n = rows->n, .d = rows->d, .groups = rows->groups, .x = rows->x, .weights = rows->weights};
}

static mixkde_status gradient_at(const job_state *job, memory_pool *pool, const finished_fit *fit,
                                 const likelihood_rows *rows, double **gradient) {
    model_point point = fit->point;
    ALLOC(pool, point.room, (int64_t)point.groups * point.per_group);
    ALLOC(pool, *gradient, point.free);
    return find_gradient(job, &point, rows, &(double){0}, *gradient);
}

mixkde_status start_refits(const job_state *job, memory_pool *pool, const corrected_response *corrected,
                           const likelihood_rows *rows, refit_basis *basis) {
    const likelihood_rows covariates = covariates_alone(rows);
    *basis = (refit_basis){.corrected = corrected, .rows = *rows};
    if (corrected->has_losses) {
        ALLOC(pool, basis->loss_factors, (int64_t)rows->n * rows->groups);
        TRY(find_memberships(job, &corrected->set->shape.fit.point, &covariates, basis->loss_factors));
        for (int64_t i = 0; i < (int64_t)rows->n * rows->groups; i++)
            basis->loss_factors[i] = fmax(rows->priors[i], 1e-100) / fmax(basis->loss_factors[i], 1e-100);
    }
    TRY(gradient_at(job, pool, &corrected->set->shape.fit, &covariates, &basis->shape_gradient));
    return gradient_at(job, pool, &corrected->model.fit, rows, &basis->response_gradient);
}

static mixkde_status step_once(const job_state *job, const finished_fit *fit, const likelihood_rows *rows,
                               const double *resting, double length, double *memberships) {
    SCOPED_POOL(pool);
    model_point point = fit->point;
    double *step;
    TRY(gradient_at(job, &pool, fit, rows, &step));
    for (int32_t column = 0; column < point.free; column++)
        step[column] -= resting[column];
    cholesky_solve(fit->factor, point.free, step);
    ALLOC(&pool, point.values, point.model->count);
    ALLOC(&pool, point.numbers, (int64_t)point.groups * point.per_group);
    move_point(&point, fit->point.values, step, length);
    return find_memberships(job, &point, rows, memberships);
}

mixkde_status refit_memberships(const job_state *job, const refit_basis *basis, const double *factors,
                                double *memberships) {
    SCOPED_POOL(pool);
    const corrected_response *corrected = basis->corrected;
    const shape_model *shape = &corrected->set->shape;
    likelihood_rows rows = basis->rows;
    double *weights, *priors;
    ALLOC(&pool, weights, rows.n);
    ALLOC(&pool, priors, (int64_t)rows.n * rows.groups);
    for (int32_t row = 0; row < rows.n; row++)
        weights[row] = factors[row] * row_weight(&rows, row);
    rows.weights = weights;
    rows.priors = priors;
    const likelihood_rows covariates = covariates_alone(&rows);
    const double for_missing = sqrt((double)shape->rows.all.n / corrected->model.rows.all.n); /* those rows vary too */
    TRY(step_once(job, &shape->fit, &covariates, basis->shape_gradient, for_missing, priors));
    for (int64_t row = 0; basis->loss_factors && row < rows.n; row++) {
        double *own = priors + row * rows.groups;
        for (int32_t g = 0; g < rows.groups; g++)
            own[g] = fmax(own[g], 1e-100) * basis->loss_factors[row * rows.groups + g];
        scale_values(own, rows.groups, 1 / weight_total(own, rows.groups));
    }
    return step_once(job, &corrected->model.fit, &rows, basis->response_gradient, 1, memberships);
}
