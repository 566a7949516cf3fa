#include "host/geometry/duplicates.h"

#include "host/base/random.h"
#include "host/geometry/row_order.h"

enum { HASH_BATCH = 64 };

uint64_t hash_point(const point_set *points, int64_t row) {
    uint64_t strands[4] = {0};
    double room[PART_VALUES];
    for (int32_t first = 0; first < points->d; first += PART_VALUES) {
        const int32_t count = LESSER(PART_VALUES, points->d - first);
        const double *x = point_part(points, row, first, count, room);
        for (int32_t k = 0; k < count; k++)
            strands[k % 4] = mix_number(strands[k % 4], x[k]);
    }
    return mix_bits(mix_key(mix_key(strands[0], strands[1]), strands[2]) + 3 * mix_bits(strands[3]));
}

/* Stops once `enough` distinct rows are seen. `first` may be NULL. */
static mixkde_status hash_rows(const point_set *points, int32_t enough, int32_t *first, int32_t *distinct) {
    SCOPED_POOL(pool);
    uint64_t size = 4;
    while (size < 2 * (uint64_t)LESSER(points->n, enough))
        size *= 2;
    struct {
        uint32_t tag;
        int32_t row_from_1;
    } * slots;
    ALLOC_ZEROED(&pool, slots, (int64_t)size);
    *distinct = 0;
    for (int32_t start = 0; start < points->n && *distinct < enough; start += HASH_BATCH) {
        uint64_t hashes[HASH_BATCH];
        const int32_t count = LESSER(HASH_BATCH, points->n - start);
        for (int32_t i = 0; i < count; i++) {
            hashes[i] = hash_point(points, start + i);
            __builtin_prefetch(&slots[hashes[i] & (size - 1)]);
        }
        for (int32_t i = 0; i < count && *distinct < enough; i++) {
            const uint32_t tag = (uint32_t)(hashes[i] >> 32);
            uint64_t slot = hashes[i] & (size - 1);
            while (slots[slot].row_from_1 &&
                   !(slots[slot].tag == tag && same_point(points, slots[slot].row_from_1 - 1, start + i)))
                slot = (slot + 1) & (size - 1);
            if (!slots[slot].row_from_1) {
                slots[slot].tag = tag;
                slots[slot].row_from_1 = start + i + 1;
                ++*distinct;
            }
            if (first)
                first[start + i] = slots[slot].row_from_1 - 1;
        }
    }
    return MIXKDE_OK;
}

mixkde_status find_duplicates(const point_set *points, int32_t *first, int32_t *distinct) {
    return hash_rows(points, INT32_MAX, first, distinct);
}

mixkde_status count_distinct(const point_set *points, int32_t enough, int32_t *distinct) {
    return hash_rows(points, enough, NULL, distinct);
}

mixkde_status require_distinct(job_state *job, const point_set *points, int32_t groups) {
    int32_t distinct = 0;
    TRY(count_distinct(points, groups, &distinct));
    return distinct < groups ? refuse_groups(job, groups, distinct) : MIXKDE_OK;
}

mixkde_status refuse_groups(job_state *job, int32_t groups, int32_t distinct) {
    return REFUSE(
        job,
        "{groups} is %d, but the covariates hold only %d distinct point%s; ask for fewer groups or add a covariate",
        groups, distinct, distinct == 1 ? "" : "s");
}
