/* Packed files, workbooks and the files of statistics packages, all written by other programs. */
#include "tests/reading.h"

#include <sys/stat.h>

SUITE(formats);

#define STORED MIXKDE_SOURCE_DIR "/tests/data/formats/"

static const char CLEAN[] = "1.5 -2000|0.25 nan|3 1234.5";

static void write_clean(void) {
    write_text("clean.csv", "a,b\n1.5,-2000\n0.25,\n3,1234.5\n");
}

// NOLINTBEGIN(bugprone-suspicious-missing-comma): a long command is split over lines
Test(formats, packings_give_the_same_values) {
    static const char *const commands[] = {"bzip2 <clean.csv >in",
                                           "xz <clean.csv >in",
                                           "zstd <clean.csv >in",
                                           "zip -q - clean.csv >in",
                                           "zip -q - clean.csv | cat >in",
                                           "tar -cf in clean.csv",
                                           "tar -czf in ./clean.csv",
                                           "gzip -k clean.csv; tar -cJf in clean.csv.gz",
                                           "mkdir -p d __MACOSX/d; cp clean.csv d/é.csv; touch d/README.txt "
                                           "d/.DS_Store __MACOSX/d/._é.csv; zip -qr - d __MACOSX >in"};
    write_clean();
    for (int i = 0; i < COUNT_OF(commands); i++) {
        SHELL(0, "%s", commands[i]);
        cr_expect_str_eq(read_as("in", "a,b", GUESS), CLEAN, "%s: %s", commands[i], test_error.message);
    }
    MENTIONS(read_detected, "d/é.csv from a zip archive of 2 files (--member chooses), UTF-8");
    cr_expect_str_eq(read_as(STORED "one.npz", "1:2", GUESS), CLEAN);
    SHELL(0, "cat in | mixkde fit - --y a --groups 1");
}

// NOLINTEND(bugprone-suspicious-missing-comma)

Test(formats, no_member_of_a_stream_is_dropped) {
    static const char *const packers[] = {"gzip", "bzip2", "xz", "zstd"};
    write_clean();
    for (int i = 0; i < COUNT_OF(packers); i++) {
        const char *packer = packers[i];
        SHELL(0, "head -n 2 clean.csv | %s >one; tail -n 2 clean.csv | %s >two; head -c 512 /dev/zero >zeros", packer,
              packer);
        SHELL(
            0,
            "cat one two >joined; cat one zeros two zeros >padded; { cat one; printf '?'; tail -c +2 two; } >damaged; "
            "cat one clean.csv >trailed; head -c -5 joined >short; { head -c -9 joined; printf '?'; tail -c 8 joined; "
            "} >flipped");
        cr_expect_str_eq(read_as("joined", "a,b", GUESS), CLEAN, "%s", packer);
        const char *padded = read_as("padded", "a,b", GUESS);
        cr_expect(strcmp(padded, CLEAN) == 0 || (packer[0] == 'z' && strstr(padded, "damaged")), "%s: %s", packer,
                  padded);
        for (const char *const *name = (const char *[]){"damaged", "trailed", "short", "flipped", NULL}; *name;
             name++) {
            const char *found = read_as(*name, "a,b", GUESS);
            cr_expect(strstr(found, "that is damaged") || strstr(found, "cut short"), "%s, %s: %s", packer, *name,
                      found);
        }
    }
}

