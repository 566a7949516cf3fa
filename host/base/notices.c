#include "host/base/notices.h"

#include <string.h>

static mixkde_status append_copy(notice_list *list, mixkde_notice notice) {
    enum { FIRST_ROOM = 8 };
    const char **texts[] = {&notice.code, &notice.subject, &notice.option, &notice.text};
    size_t bytes = 0;
    char *copy;
    if (list->count == list->room) {
        const int32_t room = GREATER(2 * list->room, FIRST_ROOM);
        mixkde_notice *items;
        ALLOC_WITH(items, pool_grow(list->pool, list->items, list->count, room, sizeof *items));
        list->items = items;
        ALLOC(list->pool, list->texts, room);
        list->room = room;
    }
    for (int i = 0; i < COUNT_OF(texts); i++)
        bytes += span_of(*texts[i]).length + 1;
    ALLOC(list->pool, copy, (int64_t)bytes);
    for (int i = 0; i < COUNT_OF(texts); i++)
        if (*texts[i]) {
            const size_t size = strlen(*texts[i]) + 1;
            write_message(copy, size, "%s", *texts[i]);
            *texts[i] = copy;
            copy += size;
        }
    list->items[list->count++] = notice;
    return MIXKDE_OK;
}

void add_notice(notice_list *list, mixkde_notice notice) {
    list->lost |= append_copy(list, notice) != MIXKDE_OK;
}

bool has_warning(const notice_list *list, const char *code) {
    for (int32_t i = 0; list && i < list->count; i++)
        if (list->items[i].severity == MIXKDE_SEVERITY_WARNING && strcmp(list->items[i].code, code) == 0)
            return true;
    return false;
}

int32_t list_warnings(const mixkde_notice *notices, int32_t count, const char **texts) {
    int32_t listed = 0;
    for (int32_t i = 0; i < count; i++)
        if (notices[i].severity == MIXKDE_SEVERITY_WARNING)
            texts[listed++] = notices[i].text;
    return listed;
}
