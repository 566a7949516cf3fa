/* summary.csv says what became of each file, whenever it is read. */
#include "tests/support.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

SUITE(batch_summary);

/* `line` counts from 1, below the header. */
static const char *cell(int line, const char *column) {
    SHELL(0,
          "awk -F, 'NR == 1 { width = NF; for (i = 1; i <= NF; i++) at[$i] = i } NF != width { exit 1 } "
          "NR == %d { printf \"%%s\", $at[\"%s\"] }' r/summary.csv",
          line + 1, column);
    return read_file("stdout");
}

static double number(int line, const char *column) {
    return *cell(line, column) ? strtod(cell(line, column), NULL) : NAN;
}

Test(batch_summary, has_standard_errors) {
    write_text("a.csv", "g,y\nu,1\nu,2\nu,6\nv,3\nv,5\n");
    SHELL(0, "mixkde fit a.csv a.csv --labels g --y y --out r");
    NEAR(number(1, "weight_se"), sqrt(0.6 * 0.4 / 5), 1e-12);
    NEAR(number(1, "mean_se"), sqrt(7.0 / 3), 1e-12);
    cr_assert(!*cell(1, "beyond") && !*cell(1, "restricted_to") && !*cell(1, "error"));
}

/* Survival falls to 3/4 at 2, and to 3/8 at 6. */
Test(batch_summary, labels_a_restricted_mean) {
    write_text("open.csv", "y,e\n2,1\n4,0\n6,1\n9,0\n");
    write_text("closed.csv", "y,e\n2,1\n4,0\n6,1\n9,1\n");
    SHELL(0, "mixkde fit open.csv closed.csv --groups 1 --y y --event e --out r");
    NEAR(number(1, "mean"), 2 + 4 * 0.75 + 3 * 0.375, 1e-12);
    NEAR(number(1, "beyond"), 0.375, 1e-12);
    NEAR(number(1, "restricted_to"), 9, 0);
    NEAR(number(2, "beyond"), 0, 0);
    cr_assert_str_empty(cell(2, "restricted_to"));
}

Test(batch_summary, goes_by_the_rows_that_counts_stand_for) {
    write_text("zeros.csv", "x,y,n\n1,1,1\n2,2,1\n3,3,0\n4,4,0\n5,5,0\n6,6,0\n7,7,0\n8,9,1\n");
    write_text("lost.csv", "x,y,n\n1,1,2\n2,2,2\n3,4,2\nNA,5,90\n");
    SHELL(0, "mixkde fit zeros.csv lost.csv --x x --y y --counts n --groups 1 --out r");
    cr_assert_str_eq(cell(1, "status"), "ok");
    cr_assert_str_eq(cell(2, "error"), "only 6 of 96 rows were used");
    cr_assert(number(2, "n") == 6 && number(2, "size") == 6 && number(2, "rows_dropped") == 90);
}

Test(batch_summary, a_file_that_lost_most_rows_is_not_ok) {
    SHELL(0, "t() { echo id,x,y; seq 48 | awk \"{ print \\$1 \\\",\\\" $1 \\\",\\\" $2 }\"; }; "
             "gaps='($1 %% 12 ? \"NA\" : $1)'; t '$1' '$1 * $1' >a; t \"$gaps\" '$1' >b; t '$1' \"$gaps\" >c; "
             "echo oops >d; mixkde fit a b c d --x x --y y --groups 1 --out r; test $? = 2");
    static const char *const wanted[] = {"ok", "partial", "partial", "failed"};
    SHELL(0, "sed -i 's/\".*\"/reason/' r/summary.csv");
    for (int line = 1; line <= COUNT_OF(wanted); line++)
        cr_assert_str_eq(cell(line, "status"), wanted[line - 1]);
    MENTIONS(cell(2, "error"), "4 of 48");
    MENTIONS(cell(3, "error"), "4 of 48");
}

/* The second input is a pipe, so the run waits there. */
Test(batch_summary, describes_no_replaced_results_after_a_stop) {
    static const int signals[] = {SIGKILL, SIGINT};
    for (int i = 0; i < COUNT_OF(signals); i++) {
        SHELL(0,
              "rm -f b; cp " PENGUINS " a; cp a b; mixkde cluster a b --x 4:5 --groups 2 --method kmeans --out r; rm "
              "b; mkfifo b");
        const pid_t process = start_shell(
            "exec 3<>b; exec env --default-signal mixkde cluster a b --x 4:5 --groups 3 --method kmeans --out r");
        for (int tries = 0; tries < 6000 && !strstr(read_file("r/summary.csv"), "pending"); tries++)
            usleep(10000);
        await_lines("r/summary.csv", 5);
        kill(process, signals[i]);
        cr_assert_eq(wait_for(process), 128 + signals[i]);
        cr_assert_str_eq(cell(3, "group"), "3");
        cr_assert_str_eq(cell(4, "status"), "pending");
    }
}

Test(batch_summary, an_earlier_releases_is_replaced) {
    SHELL(0, "mkdir r; echo file,folder,status,n,rows_dropped,unassigned,method,warnings,group,size,weight,y,bandwidth,"
             "mean,median,error >r/summary.csv; seq 9 >a; mixkde fit a a --y 1 --groups 1 --out r");
    NEAR(number(2, "mean"), 5, 0);
}
