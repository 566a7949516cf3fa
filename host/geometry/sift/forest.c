#include "host/geometry/sift/forest.h"

#include "host/geometry/disjoint_sets.h"

/* Links and components are each cut into so many parts, which keep their own counts. */
enum { PARTS = 64, NO_PARENT = -1 };

static const uint64_t NO_LINK = UINT64_MAX;

typedef struct component_link {
    int32_t ends[2];
    int32_t edge;
    uint32_t leading_bits; /* of its squared length */
} component_link;

typedef struct forest_round {
    int threads;
    row_forest *forest;
    const tree_edge *edges;
    component_link *links;
    int64_t room;              /* for links */
    int32_t link_count[PARTS]; /* each part's come first in it */
    int32_t first_node, components;
    uint64_t *best; /* the offer_of each component's first link */
    int32_t *sets;
} forest_round;

static int64_t part_start(int64_t count, int part) {
    return count * part / PARTS;
}

mixkde_status start_forest(memory_pool *pool, int32_t n, row_forest *forest) {
    *forest = (row_forest){.n = n};
    ALLOC(pool, forest->edges, n);
    ALLOC(pool, forest->nodes, 2 * (int64_t)n);
    return MIXKDE_OK;
}

/* Copies of an edge go by their places, or its two ends could choose different ones. */
static bool offer_precedes(const forest_round *round, uint64_t offer, uint64_t held) {
    if ((offer ^ held) >> 32)
        return offer < held;
    const tree_edge fresh = round->edges[round->links[(uint32_t)offer].edge],
                    rival = round->edges[round->links[(uint32_t)held].edge];
    return offer < held ? !edge_precedes(NULL, rival, fresh) : edge_precedes(NULL, fresh, rival);
}

