#include "kernels/cuda/threaded.h"

#include "kernels/macros.h"
#include "kernels/tuning.h"

#include <string.h>

void run_on_threads(int threads, int64_t count, int64_t least,
                    void (*work)(const void *user, int64_t first, int64_t end), const void *user) {
    const int64_t parts = GREATER(LESSER(count / least, threads), 1);
#pragma omp parallel for num_threads(threads) if (parts > 1)
    for (int64_t part = 0; part < parts; part++)
        work(user, count * part / parts, count * (part + 1) / parts);
}

typedef struct byte_copy {
    char *to;
    const char *from;
} byte_copy;

static void copy_part(const void *user, int64_t first, int64_t end) {
    const byte_copy *copy = user;
    memcpy(copy->to + first, copy->from + first, (size_t)(end - first));
}

void copy_on_threads(int threads, void *to, const void *from, int64_t bytes) {
    run_on_threads(threads, bytes, THREADED_VALUES, copy_part, &(byte_copy){to, from});
}
