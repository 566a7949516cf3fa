/* Finds where each row starts, and checks that it has the header's number of fields. */
#include "host/io/text/layout.h"

#include <mixkde/table.h>
#include <string.h>

enum { ROWS_PER_REPORT = 1 << 18 };
/* Threads take slices of the text once so many lines in a row were plain, as most likely the next are too. */
enum { PLAIN_STREAK = 4096, SLICE_BYTES = 1 << 18, SLICE_ROWS = SLICE_BYTES / 2, MOST_SLICES = 16 };

int64_t footer_from(const text_table *table, const char *start) {
    const char *end = table->source->bytes.start + table->source->bytes.length;
    while (end > start && (end[-1] == '\n' || end[-1] == '\r'))
        end--;
    return count_lines_in(start, end);
}

mixkde_status refuse_record(job_state *job, const text_table *table, const char *start) {
    const record_shape shape = measure_record(start, table->end, table->separator);
    const char *name = table->source->name;
    const place_text place = place_of(table, start);
    const long long fields = shape.fields - table->row_names;
    if (shape.unclosed)
        return REFUSE(job, "%s, %s, column %lld: a quote opens and is never closed; close it, or remove it", name,
                      place.text, fields);
    if (shape.longest > MIXKDE_MAX_FIELD_BYTES)
        return REFUSE(job, "%s, %s: a field of %s, past the limit of %s; look for a stray quote", name, place.text,
                      in_bytes_beside((double)shape.longest, MIXKDE_MAX_FIELD_BYTES).text,
                      in_bytes(MIXKDE_MAX_FIELD_BYTES).text);
    const int64_t to_end = footer_from(table, start);
    char footer[80] = "";
    if (table->rows > to_end)
        write_message(footer, sizeof footer, ". If the table ends above it, give --footer %lld", (long long)to_end);
    return REFUSE(job, "%s, %s: %lld field%s where the table has %d column%s; correct the line, or %s%s", name,
                  place.text, fields, fields == 1 ? "" : "s", table->columns, table->columns == 1 ? "" : "s",
                  table->rows == 0          ? "say what the file is like with --separator, --skip and --header"
                  : fields < table->columns ? "give --fill if only empty cells at its end were left off"
                                            : "quote any value that holds the separator",
                  footer);
}

/* As where files were joined. */
static inline bool repeats_header(const text_table *table, const char *start) {
    for (int i = 0; i < table->header_count && table->header_has_names; i++) {
        const char *name = table->headers[i], *c = start;
        for (; c < table->end && *c == *name && *name != '\n' && *name != '\r'; name++)
            c++;
        if (c > start && (*name == '\n' || *name == '\r') && (c == table->end || *c == '\n' || *c == '\r'))
            return true;
    }
    return false;
}

static bool holds_data(const text_table *table, const char *start, const char *end) {
    field_cursor cursor = record_at(start, end, table->separator);
    for (text_field field; next_field(&cursor, &field);)
        if (is_number(read_cell(field.text, NULL)) || (field.text.length > 1 && read_cell(field.text, NULL).missing))
            return true;
    return false;
}

record_role read_record(const text_table *table, const char *start, record_shape *shape) {
    const int64_t expected = table->columns + table->row_names;
    const bool hashed = table->wishes.comments != WISH_NO && starts_comment(start, table->end);
    const char *limit = hashed ? next_line(start, table->end) : table->end;
    *shape = measure_record(start, limit, table->separator);
    const bool fits = !shape->unclosed && shape->filled_fields <= expected &&
                      (shape->fields >= expected || table->wishes.fill) && shape->longest <= MIXKDE_MAX_FIELD_BYTES;
    if (hashed && (table->wishes.comments == WISH_YES || !fits || shape->filled_fields == 1 || start[1] == ' ' ||
                   !holds_data(table, start, limit))) /* else a row like "#12,3.5" */
        return RECORD_COMMENT;
    if (shape->filled_fields == 0 && !shape->unclosed && !(expected == 1 && *start == '"'))
        return RECORD_EMPTY;
    return repeats_header(table, start) ? RECORD_HEADER : fits ? RECORD_ROW : RECORD_MISFIT;
}

void count_left_out(text_table *table, record_role role, const record_shape *shape, int step) {
    lines_left_out *counts = &table->left_out;
    if (role > RECORD_MISFIT)
        *(role == RECORD_COMMENT ? &counts->comments
          : role == RECORD_EMPTY ? &counts->empty
                                 : &counts->repeated_headers) += step * count_lines_in(shape->start, shape->next);
}

/* Most lines have no quote, start with a value, and have the right number of separators. Returns the start of the line
 * after such a one, or NULL. */
