/* Messages name options as their reader writes them. */
#include "host/base/wording.h"
#include "tests/support.h"

SUITE(wording);

Test(wording, options_take_the_form_of_the_language) {
    static const char *const cases[][3] = {
        {"try --method auto or --method robust.", "try `method=\"auto\"` or `method=\"robust\"`.",
         "try `method = \"auto\"` or `method = \"robust\"`."},
        {"--groups is 3; Try --groups 2, another --method or --standardize.",
         "`groups` is 3; Try `groups=2`, another `method` or `standardize=True`.",
         "`groups` is 3; Try `groups = 2`, another `method` or `standardize = TRUE`."},
        {"Leave it out of --x.", "Leave it out of `x`.", "Leave it out of the covariates."},
        {"give --missing -999.", "put NaN in place of -999.", "put NA in place of -999."},
        {"column a--x, --xy or --log_2; run `mixkde devices --test`", NULL, NULL}};
    for (int i = 0; i < COUNT_OF(cases); i++)
        for (mixkde_wording wording = 0; wording <= MIXKDE_WORDING_R; wording++) {
            char message[200];
            write_message(message, sizeof message, "%s", cases[i][0]);
            reword(message, sizeof message, wording);
            cr_expect_str_eq(message, cases[i][wording] ? cases[i][wording] : cases[i][0]);
        }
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
    cr_assert(warned(result, "Set `bandwidth`"));
    mixkde_result_free(result);
}
