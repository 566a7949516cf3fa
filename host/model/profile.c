#include "host/model/profile.h"

#include "host/model/column_sums.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_CELLS = 1 << 21, MOST_TRAITS = 3 };

/* A trait puts a group this many standard deviations from the others: Cohen's (1988) medium effect. */
static const double LEAST_EFFECT = 0.5;

typedef struct profiling {
    const mixkde_data *data;
    const row_groups *grouping;
    int32_t groups;
    column_sums sums;
} profiling;

/* The separation is the correlation ratio, eta squared. The standard deviations divide by the weight. */
static void describe_numbers(const profiling *work, double *mean, double *sd, mixkde_profile *profile) {
    const column_sums *sums = &work->sums;
    const double unit = sums->unit[profile->column];
    double weight = 0, centre = 0, within = 0, between = 0;
    for (int64_t g = 0; g < work->groups; g++) {
        const int64_t cell = g * work->data->x_columns + profile->column;
        const double own = sums->weight[cell], step = sums->mean[cell] - centre;
        mean[g + 1] = sums->mean[cell] * unit;
        sd[g + 1] = sqrt(sums->squares[cell] / own) * unit;
        if (own == 0)
            continue;
        between += weight ? step * step * own * weight / (weight + own) : 0;
        weight += own;
        centre += step * (own / weight);
        within += sums->squares[cell];
    }
    mean[0] = weight ? centre * unit : NAN;
    sd[0] = sqrt((within + between) / weight) * unit;
    profile->separation = between > 0 && isfinite(between) ? between / (within + between) : 0;
    profile->mean = mean;
    profile->sd = sd;
}

/* The separation is that ratio for the categories' indicators together: Goodman and Kruskal's (1954) tau. */
static void describe_categories(const profiling *work, double *shares, mixkde_profile *profile) {
    const row_groups *grouping = work->grouping;
    const int64_t count = profile->category_count;
    double weights[PROFILED_GROUPS + 1] = {0}, between = 0, total = 0;
    memset(shares, 0, (size_t)((work->groups + 1) * count) * sizeof *shares);
    for (int64_t row = 0; row < grouping->rows; row++) {
        const int64_t g = grouping->labels[row];
        const double code = covariate_at(work->data, row, profile->column),
                     weight = grouping->weights ? grouping->weights[row] : 1;
        if (g < 1 || g > work->groups || !(code >= 0 && code < (double)count))
            continue;
        shares[g * count + (int64_t)code] += weight;
        shares[(int64_t)code] += weight;
        weights[g] += weight;
        weights[0] += weight;
    }
    for (int64_t g = 0; g <= work->groups; g++)
        for (int64_t c = 0; c < count; c++) {
            const double step = (shares[g * count + c] /= weights[g]) - shares[c];
            between += weights[g] ? weights[g] * step * step : 0;
            total += g ? 0 : weights[0] * shares[c] * (1 - shares[c]);
        }
    profile->separation = total > 0 ? fmin(between / total, 1) : 0;
    profile->shares = shares;
}

/* `profile` has its column. Its arrays come from `pool`. */
static mixkde_status describe_column(const profiling *work, memory_pool *pool, mixkde_profile *profile) {
    const char *const *categories = work->data->x_categories ? work->data->x_categories[profile->column] : NULL;
    const int64_t entries = work->groups + 1;
    double *values;
    int32_t *commonest;
    *profile = (mixkde_profile){.column = profile->column, .groups = work->groups, .categories = categories};
    while (categories && categories[profile->category_count])
        profile->category_count++;
    if (categories && (!profile->category_count || profile->category_count > MIXKDE_MAX_CATEGORIES)) {
        profile->separation = -1;
        return MIXKDE_OK;
    }
    ALLOC(pool, values, entries * GREATER(profile->category_count, 2));
    if (!categories) {
        describe_numbers(work, values, values + entries, profile);
        return MIXKDE_OK;
    }
    describe_categories(work, values, profile);
    ALLOC(pool, commonest, entries);
    for (int64_t g = 0; g < entries; g++)
        commonest[g] = likeliest(values + g * profile->category_count, profile->category_count);
    profile->commonest = commonest;
    return MIXKDE_OK;
}

static mixkde_status copy_names(memory_pool *pool, const mixkde_data *data, mixkde_profile *profile) {
    const char *name = data->x_names ? data->x_names[profile->column] : NULL, **categories;
    ALLOC_WITH(profile->name, name ? span_copy(pool, span_of(name)) : pool_printf(pool, "%d", profile->column + 1));
    if (!profile->categories)
        return MIXKDE_OK;
    ALLOC(pool, categories, profile->category_count);
    for (int32_t c = 0; c < profile->category_count; c++)
        ALLOC_WITH(categories[c], span_copy(pool, span_of(profile->categories[c])));
    profile->categories = categories;
    return MIXKDE_OK;
}

