/** @file Reading tables: delimited text, .npy, .xlsx, and the files of Stata, SPSS and SAS, each plain or packed.
 *  A table is used by one thread at a time, and owns all it returns. */
#ifndef MIXKDE_TABLE_H
#define MIXKDE_TABLE_H

#include <mixkde/fit.h>

#define MIXKDE_MAX_FIELD_BYTES (16 << 20)
#define MIXKDE_MAX_UNPACKED_BYTES (64LL << 30)

typedef struct mixkde_table mixkde_table;

/** Overrides for the reader's guesses, in the command line's words. Zero it and set `size`; NULL means guess. */
typedef struct mixkde_format {
    size_t size;
    const char *separator; /**< one character, or comma, semicolon, tab, pipe, space or tabs */
    const char *decimal;   /**< point or comma */
    const char *encoding;  /**< a name that iconv knows */
    const char *header;    /**< yes, no, or its number of lines */
    const char *skip;      /**< the number of lines above the table */
    /** Further marks of a missing value, a list on each line: "-9,?" is for every column, and "COLS=77,99" for those.
     *  A number matches by its value. The line "none" is passed over; it is for mixkde_data's `missing`. */
    const char *missing;
    int32_t fill;         /**< nonzero: a short row lacks only empty cells at its end */
    const char *footer;   /**< the number of lines below the table */
    const char *comments; /**< yes or no: whether every line that starts with # is a comment, or none is */
    const char *sheet;    /**< of a workbook: a name, or a position from 1. NULL is the first that is not hidden */
    const char *member;   /**< of an archive that holds several tables: a name */
} mixkde_format;

/** Opens `path`; "-" is standard input. `format` may be NULL. Time and memory are linear in the unpacked size.
 *  @param[out] table  freed with mixkde_table_free; NULL on failure. */
MIXKDE_API mixkde_status mixkde_table_open(const char *path, const mixkde_format *format, const mixkde_options *options,
                                           mixkde_table **table, mixkde_error *error);

MIXKDE_API int64_t mixkde_table_rows(const mixkde_table *table);

/** What the reader detected, in words, with a count of every line that it left out. The decimal mark and the units
 *  are known once numbers have been read. */
MIXKDE_API const char *mixkde_table_detected(mixkde_table *table);

/** Where another reading of the table, or of the columns read so far, is plausible. Each names the option that
 *  settles it. Show them, or pass them on in mixkde_data. They last until the table is next read. */
MIXKDE_API const mixkde_notice *mixkde_table_notices(const mixkde_table *table, int32_t *count);
/** The texts of those that are warnings. */
MIXKDE_API const char *const *mixkde_table_warnings(mixkde_table *table, int32_t *count);

/** Frozen: it never gains a field. */
typedef struct mixkde_columns {
    int32_t count;
    const char *const *names; /**< UTF-8; a column without a name has its position */
    const double *values;     /**< rows by count, row-major; NaN where a value is missing */
} mixkde_columns;

/** Reads the columns in `list`: a comma list of names, positions from 1, and ranges A:B of either. Several such
 *  lists, each on a line of its own, add up.
 *  @return MIXKDE_ERR_INPUT, with the line and column, for a cell of text that is not a finite number. */
MIXKDE_API mixkde_status mixkde_table_numbers(mixkde_table *table, const char *list, mixkde_columns *columns,
                                              mixkde_error *error);

/** Reads the columns in `list` as covariates, and sets `rows` and what concerns `x` in `data`. Columns of text are
 *  categories, and so are those in the list `categorical`, which may be NULL. Many adjacent columns of a .npy are left
 * in the file: then `x` is NULL, and `x_matrix` has them. */
MIXKDE_API mixkde_status mixkde_table_covariates(mixkde_table *table, const char *list, const char *categorical,
                                                 mixkde_data *data, mixkde_error *error);

/** Reads mixkde_data's `events`. Each line of `list` is either columns of 0 and 1, or "COLS=V,V": there those values,
 *  numbers or words, are events, and every other is censored. */
MIXKDE_API mixkde_status mixkde_table_events(mixkde_table *table, const char *list, mixkde_columns *events,
                                             mixkde_error *error);

/** Reads one column as codes 0, 1, ... in order of first appearance, with -1 where the value is missing.
 *  @param[out] names  the text of each code. */
MIXKDE_API mixkde_status mixkde_table_labels(mixkde_table *table, const char *column, const int32_t **codes,
                                             const char *const **names, mixkde_error *error);

/** Writes the variables of the paper's section 5 to `path` as CSV, after the columns that are not readings.
 *  The window counts from 1 among `readings`, ends included, and leaves at least one reading on each side.
 *  @param[out] zero_cells, missing_cells  how many cells were left empty for a division by zero, and for a missing
 * reading. */
MIXKDE_API mixkde_status mixkde_curves(mixkde_table *table, const char *readings, int32_t window_first,
                                       int32_t window_last, const char *path, int64_t *zero_cells,
                                       int64_t *missing_cells, mixkde_error *error);

MIXKDE_API void mixkde_table_free(mixkde_table *table);

#endif
