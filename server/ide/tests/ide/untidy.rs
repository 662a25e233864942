//! Random valid files with every construct, clashing names, and blanks and comments anywhere.

use fastrand::Rng;

pub struct Writer {
    pub rng: Rng,
    tokens: Vec<String>,
    /// The integers in scope.
    locals: Vec<&'static str>,
    /// Each with its number of parameters, and whether it is an interaction formula.
    definitions: Vec<(String, usize, bool)>,
}

const LONG: &str = "a_port_with_quite_a_long_name";

impl Writer {
    pub fn new(seed: u64) -> Self {
        Self {
            rng: Rng::with_seed(seed),
            tokens: Vec::new(),
            locals: Vec::new(),
            definitions: Vec::new(),
        }
    }

    pub fn file(&mut self, ending: &str) -> String {
        self.put(&format!(
            "const N = 1 set J = 0 .. N port é , {LONG} , r [ J ]"
        ));
        for number in 0..4 {
            let (name, is_interaction) = (format!("d{number}"), self.rng.bool());
            let count = if number == 3 { 0 } else { self.rng.usize(..3) };
            self.put(&format!(
                "let {name} {}",
                ["=", "( j ) =", "( k , j , ) ="][count]
            ));
            self.locals = ["j", "k"][..count].to_vec();
            self.formula(2, is_interaction);
            self.definitions.push((name, count, is_interaction));
        }
        self.put("assert");
        self.formula(1, false);
        self.pick(&["==", "≡", "!=", "≢", "<=", "≥"]);
        self.formula(1, false);
        self.pick(&["", "in boolean"]);
        self.put("assert d3 at {");
        for _ in 0..self.rng.usize(..3) {
            self.put(&format!("{{ {LONG} : 0.5 , r [ 1 ] }} ,"));
        }
        self.pick(&["{ é , } } != 1", "{ é : 0.25 } , } ≤ 0.5"]);
        self.scattered(ending)
    }

    fn scattered(&mut self, ending: &str) -> String {
        let rarity = [8, 40, 1000][self.rng.usize(..3)];
        let mut text = String::new();
        for (place, token) in self.tokens.iter().enumerate() {
            let is_word = |c: char| c.is_alphanumeric() || c == '_';
            let would_join = text.ends_with(is_word) && token.starts_with(is_word);
            match self.rng.usize(..rarity) {
                0 => text += &format!(" // note {place}{ending}"),
                1 => text += &format!("{ending}{ending}\t/// note {place} {ending}  "),
                2 => text += &format!("{ending} "),
                _ if token == "let" => text += ending,
                _ if would_join || self.rng.bool() => text += " ",
                _ => {}
            }
            text += token;
        }
        text
    }

    fn put(&mut self, tokens: &str) {
        self.tokens
            .extend(tokens.split_whitespace().map(String::from));
    }

    fn pick(&mut self, choices: &[&str]) {
        let choice = choices[self.rng.usize(..choices.len())];
        self.put(choice);
    }

    fn integer(&mut self, depth: u32) {
        match self.rng.u8(..if depth == 0 { 3 } else { 6 }) {
            0..3 => self.pick(&[&self.locals[..], &self.locals[..], &["N", "2"]].concat()),
            3 => {
                self.put("-");
                self.integer(0);
            }
            _ => {
                self.integer(depth - 1);
                self.pick(&["+", "-", "*"]);
                self.integer(0);
            }
        }
    }

    fn formula(&mut self, depth: u32, is_interaction: bool) {
        let operators = [
            "&", "∧", "|", "∨", "and", "⊗", "+", "⊎", "or", "⊕", "=>", "⇒",
        ];
        let place = self.rng.usize(..if is_interaction { 6 } else { 12 });
        for operand in 0..self.rng.usize(1..5) {
            if operand > 0 {
                self.put(operators[place]);
            }
            self.operand(depth, is_interaction || place < 4);
        }
    }

    fn operand(&mut self, depth: u32, is_interaction: bool) {
        match self.rng.u8(..if depth == 0 { 5 } else { 10 }) {
            0 => self.pick(&["é", LONG, "true", "only ( é , r [ J ] )"]),
            1 | 2 => {
                self.put("r [ (");
                self.integer(2);
                self.put(") % 2 ]");
            }
            3 | 4 => self.call(is_interaction),
            5 if is_interaction => {
                self.put("!");
                self.operand(depth - 1, true);
            }
            5 => {
                self.pick(&["not", "¬", "~", "∼"]);
                self.operand(depth - 1, false);
            }
            6 | 7 => self.big(depth, is_interaction),
            _ => {
                self.put("(");
                self.formula(depth - 1, is_interaction);
                self.put(")");
            }
        }
    }

    fn call(&mut self, is_interaction: bool) {
        let fitting = self.definitions.iter().filter(|it| it.2 || !is_interaction);
        let Some((name, count, _)) = self.rng.choice(fitting.cloned().collect::<Vec<_>>()) else {
            return self.put(LONG);
        };
        self.put(&name);
        for place in 0..count {
            self.put(if place == 0 { "(" } else { "," });
            self.integer(1);
        }
        self.put(if count > 0 { ")" } else { "" });
    }

    fn big(&mut self, depth: u32, is_interaction: bool) {
        let operators = ["&", "∨", "|", "and", "⊗", "or", "⊕"];
        let place = self.rng.usize(..if is_interaction { 5 } else { 7 });
        let name = ["j", "k", "N"][self.rng.usize(..3)];
        self.put(&format!("{} [ {name}", operators[place]));
        self.pick(&["in J", "∈ { 0 } ∪ J", "in 0 .. size ( J \\ { 0 } )"]);
        self.locals.push(name);
        if self.rng.bool() {
            self.pick(&["if", "if not", "if ¬", "if 1 ∈ J ∧", "if 1 > 2 or"]);
            self.integer(1);
            self.pick(&["!=", "≠", "<=", "=="]);
            self.integer(1);
        }
        self.put("]");
        self.operand(depth - 1, is_interaction || place < 3);
        self.locals.pop();
    }
}
