#include "host/report/figure.h"

#include <string.h>

enum { WIDTH = 480, AREA_HEIGHT = 250, RIGHT_MARGIN = 16, BOTTOM_MARGIN = 48, LEGEND_ROW = 18, LONGEST_TITLE = 56 };

enum { PANEL_COLUMNS = 3, PANEL_PITCH = 92, PANEL_GAP = 16 };

static const double COLUMN_WIDTH = 2;

/* Okabe and Ito's colours, then Tol's. Past the sixth, lines are dashed as well. */
const char *series_colour(int series) {
    static const char *const colours[SERIES_COLOURS] = {"#0072B2", "#D55E00", "#009E73", "#CC79A7",
                                                        "#E69F00", "#56B4E9", "#332288", "#882255",
                                                        "#999933", "#117733", "#AA4499", "#44AA99"};
    return series == SERIES_INK ? "#1b1f24" : series < 0 || series >= SERIES_COLOURS ? "#9aa1a9" : colours[series];
}

static const char *series_dashes(int series) {
    return series < SERIES_COLOURS / 2 ? "" : series % 2 ? " stroke-dasharray=\"2 2.5\"" : " stroke-dasharray=\"6 3\"";
}

static double share_of(const figure_axis *axis, double value) {
    const double share = axis->logarithmic ? log(value / axis->low) / log(axis->high / axis->low)
                                           : (value - axis->low) / (axis->high - axis->low);
    return share > -20 ? fmin(share, 20) : -20;
}

static double across(const svg_figure *figure, double x) {
    return figure->width * share_of(&figure->x, x);
}

static double down(const svg_figure *figure, double y) {
    return figure->height * (1 - share_of(&figure->y, y));
}

/* At least that of the usual sans-serif fonts, of which DejaVu is the widest. */
static double character_width(char first_byte) {
    const unsigned char byte = (unsigned char)first_byte;
    if (byte >= 0x80)
        return byte < 0xE3 ? 10 : byte < 0xF0 ? 13 : 17;
    return strchr(" !'(),-./:;I[]fijlrt|", byte) ? 5.2
           : strchr("%@MWmw", byte)              ? 13
           : byte >= 'A' && byte <= 'Z'          ? 10
                                                 : 8.3;
}

/* Of the text as put_label shows it. */
static double label_width(const char *text, int most_characters) {
    double width = 0;
    for (; *text && most_characters >= 0; text++)
        if ((*text & 0xC0) != 0x80)
            width += most_characters-- ? character_width(*text) : 13;
    return width;
}

static double text_width(const char *text) {
    return label_width(text, LONGEST_TITLE);
}

static int characters_within(const char *text, double width, int most) {
    while (most > 1 && label_width(text, most) > width)
        most--;
    return most;
}

static void put_label(text_sink *svg, double x, double y, const char *attributes, const char *text,
                      int most_characters) {
    char shown[4 * LONGEST_TITLE + 4];
    size_t length = 0;
    for (int characters = 0; text[length] && characters < most_characters; characters++)
        length += (size_t)GREATER(utf8_length(text + length, strnlen(text + length, 4)), 1);
    write_message(shown, sizeof shown, "%.*s%s", (int)length, text, text[length] ? "\xE2\x80\xA6" : "");
    put_format(svg, "<text x=\"%.1f\" y=\"%.1f\" %s>", x, y, attributes);
    put_markup_text(svg, shown);
    put_text(svg, "</text>");
}

