//! Random scenarios and commands. The oracles are the invariants, scalar against vector code, and
//! a restored world against one that never stopped.
#![no_main]

use lockstride::diagnostics::Trial;

libfuzzer_sys::fuzz_target!(|trial: Trial| {
    if let Err(failure) = trial.run() {
        panic!("{failure}");
    }
});
