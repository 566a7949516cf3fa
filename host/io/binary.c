#include "host/io/binary.h"

#include <string.h>
#include <zlib.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "fields are copied as they lie in memory");

enum { MAGIC_BYTES = 8, HEAD_BYTES = MAGIC_BYTES + 4, CRC_BYTES = 4 };

mixkde_status store_bytes(binary_stream *stream, void *bytes, size_t count) {
    if (count == 0)
        return MIXKDE_OK;
    if (!is_loading(stream)) {
        put_bytes(stream->sink, bytes, count);
        stream->crc = (uint32_t)crc32_z(stream->crc, bytes, count);
        return MIXKDE_OK;
    }
    TRY(expect(count <= stream->rest.length));
    memcpy(bytes, stream->rest.start, count);
    stream->rest = span_after(stream->rest, count);
    return MIXKDE_OK;
}

mixkde_status store_flag(binary_stream *stream, bool *value) {
    uint8_t byte = *value;
    TRY(store_bytes(stream, &byte, 1));
    if (is_loading(stream))
        *value = byte;
    return expect(byte <= 1);
}

mixkde_status store_int32(binary_stream *stream, int32_t *value, int32_t least, int32_t most) {
    TRY(store_bytes(stream, value, sizeof *value));
    return expect(*value >= least && *value <= most);
}

mixkde_status store_int64(binary_stream *stream, int64_t *value, int64_t least, int64_t most) {
    TRY(store_bytes(stream, value, sizeof *value));
    return expect(*value >= least && *value <= most);
}

mixkde_status store_double(binary_stream *stream, double *value) {
    return store_bytes(stream, value, sizeof *value);
}

mixkde_status store_text(binary_stream *stream, const char **text) {
    int32_t length = *text ? (int32_t)strlen(*text) : -1;
    char *bytes = (char *)*text;
    TRY(store_int32(stream, &length, -1, INT32_MAX - 1));
    if (length < 0)
        return expect(!*text);
    if (is_loading(stream)) {
        TRY(expect((size_t)length <= stream->rest.length));
        ALLOC_ZEROED(stream->pool, bytes, length + 1);
        *text = bytes;
    }
    TRY(store_bytes(stream, bytes, (size_t)length));
    return expect(strlen(bytes) == (size_t)length);
}

mixkde_status store_values(binary_stream *stream, const double **values, int64_t count) {
    ROOM_TO_LOAD(stream, *values, count);
    return store_bytes(stream, (double *)*values, (size_t)count * sizeof **values);
}

mixkde_status store_doubles(binary_stream *stream, double **values, int64_t count, double magnitude) {
    bool sound = true;
    TRY(store_values(stream, (const double **)values, count));
    for (int64_t i = 0; i < count; i++)
        sound &= fabs((*values)[i]) <= magnitude;
    return expect(sound);
}

mixkde_status store_int32s(binary_stream *stream, int32_t **values, int64_t count, int32_t least, int32_t most) {
    bool sound = true;
    ROOM_TO_LOAD(stream, *values, count);
    TRY(store_bytes(stream, *values, (size_t)count * sizeof **values));
    for (int64_t i = 0; i < count; i++)
        sound &= (*values)[i] >= least && (*values)[i] <= most;
    return expect(sound);
}

mixkde_status store_texts(binary_stream *stream, const char ***texts, int64_t count) {
    ROOM_TO_LOAD(stream, *texts, count);
    for (int64_t i = 0; i < count; i++) {
        TRY(store_text(stream, &(*texts)[i]));
        TRY(expect((*texts)[i]));
    }
    return MIXKDE_OK;
}

mixkde_status start_sealed(binary_stream *stream, const char *magic, uint32_t format) {
    TRY(store_bytes(stream, (void *)magic, MAGIC_BYTES));
    return store_bytes(stream, &format, sizeof format);
}

void end_sealed(const binary_stream *stream) {
    put_bytes(stream->sink, &stream->crc, CRC_BYTES);
}

bool open_sealed(text_span bytes, uint32_t *format, text_span *fields) {
    uint32_t crc = 0;
    if (bytes.length < HEAD_BYTES + CRC_BYTES)
        return false;
    memcpy(format, bytes.start + MAGIC_BYTES, sizeof *format);
    memcpy(&crc, bytes.start + bytes.length - CRC_BYTES, CRC_BYTES);
    *fields = (text_span){bytes.start + HEAD_BYTES, bytes.length - HEAD_BYTES - CRC_BYTES};
    return crc == crc32_z(0, (const Bytef *)bytes.start, bytes.length - CRC_BYTES);
}
