"""The starter policies and the recipes of docs/shares.md, with the programs that people use."""

import os
import re
import stat

import pytest

from tests.cli.test_docs import fences
from tests.guard.mounts import CHECKS
from tests.pam.services import add_services, is_listening, start_sshd
from tests.support.command import lithium
from tests.support.paths import REPOSITORY
from tests.support.sandbox import wait_until

RECIPES = {fence.name: fence.text for fence in fences(REPOSITORY / "docs/shares.md")}
STARTERS = {name: (REPOSITORY / "policies" / name).read_text()
            for name in ("drop-box.li", "archive.li", "log-directory.li")}
POLICIES = STARTERS | {name: text for name, text in RECIPES.items() if name.endswith(".li")}
UPLOADS = {
    "cp": "cp -p essay {mount}/cp",
    "rsync": "rsync -a essay {mount}/rsync",
    "scp": "scp -q essay ann@localhost:{mount}/scp",
    "scp-p": "scp -qp essay ann@localhost:{mount}/scp-p",
    "scp-O": "scp -qOp essay ann@localhost:{mount}/scp-O",
    "sftp": "printf '@put -p essay part\\n@rename part sftp\\n' | sftp -qb - ann@localhost:{mount}",
    "rsync-ssh": "rsync -a essay ann@localhost:{mount}/rsync-ssh",
}


def options_for(policy):
    """As the page's table of recipes gives them."""
    page = (REPOSITORY / "docs/shares.md").read_text()
    return re.search(rf"^\|.*`[a-z/]*{policy}` \| `(.*?)` \|", page, re.MULTILINE)[1].split(",")


@pytest.fixture
def share(new_guard):
    def start(policy, *options, **keywords):
        return new_guard(POLICIES[policy], **keywords).start_audited(*options_for(policy), *options)
    return start


def shell(sandbox, user, script, **keywords):
    done = sandbox.run("sh", "-ec", script, user=user, **keywords)
    assert (done.returncode, re.sub("Warning: Permanently.*\n", "", done.stderr)) == (0, "")
    return done.stdout


def refused(sandbox, user, script, **keywords):
    done = sandbox.run("sh", "-ec", script, user=user, **keywords)
    return done.returncode != 0 and "Permission denied" in done.stderr


def serve_ssh(sandbox, *settings):
    sandbox.service("sshd", *(f"{stack} required pam_permit.so"
                              for stack in ("auth", "account", "session")))
    start_sshd(sandbox, "Subsystem sftp internal-sftp", *settings)


def let_time_pass(guard):
    """Ten minutes, as far as the policy can tell."""
    guard.set_policy(guard.policy.read_text().replace("+ 10m", "+ 0s").replace("+ 1h", "+ 0s"))


@pytest.mark.parametrize("name", POLICIES)
def test_the_policies_meet_their_expectations_and_raise_no_warning(sandbox, name):
    for group in ("collectors", "archivists", "adm", "staff", "managers"):
        sandbox.add_group(group)
    path = sandbox.write(name, POLICIES[name])
    lithium("test", "-p", path, status=0)
    done = lithium("check", "--strict", "-p", path, status=0)
    assert "warning" not in done.stdout + done.stderr


@pytest.mark.parametrize("policy, check", [("drop-box.li", CHECKS[0]), ("drop-box.li", CHECKS[1]),
                                           ("archive.li", CHECKS[0])])
