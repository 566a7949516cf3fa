/* The likelihood of the models in likelihood.h, with its derivatives. */
#include "kernels/cpu/elementary.h"
#include "kernels/cpu/row_blocks.h"
#include "kernels/cpu/slots.h"

static const double NEGLIGIBLE_MEMBERSHIP = 1e-12;

typedef struct block_state {
    int64_t first;
    int rows;
    row_values x[LIKELIHOOD_DIMENSIONS], weight, log_total;
    row_values *share;  /* by group: its log density or its probability, and then the membership */
    row_values *slopes; /* groups by scores_per_group: the derivatives of that group's logarithm */
} block_state;

/* A coordinate's transform, with the derivatives by v and by the skew of it and of the logarithm of its slope. */
typedef struct unskewed {
    vdouble t, t_by_v, t_by_skew, log_slope, log_by_v, log_by_skew;
} unskewed;

INLINE unskewed unskew(vdouble v, double above, double below) {
    const vmask negative = vd_less(v, vd_all(0));
    const vdouble sign = vd_select(negative, vd_all(-1), vd_all(1)),
                  exponent = vd_select(negative, vd_all(below), vd_all(above)),
                  knee = SKEW_KNEE * vd_select(negative, vd_all(above), vd_all(below));
    const vdouble base = 1 + vd_abs(v) * (1 / SKEW_KNEE), inverse = 1 / base, logarithm = vd_log(base),
                  raised = vd_exp(exponent * logarithm), size = knee * (raised - 1);
    return (unskewed){sign * size,
                      raised * inverse,
                      size - SKEW_KNEE * raised * logarithm,
                      (exponent - 1) * logarithm,
                      sign * (exponent - 1) * inverse * (1 / SKEW_KNEE),
                      -sign * exponent * logarithm};
}

/* Returns the logarithm of the density's fall at this squared radius. */
INLINE vdouble radial_fall(const likelihood_request *request, const double *numbers, vdouble squared,
                           vdouble *by_squared, vdouble *by_power, vdouble *by_heavy) {
    const double power = numbers[SHAPE_POWER], heavy = numbers[SHAPE_HEAVY], half_d = 0.5 * request->rows.d;
    squared += CUSP_ROUNDING;
    vdouble w = 0.5 * squared;
    *by_squared = vd_all(-0.5);
    *by_power = *by_heavy = vd_all(0);
    if (request->parts & WITH_POWER) {
        const vdouble logarithm = vd_log(squared);
        w = 0.5 * vd_exp(power * logarithm);
        *by_squared = -power * w / squared;
        *by_power = -w * logarithm;
    }
    if (!(request->parts & WITH_HEAVY))
        return -w;
    const double exponent = 1 / heavy + half_d / power;
    const vdouble base = 1 + heavy * w, logarithm = vd_log(base), pull = exponent * heavy / base;
    *by_squared *= pull;
    if (request->parts & WITH_POWER)
        *by_power = *by_power * pull + logarithm * (half_d / (power * power));
    *by_heavy = (logarithm * (1 / heavy) - pull * w) * (1 / heavy);
    return -exponent * logarithm;
}

static void shape_terms(const likelihood_request *request, const double *numbers, const block_state *block,
                        vdouble *log_density, row_values *slopes) {
    const int32_t d = request->rows.d, links = shape_number(d, SHAPE_LINKS, 0);
    const double *centre = numbers + shape_number(d, SHAPE_CENTRE, 0),
                 *scale = numbers + shape_number(d, SHAPE_SCALE, 0);
    const bool skewed = request->parts & WITH_SKEW;
    double below[LIKELIHOOD_DIMENSIONS], above[LIKELIHOOD_DIMENSIONS];
    for (int32_t a = 0; a < d; a++) {
        below[a] = skewed ? exp(numbers[shape_number(d, SHAPE_SKEW, a)]) : 1;
        above[a] = 1 / below[a];
    }
    for (int v = 0; v < VECTORS; v++) {
        unskewed each[LIKELIHOOD_DIMENSIONS];
        vdouble u[LIKELIHOOD_DIMENSIONS], by_t[LIKELIHOOD_DIMENSIONS], squared = {0},
                                                                       sum = vd_all(numbers[SHAPE_LEVEL]), by_squared;
        for (int32_t a = 0, link = links; a < d; a++) {
            each[a].t = (block->x[a][v] - centre[a]) * scale[a];
            if (skewed) {
                each[a] = unskew(each[a].t, above[a], below[a]);
                sum += each[a].log_slope;
            }
            u[a] = each[a].t;
            for (int32_t b = 0; b < a; b++)
                u[a] += numbers[link++] * each[b].t;
            squared += u[a] * u[a];
        }
        log_density[v] =
            sum + radial_fall(request, numbers, squared, &by_squared, &slopes[SHAPE_POWER][v], &slopes[SHAPE_HEAVY][v]);
        if (!request->gradient && !request->scores)
            continue;
        slopes[SHAPE_LEVEL][v] = vd_all(1);
        for (int32_t a = 0, link = links; a < d; a++) {
            by_t[a] = 2 * by_squared * u[a];
            for (int32_t b = 0; b < a; b++, link++) {
                slopes[link][v] = by_t[a] * each[b].t;
                by_t[b] += by_t[a] * numbers[link];
            }
        }
        for (int32_t a = 0; a < d; a++) {
            const vdouble by_v = skewed ? by_t[a] * each[a].t_by_v + each[a].log_by_v : by_t[a];
            slopes[shape_number(d, SHAPE_CENTRE, a)][v] = -scale[a] * by_v;
            slopes[shape_number(d, SHAPE_SCALE, a)][v] = (block->x[a][v] - centre[a]) * by_v;
            if (skewed)
                slopes[shape_number(d, SHAPE_SKEW, a)][v] = by_t[a] * each[a].t_by_skew + each[a].log_by_skew;
        }
    }
}

