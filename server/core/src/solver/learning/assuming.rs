//! One set of clauses for many questions, each of which assumes some formulas and denies one.

use super::search::Search;
use super::space::Listed;
use crate::meter::{Meter, Work};
use crate::sets::{Circuits, Layer, Set};
use crate::solver::{Prop, Solver};
use crate::{Formula, Logic};

/// Every clause holds whatever is assumed, so what one question learns serves the next.
pub(crate) struct Assumer<'m> {
    solver: Solver<'m, Circuits<'m>>,
    /// The proposition of each formula.
    props: Vec<Prop>,
    /// The proposition that the set has only points that the algebra admits.
    admitted: Prop,
    listed: Listed,
    search: Search<'m>,
}

/// The nodes of one question: two that always hold, the denied formula, and the assumed ones.
pub(crate) struct Assumptions(Vec<usize>);

impl<'m> Assumer<'m> {
    pub(crate) fn new(
        formulas: &[Formula],
        layer: Layer,
        logic: Logic,
        meter: &'m Meter<'m>,
    ) -> Work<Self> {
        let mut solver = Solver::new(Circuits::new(layer, meter), Set::FULL);
        let props = formulas.iter().map(|it| solver.prop(it));
        let props = props.collect::<Work<_>>()?;
        let universe = match logic.algebra.admits_idle() {
            true => Set::FULL,
            false => solver.sets.active(logic.ports)?,
        };
        let admitted = solver.every_point_in(universe)?;
        let listed = Listed::of_sole_points(&solver.sets);
        Ok(Self {
            search: Search::new(&mut solver, &listed)?,
            solver,
            props,
            admitted,
            listed,
        })
    }

    /// Writes the clauses that a question still lacks. Formulas are given by their places.
    pub(crate) fn assumptions(&mut self, assumed: &[usize], denied: usize) -> Work<Assumptions> {
        self.solver.meter.spend(assumed.len())?;
        let always = [Prop::TRUE, self.admitted, !self.props[denied]];
        let props = always
            .into_iter()
            .chain(assumed.iter().map(|&it| self.props[it]));
        let nodes = self.search.nodes(&mut self.solver, &mut self.listed, props);
        nodes.map(Assumptions)
    }

    /// The places, among the assumed formulas, of some that leave no set. `None` if there is a set.
    pub(crate) fn refute(&mut self, Assumptions(nodes): &Assumptions) -> Work<Option<Vec<usize>>> {
        let blamed = (self.search).blame(&mut self.solver, &mut self.listed, nodes)?;
        Ok(blamed.map(|all| all.into_iter().filter_map(|it| it.checked_sub(3)).collect()))
    }
}
