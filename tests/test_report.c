/* What the report shows, and in which order. */
#include "host/report/response_view.h"
#include "tests/support.h"

SUITE(report);

static const char *place_of(const char *page, const char *part) {
    MENTIONS(page, part);
    return strstr(page, part);
}

static int count_of(const char *page, const char *part) {
    int count = 0;
    for (; (page = strstr(page, part)); page++)
        count++;
    return count;
}

static mixkde_data responses(double *y, int64_t rows, int32_t columns, const int32_t *labels) {
    return (mixkde_data){.size = sizeof(mixkde_data), .rows = rows, .y = y, .y_columns = columns, .labels = labels};
}

static const char *page_of(const mixkde_data *data, const char *settings) {
    OK(mixkde_result_write(fit_data(data, settings), data, NULL, "r", NULL, &test_error));
    SHELL(0, "xmllint --noout r/*.svg");
    return read_file("r/report.html");
}

Test(report, says_what_the_groups_are) {
    SHELL(0, "mixkde fit " PENGUINS " --x bill_depth_mm,flipper_length_mm --y body_mass_g --groups 2 --standardize "
             "--truth species --out r");
    const char *page = read_file("r/report.html");
    MENTIONS(page, "(36%): high flipper_length_mm, low bill_depth_mm.");
    cr_assert_lt(place_of(page, "<th>flipper_length_mm"), place_of(page, "<th>bill_depth_mm"));
    cr_assert_lt(place_of(page, "<th>Chinstrap"), place_of(page, ">68</td>"));
    MENTIONS(page, "<tbody><tr><th><b>single (chosen)");
    MENTIONS(page, "How the groups differ");
}

Test(report, many_responses_get_an_overview_and_few_warnings) {
    enum { N = 200, RESPONSES = 30, SHIFTED = 27 };
    double *y = normal_values(1, (int64_t)N * RESPONSES);
    int32_t *labels = NEW(int32_t, N);
    for (int i = 0; i < N * RESPONSES; i++) {
        labels[i / RESPONSES] = i / RESPONSES % 2;
        y[i] = round(y[i] + (i % RESPONSES == SHIFTED - 1 ? 3 * labels[i / RESPONSES] : 0));
    }
    const mixkde_data data = responses(y, N, RESPONSES, labels);
    const char *page = page_of(&data, ""), *overview = place_of(page, "at a glance");
    cr_assert_gt(fit_data(&data, "")->notice_count, RESPONSES);
    cr_assert(count_of(page, "<aside>") <= 1 && count_of(page, "<small>Note: ") == 1);
    cr_assert_lt(place_of(page, "</table>"), place_of(page, "<small>Note: "));
    cr_assert_lt(place_of(overview, "href=\"#y27\""), place_of(overview, "</a>"));
    cr_assert_eq(place_of(page, "<section id=\"y27\""), place_of(page, "<section"));
    cr_assert_eq(count_of(page, " id=\"y"), RESPONSES);
}

Test(report, many_groups_get_small_multiples) {
    enum { N = 900 };
    int32_t *labels = NEW(int32_t, N);
    for (int i = 0; i < N; i++)
        labels[i] = i % 30;
    const mixkde_data data = responses(normal_values(2, N), N, 1, labels);
    MENTIONS(page_of(&data, ""), "each to its own height, over a rug of its values. Only the largest");
    cr_assert_eq(count_of(read_file("r/density-1.svg"), "<svg x="), DRAWN_GROUPS);
}

/* Rising rows that cycle through 12 values defeat a sample from the start, and one by steps. */
Test(report, a_thinned_rug_is_a_fair_sample_and_says_so) {
    enum { N = 12 * RUG_MARKS * 20 };
    double *y = NEW(double, N), mean = 0;
    int phases[12] = {0};
    group_rug rug;
    for (int i = 0; i < N; i++)
        y[i] = i % 7 ? (double)i : NAN;
    const mixkde_data data = responses(y, N, 1, NULL);
    const fit_result *result = result_behind(fit_data(&data, "groups=1"));
    const response_view view = view_response(result, &data, 0);
    sample_rugs(&view, 1, &rug);
    cr_assert_eq(rug.count, RUG_MARKS);
    for (int i = 0; i < RUG_MARKS; i++) {
        mean += rug.values[i] / N / RUG_MARKS;
        cr_assert_lt(++phases[(int)rug.values[i] % 12], RUG_MARKS / 5);
    }
    NEAR(mean, 0.5, 3 / sqrt(12 * RUG_MARKS));
    MENTIONS(page_of(&data, "groups=1"), "a random sample of up to 150");
}

Test(report, a_rug_follows_the_weights_and_passes_over_gaps) {
    enum { N = 20000, FEW = 100 };
    double *y = NEW(double, 2 * (int64_t)N), *weights = NEW(double, N);
    int heavy = 0;
    group_rug rug;
    for (int64_t i = 0; i < N; i++) {
        y[2 * i] = (double)i;
        y[2 * i + 1] = i % (N / FEW) ? NAN : (double)i;
        weights[i] = i < N / 2 ? 1 : 4;
    }
    mixkde_data data = responses(y, N, 2, NULL);
    data.weights = weights;
    const fit_result *result = result_behind(fit_data(&data, "groups=1"));
    const response_view full = view_response(result, &data, 0), sparse = view_response(result, &data, 1);
    sample_rugs(&full, 1, &rug);
    for (int i = 0; i < rug.count; i++)
        heavy += 2 * rug.values[i] >= N;
    NEAR(heavy, 0.8 * RUG_MARKS, 1);
    sample_rugs(&sparse, 1, &rug);
    cr_assert(rug.count == FEW && !rug.thinned);
    for (int i = 0; i < FEW; i++)
        NEAR(rug.values[i], (double)i * N / FEW, 0);
}

