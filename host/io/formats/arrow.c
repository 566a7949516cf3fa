/* Parquet, Feather and Arrow files go through mixkde-arrow, a script of the Python package that calls pyarrow. */
#include "host/base/decimal.h"
#include "host/io/formats/formats.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define CONVERTER "mixkde-arrow"

enum { LACKS_PYARROW = 3, POLL_MILLISECONDS = 100, PIPE_BYTES = 1 << 20 };

/* Its input and its complaints are files in memory, so that neither side can wait for the other. */
typedef struct converter_run {
    int input, text[2], complaints;
    pid_t process;
} converter_run;

static void end_run(converter_run *run) {
    const int descriptors[] = {run->input, run->text[0], run->text[1], run->complaints};
    if (run->process > 0) {
        kill(run->process, SIGKILL);
        waitpid(run->process, NULL, 0);
    }
    for (int i = 0; i < COUNT_OF(descriptors); i++)
        if (descriptors[i] >= 0)
            close(descriptors[i]);
}

static mixkde_status fail_to_run(const table_input *input, int cause) {
    return FAIL(input->job, MIXKDE_ERR_IO, "cannot run " CONVERTER " on %s: %s", input->source->name, strerror(cause));
}

static mixkde_status open_streams(const table_input *input, converter_run *run) {
    const text_span bytes = input->source->bytes;
    run->input = memfd_create("input", MFD_CLOEXEC);
    run->complaints = memfd_create("complaints", MFD_CLOEXEC);
    if (run->input < 0 || run->complaints < 0 || pipe2(run->text, O_CLOEXEC) != 0)
        return fail_to_run(input, errno);
    fcntl(run->text[0], F_SETPIPE_SZ, PIPE_BYTES);
    for (size_t done = 0; done < bytes.length;) {
        const ssize_t written = pwrite(run->input, bytes.start + done, bytes.length - done, (off_t)done);
        if (written < 0)
            return fail_to_run(input, errno);
        done += (size_t)written;
    }
    return MIXKDE_OK;
}

/* Beside the running program, where pip puts both, and otherwise in PATH. */
static mixkde_status find_converter(memory_pool *pool, char **path) {
    char self[PATH_MAX];
    if (realpath("/proc/self/exe", self)) {
        ALLOC_WITH(*path, pool_printf(pool, "%.*s/" CONVERTER, (int)(strrchr(self, '/') - self), self));
        if (access(*path, X_OK) == 0)
            return MIXKDE_OK;
    }
    ALLOC_WITH(*path, span_copy(pool, span_of(CONVERTER)));
    return MIXKDE_OK;
}

/* The run has no process if there is no converter. */
static mixkde_status start_converter(const table_input *input, converter_run *run) {
    SCOPED_POOL(pool);
    const missing_marks *marks = input->missing;
    char **arguments;
    posix_spawn_file_actions_t actions;
    ALLOC_ZEROED(&pool, arguments, marks->value_count + 2);
    TRY(find_converter(&pool, &arguments[0]));
    for (int32_t i = 0; i < marks->value_count; i++)
        ALLOC_WITH(arguments[i + 1], span_copy(&pool, span_of(in_full(marks->values[i]).text)));
    if (posix_spawn_file_actions_init(&actions) != 0)
        return MIXKDE_ERR_MEMORY;
    const int streams[] = {run->input, run->text[1], run->complaints};
    int cause = 0;
    for (int stream = 0; stream < COUNT_OF(streams) && !cause; stream++)
        cause = posix_spawn_file_actions_adddup2(&actions, streams[stream], stream);
    cause = cause ? cause : posix_spawnp(&run->process, arguments[0], &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(run->text[1]);
    run->text[1] = -1;
    run->process = cause ? 0 : run->process;
    return cause && cause != ENOENT && cause != EACCES ? fail_to_run(input, cause) : MIXKDE_OK;
}

static mixkde_status read_text(const table_input *input, const converter_run *run, growing_bytes *text) {
    for (ssize_t got = -1; got != 0; text->used += GREATER(got, 0)) {
        TRY(job_progress(input->job, 0, 0));
        TRY(reserve_bytes(input->job, input->pool, input->source->name, text, 1));
        got = -1;
        if (poll(&(struct pollfd){.fd = run->text[0], .events = POLLIN}, 1, POLL_MILLISECONDS) <= 0)
            continue;
        got = read(run->text[0], text->start + text->used, free_step(text));
        if (got < 0 && errno != EINTR)
            return fail_to_run(input, errno);
    }
    return MIXKDE_OK;
}

/* Its exit status, or -1. */
static int await_converter(converter_run *run) {
    int outcome = 0;
    pid_t ended;
    while ((ended = waitpid(run->process, &outcome, 0)) < 0 && errno == EINTR)
        continue;
    run->process = 0;
    return ended > 0 && WIFEXITED(outcome) ? WEXITSTATUS(outcome) : -1;
}

static mixkde_status refuse_with_complaint(const table_input *input, const converter_run *run, const char *format) {
    char tail[1000];
    module_failure failure = {.reason = CONVERTER " was stopped"};
    const off_t size = lseek(run->complaints, 0, SEEK_END);
    const ssize_t got = pread(run->complaints, tail, sizeof tail, GREATER(size - (off_t)sizeof tail, 0));
    for (text_span rest = {tail, (size_t)GREATER(got, 0)}, line; span_next(&rest, '\n', &line);)
        if (line.length)
            write_message(failure.reason, sizeof failure.reason, "%.*s", (int)line.length, line.start);
    return REFUSE(input->job, "%s is %s that cannot be read (%s); it may be damaged or cut short", input->source->name,
                  format, failure.reason);
}

mixkde_status convert_arrow(table_input *input, const char *format, const char *advice) {
    converter_run run __attribute__((cleanup(end_run))) = {-1, {-1, -1}, -1, 0};
    growing_bytes text = {0};
    int outcome = LACKS_PYARROW;
    TRY(open_streams(input, &run));
    TRY(start_converter(input, &run));
    if (run.process) {
        TRY(read_text(input, &run, &text));
        outcome = await_converter(&run);
        TRY(job_progress(input->job, 0, 0));
    }
    if (outcome == LACKS_PYARROW)
        return REFUSE(input->job, "%s is %s; %s, or install mixkde and pyarrow with pip to read it as it is",
                      input->source->name, format, advice);
    if (outcome != 0)
        return refuse_with_complaint(input, &run, format);
    input->origin = FROM_DATA_SET;
    source_replace(input->pool, input->source, filled_part(&text));
    return MIXKDE_OK;
}
