/* Rounds each block of points to a lattice of its own; kernels/sieve.h has the reason. */
#include "kernels/cpu/slots.h"

#include <omp.h>

enum { RUN_CODES = 4 * RUN_WORDS, LARGEST_FINE_CODE = 32767 };
/* The norms at which a product just fits 16 bits, and 32. */
static const double NARROW_NORM = 181, WIDE_NORM = 46340;

typedef struct block_coder {
    const point_set *points;
    const int32_t *rows;
    const coded_points *coded;
    code_block *block;
    double *centre;
    int32_t *codes; /* of one point */
    double *room;   /* for three */
} block_coder;

static const double *member(const block_coder *coder, int32_t i, int64_t place) {
    return read_point(coder->points, coder->rows[i], coder->room + place * coder->points->d);
}

static void find_mean(const block_coder *coder) {
    const int32_t d = coder->points->d, count = coder->block->count;
    double *restrict centre = coder->centre;
    const double *first = member(coder, 0, 1);
    memset(centre, 0, (size_t)d * sizeof *centre);
    for (int32_t i = 1; i < count; i++) {
        const double *x = member(coder, i, 0);
        prefetch_point(coder->points, coder->rows[LESSER(i + 2, count - 1)], 1024);
        for (int32_t k = 0; k < d; k++)
            centre[k] += x[k] - first[k];
    }
    for (int32_t k = 0; k < d; k++)
        centre[k] = first[k] + centre[k] / count;
}

/* The finest at which the codes keep to their range. Rounding, and moving the centre, may each add a half to a code. */
static double choose_step(const block_coder *coder) {
    const coded_points *coded = coder->coded;
    const int32_t d = coded->d;
    double largest = 0, longest = 0, longest_half = 0;
    vdouble most = {0};
    for (int32_t i = 0; i < coder->block->count; i++) {
        const double *x = member(coder, i, 0);
        double norm = 0;
        for (int32_t first = 0; first < d; first += RUN_CODES) {
            const int32_t end = LESSER(first + RUN_CODES, d);
            vdouble vectors[8 / LANES] = {{0}};
            int32_t k = first;
            for (; k + 8 <= end; k += 8)
                for (int v = 0; v < 8 / LANES; v++) {
                    const vdouble gap = vd_load(x + k + v * LANES) - vd_load(coder->centre + k + v * LANES);
                    vectors[v] += gap * gap;
                    most = vd_max(most, gap * gap);
                }
            double sums[8];
            memcpy(sums, vectors, sizeof sums);
            for (; k < end; k++) {
                const double gap = x[k] - coder->centre[k];
                sums[k % 8] += gap * gap;
                largest = GREATER(largest, gap * gap);
            }
            const double low = sums[0] + sums[1] + sums[4] + sums[5], high = sums[2] + sums[3] + sums[6] + sums[7];
            longest_half = GREATER(longest_half, GREATER(low, high));
            norm += low + high;
        }
        longest = GREATER(longest, norm);
    }
    for (int lane = 0; lane < LANES; lane++)
        largest = GREATER(largest, most[lane]);
    const double norm_step = sqrt(longest) / fmax(WIDE_NORM - 1 - sqrt(d), 1),
                 code_step = sqrt(largest) / ((coded->fine ? LARGEST_FINE_CODE : coded->range.largest) - 1),
                 half_step = coded->range.narrow_sums && !coded->fine
                                 ? sqrt(longest_half) / (NARROW_NORM - 1.01 * sqrt(LESSER(d, RUN_CODES) / 2.0 + 1))
                                 : 0;
    return fmax(fmax(norm_step, code_step), fmax(half_step, LEAST_CODE_STEP));
}

/* Puts a common value of each coordinate on the lattice, so that the zeros of sparse data have no error. */
static void align_centre(const block_coder *coder) {
    const int32_t count = coder->block->count;
    const double *a = member(coder, 0, 0), *b = member(coder, count / 2, 1), *c = member(coder, count - 1, 2),
                 step = coder->block->step;
    for (int32_t k = 0; k < coder->points->d; k++) {
        const double common = a[k] == b[k] ? a[k] : c[k],
                     moved = common + step * rint((coder->centre[k] - common) / step);
        if (fabs(moved - coder->centre[k]) < 0.5 * step)
            coder->centre[k] = moved;
    }
}

static void code_point(const block_coder *coder, int32_t i) {
    const coded_points *coded = coder->coded;
    code_block *block = coder->block;
    const int32_t d = coded->d;
    const double *x = member(coder, i, 0), *centre = coder->centre, per_step = 1 / block->step;
    int32_t *restrict codes = coder->codes;
    double norm = 0, error = 0;
#pragma omp simd reduction(+ : norm, error)
    for (int32_t k = 0; k < d; k++) {
        const double exact = (x[k] - centre[k]) * per_step, code = exact + 0x1.8p52 - 0x1.8p52;
        codes[k] = (int32_t)code;
        norm += code * code;
        error += (exact - code) * (exact - code);
    }
    uint32_t *words = coded->codes + word_index(coded, block->slot + i, 0);
    for (int64_t word = 0; coded->fine && word < coded->words; word++)
        words[word * PANEL_SLOTS] = (uint16_t)codes[2 * word] | (uint32_t)codes[2 * word + 1] << 16;
    for (int64_t word = 0; !coded->fine && word < coded->words; word++)
        words[word * PANEL_SLOTS] = (uint8_t)codes[4 * word] | (uint32_t)(uint8_t)codes[4 * word + 1] << 8 |
                                    (uint32_t)(uint8_t)codes[4 * word + 2] << 16 | (uint32_t)codes[4 * word + 3] << 24;
    coded->norms[block->slot + i] = (float)norm;
    block->longest = fmax(block->longest, sqrt(norm));
    block->error = fmax(block->error, block->step * (sqrt(error) * (1 + 1e-6) + 1e-10 * sqrt(d)));
}

static void code_block_points(const block_coder *coder) {
    const coded_points *coded = coder->coded;
    code_block *block = coder->block;
    const int64_t slots = slots_for(block->count), last = block->slot + slots - BLOCK_SLOTS;
    memset(coded->codes + word_index(coded, last, 0), 0, (size_t)coded->words * BLOCK_SLOTS * sizeof *coded->codes);
    memset(coded->norms + last, 0, BLOCK_SLOTS * sizeof *coded->norms);
    find_mean(coder);
    block->step = choose_step(coder);
    block->longest = block->error = 0;
    align_centre(coder);
    for (int32_t i = 0; i < block->count; i++)
        code_point(coder, i);
}

mixkde_status VARIANT(code_points)(const kernel_run *run, const point_set *points, const int32_t *rows,
                                   const coded_points *coded) {
    SCOPED_POOL(pool);
    const int64_t room = points->d + 32;
    int32_t *codes;
    double *values;
    ALLOC_ZEROED(&pool, codes, run->threads * room);
    ALLOC(&pool, values, run->threads * room * 3);
#pragma omp parallel for schedule(dynamic) num_threads(run->threads) if ((int64_t)coded->n * coded->d > THREADED_VALUES)
    for (int64_t b = 0; b < coded->block_count; b++)
        code_block_points(&(block_coder){points, rows + coded->blocks[b].first, coded, &coded->blocks[b],
                                         coded->centres + b * coded->d, codes + omp_get_thread_num() * room,
                                         values + omp_get_thread_num() * room * 3});
    return MIXKDE_OK;
}
