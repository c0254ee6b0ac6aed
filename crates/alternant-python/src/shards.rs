//! Erasure coding of buffers.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::{invalid, undecoded};

#[pyclass(frozen)]
pub struct Shards(alternant::Shards);

#[pymethods]
impl Shards {
    #[new]
    fn new(data: usize, parity: usize) -> PyResult<Self> {
        alternant::Shards::new(data, parity).map(Self).map_err(invalid)
    }

    fn encode(&self, py: Python<'_>, data: Vec<PyBackedBytes>) -> PyResult<Vec<Vec<u8>>> {
        let mut parity =
            vec![vec![0; data.first().map_or(0, |shard| shard.len())]; self.0.code().designed_distance() - 1];
        py.detach(|| self.0.encode(&data, &mut parity)).map(|()| parity).map_err(invalid)
    }

    fn restore(
        &self,
        py: Python<'_>,
        shards: Vec<Option<PyBackedBytes>>,
        mend: bool,
    ) -> PyResult<(Vec<Vec<u8>>, Vec<usize>)> {
        let length = shards.iter().flatten().next().map_or(0, |shard| shard.len());
        let missing: Vec<usize> = (0..shards.len()).filter(|&index| shards[index].is_none()).collect();
        let mut all: Vec<Vec<u8>> = shards
            .iter()
            .map(|shard| shard.as_ref().map_or_else(|| vec![0; length], |shard| shard.to_vec()))
            .collect();
        let corrupt = py.detach(|| {
            if mend {
                self.0.mend(&mut all, &missing)
            } else {
                self.0.rebuild(&mut all, &missing).map(|()| Vec::new())
            }
        });
        Ok((all, corrupt.map_err(undecoded)?))
    }
}
