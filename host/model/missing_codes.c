#include "host/model/missing_codes.h"

#include "host/io/missing.h"
#include "host/model/result.h"

#include <string.h>

enum { MOST_CODES = 8, REPEATED = 3, FEW_REASONS = 3, DATES_SAMPLED = 256 };

/* No benchmark: a code is unmistakable this many times further from the other values than they spread. */
static const double FAR_AWAY = 5;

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

/* Such as -200, -1000 and -666: some sources make up a code of their own. */
static bool is_round_negative(double value) {
    return value <= -100 && value >= -1e9 && (fmod(value, 100) == 0 || fmod(value, value > -1000 ? 111 : 1111) == 0);
}

typedef struct column_block {
    mixkde_matrix values; /* rows by count */
    int64_t rows;
    int32_t count;
    const char *const *names;
    const char *const *const *categories; /* may be NULL */
    const value_range *fitted;            /* NULL in a fit */
    const double *counts;                 /* may be NULL */
    memory_pool *pool;                    /* for `copy` */
    double *copy;                         /* what `values` shows, once one has been blanked */
} column_block;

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

static short_text title_of(const column_block *block, int32_t column) {
    short_text title;
    if (block->names)
        return shortened(block->names[column], 40);
    write_message(title.text, sizeof title.text, "%d", column + 1);
    return title;
}

static mixkde_status blank_value(job_state *job, column_block *block, int32_t column, double value) {
    for (int64_t row = 0; row < block->rows; row++) {
        if (matrix_value(&block->values, row, column) != value)
            continue;
        if (!block->copy)
            TRY(copy_as_doubles(job, block->pool, block->rows, block->count, &block->values, &block->copy));
        block->copy[row * block->count + column] = NAN;
    }
    return MIXKDE_OK;
}

static mixkde_status blank_marks(job_state *job, column_block *block, int32_t column, const missing_marks *marks) {
    const char *const *categories = block->categories ? block->categories[column] : NULL;
    for (int32_t code = 0; categories && categories[code]; code++)
        if (marks_name(marks, categories[code]))
            TRY(blank_value(job, block, column, code));
    for (int32_t i = 0; !categories && i < marks->value_count; i++) {
        const double mark = marks->values[i], single = (float)mark; /* as -999.9 may have been stored */
        TRY(blank_value(job, block, column, mark));
        if (single != mark && mark != floor(mark))
            TRY(blank_value(job, block, column, single));
    }
    return MIXKDE_OK;
}

/* One line of the data's `missing`. New rows lack the responses that it may name. */
static mixkde_status blank_listed(job_state *job, text_span line, column_block *blocks, int count) {
    SCOPED_POOL(pool);
    column_values given;
    missing_marks marks;
    TRY(read_column_values(&pool, line, &given));
    TRY(read_marks(&pool, given.values, &marks));
    bool found = !given.columns;
    for (column_block *block = blocks; block < blocks + count; block++) {
        found |= block->fitted != NULL;
        for (int32_t k = 0; k < block->count; k++)
            if (!given.columns ||
                span_equals(span_trimmed(span_of(block->names ? block->names[k] : title_of(block, k).text)),
                            given.columns)) {
                TRY(blank_marks(job, block, k, &marks));
                found = true;
            }
    }
    return found ? MIXKDE_OK : REFUSE(job, "{missing} names '%.80s', which is no covariate or response", given.columns);
}

/* A column that ends at a usual code. */
typedef struct code_suspect {
    int32_t column, count;
    double codes[MOST_CODES]; /* the usual codes in it that lie outside the rest, ascending */
    double copies[MOST_CODES];
    bool has_more;
    value_range rest; /* of the values that are no usual codes */
    double others;
    double least; /* of the column */
} code_suspect;

static void add_code(code_suspect *suspect, double value, double copies) {
    int place = 0;
    while (place < suspect->count && suspect->codes[place] < value)
        place++;
    if (place == suspect->count || suspect->codes[place] != value) {
        suspect->has_more |= suspect->count == MOST_CODES;
        if (suspect->has_more)
            return;
        for (int i = suspect->count++; i > place; i--) {
            suspect->codes[i] = suspect->codes[i - 1];
            suspect->copies[i] = suspect->copies[i - 1];
        }
        suspect->codes[place] = value;
        suspect->copies[place] = 0;
    }
    suspect->copies[place] += copies;
}

