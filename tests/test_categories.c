/* Covariates that are categories, in the command and in models. */
#include "tests/support.h"

#include <stdlib.h>

SUITE(categories);

static double tree_weight_of(const char *table, const char *options) {
    write_text("in.csv", table);
    SHELL(0, "mixkde cluster in.csv --groups 1 --method single --out r %s", options);
    return strtod(strstr(read_file("r/summary.json"), "\"tree_weight\":") + 14, NULL);
}

Test(categories, any_two_lie_one_apart) {
    NEAR(tree_weight_of("c,v\nred,0\nblue,0\ngreen,0\nred,0\n", "--x c,v"), 2, 1e-15);
    MENTIONS(read_file("stderr"), "as categories: c (3)");
    NEAR(tree_weight_of("c,v\n10,0\n70,0\n30,0\n10,0\n", "--x c,v --categorical c"), 2, 1e-15);
    NEAR(tree_weight_of("c,v\nleft,0\nright,1\n,5\n", "--x c,v"), M_SQRT2, 1e-15);
    /* The shares 1/2, 1/4 and 1/4 give the coordinates a sample variance of 5/12 in all. */
    NEAR(tree_weight_of("c,v\nred,0\nblue,0\ngreen,0\nred,0\n", "--x c --standardize"), 2 / sqrt(5.0 / 12), 1e-14);
}

Test(categories, what_is_no_category_is_refused) {
    static const char *const refused[][3] = {
        {"v\n1\n2\nthree\n4\n5\n", "--x v", "--categorical"},
        {"k,v\n1,12 kg\n2,13 kg\n3,12 kg\n", "--x v", "not a number"},
        {"k,v\n1,2024-01-02\n2,2024-01-03\n", "--x v", "date"},
        {"k,v\n1,a\n2,b\n3,c\n4,d\n5,e\n6,f\n7,g\n8,h\n9,i\n10,j\n11,k\n", "--x k,v", "too many for categories"},
        {"k,v\n1,5\n2,6\n", "--x k --categorical v", "list it in --x"},
        {"k,v\n1,red\n2,blue\n", "--x k,v --metric cosine", "needs numbers"}};
    for (int i = 0; i < COUNT_OF(refused); i++) {
        write_text("in.csv", refused[i][0]);
        SHELL(2, "mixkde cluster in.csv --groups 1 %s", refused[i][1]);
        MENTIONS(read_file("stderr"), refused[i][2]);
    }
    const mixkde_data data = {.size = sizeof data,
                              .rows = 2,
                              .x = (const double[]){0, 2},
                              .x_columns = 1,
                              .x_categories = (const char *const *[]){(const char *[]){"a", "b", NULL}}};
    REFUSED(mixkde_fit(&data, options_from("groups=1"), &(mixkde_result *){NULL}, &test_error), "the code 2");
}

Test(categories, a_model_knows_them_by_name) {
    static const char *const methods[] = {"auto", "kmeans", "single"};
    for (int m = 0; m < COUNT_OF(methods); m++) {
        SHELL(0,
              "mixkde cluster " PENGUINS
              " --x species,island,4:5 --groups 3 --standardize --method %s --save m --out r && "
              "(head -1 " PENGUINS "; tail -n +2 " PENGUINS
              " | tac) >turned.csv && mixkde predict m turned.csv --out p && "
              "test \"$(tail -n +2 r/labels.csv | cut -d, -f2)\" = \"$(tail -n +2 p/labels.csv | cut -d, -f2 | tac)\"",
              methods[m]);
    }
    write_text("new.csv", "species,island,bill_depth_mm,flipper_length_mm\nGentoo,Atlantis,15,220\nAdelie,?,18,190\n");
    SHELL(0, "mixkde predict m new.csv");
    MENTIONS(read_file("stderr"), "did not see, such as 'Atlantis'");
    MENTIONS(read_file("stderr"), "'?' was read as a category");
}

Test(categories, one_among_many_numbers_is_fitted_and_saved) {
    SHELL(0, "mixkde simulate blobs --n 200 --dim 40 --groups 2 --out numbers.csv && "
             "awk '{print (NR == 1 ? \"sex\" : NR %% 2 ? \"F\" : \"M\") \",\" $0}' numbers.csv >in.csv && "
             "mixkde cluster in.csv --x 1:41 --groups 2 --save m --out r && mixkde predict m in.csv --out p && "
             "cmp r/labels.csv p/labels.csv");
}

Test(categories, groups_made_of_them_get_a_warning) {
    write_text("in.csv", "c,v\nred,0\nblue,0.1\ngreen,0.2\nred,0.3\nblue,0.1\ngreen,0\n");
    SHELL(0, "mixkde cluster in.csv --x c,v --groups 2 --method kmeans");
    MENTIONS(read_file("stderr"), "exactly along the values of c.");
}
