//! Checks every statement after those that it uses, reusing the results of the document's last analysis.

use std::borrow::Cow;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use fpcl_core::Cancel;
use rustc_hash::FxHashMap;

use super::{NameTable, Program, Resolution, imports};
use crate::base::Cancelled;
use crate::document::{Document, Results};
use crate::elaborate::{
    AS_WRITTEN, Checked, Element, Meaning, Symbols, Total, Unit, Value, Visible, check,
};
use crate::files::{Disk, Files};
use crate::library;
use crate::limits::{self, InputLimit};
use crate::syntax::{FIELD, Name, NameKind, QUOTE, StatementKind, Tree};

/// An early analysis gives all claims together this many steps, which take a few milliseconds. A
/// claim that fits is expanded as in a whole analysis.
pub(crate) const EARLY_STEPS: u64 = limits::EAGER_STEPS / 2;

/// A program that only imports the library, for files that have not done so yet.
pub fn library_alone() -> Option<&'static Program> {
    static PROGRAM: LazyLock<Option<Program>> = LazyLock::new(|| {
        let document = Document::new(library::IMPORT);
        resolve(Path::new(""), &document, &Disk, None, &Cancel::new()).ok()
    });
    PROGRAM.as_ref()
}

/// If there is an `allowance`, the claims are postponed once they have taken so many steps together.
pub(crate) fn resolve(
    path: &Path,
    document: &Document,
    files: &dyn Files,
    allowance: Option<u64>,
    cancel: &Cancel,
) -> Result<Program, Cancelled> {
    let mut program = imports::load(path, document, files, cancel)?;
    program.names = NameTable::new(&program.files, &program.entries, &program.order).into();
    let mut resolutions = Vec::new();
    for id in 0..program.entries.len() {
        program.open_load(id, files, cancel)?;
        Arc::make_mut(&mut program.entries)[id].resolutions = resolutions.len();
        let entry = &program.entries[id];
        let resolution = |name: &Name| match name.strip_prefix(FIELD) {
            Some(name) => program.resolution_in_template(name, id),
            None => program.resolution(name, entry.file),
        };
        resolutions.extend(entry.tree.globals.iter().map(resolution));
    }
    program.resolutions = resolutions.into();
    program.spell_for_root();
    program.checked.reserve(program.entries.len());
    program.give_constants(files.constants());
    let earlier = document.results();
    let outcome =
        Pass::new(&mut program, Earlier::Version(&earlier), allowance, cancel).check_all();

    // What a cancelled analysis finished is kept too, or steady typing could starve a large file.
    let mut results = FxHashMap::default();
    results.reserve(program.entries.len());
    for (id, entry) in program.entries.iter().enumerate() {
        let address = Arc::as_ptr(&entry.tree).addr();
        let finished = program.checked(id).filter(|it| !it.is_postponed);
        if let Some(checked) = finished.or_else(|| earlier.get(&address)) {
            results.insert(address, Arc::clone(checked));
        }
    }
    document.keep_results(results);
    outcome?;
    program.finish();
    Ok(program)
}

/// Where a pass looks for results that it can take over.
#[derive(Clone, Copy)]
pub(super) enum Earlier<'a> {
    /// The last analysis of the document.
    Version(&'a Results),
    /// The same text with other values for some constants.
    Program(&'a Program),
}

#[derive(Clone, Copy)]
enum State {
    /// The statement is on the stack of those that wait for each other, at this height.
    Open(usize),
    Done,
}

pub(super) struct Pass<'a> {
    program: &'a mut Program,
    /// The declared symbols. Only templates need them, so the first one gathers them.
    symbols: Option<Arc<Symbols>>,
    earlier: Earlier<'a>,
    cancel: &'a Cancel,
    /// The entries that the pass has come to.
    states: FxHashMap<usize, State>,
    steps: Total,
    /// The steps that are left for claims, if they may be postponed.
    allowance: Option<u64>,
}

/// Whether a statement of one kind can use a name of another. Only then does it wait for it.
fn can_use(user: StatementKind, name: NameKind) -> bool {
    use StatementKind::{Assert, Config, Eval, Let};
    match name {
        NameKind::Port => matches!(user, Let | Config | Assert | Eval),
        NameKind::Let => matches!(user, Let | Assert | Eval),
        NameKind::Config => matches!(user, Assert | Eval),
        _ => true,
    }
}

