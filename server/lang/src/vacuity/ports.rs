//! The ports of a question, and what the template of a `load` says about them: which interactions a record
//! can give, and which elements it thereby puts into the sets that are loaded from the same file.

use std::sync::Arc;

use fpcl_core::{Formula, Interaction, Op, Port, Scope};
use itertools::{Itertools, chain};
use rustc_hash::FxHashMap;

use super::encoder::{Encoder, Goal, all, any, closure, complement, join_all, not, try_join};
use super::sets::Members;
use crate::base::deeper;
use crate::elaborate::{
    Aggregation, Definition, Element, Family, Frame, Halt, Loaded, Meaning, Set, Unit, Visible,
};
use crate::syntax::{Id, Index, Join, Name, NodeKind};

/// This port stands for all that the rule does not mention. The mentioned ones follow it, and then the facts.
const UNMENTIONED: Port = Port(0);

/// The steps for building the formulas of one fact.
const FACT_STEPS: usize = 40;

/// Something that the data decides, such as whether `(a, b)` is in a loaded set. The solver's only variables
/// are ports, so a fact is an extra port that is the same in all interactions.
///
/// If the set and the configuration come from one file, the fact has *evidence*: a formula such as
/// `~(out[a] & inn[b])`, which can hold only if the fact does.
pub(super) struct Fact {
    /// This says that the port is 0 throughout or 1 throughout, and ties it to its evidence.
    pub(super) meaning: Formula,
    /// The evidence, if it holds whenever the fact does.
    equivalent: Option<Formula>,
}

/// The ports that the rule mentions, which get their numbers in the order in which it does.
#[derive(Default)]
pub(super) struct Ports {
    mentioned: Vec<(Arc<Family>, Vec<Element>)>,
    /// A family is known by its first port and its name, since an empty one starts where the next does.
    numbers: FxHashMap<(u32, Name, Vec<Element>), Port>,
    /// The ports that the file of an `only` sees, and those among ours that the `only` therefore speaks of.
    scope: Option<(Arc<Visible>, Scope)>,
    /// The text of a call that gives an `only`.
    labels: FxHashMap<Formula, String>,
}

impl Ports {
    pub(super) fn len(&self) -> usize {
        1 + self.mentioned.len()
    }

    pub(super) fn fact<'f>(&self, port: Port, facts: &'f [Fact]) -> Option<&'f Fact> {
        facts.get((port.0 as usize).checked_sub(self.len())?)
    }

    pub(super) fn start_round(&mut self) {
        self.scope = None;
        self.labels.clear();
    }

    fn number(&mut self, family: &Arc<Family>, indices: Vec<Element>) -> Port {
        let next = Port(self.len() as u32);
        let key = (family.ports.start, family.name.clone(), indices.clone());
        *self.numbers.entry(key).or_insert_with(|| {
            self.mentioned.push((Arc::clone(family), indices));
            next
        })
    }

    fn of(&self, is_wanted: impl Fn(&Family) -> bool) -> impl Iterator<Item = Port> {
        let numbered = (1..).map(Port).zip(&self.mentioned);
        numbered.filter_map(move |(port, it)| is_wanted(&it.0).then_some(port))
    }

    /// An interaction as a call such as `call(web, db)` if the rule has that, and else as a list of ports.
    pub(super) fn describe(&self, interaction: &Interaction) -> String {
        let ports = interaction.degrees().iter().map(|it| it.0);
        let mentioned =
            ports.filter_map(|it| Some((it, self.mentioned.get((it.0 as usize).checked_sub(1)?)?)));
        let declared_order = mentioned.sorted_by_key(|(_, (family, _))| family.ports.start);
        let (ports, mentioned): (Vec<_>, Vec<_>) = declared_order.unzip();
        let only = (self.scope.as_ref()).map(|it| Formula::only(ports, &it.1));
        let name = |(family, indices): &&(Arc<Family>, Vec<Element>)| match indices.is_empty() {
            true => family.name.to_string(),
            false => format!("{}[{}]", family.name, indices.iter().join(", ")),
        };
        let label = only.and_then(|it| self.labels.get(&it).cloned());
        label.unwrap_or_else(|| format!("{{{}}}", mentioned.iter().map(name).join(", ")))
    }
}