static void gather_codes(const column_block *block, code_suspect *suspects, int32_t count) {
    for (int pass = 0; pass < 2 && count; pass++)
        for (int64_t row = 0; row < block->rows; row++) {
            const double copies = block->counts ? block->counts[row] : 1;
            for (code_suspect *suspect = suspects; copies > 0 && suspect < suspects + count; suspect++) {
                const double value = matrix_value(&block->values, row, suspect->column);
                const bool outside = value < suspect->rest.low || value > suspect->rest.high;
                if (pass == 0 && outside && !is_usual_code(value) &&
                    !(value == suspect->least && is_round_negative(value)))
                    widen(&suspect->rest, value);
                else if (pass == 1 && outside)
                    add_code(suspect, value, copies);
                else if (pass == 1 && !isnan(value))
                    suspect->others += copies;
            }
        }
}

static bool ends_in_nine(double value) {
    const number_text text = in_full(value);
    return value > 9.5 && span_ends_with(span_of(text.text), "9");
}

/* Surveys give a few reasons for a gap. More such values side by side are a scale. */
static bool has_many_beside(const code_suspect *suspect, double code) {
    int beside = 0;
    for (int i = 0; i < suspect->count; i++)
        beside += fabs(suspect->codes[i] - code) <= 8;
    return beside > FEW_REASONS;
}

typedef enum code_verdict { NO_CODE, DOUBTFUL, UNMISTAKABLE } code_verdict;

/* A code is the only kind of negative value, or stands further from the others than they spread, or nearly so and
 * repeats. It is no code among prices that all end in 9, or where the others run up to it. It is unmistakable if it is
 * of the wrong sign or very far away, and either repeats or has three digits; one of a single digit never is. */
static code_verdict judge(const code_suspect *suspect, int i, bool is_fitted) {
    enum { ENOUGH_OTHERS = 8 };
    const double code = suspect->codes[i];
    const value_range rest = suspect->rest;
    const double gap = fmax(rest.low - code, code - rest.high), spread = rest.high - rest.low;
    const bool repeats = suspect->copies[i] >= REPEATED, wrong_sign = code < 0 && rest.low >= 0;
    if (!is_usual_code(code))
        return repeats && wrong_sign && rest.low <= rest.high ? DOUBTFUL : NO_CODE;
    if (rest.low > rest.high)
        return suspect->count == 1 && (code <= -99 || code >= 999) ? DOUBTFUL : NO_CODE;
    if (is_small_negative(code))
        return !has_many_beside(suspect, code) && spread > 0 && (rest.low > 0 || (rest.low == 0 && code <= -7))
                   ? DOUBTFUL
                   : NO_CODE;
    if (!wrong_sign && (gap < 0.1 * fabs(code) || (ends_in_nine(rest.low) && ends_in_nine(rest.high)) ||
                        gap <= spread * (code > 0 && code < 99 ? 3
                                         : repeats             ? 0.25
                                                               : 1)))
        return NO_CODE;
    const bool is_known =
                   (wrong_sign && code <= -995) || (spread > 0 && (is_fitted || suspect->others >= ENOUGH_OTHERS)),
               may_be_a_mode = code > 0 && code < 995 &&
                               (has_many_beside(suspect, code) || (!is_fitted && suspect->copies[i] > suspect->others));
    return is_known && !may_be_a_mode && !suspect->has_more && (wrong_sign || gap > FAR_AWAY * spread) &&
                   (repeats || fabs(code) >= 995 || (code == -99 && wrong_sign) || is_fitted)
               ? UNMISTAKABLE
               : DOUBTFUL;
}

/* The option that names them. Python's has braces, so no mark can spell it. */
static spelt_text naming_codes(const job_state *job, const char *column, const char *codes) {
    spelt_text option;
    write_message(option.text, sizeof option.text,
                  job->options.wording == MIXKDE_WORDING_PYTHON ? "`missing={\"%s\": [%s]}`"
                  : job->options.wording == MIXKDE_WORDING_R    ? "`missing = list(\"%s\" = c(%s))`"
                  : strchr(column, ' ')                         ? "--missing '%s=%s'"
                                                                : "--missing %s=%s",
                  column, codes);
    return option;
}

