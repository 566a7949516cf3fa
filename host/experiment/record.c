#include "host/experiment/record.h"

#include "host/base/decimal.h"
#include "host/base/machine.h"
#include "host/density/bandwidth.h"
#include "host/density/estimate.h"
#include "host/io/output/outputs.h"
#include "host/io/source.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>
#include <zlib.h>

enum { RECORD_FORMAT = 1, CHECK_BYTES = 9 };
_Static_assert(MOST_ESTIMATORS <= 64, "a setting has a bit for each estimator");

/* A killed process loses nothing that it has written. Only a power cut loses what is not yet synced. */
static const double SYNC_SECONDS = 1;
static const char HEADER_END[] = "replications\n";

static void put_header(const mixkde_options *options, const experiment_plan *plan, text_sink *header) {
    put_format(header, "format %d\nseed %llu\nbandwidth ", RECORD_FORMAT, (unsigned long long)options->seed);
    if (options->rule == MIXKDE_RULE_FIXED)
        put_number(header, options->bandwidth, 0);
    else
        put_text(header, RULE_NAMES[options->rule]);
    put_format(header, "\nkernel %s\nstandardize %d\nattach %d\nrestarts %d\nneighbours %d\nwidth ",
               KERNEL_NAMES[options->kernel], options->standardize != 0, options->attach != 0, options->restarts,
               options->neighbours);
    put_number(header, options->width, '\n');
    if (options->adjust != 1)
        put_format(header, "adjust %s\n", in_full(options->adjust).text);
    if (options->bands > 0)
        put_format(header, "bands %s\nresamples %lld\n", in_full(options->bands).text, (long long)options->resamples);
    put_format(header, "preset %s\n", plan->preset == NO_PRESET ? "none" : PRESET_NAMES[plan->preset]);
    for (int32_t s = 0; s < plan->count; s++) {
        const experiment_setting *setting = &plan->settings[s];
        put_format(header, "scenario %s\nn %d\ndim %d\ngroups %d\nseparation ", SCENARIO_NAMES[setting->model.scenario],
                   setting->model.n, setting->model.dim, setting->model.groups);
        put_number(header, setting->model.separation, '\n');
        put_text(header, "shift ");
        put_number(header, setting->model.shift, '\n');
        if (setting->model.dependence)
            put_format(header, "dependence %s\n", in_full(setting->model.dependence).text);
        for (int32_t e = 0; e < setting->estimator_count; e++)
            put_format(header, "%s%s", e ? "," : "method ", setting->estimators[e].name);
        put_text(header, "\n");
    }
    put_text(header, HEADER_END);
}

static mixkde_status refuse_other(job_state *job, const char *folder, text_span held, text_span wanted) {
    text_span held_line = {0}, wanted_line = {0};
    while (span_next(&held, '\n', &held_line) && span_next(&wanted, '\n', &wanted_line) &&
           held_line.length == wanted_line.length &&
           memcmp(held_line.start, wanted_line.start, held_line.length) == 0) {
    }
    if (starts_with(wanted_line, "format", 6))
        return REFUSE(job,
                      "%s/record.txt starts with '%.*s', and this version reads format %d; use the version that wrote "
                      "it, or another --out",
                      folder, QUOTED_SPAN(held_line), RECORD_FORMAT);
    const bool fewer_held = starts_with(held_line, HEADER_END, sizeof HEADER_END - 2);
    if (fewer_held || starts_with(wanted_line, HEADER_END, sizeof HEADER_END - 2))
        return REFUSE(job,
                      "%s holds an experiment with %s settings: the lists for --scenario, --separation, --shift, --n, "
                      "--dim or --groups differ. Repeat its command, or use another --out",
                      folder, fewer_held ? "fewer" : "more");
    return REFUSE(job,
                  "%s holds an experiment with %.*s, and this one has %.*s. Repeat its command, or use another --out",
                  folder, QUOTED_SPAN(held_line), QUOTED_SPAN(wanted_line));
}

static void check_text(text_span text, char *check) {
    write_message(check, CHECK_BYTES + 1, " %08lx", crc32(0, (const Bytef *)text.start, (uInt)text.length));
}

static int32_t *versions_at(const experiment_record *record, int32_t setting, int64_t replication) {
    return &record->settings[setting].versions[replication * record->plan->settings[setting].estimator_count];
}