Test(formats, an_archive_of_several_tables_needs_a_choice) {
    write_clean();
    SHELL(0, "mkdir d; cp clean.csv d/b.csv; seq 3 >a.csv; zip -qr in.zip a.csv d; tar -cf empty.tar --no-recursion d; "
             "zip -q -P word locked.zip clean.csv; cp " STORED "shared.xlsx .; zip -q book.zip shared.xlsx a.csv");
    MENTIONS(read_as("in.zip", "1", GUESS), "of 2 files; choose one with --member: a.csv, d/b.csv");
    cr_expect_str_eq(read_as("in.zip", "a,b", (mixkde_format){.member = "b.csv"}), CLEAN);
    MENTIONS(read_as("in.zip", "1", (mixkde_format){.member = "c.csv"}), "no --member 'c.csv'; it holds a.csv");
    MENTIONS(read_as(STORED "two.npz", "1", GUESS), "--member: x.npy, y.npy");
    cr_expect_str_eq(read_as(STORED "two.npz", "1", (mixkde_format){.member = "y"}), "0|1|2");
    cr_expect_str_eq(read_as("book.zip", "a", (mixkde_format){.member = "shared.xlsx", .sheet = "3"}), "1.5|0.25");
    MENTIONS(read_as("empty.tar", "1", GUESS), "holds no file");
    MENTIONS(read_as("locked.zip", "1", GUESS), "password");
    MENTIONS(read_as("clean.csv", "1", (mixkde_format){.member = "a"}), "not an archive");
    MENTIONS(read_as("clean.csv", "1", (mixkde_format){.sheet = "a"}), "not a workbook");
    SHELL(0, "zip -q -0 - clean.csv | sed 's/1234.5/1234.6/' >flipped.zip");
    MENTIONS(read_as("flipped.zip", "1", GUESS), "CRC");
}

Test(formats, a_workbook_reads_as_it_is_shown) {
    cr_expect_str_eq(read_as(STORED "shared.xlsx", "a,b", GUESS), CLEAN);
    MENTIONS(read_detected,
             "sheet 'Données' of a workbook of 3 (--sheet chooses), header on row 4; 4 lines left out: 3 "
             "above the rows, 1 of totals");
    cr_expect_str_eq(read_as(STORED "shared.xlsx", "share,ok,9", GUESS), "7 1 1.234|12.5 0 1.234|100 1 1.234");
    MENTIONS(read_detected, "share in %, ok with TRUE as 1");
    cr_expect_str_eq(read_labels(STORED "shared.xlsx", "name", GUESS), "rich|r5 \"x\"|r6 \"x\"");
    cr_expect_str_eq(read_labels(STORED "shared.xlsx", "day", GUESS), "2024-01-31|1999-12-31|1950-06-01");
    MENTIONS(read_as(STORED "shared.xlsx", "day", GUESS), "row 5, column 6 (day): '2024-01-31' is a date");
    MENTIONS(read_as(STORED "shared.xlsx", "time", GUESS), "'36:00:00' is a date or a time");
    MENTIONS(read_as(STORED "shared.xlsx", "fault", GUESS), "'#DIV/0!' is not a number");
    cr_expect_str_eq(read_as(STORED "shared.xlsx", "a,b", (mixkde_format){.sheet = "texts"}), "1.5 1.234|0.25 2500");
    MENTIONS(read_as(STORED "shared.xlsx", "c", GUESS), "--sheet chooses among Secret, Données, Texts");
    MENTIONS(read_as(STORED "shared.xlsx", "a", (mixkde_format){.sheet = "Other"}), "its sheets are Secret, Données");
    MENTIONS(read_as(STORED "shared.xlsx", "a", (mixkde_format){.sheet = "Secret"}), "is empty");
    cr_expect_str_eq(read_labels(STORED "inline-1904.xlsx", "day", GUESS), "2024-01-31 09:30:00");
    cr_expect_str_eq(read_as(STORED "inline-1904.xlsx", "a", GUESS), "1e-300");
    MENTIONS(read_as(STORED "inline-1904.xlsx", "b", GUESS), "#FORMULA-WITHOUT-A-VALUE!");
    MENTIONS(read_as(STORED "formulas.xlsx", "b", GUESS), "row 2, column 2 (b): '#FORMULA-WITHOUT-A-VALUE!'");
}

