/* A run replaces or removes only files that mixkde wrote. */
#include "tests/support.h"

#include <errno.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

SUITE(outputs);

#define CLUSTER "mixkde cluster " PENGUINS " --x 4:5 --groups 2 --method single"
#define FIT "mixkde fit " PENGUINS " " PENGUIN_OPTIONS
#define TRIAL "mixkde experiment --scenario rings --n 40,60 --method single --reps 1"
#define RELEASED MIXKDE_SOURCE_DIR "/tests/data/6071cfa"
#define MINE "my own work\n"

static void assert_refused_at_once(const char *command, const char *cause) {
    SHELL(2, "%s", command);
    MENTIONS(read_file("stderr"), cause);
    LACKS(read_file("stderr"), "Read ");
}

Test(outputs, a_first_run_spares_each_file_of_others) {
    static const char *const names[] = {"labels.csv",    "densities.csv", "memberships.csv", "linkage.npy",
                                        "report.html",   "summary.json",  "covariates.svg",  "edges.svg",
                                        "density-1.svg", "mixture-1.svg"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        SHELL(0, "rm -rf r; mkdir r; printf '" MINE "' >r/%s", names[i]);
        assert_refused_at_once(FIT " --tree --refine --out r",
                               TEXT("r/%s is not known as a file that mixkde wrote", names[i]));
        SHELL(0, "cat r/* r/.[!.]* 2>/dev/null | cat");
        cr_assert_str_eq(read_file("stdout"), MINE);
    }
    SHELL(0, "rm -rf r; mkdir r; printf 'row,group\\n1,2\\n' >r/labels.csv");
    assert_refused_at_once(CLUSTER " --out r", "would be lost");
    SHELL(0, "rm r/labels.csv; ln -s elsewhere r/labels.csv");
    assert_refused_at_once(CLUSTER " --out r", "leads nowhere");
    SHELL(0, "rm r/labels.csv; mkdir r/labels.csv");
    assert_refused_at_once(CLUSTER " --out r", "is a folder");
}

Test(outputs, a_rerun_keeps_what_the_user_added_or_changed) {
    SHELL(0, FIT " --tree --out r && printf '" MINE "' | tee r/memberships.csv r/density-2.svg >r/linkage.npy");
    SHELL(0, CLUSTER " --out r && " FIT " --out r && cat r/{memberships.csv,density-2.svg,linkage.npy} >kept");
    cr_assert_str_eq(read_file("kept"), MINE MINE MINE);
    SHELL(0, "sed -i '2s/,1/,2/' r/labels.csv; cp -r r edited");
    assert_refused_at_once(FIT " --out r", "r/labels.csv has changed since mixkde wrote it");
    SHELL(0, "diff -r r edited && rm r/labels.csv && " FIT " --out r && cp -r r copy && " FIT " --out copy");
}

Test(outputs, the_summary_lists_the_files) {
    SHELL(0, FIT " --tree --out r >/dev/null; diff <(ls -A r) <(grep '\"files\"' r/summary.json | grep -o "
                 "'[a-z1-]*\\.[a-z]*' | sort)");
    SHELL(0, "gzip <r/labels.csv | tail -c 8 | od -An -N4 -tx4 | tr -d ' \\n'"); /* gzip's own CRC-32 */
    MENTIONS(read_file("r/summary.json"),
             TEXT("\"labels.csv\": \"%zu:%s\"", strlen(read_file("r/labels.csv")), read_file("stdout")));
}

Test(outputs, inputs_survive_even_if_they_are_ours) {
    SHELL(0, FIT " --out d/labels && " FIT " --out d/b && cp -r d before && cp d/b/labels.csv b.csv");
    assert_refused_at_once("mixkde fit d/labels/labels.csv b.csv --y 1 --groups 1 --out d", "is the input");
    assert_refused_at_once("mixkde fit b.csv d/b/densities.csv --y 2 --groups 1 --out d", "is the input");
    assert_refused_at_once("mixkde cluster - --x 1 --groups 2 --out d/b <d/b/labels.csv", "is the input");
    assert_refused_at_once("mixkde cluster d/b/densities.csv --x 3 --groups 2 --out d/b", "is the input");
    assert_refused_at_once("ln d/b/labels.csv link; mixkde cluster link --x 1 --groups 2 --out d/b", "is the input");
    SHELL(0, "diff -r d before && mixkde distances b.csv --x 1 --out m.npy");
    assert_refused_at_once("mixkde distances - --x 1 --out m.npy <m.npy", "is the input");
}

