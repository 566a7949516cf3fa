/* What the groups are, how sure their rows are, and how they meet the true groups. */
#include "tests/support.h"

SUITE(profile);

/* The figures are pandas', from groupby and crosstab, for the Gentoo and the others. */
Test(profile, of_the_penguins) {
    SHELL(0, "mixkde cluster " PENGUINS
             " --x island,bill_depth_mm,flipper_length_mm --groups 2 --standardize --method tied --out r");
    const char *summary = read_file("r/summary.json");
    MENTIONS(summary, "\"profile\": [\n    {\"x\": \"flipper_length_mm\", \"separation\": 0.75426");
    MENTIONS(summary, "{\"group\": 2, \"mean\": 217.18699");
    MENTIONS(summary, "{\"group\": 1, \"shares\": [0.23287");
    MENTIONS(read_file("stdout"), "Group 2: high flipper_length_mm, low bill_depth_mm, island mostly Biscoe.");
    SHELL(0, "mixkde fit " PENGUINS " " PENGUIN_OPTIONS " --truth species --out r");
    MENTIONS(read_file("r/summary.json"),
             "\"names\": [\"Adelie\", \"Gentoo\", \"Chinstrap\"], \"rows\": [[0, 0, 0], [151, 0, 68], [0, 123, 0]]");
    MENTIONS(read_file("stdout"), "    1        151          0         68\n");
}

Test(profile, equals_the_plain_sums_at_any_scale_and_offset) {
    enum { N = 20000, D = 9, GROUPS = 3 };
    static const double scales[D] = {1, 1e-200, 1e200, 1, 1, 1, 1, 1, 1}, offsets[D] = {0, 0, 0, 1e9};
    double *noise = normal_values(1, (int64_t)N * D), *x = NEW(double, N *D), *weights = NEW(double, N);
    int32_t *labels = NEW(int32_t, N);
    for (int i = 0; i < N * D; i++) {
        const int row = i / D;
        labels[row] = row % 6 / 3 + (row % 6 == 5);
        weights[row] = 1 + row % 5;
        noise[i] = i % 101 ? noise[i] + 0.3 * labels[row] * (i % D) : NAN;
        x[i] = noise[i] * scales[i % D] + offsets[i % D];
    }
    const mixkde_data data = {
        .size = sizeof data, .rows = N, .x = x, .x_columns = D, .labels = labels, .weights = weights};
    const mixkde_result *result = fit_data(&data, "threads=2"), *alone = fit_data(&data, "threads=1");
    cr_assert_eq(result->profile_count, D);
    for (int32_t i = 0; i < D; i++) {
        const mixkde_profile *profile = mixkde_result_profile(result, i);
        const int32_t k = D - 1 - i;
        double sums[GROUPS + 1][3] = {0}, within = 0;
        cr_assert_eq(profile->column, k);
        for (int at = 0; at < 2 * N; at++) {
            const double value = noise[at / 2 * D + k];
            for (int power = 0; power < 3 && !isnan(value); power++)
                sums[at % 2 ? labels[at / 2] + 1 : 0][power] += weights[at / 2] * pow(value, power);
        }
        for (int g = GROUPS; g >= 0; g--) {
            const double mean = sums[g][1] / sums[g][0], squares = sums[g][2] - mean * sums[g][1];
            NEAR((profile->mean[g] - offsets[k]) / scales[k], mean, 1e-6);
            NEAR(profile->sd[g] / scales[k], sqrt(squares / sums[g][0]), 1e-6);
            NEAR(profile->sd[g], mixkde_result_profile(alone, i)->sd[g], 0);
            if (!g)
                NEAR(profile->separation, 1 - within / squares, 1e-6);
            within += squares;
        }
    }
}

/* Of two normal groups 2 apart, a row's likelier group has a mean probability of Phi(1) = 0.841, which is below 0.8
 * within log(4) / 2 of the border: Phi(-0.307) - Phi(-1.693) = 0.334 of the rows. */
Test(profile, certainty_is_that_of_the_true_mixture) {
    enum { N = 40000 };
    static const char *const settings[] = {"groups=2 method=tied", "groups=2 method=kmeans estimator=corrected"};
    double *x = normal_values(2, N);
    for (int i = 0; i < N; i++)
        x[i] += 2 * (i % 2);
    for (int i = 0; i < 2 * COUNT_OF(settings); i++) {
        const mixkde_group *group = mixkde_result_group(fit_arrays(x, 1, NULL, NULL, N, settings[i / 2]), 1 + i % 2);
        NEAR(group->certainty, 0.841, 0.02);
        NEAR(group->doubtful, 0.334, 0.05);
    }
    cr_assert(isnan(mixkde_result_group(fit_arrays(x, 1, NULL, NULL, N, "groups=2 method=kmeans"), 1)->certainty));
}

