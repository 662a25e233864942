//! Draws formulas from the whole grammar, and keeps count of which operator has stood under which.
//!
//! There are few ports and few elements, so that even a deep formula often holds on a few interactions.

use std::collections::BTreeMap;

use fastrand::Rng;

/// The declarations that the formulas use, for sets of so many elements.
pub fn head(size: usize) -> String {
    format!(
        "const N = {size} set S = 1..N set R = {{(1, 2), (2, 2), (N, 1)}} set None = 1..0
         port a[S], b[S], wire[S, S], link[R], flag
         let call(x, y) = only(a[x], b[y]) let calls(x, y) = ~call(x, y)
         let swapped(f(x, y), x, y) = f(y, x) let from(X, y) = |[x in X] (a[x] & b[y])"
    )
}

/// How an operator is written: `%` is an interaction formula, `@` any formula, `#` an index, `$` a set and
/// `?` a condition. `[]` stands for any binders, and `[2]` for binders of two elements.
type Form = &'static str;

const INTERACTION_LEAVES: [Form; 14] = [
    "a[#]",
    "b[#]",
    "wire[#, #]",
    "link[(2, 2)]",
    "flag",
    "only(a[#])",
    "only(b[#])",
    "only(a[$], b[{#}])",
    "call(#, #)",
    "swapped(wire, #, #)",
    "from($, #)",
    "when(?)",
    "true",
    "false",
];
const INTERACTION_OPERATORS: [Form; 8] = [
    "!%",
    "(% & %)",
    "(% | %)",
    "(% and %)",
    "&[] %",
    "|[] %",
    "and[] %",
    "together(K)[] %",
];
const LEAVES: [Form; 4] = ["calls(#, #)", "swapped(calls, #, #)", "~a[#]", "not ~b[#]"];
const OPERATORS: [Form; 19] = [
    "not @",
    "~@",
    "(@ and @)",
    "(@ + @)",
    "(% + %)",
    "(@ or @)",
    "(@ => @)",
    "(@ <=> @)",
    "and[] @",
    "+[] @",
    "or[] @",
    "atleast(K)[] @",
    "atmost(K)[] @",
    "exactly(K)[] @",
    "reaches(#, #)[2] @",
    "reaches($, #)[2] @",
    "reaches(#, $)[2] @",
    "acyclic[2] @",
    "or[Z subset 1..5 if size(Z) > 1] +[z in Z] (@ and when(z < 5))",
];

/// `x` and `y` are new elements and `X` is a new set. A `;` stands for the comma between two binders.
const BINDERS: [Form; 10] = [
    "x in S",
    "x in $",
    "x in S if ?",
    "x in S if x != #",
    "x in S if x != # and ?",
    "x in $ if ?",
    "X subset S",
    "X subset $ if size(X) < 2 or ?",
    "X subset S ; x in X",
    "x in S ; X subset 1..2",
];
const PAIR_BINDERS: [Form; 9] = [
    "x in S ; y in S",
    "x in S ; y in S if ?",
    "x in S if ? ; y in $",
    "x in $ ; y in S \\ {x}",
    "(x, y) in R",
    "(x, y) in R if ?",
    "(x, y) in {(#, #), (#, #)}",
    "x in {#, #} ; y in {#, #} if x != y",
    "x in {#, #} ; y in {#, #} \\ {x}",
];
/// A guard lists the instances of these binders, where their sets mention variables.
const WRITTEN_BINDERS: [Form; 12] = [
    "x in {#, #}",
    "x in {#, #, #} if ?",
    "x in {#, #} union {#}",
    "x in {#, #} \\ $",
    "x in ({#, #} \\ {#}) union {#}",
    "x in {#, #, #} \\ ({#, #} \\ {#})",
    "(x, y) in {(#, #), (#, #), (#, #)}",
    "(x, y) in {(#, #), (#, #)} \\ {(#, #)} if ?",
    "x in {#, #} ; y in {#, #} if x != y",
    "x in {#, #} ; y in {#, #} \\ {x}",
    "x in {#, #} if ? ; y in {#, #} if x <= y",
    "x in {#, #, #} ; y in {#, #, #}",
];
const SETS: [Form; 10] = [
    "S",
    "None",
    "(S \\ {#})",
    "{#}",
    "{#, #}",
    "(1..#)",
    "{1..#, #}",
    "({#} union (2..#))",
    "({#, #} intersect (1..#))",
    "{q for (p, q) in R if p == #}",
];
const TESTS: [Form; 11] = [
    "# == #",
    "# != #",
    "# < #",
    "# like \"*2\"",
    "(#, #) in R",
    "not (#, #) in R",
    "# in $",
    "(#, #) == (#, 2)",
    "(#, #) in {(#, #), (2, #)}",
    "(#, #) in (R union {(#, #)})",
    "4 / (# % 2 + 1) == 2",
];
const CONDITIONS: [Form; 3] = ["not (?)", "(? and ?)", "(? or ?)"];
const COUNTS: [Form; 10] = [
    "0", "1", "1", "2", "2", "3", "4", "-1", "(# - 1)", "size($)",
];
const ROWS: [Form; 8] = [
    "a[#]: D",
    "b[#]: D",
    "a[#]: D, b[#]: D",
    "a[#], b[#]: D",
    "a[#]: D, b[#], flag: D",
    "a[1]: D, a[2], b[#]",
    "wire[#, #]: D, link[(2, 2)]: D",
    "a[#], wire[#, #]: D",
];

