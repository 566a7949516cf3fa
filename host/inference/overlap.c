#include "host/inference/overlap.h"

#include "host/base/machine.h"
#include "host/cluster/cluster.h"
#include "host/cluster/methods.h"
#include "host/cluster/student/mixture.h"
#include "host/cluster/weighted.h"
#include "host/geometry/disjoint_sets.h"
#include "host/geometry/search.h"
#include "host/inference/misfit.h"

#include <string.h>

typedef struct overlap_work {
    job_state *job;
    const covariate_set *covariates;
    const int32_t *labels;
    int32_t groups;
    bool follows_valleys; /* the labels may come from a method that does */
    ordered_points all;
    working_sample sample;
    neighbour_table links; /* of the sample */
    int32_t *touching;     /* disjoint sets of labels */
    int32_t *crowded;      /* by label: its points with another group's among their very nearest */
    int32_t *place;        /* by label: its number in the set at hand, or -1 */
} overlap_work;

static double point_weight(const overlap_work *work, int32_t point) {
    return work->covariates->weights ? work->covariates->weights[point] : 1;
}

static int32_t sample_label(const overlap_work *work, int32_t i) {
    return work->labels[work->sample.rows[i]];
}

/* The squared distance to its farthest linked point of the same group. */
static double own_span(const overlap_work *work, int64_t point) {
    const neighbour_table *links = &work->links;
    for (int64_t slot = (point + 1) * links->count - 1; slot >= point * links->count; slot--)
        if (sample_label(work, links->row[slot]) == sample_label(work, (int32_t)point))
            return links->squared[slot];
    return -1;
}

/* A small group's points have neighbours in others however far those are. On a line, a border seeks out a chance gap in
 * the sparser group. */
static bool is_within_reach(const overlap_work *work, int64_t link) {
    const double span = fmax(own_span(work, work->links.row[link]),
                             work->sample.points.d == 1 ? own_span(work, link / work->links.count) : -1);
    return work->links.squared[link] <= TOUCHING_REACH * TOUCHING_REACH * span;
}

static mixkde_status find_touching(overlap_work *work, memory_pool *pool, const point_clustering *clustering) {
    work->all = (ordered_points){.points = work->covariates->points, .order = clustering->order};
    work->sample = *clustering->sample;
    ALLOC(pool, work->touching, work->groups + 1);
    ALLOC_ZEROED(pool, work->crowded, work->groups + 1);
    ALLOC(pool, work->place, work->groups + 1);
    start_sets(work->touching, work->groups + 1);
    if (clustering->neighbours)
        work->links = *clustering->neighbours;
    else
        TRY(find_neighbours(work->job, pool, &work->sample.points, LESSER(COARSE_LINKS, work->sample.points.n - 1),
                            &work->links));
    const neighbour_table table = work->links;
    for (int32_t i = 0; i < table.n; i++)
        for (int32_t slot = 0, own = sample_label(work, i), counted = 0; own && slot < table.count; slot++) {
            const int32_t other = sample_label(work, table.row[(int64_t)i * table.count + slot]);
            if (other == 0 || other == own || !is_within_reach(work, (int64_t)i * table.count + slot))
                continue;
            join_sets(work->touching, own, other);
            work->crowded[own] += slot < CROWDED_LINKS && !counted++;
        }
    return MIXKDE_OK;
}

/* The sample's points in the set at hand. `rows` gets their rows among all points. */
static mixkde_status take_members(const overlap_work *work, memory_pool *pool, labelled_points *members,
                                  int32_t **rows) {
    const working_sample *sample = &work->sample;
    int32_t *taken, *labels, n = 0;
    double *weights;
    ALLOC(pool, taken, sample->points.n);
    ALLOC(pool, *rows, sample->points.n);
    ALLOC(pool, labels, sample->points.n);
    ALLOC(pool, weights, sample->points.n);
    for (int32_t i = 0; i < sample->points.n; i++) {
        taken[n] = i;
        (*rows)[n] = sample->rows[i];
        weights[n] = point_weight(work, sample->rows[i]);
        labels[n] = work->place[sample_label(work, i)];
        n += labels[n] >= 0;
    }
    members->labels = labels;
    members->weights = work->covariates->weights ? weights : NULL;
    return gather_points(pool, &sample->points, taken, n, &members->points);
}

