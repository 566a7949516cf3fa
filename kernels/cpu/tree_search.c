/* Walks the k-d tree with one query in each vector lane, in double precision. A box's distance uses the operations
 * of a point's in the same order, and rounding is monotone, so pruning needs no error bound. */
#include "kernels/cpu/search.h"

enum {
    PROBE_PACKETS = 48,
    PROBE_NEIGHBOURS = 6,
    SEED_MARGIN = 8,
    PACKETS_PER_REPORT = 1 << 15,
    ROW_BIAS = 1 << 20,
    UNROLLED_WIDTH = 4,
    BUCKET_SIZE = 32,
    LEAST_BUCKET_COLUMNS = 4
};

typedef struct packet {
    vdouble coordinates[TREE_COLUMNS];
    vdouble squared[MOST_NEIGHBOURS + 1], key[MOST_NEIGHBOURS + 1]; /* each lane's list */
    vdouble component;
    const int32_t *components; /* NULL when each point is its own */
    int32_t wanted;
    int32_t seeded_begin, seeded_end; /* positions already scanned */
    int64_t distances;
} packet;

/* The bits of (row, position) as a normal double, which orders like the row. */
INLINE double key_of(int32_t row, int32_t position) {
    const uint64_t bits = (uint64_t)(row + ROW_BIAS) << 32 | (uint32_t)position;
    double key;
    memcpy(&key, &bits, sizeof key);
    return key;
}

INLINE int32_t position_of(double key) {
    uint64_t bits;
    memcpy(&bits, &key, sizeof bits);
    return key == INFINITY ? -1 : (int32_t)(uint32_t)bits;
}

INLINE vmask precedes(const packet *p, int32_t slot, vdouble squared, vdouble key) {
    return vd_less(squared, p->squared[slot]) | (vd_at_most(squared, p->squared[slot]) & vd_less(key, p->key[slot]));
}

INLINE void insert(packet *p, int32_t wanted, vmask lanes, vdouble squared, vdouble key) {
    squared = vd_select(lanes, squared, vd_all(INFINITY));
    key = vd_select(lanes, key, vd_all(INFINITY));
    vdouble carried_squared = squared, carried_key = key;
    for (int32_t slot = 0; slot < wanted; slot++) {
        const vmask ahead = precedes(p, slot, squared, key);
        const vdouble old_squared = p->squared[slot], old_key = p->key[slot];
        p->squared[slot] = vd_select(ahead, carried_squared, old_squared);
        p->key[slot] = vd_select(ahead, carried_key, old_key);
        carried_squared = vd_select(ahead, old_squared, squared);
        carried_key = vd_select(ahead, old_key, key);
    }
}

INLINE void scan(const space_tree *tree, packet *p, int32_t begin, int32_t end, int32_t d) {
    vdouble reach = p->squared[p->wanted - 1];
    for (int32_t other = begin; other < end; other++) {
        const vdouble squared =
            lane_distances((const double *)p->coordinates, LANES, tree->columns + other, tree->stride, d);
        vmask lanes = vd_at_most(squared, reach);
        if (p->components)
            lanes &= vd_differs(p->component, vd_all(p->components[other]));
        if (!vmask_bits(lanes))
            continue;
        if (!p->components)
            lanes &= vd_differs(p->component, vd_all(other));
        const vdouble key = vd_all(key_of(tree->row[other], other));
        if (p->wanted == UNROLLED_WIDTH)
            insert(p, UNROLLED_WIDTH, lanes, squared, key);
        else
            insert(p, p->wanted, lanes, squared, key);
        reach = p->squared[p->wanted - 1];
    }
    p->distances += GREATER(end - begin, 0);
}

INLINE void insert_one(packet *p, int lane, double squared, double key) {
    int32_t slot = p->wanted;
    for (; slot > 0 && (squared < p->squared[slot - 1][lane] ||
                        (squared == p->squared[slot - 1][lane] && key < p->key[slot - 1][lane]));
         slot--) {
        p->squared[slot][lane] = p->squared[slot - 1][lane];
        p->key[slot][lane] = p->key[slot - 1][lane];
    }
    p->squared[slot][lane] = squared; /* past the last slot there is one to spare */
    p->key[slot][lane] = key;
}

