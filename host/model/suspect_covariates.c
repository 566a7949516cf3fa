/* Finds choices of covariates that quietly spoil a fit. Most checks look at an evenly spaced sample of the rows. */
#include "host/base/random.h"
#include "host/model/result.h"
#include "host/model/suspects.h"

#include <stdlib.h>

enum { LISTED_COLUMNS = 4, SAMPLED_VALUES = 1 << 20, LEAST_SAMPLED_ROWS = 64, MOST_SAMPLED_ROWS = 4096 };

/* Ratios of variances. Groups that lie apart along a covariate give it a large variance too, and are no fault, up to
 * the second ratio. */
static const double DROWNING = 9, DROWNING_ANYWAY = 1e4;
/* Cutting an even spread into k parts leaves 1 / k^2 of its variance within them. Groups that lie apart leave less. */
static const double WITHIN_IF_APART = 0.6;
/* A covariate has had its say if this much of its variance lies between the groups. */
static const double FAIR_SAY = 0.5;

void list_column(column_list *list, const char *const *names, int32_t column, const char *detail) {
    const char *name = names ? names[column] : NULL;
    if (++list->count > LISTED_COLUMNS)
        append_message(list->text, sizeof list->text, "", "%s", list->count == LISTED_COLUMNS + 1 ? " and more" : "");
    else if (name)
        append_message(list->text, sizeof list->text, ", ", "%s%.40s%s",
                       digits_value(span_of(name)) < 0 ? "" : "column ", name, detail);
    else
        append_message(list->text, sizeof list->text, ", ", "column %d%s", column + 1, detail);
}

static int64_t sampled_rows(int64_t rows, int64_t columns) {
    return LESSER(rows, LESSER(GREATER(SAMPLED_VALUES / columns, LEAST_SAMPLED_ROWS), MOST_SAMPLED_ROWS));
}

typedef struct column_hash {
    uint64_t hash;
    int32_t column;
} column_hash;

static int compare_hashes(const void *left, const void *right) {
    const column_hash *a = left, *b = right;
    return (a->hash > b->hash) - (a->hash < b->hash);
}

static void hash_columns(mixkde_matrix values, int64_t rows, int32_t columns, int64_t sampled, column_hash *hashes) {
    for (int32_t k = 0; k < columns; k++)
        hashes[k] = (column_hash){0, k};
    for (int64_t i = 0; i < sampled; i++)
        for (int32_t k = 0; k < columns; k++) {
            const double value = matrix_value(&values, i * rows / sampled, k);
            hashes[k].hash = mix_number(hashes[k].hash, isnan(value) ? INFINITY : value);
        }
}

static bool same_column(const mixkde_data *data, int32_t covariate, int32_t response) {
    for (int64_t row = 0; row < data->rows; row++) {
        const double x = covariate_at(data, row, covariate), y = data->y[row * data->y_columns + response];
        if (x != y && !(isnan(x) && isnan(y)))
            return false;
    }
    return true;
}

static mixkde_status warn_of_shared(job_state *job, const mixkde_data *data) {
    SCOPED_POOL(pool);
    const int64_t sampled = sampled_rows(data->rows, (int64_t)data->x_columns + data->y_columns);
    column_hash *covariates, *responses;
    column_list shared = {0};
    ALLOC(&pool, covariates, data->x_columns);
    ALLOC(&pool, responses, data->y_columns);
    hash_columns(data->x_matrix, data->rows, data->x_columns, sampled, covariates);
    hash_columns(matrix_of_doubles(data->y, data->y_columns), data->rows, data->y_columns, sampled, responses);
    qsort(covariates, (size_t)data->x_columns, sizeof *covariates, compare_hashes);
    for (int32_t r = 0; r < data->y_columns; r++) {
        const column_hash *twin =
            bsearch(&responses[r], covariates, (size_t)data->x_columns, sizeof *covariates, compare_hashes);
        if (twin && same_column(data, twin->column, r))
            list_column(&shared, data->y_names, r, "");
    }
    if (shared.count)
        job_notify(
            job, WARNING("response-is-covariate", .option = "x", FIGURES(shared.count)),
            "A response is also a covariate: %s. The groups are then cut along it, so its densities differ even if "
            "the true groups' do not. Leave it out of {x}.",
            shared.text);
    return MIXKDE_OK;
}

typedef struct column_spread {
    double total, within; /* sums of squares, about the mean and about the groups' means */
    int32_t column;
} column_spread;

