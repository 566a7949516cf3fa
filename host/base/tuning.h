/* The host's tuning constants, each with the benchmark that set it: `./run.sh bench --only NAME`, or a preset of
 * `mixkde experiment`. Where nothing did, that is said. Limits and the constants of formulas stay beside their code.
 * Changing one that alters results needs a new version in experiment/versions.h. */
#ifndef HOST_BASE_TUNING_H
#define HOST_BASE_TUNING_H

#include "kernels/tuning.h"

/* Speed alone. */

/* `trees` and `cliffs`. A patch is left when a round joins no more than one in LEAST_PATCH_GAIN of its points. */
enum {
    LEAST_PATCH = 1024,
    LARGEST_PATCH = 16384,
    LEAST_PATCH_GAIN = 128,
    PATCHES_PER_THREAD = 8,
    PATCHES_PER_REPORT = 32
};
enum { DUPLICATE_SAMPLE_STEP = 32, SMALL_TABLE = 4096 };
/* `clustered` and `cliffs`: the sieve's draft. A link is clear if it is this many times its row's rounding. */
enum {
    MOST_DIRECT_ROWS = 200,
    ROWS_PER_LANDMARK = 40,
    LANDMARKS_PER_ROOT = 8,
    DRAFT_OFFSETS = 2,
    MOST_DRAFT_ROUNDS = 6
};
static const double CLEAR_LINK = 10, MOST_BLURRED = 1.0 / 16;
/* Its blocks. A dense stretch has this many rows, whose squared gaps are this many powers of 2 below those around it.
 */
enum { LEAST_STRETCH = 32, LANDMARK_STRETCH = 6, ROWS_PER_STRETCH = 1024, STRETCH_LEVELS = 4 };
/* Its pass. Costs are in products of two bytes: of a pair besides its coordinates; and for each coordinate, of a false
 * alarm and of coding a row again. Fine codes wait until false alarms have cost this share of a pass. */
static const double PAIR_OVERHEAD = 16, FALSE_ALARM_COST = 60, RECODING_COST = 400, FINE_PATIENCE = 0.15;
static const double REVISION_GROWTH = 1.5, BATCH_WORK = 1e9;
enum { LEAST_BATCH_PAIRS = 8, BATCHES_PER_TASK = 32, THREADED_HITS = 4096, THREADED_PAIRS = 512 };
/* Its sketch. For each coordinate, the costs of settling the rows that seem as near as the nearest, and of an axis. */
enum { SKETCH_SAMPLE = 1024, SKETCH_PROBES = 64, ROWS_PER_SKETCH_AXIS = 256 };
static const double SETTLING_COST = 80, PROJECTION_COST = 8;
/* No benchmark: the time between two saves of a pass, which is the most that a kill loses. */
static const double CHECKPOINT_SECONDS = 60;
/* `densities`: from these sizes, binning beats sorting, and running sums beat direct ones. */
enum { LEAST_BINNED = 20000, LEAST_SWEPT_TERMS = 1 << 22 };
/* `models`: new rows are scaled in batches that fit the cache, and a few held rows are all measured without a search.
 */
enum { BATCH_VALUES = 1 << 18, LEAST_BATCH_ROWS = 256, FEW_HELD_ROWS = 256 };
/* `jobs`: multiply-adds below which sending the points to other ranks costs more than it saves. */
static const double LEAST_SHARED_WORK = 2e8;
/* `jobs`: rough seconds past which a replication has all threads, so that an interruption loses less. */
static const double LARGE_COST = 1;
/* Estimates, which no GPU has tested; host/devices/work.h has the rest. A GPU's batch of the sieve pairs each block
 * with so many others, which makes wide tiles. It measures rows to at most so many held ones without a search. */
enum { DEVICE_DIAGONALS = 128, MOST_DEVICE_PAIRS = 1 << 22, MOST_MEASURED_ROWS = 1 << 16 };
enum { GPU_BATCH_VALUES = 1 << 24, MOST_GPU_BATCH_ROWS = 1 << 18 };

/* No benchmark: shorter runs of tied rows are sorted by comparisons. */
enum { LEAST_RADIX_RUN = 128 };

/* `auto`, the mixtures and the methods on graphs: `kinds`. After changing one, fit the rule again (bench/rule.py). */

/* The methods are compared on this many rows. The fit that is kept has GROWN_SAMPLE n^(2/3), if that is many more. */
enum { SAMPLE_ROWS = 5000, SAMPLE_ROWS_PER_GROUP = 50, LEAST_ROWS_PER_GROUP = 5, GROWN_SAMPLE = 6 };
/* A small group is at least LEAST_RARE_ROWS rows, this many usual radii from the rest. A sample gets RARE_GROUP_ROWS of
 * it. The search measures from SPARE_CENTRES more centres than groups, and looks among at least LEAST_FAR_ROWS rows. */
