//! Checks that a step is an instance of its laws. It reads the text of both, and shares no code with
//! the product's rewriter.
//!
//! An instance ignores the order and grouping of operands and the difference between `&` and `and`.
//! A law may be applied several times, in either direction and at any depth.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use fpcl_core::paper::Law;

/// An operator and its operands, or a leaf. A big operator is its sign with its binders.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Tree(String, Vec<Tree>);

/// The infix operators from the loosest on, and the name of each here.
const INFIXES: [(&str, &str); 7] = [
    ("<=>", "<=>"),
    ("=>", "=>"),
    ("or", "or"),
    ("+", "+"),
    ("and", "&"),
    ("|", "|"),
    ("&", "&"),
];

fn is_chain(sign: &str) -> bool {
    matches!(sign, "or" | "+" | "&" | "|")
}

fn node(sign: &str, mut operands: Vec<Tree>) -> Tree {
    if is_chain(sign) {
        operands = Vec::from_iter(operands.iter().flat_map(|it| parts(sign, it)).cloned());
        operands.sort();
        if operands.len() == 1 {
            return operands.remove(0);
        }
    }
    match (sign.split_once('['), operands.first()) {
        (Some((own, _)), Some(Tree(inner, body))) if inner.starts_with(&format!("{own}[")) => {
            let binders = format!("{},{}", &sign[..sign.len() - 1], &inner[own.len() + 1..]);
            Tree(binders, body.clone())
        }
        _ => Tree(sign.to_owned(), operands),
    }
}

fn parts<'a>(sign: &str, tree: &'a Tree) -> &'a [Tree] {
    match tree.0 == sign {
        true => &tree.1,
        false => std::slice::from_ref(tree),
    }
}

fn parse(text: &str) -> Tree {
    let text = text
        .replace('∨', "|")
        .replace('⊕', "or")
        .replace('¬', "not ");
    let text = text.replace('∧', "&").replace('⊗', "and").replace('⊎', "+");
    let text = text
        .replace('∼', "~")
        .replace('⇒', "=>")
        .replace('⇔', "<=>");
    let mut words = Vec::from_iter(fpcl_lang::tokens(&text).map(|it| it.1));
    words.reverse();
    let tree = infix(&mut words, 0);
    assert_eq!(words, [""; 0], "{text}");
    tree
}

fn infix(words: &mut Vec<&str>, level: usize) -> Tree {
    let Some(&(written, sign)) = INFIXES.get(level) else {
        return operand(words);
    };
    let mut operands = vec![infix(words, level + 1)];
    while words.pop_if(|it| *it == written).is_some() {
        if words.pop_if(|it| *it == "..").is_some() {
            return Tree(format!("..{sign}"), operands);
        }
        operands.push(infix(words, level + 1));
    }
    match operands.len() {
        1 => operands.remove(0),
        _ => node(sign, operands),
    }
}

fn operand(words: &mut Vec<&str>) -> Tree {
    let word = words.pop().unwrap();
    if let "!" | "not" | "~" = word {
        return Tree(word.to_owned(), vec![operand(words)]);
    }
    if word == "(" {
        let inner = infix(words, 0);
        assert_eq!(words.pop(), Some(")"));
        return inner;
    }
    let mut text = (if word == "and" { "&" } else { word }).to_owned();
    let mut depth = 0;
    while depth > 0 || !text.ends_with(']') && matches!(words.last(), Some(&"(" | &"[")) {
        let next = words.pop().unwrap();
        depth += i32::from(matches!(next, "(" | "[")) - i32::from(matches!(next, ")" | "]"));
        text += if next == "∈" { "in" } else { next };
    }
    let aggregates = ["atleast", "atmost", "exactly", "reaches", "acyclic"];
    match word == "and" || is_chain(word) || aggregates.contains(&word) {
        true => node(&text, vec![operand(words)]),
        false => Tree(text, Vec::new()),
    }
}

/// The values of each variable, and the binders if those come from a big operator.
type Values = BTreeMap<String, (Vec<Tree>, Option<String>)>;

struct Matcher<'a> {
    /// The names that stand for configuration formulas.
    rules: &'a [&'a str],
}

fn is_variable(pattern: &Tree) -> bool {
    matches!(&*pattern.0, "a" | "b" | "c" | "F" | "G" | "H")
}

fn variables(pattern: &Tree) -> BTreeSet<&str> {
    let own = is_variable(pattern).then_some(&*pattern.0);
    pattern.1.iter().flat_map(variables).chain(own).collect()
}

