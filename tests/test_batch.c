/* An experiment ends with the same bytes after any fault, and on any number of threads or ranks. */
#include "host/experiment/replication.h"
#include "tests/support.h"

#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>
#include <zlib.h>

SUITE(batch);

#define PLAN "mixkde experiment --scenario rings --separation 0.75,0.8 --n 400 --method single,kmeans --seed 5 --quiet"
#define WHOLE PLAN " --reps 60 --threads 1 --out whole"
#define SAME_AS_WHOLE "cmp r/results.csv whole/results.csv && cmp r/replications.csv whole/replications.csv"

enum { HEADER_LINES = 25 };

Test(batch, resumes_after_interrupts_and_kills) {
    static const int signals[] = {SIGINT, SIGKILL, SIGTERM};
    SHELL(0, WHOLE);
    for (int i = 0; i < COUNT_OF(signals); i++) {
        const int before = GREATER(count_lines(read_file("r/record.txt")), HEADER_LINES);
        const pid_t process = start_shell("exec env --default-signal " PLAN " --reps 100000 --threads 2 --out r");
        await_lines("r/record.txt", before + 2);
        kill(process, signals[i]);
        cr_assert_eq(wait_for(process), 128 + signals[i]);
        if (signals[i] != SIGKILL)
            MENTIONS(read_file("stderr"), "the same command carries on");
    }
    SHELL(0, "awk '!/^[12] / || $2 <= 60' r/record.txt >kept && cp kept r/record.txt && " PLAN
             " --reps 60 --threads 3 --out r && " SAME_AS_WHOLE);
    SHELL(0, "cmp -n $(wc -c <kept) kept r/record.txt");
    cr_assert_eq(count_lines(read_file("r/record.txt")), HEADER_LINES + 120);
}

Test(batch, survives_torn_and_damaged_records) {
    SHELL(0, WHOLE);
    SHELL(0, "mkdir r; head -c 40 whole/record.txt >r/record.txt; " PLAN " --reps 60 --out r && " SAME_AS_WHOLE);
    SHELL(0, "sed '30s/0\\./1./' whole/record.txt | head -c -50 >r/record.txt; " PLAN
             " --reps 60 --out r && " SAME_AS_WHOLE);
    cr_assert_eq(count_lines(read_file("r/record.txt")), HEADER_LINES + 121);
}

Test(batch, survives_a_full_disk) {
    SHELL(0, WHOLE);
    SHELL(1, "ulimit -f 8; " PLAN " --reps 60 --out r");
    MENTIONS(read_file("stderr"), "recorded so far are safe");
    SHELL(0, PLAN " --reps 60 --out r && " SAME_AS_WHOLE);
}

Test(batch, more_reps_extend_a_run_and_other_settings_are_refused) {
    static const char *const changes[][2] = {{"--seed 6", "seed 5, and this one has seed 6"},
                                             {"--n 200", "n 400, and this one has n 200"},
                                             {"--method single", "method"},
                                             {"--bandwidth sj", "bandwidth sj"},
                                             {"--separation 0.75", "more settings"},
                                             {"--reps 59", "--reps"}};
    SHELL(0, WHOLE " && " PLAN " --reps 25 --out r && " PLAN " --reps 60 --out r && " SAME_AS_WHOLE);
    for (int i = 0; i < COUNT_OF(changes); i++) {
        SHELL(2, PLAN " --reps 60 --out r %s", changes[i][0]);
        MENTIONS(read_file("stderr"), changes[i][1]);
    }
    SHELL(2, "flock r/record.txt " PLAN " --reps 60 --out r");
    MENTIONS(read_file("stderr"), "another process");
    SHELL(2, "sed -i '1s/1/2/' r/record.txt; " PLAN " --reps 60 --out r");
    MENTIONS(read_file("stderr"), "reads format 1");
    SHELL(0, SAME_AS_WHOLE);
}

#define RELEASED_PLAN "mixkde experiment --scenario rings --n 100 --method single --out r"

/* Written by version 1.0.0. Every later version must carry on from it. */
Test(batch, reads_a_format_1_record) {
    SHELL(0, "mkdir r; cp " MIXKDE_SOURCE_DIR "/tests/data/record-format-1.txt old; cp old r/record.txt; " RELEASED_PLAN
             " --reps 2 && cmp old r/record.txt");
    SHELL(0, "grep -F \",oracle,1,$(awk '/^1 1 / { print $3 }' old),\" r/replications.csv");
    MENTIONS(read_file("r/results.csv"), ",,,,,,,,0\n"); /* the scores that it did not have */
    SHELL(0, RELEASED_PLAN " --reps 3 && cmp -n $(wc -c <old) old r/record.txt");
    SHELL(0, "grep -F \",single,1,$(awk '/^1 1 / { print $19 }' old),\" r/replications.csv");
    cr_assert_eq(count_lines(read_file("r/record.txt")), count_lines(read_file("old")) + 3);
}

