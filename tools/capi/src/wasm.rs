//! What only WebAssembly needs: a panic's message, memory for JavaScript to pass arguments in, and stand-ins for
//! randomness and the clock.

use crate::border::set_last_error;

/// A panic cannot unwind here, and traps. This has it leave its message as the last error first.
#[unsafe(no_mangle)]
pub extern "C" fn ls_keep_panics() {
    std::panic::set_hook(Box::new(|panic| set_last_error(&format!("Lockstride has {panic}"))));
}

/// Room for `words` times eight bytes, or null.
#[unsafe(no_mangle)]
pub extern "C" fn ls_allocate(words: u32) -> *mut u64 {
    let mut room = Vec::<u64>::new();
    if room.try_reserve_exact(words as usize).is_err() {
        return std::ptr::null_mut();
    }
    room.resize(words as usize, 0);
    Box::into_raw(room.into_boxed_slice()).cast()
}

/// Gives that back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ls_deallocate(room: *mut u64, words: u32) {
    drop(Box::from_raw(std::ptr::slice_from_raw_parts_mut(room, words as usize)));
}

/// The clock that ggrs links to, in milliseconds. A match tells the time by its ticks, so this one stands still. From
/// Rust 1.96 on, the linker no longer makes an import of a function that nothing defines.
///
/// cbindgen:ignore
#[unsafe(no_mangle)]
extern "C" fn now() -> f64 {
    0.0
}

/// ggrs draws numbers for its handshake. A match answers that on the spot, so any will do.
fn any_bytes(bytes: &mut [u8]) -> Result<(), getrandom::Error> {
    bytes.fill(1);
    Ok(())
}

getrandom::register_custom_getrandom!(any_bytes);
