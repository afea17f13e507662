"""What `lithium import` says about its input, and what it prints."""
import json
import os

import pytest
from import_support import populate, rules, untagged

from tests.support.command import lithium

LIST = ["listfile", "item=user", "sense=deny"]


@pytest.fixture(scope="module")
def machine(module_sandbox):
    populate(module_sandbox)
    return module_sandbox


def run(machine, words, text, status):
    machine.write("input", text)
    return lithium("import", words[0], "input", *words[1:], cwd=machine.path, status=status)


@pytest.mark.parametrize("words, line, message", [
    (["access"], "-:ann", "fewer than three fields"),
    (["access"], "deny:ann:ALL", "does not begin with + or -"),
    (["access"], ":+:ann:ALL", "this line refuses"),
    (["access"], "-:ann:tty1 # not ALL", "comment must have a line to itself"),
    (["access"], "-:ann:0.0.0.0/0", "as one address"),
    (["access"], "-:ann:10.0.0.0/030", "as 24"),
    (["access"], "-:ann:10.0.0.0/33", "no prefix length or mask"),
    (["access"], "-:ann:10.0.0.*", "never matches"),
    (["access"], "-:ann:10.0.0", "never matches"),
    (["access"], "-:ann:/dev/tty1", "without its /dev/"),
    (["access"], "-:e.v@corp:ALL", "on a machine whose own name is corp"),
    (["access"], "-:anne:ALL", "no user or group anne"),
    (["access"], "-:(staf):ALL", "no group staf"),
    (["access", "listsep=,"], "-:ann, bob:ALL", "its spaces count"),
    (["time"], "*;*;ann", "fewer than four"),
    (["time"], "*;*;ann;Al0800-1800;", "more than four"),
    (["time"], "*;*;%staff;Al0800-1800", "as a space"),
    (["time"], "*;*;e.v@corp;Al0800-1800", "never matches"),
    (["time"], "*;*;ann|bob&cy;Al0800-1800", "from left to right"),
    (["time"], "*;*;@admins|bob;Al0800-1800", "for one netgroup"),
    (["time"], "*;*;ann;Mon0800-1800", "never holds"),
    (["time"], "*;*;ann;MoMo0800-1800", "never holds"),
    (["time"], "*;*;ann;Al8:00-18:00", "always holds"),
    (["time"], "*;*;ann;Al0800-2500", "no clock shows"),
    (["time"], "SSHD;*;ann;Al0800-1800", "lower case"),
    (LIST, "Username", "no user Username"),
    (["listfile", "item=rhost", "sense=deny"], "10.0.0.0/8", "never matches"),
    (["pam"], "account required pam_succeed_if.so uid > 010", "as octal"),
    (["pam"], "account required pam_succeed_if.so user eq root", "not a number"),
    (["pam"], "account required pam_succeed_if.so user = quiet", "incomplete"),
    (["pam"], "account required pam_time.so conffile=/nowhere", "refuses nobody"),
    (["pam"], "account required pam_listfile.so item=user file=/x", "sense=allow or sense=deny"),
    (["pam"], "account sufficient pam_succeed_if.so uid < 9\naccount required pam_sss.so",
     "can skip pam_sss.so"),
])
def test_a_line_that_the_original_misreads_is_named(machine, words, line, message):
    done = run(machine, words, f"# first\n{line}\n", 0)
    assert any(said.startswith("input:2:1: warning: ") and message in said
               for said in done.stderr.splitlines()), done.stderr
    assert "# Warning: " in done.stdout


