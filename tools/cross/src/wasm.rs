//! The exports that `run-wasm.mjs` calls.
#![allow(unsafe_code, reason = "exports need no_mangle")]

use std::cell::RefCell;

thread_local! {
    /// The request, and then the answer.
    static BYTES: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Gives the buffer this length, and returns where it is.
#[unsafe(no_mangle)]
extern "C" fn buffer(length: usize) -> *mut u8 {
    BYTES.with_borrow_mut(|bytes| {
        bytes.resize(length, 0);
        bytes.as_mut_ptr()
    })
}

/// Replaces the request with the answer, and returns its length.
#[unsafe(no_mangle)]
extern "C" fn answer() -> usize {
    BYTES.with_borrow_mut(|bytes| {
        *bytes = crate::answer(bytes);
        bytes.len()
    })
}
