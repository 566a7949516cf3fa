/* The main job through the installed C API. It is compiled as C11 and as C++. */
#include <mixkde/mixkde.h>
#include <stdio.h>
#include <string.h>

int main(int count, char **words) {
    mixkde_options options;
    mixkde_error error = {""};
    mixkde_table *table = NULL;
    mixkde_result *result = NULL;
    mixkde_columns x, y;
    mixkde_data data;
    mixkde_options_init(&options, sizeof options);
    options.groups = 2;
    options.standardize = 1;
    if (!mixkde_table_open(words[count - 1], NULL, &options, &table, &error) &&
        !mixkde_table_numbers(table, "bill_depth_mm,flipper_length_mm", &x, &error) &&
        !mixkde_table_numbers(table, "body_mass_g", &y, &error)) {
        memset(&data, 0, sizeof data);
        data.size = sizeof data;
        data.rows = mixkde_table_rows(table);
        data.x = x.values;
        data.x_columns = x.count;
        data.y = y.values;
        data.y_columns = y.count;
        mixkde_fit(&data, &options, &result, &error);
    }
    for (int32_t group = 1; result && group <= result->groups; group++)
        printf("%lld rows, bandwidth %.1f\n", (long long)mixkde_result_group(result, group)->size,
               mixkde_result_density(result, 0, group)->bandwidth);
    const int failed = !result;
    if (failed)
        fprintf(stderr, "%s\n", error.message);
    mixkde_result_free(result);
    mixkde_table_free(table);
    return failed;
}
