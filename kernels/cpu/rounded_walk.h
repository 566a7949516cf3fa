/* Finds near points in single precision, with one query in each lane. A candidate's number replaces the last bits of
 * its squared distance, so a list is kept sorted by minima and maxima alone. A box's distance uses the operations of a
 * point's, so no point that the walk passes by is within the reach. */
#ifndef KERNELS_CPU_ROUNDED_WALK_H
#define KERNELS_CPU_ROUNDED_WALK_H

#include "kernels/cpu/search.h"

enum { MOST_SLOTS = 8, MOST_CANDIDATES = 1024, SEED_POSITIONS = 8 };

static const float FAR_KEY = 1e37F;
/* The reach lies this far past the last of a list, so that it takes in all that tie with that. */
static const float TIE_MARGIN = 1.004F;

typedef struct rounded_packet {
    vfloat coordinates[TREE_COLUMNS];
    vfloat keys[MOST_SLOTS], reach;
    position_range seeded; /* already scanned */
    int32_t count;         /* of the points that came within some lane's reach */
    int32_t position[MOST_CANDIDATES];
    vfloat squared[MOST_CANDIDATES];
} rounded_packet;

/* The fans from the root to the leaf that holds a position, and the child taken in each. */
typedef struct tree_path {
    int32_t depth, fan[TREE_DEPTH], child[TREE_DEPTH];
} tree_path;

static inline void follow(const tree_fan *fans, tree_path *path, int32_t position) {
    while (path->depth && position >= fans[path->fan[path->depth - 1]].bounds[path->child[path->depth - 1] + 1])
        path->depth--;
    for (;;) {
        const tree_fan *fan = &fans[path->fan[path->depth]];
        int32_t *child = &path->child[path->depth];
        while (position >= fan->bounds[*child + 1])
            ++*child;
        if (fan->leaves >> *child & 1)
            return;
        path->fan[++path->depth] = fan->child[*child];
        path->child[path->depth] = 0;
    }
}

INLINE vfloat add_square(vfloat total, vfloat gap) {
    return vf_fma(gap, gap, total);
}

/* It keeps every key a normal number. */
INLINE vfloat least_square(void) {
    return vf_all(LEAST_ROUNDED * LEAST_ROUNDED);
}

INLINE vfloat rounded_distances(const cpu_search *search, const vfloat *coordinates, int32_t position, int32_t d) {
    vfloat total = least_square();
    for (int32_t k = 0; k < d; k++)
        total = add_square(total, coordinates[k] - search->rounded.columns[k * search->tree.stride + position]);
    return total;
}

INLINE int32_t candidate_in(float key) {
    int32_t bits;
    memcpy(&bits, &key, sizeof bits);
    return bits & (MOST_CANDIDATES - 1);
}

/* Lets the candidates from `first` on into the lists, and returns the reach. */
INLINE vfloat admit(rounded_packet *p, int32_t first, int32_t end, int slots) {
    vfloat keys[MOST_SLOTS];
    for (int slot = 0; slot < slots; slot++)
        keys[slot] = p->keys[slot];
    for (int32_t i = first; i < end; i++) {
        vfloat key = (vfloat)(((vint)p->squared[i] & -MOST_CANDIDATES) | i);
#pragma GCC unroll 8
        for (int slot = 0; slot < slots; slot++) {
            const vfloat held = keys[slot];
            keys[slot] = vf_min(held, key);
            key = vf_max(held, key);
        }
    }
    for (int slot = 0; slot < slots; slot++)
        p->keys[slot] = keys[slot];
    p->count = end;
    return p->reach = keys[slots - 1] * TIE_MARGIN;
}

/* Starts the lists of the range's positions from their neighbours in the tree's order. Spare lanes repeat the last. */
INLINE vfloat seed_packet(const cpu_search *search, rounded_packet *p, position_range range, int32_t d, int slots) {
    const int32_t first = GREATER(range.first - SEED_POSITIONS, 0),
                  end = LESSER(range.first + range.count + SEED_POSITIONS, search->tree.n);
    vint own;
    for (int lane = 0; lane < FLOAT_LANES; lane++)
        own[lane] = range.first + LESSER(lane, range.count - 1);
    const vint spare = own == range.first + range.count - 1;
    for (int32_t k = 0; k < d; k++) {
        const float *column = search->rounded.columns + k * search->tree.stride + range.first;
        p->coordinates[k] =
            (vfloat)(((vint)vf_load(column) & ~spare) | ((vint)vf_all(column[range.count - 1]) & spare));
    }
    for (int slot = 0; slot < slots; slot++)
        p->keys[slot] = vf_all(FAR_KEY);
    for (int32_t position = first; position < end; position++) {
        const vfloat itself = (vfloat)((own == position) & (vint)vf_all(2 * FAR_KEY));
        p->squared[position - first] = rounded_distances(search, p->coordinates, position, d) + itself;
        p->position[position - first] = position;
    }
    p->seeded = (position_range){first, end - first};
    return admit(p, 0, end - first, slots);
}

