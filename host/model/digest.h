/* Merges the warnings that repeat for many columns or groups, and ranks them. */
#ifndef HOST_MODEL_DIGEST_H
#define HOST_MODEL_DIGEST_H

#include "host/base/job.h"

/* They follow the other warnings, about the table and the groups, which bear on every result. */
typedef enum warning_rank { RANK_COLUMN, RANK_BIASED, RANK_INCOMPLETE, RANK_BANDWIDTH, RANK_COUNT } warning_rank;

enum { MOST_KINDS = 24, NAMED_CASES = 6 };

typedef struct warning_case {
    char subject[128];
    char figure[24]; /* the first in its text, where that says how grave it is */
    double size;
} warning_case;

typedef struct warning_kind {
    uint64_t key;
    warning_rank rank;
    int64_t count;
    char gravest[WARNING_BYTES];
    warning_case cases[NAMED_CASES]; /* by falling size */
} warning_kind;

typedef struct warning_digest {
    bool is_merged[MOST_WARNINGS]; /* of each of the job's warnings */
    int64_t left_out;              /* by the job's list, of those that are here */
    int32_t kind_count;
    warning_kind kinds[MOST_KINDS];
} warning_digest;

/* Gives the job the warning `before`, `subject`, `rest`. Two are of a kind if their rests differ only in numbers, and
 * in what is quoted. */
void warn_of_subject(const job_state *job, warning_digest *digest, warning_rank rank, const char *before,
                     const char *subject, const char *rest);
/* For a warning that came with the data. */
void pass_on_warning(const job_state *job, warning_digest *digest, const char *text);

/* `texts` has room for MOST_WARNINGS + MOST_KINDS. */
mixkde_status finish_digest(memory_pool *pool, const warning_digest *digest, const warning_list *warnings,
                            const char **texts, int32_t *count);

#endif
