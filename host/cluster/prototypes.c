/* Microaggregation (Domingo-Ferrer and Mateo-Sanz 2002) within each group. Near points are joined into cells along
 * the graph of neighbours, shortest edge first, and a cell's prototype is a weighted mean of its points. Copies of a
 * row count as one point, or a cell of copies would be that row. A point that has nothing to be joined to is moved at
 * random instead.
 *
 * Cells are small at the borders between groups, and larger within them. Each round predicts the fitted points, makes
 * the cells around a mistake small, and gives the mistaken point more weight, up to half of its cell's.
 *
 * It costs one search for neighbours, and in each round a search among the prototypes. */
#include "host/cluster/prototypes.h"

#include "host/base/machine.h"
#include "host/base/random.h"
#include "host/cluster/nearest_row.h"
#include "host/geometry/disjoint_sets.h"
#include "host/geometry/edges.h"
#include "host/geometry/search.h"

/* bench/prototypes.py measures these against the nearest row. */
enum { LINKED_NEIGHBOURS = 8, INNER_CELL = 4 * LEAST_POOLED_ROWS, MOST_ROUNDS = 10 };
/* A cell with too few points still counts if their copies are this much of a group, as categories can be. */
static const double COMMON_SHARE = 0.05;
/* A cell is at a border if another group's prototype lies within this many of its radii. */
static const double CLEAR_RADII = 4;
/* A lone point moves by up to this much of the way to its nearest neighbour. Under a half, it keeps its label. */
static const double LONGEST_MOVE = 0.4;
/* Rounds end once they mistake no more than this share of the rows, and have taken this many products. */
static const double FEW_MISTAKES = 0.001, AMPLE_WORK = 1e10;

typedef struct prototype_set {
    int32_t count;
    double *x;     /* count by d */
    double *reach; /* of each: a point that lies farther from its nearest one is unassigned */
    int32_t *labels;
    double magnitude;
} prototype_set;

static mixkde_status find_nearest(job_state *job, const prototype_set *set, const point_set *points, int32_t *nearest) {
    TRY(find_nearest_held(job, &PLAIN_POINTS(set->x, set->count, points->d, set->magnitude), points, nearest));
    for (int32_t point = 0; point < points->n; point++)
        nearest[point]--;
    return MIXKDE_OK;
}

static double distance_from(const prototype_set *set, int64_t prototype, const point_set *points, int32_t point) {
    return sqrt(distance_to(points, point, set->x + prototype * points->d));
}

static mixkde_status predict(job_state *job, const point_classifier *classifier, const point_set *points,
                             int32_t *labels) {
    const prototype_set *set = classifier->state;
    TRY(find_nearest(job, set, points, labels));
    for (int32_t point = 0; point < points->n; point++) {
        const int32_t nearest = labels[point];
        const bool near = classifier->assigns_all || distance_from(set, nearest, points, point) <= set->reach[nearest];
        labels[point] = near ? set->labels[nearest] : 0;
    }
    return MIXKDE_OK;
}

static mixkde_status store(binary_stream *stream, point_classifier *classifier) {
    if (is_loading(stream))
        ALLOC_WITH(classifier->state, pool_take_zeroed(stream->pool, 1, sizeof(prototype_set)));
    prototype_set *set = classifier->state;
    TRY(store_int32(stream, &set->count, 1, MIXKDE_MAX_ROWS));
    TRY(store_double(stream, &set->magnitude));
    TRY(expect(set->magnitude <= LARGEST_COORDINATE));
    TRY(store_doubles(stream, &set->x, (int64_t)set->count * classifier->d, set->magnitude));
    TRY(store_doubles(stream, &set->reach, set->count, INFINITY));
    classifier->prototypes = set->count;
    return store_int32s(stream, &set->labels, set->count, 1, classifier->groups);
}

const classifier_kind NEAREST_PROTOTYPE = {.name = "nearest prototype", .predict = predict, .store = store};

