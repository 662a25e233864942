//! Small configurations that satisfy a formula, one after another, in the user's names.

use fpcl_core::{Configuration, Formula, Interaction, Port, Scope, Undecided};
use fpcl_lang::{Claim, Comparison, Statement, StatementKind, TextEdit};

use super::lenses::{instance_of, statement_of};
use super::map::Marks;
use super::panel::Panel;
use super::{Drawing, Picture, architectures, text};
use crate::base::{FileContext, edit};
use crate::engine::Solver;
use crate::present::{Grid, counted, datum, some_of};

/// A configuration of 0s and 1s on which a formula is 1, or one that tells the sides of a `!=` apart.
#[derive(Clone, Debug, PartialEq)]
pub struct Example {
    pub grid: Grid,
    /// Each interaction is named by the definition that describes it, such as `call(web, api)`, or
    /// else by its ports.
    pub interactions: Vec<String>,
    /// A `config` statement with a name that the file does not have.
    pub statement: String,
    configuration: Configuration,
}

/// The first examples of a formula. Asking for more leaves these as they are.
#[derive(Clone, Debug, PartialEq)]
pub struct Examples {
    pub found: Vec<Example>,
    /// This tells whether there is a further example.
    pub more: Result<bool, Undecided>,
}

/// The example that a picture shows, and what can be done with it.
#[derive(Clone, Debug, PartialEq)]
pub struct ShownExample {
    pub example: Example,
    /// This edit inserts the example's statement after the one that is drawn.
    pub insertion: TextEdit,
    pub has_next: bool,
}

impl Example {
    /// `earlier` examples take the first free names that start with `stem`.
    fn new(
        file: &FileContext,
        scope: &Scope,
        stem: &str,
        earlier: usize,
        configuration: Configuration,
    ) -> Self {
        let grid = Grid::of(file, &configuration);
        let each = configuration.interactions().iter();
        let each = each.zip(grid.interaction_literals());
        let named = each.map(|(it, literal)| label(file, it, scope).unwrap_or(literal));
        Self {
            interactions: named.collect(),
            statement: edit::config(file, stem, earlier, &configuration),
            grid,
            configuration,
        }
    }
}

impl ShownExample {
    pub(super) fn new(
        file: &FileContext,
        statement: Statement<'_>,
        configuration: Configuration,
        has_next: bool,
    ) -> Self {
        let stem = stem(statement.name());
        let example = Example::new(file, &all_ports(file), &stem, 0, configuration);
        let insertion = edit::insert_statement_after(file, statement, &example.statement);
        // The protocol has room for one edit, so that one also spans any import that the statement needs.
        let edits = edit::with_imports(file, vec![insertion]);
        let range = edits[0].range.start..edits[edits.len() - 1].range.end;
        Self {
            insertion: TextEdit::new(range.clone(), edit::applied(&file.rope, range, &edits)),
            example,
            has_next,
        }
    }
}

impl Examples {
    /// Returns the sentence that follows the last example, and says whether there are more.
    pub fn ending(&self) -> String {
        match (self.found.len(), self.more) {
            (0, Ok(_)) => "No configuration of 0s and 1s satisfies it.".to_owned(),
            (0, Err(reason)) => format!("Whether it has an example is undecided: {reason}."),
            (_, Ok(true)) => "There are more.".to_owned(),
            (count, Ok(false)) => format!("It has exactly {}.", counted(count, "example")),
            (_, Err(reason)) => format!("Whether there are more is undecided: {reason}."),
        }
    }
}

/// Finds up to `count` examples, which share one timeout. Their names start with that of the
/// definition.
pub fn examples(solver: &Solver, name: Option<&str>, formula: &Formula, count: usize) -> Examples {
    let (file, mut found) = (solver.file, Vec::new());
    let ports = file.program.port_count();
    let more = architectures::gather(formula, ports, count, &solver.uncached(), &mut found);
    let scope = all_ports(file);
    let example = |(earlier, it)| Example::new(file, &scope, &stem(name), earlier, it);
    let found = found.into_iter().enumerate().map(example).collect();
    Examples { found, more }
}

fn all_ports(file: &FileContext) -> Scope {
    Scope::new((0..file.program.port_count()).map(Port))
}

fn stem(definition: Option<&str>) -> String {
    definition.map_or("example".to_owned(), |it| format!("{it}_example"))
}

/// Names an interaction by a definition that asks for exactly its ports, if there is one.
fn label(file: &FileContext, interaction: &Interaction, scope: &Scope) -> Option<String> {
    let ports = Vec::from_iter(interaction.degrees().iter().map(|it| it.0));
    let together = Formula::and(ports.iter().copied().map(Formula::port).collect());
    let shapes = [Formula::only(ports, scope), together];
    let occurrences = shapes.clone().map(Formula::closure);
    let mut all = shapes.iter().chain(&occurrences);
    all.find_map(|it| file.program.label(it)).map(datum)
}

/// The title and the formula of `F`, for an assertion `F != false` at the file's own size.
pub(super) fn asserted_satisfiable(statement: Statement<'_>) -> Option<(String, Formula)> {
    let Claim::Relation {
        left,
        comparison: Comparison::NotEqual,
        right,
        ..
    } = statement.claim()?
    else {
        return None;
    };
    let is_false = |it: &Formula| *it == Formula::constant(false);
    let (side, formula) = match (is_false(&left), is_false(&right)) {
        (_, true) => (0, left),
        (true, _) => (1, right),
        _ => return None,
    };
    Some((text::excerpt(statement.sides().get(side)?.text()), formula))
}

/// Draws the example with this number, counted from 1, of the definition that has the name, or else of
/// the definition or the `F != false` at the offset.
pub fn draw_example(
    solver: &Solver,
    name: Option<&str>,
    offset: Option<usize>,
    number: usize,
) -> Option<Drawing> {
    let file = solver.file;
    let statement = statement_of(file, name, offset)?;
    let subject = match statement.kind() {
        StatementKind::Let => instance_of(solver, statement),
        StatementKind::Assert if statement.claim().is_none() && statement.sizes().is_none() => None,
        _ => Some(asserted_satisfiable(statement)?),
    };
    let Some((title, formula)) = subject else {
        return Some(Drawing::of(statement, None));
    };
    let mut all = examples(solver, statement.name(), &formula, number);
    let mut picture = Picture::titled(&format!("Example {number} of {title}"));
    picture.notes.push(all.ending());
    let is_found = all.found.len() == number;
    picture.undecided = all.more.err().filter(|_| !is_found);
    let example = all.found.pop().filter(|_| is_found).map(|example| {
        let names = some_of(example.interactions.iter().map(|it| format!("`{it}`")));
        let contents = text::sentence(&format!("it has {names}"));
        picture.notes.insert(0, contents);
        let panel = Panel::new(&file.program, &example.configuration, &Marks::default(), "");
        picture.panels.push(panel);
        ShownExample::new(file, statement, example.configuration, all.more == Ok(true))
    });
    let drawing = Drawing::of(statement, Some(picture));
    Some(Drawing { example, ..drawing })
}