impl<'a> Pass<'a> {
    pub(super) fn new(
        program: &'a mut Program,
        earlier: Earlier<'a>,
        allowance: Option<u64>,
        cancel: &'a Cancel,
    ) -> Self {
        Self {
            states: FxHashMap::default(),
            program,
            symbols: None,
            earlier,
            cancel,
            steps: Total::default(),
            allowance,
        }
    }

    fn check_all(&mut self) -> Result<(), Cancelled> {
        self.states.reserve(self.program.entries.len());
        self.check_ports()?;
        (0..self.program.order.len()).try_for_each(|place| self.visit(self.program.order[place]))
    }

    /// `only` needs all ports, and ports are numbered in order, so they go before any formula.
    pub(super) fn check_ports(&mut self) -> Result<(), Cancelled> {
        let mut has_bad_ports = vec![false; self.program.files.len()];
        let mut owners = Vec::new();
        for &id in Arc::clone(&self.program.port_entries).iter() {
            self.visit(id)?;
            let (entry, checked) = (&self.program.entries[id], self.program.checked.get(&id));
            let meanings = checked.and_then(|it| it.meanings());
            for meaning in meanings.unwrap_or(&[Meaning::Broken]) {
                match meaning {
                    Meaning::Ports(family) => {
                        owners.push((entry.file, family.ports.clone()));
                        self.program.families.push(Arc::clone(family));
                    }
                    _ => has_bad_ports[entry.file] = true,
                }
            }
        }
        let table = &self.program.names;
        for declaration in table.clashing().map(|id| &table.declarations[id]) {
            has_bad_ports[declaration.file] |= declaration.kind == NameKind::Port;
        }
        for file in &mut self.program.files {
            let mut files = file.sees.iter().zip(&has_bad_ports);
            let is_in_doubt = file.lacks_import || files.any(|(&sees, &bad)| sees && bad);
            let seen = owners.iter().filter(|(owner, _)| file.sees[*owner]);
            let ranges = seen.map(|(_, ports)| ports.clone());
            file.visible = (!is_in_doubt).then(|| Arc::new(Visible::new(ranges)));
        }
        Ok(())
    }

    /// Checks the entry after all that it uses. The stack is our own, since a chain can span the file.
    pub(super) fn visit(&mut self, first: usize) -> Result<(), Cancelled> {
        if self.states.contains_key(&first) || self.program.entries[first].tree.is_broken() {
            return Ok(());
        }
        self.states.insert(first, State::Open(0));
        let mut stack = vec![(first, 0)];
        while let Some((entry, next)) = stack.last_mut() {
            let (entry, global) = (*entry, *next);
            *next += 1;
            let Some(&resolution) = self.program.resolutions_of(entry).get(global) else {
                self.check(entry)?;
                self.states.insert(entry, State::Done);
                stack.pop();
                continue;
            };
            let Resolution::Declared(declaration) = resolution else {
                continue;
            };
            let declaration = &self.program.names.declarations[declaration];
            if declaration.kind == NameKind::Symbol
                || !can_use(self.program.entries[entry].tree.kind, declaration.kind)
            {
                continue;
            }
            let used = declaration.entry;
            match self.states.get(&used) {
                None => {
                    self.states.insert(used, State::Open(stack.len()));
                    stack.push((used, 0));
                }
                Some(&State::Open(height)) => {
                    self.program.report_cycle(&stack[height..], entry, global)
                }
                Some(State::Done) => {}
            }
        }
        Ok(())
    }

