"""The files that the benchmarks run on. Everything random has a fixed seed."""

from pathlib import Path
from random import Random

# An operator and its operands, or a port.
Formula = tuple[str, list["Formula"]]
PORTS = "pqrstv"
STYLES = Path(__file__).parent.parent / "examples" / "styles"


def peer_to_peer(peers: int, condition: str = "") -> str:
    """Both binders over subsets get the condition."""
    condition = condition and f" if {condition}"
    return f"""
set Peers = 1..{peers}
port r[Peers], s[Peers]
let link(j, k) = r[j] ⊗ s[k] ⊗ !s[j] ⊗ !r[k] ⊗ ⊗[i ∈ Peers \\ {{j, k}}] (!r[i] ⊗ !s[i])
let receives(j) = ⊕[S ⊆ Peers \\ {{j}}{condition}] ⊎[k ∈ S] link(j, k)
let p2p = ⊕[S ⊆ Peers{condition}] ⊎[j ∈ S] receives(j)
let any_links = |[j in Peers, k in Peers if j != k] only(r[j], s[k])
"""


def master_slave(masters: int, slaves: int) -> str:
    return f"""
set Masters = 1..{masters}
set Slaves = 1..{slaves}
port m[Masters], s[Slaves]
let link(i, j) = only(m[i], s[j])
let one_master = +[j in Slaves] or[i in Masters] link(i, j)
let constraints =
  |[i in Masters, j in Slaves] link(i, j)
  and and[j in Slaves] or[i in Masters] ~link(i, j)
  and and[j in Slaves, i in Masters, k in Masters if i < k] not (~link(i, j) and ~link(k, j))
"""


def ring(size: int) -> str:
    return f"""
set J = 1..{size}
port input[J], output[J]
let link(j) = only(output[j], input[j % {size} + 1])
assert +[j in J] link(j) == (|[j in J] link(j)) and and[j in J] ~link(j) in demorgan
"""


def choices(count: int) -> str:
    return f"""
set J = 1..{count}
port a[J], b[J]
assert and[j in J] (~a[j] or ~b[j]) == ~+[j in J] (a[j] or b[j]) in demorgan
"""


def pigeonhole(holes: int, *, alike: bool = False) -> str:
    """`crowded` is false. Seeing that takes exponential work, unless the birds are alike."""
    liked = "Holes" if alike else "Holes \\ {i, i + 1}"
    return f"""
set Birds = 0..{holes}
set Holes = 1..{holes}
port nest[Birds, Holes]
let crowded =
  and[i in Birds] or[h in {liked}] ~nest[i, h]
  and and[h in Holes, i in Birds, k in Birds if i < k] not (~nest[i, h] and ~nest[k, h])
"""


def measurements(left: tuple[str, int], right: tuple[str, int], rows: int) -> str:
    """Each row links a port of each family, with faint noise on all others."""
    rng = Random(1)
    names = [f"{family}[{i + 1}]" for family, size in (left, right) for i in range(size)]
    lines = [",".join(names)]
    for _ in range(rows):
        first = rng.randrange(left[1])
        second = rng.choice([index for index in range(right[1]) if index != first])
        cells = [f"{rng.uniform(0, 0.3):.4f}" for _ in names]
        for column in (first, left[1] + second):
            cells[column] = f"{rng.uniform(0.5, 1):.4f}"
        lines.append(",".join(cells))
    return "\n".join(lines)


def interaction_formula(rng: Random) -> Formula:
    def literal() -> Formula:
        port: Formula = (rng.choice(PORTS), [])
        return ("!", [port]) if rng.random() < 0.5 else port

    formula = literal()
    for _ in range(rng.randrange(3)):
        formula = (rng.choice("&|"), [formula, literal()])
    return formula


def random_formula(rng: Random, leaves: int) -> Formula:
    if leaves == 1:
        formula = interaction_formula(rng)
    else:
        left = rng.randrange(1, leaves)
        operands = [random_formula(rng, left), random_formula(rng, leaves - left)]
        formula = (rng.choice(["+", "+", "or", "or", "and"]), operands)
    return (rng.choice(["not", "~"]), [formula]) if rng.random() < 0.2 else formula


def mutant(rng: Random, formula: Formula) -> Formula:
    """The same but for one interaction formula and the order of operands on the way to it."""
    operator, operands = formula
    if operator not in ("+", "or", "and", "not", "~"):
        return interaction_formula(rng)
    first, *rest = rng.sample(operands, len(operands))
    return operator, [mutant(rng, first), *rest]


def random_pairs(count: int) -> list[tuple[Formula, Formula]]:
    """Half of the pairs are unrelated. The others differ in one place."""
    rng = Random(1)
    pairs = []
    for index in range(count):
        left = random_formula(rng, rng.randint(2, 10))
        right = mutant(rng, left) if index % 2 else random_formula(rng, rng.randint(2, 10))
        pairs.append((left, right))
    return pairs


def text(formula: Formula) -> str:
    operator, operands = formula
    if len(operands) == 2:
        return f"({text(operands[0])} {operator} {text(operands[1])})"
    return " ".join([operator, *map(text, operands)])


def definitions(count: int) -> list[str]:
    """The lines of a large file, in groups of ten definitions and an assertion about them.

    Each group has four random formulas, five that build on them, and one written another way.
    """
    rng = Random(1)
    lines = [f"port {', '.join(PORTS)}"]
    for group in range(count // 10):
        name = f"g{group}_"
        lines += [f"let {name}{i} = {text(random_formula(rng, 3))}" for i in range(4)]
        for i in range(4, 9):
            left, right = rng.sample(range(4), 2)
            lines.append(f"let {name}{i} = {name}{left} {rng.choice(['+', 'or'])} {name}{right}")
        lines.append(f"let {name}9 = not not {name}8")
        lines.append(f"assert {name}9 == {name}8")
    return lines
