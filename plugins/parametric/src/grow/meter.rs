//! Bounds the time and the memory that a tree can take.

use super::GrowthError;

/// How many segments and leaves are made between two checks for cancellation: a few milliseconds'
/// worth.
const CHECK_INTERVAL: u64 = 1 << 15;
/// No estimate of one stem is too high by this factor.
const MAX_OVERESTIMATE: f64 = 10.0;

/// Counts segments and leaves before they are made. A stem that is tried and then dropped counts
/// too, so that no model can work for long without reaching the limit.
pub struct Meter<'a> {
    limit: u32,
    is_cancelled: &'a dyn Fn() -> bool,
    used: u64,
    /// The value of `used` at which to check the limit and for cancellation.
    next_check: u64,
}

impl<'a> Meter<'a> {
    pub fn new(limit: u32, is_cancelled: &'a dyn Fn() -> bool) -> Self {
        Self {
            limit,
            is_cancelled,
            used: 0,
            next_check: 0,
        }
    }

    /// Fails at once if an `estimate` of the rows to come is far past the limit.
    #[inline]
    pub fn foresee(&self, estimate: f64) -> Result<(), GrowthError> {
        if estimate > MAX_OVERESTIMATE * f64::from(self.limit) {
            return Err(GrowthError::TooLarge);
        }
        Ok(())
    }

    #[inline]
    pub fn count(&mut self, rows: u32) -> Result<(), GrowthError> {
        self.used += u64::from(rows);
        if self.used < self.next_check {
            Ok(())
        } else {
            self.check()
        }
    }

    #[cold]
    fn check(&mut self) -> Result<(), GrowthError> {
        let limit = u64::from(self.limit);
        if self.used > limit {
            return Err(GrowthError::TooLarge);
        }
        if (self.is_cancelled)() {
            return Err(GrowthError::Cancelled);
        }
        self.next_check = (self.used + CHECK_INTERVAL).min(limit + 1);
        Ok(())
    }
}
