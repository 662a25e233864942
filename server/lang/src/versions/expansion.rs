//! Expands the formulas of one version over the ports of both, and notes what each is made of.

use std::sync::Arc;

use fpcl_core::{Cancel, Formula, Op, Port, Scope, Undecided};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::ports::Ports;
use crate::elaborate::{
    Client, Definition, Expand, Frame, Halt, Interpreter, Local, OPERATOR_STEPS, Occurrence,
    SharedFormulas, TermId, Value, View, over_any_subset,
};
use crate::program::Node;
use crate::syntax::Id;

/// All that has been expanded of one version.
pub(super) struct Expansions {
    version: usize,
    steps_left: u64,
    pub(super) instances: Vec<Instance>,
    /// The place of each instance. A definition's body may be a big operator, so the key also says
    /// whether the term is that of a call.
    known: FxHashMap<(bool, Occurrence), usize>,
    /// What is known of each `only` that was met.
    pub(super) links: FxHashMap<Formula, Only>,
    /// The scope of an `only` in a statement, by the address of its unit.
    scopes: FxHashMap<usize, Scope>,
}

/// A whole formula, a call or a big operator, for one choice of its variables.
pub(super) struct Instance {
    pub(super) formula: Formula,
    pub(super) call: Option<Call>,
    pub(super) contents: Contents,
}

/// What stands directly in an instance.
#[derive(Default)]
pub(super) struct Contents {
    pub(super) instances: Vec<usize>,
    pub(super) links: Vec<Formula>,
}

/// A call whose text, in the names of the version's own file, tells it from all others.
pub(super) struct Call {
    /// The address of its definition.
    pub(super) definition: usize,
    pub(super) text: String,
}

pub(super) struct Only {
    pub(super) listed: Vec<Port>,
    /// The first call that stands for just this `only`, or for its closure.
    pub(super) name: Option<String>,
}

impl Expansions {
    pub(super) fn new(version: usize, steps: u64) -> Self {
        Self {
            version,
            steps_left: steps,
            instances: Vec::new(),
            known: FxHashMap::default(),
            links: FxHashMap::default(),
            scopes: FxHashMap::default(),
        }
    }

    /// Gives the place of the formula's instance.
    pub(super) fn expand(
        &mut self,
        formula: Node<'_>,
        ports: &Ports,
        steps: u64,
        cancel: &Cancel,
    ) -> Result<usize, Undecided> {
        let unit = formula.statement.unit().ok_or(Halt::Broken)?;
        let mut interpreter = Interpreter::new(cancel);
        interpreter.stop_after(steps.min(self.steps_left));
        let mut expander = Expander {
            interpreter,
            ports,
            all: self,
            contents: Contents::default(),
            shared: SharedFormulas::default(),
        };
        let term = unit.terms().of(formula.id);
        let place = expander.new_instance(|this| this.formula(Frame::of(unit), term));
        let spent = expander.interpreter.meter.steps();
        self.steps_left = self.steps_left.saturating_sub(spent);
        Ok(place?)
    }
}

struct Expander<'e, 'a> {
    interpreter: Interpreter<'a>,
    ports: &'e Ports<'e>,
    all: &'e mut Expansions,
    /// What has been met so far in the innermost instance.
    contents: Contents,
    /// This stays empty, since a shared term becomes an instance here.
    shared: SharedFormulas,
}

impl<'a> Client<'a> for Expander<'_, 'a> {
    fn interpreter(&mut self) -> &mut Interpreter<'a> {
        &mut self.interpreter
    }
}

impl<'a> Expand<'a> for Expander<'_, 'a> {
    fn shared(&mut self) -> &mut SharedFormulas {
        &mut self.shared
    }

