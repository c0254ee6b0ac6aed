//! Plain algebra over any field, on slices and on vectors that the caller owns.

pub(crate) mod echelon;
pub(crate) mod nodes;
pub(crate) mod poly;
pub(crate) mod roots;
pub(crate) mod subsets;
