#include "host/cluster/student/method.h"

#include "host/cluster/kmeans/lloyd.h"
#include "host/cluster/reach.h"
#include "host/cluster/student/em.h"
#include "host/geometry/row_order.h"

enum { MOST_FREEDOM = 100 };

typedef struct mixture_model {
    principal_axes axes;
    t_mixture mixture;
    double *reach; /* of each component, as a squared Mahalanobis distance */
} mixture_model;

/* Either output may be NULL. */
static mixkde_status apply_model(job_state *job, const mixture_model *model, const point_set *points, bool assigns_all,
                                 int32_t *labels, double *memberships) {
    SCOPED_POOL(pool);
    const int32_t d = model->axes.count,
                  step = (int32_t)LESSER(batch_rows(job, d, d + model->mixture.groups), points->n);
    double *x, *squared;
    ALLOC(&pool, x, (int64_t)step * d);
    ALLOC(&pool, squared, step);
    for (int64_t first = 0; first < points->n; first += step) {
        const int32_t n = (int32_t)LESSER(step, points->n - first);
        mixture_request request = request_for(&model->mixture, &PLAIN_POINTS(x, n, d, 0));
        request.likeliest = labels ? labels + first : NULL;
        request.squared = squared;
        request.memberships = memberships ? memberships + first * request.count : NULL;
        TRY(run_advance(&job->run, (double)first / points->n));
        const point_set batch = point_range(points, first, n);
        TRY(project_points(job, &model->axes, &batch, x));
        TRY(run_mixture_step(job, &request, NULL));
        for (int32_t i = 0; labels && !assigns_all && i < n; i++)
            labels[first + i] = squared[i] <= model->reach[labels[first + i] - 1] ? labels[first + i] : 0;
    }
    return MIXKDE_OK;
}

static mixkde_status predict(job_state *job, const point_classifier *classifier, const point_set *points,
                             int32_t *labels) {
    return apply_model(job, classifier->state, points, classifier->assigns_all, labels, NULL);
}

static mixkde_status memberships(job_state *job, const point_classifier *classifier, const point_set *points,
                                 double *shares) {
    return apply_model(job, classifier->state, points, true, NULL, shares);
}

static mixkde_status store_axes(binary_stream *stream, principal_axes *axes) {
    bool turned = axes->axes;
    TRY(store_int32(stream, &axes->count, 1, LESSER(axes->d, MIXTURE_DIMENSIONS)));
    TRY(store_double(stream, &axes->scale));
    TRY(store_doubles(stream, &axes->centre, axes->d, 2 * LARGEST_COORDINATE));
    TRY(store_flag(stream, &turned));
    return turned ? store_doubles(stream, &axes->axes, (int64_t)padded_axes(axes->count) * axes->d, 2)
                  : expect(axes->count == axes->d);
}

static mixkde_status store_component(binary_stream *stream, t_component *component, int32_t d) {
    TRY(store_double(stream, &component->factor));
    TRY(store_bytes(stream, component->mean, (size_t)d * sizeof(double)));
    for (int32_t a = 0; a < d; a++)
        TRY(store_bytes(stream, component->root[a], (size_t)(a + 1) * sizeof(double)));
    return expect(component->factor >= LEAST_DENSITY_RATIO && component->factor <= 1);
}

static mixkde_status store(binary_stream *stream, point_classifier *classifier) {
    TRY(expect(classifier->groups <= MOST_MIXTURE_GROUPS));
    if (is_loading(stream))
        ALLOC_WITH(classifier->state, pool_take_zeroed(stream->pool, 1, sizeof(mixture_model)));
    mixture_model *model = classifier->state;
    t_mixture *mixture = &model->mixture;
    if (is_loading(stream))
        model->axes.d = classifier->d;
    TRY(store_axes(stream, &model->axes));
    if (is_loading(stream))
        TRY(start_mixture(stream->pool, FULL_SCATTER, classifier->groups, model->axes.count, mixture));
    TRY(store_int32(stream, (int32_t *)&mixture->kind, 0, DIAGONAL_SCATTER));
    TRY(store_int32(stream, &mixture->freedom, 1, MOST_FREEDOM));
    for (int32_t g = 0; g < mixture->groups; g++)
        TRY(store_component(stream, &mixture->components[g], mixture->d));
    TRY(store_doubles(stream, &model->reach, mixture->groups, INFINITY));
    return expect((mixture->freedom + mixture->d) % 2 == 0);
}

