#include "host/cli/terminal.h"

#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static volatile sig_atomic_t caught;

static struct {
    bool quiet, drawn;
    const char *stage;
    double started_at, shown_at, fraction;
    double first_at, first_fraction; /* the pace counts from here, past any set-up or resumed work */
} meter;

static void on_interrupt(int number) {
    caught = number;
}

void catch_interrupts(void) {
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    struct sigaction action = {.sa_flags = SA_RESETHAND}, earlier;
    action.sa_handler = on_interrupt;
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        if (sigaction(numbers[i], NULL, &earlier) == 0 && earlier.sa_handler != SIG_IGN) /* as under nohup */
            sigaction(numbers[i], &action, NULL);
    signal(SIGXFSZ, SIG_IGN); /* a limit on file size then fails a write, like a full disk */
    meter.started_at = wall_seconds();
}

int interrupt_signal(void) {
    return caught;
}

void set_quiet(bool quiet) {
    meter.quiet = quiet;
}

static bool is_terminal(FILE *stream) {
    const char *kind = getenv("TERM");
    return isatty(fileno(stream)) && !(kind && strcmp(kind, "dumb") == 0);
}

bool wants_colour(FILE *stream) {
    const char *refusal = getenv("NO_COLOR");
    return is_terminal(stream) && !(refusal && *refusal);
}

static void print_time_left(double seconds) {
    if (seconds < 90)
        fprintf(stderr, ", about %.0f s left", seconds + 0.5);
    else
        fprintf(stderr, seconds < 5400 ? ", about %.0f min left" : ", about %.1f h left",
                seconds / (seconds < 5400 ? 60 : 3600));
}

int show_progress(void *user, const char *stage, double fraction) {
    const double now = wall_seconds(), running = now - meter.started_at;
    if (stage != meter.stage) {
        meter.stage = stage;
        meter.fraction = 0;
    }
    if (meter.fraction == 0) {
        meter.first_at = now;
        meter.first_fraction = fraction;
    }
    meter.fraction = fraction > meter.fraction ? fraction : meter.fraction;
    if (meter.quiet || running < 1 || now < meter.shown_at + 0.2)
        return caught;
    const bool live = is_terminal(stderr);
    if (!live && (running < 2 || now < meter.shown_at + 2 + running / 10)) /* a log gets ever fewer lines */
        return caught;
    fprintf(stderr, "%s%s", live ? "\r" : "", stage);
    if (meter.fraction > 0 && meter.fraction < 1) {
        fprintf(stderr, ": %d%%", (int)(100 * meter.fraction));
        if (meter.fraction > meter.first_fraction)
            print_time_left((now - meter.first_at) * (1 - meter.fraction) / (meter.fraction - meter.first_fraction));
    }
    fputs(live ? "\033[K" : "\n", stderr);
    meter.drawn = live;
    meter.shown_at = now;
    return caught;
}

void clear_progress(void) {
    if (meter.drawn)
        fputs("\r\033[K", stderr);
    meter.drawn = false;
}

void print_text(FILE *stream, const char *text, int width) {
    int shown = 0;
    for (const unsigned char *c = (const unsigned char *)text; *c;) {
        const bool starts_character = (*c & 0xC0) != 0x80;
        const int control = unsafe_length((const char *)c);
        if (starts_character && width && shown == width)
            break;
        shown += starts_character;
        fputc(control ? '?' : *c, stream);
        c += control ? control : 1;
    }
    fprintf(stream, "%*s", width > shown ? width - shown : 0, "");
}

static void print_line(const char *start, const char *text) {
    clear_progress();
    fflush(stdout);
    fputs(start, stderr);
    print_text(stderr, text, 0);
    fputc('\n', stderr);
}

void note(const char *format, ...) {
    char text[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (!meter.quiet)
        print_line("", text);
}

void complain(const char *message) {
    print_line("mixkde: ", message);
}
