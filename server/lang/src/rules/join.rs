//! Searches the data for the bindings, or the rows, on which an operand may matter.

use std::ops::ControlFlow::{self, Break};
use std::rc::Rc;

use fpcl_core::{Degree, Port};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::evaluate::{At, Evaluator};
use super::graph::Direction;
use super::guards::{Atom, Guards, PortKey, Scope, Unreached, is_selective};
use super::indexes::Indexed;
use super::needs::Deviation;
use crate::base::deeper;
use crate::elaborate::lookup::{
    self, Bindings, Key, KeyState, NOT_READY, OWN_VARIABLE, Planner, Searcher, each,
};
use crate::elaborate::{
    Client, Element, Flow, Frame, GO_ON, Halt, Interpreter, Local, Quantifier, TermId, Value,
};
use crate::syntax::Id;

/// Asks for the bindings for which an operand may be above 0, or for those for which it may be below 1. If
/// there are no binders, it asks for the rows on which the operand may be so.
#[derive(Clone, Copy)]
pub(super) struct Question<'t> {
    pub(super) frame: Frame<'t>,
    pub(super) binders: &'t [Id],
    pub(super) operand: TermId,
    pub(super) deviation: Deviation,
    pub(super) at: At,
}

pub(super) struct Plan {
    search: lookup::Plan<Atom>,
    /// Whether the operand's guard rules out bindings. If it does not, a search visits all that the binders
    /// give.
    pub(super) is_selective: bool,
}

/// What a question's plan depends on.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct PlanKey {
    operand: usize,
    has_binders: bool,
    deviation: Deviation,
    scope: Scope,
    /// The arguments of the formula parameters.
    callees: SmallVec<[Local; 2]>,
}

pub(super) type Plans = FxHashMap<PlanKey, Rc<Plan>>;

/// One search of the data.
pub(super) struct Join<'e, 'a> {
    pub(super) evaluator: &'e mut Evaluator<'a>,
    /// A path of at least this degree cannot change the result. A visitor may lower it as it goes.
    pub(super) floor: Degree,
}

type Search<'s, 'e, 'a> = lookup::Search<'s, Join<'e, 'a>, Atom>;

impl<'a> Client<'a> for Join<'_, 'a> {
    fn interpreter(&mut self) -> &mut Interpreter<'a> {
        &mut self.evaluator.interpreter
    }
}

impl Question<'_> {
    fn row(self) -> Option<Value> {
        match self.at {
            At::Row(row) => Some(Value::integer(row.into())),
            _ => None,
        }
    }
}

impl<'a> Evaluator<'a> {
    pub(super) fn plan(&mut self, question: Question) -> Result<Rc<Plan>, Halt> {
        let (frame, deviation) = (question.frame, question.deviation);
        let scope = match question.at {
            At::Whole => Scope::Whole,
            At::Part => Scope::Parts,
            At::Row(_) => Scope::Row(OWN_VARIABLE),
        };
        let locals = self.interpreter.locals[frame.base..].iter();
        let key = PlanKey {
            operand: frame.address(question.operand),
            has_binders: !question.binders.is_empty(),
            deviation,
            scope,
            callees: locals
                .filter(|it| matches!(it, Local::Formula(_)))
                .cloned()
                .collect(),
        };
        if let Some(plan) = self.plans.get(&key) {
            return Ok(Rc::clone(plan));
        }
        let (data, mut selects) = (self.data, false);
        let search = Planner::plan(
            &self.interpreter,
            frame,
            question.binders,
            |planner, frame| {
                let guard =
                    Guards { planner, data }.term(frame, question.operand, deviation, scope)?;
                selects = is_selective(&guard);
                Ok(guard)
            },
        )?;
        let plan = Rc::new(Plan {
            search,
            is_selective: selects,
        });
        Ok(Rc::clone(self.plans.entry(key).or_insert(plan)))
    }

    fn join(&mut self) -> Join<'_, 'a> {
        Join {
            evaluator: self,
            floor: Degree::ONE,
        }
    }

    /// Visits each binding that a question asks for once, in no particular order.
    pub(super) fn for_each_match(
        &mut self,
        question: Question,
        visit: &mut dyn FnMut(&mut Join<'_, 'a>) -> Flow,
    ) -> Flow {
        let (plan, Question { frame, binders, .. }) = (self.plan(question)?, question);
        let (join, row) = (&mut self.join(), question.row());
        lookup::for_each_match(join, frame, binders, &plan.search, row, &mut |it, _| {
            visit(it)
        })
    }

    /// Whether the question may have so many bindings. If it does not, none of them needs a value.
    pub(super) fn may_have(&mut self, question: Question, count: usize) -> Result<bool, Halt> {
        let (plan, frame, row) = (self.plan(question)?, question.frame, question.row());
        lookup::may_have_solutions(&mut self.join(), frame, &plan.search, row, count)
    }

