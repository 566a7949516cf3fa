/* What the figures show of one response: its span, a sample for the rugs, and a histogram. */
#ifndef HOST_REPORT_RESPONSE_VIEW_H
#define HOST_REPORT_RESPONSE_VIEW_H

#include "host/model/result.h"
#include "host/report/figure.h"

enum { DRAWN_GROUPS = 24, RUG_MARKS = 150, RUG_ROWS = 4 * RUG_MARKS, MOST_BINS = 60 };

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

/* Random rows of each group, in random order. There are more than a rug shows, since some may lack a response. */
typedef struct rug_rows {
    int32_t count[DRAWN_GROUPS], rows[DRAWN_GROUPS][RUG_ROWS];
} rug_rows;

void choose_rug_rows(const fit_result *result, rug_rows *rugs);
/* Returns how many. */
int rug_values(const response_view *view, const rug_rows *rugs, int g, double values[RUG_MARKS]);

typedef struct value_histogram {
    int bins;
    double start, width, height[2 * MOST_BINS + 2];
} value_histogram;

value_histogram count_values(const response_view *view);

#endif
