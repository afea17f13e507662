#include "cli/common/circumstances.h"

#include <errno.h>
#include <string.h>
#include <time.h>

#include "cli/common/output.h"
#include "engine/values/calendar.h"
#include "engine/values/civil.h"
#include "engine/values/network.h"
#include "engine/values/path.h"

#define ZONE_DIRECTORY "/usr/share/zoneinfo/"

static char *keep(struct circumstances *c, const char *bytes, size_t length)
{
    return need(li_arena_string(&c->arena, bytes, length));
}

static const char *set_once(const char **field, const char *value)
{
    if (!*value)
        return "it is empty";
    if (*field)
        return "it is given twice";
    *field = value;
    return NULL;
}

static const char *set_at(struct circumstances *c, const char *value)
{
    return set_once(&c->at, value);
}

static const char *set_zone(struct circumstances *c, const char *value)
{
    LI_AUTO_TEXT path = {0};
    li_text_format(&path, "%s%s", strchr("/.", *value) ? "" : ZONE_DIRECTORY, value);
    return set_once(&c->zone_file, keep(c, need_string(&path), path.count));
}

static const char *set_from(struct circumstances *c, const char *value)
{
    struct li_address address;
    if (li_address_parse(value, &address))
        return set_once(&c->remote_address, value);
    if (strpbrk(value, ":/ ") || !value[strspn(value, "0123456789.")])
        return "it is neither one address nor a host name";
    return set_once(&c->remote_name, value);
}

static const char *set_tty(struct circumstances *c, const char *value)
{
    return set_once(&c->terminal, value);
}

static const char *set_host(struct circumstances *c, const char *value)
{
    return set_once(&c->host, value);
}

static const char *set_invoker(struct circumstances *c, const char *value)
{
    return set_once(&c->invoker, value);
}

static const char *set_share(struct circumstances *c, const char *value)
{
    return set_once(&c->share, value);
}

static const char *set_root(struct circumstances *c, const char *value)
{
    return set_once(&c->supposed.root, value);
}

static const char *set_fact(struct circumstances *c, const char *value)
{
    MUST(LI_PUSH(&c->facts, value));
    return NULL;
}

static const char *suppose(struct circumstances *c, enum supposed kind, const char *about,
                           const char *value)
{
    struct supposition supposition = {kind, about, value, 0};
    if (kind == SUPPOSE_UID) {
        errno = 0;
        unsigned long long uid = strtoull(value, NULL, 10);
        if (!*value || value[strspn(value, "0123456789")] || errno || uid >= UINT32_MAX)
            return "it is not a user id";
        supposition.uid = (uid_t)uid;
    }
    MUST(LI_PUSH(&c->supposed.list, supposition));
    c->supposed.kinds |= 1U << kind;
    return NULL;
}

static const char *suppose_list(struct circumstances *c, enum supposed kind, const char *about,
                                const char *list)
{
    c->supposed.kinds |= 1U << kind;
    LI_AUTO_TEXT name = {0};
    for (const char *at = list;; at++) {
        if (*at && *at != ',') {
            at += at[0] == '\\' && at[1] == ',';
            li_text_bytes(&name, at, 1);
        } else if (name.count) {
            /* Taken as it stands, "staff, interns" would silently leave out the interns. */
            if (name.items[0] == ' ' || name.items[name.count - 1] == ' ')
                return "a name begins or ends with a space";
            suppose(c, kind, about, keep(c, need_string(&name), name.count));
            li_text_clear(&name);
        }
        if (!*at)
            return NULL;
    }
}

/* USER=VALUE */
static const char *suppose_of_user(struct circumstances *c, enum supposed kind, const char *value)
{
    const char *equals = strchr(value, '=');
    if (!equals || equals == value)
        return "it must begin with USER=";
    const char *user = keep(c, value, (size_t)(equals - value));
    bool is_list = kind == SUPPOSE_MEMBER || kind == SUPPOSE_NETGROUP;
    return is_list ? suppose_list(c, kind, user, equals + 1) : suppose(c, kind, user, equals + 1);
}

static const char *suppose_of_path(struct circumstances *c, enum supposed kind, const char *path,
                                   size_t length, const char *value)
{
    char *normal = keep(c, path, length);
    const char *problem = li_path_normalise(normal);
    return problem ? problem : suppose(c, kind, normal, value);
}

/* [PATH=]NAME */
static const char *suppose_of_file(struct circumstances *c, enum supposed kind, const char *value)
{
    const char *equals = strrchr(value, '=');
    if (!*value || (equals && !equals[1]) || (!equals && *value == '/'))
        return "it lacks the name";
    if (!equals)
        return suppose(c, kind, NULL, value);
    return suppose_of_path(c, kind, value, (size_t)(equals - value), equals + 1);
}

/* clang-format off */
#define SETTER(name, call) \
    static const char *set_##name(struct circumstances *c, const char *value) { return call; }