INLINE vdouble within_reach(vdouble u) {
    return vd_min(vd_max(u, vd_all(-FARTHEST_NORMAL)), vd_all(FARTHEST_NORMAL));
}

static void probit_terms(const likelihood_request *request, const double *numbers, const block_state *block,
                         vdouble *probability, row_values *slopes) {
    const int64_t d = request->rows.d, ends = PROBIT_THRESHOLDS * d;
    const bool bends = request->parts & WITH_BENDS;
    row_values thresholds[2];
    for (int i = 0; i < BLOCK_ROWS; i++)
        for (int end = 0; end < 2; end++)
            memcpy((char *)thresholds[end] + i * sizeof *numbers,
                   numbers + ends + request->rows.edges[2 * (block->first + LESSER(i, block->rows - 1)) + end],
                   sizeof *numbers);
    for (int v = 0; v < VECTORS; v++) {
        vdouble gap[LIKELIHOOD_DIMENSIONS], bent[LIKELIHOOD_DIMENSIONS], mean = {0}, log_rate = {0}, at_low, at_high;
        for (int32_t a = 0; a < d; a++) {
            gap[a] = block->x[a][v] - numbers[PROBIT_ANCHOR * d + a];
            mean += gap[a] * (numbers[PROBIT_SLOPE * d + a] + numbers[PROBIT_CURVE * d + a] * gap[a]);
            if (bends) {
                bent[a] = gap[a] / vd_sqrt(1 + gap[a] * gap[a]);
                mean += numbers[PROBIT_BEND * d + a] * bent[a];
                log_rate += numbers[PROBIT_SPREAD * d + a] * bent[a];
            }
        }
        const vdouble rate = bends ? vd_exp(log_rate) : vd_all(1), low = within_reach((thresholds[0][v] - mean) * rate),
                      high = within_reach((thresholds[1][v] - mean) * rate);
        const vdouble past_low = vd_normal_tail(low, &at_low), past_high = vd_normal_tail(high, &at_high);
        const vdouble between =
            vd_select(vd_less(low * high, vd_all(0)), 1 - past_low - past_high, vd_abs(past_low - past_high));
        probability[v] = between + LEAST_PROBABILITY;
        if (!request->gradient && !request->scores)
            continue;
        const vdouble inverse = 1 / probability[v], by_mean = (at_low - at_high) * inverse * rate,
                      by_rate = (at_high * high - at_low * low) * inverse;
        slopes[ends][v] = -at_low * inverse * rate;
        slopes[ends + 1][v] = at_high * inverse * rate;
        for (int32_t a = 0; a < d; a++) {
            slopes[PROBIT_SLOPE * d + a][v] = by_mean * gap[a];
            slopes[PROBIT_CURVE * d + a][v] = by_mean * gap[a] * gap[a];
            if (bends) {
                slopes[PROBIT_BEND * d + a][v] = by_mean * bent[a];
                slopes[PROBIT_SPREAD * d + a][v] = by_rate * bent[a];
            }
        }
    }
}

static void find_memberships(const likelihood_request *request, block_state *block) {
    const likelihood_rows *rows = &request->rows;
    for (int32_t g = 0; g < rows->groups; g++) {
        (rows->bins ? probit_terms : shape_terms)(request, request->numbers + (int64_t)g * numbers_per_group(rows),
                                                  block, block->share[g],
                                                  block->slopes + (int64_t)g * scores_per_group(rows));
        if (rows->bins) {
            row_values prior;
            load_block(rows->priors + block->first * rows->groups + g, rows->groups, block->rows, 1, &prior);
            for (int v = 0; v < VECTORS; v++)
                block->share[g][v] *= prior[v];
        }
    }
    /* In short loops, so that the processor overlaps the long chains of exp and log. */
    row_values greatest = {{0}}, total = {{0}}, inverse;
    for (int32_t g = 0; !rows->bins && g < rows->groups; g++)
        for (int v = 0; v < VECTORS; v++)
            greatest[v] = g ? vd_max(greatest[v], block->share[g][v]) : block->share[0][v];
    for (int32_t g = 0; g < rows->groups; g++) {
#pragma GCC unroll 4
        for (int v = 0; v < VECTORS; v++)
            total[v] += block->share[g][v] = rows->bins ? block->share[g][v] : vd_exp(block->share[g][v] - greatest[v]);
    }
#pragma GCC unroll 4
    for (int v = 0; v < VECTORS; v++)
        block->log_total[v] = greatest[v] + vd_log(total[v]);
    for (int v = 0; v < VECTORS; v++)
        inverse[v] = 1 / total[v];
    for (int32_t g = 0; g < rows->groups; g++)
        for (int v = 0; v < VECTORS; v++) {
            const vdouble share = block->share[g][v] * inverse[v];
            block->share[g][v] = vd_select(vd_less(share, vd_all(NEGLIGIBLE_MEMBERSHIP)), vd_all(0), share);
        }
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
    const int parts = count_parts(blocks, rows->n * groups * (leading + 24) / 4);
    partial_sum *sums;
    row_values *room;
    double *by_threshold;
    ALLOC_ZEROED(&pool, sums, parts * part_sums);
    ALLOC_ZEROED(&pool, by_threshold, parts * part_thresholds);
    ALLOC_ZEROED(&pool, room, parts * part_room);
#pragma omp parallel for schedule(dynamic) num_threads(run->threads) if (parts > 1)
    for (int part = 0; part < parts; part++) {
        block_state block = {.share = room + part * part_room, .slopes = room + part * part_room + groups};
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
