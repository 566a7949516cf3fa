/* The commands and their options. */
#include "host/cli/arguments.h"

#include <stdio.h>

const command_info COMMANDS[] = {
    {"fit", "FILE... --x COLS --y COLS --groups M [--out DIR]",
     "Cluster on the covariates, then estimate each group's weight and densities",
     "mixkde fit penguins.csv --x bill_depth_mm,flipper_length_mm --y body_mass_g --groups 2 --standardize --out "
     "results"},
    {"cluster", "FILE... --x COLS --groups M [--out DIR]", "Cluster on the covariates alone",
     "mixkde cluster points.npy --x 1:128 --groups 10 --method single --tree --out results"},
    {"predict", "MODEL FILE [--out DIR]", "Give groups to new rows, by a model that fit or cluster saved",
     "mixkde predict penguins.model new.csv --memberships --out predicted"},
    {"distances", "FILE --x COLS --out FILE.npy", "Write the matrix of distances between the rows",
     "mixkde distances penguins.csv --x 3:6 --standardize --out distances.npy"},
    {"curves", "FILE --readings COLS --window A:B --out FILE.csv",
     "Turn load curves into the variables of the paper's section 5",
     "mixkde curves loads.csv --readings z1:z9 --window 4:6 --out variables.csv"},
    {"simulate", "SCENARIO --n N --out FILE",
     "Write a sample of uniform, laplace, circle-square, rings, overlap, blobs, normal or outage, as CSV or .npy",
     "mixkde simulate rings --n 500 --separation 0.8 --out rings.csv"},
    {"experiment", "(--preset NAME | --scenario LIST) --out DIR",
     "Score methods on simulated samples; repeat the command to resume",
     "mixkde experiment --scenario rings --n 250,500 --method single,auto --reps 100 --out rings"},
    {"devices", "[--test]", "List the back ends, and compare each with the reference", "mixkde devices --test"},
};

enum {
    ON_FIT = 1 << FIT,
    ON_GROUPING = ON_FIT | 1 << CLUSTER,
    ON_PREDICT = 1 << PREDICT,
    ON_COVARIATES = ON_GROUPING | 1 << DISTANCES,
    ON_TABLES = ON_COVARIATES | ON_PREDICT | 1 << CURVES,
    ON_EXPERIMENT = 1 << EXPERIMENT,
    ON_MODELS = ON_EXPERIMENT | 1 << SIMULATE,
    ON_ALL = (1 << COMMAND_COUNT) - 1
};

static const char METHOD_CHOICES[] = "METHOD";

#define AT(field) offsetof(command_line, field)

