#include "host/experiment/replication.h"

#include "host/base/machine.h"
#include "host/base/random.h"
#include "host/cluster/matching.h"
#include "host/experiment/em.h"
#include "host/experiment/group_scores.h"
#include "host/inference/refine.h"

#include <string.h>

typedef struct replication_work {
    job_state *job;
    const sample_model *model;
    memory_pool *pool;
    drawn_sample sample;
    value_sample pooled;
    covariate_set covariates;
    point_clustering clustering; /* kept, since the next estimator may only refine it */
    memory_pool *clustering_pool;
    const estimator_choice *clustered_by;
    double clustering_seconds;
} replication_work;

static row_groups labelled_rows(const replication_work *work, const int32_t *labels) {
    return (row_groups){.rows = work->model->n, .groups = work->model->groups, .labels = labels};
}

static mixkde_status score_oracle(replication_work *work, int32_t *labels, double *outcome) {
    for (int32_t row = 0; row < work->model->n; row++)
        labels[row] = work->sample.truth[row] + 1;
    const row_groups grouping = labelled_rows(work, labels);
    return score_groups(work->job, work->model, &work->sample, &work->pooled, &grouping, outcome);
}

/* EM's components have no names, so the one nearest to the true density stands for it. */
static mixkde_status score_em(replication_work *work, int32_t *labels, double *outcome) {
    SCOPED_POOL(pool);
    const sample_model *model = work->model;
    const normal_component truth = {true_weight(model, 0), true_mean(model, 0), 1};
    const double start = wall_seconds();
    normal_mixture mixture;
    group_match match;
    TRY(fit_normal_mixture(work->job, work->pool, &work->pooled, model->groups, &mixture));
    for (int field = ALL_L1_ERROR; field < OUTCOME_FIELDS; field++)
        outcome[field] = NOT_SCORED;
    outcome[L1_ERROR] = 2;
    outcome[WEIGHT_ERROR] = truth.weight;
    for (int32_t c = 0; c < mixture.count; c++)
        if (normal_l1(truth, mixture.components[c]) < outcome[L1_ERROR]) {
            outcome[L1_ERROR] = normal_l1(truth, mixture.components[c]);
            outcome[WEIGHT_ERROR] = fabs(mixture.components[c].weight - truth.weight);
        }
#pragma omp parallel for num_threads(work->job->run.threads) if (model->n > THREADED_ROWS)
    for (int32_t row = 0; row < model->n; row++)
        labels[row] = likeliest_component(&mixture, work->sample.y[row]) + 1;
    TRY(match_groups(work->job, &pool, labels, work->sample.truth, model->n, model->groups, &match));
    outcome[MISCLASSIFICATION] = match.misclassification;
    outcome[CLUSTER_SECONDS] = wall_seconds() - start;
    return MIXKDE_OK;
}

static mixkde_status score_clustered(replication_work *work, const estimator_choice *choice, int32_t *labels,
                                     double *outcome) {
    SCOPED_POOL(pool);
    const sample_model *model = work->model;
    double start = wall_seconds(), *memberships = NULL;
    if (!work->clustered_by || work->clustered_by->method != choice->method) {
        pool_release(work->clustering_pool);
        work->job->options.method = choice->method;
        TRY(cluster_points(work->job, work->clustering_pool, &work->covariates, &work->clustering));
        work->clustered_by = choice;
        work->clustering_seconds = wall_seconds() - start;
        start = wall_seconds();
    }
    point_clustering clustering = work->clustering;
    clustering.labels = memcpy(labels, clustering.labels, (size_t)model->n * sizeof *labels);
    row_groups grouping = labelled_rows(work, labels);
    if (choice->variant == REFINED) {
        const response_column column = {work->sample.y, 1, model->n, NULL, NULL};
        ALLOC(&pool, memberships, (int64_t)model->n * model->groups);
        TRY(refine_groups(work->job, &pool, &(refine_request){&work->covariates, &column, 1}, &clustering, &grouping,
                          memberships));
    } else if (is_corrected(choice)) {
        TRY(fit_overlap(work->job, &pool, &work->covariates, &clustering, &grouping.overlap));
    }
    outcome[CLUSTER_SECONDS] = work->clustering_seconds + wall_seconds() - start;
    return score_groups(work->job, model, &work->sample, &work->pooled, &grouping, outcome);
}

