#include "host/io/missing.h"

#include "host/base/decimal.h"

#include <string.h>

mixkde_status read_column_values(memory_pool *pool, text_span line, column_values *given) {
    const char *equals = line.length ? memchr(line.start, '=', line.length) : NULL;
    const size_t length = equals ? (size_t)(equals - line.start) : 0;
    *given = (column_values){0};
    if (length && line.start[length - 1] != ',' && length + 1 < line.length)
        ALLOC_WITH(given->columns, span_copy(pool, span_trimmed((text_span){line.start, length})));
    ALLOC_WITH(given->values, span_copy(pool, span_after(line, given->columns ? length + 1 : 0)));
    return MIXKDE_OK;
}

mixkde_status read_marks(memory_pool *pool, const char *list, missing_marks *marks) {
    *marks = (missing_marks){0};
    if (!list)
        return MIXKDE_OK;
    const char *own;
    int64_t most = 1;
    for (const char *c = list; *c; c++) {
        most += *c == ',';
        marks->has_digit_pair |= *c == ',' && c > list && digits_value((text_span){c - 1, 1}) >= 0 &&
                                 digits_value((text_span){c + 1, 1}) >= 0;
    }
    ALLOC_WITH(own, span_copy(pool, span_of(list)));
    ALLOC(pool, marks->texts, most);
    ALLOC(pool, marks->values, most);
    for (text_span rest = span_of(own), mark; span_next(&rest, ',', &mark);) {
        const char *end = mark.start + mark.length;
        marks->texts[marks->text_count++] = mark;
        marks->value_count += decimal_read(mark.start, end, &marks->values[marks->value_count]) == end;
    }
    return MIXKDE_OK;
}

bool marks_text(const missing_marks *marks, text_span text) {
    for (int32_t i = 0; i < marks->text_count; i++)
        if (spans_equal(marks->texts[i], text))
            return true;
    return false;
}

bool marks_name(const missing_marks *marks, const char *name) {
    const char *end = name + strlen(name);
    double value = 0;
    return marks_text(marks, span_of(name)) ||
           (*name && decimal_read(name, end, &value) == end && marks_value(marks, value));
}

bool marks_rounded_value(const missing_marks *marks, double value, int bits) {
    for (int32_t i = 0; i < marks->value_count; i++) {
        const double mark = marks->values[i];
        int exponent = 0;
        if (value == mark || (fabs(value - mark) <= 0x1p-10 * fabs(mark) && frexp(mark, &exponent) != 0 &&
                              value == ldexp(rint(ldexp(mark, bits - exponent)), exponent - bits)))
            return true;
    }
    return false;
}
