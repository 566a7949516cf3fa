/* The rows that a scatter plot shows. */
#ifndef HOST_GEOMETRY_DRAWN_ROWS_H
#define HOST_GEOMETRY_DRAWN_ROWS_H

#include "host/base/job.h"

typedef struct drawn_rows {
    int32_t count, *rows;
    double *x; /* count by columns */
} drawn_rows;

/* Thins to about `most` at random, but keeps each large group's first rows, so that a tiny one stays in sight. Rows
 * with a negative label are skipped. */
mixkde_status choose_dots(memory_pool *pool, const mixkde_matrix *x, int64_t rows, int32_t columns,
                          const int32_t *labels, int32_t most, drawn_rows *drawn);

#endif
