/* Reads columns of text as numbers. A column's decimal mark follows from its own cells, or else from the rest of the
 * table; a cell whose value would still depend on a guess is refused. */
#include "host/io/text/cell_kinds.h"
#include "host/io/text/short_decimal.h"
#include "host/io/text/text_table.h"

#include <string.h>

enum { SAMPLED_CELLS = 4096, LEAST_SAMPLED_ROWS = 8, ROWS_PER_TASK = 1024, CELLS_PER_REPORT = 1 << 22 };

typedef struct column_evidence {
    int64_t point, comma; /* cells that are numbers under one decimal mark only */
    text_span dotted;     /* a cell such as 1.234, which is one under either */
    bool dotted_zero;     /* such as 1.050 */
    bool hundreds;        /* a whole number such as 980, which thousands would stand among */
    bool has_unit;
    cell_unit unit; /* of the first number that is not a bare 0, which is the same in any */
} column_evidence;

typedef struct column_plan {
    int32_t slot;     /* in the output; -1 if the column is not wanted */
    char mark;        /* 0 if unknown */
    bool trusts_dots; /* the mark also settles what 1.234 means */
    bool bare;        /* C's own reading of a number is right, but for dots that are not trusted */
    cell_unit unit;
    const missing_marks *missing;
} column_plan;

static bool is_stored_number(const text_table *table, text_field field) {
    return table->origin != FROM_TEXT && !field.quoted;
}

static void weigh_cell(text_table *table, text_field field, int32_t column) {
    column_evidence *own = &table->evidence[column], *overall = &table->evidence[table->columns];
    const cell_reading reading = read_cell(field.text, marks_in(table, column));
    if (!is_number(reading))
        return;
    if (!own->has_unit && (reading.unit != NO_UNIT || value_of(reading, false) != 0)) {
        own->has_unit = true;
        own->unit = reading.unit;
    }
    if (is_stored_number(table, field))
        return;
    const double size = fabs(reading.point_value);
    if (reading.with_point != reading.with_comma) {
        ++*(reading.with_point ? &own->point : &own->comma);
        ++*(reading.with_point ? &overall->point : &overall->comma);
    } else if (reading.point_value == reading.comma_value) {
        own->hundreds |= size >= 100 && size < 1000;
    } else if (memchr(field.text.start, '.', field.text.length)) {
        own->dotted = own->dotted.length ? own->dotted : span_trimmed(field.text);
        own->dotted_zero |= fmod(reading.comma_value, 10) == 0;
    }
}

static void gather_evidence(text_table *table, int64_t rows) {
    memset(table->evidence, 0, ((size_t)table->columns + 1) * sizeof *table->evidence);
    for (int64_t i = 0; i < rows; i++) {
        field_cursor cursor = row_cursor(table, i * table->rows / rows);
        text_field field;
        for (int32_t column = 0; column < table->columns && next_field(&cursor, &field); column++)
            weigh_cell(table, field, column);
    }
    table->all_evidence = rows == table->rows;
}

/* Whoever writes 980 without decimals does not write 1.050 with them. */
static bool suggests_thousands(const column_evidence *own) {
    return own->dotted_zero && own->hundreds;
}

static column_plan plan_column(const text_table *table, int32_t column, int32_t slot) {
    const column_evidence *own = &table->evidence[column], *overall = &table->evidence[table->columns];
    column_plan plan = {.slot = slot, .trusts_dots = true, .unit = own->unit, .missing = marks_in(table, column)};
    if (table->wishes.decimal) {
        plan.mark = table->wishes.decimal;
    } else if (own->point || own->comma) {
        plan.mark = own->point >= own->comma ? '.' : ',';
    } else if (!overall->point != !overall->comma) { /* between commas, a quoted "1,2" elsewhere may be a list */
        plan.mark = overall->point ? '.' : ',';
        plan.trusts_dots = overall->point || table->separator != ',';
    } else {
        plan.trusts_dots = !overall->comma && table->separator != ';' &&
                           (table->separator == ',' || (own->dotted.length && !suggests_thousands(own)));
    }
    plan.bare =
        plan.unit == NO_UNIT && strchr(",;\t|\n", table->separator) && (plan.mark != ',' || table->origin != FROM_TEXT);
    return plan;
}