static int compare_separations(const void *left, const void *right) {
    const mixkde_profile *a = left, *b = right;
    return a->separation != b->separation ? (a->separation < b->separation ? 1 : -1) : a->column - b->column;
}

/* Of a group against the others, in the covariate's standard deviations. `share` is the group's among them all. A
 * category counts only if most of the group has it, and more than of the others. */
static double effect_of(const mixkde_profile *profile, int32_t group, double share) {
    if (profile->mean)
        return (profile->mean[group] - profile->mean[0]) / profile->sd[0] / (1 - share);
    const int32_t c = profile->commonest[group];
    const double own = profile->shares[(int64_t)group * profile->category_count + c], all = profile->shares[c];
    return own > 0.5 && own > all ? (own - all) / sqrt(all * (1 - all)) / (1 - share) : 0;
}

static mixkde_status name_traits(fit_result *result, int32_t group, double share) {
    bool named[PROFILED_COLUMNS] = {0};
    char traits[MOST_TRAITS * (2 * sizeof(short_text) + 20)] = "";
    for (int listed = 0; listed < MOST_TRAITS; listed++) {
        int32_t best = -1;
        double largest = LEAST_EFFECT;
        for (int32_t i = 0; i < result->view.profile_count; i++) {
            const double effect = named[i] ? 0 : effect_of(&result->profiles[i], group, share);
            if (isfinite(effect) && fabs(effect) > fabs(largest)) {
                best = i;
                largest = effect;
            }
        }
        if (best < 0)
            break;
        const mixkde_profile *profile = &result->profiles[best];
        const char *column = digits_value(span_of(profile->name)) < 0 ? "" : "column ";
        named[best] = true;
        if (profile->mean)
            append_message(traits, sizeof traits, ", ", "%s %s%s", largest > 0 ? "high" : "low", column,
                           shortened(profile->name, 60).text);
        else
            append_message(traits, sizeof traits, ", ", "%s%s mostly %s", column, shortened(profile->name, 60).text,
                           shortened(profile->categories[profile->commonest[group]], 60).text);
    }
    ALLOC_WITH(result->groups[group - 1].traits,
               span_copy(&result->pool, span_of(traits[0] ? traits : "no one covariate stands out")));
    return MIXKDE_OK;
}

static mixkde_status name_all_traits(const profiling *work, fit_result *result) {
    double weights[PROFILED_GROUPS] = {0}, total = 0;
    for (int64_t g = 0, d = work->data->x_columns; g < work->groups; g++) {
        for (int64_t k = 0; k < d; k++) /* under --labels a column may have gaps */
            weights[g] = fmax(weights[g], work->sums.weight[g * d + k]);
        total += weights[g];
    }
    for (int32_t g = 0; g < work->groups; g++)
        TRY(name_traits(result, g + 1, weights[g] / total));
    return MIXKDE_OK;
}

mixkde_status profile_groups(job_state *job, const mixkde_data *data, const row_groups *grouping, fit_result *result) {
    SCOPED_POOL(pool);
    const int32_t d = data->x_columns;
    if (!d || grouping->groups < 2)
        return MIXKDE_OK;
    profiling work = {
        data, grouping, LESSER(LESSER(grouping->groups, PROFILED_GROUPS), GREATER(MOST_CELLS / d, 2)), {0}};
    mixkde_profile *all;
    TRY(job_stage(job, "describing the groups"));
    TRY(sum_columns(job, &pool, &data->x_matrix, d, grouping, work.groups, &work.sums));
    ALLOC(&pool, all, d);
    ALLOC(&result->pool, result->profiles, LESSER(d, PROFILED_COLUMNS));
    for (int32_t k = 0; k < d; k++) {
        SCOPED_POOL(scratch);
        all[k].column = k;
        TRY(describe_column(&work, &scratch, &all[k]));
    }
    qsort(all, (size_t)d, sizeof *all, compare_separations);
    for (int32_t i = 0; i < LESSER(d, PROFILED_COLUMNS) && all[i].separation >= 0; i++) {
        result->profiles[i].column = all[i].column;
        TRY(describe_column(&work, &result->pool, &result->profiles[i]));
        TRY(copy_names(&result->pool, data, &result->profiles[i]));
        result->view.profile_count++;
    }
    return name_all_traits(&work, result);
}
