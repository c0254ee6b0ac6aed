//! Radio links.

use std::sync::{Mutex, MutexGuard};

use alternant::SoftValue;
use alternant_link::sim::{Channel, Simulation};
use alternant_link::{Frame, Summary, Viterbi};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use crate::calls::{Length, Watch, abandonable, in_pool, run_on};
use crate::simulation::numbers;
use crate::soft::Values;
use crate::{bytes, invalid};

/// The symbols between two looks for signals.
const PIECE: usize = 1 << 13;

type Found<'py> = (Bound<'py, PyBytes>, u64, &'static str, bool, usize, Option<f64>);

/// The settings of a simulation, as `LinkRun` of `_simulate.py` has them.
#[derive(FromPyObject)]
struct Run {
    frames: u64,
    enough: Option<u64>,
    seed: u64,
    soft: bool,
    effort: Option<u8>,
    risk: Option<f64>,
}

#[pyclass(frozen)]
pub struct Link(alternant_link::Link);

#[pymethods]
impl Link {
    #[new]
    fn new(spec: &str) -> PyResult<Self> {
        spec.parse().map(Self).map_err(invalid)
    }

    fn names(&self) -> (String, &'static str, &'static str) {
        (self.0.to_string(), self.0.name(), self.0.backend())
    }

    fn codes(&self) -> Vec<String> {
        self.0.codes().iter().map(ToString::to_string).collect()
    }

    fn stages(&self) -> Vec<(&'static str, String)> {
        self.0.stages()
    }

    /// The channel symbols of a frame, for each length of message.
    fn sizes(&self) -> Vec<(usize, usize)> {
        let lengths = self.0.message_lengths().into_iter();
        lengths.filter_map(|length| Some((length, self.0.frame_symbols(length)?))).collect()
    }

    fn log10_noise_rate(&self) -> f64 {
        self.0.log10_noise_rate()
    }

    fn transmit<'py>(
        &self,
        py: Python<'py>,
        messages: Vec<PyBackedBytes>,
        decibels: Option<f64>,
        seed: u64,
    ) -> PyResult<Bound<'py, PyArray1<f32>>> {
        let mut channel =
            decibels.map(|decibels| Channel::new(&self.0, decibels, seed)).transpose().map_err(invalid)?;
        let symbols = py.detach(|| -> PyResult<Vec<f32>> {
            let mut symbols = Vec::new();
            let mut carry = |bits: Vec<bool>| match &mut channel {
                Some(channel) => symbols.extend(channel.carry(&bits)),
                None => symbols.extend(bits.into_iter().map(|bit| if bit { 1.0 } else { -1.0 })),
            };
            let mut transmitter = self.0.transmitter();
            let mut watch = Watch::Signals(None);
            for (index, message) in messages.iter().enumerate() {
                carry(
                    transmitter
                        .send(message)
                        .map_err(|error| invalid(format!("message {index}: {error}")))?,
                );
                watch.check()?;
            }
            carry(transmitter.finish());
            Ok(symbols)
        })?;
        Ok(symbols.into_pyarray(py))
    }

    /// On all cores.
    fn simulate(&self, py: Python<'_>, decibels: f64, run: Run) -> PyResult<[u64; 5]> {
        let Run { frames, enough, seed, soft, effort, risk } = run;
        let simulation = Simulation::new(&self.0, decibels).map_err(invalid)?.seed(seed).soft(soft);
        let simulation = effort.into_iter().try_fold(simulation, Simulation::effort).map_err(invalid)?;
        let simulation = risk.into_iter().try_fold(simulation, Simulation::risk).map_err(invalid)?;
        let counts = abandonable(py, move |flag| {
            in_pool(|| simulation.cancel_flag(flag).run(frames, enough, &mut |_| ()))
        })??;
        Ok(numbers(counts))
    }
}

