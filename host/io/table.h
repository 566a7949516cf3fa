/* A table of any format, and lists of its columns. */
#ifndef HOST_IO_TABLE_H
#define HOST_IO_TABLE_H

#include "host/io/formats/formats.h"
#include "host/io/npy.h"

#include <mixkde/table.h>

typedef struct column_names {
    int32_t count;
    int line_count;                        /* 0 without a header */
    const char **lines[MOST_HEADER_LINES]; /* the titles, then the other lines of the header; a name may be empty */
    const char *advice;                    /* ends a message about a column that is not there; may be NULL */
} column_names;

struct mixkde_table {
    memory_pool pool;
    mixkde_options options;
    byte_source source;
    table_input input;
    missing_marks common_marks; /* those for every column */
    bool is_array;
    npy_array array;
    text_table text; /* its wishes hold for an array too */
    int64_t rows;
    column_names columns;
    char categories[200]; /* the covariates that were read as such */
    char detected[1400];
    notice_list notices;
};

/* Reads table->source.bytes. */
mixkde_status table_parse(job_state *job, mixkde_table *table, const mixkde_format *given);

typedef struct column_choice {
    int32_t count;
    int32_t *column; /* from 0 */
} column_choice;

mixkde_status choose_columns(job_state *job, memory_pool *pool, const column_names *columns, const char *list,
                             column_choice *choice);

/* Its name, or else its position; NULL if memory runs out. */
const char *column_title(mixkde_table *table, int32_t column);

/* NaN where --missing marks it. */
double array_value(const mixkde_table *table, int64_t row, int64_t column);

mixkde_status column_titles(mixkde_table *table, const column_choice *choice, const char *const **titles);

/* The columns where the file has them, if they are adjacent and of a type that can be read there; else no values. */
mixkde_matrix columns_in_place(const mixkde_table *table, const column_choice *choice);

mixkde_status table_numbers(job_state *job, mixkde_table *table, const column_choice *choice, mixkde_columns *columns);

/* Fills a code for each row, from 0 and -1 where it is missing, and gives the `count` names. */
mixkde_status column_labels(job_state *job, mixkde_table *table, int32_t column, int32_t *found, const char ***names,
                            int32_t *count);

mixkde_status table_labels(job_state *job, mixkde_table *table, const char *list, const int32_t **codes,
                           const char *const **names);

/* What was detected, in words. */
const char *describe_table(mixkde_table *table);

#endif