Test(formats, statistics_packages) {
    static const char *const names[] = {"114.dta", "118.dta", "t.sav", "t.zsav", "t.xpt", "t.sas7bdat", "t.por"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        const char *path = TEXT(STORED "%s", names[i]);
        cr_expect_str_eq(read_as(path, "a,b", GUESS), CLEAN, "%s: %s", names[i], test_error.message);
        if (strstr(path, ".por"))
            continue;
        cr_expect_str_eq(read_labels(path, "name", GUESS), "Zoë \"Z\"||x,y", "%s", names[i]);
        cr_expect_str_eq(read_labels(path, "code", GUESS), i < 4 ? "high|low|high" : "2|1|2", "%s", names[i]);
        cr_expect_str_eq(read_as(path, "code", GUESS), "2|1|2");
        if (strstr(path, ".sas7bdat")) /* converted from Stata, with its dates as plain numbers */
            continue;
        cr_expect_str_eq(read_labels(path, "day", GUESS), "2024-01-31|1999-12-31|1950-06-01", "%s", names[i]);
        MENTIONS(read_as(path, "day", GUESS), "row 1, column 5 (day): '2024-01-31' is a date");
    }
    SHELL(0, "{ cat " STORED "t.xpt; tail -c +241 " STORED "t.xpt; } >two.xpt");
    MENTIONS(read_as("two.xpt", "a", GUESS), "several data sets");
    cr_expect_str_eq(read_as(STORED "118.dta", "small", (mixkde_format){.missing = "-999.9"}), "nan|1.5|2");
}

Test(formats, a_file_that_was_cut_short_never_loses_rows_unseen) {
    static const char *const names[] = {"114.dta", "118.dta",    "t.sav", "t.zsav",
                                        "t.xpt",   "t.sas7bdat", "t.por", "shared.xlsx"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        const char *path = TEXT(STORED "%s", names[i]), *whole = read_file(path);
        struct stat facts;
        cr_assert_eq(stat(path, &facts), 0);
        for (off_t size = facts.st_size - 1; size > 100; size -= 1 + (facts.st_size - size) / 8) {
            if (strstr(path, ".xpt") && size % 80 == 0) /* nothing in the format shows that whole cards are gone */
                continue;
            write_file("in", whole, (size_t)size);
            const char *found = read_as("in", "a,b", GUESS);
            cr_expect(strcmp(found, CLEAN) == 0 || strstr(found, "cut short"), "%s at %ld: %s", names[i], (long)size,
                      found);
        }
    }
}

/* The Python tests run the real converter. */
Test(formats, parquet_goes_through_the_converter) {
    static const char *const cases[][2] = {
        {"printf '\"a\"\\t\"b\"\\n1\\t%s\\n' $(/usr/bin/wc -c)", "6"},
        {"exit 3", "a Parquet file; save it as CSV, as with pandas.read_parquet"},
        {"printf 'b\\n1\\n'; echo noise >&2; echo no footer >&2; exit 1", "cannot be read (no footer)"},
        {"printf 'b\\n1\\n'; kill -9 $$", "was stopped"}};
    write_text("in", "PAR1\x15\x04");
    setenv("PATH", ".", 1);
    MENTIONS(read_as("in", "b", GUESS), "install mixkde and pyarrow with pip");
    for (int i = 0; i < COUNT_OF(cases); i++) {
        write_text("mixkde-arrow", TEXT("#!/bin/sh\n%s\n", cases[i][0]));
        cr_assert_eq(chmod("mixkde-arrow", 0700), 0);
        const char *found = read_as("in", "b", GUESS);
        cr_expect(i ? strstr(found, cases[i][1]) != NULL : strcmp(found, cases[i][1]) == 0, "%s", found);
    }
}