impl Matcher<'_> {
    fn is_interaction(&self, Tree(sign, operands): &Tree) -> bool {
        match operands.is_empty() {
            true => !self.rules.contains(&&**sign),
            false => {
                sign.starts_with(['&', '|', '!'])
                    && operands.iter().all(|it| self.is_interaction(it))
            }
        }
    }

    fn all(&self, pattern: &Tree, tree: &Tree, known: &Values) -> Vec<Values> {
        let mut values = known.clone();
        if is_variable(pattern) {
            let fits = matches!(&*pattern.0, "F" | "G" | "H") || self.is_interaction(tree);
            let entry = values.entry(pattern.0.clone());
            let agrees = entry.or_insert((vec![tree.clone()], None)).0 == [tree.clone()];
            return Vec::from_iter((fits && agrees).then_some(values));
        }
        if let Some(sign) = pattern.0.strip_prefix("..") {
            let binders = tree.0.strip_prefix(sign);
            let inner = |it| self.all(&pattern.1[0], it, &Values::new()).pop();
            let each: Option<Vec<_>> = tree.1.iter().map(inner).collect();
            let (Some(binders), Some(each)) = (binders, each) else {
                return Vec::new();
            };
            for (variable, (value, _)) in each.into_iter().flatten() {
                let binders = Some(binders.to_owned()).filter(|it| !it.is_empty());
                let entry = values.entry(variable).or_insert((Vec::new(), binders));
                entry.0.extend(value);
            }
            return vec![values];
        }
        match &pattern.1[..] {
            _ if pattern.0 != tree.0 => Vec::new(),
            [] => vec![values],
            [inner] => self.all(inner, &tree.1[0], known),
            patterns => {
                let found = self.some(&tree.0, patterns, &tree.1, known).into_iter();
                found.filter(|it| it.1.is_empty()).map(|it| it.0).collect()
            }
        }
    }

    /// Matches patterns against some operands of a chain, and gives the others too.
    fn some(
        &self,
        sign: &str,
        patterns: &[Tree],
        operands: &[Tree],
        known: &Values,
    ) -> Vec<(Values, Vec<Tree>)> {
        let Some(first) = (0..patterns.len()).min_by_key(|&it| is_variable(&patterns[it])) else {
            return vec![(known.clone(), operands.to_vec())];
        };
        let mut others = patterns.to_vec();
        let pattern = others.remove(first);
        let mut groups = Vec::from_iter(operands.iter().map(|it| vec![it.clone()]));
        if let Some((value, _)) = known.get(&pattern.0) {
            groups = vec![parts(sign, &value[0]).to_vec()];
        } else if is_variable(&pattern) {
            // Besides all operands and all but one, a variable may be what another operand is made of.
            let lower = operands.iter().filter(|it| self.is_interaction(it));
            groups.extend([operands.to_vec(), lower.cloned().collect()]);
            groups.extend(
                (0..operands.len()).map(|it| [&operands[..it], &operands[it + 1..]].concat()),
            );
            let pairs = operands.iter().enumerate().flat_map(|(place, a)| {
                (operands[..place].iter()).map(move |b| vec![a.clone(), b.clone()])
            });
            groups.extend(pairs.filter(|_| operands.len() <= 6));
        }
        let mut found = Vec::new();
        for group in BTreeSet::from_iter(groups.into_iter().filter(|it| !it.is_empty())) {
            let mut rest = operands.to_vec();
            let mut take = |part| Some(rest.remove(rest.iter().position(|it| it == part)?));
            if group.iter().all(|it| take(it).is_some()) {
                for values in self.all(&pattern, &node(sign, group.clone()), known) {
                    found.extend(self.some(sign, &others, &rest, &values));
                }
            }
        }
        found
    }

    /// Every result of applying a law once.
    fn rewritten(&self, [from, to]: [&Tree; 2], tree: &Tree) -> Vec<Tree> {
        let none = Values::new();
        let whole = self.all(from, tree, &none).into_iter();
        let mut found = Vec::from_iter(whole.map(|it| (it, Vec::new())));
        if from.0 == tree.0 && is_chain(&tree.0) {
            found.extend(self.some(&tree.0, &from.1, &tree.1, &none));
        } else if from.0.strip_prefix("..") == Some(&tree.0) {
            let fits = |it: &Tree| !self.all(&from.1[0], it, &none).is_empty();
            let (group, rest) = tree.1.iter().cloned().partition(fits);
            let all = self.all(from, &Tree(tree.0.clone(), group), &none).pop();
            found.extend(all.filter(|it| !it.is_empty()).map(|it| (it, rest)));
        }
        let mut results = Vec::new();
        for (values, mut rest) in found {
            rest.push(instance(to, &values));
            results.push(match rest.len() {
                1 => rest.remove(0),
                _ => node(&tree.0, rest),
            });
        }
        for (place, operand) in tree.1.iter().enumerate() {
            results.extend(self.rewritten([from, to], operand).into_iter().map(|it| {
                let mut operands = tree.1.clone();
                operands[place] = it;
                node(&tree.0, operands)
            }));
        }
        results
    }

    fn reaches(&self, start: &Tree, goal: &Tree, laws: &[[&Tree; 2]]) -> bool {
        let wanted = BTreeSet::from_iter(subtrees(goal));
        let distance = |it: &Tree| {
            let own = subtrees(it);
            let missing = wanted.iter().filter(|it| !own.contains(it)).count();
            (missing, own.len())
        };
        let mut seen = BTreeSet::from([start.clone()]);
        let mut pending = BinaryHeap::from([Reverse(((0, 0), start.clone()))]);
        for _ in 0..300 {
            let Some(Reverse((_, tree))) = pending.pop() else {
                break;
            };
            for next in laws.iter().flat_map(|&law| self.rewritten(law, &tree)) {
                if next == *goal {
                    return true;
                }
                if seen.insert(next.clone()) {
                    pending.push(Reverse((distance(&next), next)));
                }
            }
        }
        false
    }
}

