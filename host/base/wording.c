#include "host/base/wording.h"

#include "host/base/text.h"

#include <string.h>

/* The options that Python and R do not take as keywords of the same name. */
static const struct {
    const char *name, *python, *r;
} RENAMED[] = {{"x", "`x`", "the covariates"}, {"y", "`y`", "the response"}};

static void put(spelt_text *to, const char *before, text_span text, const char *after) {
    append_message(to->text, sizeof to->text, "", "%s%.*s%s", before, (int)text.length, text.start, after);
}

/* `value` has no start if the mark has none. */
static void put_keyword(spelt_text *to, bool in_r, text_span name, text_span value) {
    for (int i = 0; i < COUNT_OF(RENAMED); i++)
        if (span_equals(name, RENAMED[i].name)) {
            put(to, "", span_of(in_r ? RENAMED[i].r : RENAMED[i].python), "");
            return;
        }
    const size_t start = strlen(to->text);
    put(to, "`", name, !value.start ? "`" : in_r ? " = " : "=");
    for (char *dash = to->text + start; (dash = strchr(dash, '-'));)
        *dash = '_';
    if (span_equals(value, "on"))
        put(to, "", span_of(in_r ? "TRUE" : "True"), "`");
    else if (span_equals(value, "%d") || digits_value(value) >= 0)
        put(to, "", value, "`");
    else if (value.start)
        put(to, "\"", value, "\"`");
}

static void put_mark(spelt_text *to, mixkde_wording wording, text_span mark) {
    text_span part = span_of("");
    if (span_find(mark, "|")) {
        for (int front = 0; front <= (int)wording && span_next(&mark, '|', &part);)
            front++;
        put(to, "", part, "");
        return;
    }
    span_next(&mark, '=', &part);
    if (wording != MIXKDE_WORDING_COMMAND) {
        put_keyword(to, wording == MIXKDE_WORDING_R, part, mark);
        return;
    }
    put(to, "--", part, "");
    if (mark.start && !span_equals(mark, "on"))
        put(to, " ", mark, "");
}

spelt_text spelt(mixkde_wording wording, const char *marked) {
    spelt_text spelling = {""};
    for (const char *open, *close; (open = strchr(marked, '{')) && (close = strchr(open, '}')); marked = close + 1) {
        put(&spelling, "", (text_span){marked, (size_t)(open - marked)}, "");
        put_mark(&spelling, wording, (text_span){open + 1, (size_t)(close - open - 1)});
    }
    put(&spelling, "", span_of(marked), "");
    return spelling;
}