static const double RARE_RADII = 1.5;
enum { LEAST_RARE_ROWS = 8, RARE_GROUP_ROWS = 25, SPARE_CENTRES = 6, LEAST_FAR_ROWS = 512 };
/* Ties: a tied value is spread over at most this many standard deviations of another coordinate. */
static const double WIDEST_TIE = 4;
/* No benchmark: categories are unrelated if they explain less of the other coordinates than this many whole ones. */
static const double LEAST_RELATION = 0.05;
/* Copies meet by chance on a lattice with no more places than this for each distinct point, or with so few levels. */
enum { PLACES_PER_POINT = 20, MOST_LEVELS_ON_A_LINE = 64 };
/* Principal axes. A point is pulled in to this many times the usual radius. */
enum { MOST_AXES = 64, POWER_STEPS = 4, FARTHEST_AXIS_POINT = 5 };
/* Graphs: each point's neighbours, and the one that sets its width or its density, at a fine and a coarse scale. */
enum { FINE_LINKS = 7, FINE_WIDTH = 3, FINE_CORE = 4, COARSE_LINKS = 16, COARSE_WIDTH = 8, COARSE_CORE = 12 };
enum { NCUT_SWEEPS = 20 };
/* A mixture's border may slide over the points that have this much membership of the other group. */
static const double LEAST_DOUBT = 0.02;
/* Genie's own default. */
static const double GINI_THRESHOLD = 0.3;
enum { SAMPLE_RESTARTS = 3, KMEANS_STARTS = 4, RANK_STARTS = 2 };
enum { TRIAL_FREEDOM = 4, MEASURING_FREEDOM = 10, TRIAL_ROUNDS = 6, SETTLING_ROUNDS = 30, FINAL_ROUNDS = 80 };
enum { TRIAL_ROWS = 1200, TRIAL_ROWS_PER_GROUP = 100 };
/* A mixture is ready to compare when a round gains this much log likelihood per row, or this share of what its
 * parameters would gain by chance. The kept one ends at the last share. */
static const double MIXTURE_SETTLED = 2e-4, SETTLED_CHANCE = 0.01, CONVERGED_CHANCE = 0.005;
/* A group's scatter borrows rows from all groups': so many for each of its entries, or in all if it is diagonal. With
 * CORRELATION_ROWS rows for each dimension, the pooled correlations are halved. */
static const double BORROWED_PER_ENTRY = 0.125, BORROWED_FOR_DIAGONAL = 1, CORRELATION_ROWS = 2;
static const double RIDGE = 1e-6, LEAST_VARIANCE = 1e-24;
/* Stability: the reruns, and the share of the sample in each. They are shared among threads from this many points. */
enum { RESAMPLES = 4, LEAST_THREADED_SAMPLE = 1000 };
static const double RESAMPLED_SHARE = 0.67;
/* It notes a group that is less stable than this. That is a warning below the level at which Hennig (2007) calls a
 * group dissolved, or if the rows' mean instability is this large. It also warns where the rule expects this little. */
static const double LEAST_STABILITY = 0.75, DISSOLVED = 0.5, MOST_INSTABILITY = 0.1, LEAST_EXPECTED = 0.8;
/* Groupings are the same if each group's Jaccard index is this, and alike at the second. */
static const double SAME_GROUPS = 0.98, ALIKE_GROUPS = 0.9;
/* A graph is built again on a grown sample in up to this many dimensions, where its search is nearly linear. */
enum { FEW_DIMENSIONS = 4 };
/* The tree of all rows is cheap up to this many of them in few dimensions, and to these multiply-adds in many. */
static const double CHEAP_TREE_ROWS = 1e5, CHEAP_TREE_WORK = 2e9;
/* Where nothing is compared, single linkage is kept if its shortest cut edge is this many times its longest kept. */
static const double CLEAR_CUT = 1.5;
/* `--groups auto` tries this many numbers, and more where the density has more modes of this prominence. */
enum { NUMBERS_TRIED = 15, ROWS_PER_SUGGESTED_GROUP = 6, LEAST_ROWS_TO_SUGGEST = 24 };
static const double LEAST_PROMINENCE = 3;
/* It warns if its number is less likely than this. */
static const double SURE_NUMBER = 0.75;
/* A row is far from its group beyond this many times the radius that holds nine tenths of the group. */
static const double FAR_RADII = 4;
/* No benchmark: more such rows than these shares give a note, and a warning. */
static const double FEW_FAR_ROWS = 0.005, MOST_FAR_ROWS = 0.02;

/* No benchmark: `robust` warns if it leaves out more than this share of the rows. */
static const double MOST_UNASSIGNED = 0.35;