    /// Visits the rows on which an interaction formula may be above 0 or below 1, as the caller asks. A row
    /// may come twice. It gives `None` where the guard cannot tell the rows, and each must be tried.
    pub(super) fn for_each_matching_row(
        &mut self,
        frame: Frame,
        term: TermId,
        deviation: Deviation,
        visit: &mut dyn FnMut(&mut Self, u32) -> Flow,
    ) -> Result<Option<ControlFlow<()>>, Halt> {
        let question = Question {
            frame,
            binders: &[],
            operand: term,
            deviation,
            at: At::Row(self.matched_row),
        };
        let (plan, mut is_open) = (self.plan(question)?, false);
        let mut emit = |join: &mut Join<'_, 'a>, row: &[Option<Value>]| match row {
            &[Some(Value::Element(Element::Integer(row)))] => visit(join.evaluator, row as u32),
            _ => {
                is_open = true;
                Ok(Break(()))
            }
        };
        let flow =
            lookup::for_each_solution(&mut self.join(), frame, &plan.search, None, &mut emit);
        Ok(Some(flow?).filter(|_| !is_open))
    }

    /// The bindings of a big operator in their order, without those for which the guard shows that the
    /// operand changes nothing. It gives `None` for an operator that needs every operand, such as `+`.
    pub(super) fn relevant_bindings(
        &mut self,
        frame: Frame,
        quantifier: Quantifier,
        binders: &[Id],
        operand: TermId,
        at: At,
    ) -> Result<Option<Bindings>, Halt> {
        let Some(neutral) = quantifier.properties().neutral else {
            return Ok(None);
        };
        let plan = self.plan(Question {
            frame,
            binders,
            operand,
            deviation: Deviation::away_from(neutral),
            at,
        })?;
        lookup::matches_in_order(&mut self.join(), frame, binders, &plan.search).map(Some)
    }
}

impl<'a> Searcher<'a, Atom> for Join<'_, 'a> {
    fn estimate<'s>(
        search: &mut lookup::Search<'s, Self, Atom>,
        atom: &'s Atom,
    ) -> Result<usize, Halt> {
        Ok(match atom {
            Atom::Row(row, _) if search.values[*row].is_some() => 1,
            Atom::Row(_, ports) => ports.iter().try_fold(NOT_READY, |least, it| {
                Ok::<_, Halt>(locate(search, it)?.map_or(least, |it| least.min(it.rows.len())))
            })?,
            Atom::Less([left, right]) => {
                let left = left.value(|it| search.computed(it))?;
                let right = right.value(|it| search.computed(it))?;
                (left.zip(right)).map_or(NOT_READY, |(left, right)| usize::from(left < right))
            }
            Atom::Unreached(path) => {
                unreached(search, path)?.map_or(NOT_READY, |it| it.vertices.len())
            }
        })
    }

    fn most_ways(
        search: &lookup::Search<Self, Atom>,
        atom: &Atom,
        variables: &[usize],
    ) -> Option<usize> {
        let Atom::Row(_, ports) = atom else {
            return None;
        };
        // A port with a vague index gives no values, since an `only` may then list no port at all.
        let (mut unbound, mut ways) = (SmallVec::<[usize; 4]>::from(variables), 1usize);
        for port in ports {
            let count = unbound.len();
            if port.indices.iter().all(|it| search.is_never_vague(it)) {
                unbound.retain(|variable| !port.indices.iter().any(|it| it.has(*variable)));
            }
            if unbound.len() < count {
                ways = ways.saturating_mul(port.rows.most_per_row);
            }
        }
        unbound.is_empty().then_some(ways)
    }

    fn expand<'s>(search: &mut lookup::Search<'s, Self, Atom>, atom: &'s Atom) -> Flow {
        match atom {
            Atom::Row(row, ports) => rows(search, *row, ports),
            Atom::Less(_) if Self::estimate(search, atom)? == 0 => GO_ON,
            Atom::Less(_) => search.solve(),
            Atom::Unreached(path) => {
                let OpenEnd { key, vertices } = unreached(search, path)?.ok_or(Halt::Broken)?;
                each(vertices.iter(), |it| search.matching(key, it.clone()))
            }
        }
    }
}

