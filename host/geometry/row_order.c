#include "host/geometry/row_order.h"

#include <stdlib.h>

typedef struct tied_run {
    int32_t first, count, coordinate; /* the earlier coordinates are equal */
    const point_set *points;
} tied_run;

/* The first coordinate from `k` on in which two points differ, or `end`. */
static int32_t next_difference(const point_set *points, int64_t a, int64_t b, int32_t k, int32_t end) {
    while (k < end && coordinate_of(points, a, k) == coordinate_of(points, b, k))
        k++;
    return k;
}

static int compare_rows(const void *left, const void *right, void *user) {
    const tied_run *run = user;
    const int32_t a = *(const int32_t *)left, b = *(const int32_t *)right;
    const int32_t k = next_difference(run->points, a, b, run->coordinate, run->points->d);
    return k == run->points->d ? a - b : coordinate_of(run->points, a, k) < coordinate_of(run->points, b, k) ? -1 : 1;
}

/* The first coordinate on which the run's points differ, or d. */
static int32_t first_difference(const tied_run *run, const int32_t *rows) {
    int32_t least = run->points->d;
    for (int32_t i = 1; i < run->count && least > run->coordinate; i++)
        least = next_difference(run->points, rows[0], rows[i], run->coordinate, least);
    return least;
}

mixkde_status sort_rows(const job_state *job, memory_pool *pool, const point_set *points, const int32_t **order) {
    SCOPED_POOL(scratch);
    int32_t *sorted, waiting = 0;
    double *keys;
    tied_run *runs;
    ALLOC(pool, sorted, points->n);
    ALLOC(&scratch, keys, points->n);
    ALLOC(&scratch, runs, points->n / LEAST_RADIX_RUN + 1);
    for (int32_t row = 0; row < points->n; row++)
        sorted[row] = row;
    *order = sorted;
    for (runs[waiting++] = (tied_run){0, points->n, 0, points}; waiting;) {
        tied_run run = runs[--waiting];
        int32_t *rows = sorted + run.first;
        run.coordinate = first_difference(&run, rows);
        if (run.coordinate == points->d)
            continue;
#pragma omp parallel for num_threads(job->run.threads) if (run.count > THREADED_GATHERS)
        for (int32_t i = 0; i < run.count; i++)
            keys[i] = coordinate_of(points, rows[i], run.coordinate);
        TRY(job->cpu->sort(&job->run, keys, rows, run.count));
        for (int32_t first = 0, end = 0; first < run.count && run.coordinate + 1 < points->d; first = end) {
            while (end < run.count && keys[end] == keys[first])
                end++;
            tied_run tied = {run.first + first, end - first, run.coordinate + 1, points};
            if (tied.count >= LEAST_RADIX_RUN)
                runs[waiting++] = tied;
            else if (tied.count > 1)
                qsort_r(rows + first, (size_t)tied.count, sizeof *rows, compare_rows, &tied);
        }
    }
    return MIXKDE_OK;
}

bool same_point(const point_set *points, int64_t a, int64_t b) {
    return next_difference(points, a, b, 0, points->d) == points->d;
}

int32_t end_of_copies(const point_set *points, const int32_t *rows, int32_t count, int32_t first) {
    int32_t end = first + 1;
    while (end < count && same_point(points, rows[first], rows[end]))
        end++;
    return end;
}
