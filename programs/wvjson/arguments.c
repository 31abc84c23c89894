/* The command line, and its help. wvjson.1 and docs/wvjson.md say the same at more length. */
#include "commands.h"
#include "report.h"

#include <errno.h>
#include <getopt.h>

#define FOR(command) (1U << (command))
#define FOR_ALL (FOR(COMMAND_COUNT) - 1)

static const struct {
    const char *name, *operands, *summary, *examples;
} commands[] = {
    [PACK] = {"pack", "[INPUT [OUTPUT]]", "JSON or JSON Lines to a stream",
              "  wvjson pack data.json data.wvs\n"
              "  wvjson pack --items array.json rows.wvs\n"
              "  wvjson pack -o month.wvs *.jsonl.gz\n"
              "  wvjson pack --skip-bad --append today.jsonl log.wvs\n"},
    [UNPACK] = {"unpack", "[INPUT [OUTPUT]]", "a stream to JSON, one line for each top-level value",
                "  wvjson unpack data.wvs data.jsonl\n"
                "  wvjson unpack --lenient -o all.jsonl.zst a.wvs b.wvs\n"},
    [INSPECT] = {"inspect", "[INPUT...]", "check streams, and show where their bytes go",
                 "  wvjson inspect *.wvs\n"},
    [REPACK] = {"repack", "FILE [OUTPUT]", "rewrite a file as one compact stream",
                "  wvjson repack log.wvs\n"
                "  wvjson repack --salvage damaged.wvs saved.wvs\n"},
};

static const struct {
    const char *name;
    enum flag flag;
    unsigned commands;
    const char *summary;
} flags[] = {
    {"items", ITEMS, FOR(PACK), "take the items of a top-level array as the values"},
    {"skip-bad", SKIP_BAD, FOR(PACK), "report bad lines, drop them and keep the others"},
    {"round-numbers", ROUND_NUMBERS, FOR(PACK), "round long fractions to the nearest double"},
    {"append", APPEND, FOR(PACK), "add to OUTPUT instead of replacing it"},
    {"no-compression", NO_COMPRESSION, FOR(PACK) | FOR(REPACK),
     "do not compress columns with zstd"},
    {"lenient", LENIENT, FOR(UNPACK), "print NaN, Infinity, and other types as strings"},
    {"msgpack", MSGPACK, FOR(PACK) | FOR(UNPACK), "use MessagePack in place of a stream"},
    {"salvage", SALVAGE, FOR(REPACK), "copy to OUTPUT all that is intact in a damaged file"},
    {"force", FORCE, FOR_ALL, "replace an OUTPUT that looks like an input"},
    {"no-limits", NO_LIMITS, FOR_ALL, "read a trusted stream with blocks of any size"},
};

#define FLAG_COUNT (sizeof flags / sizeof *flags)

/* COMMAND_COUNT stands for all of them. */
static void print_help(FILE *out, command what)
{
    bool is_general = what == COMMAND_COUNT;
    fprintf(out, "usage: wvjson %s [FLAG...] %s\n", is_general ? "COMMAND" : commands[what].name,
            commands[is_general ? PACK : what].operands);
    for (command c = 0; c < COMMAND_COUNT; c++) {
        if (is_general || c == what)
            fprintf(out, "  %-16s %s\n", commands[c].name, commands[c].summary);
    }
    fputs("  -o OUTPUT        write this file; every other name is then an input\n", out);
    for (size_t i = 0; i < FLAG_COUNT; i++) {
        if (is_general ? flags[i].commands == FOR_ALL : flags[i].commands & FOR(what))
            fprintf(out, "  --%-14s %s\n", flags[i].name, flags[i].summary);
    }
    if (is_general)
        fputs("  --help           this help; after a command, its own flags and examples\n"
              "  --version        the version\n",
              out);
    fputs(what == REPACK
              ? "With no OUTPUT, the new file takes the place of FILE.\n"
              : "INPUT and OUTPUT are standard input and output if they are left out or \"-\".\n",
          out);
    fprintf(out, "For example:\n%s",
            is_general ? "  wvjson pack data.json data.wvs\n" : commands[what].examples);
}

