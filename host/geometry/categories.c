#include "host/geometry/categories.h"

#include <stdlib.h>
#include <string.h>

/* With more, a column in which most values occur once is taken for names. */
enum { FEW_CATEGORIES = 10 };

typedef struct column_title_text {
    char text[100];
} column_title_text;

static column_title_text title_of(const coded_rows *given, int32_t column) {
    column_title_text title;
    if (given->names)
        write_message(title.text, sizeof title.text, "%.80s", given->names[column]);
    else
        write_message(title.text, sizeof title.text, "%d", column + 1);
    return title;
}

static const char *const *categories_of(const coded_rows *given, int32_t column) {
    return given->categories ? given->categories[column] : NULL;
}

/* How many rows have each of the column's `count` codes. */
static mixkde_status count_codes(job_state *job, memory_pool *pool, const coded_rows *given, int32_t column,
                                 int64_t **rows, int32_t *count) {
    for (*count = 0; given->categories[column][*count];)
        ++*count;
    ALLOC_ZEROED(pool, *rows, *count);
    for (int64_t row = 0; row < given->rows; row++) {
        const double code = matrix_value(&given->x, row, column);
        if (isnan(code))
            continue;
        if (code < 0 || code >= *count || code != floor(code))
            return REFUSE(job, "row %lld, column %s has the code %g, but its %d categories count from 0",
                          (long long)row + 1, title_of(given, column).text, code, *count);
        ++(*rows)[(int32_t)code];
    }
    return MIXKDE_OK;
}

static int compare_names(const void *left, const void *right) {
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

static mixkde_status learn_column(job_state *job, memory_pool *pool, const coded_rows *given, int32_t column,
                                  const char *const **sorted, int32_t *kept) {
    SCOPED_POOL(scratch);
    const char **names;
    int64_t *rows, known = 0;
    int32_t count = 0, used = 0;
    TRY(count_codes(job, &scratch, given, column, &rows, &count));
    ALLOC_ZEROED(pool, names, (int64_t)count + 2);
    for (int32_t code = 0; code < count; code++) {
        known += rows[code];
        if (rows[code])
            names[used++] = given->categories[column][code];
    }
    if (used > MIXKDE_MAX_CATEGORIES || (used > FEW_CATEGORIES && 2 * (int64_t)used > known))
        return REFUSE(
            job,
            "column %s has %d different values in %lld rows, such as '%.40s', which is too many for categories. "
            "If it names the rows, leave it out of {x}; if it holds numbers, correct them",
            title_of(given, column).text, used, (long long)known, names[0]);
    qsort(names, (size_t)used, sizeof *names, compare_names);
    names[0] = used ? names[0] : "";
    *kept = 1;
    for (int32_t i = 1; i < used; i++)
        if (strcmp(names[i], names[*kept - 1]) != 0)
            names[(*kept)++] = names[i];
    names[*kept] = NULL;
    *sorted = names;
    return MIXKDE_OK;
}

mixkde_status learn_categories(job_state *job, memory_pool *pool, const coded_rows *given, covariate_scaling *scaling) {
    const char *const **categories = NULL;
    for (int32_t column = 0; column < given->columns; column++) {
        if (!categories_of(given, column))
            continue;
        if (scaling->cosine)
            return REFUSE(job, "{metric=cosine} needs numbers, and column %s holds categories",
                          title_of(given, column).text);
        if (!categories) {
            ALLOC_ZEROED(pool, categories, given->columns);
            ALLOC_ZEROED(pool, scaling->category_counts, given->columns);
        }
        TRY(learn_column(job, pool, given, column, &categories[column], &scaling->category_counts[column]));
    }
    scaling->categories = categories;
    return MIXKDE_OK;
}

static mixkde_status match_column(job_state *job, memory_pool *pool, const coded_rows *given, int32_t column,
                                  const char *const *known, int32_t known_count, const int32_t **matched) {
    SCOPED_POOL(scratch);
    const char *const *names = given->categories[column], *example = NULL;
    int64_t *rows, strangers = 0;
    int32_t count = 0, *codes;
    TRY(count_codes(job, &scratch, given, column, &rows, &count));
    ALLOC(pool, codes, count);
    for (int32_t code = 0; code < count; code++) {
        const char *const *found = bsearch(&names[code], known, (size_t)known_count, sizeof *known, compare_names);
        codes[code] = found ? (int32_t)(found - known) : -1;
        strangers += found ? 0 : rows[code];
        example = found || example || !rows[code] ? example : names[code];
    }
    if (example)
        job_notify(
            job, WARNING("unseen-category", .subject = title_of(given, column).text, FIGURES((double)strangers)),
            "In column %s, %lld row%s a category that the fit did not see, such as '%.40s'. It counts as equally "
            "far from all the others.",
            title_of(given, column).text, (long long)strangers, strangers == 1 ? " has" : "s have", example);
    *matched = codes;
    return MIXKDE_OK;
}

mixkde_status match_categories(job_state *job, memory_pool *pool, coded_rows rows, const covariate_scaling *scaling,
                               row_layout *layout) {
    const coded_rows *given = &rows;
    const int32_t **codes = NULL;
    if (scaling->categories)
        ALLOC_ZEROED(pool, codes, scaling->columns);
    layout->codes = codes;
    for (int32_t k = 0; k < scaling->columns; k++) {
        const int32_t column = layout->column ? layout->column[k] : k;
        if (is_categorical(scaling, k) != (categories_of(given, column) != NULL))
            return REFUSE(job,
                          is_categorical(scaling, k) ? "column %s held categories in the fit, and here holds numbers"
                                                     : "column %s held numbers in the fit, and here holds categories",
                          title_of(given, column).text);
        if (codes && scaling->categories[k])
            TRY(match_column(job, pool, given, column, scaling->categories[k], scaling->category_counts[k], &codes[k]));
    }
    return MIXKDE_OK;
}
