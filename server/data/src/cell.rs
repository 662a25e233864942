//! One cell's text as an exact degree.

use std::ops::Range;

use fpcl_base::diagnostic::excerpt;
use fpcl_core::{ConfigurationError, Degree, DegreeError};

use crate::flaw::Flaw;

/// Strips the blanks around a cell, and the quotes that a blank has hidden from the CSV reader.
pub(crate) fn trimmed(cell: &str) -> &str {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric();
    if let [first, .., last] | [first @ last] = *cell.as_bytes()
        && is_plain(first)
        && is_plain(last)
    {
        return cell;
    }
    let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}');
    let cell = cell.trim_matches(is_blank);
    let inner = cell.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
    let inner = inner.filter(|inner| !inner.is_empty() && !inner.contains('"'));
    inner.map_or(cell, |inner| inner.trim_matches(is_blank))
}

/// The decimal places of a degree.
const PLACES: i64 = 28;
/// Floating-point arithmetic leaves less than one unit of this place outside 0 to 1.
const NOISE_PLACES: i64 = 6;

/// Reads `0.8`, `0,8`, `80 %`, `8e-1`, `u` or `w`.
pub(crate) fn degree(cell: &str) -> Result<Degree, DegreeError> {
    Ok(clamped(cell)?.0)
}

/// Reads a degree, and tells whether the number lies just outside 0 to 1 and so stands for that
/// end.
fn clamped(cell: &str) -> Result<(Degree, bool), DegreeError> {
    let (number, shift) = match cell.strip_suffix('%') {
        Some(number) => (number.trim_end(), -2),
        None if matches!(cell, "u" | "w") => return Ok((cell.parse()?, false)),
        None => (cell, 0),
    };
    let (is_negative, number) = signed(number);
    let (number, exponent) = match number.split_once(['e', 'E']) {
        Some((number, exponent)) => (number, power(exponent)?),
        None => (number, 0),
    };
    let (whole, fraction) = number.split_once(['.', ',']).unwrap_or((number, ""));
    let digits = || whole.bytes().chain(fraction.bytes());
    if digits().next().is_none() || !digits().all(|it| it.is_ascii_digit()) {
        return Err(DegreeError::Malformed);
    }
    // The number is counted in units of the last decimal place. `places` is how far the next digit
    // stands before that.
    let (mut units, mut is_cut) = (0u128, false);
    let mut places = PLACES + shift + exponent + whole.len() as i64;
    for digit in digits().map(|it| u128::from(it - b'0')) {
        places -= 1;
        match places {
            _ if digit == 0 => {}
            ..0 => is_cut = true,
            0..=PLACES => units += digit * POWERS[places as usize],
            _ => return Err(DegreeError::OutOfRange),
        }
    }
    // A number that was cut must not end in 0. It then equals no number of fewer places, and
    // compares with each as the exact one does.
    units += u128::from(is_cut && units % 10 == 0);
    let one = POWERS[PLACES as usize];
    let noise = POWERS[(PLACES - NOISE_PLACES) as usize];
    match (is_negative && units > 0, units > one) {
        (true, _) if units < noise => Ok((Degree::ZERO, true)),
        (false, true) if units - one < noise => Ok((Degree::ONE, true)),
        (false, false) => Ok((Degree::decimal(units, PLACES as u32)?, false)),
        _ => Err(DegreeError::OutOfRange),
    }
}

const POWERS: [u128; PLACES as usize + 1] = {
    let (mut powers, mut place) = ([1; PLACES as usize + 1], 1);
    while place < powers.len() {
        powers[place] = 10 * powers[place - 1];
        place += 1;
    }
    powers
};

fn signed(text: &str) -> (bool, &str) {
    match text.strip_prefix(['-', '−']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn power(text: &str) -> Result<i64, DegreeError> {
    let (is_negative, digits) = signed(text);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(DegreeError::Malformed);
    }
    // A cell cannot have enough digits to offset a larger exponent.
    let power = i64::from(digits.parse().unwrap_or(u32::MAX));
    Ok(if is_negative { -power } else { power })
}

/// Whether it is written like a degree, whatever its size.
pub(crate) fn is_number(cell: &str) -> bool {
    degree(cell) != Err(DegreeError::Malformed)
}

/// Reads the degrees of one file.
#[derive(Default)]
pub struct Degrees {
    /// Whether the first degree other than 0 and 1 is a fraction, since fractions do not go with
    /// `u` and `w`.
    has_fractions: Option<bool>,
    /// The first number that lies just outside 0 to 1, and how many do.
    rounded: Option<(Flaw, usize)>,
}

impl Degrees {
    /// A degree for `port`, or why it is none. `place` gives the cell's file and its range there.
    pub fn read(
        &mut self,
        cell: &str,
        port: &str,
        place: impl FnOnce() -> (usize, Range<usize>),
    ) -> Result<Degree, String> {
        let (degree, is_rounded) = clamped(cell).map_err(|error| complaint(cell, port, error))?;
        let is_fraction = degree.is_fraction();
        if (is_fraction || degree.is_symbolic())
            && *self.has_fractions.get_or_insert(is_fraction) != is_fraction
        {
            let (shown, rule) = (excerpt(cell), ConfigurationError::Mixed);
            return Err(format!(
                "`{shown}` does not go with the table's other degrees: {rule}"
            ));
        }
        if is_rounded {
            let flaw = || {
                let ((file, range), shown) = (place(), excerpt(cell));
                let cause =
                    format!("`{shown}` is read as {degree}, since a degree lies between 0 and 1");
                Flaw { file, range, cause }
            };
            self.rounded.get_or_insert_with(|| (flaw(), 0)).1 += 1;
        }
        Ok(degree)
    }

    /// The warning on the numbers that were rounded to 0 or 1, if there were any.
    pub fn rounded(self) -> Option<Flaw> {
        let (mut flaw, count) = self.rounded?;
        if count > 1 {
            flaw.cause += &format!("; {count} values are rounded like this");
        }
        Some(flaw)
    }
}

/// Why a cell is no degree, and what may have been meant.
fn complaint(cell: &str, port: &str, error: DegreeError) -> String {
    let shown = excerpt(cell);
    let advice = match (error, degree(&format!("{cell}%"))) {
        (DegreeError::OutOfRange, Ok(meant)) => {
            format!("; for a percentage, write `{shown}%` or `{meant}`")
        }
        _ => String::new(),
    };
    format!("`{shown}` is not a degree for `{port}`: {error}{advice}")
}
