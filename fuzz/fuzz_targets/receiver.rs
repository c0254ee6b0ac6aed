//! A line of text is a link's spec, and the rest is damage to a frame of that link. Nothing may panic, and the frames
//! may not depend on the pieces.

#![no_main]

use alternant_link::Link;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((choice, bytes)) = bytes.split_first() else { return };
    let mut parts = bytes.splitn(2, |&byte| byte == b'\n');
    let keys = String::from_utf8_lossy(parts.next().unwrap_or_default());
    let damage = parts.next().unwrap_or_default();
    let names: Vec<&str> = alternant_link::links().map(|link| link.0).collect();
    let name = names[usize::from(*choice) % names.len()];
    let Ok(link) = format!("{name}:{keys}").parse::<Link>() else { return };
    let Some(&length) = link.message_lengths().first() else { panic!("{link} sends nothing") };
    let bits = link.transmitter().send(&vec![8; length]).expect("that is a message");
    let mut symbols: Vec<f32> = bits.repeat(2).into_iter().map(|bit| if bit { 9.0 } else { -9.0 }).collect();
    for &[low, high, count, value] in damage.as_chunks().0 {
        let start = usize::from(u16::from_le_bytes([low, high])) % symbols.len();
        let factor = if value == 128 { f32::INFINITY } else { f32::from(value.cast_signed()) / 16.0 };
        symbols[start..].iter_mut().take(count.into()).for_each(|symbol| *symbol *= factor);
    }
    let [whole, pieces] = [symbols.len(), 1 + damage.len()].map(|size| {
        let mut receiver = link.receiver();
        let frames: Vec<_> = symbols.chunks(size).flat_map(|piece| receiver.push(piece)).collect();
        [frames, receiver.finish()].concat()
    });
    assert_eq!(whole, pieces);
});
