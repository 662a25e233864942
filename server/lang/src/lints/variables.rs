//! Variables that are hidden, never used, or out of scope where their names come again.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::{Code, Diagnostic, TextEdit};
use crate::elaborate::{Checked, Meaning, Product, Unit};
use crate::syntax::{Id, NodeKind, Operator, Tree};

/// The warnings on all variables of a statement.
pub(super) fn check(checked: &Checked) -> Vec<Diagnostic> {
    let (tree, ended) = (&*checked.unit.tree, ended(&checked.unit));
    let nodes = || 0..tree.nodes.len();
    let mut used =
        FxHashSet::from_iter(nodes().filter_map(|id| tree.local(id).filter(|&it| it != id)));
    // These have a warning that tells why they are not used.
    used.extend(tree.hidden.iter().map(|it| it.outer));
    used.extend(ended.iter().map(|it| it.variable));
    let repeated = FxHashSet::from_iter(nodes().filter(|&it| tree[it].kind.has_head()).flat_map(
        |it| {
            tree.arguments(it)
                .iter()
                .filter_map(|&it| tree.local(it))
                .duplicates()
        },
    ));
    // A statement with an error is often half written.
    let is_finished = !matches!(checked.product, Product::Nothing) || checked.is_postponed;
    let owners = nodes().filter(|&it| is_finished && tree[it].kind.has_binders());
    let unused = owners
        .flat_map(|it| unused(tree, it, &used, &repeated))
        .map(|variable| {
            let name = tree.excerpt(variable);
            let message = format!("`{name}` is never used; if that is meant, call it `_{name}`");
            tree.warning(Code::UnusedVariable, variable, message)
        });
    let hidden = tree.hidden.iter().map(|it| {
        let name = tree.excerpt(it.inner);
        let message = format!(
            "this `{name}` hides the `{name}` around it, so the two are not compared or joined"
        );
        tree.warning(Code::HiddenVariable, it.inner, message)
    });
    let ended = ended.iter().map(|it| it.warning(tree));
    hidden.chain(ended).chain(unused).collect()
}

/// The variables of one list of binders that seem to have been forgotten. `repeated` are those that some
/// call or port has twice among its arguments.
fn unused(tree: &Tree, owner: Id, used: &FxHashSet<Id>, repeated: &FxHashSet<Id>) -> Vec<Id> {
    let (binders, operand) = tree.binders(owner);
    // `and[x in S] false` asks whether `S` is empty, and `+[i in 1..3] F` is `F + F + F`.
    let only_counts = matches!(tree[tree.unwrapped(operand)].kind, NodeKind::Constant(_))
        || tree[owner].kind == NodeKind::Big(Operator::Coalesce)
            && !tree.bound_by(owner).any(|it| used.contains(&it));
    let mut found = Vec::new();
    for variables in binders
        .iter()
        .filter(|_| !only_counts)
        .map(|&it| tree.binder(it).variables)
    {
        // A tuple needs a name for each part. A spare one is suspect only if another may stand in its place.
        if variables.iter().any(|it| repeated.contains(it))
            || !variables.iter().any(|it| used.contains(it))
        {
            let is_spare = |&it: &Id| !used.contains(&it) && !tree.source(it).starts_with('_');
            found.extend(variables.iter().copied().find(is_spare));
        }
    }
    found
}

/// A variable whose name comes again after its scope, with no bracket closed in between.
struct Ended {
    variable: Id,
    /// The big operator that binds it.
    owner: Id,
    /// Where the formula around the big operator ends.
    reach: usize,
    later_uses: Vec<Id>,
}

fn ended(unit: &Unit) -> Vec<Ended> {
    let tree = &*unit.tree;
    let is_operator = |id: Id| {
        use NodeKind::{Aggregate, Big, Chain, Prefix};
        matches!(tree[id].kind, Chain(_) | Prefix(_) | Big(_) | Aggregate(_))
    };
    let mut reaches = vec![0; tree.nodes.len()];
    for (id, node) in tree.nodes.iter().enumerate().rev() {
        let outer = node.parent.filter(|&it| is_operator(it));
        reaches[id] = outer.map_or(node.range.end, |it| reaches[it]);
    }
    // Each node comes after all nodes that end before it.
    let (mut all, mut by_name) = (Vec::<Ended>::new(), FxHashMap::<_, Vec<usize>>::default());
    for (id, node) in tree.nodes.iter().enumerate() {
        if is_operator(id) && node.kind.has_binders() {
            for variable in tree.bound_by(id) {
                by_name
                    .entry(tree.name(variable))
                    .or_default()
                    .push(all.len());
                all.push(Ended {
                    variable,
                    owner: id,
                    reach: reaches[id],
                    later_uses: Vec::new(),
                });
            }
        } else if node.kind == NodeKind::Name
            && matches!(unit.meaning(id), Some(Meaning::Value(_) | Meaning::Broken))
            && !tree
                .headed_by(id)
                .is_some_and(|it| tree[it].kind.has_head())
            && let Some(earlier) = by_name.get_mut(&tree.name(id))
        {
            while earlier
                .pop_if(|it| all[*it].reach <= node.range.start)
                .is_some()
            {}
            earlier.last().inspect(|&&it| all[it].later_uses.push(id));
        }
    }
    all.retain(|it| !it.later_uses.is_empty());
    all
}

impl Ended {
    fn warning(&self, tree: &Tree) -> Diagnostic {
        let is_big = |&it: &Id| tree[it].kind.has_binders();
        let bigs = std::iter::successors(Some(self.owner), |&it| {
            Some(tree.binders(it).1).filter(is_big)
        });
        let operand = tree.binders(bigs.last().unwrap_or(self.owner)).1;
        let (name, last) = (
            tree.excerpt(self.variable),
            self.later_uses[self.later_uses.len() - 1],
        );
        let message = format!(
            "this is not the variable `{name}`, whose binder covers only `{}`",
            tree.excerpt(operand)
        );
        let is_later = |&it: &Id| tree[it].range.start >= tree[operand].range.end;
        let end = tree
            .ancestors(last)
            .take_while(is_later)
            .last()
            .unwrap_or(last);
        let edits = vec![
            TextEdit::insert(tree[operand].range.start, "("),
            TextEdit::insert(tree[end].range.end, ")"),
        ];
        let warning = tree.warning(Code::VariableOutOfScope, self.later_uses[0], message);
        warning.with_change("Extend the binder with parentheses", edits)
    }
}