/* Moves the members to the subspace. They are tied if spreading their ties moved them much there. */
static mixkde_status turn_members(const overlap_work *work, memory_pool *pool, const principal_axes *turn,
                                  const principal_axes *axes, const int32_t *rows, point_set *members, bool *tied) {
    const int64_t values = (int64_t)members->n * turn->count;
    double *spread, *given, moved = 0;
    ALLOC(pool, spread, values);
    ALLOC(pool, given, values);
    TRY(project_points(work->job, turn, members, spread));
    TRY(project_rows(work->job, &work->all.points, axes, rows, members->n, given));
    for (int64_t i = 0; i < values; i++)
        moved += (spread[i] - given[i]) * (spread[i] - given[i]) / (double)values;
    *tied = moved > COARSE_TIES;
    *members = PLAIN_POINTS(spread, members->n, turn->count, 0);
    return MIXKDE_OK;
}

static mixkde_status gather_rows(const overlap_work *work, memory_pool *pool, const principal_axes *axes,
                                 overlap_set *set) {
    const int32_t *rows = work->covariates->rows;
    likelihood_rows *all = &set->shape.rows.all;
    double *x, *weights = NULL;
    int32_t n = 0;
    for (int32_t point = 0; point < work->all.points.n; point++)
        n += work->place[work->labels[point]] >= 0;
    all->n = n;
    TRY(require_memory(work->job, all->n * (40.0 + 16 * axes->count + 32 * all->groups), "the corrected estimator"));
    ALLOC(pool, set->row, all->n);
    ALLOC(pool, set->labels, all->n);
    if (work->covariates->weights)
        ALLOC(pool, weights, all->n);
    n = 0;
    for (int32_t i = 0; i < work->all.points.n; i++) {
        __builtin_prefetch(work->labels + work->all.order[LESSER(i + 16, work->all.points.n - 1)]);
        const int32_t point = work->all.order[i], label = work->place[work->labels[point]];
        if (label < 0)
            continue;
        if (weights)
            weights[n] = point_weight(work, point);
        set->labels[n] = label;
        set->row[n++] = point;
    }
    all->n = n;
    ALLOC(pool, x, (int64_t)all->n * axes->count);
    TRY(project_rows(work->job, &work->all.points, axes, set->row, all->n, x));
    const double precision = weight_precision(weights, all->n);
    for (int32_t i = 0; weights && i < all->n; i++)
        weights[i] *= precision;
    for (int32_t i = 0; rows && i < all->n; i++)
        set->row[i] = rows[set->row[i]];
    *all = (likelihood_rows){.n = all->n, .d = axes->count, .groups = all->groups, .x = x, .weights = weights};
    return draw_model_rows(pool, set->labels, &set->shape.rows);
}

/* Shares of the rows: those that the model expects in the wrong group, and those whose label it contradicts. */
typedef struct label_doubts {
    double misplaced, contradicted;
} label_doubts;

static label_doubts find_shares(overlap_set *set) {
    const likelihood_rows *all = &set->shape.rows.all;
    const double per_weight = 1 / weight_total(all->weights, all->n);
    label_doubts doubts = {0, 0};
    for (int64_t row = 0; row < all->n; row++) {
        const double *priors = set->priors + row * all->groups, weight = row_weight(all, row) * per_weight;
        for (int32_t g = 0; g < all->groups; g++)
            set->shares[g] += weight * priors[g];
        doubts.misplaced += weight * (1 - priors[set->labels[row]]);
        doubts.contradicted += priors[set->labels[row]] < CONTRADICTING_MEMBERSHIP ? weight : 0;
    }
    return doubts;
}

