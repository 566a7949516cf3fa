#include "host/cli/summary.h"

#include "host/cli/group_tables.h"
#include "host/cli/terminal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { SPARK_WIDTH = 32, LISTED_GROUPS = 20, LISTED_RESPONSES = 12, PAIRED_GROUPS = 4, LEADING_RESPONSES = 5 };

static bool wants_unicode(void) {
    static const char *const names[] = {"LC_ALL", "LC_CTYPE", "LANG"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        const char *value = getenv(names[i]);
        if (value && *value)
            return strcasestr(value, "utf") != NULL;
    }
    return true;
}

static void print_sparkline(const mixkde_density *density, int32_t group, double low, double high) {
    static const char *const blocks[] = {" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
    static const int colours[] = {32, 166, 36, 175, 214, 74};
    double heights[SPARK_WIDTH], most = 0;
    for (int64_t cell = 0, i = 0; cell < SPARK_WIDTH; cell++) {
        const double left = low + (high - low) * (double)cell / SPARK_WIDTH, right = left + (high - low) / SPARK_WIDTH;
        while (i < density->grid && density->t[i] < left)
            i++;
        heights[cell] = i > 0 && i < density->grid ? fmin(density->density[i - 1], density->density[i]) : 0;
        for (; i < density->grid && density->t[i] < right; i++)
            heights[cell] = fmax(heights[cell], density->density[i]);
        most = fmax(most, heights[cell]);
    }
    if (wants_colour(stdout))
        printf("\033[38;5;%dm", colours[(group - 1) % COUNT_OF(colours)]);
    for (int cell = 0; cell < SPARK_WIDTH; cell++) {
        const int level = most > 0 ? (int)(8 * (heights[cell] / most) + 0.8) : 0;
        if (wants_unicode())
            fputs(blocks[level], stdout);
        else
            putchar(" ..::==##"[level]);
    }
    puts(wants_colour(stdout) ? "\033[0m" : "");
}

/* With --log the bandwidth is not in the response's units, so the span comes from the quantiles. */
static void widen_span(const mixkde_density *density, bool logarithmic, double *low, double *high) {
    const double *q = density->quantiles;
    if (!density->grid)
        return;
    *low = fmin(*low, fmax(q[0] - (logarithmic ? q[1] - q[0] : 3 * density->bandwidth), density->t[0]));
    *high = fmax(*high, fmin(q[4] + (logarithmic ? 0 : 3 * density->bandwidth), density->t[density->grid - 1]));
}

static void print_shares_apart(const mixkde_result *result, int32_t response, int32_t listed) {
    for (int32_t group = 1; group <= listed; group++) {
        const mixkde_density *density = mixkde_result_density(result, response, group);
        if (density->zero_share > 0)
            printf("Group %d: %.1f%% are 0.\n", group, 100 * density->zero_share);
        if (density->beyond > 0)
            printf("Group %d: %.1f%% lie beyond the last time.\n", group, 100 * density->beyond);
    }
}

static void print_group_name(const mixkde_result *result, int32_t group) {
    const char *label = mixkde_result_group(result, group)->label;
    printf(label ? "group %d (" : "group %d", group);
    if (label) {
        print_text(stdout, label, 0);
        putchar(')');
    }
}

static void print_comparisons(const mixkde_result *result, int32_t response) {
    for (int32_t i = 0; i < result->comparison_count && result->groups <= PAIRED_GROUPS; i++) {
        const mixkde_comparison *pair = mixkde_result_comparison(result, i);
        if (pair->response != response)
            continue;
        fputs("Mean of ", stdout);
        print_group_name(result, pair->second);
        fputs(" less ", stdout);
        print_group_name(result, pair->first);
        if (isfinite(pair->horizon))
            printf(", up to time %.5g", pair->horizon);
        printf(isnan(pair->difference.low) ? ": %.4g.\n" : ": %.4g (95%% interval %.4g to %.4g).\n",
               pair->difference.estimate, pair->difference.low, pair->difference.high);
    }
}

static void print_response(const mixkde_result *result, int32_t response, const char *name, int32_t listed,
                           bool logarithmic) {
    double low = INFINITY, high = -INFINITY;
    for (int32_t group = 1; group <= listed; group++)
        widen_span(mixkde_result_density(result, response, group), logarithmic, &low, &high);
    putchar('\n');
    print_text(stdout, name, 0);
    printf("\ngroup %11s %11s %11s  %-9s", "mean", "median", "bandwidth", "rule");
    const int for_offset = low < high ? (int)fmin(log10(fmax(fabs(low) / (high - low), 1)), 6) : 0;
    printf(low <= high ? "  %-16.*g%16.*g\n" : "\n", 4 + for_offset, low, 4 + for_offset, high);
    for (int32_t group = 1; group <= listed; group++) {
        const mixkde_density *density = mixkde_result_density(result, response, group);
        char median[24] = "not reached";
        if (!density->grid) {
            printf("%5d   no %s\n", group, density->size ? "density" : "values");
            continue;
        }
        if (!isnan(density->quantiles[2]))
            snprintf(median, sizeof median, "%.*g", 5 + for_offset, density->quantiles[2]);
        printf("%5d %11.*g %11s %11.4g  %-9s  ", group, 5 + for_offset, density->mean, median, density->bandwidth,
               density->rule);
        print_sparkline(density, group, low, high);
    }
    print_shares_apart(result, response, listed);
    print_comparisons(result, response);
}

static void print_leading_responses(const mixkde_result *result, const char *const *names) {
    int32_t listed[LEADING_RESPONSES];
    for (int rank = 0; rank < LEADING_RESPONSES; rank++) {
        const mixkde_comparison *widest = NULL;
        double most = 0;
        for (int32_t i = 0; i < result->comparison_count; i++) {
            const mixkde_comparison *pair = mixkde_result_comparison(result, i);
            const double excess = gap_past_chance(pair->distance.estimate,
                                                  mixkde_result_density(result, pair->response, pair->first)->size,
                                                  mixkde_result_density(result, pair->response, pair->second)->size);
            bool leads = excess > most;
            for (int earlier = 0; earlier < rank; earlier++)
                leads &= pair->response != listed[earlier];
            widest = leads ? pair : widest;
            most = leads ? excess : most;
        }
        if (!widest)
            return;
        if (!rank)
            puts("\nResponses that part the groups most clearly, with the largest gap between two distribution "
                 "functions");
        listed[rank] = widest->response;
        printf("%5.2f  groups %d and %d  ", widest->distance.estimate, widest->first, widest->second);
        print_text(stdout, names[widest->response], 0);
        putchar('\n');
    }
}

static void print_evidence(const mixkde_result *result) {
    double one = 1;
    for (int32_t i = 0; i < result->evidence_count; i++)
        one -= 1 - result->evidence[i].score;
    const char *before = "Support for each number of groups: ";
    for (int32_t i = -1; i < result->evidence_count; i++) {
        const double support = i < 0 ? one : 1 - result->evidence[i].score;
        if (support < 0.02)
            continue;
        printf("%s%d: %.2f", before, i < 0 ? 1 : result->evidence[i].groups, support);
        before = ", ";
    }
    puts("; the rest have under 0.02.");
}

static void print_overview(const mixkde_result *result) {
    printf("%lld rows (%lld dropped) in %d group%s; method %s, on %s.\n", (long long)result->n,
           (long long)result->rows_dropped, result->groups, result->groups == 1 ? "" : "s", result->method,
           result->backend);
    if (result->evidence_count)
        print_evidence(result);
    if (result->reason)
        puts(result->reason);
    if (result->estimator_reason)
        puts(result->estimator_reason);
    if (!isnan(result->gap))
        printf("Radius %.4g; gap at the cut %.4g; tree weight %.6g.\n", result->radius, result->gap,
               result->tree_weight);
    int64_t scored = 0;
    for (int64_t cell = 0; cell < result->truth_count * ((int64_t)result->groups + 1); cell++)
        scored += result->truth_table[cell];
    if (!isnan(result->misclassification))
        printf("Misclassified against the truth: %.2f%%.\n", 100 * result->misclassification);
    if (scored && scored < result->n)
        printf("That is among the %lld rows that have a true group.\n", (long long)scored);
}

static void print_caveats(const mixkde_result *result) {
    if (result->groups > PAIRED_GROUPS && result->comparison_count)
        puts("\nWith --out, the report and summary.json compare the groups in pairs.");
    if (result->includes_clustering_error || result->groups < 2 || strcmp(result->method, "labels") == 0)
        return;
    printf("\nStandard errors and intervals take the groups as known%s.\n",
           !result->estimator_reason                          ? "; where they overlap, give --estimator corrected"
           : isnan(mixkde_result_group(result, 1)->certainty) ? ""
                                                              : ", and the certainty may be too high");
}

static void print_result(const mixkde_result *result, const mixkde_data *data, bool logarithmic) {
    const int32_t listed = result->groups < LISTED_GROUPS ? result->groups : LISTED_GROUPS;
    print_overview(result);
    print_groups(result, listed);
    if (result->responses > LEADING_RESPONSES && result->comparison_count)
        print_leading_responses(result, data->y_names);
    for (int32_t response = 0; response < result->responses && response < LISTED_RESPONSES; response++)
        print_response(result, response, data->y_names[response], listed, logarithmic);
    if (result->responses > LISTED_RESPONSES)
        printf("\nand %d more responses\n", result->responses - LISTED_RESPONSES);
}

static void note_notices(const mixkde_notice *notices, int32_t count) {
    for (int32_t i = 0; i < count; i++)
        note("%s: %s", notices[i].severity == MIXKDE_SEVERITY_WARNING ? "warning" : "note", notices[i].text);
}

void note_table_warnings(mixkde_table *table) {
    int32_t count = 0;
    const mixkde_notice *notices = mixkde_table_notices(table, &count);
    note_notices(notices, count);
}

mixkde_status deliver_result(const command_line *line, const mixkde_result *result, const mixkde_data *data,
                             const mixkde_origin *origin, const char *folder, mixkde_error *error) {
    if (folder)
        TRY(mixkde_result_write(result, data, origin, folder, &line->options, error));
    clear_progress();
    if (!line->quiet)
        print_result(result, data, line->options.log);
    if (!line->quiet && line->command != PREDICT)
        print_caveats(result);
    note_notices(result->merged, result->merged_count);
    if (line->options.memberships && !folder)
        note("warning: --memberships needs --out, where memberships.csv would go.");
    if (folder)
        note(line->command == PREDICT ? "Wrote %s/labels.csv and the tables beside it."
                                      : "Wrote %s/report.html and the tables beside it.",
             folder);
    return MIXKDE_OK;
}
