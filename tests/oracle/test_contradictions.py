"""What still holds where a policy contradicts itself, against truth tables.

Every statement is about one subject at a time, so each subject has a propositional theory of its
own. A literal is *supported* when some consistent part of that theory entails it.
"""

import random
from collections import Counter

from tests.oracle.differential import ask
from tests.oracle.trees import (Node, Statement, Variable, atom_of, joined, lines, minimise,
                                negation, text)

SUBJECTS = ("ann", "bob")
PREDICATES = ("Staff", "Adult", "Paid")
ACTIONS = ("sing", "nap", "vote")
DECLARATIONS = "pred Staff(Subject), Adult(Subject), Paid(Subject); action sing, nap, vote;\n"
ANYONE = Variable("x", "Subject")

# A set of worlds is a bit mask. In world w, the atom with index i is true when w has bit i.
ATOMS = PREDICATES + ACTIONS
WORLDS = range(2 ** len(ATOMS))
EVERY_WORLD = 2 ** len(WORLDS) - 1
WHERE_TRUE = {atom: sum(1 << world for world in WORLDS if world >> index & 1)
              for index, atom in enumerate(ATOMS)}


def random_policy(draw):
    def literal(names, subject):
        name = draw.choice(names)
        atom = Node("permitted", subject, Node(name)) if name in ACTIONS else Node(name, subject)
        return negation(atom) if draw.random() < 0.4 else atom

    def rule(heads, conditions):
        parts = [literal(conditions, ANYONE) for _ in range(draw.choice((1, 1, 2)))]
        return Statement(literal(heads, ANYONE), joined("and", parts))

    return ([Statement(literal(PREDICATES, draw.choice(SUBJECTS))) for _ in range(5)]
            + [rule(PREDICATES, PREDICATES) for _ in range(draw.randint(0, 2))]
            + [rule(ACTIONS, PREDICATES + ATOMS) for _ in range(draw.randint(3, 7))])


def worlds(tree):
    match tree:
        case Statement(head, condition):
            return worlds(head) | (EVERY_WORLD ^ worlds(condition) if condition else 0)
        case Node("not", (operand,)):
            return EVERY_WORLD ^ worlds(operand)
        case Node("and", (first, second)):
            return worlds(first) & worlds(second)
        case Node("permitted", (_, action)):
            return WHERE_TRUE[action.symbol]
    return WHERE_TRUE[tree.symbol]


def allowed_verdicts(statements, request):
    own = [worlds(statement) for statement in statements
           if atom_of(statement.head).arguments[0] in (ANYONE, request.arguments[0])]
    parts, whole = {EVERY_WORLD}, EVERY_WORLD
    for models in own:
        parts |= {part & models for part in parts}
        whole &= models
    permit, forbid = (any(part and not part & ~worlds(literal) for part in parts)
                      for literal in (request, negation(request)))
    if permit and forbid:
        return {"conflict"}
    exact = "permitted" if permit else "forbidden" if forbid else "unregulated"
    if whole:
        return {exact}
    # A proof may use a literal and yet pass through the contradiction, but it grants nothing.
    return {exact, "conflict"} | (set() if permit else {"forbidden"})


def test_a_contradiction_stays_local_and_grants_nothing(tmp_path):
    requests = [Node("permitted", who, Node(action)) for who in SUBJECTS for action in ACTIONS]
    policy = tmp_path / "random.li"
    seen = Counter()

    def faults(statements):
        policy.write_text(DECLARATIONS + lines(statements))
        verdicts = ask(policy, requests)
        seen.update(verdicts)
        return [f"{text(request)} is {verdict}" for request, verdict in zip(requests, verdicts)
                if verdict not in allowed_verdicts(statements, request)]

    for seed in range(600):
        statements = random_policy(random.Random(seed))
        if faults(statements):
            statements = minimise(statements, faults)
            raise AssertionError(f"seed {seed}: {faults(statements)}\n{lines(statements)}")
    assert len(seen) == 4 and min(seen.values()) > seen.total() / 20, seen