/* `kmeans`, as scikit-learn stops, which `jobs` compares it with: when the centres' squared moves add to less than this
 * share of a covariate's variance. */

static const double KMEANS_SETTLED = 1e-4;
enum { KMEANS_ROUNDS = 300 };

/* `spectral`: the presets `table2` and `table3`, and `jobs`. */

enum { MOST_DENSE_ROWS = 2000, TRIED_WIDTHS = 8, SPARSE_LINKS = 15, EMBEDDING_RESTARTS = 3 };
/* For each row; less distortion than this is as good as none. */
static const double CLEAN_DISTORTION = 0.005;

/* The corrected estimator: `overlap`. */

/* Terms are chosen on MODEL_ROWS rows, or on GROWN_MODEL_ROWS n^(2/3). Steps use INFORMING_ROWS. */
enum { MODEL_ROWS = 10000, GROWN_MODEL_ROWS = 2, INFORMING_ROWS = 2500 };
enum { MOST_TOUCHING_GROUPS = 32, LEAST_MODELLED_ROWS = 10, MOST_CENTRE_PARAMETERS = 128, MOST_PARAMETERS = 256 };
/* An ascent ends when a step promises less log likelihood than SETTLED_GAIN, or on all rows with a step that promises
 * less than LAST_STEP_GAIN. A term is given up if HOPED_GAINS such steps would not pay for it. */
enum { MOST_ASCENT_STEPS = 48, MOST_SELECTION_ROUNDS = 6, HOPED_GAINS = 3 };
static const double SETTLED_GAIN = 0.01, LAST_STEP_GAIN = 2;
/* From a sample to all rows, chance gives a parameter half the ratio of their sizes to gain. It explains up to this
 * many times the ratio. */
static const double CHANCE_GAINS = 1.5;
/* A direction is kept for this variance of the groups' means, or this mean squared change of their variances, in units
 * of that within them. */
static const double LEAST_BETWEEN_VARIANCE = 0.08, LEAST_SCATTER_CHANGE = 0.03;
/* Ties are coarse if spreading them adds this share of the variance within a group. */
static const double COARSE_TIES = 0.003;
/* What a shape of a group's own must gain for each row. A smaller gain often comes from a shared shape that the family
 * lacks, and then it bends the tails that give the shares. */
#define OWN_SHAPE_TOLL 0.005
/* A fit has strayed if it changes a group's share by this factor, or narrows its core to this part of its spread. */
static const double MOST_SHARE_FACTOR = 2.5, NARROWEST_CORE = 0.3;
/* Groups lie apart if a cut of the tree is this many times its longest kept edge, or fewer rows than this are expected
 * in a wrong group. */
static const double WIDE_CUT = 3, LEAST_MISPLACED_ROWS = 0.5;
/* The checks of misfit.c. */
enum { MINGLED_ROWS = 1000, MINGLED_LINKS = 5 };
static const double MOST_BORDER_MISFIT = 0.15, MOST_NEIGHBOUR_MISFIT = 0.1;
/* `images`. The choice of terms for a model of over so many parameters takes seconds, and ends at this misfit. */
enum { COSTLY_PARAMETERS = 128 };
static const double HOPELESS_MISFIT = 0.25;
/* A model may move this share of the rows to another group, unless its borders cut so many times the links that the
 * labels do, among each row's nearest. */
static const double MOST_MOVED = 0.07, DENSER_BORDER = 1.25;
enum { BORDER_LINKS = 10 };
/* A projection has lost what the labels went by if its model moves this share of the rows, and as many neighbours there
 * differ in their labels. */
static const double MOST_LOST_BY_PROJECTION = 0.1;
/* A valley has at most this share of the expected rows, with this log likelihood ratio. */
static const double VALLEY_SHARE = 0.4, VALLEY_EVIDENCE = 8;
/* The share of the rows whose membership of their own group may be so small. Past a few, the checks are strict. */
static const double CONTRADICTING_MEMBERSHIP = 0.1, FEW_CONTRADICTED = 0.04, MOST_CONTRADICTED = 0.12;
/* A model that expects more of the rows in the wrong group does not tell the groups apart. */
static const double MOST_MISPLACED = 0.36;
/* A model may expect this many rows of the sample in the wrong group, where none are seen at a border. */
static const double MOST_UNSEEN_ROWS = 5;
/* Two models disagree if their shares differ by this many standard errors. */
static const double NEAR_DISAGREEMENT = 1.5, FAR_DISAGREEMENT = 3.5;
/* A neighbour in another group does not count beyond this many times the distance of its own neighbours. */
static const double TOUCHING_REACH = 2;
/* Groups without a model get a notice if this many rows of the sample have another group among so few nearest. */
enum { LEAST_CROWDED_ROWS = 3, CROWDED_LINKS = 4 };
/* A response has RESPONSE_BINS n^(1/5) bins. A parameter of its model costs this much log likelihood. */
static const double RESPONSE_BINS = 8, RESPONSE_PENALTY = 2;
/* A response is modelled less its slope if that gains this much log density for each row, and SHIFT_PENALTY in all. */
static const double SHIFT_GAIN = 0.005, SHIFT_PENALTY = 5;
/* It is not if one value makes this share of it. */
static const double COMMON_VALUE = 0.03;
/* A group's rows are censored or missing at another rate than the rest's if they differ by this many standard errors.
 */
