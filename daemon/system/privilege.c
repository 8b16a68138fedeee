#include "daemon/system/privilege.h"

#include <errno.h>
#include <grp.h>
#include <pwd.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include "common/macros.h"

/* The kernel clears the capabilities once no user id is 0; the last step proves that it has. */
static int switch_user(const char *user, uid_t uid, gid_t gid)
{
    if (initgroups(user, gid) < 0 || setresgid(gid, gid, gid) < 0 || setresuid(uid, uid, uid) < 0)
        return -1;
    if (setuid(0) == 0) {
        errno = EPERM;
        return -1;
    }
    return 0;
}

int privilege_drop(const struct config *config, struct broker **broker, struct log *log)
{
    const char *user = config->server.user;
    const struct passwd *account;

    if (geteuid() != 0 || !*user)
        return 0;
    account = getpwnam(user);
    if (!account) {
        log_write(log, LOG_ERR, "cannot run as '%s': there is no such user", user);
        return -1;
    }
    if (account->pw_uid == 0)
        return 0;
    prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
    privilege_raise_descriptor_limit((size_t)config->server.max_connections + RESERVED_DESCRIPTORS);
    *broker = broker_new(config, log);
    if (!*broker || switch_user(user, account->pw_uid, account->pw_gid) < 0) {
        log_write(log, LOG_ERR, "cannot run as '%s': %s", user, strerror(errno));
        return -1;
    }
    return 0;
}

size_t privilege_raise_descriptor_limit(size_t wanted)
{
    struct rlimit limit = { 0 };

    getrlimit(RLIMIT_NOFILE, &limit);
    if (limit.rlim_cur < wanted) {
        /* Only root may raise the hard limit; anyone may go up to it. */
        struct rlimit beyond = { wanted, MAX(wanted, limit.rlim_max) };
        struct rlimit within = { limit.rlim_max, limit.rlim_max };

        if (setrlimit(RLIMIT_NOFILE, &beyond) == 0)
            limit = beyond;
        else if (setrlimit(RLIMIT_NOFILE, &within) == 0)
            limit = within;
    }
    return (size_t)limit.rlim_cur;
}
