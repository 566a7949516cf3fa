#include "host/report/result_folder.h"

#include "host/base/decimal.h"
#include "host/io/npy.h"
#include "host/io/source.h"

#include <string.h>
#include <sys/stat.h>

/* Release 1.0.0 listed no files, so a table is its own if it starts as it should and the summary calls for it. */

/* Its first groups have the sizes that the summary gives. */
static bool is_labels(text_span content, const earlier_run *run) {
    enum { CHECKED_GROUPS = 16 };
    int64_t sizes[CHECKED_GROUPS + 1] = {0};
    if (!run->summary.length || !span_starts_with(content, "row,group\n1,"))
        return false;
    for (text_span line, row; span_next(&content, '\n', &line) && span_next(&line, ',', &row);) {
        const int64_t group = digits_value(line);
        sizes[group >= 1 && group <= CHECKED_GROUPS ? group : 0]++;
    }
    for (int group = 1; group <= CHECKED_GROUPS && (group == 1 || sizes[group]); group++) {
        char entry[64];
        write_message(entry, sizeof entry, "{\"group\": %d, \"size\": %lld,", group, (long long)sizes[group]);
        if (!span_find(run->summary, entry))
            return false;
    }
    return true;
}

static bool is_densities(text_span content, const earlier_run *run) {
    return span_find(run->summary, "\"densities\": [\n") &&
           span_starts_with(content, span_find(run->summary, "\"bands\": {") ? "y,group,t,density,lower,upper\n"
                                                                             : "y,group,t,density\n");
}

static bool is_memberships(text_span content, const earlier_run *run) {
    text_span header = {0};
    span_next(&content, '\n', &header);
    const char *last = span_starts_with(header, "row,p1") ? memrchr(header.start, 'p', header.length) : NULL;
    return span_find(run->summary, "\"refine\": true") && last &&
           digits_value(span_after(header, (size_t)(last + 1 - header.start))) > 0;
}

/* Its heights add up to the summary's weight of the tree. */
static bool is_linkage(text_span content, const earlier_run *run) {
    static const char key[] = "\"tree_weight\": ";
    const char *found = span_find(run->summary, key);
    npy_array array;
    double weight = NAN, sum = 0;
    if (!found || !npy_has_our_form(content, &array) || array.columns != 4 ||
        (span_find(run->summary, "\"command\": \"mixkde ") && !span_find(run->summary, " --tree")))
        return false;
    decimal_read(found + strlen(key), run->summary.start + run->summary.length, &weight);
    for (int64_t row = 0; row < array.rows; row++)
        sum += npy_value(&array, row, 2);
    return fabs(sum - weight) <= 1e-7 * weight;
}

/* For a file that release 1.0.0 did not write. */
static bool is_only_listed(text_span content, const earlier_run *run) {
    return false;
}

static const output_kind KINDS[] = {[LABELS] = {"labels.csv", is_labels},
                                    [DENSITIES] = {"densities.csv", is_densities},
                                    [SURVIVAL] = {"survival.csv", is_only_listed},
                                    [MEMBERSHIPS] = {"memberships.csv", is_memberships},
                                    [LINKAGE] = {"linkage.npy", is_linkage},
                                    [COVARIATES] = {"covariates.svg", is_report_figure},
                                    [EDGES] = {"edges.svg", is_report_figure},
                                    [EVIDENCE] = {"evidence.svg", is_report_figure},
                                    [REPORT] = {"report.html", is_report},
                                    [SUMMARY] = {FIT_LIST, is_file_list},
                                    [RESPONSE_FIGURES] = {"density-[1-9].svg", is_report_figure},
                                    {"density-[1-9][0-9].svg", is_report_figure},
                                    {"mixture-[1-9].svg", is_report_figure},
                                    {"mixture-[1-9][0-9].svg", is_report_figure},
                                    {"density-[1-9][0-9]*[0-9].svg", is_only_listed},
                                    {"mixture-[1-9][0-9]*[0-9].svg", is_only_listed},
                                    {NULL, NULL}};

output_folder result_folder(const char *path) {
    return (output_folder){.path = path, .list = FIT_LIST, .kinds = KINDS};
}

static bool is_batch_summary(text_span content, const earlier_run *run) {
    return span_starts_with(content, FIRST_BATCH_COLUMNS "\n") || span_starts_with(content, BATCH_COLUMNS);
}

const lone_kind BATCH_KIND = {is_batch_summary, true};

mixkde_status spare_fit(job_state *job, const char *folder) {
    SCOPED_POOL(pool);
    byte_source summary __attribute__((cleanup(source_close))) = {0};
    const char *path;
    struct stat facts;
    ALLOC_WITH(path, pool_printf(&pool, "%s/" FIT_LIST, folder));
    if (stat(path, &facts) != 0 || !S_ISREG(facts.st_mode))
        return MIXKDE_OK;
    TRY(source_peek(job, &pool, path, &summary));
    if (is_file_list(summary.bytes, NULL) && !span_find(summary.bytes, PREDICTED_KEY))
        return REFUSE(job, "%s holds the results of a fit, which would be lost; give another --out", folder);
    return MIXKDE_OK;
}
