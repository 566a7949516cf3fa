/* The presets, and the values that the paper prints. */
#include "host/experiment/plan.h"

#include <string.h>

enum { PAPER_REPS = 500, TABLE_1_ROWS = 300 };

const char *const PRESET_NAMES[] = {"table1", "table2", "table3", "theory", "beyond", "large-n", "overlap"};

static const double TABLE_1_SEPARATIONS[] = {0.03, 0.05, 0.1, 4.5, 5.5, 6.5};

static const struct {
    double shift, single[6], oracle;
} TABLE_1_CELLS[] = {{0.1, {0.636, 0.563, 0.464, 0.817, 0.509, 0.476}, 0.464},
                     {0.5, {1.156, 0.923, 0.679, 1.261, 0.749, 0.692}, 0.679},
                     {1, {1.772, 1.288, 0.844, 1.769, 0.954, 0.869}, 0.843},
                     {2, {4.243, 2.876, 1.702, 4.298, 2.093, 1.830}, 1.701}};

static const struct {
    scenario_kind scenario;
    int32_t n;
    double separation;
    printed_cell single, spectral, kmeans;
} PLANE_CELLS[] = {{CIRCLE_SQUARE, 250, 3, {4.680, 0.475}, {1.748, 0.121}, {1.047, 0.043}},
                   {CIRCLE_SQUARE, 500, 3, {6.370, 0.483}, {2.265, 0.126}, {1.034, 0.043}},
                   {CIRCLE_SQUARE, 250, 4, {3.565, 0.382}, {1.107, 0.018}, {1.005, 0.013}},
                   {CIRCLE_SQUARE, 500, 4, {5.688, 0.449}, {1.190, 0.023}, {1.000, 0.013}},
                   {CIRCLE_SQUARE, 250, 5, {1.285, 0.067}, {0.999, 0.001}, {0.997, 0.003}},
                   {CIRCLE_SQUARE, 500, 5, {1.897, 0.130}, {0.999, 0.001}, {1.000, 0.003}},
                   {RINGS, 250, 0.75, {4.040, 0.349}, {2.776, 0.195}, {4.568, 0.468}},
                   {RINGS, 500, 0.75, {1.197, 0.021}, {1.013, 0.001}, {5.993, 0.478}},
                   {RINGS, 250, 0.8, {1.852, 0.105}, {1.433, 0.049}, {4.556, 0.467}},
                   {RINGS, 500, 0.8, {1.010, 0.001}, {1.000, 0.000}, {5.986, 0.477}}};

static sample_model line_model(int column, double shift) {
    return (sample_model){column < 3 ? UNIFORM : LAPLACE, TABLE_1_SEPARATIONS[column], shift, TABLE_1_ROWS, 1, 2, 0};
}

static sample_model plane_model(int row) {
    return (sample_model){PLANE_CELLS[row].scenario, PLANE_CELLS[row].separation, 1, PLANE_CELLS[row].n, 2, 2, 0};
}

static bool same_model(const sample_model *a, sample_model b) {
    return a->scenario == b.scenario && a->separation == b.separation && a->shift == b.shift && a->n == b.n;
}

printed_cell printed_value(const sample_model *model, const char *estimator) {
    const printed_cell none = {NAN, NAN};
    const bool single = strcmp(estimator, "single") == 0;
    for (int row = 0; row < COUNT_OF(TABLE_1_CELLS); row++)
        for (int column = 0; column < COUNT_OF(TABLE_1_SEPARATIONS); column++)
            if (same_model(model, line_model(column, TABLE_1_CELLS[row].shift)))
                return (printed_cell){single                             ? TABLE_1_CELLS[row].single[column]
                                      : strcmp(estimator, "oracle") == 0 ? TABLE_1_CELLS[row].oracle
                                                                         : NAN,
                                      NAN};
    for (int row = 0; row < COUNT_OF(PLANE_CELLS); row++)
        if (same_model(model, plane_model(row)))
            return single                               ? PLANE_CELLS[row].single
                   : strcmp(estimator, "spectral") == 0 ? PLANE_CELLS[row].spectral
                   : strcmp(estimator, "kmeans") == 0   ? PLANE_CELLS[row].kmeans
                                                        : none;
    return none;
}

/* 2 tau log(n) / (n t), where t = 1/8 is the density of the sparser group, and tau = 2 allows the balls at its ends to
 * lie half outside. */
double theorem_gap(double n) {
    return 2 * 2 * log(n) / (n / 8);
}

