"""OpenLDAP with a few entries, and sssd over it, in a sandbox."""

import os
import shutil
import time

from tests.pam.services import is_listening
from tests.support import linux
from tests.support.sandbox import wait_until

BASE = "dc=corp,dc=example"
PEOPLE = {"Dee": 50001, "eve": 50002}
GROUPS = {"engineers": ["Dee", "eve"], "Suspended": ["eve", "bo"]}


def entries():
    yield f"dn: {BASE}\nobjectClass: domain\n"
    for name, uid in PEOPLE.items():
        yield (f"dn: uid={name},{BASE}\nobjectClass: account\nobjectClass: posixAccount\n"
               f"cn: {name}\nuidNumber: {uid}\ngidNumber: {uid}\nhomeDirectory: /\n")
    for gid, (name, members) in enumerate(GROUPS.items(), 60000):
        yield (f"dn: cn={name},{BASE}\nobjectClass: posixGroup\ngidNumber: {gid}\n"
               + "".join(f"memberUid: {member}\n" for member in members))
    yield f"dn: cn=visitors,{BASE}\nobjectClass: nisNetgroup\nnisNetgroupTriple: (,bo,)\n"


def start_slapd(sandbox, schemas):
    (sandbox.path / "database").mkdir()
    config = sandbox.write("slapd.conf", "".join(
        f"include {schemas}/{name}.schema\n" for name in ("core", "cosine", "nis")
    ) + f"moduleload back_mdb\ndatabase mdb\nsuffix {BASE}\ndirectory {sandbox.path}/database\n"
        "dbnosync\n")
    sandbox.run("slapadd", "-f", config, input="\n".join(entries()), check=True)
    slapd = sandbox.start("slapd", "-d", "0", "-f", config, "-h", "ldap://127.0.0.1")
    wait_until(lambda: is_listening(389), "slapd")
    return slapd


def stop(daemon):
    daemon.terminate()
    daemon.wait(60)


def install_sssd(sandbox):
    """As its packages leave a machine: with its folders, and no settings."""
    state = sandbox.path / "var-lib"
    for folder in ("db", "mc", "pipes/private", "pubconf/krb5.include.d"):
        (state / "sss" / folder).mkdir(parents=True)
    linux.mount(state, "/var/lib", flags=linux.MS_BIND)
    os.mkdir("/var/log/sssd")
    shutil.rmtree("/etc/sssd", ignore_errors=True)
    os.makedirs("/etc/sssd/conf.d", 0o711)


def start_sssd(sandbox, file="sssd.conf"):
    sandbox.write(f"/etc/sssd/{file}", "\n".join([
        "[sssd]", "services = nss", "domains = corp",
        "[nss]", "entry_negative_timeout = 0", "memcache_timeout = 1",
        "[domain/corp]", "id_provider = ldap", "ldap_uri = ldap://127.0.0.1",
        f"ldap_search_base = {BASE}", "ldap_id_use_start_tls = false",
        "ldap_rfc2307_fallback_to_local_users = true\n"]), 0o600)
    sssd = sandbox.start("sssd", "--interactive", "--logger=files")
    wait_until(lambda: sandbox.run("getent", "-s", "sss", "passwd", "eve").stdout, "sssd")
    return sssd


def stop_sssd(sssd):
    """Its clients share a cache in memory, whose entries outlive it by their second."""
    stop(sssd)
    time.sleep(2)
