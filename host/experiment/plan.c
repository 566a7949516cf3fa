#include "host/experiment/plan.h"

#include "host/base/machine.h"
#include "host/experiment/versions.h"

#include <mixkde/team.h>
#include <string.h>

enum { MOST_SETTINGS = 10000, MOST_REPS = 10000000, USUAL_REPS = 100 };

static mixkde_status add_estimator(job_state *job, text_span word, experiment_setting *setting) {
    static const char *const suffixes[] = {"", "+refine", "+two-step", "+corrected"};
    static const estimator_variant by_estimator[] = {AS_USUAL, AS_TWO_STEP, AS_CORRECTED};
    estimator_choice choice = {.variant = job->options.refine ? REFINED : by_estimator[job->options.estimator]};
    if (span_equals_folded(word, "oracle") || span_equals_folded(word, "em"))
        return MIXKDE_OK;
    for (estimator_variant variant = REFINED; variant < VARIANT_COUNT; variant++) {
        const size_t length = strlen(suffixes[variant]);
        if (word.length > length && span_equals_folded(span_after(word, word.length - length), suffixes[variant])) {
            choice.variant = variant;
            word.length -= length;
            break;
        }
    }
    TRY(choose_method_name(word, &choice.method, job));
    if (choice.method == MIXKDE_METHOD_OVERLAP && (setting->model.scenario != OVERLAP || job->options.standardize))
        return REFUSE(job, "--method overlap fits only --scenario overlap, without --standardize");
    if (job->options.metric != MIXKDE_METRIC_EUCLIDEAN)
        return REFUSE(job, "an experiment's models are Euclidean; leave the metric as it is");
    choice.version = clustered_version(choice.method, choice.variant == REFINED, is_corrected(&choice));
    write_message(choice.name, sizeof choice.name, "%s%s", METHODS[choice.method]->info.name, suffixes[choice.variant]);
    for (int32_t e = 0; e < setting->estimator_count; e++)
        if (strcmp(setting->estimators[e].name, choice.name) == 0)
            return REFUSE(job, "--method lists %s twice", choice.name);
    setting->estimators[setting->estimator_count++] = choice;
    return MIXKDE_OK;
}

mixkde_status add_setting(job_state *job, experiment_plan *plan, sample_model model, const char *methods, int32_t reps,
                          const char *series) {
    TRY(complete_model(job, &model));
    if (plan->count == MOST_SETTINGS)
        return REFUSE(job, "the lists make more than %d settings; split the experiment", MOST_SETTINGS);
    if (plan->count == plan->capacity) {
        plan->capacity = 2 * plan->capacity + 16;
        ALLOC_WITH(plan->settings,
                   pool_grow(plan->pool, plan->settings, plan->count, plan->capacity, sizeof *plan->settings));
    }
    experiment_setting *setting = &plan->settings[plan->count++];
    *setting = (experiment_setting){
        .model = model,
        .reps = reps,
        .estimator_count = FIRST_CLUSTERED,
        .estimators = {{.name = "oracle", .version = oracle_version()}, {.name = "em", .version = em_version()}}};
    const char *name = SCENARIO_NAMES[model.scenario];
    if (series)
        write_message(setting->series, sizeof setting->series, "%s", series);
    else if (model.scenario == BLOBS)
        write_message(setting->series, sizeof setting->series, "%d blobs in %d-D, separation %g, shift %g",
                      model.groups, model.dim, model.separation, model.shift);
    else if (model.scenario == NORMAL)
        write_message(setting->series, sizeof setting->series, "normal in %d-D, separation %g, shift %g, dependence %g",
                      model.dim, model.separation, model.shift, model.dependence);
    else
        write_message(setting->series, sizeof setting->series, "%s, separation %g, shift %g", name, model.separation,
                      model.shift);
    for (text_span list = span_of(methods                     ? methods
                                  : model.scenario == OVERLAP ? "overlap"
                                                              : "auto"),
                   word;
         span_next(&list, ',', &word);)
        TRY(add_estimator(job, word, setting));
    return MIXKDE_OK;
}

enum { BY_SCENARIO, BY_SEPARATION, BY_SHIFT, BY_DEPENDENCE, BY_DIM, BY_GROUPS, BY_N, FACTORS };

