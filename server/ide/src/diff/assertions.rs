//! Finds each assertion in the other version, and compares what it asks and its verdict.

use std::ffi::OsStr;

use fpcl_core::Cancel;
use fpcl_lang::{
    Claim, Node, NodeKind, Pair, Program, Statement, StatementKind, operators, paired, tokens,
};
use itertools::Itertools;

use super::change::title;
use super::{Change, Comparer, Presence, Verdict};
use crate::base::code_chars;
use crate::checks::{CheckedFile, ClaimState, Status};
use crate::engine::{Effort, Solver};

/// An assertion that has no namesake is compared with at most so many others of its shape.
const MOST_CANDIDATES: usize = 8;

pub(super) fn of(checked: &CheckedFile) -> Vec<Statement<'_>> {
    let statements = checked.file.program.statements();
    (statements.filter(|it| it.kind() == StatementKind::Assert)).collect()
}

/// The entry for an assertion that only this version has.
pub(super) fn alone(
    checked: &CheckedFile,
    statement: Statement<'_>,
    presence: Presence,
    cancel: &Cancel,
) -> Change {
    let verdict = (presence == Presence::Added).then(|| verdict(checked, statement, cancel));
    Change {
        verdicts: [None, verdict],
        ..Change::of(statement, presence)
    }
}

pub(super) fn changes(
    files: [&CheckedFile; 2],
    comparer: &mut Comparer,
    cancel: &Cancel,
) -> Vec<Change> {
    let [old, new] = files.map(of);
    let pairs = pairs([&old, &new], comparer);
    let has_same_declarations = has_same_declarations(files.map(|it| &it.file.program));
    let mut changes = Vec::new();
    for pair in &pairs {
        let both = [old[pair[0]], new[pair[1]]];
        let mut change = match both.map(evaluated) {
            [Some(old), Some(new)] => Change {
                conditions: changed_conditions(both),
                ..comparer.change(both[1], [old, new])
            },
            _ => Change::of(both[1], Presence::Kept),
        };
        let claims =
            [0, 1].map(|it| Vec::from_iter(states(files[it], both[it]).iter().map(|it| &it.claim)));
        let has_same_claims = claims[0] == claims[1] && claims[0].iter().all(|it| it.is_some());
        // A hard question that nothing has touched must not leave the whole diff undecided.
        if !(has_same_claims || has_same_declarations && has_same_basis(both)) {
            change.verdicts = [0, 1].map(|it| Some(verdict(files[it], both[it], cancel)));
        }
        changes.push(change);
    }
    for (version, all, presence) in [(0, &old, Presence::Removed), (1, &new, Presence::Added)] {
        let left = unpaired(&pairs, version, all.len()).into_iter();
        changes.extend(left.map(|it| alone(files[version], all[it], presence, cancel)));
    }
    changes
}