Test(formats, other_formats_are_refused_by_name) {
    static const char *const cases[][2] = {
        {"\\x89HDF\\r\\n", "HDF5"},
        {"SQLite format 3\\0", "SQLite"},
        {"\\x80\\x04\\x95", "pickle"},
        {"X\\n\\0\\0\\0\\x03", "R data file"},
        {"[{\"a\": 1, \"b\": 2},\\n{\"a\": 3, \"b\": 4}]", "is JSON; save it as CSV"},
        {"{\"a\": 1}\\n{\"a\": 2}\\n", "is JSON"},
        {"\\xEF\\xBB\\xBF[[1,2,3],\\n[4,5,6]]\\n", "is JSON"},
        {"\\n<!DOCTYPE html>\\n<p>1,2", "HTML"},
        {"version https://git-lfs.github.com/spec/v1\\nsize 12\\n", "git lfs pull"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        SHELL(0, "printf '%s' >in; gzip <in >in.gz", cases[i][0]);
        MENTIONS(read_as("in", "1", GUESS), cases[i][1]);
        MENTIONS(read_as("in.gz", "1", GUESS), cases[i][1] + (cases[i][1][0] == 'i' ? 3 : 0));
    }
    SHELL(0, "mkdir META-INF; touch content.xml META-INF/manifest.xml; zip -qr in.ods content.xml META-INF");
    MENTIONS(read_as("in.ods", "1", GUESS), "OpenDocument");
    cr_expect_str_eq(read_text("{\"rate\": 100}\nx,y\n1,2\n", "y", GUESS), "2");
    cr_expect_str_eq(read_text("[mm],[g]\n1,2\n", "[g]", GUESS), "2");
    cr_expect_str_eq(read_text("PAR1,PAR2\n1,2\n", "PAR2", GUESS), "2");
}

Test(formats, unpacking_stops_at_its_limits) {
    write_clean();
    SHELL(0, "gzip <clean.csv | xz | gzip | zstd >four; gzip <four >five");
    cr_expect_str_eq(read_as("four", "a,b", GUESS), CLEAN);
    MENTIONS(read_as("five", "a,b", GUESS), "more than 4 times");
#ifdef __SANITIZE_ADDRESS__
    cr_skip_test("the sanitizer cannot start under a cap on memory");
#endif
    SHELL(
        0,
        "head -c 64M /dev/zero | tr '\\0' 1 >ones; for packer in gzip zstd; do $packer -1 <ones >part; for i in $(seq "
        "16); do cat part; done >bomb.$packer; done; cat ones ones ones ones | zip -q -1 bomb.zip -");
    for (const char *const *name = (const char *[]){"gzip", "zstd", "zip", NULL}; *name; name++) {
        SHELL(1, "ulimit -v 400000; mixkde fit bomb.%s --y 1 --groups 1", *name);
        MENTIONS(read_file("stderr"), "the limit for packed or piped input is half of the 391 MiB");
    }
}

Test(formats, a_build_without_a_library_names_its_package) {
    static const char *const cases[][2] = {
        {"one.npz", "libarchive-dev"}, {"t.sav", "libreadstat-dev"}, {"shared.xlsx", "libexpat1-dev"}};
    SHELL(0, "mkdir bare; cp -a " MIXKDE_BINARY_DIR "/libmixkde.so* bare");
    for (int i = 0; i < COUNT_OF(cases); i++) {
        SHELL(2, "LD_LIBRARY_PATH=bare mixkde fit " STORED "%s --y 1 --groups 1", cases[i][0]);
        MENTIONS(read_file("stderr"), cases[i][1]);
        SHELL(0, "cp " MIXKDE_BINARY_DIR "/libmixkde-archive.so bare");
    }
}

Test(formats, plain_text_loads_none_of_the_libraries) {
    SHELL(0, "LD_DEBUG=files mixkde fit " STORED "t.sav --y 1 --groups 1 2>&1 | grep -c libreadstat");
    SHELL(1, "gzip <" PENGUINS
             " | LD_DEBUG=files mixkde fit - --y 6 --groups 1 2>&1 | grep -E 'libarchive|libexpat|libreadstat'");
}

Test(formats, a_copy_of_mapped_bytes_is_refused_before_it_is_made) {
#ifdef __SANITIZE_ADDRESS__
    cr_skip_test("the sanitizer cannot start under a cap on memory");
#endif
    SHELL(
        0,
        "printf '\\223NUMPY\\1\\0v\\0%%-117s\\n' \"{'descr': '|u1', 'fortran_order': False, 'shape': (15000, 4000)}\" "
        ">in.npy; seq 9000000 | head -c 60000000 >>in.npy");
    SHELL(1, "ulimit -v 400000; mixkde cluster in.npy --x 1:4000 --groups 2 --method genie --threads 1");
    MENTIONS(read_file("stderr"), "a sorted copy of the covariates needs about 458 MiB");
}
