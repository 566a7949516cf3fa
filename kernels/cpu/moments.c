/* The passes that boil many values down to a few moments. Partial sums are cut by position, never by thread. */
#include "kernels/cpu/slots.h"

enum { BIN_PARTS = 16, BIN_BATCH = 256, LEAST_PART = 1 << 16, RESAMPLED_KEYS = 32 };

static void one_cell(const node_set *nodes, node_cell cell, double *moments) {
    const double at = nodes->at[cell.begin], offset = node_offset(nodes, cell.begin), width = cell_width(nodes, cell);
    vdouble sums[STRANDS / LANES][CELL_MOMENTS] = {{{0}}};
    int64_t i = cell.begin;
    for (; i + STRANDS <= cell.end; i += STRANDS)
        for (int64_t v = 0; v < STRANDS / LANES; v++) {
            vdouble gap = vd_load(nodes->at + i + v * LANES) - at;
            if (nodes->offset)
                gap += vd_load(nodes->offset + i + v * LANES) - offset;
            const vdouble u = 2 * (gap / width) - 1;
            vdouble current = nodes->weight ? vd_load(nodes->weight + i + v * LANES) : vd_all(1), next = current * u;
#pragma GCC unroll 16
            for (int order = 0; order < CELL_MOMENTS; order++) {
                sums[v][order] += current;
                const vdouble after = vd_fma(2 * u, next, -current);
                current = next;
                next = after;
            }
        }
    for (int order = 0; order < CELL_MOMENTS; order++) {
        moments[order] = 0;
        for (int strand = 0; strand < STRANDS; strand++)
            moments[order] += sums[strand / LANES][order][strand % LANES];
    }
    for (; i < cell.end; i++)
        add_cell_moments(nodes, cell, i, moments);
}

mixkde_status VARIANT(cell_moments)(const kernel_run *run, const node_set *nodes, const node_cell *cells, int64_t count,
                                    double *moments) {
#pragma omp parallel for schedule(dynamic, 8) num_threads(run->threads) if (nodes->count > THREADED_NODES)
    for (int64_t c = 0; c < count; c++)
        one_cell(nodes, cells[c], moments + c * CELL_MOMENTS);
    return MIXKDE_OK;
}

/* poisson_count, with the rare counts past 3 in a loop of their own, so that the first has no branch. */
static void poisson_counts(const uint64_t *keys, int32_t count, int64_t row, double *counts) {
    double scaled[RESAMPLED_KEYS];
    uint64_t rare = 0;
#pragma omp simd reduction(| : rare)
    for (int64_t key = 0; key < count; key++) {
        scaled[key] = poisson_draw(keys[key], row);
        counts[key] = small_poisson_count(scaled[key]);
        rare |= (uint64_t)(scaled[key] > LAST_SMALL_DRAW) << key;
    }
    for (; rare; rare &= rare - 1)
        counts[__builtin_ctzll(rare)] = poisson_count_of(scaled[__builtin_ctzll(rare)]);
}

/* The keys are in the lanes, so a node's polynomials are found once for all of them. */
static void resample_cell(const resample_request *request, int64_t c, int32_t first_key, double *moments) {
    enum { NODES = 32 };
    const node_cell cell = request->cells[c];
    const int32_t keys = LESSER(RESAMPLED_KEYS, request->key_count - first_key);
    vdouble sums[RESAMPLED_KEYS / LANES][CELL_MOMENTS] = {{{0}}};
    for (int64_t first = cell.begin; first < cell.end; first += NODES) {
        const int count = (int)LESSER(NODES, cell.end - first);
        double own[NODES][CELL_MOMENTS] = {{0}}, counts[NODES][RESAMPLED_KEYS] = {{0}};
        for (int i = 0; i < count; i++) {
            add_unit_moments(&request->nodes, cell, first + i, own[i]);
            poisson_counts(request->keys + first_key, keys, first + i, counts[i]);
        }
        for (int64_t v = 0; v * LANES < keys; v++)
            for (int i = 0; i < count; i++) {
#pragma GCC unroll 16
                for (int order = 0; order < CELL_MOMENTS; order++)
                    sums[v][order] += vd_load(counts[i] + v * LANES) * own[i][order];
            }
    }
    for (int64_t key = 0; key < keys; key++)
        for (int order = 0; order < CELL_MOMENTS; order++)
            moments[((first_key + key) * request->cell_count + c) * CELL_MOMENTS + order] =
                sums[key / LANES][order][key % LANES];
}

