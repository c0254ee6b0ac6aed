//! Kernels for soft decisions: the signs of values, and the search of ordered statistics.

/// Evaluates `$body` with `$name` bound to a number of limbs, as a constant if it is a common one.
macro_rules! with_limbs {
    ($limbs:expr, |$name:ident| $body:expr) => {
        with_limbs!($limbs, $name, $body, 1 2 4)
    };
    ($limbs:expr, $name:ident, $body:expr, $($common:literal)*) => {
        match $limbs {
            $($common => {
                let $name: usize = $common;
                $body
            })*
            $name => $body,
        }
    };
}

mod columns;
mod lightest;
mod signs;
#[cfg(test)]
mod tests;

pub use columns::{Columns, NO_PIVOT};
pub use lightest::{Lightest, MAX_COLUMNS};
pub use signs::pack_signs;