Test(profile, the_chosen_candidate_is_the_method_that_was_used) {
    static const char *const tables[] = {"--x 4:5 --groups 2", "--x 3:5 --groups 3"};
    for (int i = 0; i < COUNT_OF(tables); i++) {
        SHELL(0, "mixkde cluster " PENGUINS " %s --standardize --out r", tables[i]);
        SHELL(0, "grep '\"chosen\": true' r/summary.json | cut -d'\"' -f4 | cmp - <(grep '^  \"method\"' "
                 "r/summary.json | cut -d'\"' -f4)");
    }
}

Test(profile, known_groups_get_one_and_keep_their_estimates) {
    SHELL(0, "for x in '' '--x nosuch' '--x sex,bill_depth_mm'; do mixkde fit " PENGUINS " $x --y 6 --labels species "
             "--bands 0.9 --out r && cat r/{labels,densities}.csv | cksum >>sums || exit; done; uniq sums >one");
    cr_assert_eq(count_lines(read_file("one")), 1);
    MENTIONS(read_file("stderr"), "no profile over --x");
    MENTIONS(read_file("stdout"), "Group 2: low bill_depth_mm.");
}

Test(profile, long_names_stay_apart_and_large_values_keep_their_digits) {
    SHELL(
        0,
        "for i in $(seq 40); do name='Отдел с очень длинным названием, которое никак не умещается в таблицу, филиал'; "
        "echo \"$((i %% 2));$name $((i %% 2 + 7));$((1700000000 + 100 * i))\"; done >in; "
        "mixkde fit in --header no --separator ';' --x 1:2 --y 3 --labels 2 --truth 2 --out r");
    static const char *const places[] = {"stdout", "r/report.html", "r/density-1.svg"};
    for (int i = 0; i < COUNT_OF(places); i++) {
        MENTIONS(read_file(places[i]), "филиал 7");
        MENTIONS(read_file(places[i]), "филиал 8");
    }
    LACKS(read_file("r/summary.json"), "?");
    MENTIONS(read_file("stdout"), " 1700002100 ");
}

Test(profile, a_small_group_keeps_its_trait_among_many_covariates) {
    enum { N = 3000, D = 150, SMALL = 10 };
    double *x = normal_values(3, (int64_t)N * D);
    int32_t *labels = NEW(int32_t, N);
    for (int64_t row = 0; row < N; row++) {
        labels[row] = row < SMALL ? 2 : (int32_t)(row % 2);
        for (int64_t k = 0; k < D - 1; k++)
            x[row * D + k] += row < SMALL ? 0.5 : labels[row];
        x[row * D + D - 1] += row < SMALL ? 6 : 0;
    }
    const mixkde_data data = {.size = sizeof data, .rows = N, .x = x, .x_columns = D, .labels = labels};
    const mixkde_result *result = fit_data(&data, "");
    for (int32_t i = 0; i < result->profile_count; i++)
        cr_assert_neq(mixkde_result_profile(result, i)->column, D - 1);
    MENTIONS(mixkde_result_group(result, 3)->traits, "high column 150");
}

/* Only the larger group has a 2 in `e`, but it has few values there. */
Test(profile, a_minority_category_and_a_column_with_gaps_give_traits) {
    SHELL(0, "(echo t,s,e,full; for i in $(seq 100); do echo b,no,0,1; echo a,$([ $i -le 40 ] && echo yes || echo no),"
             "$([ $i -le 2 ] && echo 2),1; done; echo a,no,,1) >in; mixkde fit in --x s,e,full --y full --labels t");
    MENTIONS(read_file("stdout"), "Group 1: high e, s often yes.\nGroup 2: low e, s mostly no.");
}

Test(profile, of_known_groups_warns_of_codes_and_shows_gaps_as_dashes) {
    SHELL(0, "(echo t,k,s,e,y; for i in $(seq 20); do echo a,$i,u,$i,$i; echo b,$i,,,$i; done; echo a,-999,v,1,1) >in; "
             "mixkde fit in --x k,s,e --y y --labels t");
    MENTIONS(read_file("stderr"), "In column k, -999 was taken as a code");
    LACKS(read_file("stdout"), "nan");
}

Test(profile, a_few_rows_make_no_trait_of_a_category) {
    SHELL(0, "(echo t,town,a; for i in $(seq 200); do echo big,c$((i %% 5)),$((i %% 7)); done; "
             "printf 'few,%%s,40\\n' u v w) >in; mixkde fit in --x town,a --y a --labels t");
    MENTIONS(read_file("stdout"), "Group 2: high a.");
}
