/* The sieve as a plain loop over decoded points. */
#include "kernels/reference/sieve.h"

code_range reference_range(void) {
    return (code_range){INT8_MAX, false};
}

static long double offset_of(const coded_points *coded, const code_block *block, int32_t point, int32_t k) {
    const int32_t each = codes_per_word(coded->fine);
    return (long double)block->step *
           code_in_word(coded->codes[word_index(coded, block->slot + point, k / each)], k % each, coded->fine);
}

static double coded_distance(const coded_points *coded, const block_pair *pair, int32_t row, int32_t column) {
    long double sum = 0;
    for (int64_t k = 0, d = coded->d; k < d; k++) {
        const long double gap = (long double)coded->centres[pair->rows * d + k] -
                                coded->centres[pair->columns * d + k] +
                                offset_of(coded, &coded->blocks[pair->rows], row, (int32_t)k) -
                                offset_of(coded, &coded->blocks[pair->columns], column, (int32_t)k);
        sum += gap * gap;
    }
    return (double)sqrtl(sum);
}

mixkde_status reference_sieve(const kernel_run *run, const coded_points *coded, void *resident,
                              const sieve_request *request) {
    for (const block_pair *pair = request->pairs; pair < request->pairs + request->count; pair++) {
        const code_block *rows = &coded->blocks[pair->rows], *columns = &coded->blocks[pair->columns];
        for (int32_t row = 0; row < rows->count; row++)
            for (int32_t column = rows == columns ? row + 1 : 0; column < columns->count; column++) {
                const int32_t a = rows->first + row, b = columns->first + column;
                const double length = coded_distance(coded, pair, row, column) * (1 - (coded->d + 16.0) * 0x1p-52);
                if (length <=
                    fmax(fmax(request->reach[a], request->reach[b]), pair->reach) + pair->margin + LEAST_CODE_STEP)
                    request->take(request->user, NO_THREAD, &(point_pair){a, b, length * length}, 1);
            }
    }
    return MIXKDE_OK;
}
