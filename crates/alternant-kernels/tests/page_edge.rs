//! No kernel touches a byte outside its buffers: here they lie against pages that cannot be read.

#![cfg(unix)]

use alternant_kernels::{Aligned, Backend, ByteMap, Divisor, Mixer, VectorField, gfni, wave};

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
fn the_words_of_a_wave_may_start_or_end_at_a_page_edge() {
    let page = fenced();
    for backend in Backend::every() {
        let mut rows = Aligned::new(wave::MAX_LENGTH * backend.lanes());
        for (length, at_end) in (1..=256).flat_map(|length| [(length, false), (length, true)]) {
            let order: Vec<u16> = (0..length as u16).collect();
            for count in [1, 3, backend.lanes()] {
                let size = count * length;
                let words = if at_end { &mut page[PAGE - size..] } else { &mut page[..size] };
                words.fill(7);
                wave::gather(
                    backend,
                    wave::Strings { bytes: words, stride: length, count },
                    &[],
                    &order,
                    &mut rows,
                );
                wave::add_scattered(backend, words, length, u64::MAX >> (64 - count), &order, &rows);
                assert!(words.iter().all(|&byte| byte == 0));
            }
        }
    }
}

#[test]
fn syndromes_may_end_at_a_page_edge() {
    let page = fenced();
    page[PAGE - 2..].copy_from_slice(&[7, 7]);
    let points: Vec<u8> = (0..=255).collect();
    for embedding in Backend::every().filter_map(|backend| gfni::Embedding::new(backend, 0x11d)) {
        let locator = gfni::Locator::new(&embedding, &points, &[1; 256], 2);
        let mut positions = [0; gfni::MAX_CHECKS];
        let mut values = [0; gfni::MAX_CHECKS];
        assert_eq!(locator.locate(0..256, &page[PAGE - 2..], &[], &mut positions, &mut values), Some(1));
        assert_eq!((positions[0], values[0]), (1, 7));
    }
}
