//! Names the conditions under which each family of backends is compiled.

fn main() {
    cfg_aliases::cfg_aliases! {
        x86: { all(target_arch = "x86_64", target_feature = "sse2") },
        neon: { all(target_arch = "aarch64", target_feature = "neon", target_endian = "little") },
        simd128: { all(target_arch = "wasm32", target_feature = "simd128") },
    }
}
