#include "host/experiment/scenario.h"

#include "host/base/random.h"

const char *const SCENARIO_NAMES[] = {"uniform", "laplace", "circle-square", "rings",
                                      "overlap", "blobs",   "outage",        "normal"};

static const double INNER_RADIUS = 0.3, RING_HALF_WIDTH = 0.15;
enum { MOST_GROUPS = 4096 };

static const struct {
    int32_t dim;
    double first_weight;
    double usual, least, most; /* separations */
    const char *limits;
} MODELS[SCENARIO_COUNT] = {
    [UNIFORM] = {1, 0.75, 0.1, 0, 1e9, "it is the gap between the groups, from 0 to 1e9"},
    [LAPLACE] = {1, 0.75, 5.5, 0, 1e9, "it is the distance between the centres, from 0 to 1e9"},
    [CIRCLE_SQUARE] = {2, 0.5, 4, 0, 1e9, "it is the distance between the centres, from 0 to 1e9"},
    [RINGS] = {2, 0.5, 0.8, 0.6 + 1e-12, 1e9,
               "it is the outer ring's radius, and the rings overlap unless that is above 0.6"},
    [OVERLAP] = {1, 0.5, 0.1, 0, 1, "it is the length of the overlap, from 0 to 1"},
    [BLOBS] = {2, NAN, NAN, 0, 1e9, "it is the distance between neighbouring centres, from 0 to 1e9"},
    [OUTAGE] = {OUTAGE_READINGS, 0.7, 0.9, 0, 1, "it is the share of the load that an outage takes, from 0 to 1"},
    [NORMAL] = {2, 0.75, 3, 0, 1e9, "it is the distance between the centres, from 0 to 1e9"},
};

mixkde_status complete_model(job_state *job, sample_model *model) {
    const char *name = SCENARIO_NAMES[model->scenario];
    const bool blobs = model->scenario == BLOBS;
    model->dim = model->dim ? model->dim : MODELS[model->scenario].dim;
    model->groups = model->groups ? model->groups : 2;
    if (isnan(model->separation))
        model->separation = blobs ? 8 + round(2 * sqrt(model->dim)) : MODELS[model->scenario].usual;
    if (!blobs && model->scenario != NORMAL && model->dim != MODELS[model->scenario].dim)
        return REFUSE(job, "--dim %d is impossible for %s, which has %d; only blobs and normal take any", model->dim,
                      name, MODELS[model->scenario].dim);
    if (blobs ? model->groups > MOST_GROUPS : model->groups != 2)
        return REFUSE(job, "--groups %d is impossible for %s; blobs takes up to %d, and the other scenarios have 2",
                      model->groups, name, MOST_GROUPS);
    if (model->groups > model->n)
        return REFUSE(job, "--groups %d is more than --n %d; each group needs a row", model->groups, model->n);
    if (model->separation < MODELS[model->scenario].least || model->separation > MODELS[model->scenario].most)
        return REFUSE(job, "--separation %s is impossible for %s: %s", in_full(model->separation).text, name,
                      MODELS[model->scenario].limits);
    if (model->scenario == NORMAL ? !(fabs(model->dependence) <= 1) : model->dependence != 0)
        return REFUSE(job, "--dependence %s is impossible for %s; it is a correlation, and only normal takes one",
                      in_full(model->dependence).text, name);
    if (fabs(model->shift) > 1e6)
        return REFUSE(job, "--shift %s is too large; keep it within 1e6", in_full(model->shift).text);
    return MIXKDE_OK;
}

double true_weight(const sample_model *model, int32_t group) {
    const double first = MODELS[model->scenario].first_weight;
    return model->scenario == BLOBS ? 1.0 / model->groups : group == 0 ? first : 1 - first;
}

double true_mean(const sample_model *model, int32_t group) {
    return model->shift * (2 * group - (model->groups - 1));
}

uint64_t replication_key(const sample_model *model, int64_t replication) {
    const double parts[] = {model->separation, model->shift, model->n, model->dim, model->groups, (double)replication};
    uint64_t key = model->scenario;
    for (int i = 0; i < COUNT_OF(parts); i++)
        key = mix_number(key, parts[i]);
    return model->dependence ? mix_number(key, model->dependence) : key;
}

