#include "host/inference/replicates.h"

#include "host/density/leverage.h"

#include <string.h>

/* Each weight moves by this part of its standard deviation, so that none comes near 0, and the errors are scaled up. */
static const double AMPLITUDE = 0.25;

typedef struct replicate_work {
    const job_state *job;
    const row_sample *sample;
    double *values; /* groups by rows, since each group has its own end of follow-up */
    bool *observed;
    const double *ends;
    error_places places;
    const refit_basis *basis; /* NULL if the rows are one group's own */
    double *memberships;      /* as fitted */
    double *resting;          /* for each group: its mean, and then its distribution function */
    double *fixed_means;      /* groups by REPLICATES */
    group_errors **errors;
    uint64_t key;
} replicate_work;

/* `found` gets the mean, and then the distribution function. `factors` may be NULL. */
static void tally(const replicate_work *work, int64_t g, const double *factors, const double *memberships,
                  int32_t places, double *weights, double *found) {
    const likelihood_rows *rows = &work->sample->rows;
    const double *values = work->values + g * rows->n;
    const bool *observed = work->observed ? work->observed + g * rows->n : NULL;
    double total = 1e-300, sum = 0, below = 0;
    for (int64_t i = 0; i < rows->n; i++) {
        const double membership = memberships ? memberships[i * rows->groups + g] : 1;
        total += weights[i] =
            rows->weights[i] * (factors ? factors[i] : 1) * (membership < LEAST_MEMBERSHIP ? 0 : membership);
    }
    if (observed)
        redistribute(values, observed, rows->n, weights);
    for (int32_t i = 0; i < rows->n; i++)
        sum += weights[i] * (values[i] - values[rows->n / 2]);
    found[0] = sum / total;
    for (int32_t place = 0, i = 0; place < places; place++) {
        for (; i < rows->n && values[i] <= work->places.t[place]; i++)
            below += !observed || observed[i] ? weights[i] : 0;
        found[1 + place] = below / total;
    }
}

static mixkde_status one_replicate(const job_state *job, const replicate_work *work, int64_t index) {
    SCOPED_POOL(pool);
    const int64_t n = work->sample->rows.n, groups = work->sample->rows.groups;
    const int32_t places = work->places.count;
    random_stream stream = random_start(job->options.seed, USE_REPLICATES, mix_key(work->key, (uint64_t)index));
    double *factors;
    ALLOC(&pool, factors, n * (2 + groups) + 1 + places);
    double *weights = factors + n, *memberships = weights + n, *found = memberships + n * groups;
    for (int64_t i = 0; i < n; i++)
        factors[i] =
            1 + (2.0 * (double)(random_bits(&stream) >> 63) - 1) * AMPLITUDE / sqrt(work->sample->stands_for[i]);
    if (work->basis)
        TRY(refit_memberships(job, work->basis, factors, memberships));
    for (int64_t g = 0; g < groups; g++) {
        const double *resting = work->resting + g * (1 + places);
        tally(work, g, factors, work->basis ? memberships : NULL, places, weights, found);
        work->errors[g]->mean[index] = (found[0] - resting[0]) / AMPLITUDE;
        for (int32_t place = 0; place < places; place++)
            work->errors[g]->below[index * places + place] = (found[1 + place] - resting[1 + place]) / AMPLITUDE;
        if (work->basis)
            tally(work, g, factors, work->memberships, 0, weights, found);
        work->fixed_means[g * REPLICATES + index] = (found[0] - resting[0]) / AMPLITUDE;
    }
    return MIXKDE_OK;
}

static mixkde_status replicate(memory_pool *pool, replicate_work *work, const double *values, const bool *observed) {
    SCOPED_POOL(scratch);
    const int64_t n = work->sample->rows.n, groups = work->sample->rows.groups, places = work->places.count;
    double *weights;
    int worst = MIXKDE_OK;
    ALLOC(&scratch, weights, n);
    ALLOC(&scratch, work->values, groups * n);
    ALLOC(&scratch, work->resting, groups * (1 + places));
    ALLOC(&scratch, work->fixed_means, groups * REPLICATES);
    if (observed)
        ALLOC(&scratch, work->observed, groups * n);
    for (int64_t i = 0; i < groups * n; i++) {
        work->values[i] = values[work->sample->index[i % n]];
        if (observed)
            work->observed[i] = observed[work->sample->index[i % n]];
    }
    for (int64_t g = 0; g < groups; g++) {
        if (observed && work->ends)
            censor_after(work->ends[g], n, work->values + g * n, work->observed + g * n);
        ALLOC(pool, work->errors[g]->mean, REPLICATES * (1 + places));
        work->errors[g]->source = work->basis ? work->basis->corrected : NULL;
        work->errors[g]->below = work->errors[g]->mean + REPLICATES;
        tally(work, g, NULL, work->memberships, work->places.count, weights, work->resting + g * (1 + places));
    }
    TRY(run_advance(&work->job->run, 0));
#pragma omp parallel for schedule(dynamic, 8) reduction(max                                                            \
                                                        : worst)                                                       \
    num_threads(work->job->run.threads) if (work->basis && n * REPLICATES > THREADED_VALUES)
    for (int64_t index = 0; index < REPLICATES; index++) {
        job_state own;
        job_fork(work->job, &own, NULL);
        const int status = one_replicate(&own, work, index);
        worst = GREATER(worst, status);
    }
    TRY((mixkde_status)worst);
    for (int64_t g = 0; g < groups; g++) {
        const double fixed = standard_error(work->fixed_means + g * REPLICATES);
        work->errors[g]->inflation = fixed > 0 ? standard_error(work->errors[g]->mean) / fixed : 1;
    }
    return MIXKDE_OK;
}

