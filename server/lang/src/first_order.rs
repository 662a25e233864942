//! An assertion as a script for a prover of first-order logic, with its sizes left open.
//!
//! The script asks for a counterexample, so `unsat` proves the assertion. What cannot be said exactly
//! is weakened so that there are more models and never fewer, and is reported as a [`Gap`].
//! `docs/theory/all-sizes.md` gives the translation.

mod binders;
mod coalescing;
mod counts;
mod errors;
mod expr;
mod formulas;
mod given;
mod globals;
mod indices;
mod induction;
mod paths;
mod points;
mod sets;
mod text;
mod theory;

use std::collections::BTreeMap;
use std::fmt;

use fpcl_core::{Algebra, Cancel, Undecided, Witness};
use rustc_hash::FxHashMap;

use self::binders::{Scope, Subsets};
use self::counts::Counted;
use self::errors::Errors;
use self::expr::{Expr, and, not, or};
use self::formulas::Share;
use self::given::Evaluation;
use self::globals::Globals;
use self::indices::Value;
use self::paths::Graph;
use self::points::Points;
use self::sets::Set;
use self::theory::Theory;
use crate::elaborate::{Claim, Client, Frame, Halt, Interpreter, Passing, TermId};
use crate::program::Statement;
use crate::resolve::Program;
use crate::syntax::{Comparison, Id};

/// The steps for one try at a translation. They also bound the length of the script.
const STEPS: u64 = 2_000_000;
/// A prover does best if known sets are listed, but nested binders multiply their elements. So if the
/// steps run out, the next try lists only sets of up to the next of these sizes.
const MOST_LISTED: [usize; 3] = [64, 4, 1];

/// One of the things that a proof of an assertion between formulas has to show, at every size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Obligation {
    NoErrors,
    /// One formula of the assertion is at most another. These are their nodes.
    AtMost(Id, Id),
}

/// The ways to put one question. Z3 finds different proofs with each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// The script has Z3 try each universal formula on each witness of an existential one.
    Seeded,
    Plain,
    /// Like `Plain`, but the script does not say what `~` of a port or an `only` means. That shortens the
    /// search if the claim follows from its rules alone. A model of this script is never a counterexample.
    Relational,
}

/// SMT-LIB commands that ask for a counterexample.
#[derive(Clone, Debug)]
pub struct Script {
    pub commands: String,
    /// The first thing that is not said exactly. If there is none, each model is a counterexample.
    pub gap: Option<Gap>,
}

/// Something that a script leaves out or only approximates, and its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Gap {
    what: &'static str,
    file: String,
    line: usize,
}

impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} on line {} of {:?}", self.what, self.line, self.file)
    }
}

/// How a formula is read at its place in the claim.
#[derive(Clone, Copy)]
struct Reading {
    /// If it is assumed, its translation must be true whenever it is. Otherwise it is to be shown, and
    /// its translation may be true only if it is.
    is_assumed: bool,
    /// Whether `u` and `w` have changed places, as they do under each negation.
    is_swapped: bool,
}

impl Reading {
    fn negated(self) -> Self {
        Self {
            is_assumed: !self.is_assumed,
            is_swapped: !self.is_swapped,
        }
    }
}

/// What the claim speaks of at one case of its sizes. Facts about these are added once it has been read.
#[derive(Default)]
struct Subjects {
    /// Each set, under a text that tells it from the others.
    sets: BTreeMap<(usize, String), Set>,
    graphs: Vec<Graph>,
    counted: Vec<Counted>,
}

struct Translator<'a> {
    interpreter: Interpreter<'a>,
    program: &'a Program,
    style: Style,
    most_listed: usize,
    /// The value of each of the interpreter's open variables.
    values: FxHashMap<usize, Value>,
    scope: Scope,
    globals: Globals,
    points: Points,
    subjects: Subjects,
    errors: Errors,
    theory: Theory,
    gap: Option<Gap>,
}

impl<'a> Client<'a> for Translator<'a> {
    fn interpreter(&mut self) -> &mut Interpreter<'a> {
        &mut self.interpreter
    }
}