/// Pairs assertions by their doc comments or texts, and then those that are left by their meanings.
fn pairs([old, new]: [&[Statement<'_>]; 2], comparer: &mut Comparer) -> Vec<Pair> {
    let keys = |statement: &Statement<'_>| {
        let (doc, text) = (statement.doc(), spelled_plainly(source(*statement)));
        let both = Some(format!("{doc:?} {text}"));
        [both, doc, Some(text), title(*statement)]
    };
    let [old_keys, new_keys] = [old, new].map(|all| Vec::from_iter(all.iter().map(keys)));
    let mut pairs = paired([&old_keys, &new_keys]);
    // Only the formulas before `at` are compared, so any other assertion must still ask the same.
    pairs.retain(|&[earlier, later]| {
        let both = [old[earlier], new[later]];
        both.iter().all(|&it| evaluated(it).is_some())
            || old_keys[earlier][2] == new_keys[later][2]
            || frame(both[0]) == frame(both[1]) && have_equivalent_formulas(both, comparer)
    });
    let left = unpaired(&pairs, 0, old.len()).into_iter();
    let mut left = left.into_group_map_by(|&it| frame(old[it]));
    for later in unpaired(&pairs, 1, new.len()) {
        let candidates = left.entry(frame(new[later])).or_default();
        let is_same = |&it: &usize| have_equivalent_formulas([old[it], new[later]], comparer);
        if let Some(place) = candidates.iter().take(MOST_CANDIDATES).position(is_same) {
            pairs.push([candidates.remove(place), later]);
        }
    }
    pairs
}

fn unpaired(pairs: &[Pair], version: usize, count: usize) -> Vec<usize> {
    let mut is_paired = vec![false; count];
    pairs.iter().for_each(|it| is_paired[it[version]] = true);
    is_paired.iter().positions(|&it| !it).collect()
}

/// Formulas that are equivalent at one size need not be so at others, so those with `for` never count.
fn have_equivalent_formulas([old, new]: [Statement<'_>; 2], comparer: &mut Comparer) -> bool {
    let has_sizes = new
        .root()
        .is_some_and(|it| it.children().any(|it| it.kind() == NodeKind::Sizes));
    let mut sides = ends(old).into_iter().zip(ends(new));
    !has_sizes
        && new
            .algebra()
            .is_some_and(|algebra| sides.all(|it| comparer.are_equivalent(it.into(), algebra)))
}

fn source(statement: Statement<'_>) -> &str {
    statement.root().map_or("", Node::text)
}

fn formulas(statement: Statement<'_>) -> Vec<Node<'_>> {
    statement.root().map(Node::operands).unwrap_or_default()
}

/// A chain claims something of its first and its last formula. Those between count only in its verdict.
fn ends(statement: Statement<'_>) -> Vec<Node<'_>> {
    let mut all = formulas(statement);
    if all.len() > 2 {
        all.drain(1..all.len() - 1);
    }
    all
}

/// The formula before `at`.
fn evaluated(statement: Statement<'_>) -> Option<Node<'_>> {
    formulas(statement).into_iter().exactly_one().ok()
}

/// The pieces of an assertion's text around its formulas.
fn around_formulas(statement: Statement<'_>) -> Vec<&str> {
    let whole = statement.root().map(Node::range).unwrap_or_default();
    let inner = formulas(statement)
        .into_iter()
        .flat_map(|it| [it.range().start, it.range().end]);
    let cuts = [whole.start].into_iter().chain(inner).chain([whole.end]);
    let pieces = cuts.map(|it| it - whole.start).tuples();
    pieces
        .map(|(start, end)| &source(statement)[start..end])
        .collect()
}

/// What an assertion says of its [`ends`]. A sign that a chain repeats counts once.
fn frame(statement: Statement<'_>) -> Vec<String> {
    around_formulas(statement)
        .into_iter()
        .map(spelled_plainly)
        .dedup()
        .collect()
}

/// The words of some source, without what the formatter or a change of spelling would alter.
fn spelled_plainly(source: &str) -> String {
    let in_ascii = |(_, word)| {
        let mut notations = operators().iter().map(|it| it.1);
        let notation =
            notations.find(|it| it.printed.contains(&word) || it.accepted.contains(&word));
        notation.map_or(word, |it| it.printed[0])
    };
    let words = Vec::from_iter(tokens(source).map(in_ascii));
    let ends_list = |place: usize| {
        words
            .get(place + 1)
            .is_none_or(|it| [")", "]", "}"].contains(it))
    };
    let kept = (0..words.len()).filter(|&it| words[it] != "," || !ends_list(it));
    kept.map(|it| words[it]).join(" ")
}

fn changed_conditions(both: [Statement<'_>; 2]) -> Option<[String; 2]> {
    let [old, new] = both.map(|statement| match statement.claim()? {
        Claim::Value {
            comparison, degree, ..
        } => {
            let configuration = spelled_plainly(statement.sides().get(1)?.text());
            Some((configuration, comparison, degree))
        }
        _ => None,
    });
    let text =
        |statement| code_chars(around_formulas(statement).pop().unwrap_or_default()).collect();
    (old != new).then(|| both.map(text))
}

/// Whether all that any verdict may depend on without naming it is written alike and loads no data: the
/// ports, the order of the symbols, and where names come from.
fn has_same_declarations(programs: [&Program; 2]) -> bool {
    let [old, new] = programs.map(|program| {
        use StatementKind::{Const, Import, Port, Set};
        let all = program.imported_statements().chain(program.statements());
        texts(all.filter(|it| matches!(it.kind(), Const | Import | Port | Set)))
    });
    old.is_some() && old == new
}

fn has_same_basis(both: [Statement<'_>; 2]) -> bool {
    let [old, new] = both.map(|it| texts(it.with_all_used(|_| true).into_iter()));
    old.is_some() && old == new && both[0].algebra() == both[1].algebra()
}

/// The words of each statement, with the name of the imported file that has it. `None` if one of them
/// rests on data.
fn texts<'a>(
    statements: impl Iterator<Item = Statement<'a>>,
) -> Option<Vec<(Option<&'a OsStr>, String)>> {
    let text = |it: Statement<'a>| {
        let file = it.path().file_name().filter(|_| it.is_imported());
        (!it.rests_on_data()).then(|| (file, spelled_plainly(source(it))))
    };
    statements.map(text).collect()
}

/// The claims of an assertion. A chain has one for each step.
fn states<'a>(checked: &'a CheckedFile, statement: Statement<'_>) -> &'a [ClaimState] {
    let (claims, range) = (&checked.claims, statement.range());
    let before = |offset| claims.partition_point(|it| it.range.start < offset);
    &claims[before(range.start)..before(range.end)]
}

/// The verdict that `fpcl check` gives in this version, over its own ports and in its own algebra.
fn verdict(checked: &CheckedFile, statement: Statement<'_>, cancel: &Cancel) -> Verdict {
    let (solver, mut verdict) = (
        Solver::new(&checked.file, Effort::Full, cancel),
        Ok(Status::Holds),
    );
    for state in states(checked, statement) {
        match state.sizes {
            Some(_) => state.attempt(&solver),
            None => state.attempt_answer(&solver),
        };
        match state.status() {
            Status::Holds => {}
            Status::Fails => return Ok(Status::Fails),
            Status::Unknown => verdict = Err(state.reason().unwrap_or_default()),
        }
    }
    verdict
}
