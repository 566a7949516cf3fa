/* Notices are records: they merge by their codes, and keep their fields when they are stored. */
#include "tests/support.h"

SUITE(notices);

enum { ROWS = 400, RESPONSES = 70 };

/* Rounded responses in two groups, of which the second lacks the last response. */
static mixkde_data rounded_data(void) {
    static const char *const plain[] = {"The header is odd."};
    static const mixkde_notice given[] = {
        {"placeholder-category", MIXKDE_SEVERITY_WARNING, .subject = "a", .text = "In a, '?' is a category."},
        {"placeholder-category", MIXKDE_SEVERITY_WARNING, .subject = "b, c", .text = "Quite other words."}};
    double *y = NEW(double, ROWS *RESPONSES);
    int32_t *labels = NEW(int32_t, ROWS);
    for (int i = 0; i < ROWS * RESPONSES; i++) {
        labels[i / RESPONSES] = i / RESPONSES % 2;
        y[i] = i % RESPONSES == RESPONSES - 1 && labels[i / RESPONSES] ? NAN : (double)(1 + i / RESPONSES % 7);
    }
    return (mixkde_data){.size = sizeof(mixkde_data),
                         .rows = ROWS,
                         .y = y,
                         .y_columns = RESPONSES,
                         .labels = labels,
                         .warnings = plain,
                         .warning_count = 1,
                         .notices = given,
                         .notice_count = COUNT_OF(given)};
}

Test(notices, those_of_one_code_merge_and_warnings_come_first) {
    static const char *const codes[] = {"unclassified", "placeholder-category", "missing-response", "no-density",
                                        "bandwidth-guarded"};
    const mixkde_data data = rounded_data();
    const mixkde_result *result = fit_data(&data, "");
    cr_assert_eq(result->notice_count, 5 + 2 * RESPONSES - 1);
    cr_assert(result->warning_count == 5 && result->digest_count == 4 && result->merged_count == COUNT_OF(codes));
    for (int i = 0; i < COUNT_OF(codes); i++)
        cr_assert_str_eq(result->merged[i].code, codes[i]);
    cr_assert_str_eq(result->digest[1], "In a, '?' is a category. Likewise for b, c.");
    cr_assert(result->merged[3].group == 2 && strcmp(result->merged[3].subject, "70") == 0);
    cr_assert(result->merged[2].figures[0] == 200 && result->merged[2].figures[1] == ROWS);
    MENTIONS(result->merged[4].text,
             "Likewise for 1, group 2; 2, group 1; 2, group 2; 3, group 1; 3, group 2; and 133 more.");
}

Test(notices, a_packed_result_keeps_every_field) {
    const mixkde_data data = rounded_data();
    mixkde_result *result = fit_data(&data, ""), *again = NULL;
    mixkde_bytes *bytes = NULL;
    OK(mixkde_result_keep(result, &data, &test_error));
    OK(mixkde_result_pack(result, &bytes, &test_error));
    OK(mixkde_result_unpack(bytes->start, bytes->size, &again, &test_error));
    cr_assert(again->notice_count == result->notice_count && again->merged_count == result->merged_count);
    for (int32_t i = 0; i < result->notice_count; i++) {
        const mixkde_notice *a = &result->notices[i], *b = &again->notices[i];
        cr_assert(spans_equal(span_of(a->code), span_of(b->code)) && spans_equal(span_of(a->text), span_of(b->text)) &&
                  spans_equal(span_of(a->subject), span_of(b->subject)) &&
                  spans_equal(span_of(a->option), span_of(b->option)));
        cr_assert(a->severity == b->severity && a->group == b->group && a->figure_count == b->figure_count &&
                  a->figures[0] == b->figures[0] && a->figures[1] == b->figures[1]);
    }
    mixkde_result_free(again);
    mixkde_bytes_free(bytes);
}

Test(notices, a_callers_notice_needs_a_code) {
    mixkde_data data = rounded_data();
    mixkde_result *result = NULL;
    data.notices = &(mixkde_notice){.text = "No code."};
    data.notice_count = 1;
    REFUSED(mixkde_fit(&data, NULL, &result, &test_error), "notice 0 needs a code");
}

Test(notices, the_summary_lists_them_and_only_warnings_as_warnings) {
    SHELL(0, "(echo y; for i in $(seq 10); do seq 9; echo NA; done) >in.csv");
    SHELL(0, "mixkde fit in.csv --y y --groups 1 --out out");
    const char *summary = read_file("out/summary.json");
    MENTIONS(summary,
             "{\"code\": \"missing-response\", \"severity\": \"warning\", \"subject\": \"y\", \"group\": null, "
             "\"option\": null, \"figures\": [10, 100],");
    MENTIONS(summary, "{\"code\": \"bandwidth-guarded\", \"severity\": \"note\", \"subject\": \"y\", \"group\": 1, ");
    LACKS(strstr(summary, "\"warnings\""), "Silverman");
    MENTIONS(read_file("stderr"), "note: y, group 1: tied");
    MENTIONS(read_file("out/report.html"), "Note: y, group 1: tied");
}

Test(notices, a_merged_warning_leads_with_the_gravest_case) {
    enum { N = 200, COLUMNS = 8 };
    static const int missing[COLUMNS] = {22, 11, 12, 13, 14, 15, 30, 190};
    double *y = normal_values(1, (int64_t)N * COLUMNS);
    for (int i = 0; i < N * COLUMNS; i++)
        y[i] = i / COLUMNS < missing[i % COLUMNS] ? NAN : y[i];
    const mixkde_data data = {.size = sizeof data, .rows = N, .y = y, .y_columns = COLUMNS};
    cr_assert_str_eq(
        fit_data(&data, "groups=1 bandwidth=1")->digest[0],
        "8 is missing in 190 of 200 rows, which are left out of its densities. Likewise for 7 (30); 1 (22); "
        "6 (15); 5 (14); 4 (13); and 2 more.");
}
