#include "host/inference/diffusion.h"

#include "host/geometry/graph.h"
#include "host/geometry/row_order.h"
#include "host/inference/response_model.h"

#include <string.h>

/* Rows count in sorted order. Equal ones are one node of the graph, so that no tie among them picks a neighbour. */
typedef struct diffusion_work {
    job_state *job;
    const overlap_fit *overlap;
    int32_t n, groups;
    int32_t *labels; /* from 0 */
    int32_t *first;  /* each node's first row, and then n */
    bool *doubtful;  /* by node */
    neighbour_graph graph;
    double allowed_correlation;
    double *current, *priors, *likelihoods; /* rows by groups */
    double *sums;                           /* nodes by groups */
} diffusion_work;

static mixkde_status link_nodes(diffusion_work *work, memory_pool *pool, const point_set *points,
                                const int32_t *order) {
    SCOPED_POOL(scratch);
    int32_t *examples, count = 0;
    point_set nodes;
    neighbour_table table;
    ALLOC(pool, work->first, (int64_t)work->n + 1);
    ALLOC(&scratch, examples, work->n);
    for (work->first[0] = 0; work->first[count] < work->n; count++) {
        examples[count] = order[work->first[count]];
        work->first[count + 1] = end_of_copies(points, order, work->n, work->first[count]);
    }
    TRY(select_points(&scratch, points, examples, count, &nodes));
    TRY(find_neighbours(work->job, &scratch, &nodes, LESSER(REFINE_LINKS, count - 1), &table));
    return build_graph(pool, &table, (graph_shape){REFINE_LINKS, REFINE_LOCAL_NEIGHBOUR, 0, 1e-6}, &work->graph);
}

static int32_t node_group(const diffusion_work *work, int64_t node) {
    return likeliest(work->sums + node * work->groups, work->groups);
}

/* A node is doubtful from when it first lies at a border. */
static bool is_at_border(const diffusion_work *work, int32_t node) {
    const neighbour_graph *graph = &work->graph;
    const int32_t own = node_group(work, node);
    bool border = false;
    for (int64_t link = graph->start[node]; link < graph->start[node + 1]; link++)
        border |= node_group(work, graph->other[link]) != own;
    return border && lacks_model(work->overlap, own);
}

/* A row's copies count in full, and each linked node by its mean. */
static void gather_priors(const diffusion_work *work, int32_t node) {
    const neighbour_graph *graph = &work->graph;
    const int64_t groups = work->groups, copies = work->first[node + 1] - work->first[node];
    for (int64_t g = 0; g < groups; g++) {
        double near = 0;
        for (int64_t link = graph->start[node]; link < graph->start[node + 1]; link++) {
            const int64_t other = graph->other[link];
            near +=
                graph->weight[link] * work->sums[other * groups + g] / (work->first[other + 1] - work->first[other]);
        }
        for (int64_t i = work->first[node]; i < work->first[node + 1]; i++)
            work->priors[i * groups + g] =
                (near + fmax(work->sums[node * groups + g] - work->current[i * groups + g], 0)) /
                (graph->degree[node] + (double)copies - 1);
    }
}

static void update_priors(const diffusion_work *work) {
    const int64_t groups = work->groups;
    memset(work->sums, 0, (size_t)(work->graph.n * groups) * sizeof *work->sums);
    for (int64_t node = 0; node < work->graph.n; node++)
        for (int64_t i = work->first[node]; i < work->first[node + 1]; i++)
            for (int64_t g = 0; g < groups; g++)
                work->sums[node * groups + g] += work->current[i * groups + g];
#pragma omp parallel for schedule(dynamic, 1024) num_threads(work->job->run.threads) if (work->n > THREADED_ROWS)
    for (int32_t node = 0; node < work->graph.n; node++) {
        work->doubtful[node] = work->doubtful[node] || is_at_border(work, node);
        if (work->doubtful[node])
            gather_priors(work, node);
    }
}

/* Moran's (1950) correlation between neighbours in the same group, of their normal scores within it. */
static bool has_dependence(const diffusion_work *work, double *scores) {
    const neighbour_graph *graph = &work->graph;
    double products = 0, squares = 1e-300, pairs = 0;
    for (int32_t node = 0; node < graph->n; node++) {
        const int32_t copies = work->first[node + 1] - work->first[node];
        scores[node] = weight_total(scores + work->first[node], copies) / sqrt(copies);
    }
    for (int64_t a = 0; a < graph->n; a++)
        for (int64_t link = graph->start[a]; link < graph->start[a + 1]; link++) {
            const int64_t b = graph->other[link];
            if (b < a || node_group(work, a) != node_group(work, b) || !lacks_model(work->overlap, node_group(work, a)))
                continue;
            products += scores[a] * scores[b];
            squares += 0.5 * (scores[a] * scores[a] + scores[b] * scores[b]);
            pairs++;
        }
    return products / squares > fmax(work->allowed_correlation, DEPENDENT_Z / sqrt(pairs));
}

