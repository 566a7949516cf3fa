#include "host/inference/refine.h"

#include "host/base/machine.h"
#include "host/cluster/cluster.h"
#include "host/geometry/labels.h"
#include "host/inference/correction.h"
#include "host/inference/diffusion.h"

#include <string.h>

/* Multiplies each row's `shares` by this power of what one response adds to its covariates. */
static mixkde_status add_response(const job_state *job, overlap_set *set, const response_column *column, double power,
                                  double *shares) {
    SCOPED_POOL(pool);
    const int64_t groups = set->shape.rows.all.groups, count = set->shape.rows.all.n * groups;
    corrected_response corrected;
    double *given;
    TRY(correct_response(job, &pool, set, column, &corrected));
    if (!corrected.memberships)
        return MIXKDE_OK;
    ALLOC(&pool, given, count);
    memcpy(given, corrected.given_presence, (size_t)count * sizeof *given);
    for (int64_t i = 0; i < corrected.model.rows.all.n; i++)
        memcpy(given + corrected.model.sorted.places[i] * groups, corrected.memberships + i * groups,
               (size_t)groups * sizeof *given);
    for (int64_t i = 0; i < count; i++)
        shares[i] *= pow(fmax(given[i], 1e-12) / fmax(set->priors[i], 1e-12), power);
    set->refined = true;
    return MIXKDE_OK;
}

/* From its membership of its own group, before and after the responses. */
static bool is_held(double prior, double posterior) {
    return prior >= SURE_MEMBERSHIP && posterior <= 0.5 &&
           posterior * (1 - prior) >= RULING_ODDS * prior * (1 - posterior);
}

/* The responses count by their geometric mean, since they may repeat one another. */
static mixkde_status refine_by_model(const job_state *job, overlap_set *set, const refine_request *request,
                                     int64_t all_groups, double *memberships) {
    SCOPED_POOL(pool);
    const int64_t n = set->shape.rows.all.n, groups = set->shape.rows.all.groups;
    double *shares;
    ALLOC(&pool, shares, n * groups);
    memcpy(shares, set->priors, (size_t)(n * groups) * sizeof *shares);
    for (int64_t i = 0; set->shape.rows.all.d == LIKELIHOOD_DIMENSIONS && i < n; i++) {
        double *own = &shares[i * groups + set->labels[i]];
        *own = fmax(*own, (1 - *own) * LABEL_MEMBERSHIP / (1 - LABEL_MEMBERSHIP));
    }
    for (int32_t r = 0; r < request->responses; r++)
        TRY(add_response(job, set, &request->columns[r], 1.0 / request->responses, shares));
    for (int64_t i = 0; set->refined && i < n; i++) {
        const double *priors = set->priors + i * groups, *own = shares + i * groups;
        if (is_held(priors[set->labels[i]], own[set->labels[i]] / weight_total(own, groups)))
            own = priors;
        const double total = weight_total(own, groups);
        for (int64_t g = 0; g < groups; g++)
            memberships[set->row[i] * all_groups + set->group[g]] = own[g] / total;
    }
    return MIXKDE_OK;
}

/* Labels by the largest membership, and puts everything in the new order of the groups. */
static mixkde_status conclude(memory_pool *pool, const covariate_set *covariates, point_clustering *clustering,
                              overlap_fit *overlap, double *memberships) {
    const int64_t groups = clustering->groups;
    int32_t *former, *labels = clustering->labels;
    double unranked[MOST_TOUCHING_GROUPS];
    ALLOC(pool, former, groups);
    for (int32_t point = 0; point < covariates->points.n; point++) {
        const double *own = memberships + row_of(covariates, point) * groups;
        for (int32_t g = 0; g < groups; g++)
            labels[point] = own[g] > own[labels[point] - 1] ? g + 1 : labels[point];
    }
    TRY(rank_by_weight(labels, covariates->points.n, clustering->groups, covariates->weights, former));
    for (int32_t point = 0; point < covariates->points.n; point++) {
        double *own = memberships + row_of(covariates, point) * groups;
        for (int64_t g = 0; g < groups; g++)
            unranked[g] = own[g] < LEAST_MEMBERSHIP ? 0 : own[g];
        const double total = weight_total(unranked, groups);
        for (int64_t g = 0; g < groups; g++)
            own[g] = unranked[former[g] - 1] / total;
    }
    return renumber_overlap(pool, former, clustering->groups, overlap);
}

mixkde_status refine_groups(job_state *job, memory_pool *pool, const refine_request *request,
                            point_clustering *clustering, row_groups *grouping, double *memberships) {
    SCOPED_POOL(scratch);
    overlap_fit *overlap = &grouping->overlap;
    const covariate_set *covariates = request->covariates;
    const int32_t n = covariates->points.n, groups = clustering->groups;
    refine_start start = {0};
    bool by_neighbours = false;
    if (groups > MOST_TOUCHING_GROUPS) {
        job_notify(job, WARNING("refine-too-many-groups", .option = "refine", FIGURES(groups)),
                   "{refine=on} takes at most %d groups, so it left them as they were.", MOST_TOUCHING_GROUPS);
    } else if (groups > 1) {
        TRY(job_stage(job, "refining the groups"));
        TRY(require_memory(job, n * (64.0 * groups + 40 * REFINE_LINKS), job_spelt(job, "{refine=on}").text));
        TRY(need_sample(job, pool, &covariates->points, clustering));
        TRY(start_refining(job, &scratch, request, clustering, &start));
    }
    TRY(fit_overlap(job, pool, covariates, clustering, overlap));
    indicate_labels(clustering->labels, n, groups, memberships);
    if (covariates->rows)
        spread_to_rows(covariates->rows, n, request->columns->rows, groups, memberships);
    if (!start.row)
        return MIXKDE_OK;
    TRY(job_stage(job, "refining the groups"));
    for (int32_t g = 0; g < groups; g++)
        by_neighbours |= lacks_model(overlap, g);
    if (start.responses == 0 && (by_neighbours || overlap->count))
        job_notify(job, WARNING("refine-uninformed", .option = "refine"),
                   "No response clearly differs between the groups beyond what the covariates explain, so {refine=on} "
                   "had little to go by.");
    const refine_request telling = {covariates, start.columns, start.responses};
    for (int32_t s = 0; s < overlap->count; s++)
        TRY(refine_by_model(job, &overlap->sets[s], start.responses ? &telling : request, groups, memberships));
    if (by_neighbours && start.responses)
        TRY(refine_by_neighbours(job, covariates, clustering, &start, overlap, memberships));
    clustering->is_cut = false;
    grouping->memberships = memberships;
    grouping->by_one_response = request->responses == 1;
    return conclude(pool, covariates, clustering, overlap, memberships);
}