__attribute__((noreturn)) static void answered(void)
{
    if (fflush(stdout) != 0)
        FAIL("<stdout>: %s", strerror(errno));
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

/* The command line, before it is judged. */
typedef struct words {
    const char *command, *output;
    const char **names;
    size_t name_count;
    unsigned flags;
    bool wants_help;
    const char *problem, *culprit; /* the first mistake */
} words;

static void add_word(words *w, const char *word)
{
    if (w->command != NULL)
        w->names[w->name_count++] = word;
    else if (strcmp(word, "help") == 0)
        w->wants_help = true;
    else
        w->command = word;
}

static void add_mistake(words *w, const char *problem, const char *culprit)
{
    if (w->problem == NULL) {
        w->problem = problem;
        w->culprit = culprit;
    }
}

static void read_words(words *w, int count, char **arguments)
{
    enum { WORD = 1, FIRST_FLAG = 256 };
    struct option options[FLAG_COUNT + 4] = {[FLAG_COUNT] = {"help", no_argument, NULL, 'h'},
                                             {"version", no_argument, NULL, 'V'},
                                             {"output", required_argument, NULL, 'o'}};
    for (size_t i = 0; i < FLAG_COUNT; i++)
        options[i] = (struct option){flags[i].name, no_argument, NULL, FIRST_FLAG + (int)i};
    for (int at = optind, code = 0;
         (code = getopt_long(count, arguments, "-:ho:", options, NULL)) >= 0; at = optind) {
        switch (code) {
        case WORD: add_word(w, optarg); break;
        case 'h': w->wants_help = true; break;
        case 'V': printf("wvjson %s\n", wv_version_text()); answered();
        case 'o':
            if (w->output != NULL)
                add_mistake(w, "there can be only one output: ", optarg);
            w->output = optarg;
            break;
        case ':': add_mistake(w, "a name must follow ", arguments[at]); break;
        case '?': add_mistake(w, "unexpected argument ", arguments[at]); break;
        default: w->flags |= flags[code - FIRST_FLAG].flag;
        }
    }
    while (optind < count)
        add_word(w, arguments[optind++]);
}

static request place_names(command what, words w)
{
    if (w.output != NULL)
        w.flags |= NAMED_OUTPUT;
    else if (what != INSPECT && w.name_count == 2)
        w.output = w.names[--w.name_count];
    w.names[w.name_count] = NULL;
    if (what == REPACK && w.name_count != 1)
        misused(what, "repack takes one file", "");
    if (what != INSPECT && w.output == NULL && w.name_count > 1)
        misused(what, "for several inputs, name the output with -o", "");
    if ((w.flags & SALVAGE) && w.output == NULL)
        misused(what, "--salvage never replaces the damaged file, so it needs an OUTPUT", "");
    if (w.name_count == 0)
        w.names[0] = "-";
    if (w.output == NULL)
        w.output = what == REPACK ? w.names[0] : "-";
    return (request){what, w.flags, w.names, w.output};
}

request read_arguments(int count, char **arguments)
{
    words w = {.names = (const char **)allocate((size_t)count + 2, sizeof *w.names)};
    read_words(&w, count, arguments);
    command what = command_named(w.command);
    if (w.wants_help) {
        print_help(stdout, what);
        answered();
    }
    if (w.problem != NULL)
        misused(what, w.problem, w.culprit);
    if (w.command == NULL)
        misused(what, "no command", "");
    if (what == COMMAND_COUNT)
        misused(what, "unknown command ", w.command);
    for (size_t i = 0; i < FLAG_COUNT; i++) {
        if ((w.flags & flags[i].flag) && !(flags[i].commands & FOR(what)))
            misused(what, "this command does not take --", flags[i].name);
    }
    return place_names(what, w);
}