static int32_t count_crowded(const overlap_work *work, const overlap_set *set) {
    int32_t crowded = 0;
    for (int32_t g = 0; g < set->shape.rows.all.groups; g++)
        crowded += work->crowded[set->group[g] + 1];
    return crowded;
}

static bool has_few_rows(const labelled_points *members) {
    int32_t sizes[MOST_TOUCHING_GROUPS] = {0};
    bool few = false;
    for (int32_t i = 0; i < members->points.n; i++)
        sizes[members->labels[i]]++;
    for (int32_t g = 0; g < members->groups; g++)
        few |= sizes[g] < LEAST_MODELLED_ROWS;
    return few;
}

/* A model can fit its projection well, and yet miss what the labels went by: the valley between two crescents, or a
 * difference of spread in many directions. */
static mixkde_status check_borders(const overlap_work *work, const shape_model *shape, const labelled_points *members,
                                   bool *misses) {
    SCOPED_POOL(pool);
    int32_t *member;
    ALLOC(&pool, member, work->links.n);
    for (int32_t i = 0, count = 0; i < work->links.n; i++)
        member[i] = work->place[sample_label(work, i)] < 0 ? -1 : count++;
    border_change change;
    TRY(compare_borders(work->job, shape, members, &work->links, member, &change));
    double mingled = 0;
    if (members->points.d < work->sample.points.d && change.moved > MOST_LOST_BY_PROJECTION)
        TRY(mingled_labels(work->job, members, &mingled));
    *misses =
        (work->follows_valleys && change.denser && change.moved > MOST_MOVED) || mingled > MOST_LOST_BY_PROJECTION;
    return MIXKDE_OK;
}

typedef struct model_in_choice {
    job_state *job;
    const shape_model *shape;
    const labelled_points *members;
} model_in_choice;

static mixkde_status is_costly_and_hopeless(const void *user, bool *verdict) {
    const model_in_choice *choice = user;
    const parametric_model *model = &choice->shape->model;
    return count_free(model, model->terms) > COSTLY_PARAMETERS
               ? check_hope(choice->job, choice->shape, choice->members, verdict)
               : MIXKDE_OK;
}

/* `rows` are the members' among all points. */
static mixkde_status model_in(const overlap_work *work, memory_pool *pool, labelled_points members, const int32_t *rows,
                              const group_subspace *subspace, overlap_set *set, overlap_outcome *outcome) {
    SCOPED_POOL(scratch);
    shape_model *shape = &set->shape;
    bool tied = false, misses = false;
    fit_verdict verdict = UNLIKE_THE_DATA;
    *shape = (shape_model){.rows.all.groups = members.groups};
    *outcome = MISFIT;
    TRY(turn_members(work, &scratch, &subspace->turn, &subspace->axes, rows, &members.points, &tied));
    TRY(gather_rows(work, pool, &subspace->axes, set));
    /* Even a poor model may yet show that groups which hardly touch lie apart. */
    const bool crowded = count_crowded(work, set) >= 2 * LEAST_CROWDED_ROWS;
    const round_judge judge = {is_costly_and_hopeless, &(model_in_choice){work->job, shape, &members}};
    TRY(fit_shapes(work->job, pool, &members, tied, crowded ? &judge : NULL, shape));
    if (!shape->fit.usable)
        return MIXKDE_OK;
    ALLOC(pool, set->priors, (int64_t)shape->rows.all.n * members.groups);
    ALLOC_ZEROED(pool, set->shares, members.groups);
    ALLOC(pool, set->share_variances, members.groups);
    TRY(find_memberships(work->job, &shape->fit.point, &shape->rows.all, set->priors));
    const label_doubts doubts = find_shares(set);
    if (doubts.misplaced * shape->rows.all.n < LEAST_MISPLACED_ROWS) {
        *outcome = APART;
        return MIXKDE_OK;
    }
    /* Groups with a gap between them can still overlap in a projection. On a line, few rows are ever at a border. */
    const double n = members.points.n;
    if (work->sample.points.d > 1 && doubts.misplaced * n > MOST_UNSEEN_ROWS + count_crowded(work, set) * sqrt(n) / 3)
        *outcome = PARTED;
    if (work->sample.points.d > 1)
        TRY(check_borders(work, shape, &members, &misses));
    if (*outcome == PARTED || misses || doubts.contradicted > MOST_CONTRADICTED || doubts.misplaced > MOST_MISPLACED)
        return MIXKDE_OK;
    TRY(check_fit(work->job, shape, &members, doubts.contradicted > FEW_CONTRADICTED, &verdict));
    *outcome = verdict == MODEL_FITS ? CORRECTED : verdict == TOO_FEW_BETWEEN ? PARTED : MISFIT;
    return verdict == MODEL_FITS ? share_variances(work->job, shape, set->share_variances) : MIXKDE_OK;
}

