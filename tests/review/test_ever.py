"""What who, what and when assume, and --ever."""
import pytest

from tests.review.site import NOW, furnish
from tests.support.command import lithium, lithium_json


@pytest.fixture(scope="module")
def site(module_sandbox):
    return furnish(module_sandbox)


def test_who_says_what_it_assumed(site):
    done = lithium("who", "-p", site, "login(sshd)", status=0)
    assert "ben" not in done.stdout
    assert "a local request (--from), the present time (--at), only the grants" in done.stderr
    assert "--ever" in done.stderr


@pytest.mark.parametrize("words, is_said", [
    (["who", "login(sshd)", "--from", "10.1.1.1", "--at", NOW, "--granted", ""], False),
    (["who", 'read("/projects/apollo")'], False),
    (["what", "ben"], True),
    (["when", "ben", "login(sshd)"], True),
    (["when", "ben", "login(sshd)", "--from", "10.1.1.1", "--granted", ""], False),
    (["when", "ben", "login(cron)"], False),
    (["when", "root", "login(cron)"], True),
])
def test_an_assumption_is_named_only_where_it_matters(site, words, is_said):
    assert ("assumed" in lithium(words[0], "-p", site, *words[1:]).stderr) == is_said


def test_an_assumption_is_found_through_predicates(site, module_sandbox):
    policy = module_sandbox.write("p.li", """closed pred A, B; A if B; B if terminal("tty*");
                                             permit _ login(_) if A;""")
    assert "no terminal (--tty)" in lithium("who", "-p", policy, "login(su)").stderr


@pytest.mark.parametrize("flags, names", [
    ([], "amara ben chen dalia emil farah root"),
    (["--from", "192.0.2.1"], "amara ben chen dalia emil"),
    (["--at", "2027-01-20"], "amara ben chen dalia farah root"),
])
def test_who_ever(site, flags, names):
    flags = flags if "--at" in flags else [*flags, "--at", NOW]
    done = lithium("who", "-p", site, "login(sshd)", "--ever", *flags, status=0)
    assert (done.stdout.split(), done.stderr) == (names.split(), "")


def test_who_ever_on_a_file_goes_by_the_real_file(site, module_sandbox):
    policy = module_sandbox.write("p.li", 'permit ?u read(?p) if owner(?p) = ?u and during("Sun");')
    ask = ["-p", policy, "--ever", "--root", site.parent / "tree"]
    assert lithium("who", *ask, 'read("/projects")', status=0).stdout == "root\n"
    assert lithium("who", *ask, 'read("/absent")', status=1).stdout == ""


def test_what_ever(site):
    ask = ["-p", site.name, "farah", "--ever", "--groups", "night,apollo", "--at", NOW,
           "--root", "tree"]
    assert lithium("what", *ask, cwd=site.parent, status=0).stdout.splitlines() == [
        "login(cron)  (site.li:1)",
        "login(sshd)  from 10.7.0.0/16 on Saturday and Sunday between 02:00 and 04:15  (site.li:5)",
        "login(systemd-user)  (site.li:1)",
        "/projects/apollo  read list execute  (site.li:12)",
        "/projects/apollo  write create delete setattr  except anything that matches "
        "/projects/*/released/**  (site.li:12)"]
    answer = lithium_json("what", *ask, cwd=site.parent)
    assert answer["actions"][1]["action"] == "login(sshd)"
    assert answer["paths"][0]["permitted"] == ["read", "list", "execute"]


def test_what_invents_no_path_from_a_name_that_makes_no_difference(site, module_sandbox):
    policy = module_sandbox.write("p.li", """permit _ list("/"), list("/p");
        permit ?u read(?p) if under(?p, "/p") and member(?u, segment(?p, 2))
            and ?u != segment(?p, 2);""")
    paths = lithium_json("what", "-p", policy, "ben", "--groups", "apollo")["paths"]
    assert [entry["path"] for entry in paths] == ["/", "/*", "/p/*", "/p/apollo"]


def test_ever_takes_no_circumstance_that_it_would_ignore(site):
    done = lithium("who", "-p", site, "login(sshd)", "--ever", "--granted", "oncall", status=2)
    assert "--granted cannot be used with --ever" in done.stderr


def test_a_directory_may_hold_more_people(site, sandbox):
    ask = ["who", "-p", sandbox.write("p.li", "permit root login(_);"), "login(su)"]
    assert lithium(*ask, status=0).stderr == ""
    sandbox.write("/etc/nsswitch.conf", "passwd: files sss\ngroup: files\n")
    assert "cannot be listed may hold more people" in lithium(*ask).stderr


def test_what_the_analysis_cannot_decide_is_no_answer(site, module_sandbox):
    policy = module_sandbox.write("p.li", """permit ben login(_);
        permit ?u login(?s) if ?u in [chen, root] and invoker(?who)
            and matches(?s, shell(?who));""")
    done = lithium("who", "-p", policy, "login(su)", "--ever", status=2)
    assert done.stdout == "ben\n" and "no answer for chen" in done.stderr
    assert "login(su)  undecided; " in lithium("what", "-p", policy, "chen", "--ever",
                                               status=2).stdout
