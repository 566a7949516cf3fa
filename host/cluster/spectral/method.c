/* Spectral clustering as a method: on all pairs for a small table, and otherwise on a graph of neighbours. */
#include "host/base/machine.h"
#include "host/cluster/every_point.h"
#include "host/cluster/nearest_row.h"
#include "host/cluster/spectral/dense.h"
#include "host/cluster/spectral/sparse.h"

/* Pieces have no link to weigh, so nothing in the graph says which of them belong together. */
static mixkde_status warn_of_pieces(job_state *job, const neighbour_table *table, int32_t groups, int32_t *scratch) {
    SCOPED_POOL(pool);
    neighbour_graph graph;
    int32_t pieces = 0;
    TRY(build_graph(&pool, table, (graph_shape){SPARSE_LINKS, 0, INFINITY, 0}, &graph));
    TRY(graph_components(&graph, scratch, &pieces));
    if (pieces > groups)
        job_notify(
            job, WARNING("graph-in-pieces", .option = "groups", FIGURES(pieces)),
            "The graph of neighbours falls into %d separate pieces, and spectral clustering had to make %d groups "
            "of them, "
            "which may be arbitrary. Try {groups=%d}, or {method=auto}.",
            pieces, groups, pieces);
    return MIXKDE_OK;
}

static mixkde_status spectral_sparse(job_state *job, const neighbour_table *table, double width, int32_t groups,
                                     int32_t *labels, double *loosened) {
    SCOPED_POOL(pool);
    neighbour_graph graph;
    graph_shape shape = {table->count, job->options.neighbours, width, width > 0 ? 0 : 1e-3};
    if (!shape.local && width == 0) { /* the typical reach of a row's links */
        double reach[63];
        for (int64_t i = 0; i < COUNT_OF(reach); i++)
            reach[i] = table->squared[(i * table->n / COUNT_OF(reach) + 1) * table->count - 1];
        shape.width = sqrt(median_in_place(reach, COUNT_OF(reach)));
    }
    TRY(build_graph(&pool, table, shape, &graph));
    return spectral_on_graph(job, &graph, groups, labels, loosened);
}

static mixkde_status label(job_state *job, const covariate_set *set, int32_t groups, int32_t *labels) {
    SCOPED_POOL(pool);
    const point_set *points = &set->points;
    const bool dense = points->n <= MOST_DENSE_ROWS;
    const int32_t links = LESSER(dense ? SPARSE_LINKS : GREATER(SPARSE_LINKS, job->options.neighbours), points->n - 1);
    const double width = job->options.width / set->unit;
    neighbour_table table;
    double loosened = 0;
    TRY(require_memory(job, (double)points->n * (50.0 * links + 40.0 * groups + 150), "spectral clustering"));
    if (!dense || job->notices)
        TRY(find_neighbours(job, &pool, points, links, &table));
    if (job->notices)
        TRY(warn_of_pieces(job, &table, groups, labels));
    TRY(dense ? spectral_dense(job, points, width, groups, labels, &loosened)
              : spectral_sparse(job, &table, width, groups, labels, &loosened));
    if (loosened > 0)
        job_notify(job, WARNING("loose-eigenvectors", .option = "width", FIGURES(loosened)),
                   "The eigenvectors for spectral clustering converged only to a tolerance of %g, so the groups may be "
                   "arbitrary. Try another {width} or {method}.",
                   loosened);
    return MIXKDE_OK;
}

static mixkde_status fit(job_state *job, memory_pool *pool, const covariate_set *set, point_clustering *clustering) {
    return label_every_point(job, set, label, clustering);
}

static double memory(double n, double d, double groups) {
    return tree_memory(n, d) + (8 * d + 60) * n + (n <= MOST_DENSE_ROWS ? 16 * n * n : n * (750 + 40 * groups));
}

const cluster_method SPECTRAL_METHOD = {.info = {"spectral", "spectral clustering"},
                                        .fit = fit,
                                        .classifier = &NEAREST_ROW,
                                        .memory = memory,
                                        .changes = 2,
                                        .searches = true};
