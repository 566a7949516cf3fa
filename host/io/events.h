/* Reads the columns that say which times were observed. */
#ifndef HOST_IO_EVENTS_H
#define HOST_IO_EVENTS_H

#include "host/io/table.h"

/* As mixkde_table_events. */
mixkde_status table_events(job_state *job, mixkde_table *table, const char *list, mixkde_columns *events);

#endif
