/* Exact distances from points to centres, with one point in each lane. */
#include "kernels/cpu/pair_distance.h"
#include "kernels/cpu/slots.h"

#include <omp.h>

/* Transposes the entries first .. first + LANES of `rows` (or those rows themselves), repeating the last. */
INLINE void gather(const point_set *points, const int32_t *rows, int32_t first, int32_t count, vdouble *lanes) {
    for (int lane = 0; lane < LANES; lane++) {
        const int32_t entry = LESSER(first + lane, count - 1);
        for (int32_t start = 0; start < points->d; start += PART_VALUES) {
            double room[PART_VALUES];
            const int32_t part = LESSER(PART_VALUES, points->d - start);
            const double *x = point_part(points, rows ? rows[entry] : entry, start, part, room);
            for (int32_t k = 0; k < part; k++)
                lanes[start + k][lane] = x[k];
        }
        if (rows && entry + LANES < count)
            prefetch_point(points, rows[entry + LANES], 512);
    }
}

mixkde_status VARIANT(distance_rows)(const kernel_run *run, const point_set *points, const double *centres,
                                     int32_t count, double *squared) {
    SCOPED_POOL(pool);
    const int32_t n = points->n, d = points->d;
    vdouble *buffers;
    ALLOC(&pool, buffers, (int64_t)run->threads * (d + 8));
#pragma omp parallel for num_threads(run->threads) if ((double)n * d * count > THREADED_VALUES)
    for (int32_t first = 0; first < n; first += LANES) {
        vdouble *lanes = buffers + (int64_t)omp_get_thread_num() * (d + 8);
        gather(points, NULL, first, n, lanes);
        for (int64_t c = 0; c < count; c++) {
            const vdouble found = lane_distances((const double *)lanes, LANES, centres + c * d, 1, d);
            if (first + LANES <= n)
                vd_store(squared + c * n + first, found);
            else
                for (int32_t lane = 0; first + lane < n; lane++)
                    squared[c * n + first + lane] = found[lane];
        }
    }
    return MIXKDE_OK;
}

mixkde_status VARIANT(nearest_centres)(const kernel_run *run, const point_set *points, const centre_request *request) {
    SCOPED_POOL(pool);
    const int32_t count = request->count, d = points->d;
    vdouble *buffers;
    ALLOC(&pool, buffers, (int64_t)run->threads * (d + 8));
#pragma omp parallel for num_threads(run->threads) if ((double)count * d * request->centre_count > THREADED_VALUES)
    for (int32_t entry = 0; entry < count; entry += LANES) {
        vdouble *lanes = buffers + (int64_t)omp_get_thread_num() * (d + 8);
        gather(points, request->rows, entry, count, lanes);
        vdouble first = vd_all(INFINITY), second = first, nearest = {0};
        for (int32_t c = 0; c < request->centre_count; c++) {
            const vdouble squared =
                lane_distances((const double *)lanes, LANES, request->centres + (int64_t)c * d, 1, d);
            nearest = vd_select(vd_less(squared, first), vd_all(c), nearest);
            second = vd_min(second, vd_max(first, squared));
            first = vd_min(first, squared);
        }
        for (int32_t lane = 0; lane < LANES && entry + lane < count; lane++) {
            request->nearest[entry + lane] = (int32_t)nearest[lane];
            request->first[entry + lane] = first[lane];
            request->second[entry + lane] = second[lane];
        }
    }
    return MIXKDE_OK;
}

void VARIANT(measure_pairs)(const point_set *points, point_pair *pairs, int64_t count) {
    enum { AHEAD = 2, FETCHED_BYTES = 1024 };
    for (int64_t i = 0; i < count; i++) {
        const point_pair next = pairs[LESSER(i + AHEAD, count - 1)];
        prefetch_point(points, next.a, FETCHED_BYTES);
        prefetch_point(points, next.b, FETCHED_BYTES);
        pairs[i].squared = point_distance(points, pairs[i].a, pairs[i].b);
    }
}
