/* Fills a packet's lists, from its leaf outwards. The distance to a box or a wall uses the operations of a point's, so
 * no point that the walk passes by is within the reach.
 *
 * Nodes are taken in batches, a step at a time, so that no branch waits for the distances just computed. */
#ifndef KERNELS_CPU_ROUNDED_WALK_H
#define KERNELS_CPU_ROUNDED_WALK_H

#include "kernels/cpu/rounded_lists.h"

enum { MOST_WAITING = 4096, BATCH_CHILDREN = FAN_BATCH * FAN_WIDTH };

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

INLINE const int32_t *leaf_bounds(const tree_fan *fans, const tree_path *path) {
    return fans[path->fan[path->depth]].bounds + path->child[path->depth];
}

typedef struct reached_fan {
    int32_t fan;
    unsigned lanes;
} reached_fan;

typedef struct reached_leaf {
    position_range positions;
    unsigned lanes;
} reached_leaf;

typedef struct opened_fan {
    vint lanes[FAN_WIDTH / FLOAT_LANES]; /* that reach each child */
    const tree_fan *fan;
    uint32_t children; /* that any lane reaches */
} opened_fan;

typedef struct walk_state {
    int32_t fan_count, leaf_count;
    reached_fan fans[MOST_WAITING];
    reached_leaf leaves[BATCH_CHILDREN];
} walk_state;

/* Stops the compiler from lifting a loop's loads out of it, only to spill them. */
INLINE const float *read_afresh(const float *values) {
    __asm__ volatile("" : "+r"(values));
    return values;
}

/* The lanes that reach past the walls of a fan's cell. */
INLINE unsigned leaving_lanes(const cpu_search *search, const rounded_packet *p, int32_t fan, int32_t d) {
    const float *low = search->rounded.cells + 2 * (int64_t)fan * d, *high = low + d;
    vfloat gap = vf_all(INFINITY);
    for (int32_t k = 0; k < d; k++)
        gap = vf_min(gap, vf_min(p->coordinates[k] - low[k], high[k] - p->coordinates[k]));
    return vf_at_least_bits(p->reach, add_square(least_square(), vf_max(gap, vf_all(0))));
}

/* Few queries reach any one node, so each that does takes the node's children in the lanes. */
INLINE void open_fan(const cpu_search *search, const rounded_packet *p, reached_fan reached, opened_fan *opened,
                     int32_t d) {
    enum { VECTORS = FAN_WIDTH / FLOAT_LANES };
    const float *boxes = search->rounded.boxes + 2 * (int64_t)reached.fan * d * FAN_WIDTH;
    vint found[VECTORS] = {0};
    for (unsigned lanes = reached.lanes; lanes; lanes &= lanes - 1) {
        const int lane = __builtin_ctz(lanes);
        const float *low = read_afresh(boxes), *high = low + (int64_t)d * FAN_WIDTH;
        vfloat totals[VECTORS];
        for (int v = 0; v < VECTORS; v++)
            totals[v] = least_square();
        for (int32_t k = 0; k < d; k++, low += FAN_WIDTH, high += FAN_WIDTH) {
            const vfloat query = vf_all(p->coordinates[k][lane]);
            for (int64_t v = 0; v < VECTORS; v++)
                totals[v] = add_square(totals[v], query - vf_min(vf_max(query, vf_load(low + v * FLOAT_LANES)),
                                                                 vf_load(high + v * FLOAT_LANES)));
        }
        for (int v = 0; v < VECTORS; v++)
            found[v] |= (totals[v] <= p->reach[lane]) & (1 << lane);
    }
    opened->fan = &search->rounded.fans[reached.fan];
    opened->children = 0;
    for (int v = 0; v < VECTORS; v++) {
        opened->lanes[v] = found[v];
        opened->children |= vi_true_bits(found[v] > 0) << v * FLOAT_LANES;
    }
}

/* Each child goes to the end of both lists, and stays in that of its kind. */
INLINE void list_children(const opened_fan *opened, int32_t count, walk_state *walk) {
    int64_t fans = walk->fan_count, leaves = 0;
    for (; count > 0; count--, opened++) {
        const tree_fan *fan = opened->fan;
        const uint32_t inner = fan->fans;
        for (uint32_t left = opened->children & (inner | fan->leaves); left; left &= left - 1) {
            const int c = __builtin_ctz(left);
            const unsigned lanes = (unsigned)((const int32_t *)opened->lanes)[c];
            walk->fans[fans] = (reached_fan){fan->child[c], lanes};
            walk->leaves[leaves] = (reached_leaf){{fan->bounds[c], fan->bounds[c + 1] - fan->bounds[c]}, lanes};
            fans += inner >> c & 1;
            leaves += ~inner >> c & 1;
        }
    }
    walk->fan_count = (int32_t)fans;
    walk->leaf_count = (int32_t)leaves;
}

