#include "host/model/digest.h"

#include "host/base/decimal.h"
#include "host/base/random.h"
#include "host/base/wording.h"

#include <string.h>

static uint64_t key_of(const char *text) {
    uint64_t key = 0;
    bool quoted = false;
    for (const char *c = text; *c; c++) {
        quoted ^= *c == '\'' && (quoted || c == text || c[-1] == ' ');
        if (!quoted && *c >= 'a' && *c <= 'z' && !(c > text && c[-1] >= '0' && c[-1] <= '9')) /* as in 1e-5 */
            key = mix_key(key, (uint64_t)*c);
    }
    return key;
}

static warning_case case_of(warning_rank rank, const char *subject, const char *rest) {
    const char *figure = rest + strcspn(rest, "0123456789");
    const int length = (int)strspn(figure, "0123456789%");
    warning_case own = {0};
    write_message(own.subject, sizeof own.subject, "%s", shortened(subject, 30).text);
    if (length && (rank == RANK_BIASED || rank == RANK_INCOMPLETE)) {
        write_message(own.figure, sizeof own.figure, "%.*s", length, figure);
        decimal_read(figure, figure + length, &own.size);
    }
    return own;
}

/* Returns its place among those that are named. */
static int add_case(warning_kind *kind, warning_case own) {
    int place = (int)LESSER(kind->count, NAMED_CASES);
    for (; place && kind->cases[place - 1].size < own.size; place--)
        if (place < NAMED_CASES)
            kind->cases[place] = kind->cases[place - 1];
    if (place < NAMED_CASES)
        kind->cases[place] = own;
    kind->count++;
    return place;
}

void warn_of_subject(const job_state *job, warning_digest *digest, warning_rank rank, const char *before,
                     const char *subject, const char *rest) {
    const warning_list *list = job->warnings;
    const int32_t place = list->count;
    const int64_t left_out = list->left_out;
    const uint64_t key = key_of(rest);
    warning_kind *kind = digest->kinds;
    job_warn(job, "%s%s%s", before, subject, rest);
    while (kind < digest->kinds + digest->kind_count && kind->key != key)
        kind++;
    if (kind == digest->kinds + MOST_KINDS)
        return;
    if (list->left_out > left_out)
        digest->left_out++;
    else
        digest->is_merged[place] = true;
    if (kind == digest->kinds + digest->kind_count) {
        digest->kind_count++;
        *kind = (warning_kind){.key = key, .rank = rank};
    }
    if (add_case(kind, case_of(rank, subject, rest)) == 0) {
        write_message(kind->gravest, sizeof kind->gravest, "%s%s%s", before, subject, rest);
        reword(kind->gravest, sizeof kind->gravest, job->options.wording);
    }
}

void pass_on_warning(const job_state *job, warning_digest *digest, const char *text) {
    static const char start[] = "In column ";
    const char *rest = span_starts_with(span_of(text), start) ? strstr(text, ", '") : NULL;
    char column[WARNING_BYTES];
    if (!rest) {
        job_warn(job, "%s", text);
        return;
    }
    write_message(column, sizeof column, "%.*s", (int)(rest - text - strlen(start)), text + strlen(start));
    warn_of_subject(job, digest, RANK_COLUMN, start, column, rest);
}

static char *merged_text(memory_pool *pool, const warning_kind *kind) {
    const long long unnamed = kind->count - NAMED_CASES;
    char others[NAMED_CASES * sizeof(warning_case)] = "";
    if (kind->count == 1)
        return span_copy(pool, span_of(kind->gravest));
    for (const warning_case *each = kind->cases + 1; each < kind->cases + LESSER(kind->count, NAMED_CASES); each++)
        append_message(others, sizeof others, "; ", each->size == kind->cases[0].size ? "%s" : "%s (%s)", each->subject,
                       each->figure);
    return pool_printf(pool, unnamed > 0 ? "%s Likewise for %s; and %lld more." : "%s Likewise for %s.", kind->gravest,
                       others, unnamed);
}

mixkde_status finish_digest(memory_pool *pool, const warning_digest *digest, const warning_list *warnings,
                            const char **texts, int32_t *count) {
    const bool holds_the_rest = warnings->left_out && warnings->left_out == digest->left_out;
    *count = 0;
    for (int32_t i = 0; i < warnings->count - holds_the_rest; i++)
        if (!digest->is_merged[i])
            texts[(*count)++] = warnings->text[i];
    for (warning_rank rank = 0; rank < RANK_COUNT; rank++)
        for (const warning_kind *kind = digest->kinds; kind < digest->kinds + digest->kind_count; kind++)
            if (kind->rank == rank) {
                ALLOC_WITH(texts[*count], merged_text(pool, kind));
                ++*count;
            }
    return MIXKDE_OK;
}
