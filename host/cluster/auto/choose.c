#include "host/cluster/auto/choose.h"

#include "host/cluster/auto/adopt.h"
#include "host/cluster/auto/number.h"
#include "host/cluster/auto/rare.h"
#include "host/cluster/auto/stability.h"
#include "host/cluster/linkage.h"
#include "host/cluster/methods.h"
#include "host/cluster/nearest_row.h"
#include "host/geometry/labels.h"
#include "host/geometry/row_order.h"

_Static_assert((int)CANDIDATE_COUNT <= (int)MOST_CANDIDATES, "a result lists them all");

typedef struct compared_sample {
    ordered_points all;
    working_sample sample;
    sample_geometry geometry;
    sample_profile profile;
    int32_t distinct;
} compared_sample;

static mixkde_status prepare_sample(job_state *job, memory_pool *pool, const point_set *points,
                                    point_clustering *clustering) {
    compared_sample *prepared;
    if (clustering->prepared)
        return MIXKDE_OK;
    TRY(job_stage(job, "drawing a sample"));
    ALLOC_ZEROED(pool, prepared, 1);
    clustering->prepared = prepared;
    prepared->all.points = *points;
    TRY(sort_rows(job, pool, points, &prepared->all.order));
    TRY(take_compared_sample(job, pool, &prepared->all, clustering->groups, &prepared->sample));
    prepared->geometry = (sample_geometry){.pool = pool, .points = prepared->sample.points};
    TRY(find_duplicates(&prepared->sample.points, NULL, &prepared->distinct));
    return prepared->distinct < 2 * LEAST_ROWS_PER_GROUP
               ? MIXKDE_OK
               : profile_sample(job, &prepared->geometry, prepared->sample.tie_share, &prepared->profile);
}

static mixkde_status choose_without_comparing(job_state *job, memory_pool *pool, const covariate_set *set,
                                              point_clustering *clustering) {
    const point_set *points = &set->points;
    clustering->classifier.state = NULL; /* a candidate that failed may have left one */
    if (tree_is_cheap(points)) {
        TRY(cut_by_method(job, pool, points, MIXKDE_METHOD_SINGLE, clustering));
        if (clustering->groups == 1)
            return MIXKDE_OK;
        if (clustering->lengths.shortest_cut >= CLEAR_CUT * clustering->lengths.longest_kept) {
            write_message(clustering->reason, sizeof clustering->reason,
                          "Method chosen without a comparison: single linkage, because wide gaps part the groups.");
            return MIXKDE_OK;
        }
    }
    clustering->method = MIXKDE_METHOD_KMEANS;
    clustering->is_cut = false;
    if (clustering->groups > 1) {
        write_message(clustering->reason, sizeof clustering->reason, "Method chosen without a comparison: k-means.");
        job_notify(job, WARNING("methods-not-compared"),
                   "There are too few distinct rows for each group, or over %d groups, so no methods were compared and "
                   "nothing checks these groups. They are by k-means.",
                   MOST_MIXTURE_GROUPS);
    }
    return KMEANS_METHOD.fit(job, pool, set, clustering);
}

/* Of groupings that are the same, a mixture is the most use: it has memberships, and holds no rows. But it must
 * not miss a gap by a single point, since more rows would never mend that. */
static mixkde_status prefer_mixture(const comparison *compared, int32_t n, candidate_kind *kind) {
    const candidate_kind best = *kind;
    const double least = compared->agreement[best][BY_SINGLE] == 1 ? 1 : SAME_GROUPS;
    for (candidate_kind other = BY_TIED; is_mixture(other) && !is_mixture(best); other++) {
        bool same = false;
        TRY(are_alike(compared->set.labels[best], compared->set.labels[other], n, compared->set.groups, least, &same));
        *kind = same && (*kind == best || compared->expected[other] > compared->expected[*kind]) ? other : *kind;
    }
    return MIXKDE_OK;
}

/* The paper's method is kept where it finds exactly the best groups. They keep the numbers of the tree's cut. */
static mixkde_status try_whole_tree(job_state *job, memory_pool *pool, const compared_sample *prepared,
                                    comparison *compared, point_clustering *clustering, bool *kept) {
    const working_sample *sample = &prepared->sample;
    int32_t *labels;
    *kept = false;
    if (compared->agreement[compared->best][BY_SINGLE] < 1 || !tree_is_cheap(&prepared->all.points))
        return MIXKDE_OK;
    TRY(cut_by_method(job, pool, &prepared->all.points, MIXKDE_METHOD_SINGLE, clustering));
    ALLOC(pool, labels, sample->points.n);
    for (int32_t point = 0; point < sample->points.n; point++)
        labels[point] = clustering->labels[sample->rows[point]];
    TRY(are_alike(compared->set.labels[BY_SINGLE], labels, sample->points.n, clustering->groups, 1, kept));
    *kept &= clustering->lengths.shortest_cut > (1 + 1e-9) * clustering->lengths.longest_kept;
    if (*kept)
        compared->set.labels[compared->best] = labels;
    return MIXKDE_OK;
}

