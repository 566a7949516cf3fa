#include "host/geometry/drawn_rows.h"

#include "host/base/random.h"

enum { KEPT_PER_GROUP = 25, KEPT_LABELS = 14, GATHERED_VALUES = 1 << 19, LEAST_DRAWN = 100 };

mixkde_status choose_dots(memory_pool *pool, const mixkde_matrix *x, int64_t rows, int32_t columns,
                          const int32_t *labels, int32_t most, drawn_rows *drawn) {
    const int64_t wanted = LESSER(most, GREATER(GATHERED_VALUES / columns, LEAST_DRAWN)),
                  step = (rows + wanted - 1) / wanted;
    int kept[KEPT_LABELS] = {0};
    random_stream stream = random_start(0, USE_REPORT, 0);
    drawn->count = 0;
    ALLOC(pool, drawn->rows, wanted + 1 + (int64_t)KEPT_PER_GROUP * KEPT_LABELS);
    for (int64_t first = 0; first < rows; first += step)
        for (int64_t row = first, chosen = first + random_below(&stream, step); row < LESSER(first + step, rows);
             row++) {
            const int32_t slot = LESSER(labels[row], KEPT_LABELS - 1);
            if (slot >= 0 && (row == chosen || kept[slot] < KEPT_PER_GROUP)) {
                kept[slot]++;
                drawn->rows[drawn->count++] = (int32_t)row;
            }
        }
    ALLOC(pool, drawn->x, (int64_t)drawn->count * columns);
    for (int64_t i = 0; i < drawn->count; i++)
        read_values(x, drawn->rows[i], 0, columns, drawn->x + i * columns);
    return MIXKDE_OK;
}
