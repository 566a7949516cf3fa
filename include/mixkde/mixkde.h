/** @file All of mixkde's C API. */
#ifndef MIXKDE_MIXKDE_H
#define MIXKDE_MIXKDE_H

#include <mixkde/density.h>
#include <mixkde/devices.h>
#include <mixkde/experiment.h>
#include <mixkde/fit.h>
#include <mixkde/model.h>
#include <mixkde/notice.h>
#include <mixkde/table.h>
#include <mixkde/team.h>
#include <mixkde/tree.h>

#endif