    fn formula(&mut self, frame: Frame, term: TermId) -> Result<Formula, Halt> {
        self.open(frame, term, |this, view| match view {
            View::Port(id) => {
                let port = this.interpreter.port(frame, id)?;
                Ok(Formula::port(this.ports.number(this.all.version, port)))
            }
            View::Only(listed) => this.only(frame, listed),
            View::Call(definition, inner, body) => {
                let key = (true, this.interpreter.occurrence(inner, body));
                this.instance(key, |this| {
                    let place = this.new_instance(|this| this.formula(inner, body))?;
                    this.name(place, definition, inner);
                    Ok(place)
                })
            }
            View::Shared(inner) => {
                let key = (true, this.interpreter.occurrence(frame, inner));
                this.instance(key, |it| it.new_instance(|it| it.formula(frame, inner)))
            }
            View::Big(..) => {
                let key = (false, this.interpreter.occurrence(frame, term));
                let expand = |this: &mut Self| match over_any_subset(this, frame, &view)? {
                    Some(formula) => Ok(formula),
                    None => this.fold(frame, term, view),
                };
                this.instance(key, |this| this.new_instance(expand))
            }
            view => this.fold(frame, term, view),
        })
    }
}

impl Expander<'_, '_> {
    /// Notes the use of an instance, which is made only the first time.
    fn instance(
        &mut self,
        key: (bool, Occurrence),
        make: impl FnOnce(&mut Self) -> Result<usize, Halt>,
    ) -> Result<Formula, Halt> {
        let place = match self.all.known.get(&key) {
            Some(&place) => place,
            None => {
                self.interpreter.spend(2 * OPERATOR_STEPS + key.1.1.len())?;
                let place = make(self)?;
                self.all.known.insert(key, place);
                place
            }
        };
        self.contents.instances.push(place);
        Ok(self.all.instances[place].formula.clone())
    }

    fn new_instance(
        &mut self,
        expand: impl FnOnce(&mut Self) -> Result<Formula, Halt>,
    ) -> Result<usize, Halt> {
        let outer = std::mem::take(&mut self.contents);
        let formula = expand(self)?;
        self.all.instances.push(Instance {
            formula,
            call: None,
            contents: std::mem::replace(&mut self.contents, outer),
        });
        Ok(self.all.instances.len() - 1)
    }

    fn only(&mut self, frame: Frame, listed: &[Id]) -> Result<Formula, Halt> {
        let (ports, version) = (self.ports, self.all.version);
        let listed = self.interpreter.listed_ports(frame, listed)?;
        self.interpreter.spend(OPERATOR_STEPS + 2 * listed.len())?;
        let listed = listed.into_iter().map(|it| ports.number(version, it));
        let listed = Vec::from_iter(listed.sorted_unstable().dedup());
        let scope = self.all.scopes.entry(Arc::as_ptr(frame.unit).addr());
        let scope = scope.or_insert_with(|| ports.scope(version, frame.unit).clone());
        let formula = Formula::only(listed.clone(), scope);
        (self.all.links.entry(formula.clone())).or_insert(Only { listed, name: None });
        self.contents.links.push(formula.clone());
        Ok(formula)
    }

    /// Gives the text of a call to its instance, and to the `only` that it stands for, if any.
    fn name(&mut self, place: usize, definition: &Arc<Definition>, inner: Frame) {
        let (name, address) = (&definition.name, Arc::as_ptr(definition).addr());
        let arguments = &self.interpreter.locals[inner.base..][..definition.arity()];
        let text = || match arguments {
            [] => name.to_string(),
            _ => format!("{name}({})", arguments.iter().format(", ")),
        };
        let instance = &mut self.all.instances[place];
        let described = match instance.formula.op() {
            Op::Closure => &instance.formula.operands()[0],
            _ => &instance.formula,
        };
        if instance.contents.links == std::slice::from_ref(described)
            && let Some(only) = self.all.links.get_mut(described)
        {
            only.name.get_or_insert_with(text);
        }
        // The text of a large set is cut, and that of a definition may be another file's too.
        let is_element = |it: &Local| matches!(it, Local::Value(Value::Element(_)));
        instance.call = arguments.iter().all(is_element).then(|| Call {
            definition: address,
            text: text(),
        });
    }
}
