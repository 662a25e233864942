//! Takes a rule apart as it is written, instance by instance.

use fpcl_core::Aggregate;

use crate::elaborate::lookup::{Bindings, check_room};
use crate::elaborate::{
    Aggregation, Bind, Client, Frame, GO_ON, Halt, Part, Quantifier, TermId, View,
};
use crate::syntax::{Aggregator, Id, Join, NodeKind, Operator, Prefix};

/// What a part consists of.
pub enum Structure {
    /// The part is a call, and this is the body of the definition.
    Use(Part),
    Negation(Part),
    /// The operands of an `and`, or under a negation those of an `or`. All of them are needed.
    Chain(Vec<Part>),
    /// Like `Chain`, for the instances of a big operator.
    Instances(Vec<Part>),
    /// The operands of an `or`, or under a negation those of an `and`. One of them is enough.
    Choice(Vec<Part>),
    /// The fewest members that must hold, and the members.
    Count(usize, Vec<Part>),
    /// What `reaches` looks for or `acyclic` forbids, the names of the vertices, and the edges.
    Graph(Aggregate, Vec<String>, Vec<Part>),
    /// Like `Graph`, for a `reaches` between sets. Each set is one vertex, which has the edges that
    /// leave or enter it.
    Between(Aggregate, Vec<String>, Vec<Part>),
    Other,
}

/// `chosen` may give the bindings of a big operator that are worth a part. Otherwise all of them get one.
pub(super) fn structure<'a, C: Client<'a>>(
    client: &mut C,
    part: &Part,
    is_negated: bool,
    chosen: impl FnOnce(&mut C, Frame, Quantifier, &[Id], TermId) -> Result<Option<Bindings>, Halt>,
) -> Result<Structure, Halt> {
    let (frame, term) = part.enter(client.interpreter());
    let needs_all = |join| join == if is_negated { Join::Or } else { Join::And };
    // A chain of `&` describes one interaction, so a violation quotes it whole instead of taking it apart.
    let is_one = frame.tree()[frame.term(term).source].kind == NodeKind::Chain(Operator::All);
    client.open(frame, term, |this, view| {
        let below = |this: &mut C, term| Part::at(this.interpreter(), frame, term);
        Ok(match view {
            View::Call(_, inner, body) => Structure::Use(Part::at(this.interpreter(), inner, body)),
            View::Shared(inner) => Structure::Use(below(this, inner)),
            View::Prefix(Prefix::Not, operand) => Structure::Negation(below(this, operand)),
            View::Chain(join @ (Join::And | Join::Or), operands) if !is_one => {
                let operands = operands.iter().map(|&it| below(this, it)).collect();
                match needs_all(join) {
                    true => Structure::Chain(operands),
                    false => Structure::Choice(operands),
                }
            }
            View::Big(Quantifier::Join(join), ..) if !needs_all(join) => Structure::Other,
            View::Big(Quantifier::Count(Aggregator::Together, _), ..) => Structure::Other,
            View::Big(quantifier, binders, operand) => {
                let mut aggregation = this.interpreter().aggregation(frame, quantifier)?;
                let bindings = chosen(this, frame, quantifier, binders, operand)?;
                let mut parts = Vec::new();
                let _ = this.for_each_chosen(frame, binders, bindings, &mut |this| {
                    aggregation.add(&this.interpreter().locals);
                    parts.push(below(this, operand));
                    check_room(parts.len()).and(GO_ON)
                })?;
                gathered(&aggregation, parts)
            }
            _ => Structure::Other,
        })
    })
}

fn gathered(aggregation: &Aggregation, parts: Vec<Part>) -> Structure {
    let names = aggregation.vertex_names();
    match (aggregation.graph(), aggregation) {
        (Some(graph), Aggregation::Graph { sets: Some(_), .. }) => {
            Structure::Between(graph, names, parts)
        }
        (Some(graph), _) => Structure::Graph(graph, names, parts),
        (_, &Aggregation::Count { fewest, .. }) => Structure::Count(fewest, parts),
        _ => Structure::Instances(parts),
    }
}
