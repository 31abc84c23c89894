#include "paths.h"
#include "report.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

void hold_standard_descriptors(void)
{
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        if (fcntl(descriptor, F_GETFD) < 0 &&
            open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY) < 0)
            FAIL("/dev/null: %s", strerror(errno));
    }
}

int descriptor_named(const char *path, int standard)
{
    static const char *const names[] = {"/dev/stdin", "/dev/stdout", "/dev/stderr"};
    static const char *const folders[] = {"/dev/fd/", "/proc/self/fd/"};
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        if (strcmp(path, names[descriptor]) == 0)
            return descriptor;
    }
    for (size_t i = 0; i < sizeof folders / sizeof *folders; i++) {
        if (strncmp(path, folders[i], strlen(folders[i])) != 0)
            continue;
        const char *number = path + strlen(folders[i]);
        size_t digits = strspn(number, "0123456789");
        if (digits != 0 && digits < 10 && number[digits] == '\0')
            return (int)strtol(number, NULL, 10);
    }
    return strcmp(path, "-") == 0 ? standard : -1;
}

bool status_of(const char *path, int standard, struct stat *out)
{
    int descriptor = descriptor_named(path, standard);
    return (descriptor >= 0 ? fstat(descriptor, out) : stat(path, out)) == 0;
}

bool is_terminal(const char *path, int standard)
{
    struct stat status;
    int descriptor = descriptor_named(path, standard);
    if (descriptor >= 0)
        return isatty(descriptor);
    if (stat(path, &status) != 0 || !S_ISCHR(status.st_mode))
        return false;
    descriptor = open(path, O_WRONLY | O_NOCTTY | O_NONBLOCK);
    bool is_one = descriptor >= 0 && isatty(descriptor);
    if (descriptor >= 0)
        close(descriptor);
    return is_one;
}

static bool drop_ending(const char *path, size_t *length, const char *ending)
{
    size_t size = strlen(ending);
    bool has = *length >= size && strncasecmp(path + *length - size, ending, size) == 0;
    *length -= has ? size : 0;
    return has;
}

bool has_ending(const char *path, const char *ending, const char *more)
{
    size_t length = strlen(path);
    (void)drop_ending(path, &length, more);
    return drop_ending(path, &length, ending);
}
