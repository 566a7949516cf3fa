/* A model of kernels/likelihood.h whose numbers follow from parameters. The parameters come in terms, each of which
 * is free or held at 0. */
#ifndef HOST_INFERENCE_PARAMETRIC_H
#define HOST_INFERENCE_PARAMETRIC_H

#include "host/inference/row_sample.h"

typedef struct model_term {
    double spread;  /* of a normal prior about 0, which only keeps the fit identified */
    unsigned needs; /* a bit for each term that it comes with */
    unsigned parts; /* of the pass */
    double toll;    /* what it must gain for each row, beyond the penalty for its parameters */
} model_term;

enum { EVERY_GROUP = -1 };

typedef struct model_parameter {
    int16_t term, group; /* the group whose numbers it moves */
} model_parameter;

typedef struct parametric_model parametric_model;
struct parametric_model {
    const model_term *table;
    int32_t count;
    model_parameter *parameters;
    double *values;
    unsigned terms;   /* a bit for each free one */
    const void *form; /* what the next two need besides */
    void (*expand)(const parametric_model *model, const double *values, int32_t group, double *numbers);
    bool (*is_sane)(const parametric_model *model); /* NULL if it always is */
};

/* Adds `count` parameters to a model that has room for them. */
void add_parameters(parametric_model *model, int term, int32_t group, int32_t count);
int32_t count_free(const parametric_model *model, unsigned terms);

typedef struct jacobian_entry {
    int32_t number, column;
    double slope;
} jacobian_entry;

/* The model's numbers at some values, and their derivatives by the free parameters, which are the columns. */
typedef struct model_point {
    const parametric_model *model;
    int32_t groups, per_group, free, *index; /* of each column's parameter */
    unsigned parts;
    double *values, *numbers, *room;
    jacobian_entry *entries;
    int32_t entry_count;
} model_point;

/* At the model's own values, with the derivatives. Of `rows` only the sizes count. */
mixkde_status start_point(memory_pool *pool, const parametric_model *model, const likelihood_rows *rows,
                          model_point *point);
/* Sets the values to `from` plus `length` times a step in the columns, and finds the numbers. */
void move_point(model_point *point, const double *from, const double *step, double length);
/* By forward differences, which cost little beside a pass. */
void find_jacobian(model_point *point);

static inline double prior_precision(const model_point *point, int32_t column) {
    const double spread = point->model->table[point->model->parameters[point->index[column]].term].spread;
    return 1 / (spread * spread);
}

/* The weighted log likelihood, and its derivatives by the columns. */
mixkde_status find_gradient(const job_state *job, const model_point *point, const likelihood_rows *rows, double *total,
                            double *gradient);
mixkde_status find_memberships(const job_state *job, const model_point *point, const likelihood_rows *rows,
                               double *memberships);
/* The weighted sum of the outer products of the rows' scores, which estimates Fisher's information. O(n free^2). */
mixkde_status find_information(const job_state *job, const model_point *point, const likelihood_rows *rows,
                               double *information);
/* Cholesky's factor of `precision` times that, plus the prior's. `usable` is false if the numbers overflow. */
mixkde_status factor_information(const job_state *job, const model_point *point, const likelihood_rows *rows,
                                 double precision, double *factor, bool *usable);

#endif
