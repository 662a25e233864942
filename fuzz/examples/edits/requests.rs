//! Every kind of request, at one place.

use std::fmt::Debug;
use std::ops::Range;
use std::path::Path;

use fpcl_fuzz::{
    LIBRARY, MAIN, Sources, answered, apply, assert_diagnostics_fit, assert_fits, path,
};
use fpcl_ide::{
    Analysis, Cancel, CodeAction, Extras, Host, Markup, Mentions, PictureFormat, Project, Severity,
    Spelling, TextEdit,
};

/// The paper's form of a short formula can take many megabytes, and seconds to read back.
const MOST_FORM_BYTES: usize = 100_000;

/// Answers as text, so that those of all types can be compared.
#[derive(Default)]
struct Answers(Vec<String>);

impl Answers {
    fn note<T: Debug>(&mut self, answer: T) -> T {
        self.0.push(format!("{answer:?}"));
        answer
    }

    /// A rope's debug form shows its chunks, which depend on its past.
    fn note_mentions(&mut self, files: &[Mentions]) {
        let notes = files.iter().map(|file| {
            let text = file.text.to_string();
            for mention in &file.mentions {
                assert_fits(&text, &mention.range);
            }
            (&file.path, text, &file.mentions)
        });
        self.note(notes.collect::<Vec<_>>());
    }
}

/// The answers, each checked to fit its text, and the actions among them.
pub fn all(
    host: &Host,
    sources: &Sources,
    selection: Range<usize>,
    name: &str,
) -> (Vec<String>, Vec<CodeAction>) {
    let (analysis, text, at) = (answered(host), &sources.0[MAIN], selection.start);
    assert_eq!(analysis.text(), text);
    let mut answers = Answers::default();
    let report = answers.note(analysis.report());
    assert_diagnostics_fit(sources, MAIN, &report.diagnostics);
    of_file(&mut answers, &analysis, text);
    at_cursor(&mut answers, &analysis, text, at);
    of_formula(&mut answers, &analysis, at);
    let project = Project {
        snapshot: host.snapshot(),
        open: vec![path(MAIN), path(LIBRARY)],
        folders: Vec::new(),
    };
    across_files(&mut answers, &project, &analysis, sources, at, name);

    apply(text, &answers.note(analysis.format(selection.clone())));
    let mut actions = analysis.code_actions(selection, &Cancel::new());
    actions.extend(analysis.source_actions());
    let actions = answers.note(actions);
    (answers.0, actions)
}

fn of_file(answers: &mut Answers, analysis: &Analysis, text: &str) {
    for hint in answers.note(analysis.inlay_hints(0..text.len())) {
        assert_fits(text, &(hint.offset..hint.offset));
    }
    let mut done = 0;
    for token in answers.note(analysis.semantic_tokens(0..text.len())) {
        assert_fits(text, &token.range);
        assert!(done <= token.range.start, "tokens overlap in {text:?}");
        done = token.range.end;
    }
    let mut symbols = answers.note(analysis.symbols());
    while let Some(symbol) = symbols.pop() {
        assert_fits(text, &symbol.range);
        assert_fits(text, &symbol.name_range);
        // VS Code drops the whole outline over either of these.
        assert!(!symbol.name.trim().is_empty(), "no name in {text:?}");
        assert!(contains(&symbol.range, &symbol.name_range), "{text:?}");
        symbols.extend(symbol.children);
    }
    for fold in answers.note(analysis.folds()) {
        assert!(fold.first_line < fold.last_line && fold.last_line < analysis.text().len_lines());
    }
    for lens in answers.note(analysis.picture_lenses()) {
        assert_fits(text, &lens.range);
    }
    for link in answers.note(analysis.links()) {
        assert_fits(text, &link.range);
    }
}

