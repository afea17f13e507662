#include "cli/common/circumstances.h"

#include <errno.h>
#include <limits.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "cli/common/output.h"
#include "cli/common/strings.h"
#include "engine/values/calendar.h"
#include "engine/values/civil.h"
#include "engine/values/network.h"
#include "engine/values/path.h"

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

static const char *as_field(struct circumstances *c, const struct circumstance *row,
                            const char *value)
{
    return set_once((const char **)(void *)((char *)c + row->field), value);
}

static const char *as_zone(struct circumstances *c, const struct circumstance *row,
                           const char *value)
{
    const char *directory = strchr("/.", *value) ? "" : LI_ZONE_DIRECTORY;
    return as_field(c, row, arena_format(&c->arena, "%s%s", directory, value));
}

static const char *as_origin(struct circumstances *c, const struct circumstance *row,
                             const char *value)
{
    struct li_address address;
    if (li_address_parse(value, &address))
        return set_once(&c->remote_address, value);
    if (strpbrk(value, ":/ ") || !value[strspn(value, "0123456789.")])
        return "it is neither one address nor a host name";
    return as_field(c, row, value);
}

static const char *as_methods(struct circumstances *c, const struct circumstance *row,
                              const char *value)
{
    return strchr(value, ' ') ? "methods are separated by commas alone" : as_field(c, row, value);
}

/* The store is reached by an absolute path, so that every directory above it can be checked. */
static const char *as_store(struct circumstances *c, const struct circumstance *row,
                            const char *value)
{
    if (!*value || *value == '/')
        return as_field(c, row, value);
    char here[PATH_MAX];
    if (!getcwd(here, sizeof here))
        return strerror(errno);
    return as_field(c, row, arena_format(&c->arena, "%s/%s", here, value));
}

static const char *as_fact(struct circumstances *c, const struct circumstance *row,
                           const char *value)
{
    (void)row;
    MUST(LI_PUSH(&c->facts, value));
    return NULL;
}

static bool read_number(const char *text, uint32_t *number)
{
    errno = 0;
    unsigned long long value = strtoull(text, NULL, 10);
    *number = (uint32_t)value;
    return *text && !text[strspn(text, "0123456789")] && !errno && value < UINT32_MAX;
}

static const char *suppose_one(struct circumstances *c, struct supposition supposition)
{
    const char *value = supposition.value ? supposition.value : "";
    if (supposition.kind == SUPPOSE_UID && !read_number(value, &supposition.number))
        return "it is not a user id";
    if (supposition.kind == SUPPOSE_GID && !read_number(value, &supposition.number))
        return "it is not a group id";
    if (supposition.kind == SUPPOSE_SESSIONS && !read_number(value, &supposition.number))
        return "it is not a number of sessions";
    if (supposition.kind == SUPPOSE_CREATED && strcmp(value, UNKNOWN_TIME)) {
        const char *problem =
            li_time_parse(value, strlen(value), (struct li_zone){0}, &(int64_t){0});
        if (problem)
            return problem;
    }
    MUST(LI_PUSH(&c->supposed.list, supposition));
    return NULL;
}

/* One for each name in the value, which may have none. */
static const char *suppose_each(struct circumstances *c, struct supposition supposition)
{
    LI_AUTO_TEXT name = {0};
    for (const char *at = supposition.value;; at++) {
        if (*at && *at != ',') {
            at += at[0] == '\\' && at[1] == ',';
            li_text_bytes(&name, at, 1);
        } else if (name.count) {
            /* Taken as it stands, "staff, interns" would silently leave out the interns. */
            if (name.items[0] == ' ' || name.items[name.count - 1] == ' ')
                return "a name begins or ends with a space";
            supposition.value = keep(c, need_string(&name), name.count);
            suppose_one(c, supposition);
            li_text_clear(&name);
        }
        if (!*at)
            return NULL;
    }
}

/* Takes NAME= off the front of `*value`. NULL if it is not there. */
static const char *take_prefix(struct circumstances *c, const char **value)
{
    const char *start = *value, *equals = strchr(start, '=');
    if (!equals || equals == start)
        return NULL;
    *value = equals + 1;
    return keep(c, start, (size_t)(equals - start));
}

/* The row's value name is the grammar: [USER=][ROLE=], and then one value or A,B. */
static const char *of_user(struct circumstances *c, const struct circumstance *row,
                           const char *value)
{
    struct supposition supposition = {.kind = row->kind};
    if (strstr(row->value_name, "USER=") && !(supposition.about = take_prefix(c, &value)))
        return "it must begin with USER=";
    if (strstr(row->value_name, "ROLE=") && !(supposition.role = take_prefix(c, &value)))
        return "it lacks ROLE= before those who granted it";
    supposition.value = value;
    c->supposed.kinds |= 1U << row->kind;
    return strstr(row->value_name, "A,B") ? suppose_each(c, supposition)
                                          : suppose_one(c, supposition);
}

static const char *suppose(struct circumstances *c, enum supposed kind, const char *about,
                           const char *value)
{
    c->supposed.kinds |= 1U << kind;
    return suppose_one(c, (struct supposition){kind, about, .value = value});
}

static const char *as_name(struct circumstances *c, const struct circumstance *row,
                           const char *value)
{
    return suppose(c, row->kind, value, NULL);
}

