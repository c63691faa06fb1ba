//! What is known of a cell's way to its neighbours, as bits.

pub(crate) type Flags = u16;

/// It is one of its cube's own, and not inside a wall.
pub(crate) const LIVE: Flags = 1 << 6;
/// An immersed wall parts it from a neighbour.
pub(crate) const CUT: Flags = 1 << 7;
pub(crate) const LINKS: Flags = LIVE - 1;

/// Nothing lies between its centre and that of the next cell this way.
#[inline(always)]
pub(crate) const fn link(axis: usize, is_upper: bool) -> Flags {
    1 << (2 * axis + is_upper as usize)
}

/// Its lower face is such a link of a live cell.
#[inline(always)]
pub(crate) const fn open(axis: usize) -> Flags {
    1 << (8 + axis)
}

/// And both cells are of this cube.
#[inline(always)]
pub(crate) const fn inner(axis: usize) -> Flags {
    1 << (11 + axis)
}