/* The distinct fitted points, and what the rounds know of each. */
typedef struct point_cells {
    point_set points;
    int32_t groups;
    int32_t *labels, *copies;
    int64_t *group_rows;
    tree_edge *edges; /* between neighbours of one group, shortest first */
    int32_t edge_count;
    double spacing;
    double *isolation; /* the distance to its nearest neighbour */
    uint64_t secret;   /* of all the points, so that nobody can repeat a draw to test a guess at one */
    bool *at_border;
    double *weights;
    int32_t *cell, *nearest; /* its own prototype, or -1; and its nearest one */
} point_cells;

static random_stream draws_of(const point_cells *cells, int32_t point) {
    return random_start(cells->secret, USE_TIES, hash_point(&cells->points, point));
}

static mixkde_status take_distinct(memory_pool *pool, const point_set *points, const int32_t *labels,
                                   point_cells *cells) {
    SCOPED_POOL(scratch);
    int32_t *first, *place, *rows, n = 0;
    ALLOC(&scratch, first, points->n);
    ALLOC(&scratch, place, points->n);
    TRY(find_duplicates(points, first, &n));
    ALLOC(pool, rows, n);
    ALLOC(pool, cells->labels, n);
    ALLOC_ZEROED(pool, cells->copies, n);
    ALLOC_ZEROED(pool, cells->group_rows, (int64_t)cells->groups + 1);
    for (int32_t row = 0, taken = 0; row < points->n; row++) {
        if (first[row] == row) {
            cells->secret += mix_bits(hash_point(points, row));
            cells->labels[taken] = labels[row];
            rows[taken] = row;
            place[row] = taken++;
        }
        cells->copies[place[first[row]]]++;
        cells->group_rows[labels[first[row]]]++;
    }
    return select_points(pool, points, rows, n, &cells->points);
}

static mixkde_status link_neighbours(job_state *job, memory_pool *pool, point_cells *cells) {
    SCOPED_POOL(scratch);
    const int32_t n = cells->points.n, width = LESSER(LINKED_NEIGHBOURS, n - 1), *labels = cells->labels;
    neighbour_table table;
    tree_edge *edges;
    ALLOC_ZEROED(pool, cells->at_border, n);
    ALLOC_ZEROED(pool, cells->isolation, n);
    if (n < 2)
        return MIXKDE_OK;
    if ((int64_t)n * width > INT32_MAX)
        return REFUSE(job, "a model without rows can be made from up to %d distinct ones; fit a sample of them",
                      INT32_MAX / width);
    TRY(require_memory(job, 50.0 * n * width, "making a model without rows"));
    TRY(find_neighbours(job, &scratch, &cells->points, width, &table));
    ALLOC(&scratch, edges, (int64_t)n * width);
    for (int32_t a = 0; a < n; a++) {
        const double *squared = table.squared + (int64_t)a * width;
        cells->isolation[a] = sqrt(squared[0]);
        if (labels[a])
            cells->spacing = fmax(cells->spacing, sqrt(squared[LESSER(SPACING_NEIGHBOUR, width) - 1]));
        for (int32_t slot = 0; slot < width; slot++) {
            const int32_t b = table.row[(int64_t)a * width + slot];
            const bool is_listed = b < a && squared[slot] < table.squared[((int64_t)b + 1) * width - 1];
            if (labels[a] != labels[b])
                cells->at_border[a] = cells->at_border[b] = true;
            else if (labels[a] && !is_listed)
                edges[cells->edge_count++] = (tree_edge){.a = a, .b = b, .squared = squared[slot]};
        }
    }
    return cells->edge_count ? sort_edge_list(job, pool, NULL, edges, cells->edge_count, &cells->edges) : MIXKDE_OK;
}

/* Cells under `size` join each other first, and only then a larger one, which keeps the sizes even. */
static void grow_cells(const point_cells *cells, int32_t size, const bool *fixed, int32_t *link) {
    for (int least_small = 2; least_small >= 1; least_small--)
        for (const tree_edge *edge = cells->edges; edge < cells->edges + cells->edge_count; edge++) {
            const int32_t a = find_root(link, edge->a), b = find_root(link, edge->b);
            if (a != b && !fixed[a] && !fixed[b] &&
                (set_size(link, a) < size) + (set_size(link, b) < size) >= least_small)
                join_roots(link, a, b);
        }
}