fn subtrees(tree: &Tree) -> Vec<&Tree> {
    tree.1.iter().flat_map(subtrees).chain([tree]).collect()
}

fn instance(pattern: &Tree, values: &Values) -> Tree {
    if is_variable(pattern) {
        return values[&pattern.0].0[0].clone();
    }
    let Some(sign) = pattern.0.strip_prefix("..") else {
        let operands = pattern.1.iter().map(|it| instance(it, values));
        return node(&pattern.0, operands.collect());
    };
    let (mut choices, mut sign) = (vec![values.clone()], sign.to_owned());
    for variable in variables(pattern) {
        let (all, binders) = &values[variable];
        sign.extend(binders.clone());
        let with = |choice: &Values, value: &Tree| {
            let mut choice = choice.clone();
            choice.insert(variable.to_owned(), (vec![value.clone()], None));
            choice
        };
        let each = (choices.iter()).flat_map(|choice| all.iter().map(move |it| with(choice, it)));
        choices = each.collect();
    }
    let operands = choices.iter().map(|it| instance(&pattern.1[0], it));
    node(&sign, operands.collect())
}

/// Whether the results of applying a law to this side can be listed.
fn can_start([from, to]: [&Tree; 2]) -> bool {
    let runs = Vec::from_iter(
        subtrees(from)
            .into_iter()
            .filter(|it| it.0.starts_with("..")),
    );
    let in_runs = Vec::from_iter(runs.into_iter().map(variables));
    !is_variable(from)
        && variables(to).is_subset(&variables(from))
        && in_runs.iter().all(|it| it.len() == 1)
        && BTreeSet::from_iter(&in_runs).len() == in_runs.len()
}

/// Puts a second operand, with `c` or `H` for its variable, in the place of each `..`.
fn with_two_operands(pattern: &Tree) -> Tree {
    fn renamed(Tree(sign, operands): &Tree) -> Tree {
        let sign = sign.replace('b', "c").replace('G', "H");
        Tree(sign, operands.iter().map(renamed).collect())
    }
    match pattern.0.strip_prefix("..") {
        Some(sign) => node(sign, vec![pattern.1[0].clone(), renamed(&pattern.1[0])]),
        None => node(
            &pattern.0,
            pattern.1.iter().map(with_two_operands).collect(),
        ),
    }
}

/// `rules` are the names in the two formulas that stand for configuration formulas.
pub fn follows(before: &str, after: &str, laws: &[&Law], rules: &[&str]) -> bool {
    let sides = Vec::from_iter(laws.iter().map(|it| [parse(it.left), parse(it.right)]));
    let factoring = laws.iter().filter(|it| it.name.starts_with("distribute"));
    let factoring = factoring.map(|it| [it.right, it.left].map(|it| with_two_operands(&parse(it))));
    let sides = [sides, factoring.collect()].concat();
    let forward = sides.iter().map(|[left, right]| [left, right]);
    let both = forward.clone().chain(forward.clone().map(|[a, b]| [b, a]));
    let (before, after, matcher) = (parse(before), parse(after), Matcher { rules });
    // Most steps need the laws only as they are written, and that search is much smaller.
    let choices = [
        Vec::from_iter(forward.filter(|&it| can_start(it))),
        Vec::from_iter(both.filter(|&it| can_start(it))),
    ];
    choices.iter().any(|laws| {
        matcher.reaches(&before, &after, laws) || matcher.reaches(&after, &before, laws)
    })
}

pub fn are_alike(left: &str, right: &str) -> bool {
    parse(left) == parse(right)
}