/* Whether dots were read as decimal points on little evidence. */
static bool doubts_dots(const text_table *table, int32_t column, column_plan plan) {
    const column_evidence *own = &table->evidence[column];
    return !table->wishes.decimal && own->dotted.length && !own->point && plan.mark != ',' &&
           (suggests_thousands(own) || (!plan.mark && table->separator != ','));
}

typedef enum cell_fault { FINE, NOT_A_NUMBER, INFINITE, AMBIGUOUS, OTHER_MARK, OTHER_UNIT } cell_fault;

static bool read_quickly(column_plan plan, text_span cell, double *value) {
    enum { SHORT_CELL = 32 };
    char swapped[SHORT_CELL];
    const char *text = cell.start;
    if (cell.length == 0 || !plan.trusts_dots || plan.unit != NO_UNIT || (plan.mark == ',' && cell.length > SHORT_CELL))
        return false;
    if (plan.mark == ',') {
        for (size_t i = 0; i < cell.length; i++)
            swapped[i] = (char)(text[i] == ',' ? '.' : text[i] == '.' ? '?' : text[i]);
        text = swapped;
    }
    return decimal_read(text, text + cell.length, value) == text + cell.length && isfinite(*value);
}

static cell_fault read_slowly(column_plan plan, text_span cell, double *value) {
    const cell_reading reading = read_cell(cell, plan.missing);
    const bool either = reading.with_point && reading.with_comma, comma = plan.mark == ',';
    *value = reading.missing ? NAN : comma ? reading.comma_value : reading.point_value;
    if (reading.missing || !is_number(reading))
        return reading.missing ? FINE : NOT_A_NUMBER;
    if (reading.unit != plan.unit && (reading.unit != NO_UNIT || value_of(reading, comma) != 0))
        return OTHER_UNIT;
    if (either && reading.point_value != reading.comma_value &&
        !(memchr(cell.start, '.', cell.length) ? plan.trusts_dots : plan.mark))
        return AMBIGUOUS;
    if (!either && (!plan.mark || comma != reading.with_comma) &&
        !(!plan.mark && plan.trusts_dots && reading.with_point))
        return OTHER_MARK;
    return isinf(*value) ? INFINITE : FINE;
}

static cell_fault convert(const text_table *table, column_plan plan, text_field field, double *value) {
    const missing_marks *marks = plan.missing;
    if (is_stored_number(table, field)) {
        plan.mark = '.';
        plan.trusts_dots = true;
    }
    if (marks->text_count && marks_text(marks, span_trimmed(field.text))) {
        *value = NAN;
        return FINE;
    }
    const cell_fault fault = read_quickly(plan, field.text, value) ? FINE : read_slowly(plan, field.text, value);
    *value = marks_value(marks, *value) ? NAN : *value;
    return fault;
}

typedef struct column_reader {
    const text_table *table;
    const column_plan *plans;
    int32_t last_column, count;
    double *values;
} column_reader;

/* Most cells are a bare number and a separator, which need no search for the field's end. Returns where such a number
 * stops, or NULL. */
static inline const char *bare_number(const text_table *table, const column_plan *plan, const char *start,
                                      double *value) {
    const char *stop = short_decimal_read(start, table->end, value);
    if (!stop || stop == table->end || !isfinite(*value) || marks_value(plan->missing, *value))
        return NULL;
    if (!plan->trusts_dots && table->origin == FROM_TEXT)
        for (const char *c = start; c < stop; c++)
            if (*c == '.')
                return NULL;
    return stop;
}

/* Reads on from `column` while the cells are bare numbers, and returns the first column that it leaves. */
static inline int32_t take_bare_numbers(const column_reader *reader, int32_t column, field_cursor *cursor,
                                        double *values) {
    const char *next = cursor->next, separator = cursor->separator;
    bool done = cursor->record_done;
    for (; !done && column <= reader->last_column && reader->plans[column].bare; column++) {
        const column_plan *plan = &reader->plans[column];
        const char *stop = bare_number(reader->table, plan, next, &values[plan->slot]);
        done = stop && (*stop == '\n' || *stop == '\r');
        if (!done && (!stop || *stop != separator))
            break;
        next = stop + 1;
    }
    cursor->next = next;
    cursor->record_done = done;
    return column;
}