/* Takes the next best where a grouping of the sample leaves a group of the points empty, as ties can. */
static mixkde_status adopt_best(job_state *job, memory_pool *pool, const compared_sample *prepared,
                                comparison *compared, point_clustering *clustering, candidate_kind *kind) {
    int64_t sizes[MOST_MIXTURE_GROUPS + 1];
    for (*kind = compared->best; !isnan(compared->expected[compared->best]); *kind = compared->best) {
        bool full = true;
        TRY(prefer_mixture(compared, prepared->sample.points.n, kind));
        *kind = isnan(compared->expected[*kind]) ? compared->best : *kind;
        TRY(adopt_candidate(job, pool, &prepared->all, &prepared->sample, &compared->set, *kind, clustering));
        count_groups(clustering->labels, prepared->all.points.n, clustering->groups, sizes);
        for (int32_t g = 1; g <= clustering->groups; g++)
            full &= sizes[g] > 0;
        if (full)
            return MIXKDE_OK;
        compared->expected[*kind] = NAN;
        for (candidate_kind each = 0; each < CANDIDATE_COUNT; each++)
            if (isnan(compared->expected[compared->best]) ||
                compared->expected[each] > compared->expected[compared->best])
                compared->best = each;
    }
    *kind = CANDIDATE_COUNT;
    return MIXKDE_OK;
}

static void explain(const comparison *compared, candidate_kind kind, int32_t rows, point_clustering *clustering) {
    static const struct {
        grouping_measure measure;
        const char *text;
    } merits[] = {{MIXTURE_MISFIT, "none explains the covariates better as a mixture"},
                  {MEAN_FINE_LEAK, "none parts fewer near neighbours"},
                  {MEAN_VALLEY, "none has sparser borders"},
                  {DISSENT, "none agrees more with the others"}};
    char why[200] = "";
    for (int i = 0, listed = 0; i < COUNT_OF(merits) && listed < 2; i++) {
        bool leads = true;
        for (candidate_kind other = 0; other < CANDIDATE_COUNT; other++)
            leads &= isnan(compared->expected[other]) || compared->measures[kind].value[merits[i].measure] <=
                                                             compared->measures[other].value[merits[i].measure] + 0.02;
        if (leads && ++listed)
            append_message(why, sizeof why, ", and ", "%s", merits[i].text);
    }
    write_message(clustering->reason, sizeof clustering->reason,
                  "Method chosen: %s. Of %d candidates tried on %d rows, %s. That ranks the methods, and does not show "
                  "that the groups are real.",
                  describe_method(clustering->method, clustering->is_cut), CANDIDATE_COUNT, rows,
                  why[0] ? why : "it best balances sparse borders and a good fit");
}

static void list_candidates(const compared_sample *prepared, const comparison *compared, candidate_kind chosen,
                            point_clustering *clustering) {
    clustering->order = prepared->all.order;
    clustering->sample = &prepared->sample;
    clustering->neighbours = &prepared->geometry.table;
    for (candidate_kind each = 0; each < CANDIDATE_COUNT; each++)
        if (!isnan(compared->expected[each])) {
            clustering->candidates[clustering->candidate_count] =
                (mixkde_candidate){CANDIDATES[each].name, clustering->groups, 1 - compared->expected[each]};
            clustering->chosen_candidate = each == chosen ? clustering->candidate_count : clustering->chosen_candidate;
            clustering->agreement[clustering->candidate_count] = compared->agreement[chosen][each];
            clustering->candidate_labels[clustering->candidate_count++] = compared->set.labels[each];
        }
}

/* A group that the fit to more rows replaced is not stable, however often the sample gave it. */
static mixkde_status limit_stability(const working_sample *sample, const int32_t *sample_labels,
                                     point_clustering *clustering) {
    SCOPED_POOL(pool);
    double overlaps[MOST_MIXTURE_GROUPS];
    int32_t *final;
    ALLOC(&pool, final, sample->points.n);
    for (int32_t point = 0; point < sample->points.n; point++)
        final[point] = clustering->labels[sample->rows[point]];
    TRY(best_overlaps(final, sample_labels, sample->points.n, clustering->groups, overlaps));
    for (int32_t g = 0; g < clustering->groups; g++)
        if (!(overlaps[g] >= 0.5))
            clustering->stability[g] = fmin(clustering->stability[g], fmax(overlaps[g], 0));
    return MIXKDE_OK;
}

