#include "host/model/result_notices.h"

#include <string.h>

enum { NAMED_CASES = 6 };

/* For a warning that is only a text: one in a caller's `warnings`, or stored in format 1. */
static const char UNCLASSIFIED[] = "unclassified";

mixkde_status check_given_notices(job_state *job, const mixkde_data *data) {
    for (int32_t i = 0; data->notices && i < data->notice_count; i++) {
        const mixkde_notice *notice = &data->notices[i];
        if (!notice->code || !notice->text || (unsigned)notice->severity > MIXKDE_SEVERITY_WARNING ||
            notice->group < 0 || notice->figure_count < 0 || notice->figure_count > COUNT_OF(notice->figures))
            return REFUSE(job, "the data's notice %d needs a code, a text, a known severity and at most %d figures", i,
                          (int)COUNT_OF(notice->figures));
    }
    return MIXKDE_OK;
}

void add_given_notices(notice_list *list, const mixkde_data *data) {
    for (int32_t i = 0; data->warnings && i < data->warning_count; i++)
        add_notice(list, WARNING(UNCLASSIFIED, .text = data->warnings[i]));
    for (int32_t i = 0; data->notices && i < data->notice_count; i++)
        add_notice(list, data->notices[i]);
}

static bool are_alike(const mixkde_notice *a, const mixkde_notice *b) {
    return a->subject && b->subject && a->severity == b->severity && strcmp(a->code, b->code) == 0;
}

static double gravity_of(const mixkde_notice *notice) {
    return notice->figure_count ? notice->figures[0] : 0;
}

typedef struct alike_notices {
    int32_t count;
    const mixkde_notice *gravest[NAMED_CASES + 1]; /* falling; the last is spare */
} alike_notices;

static void add_case(alike_notices *alike, const mixkde_notice *notice) {
    int place = LESSER(alike->count, NAMED_CASES);
    for (; place && gravity_of(alike->gravest[place - 1]) < gravity_of(notice); place--)
        alike->gravest[place] = alike->gravest[place - 1];
    alike->gravest[place] = notice;
    alike->count++;
}

/* The gravest in full, and then the subjects of the next few. */
static mixkde_status merge_cases(memory_pool *pool, const alike_notices *alike, mixkde_notice *merged) {
    char others[NAMED_CASES * 200] = "";
    *merged = *alike->gravest[0];
    for (int i = 1; i < LESSER(alike->count, NAMED_CASES); i++) {
        const mixkde_notice *each = alike->gravest[i];
        const double gravity = gravity_of(each);
        append_message(others, sizeof others, "; ", each->group ? "%s, group %d" : "%s",
                       shortened(each->subject, 30).text, each->group);
        if (gravity != gravity_of(merged))
            append_message(others, sizeof others, " ", fabs(gravity) >= 100 ? "(%.15g)" : "(%.2g)",
                           fabs(gravity) >= 100 ? round(gravity) : gravity);
    }
    if (alike->count > NAMED_CASES)
        append_message(others, sizeof others, "; ", "and %d more", alike->count - NAMED_CASES);
    if (alike->count > 1)
        ALLOC_WITH(merged->text, pool_printf(pool, "%s Likewise for %s.", merged->text, others));
    return MIXKDE_OK;
}

/* Within a severity the order stays that of the work: the table, the groups, and then each response. */
static mixkde_status merge_notices(const notice_list *list, mixkde_notice *merged, int32_t *count) {
    SCOPED_POOL(scratch);
    bool *is_taken;
    ALLOC_ZEROED(&scratch, is_taken, list->count);
    for (int severity = MIXKDE_SEVERITY_WARNING; severity >= MIXKDE_SEVERITY_NOTE; severity--)
        for (int32_t first = 0; first < list->count; first++) {
            const mixkde_notice *notice = &list->items[first];
            alike_notices alike = {1, {notice}};
            if (is_taken[first] || (int)notice->severity != severity)
                continue;
            for (int32_t i = first + 1; notice->subject && i < list->count; i++)
                if (are_alike(notice, &list->items[i])) {
                    add_case(&alike, &list->items[i]);
                    is_taken[i] = true;
                }
            TRY(merge_cases(list->pool, &alike, &merged[(*count)++]));
        }
    return MIXKDE_OK;
}

mixkde_status publish_notices(const notice_list *list, mixkde_result *view) {
    mixkde_notice *merged;
    const char **texts;
    TRY(require_whole(list));
    ALLOC(list->pool, merged, list->count);
    ALLOC(list->pool, texts, list->count);
    view->notices = list->items;
    view->notice_count = list->count;
    view->merged = merged;
    view->merged_count = 0;
    TRY(merge_notices(list, merged, &view->merged_count));
    view->warnings = list->texts;
    view->warning_count = list_warnings(list->items, list->count, list->texts);
    view->digest = texts;
    view->digest_count = list_warnings(merged, view->merged_count, texts);
    return MIXKDE_OK;
}

static mixkde_status store_notice(binary_stream *stream, mixkde_notice *notice) {
    TRY(store_text(stream, &notice->text));
    if (stream->format == 1) {
        *notice = WARNING(UNCLASSIFIED, .text = notice->text);
        return expect(notice->text);
    }
    TRY(store_text(stream, &notice->code));
    TRY(store_int32(stream, (int32_t *)&notice->severity, MIXKDE_SEVERITY_NOTE, MIXKDE_SEVERITY_WARNING));
    TRY(store_text(stream, &notice->subject));
    TRY(store_int32(stream, &notice->group, 0, INT32_MAX));
    TRY(store_text(stream, &notice->option));
    TRY(store_int32(stream, &notice->figure_count, 0, COUNT_OF(notice->figures)));
    TRY(store_bytes(stream, notice->figures, (size_t)notice->figure_count * sizeof *notice->figures));
    return expect(notice->text && notice->code);
}

mixkde_status store_notices(binary_stream *stream, notice_list *list, mixkde_result *view) {
    int32_t count = list->count;
    TRY(store_int32(stream, &count, 0, INT32_MAX / 2));
    if (is_loading(stream))
        list->pool = stream->pool;
    for (int32_t i = 0; i < count; i++) {
        mixkde_notice notice = is_loading(stream) ? (mixkde_notice){0} : list->items[i];
        TRY(store_notice(stream, &notice));
        if (is_loading(stream))
            add_notice(list, notice);
    }
    return is_loading(stream) ? publish_notices(list, view) : MIXKDE_OK;
}
