/* Checking options, and their names. */
#ifndef HOST_CORE_OPTIONS_H
#define HOST_CORE_OPTIONS_H

#include "host/core/words.h"

enum {
    METHOD_COUNT = MIXKDE_METHOD_STUDENT + 1,
    RULE_COUNT = MIXKDE_RULE_FIXED + 1,
    KERNEL_COUNT = MIXKDE_KERNEL_UNIFORM + 1
};

extern const char *const METHOD_NAMES[METHOD_COUNT], *const RULE_NAMES[RULE_COUNT], *const KERNEL_NAMES[KERNEL_COUNT];

/* Fills `own` from the defaults and `given`, and checks it. */
mixkde_status adopt_options(mixkde_options *own, const mixkde_options *given, mixkde_error *error);

/* The same for work that no device helps with, such as reading and writing. */
mixkde_status adopt_for_cpu(mixkde_options *own, const mixkde_options *given, mixkde_error *error);

/* A finite number, and a whole one in [least, most]. The messages name `option`. */
mixkde_status option_number(text_span text, const char *option, double *value, mixkde_error *error);
mixkde_status option_whole(text_span text, const char *option, int64_t least, int64_t most, int64_t *value,
                           mixkde_error *error);

#endif
