/* Each of the library's structs becomes a named list, of which the R code makes tables. */
#include "glue.h"

/* A list that grows at its front. Its maker protects it once, and `finish` ends that. */
typedef struct named_list {
    SEXP pairs;
    PROTECT_INDEX index;
} named_list;

static void start(named_list *list) {
    PROTECT_WITH_INDEX(list->pairs = R_NilValue, &list->index);
}

static void add(named_list *list, const char *name, SEXP value) {
    REPROTECT(list->pairs = Rf_cons(value, list->pairs), list->index);
    SET_TAG(list->pairs, Rf_install(name));
}

static SEXP finish(const named_list *list) {
    SEXP vector = Rf_PairToVectorList(list->pairs);
    UNPROTECT(1);
    return vector;
}

static SEXP numbers(const double *values, int64_t count) {
    SEXP vector = Rf_allocVector(REALSXP, count);
    for (int64_t i = 0; i < count; i++)
        REAL(vector)[i] = values && !ISNAN(values[i]) ? values[i] : NA_REAL;
    return vector;
}

static void add_number(named_list *list, const char *name, double value) {
    add(list, name, numbers(&value, 1));
}

static void add_count(named_list *list, const char *name, int64_t count) {
    add(list, name, Rf_ScalarInteger((int)count));
}

static void add_texts(named_list *list, const char *name, const char *const *texts, int32_t count) {
    SEXP vector = Rf_allocVector(STRSXP, count);
    add(list, name, vector);
    for (int32_t i = 0; i < count; i++)
        SET_STRING_ELT(vector, i, texts[i] ? Rf_mkCharCE(texts[i], CE_UTF8) : NA_STRING);
}

static void add_text(named_list *list, const char *name, const char *text) {
    add_texts(list, name, &text, 1);
}

SEXP matrix_from(const double *values, int64_t rows, int columns) {
    if (!values)
        return R_NilValue;
    SEXP matrix = Rf_allocMatrix(REALSXP, (int)rows, columns);
    double *cells = REAL(matrix);
    for (int64_t i = 0; i < rows * columns; i++)
        cells[i % columns * rows + i / columns] = ISNAN(values[i]) ? NA_REAL : values[i];
    return matrix;
}

static SEXP describe_group(const mixkde_result *result, int32_t index) {
    const mixkde_group *group = mixkde_result_group(result, index + 1);
    named_list list;
    start(&list);
    add_text(&list, "label", group->label);
    add_count(&list, "size", group->size);
    add_number(&list, "weight", group->weight);
    add_number(&list, "weight_se", group->weight_se);
    add_number(&list, "stability", group->stability);
    add_number(&list, "certainty", group->certainty);
    add_number(&list, "doubtful", group->doubtful);
    add_text(&list, "traits", group->traits);
    return finish(&list);
}

static SEXP describe_density(const mixkde_result *result, int32_t index) {
    static const char *const quantiles[] = {"q05", "q25", "median", "q75", "q95"};
    const mixkde_density *density = mixkde_result_density(result, index / result->groups, index % result->groups + 1);
    named_list list;
    start(&list);
    add_count(&list, "response", index / result->groups + 1);
    add_count(&list, "group", index % result->groups + 1);
    add_count(&list, "size", density->size);
    add_number(&list, "mean", density->mean);
    add_number(&list, "mean_se", density->mean_se);
    add_number(&list, "sd", density->sd);
    for (size_t q = 0; q < sizeof quantiles / sizeof *quantiles; q++)
        add_number(&list, quantiles[q], density->quantiles[q]);
    add_number(&list, "zero_share", density->zero_share);
    add_number(&list, "beyond", density->beyond);
    add_number(&list, "bandwidth", density->bandwidth);
    add_text(&list, "rule", density->rule);
    add(&list, "t", numbers(density->t, density->grid));
    add(&list, "density", numbers(density->density, density->grid));
    add(&list, "lower", numbers(density->lower, density->grid));
    add(&list, "upper", numbers(density->upper, density->grid));
    add(&list, "time", numbers(density->step_t, density->steps));
    add(&list, "survival", numbers(density->survival, density->steps));
    return finish(&list);
}

static SEXP describe_comparison(const mixkde_result *result, int32_t index) {
    static const char *const measures[] = {"difference", "distance", "superiority"};
    const mixkde_comparison *pair = mixkde_result_comparison(result, index / 3);
    const mixkde_interval intervals[] = {pair->difference, pair->distance, pair->superiority};
    named_list list;
    start(&list);
    add_count(&list, "response", pair->response + 1);
    add_count(&list, "first", pair->first);
    add_count(&list, "second", pair->second);
    add_text(&list, "measure", measures[index % 3]);
    add_number(&list, "estimate", intervals[index % 3].estimate);
    add_number(&list, "low", intervals[index % 3].low);
    add_number(&list, "high", intervals[index % 3].high);
    add_number(&list, "horizon", pair->horizon);
    return finish(&list);
}