static mixkde_status choose_method(job_state *job, memory_pool *pool, const covariate_set *set,
                                   point_clustering *clustering) {
    const int32_t groups = clustering->groups;
    int32_t distinct = 0;
    TRY(count_distinct(&set->points, groups + 1, &distinct));
    if (groups > 1 && groups <= MOST_MIXTURE_GROUPS && distinct > groups)
        TRY(prepare_sample(job, pool, &set->points, clustering));
    compared_sample *prepared = clustering->prepared;
    if (groups == 1 || distinct == groups || !prepared || prepared->distinct < LEAST_ROWS_PER_GROUP * groups)
        return choose_without_comparing(job, pool, set, clustering);
    comparison *compared;
    bool by_tree = false;
    ALLOC_ZEROED(pool, compared, 1);
    compared->set.groups = groups;
    TRY(job_stage(job, "comparing methods"));
    TRY(compare_candidates(job, pool, &prepared->geometry, &prepared->profile, compared));
    candidate_kind kind = compared->best;
    TRY(try_whole_tree(job, pool, prepared, compared, clustering, &by_tree));
    if (!by_tree)
        TRY(adopt_best(job, pool, prepared, compared, clustering, &kind));
    if (kind == CANDIDATE_COUNT)
        return choose_without_comparing(job, pool, set, clustering);
    list_candidates(prepared, compared, by_tree ? BY_SINGLE : kind, clustering);
    explain(compared, kind, prepared->sample.points.n, clustering);
    if (compared->expected[compared->best] < LEAST_EXPECTED)
        job_notify(job, WARNING("unclear-groups", .option = "groups", FIGURES(groups)),
                   "No method finds %d clear groups in the covariates: they overlap much, or some border is arbitrary, "
                   "so many rows may be in the wrong group. If you expected no overlap, try another number of groups%s "
                   "or other covariates.",
                   groups, job_spelt(job, job->options.standardize ? "" : ", {standardize=on}").text);
    if (!job->notices) /* as in an experiment, where nothing reads it */
        return MIXKDE_OK;
    ALLOC(pool, clustering->stability, groups);
    TRY(measure_stability(job, &prepared->sample.points, &compared->set, kind, clustering->stability));
    return limit_stability(&prepared->sample, compared->set.labels[kind], clustering);
}

static double memory(double n, double d, double groups) {
    return 50 * n + tree_memory(fmin(n, CHEAP_TREE_ROWS), d) +
           fmin(n, (double)grown_sample_size((int32_t)n, (int32_t)groups)) * (8 * d + 1500);
}

/* The chosen method's classifier takes the place of this one. */
const cluster_method AUTO_METHOD = {.info = {"auto", "the method that suits the covariates best"},
                                    .fit = choose_method,
                                    .classifier = &NEAREST_ROW,
                                    .memory = memory,
                                    .changes = 2,
                                    .builds_tree = true};

mixkde_status choose_groups(job_state *job, memory_pool *pool, const point_set *points, point_clustering *clustering) {
    int32_t distinct = 0;
    if (points->n < LEAST_ROWS_TO_SUGGEST)
        return REFUSE(job, "{groups=auto} needs at least %d rows, and there are %d; give the number of groups",
                      LEAST_ROWS_TO_SUGGEST, points->n);
    TRY(prepare_sample(job, pool, points, clustering));
    TRY(count_distinct(points, MOST_SUGGESTED_GROUPS + 1, &distinct));
    compared_sample *prepared = clustering->prepared;
    TRY(job_stage(job, "choosing the number of groups"));
    if (prepared->distinct >= 2 * LEAST_ROWS_PER_GROUP && distinct > 3)
        return choose_number(job, &prepared->geometry, &prepared->profile, distinct, clustering);
    clustering->groups = distinct < 2 * LEAST_ROWS_PER_GROUP ? distinct : 1;
    if (clustering->groups == distinct)
        job_notify(job, WARNING("few-distinct-points", .option = "groups", FIGURES(distinct)),
                   "The covariates hold only %d distinct point%s, so {groups=auto} made a group of each.", distinct,
                   distinct == 1 ? "" : "s");
    else
        job_notify(job, WARNING("few-distinct-points", .option = "groups", FIGURES(distinct)),
                   "Nearly all the rows have the same few covariate values, so {groups=auto} left them as one group.");
    return MIXKDE_OK;
}
