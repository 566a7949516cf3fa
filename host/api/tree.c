/* The public functions on a tree. */
#include "host/api/call.h"
#include "host/geometry/covariates.h"
#include "host/geometry/cuts.h"

#include <mixkde/tree.h>

struct mixkde_tree {
    memory_pool pool;
    spanning_tree tree;
    double unit;
    mixkde_options options;
};

static mixkde_status build(job_state *job, const covariate_request *request, mixkde_tree *built) {
    SCOPED_POOL(pool);
    covariate_set set;
    TRY(prepare_covariates(job, &pool, request, &set));
    built->unit = set.unit;
    mixkde_options_init(&built->options, sizeof built->options);
    built->options.threads = job->options.threads;
    return build_tree(job, &built->pool, &set.points, SEARCH_ANY, &built->tree);
}

static mixkde_status create(job_state *job, const covariate_request *request, mixkde_tree **tree) {
    mixkde_tree *built;
    ALLOC_WITH(built, pool_new_owner(sizeof *built));
    const mixkde_status status = build(job, request, built);
    if (status == MIXKDE_OK)
        *tree = built;
    else
        mixkde_tree_free(built);
    return status;
}

mixkde_status mixkde_tree_build(const double *x, int64_t n, int32_t d, const mixkde_options *options,
                                mixkde_tree **tree, mixkde_error *error) {
    const mixkde_matrix matrix = matrix_of_doubles(x, d);
    return mixkde_tree_build_matrix(&matrix, n, d, options, tree, error);
}

mixkde_status mixkde_tree_build_matrix(const mixkde_matrix *x, int64_t n, int32_t d, const mixkde_options *options,
                                       mixkde_tree **tree, mixkde_error *error) {
    const covariate_request request = {.given = {.x = x ? *x : (mixkde_matrix){0}, .rows = n, .columns = d}};
    *tree = NULL;
    RETURN_JOB(job, options, error, create(&job, &request, tree));
}

double mixkde_tree_weight(const mixkde_tree *tree) {
    return tree_weight(&tree->tree, 1) * tree->unit;
}

mixkde_status mixkde_tree_cut(const mixkde_tree *tree, int32_t groups, int32_t *labels, mixkde_error *error) {
    cut_lengths lengths;
    RETURN_JOB(job, &tree->options, error,
               groups < 1 ? REFUSE(&job, "groups must be at least 1, not %d", groups)
                          : cut_single(&job, &tree->tree, groups, labels, &lengths));
}

mixkde_status mixkde_tree_linkage(const mixkde_tree *tree, double *linkage, mixkde_error *error) {
    RETURN_JOB(job, &tree->options, error, tree_linkage(&job, &tree->tree, tree->unit, linkage));
}

void mixkde_tree_free(mixkde_tree *tree) {
    if (tree)
        pool_release(&tree->pool);
}