static const char *suppose_of_path(struct circumstances *c, enum supposed kind, const char *path,
                                   size_t length, const char *value)
{
    char *normal = keep(c, path, length);
    const char *problem = li_path_normalise(normal);
    return problem ? problem : suppose(c, kind, normal, value);
}

static const char *as_path(struct circumstances *c, const struct circumstance *row,
                           const char *value)
{
    return suppose_of_path(c, row->kind, value, strlen(value), NULL);
}

/* [PATH=]VALUE */
static const char *of_file(struct circumstances *c, const struct circumstance *row,
                           const char *value)
{
    const char *equals = strrchr(value, '=');
    if (!*value || (equals && !equals[1]) || (!equals && *value == '/'))
        return row->kind == SUPPOSE_CREATED ? "it lacks the time" : "it lacks the name";
    if (!equals)
        return suppose(c, row->kind, NULL, value);
    return suppose_of_path(c, row->kind, value, (size_t)(equals - value), equals + 1);
}

#define FIELD(name) .field = offsetof(struct circumstances, name)
#define KIND(name) .kind = SUPPOSE_##name

/* clang-format off */
const struct circumstance circumstance_table[] = {
    {"at", "TIME", "2027-01-04T09:00, or 'Mon 09:00' (default: now)", as_field, FIELD(at)},
    {"zone", "ZONE", "as Europe/Paris (default: the machine's time zone)", as_zone, FIELD(zone_file)},
    {"from", "HOST", "the remote address or name (default: local)", as_origin, FIELD(remote_name)},
    {"tty", "TTY", "the terminal", as_field, FIELD(terminal)},
    {"host", "NAME", "the machine that is asked (default: this one)", as_field, FIELD(host)},
    {"invoker", "USER", "who makes the request, as in su", as_field, FIELD(invoker)},
    {"authenticated-by", "A,B", "as publickey or password (default: not known)", as_methods, FIELD(authenticated_by)},
    {"share", "NAME", "the name= of the guard's mount", as_field, FIELD(share)},
    {"fact", "FACT", "a credential shown with the request; repeatable", .read = as_fact},

    {"groups", "A,B", "the subject's groups, in place of NSS's", of_user, KIND(MEMBER)},
    {"netgroups", "A,B", "the subject's netgroups", of_user, KIND(NETGROUP)},
    {"from-netgroups", "A,B", "the remote host's netgroups", of_user, KIND(HOST_NETGROUP)},
    {"uid", "NUMBER", "the subject's user id", of_user, KIND(UID)},
    {"gid", "NUMBER", "the id of the subject's primary group", of_user, KIND(GID)},
    {"shell", "PATH", "the subject's shell", of_user, KIND(SHELL)},
    {"groups-of", "USER=A,B", "another user's groups", of_user, KIND(MEMBER)},
    {"netgroups-of", "USER=A,B", "another user's netgroups", of_user, KIND(NETGROUP)},
    {"uid-of", "USER=NUMBER", "another user's id", of_user, KIND(UID)},
    {"gid-of", "USER=NUMBER", "the id of another user's primary group", of_user, KIND(GID)},
    {"shell-of", "USER=PATH", "another user's shell", of_user, KIND(SHELL)},
    {"no-user", "NAME", "NSS knows no such user", as_name, KIND(NO_USER)},
    {"no-group", "NAME", "NSS knows no such group", as_name, KIND(NO_GROUP)},

    {"state", "DIR", "grants and sessions (default: " LI_DEFAULT_STATE ")", as_store, FIELD(supposed.state)},
    {"granted", "A,B", "the subject's roles, in place of recorded grants", of_user, KIND(GRANT)},
    {"granted-by", "ROLE=A,B", "a role of the subject, and who granted it", of_user, KIND(GRANT)},
    {"sessions", "NUMBER", "how many other sessions the subject has open", of_user, KIND(SESSIONS)},
    {"granted-of", "USER=A,B", "another user's roles", of_user, KIND(GRANT)},
    {"granted-by-of", "USER=ROLE=A,B", "another user's role, and who granted it", of_user, KIND(GRANT)},
    {"sessions-of", "USER=NUMBER", "how many sessions another user has open", of_user, KIND(SESSIONS)},

    {"root", "DIR", "where files are looked for (default: /)", as_field, FIELD(supposed.root)},
    {"owner", "[PATH=]USER", "the owner of that file, or of the action's", of_file, KIND(OWNER)},
    {"file-group", "[PATH=]GROUP", "the group of that file, or of the action's", of_file, KIND(FILE_GROUP)},
    {"created", "[PATH=]TIME", "when that file, or the action's, was made", of_file, KIND(CREATED)},
    {"exists", "PATH", "the file is there", as_path, KIND(EXISTS)},
    {"absent", "PATH", "the file is not there", as_path, KIND(ABSENT)},
    {0},
};
/* clang-format on */

/* A policy spells conditions with `_`, so its expectations may too. */
static bool is_called(const struct circumstance *row, const char *name)
{
    const char *own = row->name;
    for (; *own && *own == (*name == '_' ? '-' : *name); own++)
        name++;
    return !*own && !*name;
}

const char *circumstances_set(struct circumstances *c, const char *name, const char *value)
{
    for (const struct circumstance *row = circumstance_table; row->name; row++) {
        if (!is_called(row, name))
            continue;
        struct setting setting = {row->name, keep(c, value, strlen(value))};
        MUST(LI_PUSH(&c->settings, setting));
        return row->read(c, row, setting.value);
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
