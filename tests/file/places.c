/* Names, links, descriptors and permissions. */
#include "common.h"

#include <stdio.h>
#include <sys/wait.h>
#include <sys/xattr.h>

#define ACL "system.posix_acl_access"

static struct stat status_of(const char *path)
{
    struct stat status;
    EXPECT(lstat(path, &status) == 0);
    return status;
}

static void expect_failure(const char *path, int error_number)
{
    EXPECT_STATUS(write_rows(path, NULL, ints(0, 1), (wv_file_options){0}), WV_ERR_IO);
    EXPECT_EQ(errno, error_number);
    EXPECT_SAYS(file_error, strerror(error_number));
}

FILE_TEST(links_stay_links_and_the_longest_name_works)
{
    char name[256] = {0};
    memset(name, 'n', sizeof name - 1);
    EXPECT(symlink(name, "near") == 0 && symlink("./near", "far") == 0);
    write_ints("far", 5, 9);
    write_ints("far", 0, 2);
    EXPECT_OK(append_ints("far", 2, 4));
    EXPECT_OK(wv_file_repack(NULL, "far"));
    expect_ints(name, 4, WV_OK);
    EXPECT(S_ISLNK(status_of("near").st_mode) && S_ISLNK(status_of("far").st_mode));
    EXPECT_EQ(count_names(), 3);
}

FILE_TEST(a_bad_name_says_why)
{
    wv_file *file = NULL;
    EXPECT(symlink("loop", "loop") == 0);
    expect_failure("loop", ELOOP);
    expect_failure("no/log", ENOENT);
    expect_failure(".", EISDIR);
    EXPECT(wv_file_open(NULL, LOG, &file) == WV_ERR_IO && errno == ENOENT && file == NULL);
    EXPECT(wv_file_repack(NULL, LOG) == WV_ERR_IO && errno == ENOENT);

    EXPECT(symlink("log.wvs.gz", "link") == 0);
    const char *const compressed[] = {"log.wvs.gz", "log.ZST", "link"};
    for (size_t i = 0; i < LENGTH(compressed); i++)
        EXPECT_STATUS(append_ints(compressed[i], 0, 1), WV_ERR_UNSUPPORTED);
    EXPECT_EQ(count_names(), 2);
}

FILE_TEST(a_replaced_file_keeps_its_mode_and_group)
{
    umask(027);
    write_ints(LOG, 0, 1);
    EXPECT_EQ(status_of(LOG).st_mode & 07777, 0640);
    gid_t group = geteuid() == 0 ? 4321 : getegid();
    EXPECT(chown(LOG, (uid_t)-1, group) == 0 && chmod(LOG, 0606) == 0);
    write_ints(LOG, 0, 2);
    EXPECT_OK(wv_file_repack(NULL, LOG));
    EXPECT(status_of(LOG).st_gid == group && (status_of(LOG).st_mode & 07777) == 0606);
}

FILE_TEST(a_replaced_file_keeps_its_acl_and_gains_none)
{
    /* The owner may write, and the user 1234 read. Each entry is a kind, its rights and an id. */
    static const char acl[] = "\2\0\0\0"
                              "\x01\0\6\0\xFF\xFF\xFF\xFF"
                              "\x02\0\4\0\xD2\x04\0\0"
                              "\x04\0\0\0\xFF\xFF\xFF\xFF"
                              "\x10\0\4\0\xFF\xFF\xFF\xFF"
                              "\x20\0\0\0\xFF\xFF\xFF\xFF";
    char got[2 * sizeof acl];
    write_ints(LOG, 0, 1);
    write_ints("plain", 0, 1);
    if (setxattr(LOG, ACL, acl, sizeof acl - 1, 0) != 0) {
        EXPECT_EQ(errno, ENOTSUP); /* this file system has none to keep */
        return;
    }
    write_ints(LOG, 0, 2);
    EXPECT_EQ(getxattr(LOG, ACL, got, sizeof got), sizeof acl - 1);
    EXPECT(memcmp(got, acl, sizeof acl - 1) == 0);

    EXPECT(setxattr(".", "system.posix_acl_default", acl, sizeof acl - 1, 0) == 0);
    write_ints("plain", 0, 2);
    EXPECT(getxattr("plain", ACL, got, sizeof got) < 0 && errno == ENODATA);
}

FILE_TEST(a_descriptor_is_written_where_it_stands)
{
    char name[32];
    int descriptor = open(LOG, O_WRONLY | O_CREAT, 0666);
    (void)snprintf(name, sizeof name, "/dev/fd/%d", descriptor);
    write_ints(name, 0, 3);
    write_ints(name, 3, 6);
    close(descriptor);
    EXPECT_OK(append_ints(LOG, 6, 9));
    expect_ints(LOG, 9, WV_OK);
}

FILE_TEST(a_pipe_that_does_not_block_carries_every_row)
{
    wv_heap *heap = test_heap(NULL);
    values rows = noise(heap, 100);
    int ends[2];
    int status = 0;
    EXPECT(pipe(ends) == 0);
    EXPECT(fcntl(ends[0], F_SETFL, O_NONBLOCK) == 0 && fcntl(ends[1], F_SETFL, O_NONBLOCK) == 0);
    if (fork() == 0)
        _exit(dup2(ends[1], STDOUT_FILENO) < 0 ||
              write_rows("/dev/stdout", heap, rows, (wv_file_options){0}) != WV_OK);
    EXPECT(close(ends[1]) == 0 && dup2(ends[0], STDIN_FILENO) == STDIN_FILENO);
    expect_rows("/dev/stdin", heap, rows);
    EXPECT(wait(&status) > 0 && status == 0);
}