/* The axes start at the median of a few rows, which can be one of them. This moves that to a component's mean. */
static void conceal(point_classifier *classifier) {
    mixture_model *model = classifier->state;
    const principal_axes *axes = &model->axes;
    for (int32_t a = 0; a < axes->count; a++) {
        const double shift = model->mixture.components[0].mean[a];
        for (int64_t k = 0; k < axes->d; k++)
            axes->centre[k] +=
                shift / axes->scale * (axes->axes ? axes->axes[k * padded_axes(axes->count) + a] : k == a);
        for (int32_t g = 0; g < model->mixture.groups; g++)
            model->mixture.components[g].mean[a] -= shift;
    }
}

static const classifier_kind T_MIXTURE = {
    .name = "t mixture", .predict = predict, .memberships = memberships, .store = store, .conceal = conceal};

static mixkde_status finish_model(job_state *job, const point_set *points, mixture_model *model) {
    SCOPED_POOL(pool);
    TRY(finish_mixture(job, points, &model->mixture));
    mixture_request request = request_for(&model->mixture, points);
    ALLOC(&pool, request.likeliest, points->n);
    ALLOC(&pool, request.squared, points->n);
    TRY(run_mixture_step(job, &request, NULL));
    return find_reach(job, request.squared, request.likeliest, points->n, request.count, model->reach);
}

mixkde_status adopt_mixture(job_state *job, memory_pool *pool, const ordered_points *all, const working_sample *sample,
                            const t_mixture *mixture, point_clustering *clustering) {
    SCOPED_POOL(scratch);
    working_sample grown = *sample;
    mixture_model *model;
    ALLOC(pool, model, 1);
    ALLOC(pool, model->reach, mixture->groups);
    TRY(leading_axes(pool, &sample->axes, mixture->d, &model->axes));
    TRY(start_mixture(pool, mixture->kind, mixture->groups, mixture->d, &model->mixture));
    copy_mixture(mixture, &model->mixture);
    if (all->points.n > sample_size(mixture->groups))
        TRY(take_sample_on(job, &scratch, all, grown_sample_size(all->points.n, mixture->groups), &model->axes,
                           &grown));
    TRY(finish_model(job, &grown.points, model));
    clustering->classifier.state = model;
    return apply_model(job, model, &all->points, false, clustering->labels, NULL);
}

/* It starts from the best of several runs of k-means, and from some single runs, which differ more. */
static mixkde_status fit(job_state *job, memory_pool *pool, const covariate_set *set, point_clustering *clustering) {
    SCOPED_POOL(scratch);
    const int32_t groups = clustering->groups;
    ordered_points all = {.points = set->points};
    working_sample sample;
    t_mixture mixture;
    int32_t *starts[KMEANS_STARTS + RANK_STARTS], *labels;
    if (set->points.n < (int64_t)LEAST_ROWS_PER_GROUP * groups || groups > MOST_MIXTURE_GROUPS)
        return REFUSE(job, "a mixture needs %d rows for each of at most %d groups; try {method=kmeans}",
                      LEAST_ROWS_PER_GROUP, MOST_MIXTURE_GROUPS);
    TRY(sort_rows(job, &scratch, &all.points, &all.order));
    TRY(take_sample(job, &scratch, &all, sample_size(groups), groups, &sample));
    for (int start = 0; start < KMEANS_STARTS; start++) {
        ALLOC(&scratch, starts[start], sample.points.n);
        TRY(kmeans(
            job, &sample.points,
            (kmeans_request){.groups = groups, .restarts = start ? 1 : SAMPLE_RESTARTS, .stream = (uint64_t)start},
            starts[start], NULL, NULL));
    }
    TRY(start_from_ranks(job, &scratch, &sample.points, groups, RANK_STARTS, starts + KMEANS_STARTS));
    ALLOC(&scratch, labels, sample.points.n);
    TRY(start_mixture(&scratch, scatter_of(clustering->method), groups, sample.points.d, &mixture));
    TRY(fit_mixture(job, &sample.points, starts, COUNT_OF(starts), &mixture, labels));
    return adopt_mixture(job, pool, &all, &sample, &mixture, clustering);
}

static double memory(double n, double d, double groups) {
    return n * (70 + 8 * log(groups));
}

const cluster_method STUDENT_METHOD = {.info = {"student", "a mixture of t distributions"},
                                       .fit = fit,
                                       .classifier = &T_MIXTURE,
                                       .memory = memory,
                                       .changes = 2};

const cluster_method TIED_METHOD = {.info = {"tied", "a mixture of t distributions of one shape"},
                                    .fit = fit,
                                    .classifier = &T_MIXTURE,
                                    .memory = memory};

const cluster_method DIAGONAL_METHOD = {.info = {"diagonal", "a mixture of t distributions without correlations"},
                                        .fit = fit,
                                        .classifier = &T_MIXTURE,
                                        .memory = memory};