impl Statement<'_> {
    /// What a proof of this assertion between formulas has to show. A `!=` has no such proof.
    pub fn obligations(self) -> Option<Vec<Obligation>> {
        use Obligation::{AtMost, NoErrors};
        let [left, right] = self.sides().first_chunk()?.map(|it| it.id);
        match self.comparison()? {
            Comparison::Equal => Some(vec![NoErrors, AtMost(left, right), AtMost(right, left)]),
            Comparison::LessEqual => Some(vec![NoErrors, AtMost(left, right)]),
            Comparison::GreaterEqual => Some(vec![NoErrors, AtMost(right, left)]),
            Comparison::NotEqual | Comparison::Less | Comparison::Greater => None,
        }
    }

    /// The script that looks for a size and a configuration that break one of the obligations.
    pub fn script(
        self,
        obligations: &[Obligation],
        style: Style,
        cancel: &Cancel,
    ) -> Result<Script, Undecided> {
        let algebra = self.algebra().ok_or(Undecided::TooLarge)?;
        self.translated(algebra, style, cancel, |this, frame, _| {
            let goals = obligations.iter().map(|&it| this.violation(frame, it));
            Ok(or(goals.collect::<Result<Vec<_>, _>>()?))
        })
    }

    /// The script for an assertion with `at`.
    pub fn script_for_value(self, cancel: &Cancel) -> Result<Script, Undecided> {
        let Some(Claim::Value {
            configuration,
            comparison,
            degree,
            ..
        }) = &self.claim()
        else {
            return Err(Undecided::TooLarge);
        };
        self.translated(
            Algebra::DeMorgan,
            Style::Seeded,
            cancel,
            |this, frame, [term, _]| {
                let evaluation = Evaluation {
                    frame,
                    term,
                    configuration,
                    degree: *degree,
                };
                this.compares(evaluation, *comparison).map(not)
            },
        )
    }

    /// The script that checks the values which the two sides are said to have on a configuration.
    pub fn script_for_witness(
        self,
        witness: &Witness,
        cancel: &Cancel,
    ) -> Result<Script, Undecided> {
        self.translated(
            Algebra::DeMorgan,
            Style::Seeded,
            cancel,
            |this, frame, [left, right]| {
                let mut has_value = |term, degree| {
                    let configuration = &witness.configuration;
                    let evaluation = Evaluation {
                        frame,
                        term,
                        configuration,
                        degree,
                    };
                    this.compares(evaluation, Comparison::Equal)
                };
                Ok(not(and([
                    has_value(left, witness.left)?,
                    has_value(right, witness.right)?,
                ])))
            },
        )
    }

    fn translated(
        self,
        algebra: Algebra,
        style: Style,
        cancel: &Cancel,
        goal: impl Fn(&mut Translator, Frame, [TermId; 2]) -> Result<Expr, Halt>,
    ) -> Result<Script, Undecided> {
        let (Some(unit), &[left, right]) = (self.unit(), &self.sides()[..]) else {
            return Err(Undecided::TooLarge);
        };
        let sides = [left, right].map(|it| unit.terms().of(it.id));
        for most_listed in MOST_LISTED {
            let mut translator = Translator::new(self, algebra, style, most_listed, cancel);
            let goal = goal(&mut translator, Frame::of(unit), sides);
            match goal.and_then(|it| translator.into_script(it)) {
                Err(Halt::OutOfSteps) => {}
                script => return Ok(script?),
            }
        }
        Err(Undecided::TooLarge)
    }
}

impl<'a> Translator<'a> {
    fn new(
        assertion: Statement<'a>,
        algebra: Algebra,
        style: Style,
        most_listed: usize,
        cancel: &'a Cancel,
    ) -> Self {
        let mut interpreter = Interpreter::new(cancel);
        interpreter.passing = Passing::ByName;
        interpreter.stop_after(STEPS);
        Self {
            interpreter,
            program: assertion.program,
            style,
            most_listed,
            values: FxHashMap::default(),
            scope: Scope::default(),
            globals: Globals::of(assertion),
            points: Points::new(algebra),
            subjects: Subjects::default(),
            errors: Errors::default(),
            theory: Theory::default(),
            gap: None,
        }
    }