pub fn forms(is_interaction: bool, has_operands: bool) -> Vec<Form> {
    let mut forms = Vec::from(INTERACTION_LEAVES);
    forms.extend(INTERACTION_OPERATORS.iter().filter(|_| has_operands));
    if !is_interaction {
        forms.extend(LEAVES);
        forms.extend(OPERATORS.iter().filter(|_| has_operands));
    }
    forms
}

fn binders_of(operator: Form) -> Vec<Form> {
    match (operator.contains("[]"), operator.contains("[2]")) {
        (true, _) => [&BINDERS[..], &PAIR_BINDERS].concat(),
        (_, true) => PAIR_BINDERS.into(),
        _ => Vec::new(),
    }
}

/// An operator or a binder, and what stands directly under it.
pub type Pair = [Form; 2];

/// Every operator under every other that may take it, under every binder, and with every binder.
pub fn all_pairs() -> Vec<Pair> {
    let mut pairs = Vec::new();
    for outer in INTERACTION_OPERATORS.into_iter().chain(OPERATORS) {
        let below = forms(outer.contains('%'), true).into_iter();
        pairs.extend(below.chain(binders_of(outer)).map(|it| [outer, it]));
    }
    for binder in BINDERS.into_iter().chain(PAIR_BINDERS) {
        pairs.extend(forms(false, true).into_iter().map(|it| [binder, it]));
    }
    pairs
}

pub struct Grammar {
    pub rng: Rng,
    /// How often each pair has occurred in the formulas that were kept.
    pub drawn: BTreeMap<Pair, usize>,
    pending: Vec<Pair>,
    size: usize,
    /// The variables in scope.
    elements: Vec<String>,
    sets: Vec<String>,
}

