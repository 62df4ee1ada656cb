//! A handle is a number that is never used twice, so a stale one is an error and no wild pointer.

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::border::{LsStatus, Result, guard};

/// What a world is made from. Zero is never a handle.
pub type LsScenario = u32;
/// A list of commands.
pub type LsCommands = u32;
/// A crowd on a map.
pub type LsWorld = u32;
/// One peer of a match.
pub type LsMatch = u32;

/// The last handle, and the objects. Each is in a mutex of its own, so worlds step side by side.
type Table = (u32, BTreeMap<u32, Arc<dyn Any + Send + Sync>>);

fn table() -> MutexGuard<'static, Table> {
    static TABLE: Mutex<Table> = Mutex::new((0, BTreeMap::new()));
    TABLE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) trait Object: Send + Sized + 'static {
    const KIND: &str;

    fn into_handle(self) -> Result<u32> {
        let (last, objects) = &mut *table();
        *last = last
            .checked_add(1)
            .ok_or_else(|| LsStatus::LsBadArgument.because("all handles have been used"))?;
        objects.insert(*last, Arc::new(Mutex::new(self)));
        Ok(*last)
    }

    fn with<T>(handle: u32, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let object = table()
            .1
            .get(&handle)
            .cloned()
            .and_then(|object| object.downcast::<Mutex<Self>>().ok());
        let object = object.ok_or_else(|| {
            LsStatus::LsStaleHandle
                .because(format_args!("{handle} is not the handle of a live {}", Self::KIND))
        })?;
        work(
            &mut *object
                .lock()
                .map_err(|_| LsStatus::LsPanic.because("an earlier call has panicked"))?,
        )
    }
}

/// Frees a scenario, a list of commands, a world or a match.
#[unsafe(no_mangle)]
pub extern "C" fn ls_free(handle: u32) -> LsStatus {
    guard(|| {
        let object = table().1.remove(&handle);
        object.map(drop).ok_or_else(|| {
            LsStatus::LsStaleHandle.because(format_args!("{handle} is not a live handle"))
        })
    })
}