    /// A formula that is true of each size and configuration that break an obligation.
    fn violation(&mut self, frame: Frame, obligation: Obligation) -> Result<Expr, Halt> {
        self.errors.is_wanted = obligation == Obligation::NoErrors;
        self.globals.forget_sizes();
        let mut cases = Vec::new();
        let result = self.for_each_size(frame, frame.tree().sizes(), &mut |this| {
            match obligation {
                Obligation::NoErrors => this.find_errors(frame)?,
                Obligation::AtMost(lower, upper) => {
                    cases.push(this.exceeds(frame, [lower, upper])?)
                }
            }
            Ok(())
        });
        cases.append(&mut self.errors.found);
        if let Err(Halt::Broken) = result {
            self.weaken(frame, frame.tree().parts()[0], "the assertion");
            return Ok(Expr::truth(true));
        }
        result.map(|()| or(cases))
    }

    /// Says that the points of a model satisfy one formula and not another.
    fn exceeds(&mut self, frame: Frame, sides: [Id; 2]) -> Result<Expr, Halt> {
        let [lower, upper] = sides.map(|it| frame.unit.terms().of(it));
        let reading = |is_assumed| Reading {
            is_assumed,
            is_swapped: false,
        };
        let size = and(self.globals.assumed.iter().cloned());
        let lower = self.formula(frame, lower, &Share::whole(), reading(true))?;
        let upper = self.formula(frame, upper, &Share::whole(), reading(false))?;
        let goal = and([size, self.all_points_exist()?, lower, not(upper)]);
        self.add_facts();
        Ok(goal)
    }

    fn add_facts(&mut self) {
        self.add_facts_on_counts();
        self.add_facts_on_paths();
        self.subjects = Subjects::default();
    }

    fn into_script(mut self, goal: Expr) -> Result<Script, Halt> {
        self.add_facts();
        let sizes = self
            .theory
            .axioms
            .iter()
            .map(|it| it.formula.size())
            .chain([goal.size()]);
        if sizes.fold(0, usize::saturating_add) as u64 > STEPS {
            return Err(Halt::OutOfSteps);
        }
        Ok(Script {
            commands: text::commands(&self.theory, &goal, self.style == Style::Seeded),
            gap: self.gap,
        })
    }

    /// Notes a set that an induction or a count may be about. Those of the smallest formulas come first.
    fn mentioned(&mut self, set: Set) -> Set {
        if let Some((variables, item)) = set.sample().map(|it| it.any())
            && !self.errors.is_wanted
        {
            let (shape, _) = text::shape_of(&variables, &set.has(&item));
            (self.subjects.sets.entry((shape.len(), shape))).or_insert_with(|| set.clone());
        }
        set
    }

    /// Takes the steps for a formula that repeats parts which were paid for only once.
    fn paid_for(&mut self, formula: Expr) -> Result<Expr, Halt> {
        self.interpreter
            .spend(formula.size().min(u32::MAX as usize))?;
        Ok(formula)
    }

    /// Notes that something is not said exactly.
    fn weaken(&mut self, frame: Frame, id: Id, what: &'static str) {
        let entry = self.globals.entry_of(frame).ok();
        if let (None, Some(entry)) = (&self.gap, entry.map(|it| &self.program.entries[it])) {
            let file = &self.program.files[entry.file];
            let offset = entry.start + frame.tree()[id].range.start;
            self.gap = Some(Gap {
                what,
                file: file.name().into_owned(),
                line: file.parsed.rope.byte_to_line(offset) + 1,
            });
        }
    }

    /// Gives up on something, and so on the nearest formula around it.
    fn untranslated(&mut self, frame: Frame, id: Id, what: &'static str) -> Halt {
        self.weaken(frame, id, what);
        Halt::Broken
    }
}
