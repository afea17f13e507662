/* The module on a real libpam handle, where the sanitizers can see what a failure leaks. */
#include <security/pam_appl.h>
#include <security/pam_ext.h>
#include <security/pam_modules.h>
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

static int converse(UNUSED int count, UNUSED const struct pam_message **messages,
                    UNUSED struct pam_response **responses, UNUSED void *context)
{
    return PAM_CONV_ERR;
}

static void starve_each_allocation(const char *policy, const char *argument, int fed, int starved)
{
    folder_write("site.li", policy);
    folder_write("sshd", "");
    LI_AUTO_TEXT path = {0};
    LI_AUTO_TEXT cache = {0};
    li_text_format(&path, "policy=%s", folder_path("site.li"));
    li_text_format(&cache, "cache=%s", folder_path("cache"));
    const char *words[] = {path.items, cache.items, argument};

    pam_handle_t *pam = NULL;
    struct pam_conv conversation = {converse, NULL};
    assert_int_equal(pam_start_confdir("sshd", "root", &conversation, folder_path(""), &pam), 0);
    assert_int_equal(pam_set_item(pam, PAM_RHOST, "10.1.2.3"), 0);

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

int main(void)
{
    const struct CMUnitTest tests[] = {
        FOLDER_TEST(a_refusal_stays_one),
        FOLDER_TEST(a_cached_refusal_stays_one),
        FOLDER_TEST(rescue_needs_no_memory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
