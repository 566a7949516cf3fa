#include "host/model/groups.h"

#include "host/cluster/nearest_row.h"
#include "host/cluster/prototypes.h"
#include "host/cluster/weighted.h"
#include "host/devices/passes.h"
#include "host/geometry/labels.h"
#include "host/inference/refine.h"
#include "host/model/certainty.h"
#include "host/model/conceal.h"
#include "host/model/inputs.h"

#include <string.h>

static mixkde_status groups_from_labels(job_state *job, const mixkde_data *data, const double *weights, int32_t *labels,
                                        fit_result *result) {
    SCOPED_POOL(pool);
    int32_t codes = 0, groups = 0, *former;
    int64_t *sizes;
    if (job->options.refine || job->options.tree)
        return REFUSE(job, "{labels} skips clustering, so it cannot go with {%s}",
                      job->options.refine ? "refine" : "tree");
    if (job->options.estimator == MIXKDE_ESTIMATOR_CORRECTED)
        return REFUSE(
            job, "{labels} gives the groups as known, so there is no overlap for {estimator=corrected} to allow for");
    double total = 0;
    for (int64_t row = 0; row < data->rows; row++) {
        if (data->labels[row] >= data->rows + MIXKDE_MAX_COLUMNS)
            return REFUSE(job, "row %lld has the label code %d; codes count from 0", (long long)row + 1,
                          data->labels[row]);
        labels[row] = data->labels[row] < 0 ? MIXKDE_DROPPED : data->labels[row] + 1;
        codes = GREATER(codes, labels[row]);
        total += labels[row] < 0 ? 0 : weights ? weights[row] : 1;
    }
    ALLOC(&pool, former, codes);
    ALLOC(&pool, sizes, (int64_t)codes + 1);
    TRY(rank_by_weight(labels, data->rows, codes, weights, former));
    count_groups(labels, data->rows, codes, sizes);
    while (groups < codes && sizes[groups + 1] > 0)
        groups++;
    if (total == 0)
        return REFUSE(job, groups ? "every row with a label has a weight of 0" : "every row's label is missing");
    if (job->options.groups > 0 && job->options.groups != groups)
        return REFUSE(job, "{groups} is %d, but the labels name %d groups; leave {groups} out", job->options.groups,
                      groups);
    result->view.groups = groups;
    result->view.method = "labels";
    TRY(start_groups(result));
    for (int32_t g = 0; g < groups && data->label_names; g++)
        ALLOC_WITH(result->groups[g].label, span_copy(&result->pool, span_of(data->label_names[former[g] - 1])));
    return MIXKDE_OK;
}

static void label_all_rows(const covariate_set *set, const point_clustering *clustering, const row_groups *grouping) {
    int32_t *labels = (int32_t *)grouping->labels;
    if (set->rows)
        memset(labels, MIXKDE_DROPPED, (size_t)grouping->rows * sizeof *labels);
    for (int32_t point = 0; point < set->points.n; point++)
        labels[row_of(set, point)] = clustering->labels[point];
}

static mixkde_status refine(job_state *job, memory_pool *pool, const mixkde_data *data, const covariate_set *set,
                            row_groups *grouping, fit_result *result) {
    SCOPED_POOL(scratch);
    point_clustering *clustering = &result->clustering;
    response_column *columns;
    double *memberships;
    ALLOC(&scratch, columns, data->y_columns);
    for (int32_t r = 0; r < data->y_columns; r++)
        TRY(read_response(job, &scratch, data, grouping, r, result->response_names[r], &columns[r],
                          &(value_sample){0}));
    TRY(make_memberships(job, result, &memberships));
    TRY(refine_groups(job, pool, &(refine_request){set, columns, data->y_columns}, clustering, grouping, memberships));
    label_all_rows(set, clustering, grouping);
    clustering->classifier.kind = &NEAREST_ROW; /* the method's own no longer describes the groups */
    clustering->classifier.state = NULL;
    if (!wants_correction(&job->options)) {
        grouping->memberships = NULL;
        grouping->overlap = (overlap_fit){0};
    }
    return MIXKDE_OK;
}

static mixkde_status find_method_memberships(job_state *job, const covariate_set *set, fit_result *result) {
    const point_clustering *clustering = &result->clustering;
    double *memberships;
    TRY(make_memberships(job, result, &memberships));
    TRY(memberships_of(job, &clustering->classifier, &set->points, clustering->labels, memberships));
    if (set->rows)
        spread_to_rows(set->rows, set->points.n, result->view.rows, clustering->groups, memberships);
    return MIXKDE_OK;
}

static void describe_estimator(const job_state *job, const row_groups *grouping, fit_result *result) {
    mixkde_result *view = &result->view;
    view->includes_clustering_error =
        describe_overlap(job, grouping, result->estimator_reason, sizeof result->estimator_reason);
    view->estimator_reason = result->estimator_reason[0] ? result->estimator_reason : NULL;
    view->estimator = grouping->overlap.count ? "corrected" : view->estimator;
}

/* What a model will need, but for the rows themselves. */
static mixkde_status keep_for_model(const covariate_set *set, fit_result *result) {
    point_classifier classifier = result->clustering.classifier;
    bool shows_row = false;
    if (conceals_rows(&result->options))
        TRY(has_lone_row(set, result->clustering.labels, classifier.groups, &shows_row));
    if (shows_row) { /* as a centre; so the model is made of prototypes, as where there are no centres */
        classifier.kind = &NEAREST_ROW;
        classifier.state = NULL;
    }
    result->view.model_needs_rows = classifier.kind == &NEAREST_ROW;
    TRY(copy_scaling(&result->pool, &set->scaling, &result->scaling));
    return copy_classifier(&result->pool, &classifier, &result->classifier);
}

