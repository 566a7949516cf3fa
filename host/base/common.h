/* What the library and the command both need. The command sees only the public symbols, so all of it is inline. */
#ifndef HOST_BASE_COMMON_H
#define HOST_BASE_COMMON_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/stat.h>
#include <time.h>

static inline double wall_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* By its size and time of writing. Safe in a signal's handler. */
static inline bool file_has_changed(int descriptor, const struct stat *earlier) {
    struct stat now;
    return fstat(descriptor, &now) == 0 &&
           (now.st_size != earlier->st_size || now.st_mtim.tv_sec != earlier->st_mtim.tv_sec ||
            now.st_mtim.tv_nsec != earlier->st_mtim.tv_nsec);
}

/* Whether the character at `text` is one of Unicode's bidirectional controls. */
static inline bool changes_direction(const char *text) {
    const unsigned char *c = (const unsigned char *)text;
    if (c[0] != 0xE2)
        return c[0] == 0xD8 && c[1] == 0x9C;
    return c[1] == 0x80 ? c[2] == 0x8E || c[2] == 0x8F || (c[2] >= 0xAA && c[2] <= 0xAE)
                        : c[1] == 0x81 && c[2] >= 0xA6 && c[2] <= 0xA9;
}

/* The bytes of a character that must not reach a terminal: a control, or one of the above. 0 for any other. */
static inline int unsafe_length(const char *text) {
    const unsigned char *c = (const unsigned char *)text;
    if (changes_direction(text))
        return c[0] == 0xE2 ? 3 : 2;
    return c[0] == 0xC2 && c[1] >= 0x80 && c[1] < 0xA0 ? 2 : c[0] < ' ' || c[0] == 0x7F;
}

/* The largest gap between two samples' distribution functions, less what chance reaches once in a hundred times
 * (Smirnov 1939). By the gap alone, a small group would make noise look like a finding. */
static inline double gap_past_chance(double gap, int64_t first_size, int64_t second_size) {
    return gap - 1.63 * sqrt(1 / (double)first_size + 1 / (double)second_size);
}

#endif
