//! `+` and `~`, which say that there are sets of points. First-order logic cannot say that.
//!
//! Each operand gets proposals for its set. Where the formula is assumed, new functions stand for the
//! sets and choices that make it true. Where it is to be shown, it counts only if some proposal will do.

use itertools::{Itertools, chain};

use super::expr::{
    Expr, Node, Sort, Substitution, Variable, and, binary, exists, forall, implies, or,
};
use super::formulas::Share;
use super::sets::{Case, Item};
use super::{Reading, Style, Subsets, Translator};
use crate::elaborate::{Frame, Halt, Quantifier, TermId, View};
use crate::syntax::{Join, Prefix};

/// A `+` of choices has a proposal for each way to choose, as long as there are at most this many.
const MOST_PROPOSALS: usize = 64;

/// A proposal for the set of points on which an operand is true, for each value of some variables.
/// If `works` is true, the operand is true of some set that has all points for which `covers` is.
#[derive(Clone)]
struct Proposal {
    variables: Vec<Variable>,
    works: Expr,
    covers: Expr,
}

impl Proposal {
    fn new(works: Expr, covers: Expr) -> Self {
        let variables = Vec::new();
        Self {
            variables,
            works,
            covers,
        }
    }

    /// The proposal for the `+` of two operands.
    fn beside(&self, other: &Self) -> Self {
        Self {
            variables: chain(&self.variables, &other.variables).copied().collect(),
            works: and([self.works.clone(), other.works.clone()]),
            covers: or([self.covers.clone(), other.covers.clone()]),
        }
    }

    /// The proposal for the `+` of all operands of a case.
    fn for_each(self, case: &Case) -> Self {
        Self {
            works: case.all(self.works),
            covers: case.some(self.covers),
            ..self
        }
    }
}

/// Where proposals are made: within a share, and with `covers` as a formula about one point.
#[derive(Clone, Copy)]
struct Within<'s> {
    share: &'s Share,
    point: Variable,
    reading: Reading,
    /// What an assumed share may differ with: the variables around the outermost `+`, and the element
    /// of each operand since. A set builder may reach one element in several ways, and those must not count.
    given: &'s [Expr],
}