static int compare_spreads(const void *left, const void *right) {
    const column_spread *a = left, *b = right;
    return a->total != b->total ? (a->total < b->total) - (a->total > b->total) : a->column - b->column;
}

typedef struct grouped_row {
    int32_t group, row;
} grouped_row;

static int compare_groups(const void *left, const void *right) {
    const grouped_row *a = left, *b = right;
    return a->group != b->group ? a->group - b->group : a->row - b->row;
}

/* Adds each covariate's sum of squares about its mean over `rows`, by Welford's update. */
static void add_squares(const mixkde_data *data, const grouped_row *rows, int64_t count, double *means,
                        double *squares) {
    for (int64_t i = 0; i < count; i++)
        for (int32_t k = 0; k < data->x_columns; k++) {
            const double value = covariate_at(data, rows[i].row, k), step = i ? value - means[k] : 0;
            means[k] = i ? means[k] + step / (double)(i + 1) : value;
            squares[k] += step * (value - means[k]);
        }
}

/* Sorted by falling total. */
static mixkde_status measure_spreads(const mixkde_data *data, const int32_t *labels, column_spread *spreads) {
    SCOPED_POOL(pool);
    const int64_t sampled = sampled_rows(data->rows, data->x_columns);
    grouped_row *rows;
    double *means, *total, *within;
    int64_t count = 0;
    ALLOC(&pool, rows, sampled);
    ALLOC_ZEROED(&pool, means, 3 * (int64_t)data->x_columns);
    total = means + data->x_columns;
    within = total + data->x_columns;
    for (int64_t i = 0; i < sampled; i++) {
        const int64_t row = i * data->rows / sampled;
        rows[count] = (grouped_row){labels[row], (int32_t)row};
        count += labels[row] > 0;
    }
    qsort(rows, (size_t)count, sizeof *rows, compare_groups);
    add_squares(data, rows, count, means, total);
    for (int64_t first = 0, end = 0; first < count; first = end) {
        while (end < count && rows[end].group == rows[first].group)
            end++;
        add_squares(data, rows + first, end - first, means, within);
    }
    for (int32_t k = 0; k < data->x_columns; k++) /* squares that overflow still sort */
        spreads[k] = (column_spread){isnan(total[k]) ? INFINITY : total[k], within[k], k};
    for (int32_t k = 0; data->x_categories && k < data->x_columns;
         k++) /* as a 0/1 column: codes have no spread of their own */
        if (data->x_categories[k] && total[k] > 0)
            spreads[k] = (column_spread){0.25 * (double)count, 0.25 * (double)count * within[k] / total[k], k};
    qsort(spreads, (size_t)data->x_columns, sizeof *spreads, compare_spreads);
    return MIXKDE_OK;
}

static bool parts_groups(const column_spread *spread, const column_spread *rest, double parts) {
    return spread->within <= DROWNING * rest->within &&
           spread->within < WITHIN_IF_APART * spread->total / (parts * parts);
}

/* Covariates each of which outweighs all the smaller ones together. */
typedef struct drowning_units {
    int32_t count;
    double ratio; /* of the least of their spreads to that of the rest */
    double say;   /* of the rest: the most of one's variance that lies between the groups */
} drowning_units;

/* Where they are most of the covariates, the others may only be rare dummies, so the gap must be wide. */
static drowning_units find_drowning(const column_spread *spreads, int32_t varying, int32_t groups) {
    drowning_units found = {0};
    column_spread rest = {0};
    double say = 0;
    while (varying > 0 && spreads[varying - 1].total == 0)
        varying--;
    for (int32_t k = varying - 1; k > 0; k--) {
        const column_spread *next = &spreads[k - 1];
        rest.total += spreads[k].total;
        rest.within += spreads[k].within;
        say = fmax(say, 1 - spreads[k].within / spreads[k].total);
        if (next->total > DROWNING_ANYWAY * rest.total || (2 * k <= varying && next->total > DROWNING * rest.total &&
                                                           !parts_groups(next, &rest, pow(groups, 1.0 / k))))
            found = (drowning_units){k, sqrt(next->total / rest.total), say};
    }
    return found;
}

/* Unequal units often do no harm: a mixture learns each covariate's spread, and `auto` checks what it chooses. They are
 * the likely cause only where the groups are in doubt, or where a named method went by distances and found no gap. */
