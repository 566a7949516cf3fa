/* The order of sums over rows. Row r adds to partial sum r mod STRANDS of a part that depends on the sizes alone, so
 * every back end and number of threads gives the same bits. */
#ifndef KERNELS_ROW_PARTS_H
#define KERNELS_ROW_PARTS_H

#include "kernels/formulas.h"
#include "kernels/macros.h"
#include "kernels/tuning.h"

enum { BLOCK_ROWS = 32, STRANDS = 8, MOST_PARTS = 8 };

FORMULA int64_t row_blocks(int64_t rows) {
    return (rows + BLOCK_ROWS - 1) / BLOCK_ROWS;
}

/* `work` is in rough nanoseconds. */
static inline int count_parts(int64_t blocks, int64_t work) {
    return (int)LESSER(LESSER(1 + work / THREADED_VALUES, 1 + blocks / 16), (int64_t)MOST_PARTS);
}

/* Of one sum, in an array of parts by `part_sums` by STRANDS. */
FORMULA double total_of(const double *sums, int64_t sum, int parts, int64_t part_sums) {
    double total = 0;
    for (int part = 0; part < parts; part++)
        for (int strand = 0; strand < STRANDS; strand++)
            total += sums[(part * part_sums + sum) * STRANDS + strand];
    return total;
}

#endif
