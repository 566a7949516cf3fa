#include "host/inference/refine_start.h"

#include "host/cluster/cluster.h"
#include "host/cluster/matching.h"
#include "host/geometry/labels.h"
#include "host/geometry/search.h"
#include "host/inference/response_model.h"

#include <string.h>

typedef struct start_work {
    job_state *job;
    const refine_request *request;
    point_clustering *clustering;
    ordered_points all;
    row_sample sample; /* of the start's rows */
    int32_t *row;      /* of those, in the columns */
} start_work;

static void standardize(double *x, int64_t n, int64_t d) {
    for (int64_t a = 0; a < d; a++) {
        double mean = 0, variance = 0;
        for (int64_t i = 0; i < n; i++)
            mean += x[i * d + a] / (double)n;
        for (int64_t i = 0; i < n; i++)
            variance += pow(x[i * d + a] - mean, 2) / (double)n;
        for (int64_t i = 0; i < n; i++)
            x[i * d + a] = variance > LEAST_VARIANCE ? (x[i * d + a] - mean) / sqrt(variance) : 0;
    }
}

static mixkde_status take_regressors(const start_work *work, memory_pool *pool, refine_start *start) {
    SCOPED_POOL(scratch);
    const covariate_set *covariates = work->request->covariates;
    const principal_axes *axes = &work->clustering->sample->axes;
    const int32_t n = work->all.points.n, groups = work->clustering->groups,
                  most = LESSER(REFINE_REGRESSORS, MOST_CENTRE_PARAMETERS / groups), d = LESSER(axes->count, most);
    double *projected, *x, *weights = NULL;
    ALLOC(&scratch, projected, (int64_t)n * axes->count);
    ALLOC(pool, x, (int64_t)n * d);
    ALLOC(pool, start->row, n);
    if (covariates->weights)
        ALLOC(pool, weights, n);
    TRY(project_points(work->job, axes, &work->all.points, projected));
    const double precision = weight_precision(covariates->weights, n);
    for (int64_t i = 0; i < n; i++) {
        const int32_t point = work->all.order[i];
        memcpy(x + i * d, projected + (int64_t)point * axes->count, (size_t)d * sizeof *x);
        start->row[i] = row_of(covariates, point);
        if (weights)
            weights[i] = precision * covariates->weights[point];
    }
    standardize(x, n, d);
    start->rows = (likelihood_rows){.n = n, .d = d, .groups = groups, .x = x, .weights = weights};
    return MIXKDE_OK;
}

/* How well a regression within each group explains each response. Without `labels`, which are by point, there is one
 * group. */
static mixkde_status score_responses(const start_work *work, const int32_t *labels, double *scores) {
    SCOPED_POOL(pool);
    response_request request = {.rows = work->sample.rows, .row = work->row, .rough = true};
    const int32_t n = request.rows.n, groups = request.rows.groups = labels ? work->clustering->groups : 1;
    int32_t *own;
    double *priors;
    ALLOC(&pool, own, n);
    ALLOC_ZEROED(&pool, priors, (int64_t)n * groups);
    for (int64_t i = 0; i < n; i++) {
        own[i] = labels ? labels[work->all.order[work->sample.index[i]]] - 1 : 0;
        priors[i * groups + own[i]] = 1;
    }
    request.labels = own;
    request.rows.priors = priors;
    for (int32_t r = 0; r < work->request->responses; r++) {
        SCOPED_POOL(scratch);
        response_model model;
        request.column = &work->request->columns[r];
        TRY(fit_response_model(work->job, &scratch, &request, &model));
        scores[r] = model.score;
    }
    return MIXKDE_OK;
}

/* The mean gain over one group. `gains` gets each response's. */
static mixkde_status weigh_evidence(const start_work *work, const int32_t *labels, const double *baseline,
                                    double *gains, double *mean) {
    TRY(score_responses(work, labels, gains));
    *mean = 0;
    for (int32_t r = 0; r < work->request->responses; r++) {
        gains[r] = isfinite(gains[r] - baseline[r]) ? fmax(gains[r] - baseline[r], 0) : 0;
        *mean += gains[r] / work->request->responses;
    }
    return MIXKDE_OK;
}