/* Unit normal clouds on the smallest square lattice that holds them. */
static void draw_blob(const sample_model *model, random_stream *stream, int32_t group, int32_t side, double *x) {
    for (int32_t k = 0; k < model->dim; k++, group /= side)
        x[k] = model->separation * (group % side) + random_normal(stream);
}

/* Loads that wander about a household's own level. In the second group they fall at the fifth and sixth readings. */
static void draw_load_curve(const sample_model *model, random_stream *stream, bool disrupted, double *z) {
    const double level = exp(0.5 * random_normal(stream)),
                 left = (1 - model->separation) * exp(0.3 * random_normal(stream));
    double wander = 0.15 * random_normal(stream);
    for (int i = 0; i < OUTAGE_READINGS; i++) {
        wander = 0.6 * wander + 0.12 * random_normal(stream);
        z[i] = round(READINGS_PER_UNIT * level * exp(wander) * (disrupted && (i == 4 || i == 5) ? fmin(left, 1) : 1)) /
               READINGS_PER_UNIT;
    }
}

static void draw_covariates(const sample_model *model, random_stream *stream, int32_t group, double *x) {
    const double s = model->separation, u = random_uniform(stream);
    switch (model->scenario) {
    case UNIFORM:
        x[0] = group ? 1 + s + 2 * u : u;
        break;
    case LAPLACE:
        x[0] = 1 + s * group + (u < 0.5 ? log(2 * u) : -log(2 - 2 * u));
        break;
    case NORMAL:
        for (int32_t k = 0; k < model->dim; k++)
            x[k] = (k ? 0 : s * group) + random_normal(stream);
        break;
    case OVERLAP:
        x[0] = group * (1 - s) + u;
        break;
    case CIRCLE_SQUARE:
        x[0] = group ? 2 * u - 1 : s + random_normal(stream);
        x[1] = group ? 2 * random_uniform(stream) - 1 : random_normal(stream);
        break;
    case RINGS: {
        const double middle = group ? s : INNER_RADIUS, angle = 2 * M_PI * random_uniform(stream);
        const double radius =
            sqrt((middle - RING_HALF_WIDTH) * (middle - RING_HALF_WIDTH) + u * 4 * middle * RING_HALF_WIDTH);
        x[0] = radius * cos(angle);
        x[1] = radius * sin(angle);
        break;
    }
    default:
        draw_load_curve(model, stream, group, x);
    }
}

mixkde_status draw_sample(const job_state *job, memory_pool *pool, const sample_model *model, uint64_t key,
                          int64_t first, int64_t count, drawn_sample *sample) {
    ALLOC(pool, sample->x, count * model->dim);
    ALLOC(pool, sample->y, count);
    ALLOC(pool, sample->truth, count);
    int32_t side = 2;
    while (pow(side, model->dim) < model->groups)
        side++;
#pragma omp parallel for num_threads(job->run.threads) if (count > SAMPLE_BLOCK)
    for (int64_t block = 0; block < count; block += SAMPLE_BLOCK) {
        random_stream stream = random_start(job->options.seed, USE_SAMPLE, mix_key(key, (uint64_t)(first + block)));
        for (int64_t row = block; row < LESSER(block + SAMPLE_BLOCK, count); row++) {
            const int32_t group = model->scenario == BLOBS ? (int32_t)random_below(&stream, model->groups)
                                                           : random_uniform(&stream) >= true_weight(model, 0);
            if (model->scenario == BLOBS)
                draw_blob(model, &stream, group, side, sample->x + row * model->dim);
            else
                draw_covariates(model, &stream, group, sample->x + row * model->dim);
            const double r = model->dependence,
                         explained = r ? r * (sample->x[row * model->dim] - model->separation * group) : 0;
            sample->y[row] = true_mean(model, group) + explained + sqrt(1 - r * r) * random_normal(&stream);
            sample->truth[row] = group;
        }
    }
    return MIXKDE_OK;
}
