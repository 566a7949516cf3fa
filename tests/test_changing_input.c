/* An input that changes under the command ends its run with a clear error, and nothing is written. */
#include "tests/support.h"

#include <signal.h>
#include <unistd.h>

SUITE(changing_input);

/* Large enough to be mapped, and its tree takes long. */
#define MAKE_INPUT "mixkde simulate blobs --n 60000 --dim 60 --groups 2 --separation 1 --out in.npy"
#define TREE "--x 1:60 --groups 2 --method single --threads 1 --out r"
#define CHANGED "in.npy changed while it was in use"

/* The run is held once it has read its first table. */
static pid_t change_during(const char *command, const char *change) {
    unlink("log");
    const pid_t process = start_shell(TEXT("exec env --default-signal %s 2>log", command));
    await_lines("log", 1);
    kill(process, SIGSTOP);
    SHELL(0, "%s", change);
    return process;
}

static int go_on(pid_t process) {
    kill(process, SIGCONT);
    return wait_for(process);
}

Test(changing_input, cut_or_rewritten) {
    static const char *const changes[] = {
        "truncate -s 1000 in.npy", "dd if=/dev/zero of=in.npy bs=1M seek=10 count=10 conv=notrunc",
        "head -c 10M /dev/zero | tr '\\0' '\\377' | dd of=in.npy bs=1M seek=10 conv=notrunc"};
    for (int i = 0; i < COUNT_OF(changes); i++) {
        SHELL(0, "rm -f in.npy; " MAKE_INPUT);
        cr_assert_eq(go_on(change_during("mixkde cluster in.npy " TREE, changes[i])), 2, "%s", read_file("log"));
        MENTIONS(read_file("log"), CHANGED);
        SHELL(0, "test ! -e r");
    }
}

Test(changing_input, distances_too) {
    SHELL(0, MAKE_INPUT);
    cr_assert_eq(go_on(change_during("mixkde distances in.npy --x 1:60 --out /dev/null", ": >in.npy")), 2);
    MENTIONS(read_file("log"), CHANGED);
}

Test(changing_input, a_batch_goes_on) {
    SHELL(0, MAKE_INPUT " && mixkde simulate blobs --n 50 --dim 60 --out next.npy");
    cr_assert_eq(go_on(change_during("mixkde cluster in.npy next.npy " TREE, "touch -d 2001-01-01 in.npy")), 2);
    MENTIONS(read_file("r/summary.csv"), "\nin.npy,,failed,");
    MENTIONS(read_file("r/summary.csv"), "\nnext.npy,next,ok,");
    SHELL(0, "test ! -e r/in");
}

Test(changing_input, a_crash_is_put_down_to_it_only_after_a_change) {
    SHELL(0, MAKE_INPUT);
    pid_t process = change_during("prlimit --core=0 mixkde cluster in.npy " TREE, "cp in.npy new && mv new in.npy");
    kill(process, SIGABRT);
    cr_assert_eq(go_on(process), 128 + SIGABRT);
    process = change_during("mixkde cluster in.npy " TREE, "echo >>in.npy");
    kill(process, SIGSEGV);
    cr_assert_eq(go_on(process), 2);
    MENTIONS(read_file("log"), CHANGED);
}

/* A pipe that is read no further holds the run, where it makes no check. */
Test(changing_input, a_hang_is_ended) {
    SHELL(0, "seq 2000 >in.npy; mkfifo pipe");
    const pid_t process = start_shell("exec mixkde distances in.npy --x 1 --out pipe 2>log");
    FILE *reader = fopen("pipe", "re");
    cr_assert(reader && fgetc(reader) != EOF);
    SHELL(0, "echo >>in.npy");
    cr_assert_eq(wait_for(process), 2);
    fclose(reader);
    MENTIONS(read_file("log"), CHANGED);
}