def test_uploads_arrive_whole_and_then_stay(sandbox, users, share, policy, check):
    add_services(sandbox)
    sandbox.set_groups("ann", ["archivists"])
    sandbox.set_groups("bob", ["collectors"])
    serve_ssh(sandbox)
    guard = share(policy, check)
    essay = sandbox.write("essay", os.urandom(300000), 0o640)
    os.chown(essay, users.ann.uid, sandbox.add_group("archivists"))
    os.utime(essay, (7, 7))
    for name, command in UPLOADS.items():
        client = "root" if "localhost" in command else "ann"  # only root has an ssh key
        shell(sandbox, client, command.format(mount=guard.path))
        assert sandbox.call("bob", (guard.path / name).read_bytes) == essay.read_bytes()
        status = (guard.path / name).stat()
        assert name == "scp" or (status.st_mtime, stat.S_IMODE(status.st_mode)) == (7, 0o640)
    shell(sandbox, "ann", f"mkdir -p ~/tree/a; cp essay ~/tree/a; rsync -a ~/tree {guard.path}")
    assert sorted(os.listdir(guard.source)) == sorted([*UPLOADS, "tree"])

    inside = {"cwd": guard.path}
    assert all(refused(sandbox, "eve", script, **inside) for script in ("echo x >cp", "rm cp"))
    if policy == "drop-box.li":
        assert refused(sandbox, "ann", "cat cp", **inside)
        assert shell(sandbox, "eve", "ls", **inside) == ""
    shell(sandbox, "ann", "echo amended >cp", **inside)
    let_time_pass(guard)
    for script in ("echo x >cp", "rm cp", "mv cp moved", "touch cp", "rsync /etc/passwd cp"):
        assert refused(sandbox, "ann", script, **inside), script
    assert (guard.source / "cp").read_text() == "amended\n"


def test_rsync_adds_to_an_old_directory(sandbox, share):
    sandbox.set_groups("ann", ["archivists"])
    guard = share("archive.li")
    guard.put("tree/first")
    shell(sandbox, "ann", f"""mkdir -m 700 ~/tree; echo x >~/tree/second
                              rsync -a -O --no-p --no-g ~/tree {guard.path}""")
    assert sorted(os.listdir(guard.source / "tree")) == ["first", "second"]


def test_a_log_directory(sandbox, share):
    sandbox.set_groups("bob", ["adm"])
    guard = share("log-directory.li")
    inside = {"cwd": guard.put("ann/")}
    shell(sandbox, "ann", "echo one >>log; echo two | tee -a log", **inside)
    for script in ("echo x >log", "rm log", "truncate -s 0 log", "mv log old", "echo x >>../log"):
        assert refused(sandbox, "ann", script, **inside), script
    assert shell(sandbox, "bob", "cat log", **inside) == "one\ntwo\n"


EDITORS = {"vim": "vim -u NONE -i NONE --cmd 'set nocp directory=. backupskip=' -es "
                  "-c 'set updatecount=200' -c '%s/old/new/' -c wq {0}",
           "sed": "sed -i s/old/new/ {0}",
           "rsync": "echo new >~/{0}; rsync -aI ~/{0} {0}"}


@pytest.mark.parametrize("check", CHECKS)
def test_edit_but_not_delete(sandbox, users, share, check):
    sandbox.add_group("managers")
    guard = share("edit.li", check)
    inside = {"cwd": guard.path}
    for name, command in EDITORS.items():
        guard.put(name, "old\n", owner=users.bob)
        shell(sandbox, "ann", command.format(name), **inside)
        assert (guard.source / name).read_text() == "new\n"
        assert refused(sandbox, "ann", f"rm {name}", **inside)
        assert refused(sandbox, "ann", f"mv {name} {name}~", **inside)
    assert sorted(os.listdir(guard.source)) == sorted(EDITORS)

    litter = ".vim.swp vim~ sedAb12Cd .rsync.Ab12Cd 4913"
    shell(sandbox, "ann", f"touch {litter} own", **inside)
    let_time_pass(guard)
    shell(sandbox, "ann", f"rm {litter}", **inside)
    assert refused(sandbox, "ann", "rm own", **inside)


def test_scripts_can_be_saved_where_only_they_may_run(sandbox, new_guard):
    guard = new_guard("""permit _ browse(_), modify(_);
                         permit _ execute(?p) if matches(?p, "/*.sh");""").start()
    for name, command in EDITORS.items():
        guard.put(f"{name}.sh", "old\n")
        shell(sandbox, "ann", command.format(f"{name}.sh"), cwd=guard.path)
        assert (guard.source / f"{name}.sh").read_text() == "new\n"
    shell(sandbox, "ann", "mkdir .Trash; mv sed.sh .Trash; mv .Trash/sed.sh .", cwd=guard.path)


