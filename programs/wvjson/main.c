/* wvjson: JSON to wvcodec streams and back. docs/wvjson.md is its manual. */
#include "commands.h"
#include "progress.h"
#include "report.h"

#include <unistd.h>

/* A progress line must not mix with other text. What reads unpack's pipe usually prints some. */
static bool has_terminal_to_itself(command what, file in, file out)
{
    struct stat status;
    bool to_pipe = fstat(fileno(out.stream), &status) == 0 && S_ISFIFO(status.st_mode);
    return !isatty(fileno(in.stream)) &&
           !(what == UNPACK && (to_pipe || isatty(fileno(out.stream))));
}

int main(int argc, char **argv)
{
    static void (*const run[])(file, file,
                               unsigned) = {[PACK] = pack, [UNPACK] = unpack, [INSPECT] = inspect};
    hold_standard_descriptors();
    setvbuf(stderr, NULL, _IOLBF, BUFSIZ); /* a message goes out in one piece */
    request r = read_arguments(argc, argv);

    file in = open_input(r.input);
    guard_output(&r, in);
    file old = r.flags & APPEND ? open_locked(r.output, in) : (file){0};
    file out = open_output(r.output, in);
    if (r.command == PACK && isatty(fileno(out.stream)))
        FAIL("%s is binary: name an output file, or redirect the output",
             r.flags & MSGPACK ? "MessagePack" : "a stream");

    if (has_terminal_to_itself(r.command, in, out))
        progress_start();
    if (old.stream != NULL && size_of(old) != 0) {
        progress_expect(size_of(old));
        carry_over(old, out, r.flags);
    }
    progress_expect(size_of(in));
    run[r.command](in, out, r.flags);
    close_output(out);
    progress_stop();
    return 0;
}
