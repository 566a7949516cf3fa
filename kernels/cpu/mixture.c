/* The E step of a mixture of t distributions. */
#include "kernels/cpu/row_blocks.h"
#include "kernels/cpu/slots.h"

typedef struct block_state {
    row_values x[MIXTURE_DIMENSIONS], closest, total, greatest, likeliest, likeliest_closeness;
    row_values *closeness, *share; /* by component; the first is 1 / (1 + m / freedom) */
} block_state;

static void find_closeness(const mixture_request *request, const t_component *component, const row_values *x,
                           vdouble *closeness) {
    row_values solved[MIXTURE_DIMENSIONS], squared = {{0}}, rest;
    for (int32_t a = 0; a < request->d; a++) {
        for (int v = 0; v < VECTORS; v++)
            rest[v] = x[a][v] - component->mean[a];
        for (int32_t b = request->diagonal ? a : 0; b < a; b++)
            for (int v = 0; v < VECTORS; v++)
                rest[v] -= component->root[a][b] * solved[b][v];
        for (int v = 0; v < VECTORS; v++) {
            solved[a][v] = rest[v] * component->root[a][a];
            squared[v] += solved[a][v] * solved[a][v];
        }
    }
    const double freedom = request->freedom;
    for (int v = 0; v < VECTORS; v++)
        closeness[v] = freedom / (freedom + vd_min(squared[v], vd_all(LARGEST_MAHALANOBIS)));
}

/* Leaves each component's density, over the power of the greatest closeness, in `share`. */
static void find_densities(const mixture_request *request, double least_ratio, block_state *block) {
    row_values inverse, square, density;
    for (int v = 0; v < VECTORS; v++)
        block->closest[v] = block->total[v] = block->greatest[v] = vd_all(0);
    for (int32_t g = 0; g < request->count; g++) {
        find_closeness(request, &request->components[g], block->x, block->closeness[g]);
        for (int v = 0; v < VECTORS; v++)
            block->closest[v] = vd_max(block->closest[v], block->closeness[g][v]);
    }
    for (int v = 0; v < VECTORS; v++)
        inverse[v] = 1 / block->closest[v];
    for (int32_t g = 0; g < request->count; g++) {
        for (int v = 0; v < VECTORS; v++) {
            square[v] = vd_max(block->closeness[g][v] * inverse[v], vd_all(least_ratio));
            density[v] = vd_all(request->components[g].factor);
        }
        for (int power = (request->freedom + request->d) / 2; power > 0; power /= 2) {
            for (int v = 0; power % 2 && v < VECTORS; v++)
                density[v] *= square[v];
            for (int v = 0; power > 1 && v < VECTORS; v++)
                square[v] *= square[v];
        }
        for (int v = 0; v < VECTORS; v++) {
            const vmask better = vd_less(block->greatest[v], density[v]);
            block->likeliest[v] = vd_select(better, vd_all(g + 1), block->likeliest[v]);
            block->likeliest_closeness[v] = vd_select(better, block->closeness[g][v], block->likeliest_closeness[v]);
            block->greatest[v] = vd_max(block->greatest[v], density[v]);
            block->total[v] += block->share[g][v] = density[v];
        }
    }
}

/* `scale` turns densities into memberships, and is 0 past the last row. */
static void add_moments(const mixture_request *request, const block_state *block, int32_t g, const vdouble *scale,
                        partial_sum *sums) {
    const double most_pull = 1 + (double)request->d / request->freedom;
    row_values gaps[MIXTURE_DIMENSIONS], share, pull, pulled;
    unsigned matters = 0;
    for (int v = 0; v < VECTORS; v++) {
        share[v] = block->share[g][v] * scale[v];
        const vmask counts = vd_less(vd_all(NEGLIGIBLE_SHARE), share[v]);
        share[v] = vd_select(counts, share[v], vd_all(0));
        pull[v] = share[v] * most_pull * block->closeness[g][v];
        matters |= vmask_bits(counts);
    }
    if (!matters)
        return;
    add_products(*sums++, share, NULL);
    add_products(*sums++, pull, NULL);
    for (int32_t a = 0; a < request->d; a++) {
        for (int v = 0; v < VECTORS; v++) {
            gaps[a][v] = block->x[a][v] - request->components[g].mean[a];
            pulled[v] = pull[v] * gaps[a][v];
        }
        add_products(*sums++, pulled, NULL);
        for (int32_t b = request->diagonal ? a : 0; b <= a; b++)
            add_products(*sums++, pulled, gaps[b]);
    }
}

