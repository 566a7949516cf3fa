/* Messages name options as their reader writes them. */
#include "host/base/wording.h"
#include "tests/support.h"

SUITE(wording);

Test(wording, options_take_the_form_of_the_language) {
    static const char *const cases[][4] = {
        {"try {method=auto} or {groups=%d}.", "try --method auto or --groups %d.",
         "try `method=\"auto\"` or `groups=%d`.", "try `method = \"auto\"` or `groups = %d`."},
        {"{groups} is 3; try {keep-rows=on}", "--groups is 3; try --keep-rows", "`groups` is 3; try `keep_rows=True`",
         "`groups` is 3; try `keep_rows = TRUE`"},
        {"Leave it out of {x}.", "Leave it out of --x.", "Leave it out of `x`.", "Leave it out of the covariates."},
        {"make it {empty|None|NA}", "make it empty", "make it None", "make it NA"}};
    for (int i = 0; i < COUNT_OF(cases); i++)
        for (mixkde_wording wording = 0; wording <= MIXKDE_WORDING_R; wording++) {
            const spelt_text spelling = spelt(wording, cases[i][0]);
            cr_expect_str_eq(spelling.text, cases[i][1 + wording]);
        }
}

Test(wording, a_users_text_is_left_as_it_is) {
    mixkde_options *options = options_from("");
    options->wording = MIXKDE_WORDING_PYTHON;
    REFUSED(mixkde_options_set(options, "kernel", "{x} --grid", &test_error), "`kernel` does not know '{x} --grid'");
}

Test(wording, errors_and_warnings_follow_the_options) {
    const double x[] = {1, 1, 1};
    const mixkde_data data = {.size = sizeof data, .rows = 3, .x = x, .y = x, .x_columns = 1, .y_columns = 1};
    mixkde_options *options = options_from("groups=2");
    mixkde_result *result = NULL;
    mixkde_choice choice;
    options->wording = MIXKDE_WORDING_PYTHON;
    REFUSED(mixkde_options_set(options, "kernel", "round", &test_error), "`kernel` does not know 'round'");
    REFUSED(mixkde_fit(&data, options, &result, &test_error), "`groups` is 2");
    OK(mixkde_bandwidth(x, 3, options, &choice, &test_error));
    MENTIONS(choice.warning, "Set `bandwidth`");
    options->groups = 1;
    OK(mixkde_fit(&data, options, &result, &test_error));
    MENTIONS(noticed(result, "bandwidth-borrowed")->text, "Set `bandwidth`");
    mixkde_result_free(result);
}
