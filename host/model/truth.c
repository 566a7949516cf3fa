#include "host/model/truth.h"

#include "host/cluster/matching.h"

enum { MOST_CELLS = 100000 };

mixkde_status score_against_truth(job_state *job, memory_pool *pool, const mixkde_data *data, mixkde_result *view) {
    SCOPED_POOL(scratch);
    group_match match;
    const char **names;
    int64_t *table, codes = 0;
    TRY(match_groups(job, &scratch, view->labels, data->truth, data->rows, view->groups, &match));
    view->misclassification = match.misclassification;
    for (int64_t row = 0; row < data->rows; row++)
        codes = GREATER(codes, (int64_t)data->truth[row] + 1);
    if (!codes || codes * (view->groups + 1) > MOST_CELLS)
        return MIXKDE_OK;
    ALLOC(pool, names, codes);
    ALLOC_ZEROED(pool, table, codes * (view->groups + 1));
    for (int32_t code = 0; code < codes; code++)
        ALLOC_WITH(names[code], data->truth_names ? span_copy(pool, span_of(data->truth_names[code]))
                                                  : pool_printf(pool, "%d", code));
    for (int64_t row = 0; row < data->rows; row++)
        if (view->labels[row] >= 0 && data->truth[row] >= 0)
            table[view->labels[row] * codes + data->truth[row]]++;
    view->truth_count = (int32_t)codes;
    view->truth_names = names;
    view->truth_table = table;
    return MIXKDE_OK;
}