/* On a fault, says which cell. */
static cell_fault read_row(const column_reader *reader, int64_t row, int32_t *column, text_field *field) {
    field_cursor cursor = row_cursor(reader->table, row);
    double *values = reader->values + row * reader->count;
    for (*column = 0; (*column = take_bare_numbers(reader, *column, &cursor, values)) <= reader->last_column;
         ++*column) {
        const column_plan *plan = &reader->plans[*column];
        *field = field_or_empty(&cursor);
        const cell_fault fault = plan->slot < 0 ? FINE : convert(reader->table, *plan, *field, &values[plan->slot]);
        if (fault != FINE)
            return fault;
    }
    return FINE;
}

/* `faulty` is the first row with a fault, or the number of rows. */
static mixkde_status read_rows(job_state *job, const column_reader *reader, int64_t *faulty) {
    const int64_t rows = reader->table->rows, stretch = CELLS_PER_REPORT / (reader->last_column + 1) + 1;
    const int64_t task = GREATER(1, ROWS_PER_TASK * 8 / (reader->last_column + 8));
    int64_t first = rows;
    for (int64_t done = 0; done < rows && first == rows; done += stretch) {
        TRY(job_progress(job, (double)done / (double)rows, 0));
#pragma omp parallel for schedule(dynamic, task) reduction(min                                                         \
                                                           : first) num_threads(job->run.threads) if (rows > 2 * task)
        for (int64_t row = done; row < LESSER(done + stretch, rows); row++) {
            int32_t column = 0;
            text_field field;
            if (row < first && read_row(reader, row, &column, &field) != FINE)
                first = row;
        }
    }
    *faulty = first;
    return MIXKDE_OK;
}

static const char *unit_in_words(cell_unit unit) {
    return unit == NO_UNIT ? "no unit" : unit_name(unit);
}

/* Text in the first row or the last few may be no row at all. */
static void advise_on_text(const text_table *table, int64_t row, char *advice, size_t size) {
    enum { FEW_ROWS = 8 };
    write_message(advice, size,
                  "is not a number. Correct it, choose another column, or name it with --missing if it "
                  "marks a missing value. A covariate of codes needs --categorical");
    if (row == 0 && table->origin != FROM_DATA_SET && table->header_count < MOST_HEADER_LINES)
        append_message(advice, size, ". ", "If the line is part of the header, give --header %d",
                       table->header_count + 1);
    else if (row > 0 && row >= table->rows - FEW_ROWS && table->origin != FROM_DATA_SET)
        append_message(advice, size, ". ", "If the table ends above it, give --footer %lld",
                       (long long)footer_from(table, table->row_start[row]));
}

static mixkde_status refuse_cell(job_state *job, const column_reader *reader, int64_t row, const char *const *names) {
    static const char *const causes[] = {
        [INFINITE] = "is infinite, or too large for a double. Correct it, or name it with --missing to leave it out",
        [AMBIGUOUS] = "is ambiguous: its mark may part decimals or thousands. Give --decimal point or --decimal comma",
        [OTHER_MARK] =
            "does not have this column's decimal mark. Correct it, or give --decimal point or --decimal comma"};
    const text_table *table = reader->table;
    int32_t column = 0;
    text_field field = {0};
    char cause[300];
    const cell_fault fault = read_row(reader, row, &column, &field);
    if (fault == OTHER_UNIT)
        write_message(cause, sizeof cause,
                      "has %s, where the column has %s; it mixes units. Write all its cells in one",
                      unit_in_words(read_cell(field.text, NULL).unit), unit_in_words(reader->plans[column].unit));
    else if (fault == NOT_A_NUMBER && is_date(span_trimmed(field.text)))
        write_message(cause, sizeof cause,
                      "is a date or a time, and dates are not read as numbers. Turn the column into "
                      "days or hours since a start of your choice, or choose another");
    else if (fault == NOT_A_NUMBER)
        advise_on_text(table, row, cause, sizeof cause);
    else
        write_message(cause, sizeof cause, "%s", causes[fault]);
    return REFUSE(job, "%s, %s, column %d (%.80s): '%.*s' %s", table->source->name,
                  place_of(table, field.text.start).text, column + 1, names[reader->plans[column].slot],
                  QUOTED_SPAN(field.text), cause);
}

