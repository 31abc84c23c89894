/* wvjson: JSON to wvcodec streams and back. docs/streams.md is its manual. */
#include "wvjson.h"

#include <unistd.h>

static const char usage[] =
    "usage: wvjson COMMAND [--force] [--no-limits] [INPUT [OUTPUT]]\n"
    "  pack         JSON or JSON Lines to a stream\n"
    "  unpack       a stream to JSON, one line for each top-level value\n"
    "  inspect      check a stream, and show where its bytes go\n"
    "  --force      replace an OUTPUT that looks like an input\n"
    "  --no-limits  read a trusted stream with blocks of any size\n"
    "INPUT and OUTPUT are standard input and output if they are left out or \"-\".\n";

static int misused(const char *problem, const char *argument)
{
    fprintf(stderr, "wvjson: %s", problem);
    print_text(stderr, argument);
    fprintf(stderr, "\n%s", usage);
    return 2;
}

/* COMMAND_COUNT if there is no such command. */
static command command_named(const char *name)
{
    static const char *const names[] = {
        [PACK] = "pack", [UNPACK] = "unpack", [INSPECT] = "inspect"};
    int found = 0;
    while (found < COMMAND_COUNT && strcmp(name, names[found]) != 0)
        found++;
    return (command)found;
}

int main(int argc, char **argv)
{
    const char *words[] = {NULL, "-", "-"}; /* the command, the input and the output */
    wv_decoder_options limits = {0};
    bool force = false;
    hold_standard_descriptors();
    for (int i = 1, count = 0; i < argc; i++) {
        if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0)
            return fputs(usage, stdout) == EOF;
        if (strcmp(argv[i], "--force") == 0)
            force = true;
        else if (strcmp(argv[i], "--no-limits") == 0)
            limits.max_values = limits.max_bytes = UINT64_MAX;
        else if (count == 3 || (argv[i][0] == '-' && argv[i][1] != '\0'))
            return misused("unexpected argument ", argv[i]);
        else
            words[count++] = argv[i];
    }
    if (words[0] == NULL)
        return misused("no command", "");
    command what = command_named(words[0]);
    if (what == COMMAND_COUNT)
        return misused("unknown command ", words[0]);

    file in = open_input(words[1]);
    if (!force)
        guard_output(what, in, words[2]);
    file out = open_output(words[2], in);
    if (what == PACK && isatty(fileno(out.stream)))
        fail("a stream is binary: name an output file, or redirect the output");
    if (what == PACK)
        pack(in, out);
    else
        (what == UNPACK ? unpack : inspect)(in, out, &limits);
    close_output(out);
    return 0;
}
