#ifndef HOST_REPORT_SUMMARY_H
#define HOST_REPORT_SUMMARY_H

#include "host/io/output/outputs.h"
#include "host/model/result.h"

/* The text of summary.json, which is the last of `outputs`. */
void put_summary(const fit_result *result, const mixkde_data *data, const mixkde_origin *origin, double write_seconds,
                 const output_set *outputs, text_sink *sink);

#endif
