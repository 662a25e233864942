//! The configurations that satisfy a formula, over exactly the ports that matter to it.

use super::atoms::AtomSets;
use super::primes::Primes;
use crate::meter::{Meter, Work};
use crate::sets::{Layer, Points, Set, SetAlgebra, port_order};
use crate::solver::Solver;
use crate::terms::{SetTerm, escape};
use crate::{Formula, Logic, Port};

/// The formula on one layer.
pub(super) struct Stratum {
    pub(super) layer: Set,
    pub(super) terms: Vec<SetTerm>,
    /// The points that occur in some configuration.
    pub(super) used: Set,
}

pub(super) struct Models<'m> {
    pub(super) points: Points<'m>,
    /// The formula on each layer, with the lower layer first.
    pub(super) strata: Vec<Stratum>,
    /// The union of the layers.
    pub(super) care: Set,
    pub(super) primes: Primes,
    pub(super) atoms: AtomSets,
}

impl<'m> Models<'m> {
    pub(super) fn of(formula: &Formula, logic: Logic, meter: &'m Meter<'m>) -> Work<Self> {
        let Self {
            mut points,
            mut strata,
            ..
        } = Self::over(formula, port_order(&[formula], meter)?, logic, meter)?;
        // Equivalent formulas may mention different ports, and a layer's shape would bring those
        // into the form. A port without effect also makes every point a proper interaction, which
        // fixing it at 1 reflects.
        let mut ports = Vec::new();
        for port in points.ports() {
            match without_port(&mut points, &strata, port)? {
                Some(reduced) => strata = reduced,
                None => ports.push(port),
            }
        }
        Self::new(points, strata, &ports)
    }

    /// The meaning over all of these ports, whether they matter or not.
    pub(super) fn over(
        formula: &Formula,
        order: Vec<Port>,
        logic: Logic,
        meter: &'m Meter<'m>,
    ) -> Work<Self> {
        let mut points = Points::new(Layer::All, order, logic, meter);
        let mut strata = Vec::new();
        for &layer in Layer::of(logic.algebra) {
            let layer = points.layer(layer)?;
            let mut solver = Solver::new(points, layer);
            let prop = solver.prop(formula)?;
            let terms = solver.terms(prop)?.to_vec();
            points = solver.sets;
            let used = points.or_all(terms.iter().map(|term| term.bound))?;
            strata.push(Stratum { layer, terms, used });
        }
        let ports = points.ports();
        Self::new(points, strata, &ports)
    }

    fn new(mut points: Points<'m>, strata: Vec<Stratum>, ports: &[Port]) -> Work<Self> {
        Ok(Self {
            care: points.or_all(strata.iter().map(|stratum| stratum.layer))?,
            primes: Primes::new(&points, ports),
            atoms: AtomSets::default(),
            points,
            strata,
        })
    }

    /// A term over all points, as it is on one layer.
    pub(super) fn on_layer(&mut self, index: usize, term: &SetTerm) -> Work<SetTerm> {
        let bound = self.points.and(term.bound, self.strata[index].layer)?;
        let demands = term.demands.clone();
        Ok(SetTerm { bound, demands })
    }
}

/// The same meaning over the other ports, if it does not depend on this one.
fn without_port(points: &mut Points, strata: &[Stratum], port: Port) -> Work<Option<Vec<Stratum>>> {
    let mut reduced = Vec::new();
    for stratum in strata {
        let used = points.with_port_on(stratum.used, port)?;
        if points.and(used, stratum.layer)? != stratum.used {
            return Ok(None);
        }
        let (mut terms, mut on_layer) = (Vec::new(), Vec::new());
        for term in &stratum.terms {
            let bound = points.with_port_on(term.bound, port)?;
            let demands = term.demands.iter().map(|&d| points.with_port_on(d, port));
            let demands: Vec<_> = demands.collect::<Work<_>>()?;
            let bound_on_layer = points.and(bound, stratum.layer)?;
            on_layer.extend(SetTerm::new(
                points,
                bound_on_layer,
                demands.iter().copied(),
            )?);
            terms.extend(SetTerm::new(points, bound, demands)?);
        }
        if escape(points, &on_layer, &stratum.terms)?.is_some()
            || escape(points, &stratum.terms, &on_layer)?.is_some()
        {
            return Ok(None);
        }
        let layer = points.with_port_on(stratum.layer, port)?;
        reduced.push(Stratum { layer, terms, used });
    }
    Ok(Some(reduced))
}
