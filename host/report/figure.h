/* One SVG figure. Drawing functions take data coordinates and clip to the axes. */
#ifndef HOST_REPORT_FIGURE_H
#define HOST_REPORT_FIGURE_H

#include "host/io/output/sink.h"

/* Series 0 .. SERIES_COLOURS - 1 have their own look; the others are grey. */
enum { SERIES_COLOURS = 12, SERIES_MUTED = -1, SERIES_INK = -2, MOST_TICKS = 16 };

typedef struct figure_axis {
    const char *title;
    double low, high;
    bool logarithmic, whole, hides_negative;
    const char *const *categories; /* at 0, 1, ..., in place of numbers */
} figure_axis;

typedef struct legend_entry {
    char text[104];
    int series;
} legend_entry;

typedef struct figure_layout {
    const char *title;
    figure_axis x, y;
    const legend_entry *legend;
    int legend_count;
    bool legend_dots;
} figure_layout;

typedef struct svg_figure {
    text_sink svg;
    figure_axis x, y;
    double width, height; /* of the area inside the axes */
    bool is_small;        /* and so has no dashes */
} svg_figure;

/* Widens the axis to take in a value, and then by a share of its length on each side. */
#define EMPTY_AXIS(axis_title) ((figure_axis){.title = (axis_title), .low = INFINITY, .high = -INFINITY})
void axis_include(figure_axis *axis, double value);
void axis_pad(figure_axis *axis, double share);

typedef struct axis_ticks {
    int count;
    double value[MOST_TICKS];
    char text[MOST_TICKS][32];
} axis_ticks;

/* The nearest of 1, 2 or 5 times a power of ten. */
double round_step(double rough);
/* Round values, about `wanted` of them, with the fewest digits that tell them apart. */
axis_ticks choose_ticks(const figure_axis *axis, int wanted);

void figure_start(svg_figure *figure, memory_pool *pool, const figure_layout *layout);
/* Small multiples on one x axis. Each is started in turn, and then drawn in. */
void panels_start(svg_figure *figure, memory_pool *pool, const figure_axis *x, int panels);
void panel_start(svg_figure *figure, int panel, int panels, const char *title, const figure_axis *y);
/* For a table's cell, without axes. */
void sparkline_start(svg_figure *figure, memory_pool *pool, const figure_axis *x, const figure_axis *y);
void figure_end(svg_figure *figure);

/* x ascends. Of points closer than the figure can show, only the extremes are kept. */
void draw_line(svg_figure *figure, const double *x, const double *y, int64_t count, int series, double thickness);
void draw_band(svg_figure *figure, const double *x, const double *lower, const double *upper, int64_t count,
               int series);
void draw_segment(svg_figure *figure, double x0, double y0, double x1, double y1, int series, bool dashed);
void draw_box(svg_figure *figure, double x0, double y0, double x1, double y1, int series, double opacity);

/* Dots and rug marks of one series, between start_marks and end_marks. */
void start_marks(svg_figure *figure, int series, double size, double opacity);
void mark_dot(svg_figure *figure, double x, double y);
void mark_rug(svg_figure *figure, double x, int lane, int lanes);
void end_marks(svg_figure *figure);

/* The share of the y axis, below zero, that a rug needs. */
double rug_share(int lanes);
const char *series_colour(int series);

#endif
