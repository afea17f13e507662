#include "cli/shares/standing.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <linux/limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "cli/common/json.h"
#include "cli/common/output.h"
#include "engine/system/descriptor.h"
#include "engine/values/path.h"

/* A file, or else the last directory on the way to it and the name that is missing there. */
struct place {
    char found[PATH_MAX];
    char missing[NAME_MAX + 1];
};

static bool find_place(const char *path, struct place *place)
{
    LI_AUTO_TEXT rest = {0};
    li_text_format(&rest, "%s%s", path[0] == '/' ? "" : "./", path);
    need_string(&rest);
    while (!realpath(rest.items, place->found)) {
        int error = errno;
        char *slash = strrchr(rest.items, '/');
        if (error != ENOENT || !slash || !*path) {
            complain("%s: %s", path, strerror(error));
            return false;
        }
        if (slash[1])
            snprintf(place->missing, sizeof place->missing, "%s", slash + 1);
        slash[slash == rest.items] = '\0';
    }
    return true;
}

/* A line of mountinfo is: ID PARENT MAJOR:MINOR ... - TYPE SOURCE OPTIONS. */
static bool lists_guard(const char *line, dev_t device, uid_t mounter)
{
    static const char type[] = " - fuse.lithium-guard ";
    char wanted[64], found[sizeof wanted];
    snprintf(wanted, sizeof wanted, "%u:%u", major(device), minor(device));
    const char *rest = strstr(line, " - ");
    if (sscanf(line, "%*s %*s %63s", found) != 1 || strcmp(found, wanted) != 0 || !rest ||
        strncmp(rest, type, strlen(type)) != 0)
        return false;
    snprintf(wanted, sizeof wanted, ",user_id=%u,", mounter);
    return strstr(strrchr(rest, ' '), wanted) != NULL;
}

/* Any FUSE mount can answer as a guard does, and an answer names files for us to read. */
static bool is_on_trusted_guard(int file)
{
    struct stat status;
    FILE *mounts = fstat(file, &status) == 0 ? fopen("/proc/self/mountinfo", "re") : NULL;
    if (!mounts)
        return false;
    char *line = NULL;
    bool is_trusted = false;
    for (size_t room = 0; !is_trusted && getline(&line, &room, mounts) > 0;)
        is_trusted =
            lists_guard(line, status.st_dev, 0) || lists_guard(line, status.st_dev, geteuid());
    free(line);
    fclose(mounts);
    return is_trusted;
}

/* As getxattr, but the file that is asked is the very one whose mount was checked. */
static ssize_t read_answer(const char *path, const char *name, char bytes[XATTR_SIZE_MAX])
{
    LI_AUTO_CLOSE file = open(path, O_PATH | O_CLOEXEC);
    if (file < 0)
        return -1;
    if (!is_on_trusted_guard(file)) {
        errno = EOPNOTSUPP;
        return -1;
    }
    char held[sizeof "/proc/self/fd/-2147483648"];
    snprintf(held, sizeof held, "/proc/self/fd/%d", file);
    return getxattr(held, name, bytes, XATTR_SIZE_MAX);
}

static json_t *ask_guard(const char *path, const struct place *place, const struct passwd *user)
{
    LI_AUTO_TEXT name = {0};
    li_text_add(&name, "system.lithium.why");
    if (user)
        li_text_format(&name, ":%u", user->pw_uid);
    if (*place->missing)
        li_text_format(&name, "/%s", place->missing);
    char *bytes = need(malloc(XATTR_SIZE_MAX));
    ssize_t length = read_answer(place->found, need_string(&name), bytes);
    int error = length < 0 ? errno : 0;
    json_t *answer = error ? NULL : json_loadb(bytes, (size_t)length, 0, NULL);
    free(bytes);
    if (json_is_array(json_object_get(answer, "actions")))
        return answer;
    json_decref(answer);
    if (error == EOPNOTSUPP)
        complain("%s is not in a directory that lithium-guard serves, run by root or by you", path);
    else if (error == EPERM)
        complain("only root may ask about another user");
    else if (error == ERANGE)
        complain("%s: the name is too long to ask about; ask about its directory", path);
    else if (error && error != ENODATA)
        complain("%s: %s", path, strerror(error));
    else
        complain("%s: no guard answers there; an older one must be mounted anew", path);
    return NULL;
}