impl Translator<'_> {
    pub(super) fn coalescing(
        &mut self,
        frame: Frame,
        term: TermId,
        view: &View,
        share: &Share,
        reading: Reading,
    ) -> Result<Expr, Halt> {
        let within = Within {
            share,
            point: Variable::new(Sort::Point),
            reading,
            given: &self.variables_around(),
        };
        let proposals = self.proposals_for_all(frame, term, view, within)?;
        Ok(or(proposals.into_iter().map(|it| {
            let covers_all = share.all(within.point, it.covers);
            exists(&it.variables, and([it.works, covers_all]))
        })))
    }

    /// Whether a formula is true of some non-empty part of a share.
    pub(super) fn closure(
        &mut self,
        frame: Frame,
        term: TermId,
        share: &Share,
        reading: Reading,
    ) -> Result<Expr, Halt> {
        self.opened(frame, term, &mut |this, frame, term, view| {
            let mut closure =
                |this: &mut Self, it, reading| this.closure(frame, it, share, reading);
            match view {
                View::Prefix(Prefix::Closure, inner) => closure(this, inner, reading),
                View::Chain(Join::Or, _) | View::Big(Quantifier::Join(Join::Or), ..) => {
                    this.some_operand(frame, &view, reading, &mut closure)
                }
                View::Chain(Join::Coalesce, _)
                | View::Big(Quantifier::Join(Join::Coalesce), ..) => {
                    this.all_operands(frame, &view, reading, &mut closure)
                }
                _ => {
                    let within = Within {
                        share,
                        point: Variable::new(Sort::Point),
                        reading,
                        given: &this.variables_around(),
                    };
                    Ok(this.plain_proposal(frame, term, within)?.works)
                }
            }
        })
    }

    fn variables_around(&self) -> Vec<Expr> {
        self.scope.variables.iter().map(|it| it.expr()).collect()
    }

    /// The proposal for an operand that is no `+`, `or` or `~`. An interaction formula gets all points
    /// that it allows, since no other set can do better.
    fn plain_proposal(
        &mut self,
        frame: Frame,
        term: TermId,
        within: Within,
    ) -> Result<Proposal, Halt> {
        let Within {
            share,
            point,
            reading,
            given,
        } = within;
        let covers = if self.is_interaction(frame, term) {
            let covers = self.at_point(frame, term, point, reading)?;
            return Ok(Proposal::new(self.occurs(share, point, &covers), covers));
        } else if reading.is_assumed {
            let sorts = [vec![Sort::Int; given.len()], vec![Sort::Point]].concat();
            let own = self.theory.function("share", &[], &sorts, Sort::Bool);
            own.of(chain(given.to_vec(), [point.expr()]))
        } else {
            let what = "an operand of `+` or `~` that is to be shown";
            self.weaken(frame, frame.term(term).source, what);
            self.bound(frame, term, within)?
        };
        let own = share.such_that(point, covers.clone());
        let holds = self.formula(frame, term, &own, reading)?;
        let has_point = own.some(point, Expr::truth(true));
        Ok(Proposal::new(and([has_point, holds]), covers))
    }

    /// Says that some point of a share meets a formula. For a port or an `only`, that is a predicate of its
    /// indices, so a rule over `~link(a, b)` reads to the prover as one about a plain relation.
    fn occurs(&mut self, share: &Share, point: Variable, formula: &Expr) -> Expr {
        if let Node::Apply(name, arguments) = formula.node()
            && let Some((first, indices)) = arguments.split_first()
            && matches!(first.node(), Node::Variable(it) if *it == point)
        {
            let own = Vec::from_iter(indices.iter().map(|_| Variable::new(Sort::Int)));
            let general = chain([point], own.clone()).map(Variable::expr).collect();
            let somewhere = share.some(point, Expr::apply(name, general));
            let sorts = vec![Sort::Int; own.len()];
            let relation = match self.style {
                Style::Relational => {
                    self.theory
                        .function_for("occurs", (&own, &somewhere), &sorts, Sort::Bool)
                        .0
                }
                Style::Seeded | Style::Plain => self.theory.predicate("occurs", &own, somewhere),
            };
            return relation.of(indices.to_vec());
        }
        share.some(point, formula.clone())
    }

    /// What a formula asks of each point, as far as that is plain from its operators.
    fn bound(&mut self, frame: Frame, term: TermId, within: Within) -> Result<Expr, Halt> {
        let reading = within.reading;
        self.opened(frame, term, &mut |this, frame, term, view| {
            let mut bound = |this: &mut Self, it, _| this.bound(frame, it, within);
            match view {
                _ if this.is_interaction(frame, term) => {
                    this.at_point(frame, term, within.point, reading)
                }
                View::Chain(Join::And, _) | View::Big(Quantifier::Join(Join::And), ..) => {
                    this.all_operands(frame, &view, reading, &mut bound)
                }
                View::Chain(..) | View::Big(Quantifier::Join(_), ..) => {
                    this.some_operand(frame, &view, reading, &mut bound)
                }
                _ => Ok(Expr::truth(true)),
            }
        })
    }

    fn proposals(
        &mut self,
        frame: Frame,
        term: TermId,
        within: Within,
    ) -> Result<Vec<Proposal>, Halt> {
        self.opened(frame, term, &mut |this, frame, term, view| match view {
            View::Prefix(Prefix::Closure, inner) => {
                let works = this.closure(frame, inner, within.share, within.reading)?;
                Ok(vec![Proposal::new(works, Expr::truth(true))])
            }
            View::Chain(Join::Or, _) | View::Big(Quantifier::Join(Join::Or), ..) => {
                let mut visit = |this: &mut Self, it, _: &_| this.proposals(frame, it, within);
                let subsets = within.reading.subsets_of_or();
                let operands = this.operands(frame, &view, subsets, &mut visit)?;
                let chosen = |(case, proposals): (Case, Vec<Proposal>)| {
                    proposals.into_iter().map(move |it| Proposal {
                        variables: [&case.variables[..], &it.variables].concat(),
                        works: and([case.guard.clone(), it.works]),
                        ..it
                    })
                };
                Ok(operands.into_iter().flat_map(chosen).collect())
            }
            View::Chain(Join::Coalesce, _) | View::Big(Quantifier::Join(Join::Coalesce), ..) => {
                this.proposals_for_all(frame, term, &view, within)
            }
            _ => Ok(vec![this.plain_proposal(frame, term, within)?]),
        })
    }

    /// The proposals for a `+`: each way to take one for each operand.
    fn proposals_for_all(
        &mut self,
        frame: Frame,
        term: TermId,
        view: &View,
        within: Within,
    ) -> Result<Vec<Proposal>, Halt> {
        let mut visit = |this: &mut Self, operand, item: &Item| {
            let given = &[within.given, &item.terms()].concat();
            let proposals = this.proposals(frame, operand, Within { given, ..within })?;
            Ok(match within.reading.is_assumed {
                true => vec![this.assumed_choice(proposals, given)],
                false => proposals,
            })
        };
        let mut all = vec![Proposal::new(Expr::truth(true), Expr::truth(false))];
        for (case, mut own) in self.operands(frame, view, Subsets::All, &mut visit)? {
            let is_one = matches!(&own[..], [only] if only.variables.is_empty());
            let has_room = (1..=MOST_PROPOSALS).contains(&(all.len() * own.len()));
            if !(is_one || has_room && case.variables.is_empty()) {
                self.weaken(
                    frame,
                    frame.term(term).source,
                    "a `+` of choices that is to be shown",
                );
                own = vec![whichever_works(&own)];
            }
            let own = Vec::from_iter(own.into_iter().map(|it| it.for_each(&case)));
            all = all
                .iter()
                .cartesian_product(&own)
                .map(|(a, b)| a.beside(b))
                .collect();
            let size = |it: &Proposal| it.works.size() + it.covers.size();
            self.interpreter.spend(all.iter().map(size).sum())?;
        }
        Ok(all)
    }

    /// One proposal in the place of several, of which one is assumed to work. New functions tell which.
    fn assumed_choice(&mut self, proposals: Vec<Proposal>, given: &[Expr]) -> Proposal {
        let mut chosen = || {
            let sorts = vec![Sort::Int; given.len()];
            (self.theory.function("choice", &[], &sorts, Sort::Int)).of(given.to_vec())
        };
        let number = (proposals.len() > 1).then(&mut chosen);
        let (mut works, mut covers) = (Vec::new(), Vec::new());
        for (proposal, place) in proposals.iter().zip(0..) {
            let values =
                Substitution::from_iter(proposal.variables.iter().map(|&it| (it, chosen())));
            let is_it = number
                .iter()
                .map(|it| binary("=", it, &Expr::integer(place)));
            works.push(and(is_it.clone().chain([proposal.works.replaced(&values)])));
            covers.push(and(is_it.chain([proposal.covers.replaced(&values)])));
        }
        Proposal::new(or(works), or(covers))
    }
}

/// One proposal in the place of several. It covers the points that all of them cover that work, so
/// it loses nothing if only one works, as when a slave has one master.
fn whichever_works(proposals: &[Proposal]) -> Proposal {
    let works = |it: &Proposal| exists(&it.variables, it.works.clone());
    let covers =
        |it: &Proposal| forall(&it.variables, implies(it.works.clone(), it.covers.clone()));
    Proposal::new(
        or(proposals.iter().map(works)),
        and(proposals.iter().map(covers)),
    )
}
