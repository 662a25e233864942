//! Exact truth degrees.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use rust_decimal::Decimal;

const PLACES: u32 = Decimal::MAX_SCALE;

/// The degree 1, in units of the last decimal place.
pub(crate) const UNIT: u128 = 10u128.pow(PLACES);

/// A decimal from 0 to 1, or one of the two middle elements of `four`.
// A degree is packed, because a table of measurements holds millions of them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(Rust, packed(4))]
pub struct Degree(u128);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Value {
    /// A multiple of 1 / [`UNIT`].
    Number(u128),
    U,
    W,
}

/// Why a text is no degree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DegreeError {
    #[error("a degree is a decimal from 0 to 1, or `u`, or `w`")]
    Malformed,
    #[error("a degree lies between 0 and 1")]
    OutOfRange,
    #[error("a degree has at most {PLACES} decimal places")]
    TooPrecise,
}

impl Degree {
    pub const ZERO: Self = Self::number(0);
    pub const ONE: Self = Self::number(UNIT);
    pub const U: Self = Self(UNIT + 1);
    pub const W: Self = Self(UNIT + 2);

    pub(crate) const fn number(units: u128) -> Self {
        Self(units)
    }

    /// Exactly `digits` / 10^`places`.
    pub fn decimal(digits: u128, places: u32) -> Result<Self, DegreeError> {
        let scale = PLACES.checked_sub(places).ok_or(DegreeError::TooPrecise)?;
        let units = digits.saturating_mul(10u128.pow(scale));
        (units <= UNIT)
            .then_some(Self::number(units))
            .ok_or(DegreeError::OutOfRange)
    }

    pub(crate) fn value(self) -> Value {
        match self {
            Self::U => Value::U,
            Self::W => Value::W,
            Self(units) => Value::Number(units),
        }
    }

    #[must_use]
    pub fn complement(self) -> Self {
        match self.value() {
            Value::Number(units) => Self::number(UNIT - units),
            Value::U | Value::W => self,
        }
    }

    /// The least degree above it; above `u` and `w` that is 1, and above 1 there is no other.
    #[must_use]
    pub fn next_up(self) -> Self {
        match self.value() {
            Value::Number(units) => Self::number(UNIT.min(units + 1)),
            Value::U | Value::W => Self::ONE,
        }
    }

    /// Whether it is a decimal strictly between 0 and 1.
    pub fn is_fraction(self) -> bool {
        matches!(self.value(), Value::Number(units) if units != 0 && units != UNIT)
    }

    /// Whether it is `u` or `w`.
    pub fn is_symbolic(self) -> bool {
        matches!(self.value(), Value::U | Value::W)
    }
}

/// `u`, `w` and a fraction are pairwise incomparable.
impl PartialOrd for Degree {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match (self.value(), other.value()) {
            (Value::Number(a), Value::Number(b)) => Some(a.cmp(&b)),
            (a, b) if a == b => Some(Ordering::Equal),
            (Value::Number(0), _) | (_, Value::Number(UNIT)) => Some(Ordering::Less),
            (Value::Number(UNIT), _) | (_, Value::Number(0)) => Some(Ordering::Greater),
            _ => None,
        }
    }
}

impl FromStr for Degree {
    type Err = DegreeError;

    fn from_str(text: &str) -> Result<Self, DegreeError> {
        match text {
            "u" => return Ok(Self::U),
            "w" => return Ok(Self::W),
            _ => {}
        }
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        let (whole, places) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let mut digits = whole.bytes().chain(places.bytes()).peekable();
        if digits.peek().is_none() || !digits.all(|byte| byte.is_ascii_digit()) {
            return Err(DegreeError::Malformed);
        }
        // Zeros at either end carry nothing, and must not count against the precision.
        let places = places.trim_end_matches('0');
        match (whole.trim_start_matches('0'), places) {
            ("", "") => Ok(Self::ZERO),
            _ if unsigned != text => Err(DegreeError::OutOfRange),
            ("1", "") => Ok(Self::ONE),
            ("", _) => {
                let number = Decimal::from_str_exact(&format!("0.{places}"))
                    .map_err(|_| DegreeError::TooPrecise)?;
                let scale = 10u128.pow(PLACES - number.scale());
                Ok(Self::number(number.mantissa().unsigned_abs() * scale))
            }
            _ => Err(DegreeError::OutOfRange),
        }
    }
}

impl fmt::Display for Degree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.value() {
            Value::Number(units) => {
                let number = Decimal::from_i128_with_scale(units.cast_signed(), PLACES);
                f.pad(&number.normalize().to_string())
            }
            Value::U => f.pad("u"),
            Value::W => f.pad("w"),
        }
    }
}

impl fmt::Debug for Degree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<String, DegreeError> {
        text.parse::<Degree>().map(|degree| degree.to_string())
    }

    #[test]
    fn decimals_are_exact() {
        let complement = |text: &str| text.parse::<Degree>().unwrap().complement().to_string();
        assert_eq!(complement("0.7"), "0.3");
        assert_eq!(
            complement("0.0000000000000000000000000001"),
            "0.9999999999999999999999999999"
        );
    }

    #[test]
    fn zeros_at_either_end_are_dropped() {
        assert_eq!(read(&format!("00.50{}", "0".repeat(60))).unwrap(), "0.5");
        assert_eq!(read("1.000").unwrap(), "1");
        assert_eq!(read(".25").unwrap(), "0.25");
        assert_eq!(read("-0.0").unwrap(), "0");
    }

    #[test]
    fn nothing_is_rounded_or_clamped() {
        assert_eq!(read("1.01"), Err(DegreeError::OutOfRange));
        assert_eq!(read("-0.5"), Err(DegreeError::OutOfRange));
        assert_eq!(read("80"), Err(DegreeError::OutOfRange));
        for text in ["", ".", "0,5", "0.1_0", "1e-1", "U"] {
            assert_eq!(read(text), Err(DegreeError::Malformed), "{text}");
        }
        let long = format!("0.{}", "3".repeat(29));
        assert_eq!(read(&long), Err(DegreeError::TooPrecise));
    }

    #[test]
    fn the_middle_elements_are_incomparable() {
        assert_eq!(Degree::U.partial_cmp(&Degree::W), None);
        assert!(Degree::ZERO < Degree::U && Degree::W < Degree::ONE);
    }
}
