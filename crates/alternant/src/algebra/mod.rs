//! Arithmetic in any field, and plain algebra over it, on slices and on vectors that the caller owns.

pub(crate) mod build;
pub(crate) mod echelon;
mod gf;
pub(crate) mod integers;
pub(crate) mod nodes;
pub(crate) mod poly;
pub(crate) mod roots;
pub(crate) mod subsets;

pub(crate) use gf::Gf;