@pytest.mark.parametrize("words, text, message", [
    (["access"], "+:ann:gate.example.com\n-:ALL:ALL\n", "needs DNS"),
    (["access"], "-:ann:.example.com\n", "DNS"),
    (["access"], "-:ann:@gates\n", "may be a host of @gates"),
    (["access"], "-:@ghosts:ALL\n", "cannot be looked up"),
    (["access"], "-:@@pairs:ALL\n", "together with this machine"),
    (["access"], "-:1002:ALL\n", "1.7 and later"),
    (["access"], "-:ann:10.0.0.0/255.0.255.0\n", "has a gap"),
    (["access"], "-:ann:ALL", "does not end in a newline"),
    (["access"], " -:ann:ALL\n", "begins with a space"),
    (["access"], "-:" + "ann " * 3000 + ":ALL\n", "too long"),
    (["access"], "-:" + "ann EXCEPT ops EXCEPT " * 150 + "bob:ALL\n", "nested too deeply"),
    (["access"], "-:ann\u00a0bob:ALL\n", "non-breaking space"),
    (["access"], "-:\u201cann\u201d:ALL\n", "curly quote"),
    (["access"], "\u2013:ann:ALL\n", "typographic dash"),
    (["time"], "*;*;ann;Wk0800-1800", "no newline ends the rule"),
    (["time"], "*;*;" + "ann|" * 300 + "bob;Wk0800-1800\n", "more than 999 bytes"),
    (LIST, "ann \n", "compares whole lines"),
    (LIST, "ann # left\n", "and the comment"),
    (LIST, "ren\udce9\n", "not UTF-8"),
    (["pam"], "account required pam_listfile.so apply=ann item=tty sense=allow file=/nowhere\n",
     "the arguments after apply= overwrite it"),
    (["pam"], "account required pam_succeed_if.so home = /\n", "cannot test `home = /`"),
    (["pam"], "account sufficient pam_localuser.so\naccount required pam_succeed_if.so uid > 9\n",
     "depends on pam_localuser.so"),
    (["pam"], "account sufficient pam_sss.so\naccount sufficient pam_succeed_if.so uid > 9\n",
     "pam_sss.so may be all that admits a user"),
], ids=lambda value: ascii(value)[:40])
def test_a_line_that_cannot_be_carried_over_is_named(machine, words, text, message):
    done = run(machine, words, "# first\n" + text, 2)
    assert any(said.startswith("input:2:1: error: ") and message in said
               for said in done.stderr.splitlines()), done.stderr
    assert "# NOT EXACT: " in done.stdout
    lithium("query", "-p", machine.write("out.li", done.stdout), "--batch", input="", status=0)


@pytest.mark.parametrize("words", [["access"], ["time"], LIST])
def test_an_empty_file_is_remarked_on(machine, words):
    assert "input: warning: input holds no rules" in run(machine, words, "", 0).stderr


def test_a_domain_that_only_grants_is_exact(machine):
    assert run(machine, ["access"], "+:ann:.example.com\n-:ALL:ALL\n", 0).stderr == ""


@pytest.mark.parametrize("words, text, message", [
    (["access"], "-:ann\0:ALL\n", "NUL byte"),
    (["access"], "# hidden\r+:ann:ALL\n-:ALL:ALL\n", "carriage return"),
    (["access", "nodefgroups"], "", "no argument"),
    (["listfile", "item=user"], "ann\n", "sense=allow or sense=deny is missing"),
    (["listfile"], "ann\n", "needs item= and sense="),
    (["pam"], "@include input\n", "nested more than"),
    (["pam"], "@include nowhere\n", "cannot read nowhere"),
    (["pam"], "account requird pam_time.so\n", "cannot read the control"),
    (["pam"], "account [default=reset] pam_time.so\n", "reset"),
    (["pam"], "account required pam_permit.so\n" * 81, "more than 80 lines"),
    (["pam"], "password required pam_unix.so\n", "no account lines"),
    (["acl"], "", "Not a directory"),
], ids=lambda value: ascii(value)[:40])
def test_bad_input_gives_no_policy(machine, words, text, message):
    done = run(machine, words, text, 2)
    assert done.stdout == "" and message in done.stderr


