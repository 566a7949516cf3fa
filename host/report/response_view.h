/* What the figures show of one response: its span, a sample for the rugs, and a histogram. */
#ifndef HOST_REPORT_RESPONSE_VIEW_H
#define HOST_REPORT_RESPONSE_VIEW_H

#include "host/model/result.h"
#include "host/report/figure.h"

enum { DRAWN_GROUPS = 24, RUG_MARKS = 150, MOST_BINS = 60 };

typedef struct response_view {
    const mixkde_result *result;
    const char *name;
    const mixkde_density *densities;
    const double *column;
    int64_t stride;
    int drawn; /* groups */
    figure_axis x;
    bool clipped, logarithmic, zeros_apart;
    const double *weights; /* as given; may be NULL */
} response_view;

response_view view_response(const fit_result *result, const mixkde_data *data, int32_t response);
/* For `count` groups from `first`, with a share of it below zero. */
figure_axis density_axis(const response_view *view, int first, int count, double share_below);

typedef struct group_rug {
    int count;
    bool thinned;
    double values[RUG_MARKS];
} group_rug;

/* For each group that is drawn: its values or, if they are too many, a sample of them by their weights. */
void sample_rugs(const response_view *view, uint64_t seed, group_rug *rugs);

typedef struct value_histogram {
    int bins;
    double start, width, height[2 * MOST_BINS + 2];
} value_histogram;

value_histogram count_values(const response_view *view);

#endif