Test(outputs, a_batch_is_checked_whole_before_it_starts) {
    SHELL(0, "cp " PENGUINS " a.csv; cp a.csv b.csv; mkdir -p r/b; printf '" MINE "' >r/b/report.html");
    assert_refused_at_once("mixkde fit a.csv b.csv " PENGUIN_OPTIONS " --out r", "r/b/report.html");
    SHELL(0, "mv r/b/report.html r/summary.csv");
    assert_refused_at_once("mixkde fit a.csv b.csv " PENGUIN_OPTIONS " --out r", "r/summary.csv");
    SHELL(0, "test ! -e r/a && rm r/summary.csv && for run in 1 2; do mixkde fit a.csv b.csv " PENGUIN_OPTIONS
             " --out r || exit; done");
}

Test(outputs, equal_names_in_a_batch_get_their_own_folders) {
    SHELL(0,
          "mkdir p q; seq 5 | tee a.csv a-2.csv p/A.txt q/a.csv summary.csv.txt | gzip >q/a.csv.gz; mixkde fit a.csv "
          "a-2.csv p/A.txt q/a.csv q/a.csv.gz summary.csv.txt --y 1 --groups 1 --quiet --out r; cut -d, -f2 "
          "r/summary.csv | xargs");
    cr_assert_str_eq(read_file("stdout"), "folder a a-2 A-3 a-4 a-5 summary.csv-2\n");
}

Test(outputs, the_first_releases_folders_are_ours) {
    SHELL(0, "cp -r " RELEASED "/fit r; cp -r r s; " CLUSTER " --method kmeans --quiet --out r; ls -A r | xargs");
    cr_assert_str_eq(read_file("stdout"), "covariates.svg labels.csv report.html summary.json\n");
    SHELL(0, "printf '" MINE "' | tee s/densities.csv s/linkage.npy >s/density-1.svg");
    assert_refused_at_once(FIT " --out s", "would be lost");
    SHELL(0, CLUSTER " --quiet --out s; cat s/{densities.csv,linkage.npy,density-1.svg}; test ! -e s/mixture-1.svg");
    cr_assert_str_eq(read_file("stdout"), MINE MINE MINE);
}

Test(outputs, an_experiment_spares_the_files_of_others) {
    static const char *const names[] = {"report.html", "timings.csv", "files.json", "errors-2.svg", "record.txt"};
    for (int i = 0; i < COUNT_OF(names); i++) {
        SHELL(2, "rm -rf r; mkdir r; printf '" MINE "' >r/%s; " TRIAL " --out r", names[i]);
        SHELL(0, "cat r/*");
        cr_assert_str_eq(read_file("stdout"), MINE);
    }
    SHELL(0, "mv r/record.txt r/checks.csv; " TRIAL " --out r && rm r/files.json && " TRIAL " --reps 2 --out r");
    cr_assert_str_eq(read_file("r/checks.csv"), MINE);
    SHELL(0,
          FIT " --out r && " TRIAL " --reps 2 --out r && " FIT " --out r && echo note >>r/results.csv; cp -r r before");
    assert_refused_at_once(TRIAL " --reps 3 --out r", "r/results.csv has changed");
    SHELL(0, "diff -r r before");
}

Test(outputs, a_file_that_stands_alone_replaces_only_its_own_kind) {
    static const char *const commands[][2] = {
        {"simulate rings", "o.csv"},          {"simulate blobs --dim 12", "o.npy"},
        {"simulate outage", "z.csv"},         {"simulate outage", "z.npy"},
        {"distances z.csv --x 1:2", "d.npy"}, {"curves z.csv --readings 1:9 --window 4:6", "v.csv"}};
    for (int i = 0; i < COUNT_OF(commands); i++) {
        const char *name = commands[i][1], *command = TEXT("mixkde %s --out %s", commands[i][0], name);
        write_text(name, "x1,x2,y,group\n1.5,2.5,3.5,1\n");
        SHELL(2, "%s", command);
        MENTIONS(read_file("stderr"), "would be lost");
        SHELL(2, "cp " RELEASED "/fit/linkage.npy %s; %s", name, command);
        SHELL(0, "cmp " RELEASED "/fit/linkage.npy %s && : >%s && %s && %s --seed 2", name, name, command, command);
    }
}

