/* A model's file, its columns, and the commands around it. */
#include "tests/support.h"

#include <sys/stat.h>
#include <zlib.h>

SUITE(stored_models);

#define SAVE_PENGUINS                                                                                                  \
    "mixkde fit " PENGUINS " --x 3:5 --y body_mass_g --groups 3 --standardize --method kmeans --save m"

static mixkde_status load_bytes(const char *bytes, size_t size) {
    mixkde_model *model = NULL;
    write_file("bad", bytes, size);
    const mixkde_status status = mixkde_model_load("bad", NULL, &model, &test_error);
    cr_assert_eq(!model, status != MIXKDE_OK);
    mixkde_model_free(model);
    return status;
}

static void seal(char *bytes, size_t size) {
    const uint32_t crc = (uint32_t)crc32_z(0, (const Bytef *)bytes, size - 4);
    memcpy(bytes + size - 4, &crc, 4);
}

Test(stored_models, any_damage_is_refused) {
    struct stat facts;
    SHELL(0, SAVE_PENGUINS " --grid 4");
    cr_assert_eq(stat("m", &facts), 0);
    const size_t size = (size_t)facts.st_size;
    char *bytes = read_file("m");
    for (size_t place = 0; place < size; place++) {
        REFUSED(load_bytes(bytes, place), "model");
        bytes[place] ^= 4;
        REFUSED(load_bytes(bytes, size), "model");
        bytes[place] ^= 4;
    }
    OK(load_bytes(bytes, size));
    *(char *)memmem(bytes, size, "nearest centre", 14) = 'N';
    seal(bytes, size);
    REFUSED(load_bytes(bytes, size), "'Nearest centre', which this mixkde lacks");
    bytes[8] = 99;
    seal(bytes, size);
    REFUSED(load_bytes(bytes, size), "format 99");
    SHELL(2, "mixkde predict " PENGUINS " m");
    MENTIONS(read_file("stderr"), "not a mixkde model");
}

/* Each was saved with the labels beside it. These files never change. */
Test(stored_models, format_1_still_opens) {
    static const char *const names[] = {"single", "kmeans", "student", "overlap", "tied"};
    for (int i = 0; i < COUNT_OF(names); i++)
        SHELL(0,
              "d=" MIXKDE_SOURCE_DIR
              "/tests/data/models-1; mixkde predict $d/%s.model $d/rows.csv --out p && cmp p/labels.csv $d/%s.csv",
              names[i], names[i]);
}

Test(stored_models, it_holds_the_summary_and_the_densities) {
    int64_t n = 0;
    const mixkde_data data = {.size = sizeof data,
                              .x = penguin_column("4:5", NULL, &n),
                              .y = penguin_column("6", NULL, &n),
                              .rows = 342,
                              .x_columns = 2,
                              .y_columns = 1,
                              .y_names = (const char *[]){"mass"}};
    const mixkde_result *fit = fit_data(&data, "groups=2 standardize bands=0.9 resamples=20 keep-rows");
    const mixkde_model_info *info = mixkde_model_describe(reloaded(model_of(fit, &data)));
    const mixkde_density *kept = mixkde_result_density(info->result, 0, 2), *made = mixkde_result_density(fit, 0, 2);
    cr_assert(info->x_columns == 2 && info->x_by_position && !info->result->labels &&
              strcmp(info->y_names[0], "mass") == 0);
    NEAR(mixkde_result_group(info->result, 2)->weight, 123.0 / 342, 0);
    cr_assert(kept->grid == made->grid && kept->bandwidth == made->bandwidth &&
              kept->quantiles[4] == made->quantiles[4]);
    cr_assert_arr_eq(kept->density, made->density, (size_t)made->grid * sizeof(double));
    cr_assert_arr_eq(kept->upper, made->upper, (size_t)made->grid * sizeof(double));
    double t[] = {4321, 5555.5, -1e9}, exact[3], stored[3];
    OK(mixkde_result_evaluate(fit, &data, 0, 2, t, 3, exact, &test_error));
    OK(mixkde_result_evaluate(info->result, NULL, 0, 2, t, 3, stored, &test_error));
    for (int i = 0; i < 3; i++)
        NEAR(stored[i], exact[i], 1e-3 * exact[1]);
    info = mixkde_model_describe(model_of(fit_data(&data, "groups=2 range=4000:5000"), &data));
    REFUSED(mixkde_result_evaluate(info->result, NULL, 0, 2, t, 3, stored, &test_error), "from 4000 to 5000");
    REFUSED(mixkde_result_write(info->result, &data, NULL, "r", NULL, &test_error), "no labels");
    ((double *)data.x)[0]++;
    REFUSED(mixkde_model_create(fit, &data, NULL, &(mixkde_model *){NULL}, &test_error), "changed");
}