/* Returns the height of the legend, and draws it if `svg` is given. */
static double lay_out_legend(const figure_layout *layout, double left, text_sink *svg) {
    enum { LONGEST_ENTRY = 28, KEY_WIDTH = 24 };
    double x = left, y = LEGEND_ROW;
    for (int i = 0; i < layout->legend_count; i++) {
        const legend_entry *entry = &layout->legend[i];
        const int shown = characters_within(entry->text, WIDTH - left - KEY_WIDTH, LONGEST_ENTRY);
        const double width = KEY_WIDTH + label_width(entry->text, shown);
        if (x > left && x + width > WIDTH) {
            x = left;
            y += LEGEND_ROW;
        }
        if (svg && layout->legend_dots)
            put_format(svg, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"4\" fill=\"%s\"/>", x + 13, y - 4.5,
                       series_colour(entry->series));
        else if (svg)
            put_format(svg, "<path d=\"M%.1f %.1fh19\" stroke=\"%s\" stroke-width=\"2.5\"%s/>", x, y - 4.5,
                       series_colour(entry->series), series_dashes(entry->series));
        if (svg)
            put_label(svg, x + KEY_WIDTH, y, "", entry->text, shown);
        x += width + 8;
    }
    return layout->legend_count ? y : 0;
}

static double widest_tick(const axis_ticks *ticks) {
    double widest = 0;
    for (int i = 0; i < ticks->count; i++)
        widest = fmax(widest, text_width(ticks->text[i]));
    return widest;
}

static void put_axes(svg_figure *figure, const axis_ticks *y_ticks, double left, double top) {
    text_sink *svg = &figure->svg;
    const double bottom = top + figure->height;
    axis_ticks x_ticks = choose_ticks(&figure->x, 6);
    for (int wanted = 4; wanted > 1 && x_ticks.count * (widest_tick(&x_ticks) + 10) > figure->width; wanted--)
        x_ticks = choose_ticks(&figure->x, wanted);
    const bool staggered = x_ticks.count * (widest_tick(&x_ticks) + 4) > figure->width && figure->x.categories;
    for (int i = 0; i < y_ticks->count; i++) {
        const double y = top + down(figure, y_ticks->value[i]);
        put_format(svg, "<path d=\"M%.1f %.1fh%.1f\" stroke=\"#e6e9ec\"/>", left, y, figure->width);
        put_label(svg, left - 6, y + 4.5, "text-anchor=\"end\"", y_ticks->text[i], LONGEST_TITLE);
    }
    for (int i = 0; i < x_ticks.count; i++) {
        const double x = left + across(figure, x_ticks.value[i]);
        put_format(svg, "<path d=\"M%.1f %.1fv5\" stroke=\"#5b636c\"/>", x, bottom);
        put_label(svg, fmin(x, WIDTH - text_width(x_ticks.text[i]) / 2), bottom + (staggered && i % 2 ? 35 : 19),
                  "text-anchor=\"middle\"", x_ticks.text[i], LONGEST_TITLE);
    }
    put_format(svg, "<path d=\"M%.1f %.1fh%.1f\" stroke=\"#5b636c\"/>", left, bottom, figure->width);
    put_label(svg, left + figure->width / 2, bottom + 40, "text-anchor=\"middle\" fill=\"#1b1f24\"", figure->x.title,
              characters_within(figure->x.title, figure->width + 2 * RIGHT_MARGIN, LONGEST_TITLE));
    put_label(svg, -(top + figure->height / 2), 14, "transform=\"rotate(-90)\" text-anchor=\"middle\" fill=\"#1b1f24\"",
              figure->y.title, characters_within(figure->y.title, figure->height + 24, 36));
}

static void start_picture(text_sink *svg, const char *title, double height) {
    char shown[240];
    put_format(svg,
               "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%.0f\" viewBox=\"0 0 %d %.0f\" "
               "role=\"img\" font-family=\"Helvetica, Arial, sans-serif\" font-size=\"13\" fill=\"#454c54\"><title>",
               WIDTH, height, WIDTH, height);
    write_message(shown, sizeof shown, "%s", title);
    put_markup_text(svg, shown);
    put_text(svg, "</title><rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n");
}

static void start_area(svg_figure *figure, double left, double top) {
    put_format(&figure->svg,
               "\n<svg x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" fill=\"none\" stroke-linejoin=\"round\">\n",
               left, top, figure->width, figure->height);
}

