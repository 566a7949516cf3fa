#include "host/geometry/sift/bottlenecks.h"

#include "host/geometry/disjoint_sets.h"

mixkde_status start_bottlenecks(memory_pool *pool, int32_t n, bottleneck_table *table) {
    table->runs = (n - 1) / RUN_PLACES + 1;
    ALLOC(pool, table->of_row, n);
    ALLOC_ZEROED(pool, table->merge, (int64_t)table->runs * RUN_PLACES);
    ALLOC(pool, table->latest, (int64_t)table->runs * (32 - __builtin_clz((unsigned)table->runs)));
    return MIXKDE_OK;
}

/* A set's rows follow its root's, and a set that joins another goes to that one's end. */
static mixkde_status place_rows(const sorted_forest *forest, const bottleneck_table *table, int32_t *row_at) {
    SCOPED_POOL(pool);
    struct {
        int32_t root, joined, offset;
    } * merges;
    int32_t *link;
    ALLOC(&pool, merges, forest->n);
    ALLOC(&pool, link, forest->n);
    start_sets(link, forest->n);
    for (int32_t e = 0; e < forest->count; e++) {
        const int32_t a = find_root(link, forest->edges[e].a), b = find_root(link, forest->edges[e].b);
        merges[e].offset = GREATER(set_size(link, a), set_size(link, b));
        merges[e].root = join_roots(link, a, b);
        merges[e].joined = a ^ b ^ merges[e].root;
    }
    row_at[0] = find_root(link, 0);
    table->of_row[row_at[0]].place = 0;
    for (int32_t e = forest->count - 1; e >= 0; e--) {
        const int32_t place = table->of_row[merges[e].root].place + merges[e].offset;
        table->of_row[merges[e].joined].place = place;
        row_at[place] = merges[e].joined;
        table->merge[place - 1] = e;
    }
    return MIXKDE_OK;
}

mixkde_status find_bottlenecks(const sorted_forest *forest, const bottleneck_table *table) {
    SCOPED_POOL(pool);
    int32_t *row_at;
    ALLOC(&pool, row_at, forest->n);
    TRY(place_rows(forest, table, row_at));
    for (int32_t run = 0; run < table->runs; run++) {
        const int32_t first = run * RUN_PLACES, end = first + LESSER(RUN_PLACES, forest->n - first);
        int32_t before = -1, after = -1;
        for (int32_t place = first, mirror = end - 1; place < end; place++, mirror--) {
            table->of_row[row_at[place]].before = before;
            before = GREATER(before, table->merge[place]);
            after = GREATER(after, table->merge[mirror]);
            table->of_row[row_at[mirror]].after = after;
        }
        table->latest[run] = after;
    }
    int32_t *lower = table->latest;
    for (int32_t half = 1; 2 * half <= table->runs; half *= 2, lower += table->runs)
        for (int32_t run = 0; run + 2 * half <= table->runs; run++)
            lower[table->runs + run] = GREATER(lower[run], lower[run + half]);
    return MIXKDE_OK;
}