static void step_block(const mixture_request *request, int64_t first, double least_ratio, block_state *block,
                       partial_sum *sums, mixture_totals *totals) {
    const int rows = (int)LESSER(BLOCK_ROWS, request->n - first);
    row_values scale;
    load_block(request->x + first * request->stride, request->stride, rows, request->d, block->x);
    find_densities(request, least_ratio, block);
    for (int v = 0; v < VECTORS; v++)
        scale[v] = 1 / block->total[v];
    memset((char *)scale + rows * sizeof(double), 0, (BLOCK_ROWS - rows) * sizeof(double));
    for (int32_t g = 0; request->moments && g < request->count; g++)
        add_moments(request, block, g, scale, sums + g * mixture_sums(request));
    double greatest = 0;
    for (int i = 0; i < rows; i++)
        greatest += lane(block->greatest, i) * lane(scale, i);
    add_block_totals(
        request, (block_totals){product_of(block->total, rows), product_of(block->closest, rows), greatest}, totals);
    for (int i = 0; request->likeliest && i < rows; i++)
        request->likeliest[first + i] = (int32_t)lane(block->likeliest, i);
    for (int i = 0; request->squared && i < rows; i++)
        request->squared[first + i] = request->freedom / lane(block->likeliest_closeness, i) - request->freedom;
    for (int i = 0; request->memberships && i < rows; i++)
        for (int32_t g = 0; g < request->count; g++)
            request->memberships[(first + i) * request->count + g] = lane(block->share[g], i) / lane(block->total, i);
}

/* `sums` is parts by components by mixture_sums by STRANDS. */
static void collect_moments(const kernel_run *run, const mixture_request *request, const double *sums, int parts) {
    const int64_t each = mixture_sums(request), part_sums = request->count * each;
#pragma omp parallel for num_threads(run->threads) if (parts * part_sums * STRANDS > THREADED_VALUES)
    for (int64_t g = 0; g < request->count; g++) {
        double totals[MOST_MIXTURE_SUMS] = {0};
        for (int64_t sum = 0; sum < each; sum++)
            totals[sum] = total_of(sums, g * each + sum, parts, part_sums);
        unpack_moments(request, totals, &request->moments[g]);
    }
}

mixkde_status VARIANT(mixture_step)(const kernel_run *run, const mixture_request *request, mixture_totals *totals) {
    SCOPED_POOL(pool);
    const int64_t blocks = row_blocks(request->n), count = request->count,
                  part_sums = request->moments ? count * mixture_sums(request) : 0;
    const int parts = mixture_parts(request);
    const double least_ratio = least_closeness_ratio(request);
    mixture_totals part_totals[MOST_PARTS];
    partial_sum *sums;
    row_values *room;
    ALLOC(&pool, sums, parts * part_sums);
    ALLOC(&pool, room, 2 * count * parts);
#pragma omp parallel for schedule(dynamic) num_threads(run->threads) if (parts > 1)
    for (int part = 0; part < parts; part++) {
        block_state block = {.closeness = room + 2 * count * part, .share = room + 2 * count * part + count};
        mixture_totals own = {0};
        memset(sums + part * part_sums, 0, (size_t)part_sums * sizeof *sums);
        for (int64_t b = blocks * part / parts; b < blocks * (part + 1) / parts; b++)
            step_block(request, b * BLOCK_ROWS, least_ratio, &block, sums + part * part_sums, &own);
        part_totals[part] = own;
    }
    *totals = (mixture_totals){0};
    for (int part = 0; part < parts; part++) {
        totals->log_density += part_totals[part].log_density;
        totals->greatest_membership += part_totals[part].greatest_membership;
    }
    if (request->moments)
        collect_moments(run, request, (const double *)sums, parts);
    return MIXKDE_OK;
}
