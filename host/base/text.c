#include "host/base/text.h"

#include "host/base/decimal.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { COMPARED_BYTES = 64 };

text_span span_of(const char *text) {
    return (text_span){text, text ? strlen(text) : 0};
}

bool spans_equal(text_span a, text_span b) {
    return a.length == b.length && (!a.length || memcmp(a.start, b.start, a.length) == 0);
}

bool span_equals(text_span span, const char *word) {
    return strlen(word) == span.length && memcmp(span.start, word, span.length) == 0;
}

bool span_starts_with(text_span span, const char *word) {
    const size_t length = strlen(word);
    return span.length >= length && memcmp(span.start, word, length) == 0;
}

bool span_ends_with(text_span span, const char *word) {
    const size_t length = strlen(word);
    return span.length >= length && memcmp(span.start + span.length - length, word, length) == 0;
}

const char *span_find(text_span span, const char *word) {
    return span.length ? memmem(span.start, span.length, word, strlen(word)) : NULL;
}

/* Lower case for ASCII, and for the second byte of a Latin-1 capital. */
static unsigned char folded_at(const char *text, size_t i) {
    const unsigned char c = (unsigned char)text[i];
    const bool latin = i > 0 && (unsigned char)text[i - 1] == 0xC3 && c >= 0x80 && c <= 0x9E && c != 0x97;
    return (c >= 'A' && c <= 'Z') || latin ? c + 32 : c;
}

bool span_equals_folded(text_span span, const char *word) {
    for (size_t i = 0; i < span.length; i++)
        if (!word[i] || folded_at(span.start, i) != folded_at(word, i))
            return false;
    return !word[span.length];
}

bool span_is_one_of(text_span span, const char *const *words) {
    while (*words && !span_equals_folded(span, *words))
        words++;
    return *words != NULL;
}

static size_t blank_at(const char *text, size_t available, bool backwards) {
    static const char *const blanks[] = {" ", "\t", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x8B", "\xEF\xBB\xBF"};
    const unsigned char edge = available ? (unsigned char)(backwards ? text[available - 1] : text[0]) : 'x';
    for (int i = 0; (edge <= ' ' || edge >= 0x80) && i < COUNT_OF(blanks); i++) {
        const size_t length = strlen(blanks[i]);
        if (length <= available && memcmp(backwards ? text + available - length : text, blanks[i], length) == 0)
            return length;
    }
    return 0;
}

text_span span_trimmed(text_span span) {
    for (size_t blank; (blank = blank_at(span.start, span.length, false));)
        span = (text_span){span.start + blank, span.length - blank};
    for (size_t blank; (blank = blank_at(span.start, span.length, true));)
        span.length -= blank;
    return span;
}

bool span_next(text_span *list, char separator, text_span *item) {
    if (!list->start)
        return false;
    const char *end = memchr(list->start, separator, list->length);
    const size_t length = end ? (size_t)(end - list->start) : list->length;
    *item = span_trimmed((text_span){list->start, length});
    *list = end ? (text_span){end + 1, list->length - length - 1} : (text_span){NULL, 0};
    return true;
}

int64_t digits_value(text_span word) {
    int64_t value = word.length ? 0 : -1;
    for (size_t i = 0; i < word.length && value >= 0; i++)
        value =
            word.start[i] >= '0' && word.start[i] <= '9' ? LESSER(10 * value + (word.start[i] - '0'), INT32_MAX) : -1;
    return value;
}

char *span_copy(memory_pool *pool, text_span span) {
    char *copy = pool_take(pool, (int64_t)span.length + 1, 1);
    if (copy) {
        if (span.length)
            memcpy(copy, span.start, span.length);
        copy[span.length] = '\0';
    }
    return copy;
}

int utf8_length(const char *text, size_t available) {
    const unsigned char *bytes = (const unsigned char *)text, lead = bytes[0];
    if (lead < 0x80)
        return 1;
    const int length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
    if (lead < 0xC2 || lead > 0xF4 || (size_t)length > available)
        return 0;
    for (int i = 1; i < length; i++)
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
    const bool overlong = (lead == 0xE0 && bytes[1] < 0xA0) || (lead == 0xF0 && bytes[1] < 0x90);
    const bool no_character = (lead == 0xED && bytes[1] > 0x9F) || (lead == 0xF4 && bytes[1] > 0x8F);
    return overlong || no_character ? 0 : length;
}

int format_plain(char *buffer, size_t size, const char *format, va_list arguments) {
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), earlier = uselocale(plain);
    const int length = vsnprintf(buffer, size, format, arguments);
    uselocale(earlier);
    if (plain)
        freelocale(plain);
    return length;
}

