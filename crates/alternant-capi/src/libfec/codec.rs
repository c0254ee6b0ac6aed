//! A code and its decoders, built on first use and shared by handles and threads.
//!
//! Building costs more than libfec's `init` does, and some programs call that for every packet. So the
//! last few codecs outlive their handles. Nothing here waits for a lock: after a fork, its holder may
//! not exist.

use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use codes::{Code, Decoder};
use once_cell::race::OnceBox;

use super::parameters::Parameters;
use crate::boundary::Fallible;

/// The codecs that are kept.
const RECENT: usize = 16;
/// The most entries that their check matrices have together. Each takes about four bytes of tables.
const KEPT_ENTRIES: usize = 1 << 22;
/// The threads that can decode with one codec at a time without building a decoder for the call.
const SLOTS: usize = 256;

/// Oldest first.
static KEPT: Mutex<VecDeque<Arc<Codec>>> = Mutex::new(VecDeque::new());

// It has no destructor, so it can be read while the thread or the process ends.
thread_local!(static LAST_SLOT: Cell<usize> = const { Cell::new(0) });

pub struct Codec {
    parameters: Parameters,
    built: OnceBox<Built>,
}

struct Built {
    code: Code,
    /// Each decoder has an allocation of its own, so that threads do not write to one cache line.
    slots: Vec<OnceBox<Mutex<Decoder>>>,
}

impl Codec {
    pub const fn new(parameters: Parameters) -> Self {
        Self { parameters, built: OnceBox::new() }
    }

    /// A codec for words of this code. It fails now or never, since an encoder has no way to say so.
    pub fn serving(parameters: Parameters) -> Fallible<Arc<Self>> {
        let lengthened = parameters.lengthened();
        if let Some(codec) = Self::kept(lengthened) {
            return Ok(codec);
        }
        let is_usual = parameters.is_usual();
        let codec = Arc::new(Self::new(if is_usual { lengthened } else { parameters }));
        // The variable may name a backend that this processor lacks.
        if !is_usual || std::env::var_os("ALTERNANT_BACKEND").is_some() {
            codec.built()?;
        }
        if is_usual && codec.entries() <= KEPT_ENTRIES {
            codec.keep();
        }
        Ok(codec)
    }

    fn kept(parameters: Parameters) -> Option<Arc<Self>> {
        KEPT.try_lock().ok()?.iter().find(|codec| codec.parameters == parameters).cloned()
    }

    fn keep(self: &Arc<Self>) {
        let Ok(mut kept) = KEPT.try_lock() else { return };
        kept.push_back(Arc::clone(self));
        while kept.len() > RECENT || kept.iter().map(|codec| codec.entries()).sum::<usize>() > KEPT_ENTRIES {
            kept.pop_front();
        }
    }

    fn entries(&self) -> usize {
        self.parameters.length * self.parameters.roots
    }

    #[inline]
    fn built(&self) -> Fallible<&Built> {
        self.built.get_or_try_init(|| {
            let slots = (0..SLOTS).map(|_| OnceBox::new()).collect();
            Ok(Box::new(Built { code: self.parameters.build()?, slots }))
        })
    }

    #[inline]
    pub fn code(&self) -> Fallible<&Code> {
        Ok(&self.built()?.code)
    }

    /// Runs `work` with a decoder that no other thread is using, if possible the one that this had last.
    #[inline]
    pub fn with_decoder<T>(&self, work: impl FnOnce(&mut Decoder) -> T) -> Fallible<T> {
        let Built { code, slots } = self.built()?;
        let last = LAST_SLOT.get();
        for slot in (last..SLOTS).chain(0..last) {
            if let Ok(mut decoder) = slots[slot].get_or_init(|| new_decoder(code)).try_lock() {
                LAST_SLOT.set(slot);
                return Ok(work(&mut decoder));
            }
        }
        Ok(work(new_decoder(code).get_mut().expect("nothing has held a new lock")))
    }
}

/// A decoder is large, and only this frame has one on the stack.
#[cold]
#[inline(never)]
fn new_decoder(code: &Code) -> Box<Mutex<Decoder>> {
    Box::new(Mutex::new(code.decoder_of_single_words()))
}