/* A small difference counts only if the plain model stays nearer to the labels. */
static bool shares_disagree(const overlap_set *full, const overlap_set *plain) {
    const likelihood_rows *rows = &full->shape.rows.all;
    const double total = weight_total(rows->weights, rows->n);
    double labelled[MOST_TOUCHING_GROUPS] = {0}, errors = 0, farther = 0;
    for (int32_t row = 0; row < rows->n; row++)
        labelled[full->labels[row]] += row_weight(rows, row) / total;
    for (int32_t g = 0; g < rows->groups; g++) {
        errors = fmax(errors, fabs(full->shares[g] - plain->shares[g]) / sqrt(plain->share_variances[g]));
        farther += fabs(plain->shares[g] - labelled[g]) - fabs(full->shares[g] - labelled[g]);
    }
    return errors > (farther > 0 ? FAR_DISAGREEMENT : NEAR_DISAGREEMENT);
}

/* A model along the discriminants alone assumes less, and one with the other directions is more precise. The first
 * replaces the second where they disagree, as in Hausman's (1978) test. */
static mixkde_status model_set(const overlap_work *work, memory_pool *pool, overlap_set *set,
                               overlap_outcome *outcome) {
    SCOPED_POOL(scratch);
    const int32_t groups = set->shape.rows.all.groups;
    labelled_points members = {.groups = groups};
    group_subspace subspace;
    int32_t *rows;
    TRY(take_members(work, &scratch, &members, &rows));
    *outcome = groups > MOST_TOUCHING_GROUPS ? TOO_MANY : has_few_rows(&members) ? TOO_FEW : MISFIT;
    if (*outcome != MISFIT)
        return MIXKDE_OK;
    TRY(find_subspace(work->job, &scratch, &members, &work->sample.axes,
                      LESSER(MOST_CENTRE_PARAMETERS / groups, LIKELIHOOD_DIMENSIONS), &subspace));
    if (subspace.axes.count)
        TRY(model_in(work, pool, members, rows, &subspace, set, outcome));
    if (*outcome != CORRECTED || !subspace.discriminants || subspace.discriminants == subspace.axes.count)
        return MIXKDE_OK;
    overlap_set *plain;
    overlap_outcome second = MISFIT;
    ALLOC(pool, plain, 1);
    plain->group = set->group;
    TRY(find_subspace(work->job, &scratch, &members, &work->sample.axes, subspace.discriminants, &subspace));
    TRY(model_in(work, pool, members, rows, &subspace, plain, &second));
    if (second == CORRECTED && shares_disagree(set, plain)) {
        *set = *plain;
        set->shape.fit.point.model = &set->shape.model;
    }
    return MIXKDE_OK;
}

