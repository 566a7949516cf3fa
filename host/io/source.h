/* A file's bytes: mapped or read, and for text decoded to UTF-8. */
#ifndef HOST_IO_SOURCE_H
#define HOST_IO_SOURCE_H

#include "host/base/job.h"

typedef struct byte_source {
    const char *name; /* for messages */
    text_span bytes;
    void *mapping;
    size_t mapped_bytes;
    const char *block; /* the pool's memory that holds the bytes, unless they are mapped */
    const char *encoding;
    bool encoding_guessed; /* nothing in the text tells one code page from another */
} byte_source;

/* "-" is standard input. A large file is mapped, and must not change while it is open. Whatever happens, source_close
 * follows. */
mixkde_status source_open(job_state *job, memory_pool *pool, const char *path, byte_source *source);
/* The same, but always a copy. */
mixkde_status source_read(job_state *job, memory_pool *pool, const char *path, byte_source *source);
/* The same for a file of which little may be read; "-" is a name like any other. */
mixkde_status source_peek(job_state *job, memory_pool *pool, const char *path, byte_source *source);
void source_close(byte_source *source);

/* Gives up the bytes for others, which are a block of the pool. */
void source_replace(memory_pool *pool, byte_source *source, text_span bytes);

/* Input whose size is known only at its end. */
typedef struct growing_bytes {
    char *start;
    int64_t used, capacity;
} growing_bytes;

/* Makes room for `more` bytes, within the limits on packed input. `name` is the input's, for messages. */
mixkde_status reserve_bytes(job_state *job, memory_pool *pool, const char *name, growing_bytes *bytes, int64_t more);

/* How much to add at a time, so that an interrupt is heard. */
static inline size_t free_step(const growing_bytes *bytes) {
    return (size_t)LESSER(bytes->capacity - bytes->used, 1 << 26);
}

static inline text_span filled_part(const growing_bytes *bytes) {
    return (text_span){bytes->start, (size_t)bytes->used};
}

/* `encoding` may be NULL. Removes a byte-order mark. */
mixkde_status source_decode(job_state *job, memory_pool *pool, const char *encoding, byte_source *source);

static inline bool starts_with(text_span bytes, const char *magic, size_t length) {
    return bytes.length >= length && __builtin_memcmp(bytes.start, magic, length) == 0;
}

/* The line, from 1, on which `place` lies. */
long long line_number(text_span text, const char *place);

#endif
