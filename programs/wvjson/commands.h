/* The commands, and the flags that steer them. A command that fails ends the program. */
#ifndef WVJSON_COMMANDS_H
#define WVJSON_COMMANDS_H

#include "input.h"
#include "output.h"

#include <stdio.h>

typedef enum command { PACK, UNPACK, INSPECT, REPACK, COMMAND_COUNT } command;

enum flag {
    ITEMS = 1 << 0,
    SKIP_BAD = 1 << 1,
    ROUND_NUMBERS = 1 << 2,
    APPEND = 1 << 3,
    LENIENT = 1 << 4,
    MSGPACK = 1 << 5,
    FORCE = 1 << 6,
    NO_LIMITS = 1 << 7,
    SALVAGE = 1 << 8,
    NO_COMPRESSION = 1 << 9,
    NAMED_OUTPUT = 1 << 10 /* -o */
};

typedef struct request {
    command command;
    unsigned flags;
    const char **inputs; /* at least one, and then NULL */
    const char *output;
} request;

/* arguments.c. It answers --help and --version, and exits with status 2 after a mistake. The caller
 * frees `inputs`. */
request read_arguments(int count, char **arguments);

/* guard.c. Fails if the output looks like a file that the user would miss. */
void guard_output(const request *r);
/* Is the output a regular file that is also an input? */
bool is_in_place(const request *r);

void pack(const request *r);
void unpack(const request *r);
void inspect(const request *r);
void repack(const request *r);

/* The work of those two on one input. They leave any fault in it. */
void unpack_input(input *in, output *out, unsigned flags);
void inspect_input(input *in, FILE *out, unsigned flags);

#endif
