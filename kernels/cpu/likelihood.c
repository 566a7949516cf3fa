/* The likelihood of the models in likelihood.h, with its derivatives. */
#include "kernels/cpu/row_blocks.h"
#include "kernels/cpu/slots.h"
#include "kernels/likelihood_terms.h"

#include <omp.h>

typedef struct block_state {
    int64_t first;
    int rows;
    const double *exponents;
    row_values x[LIKELIHOOD_DIMENSIONS], weight, log_total;
    row_values *share;  /* by group: its log density or its probability, and then the membership */
    row_values *slopes; /* groups by scores_per_group: the derivatives of that group's logarithm */
} block_state;

INLINE term_lanes lanes_of(const likelihood_request *request, const block_state *block, int64_t g, int v) {
    vdouble *slopes = &block->slopes[g * scores_per_group(&request->rows)][v];
    return (term_lanes){&block->x[0][v], request->gradient || request->scores ? slopes : NULL, VECTORS, VECTORS};
}

static void shape_terms(const likelihood_request *request, const block_state *block, int64_t g) {
    const double *numbers = request->numbers + g * numbers_per_group(&request->rows),
                 *exponents = block->exponents + g * request->rows.d;
    double inverses[LIKELIHOOD_DIMENSIONS];
    for (int32_t a = 0; a < request->rows.d; a++)
        inverses[a] = 1 / exponents[a];
    for (int v = 0; v < VECTORS; v++)
        block->share[g][v] = shape_term(request, numbers, exponents, inverses, lanes_of(request, block, g, v));
}

static void probit_terms(const likelihood_request *request, const block_state *block, int64_t g) {
    const likelihood_rows *rows = &request->rows;
    const double *numbers = request->numbers + g * numbers_per_group(rows);
    row_values thresholds[2], prior;
    for (int i = 0; i < BLOCK_ROWS; i++)
        for (int end = 0; end < 2; end++)
            memcpy((char *)thresholds[end] + i * sizeof *numbers,
                   numbers + leading_numbers(rows) + rows->edges[2 * (block->first + LESSER(i, block->rows - 1)) + end],
                   sizeof *numbers);
    load_block(rows->priors + block->first * rows->groups + g, rows->groups, block->rows, 1, &prior);
    for (int v = 0; v < VECTORS; v++)
        block->share[g][v] =
            probit_term(request, numbers, thresholds[0][v], thresholds[1][v], lanes_of(request, block, g, v)) *
            prior[v];
}

static void find_memberships(const likelihood_request *request, block_state *block) {
    for (int32_t g = 0; g < request->rows.groups; g++)
        (request->rows.bins ? probit_terms : shape_terms)(request, block, g);
    share_out(&request->rows, (vdouble *)block->share, VECTORS, VECTORS, block->log_total);
}

static void add_gradient(const likelihood_rows *rows, const block_state *block, int64_t g, partial_sum *sums,
                         double *by_threshold) {
    const int32_t leading = leading_numbers(rows);
    const row_values *slopes = block->slopes + g * scores_per_group(rows);
    row_values pull;
    for (int v = 0; v < VECTORS; v++)
        pull[v] = block->share[g][v] * block->weight[v];
    for (int32_t k = 0; k < leading; k++)
        add_products(sums[g * leading + k], pull, slopes[k]);
    for (int i = 0; rows->bins && i < block->rows; i++)
        for (int end = 0; end < 2; end++)
            by_threshold[g * (rows->bins + 1) + rows->edges[2 * (block->first + i) + end]] +=
                lane(pull, i) * lane(slopes[leading + end], i);
}

/* The first of `sums` is the log likelihood. */
static void pass_block(const likelihood_request *request, block_state *block, partial_sum *sums, double *by_threshold) {
    const likelihood_rows *rows = &request->rows;
    const int64_t groups = rows->groups, scores = scores_per_group(rows);
    load_block(rows->x + block->first * rows->d, rows->d, block->rows, rows->d, block->x);
    for (int v = 0; v < VECTORS; v++)
        block->weight[v] = vd_all(1);
    if (rows->weights)
        memcpy(block->weight, rows->weights + block->first, block->rows * sizeof(double));
    memset((char *)block->weight + block->rows * sizeof(double), 0, (BLOCK_ROWS - block->rows) * sizeof(double));
    find_memberships(request, block);
    add_products(*sums, block->weight, block->log_total);
    for (int64_t g = 0; g < groups; g++) {
        if (request->gradient)
            add_gradient(rows, block, g, sums + 1, by_threshold);
        for (int i = 0; request->memberships && i < block->rows; i++)
            request->memberships[(block->first + i) * groups + g] = lane(block->share[g], i);
        for (int i = 0; request->scores && i < block->rows; i++)
            for (int64_t k = g * scores; k < (g + 1) * scores; k++)
                request->scores[(block->first + i) * groups * scores + k] =
                    lane(block->share[g], i) * lane(block->slopes[k], i);
    }
}

mixkde_status VARIANT(likelihood_pass)(const kernel_run *run, const likelihood_request *request, double *total) {
    SCOPED_POOL(pool);
    const likelihood_rows *rows = &request->rows;
    const int64_t blocks = row_blocks(rows->n), groups = rows->groups, leading = leading_numbers(rows),
                  edges = numbers_per_group(rows) - leading, part_sums = 1 + groups * leading,
                  part_thresholds = groups * edges + STRANDS, part_room = groups * (1 + scores_per_group(rows));
    const int parts = likelihood_parts(rows), threads = parts > 1 ? run->threads : 1;
    partial_sum *sums;
    row_values *room;
    double *by_threshold, *exponents;
    ALLOC_ZEROED(&pool, sums, parts * part_sums);
    ALLOC_ZEROED(&pool, by_threshold, parts * part_thresholds);
    ALLOC_ZEROED(&pool, room, threads * part_room);
    ALLOC(&pool, exponents, groups * rows->d);
    find_skew_exponents(request, exponents);
#pragma omp parallel for schedule(dynamic) num_threads(threads)
    for (int part = 0; part < parts; part++) {
        row_values *own = room + omp_get_thread_num() * part_room;
        block_state block = {.exponents = exponents, .share = own, .slopes = own + groups};
        for (int64_t b = blocks * part / parts; b < blocks * (part + 1) / parts; b++) {
            block.first = b * BLOCK_ROWS;
            block.rows = (int)LESSER(BLOCK_ROWS, rows->n - block.first);
            pass_block(request, &block, sums + part * part_sums, by_threshold + part * part_thresholds);
        }
    }
    *total = total_of((const double *)sums, 0, parts, part_sums);
    for (int64_t g = 0; request->gradient && g < groups; g++) {
        double *gradient = request->gradient + g * (leading + edges);
        for (int64_t k = 0; k < leading; k++)
            gradient[k] = total_of((const double *)sums, 1 + g * leading + k, parts, part_sums);
        memset(gradient + leading, 0, (size_t)edges * sizeof *gradient);
        for (int part = 0; part < parts; part++)
            for (int64_t k = 0; k < edges; k++)
                gradient[leading + k] += by_threshold[part * part_thresholds + g * edges + k];
    }
    return MIXKDE_OK;
}