Test(outputs, a_file_that_only_looks_like_ours_is_replaced_by_its_equal_alone) {
    static const char *const commands[] = {"simulate rings --out o.csv", "simulate rings --out o.npy",
                                           "distances in.csv --x 1 --out o.npy"};
    write_text("probe", "");
    if (setxattr("probe", "user.probe", "1", 1, 0) != 0)
        cr_skip_test("this file system keeps no extended attributes");
    for (int i = 0; i < COUNT_OF(commands); i++) {
        const char *command = commands[i], *name = strstr(command, "o.");
        SHELL(0, "seq 5 >in.csv; rm -f o.*; mixkde %s && cat %s >copy && cp copy before && mv copy %s; seq 6 >in.csv",
              command, name, name);
        SHELL(2, "mixkde %s --seed 2", command);
        MENTIONS(read_file("stderr"), "would be lost");
        SHELL(0, "cmp before %s && seq 5 >in.csv && mixkde %s && seq 6 >in.csv && mixkde %s --seed 2", name, command,
              command);
        SHELL(2, "echo note >>%s; mixkde %s --seed 2", name, command);
        MENTIONS(read_file("stderr"), "has changed since");
    }
    SHELL(2, "mixkde simulate outage --out z.csv; printf '# mine\\n# x1,x2,y1,y2,y3,y4,y5,y6\\n' >notes; mixkde curves "
             "z.csv --readings 1:9 --window 4:6 --out notes");
}

Test(outputs, changes_to_the_first_releases_files_are_noticed) {
    static const char *const edits[][2] = {{"labels.csv", "2s/,.$/,2/"},
                                           {"densities.csv", "1s/$/,note/"},
                                           {"memberships.csv", "1s/$/,note/"},
                                           {"linkage.npy", "s/\\xF0\\x3F/\\xF8\\x3F/g"}};
    for (int i = 0; i < COUNT_OF(edits); i++) {
        SHELL(0, "rm -rf r; cp -r " RELEASED "/fit r; LC_ALL=C sed -i '%s' r/%s", edits[i][1], edits[i][0]);
        assert_refused_at_once(FIT " --tree --refine --out r", edits[i][0]);
    }
    SHELL(0, "rm -rf r; cp -r " RELEASED "/fit r; rm r/report.html; " FIT " --out r");
    SHELL(0, "echo mine >r/density-9.svg; mixkde fit " PENGUINS " --y 5:6 --groups 1 --out r");
}

Test(outputs, standard_output_is_added_to_and_never_replaced) {
    SHELL(0, "{ echo before; mixkde simulate rings --n 3 --out /dev/stdout; echo after; } >log");
    cr_assert_eq(count_lines(read_file("log")), 6);
    MENTIONS(read_file("log"), "before\nx1,x2,y,group\n");
}

Test(outputs, files_keep_their_permissions) {
    SHELL(0, FIT
          " --quiet --out r && mixkde simulate rings --out s && chmod 600 r/labels.csv s && chmod 664 r/summary.json "
          "&& umask 027 && " FIT
          " --quiet --tree --out r && mixkde simulate rings --out s && stat -c %%a r/labels.csv s "
          "r/summary.json r/linkage.npy | xargs");
    cr_assert_str_eq(read_file("stdout"), "600 600 664 640\n");
}

static const double VALUES[] = {1, 2, 4, 8, 9};

static mixkde_status write_result(const char *settings) {
    const mixkde_data data = {.size = sizeof data, .rows = 5, .x = VALUES, .y = VALUES, .x_columns = 1, .y_columns = 1};
    return mixkde_result_write(fit_arrays(VALUES, 1, VALUES, NULL, 5, settings), &data, NULL, "r", NULL, &test_error);
}

Test(outputs, a_protected_file_stays_and_the_library_checks_for_itself) {
    const uid_t nobody = 65534, self = geteuid();
    if (self == 0) /* root may write anything */
        cr_assert(chmod(".", 0777) == 0 && seteuid(nobody) == 0);
    OK(write_result("groups=2 method=single"));
    const char *labels = read_file("r/labels.csv");
    cr_assert_eq(chmod("r/labels.csv", 0444), 0);
    REFUSED(write_result("groups=3 method=single"), "Make it writable");
    cr_assert_eq(chmod("r/labels.csv", 0644), 0);
    write_text("r/densities.csv", MINE);
    REFUSED(write_result("groups=3 method=single"), "r/densities.csv has changed");
    cr_assert_str_eq(read_file("r/labels.csv"), labels);
    cr_assert_eq(seteuid(self), 0);
}

