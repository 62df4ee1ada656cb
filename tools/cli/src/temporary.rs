//! Temporary files that go even if the program is interrupted, which runs no destructors.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use tempfile::TempDir;

/// The status of a program that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

/// Each that has been made. One that has been removed or renamed since is simply not found.
fn made() -> MutexGuard<'static, Vec<PathBuf>> {
    static MADE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    MADE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Has `make` make a file or a folder, which is removed on Ctrl-C or a request to terminate.
pub fn guarded<T: AsRef<Path>>(make: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| {
        // Without a handler, the program only fails to clean up.
        _ = ctrlc::set_handler(|| {
            // The lock is held to the end, so nothing more is made.
            let made = made();
            for path in made.iter() {
                _ = std::fs::remove_file(path).or_else(|_| std::fs::remove_dir_all(path));
            }
            std::process::exit(INTERRUPTED);
        });
    });
    let mut made = made();
    make().inspect(|it| made.push(it.as_ref().to_owned()))
}

pub fn folder() -> io::Result<TempDir> {
    guarded(tempfile::tempdir)
}
