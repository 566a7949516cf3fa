/* The public functions that draw a sample, and that run, resume or forecast an experiment. */
#include "host/api/call.h"
#include "host/api/options.h"
#include "host/devices/gpu.h"
#include "host/experiment/folder.h"
#include "host/experiment/forecast.h"
#include "host/experiment/runner.h"
#include "host/experiment/simulate.h"
#include "host/experiment/tables.h"
#include "host/experiment/workers.h"
#include "host/report/experiment_report.h"

static void say_versions(const experiment_record *record, const line_writer *writer) {
    const estimator_names outdated = record_outdated(record);
    if (!outdated.text[0])
        return;
    say(writer, "Changed since these replications were recorded: %s.", outdated.text);
    say(writer, record->finished ? "The run is finished, so its tables stay as recorded. Another --out runs it afresh."
                                 : "Those are run again on the recorded samples; the old lines stay in record.txt.");
}

static mixkde_status run_experiment(job_state *job, const mixkde_plan *given, const char *folder,
                                    const line_writer *writer) {
    SCOPED_POOL(pool);
    SCOPED_RECORD(record);
    SCOPED_OUTPUTS(outputs, job);
    mixkde_plan request = {.size = sizeof request};
    experiment_plan plan;
    theory_checks checks;
    TRY(adopt_struct(&request, sizeof request, given, job->error));
    if (job->options.grid || !isnan(job->options.range_low) || isfinite(job->options.bounds_low) ||
        isfinite(job->options.bounds_high) || job->options.bands > 0)
        return REFUSE(job, "an experiment scores whole densities of a normal response, so it takes no --grid, --range, "
                           "--bounds or --bands");
    job->options.tolerance = 1e-7; /* far below any error that is scored */
    TRY(read_plan(job, &pool, &request, &plan));
    for (int32_t s = 0; s < plan.count; s++) {
        if (plan.settings[s].model.scenario == OUTAGE)
            return REFUSE(job, "--scenario outage has load curves and no true density; use it with `simulate`");
        if (!request.dry_run)
            TRY(require_budget(job, &plan.settings[s], plan.memory));
    }
    if (!request.dry_run)
        TRY(check_experiment_folder(job, &plan, folder));
    TRY(record_open(job, &plan, folder, request.dry_run, &record));
    say_versions(&record, writer);
    record_schedule(&record, request.dry_run ? PASS_EXTEND : PASS_REDO);
    if (request.dry_run)
        return forecast_experiment(job, &record, writer);
    TRY(run_pending(job, &record));
    record_schedule(&record, PASS_EXTEND);
    TRY(run_pending(job, &record));
    TRY(job_stage(job, "writing the results"));
    TRY(check_theory(&pool, &record, &checks));
    TRY(write_experiment_report(job, &record, &checks, request.command, folder, &outputs));
    TRY(write_tables(&record, &checks, folder, &outputs));
    TRY(commit_experiment_folder(&outputs, folder));
    say_results(&record, &checks, writer);
    if (gpu_state_of(job, true) == GPU_LOST)
        say(writer, GPU_LOSS_FORMAT, job->gpu->loss);
    return MIXKDE_OK;
}

mixkde_status mixkde_experiment(const mixkde_plan *plan, const mixkde_options *options, const char *folder,
                                mixkde_line_visitor *visit, void *user, mixkde_error *error) {
    const line_writer writer = {visit, user};
    RETURN_JOB(job, options, error, run_experiment(&job, plan, folder, &writer));
}

mixkde_status mixkde_simulate(const mixkde_plan *plan, const mixkde_options *options, const char *path,
                              mixkde_error *error) {
    mixkde_options on_cpu;
    TRY(adopt_for_cpu(&on_cpu, options, error));
    RETURN_JOB(job, &on_cpu, error, simulate(&job, plan, path));
}
