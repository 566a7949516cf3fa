#include "host/cli/input_watch.h"

#include "host/base/common.h"
#include "host/cli/arguments.h"
#include "host/cli/terminal.h"

#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* Work that has not stopped this many seconds after a change is taken to hang. */
enum { GRACE_SECONDS = 5, WATCHDOG_STACK_BYTES = 1 << 18 };

static const int FAULTS[] = {SIGBUS, SIGSEGV, SIGABRT, SIGFPE};

static struct {
    pthread_mutex_t lock; /* keeps the watchdog out while the file is exchanged */
    int descriptor;       /* follows the file, so a new file under its name is no change */
    struct stat first;
    atomic_bool changed;
    int overdue; /* seconds since the watchdog saw the change */
    mixkde_error complaint;
    uintptr_t page_bytes;
    struct sigaction earlier[sizeof FAULTS / sizeof *FAULTS];
} watch = {.lock = PTHREAD_MUTEX_INITIALIZER, .descriptor = -1};

bool input_has_changed(void) {
    if (watch.descriptor >= 0 && file_has_changed(watch.descriptor, &watch.first))
        watch.changed = true;
    return watch.changed;
}

/* Safe in a signal's handler. No output has its name yet, so none is left. */
static _Noreturn void give_up(void) {
    static atomic_flag is_said = ATOMIC_FLAG_INIT;
    const char *const parts[] = {"mixkde: ", watch.complaint.message, "\n"};
    while (atomic_flag_test_and_set(&is_said))
        pause();
    for (size_t i = 0; i < sizeof parts / sizeof *parts && write(STDERR_FILENO, parts[i], strlen(parts[i])) >= 0;)
        i++;
    _exit(EXIT_INPUT);
}

/* A page that was cut off the file reads as zeros from now on, which lets the work reach its next check, and a batch
 * its next file. */
static bool replace_page(char *address) {
    return mmap(address - (uintptr_t)address % watch.page_bytes, watch.page_bytes, PROT_READ,
                MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) != MAP_FAILED;
}

static void on_fault(int number, siginfo_t *facts, void *context) {
    if (input_has_changed()) {
        if (number != SIGBUS || facts->si_code != BUS_ADRERR || !replace_page(facts->si_addr))
            give_up();
        return;
    }
    for (size_t i = 0; i < sizeof FAULTS / sizeof *FAULTS; i++)
        sigaction(FAULTS[i], &watch.earlier[i], NULL);
    if (facts->si_code <= 0) /* it was sent; a real fault comes again by itself */
        raise(number);
}

static void *run_watchdog(void *unused) {
    for (;;) {
        sleep(1);
        pthread_mutex_lock(&watch.lock);
        if (input_has_changed() && ++watch.overdue > GRACE_SECONDS)
            give_up();
        pthread_mutex_unlock(&watch.lock);
    }
    return NULL;
}

/* The watchdog takes no signals, so that Ctrl-C still interrupts a wait in the main thread. */
static void start_guards(void) {
    struct sigaction action = {.sa_flags = SA_SIGINFO | SA_ONSTACK};
    sigset_t all, earlier;
    pthread_attr_t settings;
    pthread_t watchdog;
    watch.page_bytes = (uintptr_t)sysconf(_SC_PAGESIZE);
    action.sa_sigaction = on_fault;
    for (size_t i = 0; i < sizeof FAULTS / sizeof *FAULTS; i++)
        sigaction(FAULTS[i], &action, &watch.earlier[i]);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &earlier);
    pthread_attr_init(&settings);
    pthread_attr_setstacksize(&settings, WATCHDOG_STACK_BYTES);
    pthread_attr_setdetachstate(&settings, PTHREAD_CREATE_DETACHED);
    pthread_create(&watchdog, &settings, run_watchdog, NULL);
    pthread_attr_destroy(&settings);
    pthread_sigmask(SIG_SETMASK, &earlier, NULL);
}

void watch_input(const char *path) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    struct stat facts;
    end_watch();
    if (strcmp(path, "-") == 0 || stat(path, &facts) != 0 || !S_ISREG(facts.st_mode))
        return;
    pthread_once(&once, start_guards);
    pthread_mutex_lock(&watch.lock);
    refuse(&watch.complaint,
           "%s changed while it was in use, so nothing was written for it; run again once it is whole", path);
    for (char *c = watch.complaint.message; *c; c++) /* give_up cannot make it safe for a terminal */
        if (unsafe_length(c))
            memset(c, '?', (size_t)unsafe_length(c));
    watch.descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (watch.descriptor >= 0)
        fstat(watch.descriptor, &watch.first);
    pthread_mutex_unlock(&watch.lock);
}

mixkde_status blame_changed_input(mixkde_status status, mixkde_error *error) {
    if (interrupt_signal() || !input_has_changed())
        return status;
    *error = watch.complaint;
    return MIXKDE_ERR_INPUT;
}

void end_watch(void) {
    pthread_mutex_lock(&watch.lock);
    if (watch.descriptor >= 0)
        close(watch.descriptor);
    watch.descriptor = -1;
    watch.changed = false;
    watch.overdue = 0;
    pthread_mutex_unlock(&watch.lock);
}