Test(stored_models, extreme_units_and_constant_columns_are_kept) {
    for (int test = 0; test < 4; test++) {
        const double unit = test % 2 ? 1e-300 : 1e300, x[] = {7, 0, 7, unit, 7, 9 * unit, 7, 10 * unit, 7, 11 * unit},
                     fresh[] = {7, 0.4 * unit, 7, 8 * unit}, line[] = {0, unit, 9 * unit, 10 * unit, 11 * unit};
        const bool standardize = test / 2;
        const mixkde_data data = {.size = sizeof data,
                                  .rows = 5,
                                  .x = standardize ? x : line,
                                  .x_columns = 1 + standardize},
                          others = {.size = sizeof data,
                                    .rows = 2,
                                    .x = standardize ? fresh : (const double[]){fresh[1], fresh[3]},
                                    .x_columns = data.x_columns};
        const mixkde_result *fit = fit_data(&data, TEXT("groups=2 method=single standardize=%d", standardize));
        cr_assert_arr_eq(predict_data(reloaded(model_of(fit, &data)), &others, "")->labels, ((int32_t[]){2, 1}), 8);
    }
}

Test(stored_models, columns_are_found_by_name) {
    static const char *const refused[][2] = {
        {"bill_length_mm,bill_depth_mm\n40,18\n", "lack 1 of the model's 3 covariates: flipper_length_mm"},
        {"40,18,190\n41,18,190\n", "give the positions of bill_length_mm"},
        {"bill_length_mm,bill_depth_mm,flipper_length_mm,bill_depth_mm\n40,18,190,3\n", "2 columns have that name"}};
    SHELL(0, SAVE_PENGUINS);
    write_text("new.csv", "Flipper_Length_mm,note,bill_depth_mm,bill_length_mm\n220,a,15,48\n190,b,18,\n190,c,18,38\n");
    SHELL(0, "mixkde predict m new.csv --memberships --out p && mixkde predict m new.csv --x 4,3,1 --out q && cmp "
             "p/labels.csv q/labels.csv");
    LACKS(read_file("stderr"), "warning");
    cr_assert_str_eq(read_file("p/memberships.csv"), "row,p1,p2,p3\n1,0,1,0\n2,,,\n3,1,0,0\n");
    SHELL(0, "mixkde predict m new.csv --x 1,3,4");
    MENTIONS(read_file("stderr"), "outside the fitted range: bill_length_mm");
    SHELL(2, "mixkde predict m new.csv --x 3,4");
    MENTIONS(read_file("stderr"), "has 3 covariates, and the new rows have 2");
    for (int i = 0; i < COUNT_OF(refused); i++) {
        write_text("new.csv", refused[i][0]);
        SHELL(2, "mixkde predict m new.csv");
        MENTIONS(read_file("stderr"), refused[i][1]);
    }
}