void figure_start(svg_figure *figure, memory_pool *pool, const figure_layout *layout) {
    const axis_ticks y_ticks = choose_ticks(&layout->y, 5);
    const double left = 28 + widest_tick(&y_ticks), top = 12 + lay_out_legend(layout, left, NULL);
    *figure = (svg_figure){memory_sink(pool), layout->x, layout->y, WIDTH - RIGHT_MARGIN - left, AREA_HEIGHT, false};
    start_picture(&figure->svg, layout->title, top + AREA_HEIGHT + BOTTOM_MARGIN);
    lay_out_legend(layout, left, &figure->svg);
    put_axes(figure, &y_ticks, left, top);
    start_area(figure, left, top);
}

void panels_start(svg_figure *figure, memory_pool *pool, const figure_axis *x, int panels) {
    const int rows = (panels + PANEL_COLUMNS - 1) / PANEL_COLUMNS;
    const double bottom = rows * PANEL_PITCH;
    *figure =
        (svg_figure){memory_sink(pool), *x, {0}, (double)WIDTH / PANEL_COLUMNS - PANEL_GAP, PANEL_PITCH - 24, true};
    start_picture(&figure->svg, x->title, bottom + BOTTOM_MARGIN);
    put_label(&figure->svg, WIDTH / 2.0, bottom + 40, "text-anchor=\"middle\" fill=\"#1b1f24\"", x->title,
              characters_within(x->title, WIDTH, LONGEST_TITLE));
}

void panel_start(svg_figure *figure, int panel, int panels, const char *title, const figure_axis *y) {
    const int row = panel / PANEL_COLUMNS;
    const double left = panel % PANEL_COLUMNS * (figure->width + PANEL_GAP) + PANEL_GAP / 2.0,
                 bottom = (row + 1) * PANEL_PITCH, top = bottom - figure->height;
    const axis_ticks ticks = choose_ticks(&figure->x, 3);
    text_sink *svg = &figure->svg;
    double free_from = left - PANEL_GAP / 2.0;
    figure->y = *y;
    put_text(svg, panel ? "</svg>" : "");
    put_label(svg, left, top - 5, "fill=\"#1b1f24\"", title, characters_within(title, figure->width, LONGEST_TITLE));
    for (int i = 0; i < ticks.count; i++) {
        const double x = left + across(figure, ticks.value[i]), half = text_width(ticks.text[i]) / 2;
        put_format(svg, "<path d=\"M%.1f %.1fV%.1f\" stroke=\"#e6e9ec\"/>", x, top, bottom + 4);
        if (panel + PANEL_COLUMNS < panels || x - half < free_from || x + half > left + figure->width + PANEL_GAP / 2.0)
            continue;
        put_label(svg, x, bottom + 17, "text-anchor=\"middle\"", ticks.text[i], LONGEST_TITLE);
        free_from = x + half + 4;
    }
    put_format(svg, "<path d=\"M%.1f %.1fh%.1f\" stroke=\"#5b636c\"/>", left, bottom, figure->width);
    start_area(figure, left, top);
}

void sparkline_start(svg_figure *figure, memory_pool *pool, const figure_axis *x, const figure_axis *y) {
    *figure = (svg_figure){memory_sink(pool), *x, *y, 130, 32, true};
    put_format(&figure->svg, "<svg width=\"%.0f\" height=\"%.0f\" aria-hidden=\"true\">", figure->width,
               figure->height);
    start_area(figure, 0, 0);
}

void figure_end(svg_figure *figure) {
    put_text(&figure->svg, "</svg></svg>\n");
}

