/* The notices of a result or a table. */
#ifndef HOST_BASE_NOTICES_H
#define HOST_BASE_NOTICES_H

#include "host/base/text.h"

#include <mixkde/notice.h>

/* The record of a notice: its code, then any other fields, as in
 *   WARNING("far-rows", .option = "attach", FIGURES(count, share))
 * A new code needs only its line in docs/notices.md. */
#define WARNING(...) ((mixkde_notice){.severity = MIXKDE_SEVERITY_WARNING, .code = __VA_ARGS__})
#define NOTE(...) ((mixkde_notice){.severity = MIXKDE_SEVERITY_NOTE, .code = __VA_ARGS__})
/* A warning if `is_grave`, and otherwise a note. */
#define NOTICE(is_grave, ...)                                                                                          \
    ((mixkde_notice){.severity = (is_grave) ? MIXKDE_SEVERITY_WARNING : MIXKDE_SEVERITY_NOTE, .code = __VA_ARGS__})
#define FIGURES(...) .figure_count = sizeof((double[]){__VA_ARGS__}) / sizeof(double), .figures = {__VA_ARGS__}

typedef struct notice_list {
    memory_pool *pool; /* for the items and their texts */
    mixkde_notice *items;
    const char **texts; /* room for one of each item */
    int32_t count, room;
    bool lost; /* memory ran out for one, so whoever hands the list on must fail */
} notice_list;

/* Copies it, with texts that are safe for a terminal. */
void add_notice(notice_list *list, mixkde_notice notice);

static inline mixkde_status require_whole(const notice_list *list) {
    return list->lost ? MIXKDE_ERR_MEMORY : MIXKDE_OK;
}

/* `list` may be NULL. */
bool has_warning(const notice_list *list, const char *code);

/* The texts of those that are warnings. `texts` has room for all. Returns how many. */
int32_t list_warnings(const mixkde_notice *notices, int32_t count, const char **texts);

#endif
