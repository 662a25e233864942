//! What a statement's meaning relies on beyond the text: the files that are loaded, and the algebras
//! in which claims read it.

use fpcl_core::Algebra;
use rustc_hash::FxHashSet;

use super::Statement;
use crate::data::DataFormat;

use crate::resolve::{Program, counts_ports};
use crate::syntax::{NodeKind, StatementKind};

impl Program {
    /// Whether other data in the loaded files could give other ports.
    pub fn has_loaded_ports(&self) -> bool {
        let mut statements = self.all_statements();
        statements.any(|it| it.kind() == StatementKind::Port && it.rests_on_data())
    }

    /// The assertions about values and all that they use, in this file or in another.
    pub fn checked_on_configurations(&self) -> Vec<Statement<'_>> {
        let is_about_value = |it: &Statement| {
            it.kind() == StatementKind::Assert
                && it.sides().last().is_some_and(|it| !it.is_formula())
        };
        self.all_used_by(self.statements().filter(is_about_value).collect(), |_| true)
    }

    fn all_used_by<'a>(
        &'a self,
        mut found: Vec<Statement<'a>>,
        is_followed: impl Fn(Statement<'a>) -> bool,
    ) -> Vec<Statement<'a>> {
        let (mut seen, mut next) = (FxHashSet::default(), 0);
        while let Some(user) = found.get(next) {
            let used = self.named_by(user.id).filter(|&it| seen.insert(it));
            let used = used.filter_map(|it| self.statement(it));
            found.extend(used.filter(|&it| is_followed(it)));
            next += 1;
        }
        found
    }

    fn resting_on_data(&self) -> Vec<bool> {
        let entries = &self.entries;
        let mut rests = vec![false; entries.len()];
        let loads = |&id: &usize| entries[id].tree.part(NodeKind::Load).is_some();
        let mut pending = Vec::from_iter((0..entries.len()).filter(loads));
        if pending.is_empty() {
            return rests;
        }
        let mut users = vec![Vec::new(); entries.len()];
        for user in 0..entries.len() {
            self.named_by(user).for_each(|it| users[it].push(user));
        }
        let mut has_loaded_ports = vec![false; self.files.len()];
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut rests[id], true) {
                continue;
            }
            pending.extend(&users[id]);
            let file = entries[id].file;
            if entries[id].tree.kind == StatementKind::Port
                && !std::mem::replace(&mut has_loaded_ports[file], true)
            {
                // An `only` speaks of every port that its file sees.
                pending.extend((0..entries.len()).filter(|&other| {
                    entries[other].tree.uses_only && self.files[entries[other].file].sees[file]
                }));
            }
        }
        rests
    }

    fn algebras_of_uses(&self) -> Vec<Vec<Algebra>> {
        let claims = self.statements().filter(|it| it.kind().is_claim());
        let mut pending = Vec::from_iter(claims.filter_map(|it| Some((it.id, it.asked_in()?))));

        let single = Algebra::ALL.into_iter().filter(|&it| counts_ports(it));
        let single = Vec::from_iter(single.filter(|&it| pending.iter().any(|claim| claim.1 == it)));
        let mut read_in = Vec::from_iter(self.entries.iter().map(|it| match it.tree.kind {
            StatementKind::Port => single.clone(),
            _ => Vec::new(),
        }));
        while let Some((id, algebra)) = pending.pop() {
            if !read_in[id].contains(&algebra) {
                read_in[id].push(algebra);
                pending.extend(self.named_by(id).map(|it| (it, algebra)));
            }
        }
        read_in
    }
}

impl<'a> Statement<'a> {
    /// Whether it could mean something else with other data in the loaded files: it loads one, or uses
    /// a set, a constant, a definition or a list of ports that comes from one.
    pub fn rests_on_data(self) -> bool {
        let program = self.program;
        (program.rests_on_data).get_or_init(|| program.resting_on_data())[self.id]
    }

    /// This statement and those that it uses, directly or not, as far as the way to them `is_followed`.
    pub fn with_all_used(self, is_followed: impl Fn(Self) -> bool) -> Vec<Self> {
        self.program.all_used_by(vec![self], is_followed)
    }

    /// The algebras of this program's claims that use the statement, directly or not. Any `port`
    /// statement counts for a claim in `two`, `three` or `four`, whose verdict depends on all ports.
    pub fn read_in(self) -> &'a [Algebra] {
        let program = self.program;
        &program.read_in.get_or_init(|| program.algebras_of_uses())[self.id]
    }

    /// The algebra with all degrees that an assertion about a value may meet: those that its file could
    /// hold, or for a written configuration those that the user could write.
    pub fn algebra_of_data(self) -> Option<Algebra> {
        let source = self.sides().get(1)?.target().map(|it| it.statement);
        match source.and_then(|it| it.tree().part(NodeKind::Load)) {
            Some(_) => self.asked_in(),
            None => self.asked_in().min(self.algebra().map(Algebra::class)),
        }
    }

    /// The algebra in which a claim is asked. For a value, that is the one with all degrees that
    /// its configuration may have.
    fn asked_in(self) -> Option<Algebra> {
        let side = *self.sides().get(1)?;
        if side.is_formula() {
            return self.algebra();
        }
        let config = side.target().map(|it| it.statement);
        let of_degrees = match side.configuration() {
            Some(on) if on.has_symbols() => Algebra::DeMorgan,
            Some(on) if on.has_fractions() => Algebra::Kleene,
            Some(_) => Algebra::Boolean,
            None => Algebra::DeMorgan,
        };
        // Algebras are ordered from the most general on, so the smaller one covers both.
        let of_file = config.and_then(Self::algebra_of_loaded_degrees);
        Some(of_file.map_or(of_degrees, |it| it.min(of_degrees)))
    }

    /// If a `config` takes degrees from a file, gives the algebra that has all degrees that the
    /// file could hold.
    fn algebra_of_loaded_degrees(self) -> Option<Algebra> {
        let tree = self.tree();
        tree.part(NodeKind::Load)?;
        let Some(template) = tree.template() else {
            return Some(Algebra::DeMorgan);
        };
        let records = self.records()?;
        let mut degrees = (tree.children(template)).flat_map(|it| tree.arguments(it));
        degrees.find(|&&it| !records.named(&tree.name(it)).is_empty())?;
        Some(match records.format() {
            // The degrees of traces are numbers, while a cell of any other file may be `u` or `w`.
            DataFormat::Otlp | DataFormat::Jaeger | DataFormat::Zipkin => Algebra::Kleene,
            _ => Algebra::DeMorgan,
        })
    }
}