static mixkde_status warn_of_units(job_state *job, const mixkde_data *data, const mixkde_result *result) {
    SCOPED_POOL(pool);
    const mixkde_method method = job->options.method;
    const bool by_distances = method != MIXKDE_METHOD_AUTO && method != MIXKDE_METHOD_STUDENT &&
                              method != MIXKDE_METHOD_TIED && method != MIXKDE_METHOD_DIAGONAL,
               in_doubt = has_warning(job->notices, "unclear-groups") ||
                          has_warning(job->notices, "methods-not-compared") ||
                          has_warning(job->notices, "overlap-uncorrected") ||
                          (by_distances && !(result->gap > 2 * result->radius));
    column_spread *spreads;
    column_list large = {0};
    ALLOC(&pool, spreads, data->x_columns);
    TRY(measure_spreads(data, result->labels, spreads));
    const drowning_units drowning = find_drowning(spreads, data->x_columns, result->groups);
    for (int32_t k = 0; k < drowning.count; k++)
        list_column(&large, data->x_names, spreads[k].column, "");
    if (drowning.count && (in_doubt || drowning.say < FAIR_SAY))
        job_notify(job, NOTICE(in_doubt, "units-drown", .option = "standardize", FIGURES(drowning.ratio)),
                   "The spread of %s is %.3g times that of the other covariates together, %s. Unless "
                   "all are in one unit, try {standardize=on}.",
                   large.text, drowning.ratio,
                   in_doubt ? "so they may count too little" : "and the groups differ little in those");
    return MIXKDE_OK;
}

/* Whether the covariate varies, but in no group. `values` has room for one a group. */
static bool is_fixed_in_groups(const mixkde_data *data, const mixkde_result *result, int32_t k, double *values) {
    bool varies = false;
    for (int32_t g = 0; g < result->groups; g++)
        values[g] = NAN;
    for (int64_t row = 0; row < data->rows; row++) {
        const int32_t g = result->labels[row] - 1;
        const double value = covariate_at(data, row, k);
        if (g >= 0 && value != values[g] && !isnan(values[g]))
            return false;
        if (g >= 0)
            values[g] = value;
    }
    for (int32_t g = 1; g < result->groups; g++)
        varies |= values[g] < values[0] || values[g] > values[0];
    return varies;
}

/* Whether each of the covariate's categories lies in one group. */
static mixkde_status categories_fix_groups(const mixkde_data *data, const mixkde_result *result, int32_t k, bool *fix) {
    SCOPED_POOL(pool);
    int32_t *group_of, count = 0;
    while (data->x_categories[k][count])
        count++;
    ALLOC_ZEROED(&pool, group_of, count);
    *fix = true;
    for (int64_t row = 0; row < data->rows && *fix; row++)
        if (result->labels[row] > 0) {
            int32_t *group = &group_of[(int32_t)covariate_at(data, row, k)];
            *fix = !*group || *group == result->labels[row];
            *group = result->labels[row];
        }
    return MIXKDE_OK;
}

/* The gap between a dummy's two values parts the rows perfectly, whatever the groups are. */
static mixkde_status warn_of_levels(job_state *job, const mixkde_data *data, const mixkde_result *result) {
    SCOPED_POOL(pool);
    column_list levels = {0};
    double *values;
    ALLOC(&pool, values, result->groups);
    for (int32_t k = 0; k < data->x_columns; k++) {
        bool follows = is_fixed_in_groups(data, result, k, values);
        if (!follows && data->x_categories && data->x_categories[k])
            TRY(categories_fix_groups(data, result, k, &follows));
        if (follows)
            list_column(&levels, data->x_names, k, "");
    }
    if (levels.count && levels.count < data->x_columns)
        job_notify(job, WARNING("groups-follow-levels", .option = "x", FIGURES(levels.count)),
                   "The groups are split exactly along the values of %s. A few separate values always part the rows "
                   "cleanly, so if that says nothing of the groups you seek, leave it out of {x}.",
                   levels.text);
    return MIXKDE_OK;
}

mixkde_status warn_of_covariates(job_state *job, const mixkde_data *data, const mixkde_result *result) {
    if (data->labels || result->groups < 2)
        return MIXKDE_OK;
    if (data->y_columns)
        TRY(warn_of_shared(job, data));
    TRY(warn_of_levels(job, data, result));
    return job->options.standardize || job->options.metric == MIXKDE_METRIC_COSINE ? MIXKDE_OK
                                                                                   : warn_of_units(job, data, result);
}