static void offer_links(const forest_round *round) {
    enum { AHEAD = 16 };
#pragma omp parallel num_threads(round->threads)
    {
#pragma omp for
        for (int32_t c = 0; c < round->components; c++)
            round->best[c] = NO_LINK;
#pragma omp for schedule(dynamic)
        for (int part = 0; part < PARTS; part++)
            for (int64_t i = part_start(round->room, part), end = i + round->link_count[part]; i < end; i++)
                for (int side = 0; side < 2; side++) {
                    __builtin_prefetch(&round->best[round->links[LESSER(i + AHEAD, end - 1)].ends[side]]);
                    const uint64_t offer = (uint64_t)round->links[i].leading_bits << 32 | (uint64_t)i;
                    uint64_t *best = &round->best[round->links[i].ends[side]],
                             held = __atomic_load_n(best, __ATOMIC_RELAXED);
                    while (offer_precedes(round, offer, held) &&
                           !__atomic_compare_exchange_n(best, &held, offer, true, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
                    }
                }
    }
}

/* Each component joins the one that its first link leads to. Of two that chose each other, the lower stays a root. */
static void choose_links(const forest_round *round, int part, int32_t *roots, int32_t *joiners) {
    forest_node *nodes = round->forest->nodes + round->first_node;
    int32_t root_count = 0, joiner_count = 0;
    for (int64_t c = part_start(round->components, part); c < part_start(round->components, part + 1); c++) {
        nodes[c] = (forest_node){{0, 0, INFINITY}, NO_PARENT};
        if (round->best[c] == NO_LINK)
            continue;
        const component_link *link = &round->links[(uint32_t)round->best[c]];
        const int32_t other = link->ends[0] ^ link->ends[1] ^ (int32_t)c;
        const bool is_root = c < other && round->best[other] == round->best[c];
        nodes[c].chosen = round->edges[link->edge];
        round->sets[c] = is_root ? -1 : other;
        root_count += is_root;
        joiner_count += !is_root;
    }
    *roots = root_count;
    *joiners = joiner_count;
}

/* Numbers the roots as set_number reads them, and takes the others' edges. */
static void take_links(const forest_round *round, int part, int32_t roots, int32_t taken) {
    const forest_node *nodes = round->forest->nodes + round->first_node;
    for (int64_t c = part_start(round->components, part); c < part_start(round->components, part + 1); c++) {
        if (round->best[c] == NO_LINK)
            continue;
        if (round->sets[c] < 0)
            round->sets[c] = -++roots;
        else
            round->forest->edges[taken++] = nodes[c].chosen;
    }
}

/* Gives the links the next round's components, and drops those that stay within one. */
static int32_t rename_links(const forest_round *round, int part) {
    component_link *links = round->links + part_start(round->room, part);
    const int32_t *names = round->sets, count = round->link_count[part];
    int32_t kept = 0;
    for (int32_t i = 0; i < count; i++) {
        const component_link link = links[i];
        links[kept] = (component_link){{names[link.ends[0]], names[link.ends[1]]}, link.edge, link.leading_bits};
        kept += links[kept].ends[0] != links[kept].ends[1];
    }
    return kept;
}

static void join_components(forest_round *round) {
    forest_node *nodes = round->forest->nodes + round->first_node;
    const int32_t next_node = round->first_node + round->components;
    int32_t roots[PARTS + 1] = {0}, taken[PARTS + 1] = {round->forest->count};
#pragma omp parallel num_threads(round->threads)
    {
#pragma omp for schedule(dynamic)
        for (int part = 0; part < PARTS; part++)
            choose_links(round, part, &roots[part + 1], &taken[part + 1]);
#pragma omp single
        for (int part = 0; part < PARTS; part++) {
            roots[part + 1] += roots[part];
            taken[part + 1] += taken[part];
        }
#pragma omp for schedule(dynamic)
        for (int part = 0; part < PARTS; part++)
            take_links(round, part, roots[part], taken[part]);
#pragma omp for
        for (int32_t c = 0; c < round->components; c++)
            if (round->best[c] != NO_LINK)
                nodes[c].parent = next_node + set_number(round->sets, c) - 1;
#pragma omp for
        for (int32_t c = 0; c < round->components; c++)
            round->sets[c] = nodes[c].parent - next_node;
#pragma omp for schedule(dynamic)
        for (int part = 0; part < PARTS; part++)
            round->link_count[part] = rename_links(round, part);
    }
    round->forest->count = taken[PARTS];
    round->first_node = next_node;
    round->components = roots[PARTS];
}

static void list_links(forest_round *round, const tree_edge *fresh, tree_edge *all) {
    const row_forest *forest = round->forest;
#pragma omp parallel for num_threads(round->threads)
    for (int part = 0; part < PARTS; part++) {
        const int64_t first = part_start(round->room, part), end = part_start(round->room, part + 1);
        int32_t count = 0;
        for (int64_t e = first; e < end; e++) {
            const tree_edge edge = all[e] = e < forest->count ? forest->edges[e] : fresh[e - forest->count];
            round->links[first + count] =
                (component_link){{edge.a, edge.b}, (int32_t)e, (uint32_t)(offer_of(edge.squared, 0) >> 32)};
            count += edge.a != edge.b;
        }
        round->link_count[part] = count;
    }
}

mixkde_status absorb_edges(const job_state *job, row_forest *forest, const tree_edge *edges, int32_t count) {
    SCOPED_POOL(pool);
    forest_round round = {.forest = forest, .room = (int64_t)forest->count + count, .components = forest->n};
    tree_edge *all;
    if (round.room > INT32_MAX || forest->n > INT32_MAX / 2)
        return MIXKDE_ERR_MEMORY;
    ALLOC(&pool, all, round.room);
    ALLOC(&pool, round.links, round.room);
    ALLOC(&pool, round.best, forest->n);
    ALLOC(&pool, round.sets, forest->n);
    round.threads = round.room > THREADED_ROWS ? job->run.threads : 1;
    round.edges = all;
    list_links(&round, edges, all);
    for (forest->count = 0; round.components;) {
        offer_links(&round);
        join_components(&round);
    }
    forest->node_count = round.first_node;
    return MIXKDE_OK;
}

mixkde_status span_directly(const job_state *job, const point_set *points, tree_edge *edges) {
    SCOPED_POOL(pool);
    tree_edge *best = edges, *trial; /* the second end of each is outside the tree, for the first `outside` */
    ALLOC(&pool, trial, points->n);
    for (int32_t i = 0; i < points->n - 1; i++)
        best[i] = (tree_edge){0, i + 1, INFINITY};
    for (int32_t outside = points->n - 1, newest = 0; outside > 0; newest = best[--outside].b) {
        int32_t next = 0;
        for (int32_t i = 0; i < outside; i++)
            trial[i] = (tree_edge){newest, best[i].b, 0};
        job->cpu->measure_pairs(points, trial, outside);
        for (int32_t i = 0; i < outside; i++) {
            if (edge_precedes(NULL, trial[i], best[i]))
                best[i] = trial[i];
            if (edge_precedes(NULL, best[i], best[next]))
                next = i;
        }
        const tree_edge taken = best[next];
        best[next] = best[outside - 1];
        best[outside - 1] = taken;
    }
    return MIXKDE_OK;
}