@pytest.mark.parametrize("words, message", [
    (["access", "/nowhere"], "No such file"),
    (["time", "/nowhere"], "No such file"),
    ([*LIST, "onerr=succeed", "file=/nowhere"], "No such file"),
    (["access", "/dev/zero"], "not a regular file"),
    (["acces", "x"], "did you mean access?"),
    (["/etc/security/access.conf"], "did you mean `lithium import access /etc/security/access"),
    (["ldap"], "the sources are access, time, listfile, succeed-if, pam, sshd, acl, english"),
    (["succeed-if", "uid", ">"], "incomplete"),
    (["succeed-if", "colour = red"], "no field colour"),
    (["access", "acl", "/"], "takes one file"),
    (["time", "/etc/passwd", "conffile=/etc/group"], "takes one file"),
    (["succeed-if", "/nowhere"], "No such file"),
    (["acl", "/", "time"], "cannot be merged"),
    (["--type", "password", "pam", "x"], "account, auth or session"),
])
def test_a_mistaken_command_gives_no_policy(words, message):
    done = lithium("import", *words, status=2)
    assert done.stdout == "" and message in done.stderr


@pytest.mark.parametrize("words, rule", [
    (["access", "time"], "always forbid _ login(_) if local;"),
    (["succeed-if", "service", "!=", "time"], "always forbid _ login(time);"),
    (["succeed-if", "quiet service != time"], "always forbid _ login(time);"),
    (["listfile", "item=ruser sense=deny file=service"],
     "InService if invoker(root);  # service:1"),
])
def test_a_file_or_value_may_be_named_like_a_source_or_field(tmp_path, words, rule):
    (tmp_path / "time").write_text("-:ALL:LOCAL\n")
    (tmp_path / "service").write_text("root\n")
    assert rule in rules(lithium("import", *words, cwd=tmp_path, status=0).stdout)


def test_a_pipe_is_read_but_never_waited_for(tmp_path):
    os.mkfifo(tmp_path / "fifo")
    assert lithium("import", "access", tmp_path / "fifo", status=2).stdout == ""
    done = lithium("import", "access", "/dev/stdin", input="-:ALL:LOCAL\n", status=0)
    assert "always forbid _ login(_) if local;" in done.stdout


def test_comments_and_line_numbers_are_kept(machine):
    text = "# Who may\n+:(staff):10.0.0.0/8\n\n# Nobody else\n-:ALL:ALL\n"
    done = run(machine, ["access"], text, 0)
    assert untagged(done.stdout).endswith("""
# Who may
# input:2: +:(staff):10.0.0.0/8
InputAllows(?user) if member(?user, staff) and from("10.0.0.0/8");

# Nobody else
# input:5: -:ALL:ALL
always forbid ?user login(_) unless InputAllows(?user);
""")


def test_nothing_in_a_name_or_comment_becomes_a_statement(machine):
    path = machine.write("x\npermit _ read(_);#",
                         '# \x1b[2J \u202e caf\udce9\n-:a");b:ALL\n')
    policy = lithium("import", "access", path, status=0).stdout
    assert policy.isascii() and "\x1b" not in policy
    assert lithium("query", "-p", machine.write("out.li", policy), "ann", 'read("/")',
                   status=1).stdout.startswith("unregulated")


def test_a_distributions_stack_gives_just_its_access_rules(machine):
    machine.write("pam.d/common-account", """
account [success=1 new_authtok_reqd=done default=ignore] pam_unix.so
account requisite pam_deny.so
account required  pam_permit.so
""")
    path = machine.write("pam.d/vsftpd", """
auth    required pam_succeed_if.so user != root
account required pam_nologin.so
@include common-account
account required /lib/security/pam_succeed_if.so \\
        uid >= 1000  # people
""")
    done = lithium("import", "pam", path, status=0)
    assert rules(done.stdout) == ["permit _ login(vsftpd);",
                                  "always forbid ?user login(vsftpd) unless uid(?user) >= 1000;"]
    assert "vsftpd:2:1: warning: the auth stack is not imported" in done.stderr
    done = lithium("import", "pam", path, "--type", "auth", "--service", "ftp", status=0)
    assert rules(done.stdout) == ["permit _ login(ftp);", "always forbid root login(ftp);"]


