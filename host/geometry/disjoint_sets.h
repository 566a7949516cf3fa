/* Disjoint sets by union by size and path halving (Tarjan and van Leeuwen 1984): nearly constant time for each
 * operation. An item's link is its parent, or for a root minus the size of its set. */
#ifndef HOST_GEOMETRY_DISJOINT_SETS_H
#define HOST_GEOMETRY_DISJOINT_SETS_H

#include "kernels/pool.h"

static inline void start_sets(int32_t *link, int32_t n) {
    for (int32_t item = 0; item < n; item++)
        link[item] = -1;
}

/* Threads may search at once, between unions: whatever they write is still an ancestor. */
static inline int32_t find_root(int32_t *link, int32_t item) {
    for (int32_t parent; (parent = __atomic_load_n(&link[item], __ATOMIC_RELAXED)) >= 0;) {
        const int32_t grandparent = __atomic_load_n(&link[parent], __ATOMIC_RELAXED);
        if (grandparent < 0)
            return parent;
        __atomic_store_n(&link[item], grandparent, __ATOMIC_RELAXED);
        item = grandparent;
    }
    return item;
}

static inline int32_t set_size(const int32_t *link, int32_t root) {
    return -link[root];
}

/* Of two different roots, returns the one that stays. */
static inline int32_t join_roots(int32_t *link, int32_t a, int32_t b) {
    const int32_t larger = link[a] <= link[b] ? a : b, smaller = a ^ b ^ larger;
    link[larger] += link[smaller];
    link[smaller] = larger;
    return larger;
}

static inline void join_sets(int32_t *link, int32_t a, int32_t b) {
    a = find_root(link, a);
    b = find_root(link, b);
    if (a != b)
        join_roots(link, a, b);
}

/* Threads may call it at once. The lower root stays, and sizes are not kept. */
static inline void join_sets_at_once(int32_t *link, int32_t a, int32_t b) {
    for (int32_t root = -1; (a = find_root(link, a)) != (b = find_root(link, b)); root = -1)
        if (__atomic_compare_exchange_n(&link[GREATER(a, b)], &root, LESSER(a, b), true, __ATOMIC_RELAXED,
                                        __ATOMIC_RELAXED))
            return;
}

/* Gives the sets the numbers from 1, and returns how many there are. Only set_number may follow. */
static inline int32_t number_sets(int32_t *link, int32_t n) {
    int32_t count = 0;
    for (int32_t item = 0; item < n; item++)
        link[item] = link[item] < 0 ? -++count : link[item];
    return count;
}

static inline int32_t set_number(int32_t *link, int32_t item) {
    return -link[find_root(link, item)];
}

#endif
