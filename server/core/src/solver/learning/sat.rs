//! The clause-learning solver, on the meter.

use std::cell::Cell;

use batsat::{Callbacks, ClauseKind, SolverInterface, SolverOpts, lbool};

use crate::meter::{Meter, Stop, Work};

pub(super) use batsat::Lit;

/// A conflict and a decision each count as the number of steps on diagrams that take about as long.
const CONFLICT_STEPS: usize = 200;
const DECISION_STEPS: usize = 8;
const VARIABLE_BYTES: usize = 160;

pub(super) struct Sat<'m> {
    solver: batsat::Solver<MeterCallbacks<'m>>,
    pub(super) meter: &'m Meter<'m>,
    truth: Lit,
    clause: Vec<Lit>,
}

/// Charges the meter from inside a search, and ends it when the meter says so.
struct MeterCallbacks<'m> {
    meter: &'m Meter<'m>,
    stop: Cell<Option<Stop>>,
}

fn bytes(clause: &[Lit]) -> usize {
    48 + 2 * size_of_val(clause)
}

impl MeterCallbacks<'_> {
    fn note(&self, work: Work<()>) {
        self.stop.set(self.stop.get().or(work.err()));
    }
}

impl Callbacks for MeterCallbacks<'_> {
    fn on_new_clause(&mut self, clause: &[Lit], kind: ClauseKind) {
        if kind == ClauseKind::Learnt {
            self.note(self.meter.reserve(bytes(clause)));
            self.note(self.meter.spend(CONFLICT_STEPS + 2 * clause.len()));
        }
    }

    fn on_delete_clause(&mut self, clause: &[Lit]) {
        self.meter.release(bytes(clause));
    }

    fn stop(&self) -> bool {
        self.note(self.meter.spend(DECISION_STEPS));
        self.stop.get().is_some()
    }
}

impl<'m> Sat<'m> {
    pub(super) fn new(meter: &'m Meter<'m>) -> Self {
        let stop = Cell::new(None);
        let options = SolverOpts {
            // The default of 0.95 is faster on random clauses, but takes seconds where an order on 20
            // components needs milliseconds.
            var_decay: 0.8,
            // Restarts that only get rarer halve the time on both random clauses and orders.
            luby_restart: false,
            restart_inc: 1.5,
            ..SolverOpts::default()
        };
        let mut solver = batsat::Solver::new(options, MeterCallbacks { meter, stop });
        let truth = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![truth]);
        Self {
            solver,
            meter,
            truth,
            clause: Vec::new(),
        }
    }

    pub(super) fn constant(&self, value: bool) -> Lit {
        if value { self.truth } else { !self.truth }
    }

    /// A new variable, which the solver first tries as false.
    pub(super) fn fresh(&mut self) -> Work<Lit> {
        self.variable(lbool::UNDEF)
    }

    /// A new variable, which the solver always tries as false. Any other is tried as it last was, so a claim
    /// that is hard to meet would stay on after the question that needed it.
    pub(super) fn unwanted(&mut self) -> Work<Lit> {
        self.variable(lbool::FALSE)
    }

    fn variable(&mut self, first_try: lbool) -> Work<Lit> {
        self.meter.spend(4)?;
        self.meter.reserve(VARIABLE_BYTES)?;
        Ok(Lit::new(self.solver.new_var(first_try, true), true))
    }

    pub(super) fn add(&mut self, clause: impl IntoIterator<Item = Lit>) -> Work<()> {
        self.clause.clear();
        self.clause.extend(clause);
        self.meter.spend(2 + self.clause.len())?;
        self.meter.reserve(bytes(&self.clause))?;
        self.solver.add_clause_reuse(&mut self.clause);
        Ok(())
    }

    /// A literal that implies all of some others.
    pub(super) fn all(&mut self, literals: &[Lit]) -> Work<Lit> {
        match *literals {
            [] => Ok(self.truth),
            [only] => Ok(only),
            _ => {
                let all = self.fresh()?;
                literals.iter().try_for_each(|&it| self.add([!all, it]))?;
                Ok(all)
            }
        }
    }

    /// A literal that implies one of some others.
    pub(super) fn any(&mut self, literals: &[Lit]) -> Work<Lit> {
        match *literals {
            [] => Ok(!self.truth),
            [only] => Ok(only),
            _ => {
                let any = self.fresh()?;
                self.add(literals.iter().copied().chain([!any]))?;
                Ok(any)
            }
        }
    }

    pub(super) fn join(&mut self, is_any: bool, literals: &[Lit]) -> Work<Lit> {
        match is_any {
            true => self.any(literals),
            false => self.all(literals),
        }
    }

    /// If `guard` is true, the first literals of the pairs are lexicographically at least the second ones.
    pub(super) fn order(&mut self, guard: Lit, pairs: &[[Lit; 2]]) -> Work<()> {
        let mut equal_so_far = guard;
        for &[greater, less] in pairs {
            let still_equal = self.fresh()?;
            self.add([!equal_so_far, greater, !less])?;
            self.add([!equal_so_far, greater, still_equal])?;
            self.add([!equal_so_far, !less, still_equal])?;
            equal_so_far = still_equal;
        }
        Ok(())
    }

    /// Draws the conclusions that need no search.
    pub(super) fn propagate(&mut self) -> Work<()> {
        let before = self.solver.num_propagations();
        self.solver.simplify();
        self.meter
            .spend((self.solver.num_propagations() - before) as usize)
    }

    /// Whether the literal is known to be false in every solution.
    pub(super) fn is_ruled_out(&self, literal: Lit) -> bool {
        self.solver.value_lvl_0(literal) == lbool::FALSE
    }

    /// Whether the clauses have a solution. What was learned stays when a turn ends.
    pub(super) fn solve(&mut self, assumptions: &[Lit]) -> Work<bool> {
        let before = self.solver.num_propagations();
        let answer = self.solver.solve_limited(assumptions);
        let stop = self.solver.cb().stop.take();
        let propagations = (self.solver.num_propagations() - before) as usize;
        let model = self.solver.get_model().len();
        let charged = self.meter.spend(4 + propagations + model / 8);
        match (answer == lbool::UNDEF, charged) {
            (true, _) => Err(stop.unwrap_or(Stop::Turn)),
            (false, Err(Stop::Budget)) => Err(Stop::Budget),
            (false, _) => Ok(answer == lbool::TRUE),
        }
    }

    /// Whether the literal is true in the last solution. A variable that was made since then is false.
    pub(super) fn is_true(&self, literal: Lit) -> bool {
        let value = self.solver.get_model().get(literal.var().idx() as usize);
        (value == Some(&lbool::TRUE)) == literal.sign()
    }

    /// Whether an assumption is among the reasons why the last search found no solution.
    pub(super) fn is_to_blame(&self, assumption: Lit) -> bool {
        self.solver.unsat_core_contains_lit(!assumption)
    }
}
