/* Knows a format by its first bytes, and takes the step that it calls for. */
#include "host/base/module.h"
#include "host/io/formats/formats.h"

#include <dlfcn.h>
#include <string.h>

enum { MOST_LAYERS = 4 };

typedef enum format_step { STEP_REFUSE, STEP_GZIP, STEP_STREAM, STEP_ARCHIVE, STEP_DATA_SET, STEP_ARROW } format_step;

typedef struct known_format {
    size_t offset, length;
    const char *magic;
    const char *name; /* completes "FILE is ..." */
    format_step step;
    int kind;           /* an archive_kind or a data_set_kind */
    const char *advice; /* for a format that is refused, or may be */
} known_format;

#define MAGIC(offset, bytes) offset, sizeof(bytes) - 1, bytes
#define REFUSED(name, advice) name, STEP_REFUSE, 0, advice
#define WITH_PANDAS(reader) "save it as CSV, as with pandas." reader "(FILE).to_csv(OUT, index=False)"
#define R_DATA REFUSED("an R data file", "load it in R, and save the table with write.csv")
#define ARRAY_ADVICE "save the array as .npy or CSV"
#define SAS_MAGIC(last) MAGIC(0, "\0\0\0\0\0\0\0\0\0\0\0\0\xC2\xEA\x81" last)