def test_a_team_share_and_homes(sandbox, users, share):
    team, homes = share("team.li"), share("homes.li")
    shell(sandbox, "ann", "umask 077; mkdir plans; echo a >plans/next", cwd=team.path)
    assert shell(sandbox, "bob", "echo b >>plans/next; stat -c '%a %G' plans/next",
                 cwd=team.path) == "660 staff\n"
    assert refused(sandbox, "eve", "cat plans/next", cwd=team.path)

    for name in ("ann", "bob"):
        homes.put(f"{name}/public/page", owner=getattr(users, name))
    assert shell(sandbox, "ann", "touch ann/diary; ls; cat bob/public/page", cwd=homes.path) == (
        "ann\ntext")
    assert refused(sandbox, "bob", "cat ann/diary", cwd=homes.path)


def test_chrooted_sftp(sandbox, new_guard):
    add_services(sandbox)
    sandbox.set_groups("ann", ["uploaders"])
    sandbox.add_group("collectors")
    guard = new_guard(STARTERS["drop-box.li"])
    guard.path = sandbox.write("/run/jail/incoming/.keep", "").parent
    guard.start(*options_for("drop-box.li"))
    guard.put("foreign")
    serve_ssh(sandbox)
    with open("/etc/ssh/sshd_config", "a") as settings:
        settings.write(RECIPES["sshd_config"].replace("/srv/sftp", "/run/jail"))
    sandbox.start("/usr/sbin/sshd", "-D", "-p", "2222")
    wait_until(lambda: is_listening(2222), "sshd")
    session = "printf '{}' | sftp -P 2222 -qb - ann@localhost"
    assert shell(sandbox, "root", session.format(
        r"@put -p /etc/passwd part\n@rename part report\n@ls -1\n")).split() == ["report"]
    assert refused(sandbox, "root", session.format(r"get report\n"))


SAMBA = """[global]
interfaces = lo
bind interfaces only = yes
disable netbios = yes
load printers = no
disable spoolss = yes
log file = /run/samba/log
""" + "".join(f"{name} = /run/samba\n" for name in (
    "private dir", "lock directory", "state directory", "cache directory", "pid directory"))


def test_samba(sandbox, users, new_guard):
    add_services(sandbox, "samba")
    guard = new_guard(RECIPES["team.li"] + 'always forbid bob read("/kept");')
    guard.start_audited(*options_for("team.li"))
    guard.put("closed", "by its mode", mode=0o600)
    os.mkdir("/run/samba"), os.mkdir("/var/log/samba")
    sandbox.write("/etc/samba/smb.conf",
                  SAMBA + RECIPES["smb.conf"].replace("/srv/team", str(guard.path)))
    for name in ("ann", "bob", "eve"):
        sandbox.run("smbpasswd", "-sa", name, input="secret\nsecret\n", check=True)
    sandbox.start("smbd", "--foreground", "--no-process-group")
    wait_until(lambda: is_listening(445), "smbd")

    def smb(user, commands):
        done = sandbox.run("smbclient", "//127.0.0.1/team", "-U", f"{user}%secret", "-c", commands)
        return done.stdout + done.stderr

    told = smb("ann", "put /etc/passwd kept; mkdir plans; put /etc/passwd plans/a; get closed -; "
                      "put /etc/group closed; rename plans/a plans/b; del plans/b")
    assert "by its mode" in told and "NT_STATUS" not in told
    sandbox.run("smbcacls", "//127.0.0.1/team", "kept", "-U", "ann%secret", "--add",
                "ACL:S-1-5-11:ALLOWED/0/READ", check=True)
    assert os.getxattr(guard.source / "kept", "security.NTACL")
    told = smb("bob", "ls")
    assert "kept" in told and "NT_STATUS" not in told
    assert guard.records() == []
    assert "NT_STATUS_ACCESS_DENIED" in smb("bob", "get kept -")
    assert {(record["user"], record["action"], record["path"]) for record in guard.records(1)} == {
        ("bob", "read", "/kept")}
    assert "NT_STATUS_ACCESS_DENIED" in smb("eve", "get kept -")
