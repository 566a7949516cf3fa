/* A fitted model: what predicting needs, and the summary and densities of its fit. */
#ifndef HOST_MODEL_MODEL_H
#define HOST_MODEL_MODEL_H

#include "host/model/result.h"
#include <mixkde/model.h>

struct mixkde_model {
    fit_result fit; /* its pool owns everything; it has the scaling and the classifier */
    model_columns columns;
    mixkde_model_info info;
};

#endif
