#include "host/cluster/nearest_row.h"

#include "host/base/machine.h"
#include "host/devices/passes.h"
#include "host/geometry/centres.h"
#include "host/geometry/covariates.h"
#include "host/geometry/search.h"

#include <string.h>

typedef struct held_rows {
    double *x; /* rows_held by d */
    int32_t *labels;
    double magnitude, reach;
} held_rows;

/* The queries follow the held rows in one set, where they search as a component of their own. */
static mixkde_status search_nearest(job_state *job, const point_set *held, const point_set *queries, int32_t *nearest) {
    SCOPED_POOL(pool);
    point_set both = PLAIN_POINTS(NULL, held->n + queries->n, held->d, fmax(held->magnitude, queries->magnitude));
    double *x;
    int32_t *numbers;
    ALLOC(&pool, x, (int64_t)both.n * both.d);
    ALLOC_ZEROED(&pool, numbers, both.n);
    both.x = x;
    for (int64_t row = 0; row < both.n; row++)
        copy_point(row < held->n ? held : queries, row < held->n ? row : row - held->n, x + row * both.d);
    for (int32_t row = 0; row < held->n; row++)
        numbers[row] = row + 1;
    TRY(attach_to_nearest(job, &both, numbers));
    memcpy(nearest, numbers + held->n, (size_t)queries->n * sizeof *nearest);
    return MIXKDE_OK;
}

typedef struct nearest_query {
    const point_set *held, *queries;
    int32_t *nearest;
} nearest_query;

/* A search also visits other queries, so it takes no more of them than there are held rows. */
static mixkde_status search_in_batches(job_state *job, const nearest_query *query) {
    const int32_t count = query->queries->n;
    for (int64_t first = 0, step = LESSER(query->held->n, INT32_MAX - query->held->n); first < count; first += step) {
        const point_set part = point_range(query->queries, first, (int32_t)LESSER(step, count - first));
        TRY(search_nearest(job, query->held, &part, query->nearest + first));
    }
    return MIXKDE_OK;
}

/* A GPU measures to every held row in less time than the CPU's search takes. Both give the lowest row on ties. */
static mixkde_status find_on(const job_state *job, const backend *engine, const void *user) {
    SCOPED_POOL(pool);
    const nearest_query *query = user;
    job_state own = *job;
    point_set centres;
    own.forced = engine;
    if (!is_gpu(engine))
        return search_in_batches(&own, query);
    TRY(plain_points(&pool, query->held, &centres));
    return label_by_centres(&own, query->queries, centres.x, centres.n, query->nearest);
}

mixkde_status find_nearest_held(job_state *job, const point_set *held, const point_set *queries, int32_t *nearest) {
    SCOPED_POOL(pool);
    point_set centres;
    if (held->n <= FEW_HELD_ROWS) {
        TRY(plain_points(&pool, held, &centres));
        return label_by_centres(job, queries, centres.x, held->n, nearest);
    }
    if (held->n > MOST_MEASURED_ROWS)
        return search_in_batches(job, &(nearest_query){held, queries, nearest});
    for (int64_t first = 0; first < queries->n; first += MOST_MEASURED_ROWS) {
        const point_set part = point_range(queries, first, (int32_t)LESSER(MOST_MEASURED_ROWS, queries->n - first));
        const work_load load = {WORK_NEAREST_ROW, (double)part.n * held->n * held->d,
                                .bytes =
                                    point_bytes_to_send(job, &part, part.n) + 8.0 * held->n * held->d + 20.0 * part.n};
        TRY(dispatch(job, &(backend_pass){load,
                                          find_on,
                                          &(nearest_query){held, &part, nearest + first},
                                          {OUTPUT(nearest + first, part.n)}}));
    }
    return MIXKDE_OK;
}

static mixkde_status predict(job_state *job, const point_classifier *classifier, const point_set *points,
                             int32_t *labels) {
    const held_rows *rows = classifier->state;
    const point_set held = PLAIN_POINTS(rows->x, classifier->rows_held, classifier->d, rows->magnitude);
    TRY(find_nearest_held(job, &held, points, labels));
    for (int32_t point = 0; point < points->n; point++) {
        const int32_t row = labels[point] - 1;
        const bool near =
            classifier->assigns_all || sqrt(distance_to(points, point, point_at(&held, row))) <= rows->reach;
        labels[point] = near ? rows->labels[row] : 0;
    }
    return MIXKDE_OK;
}

static mixkde_status store(binary_stream *stream, point_classifier *classifier) {
    if (is_loading(stream))
        ALLOC_WITH(classifier->state, pool_take_zeroed(stream->pool, 1, sizeof(held_rows)));
    held_rows *rows = classifier->state;
    TRY(store_int32(stream, &classifier->rows_held, 1, MIXKDE_MAX_ROWS));
    TRY(store_double(stream, &rows->reach));
    TRY(store_double(stream, &rows->magnitude));
    TRY(expect(rows->magnitude <= LARGEST_COORDINATE));
    TRY(store_doubles(stream, &rows->x, (int64_t)classifier->rows_held * classifier->d, rows->magnitude));
    return store_int32s(stream, &rows->labels, classifier->rows_held, 0, classifier->groups);
}

const classifier_kind NEAREST_ROW = {.name = "nearest row", .predict = predict, .store = store};

static mixkde_status widest_spacing(job_state *job, const point_set *held, const int32_t *labels, double *spacing) {
    SCOPED_POOL(pool);
    neighbour_table table;
    *spacing = 0;
    if (held->n < 2)
        return MIXKDE_OK;
    TRY(find_neighbours(job, &pool, held, LESSER(SPACING_NEIGHBOUR, held->n - 1), &table));
    for (int64_t row = 0; row < held->n; row++)
        *spacing = labels[row] ? fmax(*spacing, sqrt(table.squared[(row + 1) * table.count - 1])) : *spacing;
    return MIXKDE_OK;
}

mixkde_status hold_rows(job_state *job, memory_pool *pool, const point_set *points, const int32_t *labels,
                        double longest_kept, point_classifier *classifier) {
    SCOPED_POOL(scratch);
    held_rows *rows;
    point_set held;
    int32_t *first, count = 0;
    ALLOC(&scratch, first, points->n);
    TRY(find_duplicates(points, first, &classifier->rows_held));
    ALLOC(pool, rows, 1);
    ALLOC(pool, rows->labels, classifier->rows_held);
    for (int32_t row = 0; row < points->n; row++)
        if (first[row] == row) {
            rows->labels[count] = labels[row];
            first[count++] = row;
        }
    TRY(require_memory(job, 8.0 * count * points->d, "the model's copy of the rows"));
    TRY(gather_points(pool, points, first, count, &held));
    double spacing = longest_kept;
    if (spacing == 0 && !classifier->assigns_all)
        TRY(widest_spacing(job, &held, rows->labels, &spacing));
    *rows = (held_rows){(double *)held.x, rows->labels, held.magnitude, REACH_FACTOR * spacing};
    classifier->state = rows;
    classifier->component = NULL;
    return MIXKDE_OK;
}
