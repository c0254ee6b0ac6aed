//! What stands for the GFNI kernels on other processors: the same types, which nothing can build.

#![allow(missing_docs)]

use core::ops::Range;

use crate::{Backend, ByteMap};

pub const MAX_CHECKS: usize = 64;

pub enum Embedding {}
pub struct Product(Embedding);
pub struct Checker(Embedding);
pub struct Locator(Embedding);

pub struct Syndromes {
    pub elements: [u8; 0],
}

impl Syndromes {
    pub const ZERO: Self = Self { elements: [] };
}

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

impl Checker {
    pub fn new(embedding: &Embedding, _: &ByteMap, _: &[u8], _: &[u8], _: usize) -> Self {
        match *embedding {}
    }

    pub fn syndromes(&self, _: usize, _: &[u8], _: &mut Syndromes) -> bool {
        match self.0 {}
    }

    pub fn reproduces(&self, _: &Syndromes, _: usize, _: &[usize], _: &[u32]) -> bool {
        match self.0 {}
    }
}

impl Locator {
    pub fn new(embedding: &Embedding, _: &[u8], _: &[u8], _: usize) -> Self {
        match *embedding {}
    }

    pub fn locate(
        &self,
        _: Range<usize>,
        _: &[u8],
        _: &[usize],
        _: &mut [usize],
        _: &mut [u32],
    ) -> Option<usize> {
        match self.0 {}
    }
}