/* Rewrites the record as if another version of the last estimator had scored it, and had found an error of 0.123. A
 * mark on the oracle's error shows whether that is run again. */
static void age_record(void) {
    const char *aged = "";
    for (text_span lines = span_of(read_file("r/record.txt")), line; span_next(&lines, '\n', &line) && line.length;) {
        const char *text = span_copy(&test_pool, line);
        if (strstr(text, " v")) {
            const char *words[64], *joined = "";
            int count = 0;
            for (text_span word; span_next(&line, ' ', &word);)
                words[count++] = span_copy(&test_pool, word);
            if (count < 12)
                abort();
            words[2] = "0.0625";
            words[count - 2 - OUTCOME_FIELDS] = "0.123";
            words[count - 2] =
                TEXT("%.*s.0", (int)(strrchr(words[count - 2], '.') - words[count - 2]), words[count - 2]);
            for (int i = 0; i < count - 1; i++)
                joined = TEXT("%s%s%s", joined, i ? " " : "", words[i]);
            text = TEXT("%s %08lx", joined, crc32(0, (const Bytef *)joined, (uInt)strlen(joined)));
        }
        aged = TEXT("%s%s\n", aged, text);
    }
    write_text("r/record.txt", aged);
}

#define LOUD_PLAN "mixkde experiment --scenario rings --separation 0.75,0.8 --n 100 --method single,kmeans"
#define SAME_KMEANS "diff <(grep kmeans r/replications.csv) <(grep kmeans whole/replications.csv)"

Test(batch, a_changed_method_is_redone_only_when_the_run_goes_on) {
    SHELL(0, LOUD_PLAN " --reps 5 --out whole && " LOUD_PLAN " --reps 3 --out r");
    LACKS(read_file("stdout"), "Changed");
    age_record();
    SHELL(0, "cp r/record.txt aged; " LOUD_PLAN " --reps 3 --out r && cmp aged r/record.txt");
    MENTIONS(read_file("stdout"), "recorded: kmeans.\nThe run is finished");
    MENTIONS(read_file("r/results.csv"), "kmeans,3,0.123,");
    MENTIONS(read_file("r/report.html"), "another version of: kmeans");
    SHELL(0, LOUD_PLAN " --reps 5 --out r && cmp -n $(wc -c <aged) aged r/record.txt && " SAME_KMEANS);
    MENTIONS(read_file("stdout"), "recorded: kmeans.\nThose are run again");
    MENTIONS(read_file("r/replications.csv"), "oracle,3,0.0625,");
    LACKS(read_file("r/report.html"), "another version");
    cr_assert_eq(count_lines(read_file("r/record.txt")), HEADER_LINES + 6 + 10);
}

Test(batch, a_redoing_that_was_interrupted_is_not_taken_for_finished) {
    SHELL(0, LOUD_PLAN " --reps 3 --out whole && " LOUD_PLAN " --reps 3 --out r");
    age_record();
    SHELL(0, "grep '^1 ' whole/record.txt >>r/record.txt; " LOUD_PLAN " --reps 3 --out r && " SAME_KMEANS);
    cr_assert_eq(count_lines(read_file("r/record.txt")), HEADER_LINES + 6 + 3 + 3);
}

/* The stored run is extended, which redoes the methods whose versions were raised, and then must agree with a fresh
 * one. If it does not, a method has changed: raise its version in host/experiment/versions.c. */
Test(batch, scores_do_not_change_without_their_version) {
    SHELL(0,
          "mkdir r; cp " MIXKDE_SOURCE_DIR "/tests/data/6071cfa/record.txt r; for out in r fresh; do mixkde experiment "
          "--scenario rings,laplace --n 150 --method single,robust,kmeans,spectral,student,auto,kmeans+refine "
          "--reps 3 --out $out || exit; done");
    SHELL(0, "paste -d, {r,fresh}/replications.csv | awk -F, 'NR > 1 { for (i = 9; i <= 12; i++) if (($i - $(i + NF / "
             "2))^2 > 1e-10) { print >\"/dev/stderr\"; changed = 1 } } END { exit changed || NR != 55 }'");
}

Test(batch, the_budget_limits_the_workers_and_a_dry_run_writes_nothing) {
    SHELL(0, PLAN " --threads 4 --memory 10M --dry-run --out r");
    MENTIONS(read_file("stdout"), "100 to run, 2 at a time");
    MENTIONS(read_file("stdout"), "Estimated time");
    SHELL(1, PLAN " --n 1e8 --memory 1G --out r");
    MENTIONS(read_file("stderr"), "GiB of memory");
    cr_assert_neq(access("r", F_OK), 0);
}

SUITE(ranks);

