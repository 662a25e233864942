//! Changes that tend to keep a file valid. Those to single bytes mostly end at the parser.

use fastrand::Rng;

/// Any of a group can stand for any other.
#[rustfmt::skip]
const GROUPS: [&[&str]; 8] = [
    &["&", "|", "∧", "∨", " and "],
    &["+", "and", "or", "⊗", "⊎", "⊕", " or ", " => "],
    &["~", "not", "¬", "∼", "not ", "~~", "!", ""],
    &["==", "!=", "<=", ">=", "≡", "≢"],
    &["in", "subset", "∈", "⊆"],
    &["demorgan", "kleene", "boolean", "fuzzy", "four", "three", "two"],
    &["0", "1", "2", "3", "4", "(1 + 1)", "-1", "64"],
    &[" ", "\n", "", "\n  ", "\r\n", "\r", "\n\n", "\t", " // c\n", "\n/// d\n", "\u{A0}"],
];

/// What a name `X` becomes, with another name `Y` of the file.
#[rustfmt::skip]
const OPERANDS: [&str; 20] = [
    "Y", "Y", "Y", "(X)", "!X", "!!X", "not X", "~X", "true", "false", "only(X)", "X & Y", "X or Y",
    "(X + Y)", "(X | X & Y)", "not (X and Y)", "(X => Y)", "or[j in 1..2] X", "(X // c\n)", "Xä'",
];

/// What may follow the last statement.
const STATEMENTS: [&str; 10] = [
    "\nlet a = X + Y",
    "\nlet some(f(j)) = or[j in 1..2] (f(j) + X)\nlet g(j) = Y\nassert some(g) <= X",
    "\nimport styles\nlet link(i, j) = when(i < j) & X\nassert ring(1..3, link) <= no_cycles(1..3, link)",
    "\nlet b(j) = X and Y\nlet c = not b(1)",
    "\nport Y'",
    "\nassert X <= Y",
    "\nassert X == Y in four",
    "\nconfig d = { {X: 0.5}, {Y} }\neval ~X at d",
    "\nalgebra boolean",
    "\nimport \"shop.fpcl\"\nconfig m = load \"measured.csv\"\neval shop at m",
];

/// Changes a word of the text at the start of the input, or else leaves it to libFuzzer.
pub fn mutate(data: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    let mut rng = Rng::with_seed(seed.into());
    let chunk = data[..size].utf8_chunks().next();
    let text = chunk.map_or("", |chunk| chunk.valid());
    if rng.bool()
        && let Some(changed) = reworded(text, &mut rng)
        && let input = [changed.as_bytes(), &data[text.len()..size]].concat()
        && input.len() <= max_size
    {
        data[..input.len()].copy_from_slice(&input);
        return input.len();
    }
    libfuzzer_sys::fuzzer_mutate(data, size, max_size)
}

fn reworded(text: &str, rng: &mut Rng) -> Option<String> {
    let mut tokens = tokens(text);
    let group = |token: &str| GROUPS.into_iter().find(|group| group.contains(&token));
    let is_name = |token: &&str| fpcl_lang::is_name(token) && group(token).is_none();
    let names: Vec<_> = tokens.iter().copied().filter(is_name).collect();
    let (x, y) = (*rng.choice(&names)?, *rng.choice(&names)?);
    if rng.u8(..8) == 0 {
        return Some(text.to_owned() + &rng.choice(STATEMENTS)?.replace('X', x).replace('Y', y));
    }
    let can_change = |&at: &usize| is_name(&tokens[at]) || group(tokens[at]).is_some();
    let place = rng.choice((0..tokens.len()).filter(can_change).collect::<Vec<_>>())?;
    let new = match group(tokens[place]) {
        Some(group) => (*rng.choice(group)?).to_owned(),
        None => rng
            .choice(OPERANDS)?
            .replace('Y', y)
            .replace('X', tokens[place]),
    };
    tokens[place] = &new;
    Some(tokens.concat())
}

/// Words, comparisons and single characters, which together are the text.
fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let length = match text.find(|c: char| !c.is_alphanumeric() && c != '_') {
            Some(0) if matches!(text.get(..2), Some("==" | "!=" | "<=" | ">=" | "=>")) => 2,
            Some(0) => first.len_utf8(),
            word => word.unwrap_or(text.len()),
        };
        let token;
        (token, text) = text.split_at(length);
        tokens.push(token);
    }
    tokens
}
