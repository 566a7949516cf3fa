#include "host/cluster/methods.h"

#include "host/base/option_values.h"

#include "host/cluster/prototypes.h"

#include <string.h>

#define LIST_METHOD(entry) &(entry),
const cluster_method *const METHODS[] = {EACH_METHOD(LIST_METHOD)};

mixkde_status choose_method_name(text_span word, mixkde_method *method, const job_state *job) {
    const char *names[METHOD_COUNT];
    for (int i = 0; i < METHOD_COUNT; i++)
        names[i] = METHODS[i]->info.name;
    return choose_name(word, names, METHOD_COUNT, "method", (int32_t *)method, job);
}

const char *describe_method(mixkde_method method, bool is_cut) {
    return method == MIXKDE_METHOD_SINGLE && !is_cut ? "single linkage of a sample" : METHODS[method]->info.description;
}

const cluster_method *method_named(const char *name) {
    for (int i = 0; i < METHOD_COUNT; i++)
        if (strcmp(name, METHODS[i]->info.name) == 0)
            return METHODS[i];
    return NULL;
}

const classifier_kind *classifier_named(const char *name) {
    for (int i = 0; i < METHOD_COUNT; i++)
        if (strcmp(name, METHODS[i]->classifier->name) == 0)
            return METHODS[i]->classifier;
    return strcmp(name, NEAREST_PROTOTYPE.name) == 0 ? &NEAREST_PROTOTYPE : NULL;
}