/* Its arrays leave out the entry for all groups together. */
static SEXP describe_profile(const mixkde_result *result, int32_t index) {
    const mixkde_profile *profile = mixkde_result_profile(result, index);
    const int64_t kinds = profile->category_count, cells = profile->groups * (kinds ? kinds : 1);
    named_list list;
    start(&list);
    add_text(&list, "covariate", profile->name);
    add_number(&list, "separation", profile->separation);
    add(&list, "mean", numbers(kinds ? NULL : profile->mean + 1, cells));
    add(&list, "sd", numbers(kinds ? NULL : profile->sd + 1, cells));
    add(&list, "share", numbers(kinds ? profile->shares + kinds : NULL, cells));
    add_texts(&list, "category", kinds ? profile->categories : (const char *[]){NULL}, kinds ? (int32_t)kinds : 1);
    return finish(&list);
}

static SEXP describe_evidence(const mixkde_result *result, int32_t index) {
    named_list list;
    start(&list);
    add_count(&list, "groups", result->evidence[index].groups);
    add_number(&list, "support", 1 - result->evidence[index].score);
    return finish(&list);
}

static SEXP describe_record(const mixkde_notice *notice) {
    named_list list;
    start(&list);
    add_text(&list, "code", notice->code);
    add_text(&list, "severity", notice->severity == MIXKDE_SEVERITY_WARNING ? "warning" : "note");
    add_text(&list, "subject", notice->subject);
    add_count(&list, "group", notice->group ? notice->group : NA_INTEGER);
    add_text(&list, "option", notice->option);
    add(&list, "figures", numbers(notice->figures, notice->figure_count));
    add_text(&list, "text", notice->text);
    return finish(&list);
}

static SEXP describe_notice(const mixkde_result *result, int32_t index) {
    return describe_record(&result->notices[index]);
}

static SEXP describe_merged(const mixkde_result *result, int32_t index) {
    return describe_record(&result->merged[index]);
}

static void add_each(named_list *list, const char *name, const mixkde_result *result, int32_t count,
                     SEXP (*describe)(const mixkde_result *, int32_t)) {
    SEXP items = Rf_allocVector(VECSXP, count);
    add(list, name, items);
    for (int32_t i = 0; i < count; i++)
        SET_VECTOR_ELT(items, i, describe(result, i));
}

static void add_rows(named_list *list, const mixkde_result *result) {
    SEXP labels = Rf_allocVector(INTSXP, result->rows);
    add(list, "labels", labels);
    for (int64_t row = 0; row < result->rows; row++)
        INTEGER(labels)[row] = result->labels[row] == MIXKDE_DROPPED ? NA_INTEGER : result->labels[row];
    add(list, "memberships", matrix_from(result->memberships, result->rows, result->groups));
    add(list, "linkage", matrix_from(result->linkage, result->n - 1, 4));
}

static void add_truth(named_list *list, const mixkde_result *result) {
    SEXP counts = Rf_allocVector(INTSXP, result->truth_count * ((int64_t)result->groups + 1));
    add(list, "truth", counts);
    for (R_xlen_t i = 0; i < Rf_xlength(counts); i++)
        INTEGER(counts)[i] = (int)result->truth_table[i];
    add_texts(list, "truth_names", result->truth_names, result->truth_count);
    add_number(list, "misclassification", result->misclassification);
}

SEXP describe_result(const mixkde_result *result) {
    named_list list;
    start(&list);
    add_count(&list, "n", result->n);
    add_count(&list, "rows_dropped", result->rows_dropped);
    add_count(&list, "unassigned", result->unassigned);
    add_text(&list, "method", result->method);
    add_text(&list, "reason", result->reason);
    add_text(&list, "backend", result->backend);
    add_text(&list, "estimator", result->estimator);
    add_text(&list, "estimator_reason", result->estimator_reason);
    add(&list, "includes_clustering_error", Rf_ScalarLogical(result->includes_clustering_error));
    add(&list, "model_needs_rows", Rf_ScalarLogical(result->model_needs_rows));
    add_texts(&list, "warnings", result->warnings, result->warning_count);
    add_texts(&list, "digest", result->digest, result->digest_count);
    add_each(&list, "notices", result, result->notice_count, describe_notice);
    add_each(&list, "merged", result, result->merged_count, describe_merged);
    add_rows(&list, result);
    add_truth(&list, result);
    add_each(&list, "groups", result, result->groups, describe_group);
    add_each(&list, "densities", result, result->responses * result->groups, describe_density);
    add_each(&list, "comparisons", result, 3 * result->comparison_count, describe_comparison);
    add_each(&list, "profile", result, result->profile_count, describe_profile);
    add_each(&list, "evidence", result, result->evidence_count, describe_evidence);
    return finish(&list);
}
