#include "host/geometry/covariates.h"

#include "host/base/machine.h"
#include "host/base/random.h"
#include "host/geometry/row_order.h"

#include <string.h>

enum { HASH_BATCH = 64 };

mixkde_status gather_points(memory_pool *pool, const point_set *points, const int32_t *rows, int32_t count,
                            point_set *gathered) {
    double *x;
    ALLOC(pool, x, (int64_t)count * points->d);
    for (int64_t i = 0; i < count; i++)
        memcpy(x + i * points->d, point_at(points, rows ? rows[i] : i), (size_t)points->d * sizeof *x);
    *gathered = (point_set){x, count, points->d, points->magnitude};
    return MIXKDE_OK;
}

double magnitude_of(const job_state *job, const double *x, int64_t count) {
    double most = 0, zero = 0;
#pragma omp parallel for simd reduction(max : most) reduction(+ : zero) simdlen(8) num_threads(job->run.threads) if (parallel : count > THREADED_VALUES)
    for (int64_t i = 0; i < count; i++) {
        most = fabs(x[i]) > most ? fabs(x[i]) : most;
        zero += x[i] * 0;
    }
    return most + zero;
}

static mixkde_status check_row(job_state *job, const covariate_request *request, int32_t row, bool *complete,
                               bool *zero) {
    const coded_rows *given = &request->given;
    for (int32_t k = 0; k < given->columns; k++) {
        const double value = given->x[(int64_t)row * given->columns + k];
        if (isinf(value) || (isnan(value) && !request->drop_missing))
            return given->names ? REFUSE(job, "row %d, column %.80s is %g; only finite numbers can be clustered",
                                         row + 1, given->names[k], value)
                                : REFUSE(job, "row %d, column %d is %g; only finite numbers can be clustered", row + 1,
                                         k + 1, value);
        *complete &= !isnan(value);
        *zero &= value == 0;
    }
    return *zero && !request->drop_missing
               ? REFUSE(job, "row %d is all zeros, so it has no direction for --metric cosine", row + 1)
               : MIXKDE_OK;
}

static mixkde_status list_complete_rows(job_state *job, memory_pool *pool, const covariate_request *request,
                                        covariate_set *set) {
    int32_t *rows, kept = 0, zeros = 0;
    ALLOC(pool, rows, request->given.rows);
    for (int32_t row = 0; row < request->given.rows; row++) {
        bool complete = true, zero = set->scaling.cosine;
        TRY(check_row(job, request, row, &complete, &zero));
        zeros += zero;
        if (complete && !zero)
            rows[kept++] = row;
    }
    if (kept == 0)
        return REFUSE(job,
                      zeros ? "none of the %lld rows has a direction for --metric cosine"
                            : "every one of the %lld rows has a missing covariate; leave out the column that is empty",
                      (long long)request->given.rows);
    if (zeros)
        job_warn(job, "%d row%s all zeros, with no direction for --metric cosine, and dropped.", zeros,
                 zeros == 1 ? " is" : "s are");
    set->rows = kept < request->given.rows ? rows : NULL;
    set->points.n = kept;
    return MIXKDE_OK;
}

static mixkde_status weigh_points(job_state *job, memory_pool *pool, const double *by_row, covariate_set *set) {
    double *weights, total = 0;
    ALLOC(pool, weights, set->points.n);
    for (int32_t point = 0; point < set->points.n; point++)
        total += weights[point] = by_row[row_of(set, point)];
    set->weights = weights;
    return total > 0 ? MIXKDE_OK : REFUSE(job, "every row with all its covariates has a weight of 0");
}

static void fill_points(const job_state *job, const coded_rows *given, row_layout layout, double *x,
                        covariate_set *set) {
    const int64_t n = set->points.n, d = set->scaling.d;
#pragma omp parallel for num_threads(job->run.threads) if (n * d > THREADED_VALUES)
    for (int64_t point = 0; point < n; point++)
        scale_row(&set->scaling, given->x + (set->rows ? set->rows[point] : point) * given->columns, layout,
                  x + point * d);
    set->points = (point_set){x, (int32_t)n, (int32_t)d, magnitude_of(job, x, n * d)};
}

/* A covariate's coordinates get one divisor, so that categories count as one covariate and stay equally far apart. */
static void share_spread(column_moments *coordinates, int32_t count) {
    double variance = 0;
    for (int32_t k = 0; k < count; k++)
        variance += pow(coordinates[k].sd / coordinates[k].unit, 2);
    for (int32_t k = 0; k < count; k++)
        coordinates[k].sd = sqrt(variance) * coordinates[k].unit;
}