fn at_cursor(answers: &mut Answers, analysis: &Analysis, text: &str, at: usize) {
    let cancel = Cancel::new();
    for markup in [Markup::Markdown, Markup::Plain] {
        if let Some(hover) = answers.note(analysis.hover(at, markup, &cancel)) {
            assert_fits(text, &hover.range);
        }
    }
    answers.note(analysis.explanation_at(at, &cancel));
    if let Some(drawing) = answers.note(analysis.draw_statement(None, Some(at), &cancel)) {
        assert_fits(text, &drawing.range);
        for format in PictureFormat::ALL {
            answers.note(drawing.picture.as_ref().map(|it| it.render(format)));
        }
    }
    let completions = answers.note(analysis.completions(at));
    if !completions.items.is_empty() {
        assert_fits(text, &completions.range);
        assert!(contains(&completions.range, &(at..at)), "{at} in {text:?}");
        // The protocol asks for a range on one line.
        assert!(!text[completions.range].contains(['\r', '\n']), "{text:?}");
    }
    if let Some(signature) = answers.note(analysis.signature_help(at)) {
        for parameter in &signature.parameters {
            assert_fits(&signature.label, parameter);
        }
    }
    for mention in answers.note(analysis.highlights(at)) {
        assert_fits(text, &mention.range);
    }
    let mut inner = at..at;
    for range in answers.note(analysis.selection_ranges(at)) {
        assert_fits(text, &range);
        assert!(contains(&range, &inner), "{at} in {text:?}");
        inner = range;
    }
}

/// What the command line asks, of the definition that `number` picks.
fn of_formula(answers: &mut Answers, analysis: &Analysis, number: usize) {
    let definitions = analysis.definitions();
    let Some(subject) = definitions.get(number % 16) else {
        return;
    };
    let (algebra, spelling, cancel) = (analysis.algebra(), Spelling::Ascii, Cancel::new());
    answers.note(analysis.compare(subject, &definitions[0], algebra, &cancel));
    let extras = Extras {
        sets: true,
        steps: true,
    };
    let paper = answers.note(analysis.paper_form(subject, algebra, spelling, extras, &cancel));
    let canonical = answers.note(analysis.normal_form(subject, algebra, spelling, &cancel));
    let forms = [paper, canonical];
    let forms = forms.iter().flatten();
    for form in forms.filter(|form| form.text.len() <= MOST_FORM_BYTES) {
        let read = analysis.formula(&form.text).expect("a form parses");
        let differs = analysis.compare(subject, &read, algebra, &cancel).differs();
        assert!(!differs, "{} is not {}", subject.name(), form.text);
    }
}

fn across_files(
    answers: &mut Answers,
    project: &Project,
    analysis: &Analysis,
    sources: &Sources,
    at: usize,
    name: &str,
) {
    let cancel = Cancel::new();
    let text_of = |path: &Path| sources.text(path).expect("one of the files");
    if let Some((path, range)) = answers.note(analysis.definition(at)) {
        assert_fits(text_of(path), &range);
    }
    answers.note_mentions(&project.references(analysis, at, &cancel));
    for symbol in project.symbols(name, &cancel) {
        assert_fits(text_of(&symbol.path), &symbol.range);
        answers.note((symbol.name, symbol.kind, symbol.path, symbol.range));
    }
    if let Ok(range) = answers.note(analysis.prepare_rename(at)) {
        assert_fits(&sources.0[MAIN], &range);
    }
    let name = if name.is_empty() { "renamed" } else { name };
    match project.rename(analysis, at, name, &cancel) {
        Ok(files) => {
            answers.note_mentions(&files);
            assert_rename_keeps_meaning(sources, &files, name);
        }
        Err(reason) => answers.0.push(reason),
    }
}

fn assert_rename_keeps_meaning(sources: &Sources, files: &[Mentions], name: &str) {
    let mut renamed = sources.clone();
    for (index, text) in renamed.0.iter_mut().enumerate() {
        let mentions = files.iter().filter(|file| file.path == path(index));
        let edits = mentions.flat_map(|file| &file.mentions).map(|it| TextEdit {
            range: it.range.clone(),
            text: name.to_owned(),
        });
        *text = apply(text, &edits.collect::<Vec<_>>());
    }
    let meaning = |sources: &Sources| {
        let program = sources.program();
        let mut diagnostics = program.diagnostics().iter();
        let is_valid = diagnostics.all(|found| found.severity != Severity::Error);
        let statements = program.statements();
        let values = statements.map(|it| (it.formula().cloned(), it.claim()));
        is_valid.then(|| values.collect::<Vec<_>>())
    };
    if let Some(before) = meaning(sources) {
        assert!(
            Some(before) == meaning(&renamed),
            "{sources:?}\n{renamed:?}"
        );
    }
}

fn contains(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}
