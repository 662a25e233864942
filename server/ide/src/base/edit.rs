//! Edits that keep the file valid, its comments and its line endings.

use std::ops::Range;

use fpcl_core::{Cancel, Configuration};
use fpcl_lang::{
    Code, Document, Fix, Formatted, Node, Precedence, Statement, Symbolic, TextEdit, Written,
    allowed_codes, is_reference, operators, tokens,
};
use itertools::Itertools;
use ropey::Rope;
use unicode_width::UnicodeWidthStr;

use super::{FileContext, with_parentheses};

/// Replaces a range. The comments on its lines move in front of the new text.
pub fn replace(file: &FileContext, mut range: Range<usize>, new: &str) -> TextEdit {
    let (mut comments, mut new) = (file.comments_in(&range).to_vec(), new.to_owned());
    let Some(last) = comment_on_last_line(file, &range) else {
        return behind_comments(file, &comments, range, &new);
    };
    new += file.source(&(range.end..last.start)).trim_end();
    range.end = last.end;
    comments.push(last);
    let mut edit = behind_comments(file, &comments, range, &new);
    // If nothing follows the comments, the line break that ended the last one is enough.
    edit.text.truncate(edit.text.trim_end().len());
    edit
}

/// Replaces a range by text that has the same comments in the same order. A comment that would stand
/// behind other names than before moves above its line.
pub fn rearrange(file: &FileContext, mut range: Range<usize>, new: &str) -> TextEdit {
    let mut new = new.to_owned();
    if let Some(last) = comment_on_last_line(file, &range) {
        new += &file.source(&(range.end..last.end));
        range.end = last.end;
    }
    let line_before = |offset| file.source(&(line_start(&file.rope, offset)..offset));
    let names = |code: &str| {
        let words = tokens(code).map(|it| it.1.to_owned());
        Vec::from_iter(words.filter(|it| is_reference(it)))
    };
    let mut comments = file.comments_in(&range).iter().peekable();
    let (mut in_front, mut text) = (Vec::new(), String::new());
    for (number, line) in new.split_inclusive(['\r', '\n']).enumerate() {
        let (content, ending) = line.split_at(line.trim_end().len());
        let next = comments.peek().map(|it| file.source(it));
        let code = next.and_then(|it| content.strip_suffix(it.trim_end()));
        let Some((code, comment)) = code.and_then(|it| Some((it, comments.next()?))) else {
            text += line;
            continue;
        };
        let start = if number == 0 {
            line_before(range.start)
        } else {
            "".into()
        };
        let whole = format!("{start}{code}");
        if whole.trim().is_empty() || names(&whole) == names(&line_before(comment.start)) {
            text += line;
        } else if number == 0 {
            in_front.push(comment.clone());
            text.extend(
                [code.trim_end(), ending]
                    .into_iter()
                    .filter(|_| !code.trim().is_empty()),
            );
        } else {
            let indentation = &code[..code.len() - code.trim_start().len()];
            let line_break = line_ending(&file.rope, range.start);
            text.extend([
                indentation,
                &content[code.len()..],
                line_break,
                code.trim_end(),
                ending,
            ]);
        }
    }
    behind_comments(file, &in_front, range, text.trim_start())
}

/// Replaces a range by some comments and then the new text. The comments get lines of their own, so that
/// none comes to stand behind other code than before.
fn behind_comments(
    file: &FileContext,
    comments: &[Range<usize>],
    mut range: Range<usize>,
    new: &str,
) -> TextEdit {
    let source = &file.rope;
    let Some(first) = comments.first() else {
        return overwrite(source, range, new);
    };
    let (line_break, mut text) = (continuation(source, range.start), String::new());
    if !starts_line(source, range.start) {
        // A comment that directly follows the code before the range still does.
        let gap = file.source(&(range.start..first.start));
        let stays = gap.trim_matches([' ', '\t']).is_empty();
        text += if stays { " " } else { &line_break };
        let blanks = source.bytes_at(range.start).reversed();
        range.start -= blanks.take_while(|it| b" \t".contains(it)).count();
    }
    for comment in comments {
        text.extend([file.source(comment).trim_end(), &line_break]);
    }
    overwrite(source, range, &(text + new))
}

/// For a range of several lines, the comment that follows its last one, perhaps after closing brackets.
/// A doc comment does not count, since it belongs to the next statement.
pub fn comment_on_last_line(file: &FileContext, range: &Range<usize>) -> Option<Range<usize>> {
    let rest = file.rope.bytes_at(range.end);
    let next = range.end + rest.take_while(|it| b" \t)]},".contains(it)).count();
    let comment = file.comments_in(&(next..next + 1)).first()?;
    let text = file.source(comment);
    (line_start(&file.rope, range.end) > range.start && !is_doc(&text))
        .then(|| comment.start..comment.start + text.trim_end().len())
}

