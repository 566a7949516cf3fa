#include "host/geometry/sift/checkpoint.h"

#include "host/base/machine.h"
#include "host/base/random.h"
#include "host/geometry/duplicates.h"
#include "host/io/binary.h"
#include "host/io/output/outputs.h"
#include "host/io/source.h"

#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#define CHECKPOINT_START "mixkde tree checkpoint "
/* The number changes with the layout, and with the numbering of the pairs of blocks. */
static const char MAGIC[] = CHECKPOINT_START "1\n";

static bool is_checkpoint(text_span content, const earlier_run *run) {
    return span_starts_with(content, CHECKPOINT_START);
}

static void hash_points(const sift_pass *pass, pass_checkpoint *checkpoint) {
    const point_set *points = &pass->input.points;
    uint64_t sum = 0;
    if (checkpoint->points_hash)
        return;
#pragma omp parallel for reduction(+ : sum) num_threads(pass->job->run.threads)
    for (int32_t row = 0; row < points->n; row++)
        sum += mix_bits(mix_key(hash_point(points, row), (uint64_t)row));
    checkpoint->points_hash = mix_bits(mix_key(sum, (uint64_t)points->d)) | 1;
}

static uint64_t hash_blocks(const sift_pass *pass) {
    uint64_t hash = 0;
    for (int32_t b = 0; b < pass->layout.coded.block_count; b++)
        hash = mix_key(hash, (uint64_t)pass->layout.coded.blocks[b].count);
    return hash;
}

static mixkde_status store_pass(binary_stream *stream, pass_checkpoint *checkpoint, const row_tour *tour,
                                tree_edge *edges) {
    const size_t n = (size_t)tour->n;
    uint64_t points_hash = checkpoint->points_hash;
    TRY(store_bytes(stream, &points_hash, sizeof points_hash));
    TRY(expect(points_hash == checkpoint->points_hash));
    TRY(store_bytes(stream, &checkpoint->blocks_hash, sizeof checkpoint->blocks_hash));
    TRY(store_int64(stream, &checkpoint->scanned, 0, INT64_MAX));
    TRY(store_bytes(stream, tour->row, n * sizeof *tour->row));
    TRY(store_bytes(stream, tour->level, n * sizeof *tour->level));
    return store_bytes(stream, edges, (n - 1) * sizeof *edges);
}

/* MIXKDE_ERR_INPUT unless it is this pass's. */
static mixkde_status parse_checkpoint(sift_pass *pass, pass_checkpoint *checkpoint, text_span bytes) {
    SCOPED_POOL(pool);
    const uint32_t n = (uint32_t)pass->forest.n;
    uint32_t crc = 0;
    tree_edge *edges;
    bool *seen;
    TRY(expect(span_starts_with(bytes, MAGIC) && bytes.length > sizeof MAGIC + n * (int64_t)sizeof *edges));
    memcpy(&crc, bytes.start + (bytes.length -= sizeof crc), sizeof crc);
    TRY(expect(crc == crc32_z(0, (const Bytef *)bytes.start, bytes.length)));
    ALLOC(&pool, edges, n);
    ALLOC_ZEROED(&pool, seen, n);
    hash_points(pass, checkpoint);
    TRY(store_pass(&(binary_stream){.rest = span_after(bytes, sizeof MAGIC - 1)}, checkpoint, &pass->tour, edges));
    for (uint32_t i = 0; i < n; i++) {
        const uint32_t row = (uint32_t)pass->tour.row[i];
        TRY(expect(row < n && !seen[row] && (i == n - 1 || ((uint32_t)edges[i].a < n && (uint32_t)edges[i].b < n))));
        seen[row] = true;
    }
    pass->job->cpu->measure_pairs(&pass->input.points, edges, n - 1);
    TRY(absorb_edges(pass->job, &pass->forest, edges, pass->forest.n - 1));
    return expect(pass->forest.count == pass->forest.n - 1);
}

/* What goes wrong with the file is not the job's error. */
static job_state file_job(const job_state *job, mixkde_error *error) {
    job_state own;
    job_fork(job, &own, error);
    own.output_option = "place for it";
    return own;
}

mixkde_status load_checkpoint(sift_pass *pass, pass_checkpoint *checkpoint) {
    SCOPED_POOL(pool);
    const char *path = pass->job->checkpointed ? NULL : pass->job->options.checkpoint; /* a second tree spares it */
    job_state own = file_job(pass->job, NULL);
    byte_source file = {0};
    struct stat facts;
    *checkpoint = (pass_checkpoint){.due = path ? wall_seconds() + CHECKPOINT_SECONDS : INFINITY};
    if (!path || stat(path, &facts) != 0 || !S_ISREG(facts.st_mode))
        return MIXKDE_OK;
    mixkde_status status = source_peek(&own, &pool, path, &file);
    if (status == MIXKDE_OK)
        status = parse_checkpoint(pass, checkpoint, file.bytes);
    source_close(&file);
    pass->job->checkpointed |= status == MIXKDE_OK;
    if (status != MIXKDE_OK)
        checkpoint->blocks_hash = checkpoint->scanned = pass->forest.count = 0;
    return status == MIXKDE_ERR_INPUT || status == MIXKDE_ERR_IO ? MIXKDE_OK : status;
}

int64_t resumed_pairs(const sift_pass *pass, const pass_checkpoint *checkpoint) {
    return checkpoint->blocks_hash == hash_blocks(pass) ? LESSER(checkpoint->scanned, pass->total) : 0;
}

bool checkpoint_is_due(const pass_checkpoint *checkpoint) {
    return isfinite(checkpoint->due) && wall_seconds() >= checkpoint->due;
}

static mixkde_status write_checkpoint(job_state *job, const sift_pass *pass, pass_checkpoint *checkpoint) {
    SCOPED_OUTPUTS(outputs, job);
    binary_stream stream = {0};
    TRY(outputs_add_alone(&outputs, pass->job->options.checkpoint, (lone_kind){is_checkpoint, true}, &stream.sink));
    TRY(store_bytes(&stream, (void *)MAGIC, sizeof MAGIC - 1));
    TRY(store_pass(&stream, checkpoint, &pass->tour, pass->forest.edges));
    put_bytes(stream.sink, &stream.crc, sizeof stream.crc);
    return outputs_commit_alone(&outputs);
}

void save_checkpoint(const sift_pass *pass, pass_checkpoint *checkpoint, int64_t scanned) {
    mixkde_error error = {""};
    job_state own = file_job(pass->job, &error);
    hash_points(pass, checkpoint);
    checkpoint->blocks_hash = hash_blocks(pass);
    checkpoint->scanned = scanned;
    const mixkde_status status = write_checkpoint(&own, pass, checkpoint);
    const bool failed = status != MIXKDE_OK && status != MIXKDE_ERR_CANCELLED;
    if (failed && !checkpoint->has_failed)
        job_notify(pass->job, WARNING("checkpoint-failed"), "The tree's progress could not be saved: %s.",
                   error.message[0] ? error.message : "out of memory");
    checkpoint->has_failed |= failed;
    pass->job->checkpointed |= status == MIXKDE_OK;
    checkpoint->due = wall_seconds() + CHECKPOINT_SECONDS;
}

void discard_checkpoint(const sift_pass *pass, const pass_checkpoint *checkpoint) {
    if (!checkpoint->blocks_hash || !pass->job->checkpointed)
        return;
    unlink(pass->job->options.checkpoint);
    pass->job->checkpointed = false;
}
