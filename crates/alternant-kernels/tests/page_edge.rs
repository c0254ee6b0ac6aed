//! No kernel touches a byte outside its buffers: here they lie against pages that cannot be read.

#![cfg(unix)]

use alternant_kernels::{Backend, ByteMap, Divisor, Mixer, VectorField, gfni};

/// Large enough for any system's page.
const PAGE: usize = 1 << 16;

/// A page of zeros between two that fault.
fn fenced() -> &'static mut [u8] {
    // SAFETY: The mapping is new and never unmapped, and the slice covers only its writable middle.
    unsafe {
        let start = libc::mmap(
            std::ptr::null_mut(),
            3 * PAGE,
            libc::PROT_NONE,
            libc::MAP_PRIVATE | libc::MAP_ANON,
            -1,
            0,
        );
        assert!(start != libc::MAP_FAILED);
        assert!(libc::mprotect(start.add(PAGE), PAGE, libc::PROT_READ | libc::PROT_WRITE) == 0);
        std::slice::from_raw_parts_mut(start.add(PAGE).cast(), PAGE)
    }
}

#[test]
fn buffers_may_start_or_end_at_a_page_edge() {
    let inputs = fenced();
    let outputs = fenced();
    let identity = ByteMap::new([1, 2, 4, 8, 16, 32, 64, 128]);
    inputs.fill(1);
    for backend in Backend::every() {
        let powers = std::iter::successors(Some(1), |x| Some((x << 1) ^ ((x >> 7) * 0x11d)));
        let field = VectorField::<u8>::new(backend, 0x11d, powers);
        let mixer = Mixer::new(backend, 1, 1, |_, _| identity);
        let parity = Divisor::new(backend, &[true], 256, false);
        let embedding = gfni::Embedding::new(backend, 0x11d);
        for (length, at_end) in (1..=256).flat_map(|length| [(length, false), (length, true)]) {
            let range = if at_end { PAGE - length..PAGE } else { 0..length };
            let (input, output) = (&inputs[range.clone()], &mut outputs[range]);
            mixer.run(&[input], &mut [output]);
            field.add_scaled(output, 6, input);
            assert!(output.iter().all(|&byte| byte == 7));
            parity.divide(input, output);
            assert_eq!(output[0], (length as u8 % 2) << 7);
            if let Some(embedding) = &embedding {
                gfni::Product::new(embedding, [&identity; 2], 256, length, |_, row| row.fill(9)).apply(
                    256 - length,
                    input,
                    output,
                );
                assert!(output.iter().all(|&byte| byte == 9 * (length as u8 % 2)));
            }
        }
    }
}

#[test]
fn a_batch_may_start_or_end_at_a_page_edge() {
    let page = fenced();
    let identity = ByteMap::new([1, 2, 4, 8, 16, 32, 64, 128]);
    let points: Vec<u8> = (0..=255).collect();
    for embedding in Backend::every().filter_map(|backend| gfni::Embedding::new(backend, 0x11d)) {
        let decoder = gfni::Decoder::new(&embedding, &identity, &points, &[1; 256], 2);
        let mut proposals = [gfni::Proposal::default(); gfni::GROUP];
        for (length, at_end) in (3..=256).flat_map(|length| [(length, false), (length, true)]) {
            let words = if at_end { &mut page[PAGE - 4 * length..] } else { &mut page[..4 * length] };
            words.fill(0);
            words[4 * length - 1] = 7;
            assert_eq!(decoder.propose_group(256 - length, words, length, &mut proposals), 4);
            let (mut positions, mut values) = ([0; gfni::MAX_CHECKS], [0; gfni::MAX_CHECKS]);
            assert_eq!(decoder.write(&proposals[3], &mut positions, &mut values), Some(1));
            assert_eq!((positions[0], values[0]), (length - 1, 7));
        }
    }
}
