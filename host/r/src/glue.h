/* Between R's values and the library's. */
#ifndef MIXKDE_R_GLUE_H
#define MIXKDE_R_GLUE_H

#define R_NO_REMAP
#include <Rinternals.h>
#include <mixkde/mixkde.h>

/* These borrow from R's objects, and from memory that R frees when the call ends. */
mixkde_data data_from(SEXP list);
/* From a named character vector. */
void set_options(SEXP settings, mixkde_options *options);

/* A list of the result's numbers and tables. */
SEXP describe_result(const mixkde_result *result);
/* An R matrix from a row-major one; NULL from NULL. */
SEXP matrix_from(const double *values, int64_t rows, int columns);

#endif