SAMPLES = {
    "access": (["access"], "-:ann:tty1\n# caf\u00e9\n+:staff:ALL\n-:ALL:ALL\n"),
    "time": (["time"], "*;*;ann|\\\nbob;Wk0800-1800\n# caf\u00e9\n"),
    "listfile": (LIST, "ann\n# caf\u00e9\nbob\n"),
    "pam": (["pam"], "account required pam_succeed_if.so user != ann\n# caf\u00e9\n"),
}
SAVED = {
    "mark": (lambda text: text.encode("utf-8-sig"), {"access", "listfile", "pam"}),
    "crlf": (lambda text: text.replace("\n", "\r\n").encode(), {"time", "pam"}),
    "cr": (lambda text: text.replace("\n", "\r").encode(), set(SAMPLES)),
    "utf-16": (lambda text: text.replace("\n", "\r\n").encode("utf-16"), set(SAMPLES)),
    "utf-16-be": (lambda text: text.encode("utf-16-be"), set(SAMPLES)),
    "latin-1": (lambda text: text.encode("latin-1"), set()),
    "blank rows": (lambda text: (text + "\n \t\n\n").encode(), set()),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("kind", SAMPLES)
def test_a_file_means_the_same_however_it_was_saved(machine, kind, way):
    words, text = SAMPLES[kind]
    save, misread_by = SAVED[way]
    expected = rules(run(machine, words, text, 0).stdout)
    done = run(machine, words, save(text), 0)
    assert rules(done.stdout) == expected
    assert ("input:1: warning: " in done.stderr) == (kind in misread_by), done.stderr


@pytest.mark.parametrize("words, tidy, untidy", [
    (["access"], "-:ann:ALL\n-:bob:ALL\n", "  -:ann:ALL\n-:bob:ALL"),
    (LIST, "ann\nbob\n", " ann\t\nbob  # left"),
])
def test_an_untidy_block_list_still_blocks(machine, words, tidy, untidy):
    expected = rules(run(machine, words, tidy, 0).stdout)
    assert rules(run(machine, words, untidy, 2).stdout) == expected


@pytest.mark.parametrize("words, text", [
    (["access"], "+:root:LOCAL\n-:bob:10.\n+:staff EXCEPT ops:ALL EXCEPT tty1\n-:ALL:ALL\n"),
    (["time"], "sshd;*;!root;Wk0800-1800\n*;tty*;ann|bob;Wd2200-0600\n"),
    (LIST, "ann\nbob\n"),
    (["acl"], None),
])
def test_check_finds_no_fault(machine, words, text):
    machine.write("tree/private/file", "", 0o640).parent.chmod(0o750)
    policy = (run(machine, words, text, 0) if text
              else lithium("import", "acl", machine.path / "tree", status=0)).stdout
    done = lithium("check", "--json", "-p", machine.write("out.li", policy), status=0)
    assert json.loads(done.stdout)["fragment"] == "lithium"


def test_a_pattern_with_capitals_matches_no_service(tmp_path):
    done = lithium("import", "succeed-if", "service =~ SSH*", status=0)
    assert "never matches" in done.stderr
    (tmp_path / "site.li").write_text(done.stdout)
    assert lithium("query", "-p", tmp_path / "site.li", "ann", "login(sshd)",
                   status=1).stdout.startswith("forbidden")


def test_a_module_that_can_skip_only_what_refuses_nobody_needs_no_remedy(machine):
    path = machine.write("rhel/system-auth", """
account sufficient pam_localuser.so
account sufficient pam_succeed_if.so uid < 1000 quiet
account [default=bad success=ok user_unknown=ignore] pam_sss.so
account required pam_permit.so
""")
    done = lithium("import", "pam", path, status=0)
    assert "can skip pam_sss.so" in done.stderr and "depends on" not in done.stderr
