/* Opens a neighbour search on the right back end. */
#ifndef HOST_GEOMETRY_SEARCH_H
#define HOST_GEOMETRY_SEARCH_H

#include "host/base/job.h"
#include "host/devices/work.h"

typedef struct open_search {
    const backend *engine;
    point_search *state;
    neighbour_lists lists;
    const backend *builder; /* with a device, the back end that built its k-d tree, and that one's search */
    point_search *built;
    work_load load; /* for count_work, once the search is done */
} open_search;

void search_release(open_search *search);
#define SCOPED_SEARCH(name) open_search name __attribute__((cleanup(search_release))) = {0}

/* A device builds no k-d tree. */
static inline const backend *tree_builder(const job_state *job) {
    return job->forced && !job->forced->search_adopt ? job->forced : job->cpu;
}

/* Opens it on the builder, which judges whether a k-d tree pays. If so, a GPU may walk that. */
mixkde_status search_by_tree(job_state *job, const point_set *points, search_kind kind, open_search *search);
mixkde_status search_start(job_state *job, const point_set *points, search_kind kind, open_search *search);
/* The lists live as long as the search. */
mixkde_status search_make_lists(open_search *search, int32_t n, int32_t width);

/* Each row's `count` nearest other rows, exactly, nearest first. count < n and count <= MOST_NEIGHBOURS. */
typedef struct neighbour_table {
    int32_t n, count;
    int32_t *row;
    double *squared;
} neighbour_table;

mixkde_status find_neighbours(job_state *job, memory_pool *pool, const point_set *points, int32_t count,
                              neighbour_table *table);

/* Gives each row labelled 0 the label of the nearest row that has one. */
mixkde_status attach_to_nearest(job_state *job, const point_set *points, int32_t *labels);

#endif
