/** @file Numbers read where they lie, so that embeddings and images need no copy in double precision. */
#ifndef MIXKDE_MATRIX_H
#define MIXKDE_MATRIX_H

#include <stdint.h>

typedef enum mixkde_type { MIXKDE_FLOAT64, MIXKDE_FLOAT32, MIXKDE_FLOAT16, MIXKDE_UINT8, MIXKDE_INT8 } mixkde_type;

/** Row-major, aligned for its type, and in this machine's byte order. Every result is that of the same values as
 *  doubles. Frozen: it never gains a field. */
typedef struct mixkde_matrix {
    const void *values;
    int64_t stride; /**< values from the start of one row to that of the next */
    mixkde_type type;
} mixkde_matrix;

#endif
