/* Finds near points in single precision, with one query in each lane. A candidate's number replaces the last bits of
 * its squared distance, so a list is kept sorted by minima and maxima alone. A box's distance uses the operations of a
 * point's, so no point that the walk passes by is within the reach. */
#ifndef KERNELS_CPU_ROUNDED_WALK_H
#define KERNELS_CPU_ROUNDED_WALK_H

#include "kernels/cpu/search.h"

enum { MOST_SLOTS = 8, MOST_CANDIDATES = 1024, SEED_POSITIONS = 8, BATCH_NODES = 8 };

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

/* The nodes from the root to the leaf that holds a position. */
typedef struct tree_path {
    int32_t depth, node[TREE_DEPTH];
} tree_path;

static inline void follow(const tree_node *nodes, tree_path *path, int32_t position) {
    while (position >= nodes[path->node[path->depth]].end)
        path->depth--;
    for (int32_t node = path->node[path->depth]; nodes[node].right; path->node[++path->depth] = node)
        node = position < nodes[node + 1].end ? node + 1 : nodes[node].right;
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

INLINE vfloat rounded_box_distances(const cpu_search *search, const vfloat *coordinates, int64_t node, int32_t d) {
    const float *low = search->rounded.boxes + 2 * node * d, *high = low + d;
    vfloat total = least_square();
    for (int32_t k = 0; k < d; k++)
        total = add_square(total, coordinates[k] - vf_min(vf_max(coordinates[k], vf_all(low[k])), vf_all(high[k])));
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
INLINE uint64_t bits_before(const tree_node *leaf, int32_t position) {
    return (1ULL << LESSER(GREATER(position - leaf->begin, 0), LEAF_SIZE)) - 1;
}

typedef struct reached_node {
    int32_t node;
    unsigned lanes;
} reached_node;

/* Makes candidates of the leaf's points that are within some lane's reach, and returns the new count. Few queries reach
 * any one leaf, so each that does takes its points in the lanes. */
INLINE int32_t scan_leaf(const cpu_search *search, rounded_packet *p, const vfloat *coordinates, reached_node reached,
                         int32_t count, int32_t d) {
    const tree_node *leaf = &search->tree.nodes[reached.node];
    const float *columns = search->rounded.columns + leaf->begin;
    uint64_t near = 0;
    for (unsigned lanes = reached.lanes; lanes; lanes &= lanes - 1) {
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
    near &= bits_before(leaf, leaf->end) &
            (bits_before(leaf, p->seeded.first) | ~bits_before(leaf, p->seeded.first + p->seeded.count));
    for (; near; near &= near - 1, count++) {
        p->position[count] = leaf->begin + __builtin_ctzll(near);
        p->squared[count] = rounded_distances(search, coordinates, p->position[count], d);
    }
    return count;
}

typedef struct node_stack {
    int32_t count;
    reached_node entries[(BATCH_NODES + 1) * TREE_DEPTH];
} node_stack;

/* Pushes those of the nodes that some lane reaches, in order. */
INLINE void push_reached(const cpu_search *search, const vfloat *coordinates, const int32_t *nodes, int32_t count,
                         vfloat reach, int32_t d, node_stack *waiting) {
    int32_t top = waiting->count;
    for (int32_t i = 0; i < count; i++) {
        const unsigned lanes = vf_at_least_bits(reach, rounded_box_distances(search, coordinates, nodes[i], d));
        waiting->entries[top] = (reached_node){nodes[i], lanes};
        top += lanes != 0;
    }
    waiting->count = top;
}

/* From the path's leaf outwards, several nodes at a time. False if there are too many candidates. */
INLINE bool walk_rounded(const cpu_search *search, rounded_packet *p, const tree_path *path, vfloat reach, int32_t d,
                         int slots) {
    const tree_node *nodes = search->tree.nodes;
    vfloat coordinates[TREE_COLUMNS];
    int32_t next[2 * BATCH_NODES];
    node_stack waiting;
    for (int32_t k = 0; k < d; k++)
        coordinates[k] = p->coordinates[k];
    waiting.entries[0] = (reached_node){path->node[path->depth], (1U << FLOAT_LANES) - 1};
    waiting.count = 1;
    for (int32_t depth = path->depth; waiting.count || depth;) {
        const int32_t taken = LESSER(waiting.count, BATCH_NODES);
        const reached_node *batch = waiting.entries + (waiting.count -= taken);
        int32_t count = 0, candidates = p->count;
        uint32_t leaves = 0;
        for (int32_t i = taken - 1; i >= 0; i--)
            leaves = 2 * leaves + !nodes[batch[i].node].right;
        if (candidates > MOST_CANDIDATES - BATCH_NODES * LEAF_SIZE)
            return false;
        for (uint32_t left = leaves; left; left &= left - 1)
            candidates = scan_leaf(search, p, coordinates, batch[__builtin_ctz(left)], candidates, d);
        reach = admit(p, p->count, candidates, slots);
        for (uint32_t left = ~leaves & ((1U << taken) - 1); left; left &= left - 1) {
            next[count++] = batch[__builtin_ctz(left)].node + 1;
            next[count++] = nodes[batch[__builtin_ctz(left)].node].right;
        }
        if (!count && !waiting.count) { /* on to the siblings of the next nodes up the path */
            count = LESSER(COUNT_OF(next), depth);
            depth -= count;
            for (int32_t i = 0; i < count; i++)
                next[i] = path->node[depth + i] + 1 + nodes[path->node[depth + i]].right - path->node[depth + i + 1];
        }
        push_reached(search, coordinates, next, count, reach, d, &waiting);
    }
    return true;
}

#endif
