/* Reads a column as labels. Equal texts share a code, and so do 2 and 2.0, which data frames write for one number.
 * Labels that differ only in how they are written stay apart, with a warning. */
#include "host/base/decimal.h"
#include "host/base/random.h"
#include "host/io/spelling.h"
#include "host/io/table.h"

#include <stdlib.h>
#include <string.h>

typedef struct label_book {
    memory_pool *pool;
    int32_t count, capacity;
    const char **names;
    int32_t *slots;        /* 2 * capacity codes from 1, by hash */
    const char **typed;    /* by code: as it was first typed */
    const char *merged[2]; /* the first two texts that differ and share a code */
} label_book;

static int32_t *slot_for(const label_book *book, text_span name) {
    const uint64_t mask = 2 * (uint64_t)book->capacity - 1;
    for (uint64_t hash = spelling_hash(name, AS_WRITTEN);; hash++) {
        int32_t *slot = &book->slots[hash & mask];
        if (!*slot || span_equals(name, book->names[*slot - 1]) ||
            same_spelling(name, span_of(book->names[*slot - 1]), AS_WRITTEN))
            return slot;
    }
}

static mixkde_status grow_book(job_state *job, label_book *book) {
    enum { MOST_LABELS = 1 << 20 };
    if (book->count == MOST_LABELS)
        return REFUSE(job, "a column of labels has over %d distinct values; it should name the groups", MOST_LABELS);
    book->capacity = GREATER(2 * book->capacity, 16);
    ALLOC_WITH(book->names, pool_grow(book->pool, book->names, book->count, book->capacity, sizeof *book->names));
    ALLOC_WITH(book->typed, pool_grow(book->pool, book->typed, book->count, book->capacity, sizeof *book->typed));
    ALLOC_ZEROED(book->pool, book->slots, 2 * (int64_t)book->capacity);
    for (int32_t i = 0; i < book->count; i++)
        *slot_for(book, span_of(book->names[i])) = i + 1;
    return MIXKDE_OK;
}

/* "2.0" gives "2". */
static text_span without_zero_fraction(text_span text) {
    size_t length = text.length;
    while (length && text.start[length - 1] == '0')
        length--;
    if (length < 2 || length == text.length || text.start[length - 1] != '.')
        return text;
    const text_span whole = {text.start, length - 1};
    return digits_value(span_after(whole, text.start[0] == '-')) >= 0 ? whole : text;
}

static mixkde_status code_of(job_state *job, label_book *book, text_span typed, int32_t *code) {
    const text_span name = without_zero_fraction(typed);
    if (book->count == book->capacity)
        TRY(grow_book(job, book));
    int32_t *slot = slot_for(book, name);
    if (!*slot) {
        ALLOC_WITH(book->names[book->count], span_copy(book->pool, name));
        ALLOC_WITH(book->typed[book->count],
                   name.length == typed.length ? book->names[book->count] : span_copy(book->pool, typed));
        *slot = ++book->count;
    }
    *code = *slot - 1;
    const bool is_whole = name.length != typed.length || book->typed[*code] != book->names[*code];
    if (is_whole && !book->merged[0] && !span_equals(typed, book->typed[*code])) {
        book->merged[0] = book->typed[*code];
        ALLOC_WITH(book->merged[1], span_copy(book->pool, typed));
    }
    return MIXKDE_OK;
}

typedef struct label_key {
    uint64_t key;
    int32_t code;
} label_key;

static int compare_keys(const void *left, const void *right) {
    const label_key *a = left, *b = right;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : a->code - b->code;
}

/* Equal for one number, or one word in another case or with other spaces. Longer codes would be rounded together, and
 * the dots of 1.2.3 matter. */
static uint64_t likeness_of(text_span name) {
    enum { EXACT_DIGITS = 15 };
    double number = 0;
    if (name.length <= EXACT_DIGITS &&
        decimal_read(name.start, name.start + name.length, &number) == name.start + name.length)
        return mix_number(1, number);
    return spelling_hash(name, strpbrk(name.start, "0123456789") ? IN_ANY_CASE : LOOSELY);
}

