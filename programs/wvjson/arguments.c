/* The command line, and its help. wvjson.1 and docs/wvjson.md say the same at more length. */
#include "commands.h"
#include "report.h"

#define FOR(command) (1U << (command))
#define FOR_ALL (FOR(COMMAND_COUNT) - 1)

static const struct {
    const char *name, *summary, *examples;
} commands[] = {
    [PACK] = {"pack", "JSON or JSON Lines to a stream",
              "  wvjson pack data.json data.wvs\n"
              "  wvjson pack --items array.json rows.wvs\n"
              "  wvjson pack --skip-bad --append today.jsonl log.wvs\n"},
    [UNPACK] = {"unpack", "a stream to JSON, one line for each top-level value",
                "  wvjson unpack data.wvs data.jsonl\n"
                "  cat a.wvs b.wvs | wvjson unpack --lenient\n"},
    [INSPECT] = {"inspect", "check a stream, and show where its bytes go",
                 "  wvjson inspect data.wvs\n"},
};

static const struct {
    const char *name;
    enum flag flag;
    unsigned commands;
    const char *summary;
} flags[] = {
    {"--items", ITEMS, FOR(PACK), "take the items of a top-level array as the values"},
    {"--skip-bad", SKIP_BAD, FOR(PACK), "report bad lines, drop them and keep the others"},
    {"--exact-numbers", EXACT_NUMBERS, FOR(PACK), "store as decimals what a double would round"},
    {"--append", APPEND, FOR(PACK), "add to OUTPUT instead of replacing it"},
    {"--lenient", LENIENT, FOR(UNPACK), "print NaN, Infinity, and other types as strings"},
    {"--msgpack", MSGPACK, FOR(PACK) | FOR(UNPACK), "use MessagePack in place of a stream"},
    {"--force", FORCE, FOR_ALL, "replace an OUTPUT that looks like an input"},
    {"--no-limits", NO_LIMITS, FOR_ALL, "read a trusted stream with blocks of any size"},
};

#define FLAG_COUNT (sizeof flags / sizeof *flags)

/* COMMAND_COUNT stands for all of them. */
static void print_help(FILE *out, command what)
{
    bool is_general = what == COMMAND_COUNT;
    fprintf(out, "usage: wvjson %s [FLAG...] [INPUT [OUTPUT]]\n",
            is_general ? "COMMAND" : commands[what].name);
    for (command c = 0; c < COMMAND_COUNT; c++) {
        if (is_general || c == what)
            fprintf(out, "  %-16s %s\n", commands[c].name, commands[c].summary);
    }
    for (size_t i = 0; i < FLAG_COUNT; i++) {
        if (is_general ? flags[i].commands == FOR_ALL : flags[i].commands & FOR(what))
            fprintf(out, "  %-16s %s\n", flags[i].name, flags[i].summary);
    }
    if (is_general)
        fputs("  --help           this help; after a command, its own flags and examples\n"
              "  --version        the version\n",
              out);
    fputs("INPUT and OUTPUT are standard input and output if they are left out or \"-\".\n", out);
    fprintf(out, "For example:\n%s",
            is_general ? "  wvjson pack data.json data.wvs\n" : commands[what].examples);
}

__attribute__((noreturn)) static void answered(void)
{
    close_output((file){stdout, "<stdout>"});
    exit(0);
}

__attribute__((noreturn)) static void misused(command what, const char *problem, const char *word)
{
    report("%s%s", problem, word);
    print_help(stderr, what);
    exit(2);
}

static command command_named(const char *name)
{
    command found = 0;
    while (found < COMMAND_COUNT && (name == NULL || strcmp(name, commands[found].name) != 0))
        found++;
    return found;
}

static unsigned flag_named(const char *name)
{
    for (size_t i = 0; i < FLAG_COUNT; i++) {
        if (strcmp(name, flags[i].name) == 0)
            return flags[i].flag;
    }
    return 0;
}

request read_arguments(int count, char **arguments)
{
    const char *words[] = {NULL, "-", "-"}; /* the command, the input and the output */
    const char *stray = NULL;
    unsigned given = 0;
    bool wants_help = false;
    for (int i = 1, filled = 0; i < count; i++) {
        const char *word = arguments[i];
        if (strcmp(word, "--version") == 0) {
            printf("wvjson %s\n", wv_version_text());
            answered();
        }
        if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 ||
            (filled == 0 && strcmp(word, "help") == 0))
            wants_help = true;
        else if (flag_named(word) != 0)
            given |= flag_named(word);
        else if (filled < 3 && (word[0] != '-' || word[1] == '\0'))
            words[filled++] = word;
        else if (stray == NULL)
            stray = word;
    }
    command what = command_named(words[0]);
    if (wants_help) {
        print_help(stdout, what);
        answered();
    }
    if (stray != NULL)
        misused(what, "unexpected argument ", stray);
    if (words[0] == NULL)
        misused(what, "no command", "");
    if (what == COMMAND_COUNT)
        misused(what, "unknown command ", words[0]);
    for (size_t i = 0; i < FLAG_COUNT; i++) {
        if ((given & flags[i].flag) && !(flags[i].commands & FOR(what)))
            misused(what, "this command does not take ", flags[i].name);
    }
    return (request){what, given, words[1], words[2]};
}
