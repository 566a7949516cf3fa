/* The look of a report. */
#ifndef HOST_REPORT_STYLE_H
#define HOST_REPORT_STYLE_H

#include "host/io/output/sink.h"

void put_style(text_sink *html);

#endif