Test(report, a_histogram_of_rounded_values_is_no_comb) {
    enum { N = 50400 };
    static const struct {
        double step, origin;
        int points;
    } lattices[] = {{1, 0, 10},  {1, 1e9, 7},      {3, 1, 90},       {0.25, -3, 36},  {0.1, 0.3, 12},
                    {7, 0, 120}, {1.0 / 3, 1, 12}, {1.0 / 6, 1, 24}, {1.0 / 7, 1, 28}};
    double *y = NEW(double, N);
    for (int k = 0; k < COUNT_OF(lattices); k++) {
        const double step = lattices[k].step, origin = lattices[k].origin, length = step * lattices[k].points;
        for (int i = 0; i < N; i++)
            y[i] = round(100 * (origin + step * floor((double)i * lattices[k].points / N))) / 100;
        y[N / 2] += step / 3;
        const mixkde_data data = responses(y, N, 1, NULL);
        const response_view view = view_response(result_behind(fit_data(&data, "groups=1")), &data, 0);
        const value_histogram histogram = count_values(&view);
        int inside = 0;
        for (int bin = 0; bin < histogram.bins; bin++) {
            const double left = histogram.start + bin * histogram.width - origin;
            if (left > -step && left + histogram.width < length) {
                NEAR(histogram.height[bin] * length, 1, 0.01);
                inside++;
            }
        }
        cr_assert_geq(inside, 7);
    }
}

Test(report, says_why_a_mixture_misses_its_histogram) {
    enum { N = 400 };
    double *y = normal_values(4, N);
    int32_t *labels = NEW(int32_t, N);
    for (int i = 0; i < N; i++)
        labels[i] = i % 2;
    const mixkde_data data = responses(y, N, 1, labels);
    LACKS(page_of(&data, ""), "lack more values");
    for (int i = 0; i < N; i += 4)
        y[i] = NAN;
    MENTIONS(page_of(&data, ""), "lack more values");
}

/* Only the smallest of 8 groups differs, and only in the last response. */
Test(report, the_response_that_matters_leads_wherever_it_stands) {
    SHELL(0, "awk 'BEGIN { for (i = 1; i < 400; i++) { for (k = 1; k < 120; k++) printf \"%%f,\", rand(); "
             "print rand() + !(i %% 8) \",\" i %% 8 } }' >in; mixkde fit in --y 1:120 --labels 121 --grid 64 --out r");
    MENTIONS(read_file("stdout"), "functions\n 1.00  groups 1 and 8  120\n");
    MENTIONS(read_file("r/report.html"), "<tbody><tr><th><a href=\"#y120\">");
    SHELL(0, "test -s r/density-120.svg && mixkde fit in --y 1 --labels 121 --out r && ! ls r/*120*");
}

Test(report, comparisons_name_the_labels) {
    SHELL(0, "printf 't,y\\n1,1\\n1,2\\n2,5\\n2,6\\n2,7\\n' >in; mixkde fit in --y y --labels t --out r");
    MENTIONS(read_file("stdout"), "Mean of group 2 (1) less group 1 (2): -4.5");
    MENTIONS(read_file("r/report.html"), "<th>2<span>: 1</span>");
    LACKS(read_file("stdout"), "as known");
}

Test(report, the_terminal_says_when_intervals_take_the_groups_as_known) {
    SHELL(0, "mixkde fit " PENGUINS " --x 4:5 --y 6 --groups 2 --standardize --method kmeans");
    MENTIONS(read_file("stdout"), "take the groups as known; where they overlap, give --estimator corrected.");
    SHELL(0, "mixkde fit " PENGUINS " --x 4:5 --y 6 --groups 2 --standardize");
    LACKS(read_file("stdout"), "as known");
}

Test(report, the_terminal_says_how_many_rows_were_scored) {
    SHELL(0, "mixkde fit " PENGUINS " " PENGUIN_OPTIONS " --truth sex");
    MENTIONS(read_file("stdout"), "among the 333 rows that have a true group");
}

/* Two rows have a wide gap from any group in most responses. */
Test(report, a_tiny_group_does_not_make_noise_lead) {
    SHELL(
        0,
        "awk 'BEGIN { for (i = 0; i < 600; i++) { for (k = 1; k < 30; k++) printf \"%%f,\", rand(); "
        "print rand() + i %% 2 * 0.3 \",\" (i < 2 ? 2 : i %% 2) } }' >in; mixkde fit in --y 1:30 --labels 31 --out r");
    SHELL(0, "mixkde fit in --y 1:30 --labels 31 | grep -A 1 'most clearly' | grep 'groups 1 and 2  30$'");
    MENTIONS(read_file("r/report.html"), "<tbody><tr><th><a href=\"#y30\">");
}