static const double UNEVEN_LOSS = 2.5;
/* The score by which a model of that must gain from the covariates, in all and for each row. */
static const double SLOPED_LOSS_GAIN = 6, SLOPED_LOSS_TOLL = 0.003;
/* The share of the moves between groups on which a response may contradict the covariates; see correction.c. */
static const double MOST_CONFLICT = 0.3;
enum { CONFLICT_ROWS = 100000 };
/* Smaller memberships count as 0, so that a far group's values stay out. */
static const double LEAST_MEMBERSHIP = 1e-4;
/* A group's follow-up ends with its last row of this membership. */
static const double FOLLOWED_MEMBERSHIP = 0.9;

/* `--refine`: the preset `beyond`. */

enum { REFINE_LINKS = 12, REFINE_LOCAL_NEIGHBOUR = 6, REFINE_ROUNDS = 40, ROUNDS_PER_FIT = 5, REFINE_REGRESSORS = 8 };
/* The gain in penalised log likelihood at which one grouping explains a response better than another. */
static const double LEAST_EVIDENCE = 4;
/* Another start must also raise the evidence by this factor, since a response that depends on the covariates favours
 * some. */
static const double BETTER_START = 1.25;
/* `auto` has ruled out a candidate whose score is worse than the best by this much. */
static const double RULED_OUT = 0.1;
/* The least membership of its own group for a row whose label rests on more directions than the model has. */
static const double LABEL_MEMBERSHIP = 0.75;
/* Neighbours within a group whose values correlate this much, and beyond doubt, stop refining by neighbours. */
static const double DEPENDENT_CORRELATION = 0.2, DEPENDENT_Z = 4;
/* A row with this membership from its covariates keeps its group, unless the responses multiply its odds by less than
 * RULING_ODDS: such a value would spoil the group's density. */
static const double SURE_MEMBERSHIP = 0.99, RULING_ODDS = 1e-5;

/* No benchmark: weights become copies of the rows, with at most so many to a row on average, and at least so many in
 * all. */
enum { MOST_MEAN_COPIES = 8, LEAST_COPIED_ROWS = 200 };
/* No benchmark: thinning follows all but the heaviest tenth of the weights. A lattice with more cells for each row is
 * not filled. */
static const double UNCUT_WEIGHTS = 0.9, CELLS_PER_ROW = 8;
/* Of the mean weight. Even a small sample thins the rows that are lighter. */
static const double LEAST_THINNING_WEIGHT = 0.01;

/* Densities. */

/* `bands`. The bootstrap cannot see smoothing bias, so the resamples are smoothed less until that bias is small. */
static const double UNDERSMOOTHING = 0.6;
/* No benchmark: the share of values, held up mostly by their copies, at which ties are said to drive the likelihood. */
static const double TIES_DRIVE = 0.05;

/* No benchmark: zeros are a pile from this many rows and this share, among so many other values, if they outnumber the
 * copies of the next value by this factor. */
enum { LEAST_PILE_ROWS = 5, LEAST_PILE_VALUES = 6, PILE_OVER_NEIGHBOURS = 5 };
static const double LEAST_PILE_SHARE = 0.02;
/* No benchmark: a larger mass beyond the last time gives a note, and one on a single row a warning. */
static const double MOST_BEYOND = 0.02, MOST_JUMP = 0.2;
/* No benchmark: a saved grid that misses more mass gives no distribution function. */
static const double MOST_LOST_MASS = 0.002;
/* `overlap`: the replicates behind a standard error, and the rows of a group that they use. */
enum { REPLICATES = 200, REPLICATED_ROWS = 1000 };

/* Predicting. `models` counts the rows that these wrongly leave unassigned, and the false warnings. */

/* A point is far from everything beyond this many times the widest spacing within the groups. Without a cut of the
 * tree, a point's spacing is the distance to this neighbour. */
static const double REACH_FACTOR = 3;
enum { SPACING_NEIGHBOUR = 5 };
/* A column is suspect if this share of its values lies beyond the fitted range by this part of its width. */
static const double SUSPECT_SHARE = 0.02, RANGE_MARGIN = 0.25;
/* More unassigned rows than this share, and than twice the fit's, suggest that the new rows are unlike the old. */
static const double SUSPECT_UNASSIGNED = 0.2;

#endif