Test(stored_models, a_fit_without_names_takes_positions) {
    SHELL(0, "tail -n +2 " PENGUINS " >bare.csv && mixkde cluster bare.csv --x 5,4 --groups 2 --standardize --save m "
             "--out r && mixkde predict m bare.csv --out p && cmp r/labels.csv p/labels.csv");
    LACKS(read_file("stderr"), "position");
    SHELL(0, "mixkde predict m " PENGUINS " --out p && cmp r/labels.csv p/labels.csv");
    MENTIONS(read_file("stderr"), "by position: flipper_length_mm, bill_depth_mm");
    SHELL(2, "cut -d, -f4,5 bare.csv | mixkde predict m -");
    MENTIONS(read_file("stderr"), "needs column 5");
    SHELL(0, "sed 's/^/7,/' bare.csv | cut -d, -f1,4- | mixkde predict m -");
    MENTIONS(read_file("stderr"), "taken from the same positions: column 5, column 4");
    mixkde_model *model = NULL;
    OK(mixkde_model_load("m", NULL, &model, &test_error));
    const mixkde_data data = {.size = sizeof data, .rows = 1, .x = (const double[]){190, 18}, .x_columns = 2};
    MENTIONS(noticed(predict_data(model, &data, ""), "columns-by-position")->text, "as its column 5, column 4");
    mixkde_model_free(model);
}

Test(stored_models, two_columns_of_one_name_are_not_fed_from_one) {
    write_text("in.csv", "a,a\n1,10\n2,20\n8,11\n9,21\n");
    write_text("new.csv", "a,b\n1,10\n");
    SHELL(2, "mixkde cluster in.csv --x 1,2 --groups 2 --method kmeans --save m && mixkde predict m new.csv");
    MENTIONS(read_file("stderr"), "needs both 'a' and 'a'");
}

Test(stored_models, nothing_is_lost_to_a_model_or_a_prediction) {
    static const char *const refused[][2] = {{"in.csv --x 4:5 --save in.csv", "is the input"},
                                             {"in.csv --x 4:5 --save notes", "another --save"},
                                             {"in.csv --x 4:5 --save ./s/labels.csv --out s/", "--out needs the name"},
                                             {"in.csv --x 4:5 --save s --out s", "--out needs the name"},
                                             {"in.csv --x 4:5 --save r", "is a folder"},
                                             {"in.csv in.csv --x 4:5 --save n", "one file"},
                                             {"in.csv --labels sex --save n", "--labels"}};
    SHELL(0, "cp " PENGUINS " in.csv && echo mine >notes && " SAVE_PENGUINS " --out r && " SAVE_PENGUINS " --out r");
    for (int i = 0; i < COUNT_OF(refused); i++) {
        SHELL(2, "mixkde cluster --groups 2 %s", refused[i][0]);
        MENTIONS(read_file("stderr"), refused[i][1]);
        LACKS(read_file("stderr"), "Read ");
    }
    SHELL(2, "mixkde predict m in.csv --out r");
    MENTIONS(read_file("stderr"), "holds the results of a fit");
    SHELL(0, "test -s r/densities.csv && test ! -e s && cmp in.csv " PENGUINS " && grep mine notes");
    SHELL(0, "mixkde predict m in.csv --memberships --out p && mixkde predict m in.csv --out p && ls p");
    cr_assert_str_eq(read_file("stdout") + strlen(read_file("stdout")) - 24, "labels.csv\nsummary.json\n");
    cr_assert_null(read_file("p/memberships.csv"));
}

Test(stored_models, memberships_change_nothing_else) {
    SHELL(0, "f='mixkde fit " PENGUINS
             " --x 3:5 --y 6 --groups 3 --standardize --method student'; $f --out a && $f --memberships --out b && cmp "
             "a/densities.csv b/densities.csv && cmp a/labels.csv b/labels.csv && test \"$(grep weight "
             "a/summary.json)\" = \"$(grep weight b/summary.json)\"");
    SHELL(0, "mixkde cluster " PENGUINS " --labels sex --memberships --out c");
    MENTIONS(read_file("c/memberships.csv"), "row,p1,p2\n1,1,0\n2,0,1\n3,0,1\n4,,\n");
}