/* The leaf's points that one of its lanes reaches, as bits. */
INLINE uint32_t scan_leaf(const cpu_search *search, const rounded_packet *p, reached_leaf leaf, int32_t d) {
    enum { VECTORS = LEAF_SIZE / FLOAT_LANES };
    const float *columns = search->rounded.columns + leaf.positions.first;
    const int64_t stride = search->tree.stride;
    vint found[VECTORS] = {0};
    uint32_t near = 0;
    for (unsigned lanes = leaf.lanes; lanes; lanes &= lanes - 1) {
        const int lane = __builtin_ctz(lanes);
        const float *column = columns;
        vfloat totals[VECTORS];
        for (int v = 0; v < VECTORS; v++)
            totals[v] = least_square();
        for (int32_t k = 0; k < d; k++, column += stride) {
            column = read_afresh(column);
            for (int64_t v = 0; v < VECTORS; v++)
                totals[v] = add_square(totals[v], p->coordinates[k][lane] - vf_load(column + v * FLOAT_LANES));
        }
        for (int v = 0; v < VECTORS; v++)
            found[v] |= totals[v] <= p->reach[lane];
    }
    for (int v = 0; v < VECTORS; v++)
        near |= vi_true_bits(found[v]) << v * FLOAT_LANES;
    return near & UINT32_MAX >> (32 - leaf.positions.count);
}

/* Makes candidates of the points that are reached in the leaves. False if they are too many. */
INLINE bool scan_leaves(const cpu_search *search, rounded_packet *p, const walk_state *walk, int32_t d, int slots) {
    uint32_t near[BATCH_CHILDREN];
    int32_t first[BATCH_CHILDREN], fruitful = 0, count = p->count;
    for (int32_t i = 0; i < walk->leaf_count; i++)
        near[i] = scan_leaf(search, p, walk->leaves[i], d);
    for (int32_t i = 0; i < walk->leaf_count; i++) {
        near[fruitful] = near[i];
        first[fruitful] = walk->leaves[i].positions.first;
        fruitful += near[i] != 0;
    }
    const position_range seeded = p->seeded;
    for (int32_t i = 0; i < fruitful; i++) {
        if (count > MOST_CANDIDATES - LEAF_SIZE)
            return false;
        for (uint32_t left = near[i]; left; left &= left - 1) {
            const int32_t position = p->position[count] = first[i] + __builtin_ctz(left);
            p->squared[count] = rounded_distances(search, p->coordinates, position, d);
            count += !in_range(seeded, position);
        }
    }
    admit(p, p->count, count, slots);
    return true;
}

/* Each round climbs the path by one fan, while any lane leaves the last, and descends from the newest fans that wait.
 * The path's leaf must be seeded. False if there are too many candidates, or too many fans wait. */
INLINE bool walk_rounded(const cpu_search *search, rounded_packet *p, const tree_path *path, int32_t d, int slots) {
    walk_state walk;
    opened_fan opened[FAN_BATCH];
    unsigned climbing = (1U << FLOAT_LANES) - 1;
    walk.fan_count = 0;
    for (int32_t depth = path->depth; climbing || walk.fan_count; depth--) {
        if (climbing)
            walk.fans[walk.fan_count++] = (reached_fan){path->fan[depth], climbing};
        const int32_t count = LESSER(walk.fan_count, FAN_BATCH);
        walk.fan_count -= count;
        if (walk.fan_count >= MOST_WAITING - BATCH_CHILDREN)
            return false;
        for (int32_t i = 0; i < count; i++)
            open_fan(search, p, walk.fans[walk.fan_count + i], &opened[i], d);
        if (climbing)
            opened[count - 1].children &= ~(1U << path->child[depth]);
        list_children(opened, count, &walk);
        if (!scan_leaves(search, p, &walk, d, slots))
            return false;
        climbing = climbing && depth > 0 ? leaving_lanes(search, p, path->fan[depth], d) : 0;
    }
    return true;
}

#endif
