#include "cli/apply/ways_in.h"

#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "cli/common/output.h"
#include "engine/lithium.h"

enum {
    MOST_ANCESTORS = 200
};

struct process {
    pid_t id, parent;
    const char *name, *user; /* the real user; NULL if it has no name */
    const char *ssh_connection, *sudo_user;
};

/* Programs that open a local session, by their names in /proc, which are cut at 15 bytes. */
static const struct {
    const char *program, *service;
} doors[] = {
    {"login", "login"},
    {"su", "su"},
    {"gdm-session-wor", "gdm-password"},
    {"lightdm", "lightdm"},
    {"sddm-helper", "sddm"},
};

/* The rest of the record of /proc/ID/FILE that begins with `key`, or NULL. */
static const char *read_record(struct li_arena *arena, pid_t id, const char *file, int delimiter,
                               const char *key)
{
    FILE *stream = fopen(arena_format(arena, "/proc/%d/%s", id, file), "re");
    if (!stream)
        return NULL;
    const char *value = NULL;
    char *record = NULL;
    size_t capacity = 0;
    while (!value && getdelim(&record, &capacity, delimiter, stream) > 0) {
        if (!strncmp(record, key, strlen(key)))
            value = arena_format(arena, "%.*s", (int)strcspn(record + strlen(key), "\n"),
                                 record + strlen(key));
    }
    free(record);
    fclose(stream);
    return value;
}

static bool read_process(struct li_arena *arena, pid_t id, struct process *process)
{
    const char *name = read_record(arena, id, "status", '\n', "Name:\t");
    const char *parent = read_record(arena, id, "status", '\n', "PPid:");
    const char *uid = read_record(arena, id, "status", '\n', "Uid:");
    if (!name || !parent || !uid)
        return false;
    struct li_user user;
    enum li_lookup lookup = li_nss_provider.user_by_id(li_nss_provider.context,
                                                       (uid_t)strtoul(uid, NULL, 10), arena, &user);
    *process = (struct process){
        .id = id,
        .parent = (pid_t)strtol(parent, NULL, 10),
        .name = name,
        .user = lookup == LI_FOUND ? user.name : NULL,
        .ssh_connection = read_record(arena, id, "environ", '\0', "SSH_CONNECTION="),
        .sudo_user = read_record(arena, id, "environ", '\0', "SUDO_USER="),
    };
    return true;
}

static const char *terminal_of(struct li_arena *arena, const struct process *process)
{
    char path[PATH_MAX] = "";
    if (readlink(arena_format(arena, "/proc/%d/fd/0", process->id), path, sizeof path - 1) < 0)
        return NULL;
    bool is_terminal = !strncmp(path, "/dev/tty", 8) || !strncmp(path, "/dev/pts/", 9) ||
                       !strncmp(path, "/dev/hvc", 8) || !strcmp(path, "/dev/console");
    return is_terminal ? arena_format(arena, "%s", path + strlen("/dev/")) : NULL;
}

static bool is_login_shell(struct li_arena *arena, const struct process *process)
{
    const char *program = read_record(arena, process->id, "cmdline", '\0', "");
    return program && *program == '-';
}

static void add_way(way_list *ways, struct way_in way)
{
    if (way.user && *way.user)
        MUST(LI_PUSH(ways, way));
}

static void add_local_session(way_list *ways, struct li_arena *arena, const struct process *door,
                              const struct process *shell)
{
    for (size_t i = 0; i < LI_COUNT(doors); i++) {
        if (strcmp(door->name, doors[i].program) || !strcmp(door->name, shell->name))
            continue;
        struct way_in way = {shell->user, doors[i].service, .terminal = terminal_of(arena, shell)};
        if (!strcmp(way.service, "su")) {
            struct process invoker;
            if (read_process(arena, door->parent, &invoker))
                way.invoker = invoker.user;
            if (is_login_shell(arena, shell))
                way.service = "su-l";
        }
        add_way(ways, way);
    }
}

void find_ways_in(way_list *ways, struct li_arena *arena)
{
    struct process child = {0}, process;
    struct way_in ssh = {.service = "sshd", .terminal = "ssh"}, sudo = {.service = "sudo"};
    pid_t id = getpid();
    for (unsigned depth = 0; depth < MOST_ANCESTORS && read_process(arena, id, &process); depth++) {
        /* sudo and su drop the variable. The nearest is the freshest; the farthest has the user. */
        const char *connection = process.ssh_connection;
        if (connection && *connection) {
            if (!ssh.from)
                ssh.from = arena_format(arena, "%.*s", (int)strcspn(connection, " "), connection);
            ssh.user = process.sudo_user ? process.sudo_user : process.user;
        }
        if (process.sudo_user) {
            sudo.user = sudo.invoker = process.sudo_user;
            sudo.service = is_login_shell(arena, &process) ? "sudo-i" : "sudo";
            sudo.terminal = terminal_of(arena, &process);
        }
        if (depth)
            add_local_session(ways, arena, &process, &child);
        child = process;
        id = process.parent;
    }
    add_way(ways, ssh);
    add_way(ways, sudo);
}
