#include "host/cli/group_tables.h"

#include "host/cli/terminal.h"
#include "kernels/macros.h"

#include <math.h>
#include <string.h>

enum { LISTED_COVARIATES = 4, LISTED_TRUTHS = 10, COLUMN_WIDTH = 18 };

static double weight_left(const mixkde_result *result) {
    double left = 1;
    for (int32_t group = 1; group <= result->groups; group++)
        left -= mixkde_result_group(result, group)->weight;
    return fmax(left, 0);
}

static void print_share(double share) {
    printf(isnan(share) ? "           -" : " %11.2f", share);
}

static void print_sizes(const mixkde_result *result, int32_t listed) {
    const bool resampled = !isnan(mixkde_result_group(result, 1)->stability);
    bool has_certainty = false;
    for (int32_t number = 1; number <= listed; number++)
        has_certainty |= !isnan(mixkde_result_group(result, number)->certainty);
    printf("\ngroup %11s %11s %11s%s%s%s\n", "rows", "weight", "s.e.", resampled ? "   stability" : "",
           has_certainty ? "   certainty" : "", mixkde_result_group(result, 1)->label ? "  label" : "");
    for (int32_t number = 1; number <= listed; number++) {
        const mixkde_group *group = mixkde_result_group(result, number);
        printf("%5d %11lld %11.3f %11.3f%s", number, (long long)group->size, group->weight, group->weight_se,
               group->label ? "  " : "");
        if (resampled)
            print_share(group->stability);
        if (has_certainty)
            print_share(group->certainty);
        if (group->label)
            print_text(stdout, group->label, 0);
        putchar('\n');
    }
    if (listed < result->groups)
        printf("      and %d smaller groups\n", result->groups - listed);
    if (result->unassigned)
        printf("%5d %11lld %11.3f %11s  unassigned\n", 0, (long long)result->unassigned, weight_left(result), "");
}

static void print_cell(const char *text, bool is_last) {
    putchar(' ');
    print_text(stdout, text, is_last && strlen(text) < COLUMN_WIDTH ? 0 : COLUMN_WIDTH - 1);
    fputs(is_last ? "\n" : " ", stdout);
}

static void print_typical(const mixkde_profile *profile, int32_t group, bool is_last) {
    char text[80];
    if (profile->mean) {
        const double for_offset = fmin(log10(fmax(fabs(profile->mean[0]) / profile->sd[0], 1)), 7);
        snprintf(text, sizeof text, isnan(profile->mean[group]) ? "-" : "%.*g", 4 + (int)for_offset,
                 profile->mean[group]);
    } else {
        const int32_t category = profile->commonest[group];
        const double share = profile->shares[group * profile->category_count + category];
        snprintf(text, sizeof text, isnan(share) ? "-" : "%.0f%% %s", 100 * share, profile->categories[category]);
    }
    print_cell(text, is_last);
}

static void print_profile(const mixkde_result *result, int32_t listed) {
    const int32_t columns = LESSER(result->profile_count, LISTED_COVARIATES),
                  groups = LESSER(listed, mixkde_result_profile(result, 0)->groups);
    putchar('\n');
    for (int32_t group = 1; group <= groups; group++) {
        printf("Group %d: ", group);
        print_text(stdout, mixkde_result_group(result, group)->traits, 0);
        puts(".");
    }
    fputs("\nMeans of the covariates that part the groups most\ngroup ", stdout);
    for (int32_t i = 0; i < columns; i++)
        print_cell(mixkde_result_profile(result, i)->name, i == columns - 1);
    for (int32_t group = 1; group <= groups + 1; group++) {
        printf(group <= groups ? "%5d " : "  all ", group);
        for (int32_t i = 0; i < columns; i++)
            print_typical(mixkde_result_profile(result, i), group <= groups ? group : 0, i == columns - 1);
    }
}

static void print_truth(const mixkde_result *result, int32_t listed) {
    enum { WIDTH = 10 };
    const int32_t columns = LESSER(result->truth_count, LISTED_TRUTHS);
    printf("\nRows by true group%s\ngroup", columns < result->truth_count ? "; summary.json has the others" : "");
    for (int32_t code = 0; code < columns; code++) {
        char mark[16];
        snprintf(mark, sizeof mark, "[%d]", code + 1);
        const char *name = strlen(result->truth_names[code]) > WIDTH ? mark : result->truth_names[code];
        printf(" %*s", WIDTH - (int)strlen(name), "");
        print_text(stdout, name, (int)strlen(name));
    }
    for (int32_t line = 1; line <= listed + (result->unassigned > 0); line++) {
        const int64_t label = line <= listed ? line : 0;
        printf("\n%5d", (int)label);
        for (int32_t code = 0; code < columns; code++)
            printf(" %*lld", WIDTH, (long long)result->truth_table[label * result->truth_count + code]);
    }
    putchar('\n');
    for (int32_t code = 0; code < columns; code++)
        if (strlen(result->truth_names[code]) > WIDTH) {
            printf("[%d] ", code + 1);
            print_text(stdout, result->truth_names[code], 0);
            putchar('\n');
        }
}

void print_groups(const mixkde_result *result, int32_t listed) {
    print_sizes(result, listed);
    if (result->profile_count)
        print_profile(result, listed);
    if (result->truth_count)
        print_truth(result, listed);
}
