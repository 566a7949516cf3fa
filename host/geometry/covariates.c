#include "host/geometry/covariates.h"

#include "host/base/machine.h"

static mixkde_status check_row(job_state *job, const covariate_request *request, int32_t row, bool *complete,
                               bool *zero) {
    const coded_rows *given = &request->given;
    for (int32_t k = 0; k < given->columns; k++) {
        const double value = matrix_value(&given->x, row, k);
        if (isinf(value) || (isnan(value) && !request->drop_missing))
            return given->names ? REFUSE(job, "row %d, column %.80s is %g; only finite numbers can be clustered",
                                         row + 1, given->names[k], value)
                                : REFUSE(job, "row %d, column %d is %g; only finite numbers can be clustered", row + 1,
                                         k + 1, value);
        *complete &= !isnan(value);
        *zero &= value == 0;
    }
    return *zero && !request->drop_missing
               ? REFUSE(job, "row %d is all zeros, so it has no direction for {metric=cosine}", row + 1)
               : MIXKDE_OK;
}

static mixkde_status measure_rows(const job_state *job, memory_pool *pool, const coded_rows *given,
                                  row_length **lengths) {
    ALLOC(pool, *lengths, given->rows);
#pragma omp parallel for num_threads(job->run.threads) if (given->rows * given->columns > THREADED_VALUES)
    for (int64_t row = 0; row < given->rows; row++)
        (*lengths)[row] = measure_row(&given->x, row, NULL, given->columns);
    return MIXKDE_OK;
}