/// One entry of the template with which the configuration is loaded.
pub(super) struct Entry {
    pub(super) family: Arc<Family>,
    /// For each index of the port, the field of a record that gives it. `None` for any other index.
    fields: Vec<Option<usize>>,
    /// An entry with a degree may be 0, and then its port takes no part.
    has_degree: bool,
}

pub(super) fn template_of(configuration: &Arc<Unit>) -> Result<Vec<Entry>, Halt> {
    let (frame, tree) = (Frame::of(configuration), &configuration.tree);
    let entry = |entry| {
        let indices = tree.arguments(tree.head(entry)).iter();
        Ok(Entry {
            family: Arc::clone(frame.family(tree.head(entry))?),
            fields: indices.map(|&it| field(frame, it)).collect(),
            has_degree: !tree.arguments(entry).is_empty(),
        })
    };
    let entries = tree.children(tree.template().ok_or(Halt::Broken)?);
    entries.map(entry).collect()
}

fn field(frame: Frame, id: Id) -> Option<usize> {
    match frame.unit.meaning(id)? {
        Meaning::Field(field) => Some(*field),
        _ => None,
    }
}

fn is_same(one: &Family, other: &Family) -> bool {
    one.ports == other.ports && one.name == other.name
}

impl Encoder<'_> {
    /// Makes a new fact. Its evidence comes with whether it holds whenever the fact does, which it need not
    /// if a record can give a port the degree 0.
    pub(super) fn fact(&mut self, evidence: Option<(Formula, bool)>) -> Formula {
        // The number is wrong if more ports turn up, but then there is another round.
        let fact = Formula::port(Port((self.ports.len() + self.round.facts.len()) as u32));
        let no = chain(
            [complement(fact.clone())],
            evidence.clone().map(|it| not(it.0)),
        );
        let equivalent = evidence.filter(|it| it.1).map(|it| it.0);
        let yes = chain([fact.clone()], equivalent.clone());
        let meaning = join_all(Join::Or, [all(yes), all(no)]);
        self.round.facts.push(Fact {
            meaning,
            equivalent,
        });
        fact
    }

    /// Replaces each fact in a guard by its evidence. That is right only where the guard sees the whole
    /// configuration, since the evidence may lie in any interaction.
    pub(super) fn without_facts(&mut self, guard: &Formula) -> Result<Formula, Halt> {
        self.interpreter.spend(1)?;
        if let Op::Port(port) = guard.op() {
            let fact = self.ports.fact(port, &self.round.facts);
            return Ok(fact
                .and_then(|it| it.equivalent.as_ref())
                .unwrap_or(guard)
                .clone());
        }
        let operands = guard
            .operands()
            .iter()
            .map(|it| deeper(|| self.without_facts(it)));
        match guard.op() {
            Op::And => try_join(Join::And, operands),
            Op::Any => try_join(Join::Or, operands),
            Op::Complement => try_join(Join::Or, operands).map(not),
            _ => Ok(guard.clone()),
        }
    }

    /// The solver's port for one of the file's. `None` if it is always 0: no record gives its family, or an
    /// example does not have it in its universe.
    fn number(&mut self, family: &Arc<Family>, indices: Vec<Element>) -> Option<Port> {
        let is_given = |it: &Entry| is_same(&it.family, family);
        if !self.template.is_empty() && !self.template.iter().any(is_given) {
            self.round.cause = Some(format!("no record gives a port `{}`", family.name));
            return None;
        }
        let is_real = |(index, domain): (&Element, &Arc<Set>)| {
            domain.contains(index) && index.parts().iter().all(|it| self.universe.contains(it))
        };
        let is_there = self.goal == Goal::Proof || indices.iter().zip(&family.domains).all(is_real);
        is_there.then(|| self.ports.number(family, indices))
    }

    fn port_formula(&mut self, family: &Arc<Family>, indices: Vec<Element>) -> Formula {
        (self.number(family, indices)).map_or(Formula::constant(false), Formula::port)
    }

    pub(super) fn port(&mut self, frame: Frame, id: Id) -> Result<Formula, Halt> {
        self.round.cause = None;
        let family = self.interpreter.family(frame, id)?;
        let indices = frame.tree().arguments(id).iter();
        let indices = indices.map(|&it| self.element(frame, it)).try_collect()?;
        Ok(self.port_formula(&family, indices))
    }

    pub(super) fn only(&mut self, frame: Frame, listed: &[Id]) -> Result<Formula, Halt> {
        self.round.cause = None;
        let mut ports = Vec::new();
        for &id in listed {
            let mut choices = Vec::new();
            for &index in frame.tree().arguments(id) {
                choices.push(self.members(frame, index, false)?.if_certain()?);
            }
            for indices in choices.into_iter().multi_cartesian_product() {
                self.interpreter.spend(2)?;
                ports.push(self.number(frame.family(id)?, indices));
            }
        }
        let Some(ports) = Option::from_iter(ports) else {
            return Ok(Formula::constant(false));
        };
        let visible = frame.unit.visible.as_ref().ok_or(Halt::Broken)?;
        if self.ports.scope.is_none() {
            let scope = Scope::new(chain([UNMENTIONED], self.ports.of(|it| visible.has(it))));
            self.ports.scope = Some((Arc::clone(visible), scope));
        }
        // One port cannot stand for the unmentioned ones of two files that see different ports.
        let scope = self.ports.scope.as_ref().filter(|it| it.0 == *visible);
        Ok(Formula::only(ports, &scope.ok_or(Halt::Unknown)?.1))
    }

    /// Notes the text of a call if its definition is an `only`, so that an example can use it.
    pub(super) fn label(
        &mut self,
        definition: &Definition,
        inner: Frame,
        formula: &Formula,
    ) -> Result<(), Halt> {
        let body = inner.term(definition.body).source;
        if self.goal == Goal::Proof || inner.tree()[body].kind != NodeKind::Only {
            return Ok(());
        }
        let arguments = self.interpreter.locals[inner.base..].to_vec();
        let arguments = arguments
            .iter()
            .map(|it| self.local_element(it))
            .try_collect();
        if let Some(arguments) = Halt::unless_unknown::<Vec<_>>(arguments)? {
            let text = match arguments.is_empty() {
                true => definition.name.to_string(),
                false => format!("{}({})", definition.name, arguments.iter().join(", ")),
            };
            self.ports.labels.entry(formula.clone()).or_insert(text);
        }
        Ok(())
    }

    /// A record may have any index, so one more port for an entry stands for those that the rule does not
    /// mention.
    fn other_port(&mut self, place: usize) -> Formula {
        let other = Element::symbol(Some(usize::MAX - 2), place.to_string().into());
        Formula::port(self.ports.number(&self.template[place].family, vec![other]))
    }

    /// The formula that an interaction has an index outside the universe. The universe gets a fresh element
    /// for each index, so a proof loses nothing by asking for an interaction that has none.
    pub(super) fn leaves_universe(&mut self) -> Formula {
        self.round.has_witness = true;
        self.round.fresh_needed += self
            .template
            .iter()
            .map(|it| it.fields.len())
            .sum::<usize>();
        let indexed = self.template.iter().positions(|it| !it.fields.is_empty());
        any(indexed.map(|it| self.other_port(it)))
    }

    /// The formula that each interaction is one that the template can give: it has one port for each entry,
    /// unless a degree of 0 leaves that out, and no other ports.
    pub(super) fn shape(&mut self) -> Result<Formula, Halt> {
        let mut conditions = Vec::new();
        for (place, entry) in self.template.iter().enumerate() {
            match self.goal {
                Goal::Proof if !entry.fields.is_empty() => {
                    self.other_port(place);
                    if self.round.has_witness {
                        for indices in self.tuples(entry.fields.len())? {
                            self.ports.number(&entry.family, indices.parts().to_vec());
                        }
                    }
                }
                _ => {
                    let mut choices = Vec::new();
                    for domain in &entry.family.domains {
                        choices.push(self.written_members(domain, true)?.if_certain()?);
                    }
                    for indices in choices.into_iter().multi_cartesian_product() {
                        self.interpreter.spend(2)?;
                        self.number(&entry.family, indices);
                    }
                }
            }
        }
        for entry in self.template {
            let is_own = |it: &Family| is_same(it, &entry.family);
            let ports = Vec::from_iter(self.ports.of(is_own).map(Formula::port));
            let most = self.template.iter().filter(|it| is_own(&it.family)).count();
            conditions.push(complement(
                Aggregation::Together(most + 1).formula(ports.clone()),
            ));
            // The reader of an example must see the fields of each record, so no port with one may be 0.
            let is_shown = self.goal == Goal::Example && !entry.fields.is_empty();
            conditions.extend((is_shown || !entry.has_degree).then(|| any(ports)));
        }
        if self.goal == Goal::Example || !self.template.is_empty() {
            conditions.push(complement(Formula::port(UNMENTIONED)));
        }
        Ok(all(conditions))
    }

    /// Whether a `set` statement loads a file that is not the configuration's.
    pub(super) fn is_from_other_file(&self, set: &Unit) -> bool {
        let own = self
            .data
            .configuration
            .as_ref()
            .and_then(|it| it.0.loaded.as_ref());
        match (&set.loaded, own) {
            (Some(Loaded::Records(one, _)), Some(Loaded::Records(other, _))) => {
                !Arc::ptr_eq(one, other)
            }
            (loaded, _) => loaded.is_some(),
        }
    }

    /// The members that one item in the template of a loaded set gives, such as `(caller, callee)`. Any
    /// tuple over the universe may be one, so each gets a fact.
    pub(super) fn loaded(&mut self, frame: Frame, item: Id) -> Result<Members, Halt> {
        let parts = match frame.tree().index(item) {
            Index::Tuple(parts) => parts,
            _ => std::slice::from_ref(&item),
        };
        let fields = Vec::from_iter(parts.iter().map(|&it| field(frame, it)));
        let place = |field: &Option<usize>| field.and(fields.iter().position(|it| it == field));
        // An entry such as `out[caller]` shows a field of the item if no other entry has its family. There is
        // evidence for a member if all fields are shown.
        let template = self.template;
        let shows = |entry: &&Entry| {
            let is_alone = template
                .iter()
                .filter(|it| is_same(&it.family, &entry.family))
                .count()
                == 1;
            is_alone
                && !entry.fields.is_empty()
                && entry.fields.iter().all(|it| place(it).is_some())
        };
        let entries = Vec::from_iter(template.iter().filter(shows));
        let shown = entries.iter().flat_map(|it| &it.fields).unique().count();
        let is_shown = shown == fields.len() && !self.is_from_other_file(frame.unit);
        let is_proof = self.goal == Goal::Proof;
        if !is_shown && !is_proof {
            return Err(Halt::Unknown);
        }
        let is_exact = !is_proof || entries.iter().all(|it| !it.has_degree);
        let (elements, mut guards) = (self.tuples(parts.len())?, Vec::new());
        self.interpreter.spend(FACT_STEPS * elements.len())?;
        for element in elements {
            let port = |entry: &&Entry| {
                let places = entry.fields.iter().filter_map(place);
                let indices = places.map(|it| element.parts()[it].clone()).collect();
                self.port_formula(&entry.family, indices)
            };
            let evidence = is_shown.then(|| (closure(all(entries.iter().map(port))), is_exact));
            guards.push((element, self.fact(evidence)));
        }
        Ok(Members::new(guards, if is_proof { parts.len() } else { 0 }))
    }
}
