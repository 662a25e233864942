//! Proves a conclusion from the few premises that speak of the same links.
//!
//! A search passes over all variables before it meets a conflict. With a rule for each of many services,
//! one solver for all would so take quadratic time. Leaving premises out can lose a proof, but never
//! makes a wrong one.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::encoding::{CircuitSource, Encoding, WHOLE};
use super::sat::Lit;
use crate::meter::Work;
use crate::sets::Set;
use crate::solver::Prop;
use crate::solver::prop::PropKind;

/// Listed points, in order.
type Links = Rc<[u32]>;

/// A small solver takes no more links than this, and no more than an eighth of all.
const MOST_LINKS: usize = 2048;

/// A conjunct, or an operand of a `+` with the points that it alone can take.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Piece {
    prop: Prop,
    share: Option<Set>,
}

/// A solver for some premises, which the next conclusion often needs too.
struct Small<'m> {
    premises: Vec<usize>,
    /// How many of the premises the solver has been given, since a turn can end on the way.
    added: usize,
    links: Links,
    encoding: Encoding<'m>,
    bytes: usize,
}

#[derive(Default)]
pub(super) struct Nearby<'m> {
    most_links: usize,
    /// What the premises say or plainly imply, and what has been proved from them.
    known: FxHashSet<Piece>,
    premises: Vec<(Piece, Links)>,
    /// For each link, the premises that speak of it.
    uses: FxHashMap<u32, Vec<usize>>,
    links: FxHashMap<Prop, Option<Links>>,
    small: Option<Small<'m>>,
}

impl<'m> Nearby<'m> {
    pub(super) fn new(
        source: CircuitSource<'_, '_, 'm>,
        premise: Prop,
        listed: usize,
    ) -> Work<Self> {
        let mut this = Self {
            most_links: MOST_LINKS.min(listed / 8),
            ..Self::default()
        };
        for conjunct in source.solver.props.conjuncts(&[premise]) {
            let mut implied = source.solver.implied(conjunct)?;
            implied.push(conjunct);
            let implied = source.solver.props.conjuncts(&implied);
            this.known.extend(implied.into_iter().map(Piece::whole));
            for piece in pieces(source, conjunct)? {
                let Some(links) = this.links_of_piece(source, piece)? else {
                    continue;
                };
                source.solver.meter.reserve(64 + 48 * links.len())?;
                for &link in links.iter() {
                    this.uses.entry(link).or_default().push(this.premises.len());
                }
                this.premises.push((piece, links));
            }
        }
        Ok(this)
    }

    /// Whether the premises near a conjunct prove it. If they do not, it may still follow from all of them.
    pub(super) fn proves(
        &mut self,
        source: CircuitSource<'_, '_, 'm>,
        conjunct: Prop,
    ) -> Work<bool> {
        if self.known.contains(&Piece::whole(conjunct)) {
            return Ok(true);
        }
        for piece in pieces(source, conjunct)? {
            if !self.known.contains(&piece) && !self.proves_piece(source, piece)? {
                return Ok(false);
            }
            self.known.insert(piece);
        }
        Ok(true)
    }

    fn proves_piece(&mut self, source: CircuitSource<'_, '_, 'm>, piece: Piece) -> Work<bool> {
        let meter = source.solver.meter;
        let Some(own) = self.links_of_piece(source, piece)? else {
            return Ok(false);
        };
        let has = |small: &Small| own.iter().all(|it| small.links.binary_search(it).is_ok());
        let is_at_hand = self.small.as_ref().is_some_and(has);
        if is_at_hand && self.in_small(source, piece)? {
            return Ok(true);
        }
        let uses = own.iter().filter_map(|link| self.uses.get(link));
        let mut premises: Vec<_> = uses.flatten().copied().collect();
        meter.spend(premises.len())?;
        premises.sort_unstable();
        premises.dedup();
        let is_same = |small: &Small| small.premises == premises;
        if is_at_hand && self.small.as_ref().is_some_and(is_same) {
            return Ok(false);
        }
        let theirs = premises.iter().map(|&it| self.premises[it].1.clone());
        let Some(links) = self.union(source, theirs.chain([own]).collect())? else {
            return Ok(false);
        };
        meter.release(self.small.take().map_or(0, |it| it.bytes));
        self.small = Some(Small {
            premises,
            added: 0,
            // The other links are left unlisted, since no set in these pieces tells them from unlisted points.
            encoding: meter.scratch(|| Encoding::of_any(links.iter().copied(), meter))?,
            links,
            bytes: 0,
        });
        self.in_small(source, piece)
    }

