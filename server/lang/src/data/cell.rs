//! One cell's text as an exact degree.

use fpcl_core::{ConfigurationError, Degree, DegreeError};

use crate::diagnostic::excerpt;

/// Without the blanks around it, and without the quotes that a blank has hidden from the reader.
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
    let inner = cell
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    let inner = inner.filter(|inner| !inner.is_empty() && !inner.contains('"'));
    inner.map_or(cell, |inner| inner.trim_matches(is_blank))
}

/// Reads `0.8`, `0,8`, `80 %`, `8e-1`, `u` or `w`.
pub(crate) fn degree(cell: &str) -> Result<Degree, DegreeError> {
    let (number, shift) = match cell.strip_suffix('%') {
        Some(number) => (number.trim_end(), -2),
        None if matches!(cell, "u" | "w") => return cell.parse(),
        None => (cell, 0),
    };
    let (is_negative, number) = signed(number);
    // The number is `digits` × 10^`exponent`. Trailing zeros need no precision, so `zeros` counts them apart.
    let (mut digits, mut exponent, mut zeros, mut length) = (0u128, shift, 0i64, 0i64);
    let (mut has_digit, mut has_mark) = (false, false);
    for (at, byte) in number.bytes().enumerate() {
        match byte {
            b'0' => zeros += i64::from(length > 0),
            b'1'..=b'9' => {
                length += zeros + 1;
                if length <= MOST_DIGITS {
                    digits = digits * 10u128.pow(zeros as u32 + 1) + u128::from(byte - b'0');
                }
                zeros = 0;
            }
            b'.' | b',' if !has_mark => {
                has_mark = true;
                continue;
            }
            b'e' | b'E' => {
                exponent += power(&number[at + 1..])?;
                break;
            }
            _ => return Err(DegreeError::Malformed),
        }
        has_digit = true;
        exponent -= i64::from(has_mark);
    }
    exponent += zeros;
    match length {
        _ if !has_digit => Err(DegreeError::Malformed),
        0 => Ok(Degree::ZERO),
        _ if is_negative || (length + exponent > 0 && (digits, length, exponent) != (1, 1, 0)) => {
            Err(DegreeError::OutOfRange)
        }
        _ => Degree::decimal(digits, u32::try_from(-exponent).unwrap_or(u32::MAX)),
    }
}

/// More than a degree can have, and fewer than overflow a `u128`.
const MOST_DIGITS: i64 = 38;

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

/// A degree for `port`, or why it is none. `has_fractions` is whether the file's first degree other than 0
/// and 1 is a fraction.
pub(crate) fn of_one_algebra(
    cell: &str,
    port: &str,
    has_fractions: &mut Option<bool>,
) -> Result<Degree, String> {
    let degree = degree(cell).map_err(|error| complaint(cell, port, error))?;
    let is_fraction = degree.is_fraction();
    if (is_fraction || degree.is_symbolic())
        && *has_fractions.get_or_insert(is_fraction) != is_fraction
    {
        return Err(format!(
            "`{}` does not go with the table's other degrees: {}",
            excerpt(cell),
            ConfigurationError::Mixed
        ));
    }
    Ok(degree)
}

/// Why a cell is no degree, and what may have been meant.
fn complaint(cell: &str, port: &str, error: DegreeError) -> String {
    let shown = excerpt(cell);
    let advice = match (error, degree(&format!("{cell}%"))) {
        (DegreeError::OutOfRange, Ok(meant)) => {
            format!("; for a percentage, write `{shown}%` or `{meant}`")
        }
        (DegreeError::TooPrecise, _) => "; round it".to_owned(),
        _ => String::new(),
    };
    format!("`{shown}` is not a degree for `{port}`: {error}{advice}")
}
