/* Lays a text out as a table, and says what it found. */
#include "host/io/text/layout.h"

#include <string.h>

/* Excel's "sep=;" line. */
static char take_declared_separator(text_table *table) {
    const char *line = table->body + (table->body < table->end && *table->body == '"');
    if (table->origin != FROM_TEXT || table->end - line < 5 || !span_equals_folded((text_span){line, 4}, "sep=") ||
        line[4] == '\n' || line[4] == '\r' || line[4] == '"' || line[4] & 0x80)
        return 0;
    table->body = next_line(line, table->end);
    return line[4];
}

static bool ends_line(char c) {
    return c == '\n' || c == '\r';
}

/* Empty lines at the very end do not count for --footer. */
static void skip_lines(text_table *table) {
    if (table->wishes.skip > 0)
        table->body = table->source->bytes.start;
    for (int64_t line = 0; line < table->wishes.skip && table->body < table->end; line++)
        table->body = next_line(table->body, table->end);
    while (table->wishes.footer && table->end > table->body && ends_line(table->end[-1]))
        table->end--;
    for (int64_t line = 0; line < table->wishes.footer && table->end > table->body; line++) {
        table->end -= table->end[-1] == '\n';
        table->end -= table->end > table->body && table->end[-1] == '\r';
        while (table->end > table->body && !ends_line(table->end[-1]))
            table->end--;
    }
}

static mixkde_status find_rows(job_state *job, memory_pool *pool, text_table *table, const char **misfit) {
    SCOPED_POOL(scratch);
    table_sample sample;
    TRY(sample_table(job, &scratch, table, &sample));
    find_header(job, &sample);
    TRY(index_rows(job, pool, table, misfit));
    return find_footer(job, &sample, *misfit);
}

/* Tabs may first come doubled further down than the separator was judged. If runs do not fit either, the first
 * refusal stands. */
static mixkde_status retry_with_runs(job_state *job, memory_pool *pool, text_table *table, const char *misfit) {
    mixkde_error *error = job->error;
    if (!span_find((text_span){misfit, (size_t)(next_line(misfit, table->end) - misfit)}, "\t\t"))
        return MIXKDE_ERR_INPUT;
    table->separator = RUNS_OF_TABS;
    job->error = NULL;
    const mixkde_status status = find_rows(job, pool, table, &misfit);
    job->error = error;
    if (error && status != MIXKDE_ERR_INPUT)
        error->message[0] = '\0';
    return status;
}

/* Whatever lies before the rows and is not the header, and past --footer. */
static void count_outer_lines(text_table *table) {
    const text_span whole = table->source->bytes;
    table->left_out.above = count_lines_in(whole.start, table->body);
    for (int i = 0; i < table->header_count; i++)
        table->left_out.above -=
            count_lines_in(table->headers[i], measure_record(table->headers[i], table->body, table->separator).next);
    table->left_out.below += count_lines_in(table->end, whole.start + whole.length);
}

mixkde_status lay_out_text(job_state *job, memory_pool *pool, text_table *table) {
    const char *misfit = NULL;
    table->body = table->source->bytes.start;
    table->end = table->body + table->source->bytes.length;
    const char declared = take_declared_separator(table);
    skip_lines(table);
    table->separator = (char)(table->wishes.separator ? table->wishes.separator : declared);
    const bool guessed = !table->separator;
    if (guessed)
        find_separator(job, table);
    const text_table unread = *table;
    const int32_t warned = job->notices ? job->notices->count : 0;
    mixkde_status status = find_rows(job, pool, table, &misfit);
    if (status == MIXKDE_ERR_INPUT && misfit && guessed && table->separator == '\t' && !table->wishes.fill) {
        *table = unread;
        if (job->notices)
            job->notices->count = warned;
        status = retry_with_runs(job, pool, table, misfit);
    }
    TRY(status);
    count_outer_lines(table);
    return MIXKDE_OK;
}

place_text place_of(const text_table *table, const char *place) {
    place_text text;
    write_message(text.text, sizeof text.text, "%s %lld", table->origin == FROM_TEXT ? "line" : "row",
                  line_number(table->source->bytes, place) - (table->origin == FROM_DATA_SET));
    return text;
}

#define ADD(between, ...) append_message(message, size, between, __VA_ARGS__)

static void describe_header(const text_table *table, char *message, size_t size) {
    const text_span whole = table->source->bytes;
    if (table->header_count > 1)
        ADD(", ", "header on %ss %lld %s %lld", table->origin == FROM_TEXT ? "line" : "row",
            line_number(whole, table->headers[0]), table->header_count == 2 ? "and" : "to",
            line_number(whole, table->headers[table->header_count - 1]));
    else if (table->header_count)
        ADD(", ", "header on %s", place_of(table, table->headers[0]).text);
    else
        ADD(", ", "no header, rows from %s", place_of(table, table->row_start[0]).text);
    if (table->header_of_numbers)
        ADD(" ", "(it holds numbers; --header no makes it a row)");
    if (table->row_names)
        ADD(", ", "row names before column 1");
}

static void describe_left_out(const text_table *table, char *message, size_t size) {
    const lines_left_out *counts = &table->left_out;
    const struct {
        int64_t count;
        const char *what;
    } parts[] = {{counts->above, "above the rows"},
                 {counts->comments, "of comments"},
                 {counts->empty, "empty"},
                 {counts->repeated_headers, "repeating the header"},
                 {counts->totals, "of totals or means"},
                 {counts->below - counts->totals, "below the table"}};
    int64_t lines = 0;
    char list[300] = "";
    for (int i = 0; i < COUNT_OF(parts); i++) {
        lines += parts[i].count;
        if (parts[i].count)
            append_message(list, sizeof list, ", ", "%lld %s", (long long)parts[i].count, parts[i].what);
    }
    if (lines)
        ADD("; ", "%lld line%s left out: %s%s", (long long)lines, lines > 1 ? "s" : "", list,
            counts->below && !table->wishes.footer_given ? " (--footer sets where it ends)" : "");
}

void describe_text(const text_table *table, char *message, size_t size) {
    const char *known = strchr(SEPARATORS, table->separator);
    if (table->separator == RUNS_OF_TABS)
        ADD(", ", "separated by runs of tabs (--separator tab counts each)");
    else if (known && table->origin == FROM_TEXT)
        ADD(", ", "%s-separated", SEPARATOR_NAMES[known - SEPARATORS]);
    else if (!known && table->separator != NO_SEPARATOR)
        ADD(", ", "separated by '%c'", table->separator);
    if (table->used_comma)
        ADD(", ", "decimal comma%s", table->used_point ? " in some columns" : "");
    if (table->origin != FROM_DATA_SET)
        describe_header(table, message, size);
    describe_left_out(table, message, size);
    if (table->units[0])
        ADD("; ", "%s", table->units);
}
