/** @file Sharing work among processes. The caller supplies the transport, so the library does not depend on MPI. */
#ifndef MIXKDE_TEAM_H
#define MIXKDE_TEAM_H

#include <mixkde/options.h>

/** Messages between two ranks arrive in order, and are received with the size they were sent with. `send` may
 *  return before a small message is received. The functions are called on the calling thread only. */
typedef struct mixkde_team {
    size_t size;
    int32_t rank, ranks;
    int32_t local_rank, local_ranks; /**< among the ranks on this machine, which share its GPUs and memory */
    void *user;
    int (*send)(void *user, int32_t to, const void *data, int64_t bytes); /**< nonzero on failure */
    int (*receive)(void *user, int32_t from, void *data, int64_t bytes);  /**< nonzero on failure */
    int32_t (*waiting)(void *user); /**< a rank whose message has arrived, or -1; does not block */
} mixkde_team;

/** On every rank but 0: works for the calls that rank 0 makes with `options->team`, until it is dismissed. */
MIXKDE_API mixkde_status mixkde_team_serve(const mixkde_options *options, mixkde_error *error);

/** On rank 0: makes mixkde_team_serve return on the other ranks. */
MIXKDE_API mixkde_status mixkde_team_dismiss(const mixkde_options *options, mixkde_error *error);

#endif