/* Numbers the cells that are large enough. A group without any becomes one cell. */
static mixkde_status number_cells(point_cells *cells, int32_t *link, int32_t *count) {
    SCOPED_POOL(pool);
    const int32_t n = cells->points.n;
    int32_t *rows, *of_group;
    bool *has_cells;
    ALLOC_ZEROED(&pool, rows, n);
    ALLOC_ZEROED(&pool, of_group, (int64_t)cells->groups + 1);
    ALLOC_ZEROED(&pool, has_cells, (int64_t)cells->groups + 1);
    for (int32_t point = 0; point < n; point++)
        rows[find_root(link, point)] += cells->copies[point];
    *count = 0;
    for (int32_t root = 0; root < n; root++) {
        const int32_t group = cells->labels[root];
        const bool counts = group && rows[root] >= LEAST_POOLED_ROWS &&
                            (set_size(link, root) >= LEAST_POOLED_ROWS ||
                             rows[root] >= COMMON_SHARE * (double)cells->group_rows[group]);
        cells->cell[root] = counts ? (*count)++ : -1;
        has_cells[group] |= counts;
    }
    for (int32_t point = 0; point < n; point++) {
        const int32_t group = cells->labels[point];
        if (group && !has_cells[group] && !of_group[group])
            of_group[group] = ++*count;
        cells->cell[point] = of_group[group] ? of_group[group] - 1 : cells->cell[find_root(link, point)];
    }
    return MIXKDE_OK;
}

static mixkde_status form_cells(point_cells *cells, int32_t *count) {
    SCOPED_POOL(pool);
    const int32_t n = cells->points.n;
    int32_t *link;
    bool *fixed;
    ALLOC(&pool, link, n);
    ALLOC_ZEROED(&pool, fixed, n);
    start_sets(link, n);
    grow_cells(cells, LEAST_POOLED_ROWS, fixed, link);
    for (int32_t point = 0; point < n; point++)
        fixed[find_root(link, point)] |= cells->at_border[point];
    for (int32_t size = 2 * LEAST_POOLED_ROWS; size <= INNER_CELL; size *= 2)
        grow_cells(cells, size, fixed, link);
    return number_cells(cells, link, count);
}

/* `direction` is room for a point. */
static void move_at_random(const point_cells *cells, int32_t point, double *direction, double *x) {
    random_stream stream = draws_of(cells, point);
    const double length = LONGEST_MOVE * cells->isolation[point] * (0.5 + 0.5 * random_uniform(&stream));
    double squared = 0;
    for (int32_t k = 0; k < cells->points.d; k++) {
        direction[k] = random_normal(&stream);
        squared += direction[k] * direction[k];
    }
    for (int32_t k = 0; k < cells->points.d; k++)
        x[k] = fmax(-LARGEST_COORDINATE, fmin(x[k] + length * direction[k] / sqrt(squared), LARGEST_COORDINATE));
}

/* `totals` gets each cell's weight. */
static mixkde_status average_cells(job_state *job, memory_pool *pool, const point_cells *cells, double *totals,
                                   prototype_set *set) {
    const int64_t d = cells->points.d;
    double *room;
    TRY(require_memory(job, 8.0 * set->count * (double)d, "the model's prototypes"));
    ALLOC(pool, room, d);
    ALLOC_ZEROED(pool, set->x, set->count * d);
    ALLOC(pool, set->labels, set->count);
    for (int32_t point = 0; point < cells->points.n; point++) {
        const int32_t cell = cells->cell[point];
        if (cell < 0)
            continue;
        const double *x = read_point(&cells->points, point, room);
        totals[cell] += cells->weights[point];
        const double share = cells->weights[point] / totals[cell];
        for (int64_t k = 0; k < d; k++)
            set->x[cell * d + k] += share * (x[k] - set->x[cell * d + k]);
        set->labels[cell] = cells->labels[point];
    }
    for (int32_t point = 0; point < cells->points.n; point++)
        if (cells->cell[point] >= 0 && totals[cells->cell[point]] == cells->weights[point])
            move_at_random(cells, point, room, set->x + cells->cell[point] * d);
    set->magnitude = magnitude_of(job, set->x, set->count * d);
    return MIXKDE_OK;
}

