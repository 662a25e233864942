//! Why a formula fails: the part that nothing meets, or the interactions that have no place in it.

use super::walk::{Estimate, Goal, Operand, Walk, flat_operands};
use super::{FactKind, Limit};
use crate::meter::Work;
use crate::sets::{Rows, Set, SetAlgebra, Sets};
use crate::solver::{Prop, Solver};
use crate::{Formula, Op};

/// The explanation of an `or` that fails goes into at most this many of its alternatives.
const MAX_ALTERNATIVES: usize = 4;

impl Walk<'_, '_> {
    pub(super) fn fails(&mut self, formula: &Formula, set: Set) -> Work<()> {
        let operands = formula.operands();
        match formula.op() {
            Op::False | Op::Aggregate => self.state(FactKind::Fails, formula, set),
            Op::And if formula.is_interaction() => self.misfits(formula, set).map(drop),
            Op::Not => {
                self.state(FactKind::Forbidden, &operands[0], set)?;
                self.show(Goal::Holds, &operands[0], set)
            }
            Op::Closure => self.show(Goal::FailsOnEveryPart, &operands[0], set),
            Op::Coalesce => self.cannot_cover(formula, set),
            Op::And => {
                for operand in operands {
                    if self.is(Estimate::FromAbove, operand, set)? {
                        return self.show(Goal::Fails, operand, set);
                    }
                }
                Ok(())
            }
            Op::True | Op::Port(_) | Op::Complement | Op::Any => {
                self.misfits(formula, set).map(drop)
            }
            Op::Or if self.misfits(formula, set)? => Ok(()),
            Op::Or => {
                self.state(FactKind::Fails, formula, set)?;
                self.is_cut |= operands.len() > MAX_ALTERNATIVES;
                let mut first = operands.iter().take(MAX_ALTERNATIVES);
                first.try_for_each(|each| self.show(Goal::Fails, each, set))
            }
        }
    }

    pub(super) fn fails_on_every_part(&mut self, formula: &Formula, set: Set) -> Work<()> {
        let mut has_cause = false;
        if matches!(formula.op(), Op::Closure | Op::Coalesce | Op::And) && !formula.is_interaction()
        {
            for operand in formula.operands() {
                if self.is_closure(Estimate::FromAbove, operand, set)? {
                    self.show(Goal::FailsOnEveryPart, operand, set)?;
                    has_cause = true;
                }
            }
        }
        match has_cause {
            true => Ok(()),
            false => self.state(FactKind::Unmet, formula, set),
        }
    }

    fn cannot_cover(&mut self, coalescing: &Formula, set: Set) -> Work<()> {
        let operands = flat_operands(coalescing);
        let mut has_cause = self.misfits(coalescing, set)?;
        for operand in &operands {
            if self.is_closure(Estimate::FromAbove, &operand.formula, set)? {
                self.show_operand(Goal::FailsOnEveryPart, operand, set)?;
                has_cause = true;
            }
        }
        if has_cause {
            return Ok(());
        }
        let props = self.props(Estimate::FromAbove, &operands)?;
        let among = self.selection(set);
        let rows: Vec<_> = among.indices().collect();
        let Some(uncoverable) = self.search(|solver| uncoverable(solver, &props, set, &rows))?
        else {
            return self.state(FactKind::Fails, coalescing, set);
        };
        let contested = self.only_fitting_operand(&operands, uncoverable)?;
        self.state(
            FactKind::Conflict { among, contested },
            coalescing,
            uncoverable,
        )
    }

    fn only_fitting_operand(&mut self, operands: &[Operand], set: Set) -> Work<Option<Formula>> {
        let mut fitting = Vec::new();
        for operand in operands {
            let hull = self.solver.written_hull(&operand.formula, true)?;
            if self.solver.sets.meets(hull, set)? {
                fitting.push(operand.formula.clone());
            }
        }
        Ok(fitting.pop().filter(|_| fitting.is_empty()))
    }

    /// States the interactions that fit nowhere in the formula, and tells whether there are any.
    fn misfits(&mut self, formula: &Formula, set: Set) -> Work<bool> {
        let hull = self.solver.written_hull(formula, true)?;
        let misfits = self.solver.sets.minus(set, hull)?;
        let Some(first) = self.selection(misfits).indices().next() else {
            return Ok(false);
        };
        let port = self.failing_literal(formula, first)?;
        self.state(FactKind::Misfit(port), formula, misfits)?;
        Ok(true)
    }

    /// A literal among the conjuncts of a formula, which fails on an interaction.
    fn failing_literal(
        &mut self,
        mut formula: &Formula,
        interaction: usize,
    ) -> Work<Option<Limit>> {
        let alone = self.solver.sets.subset([interaction])?;
        'deeper: while formula.op() == Op::And {
            for operand in formula.operands() {
                if self.is(Estimate::FromAbove, operand, alone)? {
                    formula = operand;
                    continue 'deeper;
                }
            }
            break;
        }
        let (op, complemented) = match formula.op() {
            Op::Complement => (formula.operands()[0].op(), true),
            op => (op, false),
        };
        let Op::Port(port) = op else {
            return Ok(None);
        };
        Ok(Some(Limit {
            interaction,
            port,
            degree: self.configuration.interactions()[interaction].degree(port),
            complemented,
            role: None,
        }))
    }
}

/// Narrows `rows`, which the operands cannot cover, to a subset that they still cannot cover and from
/// which no row can be dropped. Bisection finds each of its rows as the end of the shortest run that
/// fails.
fn uncoverable<'m>(
    solver: &mut Solver<'m, Rows<'m>>,
    operands: &[Prop],
    set: Set,
    mut rows: &[usize],
) -> Work<Option<Set>> {
    let meter = solver.sets.meter();
    let mut found = Vec::new();
    loop {
        let mut can_cover = |more: &[usize]| {
            meter.spend(more.len() / 64)?;
            let wanted = solver.sets.subset(found.iter().chain(more).copied())?;
            solver.can_cover(operands, set, wanted)
        };
        if rows.is_empty() || !found.is_empty() && !can_cover(&[])? {
            return solver.sets.subset(found).map(Some);
        }
        let (mut covered, mut uncovered) = (0, rows.len());
        while uncovered - covered > 1 {
            let middle = covered.midpoint(uncovered);
            match can_cover(&rows[..middle])? {
                true => covered = middle,
                false => uncovered = middle,
            }
        }
        found.push(rows[covered]);
        rows = &rows[..covered];
    }
}
