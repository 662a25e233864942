//! Works out a degree from yes-or-no answers about floors.

use fpcl_core::Degree;

use crate::elaborate::Halt;

/// The values that a count, a path or a cycle can have, given the degrees of its operands.
pub(super) enum Floors {
    /// The decimal values, in ascending order.
    Decimals(Vec<Degree>),
    Four,
}

impl Floors {
    pub(super) fn of(degrees: &[Degree]) -> Self {
        if degrees.iter().any(|it| it.is_symbolic()) {
            return Self::Four;
        }
        let mut floors = Vec::from_iter(degrees.iter().copied().filter(|it| it.is_fraction()));
        floors.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        floors.dedup();
        floors.push(Degree::ONE);
        Self::Decimals(floors)
    }

    /// Finds the degree of a count, a path or a cycle. It is at least some degree, a *floor*, exactly when
    /// the operator is true of the operands that have at least that degree, which `reaches` tells. In `four`,
    /// the answers for `u` and `w` together give the value.
    pub(super) fn highest(
        &self,
        mut reaches: impl FnMut(Degree) -> Result<bool, Halt>,
    ) -> Result<Degree, Halt> {
        let Self::Decimals(floors) = self else {
            let values = [Degree::ZERO, Degree::U, Degree::W, Degree::ONE];
            return Ok(
                values[usize::from(reaches(Degree::U)?) + 2 * usize::from(reaches(Degree::W)?)]
            );
        };
        let (mut low, mut high) = (0, floors.len());
        while low < high {
            let middle = (low + high) / 2;
            (low, high) = if reaches(floors[middle])? {
                (middle + 1, high)
            } else {
                (low, middle)
            };
        }
        Ok(floors[..low].last().copied().unwrap_or(Degree::ZERO))
    }
}
