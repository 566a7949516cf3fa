/* The passes that boil many values down to a few moments. Partial sums are cut by position, never by thread. */
#include "kernels/cpu/slots.h"

enum { BIN_PARTS = 16, BIN_BATCH = 256, LEAST_PART = 1 << 16 };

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