/* With more dimensions, few of the queries reach any one box, so each that does takes the box's points in the lanes. */
INLINE void scan_by_query(const space_tree *tree, packet *p, unsigned lanes, int32_t begin, int32_t end, int32_t d) {
    for (; lanes; lanes &= lanes - 1) {
        const int lane = __builtin_ctz(lanes);
        const vdouble reach = vd_all(p->squared[p->wanted - 1][lane]);
        double found[BUCKET_SIZE], query[TREE_COLUMNS];
        uint64_t hits = 0;
        for (int32_t k = 0; k < d; k++)
            query[k] = p->coordinates[k][lane];
        for (int32_t i = 0; i < end - begin; i += LANES) {
            const vdouble squared = lane_distances(tree->columns + begin + i, tree->stride, query, 1, d);
            vd_store(found + i, squared);
            hits |= (uint64_t)vmask_bits(vd_at_most(squared, reach)) << i;
        }
        for (hits &= ~0ULL >> (64 - (end - begin)); hits; hits &= hits - 1) {
            const int32_t other = begin + __builtin_ctzll(hits);
            const bool seeded = other >= p->seeded_begin && other < p->seeded_end;
            if (!seeded && !(p->components && p->components[other] == p->component[lane]))
                insert_one(p, lane, found[other - begin], key_of(tree->row[other], other));
        }
        p->distances += (end - begin) / LANES + 3;
    }
}

/* NaN in the lanes whose own component fills the node, so that no comparison lets them in. */
INLINE vdouble box_distances(const space_tree *tree, const packet *p, int32_t node, int32_t d) {
    const double *low = tree->boxes + (int64_t)node * 2 * d, *high = low + d;
    vdouble total = {0};
    for (int32_t strand = 0; strand < DISTANCE_STRANDS && strand < d; strand++) {
        vdouble partial = {0};
        for (int32_t k = strand; k < d; k += DISTANCE_STRANDS) {
            const vdouble gap = p->coordinates[k] - vd_min(vd_max(p->coordinates[k], vd_all(low[k])), vd_all(high[k]));
            partial = k == strand ? gap * gap : partial + gap * gap;
        }
        total = strand ? total + partial : partial;
    }
    if (p->components)
        total = vd_select(vd_differs(p->component, vd_all(tree->nodes[node].component)), total, vd_all(NAN));
    return total;
}

INLINE void walk_in(const space_tree *tree, packet *p, int32_t d) {
    vdouble waiting_distance[TREE_DEPTH];
    int32_t waiting[TREE_DEPTH], count = 0, node = 0;
    unsigned lanes = (1U << LANES) - 1;
    scan(tree, p, p->seeded_begin, p->seeded_end, d);
    for (;;) {
        const tree_node *here = &tree->nodes[node];
        if (d >= LEAST_BUCKET_COLUMNS && here->end - here->begin <= BUCKET_SIZE) {
            scan_by_query(tree, p, lanes, here->begin, here->end, d);
        } else if (!here->right) {
            scan(tree, p, here->begin, LESSER(here->end, p->seeded_begin), d);
            scan(tree, p, GREATER(here->begin, p->seeded_end), here->end, d);
        } else {
            const vdouble reach = p->squared[p->wanted - 1];
            const vdouble left = box_distances(tree, p, node + 1, d), right = box_distances(tree, p, here->right, d);
            const unsigned go_left = vmask_bits(vd_at_most(left, reach)),
                           go_right = vmask_bits(vd_at_most(right, reach));
            const bool left_first =
                !go_right || (go_left && __builtin_popcount(vmask_bits(vd_less(left, right)) & go_left) >=
                                             __builtin_popcount(vmask_bits(vd_less(right, left)) & go_right));
            p->distances += 4;
            waiting[count] = left_first ? here->right : node + 1;
            waiting_distance[count] = vd_select(vmask_all(left_first), right, left);
            count += go_left && go_right;
            node = left_first ? node + 1 : here->right;
            lanes = left_first ? go_left : go_right;
            if (lanes)
                continue;
        }
        do {
            if (count == 0)
                return;
            node = waiting[--count];
            lanes = vmask_bits(vd_at_most(waiting_distance[count], p->squared[p->wanted - 1]));
        } while (!lanes);
    }
}

