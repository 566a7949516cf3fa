/* What the R code calls. Each thing that the library allocates belongs at once to a pointer that R finalizes, since
 * any of R's functions may jump away. */
#include "glue.h"

#include <R_ext/RS.h>
#include <R_ext/Rdynload.h>
#include <R_ext/Utils.h>
#include <setjmp.h>
#include <stdbool.h>
#include <string.h>

typedef struct held_objects {
    mixkde_result *result;
    mixkde_model *model;
    mixkde_tree *tree;
    mixkde_bytes *bytes;
} held_objects;

static void release(SEXP holder) {
    held_objects *held = R_ExternalPtrAddr(holder);
    if (!held)
        return;
    mixkde_result_free(held->result);
    mixkde_model_free(held->model);
    mixkde_tree_free(held->tree);
    mixkde_bytes_free(held->bytes);
    R_Free(held);
    R_ClearExternalPtr(holder);
}

static SEXP new_holder(void) {
    SEXP holder = PROTECT(R_MakeExternalPtr(NULL, R_NilValue, R_NilValue));
    R_RegisterCFinalizer(holder, release);
    R_SetExternalPtrAddr(holder, R_Calloc(1, held_objects));
    UNPROTECT(1);
    return holder;
}

typedef struct library_call {
    mixkde_options options;
    mixkde_error error;
    SEXP holder, jump; /* both protected, until end_call */
    held_objects *held;
    jmp_buf callback;
    bool interrupted;
} library_call;

static SEXP check_for_interrupt(void *unused) {
    R_CheckUserInterrupt();
    return R_NilValue;
}

static void return_to_callback(void *user, Rboolean jumping) {
    if (jumping)
        longjmp(((library_call *)user)->callback, 1);
}

/* An interrupt must not jump over the library's frames. It is held here, and goes on once the library has returned. */
static int on_progress(void *user, const char *stage, double fraction) {
    library_call *call = user;
    if (call->interrupted)
        return 1;
    if (setjmp(call->callback))
        call->interrupted = true;
    else
        R_UnwindProtect(check_for_interrupt, NULL, return_to_callback, call, call->jump);
    return call->interrupted;
}

static void start_call(library_call *call, SEXP settings) {
    set_options(settings, &call->options);
    call->options.progress = on_progress;
    call->options.progress_user = call;
    call->interrupted = false;
    call->jump = PROTECT(R_MakeUnwindCont());
    call->holder = PROTECT(new_holder());
    call->held = R_ExternalPtrAddr(call->holder);
}

static void require(library_call *call, mixkde_status status) {
    if (status == MIXKDE_OK && !call->interrupted)
        return;
    release(call->holder);
    if (call->interrupted)
        R_ContinueUnwind(call->jump);
    Rf_errorcall(R_NilValue, "%s", call->error.message);
}

static SEXP end_call(const library_call *call, SEXP value) {
    if (value != call->holder)
        release(call->holder);
    UNPROTECT(2);
    return value;
}

static held_objects *held_by(SEXP holder) {
    return R_ExternalPtrAddr(holder);
}

/* A pointer comes back empty from a file, or from another process. */
static SEXP call_is_live(SEXP holder) {
    return Rf_ScalarLogical(TYPEOF(holder) == EXTPTRSXP && held_by(holder));
}

/* A list of the description, and the bytes that call_unpack takes. */
static SEXP call_fit(SEXP table, SEXP settings) {
    const mixkde_data data = data_from(table);
    library_call call;
    start_call(&call, settings);
    require(&call, mixkde_fit(&data, &call.options, &call.held->result, &call.error));
    require(&call, mixkde_result_keep(call.held->result, &data, &call.error));
    require(&call, mixkde_result_pack(call.held->result, &call.held->bytes, &call.error));
    SEXP both = PROTECT(Rf_allocVector(VECSXP, 2));
    SET_VECTOR_ELT(both, 0, describe_result(call.held->result));
    SET_VECTOR_ELT(both, 1, Rf_allocVector(RAWSXP, (R_xlen_t)call.held->bytes->size));
    memcpy(RAW(VECTOR_ELT(both, 1)), call.held->bytes->start, call.held->bytes->size);
    UNPROTECT(1);
    return end_call(&call, both);
}

static SEXP call_unpack(SEXP bytes) {
    library_call call;
    start_call(&call, R_NilValue);
    require(&call, mixkde_result_unpack(RAW(bytes), (size_t)Rf_xlength(bytes), &call.held->result, &call.error));
    return end_call(&call, call.holder);
}

/* `fitted` has the fit's covariates if its model needs them, and is otherwise NULL. */
static SEXP call_predict(SEXP holder, SEXP fitted, SEXP table, SEXP settings) {
    const mixkde_data rows = data_from(fitted), data = data_from(table);
    held_objects *fit = held_by(holder);
    library_call call;
    start_call(&call, settings);
    if (!fit->model)
        require(&call,
                mixkde_model_create(fit->result, rows.x ? &rows : NULL, &call.options, &fit->model, &call.error));
    require(&call, mixkde_predict(fit->model, &data, &call.options, &call.held->result, &call.error));
    return end_call(&call, describe_result(call.held->result));
}

/* `which` is the response from 0, the group, and 0, 1 or 2 for the density, its integral or the quantiles. */
static SEXP call_evaluate(SEXP holder, SEXP which, SEXP places) {
    const int *choice = INTEGER(which);
    library_call call;
    SEXP values = PROTECT(Rf_allocVector(REALSXP, Rf_xlength(places)));
    start_call(&call, R_NilValue);
    require(&call,
            (choice[2] == 0   ? mixkde_result_evaluate
             : choice[2] == 1 ? mixkde_result_cdf
                              : mixkde_result_quantile)(held_by(holder)->result, NULL, choice[0], choice[1],
                                                        REAL(places), Rf_xlength(places), REAL(values), &call.error));
    end_call(&call, values);
    UNPROTECT(1);
    return values;
}

static SEXP call_write(SEXP holder, SEXP folder) {
    const char *path = Rf_translateChar(STRING_ELT(folder, 0));
    library_call call;
    start_call(&call, R_NilValue);
    require(&call, mixkde_result_write(held_by(holder)->result, NULL, NULL, path, &call.options, &call.error));
    return end_call(&call, R_NilValue);
}

static SEXP call_linkage(SEXP table, SEXP settings) {
    const mixkde_data data = data_from(table);
    double *linkage = (double *)R_alloc((size_t)data.rows, 4 * sizeof *linkage);
    library_call call;
    start_call(&call, settings);
    require(&call, mixkde_tree_build(data.x, data.rows, data.x_columns, &call.options, &call.held->tree, &call.error));
    require(&call, mixkde_tree_linkage(call.held->tree, linkage, &call.error));
    return end_call(&call, matrix_from(linkage, data.rows - 1, 4));
}

#define ENTRY(name, arguments)                                                                                         \
    { #name, (DL_FUNC)(void (*)(void))(name), arguments }

void R_init_mixkde(DllInfo *package) {
    static const R_CallMethodDef entries[] = {ENTRY(call_is_live, 1), ENTRY(call_fit, 2),      ENTRY(call_unpack, 1),
                                              ENTRY(call_predict, 4), ENTRY(call_evaluate, 3), ENTRY(call_write, 2),
                                              ENTRY(call_linkage, 2), {NULL, NULL, 0}};
    R_registerRoutines(package, NULL, entries, NULL, NULL);
    R_useDynamicSymbols(package, FALSE);
}
