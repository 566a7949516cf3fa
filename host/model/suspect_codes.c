/* Finds numbers that are codes: -999 for a missing value, or 20240131 for a date. */
#include "host/model/suspects.h"

enum { LISTED_COLUMNS = 4, DATES_SAMPLED = 256 };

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

static bool is_small_negative(double value) {
    return value >= -9 && value <= -1 && value == floor(value);
}

/* Surveys use -1 to -9, or runs of sevens, eights or nines, whose last digit may give a reason, as in 997. Instruments,
 * well logs and netCDF have fill values. Those with decimals may have been stored in single precision. */
static bool is_usual_code(double value) {
    static const float fills[] = {999.25F, 32767, 32768, 65535, 9.96921e36F, 2147483648.F, 3.4028235e38F};
    const double size = fabs(value);
    if (size < 9.9 || size > 3.40282356e38)
        return is_small_negative(value);
    const double power = pow(10, round(log10(size))), short_of_power = power - size;
    for (int i = 0; i < COUNT_OF(fills); i++)
        if ((float)size == fills[i])
            return true;
    if (size >= 1e20 || size != floor(size))
        return (size >= 1e20 && (float)size == (float)power) ||
               (size < 1e6 &&
                ((float)size == (float)(power - 0.1) || (float)size == (float)(power - 0.01) ||
                 (float)size == (float)(power - 0.001)) &&
                size > 9.95);
    return power >= 100 && power <= 1e12 &&
           ((short_of_power >= 1 && short_of_power <= 5) || size == (power - 1) / 9 * 7 || size == (power - 1) / 9 * 8);
}

typedef struct column_block {
    mixkde_matrix values; /* rows by count */
    int64_t rows;
    int32_t count;
    const char *const *names;
} column_block;

typedef struct value_range {
    double low, high;
} value_range;

static inline void widen(value_range *range, double value) {
    range->low = value < range->low ? value : range->low;
    range->high = value > range->high ? value : range->high;
}

/* Few columns are taken several rows at a time, so that the inner loop fills the vector lanes. */
static mixkde_status find_ranges(job_state *job, const column_block *block, value_range *ranges) {
    enum { LEAST_LANES = 64, PADDING = 8 }; /* no two threads share a cache line */
    SCOPED_POOL(pool);
    const int64_t values = block->rows * block->count,
                  stripe_rows = block->values.stride == block->count ? GREATER(LEAST_LANES / block->count, 1) : 1,
                  lanes = block->count * stripe_rows;
    const int64_t parts = values > THREADED_VALUES ? job->run.threads : 1, stripes = (values + lanes - 1) / lanes;
    double *lows, *highs, *room;
    ALLOC(&pool, room, parts * (lanes + PADDING));
    ALLOC(&pool, lows, parts * (lanes + PADDING));
    ALLOC(&pool, highs, parts * (lanes + PADDING));
#pragma omp parallel for num_threads(parts)
    for (int64_t part = 0; part < parts; part++) {
        double *low = lows + part * (lanes + PADDING), *high = highs + part * (lanes + PADDING);
        for (int64_t k = 0; k < lanes; k++)
            high[k] = -(low[k] = INFINITY);
        for (int64_t stripe = stripes * part / parts; stripe < stripes * (part + 1) / parts; stripe++) {
            const int64_t count = LESSER(lanes, values - stripe * lanes);
            const double *x =
                matrix_part(&block->values, stripe * stripe_rows, 0, count, room + part * (lanes + PADDING));
#pragma omp simd
            for (int64_t k = 0; k < count; k++) {
                low[k] = x[k] < low[k] ? x[k] : low[k];
                high[k] = x[k] > high[k] ? x[k] : high[k];
            }
        }
    }
    for (int32_t k = 0; k < block->count; k++)
        ranges[k] = (value_range){INFINITY, -INFINITY};
    for (int64_t part = 0; part < parts; part++)
        for (int64_t k = 0; k < lanes; k++) {
            value_range *range = &ranges[k % block->count];
            range->low = fmin(range->low, lows[part * (lanes + PADDING) + k]);
            range->high = fmax(range->high, highs[part * (lanes + PADDING) + k]);
        }
    return MIXKDE_OK;
}

/* A column's least and largest values, beside those that are no codes. */
typedef struct code_suspect {
    int32_t column;
    double ends[2];
    int64_t counts[2];
    value_range rest;
    unsigned small_negatives; /* a bit for each that occurs */
} code_suspect;

static bool ends_in_nine(double value) {
    const number_text text = in_full(value);
    return value > 9.5 && span_ends_with(span_of(text.text), "9");
}

/* A code is the only negative value, or stands further from the others than they spread, or nearly so and repeats. It
 * is no code among prices that all end in 9, or where the others run up to it. */