struct State {
    receiver: alternant_link::Receiver,
    /// Those of a call that was interrupted come with the next.
    frames: Vec<Frame>,
}

#[pyclass(frozen)]
pub struct Receiver(Mutex<State>);

impl Receiver {
    fn state(&self) -> PyResult<MutexGuard<'_, State>> {
        self.0
            .try_lock()
            .map_err(|_| PyRuntimeError::new_err("the receiver is in use; each thread needs its own"))
    }

    fn feed<V: SoftValue + Sync>(&self, py: Python<'_>, symbols: &[V]) -> PyResult<()> {
        py.detach(|| {
            let State { receiver, frames } = &mut *self.state()?;
            let mut watch = Watch::Signals(None);
            symbols.chunks(PIECE).try_for_each(|piece| {
                frames.extend(receiver.push(piece));
                watch.check()
            })
        })
    }

    fn take<'py>(&self, py: Python<'py>) -> PyResult<Vec<Found<'py>>> {
        let frames = std::mem::take(&mut self.state()?.frames);
        let found = |Frame { message, offset, status, inverted, corrected, log10_risk, .. }| {
            Ok((bytes(py, &message)?, offset, status.name(), inverted, corrected, log10_risk))
        };
        frames.into_iter().map(found).collect()
    }
}

#[pymethods]
impl Receiver {
    #[new]
    fn new(link: &Link, effort: Option<u8>, risk: Option<f64>) -> PyResult<Self> {
        let receiver = effort
            .into_iter()
            .try_fold(link.0.receiver(), alternant_link::Receiver::effort)
            .map_err(invalid)?;
        let receiver =
            risk.into_iter().try_fold(receiver, alternant_link::Receiver::risk).map_err(invalid)?;
        Ok(Self(Mutex::new(State { receiver, frames: Vec::new() })))
    }

    fn push<'py>(&self, py: Python<'py>, symbols: Values<'py>) -> PyResult<Vec<Found<'py>>> {
        match symbols {
            Values::I8(symbols) => self.feed(py, symbols.as_slice()?)?,
            Values::F32(symbols) => self.feed(py, symbols.as_slice()?)?,
        }
        self.take(py)
    }

    fn finish<'py>(&self, py: Python<'py>) -> PyResult<Vec<Found<'py>>> {
        py.detach(|| -> PyResult<()> {
            let State { receiver, frames } = &mut *self.state()?;
            frames.extend(receiver.finish());
            Ok(())
        })?;
        self.take(py)
    }

    fn summary(&self) -> PyResult<[u64; 9]> {
        let Summary { symbols, frames, clean, corrected, inferred, inverted, bytes, worst, missed, .. } =
            self.state()?.receiver.summary();
        Ok([symbols, frames, clean, corrected, inferred, inverted, bytes, worst, missed])
    }
}

#[pyfunction]
pub fn links() -> Vec<(&'static str, &'static str)> {
    alternant_link::links().collect()
}

#[pyfunction]
pub fn identify_link(symbols: PyReadonlyArray1<'_, f32>) -> PyResult<Option<(String, u64, Vec<String>)>> {
    let found = run_on(symbols.py(), Length::Long, symbols.as_slice()?, |symbols, _| {
        Ok(alternant_link::identify(symbols))
    })?;
    Ok(found.map(|found| (found.link.to_string(), found.frames, found.notes)))
}

#[pyfunction]
pub fn viterbi<'py>(py: Python<'py>, pairs: Values<'py>) -> PyResult<Bound<'py, PyBytes>> {
    let decoded = match pairs {
        Values::I8(pairs) => {
            run_on(py, Length::Long, pairs.as_slice()?, |pairs, _| Ok(Viterbi::new().decode(pairs)))
        }
        Values::F32(pairs) => {
            run_on(py, Length::Long, pairs.as_slice()?, |pairs, _| Ok(Viterbi::new().decode(pairs)))
        }
    };
    bytes(py, &decoded?)
}