static mixkde_status warn_of_likeness(job_state *job, const label_book *book, const char *title) {
    SCOPED_POOL(pool);
    label_key *keys;
    int32_t first = 0, pairs = 0;
    if (book->merged[0])
        job_notify(job, WARNING("labels-merged", .subject = title),
                   "In column %.80s, '%.40s' and '%.40s' are one whole number, and were taken as one label.", title,
                   book->merged[0], book->merged[1]);
    ALLOC(&pool, keys, book->count);
    for (int32_t code = 0; code < book->count; code++)
        keys[code] = (label_key){likeness_of(span_of(book->names[code])), code};
    qsort(keys, (size_t)book->count, sizeof *keys, compare_keys);
    for (int32_t i = 1; i < book->count; i++)
        if (keys[i].key == keys[i - 1].key && (pairs++ == 0 || keys[i].code < keys[first].code))
            first = i;
    if (pairs)
        job_notify(job, WARNING("labels-alike", .subject = title, FIGURES(pairs)),
                   "In column %.80s, '%.40s' and '%.40s' are written differently, and were kept as two labels%s. If "
                   "they are one, write them alike.",
                   title, book->typed[keys[first - 1].code], book->typed[keys[first].code],
                   pairs > 1 ? ", as were others" : "");
    return MIXKDE_OK;
}

/* Writes a cell's label into `text`; it is empty where the cell is missing. */
static text_span label_text(const mixkde_table *table, int64_t row, int32_t column, char *text) {
    if (table->is_array) {
        const double number = array_value(table, row, column);
        return (text_span){text, isnan(number) ? 0 : (size_t)(decimal_write(text, number) - text)};
    }
    field_cursor cursor = row_cursor(&table->text, row);
    text_field field = {0};
    for (int32_t i = 0; i <= column; i++)
        field = field_or_empty(&cursor);
    return (text_span){text, is_missing_cell(field.text, marks_in(&table->text, column)) ? 0 : unquote(field, text)};
}

static void apply_value_labels(const mixkde_table *table, int32_t column, label_book *book) {
    for (int32_t code = 0; code < book->count && table->input.label_count; code++) {
        const char *name = book->names[code], *end = name + strlen(name);
        double value = 0;
        const char *label =
            decimal_read(name, end, &value) == end ? label_of_value(&table->input, column, value) : NULL;
        book->names[code] = label ? label : name;
    }
}

mixkde_status column_labels(job_state *job, mixkde_table *table, int32_t column, int32_t *found, const char ***names,
                            int32_t *count) {
    SCOPED_POOL(pool);
    label_book book = {.pool = &table->pool};
    char *text;
    const char *title;
    ALLOC(&pool, text, (int64_t)LESSER(table->source.bytes.length, MIXKDE_MAX_FIELD_BYTES) + DECIMAL_BYTES + 1);
    for (int64_t row = 0; row < table->rows; row++) {
        const text_span label = label_text(table, row, column, text);
        found[row] = -1;
        if (label.length)
            TRY(code_of(job, &book, label, &found[row]));
    }
    ALLOC_WITH(title, column_title(table, column));
    TRY(warn_of_likeness(job, &book, title));
    apply_value_labels(table, column, &book);
    *count = book.count;
    *names = book.names;
    return MIXKDE_OK;
}

mixkde_status table_labels(job_state *job, mixkde_table *table, const char *list, const int32_t **codes,
                           const char *const **names) {
    SCOPED_POOL(pool);
    column_choice choice;
    int32_t *found, count = 0;
    job->notices = &table->notices;
    TRY(job_stage(job, "reading the labels"));
    TRY(choose_columns(job, &pool, &table->columns, list, &choice));
    if (choice.count != 1)
        return REFUSE(job, "labels come from one column, and '%.80s' names %d", list, choice.count);
    ALLOC(&table->pool, found, table->rows);
    *codes = found;
    return column_labels(job, table, choice.column[0], found, (const char ***)names, &count);
}
