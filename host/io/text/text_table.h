/* A table in delimited text. Workbooks and the files of statistics packages are turned into one too. */
#ifndef HOST_IO_TEXT_TEXT_TABLE_H
#define HOST_IO_TEXT_TEXT_TABLE_H

#include "host/io/source.h"
#include "host/io/text/cells.h"
#include "host/io/text/fields.h"

enum { MOST_HEADER_LINES = 4 };

typedef enum wish { WISH_NO = -1, WISH_NONE, WISH_YES } wish;

/* What the caller settled; zeros leave it to the reader. */
typedef struct text_wishes {
    char separator, decimal;
    wish header, comments;
    int header_lines;
    bool skip_given, footer_given, fill;
    int64_t skip, footer;
    missing_marks missing; /* those of any column, which is enough to find the layout */
} text_wishes;

/* What the text was made from. In the last two, a cell without quotes is a number as C writes it. */
typedef enum text_origin { FROM_TEXT, FROM_SHEET, FROM_DATA_SET } text_origin;

/* Every line that is neither header nor row is in one of these counts. */
typedef struct lines_left_out {
    int64_t above, comments, empty, repeated_headers, below;
    int64_t totals; /* of those below */
} lines_left_out;

typedef struct text_table {
    const byte_source *source;
    text_origin origin;
    text_wishes wishes;
    char separator;
    const char *body, *end; /* of the rows */
    int header_count;
    const char *headers[MOST_HEADER_LINES]; /* in the file's order; past the '#' of a comment */
    int title_line;                         /* the one of them that names the columns in the results */
    bool header_of_numbers;                 /* by a guess */
    bool header_has_names;                  /* so no row can equal it */
    bool row_names;                         /* each row starts with a field that the header lacks */
    int32_t columns;
    int64_t rows;
    const char **row_start;
    const missing_marks *column_marks; /* NULL if all columns have the same */
    lines_left_out left_out;
    struct column_evidence *evidence; /* per column, then over all */
    bool all_evidence, used_point, used_comma;
    char units[200]; /* of the columns that were read, in words */
} text_table;

/* Finds the separator, the header and the rows. Where two readings are plausible it warns, and names the option. */
mixkde_status lay_out_text(job_state *job, memory_pool *pool, text_table *table);

/* Adds what was found, and what was left out, to a message. */
void describe_text(const text_table *table, char *message, size_t size);

/* `names` are those of the chosen columns, for messages. */
mixkde_status text_numbers(job_state *job, memory_pool *pool, text_table *table, const int32_t *chosen, int32_t count,
                           const char *const *names, double *values);

static inline const missing_marks *marks_in(const text_table *table, int64_t column) {
    return table->column_marks ? &table->column_marks[column] : &table->wishes.missing;
}

static inline field_cursor row_cursor(const text_table *table, int64_t row) {
    field_cursor cursor = record_at(table->row_start[row], table->end, table->separator);
    text_field name;
    if (table->row_names)
        next_field(&cursor, &name);
    return cursor;
}

/* "line 7", or "row 7" where the user's file has no lines. */
typedef struct place_text {
    char text[32];
} place_text;
place_text place_of(const text_table *table, const char *place);

/* The --footer that leaves out the line at `start` and all below it. */
int64_t footer_from(const text_table *table, const char *start);

extern const char SEPARATORS[7];
extern const char *const SEPARATOR_NAMES[6];

#endif
