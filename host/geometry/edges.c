#include "host/geometry/edges.h"

#include "host/devices/passes.h"

#include <stdlib.h>
#include <string.h>

static int compare_edges(const void *left, const void *right, void *row) {
    const tree_edge *a = left, *b = right;
    return (int)edge_precedes(row, *b, *a) - (int)edge_precedes(row, *a, *b);
}

mixkde_status sort_edge_list(job_state *job, memory_pool *pool, const int32_t *row, const tree_edge *edges,
                             int32_t count, tree_edge **sorted) {
    SCOPED_POOL(scratch);
    double *keys;
    int32_t *order;
    tree_edge *copy;
    ALLOC(&scratch, keys, count);
    ALLOC(&scratch, order, count);
    ALLOC(pool, copy, count);
    for (int32_t e = 0; e < count; e++) {
        keys[e] = edges[e].squared;
        order[e] = e;
    }
    TRY(run_sort(job, keys, order, count));
#pragma omp parallel for num_threads(job->run.threads) if (count > THREADED_GATHERS)
    for (int32_t e = 0; e < count; e++)
        copy[e] = edges[order[e]];
    for (int32_t begin = 0, end = 1; end <= count; end++)
        if (end == count || keys[end] != keys[begin]) {
            if (end - begin > 1)
                qsort_r(copy + begin, (size_t)(end - begin), sizeof *edges, compare_edges, (void *)row);
            begin = end;
        }
    *sorted = copy;
    return MIXKDE_OK;
}

mixkde_status reserve_edges(edge_list *list, int32_t more) {
    if (list->edges && more <= list->room - list->count)
        return MIXKDE_OK;
    const int64_t room = 2 * ((int64_t)list->count + more) + 64;
    tree_edge *grown = room > INT32_MAX ? NULL : pool_grow(&list->pool, list->edges, list->count, room, sizeof *grown);
    if (!grown)
        return MIXKDE_ERR_MEMORY;
    list->edges = grown;
    list->room = (int32_t)room;
    return MIXKDE_OK;
}

mixkde_status append_edges(edge_list *list, const tree_edge *edges, int32_t count) {
    TRY(reserve_edges(list, count));
    if (count)
        memcpy(list->edges + list->count, edges, (size_t)count * sizeof *edges);
    list->count += count;
    return MIXKDE_OK;
}