static const known_format FORMATS[] = {
    {MAGIC(0, "\x1F\x8B"), "a gzip file", STEP_GZIP, 0, NULL},
    {MAGIC(4, "1AY&SY"), "a bzip2 file", STEP_STREAM, ARCHIVE_BZIP2, NULL},
    {MAGIC(4, "\x17rE8P\x90"), "a bzip2 file", STEP_STREAM, ARCHIVE_BZIP2, NULL},
    {MAGIC(0, "\3757zXZ"), "an xz file", STEP_STREAM, ARCHIVE_XZ, NULL},
    {MAGIC(0, "\x28\xB5\x2F\xFD"), "a zstd file", STEP_STREAM, ARCHIVE_ZSTD, NULL},
    {MAGIC(0, "P*M\x18"), "a zstd file", STEP_STREAM, ARCHIVE_ZSTD, NULL},
    {MAGIC(0, "PK\3\4"), "a zip archive", STEP_ARCHIVE, ARCHIVE_ZIP, NULL},
    {MAGIC(0, "PK\5\6"), "a zip archive", STEP_ARCHIVE, ARCHIVE_ZIP, NULL},
    {MAGIC(257, "ustar\0"), "a tar archive", STEP_ARCHIVE, ARCHIVE_TAR, NULL},
    {MAGIC(257, "ustar  \0"), "a tar archive", STEP_ARCHIVE, ARCHIVE_TAR, NULL},
    {MAGIC(0, "<stata_dta>"), "a Stata file", STEP_DATA_SET, DATA_STATA, NULL},
    {MAGIC(1, "\1\1\0"), "a Stata file", STEP_DATA_SET, DATA_STATA, NULL},
    {MAGIC(1, "\2\1\0"), "a Stata file", STEP_DATA_SET, DATA_STATA, NULL},
    {MAGIC(0, "$FL2"), "an SPSS file", STEP_DATA_SET, DATA_SPSS, NULL},
    {MAGIC(0, "$FL3"), "an SPSS file", STEP_DATA_SET, DATA_SPSS, NULL},
    {MAGIC(40, "ASCII SPSS PORT FILE"), "an SPSS portable file", STEP_DATA_SET, DATA_SPSS_PORTABLE, NULL},
    {SAS_MAGIC("\x60"), "a SAS file", STEP_DATA_SET, DATA_SAS, NULL},
    {MAGIC(0, "HEADER RECORD*******LIB"), "a SAS transport file", STEP_DATA_SET, DATA_SAS_TRANSPORT, NULL},
    {SAS_MAGIC("\x63"), REFUSED("a SAS catalogue, which holds no rows", "give the .sas7bdat file")},
    {MAGIC(0, "**COMPRESSED** "), REFUSED("a SAS CPORT file", "import it in SAS, and export the table as CSV")},
    {MAGIC(0, "\xD0\xCF\x11\xE0"),
     REFUSED("an .xls workbook, or one with a password", "save the sheet as CSV, or as .xlsx without a password")},
    {MAGIC(0, "PAR1\x15"), "a Parquet file", STEP_ARROW, 0, WITH_PANDAS("read_parquet")},
    {MAGIC(0, "PAR1\0"), "a Parquet file", STEP_ARROW, 0, WITH_PANDAS("read_parquet")},
    {MAGIC(0, "ARROW1\0"), "an Arrow or Feather file", STEP_ARROW, 0, WITH_PANDAS("read_feather")},
    {MAGIC(0, "FEA1\0"), "a Feather file", STEP_ARROW, 0, WITH_PANDAS("read_feather")},
    {MAGIC(0, "\xFF\xFF\xFF\xFF"), "an Arrow stream, or another binary file", STEP_ARROW, 0, "save the table as CSV"},
    {MAGIC(0, "Obj\1"), REFUSED("an Avro file", "save the table as CSV")},
    {MAGIC(0, "\x89HDF"), REFUSED("an HDF5 file", ARRAY_ADVICE)},
    {MAGIC(0, "CDF\1"), REFUSED("a netCDF file", ARRAY_ADVICE)},
    {MAGIC(0, "CDF\2"), REFUSED("a netCDF file", ARRAY_ADVICE)},
    {MAGIC(0, "MATLAB 5.0 MAT"), REFUSED("a MATLAB file", "save the array as CSV, with writematrix")},
    {MAGIC(0, "MATLAB 7.3 MAT"), REFUSED("a MATLAB file", "save the array as CSV, with writematrix")},
    {MAGIC(0, "SIMPLE  =  "), REFUSED("a FITS file", ARRAY_ADVICE)},
    {MAGIC(0, "FCS2.0    "), REFUSED("a flow cytometry (FCS) file", "export its events as CSV")},
    {MAGIC(0, "FCS3.0    "), REFUSED("a flow cytometry (FCS) file", "export its events as CSV")},
    {MAGIC(0, "FCS3.1    "), REFUSED("a flow cytometry (FCS) file", "export its events as CSV")},
    {MAGIC(0, "SQLite format 3\0"), REFUSED("an SQLite database", "export the table with `sqlite3 -header -csv`")},
    {MAGIC(8, "DUCK\x40\0"), REFUSED("a DuckDB database", "export the table as CSV")},
    {MAGIC(3, "\0Standard "), REFUSED("an Access database", "export the table as CSV")},
    {MAGIC(0, "\x80\2"), REFUSED("a Python pickle", "load it in Python, and save it as .npy or CSV")},
    {MAGIC(0, "\x80\3"), REFUSED("a Python pickle", "load it in Python, and save it as .npy or CSV")},
    {MAGIC(0, "\x80\4\x95"), REFUSED("a Python pickle", "load it in Python, and save it as .npy or CSV")},
    {MAGIC(0, "\x80\5\x95"), REFUSED("a Python pickle", "load it in Python, and save it as .npy or CSV")},
    {MAGIC(0, "RDX2\nX\n"), R_DATA},
    {MAGIC(0, "RDX3\nX\n"), R_DATA},
    {MAGIC(0, "X\n\0\0\0"), R_DATA},
    {MAGIC(0, "7z\xBC\xAF"), REFUSED("a 7-Zip archive", "unpack it first")},
    {MAGIC(0, "Rar!\x1A\7"), REFUSED("a RAR archive", "unpack it first")},
    {MAGIC(0, "\4\x22\x4D\x18"), REFUSED("packed with LZ4", "pipe it in with `lz4 -dc FILE | mixkde ... -`")},
    {MAGIC(0, "\x1F\x9D"), REFUSED("packed with compress", "pipe it in with `zcat FILE | mixkde ... -`")},
    {MAGIC(0, "%PDF-"), REFUSED("a PDF document", "save the table as CSV")},
    {MAGIC(0, "\x89PNG"), REFUSED("a PNG picture", "give the table as CSV")},
    {MAGIC(0, "\xFF\xD8\xFF"), REFUSED("a JPEG picture", "give the table as CSV")},
    {MAGIC(0, "{\\rtf"), REFUSED("rich text (RTF)", "save it as plain text")},
    {MAGIC(0, "version https://git-lfs"), REFUSED("a Git LFS pointer, without its data", "run `git lfs pull`")},
};

static const known_format *format_of(text_span bytes) {
    if (span_starts_with(bytes, "\x93NUMPY")) /* its numbers could spell anything */
        return NULL;
    for (int i = 0; i < COUNT_OF(FORMATS); i++)
        if (bytes.length > FORMATS[i].offset &&
            starts_with(span_after(bytes, FORMATS[i].offset), FORMATS[i].magic, FORMATS[i].length))
            return &FORMATS[i];
    return NULL;
}

