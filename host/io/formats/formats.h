/* From a file's bytes to delimited text or a .npy array. Formats are known by their first bytes, never by a name. */
#ifndef HOST_IO_FORMATS_FORMATS_H
#define HOST_IO_FORMATS_FORMATS_H

#include "host/io/modules/interface.h"
#include "host/io/text/text_table.h"

/* The name that a Stata or SPSS file gives to one value of one or more columns. */
typedef struct value_label {
    const char *set, *text;
    double value;
} value_label;

typedef struct table_input {
    job_state *job;
    memory_pool *pool;
    byte_source *source;                   /* each step replaces its bytes */
    const char *member, *sheet, *encoding; /* as the user gave them, or NULL */
    const missing_marks *missing;

    text_origin origin;
    char path[400];          /* the steps that were taken, in words */
    char advice[400];        /* what else the file holds, for a message about a column that is not there */
    const char **label_sets; /* by column, for a data set */
    value_label *labels;     /* sorted by set and value */
    int64_t label_count;
} table_input;

/* Unpacks and converts until the bytes are text or an array. It refuses, by name, formats that it does not read. */
mixkde_status open_formats(table_input *input);
/* Refuses decoded text that is JSON, HTML or the like. */
mixkde_status refuse_markup(job_state *job, const byte_source *source);

/* NULL if the value has no name. */
const char *label_of_value(const table_input *input, int32_t column, double value);

/* The steps. */

typedef enum module_kind { MODULE_ARCHIVE, MODULE_XML, MODULE_READSTAT } module_kind;

/* `format` completes "FILE is ...". The refusal names the package that is missing. */
mixkde_status require_module(const table_input *input, module_kind kind, const char *format, const void **module);
/* Words the failure of a module. */
mixkde_status refuse_damaged(const table_input *input, const char *format, const module_failure *failure);

mixkde_status unpack_gzip(table_input *input);
mixkde_status unpack_stream(table_input *input, archive_kind kind, const char *format);
/* Takes the one table out of a zip or a tar, or converts the workbook that a zip is. */
mixkde_status unpack_archive(table_input *input, archive_kind kind, const char *format);
mixkde_status convert_data_set(table_input *input, data_set_kind kind, const char *format);
/* `advice` is for one who lacks the converter. */
mixkde_status convert_arrow(table_input *input, const char *format, const char *advice);

/* Gives the part of a workbook that has this path, in memory from `pool`; NULL bytes if there is none. */
typedef mixkde_status part_reader(void *user, memory_pool *pool, const char *path, text_span *bytes);
mixkde_status convert_workbook(table_input *input, part_reader *read_part, void *user);

#endif