/* The positions of a leaf that come before `position`, as bits from its first. */
INLINE uint64_t bits_before(int32_t first, int32_t position) {
    return (1ULL << LESSER(GREATER(position - first, 0), LEAF_SIZE)) - 1;
}

/* Makes candidates of the leaf's points that are within the reach of one of the lanes, and returns the new count. Few
 * queries reach any one leaf, so each that does takes its points in the lanes. */
INLINE int32_t scan_leaf(const cpu_search *search, rounded_packet *p, const int32_t bounds[2], unsigned lanes,
                         int32_t count, int32_t d) {
    const int32_t first = bounds[0];
    const float *columns = search->rounded.columns + first;
    uint64_t near = 0;
    for (; lanes; lanes &= lanes - 1) {
        const int lane = __builtin_ctz(lanes);
        vfloat totals[LEAF_SIZE / FLOAT_LANES];
        for (int v = 0; v < COUNT_OF(totals); v++)
            totals[v] = least_square();
        for (int32_t k = 0; k < d; k++)
            for (int v = 0; v < COUNT_OF(totals); v++)
                totals[v] = add_square(totals[v], p->coordinates[k][lane] -
                                                      vf_load(columns + k * search->tree.stride + v * FLOAT_LANES));
        for (int v = 0; v < COUNT_OF(totals); v++)
            near |= (uint64_t)vf_at_least_bits(vf_all(p->reach[lane]), totals[v]) << v * FLOAT_LANES;
    }
    near &= bits_before(first, bounds[1]) &
            (bits_before(first, p->seeded.first) | ~bits_before(first, p->seeded.first + p->seeded.count));
    for (; near; near &= near - 1, count++) {
        p->position[count] = first + __builtin_ctzll(near);
        p->squared[count] = rounded_distances(search, p->coordinates, p->position[count], d);
    }
    return count;
}

typedef struct reached_fan {
    int32_t fan;
    unsigned lanes;
} reached_fan;

/* Sets the lanes that reach each child, and returns the children that any does. */
INLINE uint32_t reach_children(const cpu_search *search, const rounded_packet *p, reached_fan reached,
                               vint lanes_of[FAN_WIDTH / FLOAT_LANES], int32_t d) {
    enum { VECTORS = FAN_WIDTH / FLOAT_LANES };
    const float *low = search->rounded.boxes + 2 * (int64_t)reached.fan * d * FAN_WIDTH, *high = low + d * FAN_WIDTH;
    vint found[VECTORS] = {0};
    uint32_t children = 0;
    for (unsigned lanes = reached.lanes; lanes; lanes &= lanes - 1) {
        const int lane = __builtin_ctz(lanes);
        for (int v = 0; v < VECTORS; v++) {
            vfloat total = least_square();
            for (int32_t k = 0, at = v * FLOAT_LANES; k < d; k++, at += FAN_WIDTH) {
                const vfloat query = vf_all(p->coordinates[k][lane]);
                total = add_square(total, query - vf_min(vf_max(query, vf_load(low + at)), vf_load(high + at)));
            }
            found[v] |= (total <= p->reach[lane]) & (1 << lane);
        }
    }
    for (int v = 0; v < VECTORS; v++) {
        lanes_of[v] = found[v];
        children |= vf_at_least_bits(__builtin_convertvector(found[v], vfloat), vf_all(1)) << v * FLOAT_LANES;
    }
    return children;
}

/* From the path's leaf outwards. False if there are too many candidates. */
INLINE bool walk_rounded(const cpu_search *search, rounded_packet *p, const tree_path *path, int32_t d, int slots) {
    const unsigned all_lanes = (1U << FLOAT_LANES) - 1;
    const tree_fan *fans = search->rounded.fans;
    reached_fan waiting[FAN_WIDTH * TREE_DEPTH];
    const int32_t *own = fans[path->fan[path->depth]].bounds + path->child[path->depth];
    admit(p, p->count, scan_leaf(search, p, own, all_lanes, p->count, d), slots);
    for (int32_t depth = path->depth, top = 0; top || depth >= 0;) {
        const uint32_t visited = top ? 0 : 1U << path->child[depth];
        const reached_fan reached = top ? waiting[--top] : (reached_fan){path->fan[depth--], all_lanes};
        const tree_fan *fan = &fans[reached.fan];
        vint lanes_of[FAN_WIDTH / FLOAT_LANES];
        const uint32_t children = reach_children(search, p, reached, lanes_of, d) & ~visited;
        int32_t candidates = p->count;
        for (uint32_t left = children & fan->fans; left; left &= left - 1) {
            const int c = __builtin_ctz(left);
            waiting[top++] = (reached_fan){fan->child[c], (unsigned)lanes_of[c / FLOAT_LANES][c % FLOAT_LANES]};
        }
        for (uint32_t left = children & fan->leaves; left; left &= left - 1) {
            const int c = __builtin_ctz(left);
            if (candidates > MOST_CANDIDATES - LEAF_SIZE)
                return false;
            candidates = scan_leaf(search, p, fan->bounds + c, (unsigned)lanes_of[c / FLOAT_LANES][c % FLOAT_LANES],
                                   candidates, d);
        }
        admit(p, p->count, candidates, slots);
    }
    return true;
}

#endif
