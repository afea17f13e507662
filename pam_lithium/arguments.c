/* Reads the words of the module's line. */
#include "pam_lithium/arguments.h"

#include <string.h>

#include "engine/base/option.h"
#include "engine/base/vector.h"
#include "engine/lithium.h"
#include "pam_lithium/log.h"

static const char not_absolute[] =
    "the path must be absolute, since the caller chooses the working directory";
static const char one_job[] = "a line can either ask about one action or track";

/* Each of these returns NULL, or what is wrong. */

static const char *take_policy(struct arguments *arguments, const char *path)
{
    if (*path != '/')
        return not_absolute;
    if (arguments->policy_count == MAX_POLICIES)
        return "too many policies: put them in a directory";
    arguments->policies[arguments->policy_count++] = path;
    return NULL;
}

static const char *take_cache(struct arguments *arguments, const char *path)
{
    arguments->cache = *path == '/' ? path : NULL;
    return arguments->cache || strcmp(path, "none") == 0 ? NULL : "give an absolute path, or none";
}

static const char *take_unregulated(struct arguments *arguments, const char *choice)
{
    static const struct {
        const char *name;
        int code;
    } choices[] = {{"deny", PAM_PERM_DENIED}, {"ignore", PAM_IGNORE}, {"allow", PAM_SUCCESS}};
    for (size_t i = 0; i < LI_COUNT(choices); i++)
        if (strcmp(choice, choices[i].name) == 0) {
            arguments->unregulated = choices[i].code;
            return NULL;
        }
    return "give deny, ignore or allow";
}

static const char *take_ask(struct arguments *arguments, const char *action)
{
    if (arguments->ask || arguments->track)
        return one_job;
    arguments->ask = action;
    return *action ? NULL : "name an action";
}

static const char *take_track(struct arguments *arguments, enum stack stack)
{
    if (arguments->ask)
        return one_job;
    arguments->track = true;
    return stack == STACK_SESSION ? NULL : "it belongs on a session line";
}

static const char *take(struct arguments *arguments, enum stack stack, const char *word)
{
    const char *value = NULL;
    if ((value = li_option_value(word, "policy")))
        return take_policy(arguments, value);
    if ((value = li_option_value(word, "cache")))
        return take_cache(arguments, value);
    if ((value = li_option_value(word, "unregulated")))
        return take_unregulated(arguments, value);
    if ((value = li_option_value(word, "rescue")))
        return *value ? NULL : "name at least one user";
    if ((value = li_option_value(word, "state"))) {
        arguments->state = value;
        return *value == '/' ? NULL : not_absolute;
    }
    if ((value = li_option_value(word, "ask")))
        return take_ask(arguments, value);
    if (strcmp(word, "track") == 0)
        return take_track(arguments, stack);

    if (strcmp(word, "permissive") == 0)
        arguments->permissive = true;
    else if (strcmp(word, "debug") == 0)
        arguments->debug = true;
    else if (strcmp(word, "quiet") == 0)
        arguments->quiet = true;
    else
        return "unknown argument";
    return NULL;
}

bool parse_arguments(pam_handle_t *pam, enum stack stack, int count, const char **words,
                     struct arguments *arguments)
{
    *arguments = (struct arguments){.cache = LI_DEFAULT_CACHE,
                                    .state = LI_DEFAULT_STATE,
                                    .unregulated = PAM_PERM_DENIED,
                                    .count = count,
                                    .words = words};
    bool valid = true;
    for (int i = 0; i < count; i++) {
        const char *problem = take(arguments, stack, words[i]);
        if (problem && pam)
            log_bad_argument(pam, words[i], problem);
        valid = valid && !problem;
    }
    if (!arguments->policy_count)
        take_policy(arguments, LI_DEFAULT_POLICY);
    return valid;
}

static bool is_listed(const char *list, const char *user)
{
    for (size_t length = 0; *list; list += length + (list[length] == ',')) {
        length = strcspn(list, ",");
        if (length && strncmp(list, user, length) == 0 && !user[length])
            return true;
    }
    return false;
}

bool is_rescued(const struct arguments *arguments, const char *user)
{
    for (int i = 0; i < arguments->count; i++) {
        const char *list = li_option_value(arguments->words[i], "rescue");
        if (list && is_listed(list, user))
            return true;
    }
    return false;
}
