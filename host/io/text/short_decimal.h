/* Reads the numbers that fill most tables, such as -12.3456, eight digits at a time and with no branch on their sign or
 * length. Up to 15 digits and a power of ten are both exact doubles, so their quotient is rounded correctly (Clinger,
 * 1990). */
#ifndef HOST_IO_TEXT_SHORT_DECIMAL_H
#define HOST_IO_TEXT_SHORT_DECIMAL_H

#include "host/base/decimal.h"

#include <string.h>

enum { WORD_DIGITS = 8, EXACT_DIGITS = 15, SHORT_DECIMAL_REACH = 32 };

typedef struct digit_run {
    uint64_t digits; /* a byte each, the first lowest; what follows the run is still there */
    int count;
} digit_run;

static inline digit_run digits_at(const char *text) {
    uint64_t word = 0;
    memcpy(&word, text, sizeof word);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    word ^= 0x3030303030303030U;
    const uint64_t above_nine = ((word + 0x7676767676767676U) | word) & 0x8080808080808080U;
    return (digit_run){word, above_nine ? __builtin_ctzll(above_nine) / 8 : WORD_DIGITS};
}

/* Joins neighbours into pairs, fours, then all eight. Two shifts, as one of 64 bits is undefined. */
static inline int64_t run_value(digit_run run) {
    const int half_shift = 4 * (WORD_DIGITS - run.count);
    uint64_t value = run.digits << half_shift << half_shift;
    value = (value * 10 + (value >> 8)) & 0x00FF00FF00FF00FFU;
    value = (value * 100 + (value >> 16)) & 0x0000FFFF0000FFFFU;
    return (uint32_t)(value * 10000 + (value >> 32));
}

/* The same as decimal_read, which takes whatever is not short. */
static inline const char *short_decimal_read(const char *start, const char *end, double *value) {
    static const int64_t tens[EXACT_DIGITS] = {
        1,         10,         100,         1000,         10000,         100000,         1000000,        10000000,
        100000000, 1000000000, 10000000000, 100000000000, 1000000000000, 10000000000000, 100000000000000};
    static const double signs[] = {1, -1};
    if (end - start < SHORT_DECIMAL_REACH)
        return decimal_read(start, end, value);
    const bool negative = *start == '-';
    const digit_run whole = digits_at(start + negative);
    const char *stop = start + negative + whole.count;
    digit_run first = {0}, second = {0};
    if (*stop == '.') {
        first = digits_at(stop + 1);
        if (first.count == WORD_DIGITS)
            second = digits_at(stop + 1 + WORD_DIGITS);
        stop += 1 + first.count + second.count;
    }
    const int places = first.count + second.count;
    if (!whole.count || whole.count == WORD_DIGITS || places >= EXACT_DIGITS || whole.count + places > EXACT_DIGITS ||
        (*stop | ' ') == 'e')
        return decimal_read(start, end, value);
    int64_t digits = run_value(whole) * tens[first.count] + run_value(first);
    if (second.count)
        digits = digits * tens[second.count] + run_value(second);
    *value = (double)digits / (double)tens[places] * signs[negative];
    return stop;
}

#endif