/* The linker sends the library's calls here. */
static struct {
    ino_t synced[256];
    int syncs, renames, unsynced_renames, failing_sync, failing_rename, fatal_rename;
    bool folder_synced;
} disk;

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names
int __real_fsync(int descriptor);
int __real_rename(const char *from, const char *to);

int __wrap_fsync(int descriptor) {
    struct stat facts;
    fstat(descriptor, &facts);
    disk.folder_synced = S_ISDIR(facts.st_mode);
    disk.synced[disk.syncs++ % COUNT_OF(disk.synced)] = facts.st_ino;
    errno = EIO;
    return disk.syncs == disk.failing_sync ? -1 : __real_fsync(descriptor);
}

int __wrap_rename(const char *from, const char *to) {
    struct stat facts;
    bool synced = false;
    for (int i = 0; i < COUNT_OF(disk.synced) && stat(from, &facts) == 0; i++)
        synced = synced || disk.synced[i] == facts.st_ino;
    disk.unsynced_renames += !synced;
    disk.folder_synced = false;
    if (disk.renames + 1 == disk.fatal_rename)
        raise(SIGKILL);
    errno = EIO;
    return ++disk.renames == disk.failing_rename ? -1 : __real_rename(from, to);
}
// NOLINTEND(bugprone-reserved-identifier)

Test(outputs, files_are_synced_before_they_take_their_names) {
    OK(mixkde_distances(VALUES, 5, 1, NULL, "d.npy", NULL, &test_error));
    cr_assert(disk.renames == 1 && disk.folder_synced);
    OK(write_result("groups=2 method=single"));
    cr_assert(disk.renames > 8 && disk.unsynced_renames == 0 && disk.folder_synced);
    SHELL(0, "cp -r r before");
    disk.failing_sync = disk.syncs + 2;
    cr_assert_eq(write_result("groups=3 method=single"), MIXKDE_ERR_IO);
    SHELL(0, "diff -r r before");
}

Test(outputs, a_run_that_stops_among_the_renamings_can_be_repeated) {
    for (int step = 1; step <= 9; step++) {
        SHELL(0, "rm -rf r");
        if (step % 2 == 0)
            OK(write_result("groups=2 method=single"));
        disk.failing_rename = disk.renames + step;
        cr_assert_eq(write_result("groups=3 method=single"), MIXKDE_ERR_IO, "step %d", step);
        OK(write_result("groups=4 method=single"));
        SHELL(0, "ls -A r | wc -l");
        cr_assert_str_eq(read_file("stdout"), "8\n");
    }
}

static void kill_at_renaming(int step, const char *settings) {
    const pid_t child = fork();
    if (child == 0) {
        disk.fatal_rename = disk.renames + step;
        _exit((int)write_result(settings));
    }
    cr_assert_eq(wait_for(child), 128 + SIGKILL, "step %d", step);
}

/* By gzip's CRC-32. */
#define FILES_AGREE_WITH_SUMMARY                                                                                       \
    "cd r; test -s summary.json && for f in $(ls | grep -v summary.json); do grep -q \"$f.: .[0-9]*:$(gzip <$f | "     \
    "tail -c 8 | od -An -N4 -tx4 | tr -d ' ')\" summary.json || exit; done"

Test(outputs, a_kill_among_the_renamings_mixes_no_runs_and_leaves_no_parts_for_good) {
    for (int step = 1; step <= 8; step++) {
        OK(write_result("groups=2 method=single tree"));
        kill_at_renaming(step, "groups=3 method=single");
        SHELL(0, "ls r/.*.part && " FILES_AGREE_WITH_SUMMARY);
        kill_at_renaming(9 - step, "groups=4 method=single");
        SHELL(0, FILES_AGREE_WITH_SUMMARY);
        OK(write_result("groups=2 method=single"));
        SHELL(0, "ls -A r | wc -l");
        cr_assert_str_eq(read_file("stdout"), "8\n");
    }
}

Test(outputs, only_abandoned_parts_are_removed) {
    SHELL(0, "mkdir r; cd r; touch .mixkde-1-0xa.part .mixkde-2-0xb.part .mixkde-mine.part .mixkde-1-0xa.part.kept; "
             "flock .mixkde-2-0xb.part mixkde simulate rings --out s.csv; LC_ALL=C ls -A | xargs");
    cr_assert_str_eq(read_file("stdout"), ".mixkde-1-0xa.part.kept .mixkde-2-0xb.part .mixkde-mine.part s.csv\n");
}