mixkde_status require_module(const table_input *input, module_kind kind, const char *format, const void **module) {
    static const struct {
        const char *name, *library, *package;
    } modules[] = {{"archive", "libarchive", "libarchive-dev"},
                   {"xml", "Expat", "libexpat1-dev"},
                   {"readstat", "ReadStat", "libreadstat-dev"}};
    char reason[300];
    void *handle = load_module(modules[kind].name, reason, sizeof reason);
    *module = handle ? dlsym(handle, FORMAT_MODULE_SYMBOL) : NULL;
    if (handle)
        dlclose(handle);
    if (*module && *(const int *)*module == FORMAT_MODULE_ABI)
        return MIXKDE_OK;
    if (!handle && reason[0])
        return REFUSE(input->job,
                      "%s is %s, and %s cannot be loaded to read it (%s); install %s, or give the table as CSV",
                      input->source->name, format, modules[kind].library, reason, modules[kind].package);
    return REFUSE(input->job,
                  "%s is %s, and this build lacks %s to read it; install %s and build again, or give the table as CSV",
                  input->source->name, format, modules[kind].library, modules[kind].package);
}

mixkde_status refuse_damaged(const table_input *input, const char *format, const module_failure *failure) {
    if (failure->out_of_memory)
        return MIXKDE_ERR_MEMORY;
    const text_span reason = span_of(failure->reason);
    const char *advice = span_find(reason, "assphrase") || span_find(reason, "ncrypt")
                             ? "unpack it with its password first"
                         : span_find(reason, "convert") ? "name the encoding of its text with --encoding"
                                                        : "it may be damaged or cut short, so copy or save it again";
    return REFUSE(input->job, "%s is %s that cannot be read (%s); %s", input->source->name, format, failure->reason,
                  advice);
}

static mixkde_status take_step(table_input *input, const known_format *format) {
    if (format->step != STEP_REFUSE && format->step != STEP_ARCHIVE)
        append_message(input->path, sizeof input->path, ", ", "%s", strchr(format->name, ' ') + 1);
    switch (format->step) {
    case STEP_GZIP:
        return unpack_gzip(input);
    case STEP_STREAM:
        return unpack_stream(input, (archive_kind)format->kind, format->name);
    case STEP_ARCHIVE:
        return unpack_archive(input, (archive_kind)format->kind, format->name);
    case STEP_DATA_SET:
        return convert_data_set(input, (data_set_kind)format->kind, format->name);
    case STEP_ARROW:
        return convert_arrow(input, format->name, format->advice);
    default:
        return REFUSE(input->job, "%s %s %s; %s", input->source->name, input->path[0] ? "unpacks to" : "is",
                      format->name, format->advice);
    }
}

mixkde_status open_formats(table_input *input) {
    const known_format *format;
    for (int layers = 0; input->origin == FROM_TEXT && (format = format_of(input->source->bytes)); layers++) {
        if (layers == MOST_LAYERS)
            return REFUSE(input->job, "%s is packed more than %d times over, the limit; unpack it first",
                          input->source->name, MOST_LAYERS);
        TRY(take_step(input, format));
    }
    if (input->sheet && input->origin != FROM_SHEET)
        return REFUSE(input->job, "%s is not a workbook, so it has no --sheet", input->source->name);
    if (input->member)
        return REFUSE(input->job, "%s is not an archive, so it has no --member", input->source->name);
    return MIXKDE_OK;
}

static text_span without_space(text_span text) {
    while (text.length && strchr(" \t\r\n", text.start[0]))
        text = span_after(text, 1);
    while (text.length && strchr(" \t\r\n", text.start[text.length - 1]))
        text.length--;
    return text;
}

/* A table may start with a bracket too, in "[mm],[g]" or a line of details, but does not end with one. */
static bool is_json(text_span text) {
    if (!span_starts_with(text, "{") && !span_starts_with(text, "["))
        return false;
    const text_span inside = without_space(span_after(text, 1));
    const bool holds_object = span_starts_with(inside, text.start[0] == '{' ? "\"" : "{");
    return (holds_object && (span_ends_with(text, "}") || span_ends_with(text, "]"))) ||
           (text.start[0] == '[' && span_ends_with(text, "]") && strchr("[\"-0123456789]", inside.start[0]));
}

mixkde_status refuse_markup(job_state *job, const byte_source *source) {
    static const char *const tags[] = {"<?xml", "<!doctype", "<html", "<table", "<head>", "<meta "};
    const text_span text = without_space(source->bytes);
    if (is_json(text))
        return REFUSE(job, "%s is JSON; " WITH_PANDAS("read_json"), source->name);
    for (int i = 0; i < COUNT_OF(tags); i++)
        if (span_equals_folded((text_span){text.start, LESSER(text.length, strlen(tags[i]))}, tags[i]))
            return REFUSE(job,
                          "%s is HTML or XML; save its table as CSV. If it was downloaded, it may be the page and "
                          "not the data",
                          source->name);
    return MIXKDE_OK;
}
