#include "host/io/source.h"

#include "host/base/common.h"
#include "host/base/machine.h"

#include <errno.h>
#include <fcntl.h>
#include <mixkde/table.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum { FIRST_CAPACITY = 1 << 16 };
/* A copy is safe from whatever then happens to the file, and up to this size it takes milliseconds. */
enum { MOST_COPIED_BYTES = 16 << 20 };

mixkde_status reserve_bytes(job_state *job, memory_pool *pool, const char *name, growing_bytes *bytes, int64_t more) {
    if (bytes->start && more <= bytes->capacity - bytes->used)
        return MIXKDE_OK;
    TRY(job_progress(job, 0, 0));
    if (more > MIXKDE_MAX_UNPACKED_BYTES - bytes->used)
        return REFUSE(job, "%s holds more than %s, the limit for packed or piped input; unpack it to a file first",
                      name, in_bytes(MIXKDE_MAX_UNPACKED_BYTES).text);
    const int64_t needed = bytes->used + more;
    int64_t capacity = GREATER(GREATER(2 * bytes->capacity, needed), FIRST_CAPACITY);
    const double most = capacity > ALWAYS_AFFORDABLE_BYTES ? machine_memory() / 2 : INFINITY;
    capacity = (int64_t)fmin((double)LESSER(capacity, MIXKDE_MAX_UNPACKED_BYTES), most);
    char *grown = capacity < needed ? NULL : pool_grow(pool, bytes->start, bytes->used, capacity, 1);
    if (!grown && isfinite(most))
        return FAIL(job, MIXKDE_ERR_MEMORY,
                    "%s holds more than %s, and the limit for packed or piped input is half of the %s of memory that "
                    "this process can have; unpack it to a file first",
                    name, in_bytes((double)(needed - 1)).text, in_bytes(2 * most).text);
    if (!grown)
        return MIXKDE_ERR_MEMORY;
    *bytes = (growing_bytes){grown, bytes->used, capacity};
    return MIXKDE_OK;
}

typedef enum source_use { READ_WHOLE, MAP_WHOLE, MAP_LITTLE } source_use;

static bool map_file(int descriptor, size_t size, source_use use, byte_source *source) {
    const int flags = MAP_PRIVATE | (use == MAP_WHOLE && size < 1 << 30 ? MAP_POPULATE : 0);
    void *mapping = mmap(NULL, size, PROT_READ, flags, descriptor, 0);
    if (mapping == MAP_FAILED)
        return false;
    source->mapping = mapping;
    source->mapped_bytes = size;
    source->bytes = (text_span){mapping, size};
    return true;
}

static mixkde_status read_all(job_state *job, memory_pool *pool, int descriptor, source_use use, byte_source *source) {
    struct stat facts = {0};
    if (fstat(descriptor, &facts) == 0 && S_ISDIR(facts.st_mode))
        return REFUSE(job, "%s is a folder; name a file in it", source->name);
    const bool is_file = descriptor != STDIN_FILENO && S_ISREG(facts.st_mode);
    if (is_file && use != READ_WHOLE && facts.st_size > MOST_COPIED_BYTES &&
        map_file(descriptor, (size_t)facts.st_size, use, source))
        return MIXKDE_OK;
    growing_bytes bytes = {0};
    TRY(reserve_bytes(job, pool, source->name, &bytes, is_file ? facts.st_size + 1 : 1));
    for (ssize_t got = -1; got != 0; bytes.used += GREATER(got, 0)) {
        TRY(job_progress(job, 0, 0));
        TRY(reserve_bytes(job, pool, source->name, &bytes, 1));
        got = read(descriptor, bytes.start + bytes.used, free_step(&bytes));
        if (got < 0 && errno != EINTR)
            return FAIL(job, MIXKDE_ERR_IO, "cannot read %s: %s", source->name, strerror(errno));
    }
    if (is_file && file_has_changed(descriptor, &facts))
        return REFUSE(job, "%s changed while it was read; try again once it is whole", source->name);
    source_replace(pool, source, filled_part(&bytes));
    return MIXKDE_OK;
}

static mixkde_status open_path(job_state *job, memory_pool *pool, const char *path, source_use use,
                               byte_source *source) {
    const bool piped = use != MAP_LITTLE && strcmp(path, "-") == 0;
    ALLOC_WITH(source->name, span_copy(pool, span_of(piped ? "standard input" : path)));
    const int descriptor = piped ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return REFUSE(job, "cannot open %s: %s", path, strerror(errno));
    const mixkde_status status = read_all(job, pool, descriptor, use, source);
    if (!piped)
        close(descriptor);
    return status;
}

mixkde_status source_open(job_state *job, memory_pool *pool, const char *path, byte_source *source) {
    return open_path(job, pool, path, MAP_WHOLE, source);
}

mixkde_status source_read(job_state *job, memory_pool *pool, const char *path, byte_source *source) {
    return open_path(job, pool, path, READ_WHOLE, source);
}

mixkde_status source_peek(job_state *job, memory_pool *pool, const char *path, byte_source *source) {
    return open_path(job, pool, path, MAP_LITTLE, source);
}

void source_close(byte_source *source) {
    if (source->mapping)
        munmap(source->mapping, source->mapped_bytes);
    source->mapping = NULL;
}

void source_replace(memory_pool *pool, byte_source *source, text_span bytes) {
    source_close(source);
    pool_drop(pool, source->block);
    source->bytes = bytes;
    source->block = bytes.start;
}

long long line_number(text_span text, const char *place) {
    long long line = 1;
    for (const char *c = text.start; c < place; c++)
        line += *c == '\n' || (*c == '\r' && !(c + 1 < text.start + text.length && c[1] == '\n'));
    return line;
}
