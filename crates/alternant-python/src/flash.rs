//! Flash dumps. Python cuts them into pieces that take a few milliseconds.

use std::sync::atomic::Ordering;

use alternant::{ChipMap, Decoder, Dump, Page, Soft};
use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyLookupError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::calls::cancellable;
use crate::code::Code;
use crate::decoder::Choices;
use crate::identification::{Fields, fields};
use crate::{bytes, invalid};

/// A block's number, first page and status, and for each page its bits, those of its worst step, and its failed steps.
type Block = (u64, u64, &'static str, Vec<[u64; 3]>);

/// A decoder, and the picture of what it has decoded.
#[pyclass]
pub struct Chip {
    decoder: Decoder,
    map: ChipMap,
}

#[pymethods]
impl Chip {
    #[new]
    fn new(code: &Code, choices: Choices) -> PyResult<Self> {
        Ok(Self { decoder: code.0.decoder_with(&choices.options()?).map_err(invalid)?, map: ChipMap::new() })
    }

    fn decode<'py>(
        &mut self,
        py: Python<'py>,
        pages: &[u8],
        first: u64,
        block: usize,
        reads: Vec<PyBackedBytes>,
    ) -> PyResult<(Bound<'py, PyBytes>, Vec<Block>)> {
        let mut pages = pages.to_vec();
        let reads: Vec<&[u8]> = reads.iter().map(|read| &read[..]).collect();
        let soft = (!reads.is_empty()).then(|| Soft::reads(&reads));
        self.decoder.seek_page(first);
        let blocks = py
            .detach(|| self.decoder.decode_blocks(&mut pages, block, &[], soft.as_ref(), None))
            .map_err(invalid)?;
        let described = blocks.iter().map(|block| {
            self.map.add(block);
            let counts =
                block.pages.iter().map(|page| [page.symbols, page.worst, page.failed + page.undecided]);
            (block.number, block.first_page, block.status.name(), counts.collect())
        });
        Ok((bytes(py, &pages)?, described.collect()))
    }

    fn svg(&self) -> String {
        self.map.svg()
    }
}

#[pyfunction]
pub fn page_sizes(code: &Code) -> Option<[usize; 6]> {
    let Page { raw, data, user, steps, marker, usual_block, .. } = code.0.page()?;
    Some([raw, data, user, steps, marker, usual_block])
}

/// From raw pages to their content, or if `encodes`, back.
#[pyfunction]
pub fn convert_pages<'py>(
    py: Python<'py>,
    code: &Code,
    input: &[u8],
    first: u64,
    user: bool,
    encodes: bool,
) -> PyResult<Bound<'py, PyBytes>> {
    let conversion = match (encodes, user) {
        (true, true) => alternant::Code::encode_with_user,
        (true, false) => alternant::Code::encode_stream,
        (false, true) => alternant::Code::message_with_user,
        (false, false) => alternant::Code::message_stream,
    };
    let mut output = Vec::new();
    py.detach(|| conversion(&code.0.at_page(first), input, &mut output)).map_err(invalid)?;
    bytes(py, &output)
}

#[pyfunction]
pub fn identify_dump(
    dump: PyReadonlyArray1<'_, u8>,
    geometry: Option<(usize, usize)>,
) -> PyResult<Vec<(Fields, u64, u64)>> {
    let bytes = dump.as_slice()?;
    let regions = cancellable(dump.py(), |flag| {
        let read = |offset: u64, out: &mut [u8]| {
            if flag.load(Ordering::Relaxed) {
                out.fill(0xff);
            } else {
                out.copy_from_slice(&bytes[offset as usize..][..out.len()]);
            }
        };
        let dump = Dump::read_by(bytes.len() as u64, read);
        geometry.into_iter().fold(dump, |dump, (page, spare)| dump.page(page, spare)).identify()
    })?;
    let regions = regions.map_err(|reason| PyLookupError::new_err(reason.to_string()))?;
    Ok(regions
        .into_iter()
        .map(|region| (fields(region.identification), region.pages.start, region.pages.end))
        .collect())
}
