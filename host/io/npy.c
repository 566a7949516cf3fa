#include "host/io/npy.h"

#include <stdio.h>
#include <string.h>

static const char NATIVE_ORDER = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '<' : '>';

/* The text after a key of the header's dictionary; empty if the key is not there. */
static text_span entry_of(text_span header, const char *key) {
    const char *found = memmem(header.start, header.length, key, strlen(key)), *end = header.start + header.length;
    const char *colon = found ? memchr(found, ':', (size_t)(end - found)) : NULL;
    return colon ? span_trimmed((text_span){colon + 1, (size_t)(end - colon - 1)}) : (text_span){end, 0};
}

static mixkde_status read_type(job_state *job, const char *name, text_span descr, npy_array *array) {
    char type[8] = "";
    memcpy(type, descr.start, LESSER(descr.length, sizeof type - 1));
    const bool two_digits = type[3] == '1' && type[4] == '6';
    array->kind = type[2];
    array->item_bytes = two_digits ? 16 : type[3] - '0';
    array->swapped = type[1] == (NATIVE_ORDER == '<' ? '>' : '<');
    const int bytes = array->item_bytes;
    const bool whole = (type[2] == 'i' || type[2] == 'u') && (bytes == 1 || bytes == 2 || bytes == 4 || bytes == 8);
    const bool real =
        type[2] == 'f' && (bytes == 2 || bytes == 4 || bytes == 8 || (bytes == sizeof(long double) && !array->swapped));
    if ((whole || real || (type[2] == 'b' && bytes == 1)) && type[0] == type[4 + two_digits] && strchr("<>|=", type[1]))
        return MIXKDE_OK;
    const char *comma = memchr(descr.start, ',', descr.length);
    descr.length = comma ? (size_t)(comma - descr.start) : descr.length;
    return REFUSE(job,
                  "%s holds %s%.*s, not plain real numbers; save it with numpy.save(FILE, numpy.asarray(x, float))",
                  name, type[0] == '[' ? "records, from " : "the type ", QUOTED_SPAN(descr));
}

static mixkde_status read_shape(job_state *job, const char *name, text_span shape, npy_array *array) {
    const char *close = shape.length && shape.start[0] == '(' ? memchr(shape.start, ')', shape.length) : NULL;
    if (!close)
        return REFUSE(job, "%s is a .npy file whose header has no shape; save it again", name);
    double sizes[2] = {0, 1};
    int dimensions = 0;
    for (text_span list = {shape.start + 1, (size_t)(close - shape.start - 1)}, item;
         span_next(&list, ',', &item) && item.length; dimensions++) {
        double size = 0;
        for (size_t i = 0; i < item.length && !(item.start[i] == 'L' && i + 1 == item.length); i++)
            size = item.start[i] >= '0' && item.start[i] <= '9' ? 10 * size + (item.start[i] - '0') : NAN;
        if (isnan(size))
            return REFUSE(job, "%s is a .npy file with '%.*s' in its shape; save it again", name, QUOTED_SPAN(item));
        sizes[LESSER(dimensions, 1)] = size;
    }
    if (dimensions < 1 || dimensions > 2)
        return REFUSE(job, "%s is an array of %d dimensions; reshape it to rows by columns", name, dimensions);
    if (sizes[0] < 1 || sizes[1] < 1)
        return REFUSE(job, "%s is an empty array", name);
    if (sizes[0] > MIXKDE_MAX_ROWS || sizes[1] > MIXKDE_MAX_COLUMNS)
        return REFUSE(job, "%s claims %.15g rows by %.15g columns, past the limit of %d by %d", name, sizes[0],
                      sizes[1], MIXKDE_MAX_ROWS, MIXKDE_MAX_COLUMNS);
    array->rows = (int64_t)sizes[0];
    array->columns = (int64_t)sizes[1];
    return MIXKDE_OK;
}