static mixkde_status settle_suspect(job_state *job, column_block *block, const code_suspect *suspect) {
    char codes[UNMISTAKABLE + 1][MOST_CODES * sizeof(number_text)] = {""};
    double rows[UNMISTAKABLE + 1] = {0}, first[UNMISTAKABLE + 1] = {0};
    const short_text title = title_of(block, suspect->column);
    const char *name = block->names ? block->names[suspect->column] : title.text;
    for (int i = 0; i < suspect->count; i++) {
        const code_verdict verdict = judge(suspect, i, block->fitted);
        first[verdict] = rows[verdict] > 0 ? first[verdict] : suspect->codes[i];
        rows[verdict] += suspect->copies[i];
        append_message(codes[verdict], sizeof codes[verdict], ",", "%s", in_full(suspect->codes[i]).text);
        if (verdict == UNMISTAKABLE)
            TRY(blank_value(job, block, suspect->column, suspect->codes[i]));
    }
    if (rows[UNMISTAKABLE] > 0)
        job_notify(job,
                   WARNING("missing-code", .subject = name, .option = "missing",
                           FIGURES(rows[UNMISTAKABLE], first[UNMISTAKABLE])),
                   "In column %s, %s was taken as a code for a missing value, in %.0f row%s. If it is a real value, "
                   "give {missing=none}.",
                   title.text, codes[UNMISTAKABLE], rows[UNMISTAKABLE], rows[UNMISTAKABLE] > 1 ? "s" : "");
    if (rows[DOUBTFUL] > 0)
        job_notify(
            job,
            WARNING("possible-code", .subject = name, .option = "missing", FIGURES(rows[DOUBTFUL], first[DOUBTFUL])),
            "In column %s, is %s a code for a missing value? It was used as a number. If it is a code, give %s; if "
            "not, give {missing=none}.",
            title.text, codes[DOUBTFUL], naming_codes(job, title.text, codes[DOUBTFUL]).text);
    return MIXKDE_OK;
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

static mixkde_status find_codes(job_state *job, column_block *block, bool keeps_codes) {
    SCOPED_POOL(pool);
    value_range *ranges;
    code_suspect *suspects;
    int32_t count = 0;
    ALLOC(&pool, ranges, block->count);
    ALLOC(&pool, suspects, block->count);
    TRY(find_ranges(job, block, ranges));
    for (int32_t k = 0; k < block->count; k++) {
        const value_range known = block->fitted ? block->fitted[k] : (value_range){INFINITY, -INFINITY},
                          own = ranges[k];
        if (block->categories && block->categories[k])
            continue;
        const bool ends_at_code = (own.low < known.low && (is_usual_code(own.low) || is_round_negative(own.low))) ||
                                  (own.high > known.high && is_usual_code(own.high));
        if (!keeps_codes && (ends_at_code || block->counts)) /* the ends may have a count of 0 */
            suspects[count++] = (code_suspect){.column = k, .rest = known, .least = own.low};
        if (!block->fitted && holds_dates(block, k, own))
            job_notify(job, WARNING("dates-as-numbers", .subject = title_of(block, k).text),
                       "In column %s, numbers that look like dates, as 20240131 does, were used as they stand. Turn "
                       "dates into "
                       "days first, since they jump at the end of each month.",
                       title_of(block, k).text);
    }
    gather_codes(block, suspects, count);
    for (int32_t i = 0; i < count; i++)
        TRY(settle_suspect(job, block, &suspects[i]));
    return MIXKDE_OK;
}

mixkde_status blank_codes(job_state *job, memory_pool *x_pool, memory_pool *y_pool, const value_range *fitted,
                          mixkde_data *data) {
    column_block blocks[] = {{matrix_of_doubles(data->y, data->y_columns), data->rows, fitted ? 0 : data->y_columns,
                              data->y_names, .counts = data->counts, .pool = y_pool},
                             {data->x_matrix, data->rows, data->x_columns, data->x_names, data->x_categories, fitted,
                              fitted ? NULL : data->counts, .pool = x_pool}};
    bool keeps_codes = false;
    for (text_span rest = span_of(data->missing), line; span_next(&rest, '\n', &line);)
        if (span_equals(line, NO_CODES))
            keeps_codes = true;
        else
            TRY(blank_listed(job, line, blocks, COUNT_OF(blocks)));
    for (int i = 0; i < COUNT_OF(blocks); i++)
        if (blocks[i].count)
            TRY(find_codes(job, &blocks[i], keeps_codes));
    data->y = blocks[0].values.values;
    data->x_matrix = blocks[1].values;
    return MIXKDE_OK;
}