/* `lengths` may be NULL. Only a finite row with a direction has a finite inverse there. */
static mixkde_status list_complete_rows(job_state *job, memory_pool *pool, const covariate_request *request,
                                        const row_length *lengths, covariate_set *set) {
    int32_t *rows, kept = 0, zeros = 0;
    ALLOC(pool, rows, request->given.rows);
    for (int32_t row = 0; row < request->given.rows; row++) {
        const bool sound = lengths && isfinite(lengths[row].inverse);
        bool complete = true, zero = set->scaling.cosine && !sound;
        if (!sound)
            TRY(check_row(job, request, row, &complete, &zero));
        zeros += zero;
        if (complete && !zero)
            rows[kept++] = row;
    }
    if (kept == 0)
        return REFUSE(job,
                      zeros ? "none of the %lld rows has a direction for {metric=cosine}"
                            : "every one of the %lld rows has a missing covariate; leave out the column that is empty",
                      (long long)request->given.rows);
    if (zeros)
        job_notify(job, WARNING("no-direction", .option = "metric", FIGURES(zeros)),
                   "%d row%s all zeros, with no direction for {metric=cosine}, and dropped.", zeros,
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

static mixkde_status make_room_for_copy(job_state *job, memory_pool *pool, int64_t values, double **x) {
    TRY(require_memory(job, 8.0 * (double)values, "a scaled copy of the covariates"));
    ALLOC(pool, *x, values);
    return MIXKDE_OK;
}

static void fill_points(const job_state *job, const coded_rows *given, row_layout layout, double *x,
                        covariate_set *set) {
    const int64_t n = set->points.n, d = set->scaling.d;
#pragma omp parallel for num_threads(job->run.threads) if (n * d > THREADED_VALUES)
    for (int64_t point = 0; point < n; point++)
        scale_row(&set->scaling, &given->x, row_of(set, (int32_t)point), layout, x + point * d);
    set->points = PLAIN_POINTS(x, (int32_t)n, (int32_t)d, magnitude_of(job, x, n * d));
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
    measure_columns(&set->points, set->weights, job->run.threads, scaling->moments = moments);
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
        job_notify(job, NOTE("constant-covariates", FIGURES(constants)),
                   "%d constant covariate%s left out, with no spread to standardize: %s.", constants,
                   constants > 1 ? "s are" : " is", constant);
    scaling->d = GREATER(varying, 1);
    return MIXKDE_OK;
}

static void view_points(const job_state *job, const coded_rows *given, const row_length *lengths, covariate_set *set) {
    point_set *points = &set->points;
    if (!set->rows && !lengths)
        return;
    *points = (point_set){.n = points->n, .d = points->d, .view = {given->x, set->rows, lengths, NULL}};
    for (int32_t point = 0; lengths && point < points->n; point++)
        points->magnitude = fmax(points->magnitude, lengths[row_of(set, point)].inverse);
    if (!lengths && !job->options.standardize) /* which measures them again */
        points->magnitude = point_magnitude(job, points);
}

/* A view cannot leave a constant column out, so then it takes a copy. */
static mixkde_status standardize_view(job_state *job, memory_pool *pool, const coded_rows *given, covariate_set *set) {
    point_set *points = &set->points;
    double *x;
    TRY(standardize(job, pool, given, set));
    if (set->scaling.d == points->d) {
        *points =
            (point_set){.n = points->n, .d = points->d, .view = {given->x, set->rows, NULL, set->scaling.moments}};
        points->magnitude = point_magnitude(job, points);
        return MIXKDE_OK;
    }
    TRY(make_room_for_copy(job, pool, (int64_t)points->n * set->scaling.d, &x));
    fill_points(job, given, (row_layout){0}, x, set);
    return MIXKDE_OK;
}

/* One copy serves every step. */
static mixkde_status transform(job_state *job, memory_pool *pool, const coded_rows *given, covariate_set *set) {
    const int64_t coordinates = count_coordinates(&set->scaling);
    const bool reshaped = !set->points.x || set->rows || set->scaling.cosine || set->scaling.categories;
    row_layout layout = {0};
    double *x;
    if (!reshaped && !job->options.standardize)
        return MIXKDE_OK;
    if (coordinates > MIXKDE_MAX_COLUMNS)
        return REFUSE(job, "the categories make %lld columns, past the limit of %d", (long long)coordinates,
                      MIXKDE_MAX_COLUMNS);
    TRY(match_categories(job, pool, *given, &set->scaling, &layout));
    TRY(make_room_for_copy(job, pool, set->points.n * coordinates, &x));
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
    if (!given->x.values || given->rows < 1 || given->columns < 1)
        return REFUSE(job, "the covariates are empty: %lld rows and %d columns", (long long)given->rows,
                      given->columns);
    if (given->rows > MIXKDE_MAX_ROWS || given->columns > MIXKDE_MAX_COLUMNS)
        return REFUSE(job, "%lld rows by %d columns is past the limit of %d by %d", (long long)given->rows,
                      given->columns, MIXKDE_MAX_ROWS, MIXKDE_MAX_COLUMNS);
    point_set *points = &set->points;
    row_length *lengths = NULL;
    TRY(check_matrix(job, &given->x, given->columns));
    *set = (covariate_set){.points = points_in(&given->x, given->rows, given->columns),
                           .unit = 1,
                           .scaling = {.columns = given->columns,
                                       .d = given->columns,
                                       .cosine = job->options.metric == MIXKDE_METRIC_COSINE}};
    const bool wide = given->columns > PLAIN_COLUMNS && !(job->options.standardize && set->scaling.cosine);
    if (wide && set->scaling.cosine)
        TRY(measure_rows(job, pool, given, &lengths));
    else
        points->magnitude = point_magnitude(job, points);
    if (isnan(points->magnitude) || set->scaling.cosine)
        TRY(list_complete_rows(job, pool, request, lengths, set));
    if (request->weights)
        TRY(weigh_points(job, pool, request->weights, set));
    TRY(learn_categories(job, pool, given, &set->scaling));
    if (!wide || set->scaling.categories) {
        TRY(transform(job, pool, given, set));
    } else {
        view_points(job, given, lengths, set);
        if (job->options.standardize)
            TRY(standardize_view(job, pool, given, set));
    }
    if (points->magnitude == 0 || (points->magnitude > 0x1p-200 && points->magnitude < LARGEST_COORDINATE))
        return MIXKDE_OK;
    /* Large values go no lower than they must, which keeps the smallest differences. */
    const int exponent = (points->magnitude > 1 ? 399 : 0) - ilogb(points->magnitude);
    point_set copy;
    TRY(gather_points(pool, points, NULL, points->n, &copy));
    for (int64_t i = 0; i < (int64_t)copy.n * copy.d; i++)
        ((double *)copy.x)[i] = ldexp(copy.x[i], exponent);
    *points = copy;
    points->magnitude = ldexp(points->magnitude, exponent);
    set->scaling.exponent = exponent;
    set->unit = ldexp(1, -exponent);
    return MIXKDE_OK;
}