/* A prototype reaches past its farthest point by what a row would, but only half way to an unassigned one beyond. */
static mixkde_status measure_reach(memory_pool *pool, const point_cells *cells, double *radius, prototype_set *set) {
    ALLOC(pool, set->reach, set->count);
    for (int32_t point = 0; point < cells->points.n; point++) {
        const int32_t nearest = cells->nearest[point];
        if (cells->labels[point])
            radius[nearest] = fmax(radius[nearest], distance_from(set, nearest, &cells->points, point));
    }
    for (int32_t each = 0; each < set->count; each++) /* an exact radius would undo a move */
        set->reach[each] = exp2(ceil(log2(radius[each]))) + REACH_FACTOR * cells->spacing;
    for (int32_t point = 0; point < cells->points.n; point++) {
        const int32_t nearest = cells->nearest[point];
        const double distance = cells->labels[point] ? 0 : distance_from(set, nearest, &cells->points, point);
        if (distance > radius[nearest])
            set->reach[nearest] = fmin(set->reach[nearest], 0.5 * (radius[nearest] + distance));
    }
    return MIXKDE_OK;
}

/* Those whose cells would blur a narrow gap between groups, though no fitted point falls on its wrong side. */
static mixkde_status find_crowded(job_state *job, const prototype_set *set, int32_t d, const double *radius,
                                  bool *crowded) {
    SCOPED_POOL(pool);
    neighbour_table table;
    if (set->count < 2)
        return MIXKDE_OK;
    TRY(find_neighbours(job, &pool, &PLAIN_POINTS(set->x, set->count, d, set->magnitude),
                        LESSER(LINKED_NEIGHBOURS, set->count - 1), &table));
    for (int64_t i = 0; i < (int64_t)table.n * table.count; i++) {
        const int64_t own = i / table.count;
        crowded[own] |=
            set->labels[table.row[i]] != set->labels[own] && sqrt(table.squared[i]) < CLEAR_RADII * radius[own];
    }
    return MIXKDE_OK;
}

/* Marks the prototypes that are at fault, and returns how many rows they mistake. */
static int64_t learn_from_mistakes(point_cells *cells, const prototype_set *set, const double *totals, bool *at_fault) {
    int64_t mistakes = 0;
    for (int32_t point = 0; point < cells->points.n; point++) {
        const int32_t own = cells->cell[point], nearest = cells->nearest[point];
        double *weight = &cells->weights[point];
        if (cells->labels[point] ? cells->labels[point] == set->labels[nearest]
                                 : distance_from(set, nearest, &cells->points, point) > set->reach[nearest])
            continue;
        mistakes += cells->copies[point];
        at_fault[nearest] = true;
        if (own >= 0 && cells->at_border[point])
            *weight = fmin(2 * *weight, fmax(*weight, totals[own] - *weight));
        else if (own >= 0)
            at_fault[own] = true;
    }
    return mistakes;
}

typedef struct round_outcome {
    int64_t mistakes; /* in rows */
    bool blurs;       /* its large cells are too near another group, so a later round is better */
} round_outcome;

