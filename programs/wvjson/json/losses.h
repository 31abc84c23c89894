/* What reading has rounded or dropped, for one warning of each kind at the end. */
#ifndef WVJSON_JSON_LOSSES_H
#define WVJSON_JSON_LOSSES_H

#include "json/build.h"
#include "json/source.h"

typedef struct losses {
    uint64_t kept, dropped, dropped_bytes;
    uint64_t rounded;
    location rounded_at[JSON_ROUNDINGS_PLACED];
    char first_rounding[96]; /* in words */
} losses;

/* For the value at source_text, once it is sure to be kept. */
void losses_add_roundings(losses *l, source *text, const json_outcome *outcome);
void losses_report(const losses *l, const char *name);

#endif
