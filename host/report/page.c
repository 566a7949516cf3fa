#include "host/report/page.h"

#include "host/report/style.h"

enum { LONGEST_TEXT = 2000, MOST_FIGURE_BYTES = 1200000, MOST_FIGURES = 96 };

static void put_element(const report_page *page, const char *tag, const char *format, va_list arguments) {
    char text[LONGEST_TEXT];
    const bool cut = format_plain(text, sizeof text, format, arguments) >= (int)sizeof text;
    put_format(page->html, "<%s>", tag);
    put_markup_text(page->html, text);
    put_format(page->html, "%s</%s>\n", cut ? "&hellip;" : "", tag);
}

void page_element(const report_page *page, const char *tag, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    put_element(page, tag, format, arguments);
    va_end(arguments);
}

mixkde_status page_start(report_page *page, output_set *outputs, const char *folder, const char *title) {
    *page = (report_page){.outputs = outputs, .folder = folder};
    TRY(outputs_add(outputs, folder, "report.html", &page->html));
    put_text(page->html, "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" "
                         "content=\"width=device-width,initial-scale=1\">\n");
    page_element(page, "title", "%s", title);
    put_style(page->html);
    put_text(page->html, "</head><body>\n");
    page_element(page, "h1", "%s", title);
    return MIXKDE_OK;
}

void page_end(const report_page *page, const char *command) {
    put_format(page->html, "<footer>Made by mixkde %s. Each figure is also an SVG file beside this page.<br>\n",
               mixkde_version());
    if (command)
        page_element(page, "code", "%s", command);
    put_text(page->html, "</footer></body></html>\n");
}

void table_head(const report_page *page, const char *headings) {
    put_text(page->html, "<div class=\"scroll\" tabindex=\"0\"><table><thead><tr>");
    for (text_span list = span_of(headings), heading; span_next(&list, '|', &heading);)
        page_element(page, "th", "%.*s", QUOTED_SPAN(heading));
}

void table_body(const report_page *page) {
    put_text(page->html, "</thead><tbody>");
}

void table_start(const report_page *page, const char *headings) {
    table_head(page, headings);
    table_body(page);
}

void table_row(const report_page *page) {
    put_text(page->html, "<tr>");
}

void table_end(const report_page *page) {
    put_text(page->html, "</tbody></table></div>\n");
}

static void put_rounded(const report_page *page, double value, int digits) {
    const double size = fabs(value);
    if (!isfinite(value))
        put_text(page->html, "\xE2\x80\x93");
    else if (size == 0 || size < 1e-4 || size >= 1e12)
        put_format(page->html, "%.*g", digits, value);
    else
        put_format(page->html, "%.*f", GREATER(digits - 1 - (int)floor(log10(size)), 0), value);
}

void table_number(const report_page *page, double value, int digits) {
    table_shaded_number(page, value, digits, 0);
}

void table_shaded_number(const report_page *page, double value, int digits, double shade) {
    if (fabs(shade) > 0.05)
        put_format(page->html, "<td style=\"background:rgba(%s,%.2f)\">", shade > 0 ? "230,120,0" : "40,130,230",
                   0.45 * fmin(fabs(shade), 1));
    else
        put_text(page->html, "<td>");
    put_rounded(page, value, digits);
    put_text(page->html, "</td>\n");
}

void table_share(const report_page *page, double share) {
    page_element(page, "td", isnan(share) ? "\xE2\x80\x93" : "%.2f", fabs(share) < 0.005 ? 0 : share);
}

void table_mean(const report_page *page, double mean, double sd, double shade) {
    const double last = floor(log10(sd)) - 2, rounded = round(mean / pow(10, last)) * pow(10, last);
    if (!isfinite(rounded))
        table_shaded_number(page, mean, 4, shade);
    else
        table_shaded_number(page, rounded + 0.0, (int)fmin(fmax(floor(log10(fabs(rounded)) + 1e-12) - last + 1, 1), 16),
                            shade);
}

void gallery_start(const report_page *page) {
    put_text(page->html, "<div class=\"gallery\">\n");
}

void gallery_end(const report_page *page) {
    put_text(page->html, "</div>\n");
}

mixkde_status page_figure(report_page *page, svg_figure *figure, const char *name, const char *caption, ...) {
    char file_name[80];
    text_sink *file;
    figure_end(figure);
    if (figure->svg.failure)
        return MIXKDE_ERR_MEMORY;
    write_message(file_name, sizeof file_name, "%s.svg", name);
    TRY(outputs_add(page->outputs, page->folder, file_name, &file));
    put_bytes(file, figure->svg.buffer, figure->svg.used);
    put_text(page->html, "<figure>");
    put_bytes(page->html, figure->svg.buffer, figure->svg.used);
    va_list arguments;
    va_start(arguments, caption);
    put_element(page, "figcaption", caption, arguments);
    va_end(arguments);
    put_text(page->html, "</figure>\n");
    page->figure_bytes += figure->svg.used;
    page->figures++;
    return MIXKDE_OK;
}

bool page_has_room(const report_page *page) {
    return page->figure_bytes < MOST_FIGURE_BYTES && page->figures < MOST_FIGURES;
}