static const char *past_plain_line(const text_table *table, const char *start) {
    enum { STRETCH = 240 }; /* the counts fit a byte, so the loop is vectorised */
    const char separator = table->separator,
               *newline = memchr(start, '\n', (size_t)LESSER(table->end - start, MIXKDE_MAX_FIELD_BYTES));
    if (!newline || (signed char)*start <= '#' || *start == separator || repeats_header(table, start))
        return NULL;
    const char *end = newline - (newline[-1] == '\r');
    int64_t fields = table->columns + table->row_names;
    for (; start < end; start += STRETCH) {
        uint8_t separators = 0, odd = 0;
        for (int i = 0, count = (int)LESSER(end - start, STRETCH); i < count; i++) {
            separators += start[i] == separator;
            odd |= (start[i] == '"') | (start[i] == '\r');
        }
        if (odd)
            return NULL;
        fields -= separators;
    }
    return fields == 1 ? newline + 1 : NULL;
}

static inline mixkde_status add_row(job_state *job, memory_pool *pool, text_table *table, const char *start,
                                    int64_t *capacity) {
    if (table->rows == MIXKDE_MAX_ROWS)
        return REFUSE(job, "%s has more than %d rows, the limit", table->source->name, MIXKDE_MAX_ROWS);
    if (table->rows == *capacity) {
        *capacity = GREATER(2 * *capacity, 1024);
        ALLOC_WITH(table->row_start,
                   pool_grow(pool, table->row_start, table->rows, *capacity, sizeof *table->row_start));
    }
    table->row_start[table->rows++] = start;
    return table->rows % ROWS_PER_REPORT
               ? MIXKDE_OK
               : job_progress(job, (double)(start - table->body) / (double)(table->end - table->body), 0);
}

typedef struct plain_run {
    const char *start, *stop;
    const char **row_start;
    int64_t rows;
} plain_run;

/* The plain lines that start in the slice at `from`, which follows a line or lies within one. */
static plain_run list_plain_lines(const text_table *table, const char *from, const char **row_start) {
    const char *limit = from + SLICE_BYTES, *before = memchr(from - 1, '\n', SLICE_BYTES);
    plain_run run = {before ? before + 1 : limit, before ? before + 1 : limit, row_start, 0};
    for (const char *after; run.stop < limit && (after = past_plain_line(table, run.stop)); run.stop = after)
        row_start[run.rows++] = run.stop;
    return run;
}

/* Moves `next` over whole slices of plain lines, and on to the first other line. A slice counts only if the one before
 * led up to it: else it may start within quotes. */
static mixkde_status add_plain_slices(job_state *job, memory_pool *pool, text_table *table, const char **next,
                                      int64_t *capacity) {
    SCOPED_POOL(scratch);
    const int64_t slices = LESSER(job->run.threads, MOST_SLICES);
    const char **listed;
    plain_run runs[MOST_SLICES];
    ALLOC(&scratch, listed, slices * SLICE_ROWS);
    for (const char *from = *next; *next >= from && table->end - *next > slices * SLICE_BYTES;) {
        from = *next;
#pragma omp parallel for num_threads(slices)
        for (int64_t i = 0; i < slices; i++)
            runs[i] = list_plain_lines(table, from + i * SLICE_BYTES, listed + i * SLICE_ROWS);
        for (int64_t i = 0; i < slices && runs[i].start == *next; *next = runs[i++].stop)
            for (int64_t row = 0; row < runs[i].rows; row++)
                TRY(add_row(job, pool, table, runs[i].row_start[row], capacity));
        from += slices * SLICE_BYTES;
    }
    return MIXKDE_OK;
}

mixkde_status index_rows(job_state *job, memory_pool *pool, text_table *table, const char **misfit) {
    const char *first_hashed = NULL;
    int64_t capacity = 0, hashed = 0, streak = 0;
    bool may_be_plain = table->separator != RUNS_OF_SPACES && table->separator != RUNS_OF_TABS;
    *misfit = NULL;
    for (const char *next = table->body; next < table->end && !*misfit;) {
        const char *after = may_be_plain ? past_plain_line(table, next) : NULL;
        streak = after ? streak + 1 : 0;
        if (after) {
            TRY(add_row(job, pool, table, next, &capacity));
            next = after;
            if (streak == PLAIN_STREAK && job->run.threads > 1)
                TRY(add_plain_slices(job, pool, table, &next, &capacity));
            continue;
        }
        record_shape shape;
        const record_role role = read_record(table, next, &shape);
        count_left_out(table, role, &shape, 1);
        if (role == RECORD_ROW)
            TRY(add_row(job, pool, table, next, &capacity));
        if (role == RECORD_ROW && starts_comment(next, table->end) && hashed++ == 0)
            first_hashed = next;
        *misfit = role == RECORD_MISFIT ? next : NULL;
        next = shape.next;
        may_be_plain =
            may_be_plain && next[-1] == '\n'; /* with bare returns, each search for a line feed would be long */
    }
    if (hashed && hashed < table->rows && table->wishes.comments == WISH_NONE)
        job_notify(job, WARNING("comments-as-rows", .option = "comments", FIGURES((double)hashed)),
                   "Lines that start with # but fit the table were read as rows: %lld, from %s. If they are comments, "
                   "give --comments yes; --comments no ends this warning.",
                   (long long)hashed, place_of(table, first_hashed).text);
    return MIXKDE_OK;
}
