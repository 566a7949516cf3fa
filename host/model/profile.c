#include "host/model/profile.h"

#include "host/model/column_sums.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_CELLS = 1 << 21, MOST_TRAITS = 3 };

/* A trait puts a group this many standard deviations from the others: Cohen's (1988) medium effect. */
static const double LEAST_EFFECT = 0.5;
/* A category can be a trait if this share of the group has it, and about so many rows. */
static const double LEAST_SHARE = 0.25, LEAST_ROWS = 4.5;

typedef struct group_trait {
    int32_t column, category; /* the category is -1 for numbers */
    double effect, share;
} group_trait;

typedef struct profiling {
    const mixkde_data *data;
    const row_groups *grouping;
    int32_t groups;
    column_sums sums;
    double weights[PROFILED_GROUPS + 1];              /* of the last column's values: of all groups, and then of each */
    int64_t rows[PROFILED_GROUPS + 1];                /* with a value in the last column of categories */
    group_trait traits[PROFILED_GROUPS][MOST_TRAITS]; /* by falling effect */
} profiling;

/* The separation is the correlation ratio, eta squared. The standard deviations divide by the weight. */
static void describe_numbers(profiling *work, double *mean, double *sd, mixkde_profile *profile) {
    const column_sums *sums = &work->sums;
    const double unit = sums->unit[profile->column];
    double weight = 0, centre = 0, within = 0, between = 0;
    for (int64_t g = 0; g < work->groups; g++) {
        const int64_t cell = g * work->data->x_columns + profile->column;
        const double own = sums->weight[cell], step = sums->mean[cell] - centre;
        work->weights[g + 1] = own;
        mean[g + 1] = sums->mean[cell] * unit;
        sd[g + 1] = sqrt(sums->squares[cell] / own) * unit;
        if (own == 0)
            continue;
        between += weight ? step * step * own * weight / (weight + own) : 0;
        weight += own;
        centre += step * (own / weight);
        within += sums->squares[cell];
    }
    work->weights[0] = weight;
    mean[0] = weight ? centre * unit : NAN;
    sd[0] = sqrt((within + between) / weight) * unit;
    profile->separation = between > 0 && isfinite(between) ? between / (within + between) : 0;
    profile->mean = mean;
    profile->sd = sd;
}

/* The separation is that ratio for the categories' indicators together: Goodman and Kruskal's (1954) tau. */
static void describe_categories(profiling *work, double *shares, mixkde_profile *profile) {
    const row_groups *grouping = work->grouping;
    const int64_t count = profile->category_count;
    double *weights = memset(work->weights, 0, sizeof work->weights), between = 0, total = 0;
    memset(work->rows, 0, sizeof work->rows);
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
        work->rows[g] += weight > 0;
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
static mixkde_status describe_column(profiling *work, memory_pool *pool, mixkde_profile *profile) {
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

static mixkde_status name_column(memory_pool *pool, const mixkde_data *data, int32_t column, const char **copy) {
    const char *name = data->x_names ? data->x_names[column] : NULL;
    ALLOC_WITH(*copy, name ? span_copy(pool, span_of(name)) : pool_printf(pool, "%d", column + 1));
    return MIXKDE_OK;
}

static mixkde_status copy_names(memory_pool *pool, const mixkde_data *data, mixkde_profile *profile) {
    const char **categories;
    TRY(name_column(pool, data, profile->column, &profile->name));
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

/* The effect is that of a group against the others, in the covariate's standard deviations. Of categories, it is that
 * of the one that most marks the group. `profile` is the last that was described. */
static group_trait trait_in(const profiling *work, const mixkde_profile *profile, int32_t group) {
    const double others = 1 - work->weights[group] / work->weights[0];
    group_trait trait = {.column = profile->column, .category = -1};
    if (profile->mean)
        trait.effect = (profile->mean[group] - profile->mean[0]) / profile->sd[0] / others;
    for (int32_t c = 0; profile->shares && c < profile->category_count; c++) {
        const double own = profile->shares[(int64_t)group * profile->category_count + c], all = profile->shares[c],
                     effect = (own - all) / sqrt(all * (1 - all)) / others;
        if (own >= LEAST_SHARE && own * (double)work->rows[group] > LEAST_ROWS && effect > trait.effect)
            trait = (group_trait){profile->column, c, effect, own};
    }
    return trait;
}

/* Every column is weighed, since one that marks a small group has little separation. */
static void offer_traits(profiling *work, const mixkde_profile *profile) {
    for (int32_t g = 0; g < work->groups; g++) {
        group_trait offered = trait_in(work, profile, g + 1);
        for (int i = 0; i < MOST_TRAITS && isfinite(offered.effect) && fabs(offered.effect) > LEAST_EFFECT; i++)
            if (fabs(offered.effect) > fabs(work->traits[g][i].effect)) {
                const group_trait held = work->traits[g][i];
                work->traits[g][i] = offered;
                offered = held;
            }
    }
}

static mixkde_status name_traits(const mixkde_data *data, const group_trait *traits, memory_pool *pool,
                                 const char **named) {
    char text[MOST_TRAITS * (2 * sizeof(short_text) + 20)] = "";
    for (const group_trait *trait = traits; trait < traits + MOST_TRAITS && trait->effect != 0; trait++) {
        const char *name;
        TRY(name_column(pool, data, trait->column, &name));
        const char *column = digits_value(span_of(name)) < 0 ? "" : "column ";
        if (trait->category < 0)
            append_message(text, sizeof text, ", ", "%s %s%s", trait->effect > 0 ? "high" : "low", column,
                           shortened(name, 60).text);
        else
            append_message(text, sizeof text, ", ", "%s%s %s %s", column, shortened(name, 60).text,
                           trait->share > 0.5 ? "mostly" : "often",
                           shortened(data->x_categories[trait->column][trait->category], 60).text);
    }
    ALLOC_WITH(*named, span_copy(pool, span_of(text[0] ? text : "no one covariate stands out")));
    return MIXKDE_OK;
}

mixkde_status profile_groups(job_state *job, const mixkde_data *data, const row_groups *grouping, fit_result *result) {
    SCOPED_POOL(pool);
    const int32_t d = data->x_columns;
    if (!d || grouping->groups < 2)
        return MIXKDE_OK;
    profiling work = {.data = data,
                      .grouping = grouping,
                      .groups = LESSER(LESSER(grouping->groups, PROFILED_GROUPS), GREATER(MOST_CELLS / d, 2))};
    mixkde_profile *all;
    TRY(job_stage(job, "describing the groups"));
    TRY(sum_columns(job, &pool, &data->x_matrix, d, grouping, work.groups, &work.sums));
    ALLOC(&pool, all, d);
    ALLOC(&result->pool, result->profiles, LESSER(d, PROFILED_COLUMNS));
    for (int32_t k = 0; k < d; k++) {
        SCOPED_POOL(scratch);
        all[k].column = k;
        TRY(describe_column(&work, &scratch, &all[k]));
        offer_traits(&work, &all[k]);
    }
    qsort(all, (size_t)d, sizeof *all, compare_separations);
    for (int32_t i = 0; i < LESSER(d, PROFILED_COLUMNS) && all[i].separation >= 0; i++) {
        result->profiles[i].column = all[i].column;
        TRY(describe_column(&work, &result->pool, &result->profiles[i]));
        TRY(copy_names(&result->pool, data, &result->profiles[i]));
        result->view.profile_count++;
    }
    for (int32_t g = 0; g < work.groups; g++)
        TRY(name_traits(data, work.traits[g], &result->pool, &result->groups[g].traits));
    return MIXKDE_OK;
}
