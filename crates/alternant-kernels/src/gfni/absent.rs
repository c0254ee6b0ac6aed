//! What stands for the GFNI kernels on other processors: the same types, which nothing can build.

#![allow(missing_docs)]

use crate::{Backend, ByteMap};

pub const MAX_CHECKS: usize = 64;
pub const GROUP: usize = 64;

pub enum Embedding {}
pub struct Product(Embedding);
pub struct Decoder(Embedding);

#[derive(Clone, Copy, Default)]
pub struct Proposal;

impl Embedding {
    pub fn new(_: Backend, _: u32) -> Option<Self> {
        None
    }
}

impl Product {
    pub fn new(
        embedding: &Embedding,
        _: [&ByteMap; 2],
        _: usize,
        _: usize,
        _: impl FnMut(usize, &mut [u8]),
    ) -> Self {
        match *embedding {}
    }

    pub fn apply(&self, _: usize, _: &[u8], _: &mut [u8]) {
        match self.0 {}
    }
}

impl Decoder {
    pub fn new(embedding: &Embedding, _: &ByteMap, _: &[u8], _: &[u8], _: usize) -> Self {
        match *embedding {}
    }

    pub fn propose(&self, _: usize, _: &[u8], _: &[usize], _: &mut Proposal) {
        match self.0 {}
    }

    pub fn propose_group(&self, _: usize, _: &[u8], _: usize, _: &mut [Proposal; GROUP]) -> usize {
        match self.0 {}
    }

    pub fn write(&self, _: &Proposal, _: &mut [usize], _: &mut [u32]) -> Option<usize> {
        match self.0 {}
    }

    pub fn reproduces(&self, _: &Proposal, _: usize, _: &[usize], _: &[u32]) -> bool {
        match self.0 {}
    }
}