static bool has_access(const char *path, int mask)
{
    return faccessat(AT_FDCWD, path, mask, AT_EACCESS) == 0 || errno != EACCES;
}

static bool modes_let_delete(const char *path, const struct stat *file)
{
    char directory[PATH_MAX];
    snprintf(directory, sizeof directory, "%.*s", (int)li_path_parent(path), path);
    struct stat status;
    uid_t user = geteuid();
    return stat(directory, &status) == 0 && has_access(directory, W_OK | X_OK) &&
           (!(status.st_mode & S_ISVTX) || user == 0 || user == status.st_uid ||
            user == file->st_uid);
}

/* What the kernel checks, with permissions=both, before the guard is asked. */
static bool modes_allow(const char *action, const struct place *place, const struct stat *file)
{
    if (*place->missing || strcmp(action, "create") == 0)
        return has_access(place->found, W_OK | X_OK);
    if (strcmp(action, "delete") == 0)
        return modes_let_delete(place->found, file);
    if (strcmp(action, "setattr") == 0)
        return geteuid() == 0 || geteuid() == file->st_uid;
    if (strcmp(action, "execute") == 0)
        return has_access(place->found, X_OK);
    bool reads = strcmp(action, "read") == 0 || strcmp(action, "list") == 0;
    return has_access(place->found, reads ? R_OK : W_OK);
}

static void add_modes(json_t *answer, const struct place *place, const struct stat *file)
{
    const char *permissions = json_string_value(json_object_get(answer, "permissions"));
    bool modes_count = permissions && strcmp(permissions, "both") == 0;
    bool is_permissive = json_is_true(json_object_get(answer, "permissive"));
    const json_t *actions = json_object_get(answer, "actions");
    for (size_t i = 0; i < json_array_size(actions); i++) {
        json_t *entry = json_array_get(actions, i);
        const char *action = json_string_value(json_object_get(entry, "action"));
        if (!action || !(is_permissive || json_is_true(json_object_get(entry, "allowed"))))
            continue;
        bool is_no_program =
            strcmp(action, "execute") == 0 && !(file->st_mode & (S_IXUSR | S_IXGRP | S_IXOTH));
        if (is_no_program || (modes_count && !modes_allow(action, place, file))) {
            json_put(entry, "allowed", json_false());
            json_put(entry, "mode_refuses", json_true());
        }
    }
}

static bool add_modes_as(const struct passwd *user, json_t *answer, const struct place *place)
{
    struct stat file;
    bool changes = user && user->pw_uid != geteuid();
    if (stat(place->found, &file) != 0 ||
        (changes && (initgroups(user->pw_name, user->pw_gid) != 0 || setegid(user->pw_gid) != 0 ||
                     seteuid(user->pw_uid) != 0)))
        return false;
    add_modes(answer, place, &file);
    return !changes || (seteuid(getuid()) == 0 && setegid(getgid()) == 0);
}

json_t *standing_ask(const char *path, const struct passwd *user)
{
    struct place place = {0};
    json_t *answer = find_place(path, &place) ? ask_guard(path, &place, user) : NULL;
    if (!answer)
        return NULL;
    if (!add_modes_as(user, answer, &place)) {
        complain("cannot test the mode of %s: %s", place.found, strerror(errno));
        json_decref(answer);
        return NULL;
    }
    LI_AUTO_TEXT file = {0};
    li_text_format(&file, "%s%s%s", place.found, *place.missing ? "/" : "", place.missing);
    json_put(answer, "file", json_bytes(need_string(&file)));
    return answer;
}

const char *standing_text(const json_t *object, const char *key, struct li_arena *arena)
{
    LI_AUTO_TEXT hex_key = {0};
    li_text_format(&hex_key, "%s_hex", key);
    const char *hex = json_string_value(json_object_get(object, need_string(&hex_key)));
    if (!hex)
        return json_string_value(json_object_get(object, key));
    size_t length = strlen(hex) / 2;
    char *bytes = need(li_arena_string(arena, hex, length));
    for (size_t i = 0; i < length; i++)
        bytes[i] = (char)strtoul((char[]){hex[2 * i], hex[2 * i + 1], '\0'}, NULL, 16);
    return bytes;
}