/* Marks the points on which the two differ, under the best pairing of their groups. */
static mixkde_status mark_disputed(const start_work *work, const int32_t *candidate, bool *disputed, bool *differs) {
    SCOPED_POOL(pool);
    const int32_t n = work->all.points.n, *labels = work->clustering->labels;
    int32_t *codes, highest = 0;
    group_match match;
    ALLOC(&pool, codes, n);
    for (int32_t point = 0; point < n; point++) {
        codes[point] = candidate[point] - 1;
        highest = GREATER(highest, codes[point]);
    }
    TRY(match_groups(work->job, &pool, labels, codes, n, work->clustering->groups, &match));
    for (int32_t point = 0; point < n; point++)
        disputed[point] |= match.group_of_truth[codes[point]] != labels[point];
    *differs = match.misclassification > 0 && highest + 1 == work->clustering->groups;
    return MIXKDE_OK;
}

static bool is_ruled_out(const point_clustering *clustering, int32_t c) {
    bool worse = false;
    for (int32_t other = 0; other < clustering->candidate_count; other++)
        worse |= clustering->candidates[c].score > clustering->candidates[other].score + RULED_OUT;
    return worse;
}

/* `gains` comes with those of the clustering's own labels, and their mean is `most`. */
static mixkde_status try_candidates(const start_work *work, const double *baseline, double *gains, double most,
                                    bool *disputed) {
    SCOPED_POOL(pool);
    point_clustering *clustering = work->clustering;
    const size_t label_bytes = (size_t)work->all.points.n * sizeof(int32_t);
    const char *chosen = NULL;
    int32_t *labels, *best;
    double *found;
    ALLOC(&pool, labels, work->all.points.n);
    ALLOC(&pool, best, work->all.points.n);
    ALLOC(&pool, found, work->request->responses);
    most = BETTER_START * most + LEAST_EVIDENCE;
    for (int32_t c = 0; clustering->candidate_labels[0] && c < clustering->candidate_count; c++) {
        double evidence = 0;
        bool differs = false;
        if (is_ruled_out(clustering, c))
            continue;
        TRY(extend_labels(work->job, &work->all, clustering->sample, clustering->candidate_labels[c],
                          clustering->groups, labels));
        TRY(mark_disputed(work, labels, disputed, &differs));
        if (differs)
            TRY(weigh_evidence(work, labels, baseline, found, &evidence));
        if (!(evidence > most))
            continue;
        most = evidence;
        chosen = clustering->candidates[c].method;
        memcpy(best, labels, label_bytes);
        memcpy(gains, found, (size_t)work->request->responses * sizeof *gains);
    }
    if (!chosen)
        return MIXKDE_OK;
    append_message(clustering->reason, sizeof clustering->reason, " ",
                   "Refining started from %s, whose groups explain the responses better.", chosen);
    memcpy(clustering->labels, best, label_bytes);
    clustering->is_cut = false;
    return MIXKDE_OK;
}

mixkde_status start_refining(job_state *job, memory_pool *pool, const refine_request *request,
                             point_clustering *clustering, refine_start *start) {
    SCOPED_POOL(scratch);
    const point_set *points = &request->covariates->points;
    start_work work = {job, request, clustering, {.points = *points, .order = clustering->order}, .row = NULL};
    double *baseline, *gains, evidence = 0;
    ALLOC_ZEROED(pool, start->disputed, points->n);
    ALLOC(pool, start->columns, request->responses);
    ALLOC(&scratch, baseline, request->responses);
    ALLOC(&scratch, gains, request->responses);
    for (int32_t point = 0; point < points->n; point++)
        start->disputed[point] = clustering->labels[point] == 0;
    TRY(attach_to_nearest(job, points, clustering->labels));
    TRY(take_regressors(&work, pool, start));
    TRY(sample_rows(&scratch, &start->rows, NULL, MODEL_ROWS, &work.sample));
    ALLOC(&scratch, work.row, work.sample.rows.n);
    for (int32_t i = 0; i < work.sample.rows.n; i++)
        work.row[i] = start->row[work.sample.index[i]];
    TRY(score_responses(&work, NULL, baseline));
    TRY(weigh_evidence(&work, clustering->labels, baseline, gains, &evidence));
    TRY(try_candidates(&work, baseline, gains, evidence, start->disputed));
    start->responses = 0;
    for (int32_t r = 0; r < request->responses; r++)
        if (gains[r] > LEAST_EVIDENCE)
            start->columns[start->responses++] = request->columns[r];
    return MIXKDE_OK;
}