const option_info OPTIONS[] = {
    {"x", "COLS", ON_COVARIATES, AT(x),
     "the covariates: a comma list of names, positions from 1, and ranges A:B; repeat it to add more"},
    {"x", "COLS", ON_PREDICT, AT(x),
     "the covariates, in the model's order (default: found by name, or by position if the fit had no names)"},
    {"y", "COLS", ON_FIT, AT(y), "the responses"},
    {"groups", "M", ON_GROUPING, 0, "the number of groups, or auto; 1 needs no --x"},
    {"readings", "COLS", 1 << CURVES, AT(readings), "the readings, in order of time"},
    {"window", "A:B", 1 << CURVES, AT(window), "the disrupted readings, by position among --readings"},
    {"preset", "table1|table2|table3|theory|beyond|large-n|overlap", ON_EXPERIMENT, AT(plan.preset),
     "a ready-made experiment"},
    {"scenario", "uniform|laplace|circle-square|rings|overlap|blobs|normal", ON_EXPERIMENT, AT(plan.scenario),
     "the model; this and the next seven take comma lists"},
    {"n", "N", ON_MODELS, AT(plan.n), "rows in a sample (default 300)"},
    {"separation", "S", ON_MODELS, AT(plan.separation),
     "how far apart the groups' covariates are; the paper's delta, l, a, r2 or lambda"},
    {"shift", "DELTA", ON_MODELS, AT(plan.shift),
     "half the distance between neighbouring groups' mean responses (default 1)"},
    {"dependence", "R", ON_MODELS, AT(plan.dependence),
     "for normal: the response's correlation with the first covariate within a group (default 0)"},
    {"dim", "D", ON_MODELS, AT(plan.dim), "covariates of blobs and normal (default 2)"},
    {"groups", "M", ON_MODELS, AT(plan.groups), "groups of blobs (default 2)"},
    {"method", "LIST", ON_EXPERIMENT, AT(plan.method),
     "methods, as for fit; one may end in +refine, +two-step or +corrected. The oracle and EM always run"},
    {"reps", "R", ON_EXPERIMENT, AT(plan.reps), "replications (default 100); raise it to extend a run"},
    {"bands", "LEVEL", ON_EXPERIMENT, AT(plan.bands),
     "also score how often bands of this level cover, which takes far longer"},
    {"memory", "SIZE", ON_EXPERIMENT, AT(plan.memory),
     "the memory budget, such as 8G (default: what the machine or its cgroup has)"},
    {"dry-run", NULL, ON_EXPERIMENT, AT(plan.dry_run), "only estimate the time and memory"},
    {"out", "PATH", ON_ALL & ~(1 << DEVICES), AT(out), "where the results go"},
    {"save", "FILE", ON_GROUPING, AT(save),
     "save the model, for predict; with a named tree or graph method it contains the rows' covariates"},
    {"keep-rows", NULL, ON_GROUPING, 0, "let a model that --method auto chose contain the rows' covariates"},
    {"memberships", NULL, ON_GROUPING | ON_PREDICT, 0,
     "also write memberships.csv, each row's probability of each group; 0 and 1 for a method without any"},
    {"method", METHOD_CHOICES, ON_GROUPING, 0, "how to cluster (default auto)"},
    {"estimator", "auto|two-step|corrected", ON_GROUPING, 0,
     "corrected allows for overlap, and two-step is the paper's (default: corrected under --method auto or --refine)"},
    {"weights", "COL", ON_GROUPING, AT(weights), "sampling weights, at least 0"},
    {"counts", "COL", ON_GROUPING, AT(counts), "each row stands for that many rows"},
    {"event", "COLS[=VALUES]", ON_FIT, AT(event),
     "1 where the response was observed, 0 where it is a lower bound; or the values that are events, as in status=2. "
     "One column, or one for each response"},
    {"standardize", NULL, ON_COVARIATES | ON_EXPERIMENT, 0, "scale each covariate to standard deviation 1"},
    {"categorical", "COLS", ON_GROUPING, AT(categorical), "covariates whose numbers are codes; text needs no option"},
    {"metric", "euclidean|cosine", ON_COVARIATES, 0, "cosine scales each row to length 1 first, as for embeddings"},
    {"labels", "COL", ON_GROUPING, AT(labels), "take the groups from a column, and skip clustering"},
    {"truth", "COL", ON_GROUPING | ON_PREDICT, AT(truth), "report the misclassification rate against a column"},
    {"attach", NULL, ON_GROUPING | ON_EXPERIMENT, 0, "give each unassigned row the nearest or likeliest group"},
    {"refine", NULL, ON_FIT | ON_EXPERIMENT, 0, "move doubtful rows to the group that their responses suggest"},
    {"tree", NULL, ON_GROUPING, 0, "also write linkage.npy, SciPy's linkage matrix"},
    {"restarts", "N", ON_GROUPING | ON_EXPERIMENT, 0, "starts of kmeans (default 10)"},
    {"width", "auto|local|NUMBER", ON_GROUPING | ON_EXPERIMENT, 0,
     "the standard deviation of spectral's affinity (default auto)"},
    {"neighbours", "K", ON_GROUPING | ON_EXPERIMENT, 0, "a local width is the distance to this neighbour (default 7)"},
    {"bandwidth", "auto|cv-ml|cv-ls|sj|silverman|NUMBER", ON_FIT | ON_EXPERIMENT, 0,
     "a rule, or the kernel's standard deviation (default auto)"},
    {"adjust", "K", ON_FIT, 0, "multiply the bandwidth"},
    {"log", NULL, ON_FIT, 0, "smooth the logarithms of a positive response; the density stays in its own units"},
    {"kernel", "gaussian|epanechnikov|biweight|triangular|uniform", ON_FIT | ON_EXPERIMENT, 0,
     "the kernel (default gaussian)"},
    {"grid", "N", ON_FIT, 0, "equally spaced points for each density"},
    {"range", "LO:HI", ON_FIT, 0, "the ends of the grid"},
    {"bounds", "LO:HI", ON_FIT, 0,
     "the responses' support; either side may be empty (default: 0: if none is negative, and 0:1 if none is above 1 "
     "either)"},
    {"tolerance", "E", ON_FIT, 0, "the largest error, relative to the peak (default 1e-9); 0 is the direct sum"},
    {"bands", "LEVEL", ON_FIT, 0, "pointwise bootstrap bands, such as 0.95"},
    {"resamples", "N", ON_FIT, 0, "bootstrap resamples (default 400)"},
    {"sheet", "NAME", ON_TABLES, AT(format.sheet), "the sheet of a workbook, by name or position (default: the first)"},
    {"member", "NAME", ON_TABLES, AT(format.member), "the file or array in an archive that holds several"},
    {"separator", "comma|semicolon|tab|pipe|space|tabs|CHARACTER", ON_TABLES, AT(format.separator),
     "what parts the fields; space and tabs mean runs of them. This and the next six are otherwise detected"},
    {"decimal", "point|comma", ON_TABLES, AT(format.decimal), "the decimal mark"},
    {"encoding", "NAME", ON_TABLES, AT(format.encoding), "such as utf-8, utf-16le or windows-1250"},
    {"header", "yes|no|N", ON_TABLES, AT(format.header),
     "whether the table starts with names, or how many lines of them"},
    {"skip", "N", ON_TABLES, AT(format.skip), "lines above the table"},
    {"footer", "N", ON_TABLES, AT(format.footer), "lines below the table, such as totals and notes"},
    {"comments", "yes|no", ON_TABLES, AT(format.comments), "whether lines that start with # are comments"},
    {"missing", "[COLS=]LIST", ON_TABLES, AT(format.missing),
     "further marks of a missing value, such as -9,? or income=77,99; repeat it to add more. none keeps even -999 as a "
     "number"},
    {"fill", NULL, ON_TABLES, AT(format.fill), "treat the cells that a short row lacks at its end as missing"},
    {"test", NULL, 1 << DEVICES, AT(test), "run the full comparison"},
    {"backend", "auto|cpu|cuda", ON_COVARIATES | ON_PREDICT | ON_EXPERIMENT | 1 << DEVICES, 0,
     "where to compute (default auto)"},
    {"threads", "N", ON_ALL, 0, "CPU threads (default: all)"},
    {"seed", "S", ON_ALL & ~(1 << DEVICES | ON_PREDICT), 0, "for everything random (default 1)"},
    {"quiet", NULL, ON_ALL, AT(quiet), "print only errors"},
    {"help", NULL, ON_ALL, AT(help), "show this help"},
    {NULL, NULL, 0, 0, NULL},
};

const char *value_of(const option_info *option) {
    static char methods[512];
    if (option->value != METHOD_CHOICES)
        return option->value ? option->value : "";
    for (int method = 0, used = 0; mixkde_method_at(method) && used < (int)sizeof methods; method++)
        used += snprintf(methods + used, sizeof methods - (size_t)used, "%s%s", method ? "|" : "",
                         mixkde_method_at(method)->name);
    return methods;
}