static mixkde_status score_all(job_state *job, const experiment_setting *setting, int32_t replication,
                               estimator_outcome *outcomes) {
    SCOPED_POOL(pool);
    SCOPED_POOL(clustering_pool);
    const sample_model *model = &setting->model;
    const uint64_t key = replication_key(model, replication);
    const double start = wall_seconds();
    replication_work work = {.job = job, .model = model, .pool = &pool, .clustering_pool = &clustering_pool};
    int32_t *labels;
    memset(outcomes, 0, (size_t)setting->estimator_count * sizeof *outcomes);
    ALLOC(&pool, labels, model->n);
    TRY(draw_sample(job, &pool, model, key, 0, model->n, &work.sample));
    TRY(sample_from_column(job, &pool, work.sample.y, model->n, 1, "y", &work.pooled));
    TRY(sample_sort(job, &pool, &work.pooled));
    TRY(prepare_covariates(
        job, &pool,
        &(covariate_request){
            .given = {.x = matrix_of_doubles(work.sample.x, model->dim), .rows = model->n, .columns = model->dim}},
        &work.covariates));
    for (int32_t e = 0; e < setting->estimator_count; e++)
        outcomes[e][SAMPLE_SECONDS] = wall_seconds() - start;
    job->options.seed = mix_key(job->options.seed, key);
    job->options.groups = model->groups;
    if (setting->shared_bandwidth > 0) {
        job->options.rule = MIXKDE_RULE_FIXED;
        job->options.bandwidth = setting->shared_bandwidth;
    }
    for (int32_t e = 0; e < setting->estimator_count; e++)
        if (!(setting->skipped >> e & 1))
            TRY(e == ORACLE ? score_oracle(&work, labels, outcomes[e])
                : e == EM   ? score_em(&work, labels, outcomes[e])
                            : score_clustered(&work, &setting->estimators[e], labels, outcomes[e]));
    return MIXKDE_OK;
}

mixkde_status run_replication(job_state *job, const experiment_setting *setting, int32_t replication,
                              estimator_outcome *outcomes) {
    const mixkde_options options = job->options;
    const mixkde_status status = score_all(job, setting, replication, outcomes);
    job->options = options;
    return status;
}

static bool needs_neighbours(const estimator_choice *choice) {
    return choice->variant == REFINED || METHODS[choice->method]->searches;
}

bool is_quadratic(const experiment_setting *setting) {
    bool quadratic = false;
    for (int32_t e = FIRST_CLUSTERED; e < setting->estimator_count; e++)
        quadratic = quadratic || (setting->model.dim > 8 && needs_neighbours(&setting->estimators[e]));
    return quadratic;
}

double replication_memory(const experiment_setting *setting) {
    const double n = setting->model.n, d = setting->model.dim, groups = setting->model.groups;
    double method = 40 * n;
    for (int32_t e = FIRST_CLUSTERED; e < setting->estimator_count; e++) {
        const estimator_choice *choice = &setting->estimators[e];
        const bool refined = choice->variant == REFINED;
        const double bytes =
                         fmax(METHODS[choice->method]->memory(n, d, groups), refined ? tree_memory(n, d) + 30 * n : 0),
                     modelled = fmin(groups, MOST_TOUCHING_GROUPS);
        method = fmax(method, bytes + (refined ? n * (450 + 40 * groups) : 0) +
                                  (is_corrected(choice) ? n * (40 + 16 * fmin(d, modelled - 1) + 24 * modelled) : 0));
    }
    return 4e6 + n * (8 * d + 28) + method;
}

double replication_cost(const experiment_setting *setting) {
    const double n = setting->model.n, d = setting->model.dim;
    return setting->estimator_count *
           (1e-3 + 1e-7 * n * (1 + fmin(d, 8)) + (is_quadratic(setting) ? 3e-12 * n * n * (d + 4) : 0));
}