static bool stands_apart(const code_suspect *suspect, int end) {
    enum { REPEATED = 3, FEW_REASONS = 3 };
    const double code = suspect->ends[end];
    const value_range rest = suspect->rest;
    const double gap = fmax(rest.low - code, code - rest.high), spread = rest.high - rest.low;
    if (!is_usual_code(code))
        return false;
    if (rest.low > rest.high)
        return suspect->ends[0] == suspect->ends[1] && (code <= -99 || code >= 999);
    if (is_small_negative(code))
        return __builtin_popcount(suspect->small_negatives) <= FEW_REASONS && spread > 0 &&
               (rest.low > 0 || (rest.low == 0 && code <= -7));
    if (code < 0 && rest.low >= 0)
        return true;
    if (gap < 0.1 * fabs(code) || (ends_in_nine(rest.low) && ends_in_nine(rest.high)))
        return false;
    return gap > spread * (code > 0 && code < 99 ? 3 : suspect->counts[end] >= REPEATED ? 0.25 : 1);
}

static void add_value(code_suspect *suspect, double value) {
    suspect->counts[0] += value == suspect->ends[0];
    suspect->counts[1] += value == suspect->ends[1];
    if (is_small_negative(value))
        suspect->small_negatives |= 1U << (int)-value;
    else if ((value < suspect->rest.low || value > suspect->rest.high) && !is_usual_code(value))
        widen(&suspect->rest, value);
}

static bool holds_dates(const column_block *block, int32_t column, value_range range) {
    if (!(range.low >= 19000101 && range.high <= 21001231 && range.high > range.low))
        return false;
    for (int64_t i = 0, count = LESSER(block->rows, DATES_SAMPLED); i < count; i++) {
        const double value = matrix_value(&block->values, i * block->rows / count, column);
        const double day = fmod(value, 100), month = fmod(floor(value / 100), 100);
        if (!isnan(value) && (day != floor(day) || day < 1 || day > 31 || month < 1 || month > 12))
            return false;
    }
    return true;
}

typedef struct code_findings {
    column_list codes, dates;
    char first_codes[96]; /* those of the first column, as for --missing */
} code_findings;

static void report_suspect(const column_block *block, const code_suspect *suspect, code_findings *found) {
    char codes[sizeof found->first_codes] = "", detail[sizeof codes + 4];
    for (int end = 0; end < 1 + (suspect->ends[0] != suspect->ends[1]); end++)
        if (stands_apart(suspect, end))
            append_message(codes, sizeof codes, ",", "%s", in_full(suspect->ends[end]).text);
    if (!codes[0])
        return;
    if (!found->codes.count)
        write_message(found->first_codes, sizeof found->first_codes, "%s", codes);
    write_message(detail, sizeof detail, " (%s)", codes);
    list_column(&found->codes, block->names, suspect->column, detail);
}

static mixkde_status find_codes(job_state *job, const column_block *block, code_findings *found) {
    SCOPED_POOL(pool);
    value_range *ranges;
    code_suspect *suspects;
    int32_t count = 0;
    ALLOC(&pool, ranges, block->count);
    ALLOC(&pool, suspects, block->count);
    TRY(find_ranges(job, block, ranges));
    for (int32_t k = 0; k < block->count; k++) {
        if (is_usual_code(ranges[k].low) || is_usual_code(ranges[k].high))
            suspects[count++] =
                (code_suspect){.column = k, .ends = {ranges[k].low, ranges[k].high}, .rest = {INFINITY, -INFINITY}};
        if (holds_dates(block, k, ranges[k]))
            list_column(&found->dates, block->names, k, "");
    }
    for (int64_t row = 0; row < block->rows && count; row++)
        for (int32_t i = 0; i < count; i++)
            add_value(&suspects[i], matrix_value(&block->values, row, suspects[i].column));
    for (int32_t i = 0; i < count; i++)
        report_suspect(block, &suspects[i], found);
    return MIXKDE_OK;
}

mixkde_status warn_of_codes(job_state *job, const mixkde_data *data) {
    code_findings found = {0};
    if (data->y_columns)
        TRY(find_codes(
            job,
            &(column_block){matrix_of_doubles(data->y, data->y_columns), data->rows, data->y_columns, data->y_names},
            &found));
    if (data->x_columns)
        TRY(find_codes(job, &(column_block){data->x_matrix, data->rows, data->x_columns, data->x_names}, &found));
    if (found.codes.count)
        job_notify(
            job, WARNING("possible-code", .option = "missing"),
            "A value far from the rest looks like a code for a missing one, and was used as a number: in %s. If it "
            "is a code, {give --missing|put NaN in place of|put NA in place of} %s.",
            found.codes.text, found.first_codes);
    if (found.dates.count)
        job_notify(
            job, WARNING("dates-as-numbers", FIGURES(found.dates.count)),
            "Numbers that look like dates, as 20240131 does, were used as they stand: in %s. Turn dates into days "
            "first, since they jump at the end of each month.",
            found.dates.text);
    return MIXKDE_OK;
}
