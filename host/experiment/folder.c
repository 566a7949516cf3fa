#include "host/experiment/folder.h"

#include <stdlib.h>
#include <string.h>

/* By the headers of release 1.0.0, or by today's, which go on from those. */
static bool is_table(text_span content, const earlier_run *run) {
    static const char *const headers[] = {
        "claim,model,method,n,measured,measured_se,bound,holds", SETTING_COLUMNS "rep,l1,err,weight_error,bandwidth",
        SETTING_COLUMNS "reps,sample,sample_se,cluster,cluster_se,bandwidth,bandwidth_se,density,density_se",
        (SETTING_COLUMNS "reps,l1,l1_se,ratio_oracle,ratio_em,err,err_se,weight_error,weight_error_se,ratio_oracle_se,"
                         "ratio_em_se,phi")};
    text_span names = {0};
    span_next(&content, '\n', &names);
    for (int i = 0; i < COUNT_OF(headers); i++)
        if (span_starts_with(names, headers[i]) &&
            (names.length == strlen(headers[i]) || span_ends_with(names, ",dependence")))
            return true;
    return false;
}

static const output_kind KINDS[] = {{"checks.csv", is_table},
                                    {"replications.csv", is_table},
                                    {"timings.csv", is_table},
                                    {"results.csv", is_table},
                                    {"report.html", is_report},
                                    {EXPERIMENT_LIST, is_file_list},
                                    {"errors-[1-9]*.svg", is_report_figure},
                                    {"against-oracle-[1-9]*.svg", is_report_figure},
                                    {"error-against-n-[1-9]*.svg", is_report_figure},
                                    {"time-against-n-[1-9]*.svg", is_report_figure},
                                    {"sample-[1-9]*.svg", is_report_figure},
                                    {NULL, NULL}};

static output_folder experiment_folder(const char *path) {
    return (output_folder){.path = path, .list = EXPERIMENT_LIST, .kinds = KINDS};
}

/* Figures are numbered by their setting. */
static bool may_write(const void *user, int kind, const char *name) {
    const experiment_plan *plan = user;
    char *end = NULL;
    if (KINDS[kind].has_form != is_report_figure)
        return strcmp(name, "checks.csv") != 0 || plan->preset == THEORY;
    return strtol(name + strcspn(KINDS[kind].pattern, "["), &end, 10) <= plan->count && strcmp(end, ".svg") == 0;
}

mixkde_status check_experiment_folder(job_state *job, const experiment_plan *plan, const char *folder) {
    const output_folder files = experiment_folder(folder);
    return check_folder(job, &files, may_write, plan);
}

mixkde_status commit_experiment_folder(output_set *outputs, const char *folder) {
    const output_folder files = experiment_folder(folder);
    text_sink *list;
    TRY(outputs_sync(outputs));
    TRY(outputs_add(outputs, folder, EXPERIMENT_LIST, &list));
    put_text(list, "{\n  \"format\": 1,\n  \"program\": \"mixkde\",\n  ");
    outputs_put_list(outputs, list);
    put_text(list, "\n}\n");
    return outputs_commit_folder(outputs, &files);
}
