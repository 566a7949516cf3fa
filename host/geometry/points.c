#include "host/geometry/points.h"

/* Raises *most, and makes *zero NaN if a value is not finite. */
static inline void scan_values(const double *x, int32_t count, double *most, double *zero) {
    double largest = *most, sum = 0;
#pragma omp simd reduction(max : largest) reduction(+ : sum) simdlen(8)
    for (int32_t k = 0; k < count; k++) {
        largest = fabs(x[k]) > largest ? fabs(x[k]) : largest;
        sum += x[k] * 0;
    }
    *most = largest;
    *zero += sum;
}

double magnitude_of(const job_state *job, const double *x, int64_t count) {
    enum { RUN = 4096 };
    double most = 0, zero = 0;
#pragma omp parallel for reduction(max : most) reduction(+ : zero) num_threads(job->run.threads) if (count > THREADED_VALUES)
    for (int64_t first = 0; first < count; first += RUN)
        scan_values(x + first, (int32_t)LESSER(RUN, count - first), &most, &zero);
    return most + zero;
}

double point_magnitude(const job_state *job, const point_set *points) {
    if (points->x)
        return magnitude_of(job, points->x, (int64_t)points->n * points->d);
    double most = 0, zero = 0;
#pragma omp parallel for reduction(max : most) reduction(+ : zero) num_threads(job->run.threads) if ((int64_t)points->n * points->d > THREADED_VALUES)
    for (int32_t point = 0; point < points->n; point++)
        for (int32_t first = 0; first < points->d; first += PART_VALUES) {
            double room[PART_VALUES];
            const int32_t count = LESSER(PART_VALUES, points->d - first);
            scan_values(point_part(points, point, first, count, room), count, &most, &zero);
        }
    return most + zero;
}

point_set points_in(const mixkde_matrix *matrix, int64_t rows, int32_t columns) {
    return matrix->type == MIXKDE_FLOAT64 && matrix->stride == columns
               ? PLAIN_POINTS(matrix->values, (int32_t)rows, columns, 0)
               : (point_set){.n = (int32_t)rows, .d = columns, .view.matrix = *matrix};
}

mixkde_status gather_points(memory_pool *pool, const point_set *points, const int32_t *rows, int32_t count,
                            point_set *gathered) {
    double *x;
    ALLOC(pool, x, (int64_t)count * points->d);
    for (int64_t i = 0; i < count; i++)
        copy_point(points, rows ? rows[i] : i, x + i * points->d);
    *gathered = PLAIN_POINTS(x, count, points->d, points->magnitude);
    return MIXKDE_OK;
}

mixkde_status plain_points(memory_pool *pool, const point_set *points, point_set *plain) {
    if (!points->x)
        return gather_points(pool, points, NULL, points->n, plain);
    *plain = *points;
    return MIXKDE_OK;
}

mixkde_status select_points(memory_pool *pool, const point_set *points, const int32_t *rows, int32_t count,
                            point_set *selected) {
    if (points->d <= PLAIN_COLUMNS)
        return gather_points(pool, points, rows, count, selected);
    viewed_rows view = view_of(points);
    int32_t *own;
    ALLOC(pool, own, count);
    for (int32_t i = 0; i < count; i++)
        own[i] = (int32_t)viewed_row(&view, rows[i]);
    view.rows = own;
    *selected = (point_set){NULL, count, points->d, points->magnitude, view};
    return MIXKDE_OK;
}

static bool fill_bytes(const point_set *points, int64_t point, uint8_t *bytes) {
    int whole = true;
    for (int32_t first = 0; first < points->d; first += PART_VALUES) {
        double room[PART_VALUES];
        const int32_t count = LESSER(PART_VALUES, points->d - first);
        const double *x = point_part(points, point, first, count, room);
        for (int32_t k = 0; k < count; k++) {
            const int32_t value = (int32_t)x[k];
            whole &= ((double)value == x[k]) & (value >= 0);
            bytes[first + k] = (uint8_t)value;
        }
    }
    return whole;
}

mixkde_status narrow_to_bytes(const job_state *job, memory_pool *pool, point_set *points) {
    enum { TRIED_POINTS = 64 };
    const int64_t n = points->n, d = points->d;
    uint8_t *bytes;
    bool whole =
        d > PLAIN_COLUMNS && stored_point_bytes(points) > d && points->magnitude >= 1 && points->magnitude <= UINT8_MAX;
    ALLOC(pool, bytes, d);
    for (int64_t i = 0; whole && i < TRIED_POINTS; i++)
        whole = fill_bytes(points, i * n / TRIED_POINTS, bytes);
    if (!whole)
        return MIXKDE_OK;
    ALLOC(pool, bytes, n * d);
#pragma omp parallel for reduction(& : whole) num_threads(job->run.threads) if (n * d > THREADED_VALUES)
    for (int64_t point = 0; point < n; point++)
        whole &= fill_bytes(points, point, bytes + point * d);
    if (whole)
        *points = (point_set){
            .n = points->n, .d = points->d, .magnitude = points->magnitude, .view.matrix = {bytes, d, MIXKDE_UINT8}};
    else
        pool_drop(pool, bytes);
    return MIXKDE_OK;
}

mixkde_status check_matrix(job_state *job, const mixkde_matrix *matrix, int32_t columns) {
    if ((unsigned)matrix->type > MIXKDE_INT8)
        return REFUSE(job, "the covariates' matrix has the type %d, which is no mixkde_type", (int)matrix->type);
    if (matrix->stride < columns)
        return REFUSE(job, "the covariates' matrix has a stride of %lld values, for rows of %d",
                      (long long)matrix->stride, columns);
    if ((uintptr_t)matrix->values % (uintptr_t)value_bytes(matrix->type) && matrix->type != MIXKDE_FLOAT64)
        return REFUSE(job, "the covariates' matrix is not aligned for its type");
    return MIXKDE_OK;
}