SETTER(groups,         suppose_list(c, SUPPOSE_MEMBER, NULL, value))
SETTER(netgroups,      suppose_list(c, SUPPOSE_NETGROUP, NULL, value))
SETTER(from_netgroups, suppose_list(c, SUPPOSE_HOST_NETGROUP, NULL, value))
SETTER(uid,            suppose(c, SUPPOSE_UID, NULL, value))
SETTER(shell,          suppose(c, SUPPOSE_SHELL, NULL, value))
SETTER(groups_of,      suppose_of_user(c, SUPPOSE_MEMBER, value))
SETTER(netgroups_of,   suppose_of_user(c, SUPPOSE_NETGROUP, value))
SETTER(uid_of,         suppose_of_user(c, SUPPOSE_UID, value))
SETTER(shell_of,       suppose_of_user(c, SUPPOSE_SHELL, value))
SETTER(no_user,        suppose(c, SUPPOSE_NO_USER, value, NULL))
SETTER(no_group,       suppose(c, SUPPOSE_NO_GROUP, value, NULL))
SETTER(owner,          suppose_of_file(c, SUPPOSE_OWNER, value))
SETTER(file_group,     suppose_of_file(c, SUPPOSE_FILE_GROUP, value))
SETTER(exists,         suppose_of_path(c, SUPPOSE_EXISTS, value, strlen(value), NULL))
SETTER(absent,         suppose_of_path(c, SUPPOSE_ABSENT, value, strlen(value), NULL))

const struct circumstance circumstance_table[] = {
    {"at",             "TIME",         "2027-01-04T09:00, or 'Mon 09:00' (default: now)", set_at},
    {"zone",           "ZONE",         "as Europe/Paris (default: the machine's time zone)", set_zone},
    {"from",           "HOST",         "the remote address or name (default: local)", set_from},
    {"tty",            "TTY",          "the terminal", set_tty},
    {"host",           "NAME",         "the machine that is asked (default: this one)", set_host},
    {"invoker",        "USER",         "who makes the request, as in su", set_invoker},
    {"share",          "NAME",         "the name= of the guard's mount", set_share},
    {"fact",           "FACT",         "a credential shown with the request; repeatable", set_fact},
    {"groups",         "A,B",          "the subject's groups, in place of NSS's", set_groups},
    {"netgroups",      "A,B",          "the subject's netgroups", set_netgroups},
    {"from-netgroups", "A,B",          "the remote host's netgroups", set_from_netgroups},
    {"uid",            "NUMBER",       "the subject's user id", set_uid},
    {"shell",          "PATH",         "the subject's shell", set_shell},
    {"groups-of",      "USER=A,B",     "another user's groups", set_groups_of},
    {"netgroups-of",   "USER=A,B",     "another user's netgroups", set_netgroups_of},
    {"uid-of",         "USER=NUMBER",  "another user's id", set_uid_of},
    {"shell-of",       "USER=PATH",    "another user's shell", set_shell_of},
    {"no-user",        "NAME",         "NSS knows no such user", set_no_user},
    {"no-group",       "NAME",         "NSS knows no such group", set_no_group},
    {"root",           "DIR",          "where files are looked for (default: /)", set_root},
    {"owner",          "[PATH=]USER",  "the owner of that file, or of the action's", set_owner},
    {"file-group",     "[PATH=]GROUP", "the group of that file, or of the action's", set_file_group},
    {"exists",         "PATH",         "the file is there", set_exists},
    {"absent",         "PATH",         "the file is not there", set_absent},
    {NULL, NULL, NULL, NULL},
};
/* clang-format on */

const char *circumstances_set(struct circumstances *c, const char *name, const char *value)
{
    for (const struct circumstance *row = circumstance_table; row->name; row++) {
        if (strcmp(row->name, name))
            continue;
        struct setting setting = {row->name, keep(c, value, strlen(value))};
        MUST(LI_PUSH(&c->settings, setting));
        return row->set(c, setting.value);
    }
    return "there is no such circumstance; `lithium query --help` lists them";
}

/* "Mon 09:00" is that time on the first Monday from today. */
static const char *parse_weekday(const char *text, struct li_zone zone, int64_t *time)
{
    static const char problem[] = "write a time as 2027-01-04T09:00, or as \"Mon 09:00\"";
    char day[16], more = 0, hour[3], minute[3];
    struct li_window window;
    if (sscanf(text, "%15s %2[0-9]:%2[0-9] %c", day, hour, minute, &more) != 3 ||
        li_window_parse(day, &window) || __builtin_popcount(window.days) != 1)
        return problem;
    long hours = strtol(hour, NULL, 10), minutes = strtol(minute, NULL, 10);
    if (hours > 23 || minutes > 59 || !minute[1])
        return problem;

    int64_t until = 0, date = (*time + li_zone_offset(zone, *time, &until)) / LI_DAY;
    while (!(window.days & (1U << li_weekday(date))))
        date++;
    *time = li_zone_instant(zone, date * LI_DAY + (hours * 60 + minutes) * 60);
    return NULL;
}

const char *circumstances_time(const struct circumstances *c, struct li_zone zone, int64_t *moment)
{
    *moment = time(NULL);
    if (!c->at || !strcmp(c->at, "now"))
        return NULL;
    if (c->at[0] < '0' || c->at[0] > '9')
        return parse_weekday(c->at, zone, moment);

    LI_AUTO_TEXT text = {0};
    for (const char *at = c->at; *at; at++)
        li_text_bytes(&text, *at == ' ' ? "T" : at, 1);
    return li_time_parse(need_string(&text), text.count, zone, moment);
}

void circumstances_print(struct li_text *out, const struct circumstances *c)
{
    for (size_t i = 0; i < c->settings.count; i++) {
        li_text_format(out, " --%s ", c->settings.items[i].name);
        add_shell_word(out, c->settings.items[i].value);
    }
}

void circumstances_free(struct circumstances *c)
{
    li_arena_free(&c->arena);
    LI_VECTOR_FREE(&c->settings);
    LI_VECTOR_FREE(&c->facts);
    LI_VECTOR_FREE(&c->supposed.list);
    *c = (struct circumstances){0};
}