static mixkde_status fit_set(overlap_work *work, memory_pool *pool, int32_t root, overlap_fit *fit) {
    overlap_set *set = &fit->sets[fit->count];
    overlap_outcome outcome = MISFIT;
    *set = (overlap_set){0};
    ALLOC(pool, set->group, set_size(work->touching, root));
    for (int32_t label = 0; label <= work->groups; label++) {
        work->place[label] = find_root(work->touching, label) == root ? set->shape.rows.all.groups++ : -1;
        if (work->place[label] >= 0)
            set->group[work->place[label]] = label - 1;
    }
    TRY(model_set(work, pool, set, &outcome));
    const int32_t crowded = count_crowded(work, set);
    if (outcome > CORRECTED) {
        const bool on_a_line = work->sample.points.d == 1 && (outcome == MISFIT || outcome == PARTED);
        const int32_t enough = on_a_line ? 0 : outcome == PARTED ? 2 * LEAST_CROWDED_ROWS : LEAST_CROWDED_ROWS;
        outcome = crowded < enough ? PARTED : outcome == PARTED ? MISFIT : outcome;
    }
    for (int32_t g = 0; g < set->shape.rows.all.groups; g++)
        fit->of[set->group[g]] = (group_overlap){outcome, root, fit->count, g, (double)crowded / work->links.n};
    fit->count += outcome == CORRECTED;
    return MIXKDE_OK;
}

static bool has_clear_gaps(const point_clustering *clustering) {
    return clustering->is_cut && clustering->method == MIXKDE_METHOD_SINGLE && clustering->lengths.longest_kept > 0 &&
           clustering->lengths.shortest_cut >= WIDE_CUT * clustering->lengths.longest_kept;
}

mixkde_status fit_overlap(job_state *job, memory_pool *pool, const covariate_set *covariates,
                          point_clustering *clustering, overlap_fit *fit) {
    SCOPED_POOL(scratch);
    const int32_t groups = clustering->groups;
    overlap_work work = {.job = job, .covariates = covariates, .labels = clustering->labels, .groups = groups};
    work.follows_valleys = METHODS[clustering->method]->searches || job->options.refine;
    *fit = (overlap_fit){0};
    ALLOC_ZEROED(pool, fit->of, groups);
    if (groups == 1 || has_clear_gaps(clustering))
        return MIXKDE_OK;
    if (groups > MOST_MIXTURE_GROUPS) {
        for (int32_t g = 0; g < groups; g++)
            fit->of[g] = (group_overlap){.outcome = UNTRIED, .circle = 1};
        return MIXKDE_OK;
    }
    TRY(job_stage(job, "modelling the overlap"));
    covariate_set counted;
    point_clustering of_counted = {.groups = groups};
    if (covariates->weights) {
        TRY(take_counted(job, &scratch, covariates, clustering->labels, &counted, &of_counted.labels));
        work.covariates = &counted;
        work.labels = of_counted.labels;
        clustering = &of_counted;
    }
    TRY(need_sample(job, pool, &work.covariates->points, clustering));
    TRY(find_touching(&work, &scratch, clustering));
    ALLOC(pool, fit->sets, groups / 2 + 1);
    for (int32_t label = 1; label <= groups; label++)
        if (find_root(work.touching, label) == label && set_size(work.touching, label) > 1)
            TRY(fit_set(&work, pool, label, fit));
    return MIXKDE_OK;
}

mixkde_status renumber_overlap(memory_pool *pool, const int32_t *former, int32_t groups, overlap_fit *fit) {
    const group_overlap *earlier = fit->of;
    ALLOC(pool, fit->of, groups);
    for (int32_t g = 0; g < groups; g++) {
        fit->of[g] = earlier[former[g] - 1];
        if (fit->of[g].outcome == CORRECTED)
            fit->sets[fit->of[g].set].group[fit->of[g].place] = g;
    }
    return MIXKDE_OK;
}
