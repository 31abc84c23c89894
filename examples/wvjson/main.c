/* wvjson: JSON to wvcodec streams and back. docs/streams.md is its manual. */
#include "wvjson.h"

#include <unistd.h>

static const char usage[] =
    "usage: wvjson COMMAND [--no-limits] [INPUT [OUTPUT]]\n"
    "  pack         JSON or JSON Lines to a stream\n"
    "  unpack       a stream to JSON, one line for each top-level value\n"
    "  inspect      check a stream, and show where its bytes go\n"
    "  --no-limits  read a trusted stream of any size\n"
    "INPUT and OUTPUT are standard input and output if they are left out or \"-\".\n";

static int misused(const char *problem, const char *argument)
{
    fprintf(stderr, "wvjson: %s%s\n%s", problem, argument, usage);
    return 2;
}

int main(int argc, char **argv)
{
    const char *words[] = {NULL, "-", "-"}; /* the command, the input and the output */
    wv_decoder_options limits = {0};
    for (int i = 1, count = 0; i < argc; i++) {
        if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0)
            return fputs(usage, stdout) == EOF;
        if (strcmp(argv[i], "--no-limits") == 0)
            limits.max_values = limits.max_bytes = UINT64_MAX;
        else if (count == 3 || (argv[i][0] == '-' && argv[i][1] != '\0'))
            return misused("unexpected argument ", argv[i]);
        else
            words[count++] = argv[i];
    }
    if (words[0] == NULL)
        return misused("no command", "");
    bool packing = strcmp(words[0], "pack") == 0;
    bool unpacking = strcmp(words[0], "unpack") == 0;
    if (!packing && !unpacking && strcmp(words[0], "inspect") != 0)
        return misused("unknown command ", words[0]);

    file in = open_input(words[1]);
    file out = open_output(words[2]);
    if (packing && isatty(fileno(out.stream)))
        fail("a stream is binary: name an output file, or redirect the output");
    if (packing)
        pack(in, out);
    else
        (unpacking ? unpack : inspect)(in, out, &limits);
    close_output(out);
    return 0;
}