    fn check(&mut self, id: usize) -> Result<(), Cancelled> {
        Cancelled::check(self.cancel)?;
        if self.steps.is_over_limit() {
            return Ok(());
        }
        let loaded = self.program.loaded(id, &mut self.symbols, self.cancel)?;
        let (program, entry) = (&*self.program, &self.program.entries[id]);
        let (tree, resolutions) = (&entry.tree, program.resolutions_of(id));
        let overridden = program.overrides.get(&id).copied();
        // An edit leaves most statements as they were, so this compares without building their units.
        let is_same = |checked: &&Arc<Checked>| {
            let old = &checked.unit;
            let meanings = old.meanings.iter().map(Cow::Borrowed);
            (old.visible.as_ref(), old.first_port) == program.ports_for(tree, entry.file)
                && (&old.loaded, old.overridden, &old.shown) == (&loaded, overridden, &entry.shown)
                && meanings.eq(program.meanings_in(tree, resolutions))
        };
        let earlier = match self.earlier {
            Earlier::Version(results) => results.get(&Arc::as_ptr(&entry.tree).addr()),
            Earlier::Program(program) => program.checked(id).filter(|it| !it.is_postponed),
        };
        let checked = match earlier.filter(is_same) {
            Some(checked) => Arc::clone(checked),
            None => {
                let mut unit = program.unit(tree, entry.file, resolutions);
                unit.loaded = loaded;
                unit.overridden = overridden;
                unit.shown = Arc::clone(&entry.shown);
                let is_claim = entry.tree.kind.is_claim();
                let left = self.allowance.as_mut().filter(|_| is_claim);
                let checked = check(unit, left.as_deref().copied(), self.cancel)?;
                if let Some(left) = left {
                    *left = left.saturating_sub(checked.cost.unshared());
                }
                Arc::new(checked)
            }
        };
        self.steps.add(&checked.cost);
        if self.steps.is_over_limit() {
            let diagnostic = InputLimit::FileExpansionSteps.exceeded(entry.tree.range.clone());
            self.program.report(id, diagnostic);
        } else {
            self.program.checked.insert(id, checked);
        }
        Ok(())
    }
}

impl Program {
    /// A tree with the meanings that its names have so far.
    pub(crate) fn unit(&self, tree: &Arc<Tree>, file: usize, resolutions: &[Resolution]) -> Unit {
        let (visible, first_port) = self.ports_for(tree, file);
        let meanings = self.meanings_in(tree, resolutions);
        Unit {
            tree: Arc::clone(tree),
            meanings: meanings.map(Cow::into_owned).collect(),
            visible: visible.cloned(),
            first_port,
            loaded: None,
            overridden: None,
            shown: Arc::clone(&AS_WRITTEN),
            terms: Default::default(),
        }
    }

    /// The unit of a statement that is not in the program, as if it stood in `file`.
    pub(crate) fn unit_in(&self, tree: &Arc<Tree>, file: usize) -> (Unit, Vec<Resolution>) {
        let resolutions = Vec::from_iter(tree.globals.iter().map(|it| self.resolution(it, file)));
        (self.unit(tree, file, &resolutions), resolutions)
    }

    /// The ports that a statement's `only` covers, and the number of the first port that it declares.
    fn ports_for(&self, tree: &Tree, file: usize) -> (Option<&Arc<Visible>>, u32) {
        let visible = self.files[file].visible.as_ref();
        let is_port = tree.kind == StatementKind::Port;
        let first_port = if is_port { self.port_count() } else { 0 };
        (visible.filter(|_| tree.uses_only), first_port)
    }

    fn meanings_in<'a>(
        &'a self,
        tree: &Tree,
        resolutions: &[Resolution],
    ) -> impl Iterator<Item = Cow<'a, Meaning>> {
        let names = resolutions.iter().zip(&tree.globals);
        names.map(|(&resolution, name)| self.meaning(tree.kind, name, resolution))
    }

    fn meaning(
        &self,
        user: StatementKind,
        name: &Name,
        resolution: Resolution,
    ) -> Cow<'_, Meaning> {
        let symbol = |rank, name| Meaning::Value(Value::Element(Element::symbol(rank, name)));
        Cow::Owned(match resolution {
            Resolution::Declared(id) => match &self.names.declarations[id] {
                it if !can_use(user, it.kind) => Meaning::Misplaced(it.kind),
                it if it.kind == NameKind::Symbol => {
                    let name = self.declared(it).name.clone();
                    symbol(Some(self.names.symbol_rank(&name)), name)
                }
                it => match self.meanings(it.entry) {
                    Some(meanings) => return Cow::Borrowed(&meanings[it.place]),
                    None => Meaning::Broken,
                },
            },
            Resolution::Literal => symbol(None, name[QUOTE.len_utf8()..].into()),
            Resolution::Field(field) => Meaning::Field(field),
            _ => Meaning::Broken,
        })
    }
}
