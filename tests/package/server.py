"""Debian's own login, su, sudo and sshd, with their own stacks, on a `machine`."""
import os
import pty
import re
import select
import shutil
from pathlib import Path

from tests.package.installed import ENVIRONMENT, run
from tests.pam.services import allow_sudo, start_sshd
from tests.support import linux
from tests.support.paths import BUILD

PASSWORD, NEW_PASSWORD = "Old-secret-1", "quite:Another-7-phrase"
PROGRAMS = ["login", "su", "sudo", "sshd"]
PROFILES = Path("/usr/share/pam-configs")
DPKG = ["dpkg", "--no-triggers"]

# Read now, since a sandbox hides them.
STOCK = {name: Path("/etc/pam.d", name).read_text()
         for name in ("login", "su", "su-l", "passwd", "other", "runuser")}


def install(machine, *debs):
    # A minimal image tells dpkg to leave out manuals.
    shutil.rmtree("/etc/dpkg/dpkg.cfg.d", ignore_errors=True)
    return run(machine, *DPKG, "--install", *debs)


def confine_apt(machine):
    """It knows of no repository, so it installs only the files that it is given."""
    machine.write("/etc/apt/apt.conf.d/no-sources", 'Dir::Etc::SourceParts "/nonexistent";\n'
                  'Dir::Etc::SourceList "/nonexistent";\n')
    machine.write("/var/lib/dpkg/triggers/File", "")  # man-db's needs an account that is not here
    for folder in "/var/cache/apt/archives/partial", "/var/log/apt":
        Path(folder).mkdir(parents=True)


def furnish(machine):
    run(machine, "cp", "-an", BUILD / "unpacked/login/usr", "/")
    for name in "sshd", "sudo", "sudo-i":
        shutil.copy(BUILD / "unpacked/login/etc/pam.d" / name, "/etc/pam.d")
    for name, text in STOCK.items():
        machine.write(f"/etc/pam.d/{name}", text)
    machine.service("cron", "@include common-auth", "@include common-account")
    Path("/etc/fstab").unlink(missing_ok=True)
    allow_sudo(machine)
    start_sshd(machine)


def add_profiles(machine, names):
    """As installing libpam-NAME does, though with no server behind it."""
    for part in "lib", "share/pam-configs":
        run(machine, "cp", "-an", f"{BUILD}/unpacked/profiles/usr/{part}/.", f"/usr/{part}")
    for profile in PROFILES.iterdir():
        if profile.name not in (*names, "unix") and not profile.name.startswith("lithium"):
            profile.unlink()
    run(machine, "pam-auth-update", "--package")
    account = Path("/etc/pam.d/common-account").read_text()
    assert all(f"pam_{name}.so" in account for name in names)


def set_password(user, is_expired):
    shadow = Path("/etc/shadow")
    entry = f"{user}:{linux.hash_password(PASSWORD)}:{0 if is_expired else 19000}::::::"
    shadow.write_text(re.sub(f"(?m)^{user}:.*$", lambda _: entry, shadow.read_text()))


def has_changed_password(user):
    return f"{user}:{linux.hash_password(PASSWORD)}:" not in Path("/etc/shadow").read_text()


def converse(machine, *command, user=None):
    """Answers each prompt on a terminal as the owner of the account would. Returns the screen."""
    master, slave = pty.openpty()
    process = machine.start("setsid", "--ctty", "--wait", *command, user=user, env=ENVIRONMENT,
                            stdin=slave, stdout=slave, stderr=slave, timeout=120,
                            start_new_session=False)
    screen, answered = "", 0
    while process.poll() is None or select.select([master], [], [], 0)[0]:
        if not select.select([master], [], [], 0.05)[0]:
            continue
        try:
            screen += os.read(master, 4096).decode(errors="replace")
        except OSError:  # login hangs the terminal up, and opens it again
            continue
        prompt = screen[answered:].rpartition("\n")[2].lower()
        if re.search(r"password[^:]*: $", prompt):
            os.write(master, f"{NEW_PASSWORD if 'new' in prompt else PASSWORD}\n".encode())
        elif prompt.endswith("$ "):
            os.write(master, b"id; exit\n")
        elif prompt.endswith("login: "):
            process.kill()
        else:
            continue
        answered = len(screen)
    os.close(master)
    os.close(slave)
    return screen


def gets_in(machine, program, user):
    if program == "sudo":
        return machine.run("sudo", "-n", "id", "-u", user=user).stdout == "0\n"
    screen = {"login": lambda: converse(machine, "login", user),
              "su": lambda: converse(machine, "su", user, "-c", "id", user="nobody"),
              "sshd": lambda: converse(machine, "ssh", "-tt", f"{user}@127.0.0.1")}[program]()
    # sshd has a user change an expired password in a session of theirs, and then hangs up.
    return bool(re.search(rf"uid=\d+\({user}\)", screen)) or \
        (program == "sshd" and has_changed_password(user))


def ways_in(machine, user, is_expired):
    """The programs that admit the user, each tried with the password set afresh."""
    found = []
    for program in PROGRAMS:
        set_password(user, is_expired)
        if gets_in(machine, program, user):
            found.append(program)
            assert program == "sudo" or has_changed_password(user) == is_expired, program
    return found
