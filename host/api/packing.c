/* The public functions that turn a result or a model into bytes, and back. */
#include "host/api/call.h"
#include "host/model/kept.h"
#include "host/model/packed.h"
#include "host/model/stored.h"

typedef struct owned_bytes {
    memory_pool pool;
    mixkde_bytes view;
} owned_bytes;

void mixkde_bytes_free(mixkde_bytes *bytes) {
    if (bytes)
        pool_release((memory_pool *)(void *)((char *)bytes - offsetof(owned_bytes, view)));
}

/* Of the result, or else of the model. */
static mixkde_status pack(job_state *job, const mixkde_result *result, const mixkde_model *model,
                          mixkde_bytes **bytes) {
    owned_bytes *owned;
    job->stage = "packing";
    ALLOC_WITH(owned, pool_new_owner(sizeof *owned));
    text_sink sink = memory_sink(&owned->pool);
    mixkde_status status = result ? put_result(job, result_behind(result), &sink) : put_model(model, &sink);
    status = sink.failure ? MIXKDE_ERR_MEMORY : status;
    owned->view = (mixkde_bytes){sink.buffer, sink.used};
    if (status == MIXKDE_OK)
        *bytes = &owned->view;
    else
        mixkde_bytes_free(&owned->view);
    return status;
}

mixkde_status mixkde_result_keep(mixkde_result *result, const mixkde_data *data, mixkde_error *error) {
    RETURN_JOB(job, NULL, error, keep_data(&job, data, result_behind(result)));
}

mixkde_status mixkde_result_pack(const mixkde_result *result, mixkde_bytes **bytes, mixkde_error *error) {
    *bytes = NULL;
    RETURN_JOB(job, NULL, error, pack(&job, result, NULL, bytes));
}

mixkde_status mixkde_model_pack(const mixkde_model *model, mixkde_bytes **bytes, mixkde_error *error) {
    *bytes = NULL;
    RETURN_JOB(job, NULL, error, pack(&job, NULL, model, bytes));
}

static mixkde_status unpack_result(job_state *job, text_span bytes, mixkde_result **view) {
    fit_result *result;
    job->stage = "unpacking";
    ALLOC_WITH(result, pool_new_owner(sizeof *result));
    const mixkde_status status = parse_result(job, bytes, result);
    if (status == MIXKDE_OK)
        *view = &result->view;
    else
        release_result(result);
    return status;
}

mixkde_status mixkde_result_unpack(const void *bytes, size_t size, mixkde_result **result, mixkde_error *error) {
    *result = NULL;
    RETURN_JOB(job, NULL, error, unpack_result(&job, (text_span){bytes, size}, result));
}

static mixkde_status unpack_model(job_state *job, text_span bytes, mixkde_model **model) {
    mixkde_model *made;
    job->stage = "unpacking";
    ALLOC_WITH(made, pool_new_owner(sizeof *made));
    const mixkde_status status = parse_model(job, bytes, "in memory", made);
    if (status == MIXKDE_OK)
        *model = made;
    else
        mixkde_model_free(made);
    return status;
}

mixkde_status mixkde_model_unpack(const void *bytes, size_t size, mixkde_model **model, mixkde_error *error) {
    *model = NULL;
    RETURN_JOB(job, NULL, error, unpack_model(&job, (text_span){bytes, size}, model));
}