void format_message(char *buffer, size_t size, const char *format, va_list arguments) {
    format_plain(buffer, size, format, arguments);
    char *kept = buffer;
    for (const char *c = buffer, *end = c + strlen(c); c < end;) {
        const size_t length = (size_t)utf8_length(c, (size_t)(end - c));
        if (!length || unsafe_length(c))
            *kept++ = '?';
        else
            kept = (char *)memmove(kept, c, length) + length;
        c += GREATER(length, 1);
    }
    *kept = '\0';
}

static const char *after_characters(const char *text, int64_t count) {
    for (; *text && count > 0; count--)
        text += GREATER(utf8_length(text, strnlen(text, 4)), 1);
    return text;
}

short_text shortened(const char *text, int characters) {
    const int tail = (characters - 1) / 2;
    short_text shown;
    int64_t count = 0;
    for (const char *rest = text; *rest; count++)
        rest = after_characters(rest, 1);
    if (count <= characters)
        write_message(shown.text, sizeof shown.text, "%s", text);
    else
        write_message(shown.text, sizeof shown.text, "%.*s\xE2\x80\xA6%s",
                      (int)(after_characters(text, characters - 1 - tail) - text), text,
                      after_characters(text, count - tail));
    return shown;
}

void write_message(char *buffer, size_t size, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    format_message(buffer, size, format, arguments);
    va_end(arguments);
}

void append_message(char *buffer, size_t size, const char *between, const char *format, ...) {
    size_t used = strlen(buffer);
    write_message(buffer + used, size - used, "%s", used ? between : "");
    used = strlen(buffer);
    va_list arguments;
    va_start(arguments, format);
    format_message(buffer + used, size - used, format, arguments);
    va_end(arguments);
}

char *pool_printf(memory_pool *pool, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int length = format_plain(NULL, 0, format, arguments);
    va_end(arguments);
    char *text = pool_take(pool, (int64_t)length + 1, 1);
    if (text) {
        va_start(arguments, format);
        format_plain(text, (size_t)length + 1, format, arguments);
        va_end(arguments);
    }
    return text;
}

static size_text in_bytes_to(double bytes, int digits) {
    static const char *const units[] = {"bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
    int unit = 0;
    for (; bytes >= 1000 && unit < COUNT_OF(units) - 1; unit++)
        bytes /= 1024;
    size_text size;
    write_message(size.text, sizeof size.text, "%.*g %s", digits, bytes, units[unit]);
    return size;
}

size_text in_bytes(double bytes) {
    return in_bytes_to(bytes, 3);
}

size_text in_bytes_beside(double bytes, double other) {
    int digits = 3;
    while (digits < 13 && bytes != other &&
           strcmp(in_bytes_to(bytes, digits).text, in_bytes_to(other, digits).text) == 0)
        digits++;
    return in_bytes_to(bytes, digits);
}

number_text in_full(double value) {
    number_text number;
    *decimal_write(number.text, value) = '\0';
    return number;
}

/* Finishing a word is cheap, so that "flipper" finds "flipper_length_mm". */
static int edit_cost(text_span word, text_span name) {
    const size_t rows = LESSER(word.length, COMPARED_BYTES), columns = LESSER(name.length, COMPARED_BYTES);
    int cost[COMPARED_BYTES + 1];
    for (size_t j = 0; j <= columns; j++)
        cost[j] = 3 * (int)j;
    for (size_t i = 1; i <= rows; i++) {
        int diagonal = cost[0];
        cost[0] += 8;
        for (size_t j = 1; j <= columns; j++) {
            const int replaced = diagonal + (folded_at(word.start, i - 1) == folded_at(name.start, j - 1) ? 0 : 8);
            diagonal = cost[j];
            cost[j] = LESSER(replaced, LESSER(cost[j] + 8, cost[j - 1] + (i == rows ? 1 : 3)));
        }
    }
    return cost[columns];
}

int32_t nearest_name(text_span word, const char *const *names, int32_t count) {
    int32_t nearest = -1;
    for (int32_t i = 0, least = INT32_MAX; i < count; i++) {
        const int cost = edit_cost(word, span_of(names[i]));
        nearest = cost < least ? i : nearest;
        least = LESSER(least, cost);
    }
    return nearest;
}

void set_message(mixkde_error *error, const char *format, ...) {
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    format_message(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}
