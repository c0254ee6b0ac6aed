//! Gives the shared library its SONAME, where programs are ELF files.

use std::env;

/// The number changes only if a program built for an earlier library could not run with this one.
const SONAME: &str = "libalternant.so.0";
const ELF_SYSTEMS: [&str; 7] = ["linux", "freebsd", "netbsd", "openbsd", "dragonfly", "illumos", "solaris"];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let system = env::var("CARGO_CFG_TARGET_OS").unwrap_or_default();
    if ELF_SYSTEMS.contains(&system.as_str()) {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,{SONAME}");
        #[cfg(unix)]
        link_beside_the_library();
    }
}

/// A program that is linked in the build folder looks for the SONAME there when it runs, and Cargo makes
/// no file of that name.
#[cfg(unix)]
fn link_beside_the_library() {
    let out = std::path::PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    let profile = out.ancestors().find(|folder| folder.ends_with("build")).and_then(|build| build.parent());
    if let Some(folder) = profile {
        // The link may be there already, and `install.sh` does without it.
        let _ = std::os::unix::fs::symlink("libalternant.so", folder.join(SONAME));
    }
}
