#include "host/inference/split.h"

#include "host/inference/comparison.h"

static mixkde_status take_own_rows(job_state *job, memory_pool *pool, const row_groups *grouping,
                                   const response_column *column, const value_sample *pooled,
                                   group_response *responses) {
    value_sample *samples;
    bool all_in_one = grouping->groups == 1;
    if (column->weights || column->observed)
        return split_responses(job, pool, column, grouping->labels, grouping->groups, responses);
    for (int64_t row = 0; all_in_one && row < grouping->rows; row++)
        all_in_one = grouping->labels[row] != 0;
    ALLOC(pool, samples, grouping->groups);
    samples[0] = *pooled;
    if (!all_in_one)
        TRY(split_by_group(job, pool, column->values, column->stride, grouping->labels, grouping->rows,
                           grouping->groups, samples));
    for (int32_t g = 0; g < grouping->groups; g++)
        responses[g].rows = samples[g];
    return MIXKDE_OK;
}

/* They differ from the model's own only in sure rows, and where they are tiny. */
static void take_refined(const row_groups *grouping, const corrected_response *corrected) {
    const overlap_set *set = corrected->set;
    const sorted_rows *sorted = &corrected->model.sorted;
    for (int64_t i = 0, groups = set->shape.rows.all.groups; i < sorted->count; i++)
        for (int64_t g = 0; g < groups; g++)
            corrected->memberships[i * groups + g] =
                grouping->memberships[(int64_t)set->row[sorted->places[i]] * grouping->groups + set->group[g]];
}

static mixkde_status correct_set(job_state *job, memory_pool *pool, const row_groups *grouping, const overlap_set *set,
                                 const response_column *column, split_response *split) {
    const int32_t groups = set->shape.rows.all.groups;
    double low = INFINITY, high = -INFINITY;
    bool enough = true;
    corrected_response *corrected;
    for (int32_t g = 0; g < groups; g++) {
        const value_sample *own = &split->responses[set->group[g]].rows;
        enough &= own->count >= LEAST_MODELLED_ROWS;
        low = fmin(low, own->low);
        high = fmax(high, own->high);
    }
    if (low >= high)
        return MIXKDE_OK;
    ALLOC_ZEROED(pool, corrected, 1);
    if (enough)
        TRY(correct_response(job, pool, set, column, corrected));
    if (corrected->memberships && grouping->by_one_response)
        take_refined(grouping, corrected);
    split->uncorrected |= !corrected->memberships;
    for (int32_t g = 0; corrected->memberships && g < groups; g++) {
        group_part *part = &split->parts[set->group[g]];
        part->corrected = corrected;
        part->place = g;
        TRY(weigh_response(pool, column, set->row, &corrected->model.sorted, corrected->memberships + g, groups,
                           &split->responses[set->group[g]], &part->taken));
    }
    return MIXKDE_OK;
}

/* For the groups that were refined by their neighbours. */
static mixkde_status weigh_refined(job_state *job, memory_pool *pool, const row_groups *grouping,
                                   const response_column *column, split_response *split) {
    SCOPED_POOL(scratch);
    sorted_rows sorted = {0};
    double *memberships;
    ALLOC(&scratch, memberships, grouping->rows);
    for (int32_t g = 0; g < grouping->groups; g++) {
        if (!lacks_model(&grouping->overlap, g) || !split->parts[g].size)
            continue;
        if (!sorted.values)
            TRY(sort_by_value(job, &scratch, column, NULL, (int32_t)grouping->rows, &sorted));
        for (int32_t i = 0; i < sorted.count; i++)
            memberships[i] = grouping->memberships[(int64_t)sorted.places[i] * grouping->groups + g];
        TRY(weigh_response(pool, column, NULL, &sorted, memberships, 1, &split->responses[g], &split->parts[g].taken));
    }
    return MIXKDE_OK;
}

mixkde_status split_among_groups(job_state *job, memory_pool *pool, const row_groups *grouping,
                                 const response_column *column, const value_sample *pooled, split_response *split) {
    *split = (split_response){.groups = grouping->groups};
    ALLOC_ZEROED(pool, split->responses, split->groups);
    ALLOC_ZEROED(pool, split->parts, split->groups);
    TRY(take_own_rows(job, pool, grouping, column, pooled, split->responses));
    for (int32_t g = 0; g < split->groups; g++)
        split->parts[g].size = split->responses[g].rows.count;
    for (int32_t s = 0; s < grouping->overlap.count; s++)
        TRY(correct_set(job, pool, grouping, &grouping->overlap.sets[s], column, split));
    return grouping->memberships ? weigh_refined(job, pool, grouping, column, split) : MIXKDE_OK;
}

mixkde_status find_errors(job_state *job, memory_pool *pool, int32_t compared, split_response *split) {
    ALLOC_ZEROED(pool, split->errors, split->groups);
    for (group_response *response = split->responses; response < split->responses + split->groups; response++) {
        if (response->rows.count)
            TRY(sample_sort(job, pool, &response->rows));
        if (response->is_plain)
            response->described = response->rows;
    }
    if (compared)
        TRY(comparison_places(job, pool, split->responses, compared, &split->places));
    for (int32_t g = 0; g < split->groups; g++) {
        const group_part *part = &split->parts[g];
        if (part->corrected && part->place == 0)
            TRY(replicate_set(job, pool, part->corrected, split->responses, split->places, split->errors));
        else if (!part->corrected && part->size && (g < compared || split->responses[g].observed))
            TRY(replicate_group(job, pool, &split->responses[g], split->places, (uint64_t)g, &split->errors[g]));
    }
    return MIXKDE_OK;
}
