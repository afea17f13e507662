"""What must hold of Lithium however it was installed."""
import os
import subprocess
from pathlib import Path

from tests.support import linux

ENVIRONMENT = {"PATH": "/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin",
               "DEBIAN_FRONTEND": "noninteractive"}
# In a PID namespace, the way in of whoever runs the tests is out of the lock-out check's sight.
OUT_OF_SIGHT = ["unshare", "--pid", "--fork", "--mount-proc"]
POLICY = """permit root login(_);
            permit ?u login(_), access(_) if member(?u, staff);"""


def make(folder, *words, status=0):
    done = subprocess.run(["make", f"-j{os.cpu_count()}", *words], cwd=folder, env=ENVIRONMENT,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=3600)
    assert done.returncode == status, done.stdout
    return done.stdout


def make_installable(machine):
    """Lets a sandbox be installed into, and gives it the usual PAM stacks and two users."""
    layers = machine.path / "layers"
    layers.mkdir()
    linux.mount("tmpfs", layers, "tmpfs")
    for top in "/usr", "/lib", "/var/lib":
        if not Path(top).is_symlink():
            upper, work = (layers / top.replace("/", layer) for layer in ("upper-", "work-"))
            upper.mkdir()
            work.mkdir()
            linux.mount("overlay", top, "overlay",
                        options=f"lowerdir={top},upperdir={upper},workdir={work}")

    # The machine's own profiles and overrides speak of modules and accounts that are not here.
    for profile in Path("/usr/share/pam-configs").iterdir():
        if profile.name != "unix":
            profile.unlink()
    machine.write("/var/lib/dpkg/statoverride", "")
    os.mkdir("/var/cache/debconf")
    machine.run("pam-auth-update", "--package", "--force", check=True,
                env={"DEBIAN_FRONTEND": "noninteractive"})
    machine.service("sshd", "@include common-account")
    machine.add_user("ann", ["staff"])
    machine.add_user("bob")


def run(machine, *command, status=0, **options):
    done = machine.run(*command, env=ENVIRONMENT, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def lithium(machine, *words, status=0):
    return run(machine, *OUT_OF_SIGHT, "lithium", *words, status=status)


def admitted(machine):
    return [user for user in ("root", "ann", "bob") if machine.login(user, "sshd").admitted]


def stacks():
    return {path.name: path.read_text() for path in Path("/etc/pam.d").iterdir()}


def gates_a_login(machine):
    assert "lithium" not in str(stacks())
    run(machine, "pam-auth-update", "--enable", "lithium")
    assert "pam_lithium.so" in stacks()["common-account"]
    assert admitted(machine) == ["root", "ann", "bob"], "the first policy refuses nobody"

    lithium(machine, "apply", machine.write("site.li", POLICY))
    assert admitted(machine) == ["root", "ann"]

    broken = machine.write("/etc/lithium/policy.d/broken.li", "permit")
    assert admitted(machine) == ["root"], "the profile rescues root"
    broken.unlink()


def guards_a_directory(machine, examples):
    place = machine.path / "projects"
    machine.write(place / "plan", "secret")
    fstab = (examples / "fstab").read_text()
    machine.write("/etc/fstab", fstab.replace("/srv/projects", str(place)))
    run(machine, "mount", place)
    assert run(machine, "cat", place / "plan", user="ann") == "secret"
    assert "Permission denied" in run(machine, "cat", place / "plan", user="bob", status=1)
    run(machine, "umount", place)

    # This is the command that systemd makes of a mount unit.
    lines = (examples / "srv-projects.mount").read_text().splitlines()
    unit = dict(line.split("=", 1) for line in lines if "=" in line)
    assert unit["Where"] == "/srv/projects"
    (view := machine.path / "view").mkdir()
    run(machine, "mount", place, view, "-t", unit["Type"], "-o", unit["Options"])
    assert run(machine, "cat", view / "plan", user="ann") == "secret"
    run(machine, "cat", view / "plan", user="bob", status=1)
    run(machine, "umount", view)


def has_its_manuals(machine):
    for page in "lithium.1", "lithium-policy.5", "pam_lithium.8", "lithium-guard.8":
        path = run(machine, "man", "-w", page).strip()
        assert os.path.getsize(path) > 500