static void walk(const space_tree *tree, packet *p) {
    switch (tree->d) {
    case 2:
        walk_in(tree, p, 2);
        break;
    case 3:
        walk_in(tree, p, 3);
        break;
    case 4:
        walk_in(tree, p, 4);
        break;
    case 5:
        walk_in(tree, p, 5);
        break;
    case 6:
        walk_in(tree, p, 6);
        break;
    case 7:
        walk_in(tree, p, 7);
        break;
    case 8:
        walk_in(tree, p, 8);
        break;
    default:
        walk_in(tree, p, tree->d);
    }
}

static void start(const space_tree *tree, packet *p, const int32_t *queries, vdouble reach) {
    for (int lane = 0; lane < LANES; lane++) {
        p->component[lane] = p->components ? p->components[queries[lane]] : queries[lane];
        for (int32_t k = 0; k < tree->d; k++)
            p->coordinates[k][lane] = tree->columns[k * tree->stride + queries[lane]];
    }
    for (int32_t slot = 0; slot < p->wanted; slot++) {
        p->squared[slot] = reach;
        p->key[slot] = vd_all(INFINITY);
    }
    p->distances = 0;
    p->seeded_begin = p->seeded_end = 0;
}

static void save(const packet *p, int lane, int64_t query, neighbour_lists *lists) {
    for (int32_t slot = 0; slot < p->wanted; slot++) {
        lists->position[query * lists->width + slot] = position_of(p->key[slot][lane]);
        lists->squared[query * lists->width + slot] = p->squared[slot][lane];
    }
    if (p->wanted < lists->width)
        lists->position[query * lists->width + p->wanted] = -1;
    lists->floor[query] = p->squared[p->wanted - 1][lane];
}

/* Searches from the positions first .. first + LANES, starting with their neighbours in the tree's order. */
static void search_run(const space_tree *tree, packet *p, int32_t first, int32_t wanted) {
    int32_t queries[LANES];
    for (int lane = 0; lane < LANES; lane++)
        queries[lane] = LESSER(first + lane, tree->n - 1);
    p->components = NULL;
    p->wanted = wanted;
    start(tree, p, queries, vd_all(INFINITY));
    p->seeded_begin = GREATER(first - SEED_MARGIN, 0);
    p->seeded_end = LESSER(first + LANES + SEED_MARGIN, tree->n);
    walk(tree, p);
}

double VARIANT(tree_probe)(const cpu_search *search, double *radius) {
    const space_tree *tree = &search->tree;
    double radii[PROBE_PACKETS], distances = 0;
    for (int64_t i = 0; i < PROBE_PACKETS; i++) {
        packet p;
        search_run(tree, &p, (int32_t)((2 * i + 1) * tree->n / (2 * (int64_t)PROBE_PACKETS)), PROBE_NEIGHBOURS);
        distances += (double)p.distances;
        radii[i] = p.squared[PROBE_NEIGHBOURS - 1][0];
    }
    *radius = 2 * median_in_place(radii, PROBE_PACKETS);
    return distances * (3.0 * tree->d + 2) / (PROBE_PACKETS * LANES);
}

void VARIANT(tree_lists)(const space_tree *tree, position_range range, neighbour_lists *lists) {
    packet p;
    search_run(tree, &p, range.first, lists->width);
    for (int lane = 0; lane < range.count; lane++)
        save(&p, lane, lane, lists);
}

mixkde_status VARIANT(tree_all)(const kernel_run *run, cpu_search *search, neighbour_lists *lists) {
    const space_tree *tree = &search->tree;
    const int32_t packets = (tree->n + LANES - 1) / LANES;
    for (int32_t done = 0; done < packets; done += PACKETS_PER_REPORT) {
        TRY(run_advance(run, (double)done / packets));
#pragma omp parallel for schedule(dynamic, 64) num_threads(run->threads) if (packets > THREADED_PACKETS)
        for (int32_t i = done; i < LESSER(done + PACKETS_PER_REPORT, packets); i++) {
            packet p;
            search_run(tree, &p, i * LANES, lists->width);
            for (int32_t lane = 0, query = i * LANES; lane < LANES && query < tree->n; lane++, query++)
                save(&p, lane, query, lists);
        }
    }
    return MIXKDE_OK;
}

