#include "host/geometry/scaling.h"

#include "kernels/tuning.h"

#include <float.h>

/* Relative to a value, after a few operations. */
static const double ROUNDING = 8 * DBL_EPSILON;

typedef struct column_sums {
    double low, high, step; /* the last takes the range to under 2^62 */
    __int128 values, squares;
} column_sums;

enum { WEIGHT_BITS = 20 };

/* A whole number, which is above 0 if the weight is. */
static int64_t copies_of(const double *weights, double heaviest, int64_t row) {
    return weights ? (int64_t)ceil(weights[row] / heaviest * (1 << WEIGHT_BITS)) : 1;
}

typedef struct weighted_points {
    const point_set *points;
    const double *weights;
    double heaviest;
    int64_t total; /* of the copies */
} weighted_points;

/* The sums are of whole numbers, so the order of the rows cannot change their last bits, which would settle ties. */
static void measure_part(weighted_points sample, int32_t first, int32_t count, column_moments *columns) {
    const point_set *points = sample.points;
    const int dropped_bits = 32 + (sample.weights ? WEIGHT_BITS : 0);
    column_sums sums[PART_VALUES];
    double room[PART_VALUES];
    for (int32_t k = 0; k < count; k++)
        sums[k] = (column_sums){.low = INFINITY, .high = -INFINITY};
    for (int64_t row = 0; row < points->n; row++) {
        const double *x = point_part(points, row, first, count, room);
        for (int32_t k = 0; k < count && (!sample.weights || sample.weights[row] > 0); k++) {
            sums[k].low = LESSER(sums[k].low, x[k]);
            sums[k].high = GREATER(sums[k].high, x[k]);
        }
    }
    for (int32_t k = 0; k < count; k++) {
        const double largest = fmax(-sums[k].low, sums[k].high),
                     unit = largest > 0 ? ldexp(1, LESSER(-ilogb(largest), 1000)) : 1,
                     range = sums[k].high * unit - sums[k].low * unit;
        columns[k] = (column_moments){.unit = unit, .least = sums[k].low * unit};
        sums[k].step = range > ROUNDING * largest * unit ? ldexp(1, 61 - ilogb(range)) : 0;
    }
    for (int64_t row = 0; row < points->n; row++) {
        const double *x = point_part(points, row, first, count, room);
        for (int64_t k = 0, copies = copies_of(sample.weights, sample.heaviest, row); k < count && copies; k++)
            sums[k].values += (__int128)copies * (int64_t)((x[k] * columns[k].unit - columns[k].least) * sums[k].step);
    }
    for (int32_t k = 0; k < count; k++)
        columns[k].mean = sums[k].step ? (double)sums[k].values / sums[k].step / (double)sample.total : 0;
    for (int64_t row = 0; row < points->n; row++) {
        const double *x = point_part(points, row, first, count, room);
        for (int64_t k = 0, copies = copies_of(sample.weights, sample.heaviest, row); k < count && copies; k++) {
            const int64_t centred =
                (int64_t)((x[k] * columns[k].unit - columns[k].least - columns[k].mean) * sums[k].step);
            sums[k].squares += ((__int128)centred * centred >> dropped_bits) * copies;
        }
    }
    for (int32_t k = 0; k < count; k++)
        columns[k].sd =
            sums[k].step ? sqrt(ldexp((double)sums[k].squares, dropped_bits) / (double)GREATER(sample.total - 1, 1)) /
                               sums[k].step
                         : 0;
}

void measure_columns(const point_set *points, const double *weights, int threads, column_moments *columns) {
    const int32_t parts = ((points->d - 1) / PART_VALUES / threads + 1) * threads, width = (points->d - 1) / parts + 1;
    weighted_points sample = {.points = points, .weights = weights};
    for (int64_t row = 0; weights && row < points->n; row++)
        sample.heaviest = GREATER(sample.heaviest, weights[row]);
    for (int64_t row = 0; row < points->n; row++)
        sample.total += copies_of(weights, sample.heaviest, row);
#pragma omp parallel for num_threads(threads) if ((int64_t)points->n * points->d > THREADED_VALUES)
    for (int32_t first = 0; first < points->d; first += width)
        measure_part(sample, first, LESSER(width, points->d - first), columns + first);
}

int64_t count_coordinates(const covariate_scaling *scaling) {
    int64_t count = 0;
    for (int32_t k = 0; k < scaling->columns; k++)
        count += coordinates_of(scaling, k);
    return count;
}

static const double *read_part(const mixkde_matrix *x, int64_t row, const int32_t *column, int32_t first, int32_t count,
                               double *room) {
    if (!column)
        return matrix_part(x, row, first, count, room);
    for (int32_t k = 0; k < count; k++)
        room[k] = matrix_value(x, row, column[first + k]);
    return room;
}