impl Grammar {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            drawn: BTreeMap::new(),
            pending: Vec::new(),
            size: 2,
            elements: Vec::new(),
            sets: Vec::new(),
        }
    }

    /// A formula over [`head`] of this size, with up to `depth` operators above each other. It is valid unless
    /// it has a `+` without operands.
    pub fn formula(&mut self, size: usize, depth: u32) -> String {
        self.size = size;
        self.pending.clear();
        let operators = [&INTERACTION_OPERATORS[..], &OPERATORS, &OPERATORS].concat();
        let top = self.one_of(&operators);
        self.operator(top, depth)
    }

    /// A formula in which a big operator over written sets stands under one over all pairs. The rounds go
    /// through every such operator with every such binder.
    pub fn over_written_sets(&mut self, size: usize, round: usize) -> String {
        self.size = size;
        self.pending.clear();
        let operators = Vec::from_iter(
            forms(false, true)
                .into_iter()
                .filter(|it| it.contains("[]")),
        );
        let (inner, binder) = (
            operators[round % operators.len()],
            WRITTEN_BINDERS[round / operators.len() % WRITTEN_BINDERS.len()],
        );
        let (start, operand) = inner.split_once("[] ").unwrap();
        let outer = self.any(&["and", "or", "atleast(2)", "exactly(K)"], 0);
        let pairs = self.binders("x in S ; y in S");
        let (start, binders) = (self.filled(start, 1), self.binders(binder));
        let has_operands = self.rng.u8(..3) == 0;
        let operand = self.under(&[binder], &forms(operand == "%", has_operands));
        let operand = self.operator(operand, 1);
        self.elements.clear();
        let prefix = self.one_of(&["", "", "not ", "~"]);
        format!("{outer}[{pairs}] {prefix}{start}[{binders}] {operand}")
    }

    /// Counts the pairs of the last formula.
    pub fn keep(&mut self) {
        for pair in self.pending.drain(..) {
            *self.drawn.entry(pair).or_default() += 1;
        }
    }

    /// So many interactions, whose degrees are all of one algebra.
    pub fn rows(&mut self, count: usize) -> Vec<String> {
        let degrees = [["1"; 3], ["1"; 3], ["1", "0.8", "0.3"], ["1", "u", "w"]];
        let degrees = self.rng.choice(degrees).unwrap();
        let row = |_| {
            let mut row = self.any(&ROWS, 0);
            while row.contains('D') {
                row = row.replacen('D', self.one_of(&degrees), 1);
            }
            format!("{{{row}}}")
        };
        (0..count).map(row).collect()
    }

    fn one_of(&mut self, forms: &[Form]) -> Form {
        self.rng.choice(forms).unwrap()
    }

    /// Takes one of the forms that have been rarest under those above it.
    fn under(&mut self, above: &[Form], forms: &[Form]) -> Form {
        let mut forms = forms.to_vec();
        self.rng.shuffle(&mut forms);
        let times = |pair| self.drawn.get(&pair).copied().unwrap_or(0);
        let rarity = |&form: &Form| above.iter().map(|&it| times([it, form])).min();
        let form = forms.into_iter().min_by_key(rarity).unwrap();
        self.pending.extend(above.iter().map(|&it| [it, form]));
        form
    }

    fn operator(&mut self, form: Form, depth: u32) -> String {
        let (elements, sets) = (self.elements.len(), self.sets.len());
        let (mut text, mut above, mut rest) = (String::new(), vec![form], form);
        if let Some((start, end)) = form.split_once("[] ").or(form.split_once("[2] ")) {
            let binder = self.under(&[form], &binders_of(form));
            text = format!("{}[{}] ", self.filled(start, 1), self.binders(binder));
            above.push(binder);
            rest = end;
        }
        for piece in rest.split_inclusive(['%', '@']) {
            text += &self.filled(piece.trim_end_matches(['%', '@']), 1);
            if piece.ends_with(['%', '@']) {
                let inner = self.under(&above, &forms(piece.ends_with('%'), depth > 1));
                text += &self.operator(inner, depth - 1);
            }
        }
        self.elements.truncate(elements);
        self.sets.truncate(sets);
        text
    }

    /// A variable comes into scope behind its set, where the condition or the next binder starts.
    fn binders(&mut self, form: Form) -> String {
        let scope = self.elements.len() + self.sets.len();
        let (mut text, mut waiting) = (String::new(), Vec::new());
        for word in form.split(' ') {
            if word == "if" || word == ";" {
                self.enter(&mut waiting);
            }
            let mut word = self.filled(word, 1);
            for (name, variable) in [('x', 'v'), ('y', 'w'), ('X', 'V')] {
                let variable = format!("{variable}{scope}");
                if word.contains(name) {
                    word = word.replace(name, &variable);
                    waiting.push(variable);
                }
            }
            text += &format!("{} ", word.replace(';', ","));
        }
        self.enter(&mut waiting);
        text
    }

    fn enter(&mut self, variables: &mut Vec<String>) {
        for variable in variables.drain(..) {
            let scope = match variable.starts_with('V') {
                true => &mut self.sets,
                false => &mut self.elements,
            };
            if !scope.contains(&variable) {
                scope.push(variable);
            }
        }
    }

    fn any(&mut self, forms: &[Form], depth: u32) -> String {
        let form = self.one_of(forms);
        self.filled(form, depth)
    }

    fn filled(&mut self, form: &str, depth: u32) -> String {
        let piece = |sign: char| match sign {
            '#' => self.index(),
            '$' if self.rng.bool() && !self.sets.is_empty() => {
                self.rng.choice(&self.sets).unwrap().clone()
            }
            '$' => self.any(&SETS, 0),
            '?' if depth > 0 && self.rng.u8(..3) == 0 => self.any(&CONDITIONS, depth - 1),
            '?' => self.any(&TESTS, 0),
            'K' => self.any(&COUNTS, 0),
            _ => sign.to_string(),
        };
        form.chars().map(piece).collect()
    }

    fn index(&mut self) -> String {
        let sizes = self.sets.iter().map(|it| format!("size({it})"));
        let variables = Vec::from_iter(self.elements.iter().cloned().chain(sizes));
        match (self.rng.choice(variables), self.rng.u8(..12)) {
            (None, _) | (_, 0) => self.rng.usize(1..=self.size).to_string(),
            (Some(variable), 1) => format!("({variable} % N + 1)"),
            (Some(variable), _) => variable,
        }
    }
}
