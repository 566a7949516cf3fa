/* The reader's short cuts give what the long way gives. */
#include "host/io/text/short_decimal.h"
#include "tests/support.h"

#include <mixkde/table.h>
#include <stdlib.h>

SUITE(quick_reading);

static char *add_digits(random_stream *stream, char *text, int most) {
    for (int64_t left = random_below(stream, most + 1); left > 0; left--)
        *text++ = "01234567890099"[random_below(stream, 14)];
    return text;
}

Test(quick_reading, decimals_have_the_bits_that_strtod_gives) {
    static const char *const signs[] = {"", "", "-", "+"}, *const tails[] = {",", "\n", "e5,",  "E-3,", "e,", ".5",
                                                                             ":", "/",  "\xB5", "\xFF", "%",  "-1"};
    random_stream stream = random_start(1, USE_CHECKS, 0);
    for (int i = 0; i < 300000; i++) {
        char text[100] = "", *stop = NULL, *end = add_digits(&stream, stpcpy(text, signs[i % 4]), 10);
        if (i % 5)
            end = add_digits(&stream, stpcpy(end, "."), 18);
        end = stpcpy(end, tails[random_below(&stream, COUNT_OF(tails))]);
        add_digits(&stream, stpcpy(end, ","), 20);
        double got = 0;
        const double wanted = strtod(text, &stop);
        const char *read = short_decimal_read(text, text + sizeof text, &got);
        if (stop == text ? read != NULL : read != stop || got != wanted || !signbit(got) != !signbit(wanted))
            cr_assert_fail("%s was read as %a", text, got);
    }
}

/* The lines within the quotes look like rows, and are longer together than a thread's share of the text. */
Test(quick_reading, threads_find_the_rows_around_comments_and_quotes) {
    enum { ROWS = 600000, QUOTED_ROW = 200000, QUOTED_LINES = 70000, COMMENT_EVERY = 77777 };
    FILE *file = fopen("in", "w");
    cr_assert(file);
    fputs("y,note\n", file);
    for (int row = 0; row < ROWS; row++) {
        fprintf(file, "%s%d,%s", row % COMMENT_EVERY == 9 ? "# checked\n" : "", row, row == QUOTED_ROW ? "\"" : "a");
        for (int line = 0; row == QUOTED_ROW && line < QUOTED_LINES; line++)
            fputs("\n-1,within", file);
        fputs(row == QUOTED_ROW ? "\"\n" : row % 3 ? "\n" : "\r\n", file);
    }
    fclose(file);
    for (int threads = 1; threads <= 5; threads++) {
        mixkde_table *table = NULL;
        mixkde_columns columns;
        OK(mixkde_table_open("in", NULL, options_from(TEXT("threads=%d", threads)), &table, &test_error));
        MENTIONS(mixkde_table_detected(table), "600000 rows");
        MENTIONS(mixkde_table_detected(table), "8 of comments");
        OK(mixkde_table_numbers(table, "y", &columns, &test_error));
        int misplaced = 0;
        for (int row = 0; row < ROWS; row++)
            misplaced += columns.values[row] != row;
        cr_assert_eq(misplaced, 0);
        mixkde_table_free(table);
    }
}
