/* What a name on the command line stands for. */
#ifndef WVJSON_PATHS_H
#define WVJSON_PATHS_H

#include <stdbool.h>
#include <sys/stat.h>

/* Fills a closed standard descriptor with one that fails when used, lest a file take its number. */
void hold_standard_descriptors(void);

/* N for /dev/fd/N, /dev/stdin and the like, `standard` for "-", and otherwise -1. */
int descriptor_named(const char *path, int standard);
/* stat, which also takes those names. False if there is no such file. */
bool status_of(const char *path, int standard, struct stat *out);
bool is_terminal(const char *path, int standard);

/* Does the name end with this, in any case, and then perhaps with `more`? */
bool has_ending(const char *path, const char *ending, const char *more);

#endif
