#include "glue.h"

#include <string.h>

static SEXP element(SEXP list, const char *name) {
    SEXP names = Rf_getAttrib(list, R_NamesSymbol);
    for (R_xlen_t i = 0; i < Rf_xlength(list); i++)
        if (strcmp(CHAR(STRING_ELT(names, i)), name) == 0)
            return VECTOR_ELT(list, i);
    return R_NilValue;
}

/* Ended by NULL. */
static const char *const *texts_of(SEXP strings) {
    if (Rf_isNull(strings))
        return NULL;
    const R_xlen_t count = Rf_xlength(strings);
    const char **texts = (const char **)R_alloc((size_t)count + 1, sizeof *texts);
    for (R_xlen_t i = 0; i < count; i++)
        texts[i] = Rf_translateCharUTF8(STRING_ELT(strings, i));
    texts[count] = NULL;
    return texts;
}

static const double *numbers_of(SEXP vector) {
    return Rf_isNull(vector) ? NULL : REAL(vector);
}

static const int32_t *codes_of(SEXP vector) {
    return Rf_isNull(vector) ? NULL : INTEGER(vector);
}

static const char *const *const *categories_of(SEXP lists) {
    if (Rf_isNull(lists))
        return NULL;
    const char *const **categories = (const char *const **)R_alloc((size_t)Rf_xlength(lists), sizeof *categories);
    for (R_xlen_t k = 0; k < Rf_xlength(lists); k++)
        categories[k] = texts_of(VECTOR_ELT(lists, k));
    return categories;
}

mixkde_data data_from(SEXP list) {
    const char *const *missing = texts_of(element(list, "missing"));
    return (mixkde_data){.size = sizeof(mixkde_data),
                         .rows = Rf_asInteger(element(list, "rows")),
                         .x = numbers_of(element(list, "x")),
                         .x_columns = Rf_length(element(list, "x_names")),
                         .x_names = texts_of(element(list, "x_names")),
                         .x_categories = categories_of(element(list, "categories")),
                         .y = numbers_of(element(list, "y")),
                         .y_columns = Rf_length(element(list, "y_names")),
                         .y_names = texts_of(element(list, "y_names")),
                         .events = numbers_of(element(list, "events")),
                         .event_columns = 1,
                         .weights = numbers_of(element(list, "weights")),
                         .counts = numbers_of(element(list, "counts")),
                         .missing = missing ? missing[0] : NULL,
                         .labels = codes_of(element(list, "labels")),
                         .label_names = texts_of(element(list, "label_names")),
                         .truth = codes_of(element(list, "truth")),
                         .truth_names = texts_of(element(list, "truth_names"))};
}

void set_options(SEXP settings, mixkde_options *options) {
    const char *const *names = texts_of(Rf_getAttrib(settings, R_NamesSymbol)), *const *values = texts_of(settings);
    mixkde_error error;
    mixkde_options_init(options, sizeof *options);
    options->wording = MIXKDE_WORDING_R;
    for (int i = 0; names && values && names[i]; i++)
        if (strcmp(names[i], "checkpoint") == 0)
            options->checkpoint = values[i];
        else if (mixkde_options_set(options, names[i], values[i], &error) != MIXKDE_OK)
            Rf_errorcall(R_NilValue, "%s", error.message);
}