static mixkde_status add_theory(job_state *job, experiment_plan *plan, int32_t reps) {
    static const int32_t sizes[] = {250, 1000, 4000, 16000, 64000};
    static const struct {
        scenario_kind scenario;
        double separation; /* for the uniform model, a multiple of the theorem's gap */
        const char *methods, *series;
    } families[] = {{CIRCLE_SQUARE, 4, "kmeans", NULL},
                    {LAPLACE, 12, "single,kmeans", NULL},
                    {OVERLAP, NAN, "overlap", "overlap, separation 1 / sqrt(n)"},
                    {UNIFORM, 0.1, "single", "uniform, a tenth of the threshold"},
                    {UNIFORM, 0.25, "single", "uniform, a quarter of the threshold"},
                    {UNIFORM, 1.05, "single", "uniform, just past the threshold"}};
    for (int f = 0; f < COUNT_OF(families); f++)
        for (int i = 0; i < COUNT_OF(sizes); i++) {
            const scenario_kind scenario = families[f].scenario;
            const double separation = scenario == OVERLAP
                                          ? 1 / sqrt(sizes[i])
                                          : families[f].separation * (scenario == UNIFORM ? theorem_gap(sizes[i]) : 1);
            const sample_model model = {scenario, separation, 1, sizes[i], 0, 2, 0};
            TRY(add_setting(job, plan, model, families[f].methods, reps, families[f].series));
            plan->settings[plan->count - 1].shared_bandwidth =
                pow(true_weight(&model, 0) * sizes[i], -0.2); /* Theorem 2.1 needs one for all */
        }
    return MIXKDE_OK;
}

static mixkde_status add_large_n(job_state *job, experiment_plan *plan, const char *methods, int32_t reps) {
    static const int32_t reps_by_decade[] = {100, 20, 10, 3, 2}, dims[] = {2, 8, 32, 128, 512};
    for (scenario_kind scenario = UNIFORM; scenario <= RINGS; scenario++)
        for (int32_t decade = 0, n = 1000; decade < 5; decade++, n *= 10)
            TRY(add_setting(job, plan, (sample_model){scenario, NAN, 1, n, 0, 2, 0}, methods,
                            reps ? reps : reps_by_decade[decade], NULL));
    for (int i = 0; i < COUNT_OF(dims); i++)
        for (int32_t decade = 0, n = 1000; decade < (dims[i] <= 8 ? 4 : dims[i] <= 128 ? 3 : 2); decade++, n *= 10)
            TRY(add_setting(job, plan, (sample_model){BLOBS, NAN, 1, n, dims[i], 4, 0}, methods,
                            reps ? reps : reps_by_decade[LESSER(decade + 2, 4)], NULL));
    return MIXKDE_OK;
}

static mixkde_status add_overlapping(job_state *job, experiment_plan *plan, const char *methods, int32_t reps) {
    static const double separations[] = {2.5, 3.5}, dependences[] = {0, 0.6, -0.6};
    for (int s = 0; s < COUNT_OF(separations); s++)
        for (int d = 0; d < COUNT_OF(dependences); d++)
            for (int32_t n = 400; n <= 40000; n *= 10)
                TRY(add_setting(job, plan, (sample_model){NORMAL, separations[s], 1, n, 2, 2, dependences[d]}, methods,
                                reps, NULL));
    return MIXKDE_OK;
}

mixkde_status add_preset(job_state *job, experiment_plan *plan, const char *methods, int32_t reps) {
    const preset_kind preset = plan->preset;
    if (preset == THEORY)
        return add_theory(job, plan, reps ? reps : 200);
    if (preset == LARGE_N)
        return add_large_n(job, plan, methods ? methods : "single,kmeans,auto", reps);
    if (preset == OVERLAPPING)
        return add_overlapping(job, plan, methods ? methods : "auto+two-step,auto", reps ? reps : 100);
    if (job->options.rule == MIXKDE_RULE_AUTO) /* as the paper does */
        job->options.rule = MIXKDE_RULE_CV_ML;
    reps = reps ? reps : PAPER_REPS;
    if (!methods)
        methods = preset == TABLE_1  ? "single"
                  : preset == BEYOND ? "single,spectral,kmeans,auto,auto+refine"
                                     : "single,spectral,kmeans";
    for (int row = 0; row < COUNT_OF(PLANE_CELLS); row++)
        if (preset == BEYOND || preset == (PLANE_CELLS[row].scenario == RINGS ? TABLE_3 : TABLE_2))
            TRY(add_setting(job, plan, plane_model(row), methods, reps, NULL));
    for (int column = 0; column < COUNT_OF(TABLE_1_SEPARATIONS); column++)
        for (int row = 0; row < COUNT_OF(TABLE_1_CELLS); row++)
            if (preset == TABLE_1 || (preset == BEYOND && TABLE_1_CELLS[row].shift == 2))
                TRY(add_setting(job, plan, line_model(column, TABLE_1_CELLS[row].shift), methods, reps, NULL));
    return MIXKDE_OK;
}
