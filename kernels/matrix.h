/* Reads a matrix of any type as doubles, which hold each of its values exactly. */
#ifndef KERNELS_MATRIX_H
#define KERNELS_MATRIX_H

#include "kernels/formulas.h"

#include <mixkde/matrix.h>
#include <string.h>

static inline mixkde_matrix matrix_of_doubles(const double *values, int64_t columns) {
    const mixkde_matrix matrix = {values, columns, MIXKDE_FLOAT64};
    return matrix;
}

static inline int64_t value_bytes(mixkde_type type) {
    return type == MIXKDE_FLOAT64 ? 8 : type == MIXKDE_FLOAT32 ? 4 : type == MIXKDE_FLOAT16 ? 2 : 1;
}

static inline const void *matrix_row(const mixkde_matrix *matrix, int64_t row) {
    return (const char *)matrix->values + row * matrix->stride * value_bytes(matrix->type);
}

/* No step makes a subnormal float, which would be slow, or 0 in a process that flushes them. */
FORMULA float half_value(uint16_t half) {
    const uint32_t size = half & 0x7fffU, bits = (size << 13) + ((size >= 0x7c00 ? 224U : 112U) << 23);
    float value;
    memcpy(&value, &bits, sizeof value);
    value = size < 0x400 ? (float)(int32_t)size * 0x1p-24F : value;
    return half >> 15 ? -value : value;
}

FORMULA __attribute__((always_inline)) void read_values(const mixkde_matrix *matrix, int64_t row, int64_t first,
                                                        int64_t count, double *__restrict to) {
#define READ_AS(type, value)                                                                                           \
    for (int64_t k = 0; k < count; k++) {                                                                              \
        const type held = ((const type *)matrix->values)[start + k];                                                   \
        to[k] = value;                                                                                                 \
    }
    const int64_t start = row * matrix->stride + first;
    switch (matrix->type) {
    case MIXKDE_FLOAT32:
        READ_AS(float, held)
        break;
    case MIXKDE_FLOAT16:
        READ_AS(uint16_t, half_value(held))
        break;
    case MIXKDE_UINT8:
        READ_AS(uint8_t, held)
        break;
    case MIXKDE_INT8:
        READ_AS(int8_t, held)
        break;
    default:
        READ_AS(double, held)
    }
#undef READ_AS
}

FORMULA double matrix_value(const mixkde_matrix *matrix, int64_t row, int64_t column) {
    double value;
    read_values(matrix, row, column, 1, &value);
    return value;
}

/* The values in place if they are doubles, and otherwise in `room`. */
static inline const double *matrix_part(const mixkde_matrix *matrix, int64_t row, int64_t first, int64_t count,
                                        double *room) {
    if (matrix->type == MIXKDE_FLOAT64)
        return (const double *)matrix_row(matrix, row) + first;
    read_values(matrix, row, first, count, room);
    return room;
}

#endif