mixkde_status VARIANT(resample_moments)(const kernel_run *run, const resample_request *request, double *moments) {
#pragma omp parallel for schedule(dynamic, 4) num_threads(run->threads)
    for (int64_t c = 0; c < request->cell_count; c++)
        for (int32_t key = 0; key < request->key_count; key += RESAMPLED_KEYS)
            resample_cell(request, c, key, moments);
    return MIXKDE_OK;
}

/* Adds u^0 .. u^7. Every variant multiplies in the same order. */
INLINE void add_powers(double *bin, double u, double u2, double u4) {
#if VECTOR_BYTES == 64
    vdouble powers = vd_select(0xAA, vd_all(u), vd_all(1));
    powers = _mm512_mask_mul_pd(powers, 0xCC, powers, vd_all(u2));
    powers = _mm512_mask_mul_pd(powers, 0xF0, powers, vd_all(u4));
    vd_store(bin, vd_load(bin) + powers);
#else
    /* By selection, since a vector that is loaded from single stores waits for them. */
    static const int64_t odd[4] = {0, -1, 0, -1}, high[4] = {0, 0, -1, -1};
    for (int v = 0; v < 4; v += LANES) {
        vmask with_u, with_u2;
        memcpy(&with_u, odd + v, sizeof with_u);
        memcpy(&with_u2, high + v, sizeof with_u2);
        const vdouble low = vd_select(with_u, vd_all(u), vd_all(1)) * vd_select(with_u2, vd_all(u2), vd_all(1));
        vd_store(bin + v, vd_load(bin + v) + low);
        vd_store(bin + 4 + v, vd_load(bin + 4 + v) + low * u4);
    }
#endif
}

/* `bins` has one spare bin at each end, which takes the values outside. */
static void bin_part(const bin_request *request, int64_t begin, int64_t end, double *bins) {
    const double origin = request->origin, inverse = 1 / request->width, last = request->bins + 1;
    for (; begin < end; begin += BIN_BATCH) {
        const int count = (int)LESSER(BIN_BATCH, end - begin);
        const double *values = request->values + begin;
        double u[BIN_BATCH], u2[BIN_BATCH], u4[BIN_BATCH];
        int32_t bin[BIN_BATCH];
#pragma omp simd
        for (int i = 0; i < count; i++) {
            double place = (values[i] - origin) * inverse + 1;
            place = place > 0 ? place : 0;
            place = place < last ? place : last;
            bin[i] = (int32_t)place;
            u[i] = place - bin[i] - 0.5;
            u2[i] = u[i] * u[i];
            u4[i] = u2[i] * u2[i];
        }
        const int64_t ahead = begin + 2 * (int64_t)BIN_BATCH <= end ? BIN_BATCH : 0;
        for (int i = 0; i < count; i++) {
            __builtin_prefetch(values + ahead + i);
            add_powers(bins + (int64_t)bin[i] * BIN_MOMENTS, u[i], u2[i], u4[i]);
        }
    }
}

mixkde_status VARIANT(bin_moments)(const kernel_run *run, const bin_request *request, double *moments) {
    SCOPED_POOL(pool);
    const int64_t size = ((int64_t)request->bins + 2) * BIN_MOMENTS;
    const int64_t parts = GREATER(1, LESSER(BIN_PARTS, request->count / GREATER(4 * size, LEAST_PART)));
    double *partial;
    ALLOC_ZEROED(&pool, partial, parts * size);
#pragma omp parallel for schedule(dynamic) num_threads(run->threads) if (parts > 1)
    for (int64_t part = 0; part < parts; part++)
        bin_part(request, request->count * part / parts, request->count * (part + 1) / parts, partial + part * size);
    for (int64_t part = 0; part < parts; part++)
        for (int64_t i = 0; i < (int64_t)request->bins * BIN_MOMENTS; i++)
            moments[i] = (part ? moments[i] : 0) + partial[part * size + BIN_MOMENTS + i];
    return MIXKDE_OK;
}
