//! Chooses a statement's line breaks in one pass: a group breaks if it does not fit, outermost first.

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::Formatted;
use super::plan::{Line, Plan, Role};
use super::writer::Writer;

const LEVEL: usize = 2;
/// The deepest indentation. Without one, the output would grow with the square of the nesting.
const BLANKS: &str = "                                                ";

/// What has become of a group that has started.
#[derive(Clone, Copy, Default)]
struct Started {
    indentation: usize,
    is_broken: bool,
}

/// Writes one statement. The writer must stand at its first word.
pub(super) fn write(plan: &Plan, writer: &mut Writer) {
    let ruler = Ruler::of(plan);
    let mut started = vec![Started::default(); plan.groups.len()];
    let by_start = (0..plan.groups.len()).sorted_by_key(|&group| plan.groups[group].first);
    let mut waiting = by_start.peekable();
    let mut open: Vec<usize> = Vec::new();
    let (mut column, mut indentation) = (0, 0);
    for (place, word) in plan.words.iter().enumerate() {
        while open.pop_if(|it| plan.groups[*it].last < place).is_some() {}
        let start = plan.offset + word.start;
        let space = usize::from(word.has_space);
        let is_due = |line: &Line| match line.unless_fits {
            Some(until) => !ruler.fits(column + space, place, until),
            None => started[line.group].is_broken,
        };
        if word.is_forced || word.line.as_ref().is_some_and(is_due) {
            // A comment can end a line anywhere.
            let line = word.line.unwrap_or(Line {
                group: open.last().copied().unwrap_or(0),
                depth: 2,
                role: Role::Plain,
                unless_fits: None,
            });
            let at_depth =
                |depth: usize| (started[line.group].indentation + depth * LEVEL).min(BLANKS.len());
            indentation = at_depth(line.depth);
            column = indentation;
            let (inside, is_between) = match line.role {
                Role::Close { wants_comma } => {
                    if wants_comma {
                        writer.add_comma();
                    }
                    (at_depth(1), false)
                }
                role => (indentation, role == Role::Between),
            };
            for comment in word.comments {
                let comment = plan.offset + comment.start..plan.offset + comment.end;
                writer.comment(&comment, is_between, &BLANKS[..inside]);
            }
            writer.start_line(start, is_between, &BLANKS[..indentation]);
        } else {
            writer.join(start, &BLANKS[..space]);
            column += space;
        }
        while let Some(group) = waiting.next_if(|&group| plan.groups[group].first == place) {
            started[group] = Started {
                indentation,
                is_broken: !ruler.fits(column, place, plan.groups[group].last),
            };
            open.push(group);
        }
        writer.keep_until(start + word.text.len());
        column += word.text.width();
    }
}

/// Measures any run of words in constant time, from where each would stand on one endless line.
struct Ruler(Vec<Mark>);

struct Mark {
    start: usize,
    /// The end of the words that cannot be parted from this one.
    end: usize,
    /// How many forced line breaks there are up to this word.
    forced: usize,
}

impl Ruler {
    fn of(plan: &Plan) -> Self {
        let (mut end, mut forced) = (0, 0);
        let mut marks = Vec::with_capacity(plan.words.len());
        for word in &plan.words {
            let start = end + usize::from(word.has_space);
            end = start + word.text.width();
            forced += usize::from(word.is_forced);
            marks.push(Mark { start, end, forced });
        }
        for (place, word) in plan.words.iter().enumerate().skip(1).rev() {
            match word.line.map(|line| line.role) {
                Some(Role::Close { wants_comma: true }) => marks[place - 1].end += ",".len(),
                None if !word.is_forced => marks[place - 1].end = marks[place].end,
                _ => {}
            }
        }
        Self(marks)
    }

    fn fits(&self, column: usize, first: usize, last: usize) -> bool {
        let (first, last) = (&self.0[first], &self.0[last]);
        first.forced == last.forced && column + last.end - first.start <= Formatted::LINE_WIDTH
    }
}
