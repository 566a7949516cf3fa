/* The longest edge on a tree's path between two rows, in constant time. With the rows in the order of the dendrogram it
 * is the latest merge between their places, which a sparse table over short runs finds (Bender and Farach-Colton 2000).
 */
#ifndef HOST_GEOMETRY_SIFT_BOTTLENECKS_H
#define HOST_GEOMETRY_SIFT_BOTTLENECKS_H

#include "host/geometry/sift/forest.h"

enum { RUN_PLACES = 32 };

typedef struct bottleneck_place {
    int32_t place;
    int32_t before, after; /* the latest merge between it and the start of its run, and the start of the next */
} bottleneck_place;

typedef struct bottleneck_table {
    int32_t runs;
    bottleneck_place *of_row;
    int32_t *merge;  /* between each place and the next */
    int32_t *latest; /* at level * runs + run, over 2^level runs */
} bottleneck_table;

mixkde_status start_bottlenecks(memory_pool *pool, int32_t n, bottleneck_table *table);
/* The forest is one tree. O(n). */
mixkde_status find_bottlenecks(const sorted_forest *forest, const bottleneck_table *table);

/* An index among the forest's edges; -1 from a row to itself. */
static inline int32_t bottleneck(const bottleneck_table *table, int32_t a, int32_t b) {
    const bool ordered = table->of_row[a].place < table->of_row[b].place;
    const bottleneck_place low = table->of_row[ordered ? a : b], high = table->of_row[ordered ? b : a];
    const int32_t first = low.place / RUN_PLACES + 1, end = high.place / RUN_PLACES;
    int32_t latest = -1;
    if (first > end) {
        for (int32_t place = low.place; place < high.place; place++)
            latest = GREATER(latest, table->merge[place]);
        return latest;
    }
    latest = GREATER(low.after, high.before);
    if (first == end)
        return latest;
    const int level = 31 - __builtin_clz((unsigned)(end - first));
    const int32_t *spans = table->latest + (int64_t)level * table->runs;
    return GREATER(latest, GREATER(spans[first], spans[end - (1 << level)]));
}

#endif