row_length measure_row(const mixkde_matrix *x, int64_t row, const int32_t *column, int32_t count) {
    double largest = 0, squared = 0, room[PART_VALUES];
    for (int32_t first = 0; first < count; first += PART_VALUES) {
        const int32_t part = LESSER(PART_VALUES, count - first);
        const double *values = read_part(x, row, column, first, part, room);
#pragma omp simd reduction(max : largest)
        for (int32_t k = 0; k < part; k++)
            largest = fabs(values[k]) > largest ? fabs(values[k]) : largest;
    }
    for (int32_t first = 0; first < count; first += PART_VALUES) {
        const int32_t part = LESSER(PART_VALUES, count - first);
        const double *values = read_part(x, row, column, first, part, room);
        for (int32_t k = 0; k < part; k++)
            squared += values[k] / largest * (values[k] / largest);
    }
    return (row_length){largest, 1 / sqrt(squared)};
}

/* An unknown category lies as far from each known one. */
static double indicator(int32_t count, int32_t place, int32_t coordinate) {
    return count > 2 ? (place == coordinate) * M_SQRT1_2 : place < 0 ? 0.5 : place;
}

bool scale_row(const covariate_scaling *scaling, const mixkde_matrix *x, int64_t row, row_layout layout,
               double *point) {
    const column_moments *moments = scaling->moments;
    const row_length length =
        scaling->cosine ? measure_row(x, row, layout.column, scaling->columns) : (row_length){1, 1};
    bool finite = length.largest > 0;
    point[0] = 0; /* with nothing left, all points are one */
    for (int32_t k = 0; k < scaling->columns; k++) {
        const double given = matrix_value(x, row, layout.column ? layout.column[k] : k);
        const bool categorical = is_categorical(scaling, k);
        const int32_t place = categorical && isfinite(given) ? layout.codes[k][(int32_t)given] : -1;
        finite &= isfinite(given);
        for (int32_t coordinate = 0, count = coordinates_of(scaling, k); coordinate < count; coordinate++) {
            const column_moments *own = moments ? moments++ : NULL;
            double value = categorical       ? indicator(scaling->category_counts[k], place, coordinate)
                           : scaling->cosine ? unit_coordinate(given, length)
                                             : given;
            if (own && !(own->sd > 0))
                continue;
            if (own)
                value = standard_coordinate(value, own);
            if (scaling->exponent)
                value = ldexp(value, scaling->exponent);
            *point++ = value;
        }
    }
    return finite;
}

static mixkde_status store_categories(binary_stream *stream, covariate_scaling *scaling) {
    const char ***lists = (const char ***)scaling->categories;
    TRY(store_int32s(stream, &scaling->category_counts, scaling->columns, 0, MIXKDE_MAX_CATEGORIES));
    if (is_loading(stream)) { /* the counts bound the room; a column of numbers stores nothing more */
        ALLOC_ZEROED(stream->pool, lists, scaling->columns);
        scaling->categories = (const char *const *const *)lists;
    }
    for (int32_t k = 0; k < scaling->columns; k++) {
        const int32_t count = scaling->category_counts[k];
        if (count && is_loading(stream))
            ALLOC_ZEROED(stream->pool, lists[k], count + 1);
        for (int32_t place = 0; place < count; place++) {
            TRY(store_text(stream, &lists[k][place]));
            TRY(expect(lists[k][place]));
        }
    }
    return MIXKDE_OK;
}

mixkde_status store_scaling(binary_stream *stream, covariate_scaling *scaling) {
    bool standardized = scaling->moments, categorical = scaling->categories;
    int64_t varying = 0;
    TRY(store_int32(stream, &scaling->d, 1, MIXKDE_MAX_COLUMNS));
    TRY(store_int32(stream, &scaling->exponent, -2100, 2100));
    TRY(store_flag(stream, &scaling->cosine));
    TRY(store_flag(stream, &categorical));
    if (categorical)
        TRY(store_categories(stream, scaling));
    TRY(store_flag(stream, &standardized));
    const int64_t coordinates = count_coordinates(scaling);
    if (!standardized)
        return expect(scaling->d == coordinates);
    ROOM_TO_LOAD(stream, scaling->moments, coordinates);
    for (int64_t k = 0; k < coordinates; k++) {
        column_moments *moments = &scaling->moments[k];
        double *fields[] = {&moments->unit, &moments->least, &moments->mean, &moments->sd};
        for (int i = 0; i < COUNT_OF(fields); i++)
            TRY(store_double(stream, fields[i]));
        varying += moments->sd > 0;
    }
    return expect(scaling->d == GREATER(varying, 1));
}

mixkde_status copy_scaling(memory_pool *pool, const covariate_scaling *scaling, covariate_scaling *copy) {
    SCOPED_POOL(scratch);
    text_sink sink = memory_sink(&scratch);
    covariate_scaling original = *scaling;
    *copy = (covariate_scaling){.columns = scaling->columns};
    TRY(store_scaling(&(binary_stream){.sink = &sink}, &original));
    return sink.failure ? MIXKDE_ERR_MEMORY
                        : store_scaling(&(binary_stream){.rest = {sink.buffer, sink.used}, .pool = pool}, copy);
}
