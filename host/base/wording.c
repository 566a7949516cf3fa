#include "host/base/wording.h"

#include "host/base/text.h"

#include <string.h>

/* What has no keyword of the same name. The first that matches counts. */
static const struct {
    const char *command, *python, *r;
} PHRASES[] = {{"give --missing ", "put NaN in place of ", "put NA in place of "},
               {"mark it with --missing", "make it NaN", "make it NA"},
               {"use `fit` with --y", "give `y`", "put one in the formula"},
               {"`fit --save` or `cluster --save`", "`Result.save`", "the command"},
               {"LO:HI", "(low, high)", "c(low, high)"},
               {"LO below HI", "low below high", "low below high"},
               {"side may be empty", "side may be None", "side may be infinite"},
               {"--groups M", "`groups`", "`groups`"},
               {"--out", "folder", "folder"},
               {"--save", "path", "path"},
               {"--x", "`x`", "the covariates"},
               {"--y", "`y`", "the response"}};

static const char *const SWITCHES[] = {"attach", "log", "memberships", "refine", "standardize", "tree", NULL};
static const char *const KEYWORDS[] = {"adjust", "backend",    "bands",     "bandwidth", "bounds", "estimator",
                                       "grid",   "groups",     "kernel",    "labels",    "method", "metric",
                                       "range",  "neighbours", "resamples", "restarts",  "seed",   "threads",
                                       "truth",  "tolerance",  "width",     NULL};
/* The words that follow an option in a sentence. Any other word after these options is a value. */
static const char *const PROSE[] = {"and", "does", "if", "is", "must", "or", "out", "takes", NULL};
static const char *const WITH_CHOICES[] = {"backend", "estimator", "groups", "method", "metric", NULL};

static text_span word_at(const char *text) {
    return (text_span){text, strspn(text, "abcdefghijklmnopqrstuvwxyz0123456789-_")};
}

/* These return how much of `text` they have replaced, or 0. */
static size_t put_phrase(const char *text, mixkde_wording wording, char *to, size_t size) {
    for (int i = 0; i < COUNT_OF(PHRASES); i++) {
        const size_t length = strlen(PHRASES[i].command);
        if (strncmp(text, PHRASES[i].command, length) != 0 ||
            (text[length - 1] != ' ' && word_at(text + length).length))
            continue;
        append_message(to, size, "", "%s", wording == MIXKDE_WORDING_R ? PHRASES[i].r : PHRASES[i].python);
        return length;
    }
    return 0;
}

static size_t put_option(const char *text, mixkde_wording wording, char *to, size_t size) {
    if (strncmp(text, "--", 2) != 0)
        return 0;
    const text_span name = word_at(text + 2);
    const char *end = name.start + name.length, *equals = wording == MIXKDE_WORDING_R ? " = " : "=";
    const text_span next = word_at(end + (*end == ' '));
    const bool is_switch = span_is_one_of(name, SWITCHES);
    if (!is_switch && !span_is_one_of(name, KEYWORDS))
        return 0;
    if (span_is_one_of(name, WITH_CHOICES) && next.length && !span_is_one_of(next, PROSE)) {
        const char *quote = digits_value(next) < 0 ? "\"" : "";
        append_message(to, size, "", "`%.*s%s%s%.*s%s`", QUOTED_SPAN(name), equals, quote, QUOTED_SPAN(next), quote);
        return (size_t)(next.start + next.length - text);
    }
    if (is_switch && !span_equals(next, "must") && !span_equals(next, "takes"))
        append_message(to, size, "", "`%.*s%s%s`", QUOTED_SPAN(name), equals,
                       wording == MIXKDE_WORDING_R ? "TRUE" : "True");
    else
        append_message(to, size, "", "`%.*s`", QUOTED_SPAN(name));
    return (size_t)(end - text);
}

void reword(char *message, size_t size, mixkde_wording wording) {
    char worded[sizeof(mixkde_error)] = "";
    if (wording == MIXKDE_WORDING_COMMAND)
        return;
    for (const char *rest = message; *rest;) {
        size_t used = put_phrase(rest, wording, worded, sizeof worded);
        used = used ? used : put_option(rest, wording, worded, sizeof worded);
        if (!used) {
            used = strcspn(rest, " ");
            used += rest[used] == ' ';
            append_message(worded, sizeof worded, "", "%.*s", (int)used, rest);
        }
        rest += used;
    }
    write_message(message, size, "%s", worded);
}