mixkde_status replicate_group(const job_state *job, memory_pool *pool, const group_response *response,
                              error_places places, uint64_t key, group_errors *errors) {
    SCOPED_POOL(scratch);
    row_sample sample;
    replicate_work work = {.job = job, .sample = &sample, .places = places, .errors = &errors, .key = key};
    const likelihood_rows rows = {.n = (int32_t)response->rows.count, .groups = 1, .weights = response->rows.weights};
    TRY(sample_rows(&scratch, &rows, NULL, response->observed ? 4 * REPLICATED_ROWS : REPLICATED_ROWS, &sample));
    return replicate(pool, &work, response->rows.values, response->observed);
}

mixkde_status replicate_set(const job_state *job, memory_pool *pool, const corrected_response *corrected,
                            const group_response *responses, error_places places, group_errors *errors) {
    SCOPED_POOL(scratch);
    const response_model *model = &corrected->model;
    row_sample sample;
    TRY(sample_further(&scratch, &model->rows.fitted, model->labels,
                       REPLICATED_ROWS / 2 * GREATER(3, LESSER(model->rows.all.groups, 8)) * (model->observed ? 4 : 1),
                       &sample));
    const likelihood_rows *rows = &sample.rows;
    group_errors *own[MOST_TOUCHING_GROUPS];
    double ends[MOST_TOUCHING_GROUPS];
    refit_basis basis;
    replicate_work work = {.job = job,
                           .sample = &sample,
                           .places = places,
                           .ends = ends,
                           .basis = &basis,
                           .errors = own,
                           .key = (uint64_t)corrected->set->group[0]};
    for (int32_t g = 0; g < rows->groups; g++) {
        own[g] = &errors[corrected->set->group[g]];
        ends[g] = responses[corrected->set->group[g]].rows.high;
    }
    ALLOC(&scratch, work.memberships, (int64_t)rows->n * rows->groups);
    TRY(find_memberships(job, &model->fit.point, rows, work.memberships));
    TRY(start_refits(job, &scratch, corrected, rows, &basis));
    return replicate(pool, &work, model->sorted.values, model->observed);
}

double standard_error(const double *errors) {
    double largest = 0, squares = 0;
    for (int index = 0; index < REPLICATES; index++)
        largest = GREATER(largest, fabs(errors[index]));
    for (int index = 0; largest > 0 && index < REPLICATES; index++)
        squares += (errors[index] / largest) * (errors[index] / largest);
    return largest * sqrt(squares / REPLICATES);
}

/* The formula sees the tails of all rows, which the replicates' sample does not; they add only their inflation. */
double mean_error(const group_response *response, double mean, double sd, const group_errors *errors) {
    const value_sample *rows = &response->rows;
    double squares = 0;
    if (rows->count < 2)
        return NAN;
    if (!rows->weights && !response->observed)
        return sd / sqrt(rows->total) * (errors->mean ? errors->inflation : 1);
    const double hidden = rows->weights ? hidden_error(rows, sd) : 0;
    if (response->observed) { /* without weights the replicates stand alone, so equal weights add nothing */
        const double usual = rows->weights ? sd / (double)rows->count : 0;
        return hypot(standard_error(errors->mean), sqrt(fmax(hidden - usual, 0)) * sqrt(hidden + usual));
    }
    for (int64_t i = 0; sd > 0 && i < rows->count; i++) {
        const double pull = rows->weights[i] * (rows->values[i] - mean) / sd;
        squares += pull * pull;
    }
    return hypot(sd * sqrt(squares) / rows->total, hidden) * (errors->mean ? errors->inflation : 1);
}
