/* A team's transport over MPI. MPI's default handler ends all ranks when one fails, and the record keeps their work. */
#include "host/cli/ranks.h"

#include <mpi.h>
#include <sched.h>
#include <unistd.h>

enum { PIECE_BYTES = 1 << 30, SPINS = 200, LONGEST_NAP_MICROSECONDS = 500 };

/* MPI's own waits spin, which would take a core from the ranks that have work. */
static void nap_until_sent(int32_t from) {
    for (int arrived = 0, tries = 0;
         MPI_Iprobe(from, 0, MPI_COMM_WORLD, &arrived, MPI_STATUS_IGNORE) == MPI_SUCCESS && !arrived;
         tries += tries < SPINS + LONGEST_NAP_MICROSECONDS)
        if (tries > SPINS)
            usleep((useconds_t)(tries - SPINS));
}

static int piece(int64_t left) {
    return left < PIECE_BYTES ? (int)left : PIECE_BYTES;
}

static int send_bytes(void *user, int32_t to, const void *data, int64_t bytes) {
    for (int64_t done = 0; done < bytes; done += PIECE_BYTES)
        if (MPI_Send((const char *)data + done, piece(bytes - done), MPI_BYTE, to, 0, MPI_COMM_WORLD) != MPI_SUCCESS)
            return 1;
    return 0;
}

static int receive_bytes(void *user, int32_t from, void *data, int64_t bytes) {
    for (int64_t done = 0; done < bytes; done += PIECE_BYTES) {
        nap_until_sent(from);
        if (MPI_Recv((char *)data + done, piece(bytes - done), MPI_BYTE, from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE) !=
            MPI_SUCCESS)
            return 1;
    }
    return 0;
}

/* Open MPI takes in new messages only after a probe has missed, so a second finds them a whole batch sooner. */
static int32_t waiting_rank(void *user) {
    int arrived = 0;
    MPI_Status status;
    for (int probe = 0; probe < 2; probe++)
        if (MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &arrived, &status) == MPI_SUCCESS && arrived)
            return status.MPI_SOURCE;
    return -1;
}

/* The ranks of a machine that may run on the same processors divide them evenly, and the first take any left over. */
static int share_processors(MPI_Comm machine, const mixkde_team *team, int32_t *threads) {
    cpu_set_t own;
    int sharers = 0, earlier = 0;
    if (sched_getaffinity(0, sizeof own, &own) != 0)
        CPU_ZERO(&own);
    for (int rank = 0; rank < team->local_ranks; rank++) {
        cpu_set_t common = own;
        if (MPI_Bcast(&common, sizeof common, MPI_BYTE, rank, machine) != MPI_SUCCESS)
            return 1;
        CPU_AND(&common, &common, &own);
        sharers += CPU_COUNT(&common) > 0;
        earlier += CPU_COUNT(&common) > 0 && rank < team->local_rank;
    }
    const int share = sharers ? (CPU_COUNT(&own) + sharers - 1 - earlier) / sharers : 0;
    *threads = sharers && !share ? 1 : share;
    return 0;
}

static int start(mixkde_team *team, int32_t *threads) {
    int provided = 0;
    MPI_Comm machine;
    *team = (mixkde_team){.size = sizeof *team, .send = send_bytes, .receive = receive_bytes, .waiting = waiting_rank};
    return MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided) || MPI_Comm_rank(MPI_COMM_WORLD, &team->rank) ||
           MPI_Comm_size(MPI_COMM_WORLD, &team->ranks) ||
           MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine) ||
           MPI_Comm_rank(machine, &team->local_rank) || MPI_Comm_size(machine, &team->local_ranks) ||
           share_processors(machine, team, threads) || MPI_Comm_free(&machine);
}

static void finish(void) {
    MPI_Finalize();
}

__attribute__((visibility("default"))) const rank_module mixkde_rank_module = {start, finish};
