/* The user's own marks of a missing value. One that is a number matches by its value, however that is written. */
#ifndef HOST_IO_MISSING_H
#define HOST_IO_MISSING_H

#include "host/base/job.h"

typedef struct missing_marks {
    int32_t text_count, value_count;
    text_span *texts;
    double *values;
    bool has_digit_pair; /* as in "-99,9", which may have been meant as one number */
} missing_marks;

/* The line of a list of marks that says that no number is a code. */
#define NO_CODES "none"

/* A line such as "income=77,99". Without a name before an equals sign, it is all values. */
typedef struct column_values {
    const char *columns; /* or NULL */
    const char *values;
} column_values;
mixkde_status read_column_values(memory_pool *pool, text_span line, column_values *given);

/* From a comma list, which may be NULL. */
mixkde_status read_marks(memory_pool *pool, const char *list, missing_marks *marks);

bool marks_text(const missing_marks *marks, text_span text);

/* Whether a category is one of them, by its text or as a number. */
bool marks_name(const missing_marks *marks, const char *name);

static inline bool marks_value(const missing_marks *marks, double value) {
    for (int32_t i = 0; i < marks->value_count; i++)
        if (marks->values[i] == value)
            return true;
    return false;
}

/* For a value that was stored with a significand of only `bits` bits, as -999.9 in single precision. */
bool marks_rounded_value(const missing_marks *marks, double value, int bits);

#endif
