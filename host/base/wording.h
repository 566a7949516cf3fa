/* A message marks the options that it names, and each front gets them in its own spelling:
 *
 *   {method}          --method        `method`             `method`
 *   {method=auto}     --method auto   `method="auto"`      `method = "auto"`
 *   {groups=%d}       --groups 3      `groups=3`           `groups = 3`
 *   {log=on}          --log           `log=True`           `log = TRUE`
 *   {a|b|c}           a               b                    c
 *
 * Only a format has marks, so nothing in a user's text is taken for one. An option that only the command has needs
 * none. */
#ifndef HOST_BASE_WORDING_H
#define HOST_BASE_WORDING_H

#include <mixkde/options.h>

typedef struct spelt_text {
    char text[sizeof(mixkde_error)];
} spelt_text;

spelt_text spelt(mixkde_wording wording, const char *marked);

#endif
