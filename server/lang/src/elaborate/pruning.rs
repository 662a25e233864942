//! Spares the expansion of operands that are plainly 0 or 1 on the one configuration that a formula is for.
//!
//! A rule over all pairs of 1,000 services has a million operands, and nearly all speak of calls that
//! the configuration lacks.

use fpcl_core::{Configuration, Degree, Port};
use rustc_hash::FxHashMap;

use super::{Expander, Frame, Halt, Meaning};
use crate::limits;
use crate::syntax::{Id, NodeKind, Operator, Prefix};

pub(crate) struct Pruning {
    configuration: Configuration,
    /// For each port, the interactions in which it is not 0.
    rows: FxHashMap<Port, Vec<u32>>,
    /// The ports that the conjunction in hand needs in one interaction are at the end.
    needed: Vec<Port>,
    pub(super) steps: u64,
}

impl Pruning {
    pub(crate) fn new(configuration: &Configuration) -> Self {
        let mut rows: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (interaction, row) in configuration.interactions().iter().zip(0..) {
            for &(port, _) in interaction.degrees() {
                rows.entry(port).or_default().push(row);
            }
        }
        Self {
            configuration: configuration.clone(),
            rows,
            needed: Vec::new(),
            steps: 0,
        }
    }

    /// Whether no interaction has all the needed ports from `first` on.
    fn lacks(&mut self, first: usize) -> bool {
        let (ports, interactions) = (&self.needed[first..], self.configuration.interactions());
        let rows = ports
            .iter()
            .map(|port| self.rows.get(port).map_or(&[][..], Vec::as_slice));
        let has_all = |&row: &u32| {
            (ports.iter()).all(|&port| interactions[row as usize].degree(port) != Degree::ZERO)
        };
        rows.min_by_key(|rows| rows.len()).is_some_and(|rows| {
            let found = rows.iter().position(has_all);
            self.steps += found.unwrap_or(rows.len()) as u64 / 2;
            found.is_none()
        })
    }
}

impl Expander<'_> {
    /// A formula's value on every part of the configuration, if that is plainly 0 or 1. This has steps
    /// of its own, so that it takes no statement past the limit. Errors are left to the expansion.
    pub(super) fn plain_value(&mut self, frame: Frame, id: Id) -> Option<bool> {
        let mut pruning = self
            .pruning
            .take_if(|it| it.steps < limits::PRUNING_STEPS)?;
        let (value, steps) = self.uncounted(|this| this.alone(&mut pruning, frame, id));
        pruning.steps += steps;
        self.pruning = Some(pruning);
        value.ok()?
    }

    fn alone(&mut self, pruning: &mut Pruning, frame: Frame, id: Id) -> Result<Option<bool>, Halt> {
        let first = pruning.needed.len();
        let value = self.conjunct(pruning, frame, id);
        let value = value.map(|it| it.or_else(|| pruning.lacks(first).then_some(false)));
        pruning.needed.truncate(first);
        value
    }

    /// Adds the ports that the formula needs in every interaction.
    fn conjunct(
        &mut self,
        pruning: &mut Pruning,
        frame: Frame,
        id: Id,
    ) -> Result<Option<bool>, Halt> {
        self.spend(1)?;
        let (tree, head) = (frame.tree(), frame.tree().head(id));
        self.nested(frame, id, |this| {
            match (tree[id].kind, frame.unit.meaning(head)) {
                (NodeKind::Constant(value), _) => Ok(Some(value)),
                (NodeKind::Parentheses, _) => this.conjunct(pruning, frame, head),
                (NodeKind::Prefix(prefix), _) => {
                    let value = this.alone(pruning, frame, head)?;
                    Ok(value.map(|it| it == (prefix == Prefix::Closure)))
                }
                (NodeKind::Chain(operator), _) => {
                    let (mut values, last) = ([0; 2], tree[id].children.len() - 1);
                    let is_and = matches!(operator, Operator::All | Operator::And);
                    for (place, child) in tree.children(id).enumerate() {
                        let value = match is_and {
                            true => this.conjunct(pruning, frame, child)?,
                            false => this.alone(pruning, frame, child)?,
                        };
                        let is_premise = operator == Operator::Implies && place < last;
                        value.inspect(|&it| values[usize::from(it != is_premise)] += 1);
                    }
                    let decisive = !is_and && operator != Operator::Coalesce;
                    Ok(match operator {
                        Operator::Iff => (values[0] + values[1] == 2).then_some(values[0] != 1),
                        _ if values[usize::from(decisive)] > 0 => Some(decisive),
                        _ => (values[usize::from(!decisive)] > last).then_some(!decisive),
                    })
                }
                (NodeKind::Only, _) => {
                    for listed in tree.children(id) {
                        pruning.needed.push(this.port(frame, listed)?);
                    }
                    Ok(None)
                }
                (NodeKind::Reference | NodeKind::Indexed, Some(Meaning::Ports(_))) => {
                    pruning.needed.push(this.port(frame, id)?);
                    Ok(None)
                }
                (NodeKind::Call, Some(Meaning::Template(template))) => {
                    let (unit, base) = (&*template.unit, this.locals.len());
                    let body = unit.tree.body().ok_or(Halt::Broken)?;
                    let value = (this.push_arguments(frame, id))
                        .and_then(|()| this.conjunct(pruning, Frame { unit, base }, body));
                    this.locals.truncate(base);
                    value
                }
                _ => Ok(None),
            }
        })
    }
}
