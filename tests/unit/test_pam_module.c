/* The module on a real libpam handle, where the sanitizers can see what a failure leaks. */
#include <security/pam_appl.h>
#include <security/pam_ext.h>
#include <security/pam_modules.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/text.h"
#include "engine/base/vector.h"
#include "tests/support/allocator.h"
#include "tests/support/folder.h"
#include "tests/support/unit.h"

static unsigned lines_logged;

/* Keeps the test out of the machine's log. */
void pam_syslog(UNUSED const pam_handle_t *pamh, UNUSED int priority, UNUSED const char *fmt, ...)
{
    lines_logged++;
}

/* libpam keeps data only for a module that it has called itself. These hold one item. */
static void *kept;

int pam_set_data(UNUSED pam_handle_t *pamh, UNUSED const char *module_data_name, void *data,
                 UNUSED void (*cleanup)(pam_handle_t *pamh, void *data, int error_status))
{
    free(kept);
    kept = data;
    return PAM_SUCCESS;
}

int pam_get_data(UNUSED const pam_handle_t *pamh, UNUSED const char *module_data_name,
                 const void **data)
{
    *data = kept;
    return kept ? PAM_SUCCESS : PAM_NO_MODULE_DATA;
}

static int converse(UNUSED int count, UNUSED const struct pam_message **messages,
                    UNUSED struct pam_response **responses, UNUSED void *context)
{
    return PAM_CONV_ERR;
}

static pam_handle_t *start(const char *policy)
{
    static const struct pam_conv conversation = {converse, NULL};
    folder_write("site.li", policy);
    folder_write("sshd", "");
    pam_handle_t *pam = NULL;
    assert_int_equal(pam_start_confdir("sshd", "root", &conversation, folder_path(""), &pam), 0);
    assert_int_equal(pam_set_item(pam, PAM_RHOST, "10.1.2.3"), 0);
    return pam;
}

static void starve_each_allocation(const char *policy, const char *argument, int fed, int starved)
{
    pam_handle_t *pam = start(policy);
    LI_AUTO_TEXT path = {0};
    LI_AUTO_TEXT cache = {0};
    li_text_format(&path, "policy=%s", folder_path("site.li"));
    li_text_format(&cache, "cache=%s", folder_path("cache"));
    const char *words[] = {path.items, cache.items, argument};

    unsigned failures = 0;
    for (size_t n = 1;; n++) {
        lines_logged = 0;
        allocator_fail_at(n);
        int code = pam_sm_acct_mgmt(pam, 0, LI_COUNT(words), words);
        bool failed = allocator_disarm();
        assert_int_equal(lines_logged, 1);
        assert_true(code == fed || (failed && code == starved));
        if (!failed)
            break;
        failures++;
    }
    assert_true(failures > 5);
    pam_end(pam, PAM_SUCCESS);
}

#define FORBIDDING                                                                                 \
    "permit _ login(_);"                                                                           \
    "always forbid ?u login(_) if member(?u, root) and from(\"10.0.0.0/8\") because \"No.\";"

static void a_refusal_stays_one(UNUSED void **state)
{
    starve_each_allocation(FORBIDDING, "cache=none", PAM_PERM_DENIED, PAM_SYSTEM_ERR);
}

static void a_cached_refusal_stays_one(UNUSED void **state)
{
    starve_each_allocation(FORBIDDING, "unregulated=allow", PAM_PERM_DENIED, PAM_SYSTEM_ERR);
}

static void rescue_needs_no_memory(UNUSED void **state)
{
    starve_each_allocation("permit root login(_) if;", "rescue=root", PAM_SUCCESS, PAM_SUCCESS);
}

static void a_session_opens_exactly_when_it_is_recorded(UNUSED void **state)
{
    pam_handle_t *pam = start("permit ?u login(_) if sessions(?u) < 1 and not granted(?u, away);");
    LI_AUTO_TEXT path = {0};
    LI_AUTO_TEXT store = {0};
    li_text_format(&path, "policy=%s", folder_path("site.li"));
    li_text_format(&store, "state=%s", folder_path("state"));
    const char *words[] = {path.items, store.items, "cache=none", "track"};
    folder_make("state");
    folder_make("state/sessions");

    bool failed = true;
    for (size_t n = 1; failed; n++) {
        allocator_fail_at(n);
        int code = pam_sm_open_session(pam, 0, LI_COUNT(words), words);
        failed = allocator_disarm();
        assert_true(code == PAM_SUCCESS || (failed && code == PAM_SYSTEM_ERR));
        assert_int_equal(folder_count("state/sessions"), code == PAM_SUCCESS);
        pam_sm_close_session(pam, 0, LI_COUNT(words), words);
        assert_int_equal(folder_count("state/sessions"), 0);
    }
    pam_end(pam, PAM_SUCCESS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FOLDER_TEST(a_refusal_stays_one),
        FOLDER_TEST(a_cached_refusal_stays_one),
        FOLDER_TEST(rescue_needs_no_memory),
        FOLDER_TEST(a_session_opens_exactly_when_it_is_recorded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
