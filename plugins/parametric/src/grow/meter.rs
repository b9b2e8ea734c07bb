//! Bounds the time and the memory that a tree can take.

use super::GrowthError;

/// How many segments and leaves are made between two checks for cancellation: a few milliseconds'
/// worth.
const CHECK_INTERVAL: u64 = 1 << 15;

/// Counts segments and leaves before they are made. A stem that is tried and then dropped counts
/// too, so that no model can work for long without reaching the limit.
pub struct Meter<'a> {
    limit: u64,
    is_cancelled: &'a dyn Fn() -> bool,
    used: u64,
    /// The value of `used` at which to check the limit and for cancellation.
    next_check: u64,
}

impl<'a> Meter<'a> {
    pub fn new(limit: u32, is_cancelled: &'a dyn Fn() -> bool) -> Self {
        Self {
            limit: limit.into(),
            is_cancelled,
            used: 0,
            next_check: 0,
        }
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
        if self.used > self.limit {
            return Err(GrowthError::TooLarge);
        }
        if (self.is_cancelled)() {
            return Err(GrowthError::Cancelled);
        }
        self.next_check = (self.used + CHECK_INTERVAL).min(self.limit + 1);
        Ok(())
    }
}
