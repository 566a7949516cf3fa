/* Little-endian fields of a stored object. One function both saves and loads an object, so the two cannot drift apart:
 * saving only reads through the pointers, and loading fills them. A field that is cut short or out of range gives
 * MIXKDE_ERR_INPUT, without a message. */
#ifndef HOST_IO_BINARY_H
#define HOST_IO_BINARY_H

#include "host/io/output/sink.h"

typedef struct binary_stream {
    text_sink *sink;   /* NULL when loading */
    uint32_t format;   /* of what is being loaded, where that is a stored object; otherwise 0 */
    uint32_t crc;      /* of what has been saved */
    text_span rest;    /* to be loaded */
    memory_pool *pool; /* for what is loaded */
} binary_stream;

static inline bool is_loading(const binary_stream *stream) {
    return !stream->sink;
}

static inline mixkde_status expect(bool sound) {
    return sound ? MIXKDE_OK : MIXKDE_ERR_INPUT;
}

mixkde_status store_bytes(binary_stream *stream, void *bytes, size_t count);
mixkde_status store_flag(binary_stream *stream, bool *value);
mixkde_status store_int32(binary_stream *stream, int32_t *value, int32_t least, int32_t most);
mixkde_status store_int64(binary_stream *stream, int64_t *value, int64_t least, int64_t most);
/* Any value, even NaN. */
mixkde_status store_double(binary_stream *stream, double *value);
/* It may be NULL. */
mixkde_status store_text(binary_stream *stream, const char **text);

/* Loading allocates the arrays. No double is NaN or larger than `magnitude`. */
mixkde_status store_doubles(binary_stream *stream, double **values, int64_t count, double magnitude);
/* Any doubles, even NaN. */
mixkde_status store_values(binary_stream *stream, const double **values, int64_t count);
mixkde_status store_int32s(binary_stream *stream, int32_t **values, int64_t count, int32_t least, int32_t most);
mixkde_status store_texts(binary_stream *stream, const char ***texts, int64_t count);

/* A stored object starts with 8 bytes that name its kind and 4 for its format, and ends with the CRC-32 of the rest. */
mixkde_status start_sealed(binary_stream *stream, const char *magic, uint32_t format);
void end_sealed(const binary_stream *stream);
/* False if the checksum does not match. `fields` gets what lies between the format and the checksum. */
bool open_sealed(text_span bytes, uint32_t *format, text_span *fields);

/* When loading, makes zeroed room for `count` items, each of which takes at least a byte of the stream. */
#define ROOM_TO_LOAD(stream, pointer, count)                                                                           \
    do {                                                                                                               \
        if (is_loading(stream)) {                                                                                      \
            TRY(expect((uint64_t)(count) <= (stream)->rest.length));                                                   \
            ALLOC_ZEROED((stream)->pool, pointer, count);                                                              \
        }                                                                                                              \
    } while (0)

#endif