/* "1,5" on each line, with no header, is two columns or one. */
static bool may_be_one_column(const text_table *table, const int32_t *chosen, int32_t count) {
    const column_evidence *overall = &table->evidence[table->columns];
    return table->separator == ',' && !table->wishes.separator && !table->header_count && table->columns == 2 &&
           count == 1 && chosen[0] == 0 && !overall->point && !table->evidence[0].dotted.length &&
           table->evidence[1].has_unit && table->evidence[0].unit + table->evidence[1].unit == NO_UNIT;
}

static void note_readings(job_state *job, text_table *table, const column_plan *plans, const int32_t *chosen,
                          int32_t count, const char *const *names) {
    const bool used_comma = table->used_comma;
    bool doubted = false;
    for (int32_t slot = 0; slot < count; slot++) {
        const column_plan plan = plans[chosen[slot]];
        const text_span dotted = table->evidence[chosen[slot]].dotted;
        char unit[100];
        *(plan.mark == ',' ? &table->used_comma : &table->used_point) = true;
        write_message(unit, sizeof unit, "%.40s %s %s", names[slot], plan.unit == UNIT_LOGICAL ? "with" : "in",
                      plan.unit == UNIT_LOGICAL ? "TRUE as 1" : unit_name(plan.unit));
        if (plan.unit != NO_UNIT && !strstr(table->units, unit) && !strstr(table->units, "..."))
            append_message(table->units, sizeof table->units, ", ", "%s",
                           strlen(table->units) + strlen(unit) + 8 < sizeof table->units ? unit : "...");
        if (!doubted && (doubted = doubts_dots(table, chosen[slot], plan)))
            job_notify(job, WARNING("doubtful-decimal", .subject = names[slot], .option = "decimal"),
                       "In column %.80s, the dot of '%.*s' was read as a decimal point. If it parts thousands, give "
                       "--decimal comma; --decimal point ends this warning.",
                       names[slot], QUOTED_SPAN(dotted));
    }
    if (table->used_comma && !used_comma && table->wishes.missing.has_digit_pair)
        job_notify(job, WARNING("commas-in-missing", .option = "missing"),
                   "The commas of --missing part its marks, though the table has decimal commas. Write a mark such "
                   "as -99,9 as -99.9; spaces after the commas end this warning.");
    if (may_be_one_column(table, chosen, count))
        job_notify(job, WARNING("doubtful-separator", .option = "separator"),
                   "Each line was read as two whole numbers, and only the first is used. If it is one number with a "
                   "decimal comma, give --separator semicolon; --separator comma ends this warning.");
}

mixkde_status text_numbers(job_state *job, memory_pool *pool, text_table *table, const int32_t *chosen, int32_t count,
                           const char *const *names, double *values) {
    SCOPED_POOL(scratch);
    column_plan *plans;
    ALLOC(&scratch, plans, table->columns);
    if (!table->evidence) {
        ALLOC(pool, table->evidence, (int64_t)table->columns + 1);
        gather_evidence(table, LESSER(table->rows, GREATER(SAMPLED_CELLS / table->columns, LEAST_SAMPLED_ROWS)));
    }
    column_reader reader = {table, plans, 0, count, NULL};
    reader.values = values;
    for (int32_t column = 0; column < table->columns; column++)
        plans[column] = (column_plan){.slot = -1, .missing = marks_in(table, column)};
    for (;;) {
        for (int32_t slot = 0; slot < count; slot++) {
            plans[chosen[slot]] = plan_column(table, chosen[slot], slot);
            reader.last_column = GREATER(reader.last_column, chosen[slot]);
        }
        int64_t faulty = 0;
        TRY(read_rows(job, &reader, &faulty));
        if (faulty == table->rows)
            break;
        int32_t column = 0;
        text_field field;
        if (table->all_evidence || read_row(&reader, faulty, &column, &field) < AMBIGUOUS)
            return refuse_cell(job, &reader, faulty, names);
        gather_evidence(table, table->rows);
    }
    note_readings(job, table, plans, chosen, count, names);
    return MIXKDE_OK;
}
