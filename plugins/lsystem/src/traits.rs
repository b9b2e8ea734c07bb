//! Facts about a module and all that can grow from it. They decide how a grammar is derived, and
//! which of its branches can be shared.

use std::ops::{BitOr, BitOrAssign};

/// A set of flags. Each holds if it is true of the module, or of anything that can grow from it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Traits(u8);

impl Traits {
    pub const NONE: Self = Self(0);
    /// It draws segments.
    pub const DRAWS_WOOD: Self = Self(1);
    /// It depends on which way is up.
    pub const FEELS_GRAVITY: Self = Self(2);
    /// It depends on where it is.
    pub const READS_POSITION: Self = Self(4);
    /// It uses `in(x, y, z)`.
    pub const READS_CROWN: Self = Self(8);
    /// It can see modules outside its branch, or be seen from there.
    pub const HAS_CONTEXT: Self = Self(16);
    /// It opens a polygon that another word closes, or closes one that another word opens.
    pub const SPLITS_POLYGON: Self = Self(32);
    /// It has the cut symbol, `%`.
    pub const CUTS: Self = Self(64);

    /// Whether it has any of `flags`.
    pub fn has(self, flags: Self) -> bool {
        self.0 & flags.0 != 0
    }

    /// These flags if `condition` holds, or else none.
    pub fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::NONE }
    }
}

impl BitOr for Traits {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Traits {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}
