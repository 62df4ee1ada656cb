//! What crosses the border: statuses and messages, pointers and numbers.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use lockstride::{AgentId, Fx, Vec2};

/// How a call went.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub enum LsStatus {
    /// It did what it says.
    LsOk,
    /// A pointer is null, or not aligned.
    LsNull,
    /// A handle has been freed, never was one, or is of another kind.
    LsStaleHandle,
    /// A list does not fit. Its count has been set.
    LsShortBuffer,
    /// A number is NaN or out of range, or the call makes no sense now.
    LsBadArgument,
    /// A scenario, a save or encoded commands are refused.
    LsBadInput,
    /// There is no such agent, name, path or wall.
    LsNotFound,
    /// A file could not be written.
    LsIo,
    /// A bug in the library. The objects of that call can only be freed.
    LsPanic,
}

pub(crate) struct Fault(LsStatus, String);

pub(crate) type Result<T = ()> = std::result::Result<T, Fault>;

impl LsStatus {
    pub(crate) fn because(self, cause: impl Display) -> Fault {
        Fault(self, cause.to_string())
    }
}

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// Why the last call on this thread that failed did so. It is valid until the next one fails.
#[unsafe(no_mangle)]
pub extern "C" fn ls_last_error() -> *const c_char {
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// How a tick is computed. Peers can play together only if theirs are equal.
#[unsafe(no_mangle)]
pub extern "C" fn ls_rules_version() -> u32 {
    lockstride::RULES_VERSION
}

/// How commands, saves and logs are laid out. Peers can play together only if theirs are equal.
#[unsafe(no_mangle)]
pub extern "C" fn ls_format_version() -> u32 {
    lockstride::FORMAT_VERSION
}

pub(crate) fn guard(work: impl FnOnce() -> Result) -> LsStatus {
    let Fault(status, cause) = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(())) => return LsStatus::LsOk,
        Ok(Err(fault)) => fault,
        Err(_) => LsStatus::LsPanic.because("Lockstride has panicked; please report it"),
    };
    set_last_error(&cause);
    status
}

pub(crate) fn set_last_error(cause: &str) {
    // A thread that is ending has nobody left to read it.
    let _ = MESSAGE.try_with(|message| {
        message.replace(CString::new(cause.replace('\0', " ")).unwrap_or_default())
    });
}

fn usable<T>(name: &str, pointer: *const T) -> Result {
    if pointer.is_null() || !pointer.is_aligned() {
        Err(LsStatus::LsNull.because(format_args!("{name} is null or not aligned")))
    } else {
        Ok(())
    }
}

pub(crate) unsafe fn slice<'a, T>(name: &str, pointer: *const T, count: u32) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    usable(name, pointer).map(|()| std::slice::from_raw_parts(pointer, count as usize))
}

pub(crate) unsafe fn text<'a>(name: &str, pointer: *const c_char) -> Result<&'a str> {
    usable(name, pointer)?;
    CStr::from_ptr(pointer)
        .to_str()
        .map_err(|_| LsStatus::LsBadArgument.because(format_args!("{name} is not UTF-8")))
}

/// Where a result goes. It is checked before anything is done.
pub(crate) struct Out<T>(*mut T);

impl<T> Out<T> {
    pub unsafe fn new(pointer: *mut T) -> Result<Self> {
        usable("the place for a result", pointer).map(|()| Self(pointer))
    }

    pub fn set(self, value: T) -> Result {
        // The pointer is valid by the contract of `new`.
        unsafe { self.0.write(value) };
        Ok(())
    }
}

/// Sets the count of a list to zero, which it stays if the call fails. Every function that gives a list starts so,
/// most of them through [`guard_list`].
pub(crate) unsafe fn zero(count: *mut u32) {
    _ = Out::new(count).and_then(|count| count.set(0));
}

/// [`guard`] for a function that gives a list.
pub(crate) unsafe fn guard_list(count: *mut u32, work: impl FnOnce() -> Result) -> LsStatus {
    zero(count);
    guard(work)
}

/// Refuses a struct whose spare room is in use, so that a later release can give that room a meaning.
pub(crate) fn check_reserved(name: &str, reserved: &[u32]) -> Result {
    if reserved.iter().all(|&word| word == 0) {
        Ok(())
    } else {
        Err(LsStatus::LsBadArgument.because(format_args!("{name}.reserved must be zero")))
    }
}

/// Hands over a list, or if it does not fit just its length.
pub(crate) unsafe fn fill<T>(
    items: impl IntoIterator<Item = T>,
    (out, capacity, count): (*mut T, u32, *mut u32),
) -> Result {
    let (count, mut length) = (Out::new(count)?, 0);
    if capacity != 0 {
        usable("the buffer", out)?;
    }
    for item in items {
        if length < capacity {
            out.add(length as usize).write(item);
        }
        length += 1;
    }
    count.set(length)?;
    if length > capacity {
        Err(LsStatus::LsShortBuffer
            .because(format_args!("the buffer holds {capacity}, but there are {length}")))
    } else {
        Ok(())
    }
}

pub(crate) fn number(name: &str, value: f64) -> Result<Fx> {
    Some(value).filter(|value| value.is_finite()).and_then(Fx::checked_from_num).ok_or_else(|| {
        LsStatus::LsBadArgument
            .because(format_args!("{name} is {value}, which is not a usable number"))
    })
}

/// None for a negative number.
pub(crate) fn optional(name: &str, value: f64) -> Result<Option<Fx>> {
    Ok(Some(number(name, value)?).filter(|&value| value >= 0))
}

pub(crate) fn point(x: f64, y: f64) -> Result<Vec2> {
    Ok(Vec2 { x: number("x", x)?, y: number("y", y)? })
}

pub(crate) unsafe fn points(points: *const crate::types::LsPoint, count: u32) -> Result<Vec<Vec2>> {
    slice("the list of points", points, count)?.iter().map(|at| point(at.x, at.y)).collect()
}

pub(crate) unsafe fn ids(agents: *const u32, count: u32) -> Result<Vec<AgentId>> {
    Ok(slice("the list of agents", agents, count)?.iter().copied().map(AgentId).collect())
}

pub(crate) fn short(name: &str, value: u32) -> Result<u16> {
    value.try_into().map_err(|_| {
        LsStatus::LsBadArgument.because(format_args!("{name} is {value}, but must be below 65,536"))
    })
}
