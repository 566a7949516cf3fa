/* Finds where the rows end. Going up from the last line, it passes notes until it meets a row, and then looks for
 * totals. A line that could be a row is left out only with a warning. */
#include "host/io/text/layout.h"

enum { MOST_FOOTER_RECORDS = 256, FEW_ROWS = 8, SENTENCE_WORDS = 3 };

typedef struct footer_search {
    job_state *job;
    const table_sample *sample;
    text_table *table;
    const char *unlisted[MOST_FOOTER_RECORDS]; /* the records from the first misfit on */
    int64_t count;                             /* of the rows and these */
} footer_search;

static const char *start_of(const footer_search *search, int64_t index) {
    const text_table *table = search->table;
    return index < table->rows ? table->row_start[index] : search->unlisted[index - table->rows];
}

static const char *end_of(const footer_search *search, int64_t index) {
    return measure_record(start_of(search, index), search->table->end, search->table->separator).next;
}

static bool follows_gap(const footer_search *search, int64_t index) {
    return has_gap(search->sample, end_of(search, index - 1), start_of(search, index));
}

/* False if there are too many for a footer. */
static bool list_rest(footer_search *search, const char *misfit) {
    const text_table *table = search->table;
    record_shape shape;
    for (const char *next = misfit; next && next < table->end; next = shape.next) {
        const record_role role = read_record(table, next, &shape);
        if (shape.unclosed && role == RECORD_MISFIT)
            return false;
        if (role > RECORD_MISFIT)
            continue;
        if (search->count - table->rows == MOST_FOOTER_RECORDS || shape.longest > 1 << 16)
            return false;
        search->unlisted[search->count++ - table->rows] = next;
    }
    return true;
}

typedef enum end_role {
    END_ROW,
    END_TEXT, /* a note if a gap or another note sets it apart from the rows */
    END_NOTE,
    END_SUMMARY /* a row with the label of a total, which goes with a note above it */
} end_role;

static end_role role_of(const table_sample *sample, const line_profile *profile, bool fits) {
    const bool starts_with_word = profile->first.kind == CELL_WORD || profile->first.kind == CELL_PLACEHOLDER;
    const bool has_data = profile->values + profile->missing + profile->placeholders > 0;
    if (has_summary_label(profile) && !profile->familiar)
        return fits ? END_SUMMARY : END_NOTE;
    if (profile->first.kind == CELL_WORD && opens_note(profile->first.text) && !profile->familiar)
        return !fits || 2 * profile->values <= sample->value_columns ? END_NOTE : END_TEXT;
    if (!fits && profile->filled == 1 && starts_with_word)
        return END_NOTE;
    if (profile->serial || (profile->values > profile->names && 2 * profile->values >= sample->value_columns))
        return END_ROW;
    if (!fits)
        return starts_with_word || profile->names ? END_TEXT : END_ROW;
    if (profile->filled == 1 && profile->names && profile->most_words > 1)
        return END_NOTE;
    return sample->value_columns && !profile->familiar && (!has_data || profile->names > profile->values) ? END_TEXT
                                                                                                          : END_ROW;
}

void warn_left_out(job_state *job, const text_table *table, const char *first, const char *last, const char *what) {
    const long long below = footer_from(table, measure_record(last, table->end, table->separator).next);
    if (first == last)
        job_notify(job, WARNING("footer-left-out", .option = "footer", FIGURES((double)below)),
                   "What is on %s was left out as %s. If it is a row, give --footer %lld.", place_of(table, first).text,
                   what, below);
    else
        job_notify(job, WARNING("footer-left-out", .option = "footer", FIGURES((double)below)),
                   "What is on %s to %s was left out as %s. If these are rows, give --footer %lld.",
                   place_of(table, first).text, place_of(table, last).text, what, below);
}

void warn_kept(job_state *job, const text_table *table, const char *first, const char *why) {
    job_notify(job, WARNING("footer-kept", .option = "footer", FIGURES((double)footer_from(table, first))),
               "What is on %s was read as a row, though %s. If the table ends above it, give --footer %lld.",
               place_of(table, first).text, why, (long long)footer_from(table, first));
}

/* Returns the index of the first record of the notes, or the count. A note is sure if it starts as prose does and no
 * line of it has values in a row's places. */
static int64_t walk_up(const footer_search *search) {
    const table_sample *sample = search->sample;
    int64_t cut = search->count, with_values = -1;
    bool is_prose = true;
    for (int64_t i = search->count - 1; i > 0 && i >= search->count - MOST_FOOTER_RECORDS; i--) {
        record_shape shape;
        const bool fits = read_record(search->table, start_of(search, i), &shape) == RECORD_ROW;
        const line_profile profile = profile_line(sample, shape.start, 0);
        const end_role role = role_of(sample, &profile, fits);
        if (role == END_ROW)
            break;
        if (with_values < 0 && profile.values && (fits || !opens_note(profile.first.text)))
            with_values = i;
        if (role == END_NOTE || (role == END_TEXT && follows_gap(search, i))) {
            cut = i;
            is_prose = opens_note(profile.first.text) || count_words(profile.first.text) >= SENTENCE_WORDS ||
                       (profile.names && profile.most_words >= SENTENCE_WORDS);
        }
    }
    if (cut <= search->table->rows && (!is_prose || with_values >= cut))
        warn_left_out(search->job, search->table, start_of(search, cut), start_of(search, GREATER(cut, with_values)),
                      "notes");
    return cut;
}

static void warn_of_rows_apart(const footer_search *search) {
    const text_table *table = search->table;
    for (int64_t i = table->rows - 1;
         i > GREATER(table->rows - FEW_ROWS, table->rows / 2) && table->left_out.empty <= 2; i--)
        if (follows_gap(search, i)) {
            warn_kept(search->job, table, table->row_start[i], "an empty line sets it apart");
            return;
        }
}

/* Lines between the last row and `listed_to` were counted as they came, and now count as below it. */
static void count_below(const footer_search *search, const char *listed_to) {
    text_table *table = search->table;
    const char *end = end_of(search, table->rows - 1);
    record_shape shape;
    for (const char *next = end; next < listed_to; next = shape.next)
        count_left_out(table, read_record(table, next, &shape), &shape, -1);
    table->left_out.below = count_lines_in(end, table->end);
}

mixkde_status find_footer(job_state *job, const table_sample *sample, const char *misfit) {
    text_table *table = sample->table;
    footer_search search = {.job = job, .sample = sample, .table = table, .count = table->rows};
    if (misfit && (table->wishes.footer_given || table->rows == 0 || !list_rest(&search, misfit)))
        return refuse_record(job, table, misfit);
    if (table->rows == 0)
        return REFUSE(job, "%s is empty below its header; if it has no header, give --header no", table->source->name);
    if (table->wishes.footer_given)
        return MIXKDE_OK;
    const int64_t cut = walk_up(&search);
    if (cut > table->rows)
        return refuse_record(job, table, misfit);
    table->rows = cut;
    table->left_out.totals = count_totals(job, sample);
    table->rows -= table->left_out.totals;
    if (table->rows < search.count)
        count_below(&search, misfit ? misfit : table->end);
    warn_of_rows_apart(&search);
    warn_of_inner_totals(job, sample);
    return MIXKDE_OK;
}
