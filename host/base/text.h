/* Small tools for text: names, messages and UTF-8. */
#ifndef HOST_BASE_TEXT_H
#define HOST_BASE_TEXT_H

#include "host/base/common.h"
#include "kernels/pool.h"

#include <stdarg.h>
#include <stdbool.h>

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

/* Part of a longer text; not terminated. */
typedef struct text_span {
    const char *start;
    size_t length;
} text_span;

text_span span_of(const char *text);
bool spans_equal(text_span a, text_span b);
bool span_equals(text_span span, const char *word);
bool span_equals_folded(text_span span, const char *word);
bool span_starts_with(text_span span, const char *word);
bool span_ends_with(text_span span, const char *word);
/* Where `word` first occurs, or NULL. */
const char *span_find(text_span span, const char *word);
/* Whether it equals one of a list of words that ends with NULL, in any letter case. */
bool span_is_one_of(text_span span, const char *const *words);
/* Without its first `count` bytes. */
static inline text_span span_after(text_span span, size_t count) {
    return (text_span){span.start + count, span.length - count};
}
/* Without spaces, tabs and no-break spaces at its ends. */
text_span span_trimmed(text_span span);
/* Takes the next trimmed item off a list; false once `list->start` is NULL. */
bool span_next(text_span *list, char separator, text_span *item);
/* -1 unless the word is all digits. It stops growing at INT32_MAX. */
int64_t digits_value(text_span word);
char *span_copy(memory_pool *pool, text_span span);
/* For "%.*s": enough of a user's text to recognise it. */
#define QUOTED_SPAN(span) (int)LESSER((span).length, 80), (span).start

/* The length of the valid UTF-8 character at `text`, or 0. */
int utf8_length(const char *text, size_t available);

/* vsnprintf whatever the locale. */
int format_plain(char *buffer, size_t size, const char *format, va_list arguments);
/* The same, made safe for a terminal: control characters, those that change the direction of text,
 * and broken UTF-8 become '?'. */
void format_message(char *buffer, size_t size, const char *format, va_list arguments);
void write_message(char *buffer, size_t size, const char *format, ...) PRINTF_LIKE(3);
/* Adds to the message in `buffer`, after `between` unless it is still empty. */
void append_message(char *buffer, size_t size, const char *between, const char *format, ...) PRINTF_LIKE(4);
/* `error` may be NULL. */
void set_message(mixkde_error *error, const char *format, ...) PRINTF_LIKE(2);
char *pool_printf(memory_pool *pool, const char *format, ...) PRINTF_LIKE(2);

/* "1.5 GiB" */
typedef struct size_text {
    char text[24];
} size_text;
size_text in_bytes(double bytes);
/* With enough digits to tell it from `other`. */
size_text in_bytes_beside(double bytes, double other);

/* The shortest text that reads back as the number, so that a message never rounds a breach away. */
typedef struct number_text {
    char text[40];
} number_text;
number_text in_full(double value);

/* A user's text in at most `characters`, up to 60. It loses its middle, since names often differ only at the end. */
typedef struct short_text {
    char text[4 * 60 + 1];
} short_text;
short_text shortened(const char *text, int characters);

/* The index of the name nearest to `word` by edit distance, ignoring case; -1 if there is none. */
int32_t nearest_name(text_span word, const char *const *names, int32_t count);

#endif
