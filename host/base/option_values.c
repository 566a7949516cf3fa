#include "host/base/option_values.h"

#include "host/base/decimal.h"

#include <stdio.h>
#include <string.h>

mixkde_status option_number(text_span text, const char *option, double *value, const job_state *job) {
    const char *end = text.start + text.length;
    if (decimal_read(text.start, end, value) != end || !isfinite(*value))
        return REFUSE(job, "{%s} takes a number, not '%.*s'", option, QUOTED_SPAN(text));
    return MIXKDE_OK;
}

mixkde_status option_whole(text_span text, const char *option, int64_t least, int64_t most, int64_t *value,
                           const job_state *job) {
    double number = 0;
    if (option_number(text, option, &number, NULL) != MIXKDE_OK || number != floor(number) || number < (double)least ||
        number > (double)most)
        return REFUSE(job, "{%s} takes a whole number from %lld to %lld, not '%.*s'", option, (long long)least,
                      (long long)most, QUOTED_SPAN(text));
    *value = (int64_t)number;
    return MIXKDE_OK;
}

mixkde_status choose_name(text_span word, const char *const *names, int32_t count, const char *option, int32_t *index,
                          const job_state *job) {
    char known[512] = "";
    for (int32_t i = 0; i < count; i++) {
        if (span_equals_folded(word, names[i])) {
            *index = i;
            return MIXKDE_OK;
        }
        snprintf(known + strlen(known), sizeof known - strlen(known), "%s%s", i ? ", " : "", names[i]);
    }
    return REFUSE(job, "{%s} does not know '%.*s'; choose among %s", option, QUOTED_SPAN(word), known);
}
