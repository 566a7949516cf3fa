/* Reads a list of columns: names, positions from 1, and ranges of either. */
#include "host/io/table.h"

#include <string.h>

enum { NOT_FOUND = -1, LISTED_NAMES = 12 };

/* Exact matches come before those in another case. `twin` gets a second column of the same name. */
static int32_t find_name(const column_names *columns, text_span word, int32_t *twin) {
    const char *const *lines[] = {columns->upper_names, columns->names};
    *twin = NOT_FOUND;
    for (int attempt = 0; attempt < 4 && word.length; attempt++) {
        const char *const *names = lines[attempt % 2];
        int32_t found = NOT_FOUND;
        for (int32_t column = 0; names && column < columns->count && *twin < 0; column++)
            if (attempt < 2 ? span_equals(word, names[column]) : span_equals_folded(word, names[column]))
                *(found < 0 ? &found : twin) = column;
        if (found >= 0)
            return found;
    }
    return NOT_FOUND;
}

/* -1 unless the word is all digits. */
static int64_t position_in(text_span word) {
    int64_t position = word.length ? 0 : -1;
    for (size_t i = 0; i < word.length && position >= 0; i++)
        position = word.start[i] >= '0' && word.start[i] <= '9'
                       ? LESSER(10 * position + (word.start[i] - '0'), INT32_MAX)
                       : -1;
    return position;
}

/* A number is a position where it can be one, and otherwise a name such as a year. */
static int32_t find_column(const column_names *columns, text_span word, int32_t *twin) {
    const int64_t position = position_in(word);
    *twin = NOT_FOUND;
    if (position >= 1 && position <= columns->count)
        return (int32_t)position - 1;
    if (word.length >= 2 && word.start[0] == '"' && word.start[word.length - 1] == '"')
        word = (text_span){word.start + 1, word.length - 2};
    else if (position == 0)
        return NOT_FOUND; /* "0:2" would mix a name with a position */
    return find_name(columns, word, twin);
}

static mixkde_status refuse_word(job_state *job, const column_names *columns, text_span word) {
    if (word.length == 0)
        return REFUSE(job, "a list of columns has an empty item; write it like a,b or 1:3");
    if (position_in(word) >= 0)
        return REFUSE(job, "there is no column %.*s: positions run from 1 to %d%s", QUOTED_SPAN(word), columns->count,
                      columns->names ? "" : ". If that is a name in the first line, give --header yes");
    if (!columns->names)
        return REFUSE(
            job,
            "there is no column '%.*s': the table has no header, so use positions from 1 to %d, or give --header yes",
            QUOTED_SPAN(word), columns->count);
    const char *const *names = columns->upper_names ? columns->upper_names : columns->names;
    char listed[600] = "";
    for (int32_t column = 0; column < LESSER(columns->count, LISTED_NAMES); column++)
        write_message(listed + strlen(listed), sizeof listed - strlen(listed), "%s%.40s", column ? ", " : "",
                      names[column]);
    return REFUSE(job, "there is no column '%.*s'; did you mean '%.80s'? The columns are %s%s", QUOTED_SPAN(word),
                  names[nearest_name(word, names, columns->count)], listed,
                  columns->count > LISTED_NAMES ? ", ..." : "");
}

static mixkde_status require_column(job_state *job, const column_names *columns, text_span word, int32_t *column) {
    int32_t twin = NOT_FOUND;
    *column = find_column(columns, word, &twin);
    if (twin >= 0)
        return REFUSE(job, "columns %d and %d are both named '%.*s'; choose one by its position", *column + 1, twin + 1,
                      QUOTED_SPAN(word));
    return *column < 0 ? refuse_word(job, columns, word) : MIXKDE_OK;
}

static mixkde_status read_item(job_state *job, const column_names *columns, text_span item, int32_t *first,
                               int32_t *last) {
    int32_t twin = NOT_FOUND;
    text_span from = item, to = item;
    const bool is_column = find_column(columns, item, &twin) >= 0;
    for (size_t i = 0; !is_column && i < item.length; i++) { /* names may hold colons, as times do */
        if (item.start[i] != ':')
            continue;
        const text_span left = span_trimmed((text_span){item.start, i}),
                        right = span_trimmed((text_span){item.start + i + 1, item.length - i - 1});
        const bool both = find_column(columns, left, &twin) >= 0 && find_column(columns, right, &twin) >= 0;
        if (both || from.length == item.length) {
            from = left;
            to = right;
        }
    }
    TRY(require_column(job, columns, from, first));
    TRY(require_column(job, columns, to, last));
    return *first > *last ? REFUSE(job, "the range '%.*s' runs backwards, from column %d to column %d; swap its ends",
                                   QUOTED_SPAN(item), *first + 1, *last + 1)
                          : MIXKDE_OK;
}

/* Takes the text up to the next comma that is not in quotes. */
static bool next_item(text_span *list, text_span *item) {
    if (!list->start)
        return false;
    const text_span rest = span_trimmed(*list);
    const char *closing = rest.length > 1 && rest.start[0] == '"' ? memchr(rest.start + 1, '"', rest.length - 1) : NULL;
    *list = closing ? (text_span){closing, rest.length - (size_t)(closing - rest.start)} : rest;
    span_next(list, ',', item);
    if (closing)
        *item = (text_span){rest.start, (size_t)(item->start + item->length - rest.start)};
    return true;
}

mixkde_status choose_columns(job_state *job, memory_pool *pool, const column_names *columns, const char *list,
                             column_choice *choice) {
    SCOPED_POOL(scratch);
    bool *taken;
    ALLOC_ZEROED(&scratch, taken, columns->count);
    ALLOC(pool, choice->column, columns->count);
    text_span rest = span_trimmed(span_of(list ? list : "")), item;
    int32_t twin = NOT_FOUND;
    choice->count = 1;
    if (find_column(columns, rest, &twin) >= 0) /* one name, which may hold commas */
        return require_column(job, columns, rest, choice->column);
    for (choice->count = 0; next_item(&rest, &item);) {
        int32_t first = 0, last = 0;
        TRY(read_item(job, columns, item, &first, &last));
        for (int32_t column = first; column <= last; column++) {
            if (taken[column])
                return REFUSE(job, "column %d is listed twice in '%.80s'; list it once", column + 1, list);
            taken[column] = true;
            choice->column[choice->count++] = column;
        }
    }
    return MIXKDE_OK;
}