static mixkde_status describe_tree(job_state *job, const point_clustering *clustering, double unit,
                                   fit_result *result) {
    const spanning_tree *tree = &clustering->tree;
    mixkde_result *view = &result->view;
    tree_edge longest[2 * SHOWN_EDGES];
    double *lengths, *linkage;
    view->tree_weight = tree_weight(tree, job->run.threads) * unit;
    view->longest_count = LESSER(tree->n - 1, SHOWN_EDGES + LESSER(clustering->groups, SHOWN_EDGES));
    ALLOC(&result->pool, lengths, view->longest_count);
    longest_edges(tree, view->longest_count, longest);
    for (int32_t e = 0; e < view->longest_count; e++)
        lengths[e] = sqrt(longest[e].squared) * unit;
    view->longest_edges = lengths;
    if (clustering->is_cut) {
        view->radius = 0.5 * clustering->lengths.longest_kept * unit;
        view->gap = (clustering->lengths.shortest_cut - clustering->lengths.longest_kept) * unit;
    }
    if (!job->options.tree)
        return MIXKDE_OK;
    ALLOC(&result->arrays, linkage, 4 * ((int64_t)tree->n - 1));
    view->linkage = linkage;
    return tree_linkage(job, tree, unit, linkage);
}

static mixkde_status groups_from_covariates(job_state *job, memory_pool *kept, const mixkde_data *data,
                                            row_groups *grouping, fit_result *result) {
    SCOPED_POOL(pool);
    const covariate_request request = {covariates_of(data), true, grouping->weights};
    point_clustering *clustering = &result->clustering;
    mixkde_result *view = &result->view;
    covariate_set set;
    if (job->options.refine && !data->y_columns)
        return REFUSE(
            job,
            "{refine=on} corrects the groups using a response; {use `fit` with --y|give `y`|put one in the formula}");
    expect_clustering(job, data->rows, data->x_columns);
    TRY(prepare_covariates(job, &pool, &request, &set));
    SCOPED_KEPT(on_gpu, job);
    keep_points(&on_gpu, &set.points);
    TRY(cluster_weighted(job, &pool, &set, clustering));
    view->groups = grouping->groups = clustering->groups;
    label_all_rows(&set, clustering, grouping);
    if (job->options.refine)
        TRY(refine(job, kept, data, &set, grouping, result));
    else if (wants_correction(&job->options))
        TRY(fit_overlap(job, kept, &set, clustering, &grouping->overlap));
    if (grouping->overlap.of)
        describe_estimator(job, grouping, result);
    if (job->options.memberships && !job->options.refine)
        TRY(find_method_memberships(job, &set, result));
    TRY(keep_for_model(&set, result));
    if (job->options.tree && !clustering->tree.n)
        TRY(build_tree(job, &pool, &set.points, SEARCH_ANY, &clustering->tree));
    if (clustering->tree.n)
        TRY(describe_tree(job, clustering, set.unit, result));
    if (clustering->stability && !job->options.refine) { /* refined groups are not those that were resampled */
        ALLOC(&result->pool, result->stability, view->groups);
        memcpy(result->stability, clustering->stability, (size_t)view->groups * sizeof *result->stability);
    }
    view->method = METHODS[clustering->method]->info.name;
    view->reason = clustering->reason[0] ? clustering->reason : NULL;
    view->candidate_count = clustering->candidate_count;
    view->candidates = clustering->candidates;
    view->evidence_count = clustering->evidence_count;
    view->evidence = clustering->evidence;
    view->chosen_candidate = clustering->candidate_count ? clustering->chosen_candidate : -1;
    TRY(start_groups(result));
    return measure_certainty(job, &set, grouping, result);
}

static mixkde_status label_rows(job_state *job, memory_pool *pool, const mixkde_data *data, int32_t *labels,
                                row_groups *grouping, fit_result *result) {
    if (data->labels)
        return groups_from_labels(job, data, grouping->weights, labels, result);
    if (job->options.groups == 0)
        return REFUSE(
            job, "the number of groups is missing; give {--groups M|`groups`|`groups`}, {groups=auto} or {labels}");
    if (data->x_columns)
        return groups_from_covariates(job, pool, data, grouping, result);
    if (job->options.groups != 1 || job->options.tree)
        return REFUSE(job, "there are no covariates to cluster on; give {x}");
    for (int64_t row = 0; row < data->rows; row++)
        labels[row] = 1;
    result->view.groups = 1;
    result->view.method = "none";
    return start_groups(result);
}

mixkde_status fit_groups(job_state *job, memory_pool *pool, const mixkde_data *data, row_groups *grouping,
                         fit_result *result) {
    mixkde_result *view = &result->view;
    int32_t *labels;
    TRY(job_stage(job, "preparing the rows"));
    ALLOC(&result->arrays, labels, data->rows);
    *grouping = (row_groups){.rows = data->rows, .labels = labels};
    TRY(read_weights(job, pool, data, &grouping->weights));
    TRY(label_rows(job, pool, data, labels, grouping, result));
    grouping->groups = view->groups;
    view->labels = labels;
    if (job->options.memberships && !view->memberships) {
        double *memberships;
        TRY(make_memberships(job, result, &memberships));
        indicate_labels(labels, data->rows, view->groups, memberships);
    }
    return count_result(job, data, grouping, result);
}
