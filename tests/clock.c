#include "tests/support.h"

#include <time.h>

static time_t skipped_seconds;

void skip_seconds(int seconds) {
    __atomic_fetch_add(&skipped_seconds, seconds, __ATOMIC_RELAXED);
}

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names
int __real_clock_gettime(clockid_t clock, struct timespec *now);

int __wrap_clock_gettime(clockid_t clock, struct timespec *now) {
    const int failure = __real_clock_gettime(clock, now);
    now->tv_sec += __atomic_load_n(&skipped_seconds, __ATOMIC_RELAXED);
    return failure;
}
// NOLINTEND(bugprone-reserved-identifier)
