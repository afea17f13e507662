"""Random sshd configurations, about the accounts and addresses of import_sshd_support."""
import random

from import_sshd_support import USERS, Files

USER_PATTERNS = [*USERS, "*", "*", "svc-*", "?nn", "*o*", "*dee", "???", "ghost", "ANN", "[ab]*"]
GROUP_PATTERNS = ["staff", "ops", "night", "bob", "domain users", "daemons", "workers", "root", "*",
                  "d*", "*s", "o?s", "absent"]
ADDRESS_PATTERNS = [
    "*", "127.0.0.1", "127.0.0.12", "127.0.0.0/16", "127.0.0.0/8", "127.0.0.8/29", "0.0.0.0/0",
    "127.0.*", "127.0.1*", "127.1*", "127.0.0.1?", "127.0.?.7", "127.0.*.7", "127.1?.0.1??",
    "*.*.*.*", "127.1", "0177.0.1.7", "127.0.0.0/255.0.0.0", "::1", "0:0::1", "::/0", "*:*",
    "2001:db8::/32", "2001:db8::/48", "2001:DB8::5", "2001:db8:*", "2001:DB8:1:*", "fe80::/10",
    "fe80::5", "fe80:*", "::ffff:127.0.0.1"]
NAME_PATTERNS = ["localhost", "gate.example.com", "*.example.com", "*.EXAMPLE.org", "*.example",
                 "gate.example.com."]
INEXACT_ADDRESSES = ["*.7", "2001:db8::*", "*5", "1*", "fe80::5%lo", "127.*.*.7"]
INEXACT_CRITERIA = ["LocalPort 2222", "LocalPort 22", "LocalAddress 127.0.0.1", "User 'ann'"]


class Generator:
    def __init__(self, rng: random.Random, is_inexact: bool) -> None:
        self.rng, self.is_inexact = rng, is_inexact
        self.addresses = ADDRESS_PATTERNS + INEXACT_ADDRESSES * 2 * is_inexact
        self.hosts = self.addresses + NAME_PATTERNS * (4 if is_inexact else 1)
        self.files: Files = {}

    def patterns(self, choices: list[str]) -> str:
        rng = self.rng
        items = ["!" * (rng.random() < 0.25) + rng.choice(choices)
                 for _ in range(rng.randint(1, 3))]
        return ",".join(["*"] * (items[0][0] == "!" and rng.random() < 0.8) + items)

    def line(self, keyword: str, *values: str) -> str:
        rng = self.rng
        words = [f'"{value}"' if " " in value or rng.random() < 0.1 else value for value in values]
        return (rng.choice(["", "  ", "\t"])
                + rng.choice([keyword, keyword, keyword.lower(), keyword.upper()])
                + rng.choice([" ", " ", "\t", "=", " = "]) + " ".join(words)
                + rng.choice(["", "", "", " ", " # ann bob", "\r"]) + "\n")

    def user(self) -> str:
        user = self.rng.choice(USER_PATTERNS)
        if self.rng.random() < 0.6:
            return user
        at = "@corp@" if self.is_inexact and self.rng.random() < 0.1 else "@"
        return self.rng.choice([user, "*"]) + at + self.patterns(self.hosts)

    def rule(self) -> str:
        rng = self.rng
        keyword = rng.choice(["AllowUsers", "AllowUsers", "DenyUsers", "AllowGroups", "DenyGroups",
                              "PermitRootLogin"])
        if keyword == "PermitRootLogin":
            return self.line(keyword, rng.choice(["no", "No", "yes", "prohibit-password"]))
        count = rng.randint(3, 5) if keyword.startswith("Allow") else rng.randint(1, 2)
        return self.line(keyword, *(self.user() if "Users" in keyword
                                    else rng.choice(GROUP_PATTERNS) for _ in range(count)))

    def match(self) -> str:
        rng = self.rng
        if rng.random() < 0.1:
            return self.line("Match", "all").replace('"', "")
        criteria = [("User", USER_PATTERNS), ("Group", GROUP_PATTERNS), ("Host", self.hosts),
                    ("Address", self.addresses), ("address", self.addresses)]
        words = [f'{name}{rng.choice(" =")}"{self.patterns(choices)}"'
                 for name, choices in rng.sample(criteria, rng.choice([1, 1, 1, 2]))]
        if self.is_inexact and rng.random() < 0.4:
            words[0] = rng.choice(INEXACT_CRITERIA)
        return f"Match {' '.join(words)}\n"

    def include(self, depth: int) -> str:
        rng = self.rng
        stem = f"conf.d/{rng.getrandbits(32):x}"
        for name in rng.sample(["10", "9", "B", "a"], rng.randint(1, 2)):
            self.files[f"{stem}-{name}.conf"] = self.text(depth + 1)
        self.files[f"{stem}-a.conf.old"] = "DenyUsers *\n"
        return self.line("Include", rng.choice(["", "/etc/ssh/"]) + f"{stem}-*.conf")

    def lines(self, depth: int, count: int) -> str:
        return "".join(self.include(depth) if depth < 2 and self.rng.random() < 0.2 else self.rule()
                       for _ in range(count))

    def text(self, depth: int) -> str:
        most = 1 if depth else 3
        return self.lines(depth, self.rng.randint(0, most)) + "".join(
            self.match() + self.lines(depth, self.rng.randint(1, 2))
            for _ in range(self.rng.randint(0, most)))


def random_files(rng: random.Random, is_inexact: bool = False) -> Files:
    generator = Generator(rng, is_inexact)
    dns = "UseDNS yes\n" * (is_inexact and rng.random() < 0.5)
    return {"sshd_config": f"UsePAM yes\n{dns}{generator.text(0)}", **generator.files}
