/* A self-contained HTML page, with each of its figures also saved as an SVG file. */
#ifndef HOST_REPORT_PAGE_H
#define HOST_REPORT_PAGE_H

#include "host/geometry/drawn_rows.h"
#include "host/io/output/outputs.h"
#include "host/report/figure.h"

typedef struct report_page {
    text_sink *html;
    output_set *outputs;
    const char *folder;
    size_t figure_bytes;
    int figures;
} report_page;

mixkde_status page_start(report_page *page, output_set *outputs, const char *folder, const char *title);
/* `command` may be NULL. */
void page_end(const report_page *page, const char *command);

/* <tag>text</tag>. The text is escaped, and cut short if it is very long. */
void page_element(const report_page *page, const char *tag, const char *format, ...) PRINTF_LIKE(3);

/* Starts a table from its headings, parted by '|'. */
void table_start(const report_page *page, const char *headings);
/* The same in two steps, between which more headings may come. */
void table_head(const report_page *page, const char *headings);
void table_body(const report_page *page);
void table_row(const report_page *page);
void table_end(const report_page *page);
/* A cell with `digits` significant digits, or a dash for NaN. */
void table_number(const report_page *page, double value, int digits);
/* `shade` runs from -1, blue, to 1, orange. */
void table_shaded_number(const report_page *page, double value, int digits, double shade);
/* From 0 to 1. */
void table_share(const report_page *page, double share);
/* To about a hundredth of `sd`. */
void table_mean(const report_page *page, double mean, double sd, double shade);

void gallery_start(const report_page *page);
void gallery_end(const report_page *page);
/* Ends the figure, and saves it as `name`.svg. */
mixkde_status page_figure(report_page *page, svg_figure *figure, const char *name, const char *caption, ...)
    PRINTF_LIKE(4);
/* Whether the page can take more figures and stay under 2 MB. */
bool page_has_room(const report_page *page);

/* Points coloured by label, on their covariates or, past two, their first two principal components. With one
 * covariate, `y` goes on the other axis if it is given. */
typedef struct scatter_data {
    drawn_rows dots;
    const double *y;
    int64_t n, y_stride; /* n counts the rows that the dots were drawn from */
    int32_t d, groups;
    const int32_t *labels;
    const char *const *x_names, *y_name;
    bool standardize;
    const struct covariate_scaling
        *fitted; /* where categories or a metric make the points unlike the rows; else NULL */
    const char *const *const *x_categories;
} scatter_data;

mixkde_status page_scatter(job_state *job, report_page *page, const scatter_data *data, const legend_entry *legend,
                           const char *name, const char *caption);

#endif
