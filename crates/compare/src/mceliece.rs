//! Fresh Classic McEliece keys and ciphertexts from PQClean, and their decapsulation by our decoder.

use alternant::{Code, Decoder};
use pqcrypto_traits::kem::{Ciphertext, SecretKey, SharedSecret};
use sha3::Shake256;
use sha3::digest::{ExtendableOutput, Update};

/// One key pair's code, and what was sent under it.
pub struct Exchange {
    /// The parameter set.
    pub name: &'static str,
    /// Our reading of the secret key, with the specification's bit order.
    pub code: Code,
    /// Ciphertexts and their shared secrets.
    pub sent: Vec<(Vec<u8>, Vec<u8>)>,
    /// Has the peer decapsulate them all.
    pub decapsulate: Box<dyn Fn() + Send>,
    /// The code's spec names this file.
    _key: tempfile::NamedTempFile,
}

macro_rules! exchanges {
    ($count:expr; $($set:ident),*) => {
        vec![$({
            use pqcrypto_classicmceliece::$set as peer;
let (public, secret) = peer::keypair();
let key = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&key, secret.as_bytes()).unwrap();
            let pairs: Vec<_> = (0..$count).map(|_| peer::encapsulate(&public)).collect();
            Exchange {
                name: stringify!($set),
                code: format!("mceliece:key={},bit-order=lsb", key.path().display()).parse().unwrap(),
                sent: pairs.iter().map(|(shared, text)| (text.as_bytes().to_vec(), shared.as_bytes().to_vec())).collect(),
                decapsulate: Box::new(move || pairs.iter().for_each(|(shared, text)| assert!(peer::decapsulate(text, &secret) == *shared))),
                _key: key,
            }
        }),*]
    };
}

/// An exchange of `count` ciphertexts for each parameter set.
pub fn exchanges(count: usize) -> Vec<Exchange> {
    // The peer keeps megabytes of keys on the stack.
    let make = move || exchanges!(count; mceliece348864f, mceliece460896f, mceliece6688128f, mceliece6960119f, mceliece8192128f);
    std::thread::Builder::new().stack_size(1 << 28).spawn(make).unwrap().join().unwrap()
}

/// The shared secret. A ciphertext followed by zeros has the syndrome of the error vector.
pub fn decapsulate(decoder: &mut Decoder, ciphertext: &[u8]) -> Vec<u8> {
    let mut errors = ciphertext.to_vec();
    errors.resize(decoder.code().block_bytes().1, 0);
    assert_eq!(decoder.decode_stream(&mut errors, &[], None).unwrap().symbols as usize, decoder.max_errors());
    errors.iter_mut().zip(ciphertext).for_each(|(byte, received)| *byte ^= received);
    Shake256::default().chain([1]).chain(errors).chain(ciphertext).finalize_boxed(32).into()
}