mixkde_status npy_open(job_state *job, const byte_source *source, npy_array *array) {
    const unsigned char *bytes = (const unsigned char *)source->bytes.start;
    const size_t size = source->bytes.length, start = size > 6 && bytes[6] == 1 ? 10 : 12;
    size_t length = 0;
    for (size_t i = start; size >= start && i > 8; i--)
        length = length << 8 | bytes[i - 1];
    if (size < start + length)
        return REFUSE(job, "%s is a .npy file cut short in its header; copy it again", source->name);
    if (bytes[6] < 1 || bytes[6] > 3)
        return REFUSE(job, "%s has version %d of the .npy format; versions 1 to 3 are read", source->name, bytes[6]);
    const text_span header = {source->bytes.start + start, length}, data = span_after(source->bytes, start + length),
                    order = entry_of(header, "fortran_order");
    TRY(read_type(job, source->name, entry_of(header, "descr"), array));
    TRY(read_shape(job, source->name, entry_of(header, "shape"), array));
    array->column_major = starts_with(order, "True", 4);
    if (!array->column_major && !starts_with(order, "False", 5))
        return REFUSE(job, "%s is a .npy file whose header has no fortran_order; save it again", source->name);
    array->data = data.start;
    const int64_t needed = array->rows * array->columns * array->item_bytes;
    if ((int64_t)data.length < needed)
        return REFUSE(job,
                      "%s is cut short: %lld rows by %lld columns need %lld bytes, and it holds %zu; copy it again",
                      source->name, (long long)array->rows, (long long)array->columns, (long long)needed, data.length);
    return MIXKDE_OK;
}

double npy_value(const npy_array *array, int64_t row, int64_t column) {
    const int bytes = array->item_bytes, unused_bits = 64 - 8 * bytes;
    const char *item =
        array->data + (array->column_major ? column * array->rows + row : row * array->columns + column) * bytes;
    union {
        uint8_t u8;
        uint16_t u16;
        uint32_t u32;
        uint64_t u64;
        float f32;
        double f64;
        long double extended;
    } raw;
    uint64_t bits = 0;
    switch (bytes) {
    case 1:
        bits = (uint8_t)*item;
        break;
    case 2:
        memcpy(&raw, item, 2);
        bits = array->swapped ? __builtin_bswap16(raw.u16) : raw.u16;
        break;
    case 4:
        memcpy(&raw, item, 4);
        bits = raw.u32 = array->swapped ? __builtin_bswap32(raw.u32) : raw.u32;
        break;
    case 8:
        memcpy(&raw, item, 8);
        bits = raw.u64 = array->swapped ? __builtin_bswap64(raw.u64) : raw.u64;
        break;
    default:
        memcpy(&raw, item, sizeof raw.extended);
        return (double)raw.extended;
    }
    if (array->kind == 'f')
        return bytes == 8 ? raw.f64 : bytes == 4 ? raw.f32 : half_value((uint16_t)bits);
    return array->kind == 'i' ? (double)((int64_t)(bits << unused_bits) >> unused_bits) : (double)bits;
}

mixkde_matrix npy_in_place(const npy_array *array) {
    const int bytes = array->item_bytes;
    const bool typed = array->kind == 'f' ? bytes <= 8 && !array->swapped : bytes == 1;
    if (!typed || (array->column_major && array->columns > 1) || (uintptr_t)array->data % (uintptr_t)bytes)
        return (mixkde_matrix){0};
    const mixkde_type whole = array->kind == 'i' ? MIXKDE_INT8 : MIXKDE_UINT8;
    return (mixkde_matrix){array->data, array->columns,
                           bytes == 8   ? MIXKDE_FLOAT64
                           : bytes == 4 ? MIXKDE_FLOAT32
                           : bytes == 2 ? MIXKDE_FLOAT16
                                        : whole};
}

enum { HEADER_BYTES = 128, PREAMBLE_BYTES = 10 };

static void make_header(int64_t rows, int64_t columns, char header[HEADER_BYTES + 1]) {
    const char preamble[PREAMBLE_BYTES] = {'\x93', 'N', 'U', 'M', 'P', 'Y', 1, 0, HEADER_BYTES - PREAMBLE_BYTES, 0};
    char dictionary[HEADER_BYTES - PREAMBLE_BYTES];
    snprintf(dictionary, sizeof dictionary, "{'descr': '%cf8', 'fortran_order': False, 'shape': (%lld, %lld), }",
             NATIVE_ORDER, (long long)rows, (long long)columns);
    memcpy(header, preamble, sizeof preamble);
    snprintf(header + PREAMBLE_BYTES, sizeof dictionary + 1, "%-*s\n", (int)sizeof dictionary - 1, dictionary);
}

void npy_put_header(text_sink *sink, int64_t rows, int64_t columns) {
    char header[HEADER_BYTES + 1];
    make_header(rows, columns, header);
    put_bytes(sink, header, HEADER_BYTES);
}

bool npy_has_our_form(text_span bytes, npy_array *array) {
    char header[HEADER_BYTES + 1];
    job_state silent = {0};
    if (!is_npy(bytes) || npy_open(&silent, &(byte_source){.name = "", .bytes = bytes}, array) != MIXKDE_OK)
        return false;
    make_header(array->rows, array->columns, header);
    return starts_with(bytes, header, HEADER_BYTES) &&
           (int64_t)bytes.length == HEADER_BYTES + array->rows * array->columns * array->item_bytes;
}
