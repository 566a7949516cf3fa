#include "host/cluster/matching.h"

enum { MOST_MATCHED_CELLS = 1 << 24 };

/* The Hungarian method by shortest augmenting paths (Jonker and Volgenant 1987), O(rows^2 columns), for rows <=
 * columns. Both count from 1, and column 0 holds the row being placed. */
static mixkde_status assign_best(const int32_t *gain, int64_t rows, int64_t columns, int32_t *owner) {
    SCOPED_POOL(pool);
    int64_t *row_price;
    struct {
        int64_t price, slack;
        int32_t reached_from;
        bool visited;
    } * column;
    ALLOC_ZEROED(&pool, row_price, rows + 1);
    ALLOC_ZEROED(&pool, column, columns + 1);
    for (int32_t placed = 1; placed <= rows; placed++) {
        for (int64_t c = 0; c <= columns; c++) {
            column[c].slack = INT64_MAX;
            column[c].visited = false;
        }
        int32_t here = 0;
        for (owner[0] = placed; owner[here];) {
            const int64_t row = owner[here];
            int32_t next = 0;
            column[here].visited = true;
            for (int32_t c = 1; c <= columns; c++) {
                if (column[c].visited)
                    continue;
                const int64_t cost = -gain[(row - 1) * columns + c - 1] - row_price[row] - column[c].price;
                column[c].reached_from = cost < column[c].slack ? here : column[c].reached_from;
                column[c].slack = LESSER(column[c].slack, cost);
                next = !next || column[c].slack < column[next].slack ? c : next;
            }
            for (int64_t c = 0, step = column[next].slack; c <= columns; c++)
                if (column[c].visited) {
                    row_price[owner[c]] += step;
                    column[c].price -= step;
                } else {
                    column[c].slack -= step;
                }
            here = next;
        }
        for (; here; here = column[here].reached_from)
            owner[here] = owner[column[here].reached_from];
    }
    return MIXKDE_OK;
}

mixkde_status match_groups(job_state *job, memory_pool *pool, const int32_t *labels, const int32_t *truth, int64_t n,
                           int32_t groups, group_match *match) {
    SCOPED_POOL(scratch);
    int64_t codes = 1, scored = 0, agreed = 0;
    for (int64_t row = 0; row < n; row++)
        codes = GREATER(codes, (int64_t)truth[row] + 1);
    if (codes * groups > MOST_MATCHED_CELLS)
        return REFUSE(
            job, "{truth} has %lld distinct values, too many to match with %d groups; it should name the true groups",
            (long long)codes, groups);
    const bool by_group = groups <= codes;
    const int64_t rows = by_group ? groups : codes, columns = by_group ? codes : groups;
    int32_t *gain, *owner;
    ALLOC_ZEROED(&scratch, gain, rows * columns);
    ALLOC_ZEROED(&scratch, owner, columns + 1);
    ALLOC_ZEROED(pool, match->group_of_truth, GREATER(codes, groups));
    for (int64_t row = 0; row < n; row++) {
        scored += labels[row] >= 0 && truth[row] >= 0;
        if (labels[row] > 0 && truth[row] >= 0)
            gain[by_group ? (labels[row] - 1) * columns + truth[row] : truth[row] * columns + labels[row] - 1]++;
    }
    TRY(assign_best(gain, rows, columns, owner));
    for (int32_t c = 1; c <= columns; c++)
        if (owner[c]) {
            agreed += gain[(owner[c] - 1) * columns + c - 1];
            match->group_of_truth[(by_group ? c : owner[c]) - 1] = by_group ? owner[c] : c;
        }
    match->misclassification = scored ? (double)(scored - agreed) / (double)scored : NAN;
    return MIXKDE_OK;
}

static double count_pairs(const int32_t *sizes, int64_t count) {
    double pairs = 0;
    for (int64_t i = 0; i < count; i++)
        pairs += 0.5 * sizes[i] * (sizes[i] - 1);
    return pairs;
}

mixkde_status adjusted_rand_index(const int32_t *first, const int32_t *second, int32_t n, int32_t groups,
                                  double *index) {
    SCOPED_POOL(pool);
    const int64_t cells = (int64_t)groups * groups;
    int32_t *both;
    ALLOC_ZEROED(&pool, both, cells + 2 * (int64_t)groups);
    int32_t *in_first = both + cells, *in_second = in_first + groups;
    for (int32_t i = 0; i < n; i++) {
        both[(int64_t)(first[i] - 1) * groups + second[i] - 1]++;
        in_first[first[i] - 1]++;
        in_second[second[i] - 1]++;
    }
    const double a = count_pairs(in_first, groups), b = count_pairs(in_second, groups),
                 shared = count_pairs(both, cells), by_chance = a * b / count_pairs(&n, 1);
    *index = shared == a && shared == b ? 1 : (shared - by_chance) / (0.5 * (a + b) - by_chance);
    return MIXKDE_OK;
}
