#include "host/cluster/auto/candidates.h"

#include "host/cluster/graph/borders.h"
#include "host/cluster/graph/genie.h"
#include "host/cluster/graph/ncut.h"
#include "host/cluster/kmeans/lloyd.h"
#include "host/cluster/student/em.h"
#include "host/geometry/cuts.h"

const candidate_info CANDIDATES[] = {
    {"single", MIXKDE_METHOD_SINGLE},           {"genie", MIXKDE_METHOD_GENIE},
    {"density (fine)", MIXKDE_METHOD_DENSITY},  {"density (coarse)", MIXKDE_METHOD_DENSITY},
    {"ncut (fine)", MIXKDE_METHOD_NCUT},        {"ncut (coarse)", MIXKDE_METHOD_NCUT},
    {"kmeans", MIXKDE_METHOD_KMEANS},           {"tied", MIXKDE_METHOD_TIED},
    {"diagonal", MIXKDE_METHOD_DIAGONAL},       {"student", MIXKDE_METHOD_STUDENT},
    {"ncut (from student)", MIXKDE_METHOD_NCUT}};

static mixkde_status need_tree(job_state *job, sample_geometry *geometry) {
    const char *stage = job->stage;
    if (geometry->tree.n)
        return MIXKDE_OK;
    TRY(build_tree(job, geometry->pool, &geometry->points, SEARCH_ANY, &geometry->tree));
    return job_stage(job, stage);
}

static mixkde_status need_neighbours(job_state *job, sample_geometry *geometry) {
    TRY(need_tree(job, geometry));
    return geometry->table.n ? MIXKDE_OK
                             : find_neighbours(job, geometry->pool, &geometry->points,
                                               LESSER(COARSE_LINKS, geometry->points.n - 1), &geometry->table);
}

mixkde_status need_graph(job_state *job, sample_geometry *geometry, int scale) {
    static const graph_shape shapes[SCALES] = {{FINE_LINKS, FINE_WIDTH, 0, 1e-6},
                                               {COARSE_LINKS, COARSE_WIDTH, 0, 1e-6}};
    TRY(need_neighbours(job, geometry));
    return geometry->graphs[scale].n
               ? MIXKDE_OK
               : build_graph(geometry->pool, &geometry->table, shapes[scale], &geometry->graphs[scale]);
}

static mixkde_status by_tree(job_state *job, sample_geometry *geometry, candidate_kind kind, int32_t groups,
                             int32_t *labels) {
    cut_lengths lengths;
    TRY(need_tree(job, geometry));
    if (kind == BY_SINGLE)
        return cut_single(job, &geometry->tree, groups, labels, &lengths);
    if (!geometry->genie.pair)
        TRY(genie_merges(job, geometry->pool, &geometry->tree, GINI_THRESHOLD, &geometry->genie));
    return cut_merges(&geometry->genie, groups, labels);
}

static mixkde_status by_density(job_state *job, sample_geometry *geometry, int scale, int32_t groups, int32_t *labels) {
    mode_tree *modes = &geometry->modes[scale];
    TRY(need_neighbours(job, geometry));
    if (!modes->seeds)
        TRY(find_modes(job, geometry->pool, &geometry->table, &geometry->tree, scale == FINE ? FINE_CORE : COARSE_CORE,
                       modes));
    return cut_modes(modes, groups, labels);
}

static mixkde_status by_ncut(job_state *job, sample_geometry *geometry, int scale, int32_t groups, int32_t *labels) {
    TRY(need_graph(job, geometry, scale));
    if (!geometry->ncut[scale].pair)
        TRY(ncut_merges(job, geometry->pool, &geometry->graphs[scale], &geometry->tree, &geometry->ncut[scale]));
    return cut_ncut(&geometry->graphs[scale], &geometry->ncut[scale], groups, labels);
}

static mixkde_status by_mixture(job_state *job, memory_pool *pool, const point_set *points, candidate_kind kind,
                                candidate_set *set, int32_t *labels) {
    static const candidate_kind earlier[] = {BY_KMEANS, BY_COARSE_NCUT, BY_COARSE_DENSITY, BY_TIED, BY_DIAGONAL};
    int32_t *starts[COUNT_OF(earlier) + RANK_STARTS + 1] = {set->start}, count = set->start != NULL;
    for (int i = 0; i < COUNT_OF(earlier); i++)
        if (set->labels[earlier[i]] && (!set->quick || i < 2))
            starts[count++] = set->labels[earlier[i]];
    if (!set->quick && !set->rank_starts[0])
        TRY(start_from_ranks(job, pool, points, set->groups, RANK_STARTS, set->rank_starts));
    for (int i = 0; !set->quick && i < RANK_STARTS; i++)
        starts[count++] = set->rank_starts[i];
    TRY(start_mixture(pool, scatter_of(CANDIDATES[kind].method), set->groups, points->d, &set->mixtures[kind]));
    return fit_mixture(job, points, starts, count, &set->mixtures[kind], labels);
}

static mixkde_status by_moved_borders(job_state *job, memory_pool *pool, sample_geometry *geometry, candidate_set *set,
                                      int32_t *labels) {
    SCOPED_POOL(scratch);
    if (!set->labels[BY_STUDENT])
        TRY(by_mixture(job, pool, &geometry->points, BY_STUDENT, set, labels));
    mixture_request request = request_for(&set->mixtures[BY_STUDENT], &geometry->points);
    request.likeliest = labels;
    ALLOC(&scratch, request.memberships, (int64_t)request.n * request.count);
    TRY(run_mixture_step(job, &request, NULL));
    TRY(need_graph(job, geometry, COARSE));
    return slide_borders(job, &geometry->graphs[COARSE], request.memberships, set->groups, labels);
}

mixkde_status propose(job_state *job, memory_pool *pool, sample_geometry *geometry, candidate_kind kind,
                      candidate_set *set) {
    const int32_t groups = set->groups;
    int32_t *labels;
    ALLOC(pool, labels, geometry->points.n);
    if (kind <= BY_GENIE)
        TRY(by_tree(job, geometry, kind, groups, labels));
    else if (kind <= BY_COARSE_DENSITY)
        TRY(by_density(job, geometry, (int)kind - BY_FINE_DENSITY, groups, labels));
    else if (kind <= BY_COARSE_NCUT)
        TRY(by_ncut(job, geometry, (int)kind - BY_FINE_NCUT, groups, labels));
    else if (kind == BY_KMEANS)
        TRY(kmeans(job, &geometry->points,
                   (kmeans_request){.groups = groups,
                                    .restarts = set->quick ? 0 : SAMPLE_RESTARTS,
                                    .start = set->start ? set->start : set->labels[BY_COARSE_NCUT]},
                   labels, NULL, NULL));
    else if (kind == BY_MOVED_BORDERS)
        TRY(by_moved_borders(job, pool, geometry, set, labels));
    else
        TRY(by_mixture(job, pool, &geometry->points, kind, set, labels));
    set->labels[kind] = labels;
    return MIXKDE_OK;
}