/// Solves the remaining goals for each row that has ports which fit the keys, while `variable` stands for
/// that row.
fn rows<'s>(search: &mut Search<'s, '_, '_>, variable: usize, keys: &'s [PortKey]) -> Flow {
    let (data, mut fewest) = (search.client.evaluator.data, None::<&[u32]>);
    let (mut known, mut open) = (SmallVec::<[_; 4]>::new(), SmallVec::<[_; 4]>::new());
    for key in keys {
        if let Some(Located { rows, port }) = locate(search, key)? {
            fewest = fewest.filter(|it| it.len() <= rows.len()).or(Some(rows));
            match port {
                Some(port) => known.push(port),
                None => open.push(key),
            }
        }
    }
    let given = match search.values[variable] {
        Some(Value::Element(Element::Integer(row))) => Some([row as u32]),
        _ => None,
    };
    let rows = given.as_ref().map(|it| &it[..]).or(fewest);
    search.client.evaluator.row_reads += 1;
    let flow = each(rows.unwrap_or_default(), |&row| {
        search.client.interpreter().spend(1)?;
        if !known.iter().all(|&it| data.has(row, it)) {
            return GO_ON;
        }
        search.values[variable] = Some(Value::integer(row.into()));
        search.client.evaluator.matched_row = row;
        ports_in(search, data, row, &open)
    });
    search.values[variable] = given.map(|[row]| Value::integer(row.into()));
    flow
}

/// Matches the keys with the row's ports in each possible way, and solves the remaining goals after each.
fn ports_in(search: &mut Search, data: &Indexed, row: u32, keys: &[&PortKey]) -> Flow {
    let Some((key, later)) = keys.split_first() else {
        return search.solve();
    };
    let family = &key.family;
    each(data.ports_in(row, family), |port| {
        let element = |index: usize| family.domains[index].get(family.place_at(port, index));
        let pairs = key
            .indices
            .iter()
            .zip((0..family.domains.len()).map(element));
        search.matching_all(pairs, |it| deeper(|| ports_in(it, data, row, later)))
    })
}

struct Located<'d> {
    /// The rows that may have a port that fits a key.
    rows: &'d [u32],
    /// That port, if all its indices are known.
    port: Option<Port>,
}

/// Finds the rows that may have a port which fits a key. It gives `None` if an index is a set or cannot be
/// computed yet, since an `only` with an empty set lists no port and so asks for none.
fn locate<'d, 'a: 'd>(
    search: &mut Search<'_, '_, 'a>,
    key: &'d PortKey,
) -> Result<Option<Located<'d>>, Halt> {
    let (mut rows, mut offset) = (&key.rows.all[..], Some(0));
    for (index, domain) in key.family.domains.iter().enumerate() {
        let place = match search.state(&key.indices[index])? {
            KeyState::Vague => return Ok(None),
            KeyState::Open => None,
            KeyState::Bound(element) => {
                let place = domain.place_of(&element);
                let having = match (place, key.rows.by_index.get(index)) {
                    (None, _) => &[],
                    (Some(place), Some(lists)) => lists.get(place),
                    (Some(_), None) => rows,
                };
                rows = if having.len() < rows.len() {
                    having
                } else {
                    rows
                };
                place
            }
        };
        offset = domain.nested_place(offset, place);
    }
    let port = offset.map(|it| Port(key.family.ports.start + it as u32));
    let rows = port.map_or(rows, |it| search.client.evaluator.data.rows_with(it));
    Ok(Some(Located { rows, port }))
}

/// The end of a path that is still open, and its candidates that no path connects with the other end.
struct OpenEnd<'k> {
    key: &'k Key,
    vertices: Rc<[Element]>,
}

/// Finds the values of a path's open end for which there is no path. It gives `None` unless one end is known
/// and the other is a variable over a known set.
fn unreached<'k>(search: &mut Search, path: &'k Unreached) -> Result<Option<OpenEnd<'k>>, Halt> {
    let [from, to] = &path.ends;
    let (start, open, direction) = match (search.state(from)?, search.state(to)?) {
        (KeyState::Bound(start), KeyState::Open) => (start, to, Direction::Forward),
        (KeyState::Open, KeyState::Bound(start)) => (start, from, Direction::Backward),
        _ => return Ok(None),
    };
    let Some(candidates) = open.as_variable().and_then(|it| search.domain_of(it)) else {
        return Ok(None);
    };
    let mut locals = SmallVec::<[Local; 4]>::new();
    for local in &path.locals {
        locals.push(match local {
            Local::Formula(_) => local.clone(),
            _ => match search.computed(local)? {
                Some(value) => Local::Value(value),
                None => return Ok(None),
            },
        });
    }
    let Join { evaluator, floor } = &mut *search.client;
    let (unit, base) = (&path.unit.0, evaluator.interpreter.locals.len());
    evaluator.interpreter.locals.extend(locals);
    let missed = evaluator.with_graph(
        Frame { unit, base },
        &path.binders,
        path.edge,
        |graph, it| graph.unreached(it, start, direction, *floor, &candidates),
    );
    evaluator.interpreter.locals.truncate(base);
    // No binding may ever come to this path, so an error in its edges is left for the evaluator to meet.
    Ok(Halt::tolerated(missed)?.map(|vertices| OpenEnd {
        key: open,
        vertices,
    }))
}