static mixkde_status set_factor(job_state *job, int factor, text_span word, sample_model *model) {
    static const char *const names[] = {"scenario", "separation", "shift", "dependence", "dim", "groups", "n"};
    if (factor == BY_SCENARIO)
        return choose_name(word, SCENARIO_NAMES, SCENARIO_COUNT, names[factor], (int32_t *)&model->scenario, job);
    if (factor == BY_SEPARATION || factor == BY_SHIFT)
        return option_number(word, names[factor], factor == BY_SHIFT ? &model->shift : &model->separation, job);
    if (factor == BY_DEPENDENCE)
        return option_number(word, names[factor], &model->dependence, job);
    int64_t value = 0;
    TRY(option_whole(word, names[factor], 1, factor == BY_DIM ? MIXKDE_MAX_COLUMNS : MIXKDE_MAX_ROWS, &value, job));
    *(factor == BY_DIM ? &model->dim : factor == BY_N ? &model->n : &model->groups) = (int32_t)value;
    return MIXKDE_OK;
}

/* Runs through the lists like an odometer, the last fastest. */
static mixkde_status add_combinations(job_state *job, experiment_plan *plan, const mixkde_plan *request, int32_t reps) {
    const char *const lists[FACTORS] = {request->scenario, request->separation, request->shift, request->dependence,
                                        request->dim,      request->groups,     request->n};
    text_span rest[FACTORS] = {{0}}, word;
    sample_model model = {.separation = NAN, .shift = 1, .n = 300};
    for (int turned = 0; turned >= 0;) {
        for (int factor = turned; factor < FACTORS; factor++) {
            rest[factor] = rest[factor].start ? rest[factor] : span_of(lists[factor]);
            if (span_next(&rest[factor], ',', &word))
                TRY(set_factor(job, factor, word, &model));
        }
        TRY(add_setting(job, plan, model, request->method, reps, NULL));
        for (turned = FACTORS - 1; turned >= 0 && !rest[turned].start;)
            turned--;
    }
    return MIXKDE_OK;
}

static mixkde_status read_memory(job_state *job, const char *text, double *bytes) {
    static const char units[] = "KMGT";
    *bytes = machine_memory() / (job->options.team ? job->options.team->local_ranks : 1);
    if (!text)
        return MIXKDE_OK;
    const size_t digits = strspn(text, "0123456789.e+");
    const char *after = span_trimmed(span_of(text + digits)).start, *unit = *after ? strchr(units, *after & ~32) : NULL;
    const text_span ending = span_of(after + (unit != NULL));
    if (option_number((text_span){text, digits}, "memory", bytes, NULL) != MIXKDE_OK || *bytes <= 0 ||
        !(ending.length == 0 || span_equals_folded(ending, "B") || span_equals_folded(ending, "iB")))
        return REFUSE(job, "--memory takes a size such as 500M or 16G, not '%.80s'", text);
    *bytes *= unit ? pow(1024, (double)(unit - units + 1)) : 1;
    return MIXKDE_OK;
}

mixkde_status read_plan(job_state *job, memory_pool *pool, const mixkde_plan *request, experiment_plan *plan) {
    int64_t reps = 0;
    *plan = (experiment_plan){.pool = pool, .preset = NO_PRESET};
    TRY(read_memory(job, request->memory, &plan->memory));
    job->options.bands = 0;
    if (request->bands)
        TRY(option_number(span_of(request->bands), "bands", &job->options.bands, job));
    if (!(job->options.bands >= 0 && job->options.bands < 1))
        return REFUSE(job, "--bands takes a level between 0 and 1, such as 0.95, not '%.80s'", request->bands);
    if (job->options.log)
        return REFUSE(job, "an experiment's responses are not positive, so it cannot take their logarithms");
    if (request->reps)
        TRY(option_whole(span_of(request->reps), "reps", 1, MOST_REPS, &reps, job));
    if (!request->preset && !request->scenario)
        return REFUSE(job, "give a --preset or a --scenario");
    if (!request->preset)
        return add_combinations(job, plan, request, reps ? (int32_t)reps : USUAL_REPS);
    if (request->scenario || request->separation || request->shift || request->n || request->dim || request->groups ||
        request->dependence)
        return REFUSE(job, "--preset fixes the models, so it cannot go with --scenario, --separation, --shift, --n, "
                           "--dependence, --dim or --groups");
    TRY(choose_name(span_of(request->preset), PRESET_NAMES, NO_PRESET, "preset", (int32_t *)&plan->preset, job));
    if (plan->preset == THEORY && request->method)
        return REFUSE(job, "--preset theory checks given methods, so it cannot go with --method");
    return add_preset(job, plan, request->method, (int32_t)reps);
}
