/* From a table's columns to the data of a fit. */
#ifndef HOST_CLI_FIT_DATA_H
#define HOST_CLI_FIT_DATA_H

#include "host/cli/arguments.h"

/* The table owns all that `data` then points at. */
mixkde_status read_fit_data(const command_line *line, mixkde_table *table, mixkde_data *data, mixkde_error *error);

/* The data's `missing`. The reader has applied all of --missing, except for a `none`. */
const char *unread_codes(const command_line *line);

#endif