Test(ranks, give_the_same_bytes_even_after_one_is_killed) {
    need_ranks();
    SHELL(0, WHOLE);
    const pid_t process = start_shell(MPIRUN " -n 3 bash -c 'echo $$ >rank$OMPI_COMM_WORLD_RANK; exec " PLAN
                                             " --reps 100000 --threads 1 --out r'");
    await_lines("r/record.txt", HEADER_LINES + 10);
    kill((pid_t)strtol(read_file("rank2"), NULL, 10), SIGKILL);
    cr_assert_neq(wait_for(process), 0);
    SHELL(0, "awk '!/^[12] / || $2 <= 60' r/record.txt >kept && cp kept r/record.txt");
    SHELL(0, MPIRUN " -n 2 " PLAN " --reps 60 --threads 2 --out r");
    SHELL(0, SAME_AS_WHOLE);
    SHELL(2, MPIRUN " -n 2 " PLAN " --reps 60 --seed 6 --out r");
}

Test(ranks, of_another_mpi_are_refused) {
    SHELL(0, "mixkde simulate blobs --n 50 --out in.npy");
    cr_assert_neq(wait_for(start_shell("PMI_SIZE=2 PMI_RANK=0 mixkde cluster in.npy --x 1:2 --groups 2 --out r")), 0);
    MENTIONS(read_file("stderr"), "MPI");
    SHELL(0, "test ! -e r && MIXKDE_MPI=0 PMI_SIZE=2 mixkde cluster in.npy --x 1:2 --groups 2 --out r");
}

Test(ranks, share_one_tree) {
    need_ranks();
    SHELL(0, "mixkde simulate blobs --n 3000 --dim 100 --groups 4 --separation 5 --out in.npy && mixkde cluster in.npy "
             "--x 1:100 --groups 4 --method single --tree --out whole");
    for (int ranks = 2; ranks <= 3; ranks++) {
        SHELL(0, MPIRUN " -n %d mixkde cluster in.npy --x 1:100 --groups 4 --method single --tree --threads 1 --out r",
              ranks);
        SHELL(0, "cmp r/linkage.npy whole/linkage.npy");
    }
    static const char *const views[] = {"", "--metric cosine", "--standardize"};
    for (int view = 0; view < COUNT_OF(views); view++) {
        const char *run = TEXT("mixkde cluster in.npy --x 2:90 --groups 4 --method single --tree %s", views[view]);
        SHELL(0, "%s --out whole && " MPIRUN " -n 2 %s --out r && cmp r/linkage.npy whole/linkage.npy", run, run);
    }
}

/* Rank 0 waits for its input in a pipe, which leaves time to see its processors. OpenMP reports each team it starts. */
static void check_launch(const char *options, const cpu_set_t *processors, bool has_two_threads) {
    const char *launcher = MPIRUN;
    cpu_set_t own;
    const pid_t process = start_shell(TEXT(
        "unset OMP_NUM_THREADS; OMP_DISPLAY_AFFINITY=true OMP_AFFINITY_FORMAT='team of %%N' %.*s %s bash -c 'echo $$ "
        ">rank$OMPI_COMM_WORLD_RANK; exec mixkde cluster pipe --x 1:100 --groups 4 --method single'",
        (int)(strstr(launcher, " --bind-to") - launcher), launcher, options));
    FILE *pipe = fopen("pipe", "we");
    cr_assert_eq(sched_getaffinity((pid_t)strtol(read_file("rank0"), NULL, 10), sizeof own, &own), 0);
    cr_assert(pipe && fputs(read_file("in.csv"), pipe) >= 0 && fclose(pipe) == 0);
    cr_assert_eq(wait_for(process), 0);
    cr_assert(processors ? CPU_EQUAL(&own, processors) : CPU_COUNT(&own) == 1, "%s", options);
    cr_assert_eq(strstr(TEXT("%s%s", read_file("stdout"), read_file("stderr")), "team of 2") != NULL, has_two_threads,
                 "%s", options);
}

Test(ranks, share_the_processors, .timeout = 300) {
    cpu_set_t all, two;
    need_ranks();
    cr_assert_eq(sched_getaffinity(0, sizeof all, &all), 0);
    CPU_ZERO(&two);
    for (int processor = 0; processor < CPU_SETSIZE && CPU_COUNT(&two) < 2; processor++)
        if (CPU_ISSET(processor, &all))
            CPU_SET(processor, &two);
    if (CPU_COUNT(&two) < 2)
        cr_skip_test("it needs two processors");
    cr_assert_eq(sched_setaffinity(0, sizeof two, &two), 0);
    SHELL(0, "mixkde simulate blobs --n 3000 --dim 100 --groups 4 --out in.csv && mkfifo pipe");
    check_launch("-n 1", &two, true);
    check_launch("-n 2", &two, false);
    check_launch("-n 2 --bind-to none", &two, false);
    check_launch("-n 1 --bind-to hwthread", NULL, false);
}
