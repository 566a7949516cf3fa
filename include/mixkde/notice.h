/** @file What a call has to say beside its result. docs/notices.md lists the codes. */
#ifndef MIXKDE_NOTICE_H
#define MIXKDE_NOTICE_H

#include <stdint.h>

typedef enum mixkde_severity {
    MIXKDE_SEVERITY_NOTE,   /**< worth knowing, and no reason for doubt */
    MIXKDE_SEVERITY_WARNING /**< a number may be wrong, or something was left out */
} mixkde_severity;

/** Frozen: it never gains a field. */
typedef struct mixkde_notice {
    const char *code; /**< its kind, such as "far-rows". Programs can rely on it, where `text` may change */
    mixkde_severity severity;
    int32_t group;       /**< the one that it is about, from 1; or 0 */
    const char *subject; /**< the column that it is about, or NULL */
    const char *option;  /**< the option that settles it, by its name on the command line; or NULL */
    int32_t figure_count;
    double figures[3]; /**< of two notices with one code, the graver has the larger first figure */
    const char *text;  /**< UTF-8, with options spelt as the call's `wording` asked */
} mixkde_notice;

#endif
