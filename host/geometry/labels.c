#include "host/geometry/labels.h"

#include <stdlib.h>
#include <string.h>

typedef struct group_rank {
    double size;
    int32_t rows, first_row, label;
} group_rank;

static int compare_ranks(const void *left, const void *right) {
    const group_rank *a = left, *b = right;
    return a->size != b->size             ? (a->size < b->size) - (a->size > b->size)
           : a->first_row != b->first_row ? a->first_row - b->first_row
                                          : a->label - b->label;
}

static mixkde_status rank(int32_t *labels, int64_t n, int32_t count, int32_t kept, const double *weights,
                          int32_t *former) {
    SCOPED_POOL(pool);
    group_rank *ranks;
    int32_t *renamed;
    ALLOC(&pool, ranks, count);
    ALLOC_ZEROED(&pool, renamed, (int64_t)count + 1);
    for (int32_t g = 0; g < count; g++)
        ranks[g] = (group_rank){0, 0, INT32_MAX, g + 1};
    for (int64_t row = n - 1; row >= 0; row--)
        if (labels[row] > 0) {
            group_rank *own = &ranks[labels[row] - 1];
            if (weights)
                own->size += weights[row];
            own->rows++;
            own->first_row = (int32_t)row;
        }
    for (int32_t g = 0; !weights && g < count; g++)
        ranks[g].size = ranks[g].rows;
    qsort(ranks, (size_t)count, sizeof *ranks, compare_ranks);
    for (int32_t g = 0; g < LESSER(kept, count); g++) {
        renamed[ranks[g].label] = g + 1;
        if (former)
            former[g] = ranks[g].label;
    }
    for (int64_t row = 0; row < n; row++)
        labels[row] = labels[row] > 0 ? renamed[labels[row]] : labels[row];
    return MIXKDE_OK;
}

mixkde_status rank_groups(int32_t *labels, int64_t n, int32_t count, int32_t kept, int32_t *former) {
    return rank(labels, n, count, kept, NULL, former);
}

mixkde_status rank_by_weight(int32_t *labels, int64_t n, int32_t count, const double *weights, int32_t *former) {
    return rank(labels, n, count, count, weights, former);
}

void count_groups(const int32_t *labels, int64_t n, int32_t groups, int64_t *sizes) {
    memset(sizes, 0, ((size_t)groups + 1) * sizeof *sizes);
    for (int64_t row = 0; row < n; row++)
        if (labels[row] >= 0)
            sizes[labels[row]]++;
}

void indicate_labels(const int32_t *labels, int64_t count, int64_t groups, double *memberships) {
    for (int64_t i = 0; i < count; i++)
        for (int64_t g = 0; g < groups; g++)
            memberships[i * groups + g] = labels[i] < 0 ? NAN : labels[i] == g + 1 ? 1.0 : 0.0;
}

void spread_to_rows(const int32_t *rows, int32_t points, int64_t row_count, int64_t groups, double *memberships) {
    for (int64_t row = row_count - 1, point = points - 1; row >= 0; row--) {
        const bool kept = point >= 0 && rows[point] == row;
        for (int64_t g = 0; g < groups; g++)
            memberships[row * groups + g] = kept ? memberships[point * groups + g] : NAN;
        point -= kept;
    }
}
