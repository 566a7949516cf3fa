/* The CUDA back end's loops on the host's threads. They are in C, since nvcc does not bring OpenMP. */
#ifndef KERNELS_CUDA_THREADED_H
#define KERNELS_CUDA_THREADED_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Calls `work` on parts of 0 .. count that have at least `least` items each. It must not throw. */
void run_on_threads(int threads, int64_t count, int64_t least,
                    void (*work)(const void *user, int64_t first, int64_t end), const void *user);

void copy_on_threads(int threads, void *to, const void *from, int64_t bytes);

#ifdef __cplusplus
}

template <typename Work> void share_among(int threads, int64_t count, int64_t least, const Work &work) {
    run_on_threads(
        threads, count, least,
        [](const void *user, int64_t first, int64_t end) { (*static_cast<const Work *>(user))(first, end); }, &work);
}
#endif

#endif
