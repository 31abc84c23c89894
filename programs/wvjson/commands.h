/* The commands, and the flags that steer them. */
#ifndef WVJSON_COMMANDS_H
#define WVJSON_COMMANDS_H

#include "files.h"

typedef enum command { PACK, UNPACK, INSPECT, COMMAND_COUNT } command;

enum flag {
    ITEMS = 1 << 0,
    SKIP_BAD = 1 << 1,
    EXACT_NUMBERS = 1 << 2,
    APPEND = 1 << 3,
    LENIENT = 1 << 4,
    MSGPACK = 1 << 5,
    FORCE = 1 << 6,
    NO_LIMITS = 1 << 7
};

typedef struct request {
    command command;
    unsigned flags;
    const char *input, *output;
} request;

/* arguments.c. It answers --help and --version, and exits with status 2 after a mistake. */
request read_arguments(int count, char **arguments);

/* guard.c. Fails if the output looks like a file that the user would miss. */
void guard_output(const request *r, file in);

void pack(file in, file out, unsigned flags);
void unpack(file in, file out, unsigned flags);
void inspect(file in, file out, unsigned flags);

/* For --append: copies a packed file, and fails unless it is whole. */
void carry_over(file old, file out, unsigned flags);

#endif