static mixkde_status standardize(job_state *job, memory_pool *pool, const coded_rows *given, covariate_set *set) {
    covariate_scaling *scaling = &set->scaling;
    column_moments *moments;
    int32_t varying = 0, constants = 0;
    char constant[200] = "";
    ALLOC_ZEROED(pool, moments, set->points.d);
    TRY(measure_columns(&set->points, set->weights, scaling->moments = moments));
    for (int32_t k = 0; k < scaling->columns; moments += coordinates_of(scaling, k++)) {
        if (coordinates_of(scaling, k) > 1)
            share_spread(moments, coordinates_of(scaling, k));
        constants += !(moments->sd > 0);
        if (moments->sd > 0)
            varying += coordinates_of(scaling, k);
        else if (given->names)
            append_message(constant, sizeof constant, ", ", "%s", given->names[k]);
        else
            append_message(constant, sizeof constant, ", ", "%d", k + 1);
    }
    if (constants)
        job_warn(job, "%d constant covariate%s left out, with no spread to standardize: %s.", constants,
                 constants > 1 ? "s are" : " is", constant);
    scaling->d = GREATER(varying, 1);
    return MIXKDE_OK;
}

/* One copy serves every step. */
static mixkde_status transform(job_state *job, memory_pool *pool, const coded_rows *given, covariate_set *set) {
    const int64_t coordinates = count_coordinates(&set->scaling);
    const bool reshaped = set->rows || set->scaling.cosine || set->scaling.categories;
    row_layout layout = {0};
    double *x;
    if (!reshaped && !job->options.standardize)
        return MIXKDE_OK;
    if (coordinates > MIXKDE_MAX_COLUMNS)
        return REFUSE(job, "the categories make %lld columns, past the limit of %d", (long long)coordinates,
                      MIXKDE_MAX_COLUMNS);
    TRY(match_categories(job, pool, *given, &set->scaling, &layout));
    TRY(require_memory(job, 8.0 * set->points.n * (double)coordinates, "a scaled copy of the covariates"));
    ALLOC(pool, x, set->points.n * coordinates);
    set->scaling.d = (int32_t)coordinates;
    if (reshaped)
        fill_points(job, given, layout, x, set);
    if (job->options.standardize) {
        TRY(standardize(job, pool, given, set));
        fill_points(job, given, layout, x, set);
    }
    return MIXKDE_OK;
}

mixkde_status prepare_covariates(job_state *job, memory_pool *pool, const covariate_request *request,
                                 covariate_set *set) {
    const coded_rows *given = &request->given;
    if (!given->x || given->rows < 1 || given->columns < 1)
        return REFUSE(job, "the covariates are empty: %lld rows and %d columns", (long long)given->rows,
                      given->columns);
    if (given->rows > MIXKDE_MAX_ROWS || given->columns > MIXKDE_MAX_COLUMNS)
        return REFUSE(job, "%lld rows by %d columns is past the limit of %d by %d", (long long)given->rows,
                      given->columns, MIXKDE_MAX_ROWS, MIXKDE_MAX_COLUMNS);
    point_set *points = &set->points;
    *set = (covariate_set){.points = {given->x, (int32_t)given->rows, given->columns,
                                      magnitude_of(job, given->x, given->rows * given->columns)},
                           .unit = 1,
                           .scaling = {.columns = given->columns,
                                       .d = given->columns,
                                       .cosine = job->options.metric == MIXKDE_METRIC_COSINE}};
    if (isnan(points->magnitude) || set->scaling.cosine)
        TRY(list_complete_rows(job, pool, request, set));
    if (request->weights)
        TRY(weigh_points(job, pool, request->weights, set));
    TRY(learn_categories(job, pool, given, &set->scaling));
    TRY(transform(job, pool, given, set));
    if (points->magnitude == 0 || (points->magnitude > 0x1p-200 && points->magnitude < LARGEST_COORDINATE))
        return MIXKDE_OK;
    /* Large values go no lower than they must, which keeps the smallest differences. */
    const int exponent = (points->magnitude > 1 ? 399 : 0) - ilogb(points->magnitude);
    double *x;
    ALLOC(pool, x, (int64_t)points->n * points->d);
    for (int64_t i = 0; i < (int64_t)points->n * points->d; i++)
        x[i] = ldexp(points->x[i], exponent);
    *points = (point_set){x, points->n, points->d, ldexp(points->magnitude, exponent)};
    set->scaling.exponent = exponent;
    set->unit = ldexp(1, -exponent);
    return MIXKDE_OK;
}

static uint64_t hash_point(const point_set *points, int64_t row) {
    uint64_t strands[4] = {0};
    for (int32_t k = 0; k < points->d; k++)
        strands[k % 4] = mix_number(strands[k % 4], point_at(points, row)[k]);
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
        "--groups is %d, but the covariates hold only %d distinct point%s; ask for fewer groups or add a covariate",
        groups, distinct, distinct == 1 ? "" : "s");
}
