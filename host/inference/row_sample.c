#include "host/inference/row_sample.h"

#include <string.h>

/* Chances add up in fixed point, whose sums wait less on one another. */
static const int64_t WHOLE = (int64_t)1 << 52;

static mixkde_status gather(memory_pool *pool, const void *from, size_t bytes, const row_sample *sample,
                            const void **to) {
    char *copy;
    if (!from)
        return MIXKDE_OK;
    ALLOC(pool, copy, sample->rows.n * (int64_t)bytes);
    for (int64_t i = 0; i < sample->rows.n; i++)
        memcpy(copy + i * bytes, (const char *)from + sample->index[i] * bytes, bytes);
    *to = copy;
    return MIXKDE_OK;
}

mixkde_status sample_rows(memory_pool *pool, const likelihood_rows *all, const int32_t *labels, int32_t count,
                          row_sample *sample) {
    SCOPED_POOL(scratch);
    const int32_t least = count / GREATER(2 * all->groups, 8);
    struct {
        int64_t size, due;
        double weight, per_row, per_weight;
    } * groups;
    int64_t room = all->groups;
    double *weights;
    ALLOC_ZEROED(&scratch, groups, all->groups);
    for (int32_t row = 0; row < all->n; row++)
        groups[labels ? labels[row] : 0].size++;
    for (int32_t row = 0; all->weights && row < all->n; row++)
        groups[labels ? labels[row] : 0].weight += all->weights[row];
    for (int32_t g = 0; g < all->groups; g++) {
        const int64_t size = groups[g].size, taken = LESSER(GREATER(size * count / GREATER(all->n, 1), least), size);
        room += taken;
        const bool by_weight = all->weights && taken < size;
        groups[g].per_row = (by_weight ? 0.5 : 1) * (double)taken / (double)GREATER(size, 1);
        groups[g].per_weight = by_weight ? 0.5 * (double)taken / groups[g].weight : 0;
        groups[g].due = WHOLE / 2;
    }
    *sample = (row_sample){.rows = *all};
    ALLOC(pool, sample->index, room);
    ALLOC(pool, sample->stands_for, room);
    ALLOC(pool, weights, room);
    int32_t n = 0;
    for (int32_t row = 0; row < all->n; row++) {
        const int32_t g = labels ? labels[row] : 0;
        const double rate = groups[g].per_row + groups[g].per_weight * row_weight(all, row), chance = LESSER(rate, 1);
        groups[g].due += (int64_t)(chance * (double)WHOLE);
        if (groups[g].due < WHOLE)
            continue;
        groups[g].due -= WHOLE;
        sample->index[n] = row;
        sample->stands_for[n] = 1 / chance;
        weights[n++] = row_weight(all, row) / chance;
    }
    sample->rows.n = n;
    sample->rows.weights = weights;
    sample->precision = weight_precision(weights, n);
    TRY(gather(pool, all->x, all->d * sizeof *all->x, sample, (const void **)&sample->rows.x));
    TRY(gather(pool, all->edges, 2 * sizeof *all->edges, sample, (const void **)&sample->rows.edges));
    return gather(pool, all->priors, all->groups * sizeof *all->priors, sample, (const void **)&sample->rows.priors);
}

mixkde_status sample_further(memory_pool *pool, const row_sample *larger, const int32_t *labels, int32_t count,
                             row_sample *sample) {
    SCOPED_POOL(scratch);
    int32_t *own;
    ALLOC(&scratch, own, larger->rows.n);
    for (int32_t i = 0; i < larger->rows.n; i++)
        own[i] = labels[larger->index[i]];
    TRY(sample_rows(pool, &larger->rows, own, count, sample));
    for (int32_t i = 0; i < sample->rows.n; i++) {
        sample->stands_for[i] *= larger->stands_for[sample->index[i]];
        sample->index[i] = larger->index[sample->index[i]];
    }
    return MIXKDE_OK;
}
