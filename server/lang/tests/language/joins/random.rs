//! Random rules with binders, conditions, counts and paths, and random configurations for them.

use fastrand::Rng;

pub const HEAD: &str = "set S = 1..3 set R = {(1, 2), (2, 3), (3, 1), (2, 2)} set None = 1..0
    port out[S], inn[S], wire[S, S], link[R], flag
    let call(a, b) = only(out[a], inn[b]) let calls(a, b) = ~call(a, b)
    let to_all(a, X) = only(out[a], inn[X]) let some(k, X, b) = atleast(k)[x in X] calls(x, b)
    let loops = or[x in S] ~wire[x, x] let quiet = &[x in S] !wire[x, 1] import styles
    let into_all(X, a, f(a, b)) = and[x in X] f(a, x) let back(f(a, b), a, b) = into_all({a}, b, f)
    let unless(f(), g(a), a) = !f | g(a)\n";

pub struct Writer {
    pub rng: Rng,
    /// Whether an index may lie outside its set, or a `+` have no operand.
    pub makes_errors: bool,
    variables: usize,
}

impl Writer {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            makes_errors: false,
            variables: 0,
        }
    }

    fn one_of(&mut self, choices: &[&str]) -> String {
        (*self.rng.choice(choices).unwrap()).to_owned()
    }

    /// Fills a pattern: `#` is an index, `$` a set, `?` a condition, `%` an interaction formula and `@` any formula.
    fn fill(&mut self, choices: &[&str], depth: u32) -> String {
        let pattern = self.one_of(choices);
        let piece = |sign: char| match sign {
            '#' => self.index(),
            '$' => self.fill(
                &[
                    "S",
                    "S",
                    "S",
                    "S \\ {#}",
                    "{#, #}",
                    "1..#",
                    "None",
                    "{y for (x, y) in R if x == #}",
                ],
                0,
            ),
            '?' => self.condition(depth.min(2)),
            '%' => self.interaction(depth.saturating_sub(1)),
            '@' => self.formula(depth.saturating_sub(1)),
            _ => sign.to_string(),
        };
        pattern.chars().map(piece).collect()
    }

    fn index(&mut self) -> String {
        let variable = format!("v{}", self.rng.usize(..self.variables.max(1)));
        match self.rng.u8(..16) {
            _ if self.variables == 0 => self.one_of(&["1", "2", "3"]),
            0 => self.one_of(&["1", "2", "3"]),
            1 => format!("({variable} % 3 + 1)"),
            2 | 3 if self.makes_errors => self
                .one_of(&[
                    "(V + 1)",
                    "(V - 1)",
                    "(V * V)",
                    "(V / 2)",
                    "(1 % (V - 1) + 1)",
                ])
                .replace('V', &variable),
            _ => variable,
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        let all = [
            "# == #",
            "# != #",
            "# < #",
            "# like \"*2\"",
            "(#, #) in R",
            "# in $",
            "(#, #) == (#, 2)",
            "not (?)",
            "(? and ?)",
            "(? or ?)",
        ];
        self.fill(
            &all[..if depth == 0 { 7 } else { 10 }],
            depth.saturating_sub(1),
        )
    }

    /// Binders for so many variables, which stay in scope for the operand.
    fn bound(&mut self, head: String, count: usize, operand: &str, depth: u32) -> String {
        let (outer, mut binders) = (self.variables, Vec::new());
        while self.variables < outer + count {
            let next = self.variables;
            let binder = match next + 2 == outer + count && self.rng.u8(..3) == 0 {
                true => (format!("(v{next}, v{}) in R", next + 1), 2),
                false => (format!("v{next} in {}", self.fill(&["$"], 0)), 1),
            };
            self.variables += binder.1;
            binders.push(binder.0 + &self.fill(&["", "", " if ?"], 2));
        }
        let operand = self.fill(&[operand], depth);
        self.variables = outer;
        format!("{head}[{}] {operand}", binders.join(", "))
    }

    fn interaction(&mut self, depth: u32) -> String {
        let leaves = [
            "call(#, #)",
            "call(#, #)",
            "(out[#] & inn[#])",
            "out[#]",
            "!inn[#]",
            "wire[#, #]",
            "to_all(#, $)",
            "only(out[#], inn[{#}])",
            "link[(2, 2)]",
            "flag",
            "when(?)",
            "quiet",
            "into_all($, #, call)",
            "back(wire, #, #)",
            "peer_to_peer($, call)",
            "peer_to_peer($, wire)",
            "unless(flag, out, #)",
            "unless(quiet, inn, #)",
            "true",
            "false",
        ];
        match self.rng.u8(..6) {
            0 | 1 if depth > 0 => self.fill(&["!%", "(% & %)", "(% | %)", "(% and %)"], depth),
            2 if depth > 0 => {
                let (head, count) = (
                    self.fill(&["&", "|", "and", "together(# - 1)"], 0),
                    self.rng.usize(1..3),
                );
                self.bound(head, count, "%", depth)
            }
            _ => self.fill(&leaves, 0),
        }
    }

    pub fn formula(&mut self, depth: u32) -> String {
        let count = self.rng.usize(1..3);
        match self.rng.u8(..10) {
            _ if depth == 0 => self.fill(
                &[
                    "calls(#, #)",
                    "calls(#, #)",
                    "not calls(#, #)",
                    "~%",
                    "%",
                    "loops",
                    "back(calls, #, #)",
                    "into_all($, #, calls)",
                    "never_links($, $, wire)",
                    "never_links($, $, calls)",
                    "never_reaches($, $, $, call)",
                    "fan_in(# - 1, $, $, wire)",
                    "some(# - 1, $, #)",
                ],
                1,
            ),
            0..4 => self.fill(
                &[
                    "not @",
                    "not @",
                    "~@",
                    "(@ and @)",
                    "(@ or @)",
                    "(@ => @)",
                    "(@ <=> @)",
                    "(@ + @)",
                    "(% + %)",
                    "(% + true)",
                ],
                depth,
            ),
            4..7 => {
                let head = self.one_of(&["and", "or"]);
                self.bound(head, count, "@", depth)
            }
            7 => {
                let head = self.fill(
                    &[
                        "atleast(# - 1)",
                        "atmost(# - 1)",
                        "atmost(# - 2)",
                        "exactly(# - 1)",
                    ],
                    0,
                );
                self.bound(head, count, "@", depth)
            }
            8 => {
                let head = self.fill(
                    &["acyclic", "reaches(#, #)", "reaches($, $)", "reaches(#, $)"],
                    0,
                );
                self.bound(head, 2, "@", depth)
            }
            _ if self.makes_errors => self.bound("+".into(), 1, "@", depth),
            _ => self.fill(
                &[
                    "+[z in S] (out[z] & %)",
                    "+[(y, z) in R] (link[(y, z)] | %)",
                    "+[z in 1..2] @",
                    "or[Z subset S] +[z in Z] out[z]",
                ],
                depth,
            ),
        }
    }

    pub fn configuration(&mut self) -> String {
        let degrees = self
            .rng
            .choice([["1", "1", "1"], ["1", "0.8", "0.3"], ["1", "u", "w"]])
            .unwrap();
        let rows = (0..self.rng.usize(1..5)).map(|_| {
            let row = self.fill(
                &[
                    "out[#]: D, inn[#]: D",
                    "out[#]: D, inn[#]",
                    "out[#], inn[#]: D, flag: D",
                    "wire[#, #]: D, link[(2, 2)]: D",
                    "out[#]: D",
                    "out[#], inn[1], inn[2]: D",
                ],
                0,
            );
            let degree = |sign: char| {
                if sign == 'D' {
                    self.one_of(&degrees)
                } else {
                    sign.to_string()
                }
            };
            format!("{{{}}},", String::from_iter(row.chars().map(degree)))
        });
        format!("{{ {} }}", String::from_iter(rows))
    }
}
