/* NumPy's .npy format. */
#ifndef HOST_IO_NPY_H
#define HOST_IO_NPY_H

#include "host/io/output/sink.h"
#include "host/io/source.h"

typedef struct npy_array {
    const char *data;
    int64_t rows, columns;
    char kind; /* 'f', 'i', 'u' or 'b' */
    int item_bytes;
    bool swapped, column_major;
} npy_array;

static inline bool is_npy(text_span bytes) {
    return starts_with(bytes, "\x93NUMPY", 6);
}

mixkde_status npy_open(job_state *job, const byte_source *source, npy_array *array);
double npy_value(const npy_array *array, int64_t row, int64_t column);
/* The array itself if a matrix can describe it; otherwise one without values. */
mixkde_matrix npy_in_place(const npy_array *array);

/* Starts a row-major array of doubles. */
void npy_put_header(text_sink *sink, int64_t rows, int64_t columns);
/* Whether the bytes are a whole array with the header that npy_put_header gives, as NumPy does too. */
bool npy_has_our_form(text_span bytes, npy_array *array);

#endif
