//! The native half of the Godot add-on: everything that touches the kernel's numbers.
//!
//! The nodes that a level is made of are scripts, in `project/addons/lockstride`. Doc comments on the classes here
//! become their pages in the editor's help.

mod commands;
mod drawing;
mod edits;
mod lockstep;
mod map;
mod names;
mod queries;
mod signals;
mod simulation;
mod space;

use godot::prelude::*;

struct Extension;

// SAFETY: this is the library's only entry point, and its classes are used from the main thread alone.
#[gdextension]
unsafe impl ExtensionLibrary for Extension {}
