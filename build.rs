//! Links release binaries statically on Linux with glibc, where that is shown to work.
//!
//! A small model is solved in less time than it takes to load three shared libraries. The usual
//! switch, `crt-static`, cannot be set from a package and is lost on `cargo install`, so the linker
//! is instead given scripts that stand in for the shared libraries and name the static ones.
//! A probe is built and run that way first; if it fails, the link stays dynamic. So it does with
//! `BREAKLINE_DYNAMIC` set. Crates that depend on the library are not affected.

use std::path::Path;
use std::process::Command;
use std::{env, fs, io};

/// Each library that `std` asks for, and the archives that replace it.
const LIBRARIES: [(&str, &str); 7] = [
    ("gcc_s", "-l:libgcc_eh.a -l:libgcc.a"),
    ("util", "-l:libutil.a"),
    ("rt", "-l:librt.a"),
    ("pthread", "-l:libpthread.a"),
    ("m", "-l:libm.a"),
    ("dl", "-l:libdl.a"),
    ("c", "-l:libc.a -l:libgcc_eh.a -l:libgcc.a"),
];

/// Uses what a faulty static link would break: threads, unwinding and the maths library.
const PROBE: &str = "fn main() {
    let unwound = std::thread::spawn(|| panic!()).join().is_err();
    assert!(unwound && std::hint::black_box(1f64).exp() > 2.0);
}";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=BREAKLINE_DYNAMIC");
    let folder = env::var("OUT_DIR").unwrap_or_default();
    let arguments = [format!("-L{folder}"), "-static".to_owned(), "-no-pie".to_owned()];
    if is_wanted() && probe(Path::new(&folder), &arguments).unwrap_or(false) {
        for argument in arguments {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
}

fn is_wanted() -> bool {
    let variable = |name| env::var(name).unwrap_or_default();
    variable("PROFILE") == "release"
        && variable("TARGET").ends_with("-linux-gnu")
        && variable("TARGET") == variable("HOST")
        // With flags or a linker of the user's own, the probe would not be built like the binaries.
        && ["BREAKLINE_DYNAMIC", "CARGO_ENCODED_RUSTFLAGS", "RUSTC_LINKER"]
            .into_iter()
            .all(|name| variable(name).is_empty())
}

fn probe(folder: &Path, arguments: &[String]) -> io::Result<bool> {
    for (library, archives) in LIBRARIES {
        fs::write(folder.join(format!("lib{library}.so")), format!("GROUP({archives})\n"))?;
    }
    fs::write(folder.join("probe.rs"), PROBE)?;
    let mut compiler = Command::new(env::var_os("RUSTC").unwrap_or_else(|| "rustc".into()));
    compiler.current_dir(folder).arg("probe.rs");
    compiler.args(arguments.iter().map(|argument| format!("-Clink-arg={argument}")));
    Ok(compiler.output()?.status.success()
        && Command::new(folder.join("probe")).output()?.status.success())
}