static mixkde_status play_round(job_state *job, memory_pool *pool, point_cells *cells, bool is_first,
                                prototype_set *set, round_outcome *outcome) {
    double *totals, *radius;
    bool *at_fault;
    TRY(form_cells(cells, &set->count));
    if (set->count == 0)
        return REFUSE(job, "no row with a weight has a group, so there is nothing to make a model of");
    ALLOC_ZEROED(pool, totals, set->count);
    ALLOC_ZEROED(pool, radius, set->count);
    ALLOC_ZEROED(pool, at_fault, set->count);
    TRY(average_cells(job, pool, cells, totals, set));
    TRY(find_nearest(job, set, &cells->points, cells->nearest));
    TRY(measure_reach(pool, cells, radius, set));
    if (is_first)
        TRY(find_crowded(job, set, cells->points.d, radius, at_fault));
    *outcome = (round_outcome){learn_from_mistakes(cells, set, totals, at_fault), false};
    for (int32_t point = 0; point < cells->points.n; point++)
        if (cells->cell[point] >= 0 && at_fault[cells->cell[point]] && !cells->at_border[point]) {
            cells->at_border[point] = true;
            outcome->blurs = is_first;
        }
    return MIXKDE_OK;
}

/* Leaves the best round's prototypes in `pool`. */
static mixkde_status play_rounds(job_state *job, memory_pool *pool, point_cells *cells, int32_t rows,
                                 prototype_set *best) {
    int64_t fewest = INT64_MAX;
    double work = 0;
    for (int round = 0; round < MOST_ROUNDS && (double)fewest > (work < AMPLE_WORK ? 0 : FEW_MISTAKES * rows);
         round++) {
        SCOPED_POOL(own);
        prototype_set set;
        round_outcome outcome;
        TRY(play_round(job, &own, cells, round == 0, &set, &outcome));
        work += (double)set.count * cells->points.n * cells->points.d;
        if (outcome.blurs || outcome.mistakes >= fewest)
            continue;
        const memory_pool earlier = *pool;
        *pool = own;
        own = earlier;
        *best = set;
        fewest = outcome.mistakes;
    }
    return MIXKDE_OK;
}

mixkde_status make_prototypes(job_state *job, memory_pool *pool, const point_set *points, const int32_t *labels,
                              double longest_kept, point_classifier *classifier) {
    SCOPED_POOL(scratch);
    SCOPED_POOL(of_best);
    point_cells cells = {.groups = classifier->groups};
    prototype_set best = {0};
    point_classifier made = *classifier;
    TRY(take_distinct(&scratch, points, labels, &cells));
    TRY(link_neighbours(job, &scratch, &cells));
    cells.spacing = longest_kept > 0 ? longest_kept : cells.spacing;
    ALLOC(&scratch, cells.weights, cells.points.n);
    ALLOC(&scratch, cells.cell, cells.points.n);
    ALLOC(&scratch, cells.nearest, cells.points.n);
    /* With equal weights, the mean of points on a lattice would often be the middle one. */
    for (int32_t point = 0; point < cells.points.n; point++) {
        random_stream stream = draws_of(&cells, point);
        cells.weights[point] = 1 + 0.25 * random_uniform(&stream);
    }
    TRY(play_rounds(job, &of_best, &cells, points->n, &best));
    made.kind = &NEAREST_PROTOTYPE;
    made.state = &best;
    made.component = NULL;
    return copy_classifier(pool, &made, classifier);
}

mixkde_status has_lone_row(const covariate_set *set, const int32_t *labels, int32_t groups, bool *found) {
    SCOPED_POOL(pool);
    struct {
        int32_t points[LEAST_POOLED_ROWS], distinct, rows;
    } * seen;
    ALLOC_ZEROED(&pool, seen, (int64_t)groups + 1);
    for (int32_t point = 0; point < set->points.n; point++) {
        const int32_t g = labels[point];
        int32_t same = 0;
        if (seen[g].distinct == LEAST_POOLED_ROWS || (set->weights && set->weights[point] == 0))
            continue;
        while (same < seen[g].distinct && distance_between(&set->points, seen[g].points[same], point) > 0)
            same++;
        seen[g].points[same] = point;
        seen[g].distinct += same == seen[g].distinct;
        seen[g].rows++;
    }
    *found = false;
    for (int32_t g = 1; g <= groups; g++)
        *found |= seen[g].distinct < LEAST_POOLED_ROWS && seen[g].rows < COMMON_ROWS * seen[g].distinct;
    return MIXKDE_OK;
}