    /// Whether the piece follows from the premises of the small solver.
    fn in_small(&mut self, source: CircuitSource<'_, '_, 'm>, piece: Piece) -> Work<bool> {
        let (Some(small), meter) = (&mut self.small, source.solver.meter) else {
            return Ok(false);
        };
        let (before, encoding) = (meter.reserved(), &mut small.encoding);
        let mut follows = || {
            while let Some(&next) = small.premises.get(small.added) {
                let holds = self.premises[next].0.literal(source, encoding, false)?;
                encoding.sat.add([holds])?;
                small.added += 1;
            }
            let fails = piece.literal(source, encoding, true)?;
            Ok(!encoding.sat.solve(&[fails])?)
        };
        let follows = follows();
        small.bytes = (small.bytes + meter.reserved()).saturating_sub(before);
        follows
    }

    fn links_of_piece(
        &mut self,
        source: CircuitSource<'_, '_, 'm>,
        piece: Piece,
    ) -> Work<Option<Links>> {
        match piece.share {
            Some(share) => self.links_of_set(source, share),
            None => self.links_of(source, piece.prop.positive()),
        }
    }

    fn links_of_set(&self, source: CircuitSource<'_, '_, 'm>, set: Set) -> Work<Option<Links>> {
        let extent = source.extent(set)?;
        let is_few = extent.others.is_some() && extent.points.len() <= self.most_links;
        Ok(is_few.then_some(extent.points))
    }

    /// The links that a proposition speaks of, if they are few and it speaks of nothing else.
    fn links_of(&mut self, source: CircuitSource<'_, '_, 'm>, prop: Prop) -> Work<Option<Links>> {
        let (meter, shape) = (source.solver.meter, source.solver.props.shape(prop));
        if let PropKind::Meets(set) = shape {
            return self.links_of_set(source, set);
        }
        if let Some(links) = self.links.get(&prop) {
            return Ok(links.clone());
        }
        let each = shape.operands().iter();
        let each = each.map(|it| self.links_of(source, it.positive()).transpose());
        let links = match meter.descend(|| each.collect::<Option<Work<_>>>().transpose())? {
            Some(each) => self.union(source, each)?,
            None => None,
        };
        meter.reserve(48 + links.as_deref().map_or(0, size_of_val))?;
        self.links.insert(prop, links.clone());
        Ok(links)
    }

    fn union(&self, source: CircuitSource<'_, '_, 'm>, each: Vec<Links>) -> Work<Option<Links>> {
        let mut all = FxHashSet::default();
        for links in each {
            source.solver.meter.spend(1 + links.len() / 4)?;
            all.extend(links.iter());
            if all.len() > self.most_links {
                return Ok(None);
            }
        }
        let mut all = Vec::from_iter(all);
        all.sort_unstable();
        Ok(Some(all.into()))
    }
}

impl Piece {
    fn whole(prop: Prop) -> Self {
        Self { prop, share: None }
    }

    fn literal<'m>(
        self,
        source: CircuitSource<'_, '_, 'm>,
        encoding: &mut Encoding<'m>,
        is_negated: bool,
    ) -> Work<Lit> {
        let node = match self.share {
            Some(share) => {
                let share = encoding.fixed_share(source, share, WHOLE)?;
                encoding.non_empty(source, self.prop, is_negated, share)?
            }
            None => encoding.prop(source, self.prop.negated_if(is_negated), WHOLE)?,
        };
        Ok(encoding.nodes[node].literal)
    }
}

/// Pieces that together say what the conjunct does.
fn pieces(source: CircuitSource, conjunct: Prop) -> Work<Vec<Piece>> {
    if let (PropKind::Coalesce(operands), false) =
        (source.solver.props.shape(conjunct), conjunct.is_negated())
        && let Some((covered, shares)) = source.apart(&operands)?
    {
        let each = operands.iter().zip(shares).map(|(&prop, share)| Piece {
            prop,
            share: Some(share),
        });
        return Ok(std::iter::once(Piece::whole(covered)).chain(each).collect());
    }
    Ok(vec![Piece::whole(conjunct)])
}
