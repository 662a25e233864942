//! Random claims over the whole grammar, whose meaning depends on the size `N`.

use std::collections::BTreeSet;

use fastrand::Rng;

pub const HEADER: &str = r#"const N = 3
const Half = (N + 1) / 2
set J = 1..N
set Names = {web, db, "db.eu"}
set Steps = {(j, j + 1) for j in 1..N - 1}
port p[J], r[J], q, w[Names]
let link(a, b) = only(p[a], r[b])
let some(S, f(x)) = or[x in S] ~f(x)
let every(S, f(x)) = &[x in S] f(x)
let sends(x) = ~p[x] and not r[x]
"#;

// In these rules, `F` is a formula, `I` an interaction formula, `B` a binder, `G` the binders of a
// graph, `S` a set, `X` an index, `K` a number and `C` a condition. Each stands after a `$`, and `$v`
// and `$u` are new variables that the rest of the rule can use. The first few rules of a table do not recurse.
const FORMULAS: &[&str] = &[
    "$I",
    "~$I",
    "~link($X, $X)",
    "some($S, p)",
    "sends($X)",
    "(not $F)",
    "(~$F)",
    "($F and $F)",
    "($F or $F)",
    "($F + $F)",
    "($F => $F)",
    "($F <=> $F)",
    "(and[$B] $F)",
    "(or[$B] $F)",
    "(+[$B] $F)",
    "(+[$v in J] or[$u in J] link($v, $u))",
    "(or[Sub subset $S] and[$v in Sub] $F)",
    "(and[Sub subset J if size(Sub) <= $K] or[$v in Sub] $F)",
    "(atleast($K)[$B] $F)",
    "(atmost($K)[$B] $F)",
    "(exactly($K)[$B] $F)",
    "(reaches($X, $X)[$G] $F)",
    "(reaches($S, $S)[$G] ~link($v, $u))",
    "(acyclic[$G] $F)",
    "(acyclic[$G] ~link($v, $u))",
    "some($S, sends)",
];
const INTERACTIONS: &[&str] = &[
    "p[$X]",
    "r[$X]",
    "q",
    "link($X, $X)",
    "only(q, p[$S])",
    "true",
    "false",
    "when($C)",
    "every($S, r)",
    "(|[name in Names if name like \"db*\" or name < db] w[name])",
    "(!$I)",
    "($I & $I)",
    "($I | $I)",
    "(&[$B] $I)",
    "(|[$B] $I)",
    "(together($K)[$B] $I)",
];
const BINDERS: &[&str] = &[
    "$v in J",
    "$v in $S",
    "$v in J if $C",
    "($v, $u) in Steps",
    "$v in J, $u in 1..$v",
];
const GRAPHS: &[&str] = &[
    "$v in J, $u in J",
    "($v, $u) in Steps",
    "$v in $S, $u in J if $C",
];
const SETS: &[&str] = &[
    "J",
    "($X..$X)",
    "{$X, $X}",
    "{1, 2..N}",
    "($S \\ $S)",
    "($S union $S)",
    "($S intersect $S)",
    "{k % N + 1 for k in $S}",
    "{(k + 1) / 2 for k in J if k != $X}",
];
const INDICES: &[&str] = &["1", "N", "Half", "$x", "($x % N + 1)", "(N + 1 - $x)"];
const NUMBERS: &[&str] = &["0", "1", "2", "N", "(-1 + N * 1)", "size($S)"];
const CONDITIONS: &[&str] = &[
    "$X == $X",
    "$X != $X",
    "$X < $X",
    "$X >= $X",
    "$X in $S",
    "($X, $X) in Steps",
    "$S <= $S",
    "$S != $S",
    "$X like \"2*\"",
    "not ($C)",
    "($C and $C)",
    "($C or $C)",
];
/// These are drawn seldom, since each is an error at some size.
const RISKS: &[&str] = &["2", "($x + 1)", "(N / (N - 1))"];

/// Each table with its letter, and how many of its rules do not lead back to it.
const TABLES: [(char, &[&str], usize); 8] = [
    ('F', FORMULAS, 5),
    ('I', INTERACTIONS, 10),
    ('B', BINDERS, BINDERS.len()),
    ('G', GRAPHS, GRAPHS.len()),
    ('S', SETS, 4),
    ('X', INDICES, INDICES.len()),
    ('K', NUMBERS, NUMBERS.len()),
    ('C', CONDITIONS, 9),
];

pub type Rules = BTreeSet<&'static str>;

pub fn all_rules() -> Rules {
    TABLES.iter().flat_map(|it| it.1).copied().collect()
}

pub struct Writer {
    rng: Rng,
    variables: Vec<String>,
    /// The names that `$v` and `$u` have stood for in the rules around the current place.
    named: Vec<[String; 2]>,
    pub used: Rules,
}

impl Writer {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            variables: Vec::new(),
            named: Vec::new(),
            used: Rules::new(),
        }
    }

    pub fn formula(&mut self, depth: u32) -> String {
        self.draw('F', depth)
    }

    /// A `+` of links and ports that leaves few configurations, so that a claim about it is sharp.
    pub fn configuration(&mut self) -> String {
        let parts = [
            "link($X, $X)",
            "link($X, $X)",
            "only(q, p[$S])",
            "only(w[db])",
            "(p[$X] & !p[$X] & r[$X])",
        ];
        let count = self.rng.usize(1..5);
        let part = |_| {
            let rule = parts[self.rng.usize(..parts.len())];
            self.expand(rule, 0)
        };
        Vec::from_iter((0..count).map(part)).join(" + ")
    }

    fn draw(&mut self, letter: char, depth: u32) -> String {
        let (_, rules, flat) = TABLES.into_iter().find(|it| it.0 == letter).unwrap();
        let rule = match letter {
            'X' if self.rng.u8(..80) == 0 => RISKS[self.rng.usize(..RISKS.len())],
            'X' if !self.variables.is_empty() && self.rng.bool() => "$x",
            'F' if depth > 0 => rules[self.rng.usize(flat..rules.len())],
            _ => {
                rules[self
                    .rng
                    .usize(..if depth == 0 { flat } else { rules.len() })]
            }
        };
        self.used.insert(rule);
        if matches!(letter, 'B' | 'G') {
            return self.expand(rule, 1);
        }
        let outer = self.variables.len();
        let has_names = ["$v", "$B", "$G"].iter().any(|it| rule.contains(it));
        (self.named).extend(has_names.then(|| ["v", "u"].map(|it| format!("{it}{outer}"))));
        let text = self.expand(rule, depth.saturating_sub(1));
        self.variables.truncate(outer);
        self.named
            .truncate(self.named.len() - usize::from(has_names));
        text
    }

    fn expand(&mut self, rule: &str, depth: u32) -> String {
        let mut pieces = rule.split('$');
        let (mut text, mut pending) = (pieces.next().unwrap().to_owned(), Vec::new());
        for piece in pieces {
            let letter = piece.chars().next().unwrap();
            // A variable is not in scope in its own set.
            if letter != 'S' {
                self.variables.append(&mut pending);
            }
            text += &match letter {
                'x' => (self.rng.choice(&self.variables).cloned()).unwrap_or("N".to_owned()),
                'v' | 'u' => {
                    let name = self.named.last().unwrap()[usize::from(letter == 'u')].clone();
                    pending.push(name.clone());
                    name
                }
                'I' if depth == 0 && !rule.starts_with('(') => self.draw('I', 1),
                _ => self.draw(letter, depth),
            };
            text += &piece[1..];
        }
        self.variables.append(&mut pending);
        text
    }
}
