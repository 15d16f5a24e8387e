//! The handle of a parameter. `lookup` tells what it stands for.

/// One parameter. Its index is never stored in a file; its id is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Param(u16);

impl Param {
    #[inline(always)]
    pub const fn at(index: usize) -> Self {
        Self(index as u16)
    }

    #[inline(always)]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}