fn line_start(source: &Rope, offset: usize) -> usize {
    source.line_to_byte(source.byte_to_line(offset))
}

/// Whether only blanks stand before an offset on its line.
fn starts_line(source: &Rope, offset: usize) -> bool {
    let before = source.byte_slice(line_start(source, offset)..offset);
    before
        .chars()
        .all(|it| it.is_whitespace() || it == '\u{FEFF}')
}

/// A quick fix that replaces one range.
pub fn fix(file: &FileContext, label: String, range: Range<usize>, new: &str) -> Fix {
    Fix::new(label, vec![replace(file, range, new)])
}

/// The range of one of a chain's operands, with the operator that joins it to the others.
pub fn with_operator(operands: &[Node<'_>], index: usize) -> Range<usize> {
    match index {
        0 => operands[0].range().start..operands[1].range().start,
        _ => operands[index - 1].range().end..operands[index].range().end,
    }
}

/// Replaces a range with all that is in it, and keeps the new text apart from its neighbours.
pub fn overwrite(source: &Rope, range: Range<usize>, new: &str) -> TextEdit {
    let (before, after) = neighbours(source, &range);
    let mut text = new.to_owned();
    if would_join(before, new.chars().next()) {
        text.insert(0, ' ');
    }
    if would_join(new.chars().next_back().or(before), after) {
        text.push(' ');
    }
    TextEdit { range, text }
}

/// The characters before and after a range.
fn neighbours(source: &Rope, range: &Range<usize>) -> (Option<char>, Option<char>) {
    let at = |offset| source.chars_at(source.byte_to_char(offset));
    (at(range.start).prev(), at(range.end).next())
}

/// Writes a form in a formula's place. `None` if it would not be valid there.
pub fn replace_with_form(
    file: &FileContext,
    node: Node<'_>,
    written: &Written<'_>,
    form: &Symbolic,
) -> Option<Vec<TextEdit>> {
    if form.level() > node.context().level || written.hides_a_name(form) {
        return None;
    }
    let layout = written.print(form);
    let is_tight = layout.precedence() >= Precedence::Prefix;
    let node = if is_tight {
        with_parentheses(node)
    } else {
        node
    };
    let mut text = layout.text();
    if node.needs_parentheses(layout.precedence()) {
        text = format!("({text})");
    }
    let edits = vec![replace(file, node.range(), &text)];
    Some(laid_out(file, node.statement(), edits))
}

/// The range of a statement with its edits, which may reach into the comments around it.
pub fn extent(statement: Statement<'_>, edits: &[TextEdit]) -> Range<usize> {
    edits.iter().fold(statement.range(), |range, edit| {
        range.start.min(edit.range.start)..range.end.max(edit.range.end)
    })
}

/// A part of a text after sorted edits within that part.
pub fn applied(source: &Rope, range: Range<usize>, edits: &[TextEdit]) -> String {
    let (mut text, mut done) = (String::new(), range.start);
    for edit in edits {
        text.extend(source.byte_slice(done..edit.range.start).chunks());
        text += &edit.text;
        done = edit.range.end;
    }
    text.extend(source.byte_slice(done..range.end).chunks());
    text
}

/// The text of one statement as the formatter lays it out.
pub fn formatted(statement: &str, line_ending: &str) -> String {
    let document = Document::new(&[statement, line_ending].concat());
    let formatted = fpcl_lang::format(&document, &Cancel::new());
    formatted.map_or_else(|_| statement.to_owned(), |it| it.text.trim_end().to_owned())
}

/// A formula without line breaks, spaced as the formatter would if it is short enough to stay so.
pub fn on_one_line(formula: &str) -> String {
    const HEAD: &str = "let a = ";
    let statement = formatted(&[HEAD, formula].concat(), "\n");
    statement.strip_prefix(HEAD).unwrap_or(formula).to_owned()
}

/// The edits of a statement as they are, or with the statement formatted if it was so before or if
/// a line would be too long.
pub fn laid_out(
    file: &FileContext,
    statement: Statement<'_>,
    edits: Vec<TextEdit>,
) -> Vec<TextEdit> {
    let (source, range) = (&file.rope, extent(statement, &edits));
    let old = &*file.source(&range);
    let text = applied(source, range.clone(), &edits);
    let ending = line_ending(source, range.start);
    let fits = (text.split(['\r', '\n'])).all(|line| line.width() <= Formatted::LINE_WIDTH);
    if fits && (line_breaks(old) == 0 || formatted(old, ending) != old) {
        return edits;
    }
    let text = formatted(&text, ending);
    vec![TextEdit { range, text }]
}

/// Formats a statement that takes over some text of another, and puts it above that one and its comments.
/// It gets the same `allow` comments, so that what was silenced in the text stays so.
pub fn split_off_statement(file: &FileContext, statement: Statement<'_>, new: &str) -> TextEdit {
    let source = file.program.text();
    let offset = start_with_comments(file, statement);
    let ending = line_ending(&file.rope, offset);
    let before = source[..offset].trim_end_matches([' ', '\t']);
    let is_spaced_out = line_breaks(&source[before.trim_end().len()..offset]) > 1;
    let endings = ending.repeat(1 + usize::from(is_spaced_out));
    let indentation = &source[before.len()..offset];
    let allows = statement
        .allow_comments()
        .flat_map(|it| [it, ending, indentation]);
    let text = String::from_iter(allows) + &formatted(new, ending) + &endings + indentation;
    overwrite(&file.rope, offset..offset, &text)
}

/// Puts a comment on a line of its own, directly above a statement.
pub fn insert_comment_above(
    file: &FileContext,
    statement: Statement<'_>,
    comment: &str,
) -> TextEdit {
    let start = statement.range().start;
    let (line, ending) = (
        file.source(&(line_start(&file.rope, start)..start)),
        line_ending(&file.rope, start),
    );
    let before = line.trim_end();
    let gap = &line[before.len()..];
    let (range, text) = match before.trim_start_matches('\u{FEFF}') {
        "" => (start..start, format!("{comment}{ending}{gap}")),
        _ => (
            start - gap.len()..start,
            format!("{ending}{comment}{ending}"),
        ),
    };
    TextEdit { range, text }
}

/// Lets a statement that takes over the formula of a definition allow the same warnings about that
/// formula, unless it does so already.
pub fn carry_allows(
    file: &FileContext,
    from: Statement<'_>,
    to: Statement<'_>,
) -> Option<TextEdit> {
    /// These are about a definition as a whole, and would silence something else in another one.
    const NOT_CARRIED: [Code; 3] = [Code::AlwaysFalse, Code::AlwaysTrue, Code::ShorterForm];
    fn codes(comment: &str) -> impl Iterator<Item = &str> {
        allowed_codes(comment)
            .into_iter()
            .flatten()
            .map(|it| &comment[it])
    }
    let allowed = to.allow_comments().flat_map(codes);
    let unneeded = Vec::from_iter(allowed.chain(NOT_CARRIED.map(Code::as_str)));
    let carried = |comment: &str| {
        let needed = codes(comment)
            .filter(|it| !unneeded.contains(it))
            .join(", ");
        let (_, reason) = comment.split_once(')')?;
        (!needed.is_empty()).then(|| format!("// allow({needed}){reason}"))
    };
    let start = to.range().start;
    let comments = (from.allow_comments().filter_map(carried)).join(line_ending(&file.rope, start));
    // The edit only inserts, since another one may remove the blanks before the statement.
    (!comments.is_empty()).then(|| TextEdit {
        range: start..start,
        ..insert_comment_above(file, to, &comments)
    })
}

/// Removes a statement. Its comments stay, plain and above an empty line, so that they do not describe the next.
/// An `allow` goes, since it would silence the next.
pub fn remove_statement(file: &FileContext, statement: Statement<'_>) -> TextEdit {
    let source = file.program.text();
    let mut range = start_with_comments(file, statement)..end_with_comment(file, statement);
    let ending = line_ending(&file.rope, range.start);
    let mut text = String::new();
    for comment in file.comments_in(&range) {
        let comment = source[comment.clone()].trim_end_matches(['\r', '\n']);
        let plain = &comment[usize::from(is_doc(comment))..];
        if allowed_codes(plain).is_none() {
            text.extend([plain, ending]);
        }
    }
    let (before, after) = (&source[..range.start], &source[range.end..]);
    let rest = after.trim_start_matches([' ', '\t']);
    let starts_line = before.is_empty() || before.ends_with(['\r', '\n']);
    if starts_line || !text.is_empty() {
        // One empty line is enough where there was one on each side.
        let is_spaced_out = line_breaks(&before[before.trim_end().len()..]) > 1;
        let rest = (0..1 + usize::from(is_spaced_out || !text.is_empty()))
            .fold(rest, |rest, _| rest.strip_prefix(ending).unwrap_or(rest));
        if !text.is_empty() && !rest.is_empty() {
            text += ending;
        }
        range.end += after.len() - rest.len();
    } else if rest.starts_with("//") {
        // The comment behind it must not come to stand behind the statement before it.
        text += ending;
        range.end += after.len() - rest.len();
    }
    overwrite(&file.rope, range, &text)
}

/// Where a statement starts, with its doc and `allow` comments, and the comment lines directly above.
fn start_with_comments(file: &FileContext, statement: Statement<'_>) -> usize {
    let source = file.program.text();
    let (mut start, mut next) = (statement.range().start, statement.range().start);
    for comment in file.comments_in(&(0..start)).iter().rev() {
        let between = &source[comment.end..next];
        if !between.trim().is_empty() {
            break;
        }
        let before = source[..comment.start].trim_end_matches([' ', '\t']);
        let is_above = start == next && line_breaks(between) == 1 && before.ends_with(['\r', '\n']);
        let text = &source[comment.clone()];
        if is_above || is_doc(text) || allowed_codes(text).is_some() {
            start = comment.start;
        }
        next = comment.start;
    }
    start
}

pub fn is_doc(comment: &str) -> bool {
    comment.starts_with("///") && !comment.starts_with("////")
}

fn line_breaks(blanks: &str) -> usize {
    blanks.matches(['\r', '\n']).count() - blanks.matches("\r\n").count()
}

/// Where a statement ends, with the comment behind it on its line.
fn end_with_comment(file: &FileContext, statement: Statement<'_>) -> usize {
    let end = statement.range().end;
    let rest = file.rope.bytes_at(end);
    let next = end + rest.take_while(|byte| b" \t".contains(byte)).count();
    let trailing = file.comments_in(&(next..next + 1)).first();
    // A doc comment stays with the statement that it documents.
    let trailing = trailing.filter(|comment| !is_doc(&file.source(comment)));
    trailing.map_or(end, |comment| {
        comment.start + file.source(comment).trim_end_matches(['\r', '\n']).len()
    })
}

/// Puts a statement on a line of its own after another, and after that one's trailing comment.
pub fn insert_statement_after(file: &FileContext, statement: Statement<'_>, new: &str) -> TextEdit {
    let offset = end_with_comment(file, statement);
    let ending = line_ending(&file.rope, offset);
    replace(file, offset..offset, &format!("{ending}{new}"))
}

/// The text of a `config` statement. It takes the first free name among `stem`, `stem2` and so on,
/// after skipping `earlier` free names, which are left for other new statements.
pub fn config(file: &FileContext, stem: &str, earlier: usize, value: &Configuration) -> String {
    let numbered = (2usize..).map(|number| format!("{stem}{number}"));
    let all = std::iter::once(stem.to_owned()).chain(numbered);
    let name = all.filter(|it| !file.program.is_declared(it)).nth(earlier);
    let literal = file.printer().configuration(value);
    format!("config {} = {literal}", name.unwrap_or_default())
}

/// Adds the imports that the names in some edits need. Those names come from files that this one has only
/// through a qualified import.
pub fn with_imports(file: &FileContext, mut edits: Vec<TextEdit>) -> Vec<TextEdit> {
    if let Some(imports) = file.program.imports_for(edits.iter().map(|it| &*it.text)) {
        let place = edits.partition_point(|it| it.range.start < imports.range.start);
        edits.insert(place, imports);
    }
    edits
}

/// Whether two tokens that meet in these characters would read as one.
fn would_join(last: Option<char>, first: Option<char>) -> bool {
    let is_word =
        |c: char| !c.is_whitespace() && (!c.is_ascii() || c.is_alphanumeric() || "_'".contains(c));
    let spellings = || operators().iter().flat_map(|it| it.1.spellings());
    let is_operator = |c: char| !c.is_ascii() && spellings().any(|it| it.chars().eq([c]));
    match (last, first) {
        (Some(last), Some(first)) if is_operator(last) || is_operator(first) => false,
        (Some('&'), Some('&')) | (Some('|'), Some('|')) => true,
        (Some(last), Some(first)) => is_word(last) && is_word(first),
        _ => false,
    }
}

/// The ending of the line before an offset, else of the line that holds it.
pub fn line_ending(source: &Rope, offset: usize) -> &'static str {
    let end = source.line_to_byte(source.byte_to_line(offset).max(1));
    let mut bytes = source.bytes_at(end);
    match (bytes.prev(), bytes.prev()) {
        (Some(b'\n'), Some(b'\r')) => "\r\n",
        (Some(b'\r'), _) => "\r",
        _ => "\n",
    }
}

/// A line break, and the indentation that continues a formula from this offset.
pub fn continuation(source: &Rope, offset: usize) -> String {
    let line = source.byte_slice(line_start(source, offset)..offset);
    let indentation: String = line.chars().take_while(|c| c.is_whitespace()).collect();
    let deeper = if indentation.is_empty() { "  " } else { "" };
    format!("{}{indentation}{deeper}", line_ending(source, offset))
}
