/* A replaced file must be open to the same people as before, and to no others. */
#include "file/draft.h"

#ifdef __linux__
#include <sys/xattr.h>
#endif

#define PERMISSIONS_FAILED "cannot keep its permissions: "

/* Is the change beyond this user, or this file system? */
static bool permissions_are_refused(void)
{
    return errno == EPERM || errno == EINVAL || wv_io_is_unsupported(errno);
}

#ifdef __linux__

#define PERMISSIONS_ACL_MAX ((size_t)64 << 10) /* the system's limit */

static bool permissions_have_no_acl(void)
{
    return errno == ENODATA || wv_io_is_unsupported(errno);
}

static wv_status permissions_copy_acl(struct wv_io *io, int from, int to, const char *name)
{
    void *acl = NULL;
    if (fgetxattr(from, name, NULL, 0) < 0) {
        /* The new file may have inherited one from its folder. */
        bool is_clear =
            permissions_have_no_acl() && (fremovexattr(to, name) == 0 || permissions_have_no_acl());
        return is_clear ? WV_OK : wv_io_fail(io, PERMISSIONS_FAILED);
    }
    WV_TRY(wv_io_allocate(io, PERMISSIONS_ACL_MAX, &acl));
    ssize_t size = fgetxattr(from, name, acl, PERMISSIONS_ACL_MAX);
    bool is_set = size >= 0 && fsetxattr(to, name, acl, (size_t)size, 0) == 0;
    wv_status status = is_set ? WV_OK : wv_io_fail(io, PERMISSIONS_FAILED);
    wv_release(&io->allocator, acl, PERMISSIONS_ACL_MAX);
    return status;
}

#endif

/* Few users may give a file away, but any may choose among their own groups. */
static wv_status permissions_copy_owner(struct wv_io *io, const struct stat *old, int to,
                                        struct stat *now)
{
    WV_TRY(wv_io_stat(io, to, now));
    if (now->st_uid == old->st_uid && now->st_gid == old->st_gid)
        return WV_OK;
    if (fchown(to, old->st_uid, old->st_gid) != 0 &&
        (!permissions_are_refused() ||
         (fchown(to, (uid_t)-1, old->st_gid) != 0 && !permissions_are_refused())))
        return wv_io_fail(io, PERMISSIONS_FAILED);
    return wv_io_stat(io, to, now);
}

wv_status wv_copy_permissions(struct wv_io *io, int from, int to)
{
    struct stat old;
    struct stat now;
    WV_TRY(wv_io_stat(io, from, &old));
    WV_TRY(permissions_copy_owner(io, &old, to, &now));
    mode_t mode = old.st_mode & 07777;
    if (now.st_uid != old.st_uid)
        mode &= ~(mode_t)S_ISUID;
    if (now.st_gid != old.st_gid) /* another group gets no more than everyone has */
        mode &= ~(mode_t)(S_ISGID | S_IRWXG) | (mode & S_IRWXO) << 3;
#ifdef __linux__
    WV_TRY(permissions_copy_acl(io, from, to, "system.posix_acl_access"));
#endif
    /* A file system with no modes of its own gives every file the same one. */
    if (fchmod(to, mode) != 0 && (!permissions_are_refused() || now.st_mode != old.st_mode))
        return wv_io_fail(io, PERMISSIONS_FAILED);
#ifdef __linux__ /* this kind comes last, because a change of mode rewrites it */
    WV_TRY(permissions_copy_acl(io, from, to, "system.nfs4_acl"));
#endif
    return WV_OK;
}