static void mark_components(const kernel_run *run, const space_tree *tree, const int32_t *component) {
    tree_node *nodes = tree->nodes;
#pragma omp parallel for num_threads(run->threads) if (tree->node_count > TASK_SIZE)
    for (int32_t node = 0; node < tree->node_count; node++)
        if (!nodes[node].right)
            nodes[node].component = common_component(component, nodes[node].begin, nodes[node].end);
    for (int32_t node = tree->node_count - 1; node >= 0; node--)
        if (nodes[node].right)
            nodes[node].component =
                nodes[node + 1].component == nodes[nodes[node].right].component ? nodes[node + 1].component : -1;
}

/* Threads share a component's bound. The order of updates changes the work done, never the shortest way out. */
static void lower_bound(double *bound, double squared) {
    double seen;
    __atomic_load(bound, &seen, __ATOMIC_RELAXED);
    while (squared < seen &&
           !__atomic_compare_exchange(bound, &seen, &squared, true, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
    }
}

/* Looking a little past the bound raises the floor enough to spare the point most later rounds. */
static double reach_of(const cpu_search *search, const exit_request *request, int32_t query) {
    const double spacing = search->rounded.spacing[query] * search->points.magnitude;
    double bound;
    __atomic_load(&request->bound[request->component[query]], &bound, __ATOMIC_RELAXED);
    return bound + LESSER(bound, spacing * spacing) * 2 / search->tree.d;
}

static void save_exits(const packet *p, int lane, int64_t entry, const exit_request *request) {
    const int32_t query = request->queries[entry];
    for (int slot = 0; slot < EXIT_WIDTH; slot++) {
        const int32_t other = position_of(p->key[slot][lane]);
        request->links[entry * EXIT_WIDTH + slot] =
            (point_pair){query, other < 0 ? query : other, p->squared[slot][lane]};
    }
    request->floor[query] = p->squared[EXIT_WIDTH - 1][lane];
    lower_bound(&request->bound[request->component[query]], p->squared[0][lane]);
}

/* The answers go to `exits` or, without that, to `lists`. */
static mixkde_status search_outside(const kernel_run *run, const cpu_search *search, const foreign_request *request,
                                    const exit_request *exits, neighbour_lists *lists) {
    const space_tree *tree = &search->tree;
    mark_components(run, tree, request->component);
    const int32_t packets = (request->count + LANES - 1) / LANES;
    for (int32_t done = 0; done < packets; done += PACKETS_PER_REPORT) {
        TRY(run_advance(run, (double)done / packets));
#pragma omp parallel for schedule(dynamic, 16) num_threads(run->threads) if (packets > THREADED_PACKETS / 4)
        for (int32_t i = done; i < LESSER(done + PACKETS_PER_REPORT, packets); i++) {
            packet p;
            int32_t queries[LANES];
            vdouble reach = {0};
            for (int lane = 0; lane < LANES; lane++) {
                queries[lane] = request->queries[LESSER(i * LANES + lane, request->count - 1)];
                reach[lane] = exits ? reach_of(search, exits, queries[lane]) : INFINITY;
            }
            p.components = request->component;
            p.wanted = request->wanted;
            start(tree, &p, queries, reach);
            walk(tree, &p);
            for (int lane = 0; lane < LANES && i * LANES + lane < request->count; lane++)
                if (exits)
                    save_exits(&p, lane, i * LANES + lane, exits);
                else
                    save(&p, lane, queries[lane], lists);
        }
    }
    return MIXKDE_OK;
}

mixkde_status VARIANT(tree_foreign)(const kernel_run *run, cpu_search *search, const foreign_request *request,
                                    neighbour_lists *lists) {
    return search_outside(run, search, request, NULL, lists);
}

mixkde_status VARIANT(tree_exits)(const kernel_run *run, point_search *head, const exit_request *request) {
    return search_outside(run, (cpu_search *)head,
                          &(foreign_request){request->component, request->queries, request->count, EXIT_WIDTH}, request,
                          NULL);
}
