//! Erasure coding of buffers.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::calls::{Length, run};
use crate::{invalid, undecoded};

/// Bytes times parity shards that the plain kernels multiply in about 30 ms.
const BRIEF: usize = 1 << 24;

#[pyclass(frozen)]
pub struct Shards(Arc<alternant::Shards>);

type Buffers<'py> = Vec<Bound<'py, PyBytes>>;

impl Shards {
    fn parity(&self) -> usize {
        self.0.code().designed_distance() - 1
    }

    /// Of a call on shards of this many bytes.
    fn length(&self, bytes: usize) -> Length {
        let products = bytes.saturating_mul(self.0.code().length() * self.parity().max(1));
        if products <= BRIEF { Length::Brief } else { Length::Long }
    }
}

fn buffers(py: Python<'_>, shards: Vec<Vec<u8>>) -> PyResult<Buffers<'_>> {
    shards.into_iter().map(|shard| py.check_signals().and_then(|()| crate::bytes(py, &shard))).collect()
}

#[pymethods]
impl Shards {
    #[new]
    fn new(data: usize, parity: usize) -> PyResult<Self> {
        Ok(Self(Arc::new(alternant::Shards::new(data, parity).map_err(invalid)?)))
    }

    fn encode<'py>(&self, py: Python<'py>, data: Vec<PyBackedBytes>) -> PyResult<Buffers<'py>> {
        let coder = Arc::clone(&self.0);
        let bytes = data.first().map_or(0, |shard| shard.len());
        let count = self.parity();
        let parity = run(py, self.length(bytes), move || {
            let mut parity: Vec<Vec<u8>> = (0..count).map(|_| vec![0; bytes]).collect();
            coder.encode(&data, &mut parity).map(|()| parity).map_err(invalid)
        })?;
        buffers(py, parity)
    }

    fn restore<'py>(
        &self,
        py: Python<'py>,
        shards: Vec<Option<PyBackedBytes>>,
        mend: bool,
        joint: bool,
    ) -> PyResult<(Buffers<'py>, Vec<usize>, Option<f64>)> {
        let coder = Arc::clone(&self.0);
        let bytes = shards.iter().flatten().next().map_or(0, |shard| shard.len());
        // Mending may have to decode every column on its own.
        let length = if mend { Length::Long } else { self.length(bytes) };
        let (all, (corrupt, risk)) = run(py, length, move || {
            let missing: Vec<usize> = (0..shards.len()).filter(|&index| shards[index].is_none()).collect();
            let mut all: Vec<Vec<u8>> = shards
                .iter()
                .map(|shard| shard.as_ref().map_or_else(|| vec![0; bytes], |shard| shard.to_vec()))
                .collect();
            let corrupt = if joint {
                coder.mend_jointly(&mut all, &missing).map(|mended| (mended.corrupt, mended.log10_risk))
            } else if mend {
                coder.mend(&mut all, &missing).map(|corrupt| (corrupt, None))
            } else {
                coder.rebuild(&mut all, &missing).map(|()| (Vec::new(), None))
            };
            Ok((all, corrupt.map_err(undecoded)?))
        })?;
        Ok((buffers(py, all)?, corrupt, risk))
    }
}