static void keep(experiment_record *record, int32_t setting, int32_t replication, const void *outcomes,
                 const int32_t *versions) {
    const size_t count = (size_t)record->plan->settings[setting].estimator_count;
    memcpy(outcome_at(record, setting, replication, 0), outcomes, count * sizeof(estimator_outcome));
    memcpy(versions_at(record, setting, replication), versions, count * sizeof *versions);
}

/* Takes " v1.1.2" off the end of a line. Release 1.0.0 wrote none, and all its estimators are version 1. */
static bool take_versions(text_span *line, int32_t *versions) {
    const char *mark = memmem(line->start, line->length, " v", 2);
    for (int e = 0; e < MOST_ESTIMATORS; e++)
        versions[e] = 1;
    if (!mark)
        return true;
    text_span list = {mark + 2, line->length - (size_t)(mark + 2 - line->start)}, word;
    line->length = (size_t)(mark - line->start);
    for (int64_t e = 0, version = 0; span_next(&list, '.', &word); versions[e++] = (int32_t)version)
        if (e == MOST_ESTIMATORS || option_whole(word, "", 0, INT32_MAX, &version, NULL) != MIXKDE_OK)
            return false;
    return true;
}

/* A damaged line is passed over, and its replication is run again. A later line supersedes an earlier. */
static mixkde_status read_line(job_state *job, experiment_record *record, text_span line) {
    char check[CHECK_BYTES + 1];
    double numbers[2 + MOST_ESTIMATORS * OUTCOME_FIELDS] = {0};
    int32_t versions[MOST_ESTIMATORS];
    int count = 0;
    if (line.length <= CHECK_BYTES)
        return MIXKDE_OK;
    line.length -= CHECK_BYTES;
    check_text(line, check);
    if (memcmp(check, line.start + line.length, CHECK_BYTES) != 0 || !take_versions(&line, versions))
        return MIXKDE_OK;
    for (text_span word; span_next(&line, ' ', &word);)
        if (count == COUNT_OF(numbers) ||
            decimal_read(word.start, word.start + word.length, &numbers[count++]) != word.start + word.length)
            return MIXKDE_OK;
    if (!(numbers[0] >= 1 && numbers[0] <= record->plan->count && numbers[1] >= 1))
        return MIXKDE_OK;
    const experiment_setting *setting = &record->plan->settings[(int32_t)numbers[0] - 1];
    if (numbers[1] > setting->reps)
        return REFUSE(job,
                      "%s holds more replications than the %d of --reps; a run can be extended, but not shortened. "
                      "Raise --reps, or use another --out",
                      record->path, setting->reps);
    const int fields = (count - 2) / setting->estimator_count;
    estimator_outcome outcomes[MOST_ESTIMATORS];
    if (count != 2 + setting->estimator_count * fields || (fields != OUTCOME_FIELDS && fields != ALL_L1_ERROR))
        return MIXKDE_OK;
    for (int32_t e = 0; e < setting->estimator_count; e++)
        for (int field = 0; field < OUTCOME_FIELDS; field++)
            outcomes[e][field] = field < fields ? numbers[2 + e * fields + field] : NOT_SCORED;
    keep(record, (int32_t)numbers[0] - 1, (int32_t)numbers[1] - 1, outcomes, versions);
    return MIXKDE_OK;
}

/* `whole` is the length up to the last complete line, or 0 if even the header was torn. */
static mixkde_status read_text(job_state *job, experiment_record *record, const char *folder, text_span text,
                               text_span header, size_t *whole) {
    *whole = 0;
    if (text.length < header.length && starts_with(header, text.start, text.length))
        return MIXKDE_OK;
    if (!starts_with(text, header.start, header.length))
        return refuse_other(job, folder, text, header);
    const char *start = text.start + header.length;
    for (const char *end; (end = memchr(start, '\n', text.length - (size_t)(start - text.start))); start = end + 1)
        TRY(read_line(job, record, (text_span){start, (size_t)(end - start)}));
    *whole = (size_t)(start - text.start);
    return MIXKDE_OK;
}

static mixkde_status record_failure(job_state *job, const experiment_record *record, int cause) {
    if (cause == ENOMEM)
        return MIXKDE_ERR_MEMORY;
    return FAIL(job, MIXKDE_ERR_IO,
                "cannot write %s: %s. The replications recorded so far are safe; free some space and repeat the "
                "command to carry on",
                record->path, strerror(cause));
}