/* Puts a curve's points, forwards or backwards: in each narrow column the last, and any extreme that stands out. */
static void put_points(svg_figure *figure, const double *x, const double *y, int64_t count, int64_t step) {
    int64_t first = 0, last = count - 1;
    while (first < last && x[first + 1] < figure->x.low)
        first++;
    while (last > first && x[last - 1] > figure->x.high)
        last--;
    double previous = NAN;
    for (int64_t i = step > 0 ? first : last; i >= first && i <= last;) {
        const double column = floor(across(figure, x[i]) / COLUMN_WIDTH);
        int64_t end = i, lowest = i, highest = i;
        for (; !isnan(previous) && end + step >= first && end + step <= last &&
               floor(across(figure, x[end + step]) / COLUMN_WIDTH) == column;
             end += step) {
            lowest = y[end + step] < y[lowest] ? end + step : lowest;
            highest = y[end + step] > y[highest] ? end + step : highest;
        }
        const double here = down(figure, y[end]);
        if (down(figure, y[highest]) < fmin(previous, here) - 0.5)
            put_format(&figure->svg, "%.1f,%.1f ", across(figure, x[highest]), down(figure, y[highest]));
        if (down(figure, y[lowest]) > fmax(previous, here) + 0.5)
            put_format(&figure->svg, "%.1f,%.1f ", across(figure, x[lowest]), down(figure, y[lowest]));
        put_format(&figure->svg, "%.1f,%.1f ", across(figure, x[end]), here);
        previous = here;
        i = end + step;
    }
}

void draw_line(svg_figure *figure, const double *x, const double *y, int64_t count, int series, double thickness) {
    put_format(&figure->svg, "<polyline stroke=\"%s\" stroke-width=\"%.1f\"%s points=\"", series_colour(series),
               thickness, figure->is_small ? "" : series_dashes(series));
    put_points(figure, x, y, count, 1);
    put_text(&figure->svg, "\"/>\n");
}

void draw_band(svg_figure *figure, const double *x, const double *lower, const double *upper, int64_t count,
               int series) {
    put_format(&figure->svg, "<polygon fill=\"%s\" fill-opacity=\".16\" points=\"", series_colour(series));
    put_points(figure, x, upper, count, 1);
    put_points(figure, x, lower, count, -1);
    put_text(&figure->svg, "\"/>\n");
}

void draw_segment(svg_figure *figure, double x0, double y0, double x1, double y1, int series, bool dashed) {
    put_format(&figure->svg, "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"%s\" stroke-width=\"1.4\"%s/>",
               across(figure, x0), down(figure, y0), across(figure, x1), down(figure, y1), series_colour(series),
               dashed ? " stroke-dasharray=\"5 4\"" : "");
}

void draw_box(svg_figure *figure, double x0, double y0, double x1, double y1, int series, double opacity) {
    put_format(&figure->svg,
               "<path d=\"M%.1f %.1fH%.1fV%.1fH%.1fz\" fill=\"%s\" fill-opacity=\"%.2f\" stroke=\"#fff\" "
               "stroke-width=\".6\"/>",
               across(figure, x0), down(figure, y0), across(figure, x1), down(figure, y1), across(figure, x0),
               series_colour(series), opacity);
}

void start_marks(svg_figure *figure, int series, double size, double opacity) {
    put_format(&figure->svg,
               "<path stroke=\"%s\" stroke-width=\"%.1f\" stroke-opacity=\"%.2f\" stroke-linecap=\"%s\" d=\"M0 -99",
               series_colour(series), size, opacity, series >= SERIES_COLOURS / 2 ? "square" : "round");
}

void mark_dot(svg_figure *figure, double x, double y) {
    put_format(&figure->svg, "M%.1f %.1fh0", across(figure, x), down(figure, y));
}

static double lane_height(int lanes) {
    return lanes > 4 ? 4 : 8;
}

double rug_share(int lanes) {
    return (lanes * lane_height(lanes) + 6) / AREA_HEIGHT;
}

void mark_rug(svg_figure *figure, double x, int lane, int lanes) {
    put_format(&figure->svg, "M%.1f %.0fv%.0f", across(figure, x),
               figure->height - 1 - (lanes - lane) * lane_height(lanes), lane_height(lanes) - 2);
}

void end_marks(svg_figure *figure) {
    put_text(&figure->svg, "\"/>\n");
}
