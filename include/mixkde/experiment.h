/** @file Simulated samples, and experiments that score the methods on them. */
#ifndef MIXKDE_EXPERIMENT_H
#define MIXKDE_EXPERIMENT_H

#include <mixkde/options.h>

/** In the command line's words. Zero it and set `size`; NULL takes the default. For an experiment, the fields from
 *  `scenario` to `method` are comma lists, and every combination is run. */
typedef struct mixkde_plan {
    size_t size;
    const char *preset;
    const char *scenario, *separation, *shift, *n, *dim, *groups;
    const char *method; /**< one may end in "+refine", "+two-step" or "+corrected"; the oracle and EM are always run */
    const char *reps;
    const char *memory;     /**< a budget such as "8G" */
    int32_t dry_run;        /**< only estimate the time and memory */
    const char *command;    /**< shown in the report */
    const char *dependence; /**< a comma list too */
    const char *bands;      /**< a level, to score how often the bands cover */
} mixkde_plan;

/** Writes one sample, x1..xd, y, group: as .npy if `path` ends so, and otherwise as CSV. It is the sample of the first
 *  replication of an experiment with the same seed. The scenario "outage" gives load curves, z1..z9, group. */
MIXKDE_API mixkde_status mixkde_simulate(const mixkde_plan *plan, const mixkde_options *options, const char *path,
                                         mixkde_error *error);

typedef void mixkde_line_visitor(void *user, const char *line);

/** Runs the replications that `folder` does not hold yet, recording each as it ends, then writes the tables and the
 *  report. Equal plans and seeds give equal results, on any number of threads or ranks and after any interruption.
 *  @param visit  gets a readable table of the results, line by line; may be NULL.
 *  @return MIXKDE_ERR_INPUT if the folder holds another experiment, or is in use. */
MIXKDE_API mixkde_status mixkde_experiment(const mixkde_plan *plan, const mixkde_options *options, const char *folder,
                                           mixkde_line_visitor *visit, void *user, mixkde_error *error);

#endif