static mixkde_status lock_file(job_state *job, experiment_record *record, const char *folder) {
    enum { TRIES = 10, PAUSE_MICROSECONDS = 30000 }; /* a process that was just killed may still hold it */
    const char *results;
    TRY(make_folders(job, folder));
    ALLOC_WITH(results, pool_printf(&record->pool, "%s/results.csv", folder));
    if (access(record->path, F_OK) != 0 && access(results, F_OK) == 0)
        return REFUSE(job, "%s is there without the record.txt that made it, and would be lost; use another --out",
                      results);
    record->file.descriptor = open(record->path, O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (record->file.descriptor < 0)
        return write_failure(job, record->path, errno);
    for (int tries = 0; flock(record->file.descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
         usleep(PAUSE_MICROSECONDS))
        if (++tries == TRIES)
            return REFUSE(job, "another process is running an experiment in %s; wait for it, or use another --out",
                          folder);
    return MIXKDE_OK;
}

static mixkde_status start_file(job_state *job, experiment_record *record, const char *folder, text_span header) {
    put_bytes(&record->file, header.start, header.length);
    sink_flush(&record->file);
    if (record->file.failure || fdatasync(record->file.descriptor) != 0)
        return record_failure(job, record, record->file.failure ? record->file.failure : errno);
    sync_folder(folder);
    return MIXKDE_OK;
}

static mixkde_status make_room(job_state *job, const experiment_plan *plan, experiment_record *record) {
    double bytes = 0;
    for (int32_t s = 0; s < plan->count; s++)
        bytes += (double)plan->settings[s].reps * plan->settings[s].estimator_count *
                 (sizeof(estimator_outcome) + sizeof(int32_t));
    TRY(require_memory(job, bytes, "keeping the scores of this many replications"));
    ALLOC_ZEROED(&record->pool, record->settings, plan->count);
    for (int32_t s = 0; s < plan->count; s++) {
        ALLOC_ZEROED(&record->pool, record->settings[s].done, plan->settings[s].reps);
        const int64_t outcomes = (int64_t)plan->settings[s].reps * plan->settings[s].estimator_count;
        ALLOC(&record->pool, record->settings[s].outcomes, outcomes);
        ALLOC(&record->pool, record->settings[s].versions, outcomes);
        for (int64_t i = 0; i < outcomes; i++)
            record->settings[s].versions[i] = NOT_RUN;
    }
    return MIXKDE_OK;
}

/* The same in every setting, and below MOST_ESTIMATORS. */
static int32_t estimator_key(const experiment_setting *setting, int32_t e) {
    const estimator_choice *choice = &setting->estimators[e];
    return e < FIRST_CLUSTERED ? e
                               : FIRST_CLUSTERED + VARIANT_COUNT * (int32_t)choice->method + (int32_t)choice->variant;
}

static bool is_finished(const experiment_record *record) {
    const int32_t *first_seen[MOST_ESTIMATORS] = {NULL};
    for (int32_t s = 0; s < record->plan->count; s++) {
        const experiment_setting *setting = &record->plan->settings[s];
        for (int32_t rep = 0; rep < setting->reps; rep++)
            for (int32_t e = 0; e < setting->estimator_count; e++) {
                const int32_t *version = versions_at(record, s, rep) + e, key = estimator_key(setting, e);
                first_seen[key] = first_seen[key] ? first_seen[key] : version;
                if (*version == NOT_RUN || *version != *first_seen[key])
                    return false;
            }
    }
    return true;
}

/* A bit for each estimator that another version scored. */
static uint64_t outdated_in(const experiment_record *record, int32_t s, int32_t replication) {
    const experiment_setting *setting = &record->plan->settings[s];
    const int32_t *versions = versions_at(record, s, replication);
    uint64_t outdated = 0;
    for (int32_t e = 0; e < setting->estimator_count; e++)
        outdated |= (uint64_t)(versions[e] != NOT_RUN && versions[e] != setting->estimators[e].version) << e;
    return outdated;
}

void record_schedule(experiment_record *record, record_pass pass) {
    for (int32_t s = 0; s < record->plan->count; s++) {
        experiment_setting *setting = &record->plan->settings[s];
        setting_progress *progress = &record->settings[s];
        setting->skipped = pass == PASS_REDO ? UINT64_MAX : 0;
        progress->done_count = progress->next = 0;
        for (int32_t rep = 0; rep < setting->reps; rep++) {
            const uint64_t outdated = outdated_in(record, s, rep);
            const bool lacking = pass == PASS_EXTEND && *versions_at(record, s, rep) == NOT_RUN;
            setting->skipped &= ~outdated;
            progress->done[rep] = record->finished || !(outdated || lacking);
            progress->done_count += progress->done[rep];
        }
    }
}

estimator_names record_outdated(const experiment_record *record) {
    estimator_names names = {""};
    bool named[MOST_ESTIMATORS] = {false};
    for (int32_t s = 0; s < record->plan->count; s++) {
        const experiment_setting *setting = &record->plan->settings[s];
        uint64_t outdated = 0;
        for (int32_t rep = 0; rep < setting->reps; rep++)
            outdated |= outdated_in(record, s, rep);
        for (int32_t e = 0; e < setting->estimator_count; e++)
            if (outdated >> e & 1 && !named[estimator_key(setting, e)]) {
                named[estimator_key(setting, e)] = true;
                append_message(names.text, sizeof names.text, ", ", "%s", setting->estimators[e].name);
            }
    }
    return names;
}

mixkde_status record_open(job_state *job, const experiment_plan *plan, const char *folder, bool read_only,
                          experiment_record *record) {
    SCOPED_POOL(pool);
    record->plan = plan;
    record->file = record->line = memory_sink(&record->pool);
    TRY(make_room(job, plan, record));
    ALLOC_WITH(record->path, pool_printf(&record->pool, "%s/record.txt", folder ? folder : ""));
    if (read_only && (!folder || access(record->path, F_OK) != 0))
        return MIXKDE_OK;
    if (!read_only)
        TRY(lock_file(job, record, folder));
    text_sink header = memory_sink(&pool);
    put_header(&job->options, plan, &header);
    if (header.failure)
        return MIXKDE_ERR_MEMORY;
    byte_source source = {0};
    size_t whole = 0;
    mixkde_status status = source_read(job, &pool, record->path, &source);
    if (status == MIXKDE_OK)
        status = read_text(job, record, folder, source.bytes, (text_span){header.buffer, header.used}, &whole);
    source_close(&source);
    record->finished = is_finished(record);
    if (status != MIXKDE_OK || read_only)
        return status;
    if (whole < source.bytes.length && ftruncate(record->file.descriptor, (off_t)whole) != 0)
        return record_failure(job, record, errno);
    record->synced_at = wall_seconds();
    return whole ? MIXKDE_OK : start_file(job, record, folder, (text_span){header.buffer, header.used});
}

mixkde_status record_add(job_state *job, experiment_record *record, int32_t setting, int32_t replication,
                         estimator_outcome *outcomes) {
    const experiment_setting *run = &record->plan->settings[setting];
    text_sink *line = &record->line;
    char check[CHECK_BYTES + 1];
    int32_t versions[MOST_ESTIMATORS];
    line->used = 0;
    put_format(line, "%d %d", setting + 1, replication + 1);
    for (int32_t e = 0; e < run->estimator_count; e++) {
        if (run->skipped >> e & 1)
            memcpy(outcomes[e], outcome_at(record, setting, replication, e), sizeof *outcomes);
        for (int field = 0; field < OUTCOME_FIELDS; field++) {
            if (field >= SAMPLE_SECONDS && field <= DENSITY_SECONDS)
                outcomes[e][field] = round(outcomes[e][field] * 1e6) / 1e6;
            put_text(line, " ");
            put_number(line, outcomes[e][field], 0);
        }
    }
    for (int32_t e = 0; e < run->estimator_count; e++) {
        versions[e] = run->estimators[e].version;
        put_format(line, "%s%d", e ? "." : " v", versions[e]);
    }
    check_text((text_span){line->buffer, line->used}, check);
    put_format(line, "%s\n", check);
    if (line->failure)
        return MIXKDE_ERR_MEMORY;
    put_bytes(&record->file, line->buffer, line->used);
    sink_flush(&record->file);
    if (record->file.failure)
        return record_failure(job, record, record->file.failure);
    if (wall_seconds() > record->synced_at + SYNC_SECONDS) {
        if (fdatasync(record->file.descriptor) != 0)
            return record_failure(job, record, errno);
        record->synced_at = wall_seconds();
    }
    keep(record, setting, replication, outcomes, versions);
    record->settings[setting].done[replication] = true;
    record->settings[setting].done_count++;
    return MIXKDE_OK;
}

void record_close(experiment_record *record) {
    if (record->file.descriptor >= 0) {
        fdatasync(record->file.descriptor);
        close(record->file.descriptor);
    }
    pool_release(&record->pool);
}
