//! What the benchmarks and the cross-checks share: timing, tables, random damage and libfec.

pub mod damage;
pub mod libfec;
pub mod table;
pub mod timing;