/* Takes a geometric mean over the responses, since they may repeat one another. `dependent` may be NULL. */
static mixkde_status add_likelihoods(const diffusion_work *work, const refine_start *start, int32_t response,
                                     bool *dependent) {
    SCOPED_POOL(pool);
    const int64_t groups = work->groups;
    response_request request = {start->rows, work->labels, start->row, &start->columns[response], true};
    response_model model;
    model_point point;
    double *even, *shares, *scores;
    request.rows.priors = work->priors;
    TRY(fit_response_model(work->job, &pool, &request, &model));
    if (model.score == -INFINITY)
        return MIXKDE_OK;
    likelihood_rows rows = model.rows.all;
    ALLOC(&pool, even, rows.n * groups);
    ALLOC(&pool, shares, rows.n * groups);
    ALLOC_ZEROED(&pool, scores, work->n);
    for (int64_t i = 0; i < rows.n * groups; i++)
        even[i] = 1 / (double)groups;
    rows.priors = even;
    TRY(start_point(&pool, &model.model, &rows, &point));
    TRY(find_memberships(work->job, &point, &rows, shares));
    for (int64_t i = 0; i < rows.n; i++) {
        const int64_t place = model.sorted.places[i];
        scores[place] = latent_score(&model, &point, i, likeliest(work->current + place * groups, work->groups));
        for (int64_t g = 0; g < groups; g++)
            work->likelihoods[place * groups + g] *=
                pow(fmax(shares[i * groups + g], LEAST_MEMBERSHIP), 1.0 / start->responses);
    }
    if (dependent)
        *dependent |= has_dependence(work, scores);
    return MIXKDE_OK;
}

static mixkde_status fit_responses(const diffusion_work *work, const refine_start *start, bool *dependent) {
    for (int64_t i = 0; i < (int64_t)work->n * work->groups; i++)
        work->likelihoods[i] = lacks_model(work->overlap, (int32_t)(i % work->groups));
    for (int32_t r = 0; r < start->responses; r++)
        TRY(add_likelihoods(work, start, r, dependent));
    return MIXKDE_OK;
}

static void update_memberships(const diffusion_work *work) {
    const int64_t groups = work->groups;
    for (int32_t node = 0; node < work->graph.n; node++)
        for (int64_t i = work->first[node]; work->doubtful[node] && i < work->first[node + 1]; i++) {
            const double *priors = work->priors + i * groups, *likelihoods = work->likelihoods + i * groups;
            double total = 0;
            for (int64_t g = 0; g < groups; g++)
                total += priors[g] * likelihoods[g];
            for (int64_t g = 0; total > 0 && g < groups; g++)
                work->current[i * groups + g] = priors[g] * likelihoods[g] / total;
        }
}

/* Runs the rounds from the labels. `dependent` gets whether the responses contradict their model at the end. */
static mixkde_status diffuse(const diffusion_work *work, const refine_start *start, const int32_t *order,
                             bool *dependent) {
    for (int64_t i = 0; i < (int64_t)work->n * work->groups; i++)
        work->current[i] = work->priors[i] = i % work->groups == work->labels[i / work->groups];
    for (int32_t node = 0; node < work->graph.n; node++)
        work->doubtful[node] =
            start->disputed[order[work->first[node]]] && lacks_model(work->overlap, work->labels[work->first[node]]);
    update_priors(work);
    for (int round = 0; round < REFINE_ROUNDS; round++) {
        TRY(job_progress(work->job, (double)round / REFINE_ROUNDS, 0));
        if (round % ROUNDS_PER_FIT == 0)
            TRY(fit_responses(work, start, NULL));
        update_memberships(work);
        update_priors(work);
    }
    *dependent = false;
    return fit_responses(work, start, dependent);
}

mixkde_status refine_by_neighbours(job_state *job, const covariate_set *covariates, const point_clustering *clustering,
                                   const refine_start *start, const overlap_fit *overlap, double *memberships) {
    SCOPED_POOL(pool);
    const int64_t n = covariates->points.n, groups = clustering->groups;
    diffusion_work work = {.job = job, .overlap = overlap, .n = (int32_t)n, .groups = (int32_t)groups};
    TRY(link_nodes(&work, &pool, &covariates->points, clustering->order));
    ALLOC(&pool, work.labels, n);
    ALLOC(&pool, work.doubtful, work.graph.n);
    ALLOC(&pool, work.current, (3 * n + work.graph.n) * groups);
    work.priors = work.current + n * groups;
    work.likelihoods = work.priors + n * groups;
    work.sums = work.likelihoods + n * groups;
    for (int64_t i = 0; i < n; i++)
        work.labels[i] = clustering->labels[clustering->order[i]] - 1;
    /* Slopes can explain a misplaced patch away, so they come only if the responses need them. */
    refine_start level = *start;
    double *zeros;
    bool dependent = false;
    ALLOC_ZEROED(&pool, zeros, n);
    level.rows.d = 1;
    level.rows.x = zeros;
    TRY(diffuse(&work, &level, clustering->order, &dependent));
    work.allowed_correlation = DEPENDENT_CORRELATION;
    if (dependent)
        TRY(diffuse(&work, start, clustering->order, &dependent));
    if (dependent) {
        job_notify(job, WARNING("refine-would-mislead", .option = "refine"),
                   "Some groups have no model, and within them a response depends on the covariates. That would "
                   "pull their borders astray, so {refine=on} left them as they were.");
        return MIXKDE_OK;
    }
    for (int64_t i = 0; i < n; i++)
        if (lacks_model(overlap, work.labels[i]))
            memcpy(memberships + start->row[i] * groups, work.current + i * groups,
                   (size_t)groups * sizeof *memberships);
    return MIXKDE_OK;
}
